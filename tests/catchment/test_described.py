"""A catchment without a DEM, against closed forms and against the mapped catchment that has the same numbers."""

import numpy as np
import pytest

from hydrosuite import InputError
from hydrosuite.catchment import DescribedCatchment, Timing, build_surface
from hydrosuite.catchment.described import implausible_shape
from hydrosuite.floods import simulate_floods
from hydrosuite.rainfall import IdfTable, Storms
from hydrosuite.runoff import CatchmentModel, RunoffSettings
from hydrosuite.uncertainty.gauges import index_floods_m3s

BROOK = DescribedCatchment(area_km2=25, longest_path_km=8, mean_height_m=100)
LAND = build_surface(BROOK, 80, 20)
GIANDOTTI_H = 4.0  # (4 × 5 + 1.5 × 8) / (0.8 × 10)


@pytest.mark.parametrize("rule", ["giandotti", "adaptive"])
def test_the_concentration_time_is_giandottis(rule):
    assert Timing.of(LAND, rule).concentration_time_h == pytest.approx(GIANDOTTI_H)


@pytest.mark.parametrize("strickler", [20, 40])
def test_the_kinematic_lag_is_half_of_giandottis_time_and_follows_mannings_law(strickler):
    model = CatchmentModel.of(build_surface(BROOK, 80, strickler), RunoffSettings(adjust="none"))
    assert model.lag_h == pytest.approx(GIANDOTTI_H / 2 * (20 / strickler) ** 0.6)


@pytest.mark.parametrize("timing", ["kinematic", "adaptive", "giandotti", 1.5])
def test_the_volume_is_that_of_the_curve_number(timing):
    model = CatchmentModel.of(LAND, RunoffSettings(timing=timing, adjust="none"))
    floods = simulate_floods(model, Storms.from_hyetograph([10, 50, 30, 10], 60))
    (hydrograph,) = floods.hydrographs(np.array([0]))
    runoff_mm = np.array([floods.table.volume_m3[0], hydrograph.volume_m3]) / 25e3
    np.testing.assert_allclose(runoff_mm, 50.54, rtol=2e-3)  # (100 − 12.7)² / (100 + 50.8)


def test_long_steady_rain_on_paving_gives_the_rational_peak():
    paved = CatchmentModel.of(build_surface(DescribedCatchment(25), 100, 20), RunoffSettings(timing=2))
    floods = simulate_floods(paved, Storms.from_hyetograph([18] * 6, 60))
    assert floods.table.peak_m3s[0] == pytest.approx(18 * 25 / 3.6, rel=1e-3)


# Giandotti's rule has no recession to smooth the peak, which so depends more on the DEM's own pattern of times.
@pytest.mark.parametrize(("timing", "tolerance"), [("kinematic", 0.1), ("giandotti", 0.25)])
def test_the_floods_are_near_those_of_a_dem_with_the_same_numbers(surface, timing, tolerance):
    mapped = surface.catchment
    described = DescribedCatchment(mapped.area_km2, mapped.longest_path_km, mapped.mean_height_m)
    storms = IdfTable.from_power_law([30, 70], 0.3, [2, 100]).model([1, 3, 6, 12, 24]).generate(512)
    described_m3s, mapped_m3s = (
        index_floods_m3s(CatchmentModel.of(build_surface(each, 75, 20), RunoffSettings(timing=timing)), storms)
        for each in (described, mapped)
    )
    np.testing.assert_allclose(described_m3s, mapped_m3s, rtol=tolerance)


@pytest.mark.parametrize("rule", ["wooding", "kirpich", "nrcs"])
def test_a_rule_that_needs_cells_is_refused(rule):
    with pytest.raises(InputError, match=f"{rule}.*needs a DEM"):
        Timing.of(LAND, rule)


@pytest.mark.parametrize("rule", ["kinematic", "adaptive", "giandotti"])
def test_an_area_alone_has_no_timing(rule):
    with pytest.raises(InputError, match=r"no timing.*`longest_path_km`"):
        Timing.of(build_surface(DescribedCatchment(25), 80, 20), rule)


@pytest.mark.parametrize(
    ("numbers", "words"),
    [
        ((0,), "area_km2"),
        ((np.nan,), "area_km2"),
        ((25, 8), "both, or neither"),
        ((25, -8, 100), "longest_path_km"),
        ((25, 8, 0), "mean_height_m"),
        ((25, 8, 100, (45, 100)), "lon_lat"),
    ],
)
def test_impossible_numbers_are_refused(numbers, words):
    with pytest.raises(InputError, match=words):
        DescribedCatchment(*numbers)


@pytest.mark.parametrize(
    ("numbers", "words"), [((2500, 8, 100), "area"), ((25, 8000, 100), "area"), ((0.1, 0.6, 900), "too steep")]
)
def test_hectares_metres_or_an_altitude_in_place_of_a_height_are_noticed(numbers, words):
    assert words in implausible_shape(DescribedCatchment(*numbers))


@pytest.mark.parametrize("area_km2", [0.1, 10, 1000, 100_000])
def test_a_catchment_that_follows_hacks_law_is_plausible(area_km2):
    path_km = 1.609 * 1.4 * (area_km2 / 2.59) ** 0.6
    assert implausible_shape(DescribedCatchment(area_km2, path_km, 50)) is None
