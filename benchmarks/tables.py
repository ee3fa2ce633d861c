"""Markdown tables and pages."""

import textwrap
from pathlib import Path

import pandas as pd

DOCS = Path(__file__).parents[1] / "docs"


def markdown(rows, digits=2):
    """A table of rows given as dictionaries."""
    table = pd.DataFrame(rows)

    def text(value):
        return "" if pd.isna(value) else f"{value:,.{digits}f}" if isinstance(value, float) else str(value)

    lines = [table.columns, ["---"] * table.columns.size, *([*map(text, row)] for row in table.itertuples(index=False))]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def write_page(name, parts):
    """Write a page of the manual from its sections, with every paragraph wrapped but tables and figures."""
    paragraphs = "\n".join(parts).strip().split("\n\n")
    wrapped = (
        text if text.startswith(("|", "![", "- ")) else textwrap.fill(text, 120, break_on_hyphens=False)
        for text in paragraphs
    )
    (DOCS / f"{name}.md").write_text("\n\n".join(wrapped) + "\n", encoding="utf-8")
