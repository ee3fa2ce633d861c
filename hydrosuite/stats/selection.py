"""Choosing a margin or a copula, with the table that ranks the candidates."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize

from hydrosuite import notes
from hydrosuite.arrays import Floats
from hydrosuite.errors import InputError, suggest
from hydrosuite.stats import dependence
from hydrosuite.stats.copulas import COPULAS, Copula
from hydrosuite.stats.copulas.base import CopulaMethod
from hydrosuite.stats.goodness import REPLICATES, copula_goodness, margin_goodness
from hydrosuite.stats.margins import GEV, GPD, MARGINS, Margin, Parametric, semiparametric
from hydrosuite.stats.margins.base import MarginMethod
from hydrosuite.stats.ranks import Ranks, pseudo_observations
from hydrosuite.stats.samples import checked_sample, lmoments, thinned, thinned_rows, weighted_quantile

_SIGNIFICANCE = 0.05
_AS_GOOD_AIC = 2.0
# The largest of n values lies beyond the quantile of exceedance probability 0.01 / n in only one sample of a hundred.
_RARE_IN_SAMPLE = 0.01
_ABSURD_RATIO = 100.0  # of that quantile to the largest value
# A simulated sample is checked at these exceedances, as far as enough of its rows lie beyond.
_CHECKED_EXCEEDANCES = np.array([0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 5e-4, 2e-4, 1e-4])
_MIN_EXCEEDANCES = 30
_QUANTILE_TOLERANCE = 0.01
# Several copulas can match a simulated tail. This weight on the error in τ is small, so that it only breaks such ties.
_TAU_WEIGHT = 0.1

_Fit = TypeVar("_Fit", covariant=True)


@dataclass(frozen=True, eq=False)
class Choice(Generic[_Fit]):
    """The chosen fit, and a row for each family tried: the best first, and the unsuitable last with the reason."""

    best: _Fit
    table: pd.DataFrame


def _rank(
    names: Iterable[str], fixed: str | None, attempt: Callable[[str], tuple[Any, dict[str, float]]], by: str, what: str
) -> Choice[Any]:
    fits: dict[str, Any] = {}
    rows: list[dict[str, Any]] = []
    for name in dict.fromkeys([*names, fixed] if fixed else names):
        try:
            fits[name], scores = attempt(name)
            parameters = " ".join(f"{key}={value:.6g}" for key, value in list(fits[name].describe().items())[1:])
            rows.append({"family": name, "parameters": parameters} | scores)
        except InputError as error:
            if name == fixed:
                raise InputError(f"The {name} family does not suit the {what}: {error}. Choose another.") from None
            rows.append({"family": name, "skipped": str(error)})
    if skipped := "; ".join(f"{row['family']} ({row['skipped']})" for row in rows if "skipped" in row):
        if not fits:
            raise InputError(f"No family suits the {what}: {skipped}. Check the data.")
        notes.assume(f"Families that do not suit the {what} were skipped: {skipped}.")
    table = pd.DataFrame(rows).sort_values(by, kind="stable", ignore_index=True)
    chosen = fixed or table.family[0]
    table.insert(1, "chosen", table.family == chosen)
    return Choice(fits[chosen], table)


def _known(name: str, families: dict[str, Any]) -> Any:
    if name not in families:
        raise InputError(f"there is no such family. {suggest(name, families)}")
    return families[name]


def choose_margin(
    sample: ArrayLike,
    what: str = "values",
    *,
    families: Iterable[str] = MARGINS,
    family: str | None = None,
    method: MarginMethod = "lmoments",
    threshold: float | None = None,
    guard_upper_bound: bool = False,
    replicates: int = REPLICATES,
    seed: int = 1,
) -> Choice[Parametric]:
    """Fit each family to an observed sample by the method, and take the named one or else that of lowest AIC.

    The AIC is always that of the maximum-likelihood fit, for which alone it is defined. With
    `guard_upper_bound`, a named GEV or GPD whose L-moment fit would all but rule out the largest value gets a
    higher shape, and a warning.
    """
    sample = checked_sample(sample, what)

    def attempt(name: str) -> tuple[Parametric, dict[str, float]]:
        likeliest = _known(name, MARGINS).fit(sample, "ml", threshold)
        margin = likeliest if method == "ml" else likeliest.fit(sample, method, threshold)
        if guard_upper_bound and name == family and method == "lmoments" and isinstance(margin, GEV | GPD):
            margin = _reaching_largest(margin, sample, threshold, what)
        _check_tail(margin, sample)
        tests = margin_goodness(margin, sample, method, threshold=threshold, replicates=replicates, seed=seed)
        return margin, {"aic": likeliest.aic(sample, threshold)} | tests

    choice = _rank(families, family, attempt, "aic", what)
    margin, row = choice.best, choice.table[choice.table.chosen].iloc[0]
    for key, limits in margin.limits.get(method, {}).items():
        if np.isclose(value := margin.parameters[key], limits).any():
            notes.warn(
                f"The {key} of the {what} ({margin.name}) was held at its limit of {value:g}. Look for an outlier."
            )
    if row.get("anderson_darling_p", 1) < _SIGNIFICANCE:
        notes.warn(
            f"The {margin.name} margin fits the {what} poorly (Anderson-Darling p = {row.anderson_darling_p:.3f}). "
            f"Look at its probability plot.{_better_family(choice.table, 'anderson_darling_p')}"
        )
    return choice


def _better_family(table: pd.DataFrame, p_column: str) -> str:
    """A sentence on the family of lowest AIC among those that pass a test, if any does."""
    passing = table[table[p_column] >= _SIGNIFICANCE]
    if passing.empty:
        return ""
    return f' The family "{passing.family.iloc[0]}" fits better (p = {passing[p_column].iloc[0]:.2f}); try naming it.'


def _reaching_largest(margin: GEV | GPD, sample: Floats, threshold: float | None, what: str) -> GEV | GPD:
    """An L-moment fit with a negative shape raised just enough to make the largest value plausible, and at most to 0.

    The mean is kept, and the L-scale too unless a threshold fixes the location. The change grows from nothing as the
    fit's upper bound nears the largest value, so it makes no jump.
    """
    mean, l_scale, _ = (float(moment[0]) for moment in lmoments(sample))
    largest = sample.max()

    def member(shape: float) -> GEV | GPD:
        if isinstance(margin, GPD):
            return GPD.with_shape(mean, l_scale, shape, threshold)
        return GEV.with_shape(mean, l_scale, shape)

    def surplus(shape: float) -> float:
        return float(member(shape).quantile(1 - _RARE_IN_SAMPLE / sample.size) - largest)

    if margin.shape >= 0 or surplus(margin.shape) >= 0:
        return margin
    shape = 0.0 if surplus(0.0) <= 0 else optimize.brentq(surplus, margin.shape, 0.0)
    notes.warn(
        f"The {margin.name} fit to the {what} would all but rule out the largest of them ({largest:.4g}), so its shape "
        f"was raised from {margin.shape:.3f} to {shape:.3f}."
    )
    return member(shape)


def _check_tail(margin: Parametric, sample: Floats) -> None:
    largest, rare = sample.max(), margin.quantile(1 - _RARE_IN_SAMPLE / sample.size)
    if (bound := margin.quantile(1 - 1e-12)) < largest:
        raise InputError(f"it would make the largest value ({largest:.4g}) impossible, by stopping at {bound:.4g}")
    if rare > _ABSURD_RATIO * largest > 0:
        raise InputError(f"its tail runs away, to {rare / largest:.0f} times the largest value")


def choose_copula(
    x: ArrayLike,
    y: ArrayLike,
    what: str = "pairs",
    *,
    families: Iterable[str] = COPULAS,
    family: str | None = None,
    method: CopulaMethod = "mpl",
    replicates: int = REPLICATES,
    seed: int = 1,
) -> Choice[Copula]:
    """Fit each family to observed pairs by the method, and take the named one or else that of lowest AIC."""
    ranks = Ranks.of(x, y)

    def attempt(name: str) -> tuple[Copula, dict[str, float]]:
        likeliest = _known(name, COPULAS).fit(x, y, "mpl")
        copula = likeliest if method == "mpl" else likeliest.fit(x, y, method)
        aic = 2 - 2 * likeliest.log_density(ranks.u, ranks.v).sum()
        tests = copula_goodness(copula, x, y, method, replicates=replicates, seed=seed)
        return copula, {"tau": copula.tau, "upper_tail": copula.upper_tail, "aic": aic} | tests

    choice = _rank(families, family, attempt, "aic", what)
    _warn_of_misfit(choice, what, dependence.upper_tail_cfg(x, y))
    return choice


def _warn_of_misfit(choice: Choice[Copula], what: str, sample_tail: float) -> None:
    copula, table = choice.best, choice.table
    row = table[table.chosen].iloc[0]
    if row.get("cramer_von_mises_p", 1) < _SIGNIFICANCE:
        notes.warn(
            f"The {copula.name} copula fits the {what} poorly (Cramér-von Mises p = {row.cramer_von_mises_p:.3f})."
            + _better_family(table, "cramer_von_mises_p")
        )
    tails = f"its upper-tail coefficient is {copula.upper_tail:.2f}, and the sample's CFG estimate {sample_tail:.2f}"
    chance = row.get("upper_tail_excess_p", 0.5)
    rivals = table[(table.upper_tail > 0.2) & (table.aic <= row.aic + _AS_GOOD_AIC)]
    if chance < _SIGNIFICANCE or chance > 1 - _SIGNIFICANCE / 2:
        notes.warn(
            f"The upper tail of the {copula.name} copula contradicts the {what}, which are extreme together "
            f"{'more' if chance < 0.5 else 'less'} often than it allows: {tails}. Try another `copula`."
        )
    elif copula.upper_tail == 0 and len(rivals):
        notes.warn(
            f"The {copula.name} copula has no upper tail dependence, but {rivals.family.iloc[0]}, which has, fits the "
            f"{what} as well: {tails}. Try that `copula` too."
        )


def _checked_levels(values: Floats, weight: Floats) -> Floats:
    """The probabilities up to which a simulated sample shows its tail."""
    beyond = weight[np.argsort(values)[-_MIN_EXCEEDANCES:]].sum() / weight.sum()
    return 1 - _CHECKED_EXCEEDANCES[beyond * (1 - 1e-9) <= _CHECKED_EXCEEDANCES]


def choose_simulated_margin(
    sample: Floats, weight: Floats, what: str, family: str | None, method: MarginMethod
) -> Choice[Margin]:
    """For a large, weighted sample: the family nearest to its upper quantiles if that is near enough, else its own."""
    even, levels = thinned(sample, weight), _checked_levels(sample, weight)
    if sample.size < semiparametric.MIN_SIZE or levels.size == 0:
        return choose_margin(even, what, family=family, method=method, replicates=0)
    checked = weighted_quantile(sample, weight, levels)

    def attempt(name: str) -> tuple[Parametric, dict[str, float]]:
        margin = _known(name, MARGINS).fit(even, method)
        _check_tail(margin, even)
        return margin, {"tail_error": float(np.abs(margin.quantile(levels) / checked - 1).max())}

    with notes.collect():  # the families that were skipped are in the table
        choice = _rank(MARGINS, family, attempt, "tail_error", what)
    if (error := choice.table.tail_error[choice.table.chosen].iloc[0]) <= _QUANTILE_TOLERANCE:
        return choice
    miss = f"margin ({choice.best.name}) misses the upper quantiles of the {what} by up to {error:.1%}"
    if family:
        notes.warn(f"The chosen {miss}.")
        return choice
    notes.assume(f"The best parametric {miss}, so their own quantiles are used, with a generalised Pareto tail.")
    own = pd.DataFrame({"family": [semiparametric.Semiparametric.name], "chosen": True})
    table = pd.concat([own, choice.table.assign(chosen=False)], ignore_index=True)
    return Choice(semiparametric.Semiparametric.fit(sample, weight), table)


def choose_simulated_copula(
    x: Floats, y: Floats, weight: Floats, levels: Floats, what: str, family: str | None, method: CopulaMethod | None
) -> Choice[Copula]:
    """For a large, weighted sample: the copula that best gives the chance of either variable passing some levels.

    That chance sets the design point. The likelihood and τ are ruled by the ordinary pairs instead, so unless a method
    is named, θ too is fitted to it.
    """
    u, v = pseudo_observations(x, weight), pseudo_observations(y, weight)
    rows = thinned_rows(np.argsort(u + v, kind="stable"), weight)
    levels = levels[(levels > 0) & (levels <= min(_checked_levels(z, weight).max(initial=0) for z in (x, y)))]
    if levels.size == 0:
        return choose_copula(x[rows], y[rows], what, family=family, method=method or "mpl", replicates=0)
    either = np.array([weight[np.maximum(u, v) > level].sum() for level in levels]) / weight.sum()
    ranks = Ranks.of(x[rows], y[rows])

    def misfit(copula: Copula) -> float:
        return float(np.sqrt(np.mean(np.square((1 - copula.cdf(levels, levels)) / either - 1))))

    def attempt(name: str) -> tuple[Copula, dict[str, float]]:
        copula = _known(name, COPULAS).fit(x[rows], y[rows], method or "tau")
        if method is None:
            best = optimize.minimize_scalar(lambda s: misfit(copula.at_strength(s)), bounds=(-1, 4), method="bounded")
            copula = type(copula)(float(copula.at_strength(best.x).theta))
        aic = 2 - 2 * copula.log_density(ranks.u, ranks.v).sum()
        score = misfit(copula) + _TAU_WEIGHT * abs(copula.tau - ranks.tau[0])
        scores = {"tau": copula.tau, "upper_tail": copula.upper_tail, "aic": aic, "tail_error": misfit(copula)}
        return copula, scores | {"score": score}

    choice = _rank(COPULAS, family, attempt, "score", what)
    if (error := misfit(choice.best)) > 0.1:
        notes.warn(f"The upper tail of the {choice.best.name} copula contradicts the {what}, by {error:.0%} in chance.")
    return choice
