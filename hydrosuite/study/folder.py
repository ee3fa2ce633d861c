"""Replacing a results folder in one step, so that a failed run leaves the earlier results whole."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hydrosuite.errors import InputError
from hydrosuite.study.loading import checksum

SUMMARY = "summary.json"
EXPORTED = ".hydrosuite-exported"  # beside exported files: the checksum of each
_ADDED = ".added.json"  # lists the exports and reports that were made after the run


@contextmanager
def replacing(target: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """An empty folder that takes the target's place if no error is raised.

    Files that the user put in the target, exports that they edited, and any of the inputs that lie in it, are carried
    over.
    """
    target = target.resolve()
    check_replaceable(target)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=f".{target.name}-", dir=target.parent))
    except OSError as error:
        raise _unwritable(target, error) from None
    new, old = scratch / "new", scratch / "old"
    try:
        new.mkdir()
        yield new
        if target.exists():
            _carry_over(target, new, _own_files(target) - _edited_exports(target) - {path.resolve() for path in inputs})
            target.rename(old)
        new.rename(target)
    except OSError as error:
        raise _unwritable(target, error) from None
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        shutil.rmtree(scratch, ignore_errors=True)


def check_replaceable(target: Path) -> None:
    """Refuse a folder that hydrosuite did not write, or that it is running in."""
    try:
        _own_files(target)
    except OSError as error:
        raise _unwritable(target, error) from None
    if Path.cwd().is_relative_to(target):
        raise InputError(f"The results folder {target} holds the working folder. Run from outside it.")


def _added(folder: Path) -> list[str]:
    return json.loads((folder / _ADDED).read_bytes()) if (folder / _ADDED).exists() else []


def record_added(folder: Path, files: Iterable[Path]) -> None:
    """Note files made from finished results, so that the next run removes them and leaves none out of date."""
    root = folder.resolve()
    inside = {path.resolve().relative_to(root).as_posix() for path in files if path.resolve().is_relative_to(root)}
    if inside and (folder / SUMMARY).exists():
        (folder / _ADDED).write_text(json.dumps(sorted(inside | set(_added(folder)))), encoding="utf-8")


def _exported(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / EXPORTED).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def claim(folder: Path, files: dict[Path, bytes]) -> None:
    """Make a folder ready for exported files. They may replace nothing but an unedited earlier export."""
    exported = _exported(folder)
    new = {path.name: hashlib.sha256(content).hexdigest() for path, content in files.items()}
    for path in files:
        if path.exists() and checksum(path) not in (exported.get(path.name), new[path.name]):
            raise InputError(f"{path} exists and is not an unedited export. Move it, or choose another --out.")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / EXPORTED).write_text(json.dumps(exported | new, indent=2, sort_keys=True), encoding="utf-8")


def _edited_exports(target: Path) -> set[Path]:
    """Exports that the user has worked on, and so made their own."""
    sums = {
        ledger.parent / name: was for ledger in target.rglob(EXPORTED) for name, was in _exported(ledger.parent).items()
    }
    return {path for path, was in sums.items() if path.is_file() and checksum(path) != was}


def link_tree(source: Path, copy: Path) -> None:
    """Copy a folder, by hard links where the system has them."""
    shutil.copytree(source, copy, copy_function=_link)


def _link(path: Path | str, copy: Path | str) -> None:
    try:
        os.link(path, copy, follow_symlinks=False)
    except (OSError, NotImplementedError):
        shutil.copy2(path, copy, follow_symlinks=False)


def _unwritable(target: Path, error: OSError) -> InputError:
    return InputError(
        f"The results cannot be written to {target} ({error.strerror or error}). Close any program that has them "
        "open, or choose another folder with --out."
    )


def _own_files(target: Path) -> set[Path]:
    """The files of an earlier run. A folder that hydrosuite did not write is refused."""
    if not target.exists() or (target.is_dir() and not any(target.iterdir())):
        return set()
    try:
        summary = json.loads((target / SUMMARY).read_bytes())
        if "hydrosuite" in summary["versions"]:
            return {target / name for name in [SUMMARY, _ADDED, *summary["files"], *_added(target)]}
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise InputError(f"{target} exists and is not a hydrosuite results folder. Choose another folder with --out.")


def _carry_over(old: Path, new: Path, replaced: set[Path]) -> None:
    for path in old.rglob("*"):
        if path in replaced or (path.is_dir() and not path.is_symlink()):
            continue
        if path.name.endswith((".aux.xml", "-wal", "-shm", _ADDED)):  # a GIS's caches would misdescribe the new files
            continue
        copy = new / path.relative_to(old)
        if copy.exists() and copy.read_bytes() == path.read_bytes():
            continue
        while copy.exists():
            copy = copy.with_stem(f"{copy.stem}-earlier")
        copy.parent.mkdir(parents=True, exist_ok=True)
        _link(path, copy)
