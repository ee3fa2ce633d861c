"""The cells above an outlet, and their flow paths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hydrosuite import notes
from hydrosuite.arrays import Flags, Floats, Ints, floats
from hydrosuite.catchment import _d8, _paths, edges
from hydrosuite.catchment.grid import Grid
from hydrosuite.catchment.outlet import AREA_TOLERANCE, snap_outlet
from hydrosuite.catchment.terrain import Terrain
from hydrosuite.errors import InputError
from hydrosuite.units import M2_PER_KM2, M_PER_KM

MIN_SLOPE = 0.001
_FEW_CELLS = 25


@dataclass(frozen=True, eq=False)
class Catchment:
    """One entry per cell in every array. The outlet is first, and each cell follows the one it drains to."""

    grid: Grid  # the smallest window of the DEM that holds the catchment
    row: Ints
    column: Ints
    receiver: Ints  # the entry that each cell drains to; the outlet's is itself
    direction: Ints
    elevation_m: Floats  # with depressions filled
    fill_depth_m: Floats
    drained_area_m2: Floats
    snap_distance_m: float
    min_slope: float
    snap_radius_m: float = 0.0  # within which the outlet was sought; given to `delineate`, it finds the same outlet

    @cached_property
    def cell_area_m2(self) -> Floats:
        """Ground area of each cell."""
        return self.grid.cell_area_m2[self.row]

    @cached_property
    def area_km2(self) -> float:
        """Ground area of the catchment."""
        return _paths.area_m2(np.ones(self.row.size, bool), self.row, self.grid.cell_area_m2) / M2_PER_KM2

    @property
    def outlet(self) -> tuple[float, float]:
        """x and y of the outlet cell's centre, in the DEM's coordinates."""
        x, y = self.grid.coordinates(self.row[0], self.column[0])
        return float(x), float(y)

    @cached_property
    def path_length_m(self) -> Floats:
        """Ground length of the path from each cell's centre to the outlet's."""
        return _paths.path_lengths(
            self.grid.step_length_m, self.row, self.direction, self.receiver, np.empty(self.row.size)
        )

    @property
    def longest_path_km(self) -> float:
        """Length of the longest flow path."""
        return float(self.path_length_m.max()) / M_PER_KM

    @cached_property
    def longest_path(self) -> Ints:
        """The cells of the longest flow path, from its source to the outlet."""
        cells = [int(self.path_length_m.argmax())]
        while cells[-1]:
            cells.append(int(self.receiver[cells[-1]]))
        return np.array(cells)

    @cached_property
    def path_slope(self) -> Floats:
        """Each path's drop over its length, in m/m, and at least `min_slope`."""
        drop_m = floats(self.elevation_m) - self.elevation_m[0]
        return np.maximum(np.append(0, drop_m[1:] / self.path_length_m[1:]), self.min_slope)

    @property
    def mean_land_slope(self) -> float:
        """The mean slope of the cells towards their receivers, in m/m, and at least `min_slope`."""
        drop_m = floats(self.elevation_m) - self.elevation_m[self.receiver]
        return max(float(np.mean(drop_m[1:] / self._step_m[1:])), self.min_slope)

    @property
    def esri_direction(self) -> Floats:
        """Directions as a GIS codes them: 1 east, 2 south-east and so on to 128; 0 where flow leaves the data."""
        return np.where(self.direction < _d8.EXIT, 2.0**self.direction, 0)

    @property
    def _step_m(self) -> Floats:
        return np.append(0, self.grid.step_length_m[self.row[1:], self.direction[1:]])

    def path_mean(self, values: Floats) -> Floats:
        """The length-weighted mean of the values along each cell's path."""
        step_mean = (values + values[self.receiver]) / 2
        total = _paths.sum_along_paths(step_mean * self._step_m, self.receiver)
        return np.append(values[0], total[1:] / self.path_length_m[1:])

    def mean(self, values: ArrayLike) -> float:
        """The area-weighted mean of one value per cell."""
        return float(np.average(floats(values), weights=self.cell_area_m2))

    def share(self, selected: Flags) -> float:
        """The share of the area that some cells have."""
        return _paths.area_m2(selected, self.row, self.grid.cell_area_m2) / M2_PER_KM2 / self.area_km2

    def extent(self, selected: Flags) -> str:
        """The area of some cells, in words for a message."""
        share = self.share(selected)
        return f"{share * self.area_km2:.3g} km² ({100 * share:.3g}% of the catchment)"

    @cached_property
    def metres_per_unit(self) -> Floats:
        """The ground length of one unit of x, and of y, at the outlet."""
        (x, y), step = self.outlet, abs(self.grid.transform.a) + abs(self.grid.transform.b)
        return (
            self.grid.distance_m((np.array(x), np.array(y)), (np.array([x + step, x]), np.array([y, y + step]))) / step
        )

    def local_m(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Points in the DEM's coordinates as rows of metres east and north of the outlet, true near the catchment."""
        return (np.column_stack([floats(x), floats(y)]) - self.outlet) * self.metres_per_unit

    def from_grid(self, values: np.ndarray) -> np.ndarray:
        """One value per cell, from an array on `grid`."""
        return values[self.row, self.column]

    def to_grid(self, values: ArrayLike) -> Floats:
        """An array on `grid`, NaN outside the catchment, from one value per cell."""
        result = np.full(self.grid.shape, np.nan, np.float32)
        result[self.row, self.column] = values
        return result


def delineate(
    terrain: Terrain,
    outlet: tuple[float, float],
    *,
    expected_area_km2: float | None = None,
    snap_radius_m: float | None = None,
    min_slope: float = MIN_SLOPE,
    accept_cut_off: bool = False,
) -> Catchment:
    """The catchment above a point, after snapping it to a stream.

    Parameters
    ----------
    terrain
        The conditioned DEM.
    outlet
        x and y in the DEM's coordinates.
    expected_area_km2
        Chooses among the streams near the point. A miss of over 10 % is a warning.
    snap_radius_m
        The furthest that the outlet may move. By default it is found: 200 m, but 3 to 20 cells, and up to five times
        that where the expected area lies further off. `Catchment.snap_radius_m` is the radius that was used.
    min_slope
        The floor of path slopes, in m/m.
    accept_cut_off
        Whether to go on although the DEM's edge crosses the catchment.
    """
    snapped = snap_outlet(terrain, outlet, expected_area_km2, snap_radius_m)
    size = terrain.direction.size
    cells, receiver = np.empty((2, size), np.int32)  # only the part that is used takes memory
    inside, on_edge = np.zeros(size, bool), np.zeros(size, np.uint8)
    offsets = terrain.grid.neighbour_offsets
    count = _paths.upstream(terrain.direction.ravel(), offsets, snapped.cell, cells, receiver, inside, on_edge)
    if count == 1:
        raise InputError("nothing drains to the outlet. Move it onto a stream, or raise `snap_radius_m`.")
    cells = cells[:count]

    def of_cells(grid: np.ndarray) -> np.ndarray:
        return _paths.take(grid.ravel(), cells, np.empty(count, grid.dtype))

    row, column = np.divmod(cells, terrain.grid.shape[1])
    corner = row.min(), column.min()
    row -= corner[0]
    column -= corner[1]
    elevation_m = of_cells(terrain.filled_m)
    catchment = Catchment(
        grid=terrain.grid.window(*corner, (int(row.max()) + 1, int(column.max()) + 1)),
        row=row,
        column=column,
        receiver=receiver[:count],
        direction=of_cells(terrain.direction),
        elevation_m=elevation_m,
        fill_depth_m=np.maximum(elevation_m - of_cells(terrain.elevation_m), 0),
        drained_area_m2=of_cells(terrain.drained_area_m2),
        snap_distance_m=snapped.snap_distance_m,
        min_slope=min_slope,
        snap_radius_m=snapped.snap_radius_m,
    )
    _report_size(catchment, expected_area_km2)
    if (voids := terrain.void_cells[inside[terrain.void_cells]]).size:
        notes.warn(f"Voids in the DEM were filled by interpolation over {catchment.extent(np.isin(cells, voids))}.")
    _report_conditioning(catchment)
    edges.check_cut(terrain, cells, inside, on_edge[:count], float(np.ptp(elevation_m)), accept_cut_off)
    edges.report_leak(terrain, snapped.cell, inside)
    return catchment


def _report_size(catchment: Catchment, expected_area_km2: float | None) -> None:
    if expected_area_km2 and abs(miss := catchment.area_km2 / expected_area_km2 - 1) > AREA_TOLERANCE:
        notes.warn(
            f"The catchment's area is {catchment.area_km2:.4g} km², {miss:+.0%} from `expected_area_km2` "
            f"({expected_area_km2:g}). Check the outlet and the outline."
        )
    if catchment.row.size < _FEW_CELLS:
        notes.warn(
            f"The catchment has only {catchment.row.size} cells. Check that the outlet is on the stream, or use "
            "a finer DEM."
        )


def _report_conditioning(catchment: Catchment) -> None:
    if (raised := catchment.fill_depth_m > 0).any():
        text = (
            f"Depressions were filled over {catchment.extent(raised)}, to a depth of at most "
            f"{catchment.fill_depth_m.max():.3g} m."
        )
        if catchment.share(raised) > 0.02:
            notes.warn(f"{text} Water held back by lakes and embankments is not modelled; `burn` opens culverts.")
        else:
            notes.assume(text)
    if (floored := _paths.gentle(catchment.elevation_m, catchment.path_length_m, catchment.min_slope)).any():
        report = notes.warn if catchment.share(floored) > 0.1 else notes.assume
        report(f"Path slopes were raised to `min_slope` ({catchment.min_slope:g}) on {catchment.extent(floored)}.")
