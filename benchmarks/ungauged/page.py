"""The text and tables of docs/ungauged-accuracy.md."""

from itertools import pairwise

import numpy as np
import pandas as pd

from benchmarks.tables import markdown
from benchmarks.ungauged import figures
from benchmarks.ungauged.fit import RAIN_CLASSES_MM
from benchmarks.ungauged.trials import error_factor

BEST = {"Britain": "rain and permeability", "US": "rain"}
_LABELS = {
    "gauges": "All descriptors, and nearby gauges",
    "gauges, none nested": "The same, with no nested gauge",
    "rain and permeability": "All descriptors",
    "feh": "FEH equation",
    "rain": "Annual rain",
    "curve number": "Curve number alone",
    "tables": 'Tables (`adjust = "none"`)',
    "release": "Version 0.1",
}
_CLASSES = {
    "annual_rain_mm": ("Annual rain, mm", RAIN_CLASSES_MM),
    "area_km2": ("Area, km²", (0, 25, 100, 500, np.inf)),
    "baseflow_index": ("Baseflow index", (0, 0.35, 0.5, 0.65, 0.8, 1)),
    "lake_index": ("Lake index", (0, 0.9, 0.97, 1)),
    "urban_share": ("Urban share", (0, 0.05, 0.15, 0.4, 1)),
}
_CONSTANTS = {
    "abstraction_ratio": "Initial abstraction over retention, c",
    "retention_factor": "Factor on the tables' retention, f₀",
    "rain_exponent": "Exponent of the annual rain, a",
    "permeability_rate": "Rate with the baseflow index, b",
    "soil_storage_h": "Soil storage, kₛ, in hours",
    "lake_storage_lags": "Lake storage, kₗ, in lags",
    "flood_season_ratio": "Baseflow in the flood season over its annual mean, r",
}


def _rows_of(table, country, case):
    return table[(table.country == country) & (table.case == case)]


def _with_feh(table):
    """The trials, and the FEH equation as one more British case. It gives the median flood alone."""
    british = _rows_of(table, "Britain", "release")
    feh = british.assign(case="feh", log_ratio_2=np.log(british.feh_2 / british.observed_2))
    return pd.concat([table, feh.assign(log_ratio_10=np.nan, log_ratio_100=np.nan)])


def _median_and_factor(rows, period):
    log_ratio = rows[f"log_ratio_{period}"].dropna()
    return f"{np.exp(log_ratio.median()):.2f}, {error_factor(log_ratio):.2f}" if log_ratio.size else ""


def _overall(table):
    return [
        {"Country": country, "Known": label}
        | {f"{period} years": _median_and_factor(rows, period) for period in (2, 10, 100)}
        for country in BEST
        for case, label in _LABELS.items()
        if len(rows := _rows_of(table, country, case))
    ]


def _by_class(table, country):
    columns = {"Default": BEST[country], "Version 0.1": "release"}
    for name, (label, edges) in _CLASSES.items():
        for low, high in pairwise(edges):
            rows = table[
                (table.country == country) & (table[name] >= low) & ((table[name] < high) | (high == edges[-1]))
            ]
            if rows.empty:
                continue
            span = (
                f"under {high:,g}" if low == 0 else f"over {low:,g}" if high == edges[-1] else f"{low:,g} to {high:,g}"
            )
            counts = rows[rows.case == "release"][["log_ratio_2", "log_ratio_100"]].count()
            row = {"Class": f"{label}: {span}", "Catchments": ", ".join(map(str, counts.unique()))}
            for period in (2, 100):
                row |= {
                    f"{title}, {period}": _median_and_factor(rows[rows.case == case], period)
                    for title, case in columns.items()
                }
                if country == "Britain" and period == 2:
                    row["FEH, 2"] = _median_and_factor(rows[rows.case == "feh"], period)
            yield row


def _coverage(table):
    for country in BEST:
        for case, label in _LABELS.items():
            rows = _rows_of(table, country, case).dropna(subset="side_2")
            if rows.empty:
                continue
            row = {"Country": country, "Known": label}
            for period in (2, 100):
                side = rows[f"side_{period}"].dropna()
                row[f"{period} years"] = ", ".join(f"{100 * (side == each).mean():.0f}" for each in (0, -1, 1))
            yield row | {"Upper over lower, 100 years": rows.width_100.median()}


