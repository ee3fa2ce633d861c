"""Fitting the peak-volume model to a sample of floods."""

from typing import Any, Literal

import pandas as pd

from hydrosuite import notes
from hydrosuite.arrays import Floats
from hydrosuite.errors import InputError
from hydrosuite.floods import low_outliers
from hydrosuite.floods.peak_volume import FloodModel
from hydrosuite.floods.sample import Floods
from hydrosuite.floods.typical import TypicalVolume
from hydrosuite.stats import selection
from hydrosuite.stats.copulas import Copula, Gaussian, Gumbel
from hydrosuite.stats.copulas.base import CopulaMethod
from hydrosuite.stats.goodness import REPLICATES
from hydrosuite.stats.joint import Joint
from hydrosuite.stats.margins import GEV, GPD, MARGINS, Parametric
from hydrosuite.stats.margins.base import MarginMethod
from hydrosuite.stats.ranks import Ranks
from hydrosuite.stats.return_periods import Occurrence
from hydrosuite.stats.samples import MIN_SAMPLE_SIZE, checked_sample

AUTO = "auto"  # in place of a family: the standard one for the kind of sample
AIC = "aic"  # in place of a family: that of lowest AIC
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
    copula_method: CopulaMethod | Literal["auto"] | None = None,
    low_outlier_ratio: float | Literal["auto"] = "auto",
    replicates: int = REPLICATES,
    seed: int = 1,
) -> FloodModel:
    """Fit margins and a copula to the floods that run; the rest are a probability mass at zero.

    Parameters
    ----------
    floods
        Observed or simulated peaks (m³/s) and volumes (m³).
    peak_margin, volume_margin, copula
        A family; "aic" for that of lowest AIC; or "auto", which None also means. Under "auto", observed floods get
        fixed families, so that one more year cannot switch them: the GEV, the GPD for peaks that come at a rate, and
        the Gumbel copula. Simulated floods get whatever follows their upper tail best, under "aic" too.
    margin_method
        "lmoments", "ml", or "joint" for all parameters together by maximum likelihood.
    copula_method
        "tau", "rho" or "mpl". Under "auto" or None it is "mpl" for observed floods, and simulated ones are matched
        in their tail.
    low_outlier_ratio
        Observed floods whose peak is below this share of the peaks' upper quartile count as zero. "auto" is 0.1 if
        `peak_margin` is "auto", and otherwise 0.
    replicates
        Of each bootstrap test of fit; 0 skips the tests.
    seed
        Of those tests.

    Returns
    -------
    FloodModel
        Its `rankings` compare all the families.
    """
    outlier_m3s = outlier_threshold_m3s(floods, peak_margin, low_outlier_ratio)
    fitted = low_outliers.censored(floods, outlier_m3s)
    running = _running(fitted)
    peak_m3s = checked_sample(running.peak_m3s, "peaks")
    volume_m3 = checked_sample(running.volume_m3, "volumes")
    null_share = _null_share(fitted)
    if dry_share := _null_share(floods):
        notes.assume(f"{dry_share:.2%} of the events have no flow, and count as floods of zero.")
    method: MarginMethod = "ml" if margin_method == "joint" else margin_method
    copula_method = None if copula_method == "auto" else copula_method
    choices: dict[str, selection.Choice[Any]]
    if floods.simulated:
        weight = running.weight.to_numpy()
        levels = 1 - Occurrence(floods.events_per_year, null_share).event_exceedance(_FITTED_PERIODS_Y)
        choices = {
            "peak": selection.choose_simulated_margin(peak_m3s, weight, "peaks", named(peak_margin), method),
            "volume": selection.choose_simulated_margin(volume_m3, weight, "volumes", named(volume_margin), method),
            "copula": selection.choose_simulated_copula(
                peak_m3s, volume_m3, weight, levels, "floods", named(copula), copula_method
            ),
        }
    else:
        if floods.record_years < _SHORT_RECORD_Y:
            notes.warn(f"The floods span only {floods.record_years:.3g} years, so the rare ones are very uncertain.")
        low_outliers.report_low_outliers(floods, outlier_m3s)
        tests: dict[str, Any] = {"replicates": replicates if len(running) <= _MOST_TESTED else 0, "seed": seed}
        choices = {
            "peak": observed_margin(fitted, "peak_m3s", peak_margin, method=method, **tests),
            "volume": observed_margin(fitted, "volume_m3", volume_margin, method=method, **tests),
            "copula": observed_copula(
                peak_m3s, volume_m3, "peaks and volumes", copula, method=copula_method or "mpl", **tests
            ),
        }
    joint = Joint(*(choice.best for choice in choices.values()))
    if margin_method == "joint":
        if floods.simulated:
            raise InputError('`margin_method = "joint"` is for observed floods. Use "ml" or "lmoments".')
        joint = joint.refit_together(peak_m3s, volume_m3, fitted.threshold_m3s)
    rankings = {key: choice.table for key, choice in choices.items()}
    typical_volume = TypicalVolume.of(floods) if floods.simulated else None
    return FloodModel(joint, floods.events_per_year, null_share, rankings, typical_volume)


