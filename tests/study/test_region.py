"""Studies and batches with [region]. Each record is made from the model's own floods, whatever its constants."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from shutil import copytree

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hydrosuite import InputError, notes, open_results
from hydrosuite.io.keys import MapFile
from hydrosuite.study.batch import workers
from hydrosuite.study.batch.runner import OutletJob, run_batch
from hydrosuite.study.inputs.sites import Site
from hydrosuite.study.loading import load_study
from hydrosuite.study.run_options import RunOptions
from hydrosuite.study.sources.catchment import CatchmentSource
from hydrosuite.study.stages.gauges import GaugeRun
from hydrosuite.study.stages.storms import reference_storms
from hydrosuite.uncertainty.gauges import index_floods_m3s
from tests.builders import JACKSBORO, run_study, says, write_study

BROOK = {"area_km2": 25, "longest_path_km": 8, "mean_height_m": 100, "curve_number": 78}
BROOK |= {"annual_rain_mm": 1000, "baseflow_index": 0.4}
SITE = BROOK | {"lon": 10, "lat": 45}
IDF = pd.DataFrame(
    {"2": [31, 53, 77], "10": [46, 77, 112], "100": [66, 112, 163]}, pd.Index([1, 6, 24], name="duration_h")
)
RAINFALL = {"idf": {"file": "idf.csv", "unit": "mm"}, "durations_h": [1, 3, 6, 12, 24], "storms": 1024}
QUICK = {"design": {"return_periods": [2, 100]}, "statistics": {"replicates": 0}}
REGION = {"gauges": "gauges.csv", "peaks": {"file": "peaks.csv", "unit": "m3/s"}}
# Four catchments like the site's, each about 8 km from it.
NEIGHBOURS = [
    SITE | {"name": "Ash", "lon": 10.1},
    SITE | {"name": "Birch", "lon": 9.9},
    SITE | {"name": "Cedar", "lat": 45.07},
    SITE | {"name": "Elm", "lat": 44.93},
]
EXTRA = SITE | {"lon": 10.05, "lat": 45.04}


def record(index_m3s, years=40):
    """Evenly spread annual peaks of the lognormal distribution with this median and 100-year flood."""
    common_m3s, rare_m3s = index_m3s
    scores = stats.norm.ppf((np.random.default_rng(1).permutation(years) + 0.5) / years)
    return common_m3s * (rare_m3s / common_m3s) ** (scores / stats.norm.ppf(0.99))


def write_region(home, rows, peaks):
    """The rain, the gauges, and their {name: peaks}."""
    IDF.to_csv(home / "idf.csv")
    pd.DataFrame(rows).to_csv(home / "gauges.csv", index=False)
    years = [(name, 2020 - age, peak) for name, values in peaks.items() for age, peak in enumerate(values)]
    pd.DataFrame(years, columns=["name", "year", "peak"]).to_csv(home / "peaks.csv", index=False, float_format="%.4f")


def source_of(home, **tables):
    """A study as far as its settled model."""
    study = load_study(write_study(home, **{"catchment": SITE, "rainfall": RAINFALL} | tables))
    return CatchmentSource.of(study, RunOptions(brief=True))


def floods_m3s(source):
    """Its 2- and 100-year peaks."""
    site = Site(source.study, source.model.catchment, source.climate)
    return index_floods_m3s(source.model, reference_storms(site, source.model))


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """The site's results with no gauges."""
    home = tmp_path_factory.mktemp("plain")
    IDF.to_csv(home / "idf.csv")
    return run_study(home, catchment=SITE, rainfall=RAINFALL, **QUICK)


@pytest.fixture(scope="module")
def plain_m3s(plain):
    return plain.table("frequency").peak_m3s.to_numpy()


@pytest.fixture(scope="module")
def doubled(plain_m3s):
    """The neighbours' records, at twice the model's floods."""
    return {row["name"]: record(2 * plain_m3s) for row in NEIGHBOURS}


@pytest.fixture(scope="module")
def home(tmp_path_factory, doubled):
    home = tmp_path_factory.mktemp("region")
    write_region(home, NEIGHBOURS, doubled)
    return home


@pytest.fixture(scope="module")
def raised(home):
    return run_study(home, catchment=SITE, rainfall=RAINFALL, region=REGION, **QUICK)


