"""The one reader under every series, lookup and reservoir table."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from hydrosuite import notes
from hydrosuite.arrays import Flags, Floats
from hydrosuite.errors import InputError, format_list, suggest
from hydrosuite.io.keys import TableFile
from hydrosuite.io.tables.column import Column, name_without_unit, normalise_name
from hydrosuite.io.tables.header import Header, find_header, find_named_header
from hydrosuite.io.tables.numbers import NumberReader, evident_decimal_mark
from hydrosuite.io.tables.rows import BLANKS, SAMPLE_ROWS, Row, is_value, text_rows
from hydrosuite.io.tables.text import is_workbook, read_text
from hydrosuite.io.tables.workbook import sheet_rows

MAX_ROWS = 50_000_000  # this project's limit, so that memory does not run out: 95 years at one row a minute
_BLOCK_ROWS = 200  # more would set off the garbage collector, which triples the time
_FOOTER_ROWS = 10  # this project's choice: a closing run of this many rows with no key is damage, and no footer
_SUMMARY_LABEL = re.compile(r"(?:(?:grand )?totals?|sum|mean|average|count|min|max|minimum|maximum)\W*", re.IGNORECASE)
_MARK_BEFORE_DIGIT = re.compile(r"[.,]\d")


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns of equal length.

    Parameters
    ----------
    columns
        From left to right.
    source
        The file's keys, which may settle the decimal mark and add marks of missing values.
    delimiter
        What separated the cells; empty in a workbook or an agency's format.
    """

    columns: list[Column]
    source: TableFile
    delimiter: str = ""

    @property
    def names(self) -> list[str]:
        """The headers, or the numbers from 1 of columns that have none."""
        return [column.name or str(number) for number, column in enumerate(self.columns, 1)]

    @property
    def has_header(self) -> bool:
        """Whether any column has a name."""
        return any(column.name for column in self.columns)

    def column(self, name: str, key: str = "column") -> Column:
        """The column with one of `names`: as written, else once normalised, else without its unit too.

        `key` is the study key that gave the name, for the message if there is no such column.
        """
        for simplify in (str, normalise_name, name_without_unit):
            wanted = simplify(name)
            found = [column for column, own in zip(self.columns, self.names, strict=True) if simplify(own) == wanted]
            if len(found) > 1:
                raise InputError(f"it has {len(found)} columns called '{name}'. Rename all but one.")
            if found:
                return found[0]
        raise InputError(f"it has no column '{name}' (`{key}`). {suggest(name, self.names)}")

    def matching(self, pattern: str, among: Iterable[Column] | None = None) -> list[Column]:
        """The columns, of all or of some, whose normalised name has a whole word that matches a regular expression."""
        columns = self.columns if among is None else among
        return [column for column in columns if re.search(rf"\b(?:{pattern})\b", normalise_name(column.name))]

    def numeric(self, among: list[Column] | None = None) -> list[Column]:
        """The columns, of all or of some, that hold mostly numbers."""
        columns = self.columns if among is None else among
        return [column for column in columns if column.is_numeric]

    def pick(self, name: str | None, key: str, pattern: str, among: list[Column] | None = None) -> Column:
        """The column called `name`; else the only numeric one that matches `pattern`; else the only numeric one.

        `key` is the study key that names the column, for messages. `among` narrows the search when there is no name.
        """
        numeric = self.numeric(among)
        if self.delimiter == BLANKS and len(numeric) > 1:
            _refuse_short_rows(numeric[0], numeric[-1])
        if name is not None:
            return self.column(name, key)
        for candidates in (self.matching(pattern, numeric), numeric):
            if len(candidates) == 1:
                return candidates[0]
        if not numeric:
            raise InputError(
                f"it has no column of values among {format_list(self.names)}. Check the file, or set `{key}`."
            )
        names = [self.names[self.columns.index(column)] for column in numeric]
        raise InputError(f"it has several columns of numbers ({format_list(names)}). Choose one with `{key}`.")

    def numbers(self, column: Column, word_values: dict[str, float] | None = None) -> Floats:
        """A column's values, NaN where they are missing. `word_values` gives lower-case words that stand for one."""
        values = self.numbers_or_infinity(column, word_values)
        column.refuse(np.isinf(values), "is not a number. Correct it, or list it under `missing`.")
        return values

    def numbers_or_infinity(self, column: Column, word_values: dict[str, float] | None = None) -> Floats:
        """As `numbers`, but infinite where a cell is unreadable, for a table in which one row may fail alone."""
        decimal = self.source.decimal or self._decimal_mark(column)
        reader = NumberReader(decimal, self.source.missing, word_values or {})
        values = column.convert(reader.read)
        if reader.marks_seen:
            marks = format_list(sorted(reader.marks_seen))
            notes.assume("missing-value-marks", f"In '{column.name}', {marks} was read as a missing value.")
        return values

    def complete_numbers(self, column: Column) -> Floats:
        """A column's values, none of which may be missing."""
        values = self.numbers(column)
        column.refuse(np.isnan(values), "is empty or marks a missing value. Fill it in, or remove the row.")
        return values

    def take(self, kept: Flags) -> "Table":
        """The table with only the rows that are flagged."""
        return replace(self, columns=[column.take(kept) for column in self.columns])

    def _decimal_mark(self, column: Column) -> str:
        """A column's decimal mark, settled from its own numbers, else from the other columns, else by the delimiter.

        Semicolons go with decimal commas, and other delimiters with decimal points. A column of numbers such as 1,234
        that goes against this is refused, since a wrong guess is a factor of a thousand.
        """
        has_comma = column.contains(",")
        if not (has_comma or column.contains(".")):
            return "."
        all_numeric_blocks = (block for other in self.columns if other.is_numeric for block in other.blocks)
        if mark := evident_decimal_mark(column.blocks) or evident_decimal_mark(all_numeric_blocks):
            return mark
        usual_mark = "," if self.delimiter == ";" else "."
        seen_mark = "," if has_comma else "."
        if seen_mark == usual_mark:
            return seen_mark
        row = next((row for row, cell in enumerate(column) if _MARK_BEFORE_DIGIT.search(cell)), None)
        if row is None:  # the signs are in words, such as "n.a."
            return usual_mark
        raise column.fault(row, 'may have a decimal mark or a thousands separator. Set `decimal` to "." or ",".')


