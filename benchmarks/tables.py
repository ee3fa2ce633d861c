"""Markdown tables and pages."""

import re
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


def _wrapped(paragraph):
    if paragraph.startswith(("|", "![")):
        return paragraph
    indent = "  " * paragraph.startswith("- ")
    items = (" ".join(item.split()) for item in re.split(r"\n(?=- )", paragraph))
    return "\n".join(textwrap.fill(item, 120, subsequent_indent=indent, break_on_hyphens=False) for item in items)


def write_page(name, parts):
    """Write a page of the manual from its sections, with its text wrapped."""
    paragraphs = "\n".join(parts).strip().split("\n\n")
    (DOCS / f"{name}.md").write_text("\n\n".join(map(_wrapped, paragraphs)) + "\n", encoding="utf-8")
