"""What the terminal shows. Results go to standard output; progress, warnings and errors to standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from hydrosuite.study.results import Results


def _console(stderr: bool = False) -> Console:
    """Users' text is never read as markup, and a character that the terminal lacks is no error."""
    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int | None], AbstractContextManager[Callable[[int], None]]]]:
    """A bar for each stage in a terminal, and a line for each in a log."""
    console = _console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    bars = Progress(*columns, console=console, disable=not console.is_terminal, transient=True)

    @contextmanager
    def stage(description: str, total: int | None) -> Iterator[Callable[[int], None]]:
        if not console.is_terminal:
            console.print(f"{description}...")
        task = bars.add_task(description, total=total)
        yield lambda done: bars.update(task, completed=done)
        bars.update(task, total=1, completed=1)

    with bars if console.is_terminal else nullcontext(), _saying_when_compiling(console):
        yield stage


def _saying_when_compiling(console: Console) -> AbstractContextManager[Any]:
    from numba.core import event

    class Listener(event.Listener):
        said = False

        def on_start(self, _: object) -> None:
            if not self.said:
                console.print("Compiling numerical kernels, which later runs will reuse...")
                self.said = True

        def on_end(self, _: object) -> None:
            pass

    return event.install_listener("numba:compile", Listener())


def show_error(message: str) -> None:
    """The one message for bad input."""
    _console(stderr=True).print(Text.assemble(("Error: ", "bold red"), message))


def show_line(text: str) -> None:
    """A line of results."""
    _console().print(text)


def show_warnings(warnings: list[str]) -> None:
    """What the user should check."""
    for warning in warnings:
        _console(stderr=True).print(Text.assemble(("Warning: ", "bold yellow"), warning))


def show_results(results: "Results") -> None:
    """The design values, the warnings, and where the files are."""
    from hydrosuite.report.tables import answer_tables

    summary = results.summary
    if basin := summary.get("catchment"):
        show_line(f"Catchment: {basin['area_km2']:.4g} km², longest path {basin['longest_path_km']:.3g} km")
    if batch := summary.get("batch"):
        show_line(f"{batch['outlets'] - batch['failed']} of {batch['outlets']} outlets done; see outlets.csv")
    for answer in answer_tables(results):
        table = Table(box=box.SIMPLE_HEAD, show_header=bool(answer.header), show_edge=False, collapse_padding=True)
        for heading in answer.header or [""] * len(answer.rows[0]):
            table.add_column(heading, justify="right")
        for row in answer.rows:
            table.add_row(*map(Text, row))
        show_line(f"\n{answer.caption}")
        _console().print(table, soft_wrap=False)
    show_line("")
    show_warnings(summary["warnings"])
    show_line(
        f"Results are in {results.folder}" + ("; start with report.html" if "report.html" in summary["files"] else "")
    )
