"""The tables that back the answers: the catchment, the calibration, the fits and the reservoir."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from hydrosuite.report import labels
from hydrosuite.report.labels import PageSection
from hydrosuite.report.tables.adjustment import adjustment_tables
from hydrosuite.report.tables.basis import measured_errors
from hydrosuite.report.tables.region import region_tables
from hydrosuite.report.tables.text import NumberFormat, TextTable, as_given, significant, to_centimetre
from hydrosuite.results.reader import ResultsFolder
from hydrosuite.results.summary import Summary
from hydrosuite.results.summary_sections import BestSet, CatchmentSummary, ShareSummary


@dataclass(frozen=True)
class _Column:
    """How one column of a CSV file is shown."""

    name: str
    heading: str
    number_format: NumberFormat = significant

    def text(self, cell: object) -> str:
        """One cell. Words, and the cells of a column of whole numbers, are shown as they are."""
        return self.number_format(cell) if isinstance(cell, float) else str(cell)


_FIT_CAPTIONS = {
    "statistics/peak": "Families for the peak, best first.",
    "statistics/volume": "Families for the volume, best first.",
    "statistics/copula": "Families for the copula, best first.",
}
_FIT_COLUMNS = (
    _Column("family", "Family"),
    _Column("aic", "AIC"),
    _Column("anderson_darling_p", "Anderson-Darling p"),
    _Column("upper_tail", "Upper tail"),
    _Column("cramer_von_mises_p", "Cramér-von Mises p"),
)
_LAG_TEST_COLUMNS = (
    _Column("lag", "Variable"),
    _Column("against", "Against"),
    _Column("tau", "Kendall's τ"),
    _Column("p_value", "p"),
)
_DESIGN_EVENT_COLUMNS = (
    _Column("return_period_y", labels.YEARS, as_given),
    _Column("definition", "Definition"),
    _Column("peak_m3s", labels.PEAK),
    _Column("level_m", labels.LEVEL, to_centimetre),
    _Column("level_return_period_y", labels.LEVEL_YEARS),
)


def detail_tables(results: ResultsFolder) -> Iterator[TextTable]:
    """The tables of the sections between the answers and the record of the run."""
    summary = results.typed_summary
    if summary.catchment:
        yield _catchment_table(summary.catchment, _has_roughness(summary))
    yield from adjustment_tables(summary)
    yield from region_tables(results)
    if summary.calibration:
        yield _best_set_table(summary.calibration.best)
    if summary.uncertainty and summary.uncertainty.shares:
        yield from _variance_share_tables(summary.uncertainty.shares, measured_errors(summary))
    if summary.floods and summary.floods.record_years is not None:  # only observed floods have tests of fit
        yield from _fit_tables(results)
    if results.has("confluence/lag_tests"):
        caption = "Tests of the lag's independence."
        yield _csv_table(PageSection.CONFLUENCE, caption, results.table("confluence/lag_tests"), _LAG_TEST_COLUMNS)
    if results.has("reservoir/events"):
        caption = "Each definition's design flood, and the level that it reaches."
        yield _csv_table(PageSection.RESERVOIR, caption, results.table("reservoir/events"), _DESIGN_EVENT_COLUMNS)


def _has_roughness(summary: Summary) -> bool:
    """Whether the roughness was mapped, given or calibrated. Without a DEM it is otherwise a mere placeholder."""
    is_mapped = summary.catchment is not None and summary.catchment.outlet is not None
    return is_mapped or summary.calibration is not None or "mean_strickler" in summary.settings_of("runoff")


def _catchment_table(catchment: CatchmentSummary, has_roughness: bool) -> TextTable:
    """The catchment's size, surface and timing, with the concentration time by each empirical formula."""
    lon, lat = catchment.centroid_lon_lat or (None, None)
    facts = [
        ("Area (km²)", significant(catchment.area_km2)),
        ("Longest flow path (km)", significant(catchment.longest_path_km)),
        ("Mean height above the outlet (m)", significant(catchment.mean_height_m)),
        ("Centroid's longitude (°)", as_given(lon)),
        ("Centroid's latitude (°)", as_given(lat)),
        ("Mean curve number", significant(catchment.mean_curve_number)),
        (labels.MEAN_STRICKLER, significant(catchment.mean_strickler) if has_roughness else ""),
        ("Lag at the reference intensity (h)", significant(catchment.lag_h)),
        ("  of which the recession constant (h)", significant(catchment.recession_h)),
        ("Concentration time at the reference intensity (h)", significant(catchment.concentration_time_h)),
    ]
    for formula, time_h in (catchment.concentration_times_h or {}).items():
        author = "NRCS" if formula == "nrcs" else formula.title()
        facts.append((f"  by {author} (h)", significant(time_h)))
    return TextTable.of_facts(PageSection.CATCHMENT, "", facts)


def _best_set_table(best: BestSet) -> TextTable:
    """The runoff parameters that fit the observed events best."""
    facts = [
        (labels.INITIAL_ABSTRACTION_RATIO, significant(best.initial_abstraction_ratio)),
        (labels.MEAN_CURVE_NUMBER, significant(best.mean_curve_number)),
        (labels.MEAN_STRICKLER, significant(best.mean_strickler)),
        (labels.STORAGE, significant(best.storage_h)),
    ]
    return TextTable.of_facts(PageSection.CALIBRATION, "The best set.", facts)


def _variance_share_tables(shares: list[ShareSummary], errors: str) -> Iterator[TextTable]:
    """How the variance behind the bounds divides between its two sources; nothing if the study has only one.

    The runoff's source is the model's measured `errors`, or its parameters if that phrase is blank.
    """
    if shares[0].record is None or shares[0].runoff is None:
        return
    rows = [
        [share.quantity.title(), as_given(share.return_period_y), _percent(share.record), _percent(share.runoff)]
        for share in shares
    ]
    caption = "Each source's share of the variance behind the bounds."
    if errors:
        caption += f" That of the runoff model is {errors}."
    header = ["Quantity", labels.YEARS, "Record length", "Runoff model" if errors else "Runoff parameters"]
    yield TextTable(PageSection.FLOOD_STATISTICS, caption, header, rows)


def _percent(share: float | None) -> str:
    """A share of the variance in whole percent. Where nothing varies it is undefined, and is shown as 0%."""
    return "0%" if share is None or math.isnan(share) else f"{share:.0%}"


def _fit_tables(results: ResultsFolder) -> Iterator[TextTable]:
    """The candidate families for each margin and for the copula, with a tick on the one that was chosen."""
    for name, caption in _FIT_CAPTIONS.items():
        if results.has(name):
            fits = results.table(name)
            if "chosen" in fits:
                fits["family"] += fits.chosen.map({True: " ✓", False: ""})
            yield _csv_table(PageSection.FLOOD_STATISTICS, caption, fits, _FIT_COLUMNS)


def _csv_table(section: PageSection, caption: str, table: pd.DataFrame, columns: Sequence[_Column]) -> TextTable:
    """Every row of a CSV file, in those of the columns that it has."""
    cells = {
        column.heading: [column.text(cell) for cell in table[column.name].tolist()]
        for column in columns
        if column.name in table
    }
    return TextTable.of_columns(section, caption, cells)
