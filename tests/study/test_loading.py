import pytest

from hydrosuite import InputError
from hydrosuite.study.loading import load_study
from tests.builders import JACKSBORO, write_study


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"catchmnt": {}}, "unknown key 'catchmnt'. Did you mean 'catchment'"),
        ({"catchment": JACKSBORO | {"curve_numbr": 3}}, "`catchment`: unknown key .* 'curve_number'"),
        ({"catchment": JACKSBORO | {"dem": None}}, "`catchment`: `outlet` .* needs a `dem`"),
        ({"catchment": JACKSBORO | {"dem": "https://example.org/dem.tif"}}, "not a local file"),
        ({"catchment": JACKSBORO | {"curve_number": 101}}, "`catchment.curve_number`: it must be less than .* 100"),
        ({"catchment": JACKSBORO | {"curve_number": True}}, "must be a number"),
        ({"catchment": JACKSBORO | {"land_cover": JACKSBORO["dem"]}}, "needs a `legend`"),
        ({"rainfall": {}}, "exactly one of"),
        ({"rainfall": {"record": 5}}, "`rainfall.record`: it must be a table"),
        ({"design": {"return_periods": [10, 1]}}, r"`design.return_periods\[2\]`"),
    ],
)
def test_a_bad_key_is_named(tmp_path, tables, message):
    with pytest.raises(InputError, match=f"^study.toml: .*{message}"):
        load_study(write_study(tmp_path, **tables))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("path", [r'"maps\new.tif"', r'"maps\\new.tif"', r"'maps\new.tif'", '"maps/new.tif"'])
def test_a_study_saved_on_windows_reads_the_same(tmp_path, encoding, path):
    (tmp_path / "maps").mkdir()
    (tmp_path / "maps" / "new.tif").touch()
    text = f'name = "Mühlbach"\r\n[catchment]\r\ndem = {path}\r\noutlet = [1, 2]\r\n'
    (tmp_path / "study.toml").write_bytes(text.encode(encoding))
    study = load_study(tmp_path / "study.toml")
    assert (study.name, study.catchment.dem.file) == ("Mühlbach", tmp_path / "maps" / "new.tif")


def test_broken_toml_names_the_line(tmp_path):
    (tmp_path / "study.toml").write_text("seed = 1\nname = “Mill”\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"line 2.*curly quotes"):
        load_study(tmp_path / "study.toml")
