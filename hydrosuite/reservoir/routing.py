"""Level-pool routing of one flood, of many, and of a record; and its inverse."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hydrosuite import notes
from hydrosuite.arrays import Floats, floats
from hydrosuite.errors import InputError
from hydrosuite.floods.generators import Draws
from hydrosuite.floods.hydrograph import Hydrograph
from hydrosuite.floods.record import FlowRecord
from hydrosuite.reservoir import _kernel
from hydrosuite.reservoir.pool import Reservoir
from hydrosuite.units import SECONDS_PER_HOUR, SECONDS_PER_MINUTE

Scheme = Literal["runge-kutta", "puls"]
_TOLERANCES = {"runge-kutta": 2e-5, "puls": 0.0}
# Modified Puls is reported when its peak outflow, or the volume under its outflows, is wrong by more than this share.
_PULS_TOLERANCE = 0.02
_RECEDED = 0.05  # of the highest outflow
_LONGEST_TAIL = 4  # times the inflow's length


@dataclass(frozen=True, eq=False)
class Routed:
    """A routed flood. The peaks are the true ones, which may lie between the rows of `table`."""

    table: pd.DataFrame  # time_h, inflow_m3s, outflow_m3s, level_m, storage_m3
    peak_level_m: float
    peak_outflow_m3s: float
    released_m3: float


def _arguments(reservoir: Reservoir, scheme: Scheme) -> tuple[Floats, float]:
    if scheme not in _TOLERANCES:
        raise InputError(f"'{scheme}' is not a routing scheme. Use 'runge-kutta' or 'puls'.")
    return np.array([reservoir.level_m, reservoir.storage_m3, reservoir.outflow_m3s]), _TOLERANCES[scheme]


def route(reservoir: Reservoir, inflow: Hydrograph, initial_level_m: float, scheme: Scheme = "runge-kutta") -> Routed:
    """Route a hydrograph, whose flows are joined by straight lines. "puls" is modified Puls at its own step."""
    reservoir.check_levels(initial_level_m, "initial level")
    flow_m3s = np.ascontiguousarray(inflow.flow_m3s, np.float64)
    if not (np.isfinite(flow_m3s) & (flow_m3s >= 0)).all():
        raise InputError("An inflow needs a flow of zero or more at every step. Fill in the missing ones.")
    series = np.empty((3, flow_m3s.size))
    step_s = float(inflow.time_step_min * SECONDS_PER_MINUTE)
    level_m, outflow_m3s, released_m3 = _kernel.route(
        flow_m3s, step_s, float(initial_level_m), *_arguments(reservoir, scheme), series
    )
    if level_m > reservoir.top_m:
        notes.warn(
            f"A flood rises to {level_m:.6g} m, above the top of the reservoir's table ({reservoir.top_m:.6g} m). The "
            "table's last stretch was continued; extend the table."
        )
    if reservoir.outflow_m3s[0] > 0 and (series[2] < reservoir.outflow_m3s[0]).any():
        notes.warn("The pool falls to the bottom of the reservoir's table. It was held there, letting out its inflow.")
    if series[0, -1] == level_m > series[0, -2] and flow_m3s[-1] > 1.01 * series[2, -1]:
        notes.warn("The pool is still rising when the inflow ends, so its peak is missed. Extend the inflow.")
    columns = {"time_h": inflow.time_h, "inflow_m3s": flow_m3s, "outflow_m3s": series[2]}
    table = pd.DataFrame(columns | {"level_m": series[0], "storage_m3": series[1]})
    routed = Routed(table, level_m, outflow_m3s, released_m3)
    if scheme == "puls":
        _check_puls_step(reservoir, routed, step_s)
    return routed


def _check_puls_step(reservoir: Reservoir, routed: Routed, step_s: float) -> None:
    """Warn if the step is too long for the pool, judged by the error itself: the adaptive scheme gives the true peak.

    The usual rule, a step under twice dS/dO, would fail every orifice, whose dS/dO tends to zero with its head.
    """
    inflow_m3s, outflow_m3s = (np.array(routed.table[column]) for column in ("inflow_m3s", "outflow_m3s"))
    start_m = float(routed.table.level_m.iloc[0])
    _, true_m3s, _ = _kernel.route(inflow_m3s, step_s, start_m, *_arguments(reservoir, "runge-kutta"), np.empty((3, 0)))
    tabled_m3 = float(np.trapezoid(outflow_m3s, dx=step_s))
    faults = []
    above_inflow = routed.peak_outflow_m3s > 1.001 * max(inflow_m3s.max(), outflow_m3s[0])
    if above_inflow or abs(routed.peak_outflow_m3s - true_m3s) > _PULS_TOLERANCE * true_m3s:
        faults.append(f"its peak outflow is {routed.peak_outflow_m3s:.4g} m³/s where short steps give {true_m3s:.4g}")
    if above_inflow:
        faults.append("it lets out more than comes in")
    if abs(tabled_m3 - routed.released_m3) > _PULS_TOLERANCE * abs(routed.released_m3):
        faults.append(f"its outflows add up to {tabled_m3:,.0f} m³ where {routed.released_m3:,.0f} m³ left the pool")
    if faults:
        notes.warn(
            f"A step of {step_s / SECONDS_PER_MINUTE:.4g} min is too long for modified Puls in this pool: "
            f'{", and ".join(faults)}. Set `routing = "runge-kutta"`, or give the inflow a shorter `time_step_min`.'
        )


def route_to_rest(reservoir: Reservoir, inflow: Hydrograph, initial_level_m: float, scheme: Scheme) -> Routed:
    """Route a flood, and go on at its last inflow until the outflow has all but receded."""
    size = inflow.flow_m3s.size
    padded = Hydrograph(np.pad(inflow.flow_m3s, (0, _LONGEST_TAIL * size), "edge"), inflow.time_step_min)
    with notes.collect():
        outflow_m3s = route(reservoir, padded, initial_level_m, scheme).table.outflow_m3s.to_numpy()
    outflow_m3s = (outflow_m3s - inflow.flow_m3s[-1]).clip(0)
    end = max(size, np.flatnonzero(outflow_m3s >= _RECEDED * outflow_m3s.max())[-1] + 2) if outflow_m3s.any() else size
    return route(reservoir, Hydrograph(padded.flow_m3s[:end], inflow.time_step_min), initial_level_m, scheme)


def route_draws(reservoir: Reservoir, draws: Draws, initial_level_m: Floats, scheme: Scheme) -> tuple[Floats, Floats]:
    """The highest level and outflow of each of a batch of floods."""
    peaks = np.empty((draws.step_s.size, 3))
    _kernel.route_many(draws.flow_m3s, draws.step_s, initial_level_m, *_arguments(reservoir, scheme), peaks)
    return peaks[:, 0], peaks[:, 1]


def route_record(reservoir: Reservoir, record: FlowRecord, initial_level_m: float, scheme: Scheme) -> pd.DataFrame:
    """Route a long record. In a gap the inflow is the lower of the flows on either side, and no result is given."""
    flow = pd.Series(record.flow_m3s)
    bridged = np.fmin(flow.ffill(), flow.bfill()).to_numpy()
    table = route(reservoir, Hydrograph(bridged, record.time_step_min), initial_level_m, scheme).table
    table.loc[flow.isna(), table.columns[1:]] = np.nan
    return table


def inflow_from_levels(reservoir: Reservoir, time_h: ArrayLike, level_m: ArrayLike) -> Floats:
    """I = dS/dt + O at each reading, by central differences, which unlike the trapezoid rule do not amplify noise."""
    time_h, level_m = floats(time_h), floats(level_m)
    if time_h.size < 3 or (np.diff(time_h) <= 0).any():
        raise InputError("Inverse routing needs three or more levels, in order of time. Check the series.")
    reservoir.check_levels(level_m, "level")
    inflow_m3s = np.gradient(reservoir.storage_at(level_m), time_h * SECONDS_PER_HOUR) + reservoir.outflow_at(level_m)
    if negative := np.count_nonzero(inflow_m3s < -1e-9):
        notes.warn(
            f"{negative:,} of the inflows found from the levels are negative, down to {inflow_m3s.min():.3g} m³/s, and "
            "were left so. They show noise in the levels, or releases that the reservoir's outlets do not include."
        )
    return inflow_m3s
