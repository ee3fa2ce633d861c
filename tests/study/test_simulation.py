import numpy as np
import pandas as pd
import pytest
import xarray as xr

from benchmarks import gauged
from hydrosuite import InputError
from hydrosuite.floods import simulate_floods
from hydrosuite.io.keys import StormFile
from hydrosuite.rainfall import IMERA, areal_reduction
from hydrosuite.reservoir import Reservoir, Weir, route
from hydrosuite.runoff import RunoffModel
from hydrosuite.study.inputs.events import read_storm
from hydrosuite.study.inputs.maps import find_catchment, prepare_terrain
from hydrosuite.study.loading import load_study
from hydrosuite.study.stages.catchment import catchment_model
from tests.builders import JACKSBORO, MAPPED, hourly_rain, run_study, says, write_rain, write_study
from tests.cell_loop import cell_loop_m3s, misfit, scs_runoff_mm, summed

NO_BOUNDS = {"bounds": False}
FEW = {"model": "imera", "storms": 2000}


@pytest.fixture
def storm(tmp_path):
    (tmp_path / "storm.csv").write_text("time_h,rain\n1,20\n2,50\n3,30\n")
    return {"storm": {"file": "storm.csv", "unit": "mm"}}


@pytest.mark.parametrize(
    ("runoff", "rainfall", "expected_mm"),
    [
        ({"wetness": "wet"}, {}, scs_runoff_mm(100, 75 / (0.427 + 0.00573 * 75))),
        ({"initial_abstraction_ratio": 0.05}, {}, scs_runoff_mm(100, 100 / (1.879 * (100 / 75 - 1) ** 1.15 + 1), 0.05)),
        ({"initial_abstraction_ratio": 0.05, "convert_curve_numbers": False}, {}, scs_runoff_mm(100, 75, 0.05)),
        ({"storage_h": 3, "timing": "kirpich"}, {"depth_factor": 1.2}, scs_runoff_mm(120, 75)),
        ({"mean_curve_number": 60}, {"areal_reduction": True}, scs_runoff_mm(100 * areal_reduction(72.3, 3), 60)),
    ],
)
def test_keys_change_the_runoff_as_their_formulas_say(tmp_path, storm, runoff, rainfall, expected_mm):
    results = run_study(tmp_path, catchment=JACKSBORO, rainfall=storm | rainfall, runoff=runoff)
    assert results.summary["hydrograph"]["runoff_mm"] == pytest.approx(expected_mm, rel=5e-4)


def test_timing_keys_set_the_concentration_time(tmp_path, storm):
    def times_h(**runoff):
        basin = run_study(tmp_path, catchment=JACKSBORO, rainfall=storm, runoff=runoff).summary["catchment"]
        return basin["concentration_time_h"], basin["concentration_times_h"]

    adaptive_h, formulas_h = times_h(timing="adaptive")
    assert adaptive_h == pytest.approx(formulas_h["giandotti"])
    assert times_h(timing=2.5)[0] == pytest.approx(2.5)
    assert times_h(mean_strickler=40)[0] == pytest.approx(times_h()[0] * 2**-0.6)
    assert times_h(timing="wooding", mean_strickler=40)[0] == pytest.approx(formulas_h["wooding"] * 2**-0.6)
    smooth_channels_h = times_h(timing="wooding", channel_strickler=40)[0]
    assert formulas_h["wooding"] * 2**-0.6 < smooth_channels_h < formulas_h["wooding"] * 0.7


def test_daily_rain_on_a_quick_catchment_is_refused(tmp_path):
    (tmp_path / "daily.csv").write_text("date,rain\n2020-01-01,5\n2020-01-02,80\n2020-01-03,0\n")
    with pytest.raises(InputError, match="too coarse"):
        run_study(tmp_path, catchment=JACKSBORO, rainfall={"storm": {"file": "daily.csv", "unit": "mm"}})


