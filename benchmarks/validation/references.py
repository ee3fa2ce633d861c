"""The papers' cases, computed from their printed parameters with NumPy and SciPy alone.

Nothing here may import hydrosuite, as these are the values that it is checked against. SciPy's `genextreme` takes
minus the GEV shape that the example studies give.
"""

import numpy as np
from scipy import integrate, optimize, special, stats

SECONDS_PER_HOUR = 3600
M3_PER_HM3 = 1e6


def panaro_outflow_m3s(return_period_y):
    """The outflow peak V Q / (V + k Q) of Balistrocchi, Ranzi, Orlandini and Bacchi, by quadrature over the peak Q."""
    peak = stats.genextreme(-0.27, 181.4, 72.9)
    volume = stats.lognorm(1.0, scale=np.exp(2.8) * M3_PER_HM3)
    clayton_theta = 4.98
    floods_per_year = 5.3
    constant_s = 7.5 * SECONDS_PER_HOUR

    def exceedance_given_peak(peak_exceedance, outflow_m3s):
        peak_m3s = peak.isf(peak_exceedance)
        least_volume_m3 = constant_s * peak_m3s * outflow_m3s / (peak_m3s - outflow_m3s)
        u = 1 - peak_exceedance
        v = volume.cdf(least_volume_m3)
        return 1 - (1 + u**clayton_theta * (v**-clayton_theta - 1)) ** (-1 - 1 / clayton_theta)

    def surplus(outflow_m3s):
        per_flood = integrate.quad(exceedance_given_peak, 0, peak.sf(outflow_m3s), (outflow_m3s,), epsrel=1e-6)[0]
        return -np.expm1(-floods_per_year * per_flood) - 1 / return_period_y

    return optimize.brentq(surplus, 200, 5000, xtol=0.01)


def ceppo_morelli_probability(level_m):
    """The annual probability of passing a level if the pool stored nothing, so that the weir passed each peak."""
    weir_m3s = 2.1 * 84 * (level_m - 780.75) ** 1.5
    return stats.genextreme(-0.420, 57.972, 33.689).sf(weir_m3s)


def gumbel_pairs(theta, count, random):
    """Pairs from a Gumbel copula, as exponentials that share a positive stable frailty."""
    alpha = 1 / theta
    angle = random.uniform(0, np.pi, count)
    frailty = np.sin(alpha * angle) / np.sin(angle) ** theta
    frailty *= (np.sin((1 - alpha) * angle) / random.exponential(size=count)) ** (theta - 1)
    return np.exp(-((random.exponential(size=(2, count)) / frailty) ** alpha))


def husler_reiss_partners(u, theta, random):
    """For each u, a v from a Hüsler-Reiss copula, by bisection of its conditional distribution."""
    wanted = random.uniform(size=u.size)
    x = -np.log(u)
    v = np.full(u.size, 0.5)
    for step in 0.5 ** np.arange(2, 28):
        y = -np.log(v)
        tilt = theta / 2 * np.log(x / y)
        x_weight = special.ndtr(1 / theta + tilt)
        copula = np.exp(-x * x_weight - y * special.ndtr(1 / theta - tilt))
        v += np.where(copula / u * x_weight < wanted, step, -step)
    return v


def gamma_flow_m3s(after_peak_s, peak_m3s, volume_m3):
    """The gamma hydrograph whose time to peak is 3 V / 4 Q."""
    power = optimize.brentq(lambda m: (m + 1) * np.log(m) - m - special.gammaln(m + 1) - np.log(0.75), 1, 10)
    time = np.maximum(1 + after_peak_s / (0.75 * volume_m3 / peak_m3s), 0)  # in times to peak
    return peak_m3s * (time * np.exp(1 - time)) ** power


def barasona_peaks_m3s(count, random):
    """A peak below the junction for each of some years (Aranda and García-Bartual 2018), by plain Monte Carlo."""
    esera, isabena = gumbel_pairs(1.909, count, random)
    esera_m3s = stats.genextreme(-0.39, 244.39, 60.67).ppf(esera)
    isabena_m3s = stats.genpareto(0.27, 85, 32.42).ppf(isabena)
    esera_m3 = stats.genpareto(0.38, 40, 13.34).ppf(husler_reiss_partners(esera, 1.425, random)) * M3_PER_HM3
    isabena_m3 = stats.genpareto(0.103, 22, 9.19).ppf(husler_reiss_partners(isabena, 1.418, random)) * M3_PER_HM3
    lag_s = random.normal(-1.4, 4.81, count) * SECONDS_PER_HOUR
    time_s = np.linspace(0, 1, 21)[:, None] * lag_s  # the sum crests between the two peaks
    flow_m3s = gamma_flow_m3s(time_s, esera_m3s, esera_m3) + gamma_flow_m3s(time_s - lag_s, isabena_m3s, isabena_m3)
    return flow_m3s.max(axis=0)


def barasona_quantiles_m3s(return_periods_y, batches=20, years=100_000):
    """The quantiles of those peaks, and their standard errors from the scatter between batches."""
    random = np.random.default_rng(1)
    peaks_m3s = np.array([barasona_peaks_m3s(years, random) for _ in range(batches)])
    probability = 1 - 1 / np.asarray(return_periods_y)
    error_m3s = np.quantile(peaks_m3s, probability, axis=1).std(axis=1, ddof=1) / np.sqrt(batches)
    return np.quantile(peaks_m3s, probability), error_m3s
