import numpy as np
import pytest

from hydrosuite import InputError
from hydrosuite.catchment import build_surface
from hydrosuite.floods import simulate_floods
from hydrosuite.network import SubBasin
from hydrosuite.rainfall import Storms
from hydrosuite.runoff import CatchmentModel, CurveNumberLoss, ParameterSets, RunoffSettings, Scenario
from tests.builders import catchment_at, raster, rimmed, valley
from tests.cell_loop import scs_runoff_mm
from tests.refusals import assert_refused, each_bad_value


@pytest.fixture(scope="module")
def cells():
    return catchment_at(raster(rimmed(5 * valley(30, 21)), cell=200.0), 29, 11)


@pytest.fixture(scope="module")
def land(cells):
    return build_surface(cells, 70, 20)


def model_of(surface, **settings):
    return CatchmentModel.of(surface, RunoffSettings(**settings))


def tabled_model_of(surface, **settings):
    return model_of(surface, adjust="none", **settings)


def flows(model, rain_mm=(20, 50, 10), step_min=60):
    variant = ParameterSets(retention_factor=model.retention_factor(1))
    return SubBasin(model.runoff(without_wetness=True)).event_flows(list(rain_mm), step_min, variant)


def runoff_mm(model):
    """That of 80 mm of rain."""
    return flows(model).volume_m3[0] / model.catchment.area_km2 / 1e3


def converted(curve_number):
    """For a ratio of 0.05, by Woodward's S = 1.33 S^1.15 in inches."""
    return 1000 / (10 + 1.33 * (1000 / curve_number - 10) ** 1.15)


WET_70 = 70 / (0.427 + 0.00573 * 70)  # Hawkins's conversions
DRY_70 = 70 / (2.281 - 0.01281 * 70)


@pytest.mark.parametrize(
    ("settings", "curve_number"),
    [
        ({}, 70),
        ({"mean_curve_number": 85}, 85),
        ({"wetness": "wet"}, WET_70),
        ({"wetness": "dry"}, DRY_70),
        ({"initial_abstraction_ratio": 0.1}, 70),
        ({"initial_abstraction_ratio": 0.05, "convert_curve_numbers": False}, 70),
        ({"initial_abstraction_ratio": 0.05}, converted(70)),
        ({"initial_abstraction_ratio": 0.05, "wetness": "wet"}, converted(WET_70)),
    ],
)
def test_the_settings_give_the_scs_runoff_of_their_curve_number(land, settings, curve_number):
    expected_mm = scs_runoff_mm(80, curve_number, settings.get("initial_abstraction_ratio", 0.2))
    assert runoff_mm(tabled_model_of(land, **settings)) == pytest.approx(expected_mm, rel=1e-3)


def test_each_cell_runs_off_by_its_own_curve_number(cells):
    curve_number = np.where(cells.row < 10, 55, 95)
    expected_mm = np.average(scs_runoff_mm(80, curve_number), weights=cells.cell_area_m2)
    model = tabled_model_of(build_surface(cells, curve_number.tolist(), 20))
    assert runoff_mm(model) == pytest.approx(expected_mm, rel=1e-6)


def test_the_lag_is_that_from_the_centroid_of_the_rain_to_that_of_the_flow(land):
    model = model_of(land, mean_curve_number=100, timing=3, storage_h=1.5)
    flow = flows(model, [10])
    assert np.average(flow.time_h, weights=flow.flow_m3s[0]) - 0.5 == pytest.approx(model.lag_h, rel=0.01)
    assert model.response_time_h == pytest.approx(4.5, rel=1e-12)


def test_twice_as_smooth_a_surface_is_quicker_by_the_kinematic_waves_power(land):
    assert model_of(land, timing=3, mean_strickler=40).response_time_h == pytest.approx(3 * 2**-0.6, rel=1e-12)


def test_random_wetness_lies_between_wet_and_dry_in_four_storms_of_five(land):
    factor = model_of(land, wetness="random").retention_factor(2000, seed=3)
    np.testing.assert_allclose(np.quantile(factor, [0.1, 0.5, 0.9]), [0.427, 1, 2.281], rtol=0.01)


