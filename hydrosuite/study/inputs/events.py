"""Reading one storm, and an observed flood with it."""

import numpy as np

from hydrosuite import notes
from hydrosuite.catchment.described import AnyCatchment, on_dem
from hydrosuite.errors import InputError, located
from hydrosuite.io.flow import read_flow
from hydrosuite.io.keys import StormFile
from hydrosuite.io.rain import read_rain
from hydrosuite.io.rain_gauges import read_gauges
from hydrosuite.io.rain_grid import is_netcdf, read_grid
from hydrosuite.rainfall.interpolation import RainField
from hydrosuite.runoff.events import Event
from hydrosuite.study.schema.calibration import EventKeys
from hydrosuite.units import MINUTES_PER_HOUR

# The most zones of inverse-distance rain. Each is routed on its own, so the limit is lower for an event, which a
# calibration routes thousands of times.
_STORM_ZONES = 20_000
_EVENT_ZONES = 200


def read_storm(source: StormFile, catchment: AnyCatchment | None, most_zones: int = _STORM_ZONES) -> RainField:
    """The rain of one event, which may have no gaps."""
    if source.gauges or is_netcdf(source):
        if catchment is None:
            raise InputError(f"{source.file.name}: rain from several gauges or a grid needs a [catchment]. Add one.")
        catchment = on_dem(catchment, f"{source.file.name}: rain from several gauges or a grid", "Give its areal mean.")
        points = read_gauges(source, source.gauges, catchment) if source.gauges else read_grid(source, catchment)
        cells_m = catchment.local_m(*catchment.grid.coordinates(catchment.row, catchment.column))
        with notes.about(source.file.name):
            field = points.over(cells_m, source.interpolation, most_zones)
            notes.assume(
                "rain-interpolated",
                f"Rain is spread by {source.interpolation} weights over {len(field.depth_mm):,} zone(s).",
            )
    else:
        field = RainField.uniform(read_rain(source))
    with located(source.file.name):
        missing = np.flatnonzero(np.isnan(field.depth_mm[0]))
        if missing.size:
            raise InputError(
                f"the storm has no value for {missing.size} step(s), the first from "
                f"{field.clock.when(int(missing[0]))}. "
                'Fill them in; or set `absent_rows = "dry"`, or `timezone` if the clocks changed.'
            )
        if not field.depth_mm.any():
            raise InputError("the storm has no rain. Check the file, its column and its dates.")
    return field


def read_event(keys: EventKeys, place: str, catchment: AnyCatchment | None = None) -> tuple[Event, RainField]:
    """The event, with its rain's zones. `place` names it in messages."""
    field = read_storm(keys.rain, catchment, _EVENT_ZONES)
    flow = read_flow(keys.flow, catchment.area_km2 if catchment else None)
    with notes.about(place):
        time_h = flow.hours_after(field.clock) + np.arange(flow.flow_m3s.size) * flow.time_step_min / MINUTES_PER_HOUR
        event = Event.of(field.depth_mm, field.clock.time_step_min, time_h, flow.flow_m3s, keys.baseflow)
    return event, field
