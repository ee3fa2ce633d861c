"""What is known of a place beyond its terrain and its curve numbers."""

from dataclasses import dataclass

from hydrosuite import checks

# The driest and wettest places on record have under 1 mm and about 12,000 mm. Below 10, metres were probably meant.
ANNUAL_RAIN_RANGE_MM = (10.0, 15_000.0)
GROUND_KEYS = ("annual_rain_mm", "baseflow_index")  # the descriptors that set how much the ground takes in


@dataclass(frozen=True)
class Descriptors:
    """Properties of a whole catchment, by which an ungauged model is adjusted. One that is None does nothing.

    Parameters
    ----------
    annual_rain_mm
        The mean annual precipitation.
    baseflow_index
        The share of the river's flow that is baseflow, from 0 to 1: about 0.3 on clay and 0.9 on chalk.
    lake_index
        FARL, the index of attenuation by reservoirs and lakes; above 0, and 1 with none.
    urban_share
        The share of the area that is built up, from 0 to 1.

    References
    ----------
    Institute of Hydrology (1999). Flood Estimation Handbook, volume 5: Catchment descriptors.
    """

    annual_rain_mm: float | None = None
    baseflow_index: float | None = None
    lake_index: float | None = None
    urban_share: float | None = None

    def __post_init__(self) -> None:
        """Convert and check the fields."""
        if self.annual_rain_mm is not None:
            driest_mm, wettest_mm = ANNUAL_RAIN_RANGE_MM
            checks.number_field(self, "annual_rain_mm", at_least=driest_mm, at_most=wettest_mm)
        if self.lake_index is not None:
            checks.number_field(self, "lake_index", above=0, at_most=1)
        for name in ("baseflow_index", "urban_share"):
            if getattr(self, name) is not None:
                checks.number_field(self, name, at_least=0, at_most=1)

    @property
    def known(self) -> dict[str, float]:
        """Those that have a value, by name."""
        return {name: value for name, value in vars(self).items() if value is not None}
