"""Outlets and gauges, as points or as catchments described by numbers."""

import gzip

import geopandas as gpd
import pandas as pd
import pyproj
import pytest
import shapely

from hydrosuite import InputError
from hydrosuite.io.keys import MapFile
from hydrosuite.io.places import COLUMNS, place_columns, read_places
from tests.builders import says

UTM = pyproj.CRS(32632)  # whose central meridian, 9° east, meets the equator at (500000, 0)


@pytest.fixture
def read(tmp_path):
    def read(text, name_field=None, crs=None, **keys):
        (tmp_path / "places.csv").write_text(text, encoding="utf-8")
        return read_places(MapFile(file=tmp_path / "places.csv", **keys), name_field, crs)

    return read


def layer(path, fields, points=((9, 0), (9, 1)), crs=4326):
    gpd.GeoDataFrame(fields, geometry=shapely.points(points), crs=crs).to_file(path)
    return MapFile(file=path)


def test_a_table_gives_names_as_written_points_and_filled_cells(read, noted):
    places = read("name,lon,lat,longest_path_km,area_km2\n01022500,9,0,6.2,11.9\n2001,9,1,,3\n", crs=UTM)
    first, second = places.rows
    assert (first.name, second.name, places.is_named) == ("01022500", "2001", True)
    assert first.point == pytest.approx((500_000, 0), abs=1e-6)
    assert (first.values, second.values) == ({"area_km2": 11.9, "longest_path_km": 6.2}, {"area_km2": 3})
    assert places.columns == {"area_km2", "longest_path_km"}
    assert not noted.entries


def test_coordinates_may_be_absent_only_without_a_map(read):
    text = "area_km2,longest_path_km\n12,6\n13,7\n"
    places = read(text)
    assert [(row.name, row.point, row.fault) for row in places.rows] == [("1", None, None), ("2", None, None)]
    assert not places.is_named
    with pytest.raises(InputError, match=r"places\.csv: .*one pair of coordinates"):
        read(text, crs=UTM)


def test_x_and_y_are_never_taken_for_degrees(read):
    text = "x,y\n500000,0\n"
    assert read(text, crs=UTM).rows[0].point == (500_000, 0)
    with pytest.raises(InputError, match="set `crs`"):
        read(text)


@pytest.mark.parametrize("header", ["Area (km2)", "area km²", "AREA_KM2", "Area [km^2]", "AreaKm2"])
def test_a_header_may_be_spelt_freely(read, header):
    assert read(f"name;{header}\nA;11,9\n").rows[0].values == {"area_km2": 11.9}


def test_titles_units_and_footers_are_not_rows(read, noted):
    text = "Catchments, north\n\nname,area,mean height\n,(km2),(m)\nA,12,140\nB,13,150\nTotal,25,\nSource: survey,,\n"
    assert [(row.name, *row.values.values()) for row in read(text).rows] == [("A", 12, 140), ("B", 13, 150)]
    assert noted.warning_codes == ["table-footer-left-out"]


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
def test_a_shapefile_cuts_names_and_stores_whole_numbers_as_real(tmp_path):
    fields = {"ID": [2001.0, 2002.0], "regulated": [1.0, None]} | {name: [1.234, None] for name in COLUMNS}
    first, second = read_places(layer(tmp_path / "places.shp", fields), None, UTM).rows
    assert (first.name, first.values, first.is_regulated) == ("2001", dict.fromkeys(COLUMNS, 1.234), True)
    assert (second.values, second.is_regulated, second.fault) == ({}, False, None)


def test_a_layer_is_converted_and_each_part_of_a_multiple_point_is_a_place(tmp_path):
    points = [shapely.MultiPoint([(500_000, 0, 7), (500_000, 1000, 7)])]
    gpd.GeoDataFrame({"river": ["Twin"]}, geometry=points, crs=UTM).to_file(tmp_path / "places.gpkg")
    rows = read_places(MapFile(file=tmp_path / "places.gpkg"), "River", None).rows
    assert [row.name for row in rows] == ["Twin", "Twin"]
    assert rows[0].point == pytest.approx((9, 0))


def test_workbooks_and_packed_tables_are_read(tmp_path):
    frame = pd.DataFrame({"name": [2001, 2002], "lake_index": [0.975, 1.0], "regulated": [True, False]})
    frame.to_excel(tmp_path / "places.xlsx", index=False)
    (tmp_path / "places.csv.gz").write_bytes(gzip.compress(frame.to_csv(index=False).encode()))
    for name in ("places.xlsx", "places.csv.gz"):
        row = read_places(MapFile(file=tmp_path / name), None, None).rows[0]
        assert (row.name, row.values, row.is_regulated) == ("2001", {"lake_index": 0.975}, True)


