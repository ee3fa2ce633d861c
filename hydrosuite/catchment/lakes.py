"""How much a catchment's lakes and reservoirs damp its floods, from a map of its open water.

The index is the Flood Estimation Handbook's FARL. Its formula, the joining of cells at their corners and the least
drained area are as in UKCEH's ANaRM program (Miller et al. 2023, Landscape and Urban Planning 234, 104737).
"""

from dataclasses import dataclass

import numba
import numpy as np
from scipy import ndimage

from hydrosuite import checks
from hydrosuite.arrays import Flags, Floats, Ints, floats
from hydrosuite.catchment.delineation import Catchment
from hydrosuite.catchment.kinematic import CHANNEL_WIDTH_RATIO
from hydrosuite.units import M2_PER_KM2

# A lake drains at least this many times its own surface. One that drained only itself would make the index 0.
_LEAST_DRAINED_RATIO = 1.2
# The next two are this project's choices. Water narrower than this many channels is a river.
_LEAST_CHANNEL_WIDTHS = 5
# A reach is at least this many cells long, so that its width does not hang on how the cells fall.
_LEAST_REACH_CELLS = 4


@dataclass(frozen=True, eq=False)
class _Bodies:
    """Connected groups of water cells.

    Parameters
    ----------
    cells
        The entries of the water cells in the catchment.
    body
        The body of each of those, counted from 0.
    along_m
        How much longer its flow path is than the shortest of its body.
    cell_area_m2
        Its own area.
    gathered_m2
        The area whose flow first meets its body there. Flow that leaves and comes back is thus counted once.
    length_m
        Each body's length along the flow.
    """

    cells: Ints
    body: Ints
    along_m: Floats
    cell_area_m2: Floats
    gathered_m2: Floats
    length_m: Floats

    @classmethod
    def of(cls, catchment: Catchment, cells: Ints) -> "_Bodies":
        """Group some cells, at least one, into the bodies that touch at sides or corners."""
        row = catchment.row[cells] - catchment.row[cells].min()
        column = catchment.column[cells] - catchment.column[cells].min()
        is_water = np.zeros((row.max() + 1, column.max() + 1), bool)
        is_water[row, column] = True
        labels, count = ndimage.label(is_water, np.ones((3, 3)))
        body = labels[row, column] - 1
        path_m = catchment.path_length_m[cells]
        shortest_m = np.full(count, np.inf)
        np.minimum.at(shortest_m, body, path_m)
        along_m = path_m - shortest_m[body]
        span_m = np.zeros(count)
        np.maximum.at(span_m, body, along_m)
        body_of_cell = np.full(catchment.row.size, -1, np.int32)
        body_of_cell[cells] = body
        gathered_m2 = floats(catchment.drained_area_m2).copy()
        _take_off_inflows(gathered_m2, cells, body_of_cell, catchment.receiver, catchment.path_length_m, shortest_m)
        cell_area_m2 = catchment.grid.cell_area_m2[catchment.row[cells]]
        return cls(cells, body, along_m, cell_area_m2, gathered_m2[cells], span_m + catchment.grid.cell_size_m)

    @property
    def surface_m2(self) -> Floats:
        """The area of each body."""
        return floats(np.bincount(self.body, self.cell_area_m2))

    @property
    def drained_m2(self) -> Floats:
        """The area that drains through each body, its own included."""
        return floats(np.bincount(self.body, self.gathered_m2))


def lake_index(catchment: Catchment, is_water: Flags) -> float:
    """The index of flood attenuation by reservoirs and lakes, FARL: the product over the lakes of (1 − √r)^w.

    Here r is a lake's surface over the area that drains to it, and w is that area over the catchment's. A lake is a
    connected group of water cells, without the reaches that are as narrow as a river.

    Parameters
    ----------
    catchment
        From `delineate`.
    is_water
        True or False for each cell.

    Returns
    -------
    float
        1 with no lakes, and down to about 0.09 for a catchment that is all one lake.
    """
    checks.instance(catchment, "catchment", Catchment, "`delineate`")
    cells: Ints = np.flatnonzero(checks.as_numeric_array(is_water, "is_water", catchment.row.shape))
    if cells.size:
        cells = _without_rivers(_Bodies.of(catchment, cells), catchment.grid.cell_size_m)
    if cells.size == 0:
        return 1.0
    bodies = _Bodies.of(catchment, cells)
    surface_m2 = bodies.surface_m2
    drained_m2 = bodies.drained_m2
    is_lake = surface_m2 / bodies.length_m >= _least_width_m(drained_m2)
    surface_share = np.minimum(surface_m2 / drained_m2, 1 / _LEAST_DRAINED_RATIO)
    weight = drained_m2 / (catchment.area_km2 * M2_PER_KM2)
    return float(np.prod((1 - np.sqrt(surface_share)) ** weight, where=is_lake))


def _least_width_m(drained_m2: Floats) -> Floats:
    """The width below which water that drains these areas is a river."""
    return _LEAST_CHANNEL_WIDTHS * CHANNEL_WIDTH_RATIO * np.sqrt(drained_m2)


def _without_rivers(bodies: _Bodies, cell_size_m: float) -> Ints:
    """The cells of the wide reaches, so that a reservoir is judged apart from the river that runs through it.

    Each body is cut across the flow into equal reaches, about as long as its least width. Those next to a wide one are
    kept too, as a lake tapers at its ends.
    """
    least_length_m = np.maximum(_least_width_m(bodies.drained_m2), _LEAST_REACH_CELLS * cell_size_m)
    counts = np.maximum(bodies.length_m // least_length_m, 1).astype(np.int64)
    length_m = bodies.length_m / counts
    # Reaches are numbered body by body, and upstream within each.
    ends = np.cumsum(counts)
    body_of_reach = np.repeat(np.arange(counts.size), counts)
    reach = (ends - counts)[bodies.body] + (bodies.along_m / length_m[bodies.body]).astype(np.int64)
    width_m = np.bincount(reach, bodies.cell_area_m2, ends[-1]) / length_m[body_of_reach]
    gathered_before_m2 = np.append(0, np.cumsum(np.bincount(reach, bodies.gathered_m2, ends[-1])))
    drained_m2 = gathered_before_m2[ends[body_of_reach]] - gathered_before_m2[:-1]
    is_wide = width_m > _least_width_m(drained_m2.clip(0))
    joins_next = np.diff(body_of_reach) == 0
    is_kept = is_wide.copy()
    is_kept[1:] |= is_wide[:-1] & joins_next
    is_kept[:-1] |= is_wide[1:] & joins_next
    return bodies.cells[is_kept[reach]]


@numba.njit(cache=True)
def _take_off_inflows(
    area_m2: Floats, cells: Ints, body: Ints, receiver: Ints, path_m: Floats, shortest_m: Floats
) -> None:
    """Take each water cell's drained area, in place, off that of the next cell of its body down its flow path.

    `cells` rise, so each passes on its whole area before any is taken off it. `body` is −1 on land. A path is followed
    no further than `shortest_m`, the length of its body's shortest.
    """
    for cell in cells:
        below = cell
        while path_m[below] > shortest_m[body[cell]]:
            below = receiver[below]
            if body[below] == body[cell]:
                area_m2[below] -= area_m2[cell]
                break
