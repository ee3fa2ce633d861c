"""Reading and writing points, lines and polygons."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import geopandas as gpd
import pyogrio
import pyproj
import shapely

from hydrosuite import notes
from hydrosuite.arrays import Floats
from hydrosuite.errors import InputError, format_list, suggest
from hydrosuite.io.keys import MapFile, TableFile
from hydrosuite.io.maps.crs import WGS84_EPSG, settle_crs
from hydrosuite.io.tables.column import Column, name_without_unit, normalise_name
from hydrosuite.io.tables.table import Table, read_table

Geometry = Literal["Point", "LineString", "Polygon"]  # each includes its "Multi" form

# The words that head a table's coordinates.
X_WORDS = r"x|lon(?!gest)\w*|lng|east\w*"
Y_WORDS = r"y|lat\w*|north\w*"

_GDAL_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError)
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx")
_MOST_LISTED_FIELDS = 50  # more than messages usually list, since the user must choose among them


def is_vector(path: Path) -> bool:
    """Whether the file has a vector layer. A shapefile that cannot be opened counts, so that its fault is reported."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return any(geometry for _, geometry in pyogrio.list_layers(path))
    except _GDAL_ERRORS:
        return path.suffix.lower() == ".shp"


def is_table(path: Path) -> bool:
    """Whether the file is a table in text, perhaps packed, or in a workbook, and not a vector layer."""
    name = path.name.lower().removesuffix(".gz").removesuffix(".zip")
    return name.endswith(_TABLE_SUFFIXES) and not is_vector(path)


def read_features(source: MapFile, geometry: Geometry, crs: pyproj.CRS) -> gpd.GeoDataFrame:
    """The features of one kind, converted to a coordinate system. A layer that has no system is taken to be in it."""
    frame = read_layer(source, geometry)
    return convert_features(frame, settle_crs(frame.crs, source.crs, crs), crs)


def read_layer(source: MapFile, geometry: Geometry) -> gpd.GeoDataFrame:
    """The features of one kind, as they are stored."""
    try:
        with warnings.catch_warnings(action="ignore"):
            layer = _choose_layer(source, geometry)
            frame = gpd.read_file(source.file, layer=layer, engine="pyogrio", on_invalid="fix")
    except (*_GDAL_ERRORS, UnicodeError) as error:
        raise InputError(f"it cannot be read as a vector layer ({error}). Check it in a GIS.") from None
    fitting = frame.geom_type.str.endswith(geometry, na=False) & ~frame.is_empty
    if not fitting.any():
        raise InputError(f"it has no {geometry} features. Check that it is the right layer.")
    if not fitting.all():
        rows = format_list(frame.index[~fitting] + 1)
        notes.warn("features-left-out", f"Rows with no {geometry} geometry were left out: {rows}.")
    return frame[fitting]


