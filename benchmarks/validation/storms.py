"""Generated storms against their gauges."""

import numpy as np
import pandas as pd

from benchmarks import gauged, patterns
from benchmarks.tables import markdown
from hydrosuite.io import read_rain
from hydrosuite.io.idf import read_idf
from hydrosuite.io.keys import IdfFile
from hydrosuite.rainfall import IMERA, fit_storm_model
from hydrosuite.rainfall.mass_curves import MassCurvesByDuration
from hydrosuite.stats.sampling import sobol
from tests.builders import MAPPED, annual_depths_mm, run_study


def ratio_rows(name, record, generators, durations_h):
    for generator in generators:
        model = fit_storm_model(record, generator)
        check = model.extremes.check(model.generate(20_000))
        ratios = {label: check.ratio[np.isclose(check.duration_h, hours)] for label, hours in durations_h.items()}
        yield {"Gauge": name, "Generator": generator} | {
            key: ", ".join(f"{r:.2f}" for r in row) for key, row in ratios.items()
        }


def peaks_m3s(scratch, rainfall, seed=1, **descriptors):
    """The 10- and 100-year peaks of the example catchment."""
    options = {"design": {"return_periods": [10, 100]}, "uncertainty": {"bounds": False}, "seed": seed}
    return (
        run_study(scratch / "storms", catchment=MAPPED | descriptors, rainfall=rainfall, **options)
        .table("frequency")
        .peak_m3s.to_numpy()
    )


def long_rows():
    """Generated depths at long durations, over those of the curves that the generator extends."""
    periods_y = np.array([2, 100, 500])
    for name, keys in gauged.RAIN_RECORDS.items():
        row, record = {"Gauge": name}, read_rain(**keys)
        for hours in (72, 168):
            model = fit_storm_model(record, longest_duration_h=hours)
            ratios = (
                annual_depths_mm(model.generate(20_000), hours, periods_y)
                / model.extremes.curves.quantile(1 - 1 / periods_y)[-1]
            )
            row[f"{hours} h"] = ", ".join(f"{ratio:.2f}" for ratio in ratios)
        yield row


def table_end_rows(scratch):
    """Peaks from a table that stops at 24 h, over those from one that goes on to 168 h."""
    options = {"catchment": MAPPED, "design": {"return_periods": [2, 10, 100]}, "uncertainty": {"bounds": False}}
    hours = np.array([1, 2, 3, 6, 12, 24, 48, 72, 120, 168])
    tables = {"h = a t^0.35": pd.DataFrame(np.outer(hours**0.35, [25, 38, 57]), hours, [2, 10, 100])}
    for station in patterns.CONTINENTS["Australia"]:
        table = read_idf(IdfFile(file=gauged.DATA / f"australia-hourly-3/{station}_ifd.csv", unit="mm"))
        tables[f"Bureau of Meteorology, {station}"] = pd.DataFrame(
            table.depth_mm, table.duration_h, table.return_period_y
        )
    for name, table in tables.items():
        peaks = []
        for last_h in (24, 168):
            table.loc[:last_h].round(1).to_csv(scratch / "end.csv", index_label="duration_h")
            idf = {"file": scratch / "end.csv", "unit": "mm", "series": "annual"}
            peaks.append(run_study(scratch / "end", rainfall={"idf": idf}, **options).table("frequency").peak_m3s)
        yield {"Table": name} | dict(zip(("2 years", "10 years", "100 years"), peaks[0] / peaks[1], strict=True))


def pattern_rows(longest_h=36):
    """Each continent's day-long storms, beside patterns that were fitted without that continent, and the Imera's."""

    def described(shares, weight=None):
        fallen = np.pad(shares.cumsum(axis=1), ((0, 0), (1, 0)))
        eighth = patterns.SEGMENTS // 8
        measures = {
            "In the wettest eighth": (fallen[:, eighth:] - fallen[:, :-eighth]).max(axis=1),
            "In the first half": fallen[:, patterns.SEGMENTS // 2],
        }
        levels = {"q": [0.1, 0.5, 0.9], "weights": weight, "method": "inverted_cdf"}
        return {key: ", ".join(f"{x:.2f}" for x in np.quantile(values, **levels)) for key, values in measures.items()}

    for continent, gauges in patterns.CONTINENTS.items():
        others = MassCurvesByDuration(patterns.fitted([name for name in patterns.ALL_GAUGES if name not in gauges]))
        drawn = others.draw(sobol(4096, others.dimensions, 1), np.full(4096, 24))
        yield {"Storms": f"{continent}, observed"} | described(*patterns.pooled(gauges, longest_h))
        yield {"Storms": "`large-storms`, fitted without it"} | described(np.diff(drawn))
    times = np.linspace(0, 1, patterns.SEGMENTS + 1)
    imera = [
        np.interp(times, np.linspace(0, 1, curve.size), curve) for curve in IMERA.mass_curves.draw(sobol(4096, 9, 1))
    ]
    yield {"Storms": "`beta`"} | described(np.diff(imera))


def sections(scratch):
    hourly, rows, peaks = {f"{hours} h": hours for hours in (1, 6, 24, 72)}, [], []
    for name, keys in gauged.RAIN_RECORDS.items():
        rows += ratio_rows(name, read_rain(**keys), ("observed", "beta", "paper"), hourly)
        seeds = np.array([peaks_m3s(scratch, {"record": keys}, seed) for seed in range(1, 7)])
        table = gauged.idf_table(scratch / "idf.csv", keys)
        annual_rain_mm = fit_storm_model(read_rain(**keys)).annual_rain_mm
        idf = peaks_m3s(scratch, {"idf": table}, annual_rain_mm=annual_rain_mm) / seeds[0]
        scatter = seeds[:, 1].std(ddof=1) / seeds[:, 1].mean()
        peaks.append(
            {"Gauge": name, "IDF over record, 10 years": idf[0], "100 years": idf[1], "Scatter": f"{scatter:.2%}"}
        )
    seeds = np.array([peaks_m3s(scratch, {"model": "imera"}, seed)[1] for seed in range(1, 7)])
    peaks.append({"Gauge": "Imera model", "Scatter": f"{seeds.std(ddof=1) / seeds.mean():.2%}"})
    tips = read_rain(gauged.DATA / "waterholes/USGS_Rain_2001_2021.xlsx", "in", sheet="WATER-2", kind="cumulative")
    short = ratio_rows("Waterholes 2", tips, ("observed", "paper"), {f"{n} min": n / 60 for n in (5, 15, 30, 60)})
    return [
        f"""## Storms

Generated over observed annual-maximum depth at 2, 10 and 50 years. The observed depth is a GEV fitted by L-moments. The
default generator, `observed`, is weighted to follow those fits with their shapes pooled, so this shows that it can; it
is no test of the fits themselves.

{markdown(rows)}

{markdown(short)}

The next table is of `observed` over those pooled curves at 2, 100 and 500 years, with `longest_duration_h` at each
duration.

{markdown(long_rows())}

Flood peaks of the example catchment from the IDF table and annual rain of each gauge, over those from its record; and
the standard deviation of the 100-year peak between six seeds.

{markdown(peaks)}

## IDF patterns

The share of the depth of storms that last 11 to 42 h, at its 10th, 50th and 90th percentile. These are the patterns as
drawn, before any are damped or weighted to follow a table.

{markdown(pattern_rows())}

The example's peaks from a table that is cut at 24 h, over those from the same table up to 168 h. The cut table is
extended by a power law, which overstates the long depths of a table that levels off.

{markdown(table_end_rows(scratch))}
"""
    ]
