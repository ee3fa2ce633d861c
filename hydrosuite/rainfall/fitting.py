"""Fitting a storm model to the records of rain gauges."""

from collections.abc import Iterable, Sequence
from typing import Literal, get_args

from hydrosuite import checks
from hydrosuite.arrays import floats
from hydrosuite.errors import InputError
from hydrosuite.rainfall.annual_rain import mean_annual_rain_mm
from hydrosuite.rainfall.copula_storms import CopulaStormModel
from hydrosuite.rainfall.durations import ALWAYS_MATCHED_H
from hydrosuite.rainfall.extremes import Extremes
from hydrosuite.rainfall.mass_curves import BetaMassCurves
from hydrosuite.rainfall.models import (
    StormModel,
)
from hydrosuite.rainfall.observed_storms import ObservedStormModel
from hydrosuite.rainfall.record import DEPTH_DECIMALS, DRY_PERIOD_H, RainRecord
from hydrosuite.rainfall.region import Region
from hydrosuite.stats.copulas import Frank
from hydrosuite.stats.joint import Joint
from hydrosuite.stats.selection import choose_copula, choose_margin
from hydrosuite.stats.years import MIN_YEAR_COVERAGE

Generator = Literal["observed", "beta", "paper"]
_MARGINS = ("exponential", "gamma", "weibull", "lognormal")  # those that Candela et al. (2014) compare


def fit_storm_model(
    records: RainRecord | Sequence[RainRecord],
    generator: Generator = "observed",
    *,
    dry_period_h: float = DRY_PERIOD_H,
    min_year_coverage: float = MIN_YEAR_COVERAGE,
    longest_duration_h: float = ALWAYS_MATCHED_H,
) -> StormModel:
    """Fit a generator of storms to a rain gauge, or to several pooled as one region.

    Parameters
    ----------
    records
        One record, or several with the same step, whose years are pooled as station-years.
    generator
        - "observed" scales the record's own large storms and wettest spells. Their weights are raked (iterative
          proportional fitting) to follow its GEV frequency curves at all durations at once.
        - "paper" is that of Candela et al.: one storm a year, a Frank copula of intensity and duration, and Beta mass
          curves. It understates short bursts by up to half.
        - "beta" has those mass curves on all large storms, with a copula of depth and duration.
    dry_period_h
        The shortest pause that parts two storms; no less than the records' step.
    min_year_coverage
        The share of a calendar year's steps that must be known for it to be used; 0 to 1.
    longest_duration_h
        For "observed": each year's wettest spells of 48, 72, 120 and 168 h are drawn too, up to this duration.

    Returns
    -------
    StormModel
        The fitted model. Its `annual_rain_mm` is the mean total of the usable years, averaged over the gauges. A
        missing step counts as the mean of its calendar month.

    Raises
    ------
    InputError
        If there are too few usable years, or the step is too coarse to tell storms apart.

    References
    ----------
    Candela, Brigandì and Aronica (2014), Nat. Hazards Earth Syst. Sci. 14, 1819–1833, sect. 3.1 and 4.1.
    doi:10.5194/nhess-14-1819-2014

    Deming and Stephan (1940), Annals of Mathematical Statistics 11, 427–444. doi:10.1214/aoms/1177731829

    Examples
    --------
    Thirty years of made-up hourly rain:

    >>> import numpy as np
    >>> random = np.random.default_rng(1)
    >>> hours = 30 * 8766
    >>> depth_mm = random.exponential(2, hours) * (random.random(hours) < 0.05)
    >>> model = fit_storm_model(RainRecord(depth_mm, 60, "1990-01-01"))
    >>> model.extremes.duration_h.tolist()
    [1.0, 2.0, 3.0, 6.0, 12.0, 24.0, 48.0, 72.0]
    >>> len(model.generate(1000))
    1000
    """
    if generator not in get_args(Generator):
        raise InputError(f"'{generator}' is not a generator. Use 'observed', 'beta' or 'paper'.")
    longest_duration_h = checks.number(longest_duration_h, "longest_duration_h", at_least=0)
    region = Region.of(
        _listed_records(records),
        checks.number(dry_period_h, "dry_period_h", above=0),
        checks.number(min_year_coverage, "min_year_coverage", at_least=0, at_most=1),
    )
    extremes = Extremes(region.maxima, region.time_step_min)
    if generator == "observed":
        return _fit_observed(region, extremes).spanning(longest_duration_h)
    return _fit_copula(region, extremes, one_a_year=generator == "paper")


def _listed_records(records: RainRecord | Sequence[RainRecord]) -> list[RainRecord]:
    """The argument `records` as a list that is not empty."""
    listed = list(records) if isinstance(records, Iterable) else [records]
    if not listed:
        raise InputError("`records` is empty. Give at least one RainRecord.")
    made_by = "`hydrosuite.io.read_rain` or `RainRecord(depth_mm, time_step_min)`"
    return [checks.instance(record, "records", RainRecord, made_by) for record in listed]


def _fit_observed(region: Region, extremes: Extremes) -> ObservedStormModel:
    """The model of a region's large storms, with its wet spells held ready for `spanning`."""
    hyetographs_mm = [depth_mm.round(DEPTH_DECIMALS) for depth_mm in region.hyetographs(region.large_storms())]
    annual_rain_mm = mean_annual_rain_mm(region)
    return ObservedStormModel(
        hyetographs_mm, region.time_step_min, extremes, spells=region.wet_spells(), annual_rain_mm=annual_rain_mm
    )


def _fit_copula(region: Region, extremes: Extremes, one_a_year: bool) -> CopulaStormModel:
    """Choose and fit the margins, copula and mass curves of a region's storms.

    With `one_a_year` this follows Candela et al.: the intensity of each year's chosen storm, and a Frank copula from
    Kendall's τ. Otherwise it takes the depths of all large storms, and chooses the copula too.
    """
    storms = region.annual_storms() if one_a_year else region.large_storms()
    hyetographs_mm = region.hyetographs(storms)
    depth_mm = floats(storms.depth_mm)
    duration_h = floats(storms.duration_h)
    durations = choose_margin(duration_h, "storm durations", families=_MARGINS, method="ml", replicates=0).best
    if one_a_year:
        intensity_mm_h = depth_mm / duration_h
        sizes = choose_margin(intensity_mm_h, "storm intensities", families=_MARGINS, method="ml", replicates=0).best
        joint = Joint(sizes, durations, Frank.fit(intensity_mm_h, duration_h, "tau"))
        storms_per_year = None
    else:
        sizes = choose_margin(depth_mm, "storm depths", families=(*_MARGINS, "gev"), replicates=0).best
        copula = choose_copula(depth_mm, duration_h, "storm depths and durations", replicates=0).best
        joint = Joint(sizes, durations, copula)
        storms_per_year = len(storms) / len(region.maxima)
    mass_curves = BetaMassCurves.fit(hyetographs_mm)
    annual_rain_mm = mean_annual_rain_mm(region)
    return CopulaStormModel(
        joint, mass_curves, region.time_step_min, len(storms), storms_per_year, extremes, annual_rain_mm
    )
