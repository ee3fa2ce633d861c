"""The keys of [gauge], [confluence] and [statistics]."""

from collections.abc import Collection
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hydrosuite.errors import suggest
from hydrosuite.floods.fitting import AIC, AUTO
from hydrosuite.io.keys import (
    FIRST,
    SECOND,
    AnyCase,
    Count,
    FlowFile,
    Keys,
    NonNegative,
    Number,
    PairsFile,
    Positive,
    by_form,
    is_number,
    listed,
)
from hydrosuite.io.measures import Measure
from hydrosuite.stats.copulas import COPULAS, Copula
from hydrosuite.stats.goodness import REPLICATES
from hydrosuite.stats.margins import MARGINS, Parametric
from hydrosuite.stats.years import MIN_YEAR_COVERAGE

_OTHER_NAMES = {"log-pearson-iii": "lp3", "clayton-180": "rotated-clayton", "normal": "gaussian", "pareto": "gpd"}


def _family_of(families: Collection[str]) -> AfterValidator:
    def known(name: str) -> str:
        key = name.strip().lower().replace("ü", "u").replace("_", "-").replace(" ", "-")
        if (key := _OTHER_NAMES.get(key, key)) not in families:
            raise ValueError(f"there is no family '{name}'. {suggest(key, families)}")
        return key

    return AfterValidator(known)


MarginFamily = Annotated[str, _family_of(MARGINS)]
CopulaFamily = Annotated[str, _family_of(COPULAS)]
MarginChoice = Annotated[str, _family_of([*MARGINS, AUTO, AIC])]
CopulaChoice = Annotated[str, _family_of([*COPULAS, AUTO, AIC])]
MarginMethod = Annotated[Literal["lmoments", "ml", "joint"], AnyCase]
CopulaMethod = Annotated[Literal["auto", "tau", "rho", "mpl"], AnyCase]
OutlierRatio = Annotated[
    Annotated[NonNegative, Field(le=0.5), FIRST] | Annotated[Literal["auto"], AnyCase, SECOND], by_form(is_number)
]
Replicates = Annotated[Count, Field(ge=0, le=100_000)]
FloodCount = Annotated[Count, Field(ge=1000, le=20_000_000)]


class MarginKeys(Keys):
    """A published distribution."""

    family: MarginFamily
    unit: str
    location: Number | None = None
    scale: Number | None = None
    shape: Number | None = None
    log_mean: Number | None = None
    log_sd: Number | None = None
    log10_mean: Number | None = None
    log10_sd: Number | None = None
    skew: Number | None = None

    def margin(self, measure: Measure) -> Parametric:
        """The distribution in SI units."""
        return self._as_given().scaled(measure.factor(self.unit))

    def _as_given(self) -> Parametric:
        family = MARGINS[self.family]
        try:
            return family(**self.model_dump(exclude={"family", "unit"}, exclude_none=True))
        except TypeError:
            raise ValueError(f"a {family.name} takes the keys {', '.join(family.free_parameters(None))}.") from None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._as_given()
        return self


class CopulaKeys(Keys):
    """A published copula."""

    family: CopulaFamily
    theta: Number | None = None
    tau: Annotated[Number, Field(gt=-1, lt=1)] | None = None

    def copula(self) -> Copula:
        """The copula."""
        return COPULAS[self.family](self.theta) if self.tau is None else COPULAS[self.family].from_tau(self.tau)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.exactly_one("theta", "tau")
        self.copula()
        return self


class StatisticsKeys(Keys):
    """[statistics]: the arguments of `fit_flood_model`."""

    peak_margin: MarginChoice = AUTO
    volume_margin: MarginChoice = AUTO
    copula: CopulaChoice = AUTO
    margin_method: MarginMethod = "lmoments"
    copula_method: CopulaMethod = "auto"
    low_outlier_ratio: OutlierRatio = "auto"
    replicates: Replicates = REPLICATES


class TributaryStatisticsKeys(Keys):
    """The `statistics` of one river of a confluence. Each key defaults to its value in [statistics]."""

    peak_margin: MarginChoice | None = None
    volume_margin: MarginChoice | None = None
    copula: CopulaChoice | None = None
    margin_method: MarginMethod | None = None
    copula_method: CopulaMethod | None = None
    low_outlier_ratio: OutlierRatio | None = None
    replicates: Replicates | None = None


