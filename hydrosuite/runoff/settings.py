"""The settings that turn a mapped surface into a runoff model."""

from dataclasses import dataclass, field
from typing import Literal, get_args

from hydrosuite import checks
from hydrosuite.catchment.kinematic import Channels
from hydrosuite.catchment.timing import TimingRule
from hydrosuite.errors import InputError
from hydrosuite.runoff import losses

AdjustmentLevel = Literal["all", "descriptors", "none"]


@dataclass(frozen=True)
class RunoffSettings:
    """The values of a study's [runoff], with the same defaults.

    Parameters
    ----------
    initial_abstraction_ratio
        The initial abstraction over the potential retention, from 0 to 1. Naming one leaves the curve numbers
        unadjusted. None takes the adjusted ratio, or the tables' 0.2.
    convert_curve_numbers
        Whether tabled curve numbers, which assume a ratio of 0.2, are converted when the ratio is 0.05.
    mean_curve_number, mean_strickler
        The means that the mapped curve numbers and Strickler coefficients (m^⅓/s) are scaled to; None leaves them.
    wetness
        Before each storm: "dry", "average", "wet", or "random" to draw it.
    timing
        A rule of `Timing.of`, or the concentration time in hours.
    channels
        The streams of the "kinematic" rule.
    storage_h
        The constant of a linear reservoir at the outlet, in hours.
    time_step_min
        In minutes. By default it follows from the response time.
    adjust
        How much of the ungauged default applies: "all" of it; only what the "descriptors" call for; or "none", for
        plain table curve numbers. None is "all", unless a ratio or another timing is named, and then "descriptors".
    """

    initial_abstraction_ratio: float | None = None
    convert_curve_numbers: bool = True
    mean_curve_number: float | None = None
    mean_strickler: float | None = None
    wetness: str = "average"
    timing: TimingRule | float = "kinematic"
    channels: Channels = field(default_factory=Channels)
    storage_h: float = 0.0
    time_step_min: float | None = None
    adjust: AdjustmentLevel | None = None

    def __post_init__(self) -> None:
        """Check the fields."""
        if self.adjust is not None:
            checks.one_of(self.adjust, "adjust", get_args(AdjustmentLevel))
        if self.initial_abstraction_ratio is not None:
            checks.number(self.initial_abstraction_ratio, "initial_abstraction_ratio", at_least=0, at_most=1)
            if self.adjust == "all":
                raise InputError('`adjust = "all"` sets its own `initial_abstraction_ratio`. Remove one of the two.')
        checks.instance(self.convert_curve_numbers, "convert_curve_numbers", bool, "True or False")
        checks.instance(self.channels, "channels", Channels, "`Channels(area_km2, strickler)`")
        if isinstance(self.timing, str):
            checks.one_of(self.timing, "timing", get_args(TimingRule))
        else:
            checks.number_field(self, "timing", above=0)
        checks.one_of(self.wetness, "wetness", [*losses.WETNESS, "random"])
        checks.number(self.storage_h, "storage_h", at_least=0)
        for name in ("mean_curve_number", "mean_strickler", "time_step_min"):
            if (value := getattr(self, name)) is not None:
                checks.number(value, name, above=0)

    @property
    def adjustment_level(self) -> AdjustmentLevel:
        """`adjust`, or the default that follows from the other settings."""
        names_a_method = self.timing != "kinematic" or self.initial_abstraction_ratio is not None
        return self.adjust or ("descriptors" if names_a_method else "all")

    @property
    def converts_curve_numbers(self) -> bool:
        """Whether the conversion is asked for, and the ratio is the one that it applies to."""
        return self.convert_curve_numbers and self.initial_abstraction_ratio == losses.CONVERTED_RATIO
