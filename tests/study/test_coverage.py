"""A few records of some cases of benchmarks/coverage: enough to catch bounds that are far off, and no more."""

import pandas as pd
import pytest

from benchmarks.coverage import catchments, rivers


def test_the_benchmarks_shortcut_changes_no_figure(tmp_path):
    assert rivers.annual_volume(tmp_path, 1) == rivers.annual_volume(tmp_path, 1, ranked=True)


def test_bounds_hold_the_100_year_peak_of_a_very_heavy_tail(tmp_path):
    found = pd.DataFrame([rivers.annual_peaks(tmp_path, seed, rivers.gev(0.8)) for seed in range(20)])
    # Bounds that miss 5 % of the time on one side do so 4 times in 20 with a probability of under 2 %.
    assert (found.truth > found.upper).sum() < 4
    assert (found.truth < found.lower).sum() < 4


def test_a_calibration_on_exact_events_finds_the_true_flood(tmp_path):
    found = catchments.calibrated(tmp_path, 2, events=3, error_scale=0)
    assert found["estimate"] == pytest.approx(found["truth"], rel=0.02)
    assert 0.85 * found["truth"] < found["lower"] < found["truth"] < found["upper"] < 1.15 * found["truth"]


def test_events_that_disagree_widen_the_bounds_of_a_calibration(tmp_path):
    close, scattered = (catchments.calibrated(tmp_path, 0, error_scale=scale) for scale in (0.25, 1))
    assert scattered["upper"] - scattered["lower"] > 2 * (close["upper"] - close["lower"])
    assert scattered["lower"] < scattered["truth"] < scattered["upper"]
