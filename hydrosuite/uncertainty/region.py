"""Correcting an ungauged model by its errors at nearby gauges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hydrosuite import checks, notes
from hydrosuite.arrays import Floats
from hydrosuite.errors import InputError, format_list
from hydrosuite.rainfall.storms import Storms
from hydrosuite.runoff.catchment_model import CatchmentModel
from hydrosuite.runoff.ungauged import Correction
from hydrosuite.uncertainty.correction import fit_correction
from hydrosuite.uncertainty.gauges import Footprint, Gauge, index_floods_m3s, log_floods
from hydrosuite.uncertainty.kriging import AT_SITE_SHARE, Kriged, krige
from hydrosuite.uncertainty.model_errors import MEASURED, Measured, ModelErrors, knowledge

# These are this project's choices.
_PRIOR_GAUGES = 10  # the errors measured elsewhere count as this many gauges in the width of the bounds
_GREATEST_SCORE = 3.5  # in standard deviations: one gauge widens the bounds no further, and is named beyond it
_WIDTH_LOG_SD = 0.35  # of a flood's volume over its peak, which peaks cannot test: about a usual change of its timing
_REPORTED_DEPARTURE = 1.25  # of the calibrated 100-year flood from that of the site's own record
_FAR_KM = 100.0  # beyond this the local part of the errors is unrelated
_LARGE_FACTOR = 3.0  # a correction beyond this either way is more often a slip in the inputs than the model's error


@dataclass(frozen=True, eq=False)
class RegionalEstimate:
    """What nearby gauges say of a site's floods. Make one with `RegionalEstimate.at`.

    Parameters
    ----------
    factors
        By which the site's 2-year and its 100-year peak should be multiplied.
    errors
        Those that remain if both factors are met. `errors_after` allows for a correction that misses them.
    gauges
        A row for each gauge, with its weight, and its floods as observed, as simulated, and as corrected by the other
        gauges alone. docs/results.md describes the columns.
    """

    factors: Floats
    errors: ModelErrors
    gauges: pd.DataFrame

    @classmethod
    def at(cls, site: CatchmentModel, gauges: Sequence[Gauge]) -> "RegionalEstimate":
        """Weight the gauges' errors by distance, likeness, the land that they share with the site, and record length.

        The weights are those of simple kriging. A gauge at the site itself takes nearly all the weight at 2 years, and
        as much at 100 as its record can bear. Otherwise the bounds follow the gauges' leave-one-out errors.

        Parameters
        ----------
        site
            The uncorrected model. Its catchment must have a place on the Earth.
        gauges
            At least one, from `Gauge.of`. Those that are mapped must be on the site's DEM.

        Returns
        -------
        RegionalEstimate
            Its `correction` applies it.

        References
        ----------
        Kjeldsen, Jones and Morris (2014). Using multiple donor sites for enhanced flood estimation in ungauged
        catchments. Water Resources Research 50. The term for shared land, and the growth, are this project's own.
        """
        checks.instance(site, "site", CatchmentModel, "`CatchmentModel.of`")
        if not isinstance(gauges, Sequence) or not gauges:
            raise InputError("`gauges` must be a list with at least one gauge. Make each with `Gauge.of`.")
        for gauge in gauges:
            checks.instance(gauge, "gauges", Gauge, "`Gauge.of`")
        kriged = krige(Footprint.of_model(site), gauges, MEASURED[knowledge(site)])
        table = _gauge_table(gauges, kriged).assign(
            distance_km=kriged.distance_km, shared_share=kriged.shared, weight=kriged.weight
        )
        _report_doubts(table, kriged)
        return cls(np.exp(kriged.log_error), remaining_errors(kriged), table)

    def correction(
        self, site: CatchmentModel, storms: Storms, *, baseflow_m3s: float | None = None, seed: int = 1
    ) -> Correction:
        """The least change of the runoff parameters that multiplies the site's two peaks by the `factors`.

        Without a gauge at the site, it meets their geometric mean, and their ratio only as far as small changes can.

        Parameters
        ----------
        site
            The uncorrected model, with the default loss method and transform.
        storms
            Of its climate, reduced to its area. Two thousand are enough.
        baseflow_m3s
            One that is known. It replaces the model's own within the corrected peaks.
        seed
            Of any "random" wetness.

        Returns
        -------
        Correction
            For `dataclasses.replace(site, correction=...)`. If it cannot reach both peaks, that is a warning.
        """
        checks.instance(site, "site", CatchmentModel, "`CatchmentModel.of`")
        checks.instance(storms, "storms", Storms, "`StormModel.generate`")
        if baseflow_m3s is not None:
            checks.number(baseflow_m3s, "baseflow_m3s", at_least=0)
        is_gauged = bool((self.gauges.shared_share >= AT_SITE_SHARE).any())
        uncorrected = replace(site, correction=Correction())
        return fit_correction(uncorrected, storms, self.factors, is_gauged, baseflow_m3s, seed)

    def errors_after(
        self, corrected: CatchmentModel, storms: Storms, *, baseflow_m3s: float | None = None, seed: int = 1
    ) -> ModelErrors:
        """The errors of a corrected model, for its bounds: the `errors`, widened by any miss of the `factors`.

        Parameters
        ----------
        corrected
            The site's model with its `correction`.
        storms, baseflow_m3s, seed
            As they were given to `correction`.

        Returns
        -------
        ModelErrors
            Its `replicates` are for `FloodBounds`.
        """
        checks.instance(corrected, "corrected", CatchmentModel, "`CatchmentModel.of`")
        checks.instance(storms, "storms", Storms, "`StormModel.generate`")
        return widened(self.errors, np.log(achieved_factors(corrected, storms, baseflow_m3s, seed) / self.factors))


def achieved_factors(corrected: CatchmentModel, storms: Storms, baseflow_m3s: float | None, seed: int) -> Floats:
    """By which a model's correction, with any known baseflow, multiplies its 2- and its 100-year peak."""
    before_m3s = index_floods_m3s(replace(corrected, correction=Correction()), storms, seed=seed)
    return np.exp(log_floods(index_floods_m3s(corrected, storms, baseflow_m3s, seed)) - log_floods(before_m3s))


