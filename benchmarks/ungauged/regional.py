"""Each British station corrected by the gauges nearest to it, with its own record left out."""

from dataclasses import replace

import numpy as np
from scipy import optimize, special

from benchmarks.ungauged import errors, trials
from benchmarks.ungauged.samples import OBSERVED, PERIODS_Y, british_peaks
from hydrosuite.errors import InputError
from hydrosuite.study.stages.gauges import NEAREST_GAUGES, REGULATED_LAKE_INDEX
from hydrosuite.uncertainty import gauges as gauging
from hydrosuite.uncertainty import kriging, model_errors
from hydrosuite.uncertainty.correction import fit_correction
from hydrosuite.uncertainty.curves import interpolate
from hydrosuite.uncertainty.interval import CONFIDENCE
from hydrosuite.uncertainty.region import achieved_factors, remaining_errors, widened

_NESTED_SHARE = 0.05  # of their union: two catchments that share more count as nested


def _footprint(trial):
    return gauging.Footprint(trial.area_km2, (trial.lon, trial.lat), baseflow_index=trial.baseflow_index)


def usable_gauges(table):
    """The stations that a study would accept, each beside its cross-validated floods; and the region of each."""
    peaks = british_peaks()
    found = []
    for trial in table[table.lake_index >= REGULATED_LAKE_INDEX].itertuples():
        peak_m3s = peaks.get_group(trial.name).to_numpy()
        simulated_m3s = np.array([trial.simulated_2, trial.simulated_100])
        try:
            if not gauging.record_fault(peak_m3s):
                found.append((gauging.compared(trial.name, _footprint(trial), peak_m3s, simulated_m3s), trial.region))
        except InputError:
            continue
    return [gauge for gauge, _ in found], np.array([region for _, region in found])


def fit_correlogram(gauges, prior):
    """The correlogram under which the gauges' errors of the 2-year flood are most likely."""
    footprints = [gauge.footprint for gauge in gauges]
    distance_km, shared = gauging.separation(footprints)
    level = np.array([gauge.log_errors[0] for gauge in gauges])
    noise = np.diag([gauge.sampling_variances[0] for gauge in gauges])

    def correlogram(free):
        regional, local, _ = special.softmax([*free[:2], 0])
        return kriging.Correlogram(float(regional), float(local), *np.exp(free[2:]).tolist())

    def deviance(free):
        covariance = prior.level**2 * kriging.correlation(footprints, distance_km, shared, correlogram(free)) + noise
        return np.linalg.slogdet(covariance)[1] + level @ np.linalg.solve(covariance, level)

    best = optimize.minimize(deviance, np.log([1, 3, 50, 5, 0.3]), method="L-BFGS-B", tol=1e-4)
    return correlogram(best.x)


def _corrected(trial, constants, nearby, prior, correlogram, is_routed):
    """The floods of the corrected model, and their lower and upper bounds."""
    model = trials.model_of(trial, constants)
    storms = trials.storms_of(trial)
    kriged = kriging.krige(_footprint(trial), nearby, prior, correlogram)
    remaining = remaining_errors(kriged)
    if is_routed:
        model = replace(model, correction=fit_correction(model, storms, np.exp(kriged.log_error), False, None, 1))
        remaining = widened(remaining, np.log(achieved_factors(model, storms, None, 1)) - kriged.log_error)
        baseflow_m3s = model.baseflow_m3s
        (direct_m3s,) = trials.direct_floods_m3s(model.runoff(), storms)
    else:
        factors = np.exp(np.interp(np.log(PERIODS_Y), np.log(model_errors.INDEX_PERIODS_Y), kriged.log_error))
        baseflow_m3s = 0.0
        direct_m3s = factors * [getattr(trial, name) for name in errors.SIMULATED]
    scores = special.ndtri(0.5 + CONFIDENCE / 2) * np.array([[0], [-1], [1]])
    log_sd = interpolate(model_errors.flow_log_sd(remaining), PERIODS_Y)
    return direct_m3s * np.exp(scores * log_sd) + baseflow_m3s * np.exp(scores * remaining.common_log_sd)


def _nearest(trial, gauges, most_shared):
    """The gauges that a study of this station would run, without its own or any that shares more of its land."""
    distance_km = gauging.distances_km((trial.lon, trial.lat), [gauge.footprint.lon_lat for gauge in gauges])[0]
    nearest = [gauges[index] for index in distance_km.argsort() if gauges[index].name != trial.name][:NEAREST_GAUGES]
    _, shared = gauging.separation([_footprint(trial), *(gauge.footprint for gauge in nearest)])
    return [gauge for gauge, share in zip(nearest, shared[0, 1:], strict=True) if share < most_shared]


def corrected(table, constants_without, errors_without):
    """The best-known British trials as two further cases; and the correlogram that suits all regions.

    A gauge that all but coincides with a station is left out with it, or the station would not be ungauged.
    """
    gauges, regions = usable_gauges(table)
    case = table.case.iloc[0]
    correlograms = {
        region: fit_correlogram([*np.array(gauges)[regions != region]], errors_without[case, region])
        for region in table.region.unique()
    }
    cases = []
    for name, most_shared in (("gauges", kriging.AT_SITE_SHARE), ("gauges, none nested", _NESTED_SHARE)):
        arguments = (
            table.region.map(constants_without.get),
            [_nearest(trial, gauges, most_shared) for trial in table.itertuples()],
            [errors_without[case, region] for region in table.region],
            table.region.map(correlograms.get),
            [name == "gauges"] * len(table),
        )
        floods_m3s, lower_m3s, upper_m3s = np.swapaxes(trials.for_each(_corrected, table, *arguments), 0, 1)
        rows = table.assign(case=name, **errors.sides(table[OBSERVED].to_numpy(), lower_m3s, upper_m3s))
        rows[errors.SIMULATED] = floods_m3s
        rows[errors.RATIOS] = trials.log_ratios(floods_m3s, table)
        cases.append(rows)
    return cases, fit_correlogram(gauges, errors.measured(table))
