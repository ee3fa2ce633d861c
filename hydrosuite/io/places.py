"""The outlets of a batch or the gauges of a region: points, or catchments described by numbers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from hydrosuite import notes
from hydrosuite.arrays import Flags, Floats
from hydrosuite.errors import InputError, format_list
from hydrosuite.io.keys import MapFile, TableFile, find_file
from hydrosuite.io.maps import vectors
from hydrosuite.io.maps.crs import WGS84_EPSG, settle_crs
from hydrosuite.io.tables.column import Column, name_without_unit, normalise_name
from hydrosuite.io.tables.numbers import MISSING_WORDS
from hydrosuite.io.tables.table import Table, read_named_table

COLUMNS = (
    "area_km2",
    "curve_number",
    "longest_path_km",
    "mean_height_m",
    "annual_rain_mm",
    "baseflow_index",
    "lake_index",
    "urban_share",
    "expected_area_km2",
)

_KNOWN_COLUMNS = (*COLUMNS, "idf", "regulated")
_NAME_FIELDS = ("name", "id", "code", "label")  # tried in this order, unless the user names one
_SHAPEFILE_LETTERS = 10  # to which it cuts the name of a field
_MOST_LISTED_COLUMNS = 30
_IS_REGULATED = dict.fromkeys(("true", "t", "yes", "y", "1"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0", *MISSING_WORDS), False
)
_GREATEST_LATITUDE = 90
_GREATEST_LONGITUDE = 360  # some data count eastwards all the way round

# The words in a normalised header that suggest a known column, under another name or in another unit.
_SLIPS = {
    "expected_area_km2": r"exp\w* ?area\w*",
    "curve_number": r"cn ?(?:2|ii)?|curve\w*",
    "longest_path_km": r"longest\w*|(?:flow ?)?path|ldp|(?:flow|stream|channel|river) ?length|^length",
    "mean_height_m": r"height|relief|(?:mean|average|avg) ?(?:elev|alt)\w*|altbar",
    "annual_rain_mm": r"ann\w* ?(?:rain|prec)\w*|saar\w*|map mm|^(?:mean )?(?:rain|prec)[a-z]*(?: mm| in)?$",
    "baseflow_index": r"bfi\w*|base ?flow\w*",
    "lake_index": r"farl\w*|lakes?",
    "urban_share": r"urb\w*|imperv\w*",
    "area_km2": r"(?<!shape )area\w*|km2|sq ?(?:km|mi)",
    "idf": r"idf\w*|ddf",
    "regulated": r"(?:is|un)?regulat\w*",
}
_MISSPELLING_LIKENESS = 0.8  # this project's choice: about one letter in five may be wrong

_Point = tuple[float, float]
_Faults = dict[int, str]  # the first fault of each row that has one, by its number from 0


@dataclass(frozen=True)
class Place:
    """One outlet or gauge."""

    name: str  # as written; or the row's number from 1, if no field names the rows
    point: _Point | None  # in the system asked for; None if the row has no usable coordinates
    values: Mapping[str, float]  # the filled cells of `COLUMNS`, whose ranges are not checked
    idf: Path | None
    is_regulated: bool
    fault: str | None  # why the row cannot be used


@dataclass(frozen=True)
class Places:
    """The rows of a layer or table, in its order."""

    rows: list[Place]
    columns: frozenset[str]  # those of `COLUMNS`, "idf" and "regulated" that the file has
    is_named: bool


def place_columns(source: MapFile) -> frozenset[str]:
    """The `columns` that `read_places` would find, with no need of a coordinate system and with no notes."""
    with notes.discard(because="the file will be read again"), notes.about(source.file.name):
        table, _ = _read_fields(source, None)
        return frozenset(_known_columns(table))


def listed_idf_files(source: MapFile) -> list[Path]:
    """The IDF tables that the rows name and that exist, found as quietly as `place_columns`."""
    with notes.discard(because="the file will be read again"), notes.about(source.file.name):
        table, _ = _read_fields(source, None)
        column = _known_columns(table).get("idf")
        return [] if column is None else list(_idf_files(column, source.file.parent, {}).values())


def read_places(source: MapFile, name_field: str | None, crs: pyproj.CRS | None) -> Places:
    """The rows of a layer of points or of a table. A bad row gets a `fault`, and does not stop the others.

    If `crs` is None, points are longitude and latitude in WGS 84, and a table need have no coordinates.
    """
    with notes.about(source.file.name):
        table, layer = _read_fields(source, name_field)
        known = _known_columns(table)
        name_column = _name_column(table, name_field)
        faults: _Faults = {}
        if layer is None:
            coordinates = _coordinate_columns(table, crs)
            points = _table_points(table, coordinates, source, crs, faults)
        else:
            coordinates = ()
            points = _layer_points(layer, source, crs, faults)
        used = [name_column, *coordinates, *known.values()]
        _note_unused([column for column in table.columns if column not in used], known)
        numbers = {name: _descriptor(table, name, known[name], faults) for name in COLUMNS if name in known}
        idf_files = _idf_files(known["idf"], source.file.parent, faults) if "idf" in known else {}
        regulated_rows = _regulated_rows(known["regulated"], faults) if "regulated" in known else set()
    names = list(name_column) if name_column else [str(row + 1) for row in range(len(points))]
    rows = []
    for row, (name, point) in enumerate(zip(names, points, strict=True)):
        values = {key: float(cells[row]) for key, cells in numbers.items() if np.isfinite(cells[row])}
        rows.append(Place(name, point, values, idf_files.get(row), row in regulated_rows, faults.get(row)))
    return Places(rows, frozenset(known), is_named=name_column is not None)


def _read_fields(source: MapFile, name_field: str | None) -> tuple[Table, gpd.GeoDataFrame | None]:
    """A file's columns or fields as text; and if it is a layer, its points, with each part of a multiple one apart."""

    def is_header(cell: str) -> bool:
        """Whether a cell is the header of a column that is read."""
        is_coordinate = re.search(rf"\b(?:{vectors.X_WORDS}|{vectors.Y_WORDS})\b", normalise_name(cell))
        return bool(is_coordinate or _known_as(cell)) or cell.casefold() in (*_NAME_FIELDS, name_field)

    if vectors.is_table(source.file):
        return read_named_table(TableFile(file=source.file, sheet=source.layer), is_header), None
    layer = vectors.read_layer(source, "Point").explode(ignore_index=True)
    columns = [_field_as_column(layer, field) for field in vectors.field_names(layer)]
    return Table(columns, TableFile(file=source.file)), layer


