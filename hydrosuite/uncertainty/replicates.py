"""Equally likely frequency curves, for each source of uncertainty."""

from dataclasses import dataclass

import numpy as np

from hydrosuite.arrays import Floats
from hydrosuite.uncertainty.curves import PERIODS_Y

_ORDERING_PERIOD_Y = 100  # replicates are put in order of size by their flood of this return period


@dataclass(frozen=True, eq=False)
class ReplicateCurves:
    """Frequency curves that the evidence allows as well as the estimated ones.

    Each array of replicates is (replicate, peak in m³/s or volume in m³, `return_periods_y`).

    Parameters
    ----------
    central
        The two curves that they vary about.
    sources
        The replicates under each source of uncertainty alone: "record", "runoff" or both.
    combined
        Those under all the sources at once, if there are several.
    baseflow_log_sd
        The standard deviation of the logarithm of the baseflow, if that is estimated too.
    """

    central: Floats
    sources: dict[str, Floats]
    combined: Floats | None = None
    baseflow_log_sd: float = 0.0

    @property
    def return_periods_y(self) -> Floats:
        """The return periods at which the curves are tabulated, in years."""
        return PERIODS_Y.copy()

    @property
    def overall(self) -> Floats:
        """The replicates under all the sources, whether there is one or several."""
        return next(iter(self.sources.values())) if self.combined is None else self.combined


def representative(replicates: Floats, count: int) -> Floats:
    """So many replicate curves that stand for all, where each will be costly to use.

    They are taken evenly in order of size. Each point is then moved to the quantile of all the replicates that its
    rank stands for, which takes out the sampling error of so few.
    """
    if count >= len(replicates):
        return replicates
    peak_times_volume = replicates[..., np.searchsorted(PERIODS_Y, _ORDERING_PERIOD_Y)].prod(axis=1)
    by_size = np.argsort(peak_times_volume, kind="stable")
    probabilities = (np.arange(count) + 0.5) / count
    chosen = replicates[by_size[(probabilities * by_size.size).astype(np.int64)]]
    ranks = chosen.argsort(axis=0, kind="stable").argsort(axis=0)
    return np.take_along_axis(np.quantile(replicates, probabilities, axis=0, method="hazen"), ranks, axis=0)