def widened(errors: ModelErrors, log_misses: Floats) -> ModelErrors:
    """Some errors, with the logarithmic misses of the common and of the rare flood added in quadrature."""
    common_log_sd, rare_log_sd = np.hypot([errors.common_log_sd, errors.rare_log_sd], log_misses)
    return replace(errors, common_log_sd=common_log_sd, rare_log_sd=rare_log_sd)


def leave_one_out(gauges: Sequence[Gauge], prior: Measured) -> pd.DataFrame:
    """Each gauge's floods beside those that the others predict for it, with no site in view."""
    nowhere = Footprint(area_km2=1e-9, lon_lat=gauges[0].footprint.lon_lat)  # too small to be at any gauge
    return _gauge_table(gauges, krige(nowhere, gauges, prior))


def remaining_errors(kriged: Kriged) -> ModelErrors:
    """The site's kriging variances, scaled to the size of the gauges' leave-one-out errors.

    Those include the gauges' sampling errors, so the bounds are a little wide. With a gauge at the site, the variances
    are that record's own, and are left as they are.
    """
    variance = kriged.variance
    if kriged.shared.max() < AT_SITE_SHARE:
        typical_variance = kriged.residual_variance.mean(axis=0)
        squares = np.minimum(kriged.residual**2 / typical_variance, _GREATEST_SCORE**2)
        variance = variance * (squares.sum(axis=0) + _PRIOR_GAUGES) / (len(squares) + _PRIOR_GAUGES)
    common_log_sd, rare_log_sd = np.sqrt(variance)
    return ModelErrors(0.0, common_log_sd, rare_log_sd, _WIDTH_LOG_SD)


def _gauge_table(gauges: Sequence[Gauge], kriged: Kriged) -> pd.DataFrame:
    """A row for each gauge. Its ratios are simulated over observed: uncorrected, and corrected by the others."""
    columns: dict[str, object] = {
        "name": [gauge.name for gauge in gauges],
        "lon": [gauge.footprint.lon_lat[0] for gauge in gauges],
        "lat": [gauge.footprint.lon_lat[1] for gauge in gauges],
        "area_km2": [gauge.footprint.area_km2 for gauge in gauges],
        "years": [gauge.years for gauge in gauges],
    }
    for flood, label in enumerate(("T2", "T100")):
        columns |= {
            f"observed_m3s_{label}": [gauge.observed_m3s[flood] for gauge in gauges],
            f"simulated_m3s_{label}": [gauge.simulated_m3s[flood] for gauge in gauges],
            f"ratio_{label}": [np.exp(-gauge.log_errors.cumsum()[flood]) for gauge in gauges],
            f"leave_one_out_ratio_{label}": np.exp(-kriged.residual[:, flood]),
        }
    return pd.DataFrame(columns)


def _report_doubts(table: pd.DataFrame, kriged: Kriged) -> None:
    """Name any gauge at the site; and warn of gauges that are far or outlying, and of a very large correction."""
    is_at_site = kriged.shared >= AT_SITE_SHARE
    if is_at_site.any():
        notes.assume(
            "gauge-at-site",
            f"Gauge {format_list(table.name[is_at_site])} is taken to be at the site, so the model is calibrated to "
            "its frequency curve. A short record sets the 2-year flood, and moves the rarer ones only part of the way.",
        )
        own_share = np.exp(kriged.log_error[1]) * table.ratio_T100[kriged.shared.argmax()]
        if not 1 / _REPORTED_DEPARTURE <= own_share <= _REPORTED_DEPARTURE:
            notes.warn(
                "site-record-differs",
                f"The calibration aims at {own_share:.2f} times the 100-year flood of the site's own record, as that "
                "record is too short to overrule the model. Compare the result with its largest floods.",
            )
    is_outlying = (np.abs(kriged.score) > _GREATEST_SCORE) & ~is_at_site
    if is_outlying.any():
        notes.warn(
            "gauges-outlying",
            f"These gauges disagree with their neighbours, and count for little: "
            f"{format_list(table.name[is_outlying])}. Check their flows and areas.",
        )
    if kriged.distance_km.min() > _FAR_KM:
        notes.warn(
            "gauges-far",
            f"The nearest usable gauge is {kriged.distance_km.min():.0f} km away, so the correction is weak. Check "
            "`lon` and `lat`.",
        )
    factors = np.exp(kriged.log_error)
    if np.abs(kriged.log_error).max() > np.log(_LARGE_FACTOR):
        notes.warn(
            "large-correction",
            f"The gauges multiply the 2-year flood by {factors[0]:.2g} and the 100-year by {factors[1]:.2g}. Check the "
            "units of the peaks and of the rain, and the areas.",
        )