def _refuse_short_rows(first: Column, last: Column) -> None:
    """Refuse a row of blank-separated text that has a value in the first numeric column, but none in the last.

    Between blanks an empty cell cannot be seen, so the later values have slid into its place.
    """
    is_short = np.fromiter((bool(left) and not right for left, right in zip(first, last, strict=True)), bool)
    if is_short.any():
        raise InputError(
            f"line {first.lines[is_short.argmax()]} has fewer values than there are columns, and blanks do not show "
            "which is missing. Write NA in its place, or save the file as CSV."
        )


def read_table(source: TableFile) -> Table:
    """Read CSV, text columns or a workbook, as people save them."""
    rows, delimiter = table_rows(source)
    return replace(table_from_rows(rows, source), delimiter=delimiter)


def read_named_table(source: TableFile, is_name: Callable[[str], bool]) -> Table:
    """Read a table whose columns go by their names, and in which any row may have blanks or text in any column.

    `is_name` knows some of the headers. `read_table` would take such a row for the header at the top of the table, and
    for a footer at its end.
    """
    rows, delimiter = table_rows(source)
    sample = list(islice(rows, SAMPLE_ROWS))
    header = find_named_header(sample, is_name)
    table = Table(_gather_columns(header, sample, rows), source, delimiter)
    table = _without_closing_remarks(table, min(header.key_column, len(table.columns) - 1))
    table = _selected(_without_subheadings(table))
    numeric = table.numeric()
    if delimiter == BLANKS and len(numeric) > 1:
        _refuse_short_rows(numeric[0], numeric[-1])
    return table


def table_rows(source: TableFile) -> tuple[Iterator[Row], str]:
    """A file's rows, and their delimiter, which is empty for a workbook."""
    if is_workbook(source.file):
        return sheet_rows(source.file, source.sheet), ""
    text = read_text(source.file, source.encoding)
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"it has more than {MAX_ROWS:,} rows. Use a coarser step, or leave out the dry rows.")
    return text_rows(text)


def table_from_rows(rows: Iterator[Row], source: TableFile, key_column: int | None = None) -> Table:
    """The table in some rows, below any titles and above any footer, and filtered by the key `where`.

    `key_column` counts from 0 to a column that has a value in every row of data. By default it is found from the rows.
    """
    sample = list(islice(rows, SAMPLE_ROWS))
    header = find_header(sample, key_column)
    table = Table(_gather_columns(header, sample, rows), source)
    key = table.columns[min(header.key_column, len(table.columns) - 1)]
    return _selected(_without_footer(table, key))


def table_below_header(rows: list[Row], source: TableFile) -> Table:
    """The table in some rows, of which the first is known to be the header and all the others data."""
    _, names = rows[0]
    header = Header([name.strip() for name in names], first_data_row=1, key_column=0)
    return _selected(Table(_gather_columns(header, rows, []), source))


