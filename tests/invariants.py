"""What must hold of any study's results, measured from its files alone. The validation page uses these too."""

import numpy as np
import pandas as pd
import rasterio

ESRI_STEPS = {1: (0, 1), 2: (1, 1), 4: (1, 0), 8: (1, -1), 16: (0, -1), 32: (-1, -1), 64: (-1, 0), 128: (-1, 1)}


def volume_percentile(floods, peak_m3s, volume_m3):
    """Of the floods within 10 % of a peak, the weighted share that have less volume."""
    like = floods[(floods.peak_m3s / peak_m3s - 1).abs() <= 0.1]
    return np.average(like.volume_m3 < volume_m3, weights=like.weight)


def share_before_peak(hydrograph):
    """The share of the volume above the first flow that passes before the peak."""
    direct = hydrograph.flow_m3s - hydrograph.flow_m3s[0]
    rising = slice(direct.idxmax() + 1)
    return np.trapezoid(direct[rising], hydrograph.time_h[rising]) / np.trapezoid(direct, hydrograph.time_h)


def cells_and_receivers(results):
    """Each cell but the outlet, with its place, travel time and drained area, and those of the cell it drains into."""
    grids = {}
    for name in ("flow_direction", "travel_time_h", "drained_area_km2"):
        with rasterio.open(results.folder / f"rasters/{name}.tif") as file:
            grids[name], transform = np.pad(file.read(1), 1, constant_values=np.nan), file.transform
    parts = []
    for code, (down, across) in ESRI_STEPS.items():
        row, column = np.nonzero(grids["flow_direction"] == code)
        columns = {}
        for prefix, place in (("", (row, column)), ("next_", (row + down, column + across))):
            columns[f"{prefix}x"], columns[f"{prefix}y"] = rasterio.transform.xy(transform, place[0] - 1, place[1] - 1)
            columns |= {prefix + name: grids[name][place] for name in ("travel_time_h", "drained_area_km2")}
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True).dropna()


def quicker_than_receiver(results):
    """The share of the cells whose travel time is shorter than that of the cell they drain into."""
    cells = cells_and_receivers(results)
    return (cells.travel_time_h < cells.next_travel_time_h).mean()


def junctions(results, least_km2):
    """The cells of the larger branch just above each junction that adds a tenth to its area, the largest first."""
    cells = cells_and_receivers(results).sort_values("drained_area_km2", ascending=False)
    larger = cells.drop_duplicates("next_drained_area_km2").query(f"drained_area_km2 >= {least_km2}")
    return larger[larger.next_drained_area_km2 >= 1.1 * larger.drained_area_km2]
