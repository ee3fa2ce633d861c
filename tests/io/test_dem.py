import gzip
import zipfile

import geopandas as gpd
import numpy as np
import pyflwdir
import pytest
import rasterio
import rasterio.shutil
import shapely

from benchmarks import terrain as peers
from hydrosuite import InputError
from hydrosuite.catchment.directions import ENCODINGS
from hydrosuite.io import read_dem
from hydrosuite.study.inputs.maps import find_catchment, prepare_terrain, read_land
from hydrosuite.study.loading import input_files, load_study
from hydrosuite.study.schema.catchment import CatchmentKeys
from hydrosuite.study.schema.runoff import RunoffKeys
from tests.builders import EXAMPLE, JACKSBORO, TRUE_METRES, raster, rimmed, says, valley, write_study, write_tif

GROUND = rimmed(rimmed(valley())).astype(np.float32) + 1
OUTLET = [225, -525]  # row 52, on the stream


@pytest.fixture
def find(tmp_path):
    def find(ground=GROUND, profile=None, **keys):
        write_tif(tmp_path / "dem.tif", raster(ground), **profile or {})
        checked = CatchmentKeys.checked({"dem": "dem.tif", "outlet": OUTLET} | keys, tmp_path)
        return find_catchment(checked, prepare_terrain(checked))

    return find


def figures(catchment):
    return pytest.approx(
        (catchment.area_km2, catchment.longest_path_km, catchment.path_slope.max(), *catchment.outlet), rel=2e-4
    )


@pytest.mark.parametrize("mark", [np.nan, -9999, -32768, -3.4e38])
def test_untagged_no_data_is_masked(find, noted, mark):
    ground = GROUND.copy()
    ground[0] = ground[:, 0] = ground[30, 10] = mark
    assert find(ground).area_km2 == pytest.approx(find().area_km2)
    assert says(noted.warnings, "Voids")
    assert np.isnan(mark) or says(noted.warnings, "taken to mean no data")


def test_south_up_feet_and_scaled_grids_give_the_same_catchment(find, tmp_path):
    plain = find()
    expected = (plain.area_km2, plain.longest_path_km, plain.path_slope.max(), *plain.outlet)
    south_up = find(GROUND[::-1], {"transform": rasterio.Affine(10, 0, 0, 0, 10, -620)})
    assert expected == figures(south_up)
    np.testing.assert_array_equal(south_up.esri_direction, plain.esri_direction)
    assert expected == figures(find(GROUND / 0.3048, elevation_unit="ft"))
    in_feet = {"crs": f"{TRUE_METRES} +units=ft", "transform": rasterio.Affine.scale(10 / 0.3048, -10 / 0.3048)}
    with pytest.raises(InputError, match="elevation_unit"):
        find(profile=in_feet)
    assert find(profile=in_feet, elevation_unit="m", outlet_crs=TRUE_METRES).area_km2 == pytest.approx(plain.area_km2)
    with rasterio.open(
        write_tif(tmp_path / "packed.tif", raster((GROUND * 10).round().astype(np.int16))), "r+"
    ) as file:
        file.scales = [0.1]
    np.testing.assert_allclose(read_dem(tmp_path / "packed.tif").values, GROUND, rtol=1e-6)


def test_tiles_join_without_a_seam(find, tmp_path):
    write_tif(tmp_path / "north.tif", raster(GROUND[:30]))
    write_tif(tmp_path / "south.tif", raster(GROUND[28:], north=-280))
    np.testing.assert_array_equal(find(dem=["south.tif", "north.tif"]).elevation_m, find().elevation_m)


def test_resampling_keeps_the_catchment(noted):
    keys = CatchmentKeys.checked(JACKSBORO | {"resolution_m": 120, "expected_area_km2": 72})
    catchment = find_catchment(keys, prepare_terrain(keys))
    assert (catchment.grid.cell_size_m, catchment.area_km2) == pytest.approx((120, 72.3), rel=0.02)
    assert says(noted.assumptions, "resampled")


def test_a_grid_without_a_system_asks_for_one(find, tmp_path):
    write_tif(tmp_path / "dem.asc", raster(GROUND), driver="AAIGrid", crs=None)
    with pytest.raises(InputError, match=r"dem.asc: .*`crs`"):
        find(dem="dem.asc")
    assert find(dem="dem.asc", crs=TRUE_METRES).area_km2 == pytest.approx(find().area_km2)


