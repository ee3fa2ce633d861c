"""The runoff kernel and the calibration, beside a compiled loop over cells."""

from functools import partial

import numba
import numpy as np
from scipy import signal

from benchmarks.speed.measure import allocated_bytes, costs, faster, isolated, row, seconds, takes
from hydrosuite.floods import simulate_floods
from hydrosuite.rainfall import IMERA
from hydrosuite.runoff import Event, RunoffModel, calibrate
from tests.cell_loop import cell_loop_m3s, misfit

STEP_MIN, STORMS, LOOPED = 10, 20_000, 200
# Whether every cell has its own curve number, and the constant of the linear reservoir in hours.
CASES = {
    "24 curve numbers": (False, 0.0),
    "continuous curve numbers": (True, 0.0),
    "24 curve numbers and a linear reservoir": (False, 2.5),
}


def cells(count, continuous=False):
    """Areas, curve numbers and travel times of up to 5 h."""
    random = np.random.default_rng(1)
    curve_number = random.uniform(52, 98, count) if continuous else random.choice(np.linspace(52, 98, 24), count)
    return np.full(count, 900.0), curve_number, 5 * random.beta(2.5, 2, count)


def model_of(count, continuous=False, storage_h=0.0):
    return RunoffModel.from_cells(*cells(count, continuous), time_step_min=STEP_MIN, storage_h=storage_h)


def stored(flow_m3s, storage_h):
    """The outflow of a linear reservoir by Clark's recursion, followed for twelve of its constants."""
    if not storage_h:
        return flow_m3s
    steps = storage_h * 60 / STEP_MIN
    share = 1 / (steps + 0.5)
    return signal.lfilter([share / 2, share / 2], [1, share - 1], np.pad(flow_m3s, (0, round(12 * steps))))


def loop(storms, arrays, storage_h=0.0):
    """Each storm's hydrograph by the loop over cells, which is given the wet steps alone."""
    each = zip(storms.hyetographs_mm(STEP_MIN), storms.step_counts(STEP_MIN), storms.intensity_mm_h, strict=True)
    flows = (cell_loop_m3s(rain_mm[:steps], intensity, STEP_MIN, *arrays) for rain_mm, steps, intensity in each)
    return [stored(flow_m3s, storage_h) for flow_m3s in flows]


def hydrographs(model, storms):
    for batch in storms.batches(STEP_MIN):
        model.hydrographs_m3s(storms.take(batch))


def per_storm(continuous, storage_h):
    """Seconds a storm for whole hydrographs, for the loop's, and for peaks and volumes alone; and the largest error."""
    storms = IMERA.generate(STORMS)
    model = model_of(50_000, continuous, storage_h)
    some = storms.take(np.arange(LOOPED))
    looped = partial(loop, some, cells(50_000, continuous), storage_h)
    whole_s, loop_s, sizes_s = seconds(
        partial(hydrographs, model, storms), looped, partial(simulate_floods, model, storms), repeats=3
    )
    error = max(map(misfit, model.hydrographs_m3s(some), looped()))
    return whole_s / STORMS, loop_s / LOOPED, sizes_s / STORMS, error


def by_cells():
    storms = IMERA.generate(STORMS)
    routes = [partial(simulate_floods, model_of(count), storms) for count in (500_000, 50_000)]
    return [taken / STORMS for taken in seconds(*routes)]


def by_threads():
    storms, model = IMERA.generate(5 * STORMS), model_of(50_000)

    def route(threads):
        numba.set_num_threads(threads)
        simulate_floods(model, storms)

    return [taken / len(storms) for taken in seconds(partial(route, 1), partial(route, 2))]


def memory(count, storm_count):
    storms, model = IMERA.generate(storm_count), model_of(count)
    simulate_floods(model, storms.take(np.arange(10)))
    return allocated_bytes(partial(simulate_floods, model, storms))


def calibration():
    """A 24-hour storm of about 130 mm, and its flood read every half hour."""
    arrays, model = cells(50_000), model_of(50_000)
    rain_mm = np.random.default_rng(1).gamma(0.6, 1.5, 144)
    flow_m3s = model.event_m3s(rain_mm[None], STEP_MIN)[0][::3]
    event = Event.of(rain_mm, STEP_MIN, np.arange(flow_m3s.size) / 2, flow_m3s)
    looped = partial(cell_loop_m3s, rain_mm, rain_mm.sum() / 24, STEP_MIN, *arrays)
    return seconds(partial(calibrate, [(model, event)], sets=5000), looped)


def rows(scratch):
    for name, case in CASES.items():
        whole_s, loop_s, sizes_s, error = isolated(per_storm, *case)
        yield faster(f"A storm's hydrograph, 50,000 cells, {name}, against the loop over cells", whole_s, loop_s, 500)
        yield row(
            "Its largest error, as a share of the loop's peak", f"{LOOPED} storms", 100 * error, " %", at_most=0.1
        )
        yield takes("Its peak and volume alone, as a study finds them", f"{STORMS:,} storms", sizes_s)
    yield costs("Peak and volume on 500,000 cells, against 50,000", *isolated(by_cells), 1.3)
    one_s, two_s = isolated(by_threads, threads=2)
    yield faster("Two threads against one", two_s, one_s, 1.7)
    large, small = isolated(memory, 500_000, 100_000), isolated(memory, 50_000, 100_000)
    found = f"{large / 1e6:.0f} MB against {small / 1e6:.0f} MB"
    yield row("Memory to route 100,000 storms, at ten times the cells", found, large / small, "×", at_most=1.3)
    yield costs("5,000 GLUE sets, against one run of the loop", *isolated(calibration), 100)
