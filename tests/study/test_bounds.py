import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hydrosuite
from hydrosuite.floods import Floods
from hydrosuite.floods.storm_bounds import storm_spread
from hydrosuite.stats.bootstrap import plausible_margins
from hydrosuite.stats.margins import GEV, GPD, Exponential, Lognormal
from tests.builders import JACKSBORO, run_study
from tests.cell_loop import scs_runoff_mm


def test_the_implicit_bootstrap_is_the_exact_interval_where_one_is_known():
    rare = plausible_margins(Exponential(10), np.random.default_rng(1).random((20_000, 15))).scale
    np.testing.assert_allclose(np.quantile(rare, [0.05, 0.95]), 300 / stats.chi2.ppf([0.95, 0.05], 30), rtol=0.015)


@pytest.mark.parametrize("truth", [GEV(100, 30, 0.15), GPD(50, 30, 0.1), Lognormal(4, 0.6)], ids=repr)
def test_90_per_cent_bounds_hold_the_true_100_year_value_about_that_often(truth):
    random, threshold, held = np.random.default_rng(1), 50 if isinstance(truth, GPD) else None, []
    for _ in range(300):
        fitted = truth.fit(truth.quantile(random.random(35)), threshold=threshold)
        low, high = np.quantile(
            plausible_margins(fitted, random.random((100, 35)), threshold).quantile(0.99), [0.05, 0.95]
        )
        held.append(low < truth.quantile(0.99) < high)
    assert 0.85 <= np.mean(held) <= 0.95


def test_independent_sources_add_in_variance():
    """Peaks are exponential. The record scales them by e^(0.3 z), and the runoff parameters by e^(0.4 z)."""
    chance = np.geomspace(1, 1e-9, 4096)
    peak_m3s, weight = -np.log(chance), -np.gradient(chance)
    table = pd.DataFrame({"peak_m3s": peak_m3s, "volume_m3": peak_m3s, "rain_mm": peak_m3s, "weight": weight})
    records, sets = (stats.norm.ppf((np.arange(count) + 0.5) / count) for count in (200, 32))
    weights = [-np.gradient(chance ** np.exp(-0.3 * z)) for z in (0, *np.random.default_rng(1).permutation(records))]
    spread = storm_spread(
        Floods(table), np.array(weights), lambda rows: [np.tile(peak_m3s[rows], (2, 1)) * np.exp(0.4 * z) for z in sets]
    )
    assert spread.bounds(0, 100, 50, 0.9) == pytest.approx((44.0, 227.6), rel=0.03)
    assert spread.shares(0, 50) == pytest.approx({"record": 0.36, "runoff": 0.64}, abs=0.04)


def test_where_few_storms_run_off_the_upper_bound_is_that_of_a_wetter_catchment(tmp_path):
    tables = {"rainfall": {"model": "imera"}, "design": {"return_periods": [2, 5, 10, 25, 100, 500]}}
    dry = run_study(tmp_path, catchment=JACKSBORO | {"curve_number": 25}, **tables).table("frequency")
    wetter = JACKSBORO | {"curve_number": 25400 / (254 + 0.33 * (25400 / 25 - 254))}
    wet = run_study(tmp_path, catchment=wetter, uncertainty={"bounds": False}, **tables).table("frequency")
    assert dry.peak_m3s[2] == 0
    assert dry.peak_upper_m3s.is_monotonic_increasing
    np.testing.assert_allclose(dry.volume_upper_m3[2:], wet.volume_m3[2:], rtol=0.25)


def test_every_design_figure_of_the_example_has_bounds_around_it(jacksboro):
    for flood in jacksboro.summary["design"]:
        assert flood["peak_lower_m3s"] < flood["peak_m3s"] < flood["peak_upper_m3s"]
        assert flood["volume_lower_m3"] < flood["volume_m3"] < flood["volume_upper_m3"]
        upper = jacksboro.table(f"bounds/T{flood['return_period_y']:g}_upper")
        assert upper.flow_m3s.max() == pytest.approx(flood["peak_upper_m3s"])
    assert all(row["runoff"] + row["record"] == pytest.approx(1) for row in jacksboro.summary["uncertainty"]["shares"])


def test_the_stated_range_of_retention_sets_the_bounds_on_volume(tmp_path):
    rainfall = {
        "idf": {"a": [60, 150], "n": 0.3, "return_periods": [2, 100], "unit": "mm"},
        "durations_h": 1,
        "areal_reduction": False,
    }
    row = (
        run_study(tmp_path, catchment=JACKSBORO, rainfall=rainfall, uncertainty={"retention_factor": [0.5, 2]})
        .table("frequency")
        .iloc[2]
    )
    expected_mm = scs_runoff_mm(150, 25400 / (254 + np.array([2, 0.5]) * (25400 / 75 - 254)))
    np.testing.assert_allclose(row[["volume_lower_m3", "volume_upper_m3"]] / 72.3e3, expected_mm, rtol=0.06)


def test_bounds_are_carried_through_a_reservoir(tmp_path):
    study = hydrosuite.write_example(tmp_path, "ceppo-morelli")
    results = hydrosuite.run(study)
    frequency, reservoir = results.table("frequency"), results.summary["reservoir"]
    for side in ("lower", "upper"):  # the pool is tiny, so its level follows the peak
        head_m = (frequency[f"peak_{side}_m3s"] / 2.1 / 84) ** (2 / 3)
        np.testing.assert_allclose(frequency[f"level_{side}_m"] - 780.75, head_m, rtol=0.12)
    assert (
        reservoir["overtopping_probability_lower"]
        < 0.0022 / 3
        < 0.0022 * 3
        < reservoir["overtopping_probability_upper"]
    )
