"""The outlets of a batch: their folders, and the table of their results."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyproj
import shapely

from hydrosuite import notes
from hydrosuite.errors import InputError, format_list
from hydrosuite.io.places import Place, Places
from hydrosuite.results.reader import read_results
from hydrosuite.results.stage_values import OutletsTable
from hydrosuite.results.summary import Summary
from hydrosuite.results.summary_sections import FloodSize
from hydrosuite.safe_text import safe_name

_DOUBTFUL_CODES = {"implausible-shape", "outside-tested-range"}  # of the warnings that the batch repeats by name


def outlets_by_folder(places: Places) -> dict[str, Place]:
    """The outlets in order, each under the name of its folder in the batch's."""
    return {
        f"outlets/{number:04}" + (f"-{safe_name(place.name)}" if places.is_named else ""): place
        for number, place in enumerate(places.rows, 1)
    }


def tabulate_outlets(
    places: dict[str, Place], crs: pyproj.CRS, errors: dict[str, str | None], work: Path
) -> OutletsTable:
    """A row for each outlet: its design values, read from its folder under `work`, or else why it failed."""
    rows = []
    outlines = []
    finished = {}
    doubtful = []
    for folder, place in places.items():
        x, y = place.point or (None, None)
        row = {"name": place.name, "x": x, "y": y}
        if error := errors[folder]:
            rows.append(row | {"status": "failed", "error": error})
            continue
        finished[folder] = work / folder
        summary = read_results(work / folder).typed_summary
        rows.append(row | {"status": "ok", "folder": folder} | _main_figures(summary))
        if _DOUBTFUL_CODES.intersection(summary.warning_codes):
            doubtful.append(place.name)
        if "catchment.gpkg" in summary.files:
            outlines.append(gpd.read_file(work / folder / "catchment.gpkg", layer="outline").assign(name=place.name))
    table = pd.DataFrame(rows)
    table["error"] = table.pop("error") if "error" in table else None  # as the last column, and always there
    failed = table[table.status == "failed"]
    if not finished:
        raise InputError(f"Every outlet failed. The first, {failed.name.iloc[0]}: {failed.error.iloc[0]}")
    if len(failed):
        names = format_list(failed.name)
        notes.warn(
            "outlets-failed",
            f"{len(failed)} of {len(table)} outlets failed ({names}). outlets.csv gives the reasons.",
        )
    if doubtful:
        notes.warn(
            "outlets-doubtful",
            f"These outlets have an implausible shape, or are outside the tested range: {format_list(doubtful)}.",
        )
    notes.warn("outlet-warnings", "Each outlet has warnings of its own, in its folder's summary.json.")
    points = [shapely.Point(place.point) if place.point else None for place in places.values()]
    outlets = gpd.GeoDataFrame(table, geometry=points, crs=crs)
    return OutletsTable(outlets, pd.concat(outlines, ignore_index=True) if outlines else None, finished)


def _main_figures(summary: Summary) -> dict[str, float | None]:
    """One outlet's columns of the table. Those of a design flood end in the name of its file, as in peak_m3s_T100."""
    catchment = summary.catchment
    assert catchment  # every outlet has one
    figures = {
        "warnings": len(summary.warnings),
        "area_km2": catchment.area_km2,
        "snap_distance_m": catchment.snap_distance_m,
        "mean_curve_number": catchment.mean_curve_number,
        "concentration_time_h": catchment.concentration_time_h,
    }
    if summary.baseflow_m3s:
        figures["baseflow_m3s"] = summary.baseflow_m3s
    if summary.region:
        figures |= {"gauges_factor_T2": summary.region.factor_T2, "gauges_factor_T100": summary.region.factor_T100}
    if summary.hydrograph:
        figures |= summary.hydrograph.model_dump(include=set(FloodSize.model_fields), exclude_none=True)
    for flood in summary.design or []:
        sizes = flood.model_dump(include={*FloodSize.model_fields, "peak_alone_m3s"}, exclude_none=True)
        figures |= {f"{key}_{Path(flood.file).stem}": value for key, value in sizes.items()}
    return figures
