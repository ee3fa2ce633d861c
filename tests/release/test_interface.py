"""A program written against a release keeps working. Names may be added, and default values may change.

The folders beside this file were written by make_fixtures.py with the code of each release, and are never edited.
These tests use public names only, so a failure is a broken promise: mend the code, not the test.
"""

import copy
import dataclasses
import importlib
import inspect
import json
from pathlib import Path

import pytest

from hydrosuite import InputError
from tests.builders import write_study
from tests.study_loader import load_study

RELEASE = Path(__file__).parent / "c5b0029"
INTERFACE = json.loads((RELEASE / "interface.json").read_bytes())
STUDY_KEYS = json.loads((RELEASE / "study_keys.json").read_bytes())
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def broken_calls(function, released):
    """The ways in which a call that fitted the released parameters would now fail, or mean something else."""
    now = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    by_name = {each.name: each for each in now}
    kinds = {each.kind.name for each in now}
    faults = []
    for place, (name, kind, optional) in enumerate(released):
        if kind.startswith("VAR_"):
            if kind not in kinds:
                faults.append(f"*{name} is gone")
        elif name not in by_name:
            faults.append(f"{name} is gone")
        elif kind in POSITIONAL and (now.index(by_name[name]) != place or by_name[name].kind.name not in POSITIONAL):
            faults.append(f"{name} has moved")
        elif kind != "POSITIONAL_ONLY" and by_name[name].kind.name == "POSITIONAL_ONLY":
            faults.append(f"{name} can no longer be named")
        elif optional and by_name[name].default is inspect.Parameter.empty:
            faults.append(f"{name} has lost its default")
    known = {name for name, _, _ in released}
    required = [each.name for each in now if each.default is each.empty and not each.kind.name.startswith("VAR_")]
    return faults + [f"{name} is new and required" for name in required if name not in known]


@pytest.mark.parametrize(
    ("function", "faults"),
    [
        (lambda a, b=5, new=1, *, c=2: None, []),
        (lambda a, b=1, c=1: None, []),
        (lambda a, *, c=1: None, ["b is gone"]),
        (lambda a, new=1, b=1, *, c=1: None, ["b has moved"]),
        (lambda a, *, b=1, c=1: None, ["b has moved"]),
        (lambda a, b, *, c=1: None, ["b has lost its default"]),
        (lambda a, /, b=1, *, c=1: None, ["a can no longer be named"]),
        (lambda a, b=1, *, c=1, new: None, ["new is new and required"]),
    ],
)
def test_the_comparison_of_signatures_finds_each_kind_of_break(function, faults):
    released = [["a", POSITIONAL[1], False], ["b", POSITIONAL[1], True], ["c", "KEYWORD_ONLY", True]]
    assert broken_calls(function, released) == faults


def test_every_name_is_still_exported_and_takes_its_arguments():
    faults = []
    for path, released in INTERFACE["python"].items():
        package, _, names = path.partition(":")
        name, _, member = names.partition(".")
        module = importlib.import_module(package)
        if name not in module.__all__:
            faults.append(f"{path} is not exported")
            continue
        value = getattr(module, name)
        if member:
            fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
            if member not in [*fields, *dir(value)]:
                faults.append(f"{path} is gone")
                continue
            value = getattr(value, member, None)
        if released is not None:
            faults += [f"{path}: {fault}" for fault in broken_calls(value, released)]
    assert faults == []


@pytest.mark.parametrize(("name", "flags"), INTERFACE["commands"].items(), ids=INTERFACE["commands"])
def test_every_command_still_takes_its_flags(command, name, flags):
    # The whole line is parsed before --help is answered, so an unknown flag is an error.
    words = [word for flag, values in flags.items() for word in [flag, *["1"] * values]]
    finished = command(name, *words, "--help")
    assert finished.status == 0, finished.err
    assert command(name, *words, "--no-such-flag", "--help").status == 2


def test_the_version_is_shown(command):
    assert command("--version").out.startswith("hydrosuite ")


@pytest.mark.parametrize("name", ["jacksboro", "panaro", "ceppo-morelli", "barasona"])
def test_every_example_is_still_written(command, tmp_path, name):
    assert command("example", tmp_path / name, "--name", name).status == 0
    load_study(tmp_path / name / "study.toml")


def with_key(study, path, value):
    """A copy of the study with one key set. In a list of tables it goes into the first."""
    table = study = copy.deepcopy(study)
    *parents, key = path.split(".")
    for parent in parents:
        table = table.setdefault(parent, {})
        table = table[0] if isinstance(table, list) else table
    table[key] = value
    return study


def test_every_study_key_still_takes_its_choices(tmp_path):
    for name in ("input.csv", "input.tif"):
        (tmp_path / name).write_text("0\n")
    refused = []
    for path, cases in STUDY_KEYS["keys"].items():
        for base, value in cases:
            try:
                load_study(write_study(tmp_path, **with_key(STUDY_KEYS["bases"][base], path, value)))
            except InputError as error:
                refused.append(f"{path} = {value!r}: {error}")
    assert refused == []
