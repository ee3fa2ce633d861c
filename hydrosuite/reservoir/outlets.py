"""Outlets, each with its outflow as a function of the pool's level. All flow is free: tailwater has no effect."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hydrosuite import notes
from hydrosuite.arrays import Floats
from hydrosuite.errors import InputError

GRAVITY_M_S2 = 9.80665
WEIR_COEFFICIENT = 1.7  # m^½/s: critical flow over a broad crest
DISCHARGE_COEFFICIENT = 0.6


class Outlet(Protocol):
    """Anything that lets water out."""

    @property
    def kinks_m(self) -> list[float]:
        """The levels at which the rating bends."""

    def outflow_m3s(self, level_m: Floats) -> Floats:
        """The outflow at each level."""


@dataclass(frozen=True)
class Weir:
    """Q = C L h^1.5, for a head h above the sill."""

    level_m: float
    length_m: float
    coefficient: float = WEIR_COEFFICIENT

    @property
    def kinks_m(self) -> list[float]:
        return [self.level_m]

    def outflow_m3s(self, level_m: Floats) -> Floats:
        return self.coefficient * self.length_m * np.maximum(level_m - self.level_m, 0) ** 1.5


@dataclass(frozen=True)
class Orifice:
    """An opening in a wall. Once it is covered, Q = C A √(2 g h) for a head h above its centre.

    Partly full, it flows as a weir: Q grows as the depth above its invert to the power 1.5, and meets the formula
    above at its crown. The SWMM engine rates a side orifice in the same way.

    Parameters
    ----------
    level_m
        The level of its centre.
    area_m2
        The area A of the opening.
    coefficient
        The discharge coefficient C, without unit.
    height_m
        From its invert to its crown; the diameter, if it is round. By default it is taken to be square, which is
        reported. With 0, nothing passes below `level_m`, as for an opening in a floor.
    """

    level_m: float
    area_m2: float
    coefficient: float = DISCHARGE_COEFFICIENT
    height_m: float | None = None

    def __post_init__(self) -> None:
        if self.height_m is not None and not self.height_m >= 0:
            raise InputError(f"An orifice's `height_m` cannot be {self.height_m:g}. Give 0 or more.")
        if self.height_m is None:
            notes.assume(
                f"The orifice centred at {self.level_m:.6g} m has no height given, and was taken to be square: "
                f"{self._opening_m:.3g} m high, so that water leaves from {self.invert_m:.6g} m up."
            )

    @property
    def _opening_m(self) -> float:
        return float(np.sqrt(self.area_m2)) if self.height_m is None else self.height_m

    @property
    def invert_m(self) -> float:
        """The level of its lower edge."""
        return self.level_m - self._opening_m / 2

    @property
    def kinks_m(self) -> list[float]:
        return [self.invert_m, self.invert_m + self._opening_m]

    def outflow_m3s(self, level_m: Floats) -> Floats:
        head_m = np.maximum(level_m - self.level_m, self._opening_m / 2)  # at least that at the crown
        covered_m3s = self.coefficient * self.area_m2 * np.sqrt(2 * GRAVITY_M_S2 * head_m)
        if self._opening_m == 0:
            return covered_m3s
        wetted_share = np.clip((level_m - self.invert_m) / self._opening_m, 0, 1)
        return covered_m3s * wetted_share**1.5


@dataclass(frozen=True)
class Gate:
    """Q = ⅔ C b √(2g) (h^1.5 − (h − a)^1.5), for a head h above the sill and an opening a of at most h.

    The opening grows steadily from nothing at `open_level_m` to `height_m` at `full_level_m`, and shuts as the pool
    falls again.
    """

    level_m: float
    width_m: float
    height_m: float
    open_level_m: float
    full_level_m: float
    coefficient: float = DISCHARGE_COEFFICIENT

    def __post_init__(self) -> None:
        if self.full_level_m < self.open_level_m:
            raise InputError("A gate cannot be fully open below the level at which it starts to. Swap the two levels.")

    @property
    def kinks_m(self) -> list[float]:
        return [self.level_m, self.level_m + self.height_m, self.open_level_m, self.full_level_m]

    def outflow_m3s(self, level_m: Floats) -> Floats:
        travel = np.clip((level_m - self.open_level_m) / max(self.full_level_m - self.open_level_m, 1e-6), 0, 1)
        head_m = np.maximum(level_m - self.level_m, 0)
        covered_m = np.maximum(head_m - travel * self.height_m, 0)
        return 2 / 3 * self.coefficient * self.width_m * np.sqrt(2 * GRAVITY_M_S2) * (head_m**1.5 - covered_m**1.5)