@pytest.mark.parametrize("position", [0, 1, 2])
@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("9,45,large,,", ("'area_km2'", "'large' is not a number")),
        ("east,north,12,,", ("'lon'", "'east' is not a number")),
        ("9,95,12,,", ("'lat'", "95 is not a latitude")),
        (",45,12,,", ("'lon'", "Fill it in")),
        ('9,45,"1,234",,', ("'area_km2'", "thousands separator")),
        ("9,45,12,absent.csv,", ("'idf'", "no file", "absent.csv")),
        ("9,45,12,..,", ("'idf'", "folder")),
        ("9,45,12,,partly", ("'regulated'", "'partly'")),
    ],
)
def test_a_bad_row_fails_alone_wherever_it_is(read, position, cells, words):
    lines = ["A,9,45,12,,", "B,9,45,12,,"]
    lines.insert(position, f"Bad,{cells}")
    rows = read("\n".join(["name,lon,lat,area_km2,idf,regulated", *lines])).rows
    assert says([rows.pop(position).fault], *words)
    assert [(row.point, row.values, row.fault) for row in rows] == [((9, 45), {"area_km2": 12}, None)] * 2


def test_a_subheading_is_left_out_with_a_warning(read, noted):
    assert [row.name for row in read("name,lon,lat\nNorthern district,,\nA,9,45\n").rows] == ["A"]
    assert noted.warning_codes == ["table-subheading-left-out"]


def test_a_first_row_of_text_alone_is_not_the_header(read):
    first, second = read("name,area_km2,curve_number\nA,large,high\nB,12,70\n").rows
    assert "'large' is not a number" in first.fault
    assert second.values == {"area_km2": 12, "curve_number": 70}


def test_rows_without_coordinates_are_kept_at_either_end(read):
    rows = read("name,lon,lat,area_km2\nA,,,1\nB,9,45,2\nC,,,3\n").rows
    assert [(row.point, row.fault) for row in rows] == [(None, None), ((9, 45), None), (None, None)]


def test_an_unreadable_expected_area_is_only_a_warning(read, noted):
    rows = read("lon,lat,expected_area_km2\n9,45,72\n9,46,unknown\n").rows
    assert [(row.values, row.fault) for row in rows] == [({"expected_area_km2": 72}, None), ({}, None)]
    assert noted.warning_codes == ["expected-area-unreadable"]


def test_an_idf_file_is_found_from_the_tables_folder(read, tmp_path):
    (tmp_path / "idf").mkdir()
    (tmp_path / "idf/a.csv").touch()
    assert [row.idf for row in read("area_km2,IDF\n1,idf\\a.csv\n2,\n").rows] == [tmp_path / "idf/a.csv", None]


def test_regulated_is_yes_or_no_in_any_usual_spelling(read):
    answers = ["TRUE", "Yes", "y", "1", "false", "NO", "n", "0", ""]
    rows = read("area_km2,regulated\n" + "".join(f"1,{answer}\n" for answer in answers)).rows
    assert [(row.is_regulated, row.fault) for row in rows] == [(True, None)] * 4 + [(False, None)] * 5


@pytest.mark.parametrize(
    ("header", "meant"),
    {
        "area_ha": "area_km2",
        "Area (mi2)": "area_km2",
        "annual_rain": "annual_rain_mm",
        "annual_rain_in": "annual_rain_mm",
        "SAAR": "annual_rain_mm",
        "bfi": "baseflow_index",
        "farl": "lake_index",
        "cn": "curve_number",
        "curve_nubmer": "curve_number",
        "urban_percent": "urban_share",
        "urban share (%)": "urban_share",
        "longest_path_m": "longest_path_km",
        "mean_height_ft": "mean_height_m",
        "expected_area": "expected_area_km2",
    }.items(),
)
def test_a_slip_for_an_absent_column_is_a_warning(read, noted, header, meant):
    assert read(f"lon,lat,{header}\n9,45,12\n").rows[0].values == {}
    assert says(noted.warnings, f"'{header}' for `{meant}`")


def test_other_columns_are_listed_in_one_assumption(read, noted):
    read("name,area_km2,area_ha,rain_1h_mm,river\nA,1,100,9.6,Tay\n")
    assert (noted.warnings, noted.assumption_codes) == ([], ["columns-unused"])
    assert says(noted.assumptions, "area_ha, rain_1h_mm, river")


@pytest.mark.parametrize("header", ["area_km2,Area (km2)", "name,Name", "lat,latitude"])
def test_a_repeated_column_is_refused(read, header):
    with pytest.raises(InputError, match=header.partition(",")[0]):
        read(f"{header}\n1,2\n")


def test_the_columns_are_known_quietly_and_without_a_coordinate_system(tmp_path, noted):
    (tmp_path / "places.csv").write_bytes("name,x,y,Area (km²),idf,bfi\nBrücke,1,2,3,,0.4\n".encode("cp1252"))
    assert place_columns(MapFile(file=tmp_path / "places.csv")) == {"area_km2", "idf"}
    assert place_columns(layer(tmp_path / "places.gpkg", {"regulated": [True, False]})) == {"regulated"}
    assert not noted.entries


def test_the_british_stations_are_read(data):
    places = read_places(MapFile(file=data / "uk-peaks/stations.csv"), None, None)
    expected = pd.read_csv(data / "uk-peaks/stations.csv", dtype={"name": str})
    assert [(row.name, row.fault) for row in places.rows] == [(name, None) for name in expected.name]
    found = pd.DataFrame([row.values for row in places.rows])
    pd.testing.assert_frame_equal(found, expected[list(COLUMNS[:-1])])