def test_a_scenario_changes_what_it_names_and_nothing_else(cells, land):
    model = tabled_model_of(land, wetness="wet", time_step_min=3)
    assert runoff_mm(model.with_scenario(Scenario())) == pytest.approx(scs_runoff_mm(80, WET_70), 1e-6)
    assert runoff_mm(model.with_scenario(Scenario(wetness="dry"))) == pytest.approx(scs_runoff_mm(80, DRY_70), 1e-6)
    town = model.with_scenario(Scenario(build_surface(cells, 90, 20), "average"))
    assert runoff_mm(town) == pytest.approx(scs_runoff_mm(80, 90), rel=1e-6)
    assert town.time_step_min == 3


def test_a_scenario_keeps_a_calibrations_factor_and_says_so(cells, land, noted):
    town = tabled_model_of(land, mean_curve_number=77).with_scenario(Scenario(build_surface(cells, 80, 20)))
    assert runoff_mm(town) == pytest.approx(scs_runoff_mm(80, 88), rel=1e-6)
    assert "scenario-curve-numbers-scaled" in noted.warning_codes


def test_a_loss_method_of_ones_own_outlasts_a_scenario(cells, land):
    model = CatchmentModel.of(land, make_loss=lambda model: CurveNumberLoss(model.surface.curve_number + 5, 0))
    town = model.with_scenario(Scenario(build_surface(cells, 80, 20)))
    assert runoff_mm(town) == pytest.approx(scs_runoff_mm(80, 85, 0), rel=1e-6)


def test_a_scenario_on_another_catchment_is_refused(land):
    other = catchment_at(raster(rimmed(5 * valley(20, 21)), cell=200.0), 19, 11)
    with pytest.raises(InputError, match="`surface` is that of another catchment"):
        model_of(land).with_scenario(Scenario(build_surface(other, 80, 20)))


@each_bad_value(
    initial_abstraction_ratio=["low", np.nan, -0.1, 2],
    mean_curve_number=[np.nan, -70, 700, [70, 80]],
    convert_curve_numbers=["no"],
    channels=[1],
    timing=["quick", 0],
    mean_strickler=[np.nan, 0, 0.03],
    wetness=["damp", 2],
    storage_h=[np.nan, -1],
    time_step_min=[np.nan, 0],
    adjust=["some", False],
)
def test_bad_settings_are_refused(land, argument, value):
    assert_refused(lambda **settings: model_of(land, **settings).runoff(), argument, value)


@each_bad_value(surface=[80], wetness=["damp"], time_step_min=[np.nan, -1, 0])
def test_a_bad_scenario_is_refused(land, argument, value):
    assert_refused(lambda **fields: model_of(land).with_scenario(Scenario(**fields)), argument, value)


def test_wetness_is_applied_by_the_simulation_and_cannot_be_left_out_or_doubled_unawares(land):
    wet = tabled_model_of(land).with_scenario(Scenario(wetness="wet"))
    storm = Storms.from_hyetograph([20, 50, 10], 60)
    volume_m3 = simulate_floods(wet, storm).table.volume_m3[0]
    assert volume_m3 / wet.catchment.area_km2 / 1e3 == pytest.approx(scs_runoff_mm(80, WET_70), rel=1e-6)
    with pytest.raises(InputError, match='leave out `wetness="wet"`'):
        wet.runoff()
    assert_refused(simulate_floods, "retention_factor", 0.427, model=wet, storms=storm)


def test_the_settings_of_curve_numbers_do_not_reach_another_loss_method(land, cells, noted):
    class NoLoss:
        def excess_function(self, cells, time_step_min):
            return lambda rain_mm, retention_factor: rain_mm

    settings = RunoffSettings(wetness="dry", initial_abstraction_ratio=0.05)
    model = CatchmentModel.of(land, settings, make_loss=lambda model: NoLoss())
    assert model.retention_factor(1) == 2.281
    model.with_scenario(Scenario(build_surface(cells, 90, 20)))
    assert noted.warning_codes == ["curve-numbers-beside-other-losses"]


def test_a_model_needs_a_surface():
    assert_refused(CatchmentModel.of, "surface", 70)


@each_bad_value(time_step_min=[np.nan, -1, 0], zone=[[0, 1], "west"], max_classes=[0, np.nan], scenario=["wet"])
def test_a_bad_question_to_a_model_is_refused(land, argument, value):
    model = model_of(land)
    assert_refused(model.with_scenario if argument == "scenario" else model.runoff, argument, value)


@each_bad_value(count=[np.nan, -1])
def test_bad_draws_of_wetness_are_refused(land, argument, value):
    assert_refused(model_of(land, wetness="random").retention_factor, argument, value, count=10)
