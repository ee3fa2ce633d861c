"""The annual peaks of many gauges, from one long table."""

import calendar
import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrosuite import notes
from hydrosuite.errors import InputError, format_list
from hydrosuite.io.keys import PeaksFile
from hydrosuite.io.measures import FLOW_M3S, INTENSITY_MM_H, LENGTH_M, VOLUME_M3
from hydrosuite.io.series.dates import LATEST_YEAR, parse_stamp
from hydrosuite.io.tables.column import Column, name_without_unit
from hydrosuite.io.tables.table import Table, read_named_table

# Patterns for the whole of a normalised header, without any unit in brackets.
_NAME_WORDS = r"name|id|code|label|(?:station|gauge|gage|site)(?: ?(?:name|id|code|no|number))?"
_TIME_WORDS = r"(?:\w+ )*(?:(?:water)?year|yr|wy|(?:peak)?date|datetime|timestamp|dt)(?: \w+)*|time"
_NOT_A_FLOW = r"(?!.*\b(?:stage|level|height|ht|vol\w*|rain\w*|cd|code|flag|quality|rank|unit|tm|time|month|day)s?\b)"
_PEAK_WORDS = _NOT_A_FLOW + r"(?:\w+ )*(?:peak\w*|q|qmax|qp|amax|discharge\w*|(?:stream|max)?flow\w*)(?: \w+)*"

_YEAR = re.compile(r"'?(?P<year>[12]\d{3})(?:[.,]0+|\s*[-/–]\s*(?P<next_year>\d\d|\d{4}))?")  # 1987, or 1987/88
_EPOCH = datetime(1970, 1, 1)
_MONTHS_PER_YEAR = 12
_START_MONTHS = (10, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12)  # the usual water year, the calendar year, and then the rest

# A run of nines may be a true flow or a mark of a missing one. Both limits are this project's choices.
_NINES = re.compile(r"9{3,}(?:\.9+)?")
_OUTLYING_RATIO = 3  # one alone is a mark if it is so many times every other peak
_LIKELY_TWICE = 999  # flows rounded to three figures can repeat this one by chance


@dataclass(frozen=True)
class GaugePeaks:
    """The records of a table's gauges, by name as written. Each gauge is in one of the two mappings."""

    peak_m3s: Mapping[str, pd.Series]  # in time order and indexed by year, without the missing ones
    faults: Mapping[str, str]  # why a record cannot be used, as a clause such as "it has two peaks for 1987"


class _Row(NamedTuple):
    """One row of a gauge's record."""

    line: int
    time: str
    cell: str  # the peak as written
    peak: float  # in the file's unit: NaN if it is missing, and infinite if it is unreadable


class _Calendar(NamedTuple):
    """One way to put dates into years."""

    day_first: bool
    start_month: int


class _RecordError(Exception):
    """Why one gauge's record cannot be used, as a clause."""


def read_gauge_peaks(keys: PeaksFile) -> GaugePeaks:
    """The annual peaks of each gauge in m³/s. A fault in one record does not stop the others.

    Dated peaks are indexed by the year in which their water year ends.
    """
    with notes.about(keys.file.name):
        table = read_named_table(keys, lambda cell: _is_header(cell, keys))
        names, times, peaks = _find_columns(table, keys)
        factor = _m3s_per_unit(keys.unit, peaks.name)
        records = _records(table, names, times, peaks)
        faults = {}
        for name, rows in records.items():
            try:
                _check_peaks(rows, keys.missing)
            except _RecordError as fault:
                faults[name] = str(fault)
        sound = {name: _present(rows) for name, rows in records.items() if name not in faults}
        if count := sum(len(records[name]) - len(rows) for name, rows in sound.items()):
            notes.warn("annual-peaks-missing", f"{count} year(s) have no peak, and were left out.")
        years = _years(sound, faults)
    peak_m3s = {name: _in_time_order(sound[name], years[name], factor) for name in records if name not in faults}
    return GaugePeaks(peak_m3s, {name: faults[name] for name in records if name in faults})


def _is_header(cell: str, keys: PeaksFile) -> bool:
    """Whether a cell is the header of one of the three columns."""
    is_usual = re.fullmatch(f"{_NAME_WORDS}|{_TIME_WORDS}|{_PEAK_WORDS}", name_without_unit(cell))
    return bool(is_usual) or cell in (keys.name_column, keys.time_column, keys.column)


