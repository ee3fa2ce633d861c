"""Reservoirs and confluences against other programs, records and the papers."""

import numpy as np

import hydrosuite
from benchmarks import gauged
from benchmarks.tables import markdown
from benchmarks.validation import references
from hydrosuite.stats.margins import GEV
from tests.builders import run_study

M_PER_FT = 0.3048
TOLERANCE = 0.03  # a larger difference is named in the text


def example(scratch, name):
    return hydrosuite.run(hydrosuite.write_example(scratch / name, name))


def compared(name, what, found, reference, pattern="{:,.0f}"):
    """A row of the table, with the difference that is largest in size as a share of its reference."""
    differences = np.asarray(found) / np.asarray(reference) - 1
    return {
        "name": name,
        "Case": f"{name}: {what}",
        "hydrosuite": ", ".join(map(pattern.format, found)),
        "Reference": ", ".join(map(pattern.format, reference)),
        "Largest difference": differences[np.abs(differences).argmax()],
    }


def years(table):
    return ", ".join(f"{period:g}" for period in table.return_period_y) + " years"


def rmc_rfa_difference_ft(scratch):
    tables, median = gauged.rmc_rfa()
    results = run_study(scratch / "rfa", design={"return_periods": (1 / median.AEP).tolist()}, **tables)
    return np.abs(results.table("frequency").level_m.to_numpy() / M_PER_FT - median.Median).max()


def danube(scratch):
    tables, annual_m3s = gauged.danube_and_inn()
    table = run_study(scratch / "danube", design={"return_periods": [10, 50]}, **tables).table("frequency")
    reference_m3s = GEV.fit(annual_m3s).quantile(1 - 1 / table.return_period_y.to_numpy())
    return compared("Danube plus Inn", f"peak at {years(table)}, m³/s", table.peak_m3s, reference_m3s)


def panaro(scratch):
    table = example(scratch, "panaro").table("frequency")
    reference_m3s = [references.panaro_outflow_m3s(period) for period in table.return_period_y]
    return compared("Panaro", f"outflow at {years(table)}, m³/s", table.outflow_m3s, reference_m3s)


def barasona(scratch):
    """The row, and the largest standard error of its reference as a share."""
    table = example(scratch, "barasona").table("frequency")
    reference_m3s, error_m3s = references.barasona_quantiles_m3s(table.return_period_y)
    row = compared("Barasona", f"peak at {years(table)}, m³/s", table.peak_m3s, reference_m3s)
    return row, (error_m3s / reference_m3s).max()


def ceppo_morelli(scratch):
    summary = example(scratch, "ceppo-morelli").summary["reservoir"]
    found = [summary["max_level_probability"], summary["overtopping_probability"]]
    reference = [references.ceppo_morelli_probability(level_m) for level_m in (782.5, 784.0)]
    return compared("Ceppo Morelli", "share of years above the maximum level and the crest", found, reference, "{:.3%}")


def verdict(rows):
    beyond = [row for row in rows if abs(row["Largest difference"]) > TOLERANCE]
    count = f"{len(rows) - len(beyond)} of the {len(rows)} cases are within {100 * TOLERANCE:g} % of their references."
    misses = [f"{row['name']} differs by up to {100 * row['Largest difference']:+.1f} %." for row in beyond]
    return " ".join([count, *misses])


def sections(scratch):
    barasona_row, barasona_error = barasona(scratch)
    rows = [danube(scratch), panaro(scratch), barasona_row, ceppo_morelli(scratch)]
    shown = [
        {key: row[key] for key in ("Case", "hydrosuite", "Reference")}
        | {"Largest difference": f"{100 * row['Largest difference']:+.1f} %"}
        for row in rows
    ]
    return [
        f"""## Reservoirs and confluences

The Danube's reference is a GEV that hydrosuite fits to the summed records. The other three are computed from the
papers' printed parameters by `benchmarks/validation/references.py`, which uses none of hydrosuite. Panaro's is a
quadrature. Barasona's is plain Monte Carlo, with a standard error of at most {100 * barasona_error:.1f} %. Ceppo
Morelli's is a closed form for a pool with no storage. These three check the arithmetic, and not the papers' models.

{markdown(shown)}

{verdict(rows)} The stage curve of RMC-RFA's example dam is within {rmc_rfa_difference_ft(scratch):.2f} ft of that
program's median curve, from an annual probability of 0.1 to 1e-5.
"""
    ]
