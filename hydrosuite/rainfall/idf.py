"""Storms from a table of depths by duration and return period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from hydrosuite import notes
from hydrosuite.arrays import Floats, floats
from hydrosuite.errors import InputError
from hydrosuite.rainfall.areal import Reduction, no_reduction
from hydrosuite.rainfall.extremes import CHECKED_PERIODS_Y, SHAPE_RANGE, compare_depths
from hydrosuite.rainfall.generators import IMERA
from hydrosuite.rainfall.mass_curves import HUFF, MassCurves
from hydrosuite.rainfall.models import BAND_RATES, MatchedStorms
from hydrosuite.rainfall.storms import Patterns, Storms
from hydrosuite.stats.bootstrap import plausible_margins
from hydrosuite.stats.copulas._numerics import inside
from hydrosuite.stats.margins import GEV
from hydrosuite.stats.sampling import sobol
from hydrosuite.units import MINUTES_PER_HOUR

DURATIONS_H = np.array([1 / 12, 1 / 6, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4.5, 6, 9, 12, 18, 24, 36, 48, 72, 96, 120, 168])
PATTERNS: dict[str, MassCurves] = {"beta": IMERA.mass_curves, "huff": HUFF}


def _extended(x: ArrayLike, known_x: Floats, known_y: Floats) -> Floats:
    """Straight lines through the points, continued at both ends."""
    right = np.clip(np.searchsorted(known_x, floats(x)), 1, known_x.size - 1)
    return known_y[right - 1] + (floats(x) - known_x[right - 1]) * (np.diff(known_y) / np.diff(known_x))[right - 1]


@dataclass(frozen=True, eq=False)
class IdfTable:
    """Depths as (duration, return period), both rising. A return period is 1 / annual exceedance probability."""

    duration_h: Floats
    return_period_y: Floats
    depth_mm: Floats

    def __post_init__(self) -> None:
        if self.duration_h.size < 2 or self.return_period_y.size < 2:
            raise InputError("an IDF table needs at least two durations and two return periods. Add them.")
        for name, values, least in (("duration", self.duration_h, 0), ("return period", self.return_period_y, 1)):
            if not (np.diff(values, prepend=least) > 0).all():
                raise InputError(f"each {name} must be above {least}, and listed once. Correct the table.")
        if not (self.depth_mm > 0).all():
            raise InputError("every depth in an IDF table must be above zero. Correct the table.")
        # Published tables are rounded, so depths made from intensities can dip by a little.
        for axis, name, remedy in (
            (0, "duration", " If these are intensities, correct `unit`."),
            (1, "return period", ""),
        ):
            if (falls := self.depth_mm < 0.98 ** (1 - axis) * np.maximum.accumulate(self.depth_mm, axis)).any():
                row, column = np.argwhere(falls)[0]
                raise InputError(
                    f"the depth falls with {name}, to {self.depth_mm[row, column]:.4g} mm at "
                    f"{self.duration_h[row]:.4g} h and {self.return_period_y[column]:.4g} "
                    f"years.{remedy or ' Correct the table.'}"
                )
        if (self.depth_mm[:, -1] == self.depth_mm[:, 0]).any():
            raise InputError("the depth does not rise with the return period. Correct the table.")

    @classmethod
    def from_power_law(cls, a_mm: ArrayLike, n: ArrayLike, return_period_y: ArrayLike) -> "IdfTable":
        """h = a tⁿ for t in hours, with an `a`, and one `n` or several, for each return period."""
        order = np.argsort(floats(return_period_y))
        duration_h = DURATIONS_H[DURATIONS_H <= 24]  # such laws are seldom fitted beyond a day
        depth_mm = floats(a_mm) * duration_h[:, None] ** floats(n)
        # Laws with different exponents cross somewhere. Below the hours that they are fitted to, that is mended.
        depth_mm = np.where(duration_h[:, None] >= 1, depth_mm[:, order], np.sort(depth_mm, axis=1))
        return cls(duration_h, floats(return_period_y)[order], depth_mm)

    @staticmethod
    def _variate(probability: ArrayLike, shape: float) -> Floats:
        gumbel = -np.log(-np.log(probability))
        return gumbel * special.exprel(shape * gumbel)

    @cached_property
    def shape(self) -> float:
        """The GEV shape on whose probability paper the table is straightest."""
        if self.return_period_y.size < 3:
            return 0.0

        def bend(shape: float) -> float:
            variate = self._variate(1 - 1 / self.return_period_y, shape)
            return -float(np.corrcoef(variate, self.depth_mm)[0, 1:].sum())

        return float(optimize.minimize_scalar(bend, bounds=SHAPE_RANGE, method="bounded").x)

    def depth_at(self, duration_h: float, probability: ArrayLike) -> Floats:
        """The depth not exceeded with an annual probability: a power law between durations, a GEV between periods."""
        log_mm = [_extended(np.log(duration_h), np.log(self.duration_h), np.log(depths)) for depths in self.depth_mm.T]
        known = self._variate(1 - 1 / self.return_period_y, self.shape)
        depth_mm = np.maximum.accumulate(np.exp(log_mm))
        # Beyond the table the slope is that of its upper half, which rounding disturbs less than its last step.
        middle = (known.size - 1) // 2
        beyond_mm = depth_mm[-1] + (depth_mm[-1] - depth_mm[middle]) / (known[-1] - known[middle])
        return _extended(
            self._variate(probability, self.shape), np.append(known, known[-1] + 1), np.append(depth_mm, beyond_mm)
        ).clip(1e-3)

    def durations_for(self, concentration_time_h: float) -> Floats:
        """The storm durations that may be critical: the table's from a quarter of that time up, and any near it."""
        in_table = (self.duration_h[0] - 1e-9 <= DURATIONS_H) & (self.duration_h[-1] + 1e-9 >= DURATIONS_H)
        ratio = DURATIONS_H / np.clip(concentration_time_h, DURATIONS_H[0], DURATIONS_H[-1])
        chosen = (in_table & (ratio >= 0.25)) | ((ratio >= 0.7) & (ratio <= 2))
        shortest_h, longest_h = DURATIONS_H[chosen][[0, -1]]
        between = (shortest_h <= DURATIONS_H) & (longest_h >= DURATIONS_H)
        if (between & ~in_table).any():
            notes.warn(
                f"The IDF table's durations ({self.duration_h[0]:.3g} to {self.duration_h[-1]:.3g} h) are too "
                f"{'short' if longest_h > self.duration_h[-1] else 'coarse'} for a concentration time of "
                f"{concentration_time_h:.3g} h, so it was extrapolated by a power law."
            )
        return DURATIONS_H[between]

    def model(
        self, duration_h: ArrayLike | None = None, patterns: str | MassCurves = "beta", record_years: int | None = None
    ) -> "IdfStorms":
        """A generator of storms of these durations, by default the table's. Patterns are "beta" or "huff"."""
        if isinstance(patterns, str) and patterns not in PATTERNS:
            raise InputError(f"'{patterns}' are not known patterns. Use 'beta' or 'huff'.")
        minutes = (floats(self.duration_h if duration_h is None else duration_h) * MINUTES_PER_HOUR).round()
        minutes = np.unique(minutes.clip(1).astype(np.int64))
        curves = PATTERNS[patterns] if isinstance(patterns, str) else patterns
        return IdfStorms(self, minutes / MINUTES_PER_HOUR, curves, float(np.gcd.reduce([*minutes, 15])), record_years)


