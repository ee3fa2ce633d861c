"""What a study says about its design floods, and what it leads with."""

import numpy as np
import pytest

from hydrosuite.report.tables import answer_tables
from tests.builders import JACKSBORO, hourly_rain, run_study, says, write_rain

LAW = {"a": [31, 46, 66], "n": 0.29, "return_periods": [2, 10, 100], "unit": "mm"}
QUICK = {"catchment": JACKSBORO, "uncertainty": {"bounds": False}, "design": {"return_periods": [10, 100]}}


def pond(folder, storage_hm3_per_m, length_m):
    (folder / "pond.csv").write_text(f"stage,storage\n0,0\n60,{60 * storage_hm3_per_m}\n")
    table = {"file": "pond.csv", "stage_unit": "m", "storage_unit": "hm3"}
    return {"table": table, "outlets": [{"kind": "weir", "level": 0, "length": length_m}], "floods": 8192}


def test_without_a_reservoir_the_plain_peak_stands_beside_the_design_flood(jacksboro):
    table = next(answer_tables(jacksboro))
    shown = dict(zip(table.header, table.rows[2], strict=True))
    plain_m3s, flood = jacksboro.table("frequency").peak_m3s[2], jacksboro.summary["design"][2]
    assert shown["Peak alone (m³/s)"].startswith(f"{plain_m3s:.0f} (")
    assert shown["Design peak (m³/s)"].startswith(f"{flood['peak_m3s']:.0f} (")
    assert flood["peak_alone_m3s"] == pytest.approx(plain_m3s)
    assert "culvert" in table.caption


def test_a_routed_design_flood_carries_the_return_period_that_it_reaches(tmp_path):
    tables = QUICK | {"rainfall": {"idf": LAW, "storms": 4096}, "reservoir": pond(tmp_path, 3, 5)}
    # The largest volumes set the level of so large a pool, and the flood of the 100-year peak has an ordinary one.
    results = run_study(tmp_path, **tables | {"design": {"return_periods": [100], "definition": "peak"}})
    (flood,) = results.summary["design"]
    assert flood["level_return_period_y"] < 50
    assert says(results.summary["warnings"], "100-year one reaches", "over all floods")
    assert next(answer_tables(results)).caption.startswith("The reservoir, over all floods")
    design = {"return_periods": [flood["level_return_period_y"]], "definition": "structure"}
    results = run_study(tmp_path, **tables | {"design": design})
    assert results.table("frequency").level_m[0] == pytest.approx(flood["level_m"], abs=0.01)
    assert not says(results.summary["warnings"], "one reaches")


def test_a_pool_that_holds_nothing_lets_out_its_inflow(tmp_path):
    tables = QUICK | {"rainfall": {"model": "imera", "storms": 2048}, "reservoir": pond(tmp_path, 1e-4, 100)}
    frequency = run_study(tmp_path, **tables).table("frequency")
    assert (frequency.outflow_m3s / frequency.peak_m3s).between(0.97, 1).all()


def test_a_slow_reservoir_lengthens_the_storms_that_a_record_gives(tmp_path):
    rainfall = {"record": {"file": write_rain(tmp_path / "rain.csv", hourly_rain()), "unit": "mm"}, "storms": 4096}
    results = run_study(tmp_path, rainfall=rainfall, reservoir=pond(tmp_path, 3, 12), **QUICK)
    assert results.summary["settings"]["rainfall"]["longest_duration_h"] == 168
    check = results.table("storm_check").query("duration_h >= 72 and return_period_y <= 10")
    assert sorted(set(check.duration_h)) == [72, 120, 168]
    np.testing.assert_allclose(check.ratio, 1, atol=0.05)


