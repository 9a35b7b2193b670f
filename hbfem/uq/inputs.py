"""Uncertain inputs: random variables and random fields, and the few things that a model asks of them."""

from __future__ import annotations

import dataclasses
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from hbfem._typing import Floats
from hbfem.errors import InputError
from hbfem.units import LENGTH, Range, check_choice, to_number
from hbfem.uq.chaospy_input import Chaospy, is_chaospy
from hbfem.uq.distributions import Distribution
from hbfem.uq.limits import MAX_MEASUREMENTS, MAX_MODES, check_count
from hbfem.uq.parametric import Beta, Gumbel, Lognormal, Normal, TruncatedNormal, Uniform
from hbfem.uq.samples import JointSamples, Samples

__all__ = [
    "Beta",
    "Distribution",
    "Gumbel",
    "JointSamples",
    "Lognormal",
    "Normal",
    "RandomField",
    "Samples",
    "TruncatedNormal",
    "Uniform",
    "as_distribution",
    "describe",
    "in_unit",
    "is_uncertain",
    "mean_at",
    "mean_of",
]

_FORMULAS = {"gaussian": "exp(−(Δx/{:g})² − (Δy/{:g})²)", "exponential": "exp(−√((Δx/{:g})² + (Δy/{:g})²))"}
_POSITION = Range(-1e5, 1e5, LENGTH)


@dataclass(frozen=True, eq=False)
class RandomField:
    """A property that varies in space, with `distribution` at every point.

    With d² = (Δx/ax)² + (Δy/ay)², values of the property itself (not of its logarithm) have the
    correlation exp(−d²) if "gaussian" and exp(−d) if "exponential".
    """

    distribution: Any
    correlation_length: Any
    """One length, or (horizontal, vertical); held as the pair (ax, ay) in m."""
    _: KW_ONLY
    correlation: str = "gaussian"
    max_error: float = 0.1
    """The largest share of the variance that the expansion may drop at any point."""
    modes: int | None = None
    """Fixes the number of modes, in place of `max_error`."""
    measurements: Any = ()
    """Rows (x, y, value) that the field honours; y points up, so it is negative below the surface."""
    measurement_error: float = 0.0
    """The standard deviation of a measurement's error, as a share of the field's own."""

    def __post_init__(self) -> None:
        lengths = self.correlation_length
        lengths = tuple(lengths) if isinstance(lengths, list | tuple | np.ndarray) else (lengths, lengths)
        if len(lengths) != 2:
            raise InputError("correlation_length must be one length, or [horizontal, vertical]")
        check_choice("correlation", self.correlation, tuple(_FORMULAS))
        checked = {
            "distribution": as_distribution(self.distribution),
            "correlation_length": tuple(
                Range(1e-3, 1e6, LENGTH).check("correlation_length", a) for a in lengths
            ),
            "max_error": Range(1e-4, 0.9).check("max_error", self.max_error),
            "modes": None if self.modes is None else check_count("modes", self.modes, 1, MAX_MODES),
            "measurements": _checked_rows(self.measurements),
            "measurement_error": Range(0, 10).check("measurement_error", self.measurement_error),
        }
        for key, value in checked.items():
            object.__setattr__(self, key, value)

    def describe(self) -> str:
        formula = _FORMULAS[self.correlation].format(*self.correlation_length)
        size = f"max_error {self.max_error:g}" if self.modes is None else f"{self.modes} modes"
        text = f"random field: {self.distribution.describe()}; correlation {formula}, Δ in m; {size}"
        if self.measurements:
            text += f"; {len(self.measurements)} measurements, error {self.measurement_error:g}"
        return text


def _checked_rows(rows: Any) -> tuple[tuple[float, float, Any], ...]:
    try:
        table = [(x, y, value) for x, y, value in rows]
    except (TypeError, ValueError):
        raise InputError("measurements must be rows of [x, y, value]") from None
    if len(table) > MAX_MEASUREMENTS:
        raise InputError(f"a field takes at most {MAX_MEASUREMENTS} measurements: average close ones")
    return tuple(
        (
            _POSITION.check(f"x of measurement {row}", x),
            _POSITION.check(f"y of measurement {row}", y),
            value if isinstance(value, str) else Range(-1e300, 1e300).check(f"measurement {row}", value),
        )
        for row, (x, y, value) in enumerate(table, 1)
    )


def is_uncertain(value: object) -> bool:
    """Whether `value` is a random variable or a random field."""
    return isinstance(value, Distribution | RandomField) or is_chaospy(value)


def as_distribution(value: object) -> Distribution:
    """`value` as one of our distributions."""
    if isinstance(value, Distribution):
        return value
    if is_chaospy(value):
        return Chaospy(value)
    raise InputError(f"expected a distribution, such as Lognormal(10, cov=0.25); got {repr(value)[:60]}")


def mean_of(value: Any) -> float:
    """The mean of a random variable, or of a field away from its measurements; a number is its own mean."""
    if not is_uncertain(value):
        return float(value)
    return as_distribution(value.distribution if isinstance(value, RandomField) else value).moments()[0]


def mean_at(value: Any, x: Floats, y: Floats) -> Floats:
    """The mean at each point. It varies only in a field with measurements."""
    x, y = np.broadcast_arrays(x, y)
    if not (isinstance(value, RandomField) and value.measurements):
        return np.full(x.shape, mean_of(value))
    from hbfem.uq.kernel import Kernel

    return Kernel(value).physical_mean(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)


def in_unit(name: str, value: Any, unit: str) -> Distribution | RandomField:
    """The uncertain input `value`, with any unit strings turned to bare numbers in `unit`."""
    if not isinstance(value, RandomField):
        return as_distribution(value).in_unit(name, unit)
    rows = [(x, y, to_number(f"{name}.measurements", each, unit)) for x, y, each in value.measurements]
    return dataclasses.replace(value, distribution=value.distribution.in_unit(name, unit), measurements=rows)


def describe(value: Any) -> str:
    """A phrase for reports."""
    if not is_uncertain(value):
        return f"{value:g}"
    return (value if isinstance(value, RandomField) else as_distribution(value)).describe()