@dataclass(frozen=True, eq=False)
class IdfStorms(MatchedStorms):
    """Storms of several durations, each with a pattern from an ensemble, that together follow an IDF table.

    Matching all durations at once keeps a burst within a long storm from being rarer than the table allows. The floods
    of all durations then add up, by total probability, to one frequency curve.
    """

    table: IdfTable
    duration_h: Floats
    patterns: MassCurves
    time_step_min: float
    record_years: int | None
    extremes = None
    pull = 0.995  # a published table is smooth, so it can be met more closely than a record's curves

    @property
    def matched_h(self) -> Floats:
        return self.duration_h

    def depths_mm(self, rate: Floats) -> Floats:
        return np.maximum.accumulate([self.table.depth_at(hours, np.exp(-rate)) for hours in self.duration_h])

    def generate(self, count: int, seed: int = 1, reduction: Reduction = no_reduction) -> Storms:
        uniforms = sobol(count, 2 + self.patterns.dimensions, seed)
        duration_h = self.duration_h[(uniforms[:, 1] * self.duration_h.size).astype(np.int64)]
        patterns = Patterns.from_curves(self.patterns.draw(uniforms[:, 2:]), duration_h)
        return self._scaled(patterns, np.arange(count), uniforms[:, 0], reduction)

    def check(self, storms: Storms) -> pd.DataFrame:
        """The storms' annual-maximum depths beside the table's."""
        table_mm = self.depths_mm(-np.log1p(-1 / floats(CHECKED_PERIODS_Y)))
        return compare_depths(storms, self.duration_h, self.time_step_min, table_mm)

    def _plausible_depths_mm(self, count: int, random: np.random.Generator) -> Floats:
        if self.record_years is None:
            return np.empty((0, self.duration_h.size, BAND_RATES.size))
        uniforms, levels = inside(random.random((count, self.record_years))), np.exp(-BAND_RATES)
        fits = [GEV.fit(depths) for depths in self.depths_mm(-np.log((np.arange(500) + 0.5) / 500))]
        ratios = [plausible_margins(fit, uniforms).quantile(levels) / fit.quantile(levels) for fit in fits]
        return np.maximum.accumulate(np.stack(ratios, axis=1) * self.depths_mm(BAND_RATES), axis=2)
