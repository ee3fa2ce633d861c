"""Exporting the hydrographs of a results folder."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from hydrosuite import notes
from hydrosuite.arrays import Floats
from hydrosuite.errors import InputError
from hydrosuite.export.boundary import Boundary, Options
from hydrosuite.export.protocol import format_module
from hydrosuite.floods.hydrograph import Hydrograph
from hydrosuite.results.export_ledger import LEDGER, claim
from hydrosuite.results.folder import record_added
from hydrosuite.results.reader import ResultsFolder
from hydrosuite.results.summary import Summary
from hydrosuite.safe_text import safe_name
from hydrosuite.units import MINUTES_PER_HOUR

_IMPOSSIBLE_FLOW_M3S = 1e7  # this project's choice: far above any river's flood, so only a damaged file has it
_POINT_DECIMALS = 2  # of projected coordinates, so a centimetre or less


def export_results(
    results: ResultsFolder,
    formats: Sequence[str],
    options: Options,
    *,
    outflow: bool = False,
    out: Path | None = None,
) -> list[Path]:
    """Write every design flood of a results folder, or else its one given flood, for hydraulic models.

    Parameters
    ----------
    results
        The folder that holds the floods.
    formats
        Names from `hydrosuite.export.FORMATS`.
    options
        How the model wants them. Their `name` and `lon_lat` are taken from the results. So is `point`, if it is None
        and the DEM is projected.
    outflow
        Whether to write what leaves the reservoir, in place of what enters it.
    out
        The folder for all the files. By default each format has its own, under exports/ in the results.

    Returns
    -------
    list of pathlib.Path
        The files, format by format.

    Raises
    ------
    InputError
        If the results have no such flood, a format cannot meet the options, or a file would replace anything but an
        unedited earlier export.
    """
    hydrographs = _read_hydrographs(results, outflow)
    options = _with_study_details(options, results.typed_summary)
    written: list[Path] = []
    for name in formats:
        folder = out or results.folder / "exports" / name
        try:
            with notes.about(name):
                contents = _format_files(name, hydrographs, options)
            files = {folder / file_name: content for file_name, content in contents.items()}
            claim(folder, files)
            for path, content in files.items():
                path.write_bytes(content)
            record_added(results.folder, [*files, folder / LEDGER])
        except OSError as error:
            raise InputError(f"The export cannot be written to {folder} ({error}). Choose another --out.") from None
        written += files
    return written


def _with_study_details(options: Options, summary: Summary) -> Options:
    """The options with the study's name and its outlet's position.

    The outlet is the default `point` only if the DEM is projected, since no model's grid is in degrees.
    """
    catchment = summary.catchment
    if catchment is None or catchment.outlet is None:
        return replace(options, name=summary.name, lon_lat=None)
    point = options.point
    is_projected = catchment.outlet != catchment.outlet_lon_lat
    if point is None and is_projected:
        x, y = catchment.outlet
        point = (round(x, _POINT_DECIMALS), round(y, _POINT_DECIMALS))
    return replace(options, name=summary.name, lon_lat=catchment.outlet_lon_lat, point=point)


def _format_files(name: str, hydrographs: Mapping[str, Hydrograph], options: Options) -> dict[str, bytes]:
    """The contents of one format's files, by their names.

    They are made in a temporary folder, because some libraries cannot open a path with accents.
    """
    module = format_module(name)
    if options.in_cfs and not module.TAKES_CFS:
        raise InputError(f"The {name} format is always metric. Remove the unit '{options.unit}'.")
    boundary = Boundary.from_hydrographs(hydrographs, options, module.STEPS_S)
    with tempfile.TemporaryDirectory() as scratch:
        module.write(boundary, Path(scratch))
        return {path.name: path.read_bytes() for path in sorted(Path(scratch).iterdir())}


def _read_hydrographs(results: ResultsFolder, outflow: bool) -> dict[str, Hydrograph]:
    """The floods to export, under labels that are safe in a file's name: "T100" and the like, or "event"."""
    hydrographs = {}
    for label, file in _flood_files(results, outflow).items():
        if file is None or not results.has(file.removesuffix(".csv")):
            wanted = "routed outflow" if outflow else "hydrograph"
            remedy = "Add a [reservoir] to the study" if outflow else "Use `hydrosuite run` on a study with floods"
            raise InputError(f"{results.folder} has no {wanted} to export. {remedy}.")
        hydrographs[safe_name(label, ".")] = _read_hydrograph(results, file, outflow)
    return hydrographs


def _flood_files(results: ResultsFolder, outflow: bool) -> dict[str, str | None]:
    """The CSV file that should hold each flood, by its label; None for a design flood that was not routed."""
    if floods := results.typed_summary.design:
        return {Path(flood.file).stem: flood.routed_file if outflow else flood.file for flood in floods}
    if results.has("hydrograph") and not outflow:
        return {"event": "hydrograph.csv"}
    return {"event": "routed.csv"}  # it has the inflow too, for a study that was given one in place of a storm


def _read_hydrograph(results: ResultsFolder, file: str, outflow: bool) -> Hydrograph:
    """The flood in one CSV file, which is refused if it was damaged after the run."""
    table = results.table(file.removesuffix(".csv")).apply(pd.to_numeric, errors="coerce")
    inflow_column = "flow_m3s" if "flow_m3s" in table else "inflow_m3s"
    flow_column = "outflow_m3s" if outflow else inflow_column
    # A cell that is no number, and a column that is missing, become NaN and so fail the tests below.
    time_h, flow_m3s = table.reindex(columns=["time_h", flow_column]).to_numpy(float).T
    is_possible = (flow_m3s >= 0) & (flow_m3s < _IMPOSSIBLE_FLOW_M3S)
    if not (_is_regular(time_h) and is_possible.all()):
        raise InputError(f"{results.folder / file} has a gap, an impossible flow or uneven times. Run the study again.")
    step_h = time_h[-1] / (time_h.size - 1)
    return Hydrograph(flow_m3s, step_h * MINUTES_PER_HOUR)


def _is_regular(time_h: Floats) -> bool:
    """Whether there are at least two times, which rise from 0 in equal steps."""
    return time_h.size > 1 and time_h[-1] > 0 and np.allclose(time_h, np.linspace(0, time_h[-1], time_h.size))
