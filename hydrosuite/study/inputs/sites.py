"""The outlets of a batch or the gauges of a region, each as a study of its own with its catchment and its rain."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
import pyproj

from hydrosuite import notes
from hydrosuite.arrays import Floats
from hydrosuite.catchment.described import AnyCatchment
from hydrosuite.catchment.terrain import Terrain
from hydrosuite.errors import InputError, format_list, located
from hydrosuite.io.keys import IdfFile, IdfLayout, MapFile
from hydrosuite.io.maps.crs import WGS84_EPSG
from hydrosuite.io.places import Place, Places, place_columns, read_places
from hydrosuite.study.inputs.described import described_catchment
from hydrosuite.study.inputs.maps import find_catchment
from hydrosuite.study.inputs.rain import Climate, read_climate
from hydrosuite.study.schema import Study, required
from hydrosuite.study.schema.catchment import DESCRIPTOR_KEYS, SIZE_KEYS, CatchmentKeys
from hydrosuite.study.schema.rainfall import RainfallKeys


@dataclass(frozen=True, eq=False)
class Site:
    """A study with its catchment found, and its source of storms read. That is None for one given storm."""

    study: Study
    catchment: AnyCatchment
    climate: Climate | None


@dataclass(frozen=True, eq=False)
class Sites:
    """The rows of a file, with the study, the rain and any terrain that they share. Described rows have no terrain."""

    study: Study
    places: Places
    terrain: Terrain | None
    climate: Climate | None

    @classmethod
    def read(
        cls,
        source: MapFile,
        name_field: str | None,
        study: Study,
        terrain: Callable[[], Terrain],
        climate: Climate | None,
    ) -> "Sites":
        """Read points on the study's DEM; or described catchments, if it has none or the file has all their sizes."""
        columns = place_columns(source)
        has_dem = study.catchment is not None and study.catchment.dem is not None
        with located(source.file.name):
            if not has_dem and "area_km2" not in columns:
                raise InputError("it has no column `area_km2`. Add that, or give [catchment] a `dem` for its points.")
            if "idf" in columns and not isinstance(required(study.rainfall, "rainfall").idf, IdfFile | IdfLayout):
                raise InputError(
                    'its column `idf` is read with the study\'s IDF keys. Give [rainfall] `idf = { unit = "mm" }` or '
                    "the like, or remove the column."
                )
        on_terrain = terrain() if has_dem and not columns >= set(SIZE_KEYS) else None
        places = read_places(source, name_field, on_terrain.grid.crs if on_terrain else None)
        return cls(study, places, on_terrain, climate)

    @property
    def crs(self) -> pyproj.CRS:
        """That of the rows' points."""
        return self.terrain.grid.crs if self.terrain else pyproj.CRS(WGS84_EPSG)

    def lon_lat(self, places: list[Place]) -> Floats:
        """The longitude and latitude of some rows that have points, as (row, those two)."""
        points = [place.point for place in places if place.point]
        on_earth = [self.terrain.grid.lon_lat(*point) for point in points] if self.terrain else points
        if None in on_earth:
            raise InputError("The DEM has a local grid, so gauges cannot be weighted by distance. Give its `crs`.")
        return np.array(on_earth).reshape(-1, 2)

    def study_at(self, place: Place, shared_keys: Collection[str]) -> Study:
        """The study with a row's catchment and any IDF table of its own.

        Of the descriptors and the curve number that the row leaves blank, it takes the study's for `shared_keys`.
        """
        if place.fault:
            raise InputError(place.fault)
        keys = self.study.catchment or CatchmentKeys()
        shared = {key: value for key in shared_keys if isinstance(value := getattr(keys, key), float)}
        own = self._mapped_keys(keys, place, shared) if self.terrain else _described_keys(place, shared)
        changes = {
            "name": f"{self.study.name}: {place.name}",
            "catchment": own,
            "rainfall": _rainfall_at(required(self.study.rainfall, "rainfall"), place),
        }
        return self.study.model_copy(update=changes)

    def site(self, place: Place, study: Study) -> Site:
        """Find the catchment, and read any IDF table, of a row and its `study_at`."""
        keys = required(study.catchment, "catchment")
        catchment = find_catchment(keys, self.terrain) if self.terrain else described_catchment(keys, study.runoff)
        climate = read_climate(required(study.rainfall, "rainfall")) if place.idf else self.climate
        return Site(study, catchment, climate)

    def report_sharing(self, shared_keys: Collection[str], used_on_dem: Collection[str], what: str) -> None:
        """Put on record the study's values that rows take for their own, and warn of columns that points ignore."""
        keys = self.study.catchment or CatchmentKeys()
        for key in shared_keys:
            value = getattr(keys, key)
            lacking = [place.name for place in self.places.rows if key not in place.values]
            if isinstance(value, float) and lacking and not (self.terrain and key == "curve_number"):
                notes.assume(
                    "value-shared",
                    f"These {what} have no `{key}`, and take the study's {value:g}: {format_list(lacking)}.",
                )
        if "idf" in self.places.columns and self.climate:
            lacking = [place.name for place in self.places.rows if not (place.idf or place.fault)]
            if lacking:
                notes.warn("idf-shared", f"These {what} have no `idf`, and take the study's: {format_list(lacking)}.")
        unused = self.places.columns & {*SIZE_KEYS, "curve_number"} - set(used_on_dem)
        if self.terrain and unused:
            notes.warn(
                "columns-beside-dem",
                f"The {what} are points on the DEM, so these columns are unused: {format_list(sorted(unused))}. Rows "
                f"stand for described catchments only with all of {format_list(SIZE_KEYS)}.",
            )

    @staticmethod
    def _mapped_keys(keys: CatchmentKeys, place: Place, shared: dict[str, float]) -> CatchmentKeys:
        """The study's maps, with a row's point, expected area and descriptors."""
        if place.point is None:
            raise InputError("it has no coordinates. Fill them in.")
        values = shared | dict(place.values)
        descriptors = {key: values.get(key) for key in DESCRIPTOR_KEYS}
        CatchmentKeys.checked(descriptors)
        expected_km2 = place.values.get("expected_area_km2", 0)
        outlet = {"outlet": place.point, "outlet_crs": None, "expected_area_km2": max(expected_km2, 0) or None}
        return keys.model_copy(update=descriptors | outlet)


def _described_keys(place: Place, shared: dict[str, float]) -> CatchmentKeys:
    """A row's numbers as a [catchment] with no DEM."""
    if "area_km2" not in place.values:
        raise InputError("its `area_km2` is blank. Fill it in.")
    values = shared | {key: value for key, value in place.values.items() if key != "expected_area_km2"}
    if place.point:
        values["lon"], values["lat"] = place.point
    return CatchmentKeys.checked(values)


def _rainfall_at(keys: RainfallKeys, place: Place) -> RainfallKeys:
    """The study's [rainfall], with a row's own IDF table if it has one."""
    if place.idf is None:
        if isinstance(keys.idf, IdfLayout):
            raise InputError("it has no `idf`, and the study's names no `file`. Give one or the other.")
        return keys
    assert keys.idf  # `Sites.read` has refused the column otherwise
    return keys.model_copy(update={"idf": IdfFile.checked(keys.idf.model_dump() | {"file": place.idf})})
