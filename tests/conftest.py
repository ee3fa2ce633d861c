import os
import sys
from dataclasses import dataclass
from pathlib import Path

import hypothesis
import pytest

import hydrosuite
from hydrosuite import cli, notes
from hydrosuite.study.inputs.maps import find_catchment, prepare_terrain, read_land
from hydrosuite.study.loading import load_study

# Tests run in several processes at once, so a thread that spins while it waits would take another test's core.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real data."""
    if not os.environ.get("HYDROSUITE_DATA"):
        pytest.skip("HYDROSUITE_DATA is not set")
    return Path(os.environ["HYDROSUITE_DATA"]).resolve()


@pytest.fixture
def noted():
    """The warnings and assumptions made during a test."""
    with notes.collect() as collected:
        yield collected


@pytest.fixture(scope="session")
def jacksboro(tmp_path_factory):
    """The results of the example, which tests only read."""
    return hydrosuite.run(hydrosuite.write_example(tmp_path_factory.mktemp("jacksboro")))


@pytest.fixture(scope="session")
def surface(tmp_path_factory):
    """The example's catchment with its curve numbers and roughness."""
    study = load_study(hydrosuite.write_example(tmp_path_factory.mktemp("surface")))
    catchment = find_catchment(study.catchment, prepare_terrain(study.catchment))
    return read_land(study.catchment, study.runoff, catchment).surface


@dataclass
class Finished:
    status: int
    out: str
    err: str


@pytest.fixture
def command(capsys, monkeypatch):
    """Run the command line in this process."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["hydrosuite", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            cli.main()
        return Finished(stopped.value.code or 0, *capsys.readouterr())

    return run