def test_a_burned_culvert_drains_the_pond_behind_a_road(find, tmp_path, noted):
    ground = GROUND.copy()
    ground[40:42] += 3
    gpd.GeoSeries([shapely.LineString([(225, -440), (225, -380)])], crs=TRUE_METRES).to_file(tmp_path / "culvert.gpkg")
    assert find(ground).fill_depth_m.max() == pytest.approx(2.8, abs=1e-4)
    opened = find(ground, burn="culvert.gpkg")
    assert (opened.fill_depth_m.max(), opened.area_km2) == pytest.approx((0, find().area_km2))
    assert opened.elevation_m.min() == pytest.approx(GROUND[52, 22])
    assert says(noted.assumptions, "burned")


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_users_directions_are_recognised_in_every_encoding(tmp_path, encoding):
    keys = CatchmentKeys.checked(JACKSBORO)
    terrain, dem = prepare_terrain(keys), read_dem(EXAMPLE / "dem.tif")
    codes = np.array([*ENCODINGS[encoding], -1], np.int16)[terrain.direction[1:-1, 1:-1]]
    write_tif(tmp_path / "d8.tif", raster(codes), crs=dem.grid.crs, transform=dem.grid.transform)
    given = prepare_terrain(CatchmentKeys.checked(JACKSBORO | {"flow_direction": tmp_path / "d8.tif"}))
    np.testing.assert_array_equal(given.direction, terrain.direction)


def test_directions_in_a_circle_are_reported_and_those_on_other_cells_refused(find, tmp_path, noted):
    codes = np.full(GROUND.shape, 4, np.uint8)
    codes[20, 22] = 64
    write_tif(tmp_path / "d8.tif", raster(codes))
    assert find(flow_direction="d8.tif", flow_direction_encoding="esri").row.size == 32
    assert says(noted.warnings, "circle")
    write_tif(tmp_path / "d8.tif", raster(codes, 20))
    with pytest.raises(InputError, match="not the DEM's"):
        find(flow_direction="d8.tif")


def test_a_collar_of_zeros_is_no_data(find, noted):
    ground = GROUND + 100
    ground[0] = ground[:, 0] = 0
    assert find(ground).area_km2 == pytest.approx(find().area_km2)
    assert says(noted.warnings, "0 was taken to mean no data")


@pytest.mark.parametrize("name", ["dem.zip", "dem.tif.gz"])
def test_a_packed_dem(find, tmp_path, name):
    expected = figures(find())
    with zipfile.ZipFile(tmp_path / "dem.zip", "w") as archive:
        archive.write(tmp_path / "dem.tif", "tile/dem.tif")
    (tmp_path / "dem.tif.gz").write_bytes(gzip.compress((tmp_path / "dem.tif").read_bytes()))
    assert figures(find(dem=name)).expected == expected


@pytest.mark.parametrize("unit", ["ft", "US survey foot", "ftUS", "Foot_US"])
def test_a_band_that_says_it_is_in_feet(tmp_path, unit):
    write_tif(tmp_path / "dem.tif", raster(GROUND))
    with rasterio.open(tmp_path / "dem.tif", "r+") as dataset:
        dataset.units = [unit]
    np.testing.assert_allclose(read_dem(tmp_path / "dem.tif").values, GROUND * 0.3048, rtol=1e-5)


def test_the_tiles_of_a_virtual_raster_are_among_the_inputs(tmp_path):
    write_tif(tmp_path / "tile.tif", raster(GROUND))
    rasterio.shutil.copy(tmp_path / "tile.tif", tmp_path / "dem.vrt", driver="VRT")
    study = load_study(write_study(tmp_path, catchment={"dem": "dem.vrt", "outlet": OUTLET, "curve_number": 70}))
    assert [file.name for file in input_files(study)] == ["dem.vrt", "tile.tif"]


@pytest.mark.parametrize("by", ["extent", "no data"])
def test_a_cut_off_catchment_is_refused_unless_accepted(find, noted, by):
    ground = GROUND[20:] if by == "extent" else np.where(np.arange(62)[:, None] < 20, np.nan, GROUND)
    outlet = [225, -325] if by == "extent" else OUTLET
    with pytest.raises(InputError, match=r"cut off.*accept_cut_off"):
        find(ground, outlet=outlet)
    assert find(ground, outlet=outlet, accept_cut_off=True).row.size < 0.7 * find().row.size
    assert says(noted.warnings, "cut off")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"outlet": [44.9953, 10.0029], "outlet_crs": "EPSG:4326"}, "swapped"),
        ({"outlet": [10.0029, 44.9953]}, "looks like degrees"),
    ],
)
def test_common_slips_in_the_outlet_are_spotted(find, keys, message):
    with pytest.raises(InputError, match=message):
        find(**keys)