def test_gauges_with_twice_the_models_floods_raise_the_site(raised, plain):
    region = raised.typed_summary.region
    before, after = plain.table("frequency"), raised.table("frequency")
    assert region.error_factor_T2 == pytest.approx(2, rel=0.05)
    assert 1 < region.leave_one_out_error_factor_T2 < 0.9 * region.error_factor_T2
    assert 1.3 < region.factor_T2 < 2
    np.testing.assert_allclose(after.peak_m3s / before.peak_m3s, [region.factor_T2, region.factor_T100], rtol=0.07)
    assert (after.volume_m3 > 1.02 * before.volume_m3).all()
    assert "not-calibrated" not in raised.summary["warning_codes"]


def test_the_gauges_give_centred_bounds_that_are_narrower(raised, plain):
    before, after = plain.table("frequency"), raised.table("frequency")
    np.testing.assert_allclose(np.sqrt(after.peak_lower_m3s * after.peak_upper_m3s), after.peak_m3s, rtol=0.02)
    assert (after.peak_upper_m3s / after.peak_lower_m3s < before.peak_upper_m3s / before.peak_lower_m3s).all()


def test_a_long_record_at_the_site_is_reproduced(tmp_path, plain_m3s):
    common_m3s, rare_m3s = plain_m3s * [1.5, 1.25]
    scale_m3s = (rare_m3s - common_m3s) / np.ptp(stats.gumbel_r.ppf([0.5, 0.99]))
    scores = stats.gumbel_r.ppf((np.random.default_rng(1).permutation(200) + 0.5) / 200) - stats.gumbel_r.median()
    write_region(tmp_path, [SITE | {"name": "Own"}], {"Own": (common_m3s + scale_m3s * scores).clip(0.1)})
    results = run_study(tmp_path, catchment=SITE, rainfall=RAINFALL, region=REGION, **QUICK)
    np.testing.assert_allclose(results.table("frequency").peak_m3s, [common_m3s, rare_m3s], rtol=0.08)
    assert results.summary["region"]["at_site"] == ["Own"]


def test_each_unusable_gauge_is_left_out_by_name_and_changes_nothing(tmp_path, raised, doubled, plain_m3s, noted):
    peaks = record(plain_m3s)
    faulty = {
        "Short": ({}, peaks[:6], "short"),
        "Dammed": ({"regulated": "yes"}, peaks, "marked as regulated"),
        "Steady": ({}, np.linspace(19.5, 20.5, 40), "hardly vary"),
        "Lake": ({"lake_index": 0.6}, peaks, "regulated by lakes"),
        "Hectares": ({"area_km2": 2500}, peaks, "area"),
        "Peakless": ({}, [], "no peaks"),
        "Twice": ({}, peaks, "more than once"),
    }
    rows = [EXTRA | {"name": name} | keys for name, (keys, _, _) in faulty.items()]
    write_region(tmp_path, [*NEIGHBOURS, *rows, rows[-1]], doubled | {name: each[1] for name, each in faulty.items()})
    region = source_of(tmp_path, region=REGION).details.region.summary
    reasons = {each.name: each.reason for each in region.left_out}
    assert reasons.keys() == faulty.keys()
    for name, (_, _, words) in faulty.items():
        assert words in reasons[name]
        assert says(noted.warnings, name, "left out", words)
    assert (region.gauges, region.factor_T2) == (4, pytest.approx(raised.summary["region"]["factor_T2"]))


@pytest.mark.parametrize("per_m3s", [35.315, 1000], ids=["cfs", "l/s"])
def test_one_gauge_in_the_wrong_unit_does_not_spoil_the_site(tmp_path, plain_m3s, per_m3s):
    rows = [*NEIGHBOURS, EXTRA | {"name": "Slip"}]
    peaks = {row["name"]: record(1.1 * plain_m3s) for row in rows}
    write_region(tmp_path, rows, peaks)
    right_m3s = floods_m3s(source_of(tmp_path, region=REGION))
    write_region(tmp_path, rows, peaks | {"Slip": per_m3s * peaks["Slip"]})
    with notes.collect() as noted:
        np.testing.assert_allclose(floods_m3s(source_of(tmp_path, region=REGION)), right_m3s, rtol=0.05)
    assert says(noted.warnings, "Slip", "unit")