class RiverKeys(Keys):
    """The floods of one river: a record, a table of pairs, or published parameters."""

    record: FlowFile | None = None
    sampling: Annotated[Literal["annual", "threshold"], AnyCase] | None = None
    year_start_month: Annotated[Count, Field(ge=1, le=12)] = 1
    min_year_coverage: Annotated[Positive, Field(le=1)] = MIN_YEAR_COVERAGE
    annual_volume: Annotated[Literal["event", "largest"], AnyCase] = "event"
    threshold_m3s: NonNegative | None = None
    separation_h: Annotated[Positive, Field(le=8760)] | None = None
    extent: Annotated[Literal["whole", "threshold"], AnyCase] = "whole"
    pairs: PairsFile | None = None
    peak: MarginKeys | None = None
    volume: MarginKeys | None = None
    copula: CopulaKeys | None = None
    events_per_year: Annotated[Positive, Field(le=366)] | None = None
    record_years: Annotated[Count, Field(ge=10, le=10_000)] | None = None

    @property
    def over_threshold(self) -> bool:
        """Whether a record's floods are its peaks over a threshold."""
        return self.sampling == "threshold" or (
            self.sampling is None and bool(self.given("threshold_m3s", "separation_h"))
        )

    @model_validator(mode="before")
    @classmethod
    def _no_bare_family(cls, given: Any) -> Any:
        if isinstance(given, dict) and any(isinstance(given.get(key), str) for key in ("peak", "volume", "copula")):
            raise ValueError("`peak`, `volume` and `copula` are tables of parameters. Name a family in [statistics].")
        return given

    def _check_river(self, *other_sources: str) -> Self:
        self.all_or_none("peak", "volume", "copula")
        self.exactly_one("record", "pairs", "peak", *other_sources)
        annual = ("year_start_month", "min_year_coverage", "annual_volume")
        self.only_if(self.record, "a `record`", "threshold_m3s", "separation_h", *annual)
        self.only_if(self.record or (self.sampling == "annual" and not self.events_per_year), "a `record`", "sampling")
        self.only_if(self.over_threshold, '`sampling = "threshold"`', "threshold_m3s", "separation_h", "extent")
        self.only_if(not self.over_threshold, '`sampling = "annual"`', *annual)
        self.only_if(self.given("peak", *other_sources[1:]), "published parameters", "record_years")
        self.only_if(not self.record, "pairs or parameters, as a record gives its own rate", "events_per_year")
        return self


class GaugeKeys(RiverKeys):
    """[gauge]"""

    peaks: FlowFile | None = None
    mean_flow: MarginKeys | None = None
    duration_h: Positive | None = None
    hydrographs: Annotated[list[FlowFile], BeforeValidator(listed), Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.all_or_none("mean_flow", "duration_h", "hydrographs")
        self.only_if(not self.peaks, "pairs or parameters, as `peaks` are annual", "events_per_year")
        return self._check_river("peaks", "mean_flow")


class TributaryKeys(RiverKeys):
    """[confluence.a] or [confluence.b]"""

    statistics: TributaryStatisticsKeys | None = None

    def statistics_under(self, shared: StatisticsKeys) -> StatisticsKeys:
        """The study's [statistics], with this river's own values in their place."""
        return shared.model_copy(update=self.statistics.model_dump(exclude_none=True) if self.statistics else {})

    @model_validator(mode="after")
    def _check(self) -> Self:
        return self._check_river()


class LagKeys(Keys):
    """The normal law of the time of b's peak less that of a's."""

    mean_h: Annotated[Number, Field(ge=-5000, le=5000)]
    sd_h: Annotated[NonNegative, Field(le=5000)]


class ConfluenceKeys(Keys):
    """[confluence]"""

    a: TributaryKeys
    b: TributaryKeys
    copula: CopulaKeys | None = None
    lag: LagKeys | None = None
    floods: FloodCount = 32_768

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.a.record and self.b.record) and len(self.given("copula", "lag")) < 2:
            raise ValueError("without two flow records, give the `copula` of the two peaks and their `lag`.")
        return self
