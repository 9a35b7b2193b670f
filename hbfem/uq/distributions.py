"""Distributions of one quantity, each seen as a rising function of a standard normal variable."""

from __future__ import annotations

import dataclasses
import functools
import math
from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self

import numpy as np

from hbfem._typing import Floats
from hbfem.errors import InputError
from hbfem.units import to_number

Quantity = Any
"""A number, or a string with a unit that `in_unit` converts once the parameter is known."""

NORMAL_GRID = np.linspace(-8.0, 8.0, 1601)
NORMAL_WEIGHTS = np.exp(-0.5 * NORMAL_GRID**2) / np.exp(-0.5 * NORMAL_GRID**2).sum()
"""The trapezium rule against the normal density: unlike Gauss's rule, it copes with kinks."""

_STEP = 1e-4  # of a central difference in z: truncation and round-off both stay near 1e-9


def normal_cdf(z: Any) -> Any:
    from scipy.special import ndtr

    return ndtr(z)


def normal_quantile(p: Any) -> Any:
    from scipy.special import ndtri

    return ndtri(p)


def restrict_normal(z: Floats, low: float, high: float) -> Floats:
    """The quantile Φ(z) of a standard normal variable that is conditioned to lie from `low` to `high`."""
    mass = normal_cdf(high) - normal_cdf(low)
    below = normal_cdf(low) + mass * normal_cdf(z)
    above = normal_cdf(-high) + mass * normal_cdf(-z)
    return np.clip(np.where(below < 0.5, normal_quantile(below), -normal_quantile(above)), low, high)


