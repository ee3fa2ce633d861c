"""Floods from rain. Each case makes one record, or one true catchment, from a seed, and gives its `outcome`."""

import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.coverage.studies import YEARS, frequency, outcome
from hydrosuite.floods import simulate_floods
from hydrosuite.rainfall import Storms
from hydrosuite.rainfall.storms import Patterns
from hydrosuite.runoff import RunoffModel
from hydrosuite.study.inputs.maps import find_catchment, prepare_terrain, read_land
from hydrosuite.study.loading import load_study
from tests.builders import TRUE_METRES, centre, raster, rimmed, valley, write_study, write_tif

STORMS_PER_YEAR = 30
STORM_HOURS = 24
CONCENTRATION_TIME_H = 3.0
STEP_MIN = 15
STATED_RANGES = {"time_factor": [0.33, 3], "retention_factor": [0.33, 3]}
# A known climate: a table with no `record_years` adds nothing to the bounds.
IDF = {"idf": {"a": [28, 62], "n": 0.35, "return_periods": [2, 100], "unit": "mm"}, "durations_h": [1, 3, 6, 12]}
KNOWN_RAIN = IDF | {"storms": 1024, "areal_reduction": False}


def catchment(folder, curve_number=75):
    """The keys of a V-shaped valley of about 25 km²."""
    dem = raster(rimmed(5 * valley(30, 21)), cell=200.0)
    if not (folder / "dem.tif").exists():
        write_tif(folder / "dem.tif", dem)
    outlet = {"outlet": centre(dem, 29, 11), "outlet_crs": TRUE_METRES}
    return {"dem": folder / "dem.tif", "curve_number": curve_number} | outlet


def true_model(**runoff):
    """The valley's runoff model, as (curve number, concentration time, ratio and storage) give it."""
    curve_number, time_h = runoff.pop("curve_number"), runoff.pop("timing")
    return RunoffModel.from_surface(_surface().rescaled(curve_number, None), time_h, time_step_min=STEP_MIN, **runoff)


@cache
def _surface():
    with tempfile.TemporaryDirectory() as name:
        study = load_study(write_study(Path(name), catchment=catchment(Path(name))))
        cells = find_catchment(study.catchment, prepare_terrain(study.catchment))
        return read_land(study.catchment, study.runoff, cells).surface


def _runoff(time_h=CONCENTRATION_TIME_H, storage_h=1.0, ratio=0.2):
    """The keys of [runoff] that give the same model as `true_model`, which the ungauged default must not change."""
    named = {"timing": time_h, "storage_h": storage_h, "initial_abstraction_ratio": ratio}
    return named | {"adjust": "none", "time_step_min": STEP_MIN}


def made_up_storms(count, random):
    """Hourly storms with lognormal depths, gamma durations and ragged patterns."""
    hours = np.clip(random.gamma(2, 4, count), 1, STORM_HOURS)
    shares = random.gamma(0.7, size=(count, STORM_HOURS)) * (np.arange(STORM_HOURS) < hours[:, None]) + 1e-12
    return shares / shares.sum(axis=1, keepdims=True) * (random.lognormal(2, 0.65, count) * hours**0.25)[:, None]


@cache
def _true_rain_peak_m3s():
    """The 100-year peak in 60,000 years of the storms. None of under 40 mm comes near it."""
    depth_mm = made_up_storms(60_000 * STORMS_PER_YEAR, np.random.default_rng(0))
    curves = np.pad(depth_mm[depth_mm.sum(axis=1) > 40].cumsum(axis=1), ((0, 0), (1, 0)))
    patterns = Patterns.from_curves(curves / curves[:, -1:], np.full(len(curves), float(STORM_HOURS)))
    storms = Storms(patterns, np.arange(len(curves)), curves[:, -1], np.ones(len(curves)))
    model = true_model(curve_number=80, timing=CONCENTRATION_TIME_H, storage_h=1.0)
    return np.sort(simulate_floods(model, storms).table.peak_m3s)[-603]


@cache
def _hours():
    return pd.date_range("1960-01-01 01:00", "2000-01-01", freq="h").strftime("%Y-%m-%d %H:%M").to_numpy()


