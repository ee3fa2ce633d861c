"""Observed floods against the runoff model: uncalibrated and calibrated."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import integrate

from benchmarks import gauged
from benchmarks.tables import markdown
from benchmarks.validation import timing
from benchmarks.validation.timing import matching_factor
from hydrosuite.runoff import calibrate, losses
from hydrosuite.runoff.calibration import nse, simulate
from hydrosuite.runoff.parameter_sets import ParameterSets
from hydrosuite.runoff.time_steps import natural_time_step_min
from hydrosuite.study.inputs.events import read_event
from hydrosuite.study.schema.calibration import EventKeys
from hydrosuite.uncertainty.parameters import UNCALIBRATED_RANGE


def lag_h(case, variant):
    """The time from the centre of the rain to that of its flood, with no losses."""
    model, event = case
    flow = model.event_m3s(event.rain_mm, event.rain_step_min, replace(variant, retention_factor=1e-9))[0]
    rain = model.zone_area_m2 @ event.rain_mm
    centres_min = (np.average(np.arange(values.size), weights=values) for values in (flow, rain))
    return (next(centres_min) * model.time_step_min - (next(centres_min) + 0.5) * event.rain_step_min) / 60


def one_catchment(name, scratch):
    """A row for each of the catchment's floods."""
    tables, events = gauged.CATCHMENTS[name](scratch)
    basin = gauged.table_model(tables)
    cells, step_min, first = basin.catchment, natural_time_step_min(basin.response_time_h / 2), None
    for event_keys in map(EventKeys.checked, events):
        event, field = read_event(event_keys, event_keys.name, cells)
        row = {"Catchment": name, "km²": cells.area_km2, "Flood": event_keys.name, "Peak, m³/s": event.flow_m3s.max()}
        row |= {"Rain, mm": field.mean_mm(cells.cell_area_m2).sum(), "Runoff, mm": event.runoff_mm(cells.area_km2)}
        passed = integrate.cumulative_trapezoid(event.direct_m3s, event.time_h, initial=0)
        row["Before peak"] = passed[event.direct_m3s.argmax()] / passed[-1]
        row |= timing.peak_ratios(basin, event, field.zone, step_min)
        case = basin.runoff(step_min, field.zone, 32), event
        if "land_cover" in tables:
            row["Retention factor"] = matching_factor(case[0], event, cells.area_km2)
            retention_mm = losses.retention_mm(basin.surface.curve_number) * row["Retention factor"]
            row |= {
                "Table CN": basin.surface.mean_curve_number,
                "Event CN": cells.mean(losses.curve_number(retention_mm)),
            }
        own = calibrate([case])
        row |= {
            "Calibrated NSE": own.sets.likelihood[0],
            "Lag factor": lag_h(case, own.best_variant) / lag_h(case, ParameterSets()),
        }
        if first:
            predicted = simulate(case, first.best_variant)[0]
            row |= {
                "Held-out NSE": nse(predicted, event.flow_m3s),
                "Held-out peak": predicted.max() / event.flow_m3s.max(),
            }
        first = first or own
        yield row


def calibration_section(floods):
    columns = ["Catchment", "Flood", "Calibrated NSE", "Lag factor", "Held-out NSE", "Held-out peak"]
    held_out = floods["Held-out NSE"].dropna()
    simulated, observed, efficiency = gauged.plynlimon_lumped()
    return f"""## Calibration

Each flood is calibrated alone, with the defaults. The lag factor is the calibrated lag, storage included, over the
uncalibrated one. "Held-out" is the flood predicted with the best set of the
catchment's first flood; the peak is simulated over observed. Treynor's rain has no clock, and is taken to start with
its flow.

{markdown(floods[columns])}

Of the {held_out.size} held-out floods, {(held_out > 0.5).sum()} are predicted with an efficiency above 0.5.
Calibrate on several floods near the design size.

Plynlimon (8.7 km², no DEM) is a lumped model calibrated on its 20 highest floods, to a mean efficiency of
{efficiency:.2f}. Driven by generated storms it gives 2- and 10-year peaks of {simulated[0]:.1f} and {simulated[1]:.1f}
m³/s, against {observed[0]:.1f} and {observed[1]:.1f} from the flow record.
"""


def curve_number_section(floods):
    mapped = floods.dropna(subset="Table CN")
    lowest, highest = UNCALIBRATED_RANGE
    admitted = mapped["Retention factor"].between(lowest, highest)
    timed = floods["Lag factor"].between(lowest, highest)
    return f"""## Table curve numbers

Table curve numbers against those that give each flood's volume. The retention factor is what every cell's S must be
multiplied by. Ganspoel's and Croton's classes are model-labelled with TR-55 rows for soil group B, and Arno's soil is
taken as group C.

{markdown(mapped[["Catchment", "Flood", "Rain, mm", "Table CN", "Event CN", "Retention factor"]])}

The bounds of one given storm take factors of {lowest:g} to {highest:g}. On the retention, that range holds
{admitted.sum()} of these {admitted.size}. Small storms always imply high curve numbers, as only those that ran off are
listed. On the times, it holds {timed.sum()} of the
{timed.size} lag factors.
"""


def sections(scratch):
    floods = pd.DataFrame(row for name in gauged.CATCHMENTS for row in one_catchment(name, scratch))
    return [timing.section(floods), calibration_section(floods), curve_number_section(floods)]
