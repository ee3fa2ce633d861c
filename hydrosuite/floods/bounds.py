"""Bounds on flood quantiles: how each source of doubt would have moved the frequency curves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hydrosuite.arrays import Floats, floats
from hydrosuite.floods.peak_volume import FloodModel
from hydrosuite.stats.bootstrap import plausible_margins
from hydrosuite.stats.copulas import Copula
from hydrosuite.stats.copulas._numerics import inside
from hydrosuite.stats.margins import Parametric
from hydrosuite.stats.return_periods import Occurrence

PERIODS_Y = np.concatenate([[1.1, 1.25, 1.5], np.outer(10.0 ** np.arange(7), [2, 5, 10]).ravel()])
REPLICATES = 400
_NEAR_ZERO = 0.1  # of a replicate: a central value below this is too small to take a ratio to


def carried(replicate: ArrayLike, central: ArrayLike, value: ArrayLike) -> Floats:
    """What a value becomes if its central curve moves to a replicate: it moves in the same ratio.

    Where the central curve is all but zero, as when few storms run off, the result tends to the replicate itself.
    """
    floor = np.maximum(_NEAR_ZERO * floats(replicate) - floats(central), 0)
    return floats(replicate) * (floats(value) + floor) / np.maximum(floats(central) + floor, 1e-300)


def _at(curves: Floats, return_period_y: ArrayLike) -> Floats:
    place = np.interp(np.log(return_period_y), np.log(PERIODS_Y), np.arange(PERIODS_Y.size))
    below = np.minimum(place.astype(np.int64), PERIODS_Y.size - 2)
    return curves[..., below] * (below + 1 - place) + curves[..., below + 1] * (place - below)


@dataclass(frozen=True, eq=False)
class Spread:
    """For each source of doubt, equally likely frequency curves as (replicate, peak or volume, `PERIODS_Y`).

    `central` is the curve that they vary about. If there are several sources, `combined` has curves under all at once.
    """

    central: Floats
    sources: dict[str, Floats]
    combined: Floats | None = None

    def curves(self, source: str | None = None, count: int | None = None) -> Floats:
        """The replicates of one source or of all; or so many of them, taken evenly in order of size."""
        curves = self.sources[source] if source else self.combined
        curves = next(iter(self.sources.values())) if curves is None else curves
        if count is None or count >= len(curves):
            return curves
        order = np.argsort(curves[:, 0, np.searchsorted(PERIODS_Y, 100)], kind="stable")
        return curves[order[((np.arange(count) + 0.5) / count * order.size).astype(np.int64)]]

    def moved(self, curves: Floats, variable: int, value: ArrayLike, return_period_y: ArrayLike) -> Floats:
        """Under some replicates, peaks (variable 0) or volumes (1) that have these return periods on their own."""
        return carried(
            _at(curves[..., variable, :], return_period_y), _at(self.central[variable], return_period_y), value
        )

    def bounds(self, variable: int, value: float, return_period_y: float, confidence: float) -> tuple[float, float]:
        """Bounds on such a peak or volume. They always hold it."""
        moved = self.moved(self.curves(), variable, value, return_period_y)
        low, high = np.quantile(moved, [0.5 - confidence / 2, 0.5 + confidence / 2])
        return float(min(low, value)), float(max(high, value))

    def shares(self, variable: int, return_period_y: float) -> dict[str, float]:
        """Each source's share of the variance of the logarithm. A trace is added, as a flood may be zero."""
        trace = 0.01 * _at(self.curves()[:, variable], return_period_y).mean() + 1e-300
        return variance_shares(
            {name: np.log(_at(curves[:, variable], return_period_y) + trace) for name, curves in self.sources.items()}
        )


def variance_shares(samples: dict[str, Floats]) -> dict[str, float]:
    """Each sample's share of their summed variances, taken from the 5 to 95 % range so that no outlier rules it."""
    variances = {name: float(np.ptp(np.quantile(values, [0.05, 0.95]))) ** 2 for name, values in samples.items()}
    return {name: variance / (sum(variances.values()) or np.nan) for name, variance in variances.items()}


def sample_curves(sizes: Floats, weights: Floats, are_rates: bool) -> Floats:
    """The frequency curves of a sample of peaks and volumes, under each row of weights, which may be yearly rates."""
    total = weights.sum(axis=1, keepdims=True)
    levels = 1 - Occurrence(1.0 if are_rates else None).event_exceedance(PERIODS_Y) / np.where(are_rates, total, 1)
    curves = np.empty((len(weights), len(sizes), PERIODS_Y.size))
    for variable, order in enumerate(np.argsort(sizes, kind="stable")):
        ordered, shares = sizes[variable, order], weights[:, order] / total
        middles = shares.cumsum(axis=1) - shares / 2
        curves[:, variable] = [np.interp(*row, ordered) for row in zip(levels, middles, strict=True)]
    return curves


def model_curves(model: FloodModel) -> Floats:
    """The frequency curves of a model."""
    return model.frequency(PERIODS_Y)[["peak_m3s", "volume_m3"]].to_numpy().T


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a river's model was fitted to: so many floods, summed up by an L-moment fit to the peaks and the volumes."""

    margins: tuple[Parametric, Parametric]
    copula: Copula
    occurrence: Occurrence
    count: int
    threshold_m3s: float | None = None

    def curves(self, random: np.random.Generator, first: Floats) -> Floats:
        """Bootstrap curves. `first` holds, as (replicate, flood), the uniforms that make the peaks."""
        second = self.copula.h_inverse(first, inside(random.random(first.shape)))
        chance = np.tile(self.occurrence.event_exceedance(PERIODS_Y), (len(first), 1))
        if self.occurrence.events_per_year:  # the number of floods is itself a matter of chance
            chance *= self.count / random.gamma(self.count + 0.5, size=(len(first), 1))
        draws = zip(self.margins, (first, second), (self.threshold_m3s, None), strict=True)
        quantiles = [plausible_margins(*draw).quantile(inside(1 - chance)).clip(0) * (chance < 1) for draw in draws]
        return np.stack(quantiles, axis=1)


def record_spread(model: FloodModel, evidence: Evidence, replicates: int = REPLICATES, seed: int = 1) -> Spread:
    """The doubt that the length of a river's record leaves."""
    random = np.random.default_rng(seed)
    curves = evidence.curves(random, inside(random.random((replicates, evidence.count))))
    return Spread(model_curves(model), {"record": curves})


def confluence_spread(
    rivers: list[tuple[FloodModel, Evidence]], peak_copula: Copula, replicates: int = REPLICATES, seed: int = 1
) -> Spread:
    """The same below a junction: both records are drawn again together, and their quantiles are added."""
    random = np.random.default_rng(seed)
    uniforms = peak_copula.sample((replicates, max(evidence.count for _, evidence in rivers)), random)
    curves = [
        evidence.curves(random, inside(u[:, : evidence.count]))
        for (_, evidence), u in zip(rivers, uniforms, strict=True)
    ]
    return Spread(floats(sum(model_curves(model) for model, _ in rivers)), {"record": floats(sum(curves))})


def lognormal_between(ends: tuple[float, float], uniform: Floats) -> Floats:
    """Factors with a median of 1, whose 5 and 95 % points are these."""
    score = special.ndtri(uniform) / special.ndtri(0.95)
    return np.where(score < 0, ends[0], ends[1]) ** np.abs(score)
