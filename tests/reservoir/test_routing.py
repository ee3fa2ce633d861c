import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from hydrosuite import InputError
from hydrosuite.floods import FlowRecord, Hydrograph, gamma_shape
from hydrosuite.floods.generators import Draws
from hydrosuite.reservoir import Gate, Orifice, Reservoir, Weir, inflow_from_levels, route
from hydrosuite.reservoir.routing import route_draws, route_record
from tests import swmm
from tests.builders import run_study, says

FLOOD = gamma_shape().hydrograph(200, 200 * 12 * 3600)
HOURLY = Hydrograph(np.array([0, 10, 80, 200, 120, 60, 90, 30, 10, 0, 0, 0.0]), 60)


def pond(area_m2, *outlets):
    return Reservoir.from_table([0, 50], [0, 50 * area_m2], outlets=outlets)


@pytest.mark.parametrize("constant_s", [1, 300, 3600, 50_000])
def test_a_linear_reservoir_matches_its_exact_solution(constant_s):
    routed = route(Reservoir.from_table([0, 10], [0, 1000 * constant_s], [0, 1000]), HOURLY, 0)
    exact, decay = [0.0], np.exp(-3600 / constant_s)
    for before, after in zip(HOURLY.flow_m3s, HOURLY.flow_m3s[1:], strict=False):
        lag = (after - before) / 3600 * constant_s
        exact.append(after - lag + (exact[-1] - before + lag) * decay)
    np.testing.assert_allclose(routed.table.outflow_m3s, exact, atol=2e-4 * max(exact))
    assert routed.table.outflow_m3s.min() >= 0


@given(st.integers(0, 10**6), st.floats(0, 7), st.sampled_from(["runge-kutta", "puls"]))
def test_volume_balances_on_any_kinked_table(seed, log_size, scheme):
    random = np.random.default_rng(seed)
    storage_m3 = 10**log_size * random.lognormal(0, 2, 8).cumsum()
    outflow_m3s = np.append(0, (random.lognormal(2, 2, 7) * [*random.integers(0, 2, 6), 1]).cumsum())
    routed = route(Reservoir.from_table(np.arange(8), storage_m3, outflow_m3s), HOURLY, random.uniform(0, 7), scheme)
    table = routed.table
    stored_m3 = table.storage_m3.iloc[-1] - table.storage_m3[0]
    assert routed.released_m3 + stored_m3 == pytest.approx(HOURLY.volume_m3, rel=1e-8)
    assert table.outflow_m3s.min() >= 0
    assert table.storage_m3.min() >= storage_m3[0]
    assert scheme == "puls" or routed.peak_outflow_m3s <= 1.001 * max(200, table.outflow_m3s[0])


@pytest.mark.parametrize("area_m2", [1e3, 1e5, 3e6])
@pytest.mark.parametrize("inflow", [FLOOD, HOURLY], ids=["smooth", "hourly"])
def test_peaks_match_a_tight_scipy_solution_of_the_outlets_formulas(area_m2, inflow):
    outlets = Orifice(0.2, 2, height_m=0.4), Gate(0.5, 6, 1.5, 0.8, 1.0), Weir(1.5, 40, 2.1)

    def outflow(level_m):
        return sum(outlet.outflow_m3s(level_m) for outlet in outlets)

    def rise(time_s, level_m):
        return (np.interp(time_s / 3600, inflow.time_h, inflow.flow_m3s) - outflow(level_m)) / area_m2

    time_s = np.linspace(0, inflow.time_h[-1] * 3600, 600 * (inflow.flow_m3s.size - 1) + 1)
    tight_m = integrate.solve_ivp(rise, time_s[[0, -1]], [0.3], "LSODA", time_s, rtol=1e-8, atol=1e-8, max_step=600).y[
        0
    ]
    routed = route(pond(area_m2, *outlets), inflow, 0.3)
    assert routed.peak_outflow_m3s == pytest.approx(outflow(tight_m.max()), rel=1e-3)
    np.testing.assert_allclose(routed.table.level_m, tight_m[::600], atol=2e-3)


@pytest.mark.parametrize("area_m2", [2e5, 2e6])
def test_the_peak_outflow_matches_the_swmm_engine(area_m2, tmp_path):
    peer_m3s = swmm.peak_outflow_m3s(swmm.write_pond(tmp_path / "pond.inp", FLOOD, area_m2, 30, 1.84, step_s=10))
    assert route(pond(area_m2, Weir(0, 30, 1.84)), FLOOD, 0).peak_outflow_m3s == pytest.approx(peer_m3s, rel=5e-3)


def test_outlets_follow_their_textbook_limits():
    assert Weir(10, 84, 2.1).outflow_m3s(np.array(11.75)) == pytest.approx(408.4, abs=0.05)
    deep, shut, clear = Gate(0, 3, 0.5, 1, 2).outflow_m3s(np.array([30.25, 1, 2]))
    assert deep == pytest.approx(Orifice(0.25, 1.5).outflow_m3s(np.array(30.25)), rel=1e-4)
    assert shut == 0 < clear


