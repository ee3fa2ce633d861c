import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrosuite import InputError
from hydrosuite.catchment import condition, delineate
from hydrosuite.catchment.features import map_features
from tests.builders import catchment_at, centre, raster, rimmed, says, valley


def test_area_and_longest_path_of_a_valley():
    catchment = catchment_at(raster(valley()), 59, 20)
    assert catchment.area_km2 == pytest.approx(60 * 41 * 100 / 1e6, rel=1e-6)
    assert catchment.longest_path_km == pytest.approx(0.2 + 0.59, rel=1e-6)  # across the side, then down
    assert catchment.path_slope[catchment.path_length_m.argmax()] == pytest.approx((20 + 11.8) / 790, rel=1e-5)


def test_degrees_at_60_north_match_the_projected_twin():
    metres_per_degree = np.array([55800.0, 111412.3])  # east and north, on the WGS 84 ellipsoid
    twins = raster(valley(), 10 / metres_per_degree, "EPSG:4326", 10, 60), raster(valley())
    geographic, projected = (catchment_at(dem, 59, 20) for dem in twins)
    assert geographic.area_km2 == pytest.approx(projected.area_km2, rel=1e-3)
    np.testing.assert_allclose(geographic.path_length_m, projected.path_length_m, rtol=1e-3)
    np.testing.assert_allclose(geographic.path_slope, projected.path_slope, rtol=1e-3)


@pytest.mark.parametrize(("crs", "west", "north"), [("EPSG:3857", 1e6, 8.4e6), ("EPSG:2264", 2e6, 7e5)])
def test_area_is_that_of_the_outline_on_the_ellipsoid(crs, west, north):
    catchment = catchment_at(raster(valley(), 30, crs, west, north), 59, 20)
    outline = map_features(catchment)["outline"].to_crs(4326).geometry[0]
    area_m2, _ = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(outline)
    assert catchment.area_km2 == pytest.approx(abs(area_m2) / 1e6, rel=1e-4)


def test_an_outlet_beside_the_stream_is_snapped_and_reported(noted):
    catchment = catchment_at(raster(valley()), 50, 21)
    assert catchment.row.size == 51 * 41
    assert says(noted.warnings, "snapped 10 m", "0.2091 km²")