def test_scenarios_share_the_storms_and_keep_the_scaling(tmp_path):
    scenarios = [{"name": "Wetter", "depth_factor": 1.2}, {"name": "Paved", "curve_number": 88}]
    options = {"runoff": {"mean_curve_number": 67.5, "wetness": "random", "baseflow_m3s": 5}, "scenarios": scenarios}
    results = run_study(tmp_path, catchment=JACKSBORO, rainfall=FEW, **options)
    base, wetter, paved = (results.table(f"{folder}floods") for folder in ("", "scenarios/1/", "scenarios/2/"))
    np.testing.assert_allclose(wetter.rain_mm, 1.2 * base.rain_mm, rtol=1e-8)
    assert (paved.volume_m3 >= base.volume_m3).all()
    assert results.summary["scenarios"][1]["mean_curve_number"] == pytest.approx(88 * 0.9)
    assert np.quantile(base.retention_factor, [0.1, 0.9]) == pytest.approx([0.427, 2.281], rel=0.01)
    flood, entry = results.design_hydrograph(100), results.summary["design"][2]
    assert (flood.flow_m3s.min(), flood.flow_m3s.max()) == pytest.approx((5, entry["peak_m3s"]))
    assert np.trapezoid(flood.flow_m3s, flood.time_h) * 3600 == pytest.approx(entry["volume_m3"])


def test_a_generator_that_misses_the_record_says_so(tmp_path):
    record = {"file": write_rain(tmp_path / "rain.csv", hourly_rain()), "unit": "mm"}
    for generator, warned in (("observed", False), ("paper", True)):
        rainfall = {"record": record, "generator": generator, "storms": 500}
        summary = run_study(tmp_path, catchment=JACKSBORO, rainfall=rainfall, uncertainty=NO_BOUNDS).summary
        assert says(summary["warnings"], "differ from the record") == warned


def test_an_idf_law_gives_the_rational_peak_and_its_critical_duration(tmp_path):
    (tmp_path / "steady.csv").write_text("time,rain\n0,0\n1,1\n")
    idf = {"a": [30, 45, 70], "n": 0.4, "return_periods": [2, 10, 100], "unit": "mm", "record_years": 40}
    rainfall = {"idf": idf, "patterns": "steady.csv", "areal_reduction": False, "durations_h": 3, "storms": 2000}
    results = run_study(
        tmp_path, catchment=JACKSBORO | {"curve_number": 100}, rainfall=rainfall, runoff={"timing": 2.5}
    )
    peak_m3s = results.table("frequency").set_index("return_period_y").peak_m3s[[10, 100]]
    np.testing.assert_allclose(peak_m3s, np.array([45, 70]) * 3**-0.6 * 72.3 / 3.6, rtol=0.01)
    assert results.summary["design"][0]["critical_duration_h"] == 3
    assert says(results.summary["warnings"], "2 to 100 years", "extrapolated")
    assert results.summary["uncertainty"]["shares"][0]["record"] > 0


@pytest.mark.parametrize("gauge", gauged.RAIN_RECORDS)
def test_a_record_and_its_idf_table_give_the_same_peaks(data, tmp_path, gauge):
    idf = gauged.idf_table(tmp_path / "idf.csv", gauged.RAIN_RECORDS[gauge])
    catchment = MAPPED | {"annual_rain_mm": 1000}  # or else the record would show its own, and the table none
    peaks = [
        run_study(tmp_path, catchment=catchment, rainfall=rain | {"storms": 5000}, uncertainty=NO_BOUNDS)
        .table("frequency")
        .peak_m3s[[0, 2]]
        for rain in ({"idf": idf}, {"record": gauged.RAIN_RECORDS[gauge]})
    ]
    np.testing.assert_allclose(*peaks, rtol=0.2)


@pytest.mark.parametrize(
    ("place", "interpolation"), [(gauged.croton, "thiessen"), (gauged.arno, "thiessen"), (gauged.arno, "idw")]
)
def test_rain_in_space_matches_the_loop_over_cells(data, tmp_path, place, interpolation):
    catchment, (event,) = place(tmp_path)
    storm = event["rain"] | {"interpolation": interpolation}
    tables = {
        "catchment": catchment,
        "rainfall": {"storm": storm},
        "runoff": {"timing": "giandotti", "time_step_min": 15},
    }
    flow_m3s = run_study(tmp_path, uncertainty=NO_BOUNDS, **tables).table("hydrograph").flow_m3s.to_numpy()
    study = load_study(write_study(tmp_path, **tables))
    basin = catchment_model(study, find_catchment(study.catchment, prepare_terrain(study.catchment)))
    field = read_storm(study.rainfall.storm, basin.catchment)
    repeats = round(field.clock.time_step_min / 15)
    cells = np.array([basin.catchment.cell_area_m2, basin.surface.curve_number, basin.timing.travel_time_h])
    rain_mm = field.depth_mm.repeat(repeats, axis=1) / repeats
    parts = [cell_loop_m3s(rain_mm[zone], 10, 15, *cells[:, [cell]]) for cell, zone in enumerate(field.zone)]
    assert misfit(flow_m3s, summed(parts)) < 1e-3