def test_a_step_too_long_for_modified_puls_is_a_warning(noted):
    pool = Reservoir.from_table([0, 10], [0, 3e5], [0, 1000])  # K = 300 s
    spike = Hydrograph(np.array([0, 100, 0, 0.0]), 60)
    route(pool, spike, 0, "puls")
    # A linear pool crests K ln 2 after the top of a wide triangle, on its falling side: 100 (1 − ln 2 / 12) m³/s.
    assert says(noted.warnings, "60 min is too long", "85.71 m³/s", "94.2", "396,735", "360,000", "runge-kutta")


@pytest.mark.parametrize("reservoir", [pond(2e6, Weir(0, 30)), pond(5e5, Orifice(0, 4, height_m=0))])
def test_a_step_short_enough_for_modified_puls_gives_no_warning(noted, reservoir):
    route(reservoir, FLOOD, 0, "puls")
    assert not says(noted.warnings, "Puls")


def test_a_batch_gives_the_same_peaks_as_single_floods():
    reservoir, factors = pond(5e5, Weir(1, 30)), np.array([0.01, 1, 7])
    levels, outflows = route_draws(
        reservoir,
        Draws(np.outer(factors, FLOOD.flow_m3s), np.full(3, FLOOD.time_step_min * 60), factors),
        np.zeros(3),
        "runge-kutta",
    )
    singles = [route(reservoir, Hydrograph(factor * FLOOD.flow_m3s, FLOOD.time_step_min), 0) for factor in factors]
    assert levels.tolist() == [routed.peak_level_m for routed in singles]
    assert outflows.tolist() == [routed.peak_outflow_m3s for routed in singles]


def test_a_flood_above_the_table_is_conserved_and_flagged(noted):
    routed = route(Reservoir.from_table([0, 2], [0, 2e5], [0, 20]), FLOOD, 1.9)
    assert routed.peak_level_m > 10
    assert routed.released_m3 + routed.table.storage_m3.iloc[-1] - 1.9e5 == pytest.approx(FLOOD.volume_m3, rel=1e-8)
    assert says(noted.warnings, "above the top")


def test_a_falling_table_and_a_start_outside_it_are_refused():
    with pytest.raises(InputError, match="storage falls at row 3"):
        Reservoir.from_table([0, 1, 2], [0, 5, 4], [0, 1, 2])
    with pytest.raises(InputError, match="initial level 60 m is outside"):
        route(pond(1e5, Weir(1, 30)), FLOOD, 60)


def test_inverse_routing_recovers_the_inflow():
    reservoir, flood = pond(1e6, Weir(1, 30)), gamma_shape().hydrograph(200, 200 * 12 * 3600, 10)
    table = route(reservoir, flood, 1).table
    np.testing.assert_allclose(inflow_from_levels(reservoir, table.time_h, table.level_m), flood.flow_m3s, atol=0.3)


def test_a_record_is_routed_through_its_gaps():
    flow_m3s = np.tile(np.pad(FLOOD.flow_m3s, (0, 200)), 3)
    flow_m3s[200:210] = np.nan
    reservoir = pond(2e5, Weir(0, 30))
    table = route_record(reservoir, FlowRecord(flow_m3s, FLOOD.time_step_min), 0, "runge-kutta")
    assert table.outflow_m3s.isna().sum() == 10
    assert table.outflow_m3s.max() == pytest.approx(route(reservoir, FLOOD, 0).peak_outflow_m3s, rel=2e-3)


@pytest.mark.parametrize(
    ("results", "scale", "table", "tolerance_ft"),
    [
        ("cherry_cricket_hms_results", None, "cherry_cricket_resmodel", 0.1),
        *[("ModPuls_Validation_May1955", scale, "jmd_resmodel_best_est", 0.1) for scale in ("1x", "1.5x", "5x", "12x")],
        ("jmd_hms_pmf", None, "jmd_resmodel_best_est", 0.3),
    ],
)
def test_modified_puls_reproduces_hec_hms(data, tmp_path, results, scale, table, tolerance_ft):
    folder = data / "rfar-reservoirs"
    hms = pd.read_csv(folder / f"{results}.csv")
    hms = hms[hms.scale == scale] if scale else hms
    reservoir = {
        "table": {"file": folder / f"{table}.csv", "stage_unit": "ft", "storage_unit": "acre-ft", "flow_unit": "cfs"},
        "inflow": {"file": folder / f"{results}.csv", "unit": "cfs", "where": scale and {"scale": scale}},
        "initial_level": float(hms.elevation_ft.iloc[0]),
        "routing": "puls",
    }
    level_ft = run_study(tmp_path, reservoir=reservoir).table("routed").level_m / 0.3048
    np.testing.assert_allclose(level_ft, hms.elevation_ft, atol=tolerance_ft)
