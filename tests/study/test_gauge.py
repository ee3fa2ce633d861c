import numpy as np
import pandas as pd
import pytest
from lmoments3 import distr
from scipy import signal, stats

from benchmarks import gauged
from hydrosuite import InputError
from hydrosuite.io import read_flow
from tests.builders import flood_record, run_study, says
from tests.papers import PANARO

QUICK = {"replicates": 50}
PUBLISHED = {
    "peak": {"family": "gumbel", "location": 1000, "scale": 300, "unit": "cfs"},
    "volume": {"family": "lognormal", "log_mean": 6, "log_sd": 0.4, "unit": "acre-ft"},
    "copula": {"family": "Hüsler-Reiss", "tau": 0.6},
}


def gev_quantiles(annual_maxima, periods):
    return distr.gev(**distr.gev.lmom_fit(annual_maxima)).ppf(1 - 1 / np.array(periods))


def assert_designs_carry_their_floods(results):
    for flood in results.summary["design"]:
        table = results.design_hydrograph(flood["return_period_y"])
        carried = table.flow_m3s.max(), np.trapezoid(table.flow_m3s, table.time_h) * 3600
        assert carried == pytest.approx((flood["peak_m3s"], flood["volume_m3"]), rel=1e-6)


@pytest.mark.parametrize("sampling", ["annual", "threshold"])
@pytest.mark.parametrize(
    "record",
    [
        {"file": "usgs-indiana-daily/WildcatCreek_Discharge_03335000_19540601-20200315.txt.gz"},
        {"file": "usgs-indiana-daily/TippecanoeRiver_Discharge_03331500_19431001-20200315.txt.gz", "unit": "cfs"},
        {"file": "plynlimon-severn/converted/severn_hourly.csv.gz", "unit": "mm/h", "area_km2": 8.7},
    ],
    ids=["wildcat", "tippecanoe", "plynlimon"],
)
def test_real_records_run_to_design_hydrographs(data, tmp_path, record, sampling):
    record = record | {"file": data / record["file"]}
    results = run_study(tmp_path, gauge={"record": record, "sampling": sampling}, statistics=QUICK)
    flow = read_flow(**record)
    annual = pd.Series(flow.flow_m3s, flow.times(np.arange(flow.flow_m3s.size))).resample("YS").max()[1:-1]
    assert results.table("frequency").peak_m3s[0] == pytest.approx(gev_quantiles(annual, 10), rel=0.08)
    assert_designs_carry_their_floods(results)


def test_a_table_of_pairs_runs_with_fixed_choices(data, tmp_path):
    pairs = {"file": data / "graeler2013-triples/converted/triples.csv", "peak_unit": "m3/s", "volume_unit": "m3"}
    statistics = QUICK | {"peak_margin": "weibull", "copula": "gumbel", "copula_method": "tau"}
    results = run_study(tmp_path, gauge={"pairs": pairs}, statistics=statistics, design={"definition": "kendall"})
    assert results.summary["floods"]["copula"] == {"family": "gumbel", "theta": pytest.approx(1 / 0.152, rel=3e-3)}
    assert results.table("statistics/peak").query("chosen").family.item() == "weibull"
    assert_designs_carry_their_floods(results)


@pytest.mark.parametrize(
    "design",
    [
        {"shape": "triangle"},
        {"shape": "linear", "k_h": 2},
        {"shape": "nash", "nash_n": 3, "k_h": 1},
        {"shape": "reduction", "theta_h": 5},
    ],
    ids=lambda design: design["shape"],
)
def test_published_parameters_in_us_units_take_every_shape(tmp_path, design):
    results = run_study(tmp_path, gauge=PUBLISHED, design=design | {"definition": "peak", "return_periods": 100})
    assert results.summary["design"][0]["peak_m3s"] == pytest.approx(stats.gumbel_r.ppf(0.99, 1000, 300) * 0.3048**3)
    assert_designs_carry_their_floods(results)


