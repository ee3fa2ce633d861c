import numpy as np
import pyswmm
import pytest

from hydrosuite import InputError
from hydrosuite.floods import Hydrograph
from hydrosuite.reservoir import Gate, Orifice, Reservoir, route
from hydrosuite.study.schema.reservoir import OutletKeys
from tests import swmm
from tests.builders import run_study, says

SQUARE = Orifice(1, 4, height_m=2)


def test_a_covered_orifice_follows_torricelli():
    head_m = np.array([1, 2.5, 30])
    np.testing.assert_allclose(SQUARE.outflow_m3s(1 + head_m), 0.6 * 4 * np.sqrt(2 * 9.80665 * head_m))


def test_a_partly_full_orifice_flows_like_an_open_gate_of_its_size():
    level_m = np.linspace(0.01, 6, 600)
    gate_m3s = Gate(0, 2, 2, -2, -1).outflow_m3s(level_m)  # the velocity integrated over the wetted opening
    np.testing.assert_allclose(SQUARE.outflow_m3s(level_m), gate_m3s, rtol=0.061)


def test_the_rating_of_an_orifice_rises_from_its_invert_without_a_jump():
    assert SQUARE.outflow_m3s(np.array([-1.0, 0])).tolist() == [0, 0]
    rises_m3s = np.diff(SQUARE.outflow_m3s(np.linspace(0, 4, 4001)))
    assert 0 < rises_m3s.min() < rises_m3s.max() < 0.01


@pytest.mark.parametrize("flow_m3s", [0.5, 3.0, 7.0, 20.0])
def test_an_orifice_holds_the_level_that_the_swmm_engine_finds(tmp_path, flow_m3s):
    (tmp_path / "pond.inp").write_text(f"""{swmm.options(2, 1)}
[STORAGE]
pond 10 50 0 FUNCTIONAL 0 0 200 0 0
[OUTFALLS]
out 0 FREE
[ORIFICES]
hole pond out SIDE 0 0.6 NO 0
[XSECTIONS]
hole RECT_CLOSED 1.5 2 0 0
[INFLOWS]
pond FLOW "" FLOW 1.0 1.0 {flow_m3s}
""")
    with pyswmm.Simulation(str(tmp_path / "pond.inp")) as simulation:
        pond = pyswmm.Nodes(simulation)["pond"]
        simulation.step_advance(600)
        depth_m = [pond.depth for _ in simulation][-1]
    assert Orifice(0.75, 3, height_m=1.5).outflow_m3s(np.array(depth_m)) == pytest.approx(flow_m3s, rel=5e-3)


def test_an_orifice_of_unknown_height_is_square_and_says_so(noted):
    assert Orifice(1, 4).outflow_m3s(np.array(1.0)) == SQUARE.outflow_m3s(np.array(1.0))
    assert says(noted.assumptions, "square", "2 m high")


def test_an_orifice_of_no_height_passes_nothing_below_its_level():
    flow_m3s = Orifice(1, 4, height_m=0).outflow_m3s(np.array([0.5, 1, 1.25]))
    assert flow_m3s == pytest.approx([0, 0, 0.6 * 4 * np.sqrt(2 * 9.80665 * 0.25)])


def test_an_empty_pool_lets_out_no_more_than_comes_in():
    reservoir = Reservoir.from_table([1, 5], [0, 1e4], outlets=[SQUARE])
    routed = route(reservoir, Hydrograph(np.array([0, 1, 0.5, 0]), 60), 1)
    assert routed.peak_outflow_m3s == pytest.approx(1, rel=1e-3)


def steady_study(folder, flow_cfs, **orifice):
    (folder / "pool.csv").write_text("stage,storage\n100,0\n120,1\n")
    (folder / "inflow.csv").write_text("time_h,flow\n" + "".join(f"{hour},{flow_cfs}\n" for hour in range(6)))
    reservoir = {
        "table": {"file": "pool.csv", "stage_unit": "ft", "storage_unit": "acre-ft"},
        "inflow": {"file": "inflow.csv", "unit": "cfs"},
        "outlets": [{"kind": "orifice", "area": 12} | orifice],
    }
    return run_study(folder, reservoir=reservoir).summary


def test_a_study_gives_the_height_of_an_orifice_in_its_own_unit(tmp_path):
    half_full_cfs = 0.6 * 12 * np.sqrt(2 * 32.174 * 2) * 0.5**1.5
    summary = steady_study(tmp_path, half_full_cfs, level=103, height=4)
    assert summary["reservoir"]["peak_level_m"] == pytest.approx(103 * 0.3048, abs=1e-3)
    assert not says(summary["assumptions"], "square")


def test_an_orifice_that_reaches_below_the_pool_is_a_warning(tmp_path):
    assert says(steady_study(tmp_path, 50, level=100)["warnings"], "below the bottom", "`height`")


def test_an_outlet_is_judged_by_its_values_and_not_by_the_keys_that_were_typed():
    weir = OutletKeys.checked({"kind": "weir", "level": 0, "length": 5})
    assert OutletKeys.checked(weir.model_dump()).model_dump() == weir.model_dump()
    with pytest.raises(InputError, match="Add `level`"):
        OutletKeys.checked({"kind": "weir", "level": None, "length": 5})
    with pytest.raises(InputError, match="Remove `height`"):
        OutletKeys.checked({"kind": "weir", "level": 0, "length": 5, "height": 1})
    with pytest.raises(InputError, match="never opens"):
        OutletKeys.checked({"kind": "gate", "level": 0, "width": 2, "height": 0, "open_level": 1, "full_level": 2})
