"""Maps of the leave-one-out errors at a region's gauges."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
import pyproj
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.transforms import Bbox

from hydrosuite.arrays import Floats
from hydrosuite.report.figures import style
from hydrosuite.report.figures.plot import Plot
from hydrosuite.report.gauges import GAUGES, read_gauges
from hydrosuite.report.labels import PageSection
from hydrosuite.results.reader import ResultsFolder
from hydrosuite.units import M_PER_KM

_COLOURS = "RdBu"  # ColorBrewer's, which is safe for colour-blind readers. Red is too low, the unsafe side
_GREATEST_RATIO = 3.0  # the scale ends here either way, on every map, so that maps can be compared
_RATIO_TICKS = {1 / 3: "1/3", 1 / 2: "1/2", 2 / 3: "2/3", 1: "1", 1.5: "1.5", 2: "2", 3: "3"}
_PANEL = (0.16, 0.13, 0.65, 0.78)  # left, bottom, width and height, as shares of the figure
_COLOUR_BAR = (0.835, 0.15, 0.025, 0.74)
_MARGIN = 1.15  # the map's extent over that of its points
_LEAST_SPAN_KM = 10.0  # so that a lone gauge at the site has a map round it
_MOST_NAMES = 20
_LONGEST_NAME = 20  # in characters
_NAME_SIZE_PT = 6.5
# The directions from a gauge in which its name is tried, and how the name is aligned there.
_NAME_PLACES = (
    (1, 0, "left", "center"),
    (-1, 0, "right", "center"),
    (0, 1, "center", "bottom"),
    (0, -1, "center", "top"),
)
_CLEARANCE_PIXELS = 7  # between a name and any other gauge: about twice the gap to its own
_POINTS_PER_INCH = 72


def region_plots(results: ResultsFolder) -> Iterator[Plot]:
    """A map for the 2-year peak and one for the 100-year, if any gauge could be used."""
    region = results.typed_summary.region
    if region is None or not results.has(GAUGES):
        return
    gauges = read_gauges(results)
    if region.site_lon_lat:
        where = "Gauges stand at their catchments' centroids. Those of most weight are named, where there is room."
    else:
        lon, lat = _centre_lon_lat(gauges)
        where = (
            f"Gauges stand at their catchments' centroids, round longitude {lon:.2f} and latitude {lat:.2f}. Those "
            "with the largest errors are named, where there is room."
        )
    for years in (2, 100):
        caption = f"Leave-one-out errors of the {years}-year peak: red is too low, and blue too high. {where}"
        draw = partial(_draw_errors, gauges, region.site_lon_lat, years)
        yield Plot(f"gauge_errors_T{years}", PageSection.REGION, caption, draw)


def _centre_lon_lat(gauges: pd.DataFrame) -> tuple[float, float]:
    """The gauges' mean place. Longitudes are averaged as directions, so that 179 and -179 give 180."""
    return float(np.angle(np.exp(1j * np.radians(gauges.lon)).sum(), deg=True)), float(gauges.lat.mean())


def _east_north_km(gauges: pd.DataFrame, origin_lon_lat: tuple[float, float]) -> Floats:
    """A row for each gauge, at its true distance and bearing from an origin."""
    lon, lat = origin_lon_lat
    projection = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
    return np.column_stack(projection(gauges.lon.tolist(), gauges.lat.tolist())) / M_PER_KM


