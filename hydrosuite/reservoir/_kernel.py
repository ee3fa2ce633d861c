"""Compiled level-pool routing, dS/dt = I(t) − O(S), on a table of straight stretches.

The scheme is TR-BDF2: a three-stage implicit Runge-Kutta method of second order with a third-order error estimate
(Hosea and Shampine 1996). It is L-stable, so a tiny pool cannot make it ring. Each stage solves S + a O(S) = b, which
on such a table is done exactly by finding the stretch.

`table` has the rows level, storage and outflow. A state is a stretch and a share of the way along it.
"""

import numba
import numpy as np

from hydrosuite.arrays import Floats

_D = 1 - np.sqrt(0.5)
_W = np.sqrt(2) / 4
_LEAST_STEP = 1e-7  # of the inflow's step


@numba.njit(cache=True, inline="always")
def _value(table: Floats, row: int, stretch: int, share: float) -> float:
    return table[row, stretch] + share * (table[row, stretch + 1] - table[row, stretch])


@numba.njit(cache=True, inline="always", error_model="numpy")
def _solve(table: Floats, a: float, b: float, stretch: int) -> tuple[int, float, float, float]:
    """The stretch, share, storage and outflow at which S + a O = b. An empty pool lets out only what there is."""
    last = table.shape[1] - 2
    while stretch < last and table[1, stretch + 1] + a * table[2, stretch + 1] < b:
        stretch += 1
    while stretch > 0 and table[1, stretch] + a * table[2, stretch] > b:
        stretch -= 1
    low, high = table[1, stretch] + a * table[2, stretch], table[1, stretch + 1] + a * table[2, stretch + 1]
    if b <= low:
        return stretch, 0.0, table[1, stretch], (b - table[1, stretch]) / a if a > 0 else table[2, stretch]
    share = (b - low) / (high - low)
    return stretch, share, _value(table, 1, stretch, share), _value(table, 2, stretch, share)


@numba.njit(cache=True, error_model="numpy")
def route(inflow: Floats, step_s: float, start_m: float, table: Floats, tolerance: float, series: Floats) -> Floats:
    """The highest level, the highest outflow and the volume let out. A tolerance of 0 selects modified Puls.

    `series`, unless it is empty, is filled with level, storage and outflow at each step. Without it, the run stops
    once the pool can rise no further.
    """
    stretch = min(max(int(np.searchsorted(table[0], start_m)) - 1, 0), table.shape[1] - 2)
    share = (start_m - table[0, stretch]) / max(table[0, stretch + 1] - table[0, stretch], 1e-300)
    storage, outflow = _value(table, 1, stretch, share), _value(table, 2, stretch, share)
    if storage <= table[1, 0]:  # an empty pool lets out only what comes in, even through an outlet below its table
        outflow = min(outflow, inflow[0])
    level = top_level = start_m
    top_outflow, released, h = outflow, 0.0, step_s
    to_come = np.empty(inflow.size)  # the highest inflow from each step on
    highest = 0.0
    for step in range(inflow.size - 1, -1, -1):
        highest = to_come[step] = max(highest, inflow[step])
    least_flow = 1e-4 * max(highest, outflow, 1e-9)

    for step in range(inflow.size):
        if series.size:
            series[0, step], series[1, step], series[2, step] = level, storage, outflow
        elif to_come[step] <= top_outflow:
            break
        if step == inflow.size - 1:
            break
        slope = (inflow[step + 1] - inflow[step]) / step_s
        if tolerance == 0:
            b = storage + step_s * ((inflow[step] + inflow[step + 1]) - outflow) / 2
            released += step_s * outflow / 2
            stretch, share, storage, outflow = _solve(table, step_s / 2, b, stretch)
            released += step_s * outflow / 2
            outflow, level = max(outflow, 0.0), _value(table, 0, stretch, share)
            top_level, top_outflow = max(top_level, level), max(top_outflow, outflow)
            continue
        time = 0.0
        while time < step_s:
            closes = time + 1.1 * h >= step_s
            span = step_s - time if closes else h
            a, first_in = _D * span, inflow[step] + slope * time
            middle_in, last_in = first_in + 2 * a * slope, first_in + span * slope
            rate1 = first_in - outflow
            middle, _, _, middle_out = _solve(table, a, storage + a * (rate1 + middle_in), stretch)
            rate2 = middle_in - middle_out
            end, end_share, end_storage, end_out = _solve(
                table, a, storage + _W * span * (rate1 + rate2) + a * last_in, middle
            )
            rate3 = last_in - end_out

            # The error in storage counts by its effect on outflow, or else as a share of the step's own flow.
            error = abs(span * ((4 * _W - 1) * rate1 - rate2 + 2 * _D * rate3) / 3)
            response_s = (table[1, end + 1] - table[1, end]) / max(table[2, end + 1] - table[2, end], 1e-300)
            scale = max(outflow, end_out, 0.1 * first_in, least_flow)
            excess = error / (tolerance * scale * (min(response_s, 30 * step_s) + a))
            h = max(h, 4 * span) if excess < 0.01 else span * max(0.2, 0.85 / np.cbrt(excess))
            if excess > 1 and span > _LEAST_STEP * step_s:
                continue

            if rate1 > 0 > rate3:  # the pool crests within the step, where outflow meets inflow
                crest = storage + span * rate1 * rate1 / (2 * (rate1 - rate3))
                at, at_share, _, crest_out = _solve(table, 0.0, crest, end)
                if crest_out <= first_in:
                    top_level, top_outflow = max(top_level, _value(table, 0, at, at_share)), max(top_outflow, crest_out)
            released += span * (_W * (outflow + middle_out) + _D * end_out)
            stretch, storage, outflow = end, end_storage, max(end_out, 0.0)
            level = _value(table, 0, end, end_share)
            top_level, top_outflow = max(top_level, level), max(top_outflow, outflow)
            time = step_s if closes else time + span
    return np.array([top_level, top_outflow, released])


@numba.njit(cache=True, parallel=True)
def route_many(inflow: Floats, step_s: Floats, start_m: Floats, table: Floats, tolerance: float, peaks: Floats) -> None:
    """Fill `peaks`, as (flood, 3), with the results of `route` for each row of inflows."""
    for flood in numba.prange(step_s.size):
        peaks[flood] = route(inflow[flood], step_s[flood], start_m[flood], table, tolerance, peaks[:0])
