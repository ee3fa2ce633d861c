"""The [uncertainty] stage: bounds on a study's figures, and each source's share of them."""

from typing import Any

import numpy as np
import pandas as pd

from hydrosuite import notes
from hydrosuite.floods.bounds import Evidence, Spread, record_spread, variance_shares
from hydrosuite.floods.peak_volume import FloodModel
from hydrosuite.floods.sample import Floods
from hydrosuite.reservoir.bounds import Rerouting
from hydrosuite.stats.margins import GEV, GPD, MARGINS, Parametric
from hydrosuite.study.cases import Case
from hydrosuite.study.reservoir import DamCheck
from hydrosuite.study.schema.floods import StatisticsKeys

_MOST_FLOODS = 2000
_REROUTINGS = 128
_UNITS = (("peak", "m3s"), ("volume", "m3"))


def evidence_for(
    model: FloodModel, floods: Floods | None, keys: StatisticsKeys, record_years: int | None
) -> Evidence | None:
    """What a river's bounds rest on.

    Where the family was chosen from the data, that choice is in doubt too. The bounds then come from one with a free
    tail: the GPD for peaks over a threshold, and otherwise the GEV.
    """
    x, y = model.joint.x, model.joint.y
    if floods is None:
        if record_years is None or not (isinstance(x, Parametric) and isinstance(y, Parametric)):
            notes.assume("Published parameters get no bounds unless their `record_years` are given.")
            return None
        count = min(round(record_years * (model.events_per_year or 1)), _MOST_FLOODS)
        return Evidence((x, y), model.joint.copula, model.occurrence, count)
    running, threshold = floods.table[floods.table.peak_m3s > 0], floods.threshold_m3s
    peaks = MARGINS[keys.peak_margin] if keys.peak_margin else GEV if threshold is None else GPD
    margins = (
        peaks.fit(running.peak_m3s, threshold=threshold),
        MARGINS[keys.volume_margin or "gev"].fit(running.volume_m3),
    )
    return Evidence(margins, model.joint.copula, model.occurrence, min(len(running), _MOST_FLOODS), threshold)


def river_spread(
    model: FloodModel, floods: Floods | None, keys: StatisticsKeys, record_years: int | None, seed: int
) -> Spread | None:
    """The doubt that the length of a river's record leaves, if that length is known."""
    evidence = evidence_for(model, floods, keys, record_years)
    return record_spread(model, evidence, seed=seed) if evidence else None


def flood_bounds(case: Case, peak_m3s: float, volume_m3: float, period_y: float | None = None) -> dict[str, float]:
    """Bounds on a peak and a volume. Each is judged at its own return period, unless they share a given one."""
    if case.spread is None:
        return {}
    chances = 1 - np.array(case.model.joint.probabilities(peak_m3s, volume_m3))
    periods_y = [period_y] * 2 if period_y else 1 / case.model.occurrence.annual_probability(chances)
    result: dict[str, float] = {}
    for variable, (value, (name, unit)) in enumerate(zip((peak_m3s, volume_m3), _UNITS, strict=True)):
        ends = case.spread.bounds(variable, value, periods_y[variable], case.study.uncertainty.confidence)
        result |= {f"{name}_lower_{unit}": ends[0], f"{name}_upper_{unit}": ends[1]}
    return result


def flood_shares(case: Case) -> list[dict[str, Any]]:
    """Each source's share of the doubt in each quantile."""
    return [
        {"quantity": name, "return_period_y": period} | case.spread.shares(variable, period)
        for period in case.study.design.return_periods
        for variable, (name, _) in enumerate(_UNITS)
        if case.spread
    ]


def reservoir_bounds(check: DamCheck, frequency: pd.DataFrame, summary: dict[str, Any]) -> list[dict[str, Any]]:
    """Add bounds to a table's levels and outflows and to the summary's probabilities, and return the shares."""
    dam, case, periods_y = check.dam, check.case, frequency.return_period_y.to_numpy()
    if (spread := case.spread) is None:
        return []
    rerouting = Rerouting(dam.response, case.generator, case.model, dam.start, case.study.seed)
    tails = 0.5 + case.study.uncertainty.confidence * np.array([-0.5, 0.5])
    plain = rerouting.peaks(spread, spread.central[None])
    varied = rerouting.peaks(spread, spread.curves(count=_REROUTINGS))
    for variable, (name, unit) in enumerate((("level", "m"), ("outflow", "m3s"))):
        change = rerouting.quantiles(varied[:, variable], periods_y) - rerouting.quantiles(
            plain[:, variable], periods_y
        )
        lower, upper = np.quantile(change, tails, axis=0)
        value = frequency[f"{name}_{unit}"]
        least = np.where(value >= dam.start.level_m[0], dam.start.level_m[0], -np.inf) if variable == 0 else 0
        frequency[f"{name}_lower_{unit}"] = np.maximum(value + lower.clip(max=0), least)
        frequency[f"{name}_upper_{unit}"] = value + upper.clip(min=0)
    for name, level_m in (("max_level", dam.max_level_m), ("overtopping", dam.crest_level_m)):
        if level_m is not None:
            chance, own = summary[f"{name}_probability"], rerouting.probabilities(plain[:, 0], level_m)[0]
            lower, upper = np.quantile(rerouting.probabilities(varied[:, 0], level_m), tails) * (
                chance / own if own and chance else 1
            )
            summary |= {
                f"{name}_probability_lower": min(lower, chance),
                f"{name}_probability_upper": np.clip(upper, chance, 1),
            }
    levels_m = dict.fromkeys(spread.sources, varied[:, 0])
    if len(levels_m) > 1:
        levels_m = {
            name: rerouting.peaks(spread, spread.curves(name, _REROUTINGS // 4))[:, 0] for name in spread.sources
        }
    curves = {name: rerouting.quantiles(values, periods_y) for name, values in levels_m.items()}
    return [
        {"quantity": "level", "return_period_y": period}
        | variance_shares({name: c[:, n] for name, c in curves.items()})
        for n, period in enumerate(periods_y)
    ]
