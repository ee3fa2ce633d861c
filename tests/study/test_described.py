"""Studies of a catchment without a DEM, and where a study's descriptors come from."""

import numpy as np
import pytest
import xarray as xr
from scipy.stats import norm

from hydrosuite import InputError, notes
from hydrosuite.catchment import Raster
from hydrosuite.study.loading import load_study
from hydrosuite.study.run_options import RunOptions
from hydrosuite.study.sources.catchment import CatchmentSource
from hydrosuite.uncertainty import model_errors
from hydrosuite.uncertainty.gauges import index_floods_m3s
from tests.builders import JACKSBORO, MAPPED, hourly_rain, run_study, says, write_rain, write_study, write_tif
from tests.cell_loop import scs_runoff_mm

BROOK = {"area_km2": 25, "longest_path_km": 8, "mean_height_m": 100, "curve_number": 80}
PLACE = {"annual_rain_mm": 1500, "baseflow_index": 0.4}
LAW = {"a": [60, 140], "n": 0.3, "return_periods": [2, 100], "unit": "mm"}
HOURLY = {"idf": LAW, "durations_h": 1, "areal_reduction": False, "storms": 512}
STORM = {"storm": {"file": "storm.csv", "unit": "mm"}}
QUICK = {"design": {"return_periods": [2, 100]}, "statistics": {"replicates": 0}}
DAM = {
    "table": {"file": "dam.csv", "stage_unit": "m", "storage_unit": "hm3"},
    "outlets": [{"kind": "weir", "level": 0, "length": 20}],
}


@pytest.fixture
def home(tmp_path):
    (tmp_path / "storm.csv").write_text("time_h,rain\n1,10\n2,50\n3,30\n4,10\n")
    (tmp_path / "dam.csv").write_text("stage,storage\n0,0\n60,60\n")
    return tmp_path


def source_of(home, catchment, rainfall=HOURLY, **tables):
    """A study as far as its settled model."""
    study = load_study(write_study(home, catchment=catchment, rainfall=rainfall, **tables))
    return CatchmentSource.of(study, RunOptions(brief=True))


def notes_of(home, catchment, **tables):
    """Those of a study as far as its routed storms."""
    with notes.collect() as noted:
        source_of(home, catchment, **tables).floods(RunOptions(brief=True))
    return noted


def test_one_given_storm_has_the_tables_volume_and_giandottis_time(home):
    results = run_study(home, catchment=BROOK, rainfall=STORM)
    hydrograph = results.table("hydrograph")
    assert results.summary["hydrograph"]["runoff_mm"] == pytest.approx(50.54, rel=2e-3)
    assert np.trapezoid(hydrograph.flow_m3s, hydrograph.time_h * 3600) == pytest.approx(50.54 * 25e3, rel=2e-3)
    assert results.summary["catchment"]["concentration_times_h"] == {"giandotti": pytest.approx(4)}
    assert not [file for file in results.summary["files"] if file.endswith((".tif", ".gpkg"))]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"catchment": BROOK | {"land_cover": MAPPED["land_cover"], "legend": "nlcd"}}, r"land_cover.*`dem`"),
        ({"catchment": BROOK | {"soils": MAPPED["soils"]}}, r"soils.*`dem`"),
        ({"catchment": BROOK | {"curve_number": MAPPED["soils"]}}, "map of `curve_number` needs a `dem`"),
        ({"catchment": BROOK | {"outlet": [10, 45]}}, "`outlet` needs a `dem`"),
        ({"catchment": BROOK | {"curve_number": None}}, "no `curve_number`"),
        ({"catchment": BROOK | {"mean_height_m": None}}, "mean_height_m"),
        ({"catchment": {"area_km2": 25, "curve_number": 80}}, "no timing"),
        ({"runoff": {"timing": "wooding"}}, r"wooding.*needs a DEM"),
        ({"runoff": {"channel_area_km2": 2.5}}, r"channel_area_km2.*`dem`"),
        ({"runoff": {"adjust": "all", "initial_abstraction_ratio": 0.2}}, "Remove one of the two"),
        ({"scenarios": [{"name": "Map", "land_cover": MAPPED["land_cover"], "legend": "nlcd"}]}, "needs a DEM"),
        ({"catchment": JACKSBORO | {"area_km2": 72}}, r"`area_km2` comes from the `dem`.*expected_area_km2"),
        ({"catchment": JACKSBORO | {"mean_height_m": 300}}, "`mean_height_m` comes from the `dem`"),
        ({"catchment": JACKSBORO | {"lon": -84, "lat": 36}}, "`lon` comes from the `dem`"),
    ],
)
def test_keys_that_do_not_suit_the_kind_of_catchment_are_refused(home, tables, words):
    with pytest.raises(InputError, match=words):
        run_study(home, **{"catchment": BROOK, "rainfall": STORM} | tables)


