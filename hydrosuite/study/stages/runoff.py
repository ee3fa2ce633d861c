"""From storms to floods at the catchment's outlet."""

from dataclasses import replace

import numpy as np

from hydrosuite import notes
from hydrosuite.errors import InputError
from hydrosuite.floods.hydrograph import Hydrograph
from hydrosuite.floods.peak_volume import FloodModel
from hydrosuite.network.flows import Flows
from hydrosuite.network.nodes import Node, SubBasin
from hydrosuite.rainfall.adequacy import check_resolution
from hydrosuite.results.stage_values import ResolvedKeys, SourceDetails, StormFlood
from hydrosuite.runoff.calibration import Calibration
from hydrosuite.runoff.catchment_model import CatchmentModel
from hydrosuite.runoff.parameter_sets import ParameterSets
from hydrosuite.study.flood_kinds import CausingStorms, FloodPopulation, SingleFlood
from hydrosuite.study.run_options import RunOptions
from hydrosuite.study.schema import Study, required
from hydrosuite.study.settings import baseflow_m3s, parameter_sets
from hydrosuite.study.stages.storms import GeneratedStorms, given_storm
from hydrosuite.uncertainty.hydrograph import hydrograph_bounds
from hydrosuite.uncertainty.model_errors import ModelErrors
from hydrosuite.uncertainty.replicates import ReplicateCurves
from hydrosuite.uncertainty.storms import storm_replicates
from hydrosuite.units import M2_PER_KM2, MM_PER_M


def floods_of_storms(
    study: Study,
    model: CatchmentModel,
    evidence: Calibration | ModelErrors | None,
    storms: GeneratedStorms,
    options: RunOptions,
) -> FloodPopulation:
    """Route every storm through the catchment, as a network of one node.

    The bounds come from the `evidence`: a calibration, or the errors that a region's gauges leave. With none, they come
    from any ranges in [uncertainty], or else from the errors that were measured on other catchments.
    """
    outlet = Node(SubBasin(model.runoff(without_wetness=True)))
    retention_factor = model.retention_factor(len(storms.scaled), study.seed)
    with options.stage("Routing storms", len(storms.scaled)) as advance:
        floods = outlet.floods(storms.scaled, retention_factor, advance)

    def make_replicates(flood_model: FloodModel) -> ReplicateCurves:
        """The curves that bound the floods. A baseflow that the study gives is taken as known."""
        if isinstance(evidence, ModelErrors):
            replicates = evidence.replicates(flood_model, floods, model.catchment.area_km2)
        else:
            replicates = rerouted(evidence)
        return replicates if study.runoff.baseflow_m3s is None else replace(replicates, baseflow_log_sd=0.0)

    def rerouted(calibration: Calibration | None) -> ReplicateCurves:
        """How the frequency curves move with the runoff parameters, and with the rain's record."""
        has_sets = calibration or study.uncertainty.given("retention_factor", "time_factor")
        return storm_replicates(
            outlet,
            storms.generator,
            storms.unscaled,
            floods,
            parameter_sets(study.uncertainty, calibration) if has_sets else ModelErrors.of(model),
            reduction=storms.reduction,
            depth_factor=required(study.rainfall, "rainfall").depth_factor,
            retention_factor=retention_factor,
            seed=study.seed,
        )

    resolved = {**_chosen_keys(model, outlet.time_step_min), **storms.resolved_keys}
    return FloodPopulation(
        floods,
        study.statistics,
        make_replicates,
        SourceDetails(resolved_keys=resolved),
        rain=CausingStorms(storms.scaled, storms.generator, storms.response),
        baseflow_m3s=baseflow_m3s(study, model),
        max_time_step_min=outlet.time_step_min,
    )


def flood_of_given_storm(study: Study, model: CatchmentModel, calibration: Calibration | None) -> SingleFlood:
    """Route the study's one storm; and, for its bounds, route it again under other runoff parameters."""
    storm = given_storm(required(study.rainfall, "rainfall"), model.catchment)
    rain_step_min = storm.field.clock.time_step_min
    check_resolution(rain_step_min, model.response_time_h)
    if model.settings.wetness == "random":
        raise InputError('`wetness = "random"` needs generated storms. Use "dry", "average" or "wet".')
    time_step_min = model.settings.time_step_min or min(model.time_step_min, rain_step_min)
    sub_basin = SubBasin(model.runoff(time_step_min, storm.field.zone, without_wetness=True))
    steady_m3s = baseflow_m3s(study, model)

    def direct_flows(sets: ParameterSets) -> Flows:
        """The storm's direct runoff under each parameter set, at the study's wetness."""
        wetted = replace(sets, retention_factor=np.multiply(model.retention_factor(1), sets.retention_factor))
        return sub_basin.event_flows(storm.field.depth_mm * storm.factor, rain_step_min, wetted)

    direct = Hydrograph.trimmed(direct_flows(ParameterSets()).flow_m3s[0], time_step_min)
    bounds = None
    if study.uncertainty.bounds:
        others = direct_flows(parameter_sets(study.uncertainty, calibration)).plus_baseflow(steady_m3s)
        bounds = hydrograph_bounds(others, study.uncertainty.confidence)
    flood = StormFlood(
        hydrograph=direct.plus_baseflow(steady_m3s),
        rain_mm=storm.rainfall.storms.depth_mm[0],
        runoff_mm=direct.volume_m3 / (model.catchment.area_km2 * M2_PER_KM2) * MM_PER_M,
        bounds=bounds,
    )
    notes.assume(
        "hydrograph-start",
        f"Time 0 of the hydrograph is the start of the storm's first step, {storm.field.clock.when(0)}.",
    )
    if direct.peak_m3s == 0:
        notes.warn("storm-without-runoff", "The storm is too small to give any runoff.")
    _warn_of_keys_unused_by_one_storm(study)
    details = SourceDetails(
        rainfall=storm.rainfall, storm_flood=flood, resolved_keys=_chosen_keys(model, time_step_min)
    )
    return SingleFlood(Flows.of(flood.hydrograph), is_whole=True, details=details)


def _chosen_keys(model: CatchmentModel, time_step_min: float) -> ResolvedKeys:
    """The keys of [runoff] whose defaults the run has settled, to be recorded among the summary's settings."""
    return {("runoff",): {"adjust": model.settings.adjustment_level, "time_step_min": time_step_min}}


def _warn_of_keys_unused_by_one_storm(study: Study) -> None:
    """Warn of keys that one given storm makes idle, as it has no return period."""
    if unused := [f"[{table}]" for table in study.changed("design", "statistics")]:
        notes.warn("design-keys-unused", f"{' and '.join(unused)} had no effect: one given storm has no return period.")
    if study.reservoir and study.reservoir.target_probability:
        notes.warn(
            "target-unused",
            "`target_probability` had no effect: one given storm has no probability. Generate storms.",
        )
