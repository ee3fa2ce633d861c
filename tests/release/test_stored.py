"""What users stored with a release opens whole: study files, results folders and storm models."""

import json
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest

import hydrosuite
from tests.builders import write_study

STORED = json.loads((Path(__file__).parent / "c5b0029" / "stored.json").read_bytes())
NAMED_TIMINGS = ("wooding", "adaptive", "giandotti")
# Between them, these folders have every figure.
REPORTED = ("idf", "storm", "gauge", "confluence", "calibration", "observed", "batch")


def lost(old, new, place="summary"):
    """The places of the old values that the new data lack or have changed. Additions do not count."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [where for key in old for where in lost(old[key], new.get(key, "absent"), f"{place}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [where for pair in zip(old, new, strict=True) for where in lost(*pair, f"{place}[]")]
    return [] if old == new else [place]


def test_every_folder_opens_with_its_summary_and_tables(stored):
    for name in STORED["figures"]:
        folder = stored / name
        summary = json.loads((folder / "summary.json").read_bytes())
        del summary["format_version"]
        tables = {file[:-4]: pd.read_csv(folder / file) for file in summary["files"] if file.endswith(".csv")}
        results = hydrosuite.open_results(folder)
        assert lost(summary, results.summary, name) == []
        for table, written in tables.items():
            pd.testing.assert_frame_equal(results.table(table)[written.columns], written)
        for flood in summary.get("design", []):
            flow_m3s = results.design_hydrograph(flood["return_period_y"]).flow_m3s
            assert flow_m3s.max() == pytest.approx(flood["peak_m3s"], rel=1e-5)


@pytest.mark.parametrize("name", REPORTED)
def test_the_report_of_a_stored_folder_has_all_its_figures(stored, command, name):
    folder = stored / name / "results"
    finished = command("report", folder)
    assert finished.status == 0, finished.err
    assert set(STORED["figures"][f"{name}/results"]) <= {file.stem for file in folder.glob("figures/*.png")}
    assert name in (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "flow", "table", "column"),
    [
        ("idf/results", "inflow", "design/T100", "flow_m3s"),
        ("storm/results", "inflow", "hydrograph", "flow_m3s"),
        ("inflow/results", "outflow", "routed", "outflow_m3s"),
        ("gauge/results", "outflow", "routed/T100", "outflow_m3s"),
        ("confluence/results", "inflow", "design/T100", "flow_m3s"),
        ("batch/results/outlets/0001-Ford", "inflow", "design/T100", "flow_m3s"),
    ],
)
def test_an_export_carries_the_stored_flood(stored, name, flow, table, column):
    files = hydrosuite.open_results(stored / name).export(["swmm", "tuflow"], flow=flow)
    series = [file for file in files if file.suffix == ".csv" and not file.name.startswith("bc_dbase")]
    peak_m3s = max(pd.read_csv(file).iloc[:, 1].max() for file in series)
    assert peak_m3s == pytest.approx(pd.read_csv(stored / name / f"{table}.csv")[column].max(), rel=0.01)


@pytest.mark.parametrize("name", [name for name in STORED["studies"] if name not in NAMED_TIMINGS])
def test_a_stored_study_runs_again_and_replaces_its_results(stored, command, monkeypatch, name):
    folder = stored / name / "results"
    old = hydrosuite.open_results(folder)
    old_columns = {file: set(pd.read_csv(folder / file)) for file in old.summary["files"] if file.endswith(".csv")}
    (folder / "notes.txt").write_text("the user's own")
    for file in old_columns:
        if not file.startswith("exports/"):  # an edited export is the user's own, and is kept
            (folder / file).write_text("out of date")
    with (folder.parent / "study.toml").open("a") as study:
        study.write("# A batch keeps its finished outlets unless an input has changed.\n")
    monkeypatch.chdir(folder.parent)
    finished = command(*STORED["studies"][name])
    assert finished.status == 0, finished.err
    assert (folder / "notes.txt").read_text() == "the user's own"
    assert [file for file in folder.rglob("*.csv") if file.read_bytes() == b"out of date"] == []
    for file, columns in old_columns.items():
        assert columns <= set(pd.read_csv(folder / file)), file


@pytest.mark.parametrize("timing", NAMED_TIMINGS)
def test_a_given_storm_keeps_its_flood_under_a_named_timing(stored, timing):
    released = pd.read_csv(stored / timing / "results/hydrograph.csv")
    now = hydrosuite.run(stored / timing / "study.toml").table("hydrograph")
    flow_m3s = np.interp(released.time_h, now.time_h, now.flow_m3s)
    np.testing.assert_allclose(flow_m3s, released.flow_m3s, atol=1e-3 * released.flow_m3s.max())


def test_published_parameters_keep_their_frequency_table(stored):
    columns = ["return_period_y", "peak_m3s", "volume_m3"]
    released = pd.read_csv(stored / "published/results/frequency.csv")[columns]
    now = hydrosuite.run(stored / "published/study.toml").table("frequency")
    np.testing.assert_allclose(now[now.return_period_y.isin(released.return_period_y)][columns], released, rtol=1e-5)


def annual_maximum_mm(file, duration_h, annual_probability):
    """The depth within a duration that the weighted storms of a storms.nc pass with this probability in a year."""
    with netCDF4.Dataset(file) as dataset:
        depth_mm, weight = np.asarray(dataset["depth_mm"][:], float), np.asarray(dataset["weight"][:])
        steps = round(60 * duration_h / dataset.time_step_min)
        storms_per_year = getattr(dataset, "storms_per_year", None)
    fallen_mm = np.pad(depth_mm, ((0, 0), (steps, 0))).cumsum(axis=1)
    greatest_mm = (fallen_mm[:, steps:] - fallen_mm[:, :-steps]).max(axis=1)
    per_storm = -np.log1p(-annual_probability) / storms_per_year if storms_per_year else annual_probability
    return np.quantile(greatest_mm, 1 - per_storm, weights=weight, method="inverted_cdf")


# Only the observed generator is matched to the record at each duration. The others are fitted to whole storms.
@pytest.mark.parametrize(
    ("generator", "durations_h", "tolerance"),
    [("observed", [1, 6, 24], 0.1), ("beta", [24], 0.15), ("paper", [24], 0.15)],
)
def test_a_saved_storm_model_gives_storms_like_its_record(stored, command, generator, durations_h, tolerance):
    model = stored / generator / "results/storm_model.json"
    maxima = json.loads(model.read_bytes())["annual_maxima"]
    finished = command("storms", write_study(stored / "new", rainfall={"model": model, "storms": 2000}, report=False))
    assert finished.status == 0, finished.err
    for duration_h in durations_h:
        observed_mm = maxima["depth_mm"][maxima["duration_h"].index(duration_h)]
        for probability in (0.5, 0.2):
            generated_mm = annual_maximum_mm(stored / "new/results/storms.nc", duration_h, probability)
            assert generated_mm == pytest.approx(np.quantile(observed_mm, 1 - probability), rel=tolerance)