def _find_columns(table: Table, keys: PeaksFile) -> tuple[Column, Column, Column]:
    """The columns of names, times and peaks. One that a key names is no rival for another."""
    wanted = {
        "name_column": ("the gauges' names", "name", _NAME_WORDS),
        "time_column": ("years or dates", "year or date", _TIME_WORDS),
        "column": ("peaks", "peak", _PEAK_WORDS),
    }
    found = {key: table.column(getattr(keys, key), key) for key in keys.given(*wanted)}
    if len(set(found.values())) < len(found):
        raise InputError(f"two of {format_list(f'`{key}`' for key in found)} name the same column. Correct one.")
    for key, (content, usual_header, words) in wanted.items():
        if key in found:
            continue
        free = [column for column in table.columns if column not in found.values()]
        rivals = [column for column in free if re.fullmatch(words, name_without_unit(column.name))]
        if not rivals:
            raise InputError(
                f"it has no column of {content} among {format_list(table.names)}. "
                f"Head one {usual_header}, or set `{key}`."
            )
        if len(rivals) > 1:
            headers = format_list(column.name for column in rivals)
            raise InputError(f"it has several columns that may hold {content} ({headers}). Choose one with `{key}`.")
        found[key] = rivals[0]
    return found["name_column"], found["time_column"], found["column"]


def _m3s_per_unit(unit: str, header: str) -> float:
    """The size of the peaks' unit. Their header may name no other, whether of flow or of another quantity."""
    if not FLOW_M3S.named_in(header):
        for measure in (LENGTH_M, VOLUME_M3, INTENSITY_MM_H):
            if stated := measure.named_in(header):
                raise InputError(
                    f"the header '{header}' says \"{stated}\", which is no unit of flow. Correct it, or set `column`."
                )
    return FLOW_M3S.factor(unit, header)


def _records(table: Table, names: Column, times: Column, peaks: Column) -> dict[str, list[_Row]]:
    """The rows of each gauge, without any that repeat the name, time and peak of an earlier one."""
    values = table.numbers_or_infinity(peaks)
    is_nameless = np.array([not name for name in names])
    names.refuse(is_nameless & ~np.isnan(values), "names no gauge. Give the name in every row that has a peak.")
    records = defaultdict(list)
    seen = set()
    repeated_lines = []
    for name, row in zip(
        _one_spelling(names), map(_Row, peaks.lines.tolist(), times, peaks, values.tolist()), strict=True
    ):
        content = name, row.time, row.peak
        if row.time and content in seen:
            repeated_lines.append(row.line)
        elif name:
            seen.add(content)
            records[name].append(row)
    if repeated_lines:
        notes.assume(
            "peaks-repeated", f"Line(s) {format_list(repeated_lines)} repeat an earlier row, and were left out."
        )
    return records


def _one_spelling(names: Column) -> list[str]:
    """The names, with the commonest spelling for those that look alike, so that an odd blank cannot split a record."""
    by_look: dict[str, str] = {}
    spellings = {}
    for name, _ in Counter(names).most_common():
        look = " ".join(unicodedata.normalize("NFC", name).split())
        spellings[name] = by_look.setdefault(look, name)
    return [spellings[name] for name in names]


def _present(rows: list[_Row]) -> list[_Row]:
    """The rows whose peak is not missing."""
    return [row for row in rows if not math.isnan(row.peak)]


def _check_peaks(rows: list[_Row], missing: list[str]) -> None:
    """Refuse a record that has no peaks, or one that is unreadable, negative or likely to be a mark."""
    present = _present(rows)
    if mark := _unlisted_mark(rows, missing):
        raise _RecordError(f"its peak {mark} looks like a mark of a missing value, and `missing` does not list it")
    for row in present:
        if math.isinf(row.peak):
            raise _RecordError(f"its peak '{row.cell}' on line {row.line} is not a number")
        if row.peak < 0:
            raise _RecordError(f"its peak '{row.cell}' on line {row.line} is negative")
    if not present:
        raise _RecordError("it has no peaks")


def _unlisted_mark(rows: list[_Row], missing: list[str]) -> str | None:
    """A number that seems to mark missing peaks: a usual mark or a run of nines that is repeated, or outlying nines."""
    listed = {_as_number(mark) for mark in missing}
    dropped = Counter(_as_number(row.cell) for row in rows if math.isnan(row.peak))
    for mark, count in dropped.items():
        if mark is not None and mark not in listed and count > 1:
            return f"{mark:.10g}"
    nines = Counter(row.peak for row in rows if row.peak >= _LIKELY_TWICE and _NINES.fullmatch(f"{row.peak:.10g}"))
    if not nines:
        return None
    greatest_other = max((row.peak for row in _present(rows) if row.peak not in nines), default=0)
    for mark, count in nines.items():
        is_repeated = count > 1 and (mark > _LIKELY_TWICE or mark > greatest_other)
        if is_repeated or mark > _OUTLYING_RATIO * greatest_other:
            return f"{mark:.10g}"
    return None


def _as_number(mark: str) -> float | None:
    """The value of a mark such as -999 or -99,9; None if it is a word or a blank."""
    return float(mark.replace(",", ".")) if re.fullmatch(r"-?\d+(?:[.,]\d*)?", mark) else None


