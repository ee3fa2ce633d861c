"""A catchment's outline, streams, longest path and outlet as map features."""

import geopandas as gpd
import numpy as np
import shapely
from rasterio import features

from hydrosuite.arrays import Ints
from hydrosuite.catchment.delineation import Catchment
from hydrosuite.units import M2_PER_KM2, M_PER_KM

_STREAM_SHARE = 0.01  # of the catchment's area; streams are drawn for the map only


def map_features(catchment: Catchment) -> dict[str, gpd.GeoDataFrame]:
    """The layers by name, in the DEM's coordinates. Lines run downstream."""
    reaches = _reaches(catchment)
    layers = {
        "outline": {"area_km2": [catchment.area_km2], "geometry": [_outline(catchment)]},
        "streams": {
            "drained_area_km2": [catchment.drained_area_m2[reach[-2]] / M2_PER_KM2 for reach in reaches],
            "length_km": [np.ptp(catchment.path_length_m[reach]) / M_PER_KM for reach in reaches],
            "geometry": [_line(catchment, reach) for reach in reaches],
        },
        "longest_path": {
            "length_km": [catchment.longest_path_km],
            "geometry": [_line(catchment, catchment.longest_path)],
        },
        "outlet": {
            "snap_distance_m": [catchment.snap_distance_m],
            "geometry": [shapely.Point(catchment.outlet)],
        },
    }
    return {name: gpd.GeoDataFrame(columns, crs=catchment.grid.crs) for name, columns in layers.items()}


def _outline(catchment: Catchment) -> shapely.MultiPolygon:
    inside = catchment.to_grid(1) == 1
    parts = features.shapes(inside.astype(np.uint8), inside, transform=catchment.grid.transform)
    return shapely.MultiPolygon([shapely.geometry.shape(part) for part, _ in parts])


def _reaches(catchment: Catchment) -> list[Ints]:
    """The cells of each stretch of stream from a source or junction to the next junction."""
    stream = np.flatnonzero(catchment.drained_area_m2 >= _STREAM_SHARE * catchment.drained_area_m2[0])[1:]
    inflows = np.bincount(catchment.receiver[stream], minlength=catchment.row.size)
    starts = stream[inflows[stream] != 1].tolist()
    ends = {0, *starts}
    return [_follow(catchment, start, ends) for start in starts]


def _follow(catchment: Catchment, start: int, ends: set[int]) -> Ints:
    path = [start, int(catchment.receiver[start])]
    while path[-1] not in ends:
        path.append(int(catchment.receiver[path[-1]]))
    return np.array(path)


def _line(catchment: Catchment, cells: Ints) -> shapely.LineString:
    return shapely.LineString(
        np.column_stack(catchment.grid.coordinates(catchment.row[cells], catchment.column[cells]))
    )
