"""Gauges, a reservoir and confluences. Each case makes one record from a seed, and gives its `outcome`."""

import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.coverage.studies import YEARS, frequency, outcome
from hydrosuite.stats import copulas

PAIRS = {"peak_unit": "m3/s", "volume_unit": "m3"}
FLOODS_PER_YEAR = 3
TRICKLE_SHARE = 0.3
DAYS = pd.date_range("1980-01-01", periods=round(YEARS * 365.25), name="date")
DATES = DAYS.strftime("%Y-%m-%d").rename("date")


def gev(shape, location=100, scale=30):
    return stats.genextreme(-shape, location, scale)


class LogPearson3:
    """With a mean of 2, a standard deviation of 0.25 and a skew of 0.3 in log₁₀."""

    @staticmethod
    def ppf(probability):
        return 10 ** stats.pearson3.ppf(probability, 0.3, 2, 0.25)


def annual_peaks(folder, seed, peaks, trickle_share=0.0):
    """Annual peaks; in a share of the years the river only trickles, at 0.05 to 0.15 m³/s."""
    random = np.random.default_rng(seed)
    peak_m3s = peaks.ppf(random.random(YEARS))
    peak_m3s = np.where(random.random(YEARS) < trickle_share, random.uniform(0.05, 0.15, YEARS), peak_m3s)
    pd.DataFrame({"year": 1980 + np.arange(YEARS), "peak": peak_m3s}).to_csv(folder / "peaks.csv", index=False)
    row = frequency(folder, seed=seed, gauge={"peaks": {"file": "peaks.csv", "unit": "m3/s"}})
    return outcome(row, peaks.ppf(1 - 0.01 / (1 - trickle_share)))


# A river with peaks in m³/s and volumes in m³, as published parameters and as distributions.
RIVER = {
    "peak": {"family": "gev", "location": 100, "scale": 30, "shape": 0.15, "unit": "m3/s"},
    "volume": {"family": "lognormal", "log_mean": 15, "log_sd": 0.5, "unit": "m3"},
    "copula": {"family": "gumbel", "theta": 2.5},
}
SIDE_RIVER = RIVER | {"peak": RIVER["peak"] | {"location": 60, "scale": 25, "shape": 0.25}}
VOLUMES = stats.lognorm(0.5, 0, np.exp(15))


def write_pairs(path, river, peak_probability, random):
    peaks = gev(*(river["peak"][key] for key in ("shape", "location", "scale")))
    volume_probability = copulas.Gumbel(2.5).h_inverse(peak_probability, random.random(YEARS))
    pairs = {"peak": peaks.ppf(peak_probability), "volume": VOLUMES.ppf(volume_probability)}
    pd.DataFrame(pairs).to_csv(path, index=False)
    return {"pairs": PAIRS | {"file": path}}


def annual_volume(folder, seed, ranked=False):
    random = np.random.default_rng(seed)
    gauge = write_pairs(folder / "pairs.csv", RIVER, random.random(YEARS), random)
    return outcome(frequency(folder, ranked, seed=seed, gauge=gauge), VOLUMES.ppf(0.99), "volume", "m3")


def over_threshold(folder, seed, excesses):
    """A daily record with three floods a year, on average, over a threshold of 100 m³/s."""
    random = np.random.default_rng(seed)
    slots = np.arange(3, DAYS.size - 5, 7)
    days = random.choice(slots, random.poisson(FLOODS_PER_YEAR * YEARS), replace=False)
    peak_m3s = 100 + excesses.ppf(random.random(days.size))
    flow_m3s = np.full(DAYS.size, 5.0)
    flow_m3s[days] = peak_m3s
    flow_m3s[days + 1] = peak_m3s * random.uniform(0.1, 0.7, days.size)
    pd.DataFrame({"flow": flow_m3s}, DATES).to_csv(folder / "flow.csv")
    gauge = {"record": {"file": "flow.csv", "unit": "m3/s"}, "threshold_m3s": 100, "separation_h": 72}
    row = frequency(folder, seed=seed, gauge=gauge, design={"shape": "gamma"})
    return outcome(row, 100 + excesses.ppf(1 + np.log(0.99) / FLOODS_PER_YEAR))


def _dam(folder, floods):
    """A pool that about halves the 100-year peak."""
    (folder / "dam.csv").write_text("stage,storage\n100,0\n130,90\n")
    table = {"file": "dam.csv", "stage_unit": "m", "storage_unit": "hm3"}
    outlets = [{"kind": "weir", "level": 110, "length": 25}]
    return {"table": table, "outlets": outlets, "floods": floods, "routing": "puls"}


