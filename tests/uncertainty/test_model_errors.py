"""Bounds from a model's measured errors, against lognormal quantiles."""

import numpy as np
import pytest
from scipy.stats import norm

from hydrosuite import InputError, stats
from hydrosuite.catchment import DescribedCatchment, build_surface
from hydrosuite.floods import FloodModel, fit_flood_model, simulate_floods
from hydrosuite.rainfall import IdfTable
from hydrosuite.runoff import CatchmentModel, Descriptors, RunoffSettings
from hydrosuite.uncertainty import FloodBounds, ModelErrors, storm_replicates
from hydrosuite.uncertainty.model_errors import MEASURED
from tests.cell_loop import scs_runoff_mm

FLOODS = FloodModel(
    stats.Joint(stats.margins.Gumbel(100, 30), stats.margins.Lognormal(15, 0.5), stats.copulas.Gumbel(2))
)
LAND = build_surface(DescribedCatchment(25, 8, 100), 80, 20)
TABLES = CatchmentModel.of(LAND, RunoffSettings(adjust="none"))
IDF = IdfTable.from_power_law([60, 140], 0.3, [2, 100])


def bounds_of(errors, confidence=0.9):
    return FloodBounds(FLOODS, errors.replicates(FLOODS), confidence)


def ratios(bounds, column, periods_y):
    """The lower and the upper limits over the estimates."""
    estimates = bounds.model.frequency(periods_y)[column].to_numpy()
    return np.array(getattr(bounds, column)(periods_y)) / estimates


@pytest.mark.parametrize("confidence", [0.68, 0.9])
@pytest.mark.parametrize("log_sd", [(0.3, 0.5), (0.4, 0.4), (0.4, 0.35)])
def test_the_bounds_are_lognormal_quantiles(log_sd, confidence):
    bounds = bounds_of(ModelErrors(0, *log_sd), confidence)
    expected = np.exp(np.outer(norm.interval(confidence), log_sd))
    for column in ("peak_m3s", "volume_m3"):
        np.testing.assert_allclose(ratios(bounds, column, [2, 100]), expected, rtol=0.015)


def test_the_bounds_are_centred_and_widen_with_rarity():
    lower, upper = ratios(bounds_of(ModelErrors(0, 0.3, 0.4)), "peak_m3s", [2, 10, 25, 100, 1000])
    np.testing.assert_allclose(lower * upper, 1, rtol=0.015)
    assert (np.diff(upper) > 0).all()


def test_no_error_gives_no_width():
    np.testing.assert_allclose(ratios(bounds_of(ModelErrors(0, 0, 0)), "peak_m3s", [2, 100]), 1, rtol=1e-6)


def test_the_baseflow_has_the_error_of_the_common_flood():
    limits_m3s = bounds_of(ModelErrors(0, 0.3, 0.5)).baseflow_m3s(8)
    np.testing.assert_allclose(limits_m3s, 8 * np.exp(0.3 * np.array(norm.interval(0.9))))


@pytest.fixture(scope="module")
def bounds_from_storms():
    """A function from some errors to the bounds on the floods of one-hour storms, whose table is taken as exact."""
    generator = IDF.model([1])
    storms = generator.generate(1024)
    floods = simulate_floods(TABLES, storms)
    fitted = fit_flood_model(floods, replicates=0)
    return lambda errors: FloodBounds(
        fitted, storm_replicates(TABLES, generator, storms, floods, errors, reduction=None)
    )


def test_routed_storms_get_the_same_lognormal_bounds(bounds_from_storms):
    expected = np.exp(np.outer(norm.interval(0.9), [0.3, 0.5]))
    found = ratios(bounds_from_storms(ModelErrors(0, 0.3, 0.5)), "peak_m3s", [2, 100])
    np.testing.assert_allclose(found, expected, rtol=0.02)


def test_the_error_of_the_retention_goes_through_the_curve_number_equation(bounds_from_storms):
    retention_mm = 63.5 * np.exp(-0.4 * np.array(norm.interval(0.9)))[:, None]
    rain_mm = np.array([60, 140])
    expected = scs_runoff_mm(rain_mm, 25400 / (254 + retention_mm)) / scs_runoff_mm(rain_mm, 80)
    found = ratios(bounds_from_storms(ModelErrors(0.4, 0, 0)), "volume_m3", [2, 100])
    np.testing.assert_allclose(np.log(found), np.log(expected), rtol=0.2)  # a dozen sets stand for the distribution


def test_a_catchment_model_is_bounded_by_its_measured_errors_by_default(bounds_from_storms):
    default, named = (bounds_from_storms(errors).peak_m3s(100) for errors in (None, ModelErrors.of(TABLES)))
    assert default == named


@pytest.mark.parametrize(
    ("known", "settings", "case"),
    [
        ({"annual_rain_mm": 1500, "baseflow_index": 0.4}, {}, "rain and permeability"),
        ({"annual_rain_mm": 1500, "baseflow_index": 0.4}, {"adjust": "none"}, "tables"),
        ({"annual_rain_mm": 1500, "baseflow_index": 0.4}, {"initial_abstraction_ratio": 0.2}, "tables"),
        ({"annual_rain_mm": 1500, "baseflow_index": 0.4}, {"timing": 3}, "rain"),
        ({"annual_rain_mm": 1500}, {}, "rain"),
        ({"annual_rain_mm": 150}, {}, "tables"),
        ({"lake_index": 0.9, "urban_share": 0.2}, {}, "curve number"),
    ],
)
def test_the_errors_are_those_measured_with_what_the_model_can_use(known, settings, case):
    model = CatchmentModel.of(LAND, RunoffSettings(**settings), descriptors=Descriptors(**known))
    measured = MEASURED[case]
    assert ModelErrors.of(model) == ModelErrors(measured.retention, measured.common_flow, measured.rare_flow)


def test_a_negative_error_is_refused():
    with pytest.raises(InputError, match="rare_log_sd"):
        ModelErrors(0.4, 0.3, -0.1)
