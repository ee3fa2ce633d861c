"""What the floods of a given size are like: their volume, their shape, and the nearest of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import ndimage, optimize

from hydrosuite import notes
from hydrosuite.arrays import Floats, Ints
from hydrosuite.errors import InputError
from hydrosuite.floods.hydrograph import Hydrograph
from hydrosuite.floods.sample import Floods
from hydrosuite.floods.shapes import Shape
from hydrosuite.stats.samples import thinned_rows, weighted_quantile

_LIKE_PEAK = 0.1  # peaks whose logarithms are within this, or about 10 %, count as the same
_LEAST_LIKE = 30  # floods behind each median, which is then within about a quarter of their spread
_LEAST_GROWTH = 0.1  # d ln V / d ln Q, so that sampling error cannot give a higher flood less volume

# How many floods lend their shape. A record has few of any one size.
_OBSERVED_SHAPES = 10
_SIMULATED_SHAPES = 100
# The very nearest simulated floods can all be one recorded storm, rescaled. So those hundred are spread over the
# nearest part of the sample, which is widened until enough of them peak early.
_NEAREST_PARTS = (0.03, 0.12, 0.5)
_ENOUGH_EARLY = 20
# Widths are measured at these shares of the peak. A flood is taken to end at the last, which is 1 %.
_LEVELS = np.linspace(1, 0.1, 46) ** 2


@dataclass(frozen=True, eq=False)
class TypicalVolume:
    """The volumes of the floods of each peak, in a large sample that is in order of its peaks."""

    log_peak: Floats
    log_width: Floats  # of volume over peak
    weight: Floats

    @classmethod
    def of(cls, floods: Floods) -> Self:
        """From the floods that run."""
        table = floods.table[(floods.table.peak_m3s > 0) & (floods.table.volume_m3 > 0)].sort_values("peak_m3s")
        log_peak = np.log(table.peak_m3s.to_numpy())
        return cls(log_peak, np.log(table.volume_m3.to_numpy()) - log_peak, table.weight.to_numpy())

    def _like(self, log_peak: float) -> slice:
        first, middle, end = np.searchsorted(self.log_peak, [log_peak - _LIKE_PEAK, log_peak, log_peak + _LIKE_PEAK])
        return slice(max(min(first, middle - _LEAST_LIKE // 2), 0), max(end, middle + _LEAST_LIKE // 2))

    @cached_property
    def _median_curve(self) -> tuple[Floats, Floats]:
        """Logarithms of peaks, and of the running median of volume over peak, lightly smoothed."""
        knots = np.arange(np.quantile(self.log_peak, 0.001), self.log_peak[-1] + _LIKE_PEAK, _LIKE_PEAK)
        medians = [weighted_quantile(self.log_width[like], self.weight[like], 0.5) for like in map(self._like, knots)]
        log_volume = knots + ndimage.gaussian_filter1d(np.array(medians), 1.0, mode="nearest")
        rising = optimize.isotonic_regression(log_volume - _LEAST_GROWTH * knots).x + _LEAST_GROWTH * knots
        return knots, rising - knots

    def __call__(self, peak_m3s: float) -> float:
        """The median volume in m³. Beyond the sample it stays in proportion to the peak."""
        return float(peak_m3s * np.exp(np.interp(np.log(peak_m3s), *self._median_curve))) if peak_m3s > 0 else 0.0

    def share_below(self, peak_m3s: float, volume_m3: float) -> float:
        """Of the floods with about this peak, the share that have less volume for their peak."""
        like = self._like(np.log(peak_m3s))
        return float(np.average(self.log_width[like] < np.log(volume_m3 / peak_m3s), weights=self.weight[like]))


def nearest_floods(floods: Floods, peak_m3s: float, volume_m3: float, count: int = 1) -> Ints:
    """The floods most like a given one in size and sharpness.

    Size is the logarithm of the peak, and sharpness that of the peak over the volume.

    Parameters
    ----------
    floods
        Observed or simulated floods.
    peak_m3s, volume_m3
        The flood to compare them with; both above zero.
    count
        How many to return, if there are as many.

    Returns
    -------
    numpy.ndarray
        Rows of `floods.table`, the nearest first. For simulated floods they are also the places of their storms.
    """
    if not (peak_m3s > 0 and volume_m3 > 0):
        raise InputError(f"No flood is like one of {peak_m3s:g} m³/s and {volume_m3:g} m³. Give both above zero.")
    sizes = floods.table[["peak_m3s", "volume_m3"]].to_numpy()
    running = np.flatnonzero((sizes > 0).all(axis=1))
    peak_gap, volume_gap = np.log(sizes[running] / [peak_m3s, volume_m3]).T
    return running[np.argsort(np.hypot(peak_gap, peak_gap - volume_gap), kind="stable")[:count]]


def like_shapes(floods: Floods, peak_m3s: float, volume_m3: float) -> list[Shape]:
    """The shapes of the ten floods nearest to a given one, each as it is."""
    rows = nearest_floods(floods, peak_m3s, volume_m3, _OBSERVED_SHAPES)
    return [Shape.of(flood.time_h, flood.flow_m3s) for flood in _hydrographs(floods, rows)]


def typical_shape(floods: Floods, peak_m3s: float, volume_m3: float) -> Shape:
    """The mean shape of the floods nearest to a given one in size and sharpness.

    The floods are averaged by their widths: the time that each spends above every share of its peak, before the peak
    and after it. Unlike a mean of flows, that keeps the crest as broad as real ones, and gives a single crest.

    Simulated floods count only if at most half of their volume comes before the peak. The rest are mostly two floods,
    or are late because curve-number losses never recover; the gauged floods of docs/validation.md have about a third.

    Parameters
    ----------
    floods
        Floods that have hydrographs.
    peak_m3s, volume_m3
        The design flood; both above zero.

    Returns
    -------
    Shape
        Its `hydrograph(peak_m3s, volume_m3)` is the design hydrograph.
    """
    if floods.simulated:
        hydrographs = _early_floods_like(floods, peak_m3s, volume_m3)
    else:
        hydrographs = _hydrographs(floods, nearest_floods(floods, peak_m3s, volume_m3, _OBSERVED_SHAPES))
    before, after = np.mean([_widths(flood) for flood in hydrographs], axis=0)
    levels = np.append(_LEVELS[:-1], 0)
    return Shape.of(np.append(-before[:0:-1], after), np.append(levels[:0:-1], levels))


def _early_floods_like(floods: Floods, peak_m3s: float, volume_m3: float) -> list[Hydrograph]:
    """Equally likely simulated floods near this one, with at most half of their volume before the peak."""
    table = floods.table
    # Smaller floods are commoner. Their weights are evened out over size, so that they do not crowd out the larger.
    by_size = np.argsort(table.peak_m3s.to_numpy())
    weight = np.empty(len(table))
    weight[by_size] = table.weight.to_numpy()[by_size]
    weight[by_size] /= ndimage.convolve1d(weight[by_size], np.ones(_SIMULATED_SHAPES), mode="nearest")
    tried = []
    for part in _NEAREST_PARTS:
        nearest = nearest_floods(floods, peak_m3s, volume_m3, max(round(part * weight.size), _SIMULATED_SHAPES))
        tried.append(_hydrographs(floods, thinned_rows(nearest, weight, _SIMULATED_SHAPES)))
        early = [flood for flood in tried[-1] if flood.share_before_peak <= 0.5]
        if len(early) >= _ENOUGH_EARLY:
            return early
    if early := [flood for hydrographs in tried for flood in hydrographs if flood.share_before_peak <= 0.5]:
        return early
    notes.warn("Every simulated flood of the design size has most of its volume before its peak. Check the rain.")
    return tried[0]


def _hydrographs(floods: Floods, rows: Ints) -> list[Hydrograph]:
    if floods.hydrographs is None:
        raise InputError('These floods have no hydrographs to take a shape from. Choose a `shape` such as "gamma".')
    return floods.hydrographs(rows)


def _widths(flood: Hydrograph) -> Floats:
    """The time above each level before the peak and after it, as two rows, in units of volume over peak."""
    flow = flood.flow_m3s / flood.peak_m3s
    higher = np.maximum(flow[:-1], flow[1:])[:, None]
    change = np.abs(np.diff(flow))[:, None]
    share_above = ((higher - _LEVELS) / np.maximum(change, 1e-12)).clip(0, 1)  # of each step
    peak = int(flow.argmax())
    return np.array([share_above[:peak].sum(axis=0), share_above[peak:].sum(axis=0)]) / np.trapezoid(flow)
