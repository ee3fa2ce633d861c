"""What the stages of a run write to."""

import json
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydrosuite.names import as_text

# Opens a stage with a description and a count of items, if known; yields a function to call with the count done.
Progress = Callable[[str, int | None], AbstractContextManager[Callable[[int], None]]]


def no_progress(description: str, total: int | None) -> AbstractContextManager[Callable[[int], None]]:
    """A `Progress` that shows nothing."""
    return nullcontext(lambda done: None)


@dataclass(frozen=True)
class Output:
    """A folder being filled, the figures for its summary, and the settings that were left to the program."""

    folder: Path
    progress: Progress = no_progress
    brief: bool = False  # leave out the large files
    summary: dict[str, Any] = field(default_factory=dict)
    resolved: dict[tuple[str | int, ...], dict[str, Any]] = field(default_factory=dict)

    def stage(self, description: str, total: int | None = None) -> AbstractContextManager[Callable[[int], None]]:
        """Show a stage's progress."""
        return self.progress(description, total)

    def resolve(self, *table: str | int, **values: Any) -> None:
        """Record the values that keys of a table took. It is named by its path, such as "scenarios", 0."""
        self.resolved.setdefault(table, {}).update(values)

    def within(self, name: str) -> "Output":
        """A subfolder with a summary of its own."""
        return Output(self.folder / name, self.progress, self.brief)

    def path(self, name: str) -> Path:
        """Where to write a file."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def write_table(self, name: str, table: pd.DataFrame) -> None:
        """A CSV file, to ten significant digits. Text stays text in a spreadsheet."""
        if (table.dtypes == np.float64).all() and not table.isna().any(axis=None):  # the quick way for long series
            rows = (",".join(["%.10g"] * table.shape[1]) + "\n") * len(table) % tuple(table.to_numpy().ravel().tolist())
            self.path(name).write_text(",".join(table.columns) + "\n" + rows, encoding="utf-8", newline="\n")
            return
        table = table.assign(**{str(key): table[key].map(as_text) for key in table if table[key].dtype.kind == "O"})
        table.to_csv(self.path(name), index=False, float_format="%.10g", lineterminator="\n")

    def write_json(self, name: str, data: dict[str, Any]) -> None:
        """A JSON file. Numbers that are not finite are written as null."""
        self.path(name).write_text(json.dumps(plain(data), indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def plain(value: Any) -> Any:
    """Data as JSON holds them."""
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value
