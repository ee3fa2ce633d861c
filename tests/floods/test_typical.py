from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hydrosuite import InputError
from hydrosuite.floods import (
    FloodModel,
    Floods,
    design_flood,
    fit_flood_model,
    gamma_shape,
    nearest_floods,
    triangle,
    typical_shape,
)
from hydrosuite.floods.shapes import Shape
from hydrosuite.stats import Joint, copulas, margins
from tests.builders import says
from tests.papers import IMERA_FLOODS

LATE = Shape.of(np.array([0.0, 4, 5]), np.array([0.0, 1, 0]))
TIMES = np.linspace(-1, 2, 31)


def floods_shaped(peak_m3s, width_h, shapes, simulated):
    volume_m3 = peak_m3s * width_h * 3600
    table = pd.DataFrame({"peak_m3s": peak_m3s, "volume_m3": volume_m3, "weight": 1 / peak_m3s.size})
    return Floods(table, None, lambda rows: [shapes[n].hydrograph(peak_m3s[n], volume_m3[n]) for n in rows], simulated)


def test_the_typical_volume_of_lognormal_floods_is_their_regression():
    model = FloodModel(Joint(margins.Lognormal(4, 0.5), margins.Lognormal(14, 0.8), copulas.Gaussian(0.6)))
    score = stats.norm.ppf(0.99)
    assert model.typical_point(100, "peak") == pytest.approx(
        np.exp([4 + 0.5 * score, 14 + 0.8 * 0.6 * score]), rel=2e-3
    )


@pytest.mark.parametrize("definition", ["or", "and", "kendall"])
def test_a_joint_typical_flood_has_its_return_period_and_is_equally_rare_in_both(definition):
    flood = IMERA_FLOODS.typical_point(100, definition)
    u, v = IMERA_FLOODS.joint.probabilities(*flood)
    assert 1 - u == pytest.approx(1 - v, rel=1e-3)
    assert IMERA_FLOODS.return_period_y(*flood, definition) == pytest.approx(100, rel=1e-5)


def test_the_papers_point_stays_available():
    flood = design_flood(IMERA_FLOODS, triangle(), 100, point="most-likely")
    assert (flood.peak_m3s, flood.volume_m3 / 1e6) == pytest.approx((4481.1, 163.60), rel=5e-5)
    with pytest.raises(InputError, match="most-likely"):
        design_flood(IMERA_FLOODS, triangle(), 100, point="likely")


def test_where_the_density_is_greatest_near_zero_the_default_flood_still_has_a_real_volume(noted):
    model = FloodModel(Joint(margins.Gumbel(10, 5), margins.Gamma(0.3, 1e6), copulas.Gumbel(1.3)))
    assert model.design_point(25, "peak")[1] < 10
    assert says(noted.warnings, "most likely 25-year flood", "Do not design")
    u, v = model.joint.copula.sample(2_000_000, 1)
    flood = design_flood(model, triangle(), 25, "peak")
    assert flood.volume_m3 == pytest.approx(model.joint.y.quantile(np.median(v[np.abs(u - 0.96) < 0.005])), rel=0.06)


def test_simulated_floods_give_their_own_median_volume_whatever_the_copula():
    random = np.random.default_rng(1)
    peak_m3s = random.lognormal(3, 1, 20_000)
    width_h = 30 / np.sqrt(peak_m3s) * random.lognormal(0, 0.3, peak_m3s.size)
    model = fit_flood_model(floods_shaped(peak_m3s, width_h, None, simulated=True), copula="frank")
    for period_y in (2, 20):
        peak, volume = model.typical_point(period_y, "peak")
        assert volume == pytest.approx(30 * np.sqrt(peak) * 3600, rel=0.03)


def test_the_shape_is_that_of_floods_of_the_same_size_and_sharpness():
    # Small floods, large sharp ones and large broad ones each have a shape of their own.
    kinds = [(10, 5, LATE), (100, 5, triangle()), (100, 40, gamma_shape(2))]
    peak_m3s, width_h, shapes = (np.repeat(np.array(column), 12) for column in zip(*kinds, strict=True))
    floods = floods_shaped(peak_m3s * np.random.default_rng(1).uniform(0.8, 1.2, 36), width_h, shapes, simulated=False)
    for number, (peak, hours, shape) in enumerate(kinds):
        np.testing.assert_allclose(
            typical_shape(floods, peak, peak * hours * 3600).at(TIMES), shape.at(TIMES), atol=0.03
        )
        assert (nearest_floods(floods, peak, peak * hours * 3600, 12) // 12 == number).all()


def test_simulated_floods_that_peak_late_lend_no_shape_unless_all_do(noted):
    peak_m3s = np.linspace(90, 110, 200)
    mixed = floods_shaped(peak_m3s, 5, [LATE, LATE, triangle()] * 67, simulated=True)
    np.testing.assert_allclose(typical_shape(mixed, 100, 1.8e6).at(TIMES), triangle().at(TIMES), atol=0.03)
    assert not noted.warnings
    late = floods_shaped(peak_m3s, 5, [LATE] * 200, simulated=True)
    np.testing.assert_allclose(typical_shape(late, 100, 1.8e6).at(TIMES), LATE.at(TIMES), atol=0.03)
    assert says(noted.warnings, "before its peak")
    with pytest.raises(InputError, match="no hydrographs"):
        typical_shape(replace(late, hydrographs=None), 100, 1.8e6)
