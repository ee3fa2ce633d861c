"""Which of an IDF table's storm durations give the design floods."""

import pandas as pd
from scipy import ndimage

from hydrosuite import notes
from hydrosuite.rainfall.idf import IdfStorms
from hydrosuite.study.cases import Case
from hydrosuite.study.output import Output


def report_durations(case: Case, generator: IdfStorms, output: Output) -> None:
    """Write each duration's share of the floods above each design peak. The critical duration has the largest."""
    assert case.floods  # simulated floods always have a sample
    floods, shares = case.floods.table, []
    for entry in output.summary["design"]:
        period_y = entry["return_period_y"]
        above = floods[floods.peak_m3s >= min(case.model.frequency(period_y).peak_m3s[0], floods.peak_m3s.max())]
        share = above.weight.groupby(above.rain_duration_h).sum().reindex(generator.duration_h, fill_value=0)
        columns = {"return_period_y": period_y, "duration_h": generator.duration_h}
        shares.append(pd.DataFrame(columns | {"share": share.to_numpy() / share.sum()}))
        # Neighbouring shares are often all but tied, so they are smoothed before the largest is taken.
        critical_h = entry["critical_duration_h"] = generator.duration_h[
            ndimage.gaussian_filter1d(share, 1.0, mode="nearest").argmax()
        ]
        if share.size > 1 and critical_h in generator.duration_h[[0, -1]]:
            notes.warn(
                f"The critical duration ({critical_h:.3g} h) is at the end of those tried, so floods may be "
                "understated. Extend the IDF table, or set `durations_h`."
            )
    notes.assume(
        f"Storms last from {generator.duration_h[0]:.3g} to {generator.duration_h[-1]:.3g} h, and the longest set the "
        "flood volumes. Durations near the critical one matter almost as much; see durations.csv."
    )
    output.write_table("durations.csv", pd.concat(shares))
    first_y, last_y = generator.table.return_period_y[[0, -1]]
    periods_y = case.study.design.return_periods
    if case.study.reservoir or not first_y <= periods_y[0] <= periods_y[-1] <= last_y:
        notes.warn(f"The IDF table spans {first_y:.3g} to {last_y:.4g} years, and was extrapolated beyond that.")
    else:
        notes.assume(f"Storms rarer than the IDF table's {last_y:.4g} years are extrapolated, and count a little.")