def forked_valley():
    """Two branches of unequal area that meet at row 40."""
    row, column = np.mgrid[:60, :81]
    spread = np.maximum(40 - row, 0)
    return 100 + 0.2 * (59 - row) + np.minimum(np.abs(column - 25 + spread // 2), np.abs(column - 25 - spread // 2))


def test_near_a_junction_the_expected_area_decides(noted):
    dem = raster(forked_valley())
    west, east = (catchment_at(dem, 32, column, snap_radius_m=0).area_km2 for column in (21, 29))
    assert east > 2 * west
    for area_km2 in (west, east):
        found = catchment_at(dem, 32, 25, expected_area_km2=area_km2, snap_radius_m=60)
        assert found.area_km2 == pytest.approx(area_km2, rel=0.1)
    assert not says(noted.warnings, "junction")
    catchment_at(dem, 32, 25, snap_radius_m=60)
    assert says(noted.warnings, "junction", "expected_area_km2")


def river_with_tributary():
    """Directions on 30 m cells: 60 columns drain to a river, and 10 more to a tributary that joins it at row 80.

    Above the junction the river drains 60 cells a row, and from there on 70.
    """
    row, column = np.mgrid[:100, :70]
    east, south, west = 1, 4, 16
    direction = np.select([column < 55, column == 55], [east, south], west)
    direction[:80, 60:] = south
    elevation = 100 + 0.2 * (99 - row) + np.abs(column - 55)
    dem = raster(elevation, 30.0)
    return dem, condition(dem, flow_direction=direction.astype(float), encoding="esri")


def snapped(row, expected_cells, column=55, **options):
    dem, terrain = river_with_tributary()
    area_km2 = expected_cells and expected_cells * 900 / 1e6
    return delineate(terrain, centre(dem, row, column), expected_area_km2=area_km2, accept_cut_off=True, **options)


def test_a_gauge_that_the_dem_puts_above_its_junction_moves_below_it(noted):
    catchment = snapped(62, 81 * 70)
    assert catchment.row.size == 81 * 70
    assert catchment.snap_distance_m == pytest.approx(18 * 30, rel=1e-4)
    assert says(noted.warnings, "snapped 540 m")


def test_a_gauge_that_the_dem_puts_below_its_junction_moves_above_it():
    assert snapped(95, 78 * 60).row.size == 80 * 60


def test_a_cell_within_the_tolerance_beats_a_nearer_one_just_outside_it():
    # Row 79 is 10.3 % short, and row 80 is 6 % over.
    assert snapped(79, 5350, snap_radius_m=40).row.size == 81 * 70


def test_a_given_radius_is_never_passed(noted):
    catchment = snapped(62, 81 * 70, snap_radius_m=200)
    assert catchment.snap_distance_m <= catchment.snap_radius_m == 200
    assert says(noted.warnings, "from `expected_area_km2`")


def test_a_neighbouring_stream_of_the_expected_area_is_pointed_out_and_not_taken(noted):
    row, column = np.mgrid[:60, :45]
    dem = raster(100 + 0.2 * (59 - row) + np.minimum(np.abs(column - 9), np.abs(column - 30)), 30.0)
    own_km2, neighbour_km2 = 60 * 20 * 900 / 1e6, 60 * 25 * 900 / 1e6
    assert catchment_at(dem, 59, 9, expected_area_km2=neighbour_km2).area_km2 == pytest.approx(own_km2, rel=0.04)
    assert says(noted.warnings, "snap_radius_m = 63")
    found = catchment_at(dem, 59, 9, expected_area_km2=neighbour_km2, snap_radius_m=631)
    assert found.area_km2 == pytest.approx(neighbour_km2, rel=0.04)


@given(st.integers(20, 99), st.integers(30, 69), st.none() | st.integers(500, 7000))
def test_the_radius_that_was_used_finds_the_same_outlet_again(row, column, expected_cells):
    found = snapped(row, expected_cells, column)
    again = snapped(row, expected_cells, column, snap_radius_m=found.snap_radius_m)
    assert again.outlet == found.outlet
    assert found.snap_distance_m <= found.snap_radius_m <= 1000


def test_an_area_far_from_the_expected_one_is_a_warning(noted):
    catchment_at(raster(valley()), 59, 20, expected_area_km2=0.3)
    assert says(noted.warnings, "-18%", "expected_area_km2")


@pytest.mark.parametrize(("point", "remedy"), [((5000, 5000), "outlet_crs"), ((-595, 205), "swapped")])
def test_an_outlet_off_the_grid_is_refused(point, remedy):
    with pytest.raises(InputError, match=f"outside the DEM.*{remedy}"):
        delineate(condition(raster(valley())), point)


def test_a_stream_that_leaks_off_the_data_is_reported_or_kept(noted):
    elevation = valley()
    elevation[28:32, :20] = np.nan
    catchment = catchment_at(raster(elevation), 59, 20)
    lost = 1 - catchment.row.size / np.isfinite(elevation).sum()
    assert lost < 0.01 or says(noted.warnings, "drains off the edge")


def test_a_catchment_well_inside_its_dem_gives_no_warning(noted):
    catchment_at(raster(rimmed(rimmed(valley()))), 50, 22)
    assert noted.warnings == []


def test_map_features_agree_with_the_catchment():
    dem = raster(valley())
    layers = map_features(catchment_at(dem, 59, 20))
    assert layers["outline"].area[0] == pytest.approx(246000)
    assert layers["longest_path"].length[0] == pytest.approx(790)
    assert layers["longest_path"].geometry[0].coords[-1] == pytest.approx(centre(dem, 59, 20))
    assert layers["streams"].drained_area_km2.max() == pytest.approx(0.246, rel=0.02)