def _field_as_column(layer: gpd.GeoDataFrame, field: str) -> Column:
    """A layer's field as text, in which a whole number has no decimals even if it is stored as a real one."""
    cells = vectors.field_texts(layer[[field, layer.geometry.name]], field, field)
    if pd.api.types.is_float_dtype(layer[field]):
        cells = [cell.removesuffix(".0") for cell in cells]
        if _known_as(field):  # the dot of 1.234 could be a thousands separator
            cells = [re.sub(r"\.\d{3}$", r"\g<0>0", cell) for cell in cells]
    block = "\n".join(cell.replace("\n", " ") for cell in cells)
    return Column(field, [block], np.arange(1, len(layer) + 1))


def _letters(header: str) -> str:
    """A header's letters and digits alone, in lower case. A percent sign is spelt out, as it changes the unit."""
    return normalise_name(header.replace("%", " percent")).replace(" ", "")


def _spellings(name: str) -> tuple[str, ...]:
    """The `_letters` that stand for a known column: whole, cut by a shapefile, or with the unit said twice."""
    last_word = name.rpartition("_")[2]
    return _letters(name), _letters(name[:_SHAPEFILE_LETTERS]), _letters(name + last_word)


_NAME_BY_SPELLING = {spelling: name for name in _KNOWN_COLUMNS for spelling in _spellings(name)}


def _known_as(header: str) -> str | None:
    """The known column that a header stands for, if any."""
    return _NAME_BY_SPELLING.get(_letters(header))


def _known_columns(table: Table) -> dict[str, Column]:
    """The known columns that a table has, by their standard names. None may come twice."""
    known: dict[str, Column] = {}
    for column in table.columns:
        name = _known_as(column.name)
        if name in known:
            raise InputError(f"it has two columns for `{name}` ('{known[name].name}' and '{column.name}'). Remove one.")
        if name:
            known[name] = column
    return known


