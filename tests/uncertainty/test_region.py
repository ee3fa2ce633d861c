"""Weighting gauges and correcting a model by them. Closed forms use a prior and a correlogram of the tests' own."""

from dataclasses import replace

import numpy as np
import pyproj
import pytest
from scipy import stats

from hydrosuite import InputError
from hydrosuite.catchment import DescribedCatchment, build_surface
from hydrosuite.floods import simulate_floods
from hydrosuite.rainfall import IdfTable
from hydrosuite.reservoir import Reservoir, Weir, route
from hydrosuite.runoff import CatchmentModel, Descriptors
from hydrosuite.uncertainty import Gauge, RegionalEstimate, kriging
from hydrosuite.uncertainty.gauges import Footprint, compared, index_floods_m3s, separation
from hydrosuite.uncertainty.kriging import Correlogram, krige
from hydrosuite.uncertainty.model_errors import Measured
from hydrosuite.uncertainty.region import remaining_errors

PRIOR = Measured(0, 0, 0, level=0.5, growth=0.25)
CORRELOGRAM = Correlogram(
    regional_share=0.25, local_share=0.45, local_range_km=30, size_range=4, permeability_range=0.2
)
# Two errors of equal spread that differ by `PRIOR.growth` have this correlation.
CARRIED = 1 - 0.25**2 / (2 * 0.5**2)
TO_FLOODS = np.array([[1, 0], [CARRIED, 1]])  # from the two independent parts of the error
PART_SD = 0.5 * np.sqrt([1, 1 - CARRIED**2])
SIMULATED_M3S = np.array([10.0, 30.0])
MODEL = CatchmentModel.of(
    build_surface(DescribedCatchment(50, 12, 150, (10, 45)), 78, 20),
    descriptors=Descriptors(annual_rain_mm=1000, baseflow_index=0.4),
)


def disc(distance_km, area_km2=50, bearing=90):
    """A described catchment at some distance from the site."""
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(10, 45, bearing, 1000 * distance_km)
    return Footprint(area_km2, (lon, lat))


def gauge(footprint, level=0.0, growth=0.0, years=40, name="Ash"):
    """One whose floods differ from the model's by these logarithms."""
    return Gauge(name, footprint, years, 0.2, SIMULATED_M3S * np.exp([level, level + growth]), SIMULATED_M3S)


def kriged(gauges, site=None):
    return krige(site or disc(0), gauges, PRIOR, CORRELOGRAM)


def correlation(distance_km, shared, area_ratio):
    """That of `CORRELOGRAM`, written apart from the package's formula so that it can check it."""
    nearness = 0.25 * np.exp(-distance_km / kriging._REGIONAL_RANGE_KM) + 0.45 * np.exp(-distance_km / 30)
    return nearness / np.maximum(area_ratio, 1 / area_ratio) ** (1 / 4) + 0.3 * shared


def scattered(random, count):
    return [disc(*random.uniform([5, 10, 0], [80, 400, 360])) for _ in range(count)]


@pytest.mark.parametrize(
    ("radii_km", "distance_km", "common_km2"),
    [
        ((2, 2), 0, 4 * np.pi),
        ((2, 2), 2, 4 * (2 * np.pi / 3 - np.sqrt(3) / 2)),  # the vesica piscis
        ((1, np.sqrt(2)), 1, np.pi - 1),  # the smaller disc, less the lune of Hippocrates
        ((1, 5), 3, np.pi),
        ((1, 5), 0, np.pi),
        ((2, 3), 5.01, 0),
    ],
)
def test_discs_share_the_area_of_their_lens(radii_km, distance_km, common_km2):
    area_km2 = np.pi * np.square(radii_km)
    apart_km, shared = separation([disc(0, area_km2[0]), disc(distance_km, area_km2[1])])
    share = common_km2 / (area_km2.sum() - common_km2)
    np.testing.assert_allclose(apart_km, [[0, distance_km], [distance_km, 0]], atol=1e-6)
    np.testing.assert_allclose(shared, [[1, share], [share, 1]], atol=1e-6)


@pytest.mark.parametrize(("distance_km", "area_km2", "shared"), [(20, 50, 0), (1, 200, 0.25)])
def test_one_gauge_has_the_weight_of_a_regression(distance_km, area_km2, shared):
    only = gauge(disc(distance_km, area_km2), level=0.4, growth=-0.1)
    prior_variance = PART_SD**2
    rho = correlation(distance_km, shared, area_km2 / 50)
    weight = rho * prior_variance / (prior_variance + only.sampling_variances)
    found = kriged([only])
    np.testing.assert_allclose(found.weight, weight[0], rtol=1e-6)
    np.testing.assert_allclose(
        found.log_error, TO_FLOODS @ (weight * np.linalg.solve(TO_FLOODS, [0.4, 0.3])), rtol=1e-6
    )
    np.testing.assert_allclose(found.variance, TO_FLOODS**2 @ (prior_variance * (1 - rho * weight)), rtol=1e-6)


