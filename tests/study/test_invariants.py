"""What must hold of the final answer, over seeded studies of varied land, rain and runoff."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import hydrosuite
from benchmarks import gauged
from tests import invariants
from tests.builders import JACKSBORO, MAPPED, hourly_rain, run_study, write_rain

PERIODS_Y = [2, 5, 25, 100, 500]
DEFINITIONS = ["or", "and", "kendall", "structure"]
QUICK = {"uncertainty": {"bounds": False}}


def idf_table(path, a_mm, exponent, last_h):
    hours = np.array([0.25, 1, 3, 6, 12, 24, 48, 72, 168])
    table = pd.DataFrame(np.outer(hours**exponent, a_mm * np.array([1, 1.5, 2.3])), hours, [2, 10, 100])
    table.loc[:last_h].round(1).to_csv(path, index_label="duration_h")
    return {"file": path, "unit": "mm"}


@dataclass
class Varied:
    tables: dict
    change: dict
    results: hydrosuite.Results


@pytest.fixture(scope="module", params=range(6))
def varied(request, tmp_path_factory, jacksboro):
    """A study somewhere in the example's catchment, with one scenario. Each kind of rain comes twice."""
    seed, folder = request.param, tmp_path_factory.mktemp("varied")
    random = np.random.default_rng(seed)
    place = invariants.junctions(jacksboro, 2).sample(random_state=seed).iloc[0]
    land = MAPPED if random.random() < 0.5 else JACKSBORO | {"curve_number": random.uniform(65, 95)}
    catchment = land | {"outlet": [place.next_x, place.next_y], "snap_radius_m": 0}
    if seed % 3 == 0:
        rain = {"idf": idf_table(folder / "idf.csv", random.uniform(20, 45), random.uniform(0.2, 0.55), 24)}
    elif seed % 3 == 1:
        rain = {"record": {"file": write_rain(folder / "rain.csv", hourly_rain(15, seed)), "unit": "mm"}}
        rain["depth_factor"] = 1.5
    else:
        rain = {"model": "imera"}
    runoff = {
        "wetness": str(random.choice(["average", "wet", "random"])),
        "storage_h": float(random.choice([0, 0, 2])),
        "baseflow_m3s": float(random.choice([0, 0.5])),
    }
    tables = QUICK | {"seed": seed, "catchment": catchment, "rainfall": rain | {"storms": 4096}, "runoff": runoff}
    tables["design"] = {"return_periods": PERIODS_Y, "definition": "peak"}
    (folder / "paved.csv").write_text("code,cn,strickler\n" + "".join(f"{code},88,70\n" for code in range(11, 96)))
    change = {"land_cover": MAPPED["land_cover"], "legend": folder / "paved.csv"}
    return Varied(tables, change, run_study(folder, **tables, scenarios=[{"name": "Paved"} | change]))


def direct_floods(results):
    floods = pd.DataFrame(results.summary["design"])
    return (
        floods.filter(like="direct_").to_numpy()
        if "direct_peak_m3s" in floods
        else floods[["peak_m3s", "volume_m3"]].values
    )


def assert_floods_could_happen(results):
    assert (np.diff(direct_floods(results), axis=0) > 0).all()
    for flood in results.summary["design"]:
        assert invariants.share_before_peak(results.design_hydrograph(flood["return_period_y"])) <= 0.5


def assert_volumes_are_typical(results):
    sample = results.table("floods")
    for peak_m3s, volume_m3 in direct_floods(results):
        assert 0.25 <= invariants.volume_percentile(sample, peak_m3s, volume_m3) <= 0.75


def test_the_volume_is_typical_of_floods_with_that_peak(varied):
    assert_volumes_are_typical(varied.results)


def test_floods_grow_with_the_return_period_and_recede_no_faster_than_they_rise(varied, tmp_path):
    assert_floods_could_happen(varied.results)
    definition = DEFINITIONS[varied.tables["seed"] % len(DEFINITIONS)]
    tables = varied.tables | {"design": {"return_periods": PERIODS_Y, "definition": definition}}
    if definition == "structure":
        (tmp_path / "pond.csv").write_text("stage,storage\n0,0\n40,4\n")
        tables["reservoir"] = {"table": {"file": "pond.csv", "stage_unit": "m", "storage_unit": "hm3"}, "floods": 2048}
        tables["reservoir"]["outlets"] = [{"kind": "weir", "level": 0, "length": 5}]
    assert_floods_could_happen(run_study(tmp_path, **tables))