def _name_column(table: Table, name_field: str | None) -> Column | None:
    """The column that the user names, or else the first of the usual ones that the table has."""
    if name_field:
        return table.column(name_field, "--name-field")
    for name in _NAME_FIELDS:
        found = [column for column in table.columns if column.name.casefold() == name]
        if len(found) > 1:
            raise InputError(f"it has {len(found)} columns called '{name}'. Rename all but one.")
        if found:
            return found[0]
    return None


def _note_unused(unused: list[Column], known: Mapping[str, Column]) -> None:
    """List the columns that are not read: as a warning, if one may have been meant for a known one that is absent."""
    if not unused:
        return
    headers = [column.name or "(no header)" for column in unused]
    meant = {header: _meant_for(header) for header in headers}
    slips = [f"'{header}' for `{name}`" for header, name in meant.items() if name and name not in known]
    text = f"These columns were not used: {format_list(headers, _MOST_LISTED_COLUMNS)}."
    if slips:
        text += f" If you meant {format_list(slips)}, give the column that name, and convert it to that unit or scale."
    notes.report("columns-unused", text, is_warning=bool(slips))


def _meant_for(header: str) -> str | None:
    """The known column that an unknown header resembles, in its spelling or its meaning."""
    letters = _letters(header)
    if nearest := get_close_matches(letters, _NAME_BY_SPELLING, n=1, cutoff=_MISSPELLING_LIKENESS):
        return _NAME_BY_SPELLING[nearest[0]]
    forms = (normalise_name(header), name_without_unit(header))
    return next(
        (name for name, words in _SLIPS.items() for form in forms if re.search(rf"\b(?:{words})\b", form)), None
    )


def _blame(faults: _Faults, column: Column, bad: Flags, problem: str) -> None:
    """Give each bad cell's row a fault that quotes the cell and goes on with `problem`, unless it has one already."""
    for row, cell in enumerate(column):
        if bad[row]:
            faults.setdefault(row, f"column '{column.name}': '{cell}' {problem}")


def _numbers(table: Table, column: Column, faults: _Faults) -> Floats:
    """A column's values: NaN where they are missing, and infinite where the cell is at fault."""
    try:
        values = table.numbers_or_infinity(column)
    except InputError:  # nothing shows the decimal mark, and a map's keys cannot give it
        is_plain = np.array([not re.search(r"[.,]\d", cell) for cell in column])
        problem = "may have a decimal mark or a thousands separator. Drop the separator, or add a fourth decimal."
        _blame(faults, column, ~is_plain, problem)
        values = np.full(is_plain.size, np.inf)
        if is_plain.any():
            values[is_plain] = table.numbers_or_infinity(column.take(is_plain))
    _blame(faults, column, np.isinf(values), "is not a number. Correct it, or leave it blank.")
    return values


def _descriptor(table: Table, name: str, column: Column, faults: _Faults) -> Floats:
    """The values of one of `COLUMNS`. An expected area is only a guide, so an unreadable one is no fault of its row."""
    if name != "expected_area_km2":
        return _numbers(table, column, faults)
    cells = np.array(list(column), object)
    area_km2 = _numbers(table, column, {})
    area_km2 = np.where(np.isinf(area_km2), pd.to_numeric(cells, errors="coerce"), area_km2)
    unread = [cell for cell in cells[~np.isfinite(area_km2)] if cell]
    if unread:
        notes.warn(
            "expected-area-unreadable", f"Expected areas that are not numbers were not used: {format_list(unread)}."
        )
    return area_km2


def _idf_files(column: Column, folder: Path, faults: _Faults) -> dict[int, Path]:
    """The file that each row names, by the row's number from 0."""
    files = {}
    for row, cell in enumerate(column):
        if cell.casefold() in MISSING_WORDS:
            continue
        try:
            files[row] = _idf_file(cell, folder)
        except ValueError as error:
            faults.setdefault(row, f"column '{column.name}': {error}")
    return files