def test_the_leave_one_out_errors_are_those_of_really_leaving_each_out():
    random = np.random.default_rng(1)
    gauges = [gauge(each, *random.normal(0, [0.2, 0.1]), random.integers(15, 60)) for each in scattered(random, 12)]
    together = kriged(gauges)
    for index, own in enumerate(gauges):
        others = kriged(gauges[:index] + gauges[index + 1 :], own.footprint)
        np.testing.assert_allclose(together.residual[index], own.log_errors.cumsum() - others.log_error, atol=1e-9)
        np.testing.assert_allclose(together.residual_variance[index], others.variance, atol=1e-9)


@pytest.mark.parametrize(
    ("better", "worse"),
    [
        (gauge(disc(15)), gauge(disc(40, bearing=270))),
        (gauge(disc(15), years=80), gauge(disc(15, bearing=270), years=10)),
        (gauge(disc(6, 400)), gauge(disc(6, 50 / 8, bearing=270))),
    ],
    ids=["nearer", "longer", "nested"],
)
def test_a_better_gauge_weighs_more(better, worse):
    more, less = RegionalEstimate.at(MODEL, [better, worse]).gauges.weight
    assert 1 > more > 1.01 * less > 0


def test_a_gauge_on_like_ground_weighs_more():
    like, unlike = (replace(disc(15, bearing=way), baseflow_index=index) for way, index in ((90, 0.4), (270, 0.8)))
    more, less = RegionalEstimate.at(MODEL, [gauge(like), gauge(unlike)]).gauges.weight
    assert more > 2 * less > 0


def test_the_bounds_hold_nine_sites_in_ten_in_regions_with_the_stated_covariance():
    random = np.random.default_rng(1)
    scores = []
    for _ in range(40):
        site, *footprints = everywhere = [disc(0), *scattered(random, 15)]
        area_km2 = np.array([each.area_km2 for each in everywhere])
        root = np.linalg.cholesky(correlation(*separation(everywhere), area_km2 / area_km2[:, None]))
        sampling_sd = np.sqrt(gauge(site).sampling_variances)
        for _ in range(10):
            truth = np.diff(root @ random.normal(0, PART_SD, (16, 2)) @ TO_FLOODS.T, prepend=0)  # level and growth
            measured = random.normal(truth[1:], sampling_sd)
            found = kriged([gauge(each, *errors) for each, errors in zip(footprints, measured, strict=True)])
            left = remaining_errors(found)
            scores.append((truth[0].cumsum() - found.log_error) / [left.common_log_sd, left.rare_log_sd])
    is_above, is_below = (sign * np.array(scores) > stats.norm.ppf(0.95) for sign in (1, -1))
    np.testing.assert_allclose(np.mean(~is_above & ~is_below, axis=0), 0.9, atol=0.05)
    np.testing.assert_allclose([is_above.mean(axis=0), is_below.mean(axis=0)], 0.05, atol=0.03)


def test_gauges_that_disagree_widen_the_bounds():
    footprints = scattered(np.random.default_rng(1), 20)
    calm, wild = (
        remaining_errors(kriged([gauge(each, size * (-1) ** index) for index, each in enumerate(footprints)]))
        for size in (0.05, 0.7)
    )
    assert wild.common_log_sd > 1.5 * calm.common_log_sd


def test_an_outlying_gauge_is_named_and_counts_for_little(noted):
    agreeing = [gauge(disc(12, bearing=bearing)) for bearing in range(0, 360, 45)]
    plain = RegionalEstimate.at(MODEL, [*agreeing, gauge(disc(9, bearing=20))])
    spoilt = RegionalEstimate.at(MODEL, [*agreeing, gauge(disc(9, bearing=20), level=4, name="Odd")])
    assert np.log(spoilt.factors[0]) < 0.25 * 4 * plain.gauges.weight.iloc[-1]
    assert noted.warning_codes == ["gauges-outlying"]
    assert "Odd" in noted.warnings[0]


def test_a_gauge_on_another_continent_does_nothing_and_is_a_warning(noted):
    np.testing.assert_allclose(RegionalEstimate.at(MODEL, [gauge(disc(6000), 1)]).factors, 1, atol=0.01)
    assert noted.warning_codes == ["gauges-far"]


@pytest.fixture(scope="module")
def storms():
    return IdfTable.from_power_law([30, 70], 0.3, [2, 100]).model([1, 3, 6, 12, 24]).generate(1024)


def test_a_gauge_has_the_median_and_the_hundred_year_flood_of_its_distribution(storms):
    truth = stats.genextreme(-0.1, 50, 15)
    found = Gauge.of("Ash", MODEL, storms, truth.ppf((np.arange(2000) + 0.5) / 2000))
    np.testing.assert_allclose(found.observed_m3s, truth.ppf([0.5, 0.99]), rtol=0.01)


