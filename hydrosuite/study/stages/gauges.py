"""The gauges of [region]: which can be used, and the study's own floods at each."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hydrosuite import notes
from hydrosuite.arrays import Floats
from hydrosuite.catchment.described import DescribedCatchment, implausible_shape
from hydrosuite.catchment.terrain import Terrain
from hydrosuite.errors import InputError, format_list
from hydrosuite.io.gauge_peaks import GaugePeaks, read_gauge_peaks
from hydrosuite.io.places import Place
from hydrosuite.runoff.descriptors import GROUND_KEYS, Descriptors
from hydrosuite.study.inputs.rain import Climate
from hydrosuite.study.inputs.sites import Site, Sites
from hydrosuite.study.schema import Study, required
from hydrosuite.study.settings import runoff_settings
from hydrosuite.study.stages.catchment import catchment_model
from hydrosuite.study.stages.storms import as_observed, reference_storms
from hydrosuite.uncertainty.gauges import Gauge, distances_km, record_fault

_SHARED_KEYS = (*GROUND_KEYS, "curve_number")  # a gauge that lacks one takes the study's; lakes and towns are local
# These are this project's choices. The nearest 50 gauges reach about as far as errors stay alike in Britain.
NEAREST_GAUGES = 50
REGULATED_LAKE_INDEX = 0.8  # below it, a lake's outlet sets the floods more than the catchment does
_AREA_TOLERANCE = 1.2  # a traced area that differs from the stated one by this factor is that of another river
_SITE_KEYS = ("mean_curve_number", "mean_strickler", "storage_h")


def ground_keys(study: Study, climate: Climate | None) -> frozenset[str]:
    """Those of `GROUND_KEYS` that a study knows, from its keys or its rain, and may use.

    They change the model's form, so a gauge's error says nothing of a site unless both are run with the same ones.
    """
    if study.runoff.adjust == "none":
        return frozenset()
    known = set(required(study.catchment, "catchment").given(*GROUND_KEYS))
    if climate and climate.annual_rain_mm and runoff_settings(study).adjustment_level == "all":
        known.add("annual_rain_mm")
    return frozenset(known)


@dataclass(frozen=True, eq=False)
class GaugeRun:
    """All that is needed to run the study at one gauge, here or on a worker."""

    name: str
    site: Site
    peak_m3s: Floats
    site_keys: frozenset[str]  # the `ground_keys` of the site

    def __call__(self) -> Gauge | str:
        """The gauge beside the model; or why it cannot be used."""
        try:
            with notes.discard(because="a gauge's notes would bury the site's"):
                return self._gauge()
        except InputError as error:
            return str(error)

    def _gauge(self) -> Gauge:
        """Run the model with the site's kinds of descriptor, in the climate that the gauge has seen."""
        site = replace(self.site, study=as_observed(self.site.study))
        if lacking := sorted(self.site_keys - ground_keys(site.study, site.climate)):
            raise InputError(f"it has no `{lacking[0]}`, which the site has. Give it for both, or for neither.")
        model = catchment_model(site.study, site.catchment, site.climate)
        dropped = set(GROUND_KEYS) - self.site_keys
        kept = {name: value for name, value in model.descriptors.known.items() if name not in dropped}
        model = replace(model, descriptors=Descriptors(**kept))
        if kept.get("lake_index", 1) < REGULATED_LAKE_INDEX:
            raise InputError(
                f"it is regulated by lakes or reservoirs, with a `lake_index` of {kept['lake_index']:.2f}."
            )
        return Gauge.of(self.name, model, reference_storms(site, model), self.peak_m3s, site.study.seed)


