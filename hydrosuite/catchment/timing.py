"""Ways to time a catchment's response: travel times summed along each path, or Wooding's for whole paths."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from hydrosuite import notes
from hydrosuite.arrays import Floats
from hydrosuite.catchment.delineation import Catchment
from hydrosuite.catchment.kinematic import ORDINARY_STRICKLER, Channels, summed_times_h
from hydrosuite.catchment.surface import INTENSITY_EXPONENT, Surface
from hydrosuite.errors import InputError
from hydrosuite.units import M_PER_FOOT, M_PER_KM, MINUTES_PER_HOUR

TimingRule = Literal["kinematic", "adaptive", "wooding", "giandotti", "kirpich", "nrcs"]
ROUGHNESS_EXPONENT = -0.6
# The kinematic rule's constants, as shares of Giandotti's time on land of ordinary roughness. They were chosen on the
# gauged floods of docs/validation.md, whose error changes little around them.
MEAN_TRAVEL_SHARE = 0.35
RECESSION_SHARE = 0.15
INTENSITY_WINDOW_SHARE = 0.25
_FINAL_REACH_M = 200.0  # about as far as an outlet is snapped, so a fall within it is an accident of the point chosen


def giandotti_time_h(catchment: Catchment, left_out_m: float = 0.0) -> float:
    """(4 √A + 1.5 L) / (0.8 √H), for A in km², the longest path L in km and the mean height H above the outlet in m.

    H is less `left_out_m`, and is at least that of a plane at `min_slope`.
    """
    least_height_m = catchment.min_slope * catchment.longest_path_km * M_PER_KM / 2
    height_m = max(catchment.mean(catchment.elevation_m) - catchment.elevation_m[0] - left_out_m, least_height_m)
    return float((4 * np.sqrt(catchment.area_km2) + 1.5 * catchment.longest_path_km) / (0.8 * np.sqrt(height_m)))


def final_drop_m(catchment: Catchment) -> float:
    """How much more the longest path falls in its last 200 m, or tenth, than twice its usual slope gives; else 0.

    Such a fall, as at a culvert, a cliff or a pit in the DEM, does nothing to hurry the water above it. The usual slope
    is that between 10 and 85 % of the path, which customarily leaves out both ends.
    """
    path = catchment.longest_path[::-1]
    length_m = catchment.path_length_m[path]
    height_m = catchment.elevation_m[path] - catchment.elevation_m[0]
    usual_places_m = length_m[-1] * np.array([0.1, 0.85])
    usual_slope = np.ptp(np.interp(usual_places_m, length_m, height_m)) / np.ptp(usual_places_m)
    last_m = min(_FINAL_REACH_M, usual_places_m[0])
    return float(max(np.interp(last_m, length_m, height_m) - 2 * usual_slope * last_m, 0))


def concentration_times_h(surface: Surface) -> dict[str, float]:
    """Wooding's longest travel time at the reference intensity, and three formulas. Slopes keep to `min_slope`.

    Kirpich: 0.0195 L^0.77 s^−0.385 minutes, for the longest path L in m and its slope s. NRCS: the lag over 0.6, or
    L^0.8 (1000/CN − 9)^0.7 / (1140 √Y) hours, for L in ft and the mean land slope Y in per cent.
    """
    catchment = surface.catchment
    length_m = catchment.longest_path_km * M_PER_KM
    slope = catchment.path_slope[catchment.path_length_m.argmax()]
    retention = (1000 / catchment.mean(surface.curve_number) - 9) ** 0.7
    times_h = {
        "wooding": surface.travel_time_h().max(),
        "giandotti": giandotti_time_h(catchment),
        "kirpich": 0.0195 * length_m**0.77 * slope**-0.385 / MINUTES_PER_HOUR,
        "nrcs": (length_m / M_PER_FOOT) ** 0.8 * retention / (1140 * np.sqrt(100 * catchment.mean_land_slope)),
    }
    return {name: float(time_h) for name, time_h in times_h.items()}


@dataclass(frozen=True, eq=False)
class Timing:
    """Each cell's travel time at the reference intensity, and how a storm's intensity changes it.

    The intensity is the greatest mean over `intensity_window_h`, or without a window the mean of the whole storm.
    `recession_h` is the constant of a linear reservoir that follows the translation, whatever the intensity.
    """

    travel_time_h: Floats
    intensity_exponent: float = INTENSITY_EXPONENT
    intensity_window_h: float | None = None
    recession_h: float = 0.0

    @classmethod
    def of(cls, surface: Surface, rule: TimingRule | float = "kinematic", channels: Channels | None = None) -> "Timing":
        """The timing under a rule. Only "kinematic" has `channels`; the others keep the pattern of Wooding's times.

        "wooding" is the paper's. A formula's name, or a number of hours, fixes the longest time for all storms.
        "adaptive" makes it Giandotti's at the reference intensity, and shorter when the rain over that time is harder.
        """
        if rule == "kinematic":
            return cls.kinematic(surface, channels or Channels())
        wooding_h = surface.travel_time_h()
        if rule == "wooding":
            return cls(wooding_h)
        if isinstance(rule, str):
            times_h = concentration_times_h(surface)
            if (longest_h := times_h.get("giandotti" if rule == "adaptive" else rule)) is None:
                raise InputError(f"'{rule}' is no timing. Use {', '.join(get_args(TimingRule))}, or a number of hours.")
        else:
            longest_h = rule
        anchored_h = wooding_h * (longest_h / wooding_h.max())
        return cls(anchored_h, INTENSITY_EXPONENT, longest_h) if rule == "adaptive" else cls(anchored_h, 0.0)

    @classmethod
    def kinematic(cls, surface: Surface, channels: Channels) -> "Timing":
        """Times summed along each path, and a recession.

        Speeds from a DEM are only roughly right, so all are scaled to make the lag half of Giandotti's time. That
        factor is found with ordinary roughness everywhere, which leaves the true roughness free to change the lag.
        """
        catchment = surface.catchment
        drop_m = final_drop_m(catchment)
        giandotti_h = giandotti_time_h(catchment, drop_m)
        if giandotti_h > 1.01 * giandotti_time_h(catchment):
            notes.assume(
                f"A steep fall of {drop_m:.3g} m just above the outlet was left out of the catchment's relief."
            )
        ordinary_h = summed_times_h(catchment, ORDINARY_STRICKLER, replace(channels, strickler=ORDINARY_STRICKLER))
        factor = MEAN_TRAVEL_SHARE * giandotti_h / catchment.mean(ordinary_h)
        travel_time_h = factor * summed_times_h(catchment, surface.strickler, channels)
        recession_h = RECESSION_SHARE / MEAN_TRAVEL_SHARE * catchment.mean(travel_time_h)
        return cls(travel_time_h, INTENSITY_EXPONENT, INTENSITY_WINDOW_SHARE * giandotti_h, recession_h)

    @property
    def concentration_time_h(self) -> float:
        """The longest travel time."""
        return float(self.travel_time_h.max())

    def scaled(self, factor: float) -> "Timing":
        """With the travel times and the recession multiplied."""
        return replace(self, travel_time_h=self.travel_time_h * factor, recession_h=self.recession_h * factor)
