"""What the ungauged default does to flash floods, of which the two large samples have few."""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks import gauged
from benchmarks.tables import markdown
from benchmarks.validation.timing import peak_ratios
from hydrosuite.runoff import Descriptors, RunoffSettings
from hydrosuite.runoff.time_steps import natural_time_step_min
from hydrosuite.stats import gringorten_positions
from hydrosuite.study.inputs.events import read_event
from hydrosuite.study.schema.calibration import EventKeys
from hydrosuite.units import M3_PER_CUBIC_FOOT
from tests.builders import run_study

# Model-labelled from each region's climate, but for Waterholes', which is its gauges'.
ANNUAL_RAIN_MM = {"Treynor": 800, "Ganspoel": 750, "Brompton": 650, "Croton": 1250, "Waterholes": 200, "Arno": 900}


def _flood_rows(name, scratch):
    keys, events = gauged.CATCHMENTS[name](scratch)
    tables = gauged.table_model(keys)
    adjusted = replace(tables, settings=RunoffSettings())
    models = {
        "Tables": tables,
        "Curve number": adjusted,
        "With annual rain": replace(adjusted, descriptors=Descriptors(ANNUAL_RAIN_MM[name])),
        "And an index of 0.5": replace(adjusted, descriptors=Descriptors(ANNUAL_RAIN_MM[name], 0.5)),
    }
    step_min = natural_time_step_min(tables.response_time_h / 2)
    for event_keys in map(EventKeys.checked, events):
        event, rain = read_event(event_keys, event_keys.name, tables.catchment)
        ratios = {
            case: peak_ratios(model, event, rain.zone, step_min, ["kinematic"], [])["kinematic"]
            for case, model in models.items()
        }
        yield {"Catchment": name, "km²": tables.catchment.area_km2} | ratios


def _waterholes_peaks(scratch):
    catchment, (event, *_) = gauged.waterholes(scratch)
    study = {"catchment": catchment, "rainfall": {"record": gauged.WATERHOLES_RAIN}}
    study |= {"design": {"return_periods": [2, 5, 10, 20]}, "report": False}
    default = run_study(scratch / "default", **study).table("frequency")
    tables = run_study(scratch / "tables", **study, runoff={"adjust": "none"}).table("frequency")
    flow = pd.read_csv(event["flow"]["file"])
    annual_cfs = flow[event["flow"]["column"]].groupby(flow.iloc[:, 0].str[:4].astype(int)).max()
    annual_m3s = np.sort(annual_cfs.reindex(range(2001, 2023), fill_value=0)) * M3_PER_CUBIC_FOOT
    return {
        "Years": default.return_period_y.astype(int),
        "Observed": np.interp(1 - 1 / default.return_period_y, gringorten_positions(annual_m3s.size), annual_m3s),
        "Tables": tables.peak_m3s,
        "Default": default.peak_m3s,
        "Lower bound": default.peak_lower_m3s,
        "Upper bound": default.peak_upper_m3s,
    }


def section(scratch):
    floods = pd.DataFrame(row for name in gauged.CATCHMENTS for row in _flood_rows(name, scratch))
    logs = np.log(floods.set_index(["Catchment", "km²"]))
    by_catchment = np.exp(logs.groupby(level=[0, 1], sort=False).mean()).reset_index()
    error = logs.abs().groupby(level=0).mean().mean()
    rows = [*by_catchment.to_dict("records"), {"Catchment": "Mean absolute log error"} | error.to_dict()]
    return f"""## Flash floods

The 16 floods of [validation.md](validation.md#timing), each with its volume matched. The figures are simulated over
observed peaks, as geometric means. "Tables" is what one given storm gets by default. The annual rain is model-labelled
from each region's climate, and no baseflow index is known, so the last column only shows what giving one would do.

{markdown(rows)}

The default's storage helps the slow rivers, and lowers the flash floods. A baseflow index lowers them much further, as
its storage was fitted on British rivers. Leave it out where floods come from cloudbursts on bare or crusted soil.

Waterholes Canyon from its maps and its three rain gauges, against its annual peaks of 2001 to 2022 by Gringorten's
positions, in m³/s. A year with no reading counts as dry. The default was made to leave a desert as the tables have it,
with this catchment in view, so this is no test of that choice.

{markdown(_waterholes_peaks(scratch), 1)}
"""