@dataclass(frozen=True, eq=False)
class GaugeList:
    """A region's gauges before any is run: those that may serve, by name, and why the others cannot."""

    sites: Sites
    places: dict[str, Place]
    lon_lat: Floats  # of each of `places`, as it is listed
    peaks: GaugePeaks
    left_out: dict[str, str]

    @classmethod
    def read(cls, study: Study, terrain: Callable[[], Terrain], climate: Climate | None) -> "GaugeList":
        """Read the gauges and their peaks, and set aside those whose row or record cannot be used."""
        keys = required(study.region, "region")
        sites = Sites.read(keys.gauges, keys.name_field, study, terrain, climate)
        if not sites.places.is_named:
            raise InputError(f"{keys.gauges.file.name} has no column `name`. Add it, or set `region.name_field`.")
        sites.report_sharing(_SHARED_KEYS, ["area_km2"], "gauges")
        _warn_of_site_keys(study)
        peaks = read_gauge_peaks(keys.peaks)
        rows = sites.places.rows
        counts = Counter(place.name for place in rows)
        has_peaks = {*peaks.peak_m3s, *peaks.faults}
        if not counts.keys() & has_peaks:
            raise InputError(
                f"No name in {keys.gauges.file.name} ({format_list(counts, 3)}) is in {keys.peaks.file.name} "
                f"({format_list(peaks.peak_m3s, 3)}). Write them alike in both."
            )
        if (unlisted := sorted(has_peaks - counts.keys())) and counts.keys() - has_peaks:
            notes.warn(
                "peaks-unmatched",
                f"{keys.peaks.file.name} has peaks under names that are not listed: {format_list(unlisted)}. If one is "
                "a gauge that has no peaks, write its name alike in both files.",
            )
        left_out = {place.name: fault for place in rows if (fault := _fault(place, counts[place.name], peaks))}
        places = {place.name: place for place in rows if place.name not in left_out}
        return cls(sites, places, sites.lon_lat(list(places.values())), peaks, left_out)

    def nearest(self, lon_lat: tuple[float, float]) -> list[str]:
        """The names of the gauges that are run for a site, nearest first."""
        names = list(self.places)
        by_distance = np.argsort(distances_km(lon_lat, self.lon_lat)[0], kind="stable")
        return [names[index] for index in by_distance[:NEAREST_GAUGES]]

    def prepared(self, name: str, site_keys: frozenset[str]) -> GaugeRun | str:
        """A gauge's run, with its catchment found; or why it cannot be used."""
        place = self.places[name]
        # `area_km2` does not guide the snapping, or a wrong one could move the gauge to another river and pass.
        stated_km2 = place.values.get("area_km2", place.values.get("expected_area_km2"))
        try:
            with notes.discard(because="a gauge's notes would bury the site's"):
                site = self.sites.site(place, self.sites.study_at(place, _SHARED_KEYS))
        except InputError as error:
            return str(error)
        return _area_fault(site, stated_km2) or GaugeRun(name, site, self.peaks.peak_m3s[name].to_numpy(), site_keys)


def _fault(place: Place, listings: int, peaks: GaugePeaks) -> str | None:
    """Why a gauge cannot be used, as far as its row and its record show; None if it may be."""
    if listings > 1:
        return "it is listed more than once, so its peaks cannot be told apart."
    if place.fault:
        return place.fault
    if place.point is None:
        return "it has no coordinates."
    if place.is_regulated:
        return "it is marked as regulated."
    if place.name in peaks.faults:
        return f"{peaks.faults[place.name].rstrip('.')}."
    if place.name not in peaks.peak_m3s or peaks.peak_m3s[place.name].empty:
        return "it has no peaks."
    fault = record_fault(peaks.peak_m3s[place.name].to_numpy())
    return f"{fault}." if fault else None


def _area_fault(site: Site, stated_km2: float | None) -> str | None:
    """Why a gauge's area looks wrong: against its path if it is described, and otherwise against the DEM."""
    catchment = site.catchment
    if isinstance(catchment, DescribedCatchment):
        fault = implausible_shape(catchment)
        return f"{fault}." if fault else None
    if stated_km2 is not None and not 1 / _AREA_TOLERANCE <= stated_km2 / catchment.area_km2 <= _AREA_TOLERANCE:
        return f"its area is {stated_km2:.4g} km², but {catchment.area_km2:.4g} km² drains to its point on the DEM."
    return None


def _warn_of_site_keys(study: Study) -> None:
    """Warn of keys of [runoff] that describe the site, since every gauge is run with them too."""
    names = study.runoff.changed(*_SITE_KEYS) + ([] if isinstance(study.runoff.timing, str) else ["timing"])
    if names:
        notes.warn(
            "site-keys-at-gauges",
            f"Every gauge is run with the site's {format_list(f'`{name}`' for name in names)}, which may not suit it. "
            "The correction then carries that misfit to the site.",
        )
