"""Fitting the peak-volume model to a sample of floods."""

from typing import Any, Literal

import pandas as pd

from hydrosuite import notes
from hydrosuite.errors import InputError
from hydrosuite.floods.peak_volume import FloodModel
from hydrosuite.floods.sample import Floods
from hydrosuite.stats import selection
from hydrosuite.stats.copulas.base import CopulaMethod
from hydrosuite.stats.goodness import REPLICATES
from hydrosuite.stats.joint import Joint
from hydrosuite.stats.margins import MARGINS
from hydrosuite.stats.margins.base import MarginMethod
from hydrosuite.stats.return_periods import Occurrence
from hydrosuite.stats.samples import MIN_SAMPLE_SIZE, checked_sample

_FITTED_PERIODS_Y = (10, 20, 50, 100, 200, 500, 1000)  # at which a simulated sample's copula is matched
_SHORT_RECORD_Y = 25
_MOST_TESTED = 3000  # beyond this many floods, a bootstrap is slow and rejects every family


def fit_flood_model(
    floods: Floods,
    *,
    peak_margin: str | None = None,
    volume_margin: str | None = None,
    copula: str | None = None,
    margin_method: MarginMethod | Literal["joint"] = "lmoments",
    copula_method: CopulaMethod | None = None,
    replicates: int = REPLICATES,
    seed: int = 1,
) -> FloodModel:
    """Fit margins and a copula to the floods that run; the rest are a probability mass at zero.

    A family that is not named is chosen from the data. "joint" fits all parameters together by maximum likelihood.
    """
    running = _running(floods)
    peak_m3s, volume_m3 = checked_sample(running.peak_m3s, "peaks"), checked_sample(running.volume_m3, "volumes")
    weight = running.weight.to_numpy()
    null_share = float(floods.table.weight.drop(running.index).sum() / floods.table.weight.sum())
    if null_share:
        notes.assume(f"{null_share:.2%} of the events have no flow, and count as floods of zero.")
    method: MarginMethod = "ml" if margin_method == "joint" else margin_method
    choices: dict[str, selection.Choice[Any]]
    if floods.simulated:
        levels = 1 - Occurrence(floods.events_per_year, null_share).event_exceedance(_FITTED_PERIODS_Y)
        choices = {
            "peak": selection.choose_simulated_margin(peak_m3s, weight, "peaks", peak_margin, method),
            "volume": selection.choose_simulated_margin(volume_m3, weight, "volumes", volume_margin, method),
            "copula": selection.choose_simulated_copula(
                peak_m3s, volume_m3, weight, levels, "floods", copula, copula_method
            ),
        }
    else:
        if floods.record_years < _SHORT_RECORD_Y:
            notes.warn(f"The floods span only {floods.record_years:.3g} years, so the rare ones are very uncertain.")
        # The GPD is the law of excesses over a threshold. Annual maxima would suit it only by a spurious upper bound.
        families = [name for name in MARGINS if floods.events_per_year or name != "gpd"]
        tests: dict[str, Any] = {"replicates": replicates if len(running) <= _MOST_TESTED else 0, "seed": seed}
        options: dict[str, Any] = tests | {"families": families, "method": method}
        choices = {
            "peak": selection.choose_margin(
                peak_m3s, "peaks", family=peak_margin, threshold=floods.threshold_m3s, **options
            ),
            "volume": selection.choose_margin(volume_m3, "volumes", family=volume_margin, **options),
            "copula": selection.choose_copula(
                peak_m3s, volume_m3, "peaks and volumes", family=copula, method=copula_method or "mpl", **tests
            ),
        }
    joint = Joint(*(choice.best for choice in choices.values()))
    if margin_method == "joint":
        if floods.simulated:
            raise InputError('`margin_method = "joint"` is for observed floods. Use "ml" or "lmoments".')
        joint = joint.refit_together(peak_m3s, volume_m3, floods.threshold_m3s)
    return FloodModel(joint, floods.events_per_year, null_share, {key: choice.table for key, choice in choices.items()})


def _running(floods: Floods) -> pd.DataFrame:
    running = floods.table[floods.table.peak_m3s > 0]
    if len(running) >= MIN_SAMPLE_SIZE:
        return running
    if floods.simulated:
        raise InputError(
            f"Only {len(running)} of the {len(floods.table):,} storms give any runoff, too few for statistics. "
            "Check the curve numbers and the unit of the rain, or raise `storms`."
        )
    raise InputError(
        f"There are only {len(running)} floods above zero, and a fit needs at least {MIN_SAMPLE_SIZE}. Use a longer "
        'record, or `sampling = "threshold"`.'
    )
