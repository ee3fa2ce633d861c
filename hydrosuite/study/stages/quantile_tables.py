"""Tables of flood quantiles with their bounds."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hydrosuite import notes
from hydrosuite.arrays import Floats, floats
from hydrosuite.floods.peak_volume import FloodModel
from hydrosuite.study.schema import Study
from hydrosuite.uncertainty.curves import PERIODS_Y
from hydrosuite.uncertainty.floods import FloodBounds
from hydrosuite.uncertainty.replicates import ReplicateCurves

_USELESS_RATIO = 10.0  # of an upper bound to its estimate; regional envelope curves say more than that


def flood_bounds(model: FloodModel, replicates: ReplicateCurves | None, study: Study) -> FloodBounds | None:
    """The bounds at the study's confidence, if there are replicates to base them on."""
    if replicates is None:
        return None
    return FloodBounds(model, replicates, study.uncertainty.confidence, study.design.return_periods[0])


def plotted_periods_y(longest_y: float) -> Floats:
    """Enough return periods to draw a frequency curve, from the shortest until one reaches `longest_y`."""
    return PERIODS_Y[: np.searchsorted(PERIODS_Y, longest_y) + 1]


def peak_table(
    model: FloodModel, bounds: FloodBounds | None, return_periods_y: ArrayLike, baseflow_m3s: float = 0.0
) -> pd.DataFrame:
    """The peak of each return period, on the baseflow, with any bounds."""
    periods_y = floats(return_periods_y)
    table = pd.DataFrame({"return_period_y": periods_y, "peak_m3s": model.frequency(periods_y).peak_m3s + baseflow_m3s})
    if bounds is None:
        return table
    lower_m3s, upper_m3s = bounds.peak_m3s(periods_y)
    baseflow = bounds.baseflow_m3s(baseflow_m3s)
    return table.assign(peak_lower_m3s=lower_m3s + baseflow.lower, peak_upper_m3s=upper_m3s + baseflow.upper)


def quantile_table(
    model: FloodModel, bounds: FloodBounds | None, return_periods_y: ArrayLike, baseflow_m3s: float
) -> pd.DataFrame:
    """The `peak_table`, with the volume that has each return period on its own. Volumes are above the baseflow."""
    table = peak_table(model, bounds, return_periods_y, baseflow_m3s)
    table.insert(2, "volume_m3", model.frequency(return_periods_y).volume_m3)
    if bounds is None:
        return table
    lower_m3, upper_m3 = bounds.volume_m3(return_periods_y)
    return table.assign(volume_lower_m3=lower_m3, volume_upper_m3=upper_m3)


def report_useless_bounds(peaks: pd.DataFrame) -> None:
    """Warn where a record is too short to put any useful upper bound on the peak, given a bounded `peak_table`."""
    above_zero = peaks[peaks.peak_m3s > 0]
    ratio = above_zero.peak_upper_m3s / above_zero.peak_m3s
    if (is_useless := ratio > _USELESS_RATIO).any():
        first = is_useless.idxmax()
        notes.warn(
            "no-useful-upper-bound",
            f"The record puts no useful upper bound on floods of {peaks.return_period_y[first]:g} years or more: "
            f"it is {ratio[first]:.0f} times the peak. Try peaks over a threshold, or floods from rain.",
        )