def test_a_huge_dem_is_refused_before_it_is_read(find, tmp_path):
    text = '<VRTDataset rasterXSize="90000" rasterYSize="90000">'
    text += "<SRS>EPSG:32632</SRS><GeoTransform>0,1,0,0,0,-1</GeoTransform>"
    (tmp_path / "huge.vrt").write_text(f'{text}<VRTRasterBand dataType="Float32" band="1"/></VRTDataset>')
    with pytest.raises(InputError, match="limit is 400,000,000"):
        find(dem="huge.vrt")


def test_a_virtual_raster_may_draw_only_on_local_files(tmp_path):
    source = "<SimpleSource><SourceFilename>/vsicurl/http://example.invalid/dem.tif</SourceFilename></SimpleSource>"
    (tmp_path / "dem.vrt").write_text(f"<VRTDataset><VRTRasterBand>{source}</VRTRasterBand></VRTDataset>")
    with pytest.raises(InputError, match="not a local file"):
        CatchmentKeys.checked({"dem": "dem.vrt"}, tmp_path)


@pytest.mark.parametrize(
    ("keys", "area_km2", "tolerance", "curve_number"),
    [
        (
            {
                "dem": "chile-dems/CNT2420_2/dem.tif",
                "outlet": [312988, 6410648],
                "curve_number": "chile-dems/CNT2420_2/cn.tif",
            },
            830.7,
            0.01,
            None,
        ),
        (
            {
                "dem": "chile-dems/EsteroVDM/dem.tif",
                "outlet": [261163, 6343361],
                "curve_number": "chile-dems/EsteroVDM/cn.tif",
            },
            424.3,
            0.02,
            75.27,
        ),
        ({"dem": "ganspoel/gpdem.map", "crs": "EPSG:31370", "outlet": [165535, 164915]}, 1.108, 0.02, None),
        ({"dem": "brompton/converted/dem.tif", "outlet": [437771, 496501]}, 25.38, 0.01, None),
    ],
    ids=lambda value: value["dem"] if isinstance(value, dict) else "",
)
def test_real_dems_give_their_published_areas(data, keys, area_km2, tolerance, curve_number):
    keys = CatchmentKeys.checked(keys, data)
    catchment = find_catchment(keys, prepare_terrain(keys))
    assert catchment.area_km2 == pytest.approx(area_km2, rel=tolerance)
    if curve_number:
        assert read_land(keys, RunoffKeys(), catchment).surface.mean_curve_number == pytest.approx(
            curve_number, abs=0.5
        )


def found(data, **keys):
    keys = CatchmentKeys.checked(keys, data)
    return find_catchment(keys, prepare_terrain(keys))


def test_an_expected_area_finds_a_river_beyond_the_usual_radius(data, noted):
    keys = {"dem": "chile-dems/EsteroVDM/dem.tif", "outlet": [262925, 6343301]}
    assert found(data, **keys).area_km2 < 10
    assert says(noted.warnings, "A river draining")
    assert found(data, **keys, expected_area_km2=424).area_km2 == pytest.approx(424, rel=0.1)


def test_the_arnos_own_directions_give_the_cells_that_pyflwdir_finds(data):
    """The accumulation grid that comes with them has 4 % fewer, so it was not made from these directions."""
    catchment = found(data, dem="arno-2023/dtm.tif", outlet=[1694797, 4849405], flow_direction="arno-2023/flowdir.tif")
    with rasterio.open(data / "arno-2023/flowdir.tif") as file:
        grass, outlet = file.read(1).clip(0).astype(int), file.index(*catchment.outlet)
    esri = np.array([247, 128, 64, 32, 16, 8, 4, 2, 1], np.uint8)[grass]
    esri[outlet] = 0
    assert catchment.row.size == pyflwdir.from_array(esri, "d8").upstream_area()[outlet]


@pytest.mark.parametrize("name", ["Brompton", "CN-T-2420_2"])
def test_area_and_longest_path_agree_with_topotoolbox(data, name):
    assert peers.by_hydrosuite(data, name) == pytest.approx(peers.by_topotoolbox(data, name), rel=0.01)


def test_the_pysheds_engine_agrees_with_ours(data):
    pytest.importorskip("pysheds")
    ours, theirs = (peers.by_hydrosuite(data, "Brompton", engine) for engine in ("hydrosuite", "pysheds"))
    assert ours == pytest.approx(theirs, rel=0.01)
