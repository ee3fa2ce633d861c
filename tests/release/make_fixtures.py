"""Record what a release offers and writes, for the tests in this folder.

Run it once for each release, with that release's code and with the release's name:

    cd RELEASE && PYTHONPATH=. python PATH/TO/make_fixtures.py c5b0029

It writes a folder of that name beside itself, which is never edited afterwards. Every input is made up. Unlike the
tests, this script reads private modules, so it runs only on releases that are laid out like c5b0029.
"""

import contextlib
import copy
import dataclasses
import importlib
import inspect
import json
import re
import sys
import tempfile
import typing
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
import typer
from scipy import signal

import hydrosuite
from hydrosuite import cli
from hydrosuite.export import FORMATS
from hydrosuite.io.keys import InputFile, Keys
from hydrosuite.report.page import plots
from hydrosuite.stats.copulas import COPULAS
from hydrosuite.stats.margins import MARGINS
from hydrosuite.study.schema import Study
from tests.builders import hourly_rain, raster, rimmed, toml, valley, write_tif

PACKAGES = ["", ".catchment", ".floods", ".io", ".rainfall", ".reservoir", ".runoff", ".stats"]
PACKAGES += [".stats.copulas", ".stats.margins"]


# Python names


def parameters(function):
    """Each parameter's name and kind, and whether it has a default."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # an exception or a warning
        return None
    return [[each.name, each.kind.name, each.default is not each.empty] for each in found if each.name != "self"]


def python_names():
    """Every exported name; and of each class, its fields and the members that the manual shows."""
    manual = (Path(hydrosuite.__file__).parents[1] / "docs" / "python-api.md").read_text(encoding="utf-8")
    shown = set(re.findall(r"[.`]([a-z]\w*)", manual))
    names = {}
    for package in PACKAGES:
        module = importlib.import_module(f"hydrosuite{package}")
        for name in module.__all__:
            value = getattr(module, name)
            path = f"{module.__name__}:{name}"
            names[path] = parameters(value) if callable(value) else None
            if not inspect.isclass(value):
                continue
            if dataclasses.is_dataclass(value):
                names |= {f"{path}.{field.name}": None for field in dataclasses.fields(value)}
            for member in sorted(shown.intersection(dir(value))):
                method = getattr(value, member)
                names[f"{path}.{member}"] = parameters(method) if callable(method) else None
    return names


# The command line


def commands():
    """Each command's flags, with the number of values that each takes."""
    group = typer.main.get_command(cli.app)
    return {
        name: {
            flag: 0 if option.is_flag else option.nargs
            for option in command.params
            if option.param_type_name == "option"
            for flag in option.opts
        }
        for name, command in group.commands.items()
    }


# Study keys

SERIES = {"file": "input.csv", "unit": "m3/s"}
RAIN = {"file": "input.csv", "unit": "mm"}
LEVELS = {"file": "input.csv", "unit": "m"}
LAYER = {"file": "input.tif"}
TABLE = {"file": "input.csv"}
EVENT = {"rain": RAIN, "flow": SERIES}
PAIRS = {"file": "input.csv", "peak_unit": "m3/s", "volume_unit": "hm3"}
POOL = {"file": "input.csv", "stage_unit": "m", "storage_unit": "hm3"}
SITE = {"dem": LAYER, "outlet": [1, 2], "curve_number": 75}
COPULA = {"family": "gumbel", "theta": 2}
LAG = {"mean_h": 1, "sd_h": 2}
PARAMETERS = {
    "gev": {"location": 60, "scale": 30, "shape": 0.1},
    "gpd": {"location": 60, "scale": 30, "shape": 0.1},
    "gumbel": {"location": 60, "scale": 30},
    "exponential": {"location": 60, "scale": 30},
    "gamma": {"shape": 2, "scale": 30},
    "weibull": {"shape": 2, "scale": 30},
    "lognormal": {"log_mean": 4, "log_sd": 0.5},
    "lp3": {"log10_mean": 2, "log10_sd": 0.2, "skew": 0.1},
}
OUTLETS = [
    {"kind": "weir", "level": 110, "length": 20},
    {"kind": "crest", "length": 200},
    {"kind": "orifice", "level": 105, "area": 2},
    {"kind": "gate", "level": 108, "width": 4, "height": 2, "open_level": 110, "full_level": 111},
]


