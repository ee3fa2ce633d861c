import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hydrosuite
from benchmarks.coverage.catchments import catchment
from tests.builders import JACKSBORO, run_study, says
from tests.cell_loop import scs_runoff_mm


def published(peak, **gauge):
    volume = {"family": "lognormal", "log_mean": 15, "log_sd": 0.5, "unit": "m3"}
    copula = {"family": "gumbel", "theta": 2}
    return {"peak": peak | {"unit": "m3/s"}, "volume": volume, "copula": copula, "record_years": 40} | gauge


def test_an_exponential_over_a_threshold_has_the_bounds_of_its_scale_and_rate(tmp_path):
    gauge = published({"family": "exponential", "location": 100, "scale": 50}, events_per_year=3)
    row = run_study(tmp_path, gauge=gauge, design={"return_periods": 100}).table("frequency").iloc[0]
    random = np.random.default_rng(1)
    scale = 50 * 240 / random.chisquare(240, 100_000)
    rate = random.gamma(120.5, 1 / 40, 100_000)
    expected_m3s = np.quantile(100 + scale * np.log(rate / -np.log(0.99)), [0.05, 0.95])
    np.testing.assert_allclose(row[["peak_lower_m3s", "peak_upper_m3s"]], expected_m3s, rtol=0.015)


def test_heavier_tails_get_wider_bounds_which_rise_with_the_return_period(tmp_path):
    design = {"return_periods": [2, 3, 10, 11, 20, 21, 25, 100, 105, 1000]}
    upper_ratios = []
    for shape in (-0.3, 0.3, 0.5, 0.7):
        gauge = published({"family": "gev", "location": 100, "scale": 30, "shape": shape})
        table = run_study(tmp_path, gauge=gauge, design=design).table("frequency").set_index("return_period_y")
        assert (table.diff().dropna() > 0).all(axis=None)
        upper_ratios.append(table.peak_upper_m3s[100] / table.peak_m3s[100])
    assert (np.diff(upper_ratios) > 0.5).all()


def test_an_estimate_outside_its_bounds_is_a_warning(tmp_path):
    peak_m3s = stats.genextreme(-1.5, 100, 30).ppf((np.arange(60) + 0.5) / 60)  # far beyond the limit of a fit's shape
    pd.DataFrame({"peak": peak_m3s}).to_csv(tmp_path / "peaks.csv", index=False)
    gauge = {"peaks": {"file": "peaks.csv", "unit": "m3/s"}}
    results = run_study(tmp_path, gauge=gauge, statistics={"replicates": 0}, design={"return_periods": 10_000})
    row = results.table("frequency").iloc[0]
    assert row.peak_lower_m3s == row.peak_m3s < row.peak_upper_m3s
    assert says(results.summary["warnings"], "estimated peak lies below its lower confidence bound")


def test_where_few_storms_run_off_the_upper_bound_is_that_of_a_wetter_catchment(tmp_path):
    tables = {"rainfall": {"model": "imera"}, "design": {"return_periods": [2, 5, 10, 25, 100, 500]}}
    tables["runoff"] = {"adjust": "none"}
    ranges = {"time_factor": [0.33, 3], "retention_factor": [0.33, 3]}
    dry = run_study(tmp_path, catchment=JACKSBORO | {"curve_number": 25}, uncertainty=ranges, **tables).table(
        "frequency"
    )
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