@cache
def _true_level_m():
    with tempfile.TemporaryDirectory() as name:
        return frequency(Path(name), statistics={}, gauge=RIVER, reservoir=_dam(Path(name), 65_536)).level_m


def reservoir_level(folder, seed):
    """The truth is the same dam's level under the river's true parameters."""
    random = np.random.default_rng(seed)
    gauge = write_pairs(folder / "pairs.csv", RIVER, random.random(YEARS), random)
    row = frequency(folder, seed=seed, gauge=gauge, reservoir=_dam(folder, 1024))
    return outcome(row, _true_level_m(), "level", "m")


JUNCTION = {"copula": {"family": "gumbel", "theta": 2.0}, "lag": {"mean_h": 2, "sd_h": 5}}


@cache
def _true_junction_m3s():
    with tempfile.TemporaryDirectory() as name:
        return frequency(Path(name), confluence=JUNCTION | {"a": RIVER, "b": SIDE_RIVER}).peak_m3s


def confluence_of_pairs(folder, seed):
    """Two tables of the same years, with the true copula and lag. The truth is that of the true parameters."""
    random = np.random.default_rng(seed)
    u, v = copulas.Gumbel(2.0).sample(YEARS, random)
    rivers = {
        "a": write_pairs(folder / "a.csv", RIVER, u, random),
        "b": write_pairs(folder / "b.csv", SIDE_RIVER, v, random),
    }
    return outcome(frequency(folder, seed=seed, confluence=JUNCTION | rivers | {"floods": 1024}), _true_junction_m3s())


def flood_pairs(years, random):
    """Each year's flood in two rivers, as (river, year, day): triangles of unlike widths, a day or so apart."""
    u, v = copulas.Gumbel(2.0).sample(years, random)
    peak_m3s = np.array([gev(0.15).ppf(u), gev(0.25, 60, 25).ppf(v)])
    peak_day = np.array([np.full(years, 7), 7 + random.integers(-1, 3, years)])
    half_width_days = random.uniform(2.5, 5, (2, years))
    shape = 1 - np.abs(np.arange(16) - peak_day[..., None]) / half_width_days[..., None]
    return peak_m3s[..., None] * shape.clip(0)


@cache
def _true_sum_m3s():
    random = np.random.default_rng(0)
    peaks_m3s = [flood_pairs(100_000, random).sum(axis=0).max(axis=1) for _ in range(10)]
    return np.quantile(peaks_m3s, 0.99) + 2


def confluence_of_records(folder, seed):
    """Two daily records over a baseflow of 1 m³/s each. The truth is from a million years of their sum."""
    floods_m3s = flood_pairs(YEARS, np.random.default_rng(seed))
    flow_m3s = np.ones((2, DAYS.size))
    flow_m3s[:, np.flatnonzero(DAYS.day_of_year == 150)[:, None] + np.arange(16)] += floods_m3s
    pd.DataFrame(flow_m3s.T, DATES, ["a", "b"]).to_csv(folder / "flow.csv")
    rivers = {name: {"record": {"file": "flow.csv", "column": name, "unit": "m3/s"}} for name in "ab"}
    row = frequency(folder, seed=seed, confluence=rivers | {"floods": 1024}, design={"shape": "gamma"})
    return outcome(row, _true_sum_m3s())


# The name of each case, its function, and how many records it gets.
CASES = {
    **{
        f"Annual peaks, GEV with shape {shape:g}": (partial(annual_peaks, peaks=gev(shape)), 400)
        for shape in (-0.1, 0.15, 0.3, 0.6)
    },
    "Annual peaks, Gumbel": (partial(annual_peaks, peaks=stats.gumbel_r(100, 30)), 400),
    "Annual peaks, lognormal": (partial(annual_peaks, peaks=stats.lognorm(0.5, 0, 90)), 400),
    "Annual peaks, log-Pearson III": (partial(annual_peaks, peaks=LogPearson3), 400),
    "Annual peaks, GEV with 30 % trickle years": (
        partial(annual_peaks, peaks=gev(0.15), trickle_share=TRICKLE_SHARE),
        400,
    ),
    "Annual pairs, the lognormal volume": (annual_volume, 300),
    "Record over a threshold, exponential": (partial(over_threshold, excesses=stats.expon(0, 50)), 300),
    "Record over a threshold, GPD with shape 0.2": (partial(over_threshold, excesses=stats.genpareto(0.2, 0, 30)), 300),
    "Reservoir, the level": (reservoir_level, 400),
    "Confluence of two tables of pairs": (confluence_of_pairs, 100),
    "Confluence of two records": (confluence_of_records, 200),
}