def named(choice: str | None) -> str | None:
    """The family that a choice names, or None if it names a rule."""
    return None if choice in (AUTO, AIC) else choice


def outlier_threshold_m3s(floods: Floods, peak_margin: str | None, ratio: float | Literal["auto"]) -> float:
    """The peak below which floods are kept out of the fit, given those two arguments of `fit_flood_model`."""
    if ratio == "auto":
        ratio = low_outliers.LOW_OUTLIER_RATIO if peak_margin in (None, AUTO) else 0.0
    if not 0 <= ratio <= 0.5:
        raise InputError(f"A `low_outlier_ratio` of {ratio:g} is not possible. Give one from 0 to 0.5.")
    return 0.0 if floods.simulated else low_outliers.low_outlier_threshold_m3s(floods, ratio)


def standard_family(floods: Floods, column: str) -> type[GEV] | type[GPD]:
    """The limiting distribution of extreme-value theory: the GPD for a partial-duration series of peaks, else GEV."""
    return GPD if column == "peak_m3s" and floods.events_per_year and floods.chosen_by_peak else GEV


def observed_margin(floods: Floods, column: str, choice: str | None, **options: Any) -> selection.Choice[Parametric]:
    """The margin of the peaks or volumes of the floods that run. The options are those of `choose_margin`."""
    is_peak = column == "peak_m3s"
    is_standard = choice in (None, AUTO)
    return selection.choose_margin(
        floods.table[column][floods.table.peak_m3s > 0],
        "peaks" if is_peak else "volumes",
        # The GPD is for excesses over a threshold. Annual maxima would suit it only by a spurious upper bound.
        families=[name for name in MARGINS if floods.events_per_year or name != GPD.name],
        family=standard_family(floods, column).name if is_standard else named(choice),
        threshold=floods.threshold_m3s if is_peak else None,
        guard_upper_bound=is_standard,
        **options,
    )


def observed_copula(x: Floats, y: Floats, what: str, choice: str | None, **options: Any) -> selection.Choice[Copula]:
    """The copula of observed pairs. The options are those of `choose_copula`.

    The standard one is Gumbel's, an extreme-value copula. It has no negative dependence, so there the Gaussian takes
    over; the two meet at independence.
    """
    family = named(choice)
    if choice in (None, AUTO):
        ranks = Ranks.of(x, y)
        dependence = ranks.rho[0] if options.get("method") == "rho" else ranks.tau[0]
        family = Gumbel.name if dependence >= 0 else Gaussian.name
        if dependence < 0:
            notes.assume(f"The {what} are negatively dependent, so their copula is the Gaussian and not Gumbel's.")
    return selection.choose_copula(x, y, what, family=family, **options)


def _null_share(floods: Floods) -> float:
    table = floods.table
    return float(table.weight[~(table.peak_m3s > 0)].sum() / table.weight.sum())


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
