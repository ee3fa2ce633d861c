"""Bounds on floods from storms: the doubt in the runoff parameters, in the rain's record, and in both at once."""

from collections.abc import Callable

import numpy as np
from scipy import stats

from hydrosuite.arrays import Floats, Ints
from hydrosuite.floods.bounds import Spread, carried, sample_curves
from hydrosuite.floods.sample import Floods

_REROUTED_STORMS = 512
_PAIRINGS = 4  # each parameter set is paired with one record in this many


def storm_spread(floods: Floods, weights: Floats, reroute: Callable[[Ints], Floats]) -> Spread:
    """The spread of simulated floods.

    `weights` is (replicate, storm) for the first few thousand storms: their own weights, and then any that other
    records would give. `reroute` gives some storms' peaks and volumes under each set of runoff parameters.
    """
    table, are_rates = floods.table, floods.events_per_year is not None
    sizes = table[["peak_m3s", "volume_m3"]].to_numpy().T
    central = sample_curves(sizes, table.weight.to_numpy()[None] * (floods.events_per_year or 1), are_rates)[0]
    count = weights.shape[1]
    rows, pooled = _strata(sizes[:, :count], table.rain_mm.to_numpy()[:count], weights)
    rerouted, own = reroute(rows), sample_curves(sizes[:, rows], pooled[:1], are_rates)[0]

    def under(weights_of: Callable[[int], Floats]) -> Floats:
        curves = [sample_curves(each, weights_of(number), are_rates) for number, each in enumerate(rerouted)]
        return carried(np.concatenate(curves), own, central)

    sources = {"runoff": under(lambda _: pooled[:1])}
    if len(weights) == 1:
        return Spread(central, sources)
    curves = sample_curves(sizes[:, :count], weights, are_rates)
    sources["record"] = carried(curves[1:], curves[0], central)
    return Spread(central, sources, under(lambda number: pooled[1 + number % _PAIRINGS :: _PAIRINGS]))


def _strata(sizes: Floats, rain_mm: Floats, weights: Floats) -> tuple[Ints, Floats]:
    """One storm from each run of storms with like floods, drawn by its weight; and the weights of the whole runs."""
    order = np.lexsort((rain_mm, stats.rankdata(sizes, axis=1).sum(axis=0)))
    firsts = np.arange(0, order.size, -(-order.size // _REROUTED_STORMS))
    pooled = np.add.reduceat(weights[:, order], firsts, axis=1)
    within = (0.5 + np.arange(firsts.size) * (np.sqrt(5) - 1) / 2) % 1
    drawn = np.searchsorted(weights[0, order].cumsum(), pooled[0].cumsum() - within * pooled[0])
    return order[drawn.clip(firsts, np.append(firsts[1:], order.size) - 1)], pooled
