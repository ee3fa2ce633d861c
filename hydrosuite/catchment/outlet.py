"""Moving the user's point onto a stream."""

from dataclasses import dataclass

import numpy as np

from hydrosuite import notes
from hydrosuite.arrays import Floats, Ints
from hydrosuite.catchment import _d8
from hydrosuite.catchment.grid import Grid
from hydrosuite.catchment.terrain import Terrain
from hydrosuite.errors import InputError
from hydrosuite.units import M2_PER_KM2

AREA_TOLERANCE = 0.1
# A misfit is the absolute logarithm of an area over the expected one.
_CLOSE_MISFIT = np.log1p(AREA_TOLERANCE)
_ROUGH_MISFIT = np.log(2)
_USUAL_RADIUS_M = 200.0
# Near the point, a stream drains a tenth of the largest area within reach, or 1 km² if that is less.
_STREAM_SHARE = 0.1
_STREAM_AREA_KM2 = 1.0
_FURTHER, _FAR_LARGER = 5, 50
_JUNCTION_JUMP = 1.25  # areas further apart than this ratio belong to different reaches


@dataclass(frozen=True)
class Outlet:
    """The outlet cell, as a flat index of the terrain, how far it is from the user's point, and might have been."""

    cell: int
    snap_distance_m: float
    snap_radius_m: float


def snap_outlet(
    terrain: Terrain, point: tuple[float, float], expected_area_km2: float | None, radius_m: float | None
) -> Outlet:
    """The nearest stream cell within the radius; with an expected area, the nearest of about that area.

    The nearest cell is taken, not the largest, so a point on a tributary stays on it.
    """
    grid = terrain.grid
    _check_inside(grid, point)
    if radius_m is None:
        radius_m = _default_radius_m(terrain, point, expected_area_km2)
    cells, distance_m, own_cell = _cells_within(terrain, point, radius_m)
    if cells.size == 0:
        raise InputError(
            f"the outlet ({point[0]:.10g}, {point[1]:.10g}) has no elevation within {radius_m:.0f} m. "
            "Move it onto the DEM's data, or raise `snap_radius_m`."
        )
    area_km2 = terrain.drained_area_m2.flat[cells] / M2_PER_KM2
    eligible = area_km2 >= min(_STREAM_SHARE * area_km2.max(), _STREAM_AREA_KM2)
    reaches = np.where(eligible, _reach_numbers(area_km2, eligible), -1)
    guided = False
    if expected_area_km2 is not None:
        misfit = _misfit(area_km2, expected_area_km2)
        guided = bool(misfit.min() < _ROUGH_MISFIT)
        if misfit.min() <= _CLOSE_MISFIT:
            eligible = misfit <= _CLOSE_MISFIT
        elif guided:
            eligible = misfit <= misfit.min() + AREA_TOLERANCE / 2
    chosen = int(np.argmax(eligible))

    if cells[chosen] != own_cell:
        notes.warn(
            f"The outlet was snapped {distance_m[chosen]:.0f} m to a stream draining {area_km2[chosen]:.4g} km²; "
            f"the point itself drains {terrain.drained_area_m2.flat[own_cell] / M2_PER_KM2:.3g} km²."
        )
    rivals = [int(np.argmax(reaches == reach)) for reach in np.unique(reaches) if reach not in (-1, reaches[chosen])]
    if rivals and not guided:
        listed = ", ".join(f"{area_km2[rival]:.4g} km² at {distance_m[rival]:.0f} m" for rival in rivals)
        notes.warn(
            f"The outlet is near a junction. The nearest stream ({area_km2[chosen]:.4g} km²) was taken; "
            f"others drain {listed}. Set `expected_area_km2` to choose."
        )
    return Outlet(int(cells[chosen]), float(distance_m[chosen]), float(radius_m))


def _misfit(area_km2: Floats, expected_area_km2: float) -> Floats:
    return np.abs(np.log(area_km2 / expected_area_km2))