def test_a_sources_share_is_that_of_the_bounds_that_it_gives_alone(tmp_path):
    idf = {"a": [40, 90], "n": 0.3, "return_periods": [2, 100], "unit": "mm"}
    narrow = {"time_factor": [0.7, 1.4], "retention_factor": [0.7, 1.4]}

    def run(record_years, uncertainty):
        rainfall = {"idf": idf | {"record_years": record_years}, "durations_h": [1, 3, 6], "storms": 2048}
        tables = {"rainfall": rainfall, "uncertainty": uncertainty, "design": {"return_periods": 100}}
        results = run_study(tmp_path, catchment=catchment(tmp_path), **tables)
        row = results.table("frequency").iloc[0]
        return np.log(row.peak_upper_m3s / row.peak_lower_m3s) ** 2, results.summary["uncertainty"]["shares"][0]

    runoff, _ = run(None, narrow)
    record, _ = run(100, {"time_factor": [1, 1], "retention_factor": [1, 1]})
    together, shares = run(100, narrow)
    assert shares["runoff"] == pytest.approx(runoff / (runoff + record), abs=0.06)
    assert together == pytest.approx(runoff + record, rel=0.2)


def test_the_stated_range_of_retention_sets_the_bounds_on_volume(tmp_path):
    rainfall = {
        "idf": {"a": [60, 150], "n": 0.3, "return_periods": [2, 100], "unit": "mm"},
        "durations_h": 1,
        "areal_reduction": False,
    }
    tables = {"rainfall": rainfall, "runoff": {"adjust": "none"}, "uncertainty": {"retention_factor": [0.5, 2]}}
    row = run_study(tmp_path, catchment=JACKSBORO, **tables).table("frequency").iloc[2]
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


def test_a_small_catchments_upper_bound_is_that_of_a_quicker_one_at_any_seed(tmp_path):
    """Only the travel time is uncertain, so the bound is the flood at a third of it. Other storms make that flood."""
    idf = {"a": [20, 45], "n": 0.3, "return_periods": [2, 100], "unit": "mm"}
    tables = {"catchment": JACKSBORO | {"curve_number": 90}, "rainfall": {"idf": idf, "storms": 8192}}
    tables["design"] = {"return_periods": [10, 100, 1000], "shape": "gamma"}
    quick = run_study(tmp_path, runoff={"timing": 1, "time_step_min": 5}, uncertainty={"bounds": False}, **tables)
    expected_m3s = quick.table("frequency").peak_m3s
    options = {"runoff": {"timing": 3, "time_step_min": 5}, "uncertainty": {"retention_factor": [1, 1]}}
    for seed in (1, 2, 3):
        upper_m3s = run_study(tmp_path, seed=seed, **options, **tables).table("frequency").peak_upper_m3s
        np.testing.assert_allclose(upper_m3s, expected_m3s, rtol=0.1)


def test_the_bounds_on_a_pools_level_and_outflow_lie_on_its_rating(tmp_path):
    (tmp_path / "pond.csv").write_text("stage,storage\n0,0\n20,20\n")
    pond = {"table": {"file": "pond.csv", "stage_unit": "m", "storage_unit": "hm3"}, "floods": 4096}
    pond["outlets"] = [{"kind": "orifice", "level": 0.5, "area": 1}, {"kind": "weir", "level": 8, "length": 30}]
    rainfall = {"model": "imera", "storms": 4096}
    table = run_study(tmp_path, catchment=JACKSBORO, rainfall=rainfall, reservoir=pond).table("frequency")
    level_m = table.level_upper_m[table.level_upper_m > 8.3]
    rated_m3s = 0.6 * np.sqrt(2 * 9.81 * (level_m - 0.5)) + 1.7 * 30 * (level_m - 8) ** 1.5
    assert len(level_m) >= 2
    np.testing.assert_allclose(table.outflow_upper_m3s[level_m.index], rated_m3s, rtol=0.05)


def test_a_record_too_short_for_an_upper_bound_says_so(tmp_path):
    (tmp_path / "peaks.csv").write_text("peak\n" + "\n".join(map(str, [50, 60, 75, 80, 100, 120, 170, 260, 480, 1100])))
    results = run_study(tmp_path, gauge={"peaks": {"file": "peaks.csv", "unit": "m3/s"}}, statistics={"replicates": 0})
    assert says(results.summary["warnings"], "no useful upper bound")
