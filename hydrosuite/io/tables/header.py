"""Finding a table's header and its first row of data, among titles, station details and rows of units.

A row of data is known by its key column, which holds a value in every such row: usually the date. Rows and columns are
counted from 0 within the sample. The thresholds here are this project's choices.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from hydrosuite.errors import InputError
from hydrosuite.io.measures import is_unit
from hydrosuite.io.tables.rows import Row, is_value

_MOST_DETAIL_ROWS = 40  # how far below a first stray value the header is looked for: a page of station details
_UNIT_CELL = re.compile(
    r"[(\[].*[)\]]"  # anything in brackets
    r"|\d+[sdn]"  # a width and type in a USGS file
    r"|-*"  # nothing, or a rule
    r"|[ymdhs:/.\- ]+"  # the format of a date
    r"|(?:mm|cm|m|in|inch(?:es)?|ft|l|cfs|cms|min|hr?|hours?|m[3³]|hm[3³]|ac(?:re)?-?ft|years?|utc|gmt|ts|units?)"
    r"(?:/\w+)?",
    re.IGNORECASE,
)
_IN_BRACKETS = re.compile(r"[(\[].*[)\]]")
_TIME_OF_DAY = re.compile(r"\d{1,2}:\d\d")


@dataclass(frozen=True)
class Header:
    """The names of a table's columns, and where its data are."""

    names: list[str]  # empty strings if the file has no header
    first_data_row: int
    key_column: int


@dataclass(frozen=True)
class _Sample:
    """The first rows of a file, with what is known of each."""

    rows: list[list[str]]
    value_columns: list[list[int]]  # for each row, the columns that hold a number or a date
    key_column: int
    width: int  # the commonest count of cells in the rows that have a key

    def has_key(self, row: int) -> bool:
        """Whether a row has a value in the key column, as data do."""
        return self.key_column in self.value_columns[row]

    def is_sparse(self, row: int) -> bool:
        """Whether a row fills fewer than two cells, as a title does. In a table of one column, one is enough."""
        return sum(map(bool, self.rows[row])) < min(2, self.width)

    def may_be_names(self, row: int) -> bool:
        """Whether a row could name the columns: it has no key, is no title, and spans at least half of the table."""
        return not self.has_key(row) and not self.is_sparse(row) and len(self.rows[row]) >= (self.width + 1) // 2

    def is_all_names(self, row: int) -> bool:
        """Whether a row could name the columns, and holds no value at all."""
        return self.may_be_names(row) and not self.value_columns[row]


def find_header(first_rows: list[Row], key_column: int | None = None) -> Header:
    """The header of the table that starts in some rows. The key column is found if it is not given or has no values."""
    sample = _classify(first_rows, key_column)
    first = _first_data_row(sample)
    return Header(_column_names(sample, first), first, sample.key_column)


def find_named_header(first_rows: list[Row], is_name: Callable[[str], bool]) -> Header:
    """The header of a table whose first rows of data may have blanks or text in any column, even the key's.

    It is the row above the data with most cells that `is_name` knows. Only rows of units lie between it and the data.
    """
    sample = _classify(first_rows, None)
    first = _first_data_row(sample)
    name_counts = {row: sum(map(is_name, sample.rows[row])) for row in reversed(range(first))}
    if any(name_counts.values()):
        header = max(name_counts, key=name_counts.__getitem__)
        below = range(header + 1, first)
        first = next((row for row in below if not _is_units(sample.rows[row], sample.key_column)), first)
    return Header(_column_names(sample, first), first, sample.key_column)


def _first_data_row(sample: _Sample) -> int:
    """The first row that has a key and is no title, or any damaged rows right above it."""
    first = next(row for row in range(len(sample.rows)) if sample.has_key(row))
    first = _skip_values_in_titles(sample, first)
    return _include_damaged_rows(sample, first)