def _years(records: Mapping[str, list[_Row]], faults: dict[str, str]) -> dict[str, list[int]]:
    """The year of each peak of each record. One that has not one peak a year is added to `faults` instead."""
    cells = {row.time for rows in records.values() for row in rows}
    written_years = {cell: year for cell in cells if (year := _written_year(cell))}
    readings = _date_readings(cells - written_years.keys())
    years = {}
    choices = {}
    for name, rows in records.items():
        try:
            _check_times(rows, written_years, readings)
            if rows[0].time in written_years:
                years[name] = _distinct([written_years[row.time] for row in rows])
            else:
                choices[name] = _fitting_calendars(rows, readings)
        except _RecordError as fault:
            faults[name] = str(fault)
    return years | _by_commonest_calendar(choices)


def _written_year(cell: str) -> int | None:
    """The year in a cell that has no date: the first, if it is written as 1987/88."""
    match = _YEAR.fullmatch(cell)
    if match is None:
        return None
    year = int(match["year"])
    is_consecutive = str(year + 1).endswith(match["next_year"] or "")
    return year if is_consecutive and year <= LATEST_YEAR else None


def _date_readings(cells: set[str]) -> dict[bool, dict[str, datetime]]:
    """The cells that are dates, by whether the day is taken first. An order that can read fewer is left out."""
    is_year_first = all(cell[:4].isdigit() for cell in cells)
    readings = {}
    for day_first in (True,) if is_year_first else (True, False):
        times_s = {cell: parse_stamp(cell, day_first)[0] for cell in cells}
        readings[day_first] = {
            cell: _EPOCH + timedelta(seconds=time_s) for cell, time_s in times_s.items() if math.isfinite(time_s)
        }
    most = max(map(len, readings.values()))
    return {day_first: dates for day_first, dates in readings.items() if len(dates) == most}


def _check_times(
    rows: list[_Row], written_years: Mapping[str, int], readings: Mapping[bool, Mapping[str, datetime]]
) -> None:
    """Refuse a record unless every peak has a year, or every peak a date."""
    for row in rows:
        if not row.time:
            raise _RecordError(f"its peak on line {row.line} has no year or date")
        if row.time not in written_years and not any(row.time in dates for dates in readings.values()):
            raise _RecordError(f"'{row.time}' on line {row.line} is not a year or a date")
    if len({row.time in written_years for row in rows}) > 1:
        raise _RecordError("some of its peaks have a date, and others only a year")


def _distinct(years: list[int]) -> list[int]:
    """The years of a record, refused if one comes twice."""
    year, count = Counter(years).most_common(1)[0]
    if count > 1:
        raise _RecordError(f"it has {'two' if count == 2 else count} peaks for {year}")
    return years


def _fitting_calendars(rows: list[_Row], readings: Mapping[bool, Mapping[str, datetime]]) -> dict[_Calendar, list[int]]:
    """The calendars in which no year holds two of a record's peaks, each with the year that every peak then has."""
    fitting = {}
    fault = "its dates have the day first in some rows, and the month first in others"
    for day_first, dates in readings.items():
        if any(row.time not in dates for row in rows):
            continue
        months = np.array([_MONTHS_PER_YEAR * dates[row.time].year + dates[row.time].month - 1 for row in rows])
        for start_month in _START_MONTHS:
            months_to_january = (1 - start_month) % _MONTHS_PER_YEAR
            years = ((months + months_to_january) // _MONTHS_PER_YEAR).tolist()
            if len(set(years)) == len(years):
                fitting[_Calendar(day_first, start_month)] = years
        if not fitting:
            order = np.argsort(months)
            closest = np.diff(months[order]).argmin()
            pair = " and ".join(rows[row].time for row in order[closest : closest + 2])
            fault = f"its peaks are not annual maxima: some year holds two, whichever month it starts in (see {pair})"
    if not fitting:
        raise _RecordError(fault)
    return fitting


def _by_commonest_calendar(choices: Mapping[str, Mapping[_Calendar, list[int]]]) -> dict[str, list[int]]:
    """Each dated record's years, in that one of its calendars which fits most records, so that gauges agree."""
    fit_counts = Counter(option for options in choices.values() for option in options)
    chosen = {name: max(options, key=fit_counts.__getitem__) for name, options in choices.items()}
    if chosen:
        month_counts = Counter(option.start_month for option in chosen.values())
        starts = format_list(
            f"{calendar.month_name[month]} at {count} gauge(s)" for month, count in month_counts.most_common()
        )
        notes.assume("water-year-inferred", f"So that each holds one peak, years were taken to start in {starts}.")
    return {name: choices[name][option] for name, option in chosen.items()}


def _in_time_order(rows: list[_Row], years: list[int], factor: float) -> pd.Series:
    """A record's peaks times their unit's factor, indexed by year."""
    order = np.argsort(years)
    peaks = np.array([row.peak for row in rows])
    return pd.Series(peaks[order] * factor, pd.Index(np.array(years)[order], name="year"))
