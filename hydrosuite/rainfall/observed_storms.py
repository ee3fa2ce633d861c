"""The storm model that rescales a gauge's own storms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from typing_extensions import override

from hydrosuite import checks
from hydrosuite.arrays import Floats, Ints
from hydrosuite.rainfall.areal import Reduction, no_reduction
from hydrosuite.rainfall.durations import SINGLE_STORM_H
from hydrosuite.rainfall.extremes import Extremes
from hydrosuite.rainfall.models import (
    MatchedStormModel,
    check_draw_arguments,
    drawn_exceedance_rates,
)
from hydrosuite.rainfall.raking import BAND_RATES
from hydrosuite.rainfall.region import WetSpells
from hydrosuite.rainfall.storms import Patterns, Storms
from hydrosuite.stats.bootstrap import implicit_bootstrap
from hydrosuite.stats.numerics import clip_probability
from hydrosuite.stats.ranks import pseudo_observations
from hydrosuite.stats.sampling import sobol

# These constants are this project's choices, not published values.
# A draw borrows the pattern of an observed storm, its donor. The donors are the storms up to twice as frequent as the
# draw, so that rare draws look like rare storms. They are never fewer than 30, or than the station-years, so that the
# rarest floods do not hang on the patterns of a handful of storms.
_DONOR_RATE_RATIO = 2
_LEAST_DONORS = 30
# A duration beyond `longest_h` is matched only up to this quantile of the storms' lengths, or few could fill it.
_LONG_STORM_QUANTILE = 0.9
_LEAST_PROBABILITY = 1e-300  # guards against the logarithm of zero


@dataclass(frozen=True, eq=False)
class ObservedStormModel(MatchedStormModel):
    """A gauge's own large storms, scaled and weighted to follow its frequency curves.

    Parameters
    ----------
    hyetographs_mm
        The depth in each step of each storm or wet spell.
    time_step_min
        Their step.
    extremes
        The gauge's annual maxima, whose `curves` are followed.
    longest_h
        All durations up to this are matched. Longer ones are matched only where a tenth of the storms last as long.
    spells
        The wet spells that are not among the storms yet, for `spanning` to add.
    annual_rain_mm
        The record's mean annual rain, if it is known. It has no effect on the storms.
    """

    hyetographs_mm: list[Floats]
    time_step_min: float
    extremes: Extremes
    longest_h: float = SINGLE_STORM_H
    spells: WetSpells | None = None
    annual_rain_mm: float | None = None

    @cached_property
    def _patterns(self) -> Patterns:
        """The observed storms as mass curves."""
        return Patterns.from_hyetographs(self.hyetographs_mm, self.time_step_min)

    @cached_property
    def _matched_columns(self) -> Ints:
        """The places, among the durations of `extremes`, of those that are matched."""
        longest_h = max(self.longest_h, float(np.quantile(self._patterns.duration_h, _LONG_STORM_QUANTILE)))
        return np.flatnonzero(self.extremes.duration_h <= longest_h)

    @property
    @override
    def matched_h(self) -> Floats:
        return self.extremes.duration_h[self._matched_columns]

    @override
    def depths_mm(self, rate_per_year: ArrayLike) -> Floats:
        rate = checks.numbers(rate_per_year, "rate_per_year", above=0)
        return self.extremes.curves.take(self._matched_columns).quantile(np.exp(-rate))

    @override
    def spanning(self, duration_h: float) -> "ObservedStormModel":
        duration_h = checks.number(duration_h, "duration_h", at_least=0)
        if self.spells is None or duration_h <= self.longest_h:
            return self
        added_h = [hours for hours in self.spells.maxima_mm if hours <= duration_h]
        maxima_mm = self.extremes.maxima_mm.copy()
        hyetographs_mm = list(self.hyetographs_mm)
        for hours in added_h:
            maxima_mm[hours] = self.spells.maxima_mm[hours]
            hyetographs_mm += self.spells.hyetographs_mm[hours]
        extremes = Extremes(maxima_mm, self.time_step_min)
        return ObservedStormModel(
            hyetographs_mm, self.time_step_min, extremes, duration_h, self.spells.without(added_h), self.annual_rain_mm
        )

    @override
    def generate(self, count: int, seed: int = 1, reduction: Reduction = no_reduction) -> Storms:
        check_draw_arguments(seed, reduction)
        rate_uniform, donor_uniform = sobol(checks.count(count, "count"), 2, seed).T
        observed_rate = self._observed_exceedance_rates()
        rarest_first = np.argsort(observed_rate, kind="stable")
        highest_donor_rate = _DONOR_RATE_RATIO * drawn_exceedance_rates(rate_uniform)
        donor_count = np.searchsorted(observed_rate[rarest_first], highest_donor_rate)
        least_donors = max(_LEAST_DONORS, len(self.extremes.maxima_mm))
        donor_count = np.clip(donor_count, least_donors, observed_rate.size)
        donor = rarest_first[(donor_uniform * donor_count).astype(np.int64)]
        return self._scale_and_rake(self._patterns, donor, rate_uniform, reduction)

    def _observed_exceedance_rates(self) -> Floats:
        """Each observed storm's yearly exceedance rate on the gauge's curves, at the duration where it is rarest."""
        depth_mm = np.array([hyetograph.sum() for hyetograph in self.hyetographs_mm])
        greatest_mm = self._patterns.greatest_shares(self.matched_h, self.time_step_min).T * depth_mm
        non_exceedance = self.extremes.curves.take(self._matched_columns).cdf(greatest_mm)  # as (duration, storm)
        return -np.log(non_exceedance.max(axis=0).clip(_LEAST_PROBABILITY))

    @override
    def _replicate_depths_mm(self, count: int, random: np.random.Generator) -> Floats:
        """Replicate each duration's GEV by the implicit bootstrap, from simulated records as long as the gauge's.

        The maxima of one year go together, so the records' uniforms come from a Gaussian copula with the correlation
        that the durations have in the gauge's. Gauges of one region share their years, so each year counts once.
        """
        maxima_mm = self.extremes.maxima_mm
        by_duration_mm = maxima_mm.to_numpy().T[self._matched_columns]
        normal_scores = special.ndtri([pseudo_observations(depth_mm) for depth_mm in by_duration_mm])
        correlation = np.atleast_2d(np.corrcoef(normal_scores))
        years = maxima_mm.index.nunique()
        simulated = random.multivariate_normal(np.zeros(len(correlation)), correlation, (count, years), method="eigh")
        uniforms = clip_probability(special.ndtr(simulated))  # as (replicate, year, duration)
        depths_mm = []
        for place, column in enumerate(self._matched_columns):
            replicates = implicit_bootstrap(self.extremes.curves.member(column), uniforms[..., place])
            depths_mm.append(replicates.quantile(np.exp(-BAND_RATES)))
        return np.stack(depths_mm, axis=1)
