"""The cells above an outlet, and their flow paths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hydrosuite import checks, notes
from hydrosuite.arrays import Floats, Ints, floats
from hydrosuite.catchment import _d8, _paths, edges
from hydrosuite.catchment.grid import Grid
from hydrosuite.catchment.outlet import AREA_TOLERANCE, SnappedOutlet, snap_outlet
from hydrosuite.catchment.terrain import Terrain
from hydrosuite.errors import InputError
from hydrosuite.units import M2_PER_KM2, M_PER_KM

# This project's choice, of 1 m in 1 km. Filled depressions and flats have no slope, and would never be crossed.
MIN_SLOPE = 0.001
# These only decide what is a warning.
_FEW_CELLS = 25
_MUCH_FILLED_SHARE = 0.02  # of the catchment's area
_MUCH_FLOORED_SHARE = 0.1

_CELL_FIELDS = ("row", "column", "receiver", "direction", "elevation_m", "fill_depth_m", "drained_area_m2")


@dataclass(frozen=True, eq=False)
class Catchment:
    """The cells that drain to an outlet, as found by `delineate`.

    Every array has one entry per cell. The outlet is entry 0, and each cell comes after the one that it drains to.

    Parameters
    ----------
    grid
        The smallest window of the DEM that holds the catchment.
    row, column
        Each cell's place on `grid`.
    receiver
        The entry that each cell drains to. The outlet's is itself.
    direction
        Each cell's D8 direction, coded as in `Terrain`.
    elevation_m
        Elevations with depressions filled.
    fill_depth_m
        How far each cell was raised to fill them.
    drained_area_m2
        The area that drains through each cell, its own included.
    snap_distance_m
        How far the outlet is from the point that was given.
    min_slope
        The floor of slopes, in m/m.
    snap_radius_m
        The radius within which the outlet was sought. Given to `delineate`, it finds the same outlet.
    """

    grid: Grid
    row: Ints
    column: Ints
    receiver: Ints
    direction: Ints
    elevation_m: Floats
    fill_depth_m: Floats
    drained_area_m2: Floats
    snap_distance_m: float
    min_slope: float
    snap_radius_m: float = 0.0

    def __post_init__(self) -> None:
        """Convert the arrays, and check that each has one entry per cell."""
        checks.instance(self.grid, "grid", Grid, "`Grid(shape, transform, crs)`")
        cell_count = checks.as_numeric_array(self.row, "row").size
        for name in _CELL_FIELDS:
            object.__setattr__(self, name, checks.as_numeric_array(getattr(self, name), name, (cell_count,)))
        for name in ("snap_distance_m", "min_slope", "snap_radius_m"):
            checks.number_field(self, name, at_least=0)

    @cached_property
    def cell_area_m2(self) -> Floats:
        """Ground area of each cell, in m²."""
        return self.grid.cell_area_m2[self.row]

    @cached_property
    def area_km2(self) -> float:
        """Ground area of the catchment, in km²."""
        return _paths.area_m2(np.ones(self.row.size, bool), self.row, self.grid.cell_area_m2) / M2_PER_KM2

    @property
    def outlet(self) -> tuple[float, float]:
        """The x and y of the outlet cell's centre, in the DEM's coordinates."""
        x, y = self.grid.coordinates(self.row[0], self.column[0])
        return float(x), float(y)

    @property
    def _step_m(self) -> Floats:
        """Ground distance from each cell's centre to its receiver's, in m; 0 for the outlet."""
        return np.append(0, self.grid.step_length_m[self.row[1:], self.direction[1:]])

    @cached_property
    def path_length_m(self) -> Floats:
        """Ground length of the flow path from each cell's centre to the outlet's, in m."""
        return _paths.path_lengths(
            self.grid.step_length_m, self.row, self.direction, self.receiver, np.empty(self.row.size)
        )

    @property
    def longest_path_km(self) -> float:
        """Length of the longest flow path, in km."""
        return float(self.path_length_m.max()) / M_PER_KM

    @property
    def mean_height_m(self) -> float:
        """The mean elevation above the outlet, in m."""
        return float(self.mean(self.elevation_m) - self.elevation_m[0])

    @cached_property
    def longest_path(self) -> Ints:
        """The entries of the cells on the longest flow path, from its source to the outlet."""
        return _paths.downstream(self.receiver, int(self.path_length_m.argmax()))

    @cached_property
    def path_slope(self) -> Floats:
        """Each flow path's drop over its length, in m/m, and at least `min_slope`."""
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

    @cached_property
    def metres_per_unit(self) -> Floats:
        """The ground length of one unit of x, and of one unit of y, at the outlet, in m."""
        x, y = self.outlet
        step = abs(self.grid.transform.a) + abs(self.grid.transform.b)  # about one cell
        stepped_x = [x + step, x]
        stepped_y = [y, y + step]
        return self.grid.distance_m((x, y), (stepped_x, stepped_y)) / step

    def path_mean(self, values: ArrayLike) -> Floats:
        """Average some values along each cell's flow path, weighted by length.

        Parameters
        ----------
        values
            One for each cell. A step between two cells takes the mean of theirs.

        Returns
        -------
        numpy.ndarray
            One mean for each cell. The outlet keeps its own value.
        """
        cell_values = checks.as_numeric_array(values, "values", self.row.shape)
        step_mean = (cell_values + cell_values[self.receiver]) / 2
        total = _paths.sum_along_paths(step_mean * self._step_m, self.receiver)
        return np.append(cell_values[0], total[1:] / self.path_length_m[1:])

    def mean(self, values: ArrayLike) -> float:
        """Average some values over the catchment, weighted by area.

        Parameters
        ----------
        values
            One for each cell.

        Returns
        -------
        float
            The mean, in the values' unit; NaN if any of them is.
        """
        cell_values = floats(checks.as_numeric_array(values, "values", self.row.shape))
        return float(np.average(cell_values, weights=self.cell_area_m2))

    def share(self, selected: ArrayLike) -> float:
        """The share of the catchment's area that some cells have.

        Parameters
        ----------
        selected
            True or False for each cell.

        Returns
        -------
        float
            From 0 to 1.
        """
        flags = checks.as_numeric_array(selected, "selected", self.row.shape)
        return _paths.area_m2(flags, self.row, self.grid.cell_area_m2) / M2_PER_KM2 / self.area_km2

    def extent(self, selected: ArrayLike) -> str:
        """The area of some cells, in words for a message.

        Parameters
        ----------
        selected
            True or False for each cell.

        Returns
        -------
        str
            Such as "1.2 km² (15% of the catchment)".
        """
        share = self.share(selected)
        return f"{share * self.area_km2:.3g} km² ({100 * share:.3g}% of the catchment)"

    def local_m(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Place points on a plane that is centred on the outlet, and true to scale near the catchment.

        Parameters
        ----------
        x, y
            The points, in the DEM's coordinates.

        Returns
        -------
        numpy.ndarray
            A row for each point, of metres east and north of the outlet.
        """
        x = checks.as_floats(x, "x")
        y = floats(checks.as_numeric_array(y, "y", x.shape))
        return (np.column_stack([x, y]) - self.outlet) * self.metres_per_unit

    def from_grid(self, values: ArrayLike) -> np.ndarray:
        """Pick the catchment's cells out of a map.

        Parameters
        ----------
        values
            An array with the shape of `grid`, of any type.

        Returns
        -------
        numpy.ndarray
            One value for each cell, of the same type.
        """
        on_grid = np.asanyarray(values)
        if on_grid.shape[:2] != self.grid.shape:
            raise InputError(f"`values` has the shape {on_grid.shape}. Give values of the shape {self.grid.shape}.")
        return on_grid[self.row, self.column]

    def to_grid(self, values: ArrayLike) -> Floats:
        """Lay the cells' values out as a map.

        Parameters
        ----------
        values
            One for each cell, or one number for all.

        Returns
        -------
        numpy.ndarray
            With the shape of `grid`, in single precision, and NaN outside the catchment.
        """
        result = np.full(self.grid.shape, np.nan, np.float32)
        result[self.row, self.column] = checks.as_broadcast(values, "values", self.row.shape)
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
    """Find the catchment above a point, after snapping the point to the nearest stream.

    Parameters
    ----------
    terrain
        The conditioned DEM, from `condition`.
    outlet
        The x and y of the point, in the DEM's coordinates.
    expected_area_km2
        Chooses among the streams near the point. A miss of over 10 % is a warning.
    snap_radius_m
        The furthest that the outlet may move. By default it is found: 200 m, but 3 to 20 cells, and up to five times
        that where the expected area lies further off. `Catchment.snap_radius_m` is the radius that was used.
    min_slope
        The floor of slopes, in m/m.
    accept_cut_off
        Whether to go on, with a warning, although the DEM's edge crosses the catchment.

    Returns
    -------
    Catchment
        The cells that drain to the outlet.

    Raises
    ------
    InputError
        If the point is off the DEM's data, nothing drains to it, or the edge of the data cuts the catchment off.

    Examples
    --------
    A valley of 100 m cells that drains south, between two ridges:

    >>> import numpy as np
    >>> from rasterio import Affine
    >>> from hydrosuite.catchment import Grid, Raster, condition
    >>> elevation_m = np.add.outer([0, 58, 56, 54, 52, 50, 48], [-99, 20, 10, 0, 10, 20, -99])
    >>> grid = Grid(elevation_m.shape, Affine(100, 0, 500_000, 0, -100, 5_000_000), "EPSG:32632")
    >>> catchment = delineate(condition(Raster(elevation_m, grid)), (500_350, 4_999_350))
    >>> round(catchment.area_km2, 2), round(catchment.longest_path_km, 1)
    (0.15, 0.5)
    """
    checks.instance(terrain, "terrain", Terrain, "`condition`")
    x, y = floats(checks.as_numeric_array(outlet, "outlet", (2,))).tolist()
    if expected_area_km2 is not None:
        expected_area_km2 = checks.number(expected_area_km2, "expected_area_km2", above=0)
    if snap_radius_m is not None:
        snap_radius_m = checks.number(snap_radius_m, "snap_radius_m", at_least=0)
    min_slope = checks.number(min_slope, "min_slope", at_least=0)

    snapped = snap_outlet(terrain, (x, y), expected_area_km2, snap_radius_m)
    size = terrain.direction.size
    cells, receiver = np.empty((2, size), np.int32)  # only the part that is used takes memory
    inside = np.zeros(size, bool)
    edge_bits = np.zeros(size, np.uint8)
    offsets = terrain.grid.neighbour_offsets
    count = _paths.upstream(terrain.direction.ravel(), offsets, snapped.cell, cells, receiver, inside, edge_bits)
    if count == 1:
        raise InputError("nothing drains to the outlet. Move it onto a stream, or raise `snap_radius_m`.")
    cells = cells[:count]
    catchment = _cut_out(terrain, cells, receiver[:count], snapped, min_slope)

    _report_size(catchment, expected_area_km2)
    _report_voids(catchment, cells, terrain.void_cells[inside[terrain.void_cells]])
    _report_depressions(catchment)
    _report_floored_slopes(catchment)
    relief_m = float(np.ptp(catchment.elevation_m))
    edges.check_cut(terrain, cells, inside, edge_bits[:count], relief_m, accept_cut_off)
    edges.report_leak(terrain, snapped.cell, inside)
    return catchment


def _cut_out(terrain: Terrain, cells: Ints, receiver: Ints, snapped: SnappedOutlet, min_slope: float) -> Catchment:
    """The catchment made of some cells of the terrain, given as flat indices in the order of `_paths.upstream`."""

    def at_cells(on_grid: np.ndarray) -> np.ndarray:
        return _paths.take(on_grid.ravel(), cells, np.empty(cells.size, on_grid.dtype))

    row, column = np.divmod(cells, terrain.grid.shape[1])
    first_row, first_column = row.min(), column.min()
    row -= first_row
    column -= first_column
    elevation_m = at_cells(terrain.filled_m)
    return Catchment(
        grid=terrain.grid.window(first_row, first_column, (int(row.max()) + 1, int(column.max()) + 1)),
        row=row,
        column=column,
        receiver=receiver,
        direction=at_cells(terrain.direction),
        elevation_m=elevation_m,
        fill_depth_m=np.maximum(elevation_m - at_cells(terrain.elevation_m), 0),
        drained_area_m2=at_cells(terrain.drained_area_m2),
        snap_distance_m=snapped.snap_distance_m,
        min_slope=min_slope,
        snap_radius_m=snapped.snap_radius_m,
    )


def _report_size(catchment: Catchment, expected_area_km2: float | None) -> None:
    """Warn of an area far from the expected one, or of very few cells. Both suggest a misplaced outlet."""
    if expected_area_km2 is not None:
        miss = catchment.area_km2 / expected_area_km2 - 1
        if abs(miss) > AREA_TOLERANCE:
            notes.warn(
                "area-not-as-expected",
                f"The catchment's area is {catchment.area_km2:.4g} km², {miss:+.0%} from `expected_area_km2` "
                f"({expected_area_km2:g}). Check the outlet and the outline.",
            )
    if catchment.row.size < _FEW_CELLS:
        notes.warn(
            "catchment-has-few-cells",
            f"The catchment has only {catchment.row.size} cells. Check that the outlet is on the stream, or use "
            "a finer DEM.",
        )


def _report_voids(catchment: Catchment, cells: Ints, void_cells: Ints) -> None:
    """Warn of interpolated elevations. `cells` are the catchment's flat indices, and `void_cells` some of those."""
    if void_cells.size:
        extent = catchment.extent(np.isin(cells, void_cells))
        notes.warn("dem-has-voids", f"Voids in the DEM were filled by interpolation over {extent}.")


def _report_depressions(catchment: Catchment) -> None:
    """Report the filled depressions; as a warning if they are wide enough to be lakes or ponds behind embankments."""
    raised = catchment.fill_depth_m > 0
    if not raised.any():
        return
    text = (
        f"Depressions were filled over {catchment.extent(raised)}, to a depth of at most "
        f"{catchment.fill_depth_m.max():.3g} m."
    )
    is_much = catchment.share(raised) > _MUCH_FILLED_SHARE
    if is_much:
        text += " Water held back by lakes and embankments is not modelled; `burn` opens culverts."
    notes.report("depressions-filled", text, is_warning=is_much)


def _report_floored_slopes(catchment: Catchment) -> None:
    """Report the flow paths whose slope is `min_slope` rather than the DEM's; as a warning if they are many."""
    floored = _paths.no_steeper_than(catchment.elevation_m, catchment.path_length_m, catchment.min_slope)
    if floored.any():
        notes.report(
            "slopes-raised-to-minimum",
            f"Path slopes were raised to `min_slope` ({catchment.min_slope:g}) on {catchment.extent(floored)}.",
            is_warning=catchment.share(floored) > _MUCH_FLOORED_SHARE,
        )
