"""The keys of [region]."""

from hydrosuite.io.keys import Keys, MapFile, PeaksFile, Text


class RegionKeys(Keys):
    """The keys of [region]."""

    gauges: MapFile
    peaks: PeaksFile
    name_field: Text | None = None