def base_studies():
    """Studies to which single keys are added. Between them they hold every set of keys that only go together."""
    mapped = {"dem": LAYER, "outlet": LAYER, "land_cover": LAYER, "legend": TABLE, "soils": LAYER, "burn": LAYER}
    scenario = {"name": "Later", "land_cover": LAYER, "legend": TABLE}
    power_law = {"a": [30, 50], "n": [0.3], "return_periods": [10, 100], "unit": "mm"}
    rivers = {
        "record": {"record": SERIES},
        "threshold": {"record": SERIES, "sampling": "threshold"},
        "pairs": {"pairs": PAIRS},
    }
    studies = {
        "rain": {"catchment": mapped, "rainfall": {"record": RAIN}, "scenarios": [scenario]},
        "grids": {
            "catchment": SITE | {"flow_direction": LAYER, "curve_number": LAYER, "strickler": LAYER},
            "rainfall": {"model": "imera"},
            "runoff": {"channel_strickler": 30},
            "scenarios": [{"name": "Later", "curve_number": LAYER}],
        },
        "idf": {"catchment": SITE, "rainfall": {"idf": RAIN, "patterns": TABLE}},
        "power law": {"catchment": SITE, "rainfall": {"idf": power_law}},
        "storm": {"catchment": SITE, "rainfall": {"storm": RAIN | {"gauges": LAYER}}},
        "calibration": {
            "catchment": SITE,
            "rainfall": {"model": "imera"},
            "calibration": {"events": [EVENT | {"rain": RAIN | {"gauges": LAYER}}, EVENT]},
        },
        "peaks": {"gauge": {"peaks": SERIES}},
        "export": {"gauge": rivers["record"], "export": {"to": "swmm"}},
        "nash": {"gauge": rivers["record"], "design": {"shape": "nash", "nash_n": 3, "k_h": 2}},
        "event": {
            "gauge": rivers["record"],
            "design": {"shape": "linear", "event": EVENT | {"rain": RAIN | {"gauges": LAYER}}},
        },
        "inflow": {"reservoir": {"table": POOL, "inflow": SERIES}},
        "levels": {"reservoir": {"table": POOL, "levels": LEVELS}},
    }
    for outlet in OUTLETS:
        reservoir = {"table": POOL, "outlets": [outlet], "crest_level": 120, "initial_level": LEVELS}
        studies[outlet["kind"]] = {"gauge": rivers["record"], "reservoir": reservoir}
    for family, values in PARAMETERS.items():
        peak = {"family": family, "unit": "m3/s"} | values
        rivers[family] = {"peak": peak, "volume": peak | {"unit": "hm3"}, "copula": COPULA}
        studies[f"scaled {family}"] = {"gauge": {"mean_flow": peak, "duration_h": 24, "hydrographs": [SERIES]}}
    rivers["tau"] = rivers["gev"] | {"copula": {"family": "gumbel", "tau": 0.5}}
    for name, river in rivers.items():
        studies[f"gauge {name}"] = {"gauge": river}
        tributary = river if "peak" in river else river | {"statistics": {}}
        copula = river.get("copula", COPULA)
        studies[f"confluence {name}"] = {"confluence": {"a": tributary, "b": tributary, "copula": copula, "lag": LAG}}
    return studies