def test_a_gauges_sampling_errors_are_those_of_repeated_records():
    truth = stats.genextreme(-0.1, 50, 17)  # with an L-CV of 0.21
    records = truth.rvs((150, 40), random_state=1)
    gauges = [compared("Ash", disc(0), record, truth.ppf([0.5, 0.99])) for record in records]
    stated_sd = np.sqrt(np.mean([each.sampling_variances for each in gauges], axis=0))
    np.testing.assert_allclose(stated_sd, np.std([each.log_errors for each in gauges], axis=0), rtol=0.25)


@pytest.mark.parametrize(
    ("peak_m3s", "words"),
    [
        (np.linspace(30, 90, 9), "short"),
        (np.linspace(59, 61, 30), "hardly vary"),
        ([0] * 27 + [40, 60, 80], "zero"),
        (np.linspace(30e3, 90e3, 30), "unit"),
        (np.linspace(0.03, 0.09, 30), "unit"),
    ],
)
def test_a_record_that_cannot_test_the_model_is_refused(storms, peak_m3s, words):
    with pytest.raises(InputError, match=words):
        Gauge.of("Ash", MODEL, storms, peak_m3s)


def corrected(storms, factors, distance_km=20, **options):
    """The model after a correction by these factors, as if they came from a gauge so far away."""
    estimate = replace(RegionalEstimate.at(MODEL, [gauge(disc(distance_km))]), factors=np.array(factors, float))
    return replace(MODEL, correction=estimate.correction(MODEL, storms, **options))


@pytest.mark.parametrize("factors", [(1, 1), (0.5, 0.5), (1.6, 1.2), (0.7, 0.9)])
def test_the_correction_reaches_both_factors_of_a_gauge_at_the_site(storms, factors, noted):
    found = index_floods_m3s(corrected(storms, factors, distance_km=0), storms) / index_floods_m3s(MODEL, storms)
    np.testing.assert_allclose(found, factors, rtol=0.05)
    assert "correction-incomplete" not in noted.warning_codes


@pytest.mark.parametrize("factors", [(2, 2), (0.5, 0.5), (1.5, 1.3)])
def test_the_correction_reaches_the_mean_of_borrowed_factors_and_comes_near_each(storms, factors):
    found = index_floods_m3s(corrected(storms, factors), storms) / index_floods_m3s(MODEL, storms)
    assert stats.gmean(found) == pytest.approx(stats.gmean(factors), rel=0.03)
    np.testing.assert_allclose(found, factors, rtol=0.1)


@pytest.mark.parametrize("baseflow_m3s", [0, 10])
def test_a_known_baseflow_is_part_of_the_corrected_peaks(storms, baseflow_m3s):
    found_m3s = index_floods_m3s(corrected(storms, (1.5, 1.5), 0, baseflow_m3s=baseflow_m3s), storms, baseflow_m3s)
    np.testing.assert_allclose(found_m3s, 1.5 * index_floods_m3s(MODEL, storms), rtol=0.05)


def test_a_flat_curve_is_not_met_by_an_impossible_volume_and_the_miss_widens_the_bounds(storms, noted):
    estimate = replace(RegionalEstimate.at(MODEL, [gauge(disc(20))]), factors=np.array([1.6, 1 / 1.6]))
    model = replace(MODEL, correction=estimate.correction(MODEL, storms))
    large = storms.take(np.argsort(storms.depth_mm)[-200::50])
    assert (simulate_floods(model, large).table.volume_m3 < 1.5 * simulate_floods(MODEL, large).table.volume_m3).all()
    assert model.lag_h <= 1.5001 * MODEL.lag_h
    assert "correction-incomplete" in noted.warning_codes
    misses = np.log(index_floods_m3s(model, storms) / index_floods_m3s(MODEL, storms) / estimate.factors)
    errors = estimate.errors_after(model, storms)
    assert errors.rare_log_sd**2 == pytest.approx(estimate.errors.rare_log_sd**2 + misses[1] ** 2)
    assert errors.volume_log_sd > 0


def test_floods_beyond_what_the_rain_can_give_are_a_warning(storms, noted):
    corrected(storms, (1, 100), distance_km=0)
    assert "correction-incomplete" in noted.warning_codes


def test_volumes_and_a_reservoirs_level_follow_the_correction_and_never_exceed_the_rain(storms):
    reservoir = Reservoir.from_table([0, 60], [0, 6e7], outlets=[Weir(0, 20)])
    large = storms.take(np.argsort(storms.depth_mm)[-200::50])
    volumes_m3, levels_m = [], []
    for model in (corrected(storms, (0.6, 0.6)), MODEL, corrected(storms, (1.8, 1.8))):
        floods = simulate_floods(model, large)
        volumes_m3.append(floods.table.volume_m3)
        levels_m.append([route(reservoir, each, 0).peak_level_m for each in floods.hydrographs(np.arange(4))])
    assert (np.diff(np.log(volumes_m3), axis=0) > 0.01).all()
    assert (np.diff(np.log(levels_m), axis=0) > 0.03).all()
    assert (volumes_m3[-1] < large.depth_mm * 50e3).all()
