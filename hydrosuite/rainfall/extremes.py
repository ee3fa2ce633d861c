"""Depth-duration-frequency curves of a gauge."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hydrosuite.arrays import Floats, floats
from hydrosuite.errors import InputError
from hydrosuite.rainfall.durations import ALWAYS_MATCHED_H
from hydrosuite.rainfall.storms import Storms
from hydrosuite.stats.margins import GEV
from hydrosuite.stats.return_periods import Occurrence
from hydrosuite.stats.samples import lmoments, weighted_quantile

CHECKED_PERIODS_Y = (2, 10, 50)
SHAPE_RANGE = (-0.05, 0.35)


@dataclass(frozen=True, eq=False)
class Extremes:
    """Annual maximum depths, with a row for each station-year and a column for each duration in hours."""

    maxima_mm: pd.DataFrame
    time_step_min: float

    def __post_init__(self) -> None:
        values = self.maxima_mm.to_numpy(float)
        if values.shape[0] < 3 or not (values >= 0).all() or (np.ptp(values, axis=0) <= 1e-3 * values.max()).any():
            raise InputError(
                "the annual maxima of rain are missing or all alike, so nothing fits them. Check the data."
            )

    @property
    def duration_h(self) -> Floats:
        """The durations."""
        return self.maxima_mm.columns.to_numpy(float)

    @cached_property
    def observed(self) -> GEV:
        """A GEV for each duration, by L-moments."""
        return GEV.fit_many(self.maxima_mm.to_numpy(float).T, "lmoments", None)

    @cached_property
    def curves(self) -> GEV:
        """`observed` with each shape moved halfway to their mean, and limited, so that the tails are safe to extend."""
        mean, spread, _ = lmoments(self.maxima_mm.to_numpy(float).T)
        # Longer durations are there for some catchments only, and must not move the curves of the rest.
        usual_shape = self.observed.shape[self.duration_h <= ALWAYS_MATCHED_H].mean()
        return GEV.with_shape(mean, spread, ((self.observed.shape + usual_shape) / 2).clip(*SHAPE_RANGE))

    def check(self, storms: Storms) -> pd.DataFrame:
        """The storms' annual-maximum depths beside the record's."""
        observed_mm = self.observed.quantile(1 - 1 / floats(CHECKED_PERIODS_Y))
        return compare_depths(storms, self.duration_h, self.time_step_min, observed_mm)


def compare_depths(storms: Storms, duration_h: Floats, time_step_min: float, observed_mm: Floats) -> pd.DataFrame:
    """A row for each duration and checked return period. `observed_mm` is (duration, period)."""
    periods_y = floats(CHECKED_PERIODS_Y)
    level = 1 - Occurrence(storms.storms_per_year).event_exceedance(periods_y)
    greatest_mm = storms.greatest_depths_mm(duration_h, time_step_min)
    table = pd.DataFrame(
        {
            "duration_h": duration_h.repeat(periods_y.size),
            "return_period_y": np.tile(periods_y, duration_h.size),
            "observed_mm": observed_mm.ravel(),
            "generated_mm": np.ravel([weighted_quantile(depths, storms.weight, level) for depths in greatest_mm.T]),
        }
    )
    return table.assign(ratio=table.generated_mm / table.observed_mm)