# Values to try beside the named choices: by the end of the key's path, or else by what the key's type accepts.
FAMILIES = [*MARGINS, "log-pearson-iii", "pareto"]
COPULA_FAMILIES = [*COPULAS, "clayton-180", "normal"]
VALUES = {
    "statistics.peak_margin": FAMILIES,
    "statistics.volume_margin": FAMILIES,
    "statistics.copula": COPULA_FAMILIES,
    "copula.family": COPULA_FAMILIES,
    "export.to": [*FORMATS, ["swmm", "netcdf"]],
    "export.unit": ["m3/s", "cfs"],
    "export.start": ["2020-05-01 06:00"],
    "catchment.dem": ["input.tif", ["input.tif", "input.tif"]],
    "catchment.outlet": [[1, 2], "input.tif"],
    "catchment.elevation_unit": ["m", "ft"],
    "curve_number": [70, "input.tif"],
    "strickler": [25, "input.tif"],
    "rainfall.record": [RAIN, [RAIN, RAIN]],
    "rainfall.model": ["input.csv"],
    "areal_reduction": [True, False, 0.9],
    "runoff.timing": [2.5],
    "baseflow": [1.5],
    "initial_level": [110, LEVELS],
    "design.return_periods": [100, [10, 100]],
    "durations_h": [6, [1, 6]],
    "flood_months": [[1] * 12],
    "where": [{"site": "7"}],
    "missing": ["-1", ["-1", "M"]],
    "time_column": ["time", ["date", "hour"]],
    "encoding": ["cp1250"],
    "timezone": ["Europe/Rome"],
    "start": ["1990-01-01"],
    "end": ["2020-01-01"],
    "crs": ["EPSG:4326"],
    "outlet_crs": ["EPSG:4326"],
    "max_level": [115],
    "target_probability": [0.001],
    "calibration.initial_abstraction_ratio": [[0.05, 0.2]],
    "calibration.mean_curve_number": [[50, 90]],
}
BY_TYPE = {bool: [True, False], int: [2, 50, 2000], float: [2, 0.5], str: ["text"], tuple: [[0.5, 2], [1, 2]]}


def types_within(annotation):
    """A type, and all that it is built from."""
    yield annotation
    for argument in typing.get_args(annotation):
        yield from types_within(argument)


def schema(table=Study, prefix=""):
    """The path and the type of every key, at every place where it may stand."""
    for key, field in table.model_fields.items():
        yield prefix + key, field.annotation
        inner = [kind for kind in types_within(field.annotation) if inspect.isclass(kind) and issubclass(kind, Keys)]
        for kind in dict.fromkeys(inner):
            yield from schema(kind, f"{prefix}{key}.")


def holder(study, path):
    """The table that holds a key, or the first of a list of them. An absent table is added."""
    for key in path.split(".")[:-1]:
        study = study.setdefault(key, {})
        study = study[0] if isinstance(study, list) else study
    return study


def study_keys(folder):
    """For each key, studies that the release accepts: one for each named choice and each form of value."""
    for name in ("input.csv", "input.tif"):
        (folder / name).write_text("0\n")
    bases = base_studies()
    for study in bases.values():
        Study.checked(study, folder)

    def given(base, path):
        table = holder(copy.deepcopy(bases[base]), path)
        return table.get(path.split(".")[-1]) if isinstance(table, dict) else None

    def accepts(base, path, value):
        study = copy.deepcopy(bases[base])
        try:
            holder(study, path)[path.split(".")[-1]] = value
            Study.checked(study, folder)
        except (hydrosuite.InputError, TypeError, AttributeError):
            return False
        return True

    def first_base(path, value):
        # A study that already has the key's table is the natural home of the key.
        def has_table(base):
            return bool(holder(copy.deepcopy(bases[base]), path))

        ordered = sorted((base for base in bases if reaches(base, path)), key=lambda base: not has_table(base))
        return next((base for base in ordered if accepts(base, path, value)), None)

    def reaches(base, path):
        try:
            return isinstance(holder(copy.deepcopy(bases[base]), path), dict)
        except AttributeError:  # a number or a word stands where the table would
            return False

    keys = {}
    for path, annotation in schema():
        kinds = list(types_within(annotation))
        values = [word for kind in kinds if typing.get_origin(kind) is typing.Literal for word in typing.get_args(kind)]
        values += next((listed for end, listed in VALUES.items() if f".{path}".endswith(f".{end}")), [])
        if path.endswith(".family") and not values:
            values = list(MARGINS)
        if not values:
            used = [given(base, path) for base in bases if reaches(base, path)]
            values = [value for value in used if value is not None][:1]
        if not values and any(inspect.isclass(kind) and issubclass(kind, Keys) for kind in kinds):
            assert not any(inspect.isclass(kind) and issubclass(kind, InputFile) for kind in kinds), path
            values = [{}]
        if not values:
            kind = next(plain for kind in kinds if (plain := typing.get_origin(kind) or kind) in BY_TYPE)
            accepted = [value for value in BY_TYPE[kind] if first_base(path, value)]
            values = accepted if kind is bool else accepted[:1]
        cases = [[first_base(path, value), value] for value in values]
        assert cases, f"No value of {path} is accepted."
        assert all(base for base, _ in cases), f"No base study accepts {path}: {cases}"
        keys[path] = cases
    return {"bases": bases, "keys": keys}


