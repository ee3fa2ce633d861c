"""A gauge's or a confluence's numbers depend on the values of its keys, and not on which were typed."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.coverage import catchments, rivers
from tests.builders import run_study
from tests.study.test_gauge import PUBLISHED

QUICK = {"statistics": {"replicates": 0}, "design": {"return_periods": 100}}


@pytest.fixture
def home(tmp_path):
    floods_m3s = rivers.flood_pairs(25, np.random.default_rng(1))
    days = pd.date_range("1980-01-01", "2004-12-31", name="date")
    flow_m3s = np.ones((2, days.size))
    flow_m3s[:, np.flatnonzero(days.day_of_year == 150)[:, None] + np.arange(16)] += floods_m3s
    pd.DataFrame(flow_m3s.T, days, ["a", "b"]).to_csv(tmp_path / "flow.csv")
    return tmp_path


def record(column):
    return {"record": {"file": "flow.csv", "column": column, "unit": "m3/s"}}


def numbers(results):
    return results.table("frequency").to_dict(), results.summary["design"], results.summary["warnings"]


@pytest.mark.parametrize(
    "tables",
    [
        QUICK | {"gauge": record("a") | {"sampling": "threshold"}},
        QUICK | {"confluence": {"a": record("a"), "b": record("b") | {"year_start_month": 10}, "floods": 1024}},
        {"gauge": PUBLISHED | {"record_years": 30}},
    ],
    ids=["threshold", "confluence", "published"],
)
def test_saved_settings_repeat_the_run(home, tables):
    first = run_study(home, **tables)
    assert numbers(first) == numbers(run_study(home, **first.summary["settings"]))


def test_a_rivers_own_statistics_change_only_the_keys_that_they_give(home):
    tables = QUICK | {"statistics": {"replicates": 0, "peak_margin": "lognormal"}}
    both = {"a": record("a"), "b": record("b"), "floods": 1024}
    untyped = numbers(run_study(home, confluence=both, **tables))
    typed = both | {"a": record("a") | {"year_start_month": 1, "statistics": {"margin_method": "lmoments"}}}
    assert numbers(run_study(home, confluence=typed, **tables)) == untyped


def test_saved_settings_repeat_a_calibration(tmp_path):
    random = np.random.default_rng(1)
    events = [catchments.write_event(tmp_path, number, catchments.TRUTHS[0], 1, random) for number in range(3)]
    tables = {"catchment": catchments.catchment(tmp_path), "rainfall": catchments.KNOWN_RAIN}
    first = run_study(tmp_path, calibration={"events": events, "sets": 200}, design=QUICK["design"], **tables)
    assert first.summary["settings"]["calibration"]["likelihood"] == "event-errors"
    assert numbers(first) == numbers(run_study(tmp_path, **first.summary["settings"]))
