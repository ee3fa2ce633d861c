"""The keys of [calibration] and [uncertainty]."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from hydrosuite.io.keys import (
    FIRST,
    SECOND,
    AnyCase,
    Count,
    FlowFile,
    Keys,
    NonNegative,
    Number,
    Positive,
    StormFile,
    Text,
    by_form,
    is_number,
)
from hydrosuite.runoff.calibration import SETS
from hydrosuite.runoff.posterior import FEWEST_EVENTS
from hydrosuite.study.schema.catchment import CurveNumber
from hydrosuite.study.schema.runoff import Hours, Ratio, TimeStep
from hydrosuite.uncertainty.interval import CONFIDENCE


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    """The two ends of a range, which must be in order."""
    if ends[0] > ends[1]:
        raise ValueError("give the lower end of the range first.")
    return ends


Rising = AfterValidator(_rising)
Factors = tuple[Annotated[Number, Field(ge=0.05, le=1)], Annotated[Number, Field(ge=1, le=20)]]


class EventKeys(Keys):
    """An observed flood with its rain."""

    name: Text | None = None
    rain: StormFile
    flow: FlowFile
    baseflow: Annotated[
        Annotated[NonNegative, FIRST] | Annotated[Literal["constant", "line"], AnyCase, SECOND], by_form(is_number)
    ] = "constant"
    validation: bool = False


class CalibrationKeys(Keys):
    """The keys of [calibration]."""

    events: Annotated[list[EventKeys], Field(min_length=1, max_length=200)]
    sets: Annotated[Count, Field(ge=100, le=1_000_000)] = SETS
    likelihood: Annotated[Literal["event-errors", "nse", "kge"], AnyCase] | None = None
    behavioural: Annotated[NonNegative, Field(lt=1)] | None = None
    initial_abstraction_ratio: Annotated[tuple[Ratio, Ratio], Rising] | None = None
    mean_curve_number: Annotated[tuple[CurveNumber, CurveNumber], Rising] | None = None
    mean_strickler: Annotated[tuple[Positive, Positive], Rising] | None = None
    storage_h: Annotated[tuple[Hours, Hours], Rising] | None = None
    time_step_min: TimeStep | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        """Require events to fit, and settle the likelihood by how many there are."""
        if all(event.validation for event in self.events):
            raise ValueError("every event is held out for `validation`. Leave at least one to calibrate on.")
        fitted = sum(not event.validation for event in self.events)
        self.resolve(likelihood="event-errors" if fitted >= FEWEST_EVENTS and self.behavioural is None else "nse")
        if self.likelihood == "event-errors" and fitted < FEWEST_EVENTS:
            raise ValueError(f'`likelihood = "event-errors"` needs {FEWEST_EVENTS} events to calibrate on. Use "nse".')
        self.only_if(self.likelihood != "event-errors", 'a `likelihood` of "nse" or "kge"', "behavioural")
        return self


class UncertaintyKeys(Keys):
    """The keys of [uncertainty]. Either factor's 5 and 95 % points replace the measured errors of an ungauged model."""

    bounds: bool = True
    confidence: Annotated[Number, Field(ge=0.5, le=0.99)] = CONFIDENCE
    time_factor: Factors | None = None
    retention_factor: Factors | None = None
