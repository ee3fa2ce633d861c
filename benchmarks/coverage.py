"""How often tests reject a true model, and bounds hold the true value: ``python -m benchmarks.coverage``."""

import multiprocessing
from functools import cache

import numpy as np
import pandas as pd

from benchmarks.tables import markdown
from hydrosuite import notes
from hydrosuite.floods import Floods, fit_flood_model, simulate_floods
from hydrosuite.floods.bounds import Spread, record_spread, sample_curves
from hydrosuite.rainfall import RainRecord, Storms, fit_storm_model
from hydrosuite.rainfall.areal import no_reduction
from hydrosuite.rainfall.storms import Patterns
from hydrosuite.runoff import RunoffModel
from hydrosuite.stats import Joint, copula_goodness, copulas
from hydrosuite.stats.margins import GEV, GPD, Gumbel, Lognormal, LogPearson3
from hydrosuite.study.bounds import evidence_for
from hydrosuite.study.schema.floods import StatisticsKeys

YEARS = 40
RIVERS = {
    "Annual floods, GEV with shape 0.15": (GEV(100, 30, 0.15), None),
    "Annual floods, Gumbel": (Gumbel(100, 30), None),
    "Annual floods, lognormal": (Lognormal(4.5, 0.5), None),
    "Annual floods, log-Pearson III": (LogPearson3(2, 0.25, 0.3), None),
    "Three floods a year, GPD with shape 0.1": (GPD(80, 30, 0.1), 3),
}
STORMS_PER_YEAR, STORM_HOURS = 30, 24


def rejects(name, seed):
    family = copulas.COPULAS[name]
    x, y = family.from_tau(0.5).sample(150, seed)
    return (
        copula_goodness(family.fit(x, y), x, y, replicates=200, seed=seed + 10**6, pickands=False)["cramer_von_mises_p"]
        < 0.05
    )


def river_misses(name, seed):
    """−1 if the bounds lie above the true 100-year peak, 1 if below, and 0 if they hold it."""
    (margin, rate), random = RIVERS[name], np.random.default_rng(seed)
    joint = Joint(margin, Lognormal(15, 0.6), copulas.Gumbel(2.5))
    pairs = joint.values(*joint.copula.sample(random.poisson(rate * YEARS) if rate else YEARS, random))
    floods = Floods(Floods.from_pairs(*pairs).table, rate, threshold_m3s=margin.location if rate else None)
    with notes.collect():
        model = fit_flood_model(floods, copula="gumbel", replicates=0)
    spread = record_spread(model, evidence_for(model, floods, StatisticsKeys(), None), seed=seed)
    low, high = spread.bounds(0, model.frequency(100).peak_m3s[0], 100, 0.9)
    truth = margin.quantile(1 + np.log(0.99) / rate if rate else 0.99)
    return int(truth > high) - int(truth < low)


def made_up_storms(count, random):
    """Hourly storms with lognormal depths, gamma durations and ragged patterns."""
    hours = np.clip(random.gamma(2, 4, count), 1, STORM_HOURS)
    shares = random.gamma(0.7, size=(count, STORM_HOURS)) * (np.arange(STORM_HOURS) < hours[:, None]) + 1e-12
    return shares / shares.sum(axis=1, keepdims=True) * (random.lognormal(2, 0.65, count) * hours**0.25)[:, None]


@cache
def true_catchment():
    """A runoff model, and its 100-year peak from 60,000 years of the storms."""
    model, depth_mm = (
        RunoffModel.lumped(30, 80, 3, 1, time_step_min=30),
        made_up_storms(60_000 * STORMS_PER_YEAR, np.random.default_rng(0)),
    )
    depth_mm = depth_mm[depth_mm.sum(axis=1) > 40]
    curves = np.pad(depth_mm.cumsum(axis=1), ((0, 0), (1, 0)))
    patterns = Patterns.from_curves(curves / curves[:, -1:], np.full(len(curves), float(STORM_HOURS)))
    floods = simulate_floods(model, Storms(patterns, np.arange(len(curves)), curves[:, -1], np.ones(len(curves))))
    return model, np.sort(floods.table.peak_m3s)[-603]


def rain_misses(name, seed):
    (model, truth), random = true_catchment(), np.random.default_rng(seed + 1)
    slots = np.zeros((int(YEARS * 365.25 / 4), 96))
    wet = random.random(len(slots)) < STORMS_PER_YEAR * YEARS / len(slots)
    slots[wet, :STORM_HOURS] = made_up_storms(wet.sum(), random).round(2)
    with notes.collect():
        generator = fit_storm_model(RainRecord(slots.ravel(), 60.0, pd.Timestamp(1960, 1, 1)))
    storms = generator.generate(4096, seed)
    sizes = simulate_floods(model, storms).table[["peak_m3s", "volume_m3"]].to_numpy().T
    curves = sample_curves(sizes, np.array([*generator.reweighted(storms, no_reduction, 200, seed)]), True)
    spread = Spread(curves[0], {"record": curves[1:]})
    low, high = spread.bounds(0, curves[0][0, 8], 100, 0.9)
    return int(truth > high) - int(truth < low)


def main():
    with multiprocessing.get_context("spawn").Pool() as pool:

        def each(function, name, count):
            return np.array(pool.starmap(function, [(name, seed) for seed in range(count)]))

        print(
            markdown(
                {"True family": name, "Rejected": f"{each(rejects, name, 1000).mean():.1%}"} for name in copulas.COPULAS
            )
        )
        misses = {name: each(river_misses, name, 400) for name in RIVERS}
        misses["Hourly rain, through a known catchment"] = each(rain_misses, "", 300)
    shares = {"Held": 0, "Truth above": 1, "Truth below": -1}
    rows = [
        {"Records of 40 years": name, "Count": found.size}
        | {key: f"{np.mean(found == side):.1%}" for key, side in shares.items()}
        for name, found in misses.items()
    ]
    print("\n" + markdown(rows))


if __name__ == "__main__":
    main()