# Stored studies, results and storm models

CATCHMENT = {"dem": "../inputs/dem.tif", "outlet": [1125, -2525], "curve_number": 78}
STORM = {"file": "../inputs/event.csv", "column": "rain", "unit": "mm"}
FLOW = {"file": "../inputs/event.csv", "column": "flow", "unit": "m3/s"}
IDF = {"idf": {"file": "../inputs/idf.csv", "unit": "mm", "record_years": 40}, "storms": 400}
RECORD = {"file": "../inputs/rain.csv", "unit": "mm", "absent_rows": "dry"}
DESIGN = {"return_periods": [10, 100], "ensemble": 4}
POND = {
    "table": {"file": "../inputs/pond.csv", "stage_unit": "m", "storage_unit": "m3"},
    "initial_level": 102,
    "crest_level": 105,
    "outlets": [{"kind": "weir", "level": 102, "length": 6, "coefficient": 1.8}],
}
DAM = {
    "table": {"file": "../inputs/dam.csv", "stage_unit": "m", "storage_unit": "hm3"},
    "initial_level": 112,
    "max_level": 115,
    "crest_level": 116,
    "target_probability": 0.001,
    "floods": 1024,
    "outlets": [{"kind": "weir", "level": 112, "length": 40, "coefficient": 2.1}],
}
PUBLISHED = {
    "peak": {"family": "gev", "location": 60, "scale": 30, "shape": 0.2, "unit": "m3/s"},
    "volume": {"family": "lognormal", "log_mean": 1.2, "log_sd": 0.6, "unit": "hm3"},
    "copula": {"family": "gumbel", "theta": 3},
}
UPPER, SIDE = ({"record": {"file": "../inputs/flow.csv", "column": name, "unit": "m3/s"}} for name in ("upper", "side"))
FEW_REPLICATES = {"replicates": 20}
NO_BOUNDS = {"bounds": False}

# The command that runs each study, and its tables.
STUDIES = {
    "idf": (
        ["run"],
        {
            "catchment": CATCHMENT,
            "rainfall": IDF,
            "design": DESIGN,
            "scenarios": [{"name": "Built up", "curve_number": 88}],
        },
    ),
    "storm": (["run"], {"catchment": CATCHMENT, "rainfall": {"storm": STORM}, "reservoir": POND}),
    "inflow": (["run"], {"reservoir": POND | {"inflow": FLOW}, "export": {"to": "swmm"}, "report": True}),
    "gauge": (["run"], {"gauge": UPPER, "statistics": FEW_REPLICATES, "design": DESIGN, "reservoir": DAM}),
    "published": (["run"], {"gauge": PUBLISHED, "design": DESIGN}),
    "confluence": (
        ["run"],
        {
            "confluence": {"a": UPPER, "b": SIDE, "floods": 1024, "lag": {"mean_h": 0, "sd_h": 6}},
            "statistics": FEW_REPLICATES,
            "design": DESIGN,
            "uncertainty": NO_BOUNDS,
        },
    ),
    "calibration": (
        ["calibrate"],
        {"catchment": CATCHMENT, "calibration": {"events": [{"rain": STORM, "flow": FLOW}], "sets": 200}},
    ),
    "catchment": (["catchment"], {"catchment": CATCHMENT}),
    "batch": (
        ["batch", "--outlets", "../inputs/outlets.csv", "--workers", "1"],
        {"catchment": CATCHMENT, "rainfall": IDF, "design": DESIGN, "uncertainty": NO_BOUNDS},
    ),
}
for generator in ("observed", "beta", "paper"):
    STUDIES[generator] = (["storms"], {"rainfall": {"record": RECORD, "generator": generator, "storms": 50}})
for timing in ("wooding", "adaptive", "giandotti"):
    runoff = {"timing": timing, "initial_abstraction_ratio": 0.2, "wetness": "average", "storage_h": 0}
    STUDIES[timing] = (
        ["run"],
        {
            "catchment": CATCHMENT | {"min_slope": 0.001, "snap_radius_m": 0},
            "rainfall": {"storm": STORM, "areal_reduction": False},
            "runoff": runoff | {"time_step_min": 5},
            "uncertainty": NO_BOUNDS,
        },
    )


