"""The terms of the ungauged default. No test here depends on the values of the fitted constants."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.ungauged import samples
from hydrosuite import InputError
from hydrosuite.catchment import DescribedCatchment, build_surface
from hydrosuite.floods import simulate_floods
from hydrosuite.rainfall import Storms
from hydrosuite.rainfall.areal import areal_reduction
from hydrosuite.rainfall.durations import ResponseDurations
from hydrosuite.rainfall.idf import storm_durations_h
from hydrosuite.runoff import Adjustment, CatchmentModel, Descriptors, RunoffSettings, Scenario
from hydrosuite.runoff.ungauged import FADING_RAIN_MM, FITTED
from hydrosuite.uncertainty.gauges import index_floods_m3s
from tests.cell_loop import scs_runoff_mm

LAND = build_surface(DescribedCatchment(25, 8, 100), 80, 20)
STORM = Storms.from_hyetograph([10, 50, 30, 10], 60)
PLACE = {"annual_rain_mm": 1500, "baseflow_index": 0.4, "lake_index": 0.95, "urban_share": 0.1}
RANGES = {"annual_rain_mm": (400, 3500), "baseflow_index": (0.1, 0.9), "lake_index": (0.7, 1), "urban_share": (0, 0.9)}


def model_of(descriptors=None, land=LAND, **settings):
    return CatchmentModel.of(land, RunoffSettings(**settings), descriptors=Descriptors(**descriptors or {}))


def flood_of(model, storm=STORM):
    """The peak in m³/s and the runoff in mm, above any baseflow."""
    flood = simulate_floods(model, storm).table.iloc[0]
    return flood.peak_m3s, flood.volume_m3 / model.catchment.area_km2 / 1e3


def random_places(count=30):
    """Surfaces of 1 to 1,000 km², each with a random choice of descriptors."""
    random = np.random.default_rng(1)
    for _ in range(count):
        area_km2 = 10 ** random.uniform(0, 3)
        catchment = DescribedCatchment(area_km2, random.uniform(1.5, 3) * area_km2**0.5, random.uniform(30, 400))
        known = {name: random.uniform(*span) for name, span in RANGES.items() if random.random() < 0.7}
        yield build_surface(catchment, random.uniform(65, 92), 20), known


@pytest.mark.parametrize(("name", "neutral"), [("lake_index", 1), ("urban_share", 0)])
def test_no_lakes_and_no_towns_are_the_same_as_not_knowing(name, neutral):
    for land, known in random_places():
        assert model_of(known | {name: neutral}, land).adjustment == model_of(known | {name: None}, land).adjustment


def test_a_curve_number_alone_keeps_the_tables_losses():
    bare = model_of().adjustment
    assert (bare.retention_factor, bare.initial_abstraction_ratio, bare.baseflow_m3s) == (1, 0.2, 0)


def test_neutral_rain_and_neutral_permeability_give_the_same_losses():
    rained, drained = model_of({"annual_rain_mm": 900}), model_of({"baseflow_index": 0.5})
    assert rained.adjustment.retention_factor == pytest.approx(FITTED.retention_factor)
    assert rained.lag_h == pytest.approx(model_of().lag_h)
    assert flood_of(drained)[1] == pytest.approx(flood_of(rained)[1])


@pytest.mark.parametrize(
    ("name", "sign"), [("annual_rain_mm", 1), ("baseflow_index", -1), ("lake_index", 1), ("urban_share", 1)]
)
def test_each_term_moves_the_direct_flood_the_right_way(name, sign):
    random = np.random.default_rng(2)
    changes = []
    for land, known in random_places():
        values = np.sort(random.uniform(*RANGES[name], 2))
        low, high = (
            flood_of(model_of(known | {name: value}, land, time_step_min=5), STORM.scaled(2)) for value in values
        )
        changes.append(sign * np.subtract(high, low) / np.add(high, low).clip(1e-9))
    assert np.min(changes) > -1e-6  # of every peak and every volume
    assert np.median(changes, axis=0)[0] > 0.005


def test_a_desert_keeps_the_tables_and_the_adjustment_fades_in_with_no_jump():
    assert model_of({"annual_rain_mm": FADING_RAIN_MM[0]}).adjustment == Adjustment()
    for rain_mm in FADING_RAIN_MM:
        drier, wetter = (flood_of(model_of({"annual_rain_mm": rain_mm + step})) for step in (-0.1, 0.1))
        assert drier == pytest.approx(wetter, rel=0.01)


def test_paving_sheds_the_same_rain_in_any_climate():
    paved = build_surface(LAND.catchment, 98, 20)
    dry, wet = (flood_of(model_of({"annual_rain_mm": rain_mm}, paved))[1] for rain_mm in (500, 3000))
    assert dry == pytest.approx(wet)


def test_lakes_keep_the_volume_and_delay_the_centroid_by_their_storage():
    plain, damped = (model_of({"lake_index": index}, timing=3, time_step_min=2) for index in (1, 0.9))
    storage_h = -FITTED.lake_storage_lags * plain.lag_h * np.log(0.9)
    before, after = (simulate_floods(each, STORM).hydrographs(np.array([0]))[0] for each in (plain, damped))
    delay_h = np.average(after.time_h, weights=after.flow_m3s) - np.average(before.time_h, weights=before.flow_m3s)
    assert damped.lag_h - plain.lag_h == pytest.approx(storage_h)
    assert delay_h == pytest.approx(storage_h, rel=0.02)
    assert after.volume_m3 == pytest.approx(before.volume_m3, rel=2e-3)
    assert after.peak_m3s < before.peak_m3s


@pytest.mark.parametrize(("rain_mm", "runoff_mm"), [(450, 90), (800, 320), (1440, 886.15)])
def test_the_baseflow_is_a_share_of_the_rural_runoff_by_pikes_formula(rain_mm, runoff_mm):
    # The runoff is P − P / √(1 + (P / 600)²), and 1 mm a year from 25 km² is 25,000 m³.
    mean_flow_m3s = runoff_mm * 25_000 / (365.25 * 86_400)
    model = model_of({"annual_rain_mm": rain_mm, "baseflow_index": 0.6, "urban_share": 0.25})
    assert model.baseflow_m3s == pytest.approx(FITTED.flood_season_ratio * 0.6 * 0.75 * mean_flow_m3s, rel=1e-3)


@pytest.mark.parametrize("missing", ["annual_rain_mm", "baseflow_index"])
def test_a_baseflow_needs_both_the_rain_and_the_index(missing):
    assert model_of(PLACE | {missing: None}).baseflow_m3s == 0


def test_adjust_none_is_the_tables_whatever_is_known():
    model = model_of(PLACE, adjust="none")
    assert (flood_of(model)[1], model.lag_h, model.baseflow_m3s) == pytest.approx((50.54, 2, 0), rel=1e-3)


@pytest.mark.parametrize(("ratio", "runoff_mm"), [(0.2, 50.54), (0.1, 55.81)])
def test_a_named_ratio_keeps_the_tables_losses(ratio, runoff_mm):
    assert flood_of(model_of(PLACE, initial_abstraction_ratio=ratio))[1] == pytest.approx(runoff_mm, rel=1e-3)


def test_a_named_timing_is_kept_while_the_rain_still_changes_the_losses():
    model = model_of(PLACE | {"lake_index": None}, timing=3)
    assert (model.timing.concentration_time_h, model.reservoir_constant_h) == pytest.approx((3, 0))
    assert flood_of(model)[1] == pytest.approx(flood_of(model_of(PLACE))[1])


@pytest.mark.parametrize("named", [{"timing": 3}, {"timing": "giandotti"}, {"initial_abstraction_ratio": 0.2}])
def test_a_named_method_with_no_descriptors_is_unadjusted(named):
    assert model_of(**named).adjustment == Adjustment()


def test_the_reported_adjustment_is_the_one_that_makes_the_flood():
    model = model_of(PLACE)
    paved_mm = 25400 / 98 - 254
    retention_mm = paved_mm + model.adjustment.retention_factor * (63.5 - paved_mm)
    expected_mm = scs_runoff_mm(100, 25400 / (254 + retention_mm), model.adjustment.initial_abstraction_ratio)
    assert flood_of(model)[1] == pytest.approx(expected_mm, rel=1e-3)


def test_a_scenario_with_more_towns_is_the_model_of_that_place():
    rural = model_of(PLACE | {"annual_rain_mm": 600, "baseflow_index": 0.7})
    towns = replace(rural.descriptors, urban_share=0.6)
    built = rural.with_scenario(Scenario(descriptors=towns))
    assert flood_of(built) == flood_of(model_of(towns.known))
    assert np.greater(flood_of(built), flood_of(rural)).all()
    assert built.baseflow_m3s == pytest.approx(rural.baseflow_m3s * 0.4 / 0.9)
    assert rural.with_scenario(Scenario(wetness="wet")).descriptors == rural.descriptors


@pytest.mark.parametrize(
    ("name", "slip"), [("annual_rain_mm", 1.2), ("baseflow_index", 45), ("lake_index", 0), ("urban_share", 5)]
)
def test_a_descriptor_in_the_wrong_unit_is_refused(name, slip):
    with pytest.raises(InputError, match=name):
        Descriptors(**{name: slip})


def two_year_flood_m3s(station):
    """That of a row of the British sample, as an ungauged catchment."""
    catchment = DescribedCatchment(station.area_km2, station.longest_path_km, station.mean_height_m)
    model = model_of(station[list(PLACE)].dropna().to_dict(), build_surface(catchment, station.curve_number, 20))
    generator = station.idf.model(storm_durations_h(ResponseDurations.of(model.response_time_h).storm_span_h))
    storms = generator.generate(512, reduction=lambda hours: areal_reduction(station.area_km2, hours))
    return index_floods_m3s(model, storms)[0]


def test_british_two_year_floods_are_centred_and_within_the_stated_error(data):
    stations = samples.britain().iloc[::20]
    ratio = stations.apply(two_year_flood_m3s, axis=1) / stations.observed_2
    assert ratio.count() >= 30
    assert 0.75 < ratio.median() < 1.3
    assert np.exp(np.sqrt(np.mean(np.log(ratio) ** 2))) < 1.75
