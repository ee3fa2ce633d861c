"""The parametric margins. The shape ξ of the GEV and GPD is positive for a heavy tail; scipy's GEV uses −ξ."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from hydrosuite.arrays import Floats, floats
from hydrosuite.stats.margins.base import MarginMethod, Parameter, Parametric
from hydrosuite.stats.samples import lmoments

# Short samples can drive a shape to absurd values. Below −0.5 the likelihood is also irregular.
_SHAPE_LIMITS: dict[MarginMethod, dict[str, tuple[float, float]]] = {
    "lmoments": {"shape": (-1.0, 0.6)},
    "ml": {"shape": (-0.5, 0.6)},
}


@cache
def _table(function: Callable[[Floats], Floats], low: float, high: float) -> tuple[Floats, Floats]:
    arguments = np.linspace(low, high, 20_000)
    return function(arguments), arguments


def _invert(function: Callable[[Floats], Floats], values: Floats, low: float, high: float) -> Floats:
    """The inverse of a smooth rising function, held between two limits."""
    return np.interp(values, *_table(function, low, high))


def _on_positive(x: ArrayLike, log_density: Callable[[Floats], Floats]) -> Floats:
    """A log-density given as a function of ln x, and −∞ where x is not positive."""
    x = floats(x)
    return np.where(x > 0, log_density(np.log(np.where(x > 0, x, 1))), -np.inf)


@dataclass(frozen=True)
class Gamma(Parametric):
    """Density ∝ x^(shape − 1) exp(−x / scale)."""

    name = "gamma"
    _positive = ("scale", "shape")
    shape: Parameter
    scale: Parameter

    def cdf(self, x: ArrayLike) -> Floats:
        return special.gammainc(self.shape, np.maximum(x, 0) / self.scale)

    def quantile(self, probability: ArrayLike) -> Floats:
        return self.scale * special.gammaincinv(self.shape, probability)

    def log_density(self, x: ArrayLike) -> Floats:
        constant = special.gammaln(self.shape) + np.log(self.scale)
        return _on_positive(floats(x) / self.scale, lambda log_z: (self.shape - 1) * log_z - np.exp(log_z) - constant)

    @staticmethod
    def _l_variation(log_inverse_shape: Floats) -> Floats:
        shape = np.exp(-log_inverse_shape)
        return special.poch(shape, 0.5) / (np.sqrt(np.pi) * shape)

    @classmethod
    def _from_lmoments(cls, samples: Floats, threshold: float | None) -> Self:
        mean, spread, _ = lmoments(samples)
        shape = np.exp(-_invert(cls._l_variation, spread / mean, -25, 8))
        return cls(shape, mean / shape)


@dataclass(frozen=True)
class Weibull(Parametric):
    """F = 1 − exp(−(x / scale)^shape)."""

    name = "weibull"
    _positive = ("scale", "shape")
    shape: Parameter
    scale: Parameter

    def cdf(self, x: ArrayLike) -> Floats:
        return stats.weibull_min.cdf(x, self.shape, 0, self.scale)

    def quantile(self, probability: ArrayLike) -> Floats:
        return stats.weibull_min.ppf(probability, self.shape, 0, self.scale)

    def log_density(self, x: ArrayLike) -> Floats:
        def density(log_z: Floats) -> Floats:
            power = np.exp(np.minimum(self.shape * log_z, 700))
            return np.log(self.shape / self.scale) + (self.shape - 1) * log_z - power

        return _on_positive(floats(x) / self.scale, density)

    @classmethod
    def _from_lmoments(cls, samples: Floats, threshold: float | None) -> Self:
        mean, spread, _ = lmoments(samples)
        shape = -1 / np.log2(1 - spread / mean)
        return cls(shape, mean / special.gamma(1 + 1 / shape))


@dataclass(frozen=True)
class Lognormal(Parametric):
    """ln x is normal."""

    name = "lognormal"
    _positive = ("log_sd",)
    log_mean: Parameter
    log_sd: Parameter

    def cdf(self, x: ArrayLike) -> Floats:
        return stats.lognorm.cdf(x, self.log_sd, 0, np.exp(self.log_mean))

    def quantile(self, probability: ArrayLike) -> Floats:
        return np.exp(self.log_mean + self.log_sd * special.ndtri(probability))

    def log_density(self, x: ArrayLike) -> Floats:
        constant = np.log(self.log_sd * np.sqrt(2 * np.pi))
        return _on_positive(x, lambda log_x: -(((log_x - self.log_mean) / self.log_sd) ** 2) / 2 - log_x - constant)

    @classmethod
    def _from_lmoments(cls, samples: Floats, threshold: float | None) -> Self:
        mean, spread, _ = lmoments(samples)
        log_sd = 2 * special.erfinv(spread / mean)
        return cls(np.log(mean) - log_sd**2 / 2, log_sd)


@dataclass(frozen=True)
class LogPearson3(Parametric):
    """log₁₀ x is Pearson type III with this mean, standard deviation and skew, as in US practice."""

    name = "lp3"
    _positive = ("log10_sd",)
    limits = {"lmoments": {"skew": (-3.0, 3.0)}, "ml": {"skew": (-1.9, 1.9)}}  # at 2 the likelihood is unbounded
    log10_mean: Parameter
    log10_sd: Parameter
    skew: Parameter

    def cdf(self, x: ArrayLike) -> Floats:
        return stats.pearson3.cdf(np.log10(np.maximum(x, 1e-300)), self.skew, self.log10_mean, self.log10_sd)

    def quantile(self, probability: ArrayLike) -> Floats:
        return 10 ** stats.pearson3.ppf(probability, self.skew, self.log10_mean, self.log10_sd)

    def log_density(self, x: ArrayLike) -> Floats:
        skew = np.where(np.abs(self.skew) < 1e-4, 1e-4, self.skew)
        shape, sd = 4 / skew**2, self.log10_sd * np.log(10)

        def density(log_x: Floats) -> Floats:
            variate = shape + 2 / skew * (log_x - self.log10_mean * np.log(10)) / sd
            return Gamma(shape, 1.0).log_density(variate) + np.log(np.sqrt(shape) / sd) - log_x

        return _on_positive(x, density)

    @staticmethod
    def _l_skew(skew: Floats) -> Floats:
        return np.sign(skew) * (6 * special.betainc(4 / skew**2, 8 / skew**2, 1 / 3) - 3)

    @classmethod
    def _from_lmoments(cls, samples: Floats, threshold: float | None) -> Self:
        mean, spread, l_skew = lmoments(np.log10(samples))
        skew = _invert(cls._l_skew, l_skew, *cls.limits["lmoments"]["skew"])
        shape = 4 / np.maximum(skew**2, 1e-12)
        return cls(mean, spread * np.sqrt(np.pi * shape) / special.poch(shape, 0.5), skew)


class _Extreme(Parametric):
    """A family in the reduced variate y = ln(1 + ξ z) / ξ, where z = (x − location) / scale and ξ is the shape."""

    positive_only = False
    location: Parameter
    scale: Parameter

    @property
    def _xi(self) -> Parameter:
        """ξ, kept off the removable singularity at zero."""
        shape = self.parameters.get("shape", 0.0)
        return np.where(shape == 0, 1e-30, shape)

    def _variate(self, x: ArrayLike) -> Floats:
        """y, which is infinite beyond the ends of the support."""
        with np.errstate(divide="ignore"):
            return np.log1p(np.maximum(self._xi / self.scale * (floats(x) - self.location), -1)) / self._xi

    def _value(self, variate: Floats) -> Floats:
        """The inverse of `_variate`."""
        return self.location + self.scale * np.expm1(self._xi * variate) / self._xi


class _Maximum(_Extreme):
    def cdf(self, x: ArrayLike) -> Floats:
        return np.exp(-np.exp(np.minimum(-self._variate(x), 700)))

    def quantile(self, probability: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return self._value(-np.log(-np.log(probability)))

    def log_density(self, x: ArrayLike) -> Floats:
        y = self._variate(x)
        with np.errstate(all="ignore"):
            return np.where(np.isinf(y), -np.inf, -np.log(self.scale) - (1 + self._xi) * y - np.exp(-y))


@dataclass(frozen=True)
class Gumbel(_Maximum):
    """F = exp(−exp(−(x − location) / scale))."""

    name = "gumbel"
    location: Parameter
    scale: Parameter

    @classmethod
    def _from_lmoments(cls, samples: Floats, threshold: float | None) -> Self:
        mean, spread, _ = lmoments(samples)
        return cls(mean - np.euler_gamma * spread / np.log(2), spread / np.log(2))


@dataclass(frozen=True)
class GEV(_Maximum):
    """F = exp(−(1 + ξ z)^(−1/ξ)), with z = (x − location) / scale and ξ the shape."""

    name = "gev"
    limits = _SHAPE_LIMITS
    location: Parameter
    scale: Parameter
    shape: Parameter

    @staticmethod
    def _l_skew(shape: Floats) -> Floats:
        return 2 * np.log2(3) * special.exprel(shape * np.log(3)) / special.exprel(shape * np.log(2)) - 3

    @classmethod
    def _from_lmoments(cls, samples: Floats, threshold: float | None) -> Self:
        mean, spread, l_skew = lmoments(samples)
        return cls.with_shape(mean, spread, _invert(cls._l_skew, l_skew, *cls.limits["lmoments"]["shape"]))

    @classmethod
    def with_shape(cls, mean: Parameter, spread: Parameter, shape: Parameter) -> Self:
        """The member with this shape and these first two L-moments."""
        xi = np.where(np.abs(shape) < 1e-7, 1e-7, shape)
        scale = spread * xi / (np.expm1(xi * np.log(2)) * special.gamma(1 - xi))
        return cls(mean - scale * (special.gamma(1 - xi) - 1) / xi, scale, shape)


class _Excess(_Extreme):
    def cdf(self, x: ArrayLike) -> Floats:
        return -np.expm1(-np.maximum(self._variate(x), 0))

    def quantile(self, probability: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return self._value(-np.log1p(-floats(probability)))

    def log_density(self, x: ArrayLike) -> Floats:
        y = self._variate(x)
        with np.errstate(invalid="ignore"):
            return np.where((y < 0) | np.isinf(y), -np.inf, -np.log(self.scale) - (1 + self._xi) * y)


@dataclass(frozen=True)
class Exponential(_Excess):
    """F = 1 − exp(−(x − location) / scale). A fit holds the location at the threshold, or at zero."""

    name = "exponential"
    positive_only = True
    scale: Parameter
    location: Parameter = 0.0

    @classmethod
    def _from_lmoments(cls, samples: Floats, threshold: float | None) -> Self:
        return cls(scale=samples.mean(axis=1, keepdims=True) - (threshold or 0), location=threshold or 0.0)

    @classmethod
    def free_parameters(cls, threshold: float | None, method: MarginMethod | None = None) -> list[str]:
        return ["scale"]


@dataclass(frozen=True)
class GPD(_Excess):
    """F = 1 − (1 + ξ z)^(−1/ξ), with z = (x − location) / scale and ξ the shape."""

    name = "gpd"
    limits = _SHAPE_LIMITS
    location: Parameter
    scale: Parameter
    shape: Parameter

    @classmethod
    def _from_lmoments(cls, samples: Floats, threshold: float | None) -> Self:
        mean, spread, l_skew = lmoments(samples)
        limits = cls.limits["lmoments"]["shape"]
        if threshold is not None:
            return cls.with_shape(mean, spread, np.clip(2 - (mean - threshold) / spread, *limits), threshold)
        return cls.with_shape(mean, spread, np.clip((3 * l_skew - 1) / (1 + l_skew), *limits))

    @classmethod
    def with_shape(cls, mean: Parameter, spread: Parameter, shape: Parameter, threshold: float | None = None) -> Self:
        """The member with this shape and mean, and either this threshold or else this L-scale."""
        if threshold is not None:
            return cls(threshold, (1 - shape) * (mean - threshold), shape)
        return cls(mean - (2 - shape) * spread, (1 - shape) * (2 - shape) * spread, shape)

    def _likelihood_start(self, samples: Floats, threshold: float | None) -> Self:
        # The likelihood grows with the location, right up to the smallest value.
        start = self if threshold is not None else replace(self, location=samples.min(axis=1, keepdims=True))
        return Parametric._likelihood_start(start, samples, threshold)

    @classmethod
    def free_parameters(cls, threshold: float | None, method: MarginMethod | None = None) -> list[str]:
        return ["scale", "shape"] if threshold is not None or method == "ml" else ["location", "scale", "shape"]