@pytest.mark.parametrize("north_first", [True, False])
def test_a_rain_grid_lands_on_the_right_cells(surface, tmp_path, north_first):
    lat, lon = np.arange(36.1, 36.5, 0.01)[:: -1 if north_first else 1], np.arange(275.5, 275.95, 0.01)
    rate = np.ones((3, 1, 1)) * ((lat[:, None] - 36) * 20 + (lon - 275) * 10) / 3600
    coordinates = {"time": pd.date_range("2020-06-01 01:00", periods=3, freq="h"), "lat": lat, "lon": lon}
    xr.DataArray(rate, coordinates, name="pr", attrs={"units": "kg m-2 s-1"}).to_netcdf(tmp_path / "rain.nc")
    catchment = surface.catchment
    field = read_storm(StormFile(file=tmp_path / "rain.nc"), catchment)
    x, y = catchment.grid.coordinates(catchment.row, catchment.column)
    np.testing.assert_allclose(field.depth_mm[field.zone, 0], (y - 36) * 20 + (x + 85) * 10, atol=0.151)
    assert field.clock.when(0) == "2020-06-01 00:00"


@pytest.mark.parametrize(("design", "tolerance"), [({}, 0.01), ({"shape": "cluster"}, 0.1)])
def test_a_reservoir_gets_the_outflows_of_routing_every_simulated_flood(surface, tmp_path, design, tolerance):
    (tmp_path / "dam.csv").write_text("stage,storage\n0,0\n60,60\n")
    dam = {"table": {"file": "dam.csv", "stage_unit": "m", "storage_unit": "hm3"}, "floods": 16_384}
    dam["outlets"] = [{"kind": "weir", "level": 0, "length": 20}]
    rainfall = FEW | {"areal_reduction": False}
    tables = {"rainfall": rainfall, "runoff": {"adjust": "none"}, "reservoir": dam, "design": design}
    results = run_study(tmp_path, catchment=MAPPED, uncertainty=NO_BOUNDS, **tables)
    floods = simulate_floods(RunoffModel.from_surface(surface), IMERA.generate(2000, 1))
    reservoir = Reservoir.from_table([0, 60], [0, 6e7], outlets=[Weir(0, 20)])
    direct = [route(reservoir, flood, 0).peak_outflow_m3s for flood in floods.hydrographs(np.arange(2000))]
    expected = np.quantile(direct, [0.9, 0.99], weights=floods.table.weight, method="inverted_cdf")
    np.testing.assert_allclose(results.table("frequency").outflow_m3s[[0, 2]], expected, rtol=tolerance)


def test_a_scenario_gives_the_flood_of_the_same_study_run_directly(tmp_path):
    (tmp_path / "storm.csv").write_text("time_h,rain\n1,20\n2,50\n3,30\n")
    storm, runoff = {"storm": {"file": "storm.csv", "unit": "mm"}}, {"timing": "nrcs", "time_step_min": 2}
    scenarios = [{"name": "Built up and wetter", "curve_number": 85, "depth_factor": 1.1}]
    both = run_study(
        tmp_path, catchment=JACKSBORO, rainfall=storm | {"depth_factor": 2}, runoff=runoff, scenarios=scenarios
    )
    direct = run_study(
        tmp_path, catchment=JACKSBORO | {"curve_number": 85}, rainfall=storm | {"depth_factor": 2.2}, runoff=runoff
    )
    assert both.summary["scenarios"][0]["hydrograph"]["peak_m3s"] == pytest.approx(
        direct.summary["hydrograph"]["peak_m3s"]
    )


@pytest.mark.parametrize(("land", "missing"), [("land_cover", "legend"), ("legend", "land_cover")])
def test_a_scenario_whose_land_gives_no_curve_numbers_is_refused_and_not_run_as_the_study(tmp_path, land, missing):
    tables = {"catchment": JACKSBORO | {"curve_number": None}, "runoff": {"mean_curve_number": 75}}
    with pytest.raises(InputError, match=f"Scenario 'Town': `{land}` gives no curve numbers without `{missing}`"):
        run_study(tmp_path, rainfall={"model": "imera"}, scenarios=[{"name": "Town", land: MAPPED[land]}], **tables)
