"""Finding the runoff parameters that give a catchment the floods that its gauges call for."""

from functools import cache

import numpy as np
from scipy import optimize

from hydrosuite import notes
from hydrosuite.arrays import Floats
from hydrosuite.errors import InputError
from hydrosuite.rainfall.storms import Storms
from hydrosuite.runoff.catchment_model import CatchmentModel
from hydrosuite.runoff.model import RunoffModel
from hydrosuite.runoff.parameter_sets import ParameterSets
from hydrosuite.runoff.ungauged import Correction
from hydrosuite.uncertainty.gauges import direct_index_floods_m3s, log_floods

# These are this project's choices. Two peaks cannot fix four factors, so the smallest change is taken, in these units
# of each one's logarithm, in the order of the fields of `Correction`. The abstraction and the baseflow move freely,
# as they bend the frequency curve and hardly change the volume of a rare flood, which no gauge's peaks can test.
_USUAL_LOG_CHANGE = np.array([0.45, 0.9, 0.3, 0.45])
# Each may move by this factor either way to bend the curve; and further, at these rates, in the direction that the mean
# of the peaks' factors calls for. Without limits, a flat curve is met by no losses and a very slow river, which gives
# floods of impossible volume that no change of land use could raise.
_BENDING_FACTOR = np.array([1.7, 8.0, 1.5, 2.0])
_RATE_WITH_PEAKS = np.array([-2.5, -1.0, -1.5, 1.0])
_OWN_RECORD_BENDING = 1.5  # the power of those factors that a record at the site allows
# A miss of these shares weighs as much as a usual change. The growth from one peak to the other is less well known,
# unless it was observed at the site, and to force it would trade losses against timing.
_PEAK_TOLERANCE = 0.015
_BORROWED_GROWTH_TOLERANCE = 0.08
_REPORTED_MISS = 0.15
_DIFFERENCE_STEP = 0.2  # in a logarithm: wide enough to pass over the steps in the quantiles of a sample
_MOST_ITERATIONS = 12


def fit_correction(
    model: CatchmentModel, storms: Storms, factors: Floats, is_gauged: bool, known_baseflow_m3s: float | None, seed: int
) -> Correction:
    """The smallest correction that multiplies an uncorrected model's 2- and 100-year peaks by two factors.

    The baseflow is expected to change as the 2-year flood does, and the other parameters not at all. A known baseflow
    takes the place of the model's within the corrected peaks, and so does not raise them. `is_gauged` says that the
    factors come from a record at the site.
    """
    runoff = model.runoff(without_wetness=True)
    if not isinstance(runoff, RunoffModel):
        raise InputError("A correction by gauges needs the default `loss` and `transform`. Remove it, or them.")
    wetness = model.retention_factor(len(storms), seed)

    @cache
    def direct_m3s(retention: float, abstraction: float, time: float) -> Floats:
        """The two peaks above baseflow, under factors on the other three parameters."""
        variant = ParameterSets(
            retention_factor=wetness * retention,
            initial_abstraction_ratio=runoff.initial_abstraction_ratio * abstraction,
            time_factor=time,
        )
        return direct_index_floods_m3s(runoff, storms, [variant])[0]

    def log_peaks(log_factors: Floats) -> Floats:
        """The two peaks on their baseflow, for the logarithms of a correction's factors."""
        *routed, baseflow = np.exp(log_factors).tolist()
        baseflow_m3s = model.baseflow_m3s * baseflow if known_baseflow_m3s is None else known_baseflow_m3s
        return log_floods(direct_m3s(*routed) + baseflow_m3s)

    called_for = _RATE_WITH_PEAKS * np.log(factors).mean()
    bending = np.log(_BENDING_FACTOR) * (_OWN_RECORD_BENDING if is_gauged else 1)
    lowest = np.minimum(called_for, 0) - bending
    highest = np.maximum(called_for, 0) + bending
    target = log_floods(direct_m3s(1.0, 1.0, 1.0) + model.baseflow_m3s) + np.log(factors)
    expected = np.array([0, 0, 0, np.log(factors[0])]).clip(lowest, highest)

    growth_tolerance = _PEAK_TOLERANCE if is_gauged else _BORROWED_GROWTH_TOLERANCE
    # From the two peaks' misses to those of their mean and of their growth, each over its tolerance.
    to_scores = np.array([[0.5, 0.5], [-1, 1]]) / [[_PEAK_TOLERANCE], [growth_tolerance]]

    def residuals(log_factors: Floats) -> Floats:
        misses = to_scores @ (log_peaks(log_factors) - target)
        return np.concatenate([misses, (log_factors - expected) / _USUAL_LOG_CHANGE])

    def jacobian(log_factors: Floats) -> Floats:
        stepped = [log_peaks(log_factors + step) for step in _DIFFERENCE_STEP * np.eye(expected.size)]
        slopes = (np.array(stepped) - log_peaks(log_factors)).T / _DIFFERENCE_STEP
        return np.vstack([to_scores @ slopes, np.diag(1 / _USUAL_LOG_CHANGE)])

    best = optimize.least_squares(
        residuals, expected, jacobian, (lowest, highest), "dogbox", ftol=0.02, xtol=0.01, max_nfev=_MOST_ITERATIONS
    )
    log_misses = np.linalg.solve(to_scores, best.fun[:2])
    if np.abs(log_misses).max() > _REPORTED_MISS:
        common, rare = np.exp(log_misses)
        notes.warn(
            "correction-incomplete",
            f"The model cannot take the shape of the gauges' frequency curve. Its 2-year flood is {common:.2f} times "
            f"what they call for, and its 100-year flood {rare:.2f} times, so the bounds are widened. Check whether "
            "the rain's own curve is too steep or too flat.",
        )
    return Correction(*np.exp(best.x))
