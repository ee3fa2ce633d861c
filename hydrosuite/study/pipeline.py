"""Running a study, or one part of it, into a results folder."""

from os import PathLike
from pathlib import Path
from typing import TypeVar

import numpy as np

from hydrosuite import notes
from hydrosuite.catchment.delineation import Catchment
from hydrosuite.errors import InputError
from hydrosuite.io.storms import write_storms
from hydrosuite.rainfall.durations import FeltDurations
from hydrosuite.rainfall.storms import Storms
from hydrosuite.study import catchment, confluence, gauge, rainfall, reservoir
from hydrosuite.study.basin import Basin, write_basin
from hydrosuite.study.calibration import Calibrated, run_calibration
from hydrosuite.study.dam import read_dam
from hydrosuite.study.design import run_design
from hydrosuite.study.durations import felt_durations
from hydrosuite.study.events import read_storm
from hydrosuite.study.output import Output, Progress, no_progress
from hydrosuite.study.peaks import run_peaks
from hydrosuite.study.rainfall import Climate
from hydrosuite.study.results import Results
from hydrosuite.study.run import Part, Run
from hydrosuite.study.scenarios import run_scenarios
from hydrosuite.study.schema import Study
from hydrosuite.study.simulation import Simulation

_Table = TypeVar("_Table")


def run(study: str | PathLike[str], out: str | PathLike[str] | None = None) -> Results:
    """Run everything that a study file describes. Results go to `out`, or to `results` beside the study."""
    results = run_part(whole_study, Path(study), None if out is None else Path(out))
    for text in results.summary["warnings"]:
        notes.warn(text)
    return results


def run_part(part: Part, path: Path, out: Path | None, progress: Progress = no_progress) -> Results:
    """Run one of `whole_study` and the functions that end in `_only`."""
    return Run.load(path).write(part, out or path.parent / "results", progress)


def _required(keys: _Table | None, name: str) -> _Table:
    if keys is None:
        raise InputError(f"The study has no [{name}] table. Add one; `hydrosuite example DIR` writes a study to copy.")
    return keys


def _delineated(study: Study, output: Output) -> Catchment:
    keys = _required(study.catchment, "catchment")
    with output.stage("Tracing flow paths"):
        return catchment.find_catchment(keys, catchment.prepare_terrain(keys))


def _has_curve_numbers(study: Study) -> bool:
    return bool(
        _required(study.catchment, "catchment").given("curve_number", "land_cover") or study.runoff.mean_curve_number
    )


def _settled(study: Study, cells: Catchment, output: Output, calibrate: bool) -> tuple[Basin, Calibrated | None]:
    """The basin, calibrated if asked and the study has events; with its grids written."""
    with output.stage("Mapping losses and travel times"):
        basin, calibrated = Basin.read(_required(study.catchment, "catchment"), study.runoff, cells), None
        catchment.write_catchment(cells, output)
    if calibrate and study.calibration:
        calibrated = run_calibration(study.calibration, basin, study.seed, study.uncertainty.confidence, output)
        basin = calibrated.basin
    write_basin(basin, output)
    return basin, calibrated


def catchment_only(study: Study, output: Output) -> None:
    """Grids, outline and summary. Without curve numbers, those of the terrain alone."""
    if _has_curve_numbers(study):
        _settled(study, _delineated(study, output), output, calibrate=False)
    else:
        catchment.write_catchment(_delineated(study, output), output)


def calibration_only(study: Study, output: Output) -> None:
    """The GLUE calibration, and the grids of its best set."""
    _required(study.calibration, "calibration")
    _settled(study, _delineated(study, output), output, calibrate=True)


def storms_only(study: Study, output: Output) -> None:
    """The fitted model and its storms: over the catchment if the study has one, and otherwise at a point."""
    keys = _required(study.rainfall, "rainfall")
    cells = _delineated(study, output) if study.catchment else None
    basin = None
    if study.catchment and cells and _has_curve_numbers(study):
        basin = Basin.read(study.catchment, study.runoff, cells)
    reduction = rainfall.reduction_for(keys, cells.area_km2 if cells else None)
    with output.stage("Generating storms"):
        if keys.storm:
            field = read_storm(keys.storm, cells)
            storm = Storms.from_hyetograph(
                field.mean_mm(cells.cell_area_m2 if cells else np.ones(1)), field.clock.time_step_min
            )
            storm = storm.scaled(keys.depth_factor * reduction(storm.patterns.wet_h))
            write_storms(output.path("storms.nc"), storm, field.clock.time_step_min)
            return
        felt = felt_durations(basin, study.reservoir) if basin else FeltDurations()
        model = Climate.read(keys).model_for(rainfall.storm_span_h(keys, felt, output))
        if basin and not keys.idf:
            rainfall.check_resolution(model.time_step_min, basin.response_time_h)
        storms = model.generate(keys.storms, study.seed, reduction).scaled(keys.depth_factor)
        rainfall.write_rainfall(model, storms, study.runoff.time_step_min or max(model.time_step_min, 5.0), output)
        rainfall.check_storms(model, study.seed, felt, output)


def whole_study(study: Study, output: Output) -> None:
    """Everything that the study describes."""
    if study.gauge and study.gauge.peaks:
        run_peaks(study, study.gauge.peaks, output)
    elif study.gauge:
        with output.stage("Finding floods"):
            case = gauge.gauge_case(study, study.gauge, output)
        run_design(case, output)
    elif study.confluence:
        with output.stage("Joining the rivers"):
            case = confluence.confluence_case(study, study.confluence, output)
        run_design(case, output)
    elif study.reservoir and study.reservoir.given("inflow", "levels"):
        reservoir.route_given(read_dam(study.reservoir), output)
    elif study.catchment or study.rainfall:
        keys = _required(study.rainfall, "rainfall")
        cells = _delineated(study, output)
        with output.stage("Reading the rain"):
            climate = None if keys.storm else Climate.read(keys)
        simulate_catchment(study, cells, climate, output)
    else:
        raise InputError("The study has no floods. Add [catchment] with [rainfall], or [gauge], or [confluence].")


def simulate_catchment(study: Study, cells: Catchment, climate: Climate | None, output: Output) -> None:
    """All of a study that follows from its catchment's cells and its source of storms."""
    basin, calibrated = _settled(study, cells, output, calibrate=True)
    simulation = Simulation(study, _required(study.rainfall, "rainfall"), basin, climate, calibrated)
    simulation.run(output)
    run_scenarios(simulation, output)
