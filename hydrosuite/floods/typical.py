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
from hydrosuite.stats.samples import weighted_quantile

_LIKE_PEAK = 0.1  # peaks whose logarithms are within this, or about 10 %, count as the same
_LEAST_LIKE = 30  # floods behind each median, which is then within about a quarter of their spread
_LEAST_GROWTH = 0.1  # d ln V / d ln Q, so that sampling error cannot give a higher flood less volume

# How many floods lend their shape. A record has few of any one size. Of simulated ones, more are looked at in turn
# until enough of them peak early.
_OBSERVED_SHAPES = 10
_SIMULATED_SHAPES = (100, 400, 1600)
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
    for count in _SIMULATED_SHAPES if floods.simulated else (_OBSERVED_SHAPES,):
        rows = nearest_floods(floods, peak_m3s, volume_m3, count)
        hydrographs = _hydrographs(floods, rows)
        early = np.flatnonzero([flood.share_before_peak <= 0.5 for flood in hydrographs])
        if early.size >= _ENOUGH_EARLY or rows.size < count:
            break
    chosen = np.arange(rows.size)
    if floods.simulated and early.size:
        chosen = early
    elif floods.simulated:
        notes.warn("Every simulated flood of the design size has most of its volume before its peak. Check the rain.")
        chosen = chosen[: _SIMULATED_SHAPES[0]]
    widths = [_widths(hydrographs[place]) for place in chosen]
    before, after = np.average(widths, axis=0, weights=floods.table.weight.to_numpy()[rows[chosen]])
    levels = np.append(_LEVELS[:-1], 0)
    return Shape.of(np.append(-before[:0:-1], after), np.append(levels[:0:-1], levels))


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
