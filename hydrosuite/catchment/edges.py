"""Signs that the edge of the data has cost a catchment some of its area."""

import numpy as np

from hydrosuite import notes
from hydrosuite.arrays import Flags, Ints
from hydrosuite.catchment import _d8
from hydrosuite.catchment.terrain import Terrain
from hydrosuite.errors import InputError
from hydrosuite.units import M2_PER_KM2

_STRAIGHT_SHARE = 0.25  # of the side of a square as large as the catchment
_DIP_SHARE = 0.05  # of the catchment's relief
_MIN_STRAIGHT_CELLS = 8
_LEAK_SHARE = 0.01
_LEAK_REACH_CELLS = 3


def check_cut(terrain: Terrain, cells: Ints, inside: Flags, edge_bits: Ints, relief_m: float, accepted: bool) -> None:
    """Refuse a catchment that the edge of the data cuts off, and report one that only touches it.

    A divide wanders, and keeps to high ground. A long, straight edge that dips into a valley is a cut. `edge_bits` has
    for each cell a bit for each direction in which there is no data.
    """
    sides, (rows, columns) = terrain.grid.neighbour_offsets[::2], terrain.grid.shape
    if (touching := np.flatnonzero(edge_bits)).size == 0:
        return None
    on_edge = [cells[touching[edge_bits[touching] & (1 << way) > 0]] for way in range(0, 8, 2)]
    least = max(_MIN_STRAIGHT_CELLS, _STRAIGHT_SHARE * np.sqrt(cells.size))
    runs = []
    for side, edge in zip(sides, on_edge, strict=True):
        # A run along the top or bottom follows a row; one along the left or right follows a column.
        places = edge if abs(side) > 1 else edge % columns * rows + edge // columns
        order = np.argsort(places)
        runs += [
            run for run in np.split(edge[order], np.flatnonzero(np.diff(places[order]) != 1) + 1) if run.size >= least
        ]
    level_m = terrain.filled_m.ravel()
    for run in runs:
        ground_m = level_m[run]
        dip_m = np.minimum(np.maximum.accumulate(ground_m), np.maximum.accumulate(ground_m[::-1])[::-1]) - ground_m
        if dip_m.max() > _DIP_SHARE * relief_m and ground_m[dip_m.argmax()] > level_m[cells[0]] + _DIP_SHARE * relief_m:
            x, y = terrain.grid.coordinates(*np.divmod(run[dip_m.argmax()], columns))
            text = (
                f"The catchment is cut off: the edge of the DEM's data crosses one of its valleys at ({x:.8g}, "
                f"{y:.8g}), so its floods would be too small."
            )
            if not accepted:
                raise InputError(f"{text} Use a DEM that covers all of it, or set `accept_cut_off = true`.")
            return notes.warn(text)
    share = sum(edge.size for edge in on_edge) / sum(np.count_nonzero(inside[n:] != inside[:-n]) for n in sides[:2])
    if share > 0.01:
        notes.warn(
            f"{share:.0%} of the catchment's boundary is the edge of the DEM's data. That is right if the DEM was "
            "clipped along the divide; otherwise part of the catchment is missing."
        )


def report_leak(terrain: Terrain, outlet: int, inside: Flags) -> None:
    """Look for streams that leave the data beside the catchment, above its outlet."""
    area_m2, level_m = terrain.drained_area_m2.ravel(), terrain.filled_m.ravel()
    exits = np.flatnonzero(terrain.direction.ravel() == _d8.EXIT)
    exits = exits[(area_m2[exits] > _LEAK_SHARE * area_m2[outlet]) & (level_m[exits] > level_m[outlet])]
    rows, columns = terrain.grid.shape
    row, column = np.divmod(exits, columns)
    reach = np.arange(-_LEAK_REACH_CELLS, _LEAK_REACH_CELLS + 1)
    around = (row[:, None, None] + reach[:, None]).clip(0, rows - 1) * columns
    beside = inside[around + (column[:, None, None] + reach).clip(0, columns - 1)].any(axis=(1, 2))
    if (leaks := exits[beside]).size:
        x, y = terrain.grid.coordinates(*np.divmod(leaks[area_m2[leaks].argmax()], columns))
        lost_m2 = area_m2[leaks].sum()
        notes.warn(
            f"{lost_m2 / M2_PER_KM2:.3g} km² drains off the edge of the DEM's data beside the catchment, "
            f"mostly at ({x:.8g}, {y:.8g}). If it belongs to the catchment, "
            f"{lost_m2 / (lost_m2 + area_m2[outlet]):.0%} of the area is lost, and so is any river that enters there. "
            "Clip the DEM with a wider margin."
        )
