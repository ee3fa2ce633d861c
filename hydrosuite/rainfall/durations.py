"""The durations of rain that a catchment and its reservoir respond to."""

from dataclasses import dataclass
from typing import Self

SINGLE_STORM_H = 24.0  # up to this duration, a year's deepest rain nearly always comes from one storm
SPELL_DURATIONS_H = (48.0, 72.0, 120.0, 168.0)  # and at these, often from several
# Storms are followed this far for any catchment, since even a quick one floods higher on ground that is already wet.
ALWAYS_MATCHED_H = 72.0


@dataclass(frozen=True)
class FeltDurations:
    """The range of durations, in hours, whose depths set the peak or the reservoir's level."""

    shortest_h: float = 0.0
    longest_h: float = SINGLE_STORM_H

    @classmethod
    def of(cls, response_time_h: float, storage_constant_h: float = 0.0) -> Self:
        """For a catchment with this response time, above a reservoir with this storage over outflow.

        A catchment smooths away bursts under a third of its response time, and forgets rain after four. A linear
        reservoir fills highest in storms of up to about twice its constant.
        """
        return cls(response_time_h / 3, 4 * response_time_h + 2 * storage_constant_h)

    @property
    def storm_span_h(self) -> float:
        """How long generated storms and wet spells should last: 72, 120 or 168 h."""
        needed_h = max(self.longest_h, ALWAYS_MATCHED_H)
        return next((hours for hours in SPELL_DURATIONS_H if hours >= needed_h), SPELL_DURATIONS_H[-1])