def test_with_no_usable_gauge_the_floods_and_their_bounds_are_uncorrected(tmp_path, plain, doubled):
    write_region(tmp_path, NEIGHBOURS, {name: peaks[:5] for name, peaks in doubled.items()})
    results = run_study(tmp_path, catchment=SITE, rainfall=RAINFALL, region=REGION, **QUICK)
    pd.testing.assert_frame_equal(results.table("frequency"), plain.table("frequency"))
    assert {"no-usable-gauge", "not-calibrated"} <= set(results.summary["warning_codes"])


def test_more_rain_and_wet_ground_act_on_top_of_the_correction(home):
    today = source_of(home, region=REGION)
    more_rain = source_of(home, region=REGION, rainfall=RAINFALL | {"depth_factor": 1.3})
    wet = source_of(home, region=REGION, runoff={"wetness": "wet"})
    assert today.model.correction == more_rain.model.correction == wet.model.correction
    direct_m3s = [floods_m3s(each) - today.model.baseflow_m3s for each in (today, more_rain, wet)]
    assert (direct_m3s[1] > 1.3 * direct_m3s[0]).all()  # as the share that runs off rises with the rain
    assert (direct_m3s[2] > direct_m3s[0]).all()


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"catchment": BROOK}, "`lon` and `lat`"),
        ({"uncertainty": {"time_factor": [0.5, 2]}}, r"\[region\] sets the bounds"),
        ({"rainfall": {"storm": {"file": "idf.csv", "unit": "mm"}}}, "one `storm` has none"),
    ],
)
def test_a_study_that_gauges_cannot_correct_is_refused(home, tables, words):
    with pytest.raises(InputError, match=words):
        source_of(home, region=REGION, **tables)


def test_gauges_on_a_dem_share_the_land_that_drains_through_both(tmp_path, surface):
    whole = surface.catchment
    drained_km2 = whole.drained_area_m2.astype(float) / 1e6
    stem = whole.longest_path
    beside = np.setdiff1d(np.flatnonzero(np.isin(whole.receiver, stem)), stem)
    site = stem[np.abs(drained_km2[stem] - 35).argmin()]
    lower = beside[whole.path_length_m[beside] < whole.path_length_m[site]]
    cells = {
        "Below": 0,
        "Above": stem[np.abs(drained_km2[stem] - 15).argmin()],
        "Beside": lower[drained_km2[lower].argmax()],
    }

    def row(name, cell, area_factor=1):
        lon, lat = map(float, whole.grid.coordinates(whole.row[cell], whole.column[cell]))
        return {"name": name, "lon": lon, "lat": lat, "area_km2": area_factor * drained_km2[cell]}

    rows = [row(name, cell) for name, cell in cells.items()] + [row("Miles", 0, 1 / 2.59), row("Off", 0) | {"lon": -80}]
    IDF.to_csv(tmp_path / "idf.csv")
    point = row("Site", site)
    catchment = JACKSBORO | {"outlet": [point["lon"], point["lat"]], "expected_area_km2": point["area_km2"]}
    doubled_m3s = 2 * floods_m3s(source_of(tmp_path, catchment=catchment))
    peaks = {each["name"]: record(doubled_m3s * (each["area_km2"] / point["area_km2"]) ** 0.8) for each in rows}
    write_region(tmp_path, rows, peaks)
    results = run_study(tmp_path, catchment=catchment, rainfall=RAINFALL, region=REGION, **QUICK)
    table = results.table("region/gauges").set_index("name").loc[list(cells)]
    below_km2, above_km2, _ = areas_km2 = drained_km2[list(cells.values())]
    np.testing.assert_allclose(table.area_km2, areas_km2, rtol=0.01)
    shares = [point["area_km2"] / below_km2, above_km2 / point["area_km2"], 0]
    np.testing.assert_allclose(table.shared_share, shares, atol=0.01)
    assert table.weight.idxmin() == "Beside"
    assert 1.3 < results.summary["region"]["factor_T2"] < 2.2
    reasons = {each.name: each.reason for each in results.typed_summary.region.left_out}
    assert reasons.keys() == {"Miles", "Off"}
    assert "drains to its point" in reasons["Miles"]
    assert "outside the DEM" in reasons["Off"]


