import numpy as np
import pytest

from hydrosuite import InputError
from hydrosuite.catchment.lakes import lake_index
from hydrosuite.catchment.land_cover import built_in_legend
from hydrosuite.io.keys import TableFile
from hydrosuite.io.legend import read_legend
from tests.builders import catchment_at, raster, says, valley

ROWS, COLUMNS = 400, 101
CELLS = ROWS * COLUMNS


@pytest.fixture(scope="module")
def catchment():
    """Each row drains sideways to the middle column. Water under 3 cells wide at the outlet is a river."""
    found = catchment_at(raster(valley(ROWS, COLUMNS)), ROWS - 1, COLUMNS // 2)
    assert found.row.size == CELLS
    return found


def index(catchment, *patches):
    is_water = np.zeros((ROWS, COLUMNS), bool)
    for patch in patches:
        is_water[patch] = True
    return lake_index(catchment, is_water[catchment.row, catchment.column])


def farl(surface_cells, drained_cells):
    return (1 - np.sqrt(surface_cells / drained_cells)) ** (drained_cells / CELLS)


def test_no_water_gives_one(catchment):
    assert index(catchment) == 1


def test_a_lake_at_the_outlet_and_one_above_it_multiply(catchment):
    lower, upper = np.s_[380:, 40:61], np.s_[90:100, 45:56]
    assert index(catchment, lower) == pytest.approx(farl(420, CELLS))
    assert index(catchment, upper) == pytest.approx(farl(110, 100 * COLUMNS))
    assert index(catchment, lower, upper) == pytest.approx(farl(420, CELLS) * farl(110, 100 * COLUMNS))


def test_a_lake_that_drains_by_many_paths_has_the_area_of_all(catchment):
    assert index(catchment, np.s_[100:140, 20:30]) == pytest.approx(farl(400, 40 * 30))


def test_flow_that_leaves_a_lake_and_comes_back_counts_once(catchment):
    horseshoe = np.s_[160:170, 30:61], np.s_[170:190, 30:40], np.s_[190:200, 30:61]
    assert index(catchment, *horseshoe) == pytest.approx(farl(820, 200 * COLUMNS))


def test_cells_that_touch_at_a_corner_are_one_lake(catchment):
    assert index(catchment, np.s_[180:190, 35:45], np.s_[190:200, 45:56]) == pytest.approx(farl(210, 200 * COLUMNS))


def test_a_pond_that_drains_only_itself_has_next_to_no_effect(catchment):
    assert 0.999 < index(catchment, np.s_[:2, :2]) < 1


def test_a_catchment_that_is_all_lake_has_a_low_index_above_zero(catchment):
    assert index(catchment, np.s_[:, :]) == pytest.approx(1 - 1.2**-0.5)


def test_a_river_is_no_lake_whole_or_in_pieces(catchment):
    assert index(catchment, np.s_[100:, 50]) == 1
    assert index(catchment, np.s_[100::3, 50]) == 1
    assert index(catchment, np.s_[300:, 50:52]) == 1
    assert index(catchment, np.s_[300:, 48:52]) == pytest.approx(farl(400, CELLS), rel=0.002)


def test_a_reservoir_on_a_long_river_counts_as_it_would_alone(catchment):
    assert index(catchment, np.s_[100:, 50], np.s_[185:200, 43:58]) == pytest.approx(
        farl(225, 200 * COLUMNS), rel=0.004
    )


def test_flags_of_another_shape_are_refused(catchment):
    with pytest.raises(InputError, match="`is_water` has the shape"):
        lake_index(catchment, np.ones(3, bool))


@pytest.mark.parametrize(
    ("name", "lakes", "towns"),
    [
        ("corine", "512 41", "111 1 112 2 121 3 122 4 123 5 124 6"),
        ("nlcd", "11", "22 23 24"),
        ("worldcover", "80", "50"),
    ],
)
def test_built_in_legends_mark_lakes_and_towns(name, lakes, towns):
    legend = built_in_legend(name)
    assert np.array(legend.codes)[legend.is_lake].tolist() == lakes.split()
    assert np.array(legend.codes)[legend.is_town].tolist() == towns.split()


def own_legend(folder, text):
    (folder / "legend.csv").write_text(text)
    return read_legend(TableFile(file=folder / "legend.csv"))


@pytest.mark.parametrize(
    "text",
    [
        "code,cn,Kind\n1,60,\n2,100, Lake\n3,90,town\n4,70,\n",
        "code,cn,kind\n1,60\n2,100,lake\n3,90,town\n4,70\n",
        "code;kind;cn\n1;;60\n2;lake;100\n3;town;90\n4;;70\n",
    ],
)
def test_a_users_legend_marks_lakes_and_towns(tmp_path, noted, text):
    legend = own_legend(tmp_path, text)
    assert legend.is_lake.tolist() == [False, True, False, False]
    assert legend.is_town.tolist() == [False, False, True, False]
    assert noted.warnings == []


@pytest.mark.parametrize("text", ["code,cn\n1,60\n2,100\n", "kind,cn\nlake,100\ntowns,90\n"])
def test_a_legend_without_the_column_or_with_its_codes_there_marks_nothing(tmp_path, noted, text):
    legend = own_legend(tmp_path, text)
    assert (legend.is_lake, legend.is_town, noted.warnings) == (None, None, [])


@pytest.mark.parametrize("kinds", ["forest,water,urban", "forest,lake,town", "marsh,lake,", "1,2,3", "lakes,towns,"])
def test_a_column_of_other_kinds_is_left_unused(tmp_path, noted, kinds):
    words = kinds.split(",")
    legend = own_legend(tmp_path, "code,cn,kind\n1,60,{}\n2,100,{}\n3,90,{}\n".format(*words))
    assert (legend.is_lake, legend.is_town) == (None, None)
    assert legend.curve_number[:, 0].tolist() == [60, 100, 90]
    assert says(noted.warnings, "legend.csv", f"'{words[0]}'", "not used")


def test_a_misspelt_kind_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 4, column 'kind': 'twon' is not a kind"):
        own_legend(tmp_path, "code,cn,kind\n1,60,\n2,100,lake\n3,90,twon\n")
