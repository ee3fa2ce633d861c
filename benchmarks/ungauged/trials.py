"""A catchment under one state of knowledge, run through the product's own model and storms."""

import multiprocessing
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from types import SimpleNamespace

import numba
import numpy as np
import pandas as pd

from benchmarks.ungauged.samples import OBSERVED, PERIODS_Y, catchments
from hydrosuite import notes
from hydrosuite.catchment import DescribedCatchment, build_surface
from hydrosuite.floods.simulation import flood_sizes
from hydrosuite.rainfall.areal import areal_reduction, no_reduction
from hydrosuite.rainfall.idf import DURATIONS_H
from hydrosuite.runoff import CatchmentModel, Descriptors, ParameterSets, RunoffSettings, ungauged
from hydrosuite.runoff.protocol import hydrograph_sizes
from hydrosuite.uncertainty.curves import interpolate, sample_curves

STORMS = 1024
DESCRIPTORS = ("annual_rain_mm", "baseflow_index", "lake_index", "urban_share")
# What each case is told of a catchment, and its [runoff]. The first four have the names of `MEASURED`.
CASES = {
    "rain and permeability": (DESCRIPTORS, {}),
    "rain": (("annual_rain_mm",), {}),
    "curve number": ((), {}),
    "tables": ((), {"adjust": "none"}),
    "release": ((), {"adjust": "none", "timing": "adaptive"}),
}
TRACE = 0.01  # of the observed flood: the least that a simulated one is taken to be, so that its error is finite
_storms = {}  # by catchment; the workers inherit them


@dataclass(frozen=True, eq=False)
class RefittedModel(CatchmentModel):
    """The product's model, with other constants than those that it ships with."""

    constants: ungauged.Constants = ungauged.FITTED

    @cached_property
    def adjustment(self):
        area_km2 = self.catchment.area_km2
        return ungauged.adjustment(self.descriptors, self.settings, area_km2, self.unadjusted_lag_h, self.constants)


@dataclass(frozen=True)
class DailyMeans:
    """A runoff model whose peaks are the greatest means over a calendar day, with storms that start at any hour."""

    runoff: object

    @property
    def time_step_min(self):
        return self.runoff.time_step_min

    def sizes(self, storms, variants=(None,)):
        day_steps = round(1440 / self.time_step_min)
        midnight = (storms.duration_h * 977 + storms.weight * 1e9).astype(int) % day_steps  # fixed for each storm
        sizes = []
        for variant in variants:
            flow_m3s = self.runoff.hydrographs_m3s(storms, variant)
            passed = flow_m3s.cumsum(axis=1)
            midnights = midnight[:, None] + np.arange(-day_steps, passed.shape[1] + day_steps, day_steps)
            daily_m3s = np.diff(np.take_along_axis(passed, midnights.clip(0, passed.shape[1] - 1), 1)) / day_steps
            sizes.append(hydrograph_sizes(daily_m3s, passed[:, -1], self.time_step_min))
        return np.array(sizes)


@cache
def sample():
    return catchments()


def trials(*cases):
    """A row for each catchment under each of some cases that it has the descriptors for."""
    table = sample().drop(columns="idf").reset_index()
    return pd.concat([table.dropna(subset=CASES[case][0]).assign(case=case) for case in cases], ignore_index=True)


def model_of(trial, constants=ungauged.FITTED):
    known, settings = CASES[trial.case]
    catchment = DescribedCatchment(trial.area_km2, trial.longest_path_km, trial.mean_height_m, (trial.lon, trial.lat))
    descriptors = Descriptors(**{name: getattr(trial, name) for name in known})
    surface = build_surface(catchment, trial.curve_number, 20)
    return replace(RefittedModel.of(surface, RunoffSettings(**settings), descriptors=descriptors), constants=constants)


def response_of(trial, runoff):
    """What gives the floods that the trial's gauge records."""
    return DailyMeans(runoff) if trial.country == "US" else runoff


def rain_of(trial, model):
    """The generator and its areal reduction, as a study would choose them; or as the first release did."""
    table = sample().idf[trial.name]
    reduction = partial(areal_reduction, trial.area_km2) if trial.country == "Britain" else no_reduction
    if trial.case != "release":
        return table.model(table.durations_for(model.response_time_h)), reduction
    ratio = DURATIONS_H / model.timing.concentration_time_h
    in_table = (table.duration_h[0] <= DURATIONS_H) & (table.duration_h[-1] >= DURATIONS_H)
    chosen_h = DURATIONS_H[(in_table & (ratio >= 0.25)) | ((ratio >= 0.7) & (ratio <= 2))]
    return table.model(DURATIONS_H[(chosen_h[0] <= DURATIONS_H) & (chosen_h[-1] >= DURATIONS_H)], "beta"), reduction


def _generated(trial):
    generator, reduction = rain_of(trial, model_of(trial))
    return generator.generate(STORMS, 1, reduction)


def prepare_storms():
    """Draw each catchment's storms once, as long as its best-known case needs. They take longer than the runoff."""
    table = trials("rain and permeability", "rain").drop_duplicates("name")
    _storms.update(zip(table.name, for_each(_generated, table), strict=True))


def storms_of(trial):
    return _generated(trial) if trial.case == "release" else _storms[trial.name]


def direct_floods_m3s(response, storms, variants=None):
    """The floods of `PERIODS_Y` above baseflow, as (variant, period)."""
    peaks_m3s = flood_sizes(response, storms, variants or [ParameterSets()])[:, 0]
    return interpolate(sample_curves(peaks_m3s, storms.weight[None] * storms.storms_per_year, True)[0], PERIODS_Y)


def log_ratios(simulated_m3s, table):
    """Simulated over observed, as (trial, period); NaN where the record is too short."""
    return np.log(np.maximum(simulated_m3s / table[OBSERVED].to_numpy(), TRACE))


def error_factor(log_ratio):
    return np.exp(np.sqrt(np.nanmean(np.square(log_ratio), axis=0)))


def for_each(function, table, *arguments):
    """A function of each row, and of that row's entry in any further lists, on all cores."""
    sample()  # the workers inherit it
    rows = zip(table.to_dict("records"), *arguments, strict=True)
    with multiprocessing.get_context("fork").Pool(initializer=numba.set_num_threads, initargs=(1,)) as pool:
        return pool.starmap(partial(_quietly, function), rows, chunksize=8)


def _quietly(function, row, *arguments):
    with notes.discard(because="only the floods are compared"):
        return function(SimpleNamespace(**row), *arguments)