OUTLETS = [
    SITE | {"name": "Site", "idf": "idf.csv"},
    SITE | {"name": "Bad", "idf": "idf.csv", "curve_number": 780},
    SITE | {"name": "Hill", "idf": "hill.csv", "lon": 10.2, "area_km2": 14, "annual_rain_mm": 1400},
]


def batch_in(home):
    return run_batch(home / "study.toml", MapFile(file=home / "outlets.csv"), worker_count=1)


@pytest.fixture(scope="module")
def batch(tmp_path_factory, doubled):
    """A study with no catchment and no rain of its own."""
    home = tmp_path_factory.mktemp("batch")
    write_region(home, [row | {"idf": "idf.csv"} for row in NEIGHBOURS], doubled)
    (1.2 * IDF).round().to_csv(home / "hill.csv")
    pd.DataFrame(OUTLETS).to_csv(home / "outlets.csv", index=False)
    write_study(home, rainfall=RAINFALL | {"idf": {"unit": "mm"}}, region=REGION, report=False, **QUICK)
    return batch_in(home)


def test_a_batch_records_a_bad_row_and_goes_on(batch):
    table = batch.table("outlets")
    assert table.status.tolist() == ["ok", "failed", "ok"]
    assert "curve_number" in table.error[1]


def test_each_row_has_the_numbers_of_its_own_run(batch, raised, tmp_path):
    home = copytree(batch.folder.parent, tmp_path / "alone")
    catchment = OUTLETS[2] | {"name": None, "idf": None}
    rainfall = RAINFALL | {"idf": {"file": "hill.csv", "unit": "mm"}}
    hill = run_study(home, catchment=catchment, rainfall=rainfall, region=REGION, **QUICK)
    for row, alone in zip(batch.table("outlets").iloc[[0, 2]].itertuples(), (raised, hill), strict=True):
        within = open_results(batch.folder / row.folder)
        pd.testing.assert_frame_equal(within.table("frequency"), alone.table("frequency"))
        assert row.peak_m3s_T100 == pytest.approx(alone.summary["design"][1]["peak_m3s"])
        assert row.gauges_factor_T2 == pytest.approx(alone.summary["region"]["factor_T2"])


@pytest.fixture
def runs(monkeypatch):
    """The names of the gauges and of the outlets that a batch runs. Its worker is a thread, so that all are seen."""
    names = []
    run_gauge, run_outlet = GaugeRun.__call__, OutletJob.__call__
    monkeypatch.setattr(GaugeRun, "__call__", lambda job: names.append(job.name) or run_gauge(job))
    monkeypatch.setattr(OutletJob, "__call__", lambda job: names.append(job.out.name) or run_outlet(job))

    @contextmanager
    def connect(*_):
        with ThreadPoolExecutor(1) as executor:
            yield workers.WorkerPool(lambda: executor, lambda: 1)

    monkeypatch.setattr(workers, "connect", connect)
    return names


def test_a_batch_runs_each_gauge_once_and_reruns_only_the_row_whose_idf_table_changed(batch, tmp_path, runs):
    home = copytree(batch.folder.parent, tmp_path / "again")
    (1.5 * IDF).round().to_csv(home / "hill.csv")
    pd.DataFrame([*OUTLETS, OUTLETS[0] | {"name": "New"}]).to_csv(home / "outlets.csv", index=False)
    before, after = (each.table("outlets").peak_m3s_T100 for each in (batch, batch_in(home)))
    assert runs == ["Ash", "Birch", "Cedar", "Elm", "0003-Hill", "0004-New"]
    assert after[0] == after[3] == before[0]
    assert after[2] > 1.2 * before[2]


def test_a_gauge_with_swapped_coordinates_and_one_named_two_ways_are_named(tmp_path, noted):
    rows = [*NEIGHBOURS[:2], EXTRA | {"name": "Swapped", "lon": 45, "lat": 10}]
    write_region(tmp_path, rows, {name: record([20, 70]) for name in ("Ash", "birch", "Swapped")})
    region = source_of(tmp_path, region=REGION).details.region.summary
    reasons = {gauge.name: gauge.reason for gauge in region.left_out}
    assert (region.gauges, set(reasons)) == (1, {"Birch", "Swapped"})
    assert "km from the site" in reasons["Swapped"]
    assert "birch" in noted.warnings[noted.warning_codes.index("peaks-unmatched")]
