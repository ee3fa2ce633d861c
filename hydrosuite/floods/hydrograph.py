"""Flow against time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import integrate, interpolate

from hydrosuite.arrays import Floats, floats
from hydrosuite.units import MINUTES_PER_HOUR, SECONDS_PER_MINUTE


@dataclass(frozen=True, eq=False)
class Hydrograph:
    """Flows at a regular step from time 0, joined by straight lines."""

    flow_m3s: Floats
    time_step_min: float

    @classmethod
    def trimmed(cls, flow_m3s: Floats, time_step_min: float) -> "Hydrograph":
        """The flows without their padding: they end at the first zero after the last flow."""
        return cls(flow_m3s[: np.flatnonzero(flow_m3s).max(initial=0) + 2].copy(), time_step_min)

    @property
    def time_h(self) -> Floats:
        """The time of each flow."""
        return np.arange(self.flow_m3s.size) * self.time_step_min / MINUTES_PER_HOUR

    @property
    def peak_m3s(self) -> float:
        """The largest flow."""
        return float(self.flow_m3s.max())

    @property
    def volume_m3(self) -> float:
        """The area under the curve."""
        return float(np.trapezoid(self.flow_m3s)) * self.time_step_min * SECONDS_PER_MINUTE

    @property
    def share_before_peak(self) -> float:
        """The share of the volume that passes before the peak; 0 if there is no flow."""
        before = np.trapezoid(self.flow_m3s[: self.flow_m3s.argmax() + 1])
        return float(before / np.trapezoid(self.flow_m3s)) if before else 0.0

    def resampled(self, time_step_min: float) -> "Hydrograph":
        """The flood at another step, with the same volume. Its last flow is held to the end of the last step.

        A step that divides this one changes nothing. Otherwise each flow is the mean over the step around it.
        """
        ratio = self.time_step_min / time_step_min
        places = np.arange(np.ceil((self.flow_m3s.size - 1) * ratio - 1e-6) + 1) / ratio
        if abs(ratio - round(ratio)) < 1e-6 * ratio:
            return Hydrograph(np.interp(places, np.arange(self.flow_m3s.size), self.flow_m3s), time_step_min)
        flow_m3s = np.pad(self.flow_m3s, (0, int(places[-1]) + 2 - self.flow_m3s.size + 1), "edge")
        passed = interpolate.make_interp_spline(np.arange(flow_m3s.size), flow_m3s, k=1).antiderivative()
        edges = np.concatenate([[0], (places[1:] + places[:-1]) / 2, places[-1:]])
        return Hydrograph((np.diff(passed(edges)) / np.diff(edges)).clip(0), time_step_min)

    def above(self, baseflow_m3s: float) -> "Hydrograph":
        """The same flood on top of a steady flow."""
        return Hydrograph(self.flow_m3s + baseflow_m3s, self.time_step_min)

    def to_frame(self) -> pd.DataFrame:
        """The columns `time_h` and `flow_m3s`."""
        return pd.DataFrame({"time_h": self.time_h, "flow_m3s": self.flow_m3s})

    def greatest_mean_m3s(self, duration_h: ArrayLike) -> Floats:
        """The highest mean flow over each duration."""
        time_h = np.linspace(0, self.time_h[-1], 4 * self.flow_m3s.size - 3)
        passed = integrate.cumulative_trapezoid(np.interp(time_h, self.time_h, self.flow_m3s), time_h, initial=0)
        duration_h = floats(duration_h)
        return (np.interp(time_h + duration_h[..., None], time_h, passed) - passed).max(axis=-1) / duration_h
