"""The joint law of flood peaks and volumes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hydrosuite import notes
from hydrosuite.arrays import Floats, floats
from hydrosuite.errors import InputError, suggest
from hydrosuite.floods.typical import TypicalVolume
from hydrosuite.stats.joint import Joint
from hydrosuite.stats.return_periods import Definition, Isoline, Occurrence, exceedance

DEFINITIONS: dict[str, Definition] = {"or": "or", "and": "and", "kendall": "kendall", "peak": "first"}
_POINTS = ("typical", "most-likely")
_UNUSUAL_SHARE = 0.05  # of the floods with its peak, beyond which a design flood's volume is pointed out


@dataclass(frozen=True, eq=False)
class FloodModel:
    """Peak (m³/s) and volume (m³) of the floods that run, and how often they do.

    Floods come once a year unless `events_per_year` is given. A fitted model keeps the ranked tables of the families
    tried in `rankings`, under "peak", "volume" and "copula". One fitted to simulated floods also keeps their
    `typical_volume` for each peak, since its copula is fitted only to the rarest of them.
    """

    joint: Joint
    events_per_year: float | None = None
    no_flood_share: float = 0.0
    rankings: dict[str, pd.DataFrame] = field(default_factory=dict)
    typical_volume: TypicalVolume | None = None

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
        """The peak (m³/s) and volume (m³) of greatest density with this return period (Candela eq. 19, 20).

        A density in m³ can be greatest at a volume that hardly any flood has. `typical_point` is the one to design for.
        """
        return flood_on(self, self.isoline(return_period_y, definition), return_period_y, definition, "most-likely")

    def typical_point(self, return_period_y: float, definition: str = "or") -> tuple[float, float]:
        """The median flood among those that share a return period.

        Under "peak" its volume is the median for that peak. Under the joint definitions, its peak and its volume are
        equally rare. Unlike the most likely point, it does not depend on the units or on the margins' densities.

        Parameters
        ----------
        return_period_y
            One over the annual exceedance probability; more than 1.
        definition
            "or", "and", "kendall" or "peak".

        Returns
        -------
        tuple of float
            The peak in m³/s and the volume in m³. Both are zero if even the smallest flood is rarer.
        """
        return flood_on(self, self.isoline(return_period_y, definition), return_period_y, definition, "typical")

    def describe(self) -> dict[str, Any]:
        """The model as plain data."""
        rates = {"events_per_year": self.events_per_year, "no_flood_share": self.no_flood_share}
        return self.joint.describe("peak_m3s", "volume_m3") | rates


def _known(definition: str) -> Definition:
    if definition not in DEFINITIONS:
        raise InputError(f"'{definition}' is not a definition of the return period. {suggest(definition, DEFINITIONS)}")
    return DEFINITIONS[definition]


def flood_on(
    model: FloodModel, isoline: Isoline | None, return_period_y: float, definition: str, point: str
) -> tuple[float, float]:
    """The "typical" or "most-likely" peak and volume on an isoline, or zero where there is no such flood."""
    if point not in _POINTS:
        raise InputError(f"'{point}' is not a design point. {suggest(point, _POINTS)}")
    if isoline is None:
        peak_m3s = volume_m3 = 0.0
    elif point == "most-likely":
        peak_m3s, volume_m3 = isoline.most_likely()
    elif definition == "peak" and model.typical_volume:
        peak_m3s = float(model.frequency(return_period_y).peak_m3s[0])
        volume_m3 = model.typical_volume(peak_m3s)
    else:
        peak_m3s, volume_m3 = isoline.median()
    if min(peak_m3s, volume_m3) <= 0:
        notes.warn(
            f"Floods are rarer than once in {return_period_y:g} years, so the runoff of that design flood is zero."
        )
        return 0.0, 0.0
    if point == "most-likely" or definition != "peak":
        _report_unusual_volume(model, peak_m3s, volume_m3, return_period_y, point)
    return peak_m3s, volume_m3


def _report_unusual_volume(
    model: FloodModel, peak_m3s: float, volume_m3: float, return_period_y: float, point: str
) -> None:
    if model.typical_volume:
        share_below = model.typical_volume.share_below(peak_m3s, volume_m3)
    else:
        share_below = float(model.joint.copula.h(*model.joint.probabilities(peak_m3s, volume_m3)))
    if share_below < _UNUSUAL_SHARE and point == "most-likely":
        notes.warn(
            f"The most likely {return_period_y:g}-year flood has less volume than {1 - share_below:.0%} of the floods "
            'with its peak. Do not design for it; use `point = "typical"`.'
        )
    elif share_below > 1 - _UNUSUAL_SHARE:
        notes.warn(
            "The highest peaks and the largest volumes come from different floods, so a design flood that has both "
            f"holds more water than {1 - _UNUSUAL_SHARE:.0%} of the floods with its peak. For one with a typical "
            'volume, use `definition = "peak"`.'
        )
