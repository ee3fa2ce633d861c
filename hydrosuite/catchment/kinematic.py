"""Travel times that add up cell by cell, over hillslopes and then along channels."""

from dataclasses import dataclass

import numpy as np

from hydrosuite import checks
from hydrosuite.arrays import Flags, Floats
from hydrosuite.catchment import _paths
from hydrosuite.catchment.delineation import Catchment
from hydrosuite.catchment.surface import REFERENCE_INTENSITY_MM_H
from hydrosuite.units import M2_PER_KM2, MM_PER_M, SECONDS_PER_HOUR

# In m^⅓/s: untilled land (Candela et al. 2014, Table 5), and a natural channel with Manning's n = 0.05.
ORDINARY_STRICKLER = 20.0
# The next two are this project's choices. `Timing.kinematic` rescales all the times, so they set only the pattern.
CHANNEL_AREA_KM2 = 0.1
# A channel's width over the root of its drained area, both in metres: 3 m at 1 km², and 30 m at 100 km².
CHANNEL_WIDTH_RATIO = 0.003


@dataclass(frozen=True)
class Channels:
    """Which cells the kinematic timing takes for channels, and how rough they are.

    Parameters
    ----------
    area_km2
        The drained area at which a channel begins; 0 or more.
    strickler
        The channels' Strickler coefficient, which is 1 / Manning's n, in m^⅓/s; above 0.
    """

    area_km2: float = CHANNEL_AREA_KM2
    strickler: float = ORDINARY_STRICKLER

    def __post_init__(self) -> None:
        """Convert and check the fields."""
        checks.number_field(self, "area_km2", at_least=0)
        checks.number_field(self, "strickler", above=0)

    def cells(self, catchment: Catchment) -> Flags:
        """Find the channel cells. One that nothing drains into is a hillslope, however coarse the DEM.

        Parameters
        ----------
        catchment
            From `delineate`.

        Returns
        -------
        numpy.ndarray
            True or False for each cell.
        """
        checks.instance(catchment, "catchment", Catchment, "`delineate`")
        has_inflow = np.bincount(catchment.receiver, minlength=catchment.receiver.size) > 0
        return has_inflow & (catchment.drained_area_m2 >= self.area_km2 * M2_PER_KM2)


def summed_times_h(catchment: Catchment, land_strickler: Floats | float, channels: Channels) -> Floats:
    """Each cell's travel time to the outlet, under steady runoff at the reference intensity r.

    A cell that drains an area A passes the flow r A at the speed v = k^0.6 s^0.3 (r A / w)^0.4, which is Manning's
    equation for wide flow in SI units. On a hillslope the flow is a sheet of width w = √A. A channel is some 300 times
    narrower, and so ten times as fast.

    Parameters
    ----------
    catchment
        The cells. The slope s of each is that towards its receiver, and at least `min_slope`.
    land_strickler
        The roughness k of the hillslopes in m^⅓/s: one number, or one for each cell.
    channels
        Which cells are channels, and their roughness.

    Returns
    -------
    numpy.ndarray
        Hours for each cell; 0 for the outlet.
    """
    is_channel = channels.cells(catchment)
    strickler = np.where(is_channel, channels.strickler, land_strickler)
    width_ratio = np.where(is_channel, CHANNEL_WIDTH_RATIO, 1.0)
    intensity_m_s = REFERENCE_INTENSITY_MM_H / MM_PER_M / SECONDS_PER_HOUR
    flow_per_width_m2_s = intensity_m_s * np.sqrt(catchment.drained_area_m2) / width_ratio
    # The grid's own step lengths differ from these in the last bit, which moves fitted flood tails in the 7th digit.
    step_m = catchment.path_length_m - catchment.path_length_m[catchment.receiver]
    drop_m = catchment.elevation_m - catchment.elevation_m[catchment.receiver]
    slope = np.maximum(np.append(0, drop_m[1:] / step_m[1:]), catchment.min_slope)
    speed_m_s = strickler**0.6 * slope**0.3 * flow_per_width_m2_s**0.4
    return _paths.sum_along_paths(step_m / speed_m_s, catchment.receiver) / SECONDS_PER_HOUR
