"""From a DEM's file to its catchment's area (km²) and longest path (km), by hydrosuite and by its peers."""

import numpy as np
import rasterio

# Each outlet is given with the published area, which guides every program's snapping.
DEMS = {
    "Brompton": ("brompton/converted/dem.tif", (437771, 496501), 25.38),
    "Estero Marga Marga": ("chile-dems/EsteroVDM/dem.tif", (261163, 6343361), 424.3),
    "CN-T-2420_2": ("chile-dems/CNT2420_2/dem.tif", (312988, 6410648), 830.7),
}
# How far from the outlet a peer's river is looked for. The Marga Marga ends in a flat, which each leaves elsewhere.
REACH_CELLS = {"Brompton": 20, "Estero Marga Marga": 70, "CN-T-2420_2": 20}


def by_hydrosuite(data, name, engine="hydrosuite"):
    from hydrosuite.catchment import condition, delineate
    from hydrosuite.io import read_dem

    file, outlet, area_km2 = DEMS[name]
    catchment = delineate(condition(read_dem(data / file), engine=engine), outlet, expected_area_km2=area_km2)
    return catchment.area_km2, catchment.longest_path_km


def _read(data, name):
    """Elevations with NaN for no data, the transform, and a function that finds the outlet in an accumulation."""
    with rasterio.open(data / DEMS[name][0]) as file:
        elevation = file.read(1, masked=True, out_dtype="float32").filled(np.nan)
        corner = np.maximum(np.array(file.index(*DEMS[name][1])) - REACH_CELLS[name], 0)

    def outlet(cells):
        near = np.asarray(cells)[tuple(slice(first, first + 2 * REACH_CELLS[name] + 1) for first in corner)]
        misfit = np.abs(near * file.res[0] ** 2 / 1e6 - DEMS[name][2])
        return tuple(corner + np.unravel_index(np.nanargmin(misfit), near.shape))

    return elevation, file.transform, outlet


def by_topotoolbox(data, name):
    import topotoolbox

    elevation, transform, outlet = _read(data, name)
    grid = topotoolbox.GridObject()
    grid.z, grid.cellsize, grid.transform = elevation, transform.a, transform
    flow = topotoolbox.FlowObject(grid)
    cells = np.asarray(flow.flow_accumulation())
    place, upstream_m = outlet(cells), np.asarray(flow.downstream_distance())
    return cells[place] * transform.a**2 / 1e6, upstream_m[place] / 1000


def by_pyflwdir(data, name):
    import pyflwdir

    elevation, transform, outlet = _read(data, name)
    flow = pyflwdir.from_dem(np.nan_to_num(elevation, nan=-9999), nodata=-9999, transform=transform)
    place = outlet(flow.upstream_area())
    inside, distance_m = flow.basins(idxs=[np.ravel_multi_index(place, flow.shape)]) > 0, flow.stream_distance(unit="m")
    return inside.sum() * transform.a**2 / 1e6, (distance_m[inside].max() - distance_m[place]) / 1000


def by_pysheds(data, name):
    np.in1d = lambda *arguments: np.isin(*arguments).ravel()  # noqa: NPY201  (pysheds 0.5 still calls it)
    from pysheds.grid import Grid
    from pysheds.view import Raster, ViewFinder

    elevation, transform, outlet = _read(data, name)
    view = ViewFinder(affine=transform, shape=elevation.shape, nodata=np.float64(-9999))
    grid, dem = Grid(viewfinder=view), Raster(np.nan_to_num(elevation.astype(float), nan=-9999), view)
    direction = grid.flowdir(grid.resolve_flats(grid.fill_depressions(grid.fill_pits(dem))))
    cells = grid.accumulation(direction)
    row, column = outlet(cells)
    step_m = grid.cell_distances(direction)
    distance_m = np.asarray(grid.distance_to_outlet(column, row, direction, weights=step_m, xytype="index"))
    return float(cells[row, column]) * transform.a**2 / 1e6, distance_m[np.isfinite(distance_m)].max() / 1000
