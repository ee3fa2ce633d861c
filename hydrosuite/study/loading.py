"""Reading a study file, and listing the files that it names."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from hydrosuite import notes
from hydrosuite.errors import InputError
from hydrosuite.io.maps.rasters import linked_files
from hydrosuite.io.places import listed_idf_files
from hydrosuite.io.tables.text import read_text
from hydrosuite.notes import Notes
from hydrosuite.results.export_ledger import checksum
from hydrosuite.study.schema import Study

# Files that are read along with a map layer of the same name.
_COMPANIONS = (".dbf", ".shx", ".prj", ".cpg", ".hdr", ".tfw")
_NO_BREAK_SPACE = "\u00a0"
# In this order: a multi-line string, a literal string, a comment, a no-break space, or a string in double quotes, whose
# text is the group. The first three are matched only so that what they hold is left alone.
_STRINGS_AND_SPACES = re.compile(r'''"""(?s:.*?)"""|'[^'\n]*'|#.*|\u00a0|"((?:[^"\\\n]|\\.)*)"''')
_WINDOWS_PATH = re.compile(r'[^"]*\\[^"]*\.\w{1,7}')  # text with a backslash, ending like a file's name
_BACKSLASH = re.compile(r"\\\\|\\(?!u[0-9a-fA-F]{4})")  # doubled or single, unless it starts a Unicode escape


@dataclass(frozen=True, eq=False)
class LoadedStudy:
    """A study, the folder of its file, its inputs' checksums, and the notes made so far."""

    study: Study
    home: Path
    checksums: dict[Path, str]
    notes: Notes

    @classmethod
    def of(cls, path: Path) -> "LoadedStudy":
        """Read a study file."""
        with notes.collect() as noted:
            study = load_study(path)
            if study.note:
                notes.warn("study-note", study.note)
        files = [path.absolute(), *input_files(study)]
        return cls(study, path.absolute().parent, {file: checksum(file) for file in files}, noted)

    def with_inputs(self, *files: Path) -> "LoadedStudy":
        """The same, with the checksums of further files that a run reads."""
        return replace(self, checksums=self.checksums | {file: checksum(file) for file in files})


def load_study(path: Path) -> Study:
    """The study in a TOML file, with its paths made absolute."""
    if not path.is_file():
        raise InputError(f"There is no study file {path}. Check the path, or make one with `hydrosuite example DIR`.")
    folder = path.absolute().parent
    with notes.about(path.name):
        text = _STRINGS_AND_SPACES.sub(_as_toml_means_it, read_text(path))
        try:
            keys = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"it is not valid TOML: {error}. {_toml_remedy(text, str(error))}") from None
        return Study.checked({"name": folder.name} | keys, folder)


def input_files(study: Study) -> list[Path]:
    """Every file that the study reads: those it names, those they link to, and their companions such as a .prj."""
    files = listed_idf_files(study.region.gauges) if study.region else []
    for named in _paths_within(study.model_dump()):
        for path in [named, *linked_files(named)]:
            companions = [path.with_suffix(suffix) for suffix in _COMPANIONS]
            files += sorted(path.rglob("*")) if path.is_dir() else [path, *companions]
    return [path for path in dict.fromkeys(files) if path.is_file()]


def _as_toml_means_it(match: re.Match[str]) -> str:
    r"""A match of `_STRINGS_AND_SPACES`, corrected for two slips that TOML would refuse or misread.

    A no-break space, as in text pasted from a page, becomes a space. The backslashes of a Windows path become slashes,
    so that the "\n" of "data\nlcd.tif" is no line feed.
    """
    if match[0] == _NO_BREAK_SPACE:
        return " "
    quoted_text = match[1]
    if quoted_text is None or not _WINDOWS_PATH.fullmatch(quoted_text):
        return match[0]
    return '"' + _BACKSLASH.sub("/", quoted_text) + '"'


def _toml_remedy(text: str, error: str) -> str:
    """Advice for a TOML error, from the look of the line that its message names."""
    line_number = re.search(r"line (\d+)", error)
    line = text.split("\n")[int(line_number[1]) - 1] if line_number else ""
    if re.search("[“”‘’]", line):
        return "Replace the curly quotes with straight ones."
    if re.search(r"=\s*\d+,\d", line):
        return "Write numbers with a decimal point."
    return "Text needs quotes, true and false are lower case, and each key and table appears once."


def _paths_within(value: object) -> Iterator[Path]:
    """Every path in some nested dictionaries and lists."""
    if isinstance(value, Path):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _paths_within(item)
