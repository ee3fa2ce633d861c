"""The calls of release c5b0029's manual, with the results that they return. Only named methods' numbers are held."""

import numpy as np
import pytest
from scipy import stats as scipy_stats

from hydrosuite import stats
from hydrosuite.catchment import build_surface, condition, delineate
from hydrosuite.floods import (
    FloodModel,
    ModelFloods,
    annual_floods,
    cluster_shapes,
    design_flood,
    fit_flood_model,
    simulate_floods,
    triangle,
)
from hydrosuite.io import read_dem, read_flow, read_rain
from hydrosuite.rainfall import IMERA, IdfTable, Storms, areal_reduction, fit_storm_model
from hydrosuite.reservoir import Reservoir, Weir, check_spillway, derived_outflow_m3s, route
from hydrosuite.runoff import Event, RunoffModel, calibrate

PUBLISHED = FloodModel(
    stats.Joint(stats.margins.GEV(60, 30, 0.2), stats.margins.Lognormal(15, 0.6), stats.copulas.Gumbel(3))
)


def test_from_a_dem_to_a_design_flood(stored):
    catchment = delineate(condition(read_dem(stored / "inputs/dem.tif")), (1125, -2525))
    runoff = RunoffModel.from_surface(build_surface(catchment, curve_number=75, strickler=20))
    generator = fit_storm_model(read_rain(stored / "inputs/rain.csv", "mm", absent_rows="dry"))
    storms = generator.generate(500, seed=1, reduction=lambda hours: areal_reduction(catchment.area_km2, hours))
    floods = simulate_floods(runoff, storms)
    model = fit_flood_model(floods)
    flood = design_flood(model, cluster_shapes(floods)[0].shape, 100)
    assert flood.hydrograph.to_frame().flow_m3s.max() == pytest.approx(flood.peak_m3s)
    assert model.frequency([10, 100]).peak_m3s.diff().iloc[1] > 0


def test_the_other_generators_give_storms():
    table = IdfTable(np.array([1.0, 6, 24]), np.array([2.0, 10, 100]), np.outer([1, 1.7, 2.6], [26, 39, 56]))
    for generator in (IMERA, table.model()):
        assert generator.generate(100).depth_mm.min() > 0


def test_a_calibration_recovers_the_flood_of_a_known_model():
    rain_mm = np.pad([10.0, 40, 20], (0, 15))
    storm = Storms.from_hyetograph(rain_mm, 60)
    truth = RunoffModel.lumped(area_km2=72, curve_number=85, concentration_time_h=4, time_step_min=60)
    flow_m3s = np.pad(truth.hydrographs_m3s(storm)[0], (0, 18))[:18]
    lumped = RunoffModel.lumped(area_km2=72, curve_number=75, concentration_time_h=4)
    fitted = calibrate([(lumped, Event.of(rain_mm, 60, np.arange(18.0), flow_m3s))], sets=500)
    assert len(fitted.sets) >= 500
    assert fitted.best is not None
    assert fitted.applied_to(lumped).hydrographs_m3s(storm).max() == pytest.approx(flow_m3s.max(), rel=0.2)


def test_the_statistics_of_a_record(stored):
    observed = annual_floods(read_flow(stored / "inputs/flow.csv", "m3/s", column="upper"), year_start_month=10)
    peak, volume = observed.table.peak_m3s, observed.table.volume_m3
    assert stats.margins.GEV.fit(peak).quantile(0.5) == pytest.approx(peak.median(), rel=0.15)
    for choice in (stats.choose_margin(peak, replicates=0), stats.choose_copula(peak, volume, replicates=0)):
        assert len(choice.table) > 1
        assert hasattr(choice.best, "cdf")


def test_published_parameters_keep_their_quantiles_and_most_likely_floods():
    assert PUBLISHED.frequency([100]).peak_m3s[0] == pytest.approx(scipy_stats.genextreme.ppf(0.99, -0.2, 60, 30))
    released = {
        "or": (303.80, 13.908e6),
        "and": (263.92, 12.351e6),
        "kendall": (273.22, 12.709e6),
        "peak": (286.40, 12.724e6),
    }
    for definition, point in released.items():
        assert PUBLISHED.design_point(100, definition) == pytest.approx(point, rel=2e-3)


def test_a_reservoir():
    dam = Reservoir.from_table([100, 130], [0, 3e7], outlets=[Weir(level_m=110, length_m=30)])
    routed = route(dam, triangle().hydrograph(300, 1.5e7, 60), initial_level_m=110)
    assert routed.peak_level_m == pytest.approx(112.956, abs=0.005)
    assert routed.peak_outflow_m3s == pytest.approx(1.7 * 30 * (routed.peak_level_m - 110) ** 1.5, rel=1e-3)
    check = check_spillway(dam, ModelFloods(PUBLISHED, [triangle()]), start=110, count=4096)
    probability, error = check.probability(113)
    assert probability == pytest.approx(0.00676, rel=0.1)
    assert 0 < error < probability
    assert len(check.quantile([100, 10_000])) == 2
    assert derived_outflow_m3s(PUBLISHED, storage_constant_h=3, return_periods_y=[100]) == pytest.approx(
        [229.29], rel=5e-3
    )
