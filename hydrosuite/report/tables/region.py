"""What the gauges of a region did to a site, and how well they predict one another."""

from collections.abc import Iterator

from hydrosuite.report.gauges import GAUGES, read_gauges
from hydrosuite.report.labels import PageSection
from hydrosuite.report.tables.text import Remark, TextTable, as_factor, as_given, significant
from hydrosuite.results.reader import ResultsFolder
from hydrosuite.results.summary import Summary
from hydrosuite.results.summary_sections import RegionSummary

_SECTION = PageSection.REGION
_MOST_OPEN_ROWS = 15  # a longer table is folded


def region_line(region: RegionSummary) -> str:
    """What the gauges did, for the terminal."""
    if not region.gauges:
        return "Nearby gauges: none can be used, so the floods are not corrected"
    if region.factor_T2 is None:
        return (
            f"Nearby gauges: {region.gauges}, with leave-one-out error factors of "
            f"{significant(region.leave_one_out_error_factor_T2)} (2 years) and "
            f"{significant(region.leave_one_out_error_factor_T100)} (100)"
        )
    return (
        f"Nearby gauges: {region.gauges}, which make the 2-year peak x {significant(region.factor_T2)} and the "
        f"100-year x {significant(region.factor_T100)}"
    )


def region_remarks(summary: Summary) -> Iterator[Remark]:
    """How many gauges were used, and what a leave-one-out error is."""
    if (region := summary.region) is None:
        return
    if not region.gauges:
        yield Remark(_SECTION, "No gauge can be used, so the floods are not corrected.")
        return
    corrected = "each outlet by those nearest to it" if summary.batch else "the site by them"
    sentences = [f"The study was run at {_gauges_text(region.gauges)}, to measure its errors and correct {corrected}."]
    if region.further_gauges:
        sentences.append(f"The list has another {region.further_gauges:,}, further away and not run.")
    if region.at_site:
        sentences.append("The model is calibrated to the frequency curve that was gauged at the site itself.")
    sentences.append(
        "A gauge's leave-one-out ratio is its simulated peak, corrected by the other gauges alone, over its observed "
        "peak. Below 1, the flood would have been underestimated."
    )
    if region.gauges == 1:
        sentences.append("A single gauge has no others, so its ratio is that of the uncorrected model.")
    yield Remark(_SECTION, " ".join(sentences))


def region_tables(results: ResultsFolder) -> Iterator[TextTable]:
    """The error factors, any correction, the gauges that were used, and those that were left out."""
    if (region := results.typed_summary.region) is None:
        return
    if region.gauges:
        yield _error_table(region)
    if region.factor_T2 is not None:
        yield _correction_table(region)
    if results.has(GAUGES):
        yield _gauge_table(results)
    if region.left_out:
        rows = [[gauge.name, gauge.reason[:1].upper() + gauge.reason[1:]] for gauge in region.left_out]
        fold = _fold(len(rows), "left out")
        yield TextTable(_SECTION, "Gauges left out.", ["Gauge", "Reason"], rows, is_wide=True, is_prose=True, fold=fold)


def _gauges_text(count: int) -> str:
    """A number of gauges, with the noun."""
    return "1 gauge" if count == 1 else f"{count:,} gauges"


def _fold(count: int, fate: str) -> str:
    """The line that a table of so many gauges is folded under; blank if it is short."""
    return f"The {_gauges_text(count)} that were {fate}" if count > _MOST_OPEN_ROWS else ""


def _error_table(region: RegionSummary) -> TextTable:
    """The error factors at the gauges, before and after their correction by one another."""
    rows = [
        ["Before correction", significant(region.error_factor_T2), significant(region.error_factor_T100)],
        [
            "After, leaving each out in turn",
            significant(region.leave_one_out_error_factor_T2),
            significant(region.leave_one_out_error_factor_T100),
        ],
    ]
    caption = (
        "Error factors at the gauges: exp of the root mean square of ln(simulated / observed). A perfect model has 1, "
        "and about two gauges in three lie within the factor. The observed peaks' own errors are included."
    )
    return TextTable(_SECTION, caption, ["Error factor", "2 years", "100 years"], rows)


def _correction_table(region: RegionSummary) -> TextTable:
    """The factors on the two peaks, and those on the parameters that bring them about."""
    facts = [
        ("2-year peak", as_factor(region.factor_T2)),
        ("100-year peak", as_factor(region.factor_T100)),
        ("Retention", as_factor(region.retention_factor)),
        ("Initial abstraction ratio", as_factor(region.abstraction_factor)),
        ("Travel times and storage", as_factor(region.time_factor)),
        ("Any baseflow from the descriptors", as_factor(region.baseflow_factor)),
    ]
    caption = (
        "What the correction does to the site's peaks, and the factors on its parameters by which it does so. "
        "Only peaks are compared, so the gauges do not test volumes or timing."
    )
    return TextTable.of_facts(_SECTION, caption, facts)


def _gauge_table(results: ResultsFolder) -> TextTable:
    """A row for each gauge. A batch's own has no site, and so no distances or weights."""
    gauges = read_gauges(results)
    caption = "The gauges. Ratios are simulated over observed, before any correction and then leaving the gauge out."
    columns = {
        "Gauge": list(gauges["name"].mask(gauges.is_at_site, gauges["name"] + " (at the site)")),
        "Area (km²)": list(map(significant, gauges.area_km2)),
        "Record (years)": list(map(as_given, gauges.years)),
    }
    if "weight" in gauges:
        caption += (
            " A weight is the part of a gauge's 2-year log error that is carried to the site. Weights need not add up "
            "to 1, and one behind nearer gauges can be below 0."
        )
        columns["Distance (km)"] = [f"{distance_km:,.1f}" for distance_km in gauges.distance_km]
        columns["Shared land"] = [f"{share:.0%}" for share in gauges.shared_share]
        columns["Weight"] = [f"{weight:z.3f}" for weight in gauges.weight]
    for years in (2, 100):
        columns[f"{years}-year observed (m³/s)"] = list(map(significant, gauges[f"observed_m3s_T{years}"]))
        columns[f"{years}-year ratio before"] = list(map(significant, gauges[f"ratio_T{years}"]))
        columns[f"{years}-year leave-one-out ratio"] = list(map(significant, gauges[f"leave_one_out_ratio_T{years}"]))
    return TextTable.of_columns(_SECTION, caption, columns, is_wide=True, fold=_fold(len(gauges), "used"))