class Distribution(ABC):
    """What the methods need of a distribution."""

    @abstractmethod
    def from_normal(self, z: Floats) -> Floats:
        """The quantile at probability Φ(z)."""

    @abstractmethod
    def describe(self) -> str:
        """A phrase for reports."""

    def in_unit(self, name: str, unit: str) -> Self:
        """This distribution with bare numbers in `unit`."""
        return self

    def to_normal(self, x: Any) -> Floats:
        """The inverse of `from_normal`, infinite for values that the distribution never takes."""
        x = np.asarray(x, dtype=float)
        low, high = np.full(x.shape, NORMAL_GRID[0]), np.full(x.shape, NORMAL_GRID[-1])
        under, over = x <= self.from_normal(low), x >= self.from_normal(high)
        for _ in range(55):
            middle = (low + high) / 2
            rises = self.from_normal(middle) < x
            low, high = np.where(rises, middle, low), np.where(rises, high, middle)
        return np.where(under, -np.inf, np.where(over, np.inf, low))

    def slope(self, z: Floats) -> Floats:
        """The derivative of `from_normal`."""
        return (self.from_normal(z + _STEP) - self.from_normal(z - _STEP)) / (2 * _STEP)

    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation."""
        values = self.from_normal(NORMAL_GRID)
        mean = float(NORMAL_WEIGHTS @ values)
        return mean, math.sqrt(NORMAL_WEIGHTS @ (values - mean) ** 2)


@dataclass(frozen=True)
class _Parametric(Distribution):
    """A family given by a mean and a spread, which is either `cov` (std / mean) or `std`."""

    label: ClassVar[str]

    mean: Quantity
    cov: float | None = None
    _: KW_ONLY
    std: Quantity = None

    def __post_init__(self) -> None:
        for key, value in self._given().items():
            if key == "cov" or not isinstance(value, str):
                number = to_number(f"{key} of a {self.label} distribution", value)
                if not math.isfinite(number):
                    raise InputError(f"{key} of a {self.label} distribution must be finite; got {number}")
                object.__setattr__(self, key, number)
        if not self._has_units():
            self._check()

    def _given(self) -> dict[str, Any]:
        pairs = ((each.name, getattr(self, each.name)) for each in dataclasses.fields(self))
        return {key: value for key, value in pairs if value is not None}

    def _has_units(self) -> bool:
        return any(isinstance(value, str) for value in self._given().values())

    def _check(self) -> None:
        if self.mean is None or (self.cov is None) == (self.std is None):
            raise InputError(f"a {self.label} distribution needs a mean, and one of cov and std")
        if self.cov is not None and not 0 < self.cov <= 3:
            raise InputError(
                f"cov must be above 0 and at most 3 (25% is 0.25); got {self.cov:g}. "
                "For a certain value, give a plain number"
            )
        if self._spread <= 0:
            raise InputError(
                f"std must be above 0; got {self._spread:g}. With a mean of 0, give std, not cov"
            )

    @property
    def _spread(self) -> float:
        if self._has_units():
            raise InputError(f"give bare numbers here, with no unit: {self.describe()}")
        return float(self.std if self.cov is None else self.cov * abs(self.mean))

    def in_unit(self, name: str, unit: str) -> Self:
        strings = {key: value for key, value in self._given().items() if isinstance(value, str)}
        numbers: dict[str, Any] = {
            key: to_number(f"{name}.{key}", value, unit) for key, value in strings.items()
        }
        try:
            return dataclasses.replace(self, **numbers)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def moments(self) -> tuple[float, float]:
        return self.mean, self._spread

    def describe(self) -> str:
        given = self._given().items()
        parts = (f"{key} {value}" if isinstance(value, str) else f"{key} {value:.8g}" for key, value in given)
        return ", ".join([self.label, *parts])


def _check_ends(low: Any, high: Any) -> None:
    if low is not None and high is not None and not low < high:
        raise InputError(f"low must be below high; got low {low:g} and high {high:g}")


@dataclass(frozen=True)
class Normal(_Parametric):
    """A normal distribution: `Normal(mean, cov)` or `Normal(mean, std=...)`."""

    label = "normal"

    def from_normal(self, z: Floats) -> Floats:
        return self._spread * z + self.mean


@dataclass(frozen=True)
class Lognormal(_Parametric):
    """A lognormal distribution, by the mean and spread of the quantity itself and not of its logarithm."""

    label = "lognormal"

    def _check(self) -> None:
        if self.mean is not None and self.mean <= 0:
            raise InputError(f"the mean of a lognormal distribution must be above 0; got {self.mean:g}")
        super()._check()

    def from_normal(self, z: Floats) -> Floats:
        variance = math.log1p((self._spread / self.mean) ** 2)
        return self.mean * np.exp(math.sqrt(variance) * z - variance / 2)


@dataclass(frozen=True)
class Gumbel(_Parametric):
    """Gumbel's distribution of largest values, the usual model of a variable load."""

    label = "Gumbel"

    def from_normal(self, z: Floats) -> Floats:
        from scipy.special import log_ndtr

        scale = self._spread * math.sqrt(6) / math.pi
        return self.mean - scale * (np.euler_gamma + np.log(-log_ndtr(z)))


@dataclass(frozen=True)
class TruncatedNormal(_Parametric):
    """A normal distribution kept from `low` to `high`. The mean and spread are those before the cut."""

    label = "truncated normal"
    _: KW_ONLY
    low: Quantity = None
    high: Quantity = None

    def _check(self) -> None:
        super()._check()
        if self.low is None and self.high is None:
            raise InputError("a truncated normal distribution needs low, high or both")
        _check_ends(self.low, self.high)
        low, high = self._ends
        if low > 5 or high < -5:
            raise InputError("low to high lies over 5 standard deviations from the mean: check the units")

    @property
    def _ends(self) -> tuple[float, float]:
        spread = self._spread
        return (
            -math.inf if self.low is None else (self.low - self.mean) / spread,
            math.inf if self.high is None else (self.high - self.mean) / spread,
        )

    def from_normal(self, z: Floats) -> Floats:
        return np.clip(self._spread * restrict_normal(z, *self._ends) + self.mean, self.low, self.high)

    def moments(self) -> tuple[float, float]:
        return Distribution.moments(self)


