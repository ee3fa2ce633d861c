"""What every source of floods hands on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hydrosuite.arrays import Ints, floats
from hydrosuite.errors import InputError
from hydrosuite.floods.hydrograph import Hydrograph


@dataclass(frozen=True, eq=False)
class Floods:
    """A sample of floods.

    `table` has one row per flood: `peak_m3s`, `volume_m3`, `weight`, and whatever caused it. `hydrographs`, where
    they are known, returns those of the chosen rows, so that they need not all be held.
    """

    table: pd.DataFrame
    events_per_year: float | None = None  # None: one flood a year
    hydrographs: Callable[[Ints], list[Hydrograph]] | None = None
    simulated: bool = False
    threshold_m3s: float | None = None  # which every peak exceeds
    chosen_by_peak: bool = True  # not so for one river's part in the floods below a junction

    @classmethod
    def from_pairs(cls, peak_m3s: ArrayLike, volume_m3: ArrayLike, events_per_year: float | None = None) -> "Floods":
        """Observed peaks and volumes: annual ones, unless their rate is given."""
        peak_m3s, volume_m3 = floats(peak_m3s), floats(volume_m3)
        if peak_m3s.ndim != 1 or peak_m3s.shape != volume_m3.shape or not np.all([peak_m3s >= 0, volume_m3 >= 0]):
            raise InputError("Peaks and volumes must be two lists of one length, with none missing or negative.")
        table = pd.DataFrame({"peak_m3s": peak_m3s, "volume_m3": volume_m3, "weight": 1 / max(peak_m3s.size, 1)})
        return cls(table, events_per_year)

    @property
    def record_years(self) -> float:
        """The observed time that the sample stands for."""
        return len(self.table) / (self.events_per_year or 1)