def test_runoff_never_exceeds_rain(varied):
    for folder in ("", "scenarios/1/"):
        floods = varied.results.table(f"{folder}floods")
        assert (floods.volume_m3 / varied.results.summary["catchment"]["area_km2"] / 1000 <= floods.rain_mm).all()


def test_no_cell_is_quicker_than_the_one_it_drains_into(varied):
    assert invariants.quicker_than_receiver(varied.results) == 0


def test_the_nearest_flood_is_a_simulated_one_with_its_own_rain(varied):
    floods, baseflow_m3s = varied.results.table("floods"), varied.tables["runoff"]["baseflow_m3s"]
    for entry, design in zip(varied.results.summary["design"], direct_floods(varied.results), strict=True):
        table = varied.results.table(entry["nearest"]["file"].removesuffix(".csv"))
        direct_m3s = table.flow_m3s - baseflow_m3s
        written = direct_m3s.max(), np.trapezoid(direct_m3s, table.time_h) * 3600, table.rain_mm.sum()
        np.testing.assert_allclose(
            written, floods.loc[entry["nearest"]["row"], ["peak_m3s", "volume_m3", "rain_mm"]], rtol=1e-6
        )
        np.testing.assert_allclose(written[:2], design, rtol=0.2)


def test_a_scenario_equals_the_same_study_run_alone(varied, tmp_path):
    catchment = varied.tables["catchment"] | {"curve_number": None} | varied.change
    alone = run_study(tmp_path, **varied.tables | {"catchment": catchment})
    assert varied.results.summary["scenarios"][0]["design"] == alone.summary["design"]
    for name in ("floods", "design/T100"):
        pd.testing.assert_frame_equal(varied.results.table(f"scenarios/1/{name}"), alone.table(name))


def test_the_peak_grows_at_a_junction_that_adds_a_tenth(varied, tmp_path):
    least = invariants.junctions(varied.results, 0.5).eval("gain = next_drained_area_km2 / drained_area_km2")
    place = least.loc[least.gain.idxmin()]  # the hardest case
    above_m3s, below_m3s = (
        run_study(tmp_path, **varied.tables | {"catchment": varied.tables["catchment"] | {"outlet": outlet}})
        .table("frequency")
        .peak_m3s
        for outlet in ([place.x, place.y], [place.next_x, place.next_y])
    )
    assert (below_m3s > above_m3s).all()


@pytest.mark.parametrize("seed", range(2))
def test_the_end_of_an_idf_table_does_not_move_the_peaks(tmp_path, seed):
    random = np.random.default_rng(seed)
    law = random.uniform(20, 45), random.uniform(0.2, 0.55)
    tables = QUICK | {"catchment": JACKSBORO | {"curve_number": random.uniform(55, 80)}}
    tables["design"] = {"return_periods": PERIODS_Y}
    day, week = (
        run_study(tmp_path, rainfall={"idf": idf_table(tmp_path / "idf.csv", *law, last_h), "storms": 4096}, **tables)
        .table("frequency")
        .peak_m3s
        for last_h in (24, 168)
    )
    np.testing.assert_allclose(day, week, rtol=0.05)


@pytest.mark.parametrize(
    "place",
    [
        lambda folder: gauged.waterholes(folder)[0],
        lambda folder: gauged.brompton(folder)[0],
        lambda _: gauged.MARGA_MARGA,
    ],
    ids=["waterholes", "brompton", "marga-marga"],
)
def test_real_catchments_give_floods_that_could_happen(data, tmp_path, place):
    rainfall = {"idf": idf_table(tmp_path / "idf.csv", 20, 0.3, 24)}
    design = {"return_periods": PERIODS_Y, "definition": "peak"}
    results = run_study(tmp_path, catchment=place(tmp_path), rainfall=rainfall, design=design, **QUICK)
    assert_volumes_are_typical(results)
    assert_floods_could_happen(results)
    assert invariants.quicker_than_receiver(results) == 0


def test_the_example_gives_floods_that_could_happen(jacksboro):
    assert_floods_could_happen(jacksboro)