def sections(table, constants, constants_without, measured, correlogram):
    """All of the page but the flash floods."""
    table = _with_feh(table)
    counts = {country: _rows_of(table, country, "release") for country in BEST}
    default = pd.concat([_rows_of(table, country, case) for country, case in BEST.items()])
    samples = {
        "Britain": (_rows_of(table, "Britain", BEST["Britain"]), counts["Britain"]),
        "Britain with gauges": (_rows_of(table, "Britain", "gauges"), counts["Britain"]),
        "US, daily": (_rows_of(table, "US", BEST["US"]), counts["US"]),
    }
    folds = pd.DataFrame(list(constants_without.values()))
    constant_rows = [
        {"Constant": label, "Fitted": f"{getattr(constants, name):.3g}"}
        | {"Without one region": f"{folds[name].min():.3g} to {folds[name].max():.3g}"}
        for name, label in _CONSTANTS.items()
    ]
    headings = ("Retention", "Flow, 2 years", "Flow, 100 years", "Whole, 2 years", "Growth")
    error_rows = [{"Known": _LABELS[case]} | dict(zip(headings, each, strict=True)) for case, each in measured.items()]
    accuracy = f"""# Accuracy of ungauged floods

`python -m benchmarks.ungauged` fits the constants of the [ungauged default](methods.md#the-ungauged-default) and writes
this page, in about 10 minutes on two cores. It needs `HYDROSUITE_DATA`; [data.md](data.md) says who made the data.

Each cell has two figures: the median of simulated over observed floods, and the error factor, which is the exponential
of the root mean square of that ratio's logarithm. About two catchments in three lie within the error factor.

{markdown(_overall(table))}

![Simulated against observed floods. Dotted lines mark a factor of 2]({figures.floods(samples)})

## How it was measured

- **Out of sample.** Each of {len(constants_without)} regions gets constants and errors that were fitted to the others.
  The
  model's form was not chosen that way: it is one of about 20 that were tried on all these catchments, and the
  weighting of gauges is one of 4.
- **Britain.** {len(counts["Britain"])} stations, described without a DEM. The 2-year flood is the median annual peak.
  The rarer ones
  are a generalised logistic's, at the {counts["Britain"].observed_100.count()} stations that are trusted for large
  floods and have 40 years.
  Curve numbers are model-labelled, and the rain's growth with return period comes from only two tables.
- **The FEH equation** was fitted to most of these stations, and so was the soil-based baseflow index that both it and
  the
  default use. An index from another source may do less well.
- **US.** {len(counts["US"])} basins with at most 20 % snow. Floods are daily means, with the rarer ones from a GEV.
  IDF tables come from
  the annual maxima of reanalysed areal rain over 1 to 3 days, paths from Hack's law, and curve numbers from the NLCD
  legend.
  Only the annual rain is known there, and daily means say little about timing.
- **Nearby gauges.** Each station is corrected by the 50 nearest others, through the runoff parameters. Its own record
  is left out. A nested gauge is one that shares over 5 % of their joint area. In the row without those, the peaks are
  only multiplied.
- **Version 0.1** is today's code with that version's timing, storm patterns and durations.
- Each catchment gets 1,024 storms. A flood under 1 % of the observed one counts as 1 %.

Nothing here tests snowmelt, the tropics, deserts, or the volume and shape of a flood of under a day.

## By class

![The errors against each descriptor]({figures.errors(default, table[table.case == "release"])})

Britain, with all descriptors. The second count of catchments is of those with a 100-year flood.

{markdown(_by_class(table, "Britain"))}

The US, with the annual rain.

{markdown(_by_class(table, "US"))}

## Bounds

The per cent of observed floods that lie within the 90 % bounds, below them, and above them. The errors of a case are
measured on both countries together where both have it, so neither's own bias is taken out.

{markdown(_coverage(table), 1)}
"""
    fitted = f"""## Constants

They minimise a weighted sum of squared log errors at 2 and 100 years, over both countries and with all descriptors or
the rain alone, and of the mean errors of the classes of annual rain. `benchmarks/ungauged/fit.py` has the weights.

{markdown(constant_rows)}

The standard deviations of the logarithmic errors. The first three make the
[bounds](uncertainty.md#ungauged-catchments).
The last two are what [nearby gauges](region.md) start from; growth is the 100-year flood over the 2-year.

{markdown(error_rows)}

By maximum likelihood, {correlogram.regional_share:.0%} of the variance of the British errors is regional, and
{correlogram.local_share:.0%} is local and fades over {correlogram.local_range_km:.0f} km. Both parts also fade over a
difference of {correlogram.size_range:.1f} in the logarithm of the area, and of {correlogram.permeability_range:.2f} in
the baseflow index. The rest goes with shared land.
"""
    return accuracy, fitted