def rain_record(folder, seed):
    """An hourly record, through a catchment whose parameters are stated to be exact."""
    random = np.random.default_rng(seed)
    slots = np.zeros((_hours().size // 120, 120))
    wet = random.random(len(slots)) < STORMS_PER_YEAR * YEARS / len(slots)
    slots[wet, :STORM_HOURS] = made_up_storms(wet.sum(), random).round(2)
    depth_mm = slots.ravel()
    listed = np.union1d(np.flatnonzero(depth_mm), [0, 1, depth_mm.size - 1])
    pd.DataFrame({"time": _hours()[listed], "rain": depth_mm[listed]}).to_csv(folder / "rain.csv", index=False)
    record = {"file": "rain.csv", "unit": "mm", "absent_rows": "dry"}
    row = frequency(
        folder,
        seed=seed,
        catchment=catchment(folder, 80),
        runoff=_runoff(),
        rainfall={"record": record, "storms": 2048, "areal_reduction": False},
        uncertainty={"time_factor": [1, 1], "retention_factor": [1, 1]},
        design={"shape": "gamma"},
    )
    return outcome(row, _true_rain_peak_m3s())


def _known_peak_m3s(folder, curve_number, runoff):
    tables = {"rainfall": KNOWN_RAIN, "uncertainty": {"bounds": False}, "design": {"shape": "gamma"}}
    return frequency(folder, catchment=catchment(folder, curve_number), runoff=runoff, **tables).peak_m3s


def _wetted(curve_number, retention_factor):
    return 25400 / (254 + retention_factor * (25400 / curve_number - 254))


@cache
def _uncalibrated_row():
    with tempfile.TemporaryDirectory() as name:
        tables = {"runoff": _runoff(storage_h=0.0), "rainfall": KNOWN_RAIN, "design": {"shape": "gamma"}}
        return frequency(Path(name), catchment=catchment(Path(name)), uncertainty=STATED_RANGES, **tables)


def uncalibrated(folder, seed):
    """The true travel time and retention are drawn from the stated ranges, a factor of 3 either way at 90 %.

    This checks only that the ranges are carried to the bounds, and not that real catchments lie within them.
    """
    time_factor, retention_factor = np.random.default_rng(seed).lognormal(0, np.log(3) / 1.645, 2)
    runoff = _runoff(CONCENTRATION_TIME_H * time_factor, storage_h=0.0)
    return outcome(_uncalibrated_row(), _known_peak_m3s(folder, _wetted(75, retention_factor), runoff))


# True catchments as (curve number, concentration time, storage, ratio). The study starts from 75, 3 h, 1 h and 0.2.
TRUTHS = [(82, 2.0, 1.0, 0.2), (68, 4.0, 2.0, 0.1), (76, 2.5, 0.5, 0.3), (62, 3.0, 1.5, 0.03)]
# Standard deviations of the logarithm: the rain over the catchment against its gauge, for a whole storm and for each
# hour; the retention, between storms; and the gauged flow, for a whole flood (its rating) and for each reading.
ERRORS = {"storm": 0.15, "hour": 0.25, "wetness": 0.4, "rating": 0.1, "reading": 0.05}


@cache
def _true_calibrated_m3s(truth):
    with tempfile.TemporaryDirectory() as name:
        return _known_peak_m3s(Path(name), truth[0], _runoff(*truth[1:]))


def write_event(folder, number, truth, error_scale, random):
    """A storm of 3 to 12 h with one to two times the 2-year depth, as it was gauged."""

    def error(name, size=None):
        return random.lognormal(0, error_scale * ERRORS[name], size)

    hours = random.integers(3, 13)
    rain_mm = random.dirichlet(np.full(hours, 1.5)) * 28 * hours**0.35 * random.uniform(1, 2)
    curve_number, time_h, storage_h, ratio = truth
    model = true_model(
        curve_number=_wetted(curve_number, error("wetness")),
        timing=time_h,
        storage_h=storage_h,
        initial_abstraction_ratio=ratio,
    )
    flow_m3s = np.pad(model.event_m3s(rain_mm[None], 60)[0], (0, 200))[: 4 * (hours + 14) : 2]
    if flow_m3s.max() < 1:  # nobody would calibrate on this
        return write_event(folder, number, truth, error_scale, random)
    hourly_mm = rain_mm * error("hour", hours)
    gauged_mm = hourly_mm * rain_mm.sum() / hourly_mm.sum() * error("storm")
    gauged_m3s = flow_m3s * error("rating") * error("reading", flow_m3s.size)
    rain, flow = folder / f"rain{number}.csv", folder / f"flow{number}.csv"
    pd.DataFrame({"time_h": np.arange(1, hours + 1), "rain": gauged_mm}).to_csv(rain, index=False)
    pd.DataFrame({"time_h": np.arange(flow_m3s.size) / 2, "flow": gauged_m3s}).to_csv(flow, index=False)
    return {"rain": {"file": rain, "unit": "mm"}, "flow": {"file": flow, "unit": "m3/s"}}


def calibrated(folder, seed, events=5, error_scale=1.0, likelihood=None):
    """The model is right in form, and its events have errors. The truth is the true catchment's, at usual wetness.

    The study and the truth share their seed, and so their generated storms.
    """
    random = np.random.default_rng(seed)
    truth = TRUTHS[seed % len(TRUTHS)]
    gauged = [write_event(folder, number, truth, error_scale, random) for number in range(events)]
    row = frequency(
        folder,
        catchment=catchment(folder),
        runoff=_runoff(),
        rainfall=KNOWN_RAIN,
        calibration={"events": gauged, "sets": 1000, "likelihood": likelihood},
        design={"shape": "gamma"},
    )
    return outcome(row, _true_calibrated_m3s(truth))


CASES = {
    "Hourly rain, through a known catchment": (rain_record, 150),
    "Uncalibrated, truth drawn from the stated ranges": (uncalibrated, 200),
    'Calibrated by GLUE (`likelihood = "nse"`), realistic errors': (partial(calibrated, likelihood="nse"), 40),
    "Calibrated on 5 events, realistic errors": (calibrated, 140),
    "Calibrated on 5 events, a quarter of those errors": (partial(calibrated, error_scale=0.25), 80),
}
