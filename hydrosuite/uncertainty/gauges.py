"""Gauged catchments, each with its observed floods beside those of the ungauged model."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike
from scipy import stats

from hydrosuite import checks
from hydrosuite.arrays import Flags, Floats, floats
from hydrosuite.catchment.described import AnyCatchment, DescribedCatchment
from hydrosuite.catchment.features import outline
from hydrosuite.errors import InputError
from hydrosuite.floods.simulation import flood_sizes
from hydrosuite.rainfall.storms import Storms
from hydrosuite.runoff.catchment_model import CatchmentModel
from hydrosuite.runoff.parameter_sets import ParameterSets
from hydrosuite.runoff.protocol import Runoff
from hydrosuite.stats.margins import GEV
from hydrosuite.uncertainty.curves import PEAK, interpolate, sample_curves
from hydrosuite.uncertainty.model_errors import INDEX_PERIODS_Y
from hydrosuite.units import M_PER_KM

FEWEST_YEARS = 10  # as Bulletin 17C asks of a frequency curve
# These are this project's choices. Of 633 British records, none has an L-CV under 0.04, and one under 0.055.
_LEAST_L_CV = 0.04
# Flows in cfs or l/s are 35 or 1,000 times too large. The model misses both index floods by this much almost nowhere.
_IMPLAUSIBLE_RATIO = 10.0
_TRACE = 0.01  # of the rare flood: the least that the common one is taken to be, as most years may have no flood
# Standard errors of the logarithms of the median and of the growth, over the L-CV and times the root of the years. They
# are those of simulated GEV records with an L-CV of 0.2 and a shape of 0.1.
_LEVEL_SAMPLING = 2.1
_GROWTH_SAMPLING = 6.5
_SATURATING_L_CV = 0.33  # beyond it, the logarithm of the growth scatters little more
_OUTLET_TOLERANCE = 0.1  # of a catchment's radius and of its area, within which a described one is the same
_EARTH = pyproj.Geod(ellps="WGS84")


@dataclass(frozen=True, eq=False)
class Footprint:
    """Where a catchment lies, and on what ground. A mapped one also has its outlet, and its outline on the DEM."""

    area_km2: float
    lon_lat: tuple[float, float]  # of the centroid
    outlet_lon_lat: tuple[float, float] | None = None
    outlet: tuple[float, float] | None = None
    outline: shapely.Geometry | None = None
    baseflow_index: float | None = None

    @classmethod
    def of_model(cls, model: CatchmentModel) -> "Footprint":
        """That of a model's catchment, with any baseflow index."""
        return replace(cls.of(model.catchment), baseflow_index=model.descriptors.baseflow_index)

    @classmethod
    def of(cls, catchment: AnyCatchment) -> "Footprint":
        """That of a mapped or a described catchment, which must have a place on the Earth."""
        if isinstance(catchment, DescribedCatchment):
            if catchment.lon_lat is None:
                raise InputError("it has no place, so gauges cannot be weighted by distance. Give `lon` and `lat`.")
            return cls(catchment.area_km2, catchment.lon_lat)
        boundary = outline(catchment)
        lon_lat = catchment.grid.lon_lat(boundary.centroid.x, boundary.centroid.y)
        if lon_lat is None:
            raise InputError("the DEM has a local grid, so gauges cannot be weighted by distance. Give its `crs`.")
        return cls(catchment.area_km2, lon_lat, catchment.grid.lon_lat(*catchment.outlet), catchment.outlet, boundary)


def distances_km(first: ArrayLike, second: ArrayLike) -> Floats:
    """The distance between each of some points and each of others, as (first, second). Rows are longitude, latitude."""
    start, end = np.broadcast_arrays(floats(first).reshape(-1, 1, 2), floats(second).reshape(1, -1, 2))
    *_, distance_m = _EARTH.inv(start[..., 0], start[..., 1], end[..., 0], end[..., 1])
    return distance_m / M_PER_KM