def _gather_columns(header: Header, sample: list[Row], later_rows: Iterable[Row]) -> list[Column]:
    """Transpose the rows of data into columns, a block at a time. `sample` is the rows that `header` counts in.

    Rows that repeat one of the two above the data are dropped: they are the names and units of a file that was
    joined on.
    """
    first = header.first_data_row
    width = len(header.names)
    header_rows = [cells for _, cells in sample[max(first - 2, 0) : first]]
    data_rows = (row for row in chain(sample[first:], later_rows) if row[1] not in header_rows)
    blocks: list[list[str]] = []  # by block, then by column
    line_blocks = []
    while block := list(islice(data_rows, _BLOCK_ROWS)):
        line_blocks.append(np.array([line for line, _ in block], np.int32))
        even_rows = [cells if len(cells) == width else _fit_to_width(line, cells, width) for line, cells in block]
        blocks.append([_one_per_line(cells) for cells in zip(*even_rows, strict=True)])
    lines = np.concatenate(line_blocks)
    by_column = zip(*blocks, strict=True)
    return [Column(name, list(own_blocks), lines) for name, own_blocks in zip(header.names, by_column, strict=True)]


def _one_per_line(cells: tuple[str, ...]) -> str:
    """Trimmed cells joined by line feeds, as a block of a `Column`. A line break inside a cell becomes a blank."""
    block = "\n".join(map(str.strip, cells))
    if block.count("\n") < len(cells):
        return block
    return "\n".join(" ".join(cell.split()) for cell in cells)


def _fit_to_width(line: int, cells: list[str], width: int) -> list[str]:
    """A row with the wrong count of cells, padded or cut to the header's. A row of data may lose only empty cells."""
    if len(cells) == 1:
        words = cells[0].split()
        if len(words) == width and all(map(is_value, words)):
            return words  # blanks typed in place of the delimiter
    if "".join(cells[width:]).strip() and any(map(is_value, cells)):
        raise InputError(
            f"line {line} has {len(cells)} cells, but the header has {width}. Name every column; and if numbers "
            "have decimal commas, separate the columns with semicolons."
        )
    return (cells + [""] * width)[:width]


def _without_footer(table: Table, key: Column) -> Table:
    """The table without closing rows such as "Total" or "Source", which have no value in the key column."""
    last_cells = "\n".join(key.blocks[-2:]).split("\n")[-_FOOTER_ROWS:]  # the last block alone may be too short
    footer_count = next((count for count, cell in enumerate(reversed(last_cells)) if is_value(cell)), 0)
    return _without_last_rows(table, footer_count)


def _without_subheadings(table: Table) -> Table:
    """The table without opening rows that have one cell of text and nothing else, and a warning if there are any."""
    filled_rows = ([cell for cell in cells if cell] for cells in zip(*table.columns, strict=True))
    count = next((row for row, cells in enumerate(filled_rows) if len(cells) > 1 or any(map(is_value, cells))), 0)
    if not count:
        return table
    lines = table.columns[0].lines
    notes.warn("table-subheading-left-out", f"Line(s) {format_list(lines[:count])} hold no data, and were left out.")
    return table.take(np.arange(lines.size) >= count)


def _without_closing_remarks(table: Table, key_column: int) -> Table:
    """The table without closing rows that hold no value, or that are labelled as a total or the like."""

    def is_data(cells: tuple[str, ...]) -> bool:
        """Whether a row is one of the table's own."""
        label, *others = [cell for cell in cells if cell] or [""]
        if is_value(cells[key_column]):
            return label.casefold() != "total"  # beside a key, "Max" may well be a name
        return any(map(is_value, others)) and not _SUMMARY_LABEL.fullmatch(label)

    last_cells = ["\n".join(column.blocks[-2:]).split("\n")[-_FOOTER_ROWS:] for column in table.columns]
    last_rows = list(zip(*last_cells, strict=True))
    footer_count = next((count for count, cells in enumerate(reversed(last_rows)) if is_data(cells)), 0)
    return _without_last_rows(table, footer_count)


def _without_last_rows(table: Table, footer_count: int) -> Table:
    """The table without a footer of so many rows, and a warning if there is one."""
    if not footer_count:
        return table
    lines = table.columns[0].lines
    notes.warn(
        "table-footer-left-out",
        f"The last {footer_count} row(s), from line {lines[-footer_count]}, are not data and were left out.",
    )
    return table.take(np.arange(lines.size) < lines.size - footer_count)


def _selected(table: Table) -> Table:
    """The table without columns that have neither name nor cells, and with only the rows that `where` chooses.

    Cells match whatever their case and leading zeros, which a spreadsheet strips from station numbers.
    """
    table = replace(table, columns=[column for column in table.columns if column.name or column.sample])
    for name, wanted in (table.source.where or {}).items():
        column = table.column(name, "where")
        plain_wanted = wanted.strip().casefold().lstrip("0")
        matches = {cell for cell in set(column) if cell.casefold().lstrip("0") == plain_wanted}
        if not matches:
            raise InputError(f"no row has '{wanted}' in '{name}' (`where`). {suggest(wanted, dict.fromkeys(column))}")
        table = table.take(np.fromiter((cell in matches for cell in column), bool))
    return table
