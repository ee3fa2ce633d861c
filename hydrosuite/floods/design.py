"""Design floods: a point of the peak-volume model, given a shape."""

from dataclasses import dataclass

from hydrosuite.floods.hydrograph import Hydrograph
from hydrosuite.floods.peak_volume import FloodModel, flood_on
from hydrosuite.floods.shapes import Shaper


@dataclass(frozen=True, eq=False)
class DesignFlood:
    """The hydrograph for one return period."""

    return_period_y: float
    definition: str
    peak_m3s: float
    volume_m3: float
    hydrograph: Hydrograph


def design_flood(
    model: FloodModel,
    shape: Shaper,
    return_period_y: float,
    definition: str = "or",
    max_time_step_min: float = 60.0,
    *,
    point: str = "typical",
) -> DesignFlood:
    """A shape scaled to a peak and volume with this return period.

    Parameters
    ----------
    model
        The joint distribution of peaks and volumes.
    shape
        Such as `typical_shape` of the floods, or `gamma_shape()`.
    return_period_y
        One over the annual exceedance probability; more than 1.
    definition
        "or", "and", "kendall" or "peak".
    max_time_step_min
        The hydrograph's step, unless the flood needs a shorter one.
    point
        "typical" for `FloodModel.typical_point`, or "most-likely" for the papers' `FloodModel.design_point`.
    """
    isoline = model.isoline(return_period_y, definition)
    peak_m3s, volume_m3 = flood_on(model, isoline, return_period_y, definition, point)
    hydrograph = shape.hydrograph(peak_m3s, volume_m3, max_time_step_min)
    return DesignFlood(return_period_y, definition, peak_m3s, volume_m3, hydrograph)