def separation(footprints: Sequence[Footprint]) -> tuple[Floats, Floats]:
    """For each pair of catchments, the km between their centroids, and the area that they share over their union.

    Two mapped catchments share land only if one holds the other's outlet. Any other pair is taken as two discs.
    """
    centroids = [each.lon_lat for each in footprints]
    area_km2 = np.array([each.area_km2 for each in footprints])
    distance_km = distances_km(centroids, centroids)
    common_km2 = _disc_overlap_km2(distance_km, area_km2)
    smaller_km2 = np.minimum.outer(area_km2, area_km2)
    is_mapped = np.array([each.outline is not None for each in footprints])
    if is_mapped.any():
        is_nested = _nesting(footprints, is_mapped)
        common_km2 = np.where(is_nested, smaller_km2, np.where(np.outer(is_mapped, is_mapped), 0, common_km2))
    return distance_km, common_km2 / (np.add.outer(area_km2, area_km2) - common_km2)


def _nesting(footprints: Sequence[Footprint], is_mapped: Flags) -> Flags:
    """Whether each pair is known to be nested: by an outline, or as a described twin placed at a mapped outlet."""
    mapped = np.flatnonzero(is_mapped).tolist()
    x, y = np.transpose([footprints[index].outlet for index in mapped])
    area_km2 = np.array([each.area_km2 for each in footprints])
    centroids = [each.lon_lat for each in footprints]
    is_nested = np.zeros((len(footprints), len(footprints)), bool)
    for index in mapped:
        own = footprints[index]
        assert own.outlet_lon_lat  # every mapped one has it
        is_at_outlet = distances_km(own.outlet_lon_lat, centroids)[0] < _OUTLET_TOLERANCE * _radius_km(own.area_km2)
        is_nested[index] = is_at_outlet & np.isclose(area_km2, own.area_km2, rtol=_OUTLET_TOLERANCE)
        is_nested[index, mapped] = shapely.contains_xy(own.outline, x, y)
    return is_nested | is_nested.T


def _radius_km(area_km2: Floats | float) -> Floats:
    """That of a disc with this area."""
    return np.sqrt(floats(area_km2) / np.pi)


def _disc_overlap_km2(distance_km: Floats, area_km2: Floats) -> Floats:
    """The area common to each pair of discs, as the sum of the two segments that their common chord cuts off."""
    radius_km = _radius_km(area_km2)[:, None]
    apart_km = np.maximum(distance_km, 1e-9)
    cosine = (apart_km**2 + radius_km**2 - radius_km.T**2) / (2 * apart_km * radius_km)
    half_angle = np.arccos(cosine.clip(-1, 1))  # 0 if the discs are apart, and π for one that lies within the other
    segment_km2 = radius_km**2 * (half_angle - np.sin(2 * half_angle) / 2)
    return segment_km2 + segment_km2.T


def record_fault(peak_m3s: Floats) -> str | None:
    """Why some annual peaks cannot test a model, as a clause; None if they can."""
    if peak_m3s.size < FEWEST_YEARS:
        return f"its record is short, with {peak_m3s.size} annual peaks where {FEWEST_YEARS} are needed"
    if np.count_nonzero(peak_m3s) < FEWEST_YEARS / 2:
        return "nearly all of its annual peaks are zero"
    if _l_cv(peak_m3s) < _LEAST_L_CV:
        return "its annual peaks hardly vary, as on a regulated river or at a gauge that floods bypass"
    return None


def _l_cv(peak_m3s: Floats) -> float:
    """The second L-moment over the first."""
    return float(stats.lmoment(peak_m3s, 2) / peak_m3s.mean())


def direct_index_floods_m3s(runoff: Runoff, storms: Storms, variants: Sequence[ParameterSets]) -> Floats:
    """The peaks of the common and the rare flood above baseflow, as (variant, those two), with no fit."""
    weights = storms.weight[None] * (storms.storms_per_year or 1)
    peaks_m3s = flood_sizes(runoff, storms, variants)[:, PEAK]
    curves = sample_curves(peaks_m3s, weights, storms.storms_per_year is not None)[0]
    return interpolate(curves, INDEX_PERIODS_Y)


def index_floods_m3s(model: CatchmentModel, storms: Storms, baseflow_m3s: float | None = None, seed: int = 1) -> Floats:
    """The peaks of a model's common and rare flood, on a given baseflow or else on its own."""
    wetness = ParameterSets(retention_factor=model.retention_factor(len(storms), seed))
    (direct_m3s,) = direct_index_floods_m3s(model.runoff(without_wetness=True), storms, [wetness])
    return direct_m3s + (model.baseflow_m3s if baseflow_m3s is None else baseflow_m3s)