def _draw_errors(gauges: pd.DataFrame, site_lon_lat: tuple[float, float] | None, years: int, axes: Axes) -> None:
    """Each gauge in the colour of its leave-one-out ratio, with the largest errors on top; and any site."""
    places_km = _east_north_km(gauges, site_lon_lat or _centre_lon_lat(gauges))
    ratio = gauges[f"leave_one_out_ratio_T{years}"].to_numpy()
    by_error = np.argsort(np.abs(np.log(ratio)))
    is_at_site = gauges.is_at_site.to_numpy()
    width_pt = float(np.clip(70 / np.sqrt(len(gauges)), 4, 9))  # smaller where they crowd
    widths_pt = np.where(is_at_site, 12, width_pt)
    scale = ScalarMappable(LogNorm(1 / _GREATEST_RATIO, _GREATEST_RATIO), _COLOURS)
    elsewhere = by_error[~is_at_site[by_error]]
    for rows, marker, label in ((elsewhere, "o", "Gauge"), (is_at_site, "s", "At the site")):
        east_km, north_km = places_km[rows].T
        if east_km.size:
            colours = scale.to_rgba(ratio[rows])
            axes.scatter(east_km, north_km, widths_pt[rows] ** 2, colours, marker=marker, edgecolors=style.GREY, lw=0.4)
            axes.plot([], [], marker, mfc="white", mec=style.GREY, label=label)
    if site_lon_lat:
        axes.plot(0, 0, "*", color="black", mec="white", mew=0.4, ms=10, label="Site")
        _frame(axes, np.vstack([places_km, [0, 0]]), "the site")
    else:
        _frame(axes, places_km, "the centre")
    _colour_bar(axes, scale, f"{years}-year peak, simulated / observed (–)")
    foremost = np.arange(len(gauges)) if site_lon_lat else by_error[::-1]
    _write_names(axes, gauges["name"].iloc[foremost[:_MOST_NAMES]], places_km, widths_pt)


def _frame(axes: Axes, places_km: Floats, origin: str) -> None:
    """Fill the panel with a map that holds all the places, at one scale in both directions."""
    axes.set_position(_PANEL)
    panel = axes.bbox.size
    km_per_pixel = (np.maximum(_MARGIN * np.ptp(places_km, axis=0), _LEAST_SPAN_KM) / panel).max()
    middle_km = (places_km.min(axis=0) + places_km.max(axis=0)) / 2
    east_km, north_km = middle_km[:, None] + np.outer(km_per_pixel * panel, [-0.5, 0.5])
    axes.set(xlim=east_km, ylim=north_km, aspect="equal")
    axes.set(xlabel=f"East of {origin} (km)", ylabel=f"North of {origin} (km)")
    axes.locator_params(nbins=5)


def _colour_bar(axes: Axes, scale: ScalarMappable, label: str) -> None:
    """The scale of ratios, on the panel's right. Its pointed ends stand for all ratios beyond them."""
    bar = axes.figure.colorbar(scale, axes.figure.add_axes(_COLOUR_BAR), extend="both")
    bar.set_label(label, fontsize=9)
    bar.set_ticks(list(_RATIO_TICKS), labels=list(_RATIO_TICKS.values()), fontsize=9)
    bar.ax.yaxis.set_minor_locator(ticker.NullLocator())


def _write_names(axes: Axes, names: pd.Series, places_km: Floats, widths_pt: Floats) -> None:
    """Write each name beside its place, unless it would come near another gauge, or touch the site, a name or the edge.

    The index of `names` gives their rows of `places_km`. A name with a letter that the font lacks is left to the table.
    """
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    radii = widths_pt[:, None] / 2 * axes.figure.dpi / _POINTS_PER_INCH
    centres = axes.transData.transform(places_km)
    markers = [Bbox([low, high]) for low, high in zip(centres - radii, centres + radii, strict=True)]
    taken = [line.get_window_extent() for line in axes.lines if line.get_label() == "Site"]
    for row, name in names.items():
        shown = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        if not all(font.get_char_index(ord(letter)) for letter in shown):
            continue
        gap_pt = widths_pt[row] / 2 + 1.5
        for right, up, horizontal, vertical in _NAME_PLACES:
            text = axes.annotate(shown, places_km[row], (right * gap_pt, up * gap_pt), textcoords="offset points")
            text.set(ha=horizontal, va=vertical, fontsize=_NAME_SIZE_PT, parse_math=False)
            box = text.get_window_extent().padded(1)
            is_ambiguous = box.padded(_CLEARANCE_PIXELS).count_overlaps(markers[:row] + markers[row + 1 :])
            if axes.bbox.count_contains(box.corners()) == 4 and not is_ambiguous and not box.count_overlaps(taken):
                taken.append(box)
                break
            text.remove()
