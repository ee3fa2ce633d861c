"""A region's gauges, as both their maps and their table read them."""

import pandas as pd

from hydrosuite.results.reader import ResultsFolder
from hydrosuite.safe_text import as_text

GAUGES = "region/gauges"


def read_gauges(results: ResultsFolder) -> pd.DataFrame:
    """region/gauges.csv, with the column `is_at_site`. A site's gauges come in order of weight, the greatest first."""
    region = results.typed_summary.region
    assert region  # only a region has the file
    gauges = results.table(GAUGES)
    # The names are read again as text, since "007" would be taken for a number and "NA" for a blank.
    stored = pd.read_csv(results.folder / f"{GAUGES}.csv", usecols=["name"], dtype=str, keep_default_na=False)
    gauges["name"] = stored["name"].map(_as_typed)
    gauges["is_at_site"] = gauges["name"].isin(region.at_site or [])
    if "weight" in gauges:
        return gauges.sort_values("weight", ascending=False, kind="stable", ignore_index=True)
    return gauges


def _as_typed(stored: str) -> str:
    """A name without the apostrophe that keeps a spreadsheet from running it as a formula."""
    return stored[1:] if as_text(stored[1:]) == stored else stored
