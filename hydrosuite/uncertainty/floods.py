"""Confidence bounds on flood peaks and volumes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hydrosuite import checks
from hydrosuite.arrays import Floats, floats
from hydrosuite.floods.peak_volume import FloodModel
from hydrosuite.uncertainty import curves
from hydrosuite.uncertainty.curves import PEAK, VOLUME
from hydrosuite.uncertainty.interval import (
    CONFIDENCE,
    Interval,
    checked_confidence,
    rising_interval,
    variance_shares,
    widened_to_hold,
)
from hydrosuite.uncertainty.replicates import ReplicateCurves

_NAMES = {PEAK: "peak", VOLUME: "volume"}
_TRACE = 0.01  # of the mean replicate, added before logarithms are taken, as a flood may be zero


@dataclass(frozen=True, eq=False)
class FloodBounds:
    """The quantiles of replicate curves, as bounds on a model's floods. They always hold the estimate.

    Parameters
    ----------
    model
        Its frequency curves are the estimates. The replicates are scaled to vary about them.
    replicates
        From `BootstrapBasis.replicates`, `storm_replicates` or `confluence_replicates`.
    confidence
        The share of the replicates between the two limits.
    shortest_return_period_y
        Of the floods that are designed for, in years. A warning about a far commoner peak or volume says so.

    Examples
    --------
    >>> from hydrosuite import stats
    >>> from hydrosuite.floods import FloodModel
    >>> from hydrosuite.uncertainty import BootstrapBasis
    >>> joint = stats.Joint(stats.margins.Gumbel(100, 30), stats.margins.Lognormal(15, 0.5), stats.copulas.Gumbel(2))
    >>> model = FloodModel(joint)
    >>> bounds = FloodBounds(model, BootstrapBasis.of(model, record_years=40).replicates(model))
    >>> lower, upper = bounds.peak_m3s(100)  # about an estimate of 238 m³/s
    >>> float(lower.round(-1)), float(upper.round(-1))
    (210.0, 280.0)
    """

    model: FloodModel
    replicates: ReplicateCurves
    confidence: float = CONFIDENCE
    shortest_return_period_y: float = 1.0

    def __post_init__(self) -> None:
        """Check the fields."""
        checks.instance(self.model, "model", FloodModel, "`fit_flood_model`")
        checks.instance(self.replicates, "replicates", ReplicateCurves, "`BootstrapBasis.replicates` or the like")
        object.__setattr__(self, "confidence", checked_confidence(self.confidence))
        shortest_y = checks.number(self.shortest_return_period_y, "shortest_return_period_y", at_least=1)
        object.__setattr__(self, "shortest_return_period_y", shortest_y)

    def peak_m3s(self, return_period_y: ArrayLike) -> Interval:
        """The confidence interval of the peak, on its own, of each return period.

        Parameters
        ----------
        return_period_y
            One over the annual exceedance probability; more than 1.

        Returns
        -------
        Interval
            In m³/s, above any baseflow, and shaped like `return_period_y`.
        """
        return self._of_quantiles(PEAK, "peak_m3s", return_period_y)

    def volume_m3(self, return_period_y: ArrayLike) -> Interval:
        """The confidence interval of the volume, on its own, of each return period.

        Parameters
        ----------
        return_period_y
            One over the annual exceedance probability; more than 1.

        Returns
        -------
        Interval
            In m³, and shaped like `return_period_y`.
        """
        return self._of_quantiles(VOLUME, "volume_m3", return_period_y)

    def of_flood(self, peak_m3s: float, volume_m3: float, return_period_y: float) -> tuple[Interval, Interval]:
        """The confidence intervals of a design flood. Its peak and its volume are each bounded as the quantile it is.

        Parameters
        ----------
        peak_m3s, volume_m3
            Above any baseflow.
        return_period_y
            That of the design flood. It is used only for a flood of zero, which has none of its own.

        Returns
        -------
        tuple of Interval
            That of the peak in m³/s, and that of the volume in m³.
        """
        peak_m3s = checks.number(peak_m3s, "peak_m3s", at_least=0)
        volume_m3 = checks.number(volume_m3, "volume_m3", at_least=0)
        if peak_m3s:
            peak_period_y, volume_period_y = curves.marginal_periods_y(self.model, peak_m3s, volume_m3)
        else:
            peak_period_y = volume_period_y = checks.number(return_period_y, "return_period_y", above=1)
        return self._of_value(PEAK, peak_m3s, peak_period_y), self._of_value(VOLUME, volume_m3, volume_period_y)

    def baseflow_m3s(self, estimate_m3s: float) -> Interval:
        """The confidence interval of the baseflow. Each limit goes under the flood at the same limit.

        Parameters
        ----------
        estimate_m3s
            The baseflow under the estimated floods.

        Returns
        -------
        Interval
            In m³/s. Both limits are the estimate, unless the replicates have a `baseflow_log_sd`.
        """
        estimate = floats(checks.number(estimate_m3s, "estimate_m3s", at_least=0))
        factor = np.exp(special.ndtri(0.5 + self.confidence / 2) * self.replicates.baseflow_log_sd)
        return Interval(estimate / factor, estimate * factor)

    def variance_shares(self, return_period_y: float) -> dict[str, dict[str, float]]:
        """Each source of uncertainty's share of the variance of a quantile's logarithm.

        Parameters
        ----------
        return_period_y
            One over the annual exceedance probability; more than 1.

        Returns
        -------
        dict
            Under "peak" and "volume", the shares by the name of the source. They are NaN if nothing varies.
        """
        period_y = checks.number(return_period_y, "return_period_y", above=1)
        shares = {}
        for variable, name in _NAMES.items():
            trace = _TRACE * curves.interpolate(self.replicates.overall[:, variable], period_y).mean() + 1e-300
            logarithms = {
                source: np.log(curves.interpolate(replicates[:, variable], period_y) + trace)
                for source, replicates in self.replicates.sources.items()
            }
            shares[name] = variance_shares(logarithms)
        return shares

    @cached_property
    def _estimates(self) -> Floats:
        """The model's own curves."""
        return curves.model_curves(self.model)

    @cached_property
    def _limits(self) -> dict[int, Interval]:
        """For the peak and for the volume, the confidence limits at the tabulated return periods."""
        about_model = curves.scale_by_replicate(self.replicates.overall, self.replicates.central, self._estimates)
        return {variable: rising_interval(about_model[:, variable], self.confidence) for variable in _NAMES}

    def _of_quantiles(self, variable: int, column: str, return_period_y: ArrayLike) -> Interval:
        """The intervals of one variable's quantiles, which the model's frequency table has in `column`."""
        periods_y = checks.return_periods(return_period_y)
        estimates = self.model.frequency(periods_y.ravel())[column]
        quantiles = zip(estimates, periods_y.ravel().tolist(), strict=True)
        pairs = [self._of_value(variable, value, period_y) for value, period_y in quantiles]
        lower, upper = np.transpose(pairs).reshape(2, *periods_y.shape)
        return Interval(lower, upper)

    def _of_value(self, variable: int, value: float, return_period_y: float) -> Interval:
        """The interval of a peak or a volume on the model's curve, from the tabulated limits on either side of it."""
        below, _ = curves.bracket(return_period_y)
        neighbours = slice(int(below), int(below) + 2)
        estimates = self._estimates[variable, neighbours]
        limits = self._limits[variable]
        lower = _limit_between(value, estimates, limits.lower[neighbours])
        upper = _limit_between(value, estimates, limits.upper[neighbours])
        if estimates[0] <= 0:
            # Where floods are too rare for the return period the estimate is zero, and says little about its limits.
            lower_by_period, upper_by_period = map(float, curves.interpolate(np.array(limits), return_period_y))
            lower = min(lower, lower_by_period)
            upper = max(upper, upper_by_period) if value else upper_by_period
        quantity = _NAMES[variable]
        if return_period_y < (common_y := self.shortest_return_period_y / 2):
            quantity += f" with a return period under {common_y:g} years"
        return widened_to_hold(value, Interval(floats(lower), floats(upper)), quantity)


def _limit_between(value: float, estimates: Floats, limits: Floats) -> float:
    """The confidence limit of a value that lies between two estimates, given their two limits.

    The ratio of limit to estimate is interpolated in logarithms, so the limit rises with the value. Next to a zero,
    the limit itself is interpolated.
    """
    if min(value, estimates[0], limits[0]) <= 0:
        return float(np.interp(value, estimates, limits))
    log_ratio = np.interp(np.log(value), np.log(estimates), np.log(limits / estimates))
    return value * float(np.exp(log_ratio))
