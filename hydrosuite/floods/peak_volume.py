"""The joint law of flood peaks and volumes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hydrosuite import notes
from hydrosuite.arrays import Floats, floats
from hydrosuite.errors import InputError, suggest
from hydrosuite.stats.joint import Joint
from hydrosuite.stats.return_periods import Definition, Isoline, Occurrence, exceedance

DEFINITIONS: dict[str, Definition] = {"or": "or", "and": "and", "kendall": "kendall", "peak": "first"}


@dataclass(frozen=True, eq=False)
class FloodModel:
    """Peak (m³/s) and volume (m³) of the floods that run, and how often they do.

    Floods come once a year unless `events_per_year` is given. A fitted model keeps the ranked tables of the families
    tried in `rankings`, under "peak", "volume" and "copula".
    """

    joint: Joint
    events_per_year: float | None = None
    no_flood_share: float = 0.0
    rankings: dict[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def occurrence(self) -> Occurrence:
        """What turns the chance per flood into a chance per year."""
        return Occurrence(self.events_per_year, self.no_flood_share)

    def frequency(self, return_periods_y: ArrayLike) -> pd.DataFrame:
        """The peak and the volume that are each, on their own, exceeded once in every return period."""
        levels = 1 - self.occurrence.event_exceedance(np.atleast_1d(floats(return_periods_y)))
        peak_m3s, volume_m3 = (np.where(levels > 0, values.clip(0), 0) for values in self.joint.values(levels, levels))
        return pd.DataFrame({"return_period_y": return_periods_y, "peak_m3s": peak_m3s, "volume_m3": volume_m3})

    def return_period_y(self, peak_m3s: ArrayLike, volume_m3: ArrayLike, definition: str = "or") -> Floats:
        """The return period of floods under a definition: "or", "and", "kendall" or "peak"."""
        chance = exceedance(self.joint.copula, *self.joint.probabilities(peak_m3s, volume_m3), _known(definition))
        return 1 / np.maximum(self.occurrence.annual_probability(chance), 1e-15)

    def isoline(self, return_period_y: float, definition: str = "or") -> Isoline | None:
        """The floods that share a return period; None if even the smallest flood is rarer."""
        chance = float(self.occurrence.event_exceedance(return_period_y))
        return Isoline.of(self.joint, chance, _known(definition)) if chance < 1 else None

    def design_point(self, return_period_y: float, definition: str = "or") -> tuple[float, float]:
        """The most likely peak and volume with this return period."""
        return most_likely_flood(self.isoline(return_period_y, definition), return_period_y)

    def describe(self) -> dict[str, Any]:
        """The model as plain data."""
        rates = {"events_per_year": self.events_per_year, "no_flood_share": self.no_flood_share}
        return self.joint.describe("peak_m3s", "volume_m3") | rates


def _known(definition: str) -> Definition:
    if definition not in DEFINITIONS:
        raise InputError(f"'{definition}' is not a definition of the return period. {suggest(definition, DEFINITIONS)}")
    return DEFINITIONS[definition]


def most_likely_flood(isoline: Isoline | None, return_period_y: float) -> tuple[float, float]:
    """The peak and volume of greatest density on an isoline, or zero where there is no such flood."""
    peak_m3s, volume_m3 = isoline.most_likely() if isoline else (0.0, 0.0)
    if min(peak_m3s, volume_m3) <= 0:
        notes.warn(f"Floods are rarer than once in {return_period_y:g} years, so that design flood is zero.")
        return 0.0, 0.0
    return peak_m3s, volume_m3
