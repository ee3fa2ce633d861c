"""The durations of rain that a study responds to, and which of an IDF table's give its floods."""

import numpy as np
import pandas as pd
from scipy import ndimage

from hydrosuite import notes
from hydrosuite.rainfall.durations import ALWAYS_MATCHED_H, SINGLE_STORM_H, FeltDurations
from hydrosuite.rainfall.idf import DURATIONS_H, IdfStorms
from hydrosuite.stats.return_periods import Occurrence
from hydrosuite.stats.samples import weighted_quantile
from hydrosuite.study.basin import Basin
from hydrosuite.study.cases import Case
from hydrosuite.study.dam import read_dam
from hydrosuite.study.output import Output
from hydrosuite.study.schema.reservoir import ReservoirKeys
from hydrosuite.units import M2_PER_KM2, MM_PER_M, SECONDS_PER_HOUR

_STORED_RUNOFF_MM = np.array([10.0, 30.0, 100.0])  # the range of depths that a pool holds back in design floods
_SAFE_EXTRAPOLATION = 2.0  # a power law is trusted to this factor beyond the table's durations
_SAFE_GROWTH = 1.5  # and to this factor on its depths, which few climates pass between one day and three


def felt_durations(basin: Basin, keys: ReservoirKeys | None) -> FeltDurations:
    """The durations that the catchment and any reservoir respond to. A pool counts where it drains most slowly."""
    if keys is None:
        return FeltDurations.of(basin.response_time_h)
    pool = read_dam(keys).reservoir
    stored_m3 = _STORED_RUNOFF_MM / MM_PER_M * basin.catchment.area_km2 * M2_PER_KM2
    levels_m = np.interp(pool.storage_at(pool.sill_m) + stored_m3, pool.storage_m3, pool.level_m)
    slowest_s = max(pool.storage_constant_s(level_m) for level_m in levels_m)
    return FeltDurations.of(basin.response_time_h, slowest_s / SECONDS_PER_HOUR)


def report_durations(case: Case, generator: IdfStorms, felt: FeltDurations, output: Output) -> None:
    """Write what each duration gives to the floods above each return period's peak.

    `share` is that of the storms which last so long. `burst_share` is that of the storms whose deepest rain in that
    time is as rare as the peak. The critical duration has the largest: its depth best tells how high the flood is.
    """
    assert case.floods  # simulated floods always have a sample, and these have their storms
    assert case.storms
    floods = case.floods.table
    weight = floods.weight.to_numpy()
    bursts_mm = case.storms.greatest_depths_mm(generator.duration_h, generator.time_step_min)
    periods_y = case.study.design.return_periods
    levels = 1 - Occurrence(case.floods.events_per_year).event_exceedance(periods_y)
    rare_mm = np.transpose([weighted_quantile(depths_mm, weight, levels) for depths_mm in bursts_mm.T])
    rare_m3s = weighted_quantile(floods.peak_m3s.to_numpy(), weight, levels)
    shares = []
    for entry, peak_m3s, depth_mm in zip(output.summary["design"], rare_m3s, rare_mm, strict=True):
        above = floods.peak_m3s.to_numpy() >= max(peak_m3s, floods.peak_m3s[floods.peak_m3s > 0].min())
        lasts = floods.rain_duration_h.to_numpy()[above, None] == generator.duration_h
        burst_share = np.average(bursts_mm[above] >= depth_mm, axis=0, weights=weight[above])
        columns = {"return_period_y": entry["return_period_y"], "duration_h": generator.duration_h}
        columns |= {"share": np.average(lasts, axis=0, weights=weight[above]), "burst_share": burst_share}
        shares.append(pd.DataFrame(columns))
        # Neighbouring shares are often all but tied, so they are smoothed before the largest is taken.
        smoothed = ndimage.gaussian_filter1d(burst_share, 1.0, mode="nearest")
        entry["critical_duration_h"] = generator.duration_h[smoothed.argmax()]
        _report_end(entry["critical_duration_h"], generator, felt)
    output.write_table("durations.csv", pd.concat(shares))
    _report_extrapolated_durations(generator, felt)
    first_y, last_y = generator.table.return_period_y[[0, -1]]
    if case.study.reservoir or not first_y <= periods_y[0] <= periods_y[-1] <= last_y:
        notes.warn(f"The IDF table spans {first_y:.3g} to {last_y:.4g} years, and was extrapolated beyond that.")
    else:
        notes.assume(f"Storms rarer than the IDF table's {last_y:.4g} years are extrapolated, and count a little.")


def _report_end(critical_h: float, generator: IdfStorms, felt: FeltDurations) -> None:
    """Warn if the floods come from the shortest or longest storms, and the default ones go further."""
    shortest_h, longest_h = generator.duration_h[[0, -1]]
    lacks_shorter = critical_h == shortest_h > max(felt.shortest_h, DURATIONS_H[0])
    lacks_longer = critical_h == longest_h < ALWAYS_MATCHED_H
    if shortest_h < longest_h and (lacks_shorter or lacks_longer):
        notes.warn(
            f"The critical duration ({critical_h:.3g} h) is at the end of those tried, so floods may be understated. "
            f"Add {'shorter' if lacks_shorter else 'longer'} storms by `durations_h`, or leave them to the default."
        )


def _growth_beyond_table(generator: IdfStorms) -> float:
    """The longest storms' 10-year depth over that of the table's last duration."""
    table = generator.table
    return float(table.depth_at(generator.duration_h[-1], 0.9) / table.depth_at(table.duration_h[-1], 0.9))


def _report_extrapolated_durations(generator: IdfStorms, felt: FeltDurations) -> None:
    first_h, last_h = generator.table.duration_h[[0, -1]]
    shortest_h, longest_h = generator.duration_h[[0, -1]]
    storms = f"Storms last from {shortest_h:.3g} to {longest_h:.3g} h"
    if shortest_h >= first_h - 1e-9 and longest_h <= last_h + 1e-9:
        notes.assume(f"{storms}; see durations.csv.")
        return
    text = f"{storms}, and the IDF table ({first_h:.3g} to {last_h:.3g} h) was extrapolated to those by a power law"
    too_coarse = max(shortest_h, felt.shortest_h) < first_h / _SAFE_EXTRAPOLATION
    # Rain within a day of the peak sets the losses of even the quickest catchment.
    too_short = min(longest_h, max(felt.longest_h, SINGLE_STORM_H)) > last_h * _SAFE_EXTRAPOLATION
    if too_coarse or too_short:
        notes.warn(
            f"{text}. It is too {'short' if too_short else 'coarse'} for floods that respond to rain over "
            f"{felt.shortest_h:.2g} to {felt.longest_h:.3g} h. Add {'longer' if too_short else 'shorter'} durations."
        )
    elif (growth := _growth_beyond_table(generator)) > _SAFE_GROWTH:
        notes.warn(
            f"{text}. That makes the {longest_h:.3g} h depth {growth:.1f} times the table's last, and flood volumes "
            "rest on it. Add longer durations, or lower `longest_duration_h`."
        )
    else:
        notes.assume(f"{text}, which flood volumes rest on; see durations.csv.")
