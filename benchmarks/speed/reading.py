"""Long rain records."""

from functools import partial

import numpy as np

from benchmarks.speed.measure import costs, isolated, peak_bytes, row, seconds
from hydrosuite.io import read_rain
from hydrosuite.rainfall import RainRecord, fit_storm_model
from tests.builders import hourly_rain, write_rain


def write_record(path, years):
    hourly = hourly_rain(years)
    shares = np.random.default_rng(1).dirichlet(np.ones(12), hourly.depth_mm.size)
    write_rain(path, RainRecord((hourly.depth_mm[:, None] * shares).round(2).ravel(), 5.0, hourly.start))


def memory(path):
    return peak_bytes(partial(read_rain, path, "mm"))[1]


def times(small, large):
    """The short record is read ten times over, so that both are timed through spells of the same length."""
    ten_s, large_s = seconds(
        lambda: [read_rain(small, "mm") for _ in range(10)], partial(read_rain, large, "mm"), repeats=2
    )
    return large_s, ten_s / 10


def fit(path):
    return peak_bytes(lambda: fit_storm_model(read_rain(path, "mm")).generate(20_000))[0]


def rows(scratch):
    for years in (6, 60):
        isolated(write_record, scratch / f"{years}.csv", years)
    peak = isolated(fit, scratch / "60.csv")
    yield row(
        "60 years of 5-minute rain, read and fitted: the whole process",
        "6.3 million rows",
        peak / 1e9,
        " GB",
        at_most=1,
    )
    files = scratch / "6.csv", scratch / "60.csv"
    yield costs("Reading it, against 6 years", *isolated(times, *files), 12)
    small, large = (isolated(memory, file) for file in files)
    yield row(
        "Its memory, likewise", f"{large / 1e6:.0f} MB against {small / 1e6:.0f} MB", large / small, "×", at_most=12
    )