@pytest.mark.parametrize(
    ("durations_h", "remedy"), [(None, None), ([0.5, 1], "Add longer"), ([12, 24, 72], "Add shorter")]
)
def test_the_critical_duration_is_a_warning_only_where_more_durations_would_matter(tmp_path, durations_h, remedy):
    rainfall = {"idf": LAW, "storms": 2048, "durations_h": durations_h}
    summary = run_study(tmp_path, **QUICK | {"catchment": JACKSBORO | {"curve_number": 98}}, rainfall=rainfall).summary
    assert says(summary["warnings"], "critical duration", remedy or "") == bool(remedy)
    if not remedy:  # with hardly any losses, it is of the order of the lag, which heavy rain shortens
        assert 0.3 < summary["design"][1]["critical_duration_h"] / summary["catchment"]["lag_h"] < 2


@pytest.mark.parametrize(
    ("rows", "fault"), [("0.25,15,30\n2,30,60\n", "too short"), ("24,80,160\n72,110,220\n", "too coarse")]
)
def test_a_table_far_from_the_durations_that_matter_is_a_warning(tmp_path, rows, fault):
    (tmp_path / "idf.csv").write_text("duration_h,2,100\n" + rows)
    rainfall = {"idf": {"file": "idf.csv", "unit": "mm"}, "storms": 512}
    assert says(run_study(tmp_path, rainfall=rainfall, **QUICK).summary["warnings"], "power law", fault)


def test_volumes_that_rest_on_a_steep_table_far_beyond_its_end_are_a_warning(tmp_path):
    for exponent, warned in ((0.3, False), (0.6, True)):  # 72 h has 1.39 or 1.93 times the depth of 24 h
        rainfall = {"idf": LAW | {"n": exponent}, "storms": 512}
        assert says(run_study(tmp_path, rainfall=rainfall, **QUICK).summary["warnings"], "1.9 times") == warned


def test_a_scenario_with_no_runoff_is_zero_and_spares_the_study(tmp_path):
    tables = QUICK | {"rainfall": {"model": "imera", "storms": 1024}, "report": True}
    results = run_study(tmp_path, scenarios=[{"name": "Sand", "curve_number": 15, "wetness": "dry"}], **tables)
    assert [flood["peak_m3s"] for flood in results.summary["scenarios"][0]["design"]] == [0, 0]
    assert says(results.summary["warnings"], "Sand", "reported as zero")
    assert results.summary["design"][0]["peak_m3s"] > 100


def test_keys_that_one_storm_cannot_use_are_pointed_out(tmp_path):
    (tmp_path / "storm.csv").write_text("time_h,rain\n1,20\n2,50\n3,30\n")
    reservoir = pond(tmp_path, 1, 20) | {"target_probability": 0.001}
    rainfall = {"storm": {"file": "storm.csv", "unit": "mm"}}
    warnings = run_study(tmp_path, rainfall=rainfall, reservoir=reservoir, **QUICK).summary["warnings"]
    assert says(warnings, "`target_probability` had no effect")
    assert says(warnings, "[design] had no effect")


def test_the_named_methods_give_the_numbers_of_version_0_1(tmp_path):
    """The expected floods were written by that version, which chose these methods by default."""
    rainfall = {"idf": LAW, "storms": 2048, "patterns": "beta", "durations_h": [1.5, 2, 3, 4.5, 6, 9, 12, 18, 24]}
    design = {"return_periods": [10, 100], "point": "most-likely", "shape": "cluster"}
    results = run_study(tmp_path, **QUICK | {"design": design}, rainfall=rainfall, runoff={"timing": "adaptive"})
    found = [(flood["peak_m3s"], flood["volume_m3"]) for flood in results.summary["design"]]
    np.testing.assert_allclose(found, [(236.1304, 3969411), (427.8557, 6998960)], rtol=1e-5)
    record = {"file": write_rain(tmp_path / "rain.csv", hourly_rain()), "unit": "mm"}
    rainfall = {"record": record, "storms": 2048, "longest_duration_h": 24}
    results = run_study(tmp_path, **QUICK | {"design": design}, rainfall=rainfall, runoff={"timing": "adaptive"})
    found = [(flood["peak_m3s"], flood["volume_m3"]) for flood in results.summary["design"]]
    np.testing.assert_allclose(found, [(226.109, 5212829), (391.2509, 9112311)], rtol=1e-5)
