"""A user's own table of curve numbers and roughness by land-cover class."""

from difflib import get_close_matches

import numpy as np

from hydrosuite import notes
from hydrosuite.arrays import Flags, Floats
from hydrosuite.catchment.land_cover import LAKE, TOWN, Legend, class_key
from hydrosuite.catchment.surface import MAX_CURVE_NUMBER, STRICKLER_RANGE
from hydrosuite.errors import InputError, format_list
from hydrosuite.io.keys import TableFile
from hydrosuite.io.tables.column import Column, normalise_name
from hydrosuite.io.tables.table import Table, read_table

_SOIL_GROUPS = "abcd"
_LEAST_MANNING_N = 1e-9  # so that an n of zero is refused as out of range, and not divided by
_MISSPELT_LIKENESS = 0.75  # this project's choice: three letters in four


def read_legend(source: TableFile) -> Legend:
    """A legend from the columns `code`, `cn_a` to `cn_d` (or one `cn`).

    It may also have `strickler` or `manning_n`, and `kind`.
    """
    with notes.about(source.file.name):
        table = read_table(source)
        codes = _first_named(table, "code", "class code", "value", "id", "class") or table.columns[0]
        keys = [class_key(code) for code in codes]
        is_repeat = np.array([key in keys[:row] for row, key in enumerate(keys)])
        codes.refuse(is_repeat, "is listed twice. Remove one row.")
        curve_number = _curve_numbers(table)
        strickler = _strickler(table)
        is_lake, is_town = _lakes_and_towns(table, codes)
        return Legend(source.file.name, tuple(codes), curve_number, strickler, is_lake=is_lake, is_town=is_town)


def _first_named(table: Table, *names: str) -> Column | None:
    """The column with the first of some lower-case names that the table has, whatever its case, blanks and signs."""
    by_name = {normalise_name(column.name).replace(" ", ""): column for column in table.columns}
    for name in names:
        if column := by_name.get(name.replace(" ", "")):
            return column
    return None


def _curve_numbers(table: Table) -> Floats:
    """Curve numbers as (class, hydrologic soil group A to D). A table with a single column gives it to every group."""
    found = [_first_named(table, f"cn {g}", g, f"curve number {g}", f"hsg {g}") for g in _SOIL_GROUPS]
    if not any(found):
        found = [_first_named(table, "cn", "curve number")] * len(_SOIL_GROUPS)
    columns = [column for column in found if column]
    if len(columns) < len(_SOIL_GROUPS):
        raise InputError(f"it needs the columns code, cn_a, cn_b, cn_c and cn_d, and has {format_list(table.names)}.")
    by_group = [table.complete_numbers(column) for column in columns]
    for column, values in zip(columns, by_group, strict=True):
        column.refuse((values <= 0) | (values > MAX_CURVE_NUMBER), "is not a curve number. Give above 0, up to 100.")
    return np.column_stack(by_group)


def _strickler(table: Table) -> Floats | None:
    """Each class's Strickler coefficient in m^(1/3)/s, as given or as one over Manning's n; None without either."""
    if column := _first_named(table, "strickler", "strickler k", "k"):
        values = table.complete_numbers(column)
    elif column := _first_named(table, "manning n", "manning", "manning s n", "n"):
        values = 1 / np.maximum(table.complete_numbers(column), _LEAST_MANNING_N)
    else:
        return None
    low, high = STRICKLER_RANGE
    column.refuse((values < low) | (values > high), f"is out of range: Strickler's k = 1 / n is {low:g} to {high:g}.")
    return values


def _lakes_and_towns(table: Table, codes: Column) -> tuple[Flags, Flags] | tuple[None, None]:
    """Which classes the column `kind` marks as lakes, and which as towns; None for both without such a column.

    A table may have a column of that name for its own ends, so one with other words is left unused. It is refused only
    if it does mark lakes or towns, and all its other words are misspellings of those two.
    """
    column = _first_named(table, "kind")
    if column is None or column is codes:
        return None, None
    words = np.array([cell.casefold() for cell in column])
    is_lake = words == LAKE
    is_town = words == TOWN
    is_unknown = ~is_lake & ~is_town & (words != "")
    if not is_unknown.any():
        return is_lake, is_town
    are_misspelt = all(get_close_matches(word, (LAKE, TOWN), cutoff=_MISSPELT_LIKENESS) for word in words[is_unknown])
    if are_misspelt and (is_lake | is_town).any():
        column.refuse(is_unknown, f"is not a kind of land. Write {LAKE} or {TOWN}, or leave it blank.")
    notes.warn(
        "legend-kind-unused",
        f"The column '{column.name}' has other words than {LAKE} and {TOWN}, such as '{words[is_unknown][0]}', so it "
        "was not used. To mark lakes and towns, leave it blank for every other class.",
    )
    return None, None
