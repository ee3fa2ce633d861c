"""A catchment that is described by a few numbers, with no DEM."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hydrosuite import checks
from hydrosuite.arrays import Floats
from hydrosuite.catchment.delineation import MIN_SLOPE, Catchment
from hydrosuite.errors import InputError
from hydrosuite.units import M2_PER_KM2, M_PER_KM

_BANDS = 200  # many to each time step, so that the time-area curve is smooth
# Beta distributions of travel time over the area. Each has the mean coefficient of variation, and about the mean ratio
# of longest to mean time, of the eight DEMs in docs/validation.md, which span 0.3 to 3,800 km².
SUMMED_PATTERN = (2.5, 4.0)
WOODING_PATTERN = (2.8, 1.9)
# The area over the square of the longest path is 0.06 to 0.5 in 902 British catchments. These limits leave room.
_PLAUSIBLE_COMPACTNESS = (0.02, 1.0)
_STEEPEST_RELIEF = 0.5  # the mean height over the longest path, in m/m, on a plane that slopes at 45°


@dataclass(frozen=True, eq=False)
class DescribedCatchment:
    """A catchment without a DEM. Give it to `build_surface` as you would one from `delineate`.

    Its cells are bands of equal area, in order of travel time. They take the mean pattern of times of mapped
    catchments, scaled by the same rules.

    Parameters
    ----------
    area_km2
        Above 0.
    longest_path_km
        The length of the longest flow path. Without this and the next, the timing must be given in hours.
    mean_height_m
        The mean elevation above the outlet.
    lon_lat
        The longitude and latitude of its centroid, by which nearby gauges are weighted.

    Examples
    --------
    >>> from hydrosuite.catchment import Timing, build_surface
    >>> brook = DescribedCatchment(area_km2=11.9, longest_path_km=6.2, mean_height_m=140)
    >>> round(Timing.of(build_surface(brook, curve_number=74, strickler=20), "giandotti").concentration_time_h, 2)
    2.44
    """

    area_km2: float
    longest_path_km: float | None = None
    mean_height_m: float | None = None
    lon_lat: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        """Convert and check the fields."""
        checks.number_field(self, "area_km2", above=0)
        if (self.longest_path_km is None) != (self.mean_height_m is None):
            raise InputError("`longest_path_km` and `mean_height_m` give the timing together. Give both, or neither.")
        if self.longest_path_km is not None:
            checks.number_field(self, "longest_path_km", above=0)
            checks.number_field(self, "mean_height_m", above=0)
        if self.lon_lat is not None:
            lon, lat = checks.as_numeric_array(self.lon_lat, "lon_lat", (2,))
            lon = checks.number(lon, "lon_lat", at_least=-180, at_most=360)
            object.__setattr__(self, "lon_lat", (lon, checks.number(lat, "lon_lat", at_least=-90, at_most=90)))

    @property
    def min_slope(self) -> float:
        """The floor of slopes, in m/m, which is the default of a mapped catchment."""
        return MIN_SLOPE

    @cached_property
    def cell_area_m2(self) -> Floats:
        """The area of each band, in m²."""
        return np.full(_BANDS, self.area_km2 * M2_PER_KM2 / _BANDS)

    def mean(self, values: ArrayLike) -> float:
        """Average some values over the catchment.

        Parameters
        ----------
        values
            One for each band.

        Returns
        -------
        float
            In the values' unit.
        """
        return float(checks.as_numeric_array(values, "values", (_BANDS,)).mean())

    def extent(self, selected: ArrayLike) -> str:
        """Say how much of the catchment some bands cover.

        Parameters
        ----------
        selected
            True or False for each band.

        Returns
        -------
        str
            For a message.
        """
        return f"{self.mean(selected):.0%} of the catchment"


AnyCatchment = Catchment | DescribedCatchment


def on_dem(catchment: AnyCatchment, what: str, remedy: str) -> Catchment:
    """The catchment, provided that it is mapped. `what` names the thing that needs its cells."""
    if isinstance(catchment, DescribedCatchment):
        raise InputError(f"{what} needs a DEM, and this catchment has none. {remedy}")
    return catchment


@cache
def time_pattern(shape: tuple[float, float]) -> Floats:
    """The relative travel time of each band, from 0 to 1, for the two parameters of a Beta distribution."""
    return special.betaincinv(*shape, (np.arange(_BANDS) + 0.5) / _BANDS)


def implausible_shape(catchment: DescribedCatchment) -> str | None:
    """Why no real catchment has this area, path and height together, as after a slip in a unit; None if one might."""
    path_km = catchment.longest_path_km
    if path_km is None or catchment.mean_height_m is None:
        return None
    least_km2, most_km2 = np.array(_PLAUSIBLE_COMPACTNESS) * path_km**2
    if not least_km2 <= catchment.area_km2 <= most_km2:
        return (
            f"an area of {catchment.area_km2:.4g} km² does not suit a longest path of {path_km:.4g} km, which would "
            f"drain {least_km2:.3g} to {most_km2:.3g} km²"
        )
    if catchment.mean_height_m > _STEEPEST_RELIEF * path_km * M_PER_KM:
        return f"a mean height of {catchment.mean_height_m:.4g} m is too steep for a longest path of {path_km:.4g} km"
    return None