def _classify(first_rows: list[Row], key_column: int | None) -> _Sample:
    """Find the values in each row, the key column and the table's width.

    The key column is the one that most often holds a row's first value. That is judged from the later half of the rows,
    which is below any titles, or from all if that half has no values.
    """
    rows = [[" ".join(cell.split()) for cell in cells] for _, cells in first_rows]
    value_columns = [[column for column, cell in enumerate(cells) if is_value(cell)] for cells in rows]
    later_half = value_columns[len(rows) // 2 :]
    judged = later_half if any(later_half) else value_columns
    first_values = [columns[0] for columns in judged if columns]
    if not first_values:
        raise InputError("it has no rows of numbers. Check that it is the right file and sheet.")
    if key_column is None or not any(key_column in columns for columns in value_columns):
        key_column = _commonest(first_values)
    widths = [len(cells) for cells, columns in zip(rows, value_columns, strict=True) if key_column in columns]
    return _Sample(rows, value_columns, key_column, _commonest(widths))


def _commonest(counts: list[int]) -> int:
    """The mode of some integers; the first to appear, if several tie."""
    return Counter(counts).most_common(1)[0][0]


def _skip_values_in_titles(sample: _Sample, first: int) -> int:
    """The first row of data, moved down if row `first` is only a title or station detail that holds a date or number.

    That is so if a row of names follows with data right below it, and no row with a key above that has the shape of
    data. A row of names that repeats an earlier one is no sign: it comes from joining two files.
    """
    end = min(len(sample.rows) - 1, first + _MOST_DETAIL_ROWS)
    header = next((row for row in range(first + 1, end) if sample.is_all_names(row)), None)
    if header is None or not sample.has_key(header + 1) or sample.rows[header] in sample.rows[:header]:
        return first
    strays = [row for row in range(first, header) if sample.has_key(row)]
    if all(sample.is_sparse(row) or len(sample.rows[row]) != sample.width for row in strays):
        return header + 1
    return first


def _include_damaged_rows(sample: _Sample, first: int) -> int:
    """The first row of data, moved up to just below the header if the rows between are data with a damaged key.

    They are if each has at least half as many values as row `first` has beside its key, and at least one. They will
    then be refused by line, where otherwise they would be dropped in silence.
    """
    headers = [row for row in range(first) if sample.is_all_names(row) and len(sample.rows[row]) >= sample.width]
    if not headers:
        return first
    below_header = headers[-1] + 1
    usual_count = max(len(sample.value_columns[first]) - 1, 1)
    if all(2 * len(sample.value_columns[row]) >= usual_count for row in range(below_header, first)):
        return below_header
    return first


def _column_names(sample: _Sample, first: int) -> list[str]:
    """The names in the last row of names above the data, which start at row `first`.

    If one of the two rows above the data gives units, the names come from above it and take the form "name (unit)".
    """
    rows = sample.rows
    name_rows = [row for row in range(first) if sample.may_be_names(row)]
    if not name_rows:
        return [""] * max(len(cells) for cells in rows[first:])
    names = rows[name_rows[-1]]
    for row in (first - 1, first - 2):
        above = [name_row for name_row in name_rows if name_row < row]
        if not above:
            break
        if _is_units(rows[row], sample.key_column):
            units = [cell.strip("()[]-") for cell in rows[row]] + [""] * sample.width
            names = [f"{name} ({unit})" if unit else name for name, unit in zip(rows[above[-1]], units, strict=False)]
            break
        # Only a logger's row such as ",,Tot" or "Type,INST-VAL" may stand between the units and the data.
        key_cell = rows[row][sample.key_column] if sample.key_column < len(rows[row]) else ""
        if key_cell.lower() not in ("", "type"):
            break
    return _aligned(names, rows[first])


def _is_units(cells: list[str], key_column: int) -> bool:
    """Whether a row gives units: every cell looks like one, or the key column's does and some cell is a known unit."""
    if all(map(_UNIT_CELL.fullmatch, cells)):
        return True
    key_is_unit = len(cells) > key_column and _UNIT_CELL.fullmatch(cells[key_column]) is not None
    return key_is_unit and any(map(is_unit, cells))


def _aligned(names: list[str], first_row: list[str]) -> list[str]:
    """The names, matched one to one with the cells of a row of data, where splitting at blanks has upset the count.

    "Rain (mm)" has become two names, which are joined again. A date and time under one name have become two cells, so
    the time gets an empty name.
    """
    aligned: list[str] = []
    for name in names:
        if aligned and len(names) > len(first_row) and _IN_BRACKETS.fullmatch(name):
            aligned[-1] += f" {name}"
        else:
            aligned.append(name)
    time_columns = [column for column, cell in enumerate(first_row) if column > 0 and _TIME_OF_DAY.match(cell)]
    if len(aligned) == len(first_row) - 1 and time_columns:
        aligned.insert(time_columns[0], "")
    return aligned
