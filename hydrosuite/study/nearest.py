"""The simulated storm and flood that lie nearest each design point."""

from typing import Any

import numpy as np

from hydrosuite.floods.hydrograph import Hydrograph
from hydrosuite.floods.typical import nearest_floods
from hydrosuite.study.cases import Case
from hydrosuite.study.output import Output


def write_nearest(case: Case, output: Output) -> None:
    """Write each one as it was simulated, unscaled, and add it to its design flood's entry in the summary."""
    floods = case.floods
    assert floods
    assert floods.hydrographs
    for entry in output.summary["design"]:
        peak_m3s = entry.get("direct_peak_m3s", entry["peak_m3s"])
        if peak_m3s == 0:
            continue
        rows = nearest_floods(floods, peak_m3s, entry.get("direct_volume_m3", entry["volume_m3"]))
        (direct,) = floods.hydrographs(rows)
        nearest: dict[str, Any] = {"file": entry["file"].replace("design/", "nearest/"), "row": int(rows[0])}
        if case.storms is None:
            hydrograph = direct.above(case.baseflow_m3s)
            table = hydrograph.to_frame()
        else:
            storm = case.storms.take(rows)
            # Each row has the rain of the step that ends then. Light rain can outlast the runoff.
            rain_mm = np.append(0, storm.hyetographs_mm(direct.time_step_min, direct.flow_m3s.size - 1)[0])
            flow_m3s = np.pad(direct.flow_m3s, (0, rain_mm.size - direct.flow_m3s.size))
            hydrograph = Hydrograph(flow_m3s, direct.time_step_min).above(case.baseflow_m3s)
            table = hydrograph.to_frame()
            table.insert(1, "rain_mm", rain_mm)
            nearest |= {"rain_mm": storm.depth_mm[0], "rain_duration_h": storm.duration_h[0]}
        output.write_table(nearest["file"], table)
        entry["nearest"] = nearest | {"peak_m3s": hydrograph.peak_m3s, "volume_m3": hydrograph.volume_m3}
