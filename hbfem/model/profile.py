"""A property that changes with depth or across the site, given as a table."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from hbfem._typing import Floats
from hbfem.errors import InputError
from hbfem.units import LENGTH, Range, to_number

MAX_POINTS = 1000
_POSITION = Range(-1e5, 1e5, LENGTH)


def _listed(name: str, items: Any) -> list[Any]:
    if not isinstance(items, list | tuple | np.ndarray) or not 2 <= len(items) <= MAX_POINTS:
        raise InputError(f"{name} must be a list of 2 to {MAX_POINTS} numbers")
    return list(items)


def _positions(name: str, items: Any) -> tuple[float, ...]:
    positions = tuple(_POSITION.check(name, item) for item in _listed(name, items))
    if not (np.diff(positions) > 0).all():
        raise InputError(f"{name} must rise from each entry to the next")
    if name == "depth" and positions[-1] <= 0:
        raise InputError("depth is positive below the surface: drop the minus signs")
    return positions


@dataclass(frozen=True, repr=False)
class Profile:
    """A function of (x, y): `values` joined by straight lines, and level beyond the ends.

    The values lie at each `depth` below the surface, or at each `x`. With both, there is one row of
    values for each depth.
    """

    values: Any
    _: KW_ONLY
    depth: Any = None
    x: Any = None

    def __post_init__(self) -> None:
        axes = {
            name: _positions(name, it) for name in ("depth", "x") if (it := getattr(self, name)) is not None
        }
        if not axes:
            raise InputError("values need their places: give depth, x or both")
        values = _listed("values", self.values)
        if len(axes) == 2:
            values = [tuple(_listed("each row of values", row)) for row in values]
        lengths = [{len(values)}, {len(row) for row in values} if len(axes) == 2 else None]
        for (name, positions), found in zip(axes.items(), lengths, strict=False):
            if found != {len(positions)}:
                raise InputError(f"values must have one entry for each {name}, {len(positions)} in all")
        for name, value in {**axes, "values": tuple(values)}.items():
            object.__setattr__(self, name, value)

    def checked(self, name: str, allowed: Range) -> "Profile":
        """This profile with bare numbers in `allowed`'s unit, all inside it."""
        if self.depth and self.x:
            return replace(self, values=[[allowed.check(name, it) for it in row] for row in self.values])
        return replace(self, values=[allowed.check(name, it) for it in self.values])

    def __call__(self, x: Floats, y: Floats) -> Floats:
        if not (self.depth and self.x):
            values = [to_number("a profile's value", value) for value in self.values]
            return np.interp(np.negative(y) if self.depth else x, self.depth or self.x, values)
        from scipy.interpolate import interpn

        depth, across = (
            np.clip(np.negative(y), self.depth[0], self.depth[-1]),
            np.clip(x, self.x[0], self.x[-1]),
        )
        return interpn((self.depth, self.x), np.array(self.values, float), (depth, across))

    def __repr__(self) -> str:
        places = (f"{name} {list(it)} m" for name in ("depth", "x") if (it := getattr(self, name)))
        return f"{list(self.values)} at {' and '.join(places)}, linear between"