@dataclass(frozen=True)
class Beta(_Parametric):
    """A beta distribution from `low` to `high`, with the given mean and spread."""

    label = "beta"
    _: KW_ONLY
    low: Quantity = None
    high: Quantity = None

    def _check(self) -> None:
        super()._check()
        if self.low is None or self.high is None or not self.low < self.mean < self.high:
            raise InputError("a beta distribution needs low and high, with the mean between them")
        widest = math.sqrt((self.mean - self.low) * (self.high - self.mean))
        if self._spread >= widest:
            raise InputError(f"between these ends a beta distribution's std must be below {widest:.4g}")

    @property
    def shapes(self) -> tuple[float, float]:
        """The usual parameters α and β."""
        spread, span = self._spread, self.high - self.low
        share = (self.mean - self.low) / span
        size = share * (1 - share) * (span / spread) ** 2 - 1
        return share * size, (1 - share) * size

    def from_normal(self, z: Floats) -> Floats:
        from scipy.special import betaincinv

        return betaincinv(*self.shapes, normal_cdf(z)) * (self.high - self.low) + self.low


@dataclass(frozen=True, init=False)
class Uniform(_Parametric):
    """A uniform distribution: `Uniform(low, high)`, or by `mean` and one of `cov` and `std`."""

    label = "uniform"
    low: Quantity = None
    high: Quantity = None

    def __init__(
        self,
        low: Quantity = None,
        high: Quantity = None,
        *,
        mean: Quantity = None,
        cov: float | None = None,
        std: Quantity = None,
    ) -> None:
        for key, value in {"low": low, "high": high, "mean": mean, "cov": cov, "std": std}.items():
            object.__setattr__(self, key, value)
        self.__post_init__()

    def _check(self) -> None:
        if self.low is None and self.high is None and self.mean is not None:
            super()._check()
        elif set(self._given()) != {"low", "high"}:
            raise InputError("a uniform distribution needs either low and high, or a mean with cov or std")
        _check_ends(self.low, self.high)

    def moments(self) -> tuple[float, float]:
        if self.mean is not None or self._has_units():
            return super().moments()
        return (self.low + self.high) / 2, (self.high - self.low) / math.sqrt(12)

    def from_normal(self, z: Floats) -> Floats:
        mean, std = self.moments()
        values = mean + math.sqrt(3) * std * (2 * normal_cdf(z) - 1)
        return values if self.low is None else np.clip(values, self.low, self.high)


@dataclass(frozen=True)
class Truncated(Distribution):
    """`parent`, conditioned to lie from `low` to `high`."""

    parent: Distribution
    low: float
    high: float

    @functools.cached_property
    def _ends(self) -> tuple[float, float]:
        low, high = self.parent.to_normal([self.low, self.high])
        return float(low), float(high)

    @property
    def removed(self) -> float:
        """The probability that the cut removes."""
        return float(normal_cdf(self._ends[0]) + normal_cdf(-self._ends[1]))

    def from_normal(self, z: Floats) -> Floats:
        inside = z if self.removed == 0 else restrict_normal(z, *self._ends)
        return np.clip(self.parent.from_normal(inside), self.low, self.high)  # against round-off

    def describe(self) -> str:
        return f"{self.parent.describe()}, kept from {self.low:g} to {self.high:g}"


@dataclass(frozen=True, eq=False)
class Chaospy(Distribution):
    """A one-dimensional chaospy distribution."""

    source: Any

    def __post_init__(self) -> None:
        if len(self.source) != 1:
            raise InputError("give each input its own one-dimensional chaospy distribution, not a joint one")
        if self.source.interpret_as_integer:
            raise InputError(f"{self.source} is discrete: give a continuous distribution")

    def from_normal(self, z: Floats) -> Floats:
        inside = np.clip(normal_cdf(np.ravel(z)), 1e-15, 1 - 1e-15)
        return np.asarray(self.source.inv(inside), dtype=float).reshape(np.shape(z))

    def describe(self) -> str:
        return f"chaospy {self.source}"[:200]