def test_a_cascade_is_fitted_to_an_event(tmp_path):
    time_h = np.arange(1, 60)
    flow = 3 + 100 * (stats.gamma.cdf(time_h, 3, scale=2) - stats.gamma.cdf(time_h - 1, 3, scale=2))
    pd.DataFrame({"time_h": [0, *time_h], "flow": [3, *flow]}).to_csv(tmp_path / "flow.csv", index=False)
    (tmp_path / "rain.csv").write_text("time_h,rain\n1,40\n2,0\n")
    event = {"rain": {"file": "rain.csv", "unit": "mm"}, "flow": {"file": "flow.csv", "unit": "m3/s", "area_km2": 20}}
    shape = run_study(tmp_path, gauge=PUBLISHED, design={"shape": "nash", "event": event}).summary["shape"]
    assert (shape["n"], shape["k_h"]) == pytest.approx((3, 2), rel=0.01)


def test_annual_peaks_alone_give_a_frequency_curve(data, tmp_path):
    gauge = {"peaks": data / "agency-samples/usgs_peaks_01594440.rdb"}
    results = run_study(tmp_path, gauge=gauge, statistics=QUICK | {"peak_margin": "gev"}, design={"theta_h": 20})
    peak_m3s = results.table("floods").peak_m3s
    assert (peak_m3s.size, peak_m3s.sum() / 0.3048**3) == (20, pytest.approx(144320))
    np.testing.assert_allclose(
        results.table("frequency").peak_m3s, gev_quantiles(peak_m3s, [10, 50, 100, 500]), rtol=1e-4
    )
    assert_designs_carry_their_floods(results)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"gauge": PUBLISHED | {"copula": None}}, "needs `copula` too"),
        ({"gauge": PUBLISHED | {"threshold_m3s": 5}}, "`threshold_m3s` would have no effect"),
        ({"gauge": PUBLISHED | {"peak": PUBLISHED["peak"] | {"shape": 1}}}, "takes the keys location, scale"),
        ({"gauge": PUBLISHED, "design": {"definition": "structure"}}, r"needs a \[reservoir\]"),
        ({"gauge": PUBLISHED, "design": {"shape": "cluster"}}, "no hydrographs"),
        ({"gauge": PUBLISHED, "rainfall": {"model": "imera"}}, "two sources"),
        ({"confluence": {"a": PUBLISHED, "b": PUBLISHED}}, "`copula` of the two peaks"),
    ],
)
def test_keys_that_do_not_fit_together_are_refused(tmp_path, tables, message):
    with pytest.raises(InputError, match=message):
        run_study(tmp_path, **tables)


def test_danube_and_inn_give_the_peaks_of_their_summed_records(data, tmp_path):
    tables, annual = gauged.danube_and_inn()
    results = run_study(tmp_path, statistics=QUICK, design={"return_periods": [10, 50]}, **tables)
    np.testing.assert_allclose(results.table("frequency").peak_m3s, gev_quantiles(annual, [10, 50]), rtol=0.1)
    assert len(results.table("confluence/lag_tests")) == 8
    assert not says(results.summary["warnings"], "set aside")


def test_the_stage_frequency_curve_of_rmc_rfa(data, tmp_path):
    tables, median = gauged.rmc_rfa()
    results = run_study(tmp_path, design={"return_periods": (1 / median.AEP[::6]).tolist()}, **tables)
    np.testing.assert_allclose(results.table("frequency").level_m / 0.3048, median.Median[::6], atol=1)


