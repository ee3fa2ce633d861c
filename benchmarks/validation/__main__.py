import tempfile
import textwrap
from pathlib import Path

from benchmarks.validation import design, floods, outlines, storms, systems
from hydrosuite import notes

HEAD = """# Validation

`python -m benchmarks.validation` writes this page, with `HYDROSUITE_DATA` naming the folder of real data and the `test`
and `pysheds` extras installed. The data are not distributed with hydrosuite; [data.md](data.md) says who made them.
"""

with tempfile.TemporaryDirectory() as folder, notes.collect():
    parts = [
        HEAD,
        *(
            section
            for module in (outlines, floods, design, storms, systems)
            for section in module.sections(Path(folder))
        ),
    ]
paragraphs = "\n".join(parts).strip().split("\n\n")
wrapped = (text if text.startswith("|") else textwrap.fill(text, 120, break_on_hyphens=False) for text in paragraphs)
Path(__file__).parents[2].joinpath("docs/validation.md").write_text("\n\n".join(wrapped) + "\n", encoding="utf-8")