def test_a_grid_of_rain_is_refused(home):
    xr.Dataset({"rain": (("time", "lat", "lon"), np.ones((4, 2, 2)))}).to_netcdf(home / "grid.nc")
    with pytest.raises(InputError, match=r"grid\.nc.*needs a DEM.*areal mean"):
        run_study(home, catchment=BROOK, rainfall={"storm": {"file": "grid.nc", "unit": "mm"}})


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"area_km2": 2500}, "implausible-shape", "units"),
        ({"mean_height_m": 0.1}, "height-floored", "0.1 m"),
        ({"area_km2": 0.02, "longest_path_km": 0.25}, "outside-tested-range", "`area_km2` is 0.02"),
        ({"annual_rain_mm": 9000}, "outside-tested-range", "`annual_rain_mm` is 9000"),
        ({"annual_rain_mm": None}, "baseflow-unknown", "`annual_rain_mm`"),
    ],
)
def test_a_slip_in_a_unit_or_an_untested_catchment_is_a_warning(home, changes, code, words):
    usual, odd = (notes_of(home, BROOK | PLACE | each) for each in ({}, changes))
    assert code not in usual.warning_codes
    assert words in odd.warnings[odd.warning_codes.index(code)]


def test_adjust_none_gives_the_tables_and_says_that_the_descriptors_are_unused(home):
    summary = run_study(home, catchment=BROOK | PLACE, rainfall=STORM, runoff={"adjust": "none"}).summary
    assert summary["hydrograph"]["volume_m3"] == pytest.approx(50.54 * 25e3, rel=2e-3)
    assert says(summary["warnings"], "unused", "annual_rain_mm", "baseflow_index")


def test_a_given_baseflow_replaces_that_of_the_descriptors_even_if_it_is_zero(home):
    own_m3s = source_of(home, BROOK | PLACE, STORM).model.baseflow_m3s
    default, none, given = (
        run_study(home, catchment=BROOK | PLACE, rainfall=STORM, runoff={"baseflow_m3s": m3s}).table("hydrograph")
        for m3s in (None, 0, 7)
    )
    assert own_m3s > 0
    assert none.flow_m3s[0] == 0
    np.testing.assert_allclose(default.flow_m3s, none.flow_m3s + own_m3s, rtol=1e-5)
    np.testing.assert_allclose(given.flow_m3s, none.flow_m3s + 7, rtol=1e-5)


def test_the_annual_rain_is_the_records_unless_it_is_given(home):
    record = hourly_rain(12)
    rainfall = {"record": {"file": write_rain(home / "rain.csv", record), "unit": "mm"}}
    found, given = (source_of(home, BROOK | keys, rainfall) for keys in ({}, {"annual_rain_mm": 700}))
    assert found.model.descriptors.annual_rain_mm == pytest.approx(record.depth_mm.sum() / 12, rel=0.01)
    assert found.details.adjustment.steps[-1].source == "rain record"
    assert given.model.descriptors.annual_rain_mm == 700


@pytest.fixture(scope="module")
def lakeside(tmp_path_factory, surface):
    """The example as forest, with a town over its northern third and a lake. Also the lake index and urban share."""
    catchment = surface.catchment
    is_town = catchment.row < np.quantile(catchment.row, 1 / 3)
    is_lake = catchment.path_length_m < 3000  # all the land round the outlet, so that the whole catchment drains to it
    codes = np.full(catchment.grid.shape, 41, np.uint8)
    codes[catchment.row, catchment.column] = np.select([is_lake, is_town], [11, 23], 41)
    cover = write_tif(tmp_path_factory.mktemp("lakeside") / "cover.tif", Raster(codes, catchment.grid))
    return MAPPED | {"land_cover": cover}, 1 - np.sqrt(is_lake.mean()), np.mean(is_town & ~is_lake)


def test_lakes_and_towns_come_from_the_land_cover_unless_they_are_given(home, lakeside):
    catchment, lake_index, urban_share = lakeside
    found = source_of(home, catchment).model.descriptors
    assert (found.lake_index, found.urban_share) == pytest.approx((lake_index, urban_share), abs=0.01)
    given = {"lake_index": 0.99, "urban_share": 0}
    assert source_of(home, catchment | given).model.descriptors.known == given


def test_mapped_lakes_are_left_out_beside_a_reservoir(home, lakeside, noted):
    catchment, _, urban_share = lakeside
    found = source_of(home, catchment, reservoir=DAM).model.descriptors
    assert found.known == {"urban_share": pytest.approx(urban_share, abs=0.01)}
    assert "lakes-beside-reservoir" in noted.warning_codes