def write_inputs(folder):
    folder.mkdir()
    random = np.random.default_rng(1)
    dem = raster(rimmed(rimmed(200 + valley())).astype(np.float32), 50.0)
    write_tif(folder / "dem.tif", dem, compress="deflate", crs=rasterio.CRS.from_user_input(dem.grid.crs))
    (folder / "outlets.csv").write_text("name,x,y\nFord,1125,-1525\nOff the map,90000,90000\n")
    (folder / "pond.csv").write_text("stage,storage\n100,0\n102,20000\n104,70000\n108,260000\n")
    (folder / "dam.csv").write_text("stage,storage\n100,0\n110,40\n120,160\n130,400\n")

    duration_h = np.array([0.25, 0.5, 1, 3, 6, 12, 24])
    depth_mm = np.outer(duration_h**0.3, [26, 39, 51, 56]).round(1)
    pd.DataFrame(depth_mm, pd.Index(duration_h, name="duration_h"), [2, 10, 50, 100]).to_csv(folder / "idf.csv")

    rain_mm = np.pad([2, 8, 30, 25, 10, 4], (0, 18))
    excess_mm = np.diff((rain_mm.cumsum() - 14).clip(0) ** 2 / (rain_mm.cumsum() + 58), prepend=0)
    flow_m3s = 0.2 + signal.lfilter([0.25, 0.3], [1, -0.45], excess_mm * 5 / 3.6)
    event = pd.DataFrame({"time_h": np.arange(1, 25), "rain": rain_mm, "flow": flow_m3s.round(3)})
    event.to_csv(folder / "event.csv", index=False)

    days = pd.date_range("1985-01-01", "2009-12-31", name="date")
    pulses = random.gamma(0.03, 300, days.size) * random.lognormal(0, 0.3, (2, days.size))
    flows = signal.lfilter([0.1, 0.3], [1, -0.6], pulses).T + 5
    pd.DataFrame(flows.round(1), days, ["upper", "side"]).to_csv(folder / "flow.csv")

    record = hourly_rain(20)
    hours = pd.date_range("1990-01-01 01:00", periods=record.depth_mm.size, freq="h", name="time")
    rain = pd.Series(record.depth_mm, hours, name="rain")
    rain[(rain > 0) | hours.isin(hours[[0, -1]])].to_csv(folder / "rain.csv")


def stored_studies(home):
    """Run each study, and say how it was run and which figures each results folder has."""
    write_inputs(home / "inputs")
    studies, figures = {}, {}
    for name, ((command, *flags), tables) in STUDIES.items():
        (home / name).mkdir()
        text = "".join(f"{key} = {toml(value)}\n" for key, value in ({"report": False} | tables).items())
        (home / name / "study.toml").write_text(text, encoding="utf-8")
        studies[name] = [command, "study.toml", *flags]
        with contextlib.chdir(home / name):
            cli.app(studies[name], standalone_mode=False)
    for summary in sorted(home.rglob("summary.json")):
        figures[summary.parent.relative_to(home).as_posix()] = list(plots(hydrosuite.open_results(summary.parent)))
    return {"studies": studies, "figures": figures}


def archive(home, path):
    """One archive keeps every byte, line endings included, whatever the version control does to text."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as zipped:
        for file in sorted(file for file in home.rglob("*") if file.is_file()):
            assert str(home).encode() not in file.read_bytes(), f"{file} names a folder of this machine."
            zipped.write(file, file.relative_to(home))


def write_json(path, tables):
    """A line for each entry of each table."""
    blocks = []
    for name, table in tables.items():
        lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
        blocks.append(f'"{name}": {{\n{lines}\n}}')
    path.write_text("{\n" + ",\n".join(blocks) + "\n}\n", encoding="utf-8")


def main(release):
    out = Path(__file__).resolve().parent / release
    out.mkdir(exist_ok=True)
    write_json(out / "interface.json", {"python": python_names(), "commands": commands()})
    with tempfile.TemporaryDirectory() as folder:
        write_json(out / "study_keys.json", study_keys(Path(folder)))
    with tempfile.TemporaryDirectory() as folder:
        write_json(out / "stored.json", stored_studies(Path(folder)))
        archive(Path(folder), out / "stored.zip")


if __name__ == "__main__":
    main(sys.argv[1])