def _default_radius_m(terrain: Terrain, point: tuple[float, float], expected_area_km2: float | None) -> float:
    """The usual radius, or one that reaches the nearest cell of the expected area if that is plainly the one meant.

    A DEM can put a junction on the wrong side of a gauge, and on a flood plain a river well away from its true course.
    So the radius grows along a stream that has roughly the expected area, or to a river far larger than any near the
    point. Any other stream is only pointed out, since a neighbour may well drain as much.
    """
    cell_size_m = terrain.grid.cell_size_m
    radius_m = float(np.clip(_USUAL_RADIUS_M, 3 * cell_size_m, 20 * cell_size_m))
    cells, distance_m, _ = _cells_within(terrain, point, _FURTHER * radius_m)
    area_km2 = terrain.drained_area_m2.flat[cells] / M2_PER_KM2
    near = distance_m <= radius_m
    largest_near_km2 = area_km2[near].max(initial=0)
    if expected_area_km2 is None:
        if largest_near_km2 and (larger := area_km2 > _FAR_LARGER * largest_near_km2).any():
            notes.warn(
                f"A river draining {area_km2[larger.argmax()]:.4g} km² passes {distance_m[larger.argmax()]:.0f} m from "
                "the outlet. If that is the one meant, set `expected_area_km2`."
            )
        return radius_m

    misfit = _misfit(area_km2, expected_area_km2)
    fits = misfit <= _CLOSE_MISFIT
    if not fits.any() or fits[near].any():
        return radius_m
    nearest_fit = int(fits.argmax())
    reaching_m = float(np.ceil(distance_m[nearest_fit]))
    if largest_near_km2 < expected_area_km2 / 2:
        return reaching_m
    best_near = int(np.where(near, misfit, np.inf).argmin())
    if misfit[best_near] < _ROUGH_MISFIT and _on_one_stream(terrain, int(cells[best_near]), int(cells[nearest_fit])):
        return reaching_m
    notes.warn(
        f"A stream draining {area_km2[nearest_fit]:.4g} km², near `expected_area_km2`, passes "
        f"{distance_m[nearest_fit]:.0f} m from the outlet. If that is the one meant, set "
        f"`snap_radius_m = {reaching_m:g}`."
    )
    return radius_m


def _on_one_stream(terrain: Terrain, first: int, second: int) -> bool:
    """Whether one of two cells drains through the other."""
    area_m2 = terrain.drained_area_m2.ravel()
    direction = terrain.direction.ravel()
    offsets = terrain.grid.neighbour_offsets
    cell, lower = sorted((first, second), key=lambda each: area_m2[each])
    while cell != lower and area_m2[cell] <= area_m2[lower] and direction[cell] < _d8.EXIT:
        cell += int(offsets[direction[cell]])
    return cell == lower


def _check_inside(grid: Grid, point: tuple[float, float]) -> None:
    grid = grid.window(1, 1, (grid.shape[0] - 2, grid.shape[1] - 2))  # without the terrain's border
    if grid.holds(*point):
        return
    west, south, east, north = grid.bounds
    remedy = (
        "The two numbers look swapped: give x (or longitude) first."
        if grid.holds(point[1], point[0])
        else "Give it as [x, y], and set `outlet_crs` if it is in another system."
    )
    raise InputError(
        f"the outlet ({point[0]:.10g}, {point[1]:.10g}) is outside the DEM, which spans x {west:.8g} to "
        f"{east:.8g} and y {south:.8g} to {north:.8g} in {grid.crs.name}. {remedy}"
    )


def _cells_within(terrain: Terrain, point: tuple[float, float], radius_m: float) -> tuple[Ints, Floats, int]:
    """Cells with data within the radius, nearest first; their distances; and the cell under the point."""
    grid = terrain.grid
    row, column = (round(place) for place in grid.position(*point))
    reach = int(radius_m / grid.step_length_m[row].min()) + 1
    rows, columns = np.mgrid[
        max(row - reach, 0) : min(row + reach + 1, grid.shape[0]),
        max(column - reach, 0) : min(column + reach + 1, grid.shape[1]),
    ].reshape(2, -1)
    cells, own_cell = rows * grid.shape[1] + columns, row * grid.shape[1] + column
    distance_m = grid.distance_m((np.array(point[0]), np.array(point[1])), grid.coordinates(rows, columns))
    keep = ((distance_m <= radius_m) | (cells == own_cell)) & (terrain.drained_area_m2.flat[cells] > 0)
    order = np.argsort(np.where(cells == own_cell, -1, distance_m)[keep], kind="stable")
    return cells[keep][order], distance_m[keep][order], own_cell


def _reach_numbers(area_km2: Floats, on_stream: np.ndarray) -> Ints:
    """Number the cells by reach: area grows smoothly along a reach and jumps at a junction."""
    areas = np.sort(area_km2[on_stream])
    reach_starts = areas[1:][areas[1:] > _JUNCTION_JUMP * areas[:-1]]
    return np.searchsorted(reach_starts, area_km2, side="right")