def test_three_ways_to_the_routed_frequency_agree_on_a_made_up_river(tmp_path):
    floods = PANARO.joint
    peak_m3s = floods.x.quantile((np.random.default_rng(1).permutation(60) + 0.5) / 60)
    record = flood_record({f"{1950 + year}-05-01": peak for year, peak in enumerate(peak_m3s)}, 60, 360, "1950-01-01")
    flow = pd.DataFrame({"time": record.times(np.arange(record.flow_m3s.size)), "flow": record.flow_m3s})
    flow.to_csv(tmp_path / "flow.csv", index=False)
    (tmp_path / "dam.csv").write_text("stage,storage,outflow\n0,0,0\n100,270,10000\n")
    table = {"file": "dam.csv", "stage_unit": "m", "storage_unit": "hm3", "flow_unit": "m3/s"}
    gauge = {"record": {"file": "flow.csv", "unit": "m3/s"}}
    statistics = QUICK | {"peak_margin": "aic", "volume_margin": "aic"}
    results = run_study(tmp_path, gauge=gauge, reservoir={"table": table}, statistics=statistics)
    curve = results.table("reservoir/frequency").set_index("return_period_y").loc[10]
    continuous = results.table("reservoir/continuous").sort_values("return_period_y")
    observed_m3s = np.interp(10, continuous.return_period_y, continuous.outflow_m3s)
    assert curve.outflow_m3s == pytest.approx(observed_m3s, rel=0.03)
    assert [curve.outflow_derived_m3s, curve.outflow_synthetic_m3s] == pytest.approx([observed_m3s] * 2, rel=0.1)
    assert says(results.summary["warnings"], "initial_level")


@pytest.mark.parametrize("wet_share", [1, 0.1], ids=["independent", "ephemeral"])
def test_rivers_that_seldom_flood_together_get_the_floods_of_their_sum(tmp_path, wet_share):
    random, days = np.random.default_rng(12), pd.date_range("1980-01-01", "2019-12-31", name="date")
    pulses = random.lognormal(4.5, 0.5, (2, days.size)) * (random.random((2, days.size)) < [[0.01], [0.01 * wet_share]])
    a, b = signal.lfilter([0.5, 1, 0.6, 0.2], 1, pulses) + np.array([[3], [3 * (wet_share == 1)]])
    pd.DataFrame({"a": a, "b": b, "sum": a + b}, days).to_csv(tmp_path / "flow.csv")
    rivers = {name: {"record": {"file": "flow.csv", "column": name, "unit": "m3/s"}} for name in ("a", "b", "sum")}
    direct = run_study(tmp_path, gauge=rivers.pop("sum"), statistics=QUICK).table("frequency")
    results = run_study(tmp_path, confluence=rivers, statistics=QUICK)
    assert says(results.summary["warnings"], "set aside")
    np.testing.assert_allclose(results.table("frequency"), direct, rtol=1e-6)
    assert [file for file in results.summary["files"] if "confluence" in file] == ["confluence/observed.csv"]
    assert "confluence" not in results.summary


@pytest.mark.parametrize("rate", [0.4, 1.5])
def test_a_pool_under_rare_floods_has_possible_levels_and_bounds(tmp_path, rate):
    (tmp_path / "dam.csv").write_text("stage,storage\n100,0\n130,400\n")
    gauge = {
        "peak": {"family": "gumbel", "location": 200, "scale": 60, "unit": "m3/s"},
        "volume": {"family": "gumbel", "location": 40, "scale": 12, "unit": "hm3"},
        "copula": {"family": "gumbel", "theta": 3},
    }
    dam = {"table": {"file": "dam.csv", "stage_unit": "m", "storage_unit": "hm3"}, "floods": 2048}
    dam["outlets"] = [{"kind": "weir", "level": 112, "length": 40}]
    gauge |= {"events_per_year": rate, "record_years": 40}
    table = run_study(tmp_path, gauge=gauge, reservoir=dam, design={"return_periods": [1.2, 4, 100]}).table("frequency")
    assert (table.peak_m3s[0], table.level_m[0]) == (0, 112)
    assert (table.outflow_upper_m3s < table.peak_upper_m3s)[1:].all()
    assert (table.peak_upper_m3s < 2 * table.peak_m3s)[1:].all()
