"""Carrying the model's errors from gauges to a site, by simple kriging."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hydrosuite.arrays import Floats
from hydrosuite.uncertainty.gauges import Footprint, Gauge, separation
from hydrosuite.uncertainty.model_errors import Measured

AT_SITE_SHARE = 0.9  # a gauge that shares this much land with the site measures the site's own floods


class Correlogram(NamedTuple):
    """How alike the model's errors are in two catchments. What the two shares leave goes with the land they share."""

    regional_share: float  # of the variance, which fades over `_REGIONAL_RANGE_KM`
    local_share: float
    local_range_km: float
    size_range: float  # both shares also fade over this difference in the logarithm of the area
    permeability_range: float  # and over this one in the baseflow index


FITTED_CORRELOGRAM = Correlogram(0.206, 0.611, 62.8, 6.47, 0.205)  # `python -m benchmarks.ungauged` finds these
_REGIONAL_RANGE_KM = 300.0  # this project's choice: about the breadth of a climate, and of a gauging authority
# A gauge that differs from its neighbours by more standard deviations than this counts for less, as in Huber's method.
OUTLYING_SCORE = 2.5
_REWEIGHTINGS = 3
# On the prior's standard deviations, where the site has a record of its own. This project's choice: 40 years then set
# most of the growth, since a calibration is expected to follow its record.
_AT_SITE_WIDENING = 2.0


class Kriged(NamedTuple):
    """What some gauges say of the logarithmic errors of the common and the rare flood, along the last axis."""

    log_error: Floats  # at the site
    variance: Floats  # of that
    weight: Floats  # of each gauge in the common flood's
    residual: Floats  # each gauge's own error, less what the others predict for it
    residual_variance: Floats  # that expected of the residual, but for the gauge's own sampling error
    score: Floats  # each gauge's residual of the common flood, in standard deviations
    distance_km: Floats  # of each gauge from the site
    shared: Floats  # the land that it shares with the site, over their union


def krige(
    site: Footprint, gauges: Sequence[Gauge], prior: Measured, correlogram: Correlogram = FITTED_CORRELOGRAM
) -> Kriged:
    """The best linear estimate of a site's errors: the common flood's, and then what that leaves of the rare flood's.

    Errors have a mean of zero, so the estimate shrinks to no correction where gauges are few, short or far.
    """
    footprints = [site, *(gauge.footprint for gauge in gauges)]
    distance_km, shared = separation(footprints)
    alike = correlation(footprints, distance_km, shared, correlogram)
    errors = np.array([gauge.log_errors for gauge in gauges]).T
    sampling = np.array([gauge.sampling_variances for gauge in gauges]).T
    is_at_site = shared[0, 1:] >= AT_SITE_SHARE
    if is_at_site.any():
        twin = 1 + shared[0, 1:].argmax()
        alike[0, 1:] = alike[1:, 0] = alike[twin, 1:]  # that gauge is taken to be the site
        prior = prior._replace(level=_AT_SITE_WIDENING * prior.level, growth=_AT_SITE_WIDENING * prior.growth)

    # An outlying gauge gets a variance of its own, in units of the prior's, unless it is the site's own.
    doubt = np.zeros(len(gauges))
    for _ in range(_REWEIGHTINGS):
        level = _solve(alike, errors[0], sampling[0] / prior.level**2 + doubt)
        score = level.residual / np.sqrt(level.residual_variance * prior.level**2 + sampling[0])
        doubt = np.where(is_at_site, 0, np.maximum((score / OUTLYING_SCORE) ** 4 - 1, 0))
    level = _solve(alike, errors[0], sampling[0] / prior.level**2 + doubt)

    # The two floods have errors of like size, so only a part of the common flood's carries over to the rare one.
    carried = 1 - (prior.growth / prior.level) ** 2 / 2
    rest_variance = prior.level**2 * (1 - carried**2)
    rest = _solve(alike, errors[1] + (1 - carried) * errors[0], sampling[1] / rest_variance + doubt)

    def both_errors(of_level: Floats | float, of_rest: Floats | float) -> Floats:
        return np.stack([of_level, carried * of_level + of_rest], axis=-1)

    def both_variances(of_level: Floats | float, of_rest: Floats | float) -> Floats:
        level_variance = prior.level**2 * of_level
        return np.stack([level_variance, carried**2 * level_variance + rest_variance * of_rest], axis=-1)

    return Kriged(
        log_error=both_errors(level.estimate, rest.estimate),
        variance=both_variances(level.variance, rest.variance),
        weight=level.weight,
        residual=both_errors(level.residual, rest.residual),
        residual_variance=both_variances(level.residual_variance, rest.residual_variance),
        score=score,
        distance_km=distance_km[0, 1:],
        shared=shared[0, 1:],
    )


def correlation(
    footprints: Sequence[Footprint], distance_km: Floats, shared: Floats, correlogram: Correlogram
) -> Floats:
    """The correlation of the errors of each pair of catchments, given their `separation`."""
    log_area = np.log([each.area_km2 for each in footprints])
    index = np.array([each.baseflow_index for each in footprints], float)  # NaN where it is unknown
    unlike_size = np.abs(np.subtract.outer(log_area, log_area)) / correlogram.size_range
    unlike_ground = np.nan_to_num(np.abs(np.subtract.outer(index, index))) / correlogram.permeability_range
    regional = correlogram.regional_share * np.exp(-distance_km / _REGIONAL_RANGE_KM)
    local = correlogram.local_share * np.exp(-distance_km / correlogram.local_range_km)
    own_share = 1 - correlogram.regional_share - correlogram.local_share
    return (regional + local) * np.exp(-unlike_size - unlike_ground) + own_share * shared


class _Solution(NamedTuple):
    """Simple kriging of one error, with variances in units of the prior's."""

    estimate: float
    variance: float
    weight: Floats
    residual: Floats
    residual_variance: Floats


def _solve(alike: Floats, errors: Floats, noise: Floats) -> _Solution:
    """Krige at the first row of the correlations `alike` from the rest, whose `errors` have this `noise` variance.

    One inverse gives every leave-one-out residual too (Dubrule 1983).
    """
    precision = np.linalg.inv(alike[1:, 1:] + np.diag(noise))
    weight = precision @ alike[0, 1:]
    return _Solution(
        estimate=float(weight @ errors),
        variance=max(float(1 - weight @ alike[0, 1:]), 0),
        weight=weight,
        residual=precision @ errors / precision.diagonal(),
        residual_variance=np.maximum(1 / precision.diagonal() - noise, 0),
    )
