"""Checked numbers in hbfem's units: m, MPa, kN/m³ and degrees."""

import functools
import math
import numbers
import re
from dataclasses import dataclass
from typing import Any

from hbfem.errors import InputError

LENGTH = "m"
STRESS = "MPa"
UNIT_WEIGHT = "kN/m³"
ANGLE = "degrees"
NUMBER = ""

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
# Names with one-digit powers only: pint would evaluate any arithmetic, however long it took.
_FACTOR = r"[^\W\d]+(?:(?:\^|\*\*)?-?\d)?"
_UNIT = re.compile(rf"{_FACTOR}(?:\s*[/*· ]\s*{_FACTOR}){{0,3}}")
_SPELLINGS = {
    "°": "degree",
    "'": "ft",
    '"': "inch",
    "mpa": "MPa",  # as typed without capitals: no rock is measured in millipascals
    "kpa": "kPa",
    "gpa": "GPa",
    "pa": "Pa",
    "psi": "psi",
    "ksi": "ksi",
    "psf": "lbf/ft2",
    "ksf": "kip/ft2",
    "pcf": "lbf/ft3",
    "kn/m3": "kN/m3",
    "kn/m2": "kN/m2",
}


@functools.cache
def _registry() -> Any:
    import pint  # slow to import, and most cases have no unit strings

    return pint.UnitRegistry()


def unit_factor(unit: str, target: str) -> float:
    """What one `unit` is in `target`. A mass stands for its weight, as in "kg/cm2" and "t/m3"."""
    text = unit.strip().translate(str.maketrans("²³", "23"))
    text = _SPELLINGS.get(text.lower(), text)
    if len(text) > 40 or not _UNIT.fullmatch(text):
        raise InputError(f"{unit[:40]!r} is not a known unit")
    registry = _registry()
    try:
        quantity = registry.Quantity(1.0, re.sub(r"(?<=[^\W\d])(-?\d)", r"**\1", text))
    except Exception as error:  # pint's parser raises many unrelated types
        raise InputError(f"{unit!r} is not a known unit") from error
    # Angles have no dimension, so pint alone would take "30 percent" for one.
    if target != ANGLE or quantity.to_root_units().units == registry.radian:
        if quantity.is_compatible_with(target):
            return float(quantity.to(target).magnitude)
        if target in (STRESS, UNIT_WEIGHT) and "[mass]" in quantity.dimensionality:
            weight = quantity * registry.standard_gravity
            if weight.is_compatible_with(target):
                return float(weight.to(target).magnitude)
    raise InputError(f"{unit!r} cannot be converted to {target}")


def to_number(name: str, value: object, unit: str = NUMBER) -> float:
    """`value` in `unit`, from a bare number or a string such as "1450 psi". It may be NaN or infinite."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            return float(value)
        except OverflowError:
            return math.inf
    match = _NUMBER_AND_UNIT.fullmatch(value) if isinstance(value, str) and len(value) < 100 else None
    if match is None:
        example = f' in {unit}, or a string with a unit such as "2.5 {unit}"' if unit else ""
        raise InputError(f"{name} must be a number{example}; got {repr(value)[:60]}")
    if not match[2]:
        return float(match[1])
    if not unit:
        raise InputError(f"{name} takes no unit; got {value!r}")
    try:
        return float(match[1]) * unit_factor(match[2], unit)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


@dataclass(frozen=True)
class Range:
    """The unit of a quantity and the values it may take, ends included."""

    low: float
    high: float
    unit: str = NUMBER

    def __str__(self) -> str:
        return f"from {self.low:g} to {self.high:g} {self.unit}".rstrip()

    def check(self, name: str, value: object) -> float:
        """`value` as a number in this range's unit, or an error that names `name` and the range."""
        try:
            number = to_number(name, value, self.unit)
        except InputError as error:
            raise InputError(f"{error} (allowed: {self})") from None
        if not self.low <= number <= self.high:
            raise InputError(f"{name} must be {self}; got {number:g}")
        return number


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> str:
    """`value` if it is one of `choices`, or an error that lists them."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {repr(value)[:60]}")
    return value