def log_floods(index_m3s: Floats) -> Floats:
    """The logarithms of a common and a rare flood along the last axis. A common one near zero counts as a trace."""
    return np.log(np.maximum(index_m3s, np.maximum(_TRACE * index_m3s[..., 1:], 1e-300)))


@dataclass(frozen=True, eq=False)
class Gauge:
    """A gauged catchment's 2- and 100-year peaks, as observed and as the ungauged model has them. Use `Gauge.of`.

    Parameters
    ----------
    name
        For tables and messages.
    footprint
        Where it lies.
    years
        The number of its annual peaks.
    l_cv
        Their second L-moment over their first, which sets the sampling error.
    observed_m3s, simulated_m3s
        The two peaks.
    """

    name: str
    footprint: Footprint = field(repr=False)
    years: int
    l_cv: float
    observed_m3s: Floats
    simulated_m3s: Floats

    @classmethod
    def of(cls, name: str, model: CatchmentModel, storms: Storms, peak_m3s: ArrayLike, seed: int = 1) -> "Gauge":
        """Run the ungauged model at a gauge.

        Parameters
        ----------
        name
            The gauge's.
        model
            Of its catchment, with the same settings and the same kinds of descriptor as the site's.
        storms
            Of its climate, reduced to its area. Two thousand are enough.
        peak_m3s
            Its annual peaks; at least 10. The 2-year flood is their median, and the 100-year a GEV's by L-moments.
        seed
            Of any "random" wetness.

        Returns
        -------
        Gauge
            For `RegionalEstimate.at`.

        Raises
        ------
        InputError
            If the record is short or looks regulated, or if it is ten times off the model, as in a wrong unit.
        """
        checks.instance(model, "model", CatchmentModel, "`CatchmentModel.of`")
        checks.instance(storms, "storms", Storms, "`StormModel.generate`")
        peaks_m3s = checks.series(peak_m3s, "peak_m3s", at_least=0)
        if fault := record_fault(peaks_m3s):
            raise InputError(f"{fault}.")
        footprint = Footprint.of_model(model)
        return compared(str(name), footprint, peaks_m3s, index_floods_m3s(model, storms, seed=seed))

    @property
    def log_errors(self) -> Floats:
        """Observed over simulated, in logarithms: of the 2-year flood, and of the growth from that to the 100-year."""
        common, rare = log_floods(self.observed_m3s) - log_floods(self.simulated_m3s)
        return np.array([common, rare - common])

    @property
    def sampling_variances(self) -> Floats:
        """The variance of each of `log_errors` that comes from the length of the record."""
        return sampling_variances(self.l_cv, self.years)


def sampling_variances(l_cv: float, years: int) -> Floats:
    """Those of the logarithms of a record's median, and of its growth from there to the 100-year flood."""
    return np.array([_LEVEL_SAMPLING * l_cv, _GROWTH_SAMPLING * min(l_cv, _SATURATING_L_CV)]) ** 2 / years


def compared(name: str, footprint: Footprint, peak_m3s: Floats, simulated_m3s: Floats) -> Gauge:
    """A usable record beside the model's index floods, unless they are too far apart for both to be of one river."""
    rare_m3s = float(GEV.fit(peak_m3s).quantile(1 - 1 / INDEX_PERIODS_Y[1]))
    observed_m3s = np.array([np.median(peak_m3s), rare_m3s])
    gauge = Gauge(name, footprint, peak_m3s.size, _l_cv(peak_m3s), observed_m3s, simulated_m3s)
    if simulated_m3s[1] == 0:
        raise InputError("the model gives it no flood. Check its curve number and its rain.")
    log_ratios = gauge.log_errors.cumsum()
    limit = np.log(_IMPLAUSIBLE_RATIO)
    if log_ratios.min() > limit or log_ratios.max() < -limit:
        raise InputError(
            f"its floods are {np.exp(log_ratios[0]):.3g} times the model's. Check the unit of its peaks, and its area."
        )
    return gauge
