"""Floods from rain: the catchment, any calibration, the storms, and their runoff."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from hydrosuite import notes
from hydrosuite.errors import InputError
from hydrosuite.floods.hydrograph import Hydrograph
from hydrosuite.floods.simulation import simulate_floods
from hydrosuite.io.storms import write_storms
from hydrosuite.rainfall.areal import RainField, Reduction
from hydrosuite.rainfall.idf import IdfStorms
from hydrosuite.rainfall.models import StormModel
from hydrosuite.rainfall.storms import Storms
from hydrosuite.runoff import losses
from hydrosuite.runoff.model import Variants
from hydrosuite.study import rainfall, reservoir
from hydrosuite.study.basin import Basin
from hydrosuite.study.calibration import Calibrated
from hydrosuite.study.cases import Case
from hydrosuite.study.dam import read_dam
from hydrosuite.study.design import run_design
from hydrosuite.study.durations import report_durations
from hydrosuite.study.events import read_storm
from hydrosuite.study.output import Output
from hydrosuite.study.rainfall import Climate
from hydrosuite.study.schema import Study
from hydrosuite.study.schema.rainfall import RainfallKeys
from hydrosuite.study.storm_bounds import parameter_sets, simulated_spread


@dataclass(frozen=True, eq=False)
class Simulation:
    """One catchment under a study's rain."""

    study: Study
    keys: RainfallKeys
    basin: Basin
    calibrated: Calibrated | None = None

    @cached_property
    def reduction(self) -> Reduction:
        """From point rain to this catchment's."""
        return rainfall.reduction_for(self.keys, self.basin.catchment.area_km2)

    def run(self, climate: Climate | None, output: Output) -> None:
        """Simulate, design, and do the same for each scenario with the same storms."""
        self._report_assumptions()
        if self.keys.depth_factor != 1:
            notes.assume(f"All rain is multiplied by {self.keys.depth_factor:g}.")
        if self.keys.storm:
            field = read_storm(self.keys.storm, self.basin.catchment)
            rainfall.check_resolution(field.clock.time_step_min, self.basin.response_time_h)
            simulate = partial(Simulation._one_storm, field=field)
        else:
            assert climate  # the schema allows no other source
            with output.stage("Generating storms"):
                generator = climate.model_for(self.basin.response_time_h)
                storms = generator.generate(self.keys.storms, self.study.seed, self.reduction)
                rainfall.write_rainfall(
                    generator, storms.scaled(self.keys.depth_factor), self.basin.time_step_min, output
                )
                rainfall.check_storms(generator, self.study.seed, self.basin.response_time_h, output)
            simulate = partial(Simulation._many_storms, generator=generator, storms=storms)
        simulate(self, output)
        for number, scenario in enumerate(self.study.scenarios, 1):
            assert self.study.catchment
            inner = output.within(folder := f"scenarios/{number}")
            with notes.about(f"Scenario '{scenario.name}'", only_new=True):
                basin = self.basin.under(scenario, self.study.catchment)
                keys = self.keys.model_copy(
                    update={"depth_factor": (scenario.depth_factor or 1) * self.keys.depth_factor}
                )
                study = self.study.model_copy(
                    update={"uncertainty": self.study.uncertainty.model_copy(update={"bounds": False})}
                )
                simulate(replace(self, study=study, keys=keys, basin=basin), inner)
            figures: dict[str, Any] = {
                key: inner.summary[key] for key in ("design", "hydrograph", "reservoir") if key in inner.summary
            }
            figures["mean_curve_number"] = basin.catchment.mean(basin.surface.curve_number)
            output.summary.setdefault("scenarios", []).append({"name": scenario.name, "folder": folder} | figures)

    def _report_assumptions(self) -> None:
        keys = self.basin.keys
        if self.calibrated is None:
            notes.warn(
                "The runoff model is not calibrated. Even with the volume known, a quarter of the gauged floods tested "
                "were missed by more than a factor of 2."
            )
            if self.basin.converts:
                notes.assume("Curve numbers were converted from an initial abstraction ratio of 0.2 to one of 0.05.")
            elif keys.initial_abstraction_ratio != losses.INITIAL_ABSTRACTION_RATIO:
                notes.warn(
                    f"Curve numbers were used unchanged with an initial abstraction ratio of "
                    f"{keys.initial_abstraction_ratio:.3g}. Published tables assume 0.2."
                )
        notes.assume(f"Antecedent wetness is {'drawn for each storm' if keys.wetness == 'random' else keys.wetness}.")
        if keys.baseflow_m3s:
            notes.assume(
                f"A baseflow of {keys.baseflow_m3s:g} m³/s is added to peaks and hydrographs. The statistics, and the "
                "volumes in frequency.csv, are of the runoff above it."
            )

    def _many_storms(self, output: Output, generator: StormModel, storms: Storms) -> None:
        basin = self.basin
        model, wetness = basin.model(basin.time_step_min), basin.retention_factor(len(storms), self.study.seed)
        output.resolve("runoff", time_step_min=model.time_step_min)
        with output.stage("Routing storms", len(storms)) as advance:
            floods = simulate_floods(model, storms.scaled(self.keys.depth_factor), wetness, advance)
        doubt = partial(
            simulated_spread,
            self.study,
            self.basin,
            self.calibrated,
            generator=generator,
            reduction=self.reduction,
            depth_factor=self.keys.depth_factor,
            model=model,
            storms=storms,
            floods=floods,
        )
        case = Case(
            self.study, floods, time_step_min=model.time_step_min, baseflow_m3s=basin.keys.baseflow_m3s, doubt=doubt
        )
        run_design(case, output)
        if isinstance(generator, IdfStorms):
            report_durations(case, generator, output)

    def _one_storm(self, output: Output, field: RainField) -> None:
        basin, rain_step_min = self.basin, field.clock.time_step_min
        if basin.keys.wetness == "random":
            raise InputError('`wetness = "random"` needs generated storms. Use "dry", "average" or "wet".')
        mean = Storms.from_hyetograph(field.mean_mm(basin.catchment.cell_area_m2), rain_step_min)
        factor = self.keys.depth_factor * float(self.reduction(mean.patterns.wet_h)[0])
        model = basin.model(basin.keys.time_step_min or min(basin.time_step_min, rain_step_min), field.zone)
        wetness = basin.retention_factor(1, 0)

        def flows_m3s(variants: Variants) -> np.ndarray:
            wetted = replace(variants, retention_factor=np.multiply(wetness, variants.retention_factor))
            return model.event_m3s(field.depth_mm * factor, rain_step_min, wetted)

        direct = Hydrograph.trimmed(flows_m3s(Variants())[0], model.time_step_min)
        hydrograph = direct.above(basin.keys.baseflow_m3s)
        output.resolve("runoff", time_step_min=model.time_step_min)
        notes.assume(f"Time 0 of the hydrograph is the start of the storm's first step, {field.clock.when(0)}.")
        if direct.peak_m3s == 0:
            notes.warn("The storm is too small to give any runoff.")
        write_storms(output.path("storms.nc"), mean.scaled(factor), rain_step_min)
        output.write_table("hydrograph.csv", hydrograph.to_frame())
        summary = output.summary["hydrograph"] = {"peak_m3s": hydrograph.peak_m3s, "volume_m3": hydrograph.volume_m3}
        summary |= {
            "rain_mm": mean.depth_mm[0] * factor,
            "runoff_mm": direct.volume_m3 / basin.catchment.area_km2 / 1e3,
        }
        if self.study.uncertainty.bounds:
            others = flows_m3s(parameter_sets(self.study, self.calibrated))
            tails = 0.5 + self.study.uncertainty.confidence * np.array([-0.5, 0.5])
            lower, upper = np.quantile(others, tails, axis=0) + basin.keys.baseflow_m3s
            band = Hydrograph(lower, model.time_step_min).to_frame().rename(columns={"flow_m3s": "lower_m3s"})
            output.write_table("bounds/hydrograph.csv", band.assign(upper_m3s=upper))
            peaks_m3s = np.quantile(others.max(axis=1), tails) + basin.keys.baseflow_m3s
            summary |= {"peak_lower_m3s": peaks_m3s[0], "peak_upper_m3s": peaks_m3s[1]}
        if self.study.reservoir:
            dam = read_dam(self.study.reservoir)
            reservoir.write_routed(dam.route(hydrograph), dam, output)
