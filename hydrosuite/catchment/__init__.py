"""From a DEM to the cells of a catchment, each with an area, a curve number and a travel time.

The steps are `condition` (a `Raster` of elevations to a `Terrain`), `delineate` (to a `Catchment`), `build_surface`
(to a `Surface`) and `Timing.of`. Without a DEM, a `DescribedCatchment` stands for the first two.
"""

from hydrosuite.catchment.delineation import Catchment, delineate
from hydrosuite.catchment.described import DescribedCatchment
from hydrosuite.catchment.grid import Grid, Raster
from hydrosuite.catchment.kinematic import Channels
from hydrosuite.catchment.surface import Surface, build_surface
from hydrosuite.catchment.terrain import Terrain, condition
from hydrosuite.catchment.timing import Timing

__all__ = [
    "Catchment",
    "Channels",
    "DescribedCatchment",
    "Grid",
    "Raster",
    "Surface",
    "Terrain",
    "Timing",
    "build_surface",
    "condition",
    "delineate",
]
