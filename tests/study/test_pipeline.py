import hashlib
import shutil

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import xarray as xr

import hydrosuite
from benchmarks import gauged
from tests.builders import JACKSBORO, run_study, says
from tests.cell_loop import scs_runoff_mm


def test_the_example_has_its_area_and_is_labelled_illustrative(jacksboro):
    assert jacksboro.summary["catchment"]["area_km2"] == pytest.approx(72, rel=0.01)
    assert says(jacksboro.summary["warnings"], "land cover", "illustrative")
    assert says(jacksboro.summary["warnings"], "Imera", "illustrative")


def test_each_design_hydrograph_carries_its_peak_and_volume(jacksboro):
    assert [flood["return_period_y"] for flood in jacksboro.summary["design"]] == [10, 50, 100, 500]
    for flood in jacksboro.summary["design"]:
        table = jacksboro.design_hydrograph(flood["return_period_y"])
        assert table.iloc[0].tolist() == [0, 0]
        assert table.flow_m3s.max() == pytest.approx(flood["peak_m3s"], rel=1e-6)
        assert np.trapezoid(table.flow_m3s, table.time_h) * 3600 == pytest.approx(flood["volume_m3"], rel=1e-6)


def test_the_files_agree_with_each_other(jacksboro):
    basin, floods = jacksboro.summary["catchment"], jacksboro.table("floods")
    with xr.open_dataset(jacksboro.folder / "storms.nc") as storms:
        assert float(storms.weight.sum()) == pytest.approx(1)
        np.testing.assert_allclose(storms.depth_mm.sum("step"), floods.rain_mm, rtol=1e-5)
    with rasterio.open(jacksboro.folder / "rasters/curve_number.tif") as grid:
        curve_number = grid.read(1, masked=True).compressed()
    largest = floods.loc[floods.volume_m3.idxmax()]
    adjusted = jacksboro.summary["adjustment"]["steps"][-1]
    table_mm = 25400 / curve_number - 254
    paved_mm = np.minimum(table_mm, 25400 / 98 - 254)
    retention_mm = paved_mm + adjusted["retention_factor"] * (table_mm - paved_mm)
    ratio = adjusted["initial_abstraction_ratio"]
    runoff_mm = scs_runoff_mm(largest.rain_mm, 25400 / (254 + retention_mm), ratio).mean()
    assert largest.volume_m3 == pytest.approx(runoff_mm * basin["area_km2"] * 1000, rel=1e-3)
    outline = gpd.read_file(jacksboro.folder / "catchment.gpkg", layer="outline")
    assert outline.to_crs("EPSG:5070").area[0] / 1e6 == pytest.approx(basin["area_km2"], rel=1e-4)


def test_the_summary_records_inputs_and_resolved_settings(jacksboro):
    dem = (jacksboro.folder.parent / "dem.tif").read_bytes()
    assert jacksboro.summary["checksums"]["dem.tif"] == hashlib.sha256(dem).hexdigest()
    assert jacksboro.summary["settings"]["runoff"]["time_step_min"] > 0
    assert hydrosuite.open_results(jacksboro.folder) == jacksboro


def test_the_resolved_settings_are_a_study_that_repeats_the_run(jacksboro, tmp_path):
    home = shutil.copytree(jacksboro.folder.parent, tmp_path / "again")
    assert (
        run_study(home, **jacksboro.summary["settings"] | {"report": False}).summary["design"]
        == jacksboro.summary["design"]
    )


def test_one_given_storm_gives_one_hydrograph(tmp_path):
    (tmp_path / "storm.csv").write_text("time_h,rain\n1,20\n2,50\n3,30\n")
    results = run_study(
        tmp_path, catchment=JACKSBORO | {"curve_number": 80}, rainfall={"storm": {"file": "storm.csv", "unit": "mm"}}
    )
    table = results.table("hydrograph")
    depth_mm = np.trapezoid(table.flow_m3s, table.time_h) * 3.6 / results.summary["catchment"]["area_km2"]
    assert depth_mm == pytest.approx(50.54, abs=0.005)
    assert "design" not in results.summary


@pytest.mark.parametrize(
    "record",
    [
        {"file": "rain-data-minute-2022.csv.gz", "column": "WATER-2", "absent_rows": "dry"},
        {"file": "USGS_Rain_2001_2021.xlsx", "sheet": "WATER-2", "kind": "cumulative"},
    ],
    ids=["wet minutes", "workbook"],
)
def test_waterholes_runs_from_its_own_files(data, tmp_path, record):
    record = record | {"file": data / "waterholes" / record["file"], "unit": "in"}
    tables = {"catchment": gauged.waterholes(tmp_path)[0], "rainfall": {"record": record, "storms": 2000}}
    summary = run_study(tmp_path, **tables).summary
    assert summary["catchment"]["area_km2"] == pytest.approx(66.7, rel=0.01)
    assert says(summary["warnings"], "no group on 28.3 km²")
    assert 23 / 1.5 < summary["design"][0]["peak_alone_m3s"] < 23 * 1.5  # the gauge's 10-year peak is 23 m³/s
