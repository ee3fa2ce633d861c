"""The mean annual rain of gauges, and the signs that a record holds only part of it."""

import calendar
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from hydrosuite import notes
from hydrosuite.arrays import Floats, Ints, floats
from hydrosuite.errors import format_list
from hydrosuite.rainfall.record import RainRecord
from hydrosuite.rainfall.region import Region

_MONTHS = 12
# The other constants are this project's choices. They decide only whether a record gives a mean at all.
_LEAST_KNOWN_SHARE = 0.5  # of a calendar month's steps, over all usable years
# Months that never have rain are a dry season if the rain tapers off towards them. They are taken for a gauge that is
# shut each year if there are at least two in a row, in five years or more, between two rainy months.
_LEAST_SHUT_MONTHS = 2
_LEAST_YEARS = 5
# A rainy month has rain in three years of four, and at least half as much as the average month.
_RAINY_YEARS_SHARE = 0.75
_RAINY_DEPTH_RATIO = 0.5
# About half the storms of a whole record are below this depth, in wet and dry climates alike.
_SMALL_STORM_MM = 5.0
_LEAST_SMALL_STORM_SHARE = 0.02


@dataclass(frozen=True, eq=False)
class _Months:
    """The known rain, the number of known steps and that of all steps, each as (year, calendar month)."""

    depth_mm: Floats
    known_steps: Ints
    steps: Ints

    @classmethod
    def of(cls, record: RainRecord, years: pd.Index) -> "_Months":
        """Add up the months of some calendar years. Their steps before and after the record count as missing."""
        step = pd.Timedelta(minutes=record.time_step_min)
        start = record.times(0)[0]
        openings = [pd.date_range(pd.Timestamp(year, 1, 1), periods=_MONTHS + 1, freq="MS") for year in years]
        edges = np.ceil([(dates - start) / step for dates in openings]).astype(np.int64)
        months_mm = [record.depth_mm[first:end] for year in edges.clip(0) for first, end in pairwise(year)]
        depth_mm = np.array([np.nansum(month_mm) for month_mm in months_mm])
        known_steps = np.array([np.count_nonzero(~np.isnan(month_mm)) for month_mm in months_mm])
        return cls(depth_mm.reshape(-1, _MONTHS), known_steps.reshape(-1, _MONTHS), np.diff(edges))

    def mean_year_mm(self) -> float:
        """The mean of the years' totals, with each missing step given the mean of its calendar month's known ones."""
        step_mean_mm = self.depth_mm.sum(axis=0) / self.known_steps.sum(axis=0)
        return float(step_mean_mm @ self.steps.mean(axis=0))

    def seldom_known(self) -> list[int]:
        """The calendar months, counted from 0, with too few known steps to stand for the missing ones."""
        return np.flatnonzero(self.known_steps.sum(axis=0) < _LEAST_KNOWN_SHARE * self.steps.sum(axis=0)).tolist()

    def shut(self) -> list[int]:
        """The calendar months, counted from 0, of a season without any rain that begins and ends abruptly."""
        if len(self.depth_mm) < _LEAST_YEARS:
            return []
        total_mm = self.depth_mm.sum(axis=0)
        is_often_wet = (self.depth_mm > 0).mean(axis=0) >= _RAINY_YEARS_SHARE
        is_rainy = is_often_wet & (total_mm >= _RAINY_DEPTH_RATIO * total_mm.mean())
        with_rain = np.flatnonzero(total_mm).tolist()
        for before, after in pairwise([*with_rain, with_rain[0] + _MONTHS]):
            between = [month % _MONTHS for month in range(before + 1, after)]
            if len(between) >= _LEAST_SHUT_MONTHS and is_rainy[before] and is_rainy[after % _MONTHS]:
                return between
        return []


def mean_annual_rain_mm(region: Region) -> float | None:
    """The mean over the gauges of the mean total of each one's usable years, made up for their missing steps.

    A gauge that seems to hold only part of the rain is left out, with a warning. The result is None if none is left.
    """
    means_mm = []
    for gauge, (record, years) in enumerate(zip(region.records, region.years, strict=True)):
        if years.empty:
            continue
        months = _Months.of(record, years.index)
        storms_mm = floats(region.storms.depth_mm[region.storms.gauge == gauge])
        if sign := _sign_of_partial_record(months, storms_mm):
            with notes.about(f"Gauge {gauge + 1}" if len(region.records) > 1 else None):
                notes.warn(
                    "rain-record-partial",
                    f"The record seems to hold only part of the rain, so it gives no mean annual rain: {sign}.",
                )
        else:
            means_mm.append(months.mean_year_mm())
    return float(np.mean(means_mm)) if means_mm else None


def _sign_of_partial_record(months: _Months, storms_mm: Floats) -> str | None:
    """What shows that a gauge holds only some seasons or only large storms, in words; None if nothing does."""
    if seldom_known := months.seldom_known():
        return f"most steps are missing in {_month_names(seldom_known)}"
    if shut := months.shut():
        return f"it never has rain in {_month_names(shut)}, though the months on either side are rainy"
    if np.count_nonzero(storms_mm < _SMALL_STORM_MM) < _LEAST_SMALL_STORM_SHARE * storms_mm.size:
        return f"it has next to no storms of less than {_SMALL_STORM_MM:g} mm"
    return None


def _month_names(months: list[int]) -> str:
    """Calendar months, counted from 0, as a list in words."""
    return format_list((calendar.month_name[month + 1] for month in months), _MONTHS)
