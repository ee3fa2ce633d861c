"""Each trial's floods with constants fitted elsewhere; the errors that follow; and how often their bounds hold."""

import numpy as np
from scipy import optimize, special, stats

from benchmarks.ungauged import trials
from benchmarks.ungauged.samples import OBSERVED, PERIODS_Y
from hydrosuite.floods import simulate_floods
from hydrosuite.runoff import ParameterSets
from hydrosuite.uncertainty import ModelErrors, storm_replicates
from hydrosuite.uncertainty.curves import PEAK, interpolate
from hydrosuite.uncertainty.interval import CONFIDENCE, rising_interval
from hydrosuite.uncertainty.model_errors import Measured

RATIOS = [f"log_ratio_{period}" for period in PERIODS_Y]
SIMULATED = [f"simulated_{period}" for period in PERIODS_Y]
_SLOPES = [f"slope_{period}" for period in PERIODS_Y]
_RETENTION_STEP = 0.4  # in its logarithm, to either side: about the size of its error
_INDEX = [0, 2]  # the places of the common and the rare flood


def _floods(trial, constants):
    """The floods, and the slopes of their logarithms against that of the retention."""
    model = trials.model_of(trial, constants)
    variants = [ParameterSets(retention_factor=np.exp(step)) for step in (0, -_RETENTION_STEP, _RETENTION_STEP)]
    response = trials.response_of(trial, model.runoff())
    floods_m3s = trials.direct_floods_m3s(response, trials.storms_of(trial), variants) + model.baseflow_m3s
    wetter, drier = np.log(floods_m3s[1:] + trials.TRACE * trial.observed_2)
    return [*floods_m3s[0], *(drier - wetter) / (2 * _RETENTION_STEP)]


def cross_validated(constants_without):
    """Every case of every catchment, with the constants that were fitted without its region."""
    table = trials.trials(*trials.CASES)
    table[SIMULATED + _SLOPES] = trials.for_each(_floods, table, table.region.map(constants_without.get))
    table[RATIOS] = trials.log_ratios(table[SIMULATED].to_numpy(), table)
    return table


def measured(table):
    """The errors of one case's trials, in which each country counts alike.

    Their variance is split by maximum likelihood into that of the retention, which counts most where the flood is most
    sensitive to it, and that of the flow. The mean is taken as zero, so any bias widens the bounds.
    """
    errors = table[RATIOS].to_numpy()[:, _INDEX]
    slopes = table[_SLOPES].to_numpy()[:, _INDEX]
    weight = 1 / table.groupby("country")[RATIOS].transform("count").to_numpy()[:, _INDEX]

    def deviance(log_sds):
        retention, *flow = np.exp(log_sds)
        return -np.nansum(weight * stats.norm.logpdf(errors, scale=np.hypot(retention * slopes, flow)))

    split = np.exp(optimize.minimize(deviance, np.log([0.3, 0.4, 0.4]), method="Nelder-Mead").x)
    level = np.sqrt(np.average(errors[:, 0] ** 2, weights=weight[:, 0]))
    is_long = np.isfinite(errors[:, 1])
    growth_variance = np.diff(errors)[:, 0] ** 2 - table.growth_variance.to_numpy()
    growth = np.sqrt(np.average(growth_variance[is_long], weights=weight[is_long, 1]))
    return Measured(*split.tolist(), float(level), float(growth))


def measured_without(table):
    """By case and region, the errors of that case in all other regions."""
    return {
        (case, region): measured(rows[rows.region != region])
        for case, rows in table.groupby("case")
        for region in rows.region.unique()
    }


def _bounds(trial, constants, errors):
    """The lower and the upper bounds of the floods, by the product's own replicates."""
    model = trials.model_of(trial, constants)
    response = trials.response_of(trial, model.runoff())
    storms = trials.storms_of(trial)
    generator, reduction = trials.rain_of(trial, model)
    floods = simulate_floods(response, storms)
    replicates = storm_replicates(response, generator, storms, floods, ModelErrors(*errors[:3]), reduction=reduction)
    limits_m3s = interpolate(np.array(rising_interval(replicates.overall[:, PEAK], CONFIDENCE)), PERIODS_Y)
    spread = special.ndtri(0.5 + CONFIDENCE / 2) * replicates.baseflow_log_sd
    return limits_m3s + model.baseflow_m3s * np.exp([[-spread], [spread]])


def with_sides(table, constants_without, errors_without):
    """The trials, with where each observed flood lies: −1 below its bounds, 0 within them, and 1 above."""
    errors = [errors_without[key] for key in zip(table.case, table.region, strict=True)]
    bounds = np.array(trials.for_each(_bounds, table, table.region.map(constants_without.get), errors))
    return table.assign(**sides(table[OBSERVED].to_numpy(), bounds[:, 0], bounds[:, 1]))


def sides(observed, lower, upper):
    """The columns of `with_sides`, and the ratio of the bounds, from arrays of (trial, period)."""
    side = np.where(np.isnan(observed), np.nan, 1.0 * (observed > upper) - (observed < lower))
    columns = {f"side_{period}": side[:, place] for place, period in enumerate(PERIODS_Y)}
    return columns | {"width_100": upper[:, -1] / np.maximum(lower[:, -1], 1e-12)}
