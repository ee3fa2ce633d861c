import geopandas as gpd
import numpy as np
import pytest
import shapely

from hydrosuite import InputError
from hydrosuite.study.inputs.maps import find_catchment, prepare_terrain, read_land
from hydrosuite.study.schema import CatchmentKeys, RunoffKeys
from tests.builders import TRUE_METRES, raster, rimmed, says, valley, write_tif

WEST_AND_EAST = gpd.GeoSeries([shapely.box(-99, -999, 200, 99), shapely.box(200, -999, 999, 99)], crs=TRUE_METRES)


@pytest.fixture
def surface_of(tmp_path):
    write_tif(tmp_path / "dem.tif", raster(rimmed(valley()), west=-10, north=10))

    def build(**given):
        keys = CatchmentKeys.checked({"dem": "dem.tif", "outlet": [205, -595]} | given, tmp_path)
        return read_land(keys, RunoffKeys(), find_catchment(keys, prepare_terrain(keys))).surface

    return build


def by_side(surface, values):
    """The one value west of x = 200, and the one east of it."""
    catchment = surface.catchment
    x, _ = catchment.grid.coordinates(catchment.row, catchment.column)
    return [np.unique(values[side].round(6)).item() for side in (x < 190, x > 210)]


def test_land_cover_on_another_grid_and_soil_polygons_give_table_values(surface_of, tmp_path):
    codes = np.tile(np.where(np.arange(200) < 100, 41, 82), (200, 1)).astype(np.float32)
    edge = 10 + 200 / 78846.8  # x = 200 m, in degrees
    write_tif(tmp_path / "cover.tif", raster(codes, 1e-4, "EPSG:4326", edge - 0.01, 45.005))
    gpd.GeoDataFrame({"HSG": ["b", "C/D"], "id": [1, 2]}, geometry=WEST_AND_EAST).to_crs(3035).to_file(
        tmp_path / "s.gpkg"
    )
    surface = surface_of(land_cover="cover.tif", legend="NLCD", soils="s.gpkg", soil_field="hsg")
    assert by_side(surface, surface.curve_number) == [60, 90]  # woods on B, row crops on D


def test_polygons_with_the_users_own_table(surface_of, tmp_path):
    gpd.GeoDataFrame({"use": ["Wald", "acker"]}, geometry=WEST_AND_EAST).to_file(tmp_path / "use.shp")
    (tmp_path / "table.csv").write_text("Code;CN;Manning n\nwald;55;0,1\nAcker;78,5;0,04\n")
    surface = surface_of(land_cover="use.shp", legend="table.csv")
    assert by_side(surface, surface.curve_number) == [55, 78.5]
    assert by_side(surface, surface.strickler) == [10, 25]


def test_curve_numbers_as_a_raster_with_a_hole(surface_of, tmp_path, noted):
    values = np.full((30, 20), 70, np.uint8)
    values[10, 10] = 255
    write_tif(tmp_path / "cn.tif", raster(values, (23, 31), west=-10, north=10), nodata=255)
    assert set(surface_of(curve_number="cn.tif").curve_number.round(9)) == {70}
    assert says(noted.warnings, "cn.tif", "no data")


def test_an_outlet_in_another_system_or_a_layer_is_the_same_outlet(surface_of, tmp_path):
    point = gpd.GeoSeries([shapely.Point(205, -305)], crs=TRUE_METRES).to_crs(4326)
    point.to_file(tmp_path / "outlet.geojson")
    for keys in ({"outlet": "outlet.geojson"}, {"outlet": [point.x[0], point.y[0]], "outlet_crs": "EPSG:4326"}):
        assert surface_of(curve_number=70, **keys).catchment.outlet == pytest.approx((205, -305))


def test_land_cover_without_soils_is_refused(surface_of, tmp_path):
    write_tif(tmp_path / "cover.tif", raster(np.full((9, 9), 41, np.uint8), 100, west=-50, north=50))
    with pytest.raises(InputError, match="soil_group"):
        surface_of(land_cover="cover.tif", legend="nlcd")
