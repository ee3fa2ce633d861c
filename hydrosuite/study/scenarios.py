"""The [[scenarios]] stage: the study again, with other land, wetness or rain."""

from dataclasses import replace
from typing import Any

from hydrosuite import notes
from hydrosuite.study.output import Output
from hydrosuite.study.schema.runoff import ScenarioKeys
from hydrosuite.study.simulation import Simulation


def run_scenarios(base: Simulation, output: Output) -> None:
    """Run each scenario as a study of its own would run, but without bounds."""
    for number, scenario in enumerate(base.study.scenarios, 1):
        folder = f"scenarios/{number}"
        inner = output.within(folder)
        with notes.about(f"Scenario '{scenario.name}'", only_new=True):
            simulation = _changed(base, scenario)
            simulation.run(inner)
        # The time step and the storms' span follow from the scenario's own response time.
        output.resolve("scenarios", number - 1, **inner.resolved[("runoff",)], **inner.resolved.get(("rainfall",), {}))
        entry: dict[str, Any] = {"name": scenario.name, "folder": folder}
        entry |= {key: inner.summary[key] for key in ("design", "hydrograph", "reservoir") if key in inner.summary}
        entry["mean_curve_number"] = simulation.basin.catchment.mean(simulation.basin.surface.curve_number)
        output.summary.setdefault("scenarios", []).append(entry)


def _changed(base: Simulation, scenario: ScenarioKeys) -> Simulation:
    study = base.study
    assert study.catchment
    rain = {
        "depth_factor": (scenario.depth_factor or 1) * base.keys.depth_factor,
        "longest_duration_h": scenario.longest_duration_h or base.keys.longest_duration_h,
    }
    no_bounds = study.uncertainty.model_copy(update={"bounds": False})
    return replace(
        base,
        study=study.model_copy(update={"uncertainty": no_bounds}),
        keys=base.keys.model_copy(update=rain),
        basin=base.basin.under(scenario, study.catchment),
        is_scenario=True,
    )