def test_a_scenario_with_more_towns_is_the_study_of_that_place(home):
    chalk = BROOK | {"annual_rain_mm": 700, "baseflow_index": 0.7}
    scenarios = [{"name": "Town", "urban_share": 0.5}]
    rural = run_study(home, catchment=chalk, rainfall=STORM, scenarios=scenarios).summary
    built = run_study(home, catchment=chalk | {"urban_share": 0.5}, rainfall=STORM).summary["hydrograph"]
    for key in ("peak_m3s", "runoff_mm"):
        assert rural["scenarios"][0]["hydrograph"][key] == pytest.approx(built[key])
        assert built[key] > 1.05 * rural["hydrograph"][key]


def test_the_bounds_are_the_measured_errors_round_the_whole_peak_and_the_terms_add_up_to_it(home, monkeypatch):
    monkeypatch.setitem(model_errors.MEASURED, "rain and permeability", model_errors.Measured(0, 0.3, 0.3, 0.3, 0))
    large = {"area_km2": 400, "longest_path_km": 45, "mean_height_m": 300, "curve_number": 80}
    rainfall = HOURLY | {"idf": LAW | {"a": [40, 90]}}
    results = run_study(home, catchment=large | PLACE | {"annual_rain_mm": 3000}, rainfall=rainfall, **QUICK)
    table = results.table("frequency")
    assert results.typed_summary.baseflow_m3s > 0.05 * table.peak_m3s[0]
    ratios = table[["peak_lower_m3s", "peak_upper_m3s"]].div(table.peak_m3s, axis=0)
    np.testing.assert_allclose(ratios, [np.exp(0.3 * np.array(norm.interval(0.9)))] * 2, rtol=0.015)

    tables = source_of(home, large, rainfall, runoff={"adjust": "none"})
    tables_m3s = index_floods_m3s(tables.model, tables.climate.model_spanning(1).generate(2048))
    _, *terms = results.typed_summary.adjustment.steps
    assert [term.term for term in terms] == ["default", "annual_rain_mm", "baseflow_index"]
    product = np.prod([[term.peak_ratio_T2, term.peak_ratio_T100] for term in terms], axis=0)
    np.testing.assert_allclose(tables_m3s * product, table.peak_m3s, rtol=0.05)


def test_named_ranges_replace_the_measured_errors(home):
    ranges = {"retention_factor": [0.8, 1.25], "time_factor": [0.9, 1.1]}
    tables = {"rainfall": HOURLY, "runoff": {"adjust": "none"}, "uncertainty": ranges}
    table = run_study(home, catchment=BROOK, **tables, **QUICK).table("frequency")
    expected_mm = scs_runoff_mm(np.array([[60], [140]]), 25400 / (254 + 63.5 * np.array([1.25, 0.8])))
    np.testing.assert_allclose(table[["volume_lower_m3", "volume_upper_m3"]] / 25e3, expected_mm, rtol=0.05)


def test_an_annual_rain_in_inches_is_refused(home):
    with pytest.raises(InputError, match=r"annual_rain_mm.*inches"):
        source_of(home, BROOK | {"annual_rain_mm": 59})


def test_an_area_that_no_flood_could_cross_in_the_given_time_is_a_warning(home):
    with notes.collect() as noted:
        source_of(home, {"area_km2": 2500, "curve_number": 80}, runoff={"timing": 2})
    assert "implausible-shape" in noted.warning_codes


@pytest.mark.parametrize(("changes", "is_warned"), [({}, True), ({"urban_share": 0.5}, False)])
def test_a_scenario_that_raises_the_curve_number_is_asked_for_its_towns(home, changes, is_warned):
    source = source_of(home, BROOK | PLACE, scenarios=[{"name": "Built", "curve_number": 90} | changes])
    with notes.collect() as noted:
        source.with_scenario(source.study.scenarios[0])
    assert ("scenario-keeps-towns" in noted.warning_codes) == is_warned


def test_a_catchment_outside_the_tested_range_does_not_get_the_narrowest_errors(home):
    inside, outside = (source_of(home, BROOK | PLACE | {"baseflow_index": index}).model for index in (0.4, 0.1))
    assert model_errors.ModelErrors.of(outside).rare_log_sd > model_errors.ModelErrors.of(inside).rare_log_sd


def test_no_upper_bound_on_the_volume_is_far_beyond_all_of_the_rain(home):
    results = run_study(home, catchment=BROOK | {"curve_number": 90}, rainfall=HOURLY, **QUICK)
    rain_m3 = np.multiply(LAW["a"], BROOK["area_km2"] * 1000)
    table = results.table("frequency")
    np.testing.assert_allclose(table.volume_upper_m3, 1.25 * rain_m3, rtol=0.05)
    assert (table.peak_upper_m3s > 2 * table.peak_m3s).all()