def _idf_file(cell: str, folder: Path) -> Path:
    """The file that a cell names, or a `ValueError` that says why it cannot be used."""
    try:
        file = find_file(cell, folder, "the file that lists them")
    except (OSError, RuntimeError):  # a name that is too long, a closed folder, or "~" before an unknown user
        raise ValueError(f"'{cell}' cannot be opened. Check the path and its rights.") from None
    if file.is_dir():
        raise ValueError(f"'{cell}' is a folder. Name the file.")
    return file


def _regulated_rows(column: Column, faults: _Faults) -> set[int]:
    """The numbers from 0 of the rows that say yes."""
    answers = [_IS_REGULATED.get(re.sub(r"(?<=\d)[.,]0+$", "", cell.casefold())) for cell in column]
    is_unread = np.array([answer is None for answer in answers])
    _blame(faults, column, is_unread, "is neither yes nor no. Write one of them, or leave it blank.")
    return {row for row, answer in enumerate(answers) if answer}


def _coordinate_columns(table: Table, crs: pyproj.CRS | None) -> tuple[Column, ...]:
    """A table's columns of x and y; or none, if it has neither and describes catchments that need no map."""
    has_any = vectors.headed_as(table, vectors.X_WORDS) or vectors.headed_as(table, vectors.Y_WORDS)
    if crs or has_any:
        return vectors.coordinate_columns(table)
    if not table.has_header:
        raise InputError(f"it has no header. Name its columns in a first row, as name, {format_list(COLUMNS, 2)}.")
    return ()


def _table_points(
    table: Table, coordinates: tuple[Column, ...], source: MapFile, crs: pyproj.CRS | None, faults: _Faults
) -> list[_Point | None]:
    """The point of each row of a table."""
    if not coordinates:
        return [None] * table.columns[0].lines.size
    x_column, y_column = coordinates
    own = vectors.table_crs(y_column, source, crs)
    x = _numbers(table, x_column, faults)
    y = _numbers(table, y_column, faults)
    _blame(faults, x_column, np.isnan(x) & ~np.isnan(y), f"gives no value, though '{y_column.name}' does. Fill it in.")
    _blame(faults, y_column, np.isnan(y) & ~np.isnan(x), f"gives no value, though '{x_column.name}' does. Fill it in.")
    headers = f"column '{x_column.name}'", f"column '{y_column.name}'"
    return _converted(x, y, headers, own, crs, faults)


def _layer_points(
    layer: gpd.GeoDataFrame, source: MapFile, crs: pyproj.CRS | None, faults: _Faults
) -> list[_Point | None]:
    """The point of each feature of a layer."""
    own = settle_crs(layer.crs, source.crs, crs)
    x = layer.geometry.x.to_numpy()
    y = layer.geometry.y.to_numpy()
    return _converted(x, y, ("its x", "its y"), own, crs, faults)


def _converted(
    x: Floats, y: Floats, labels: tuple[str, str], own: pyproj.CRS, crs: pyproj.CRS | None, faults: _Faults
) -> list[_Point | None]:
    """Points in the system `own`, converted to `crs` or to WGS 84. `labels` name x and y in a fault."""
    is_usable = np.isfinite(x) & np.isfinite(y)
    if own.is_geographic:
        limits = ((y, labels[1], "latitude", _GREATEST_LATITUDE), (x, labels[0], "longitude", _GREATEST_LONGITUDE))
        for degrees, label, kind, greatest in limits:
            is_beyond = is_usable & (np.abs(degrees) > greatest)
            for row in np.flatnonzero(is_beyond).tolist():
                remedy = "Give decimal degrees, and check that the two are not swapped."
                faults.setdefault(row, f"{label}: {degrees[row]:.10g} is not a {kind}. {remedy}")
            is_usable &= ~is_beyond
    rows = np.flatnonzero(is_usable)
    target = crs or pyproj.CRS(WGS84_EPSG)
    frame = vectors.convert_features(gpd.GeoDataFrame(geometry=gpd.points_from_xy(x[rows], y[rows])), own, target)
    points: list[_Point | None] = [None] * x.size
    for row, point in zip(rows.tolist(), frame.geometry, strict=True):
        if np.isfinite([point.x, point.y]).all():
            points[row] = point.x, point.y
        else:
            position = f"({x[row]:.10g}, {y[row]:.10g})"
            faults.setdefault(row, f"{' and '.join(labels)}: {position} has no place in {target.name}. Correct it.")
    return points