def convert_features(frame: gpd.GeoDataFrame, own: pyproj.CRS, crs: pyproj.CRS) -> gpd.GeoDataFrame:
    """Features that are in the system `own`, converted to another."""
    try:
        return frame.set_crs(own, allow_override=True).to_crs(crs).reset_index(drop=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{own.name} cannot be converted to {crs.name}. Save it in the DEM's system.") from None


def _choose_layer(source: MapFile, geometry: Geometry) -> str:
    """The name of the layer to read: the key `layer`, or else the only one of that geometry or of mixed geometries."""
    layers = {name: kind for name, kind in pyogrio.list_layers(source.file) if kind}
    if source.layer is not None:
        if source.layer not in layers:
            raise InputError(f"it has no layer '{source.layer}'. {suggest(source.layer, layers)}")
        return source.layer
    fitting = [name for name, kind in layers.items() if geometry in kind or kind == "Unknown"]
    if len(fitting) > 1:
        raise InputError(
            f"it has several {geometry} layers ({format_list(fitting)}). Choose one with {{ file, layer }}."
        )
    if not fitting:
        raise InputError(f"it has no {geometry} layer. Check that it is the right file.")
    return fitting[0]


def read_points(source: MapFile, crs: pyproj.CRS) -> gpd.GeoDataFrame:
    """A layer of points, or a table with a column for x and one for y, converted to a coordinate system."""
    if is_table(source.file):
        return _points_from_table(source, crs)
    return read_features(source, "Point", crs)


def _points_from_table(source: MapFile, crs: pyproj.CRS) -> gpd.GeoDataFrame:
    """A point for each row of a table, with every column as a field of text, converted to a coordinate system."""
    table = read_table(TableFile(file=source.file, sheet=source.layer))
    x_column, y_column = coordinate_columns(table)
    own = table_crs(y_column, source, crs)
    points = gpd.points_from_xy(table.complete_numbers(x_column), table.complete_numbers(y_column), crs=own)
    fields = {column.name: list(column) for column in table.columns if column.name != "geometry"}
    return gpd.GeoDataFrame(fields, geometry=points).to_crs(crs)


def coordinate_columns(table: Table) -> tuple[Column, Column]:
    """A table's columns of x and y."""
    x_columns = headed_as(table, X_WORDS)
    y_columns = headed_as(table, Y_WORDS)
    if len(x_columns) != 1 or len(y_columns) != 1:
        raise InputError(
            f"it has the columns {format_list(table.names)}. Give one pair of coordinates: x and y, or lon and lat."
        )
    return x_columns[0], y_columns[0]


def headed_as(table: Table, words: str) -> list[Column]:
    """The columns of numbers with one of some words in their header; or else any whose header is that word alone."""
    exact = [column for column in table.columns if re.fullmatch(words, name_without_unit(column.name))]
    return table.matching(words, table.numeric()) or exact


def table_crs(y_column: Column, source: MapFile, fallback: pyproj.CRS | None) -> pyproj.CRS:
    """The system of a table's coordinates: the key `crs`, else WGS 84 if y is headed as latitude, else the DEM's."""
    is_latitude = normalise_name(y_column.name).startswith("lat")
    if not (is_latitude or source.crs or fallback):
        raise InputError(f"the system of its column '{y_column.name}' is unknown. Give lon and lat, or set `crs`.")
    implied_crs = WGS84_EPSG if is_latitude and not source.crs else None
    return settle_crs(implied_crs, source.crs, fallback)


def read_point(source: MapFile, crs: pyproj.CRS) -> tuple[float, float]:
    """The one point of a layer, in a coordinate system."""
    points = read_points(source, crs).get_coordinates()
    if len(points) > 1:
        raise InputError(f"it has {len(points)} points, and a study has one outlet. Keep one, or give [x, y].")
    return float(points.x.iloc[0]), float(points.y.iloc[0])


def read_lines(source: MapFile, crs: pyproj.CRS) -> list[Floats]:
    """The vertices of each line, as rows of (x, y) in a coordinate system. Each part of a multiple line is one."""
    lines = read_features(source, "LineString", crs).geometry.explode()
    return [shapely.get_coordinates(line) for line in lines]


def field_names(frame: gpd.GeoDataFrame) -> list[str]:
    """The names of a layer's attributes, without its geometry."""
    return [name for name in frame.columns if name != frame.geometry.name]


def field_texts(frame: gpd.GeoDataFrame, field: str | None, key: str) -> list[str]:
    """An attribute of each feature as text, empty where it has no value.

    The field is named in any case, or not at all if it is the only one. `key` is the study key that names it.
    """
    fields = {name.casefold(): name for name in field_names(frame)}
    if field is None and len(fields) != 1:
        names = format_list(fields.values(), _MOST_LISTED_FIELDS) or "(none)"
        raise InputError(f"it has the fields {names}. Choose one with `{key}`.")
    if field is not None and field.casefold() not in fields:
        raise InputError(f"it has no field '{field}' (`{key}`). {suggest(field, fields.values())}")
    name = fields[field.casefold()] if field else next(iter(fields.values()))
    values = frame[name]
    return ["" if absent else str(value).strip() for value, absent in zip(values, values.isna(), strict=True)]


def write_layers(path: Path, layers: dict[str, gpd.GeoDataFrame]) -> None:
    """Write named layers to a GeoPackage, in version 1.2, which older GIS programs open without a warning."""
    with _geopackage_options():
        for name, frame in layers.items():
            frame.to_file(path, layer=name, driver="GPKG", engine="pyogrio", VERSION="1.2")


@contextmanager
def _geopackage_options() -> Iterator[None]:
    """Set the GDAL options that make writing a GeoPackage repeatable and quick, and unset them afterwards."""
    options = {
        "OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z",  # a layer's time stamp would make two runs' files differ
        "OGR_SQLITE_SYNCHRONOUS": "OFF",  # waiting for the disk at each commit is most of a small file's time
    }
    pyogrio.set_gdal_config_options(options)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(dict.fromkeys(options))
