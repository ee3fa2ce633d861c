"""Travel times that add up cell by cell, over hillslopes and then along channels."""

from dataclasses import dataclass

import numpy as np

from hydrosuite.arrays import Flags, Floats
from hydrosuite.catchment import _paths
from hydrosuite.catchment.delineation import Catchment
from hydrosuite.catchment.surface import REFERENCE_INTENSITY_MM_H
from hydrosuite.units import M2_PER_KM2, MM_PER_M, SECONDS_PER_HOUR

ORDINARY_STRICKLER = 20.0  # in m^⅓/s: untilled land (Candela Table 5), and a natural channel with Manning's n = 0.05
CHANNEL_AREA_KM2 = 0.1
# A channel's width over the root of its drained area, both in metres: 3 m at 1 km², and 30 m at 100 km².
_CHANNEL_WIDTH_RATIO = 0.003


@dataclass(frozen=True)
class Channels:
    """Where channels begin, as a drained area, and their Strickler coefficient in m^⅓/s."""

    area_km2: float = CHANNEL_AREA_KM2
    strickler: float = ORDINARY_STRICKLER

    def cells(self, catchment: Catchment) -> Flags:
        """The channel cells. One that nothing drains into is a hillslope, however coarse the DEM."""
        has_inflow = np.bincount(catchment.receiver, minlength=catchment.receiver.size) > 0
        return has_inflow & (catchment.drained_area_m2 >= self.area_km2 * M2_PER_KM2)


def summed_times_h(catchment: Catchment, land_strickler: Floats | float, channels: Channels) -> Floats:
    """Each cell's travel time to the outlet, under steady runoff at the reference intensity.

    A cell that drains an area A passes the flow r A at the speed v = k^0.6 s^0.3 (r A / w)^0.4, which is Manning's law
    for wide flow in SI units. On a hillslope the flow is a sheet of width w = √A. A channel is some 300 times narrower,
    and so ten times as fast.

    Parameters
    ----------
    catchment
        The cells. The slope s of each is that towards its receiver, and at least `min_slope`.
    land_strickler
        The roughness k of the hillslopes in m^⅓/s: one number, or one for each cell.
    channels
        Which cells are channels, and their roughness.
    """
    is_channel = channels.cells(catchment)
    strickler = np.where(is_channel, channels.strickler, land_strickler)
    width_ratio = np.where(is_channel, _CHANNEL_WIDTH_RATIO, 1.0)
    intensity_m_s = REFERENCE_INTENSITY_MM_H / MM_PER_M / SECONDS_PER_HOUR
    flow_per_width_m2_s = intensity_m_s * np.sqrt(catchment.drained_area_m2) / width_ratio
    step_m = catchment.path_length_m - catchment.path_length_m[catchment.receiver]
    drop_m = catchment.elevation_m - catchment.elevation_m[catchment.receiver]
    slope = np.maximum(np.append(0, drop_m[1:] / step_m[1:]), catchment.min_slope)
    speed_m_s = strickler**0.6 * slope**0.3 * flow_per_width_m2_s**0.4
    return _paths.sum_along_paths(step_m / speed_m_s, catchment.receiver) / SECONDS_PER_HOUR
