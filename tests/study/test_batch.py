import multiprocessing
import shutil
import time
from contextlib import contextmanager
from functools import partial

import geopandas as gpd
import pyproj
import pytest
import shapely
from distributed import LocalCluster

import hydrosuite
from hydrosuite.io.keys import MapFile
from hydrosuite.io.places import read_places
from hydrosuite.study.batch import workers
from hydrosuite.study.batch.runner import run_batch
from tests.builders import MAPPED, contents, says, write_study
from tests.jobs import die, die_once

POINTS = {
    "Main": (-84.33167, 36.23917),
    "=1+1 ../Brücke, <b>": (-84.3125, 36.2800),
    "Off the map": (-80, 36),
    "Upper": (-84.3000, 36.3000),
    "Side": (-84.3400, 36.2700),
}
TABLES = {"catchment": MAPPED, "rainfall": {"model": "imera", "storms": 1000}, "design": {"return_periods": [10, 100]}}


def run(home, out, **options):
    return run_batch(home / "study.toml", MapFile.checked({"file": home / "outlets.gpkg"}), out, **options)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A study and its outlets, in another system than the DEM's."""
    home = write_study(tmp_path_factory.mktemp("batch"), name="District", **TABLES).parent
    points = gpd.GeoDataFrame({"Name": list(POINTS)}, geometry=shapely.points(list(POINTS.values())), crs=4326)
    points.to_crs(32616).to_file(home / "outlets.gpkg")
    return home


@pytest.fixture(scope="module")
def local(home):
    return run(home, home / "results", worker_count=2)


def test_a_bad_outlet_is_recorded_and_the_rest_finish(local):
    table = local.table("outlets")
    assert table.status.tolist() == ["ok", "ok", "failed", "ok", "ok"]
    assert "outside the DEM" in table.error[2]
    assert says(local.summary["warnings"], "1 of 5 outlets failed")
    layer = gpd.read_file(local.folder / "outlets.gpkg", layer="outlets")
    assert layer.peak_m3s_T100.tolist() == pytest.approx(table.peak_m3s_T100.tolist(), nan_ok=True)
    assert len(gpd.read_file(local.folder / "outlets.gpkg", layer="catchments")) == 4


def test_an_outlets_name_stays_text(local):
    row = local.table("outlets").iloc[1]
    assert (row["name"], row.folder) == ("'=1+1 ../Brücke, <b>", "outlets/0002-1_1_Brucke_b")


def test_an_outlet_has_the_results_of_its_own_run(local, home, tmp_path):
    alone = hydrosuite.run(write_study(tmp_path, report=False, **TABLES))
    assert hydrosuite.open_results(local.folder / "outlets/0001-Main").summary["design"] == alone.summary["design"]
    assert local.table("outlets").peak_m3s_T100[0] == pytest.approx(alone.summary["design"][1]["peak_m3s"])


def test_an_outlets_report_can_be_drawn_later(local, command, tmp_path):
    folder = shutil.copytree(local.folder / "outlets/0001-Main", tmp_path / "main")
    assert command("report", folder).status == 0
    assert "District: Main" in (folder / "report.html").read_text(encoding="utf-8")


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_files(local, home, tmp_path):
    with LocalCluster(n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:

        @contextmanager
        def progress(description, total):
            yield lambda done: done <= 2 and total and cluster.workers[0].process.process.kill()

        results = run(home, tmp_path / "results", scheduler=cluster.scheduler_address, progress=progress)
    assert contents(results.folder) == contents(local.folder)


def test_an_interrupted_batch_resumes(local, home, tmp_path, command):
    def interrupt(done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(home, tmp_path / "results", worker_count=1, progress=contextmanager(lambda *_: (yield interrupt)))
    assert not multiprocessing.active_children()
    done = tmp_path / "results.partial/outlets/0001-Main/summary.json"
    written_ns = done.stat().st_mtime_ns
    arguments = "--outlets", home / "outlets.gpkg", "--out", tmp_path / "results", "--workers", 1
    assert "4 of 5 outlets done" in command("batch", home / "study.toml", *arguments).out
    assert (tmp_path / "results/outlets/0001-Main/summary.json").stat().st_mtime_ns == written_ns
    assert contents(tmp_path / "results") == contents(local.folder)
    assert not (tmp_path / "results.partial").exists()


def test_a_changed_study_is_run_again(local, home, tmp_path):
    copy = shutil.copytree(home, tmp_path / "copy")
    write_study(copy, name="District", **TABLES | {"rainfall": TABLES["rainfall"] | {"depth_factor": 1.2}})
    wetter = run(copy, copy / "results", worker_count=1).table("outlets").peak_m3s_T100.dropna()
    assert (wetter > 1.2 * local.table("outlets").peak_m3s_T100.dropna()).all()


def test_a_folder_that_only_looks_like_an_interrupted_batch_is_left_alone(home, tmp_path):
    (tmp_path / "results.partial").mkdir()
    (tmp_path / "results.partial/notes.txt").write_text("mine")
    with pytest.raises(hydrosuite.InputError, match="not an interrupted batch"):
        run(home, tmp_path / "results")
    assert contents(tmp_path) == {"results.partial/notes.txt": b"mine"}


def test_a_scheduler_that_stops_gives_one_message():
    cluster = LocalCluster(n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None)

    def run_until_closed():
        with workers.connect(cluster.scheduler_address, None) as pool:
            for _ in pool.run((str(job), partial(time.sleep, 0.05)) for job in range(100)):
                cluster.close()

    with pytest.raises(hydrosuite.InputError, match="stopped"):
        run_until_closed()


def test_outlets_may_be_a_table(tmp_path):
    (tmp_path / "outlets.csv").write_text("Name;Lon;Lat\n007;-84,33167;36,23917\n")
    (place,) = read_places(MapFile(file=tmp_path / "outlets.csv"), None, pyproj.CRS(32616)).rows
    assert place.name == "007"
    assert pyproj.Transformer.from_crs(32616, 4326, always_xy=True).transform(*place.point) == pytest.approx(
        POINTS["Main"]
    )


def test_a_killed_local_worker_loses_no_job(tmp_path):
    jobs = {"first": partial(str, "a"), "unlucky": partial(die_once, tmp_path / "died"), "fatal": die}
    with workers.connect(None, 2) as pool:
        found = dict(pool.run(iter([*jobs.items(), ("last", partial(str, "z"))])))
    assert found.pop("fatal").startswith("BrokenProcessPool")
    assert found == {"first": "a", "unlucky": None, "last": "z"}
