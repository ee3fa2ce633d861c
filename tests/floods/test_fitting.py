import numpy as np
import pytest
from lmoments3 import distr
from scipy import stats

from hydrosuite.floods import Floods, annual_floods, fit_flood_model
from hydrosuite.floods.fitting import observed_margin
from hydrosuite.io import read_flow
from tests.builders import run_study, says

PEAK_M3S = stats.genextreme(-0.1, 120, 35).ppf((np.random.default_rng(1).permutation(28) + 0.5) / 28)
VOLUME_M3 = 5e4 * PEAK_M3S * np.random.default_rng(2).lognormal(0, 0.3, 28)
TRICKLE_M3S = np.linspace(0.05, 0.15, 12)
WITH_TRICKLES = Floods.from_pairs(np.append(TRICKLE_M3S, PEAK_M3S), np.append(5e4 * TRICKLE_M3S, VOLUME_M3))


def gev_quantiles(sample, exceedance):
    return distr.gev(**distr.gev.lmom_fit(sample)).isf(exceedance)


def test_trickle_years_count_in_the_rate_but_not_in_the_fit(noted):
    frequency = fit_flood_model(WITH_TRICKLES, replicates=0).frequency([10, 1000])
    exceedance = np.array([0.1, 0.001]) * 40 / 28
    np.testing.assert_allclose(frequency.peak_m3s, gev_quantiles(PEAK_M3S, exceedance), rtol=1e-4)
    np.testing.assert_allclose(frequency.volume_m3, gev_quantiles(VOLUME_M3, exceedance), rtol=1e-4)
    assert says(noted.warnings, "12 of the 40 floods", "count as floods of zero")


@pytest.mark.parametrize(
    ("statistics", "is_screened"),
    [({}, True), ({"low_outlier_ratio": 0, "peak_margin": "gev"}, False), ({"peak_margin": "gev"}, False)],
)
def test_annual_peaks_keep_their_trickles_only_if_the_study_says_so(tmp_path, statistics, is_screened):
    peak_m3s = WITH_TRICKLES.table.peak_m3s
    peak_m3s.rename("peak").to_csv(tmp_path / "peaks.csv", index=False)
    gauge = {"peaks": {"file": "peaks.csv", "unit": "m3/s"}}
    results = run_study(tmp_path, gauge=gauge, statistics=statistics | {"replicates": 0}, design={"definition": "and"})
    expected_m3s = gev_quantiles(PEAK_M3S, 0.01 * 40 / 28) if is_screened else gev_quantiles(peak_m3s, 0.01)
    assert results.table("frequency").peak_m3s[2] == pytest.approx(expected_m3s, rel=1e-4)
    assert says(results.summary["warnings"], "12 of the 40", "count as" if is_screened else "were fitted")
    assert says(results.summary["warnings"], "`definition", "no effect")


def test_ordinary_years_switch_the_lowest_aic_but_hardly_move_the_default(data):
    file = data / "usgs-indiana-daily/TippecanoeRiver_Discharge_03331500_19431001-20200315.txt.gz"
    table = annual_floods(read_flow(file, "cfs")).table
    changes = {}
    for choice in ("aic", "auto"):
        fits = (observed_margin(Floods(table[:years]), "peak_m3s", choice, replicates=0) for years in (51, 52, 53))
        changes[choice] = np.abs(np.diff(np.log([fit.best.quantile(0.999) for fit in fits])))
    assert changes["auto"].max() < 0.04
    assert changes["aic"].min() > 0.15


def test_a_bounded_fit_is_made_to_reach_the_largest_flood_without_a_jump(noted):
    ordinary_m3s = stats.genextreme(0.6, 100, 30).ppf((np.arange(39) + 0.5) / 39)
    largest_m3s = np.linspace(148, 184, 6)
    rare_m3s = []
    for largest in largest_m3s:
        peak_m3s = np.append(ordinary_m3s, largest)
        floods = Floods.from_pairs(peak_m3s, peak_m3s)
        rare_m3s.append(observed_margin(floods, "peak_m3s", "auto", replicates=0).best.quantile(1 - 0.01 / 40))
    assert gev_quantiles(peak_m3s, 1e-12) < largest
    assert (rare_m3s >= largest_m3s - 1e-6).all()
    assert (np.abs(np.diff(rare_m3s)) <= np.diff(largest_m3s) + 1e-6).all()
    assert says(noted.warnings, "shape was raised")


def test_a_poor_default_fit_names_a_better_family(noted):
    peak_m3s = stats.weibull_min(0.8, 0, 100).ppf((np.arange(150) + 0.5) / 150)
    observed_margin(Floods.from_pairs(peak_m3s, peak_m3s), "peak_m3s", "auto", replicates=40)
    assert says(noted.warnings, "gev margin fits the peaks poorly", '"weibull" fits better')


def test_negative_dependence_gets_the_gaussian_copula(noted):
    model = fit_flood_model(Floods.from_pairs(PEAK_M3S, 1e9 / VOLUME_M3), replicates=0)
    assert model.joint.copula.name == "gaussian"
    assert model.joint.copula.tau == pytest.approx(-stats.kendalltau(PEAK_M3S, VOLUME_M3).statistic, abs=0.1)
    assert says(noted.assumptions, "negatively dependent")
