"""HEC-RAS unsteady flow: a file for each flood, holding its one boundary."""

import re
from pathlib import Path

from hydrosuite import notes
from hydrosuite.errors import InputError
from hydrosuite.export.boundary import HEC_STEPS_S, Boundary, hec_interval, model_name, write_lines

TAKES_CFS, STEPS_S = True, HEC_STEPS_S
_FIELD_WIDTHS = (16, 16, 8, 8, 16, 16, 16, 32, 32)
_VALUE_WIDTH, _PER_LINE = 8, 10


def write(boundary: Boundary, folder: Path) -> None:
    """<label>.u01. Its first value falls at the start of the simulation."""
    interval = hec_interval(boundary.step_s, ("DAY", "HOUR", "MIN", "SEC"))
    notes.warn(f"The flows are in {boundary.options.unit}, which HEC-RAS takes on trust. Match the project's units.")
    for label, flow in boundary.flows.items():
        fields = [_field(value) for value in flow]
        lines = [
            f"Flow Title={label}",
            "Program Version=6.30",
            "Use Restart= 0 ",
            f"Boundary Location={_location(boundary)}",
            f"Interval={interval}",
            f"Flow Hydrograph= {flow.size} ",
            *("".join(fields[first : first + _PER_LINE]) for first in range(0, flow.size, _PER_LINE)),
            "Stage Hydrograph TW Check=0",
            "DSS Path=",
            "Use DSS=False",
            "Use Fixed Start Time=False",
            "Fixed Start Date/Time=,",
            "Is Critical Boundary=False",
            "Critical Boundary Flow=",
        ]
        write_lines(folder / f"{label}.u01", lines, "\r\n")


def _location(boundary: Boundary) -> str:
    """A 2D area's boundary line, or else a cross-section. The names must be those of the geometry."""
    options, names = boundary.options, [""] * len(_FIELD_WIDTHS)
    if options.flow_area:
        names[5], names[7] = options.flow_area, options.location
        notes.warn("A 2D inflow also needs its energy slope, which you must enter in HEC-RAS.")
    else:
        names[:3] = options.river or "River", options.reach or boundary.location[:16], options.station or "1"
    fields = [_name(name) if name else "" for name in names]
    for field, width in zip(fields, _FIELD_WIDTHS, strict=True):
        if len(field) > width:
            raise InputError(f"HEC-RAS allows {width} characters where '{field}' stands. Give the geometry's name.")
    return ",".join(field.ljust(width) for field, width in zip(fields, _FIELD_WIDTHS, strict=True))


def _name(name: str) -> str:
    """Between the commas of this line any plain character may stand, as in "Miller's Run" or "-12.5"."""
    return name if re.fullmatch(r"[\w .*'()#&+-]+", name, re.ASCII) else model_name(name, " .*-")


def _field(value: float) -> str:
    """As many decimals as fit. Fields have no separator, so one character more would shift all the rest."""
    texts = (f"{value:.{decimals}f}" for decimals in range(6, -1, -1))
    text = next(text for text in texts if len(text) <= _VALUE_WIDTH)
    return (text.rstrip("0").rstrip(".") if "." in text else text).rjust(_VALUE_WIDTH)
