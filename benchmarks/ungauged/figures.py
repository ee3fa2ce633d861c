"""The figures of the page."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from benchmarks.tables import DOCS

_COLOURS = {"release": "#999999", "Britain": "#0072B2", "US": "#D55E00"}
_PLAIN = FuncFormatter(lambda value, _: f"{value:g}")
_DESCRIPTORS = {
    "annual_rain_mm": ("Annual rain (mm)", "log"),
    "area_km2": ("Area (km²)", "log"),
    "baseflow_index": ("Baseflow index", "linear"),
    "lake_index": ("Lake index", "linear"),
    "urban_share": ("Urban share", "linear"),
}


def _save(figure, name):
    path = DOCS / "figures" / f"{name}.png"
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=80, metadata={"Software": None})
    return f"figures/{path.name}"


def floods(samples):
    """Simulated against observed floods. `samples` has the default's rows and the release's under each title."""
    figure = Figure(figsize=(12, 7.5), layout="constrained")
    for row, period in zip(figure.subplots(2, len(samples)), (2, 100), strict=True):
        for axes, (title, (default, release)) in zip(row, samples.items(), strict=True):
            colour = _COLOURS[default.country.iloc[0]]
            for rows, label, tint in ((release, "Version 0.1", _COLOURS["release"]), (default, "Default", colour)):
                observed = rows[f"observed_{period}"] / rows.area_km2
                axes.loglog(observed, observed * np.exp(rows[f"log_ratio_{period}"]), ".", ms=4, c=tint, label=label)
            ends = np.array([0.002, 10])
            for factor, style in ((1, "-"), (2, ":"), (0.5, ":")):
                axes.plot(ends, ends * factor, style, c="black", lw=0.8)
            axes.set(xlim=ends, ylim=ends, title=f"{title}, {period} years", aspect="equal")
            axes.xaxis.set_major_formatter(_PLAIN)
            axes.yaxis.set_major_formatter(_PLAIN)
            axes.legend(loc="lower right")
    figure.supxlabel("Observed flood (m³/s per km²)")
    figure.supylabel("Simulated flood (m³/s per km²)")
    return _save(figure, "ungauged-floods")


def errors(default, release):
    """The errors against each descriptor."""
    figure = Figure(figsize=(13, 6), layout="constrained")
    for row, period in zip(figure.subplots(2, len(_DESCRIPTORS), sharey=True), (2, 100), strict=True):
        for axes, (name, (label, scale)) in zip(row, _DESCRIPTORS.items(), strict=True):
            groups = {"Version 0.1": (release, _COLOURS["release"])}
            groups |= {country: (rows, _COLOURS[country]) for country, rows in default.groupby("country")}
            for group, (rows, colour) in groups.items():
                axes.plot(rows[name], np.exp(rows[f"log_ratio_{period}"]), ".", ms=3, c=colour, label=group)
            axes.axhline(1, c="black", lw=0.8)
            axes.set(xlabel=label, xscale=scale, yscale="log", ylim=(0.05, 20))
            axes.yaxis.set_major_formatter(_PLAIN)
            axes.xaxis.set_major_formatter(_PLAIN)
            axes.xaxis.set_minor_formatter(NullFormatter())
        row[0].set(ylabel=f"Simulated over observed, {period} years", xticks=[300, 1000, 3000])
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside upper center", ncols=3, markerscale=3)
    return _save(figure, "ungauged-errors")
