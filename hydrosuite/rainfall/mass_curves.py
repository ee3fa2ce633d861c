"""Ensembles of mass curves: the fraction of a storm's depth fallen by each of evenly spaced times."""

from dataclasses import dataclass
from functools import cached_property
from importlib import resources
from typing import Self

import numpy as np
import pandas as pd
from scipy import special, stats

from hydrosuite import notes
from hydrosuite.arrays import Floats
from hydrosuite.errors import InputError

# Fractions at which the laws are tabulated, closest at the ends, where a Beta density can be infinite.
_FRACTIONS = (1 - np.cos(np.linspace(0, np.pi, 4097))) / 2
_CERTAIN = 50.0  # a cumulative hazard that nothing survives


@dataclass(frozen=True)
class BetaMassCurves:
    """Random curves whose knots are each Beta(alpha, beta) (Candela sect. 3.1.2)."""

    alpha: tuple[float, ...]
    beta: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.alpha) != len(self.beta) or not all(0 < value < np.inf for value in self.alpha + self.beta):
            raise InputError("Mass curves need as many `alpha` as `beta` values, all positive.")

    @property
    def dimensions(self) -> int:
        """How many uniforms make one curve."""
        return len(self.alpha)

    @classmethod
    def fit(cls, hyetographs: list[Floats], segments: int = 10) -> Self:
        """Fit each knot by maximum likelihood, to storms that begin and end with a wet step."""
        times = np.arange(1, segments) / segments
        fractions = np.array(
            [
                np.interp(times, np.linspace(0, 1, depth.size + 1), np.append(0, depth.cumsum() / depth.sum()))
                for depth in hyetographs
            ]
        )
        if (fractions.std(axis=0) < 1e-4).any():
            raise InputError(
                "the storms all have the same pattern in time, so no mass curves can be fitted. Use a record "
                "with a finer time step."
            )
        laws = [stats.beta.fit(knot, floc=0, fscale=1) for knot in fractions.T.clip(1e-6, 1 - 1e-6)]
        return cls(tuple(float(law[0]) for law in laws), tuple(float(law[1]) for law in laws))

    @cached_property
    def _cdfs(self) -> Floats:
        return special.betainc(np.array(self.alpha)[:, None], np.array(self.beta)[:, None], _FRACTIONS)

    def draw(self, uniforms: Floats) -> Floats:
        """Curves from 0 to 1, one per row of independent uniforms, which has a column for each knot.

        Independent draws seldom rise, and sorting them narrows each knot's law. Instead each knot is found by
        waiting from the one before with the hazard f_k / (F_(k−1) − F_k). The curve then rises and every knot
        keeps its law. Of all joint laws that do both, this has the most entropy (Butucea et al. 2018).
        """
        ordered = np.minimum.accumulate(self._cdfs)
        if (shift := (self._cdfs - ordered).max()) > 0.01:
            notes.assume(
                f"The Beta laws of neighbouring knots cross; they were moved by up to {shift:.2f} in "
                "probability so that mass curves can rise."
            )
        knots = [np.zeros(len(uniforms))]
        for earlier, later, uniform in zip([np.ones_like(_FRACTIONS), *ordered], ordered, uniforms.T, strict=False):
            gap = np.maximum(earlier - later, 1e-300)
            hazard = np.append(0, np.minimum(np.diff(later) / ((gap[1:] + gap[:-1]) / 2), _CERTAIN).cumsum())
            reached = np.interp(knots[-1], _FRACTIONS, hazard) - np.log1p(-uniform)
            knots.append(np.maximum(knots[-1], np.interp(reached, hazard, _FRACTIONS)))
        return np.column_stack([*knots, np.ones(len(uniforms))])


@dataclass(frozen=True, eq=False)
class ListedMassCurves:
    """Some equally likely curves, as rows that rise from 0 to 1."""

    fractions: Floats
    dimensions = 1

    def draw(self, uniforms: Floats) -> Floats:
        """One of the curves for each row of uniforms."""
        return self.fractions[(uniforms[:, 0] * len(self.fractions)).astype(np.int64)]


@dataclass(frozen=True, eq=False)
class MassCurvesByDuration:
    """Beta mass curves for each class of storm duration, and within it for each quarter in which the burst falls.

    Each row of `table` is one such group: `longest_h`, the longest storm of its class; its `probability` within the
    class; `concentration`, the α + β of all its knots; and `mean_1` onward, their α / (α + β).
    """

    table: pd.DataFrame

    @cached_property
    def _groups(self) -> list[BetaMassCurves]:
        mean = self.table.filter(like="mean_").to_numpy()
        concentration = self.table[["concentration"]].to_numpy()
        shapes = zip(concentration * mean, concentration * (1 - mean), strict=True)
        return [BetaMassCurves(tuple(alpha), tuple(beta)) for alpha, beta in shapes]

    @property
    def dimensions(self) -> int:
        """How many uniforms make one curve. The first picks the quarter."""
        return 1 + self._groups[0].dimensions

    def draw(self, uniforms: Floats, duration_h: Floats) -> Floats:
        """A curve for each row of uniforms and its storm's duration. The last class serves all longer storms too."""
        class_ends_h, class_of_group = np.unique(self.table.longest_h, return_inverse=True)
        class_of_storm = np.searchsorted(class_ends_h[:-1], duration_h)
        curves = np.empty((len(uniforms), self.dimensions + 1))
        for number in range(class_ends_h.size):
            groups = np.flatnonzero(class_of_group == number)
            storms = np.flatnonzero(class_of_storm == number)
            chosen = np.searchsorted(self.table.probability.to_numpy()[groups[:-1]].cumsum(), uniforms[storms, 0])
            for place in np.unique(chosen):
                rows = storms[chosen == place]
                curves[rows] = self._groups[groups[place]].draw(uniforms[rows, 1:])
        return curves


MassCurves = BetaMassCurves | ListedMassCurves | MassCurvesByDuration

# Fitted by benchmarks/patterns.py to the large storms of gauges in North America, Europe and Australia.
with (resources.files(__package__) / "large_storms.csv").open(encoding="utf-8") as _file:
    LARGE_STORMS = MassCurvesByDuration(pd.read_csv(_file))

# The median curves of point rain in Illinois for the four quartiles (Huff 1990), in per cent at every 5 % of the time.
HUFF = ListedMassCurves(
    np.array(
        [
            [0, 16, 33, 43, 52, 60, 66, 71, 75, 79, 82, 84, 86, 88, 90, 92, 94, 96, 97, 98, 100],
            [0, 3, 8, 12, 16, 22, 29, 39, 51, 62, 70, 76, 81, 85, 88, 91, 93, 95, 97, 98, 100],
            [0, 3, 6, 9, 12, 15, 19, 23, 27, 32, 38, 45, 57, 70, 79, 85, 89, 92, 95, 97, 100],
            [0, 2, 5, 8, 10, 13, 16, 19, 22, 25, 28, 32, 35, 39, 45, 51, 59, 72, 84, 92, 100],
        ]
    )
    / 100
)
