"""A polynomial chaos expansion (PCE) that stands in for a model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hbfem._typing import Floats
from hbfem.uq.basis import Basis, Family, candidate_families
from hbfem.uq.space import InputSpace

_TAIL_SAMPLES = 40  # on footings, the error on fresh samples is up to three times that on 20 left out
_CHUNK = 200_000  # terms times points at once: small enough to stay in the cache


@dataclass(frozen=True, eq=False)
class Surrogate:
    """f(ξ) = Σ cₚ Ψₚ(u) + b·ξ, where the coordinates u are projections of ξ. The response is f, or exp f."""

    projection: Floats
    """(size of ξ, coordinates + 1): the last column is b."""
    basis: Basis
    coefficients: Floats
    logarithmic: bool
    floor: float = -np.inf
    """The least that the response can be."""

    @classmethod
    def pruned(
        cls, directions: Floats, linear: Floats, basis: Basis, coefficients: Floats, logarithmic: bool
    ) -> Surrogate:
        """The surrogate with no coordinate that none of its terms uses."""
        used = np.union1d(basis.axes[basis.degrees > 0], [0])
        basis = Basis([basis.families[k] for k in used], np.searchsorted(used, basis.axes), basis.degrees)
        return cls(np.column_stack([directions[:, used], linear]), basis, coefficients, logarithmic)

    def __call__(self, points: Floats) -> Floats:
        """The response at each row of ξ."""
        return self.projected(points @ self.projection)

    def projected(self, projections: Floats) -> Floats:
        """The response at each row of `ξ @ projection`."""
        chunks = np.array_split(projections, len(projections) * len(self.basis) // _CHUNK + 1)
        f = np.concatenate([self.coefficients @ self.basis.values(u[:, :-1]) + u[:, -1] for u in chunks])
        return np.exp(np.minimum(f, 300)) if self.logarithmic else np.maximum(f, self.floor)

    def gradient(self, point: Floats) -> Floats:
        """The derivative of the response at one ξ."""
        slopes = self.coefficients @ self.basis.slopes(point[None] @ self.projection[:, :-1])[..., 0]
        return self.projection @ np.append(slopes, 1) * (self(point[None])[0] if self.logarithmic else 1)

    def importance(self) -> Floats:
        """Roughly how far f moves with each column of `projection`."""
        squares = np.zeros(self.projection.shape[1])
        np.add.at(squares, self.basis.axes, self.coefficients[:, None] ** 2 * (self.basis.degrees > 0))
        return np.append(np.sqrt(squares[:-1]), 1.0)


@dataclass(frozen=True, eq=False)
class Validated:
    """A surrogate, with what it predicted for each sample when that sample was left out of the fit."""

    surrogate: Surrogate
    observed: Floats
    predicted: Floats
    implied_error: float = 0.0
    """The least mean squared error that the gradients of those samples suggest, if there are any."""

    @property
    def error(self) -> float:
        """The mean squared error: the worse of the two estimates, as a few values are often lucky.

        The gradients' estimate has half the allowance for missed tails that `surely_reaches` makes.
        """
        implied = (1 + _TAIL_SAMPLES / len(self.observed) / 2) * self.implied_error
        return max(float(np.mean((self.observed - self.predicted) ** 2)), implied)

    @property
    def q2(self) -> float:
        return float(1 - self.error / self.observed.var(ddof=1))

    def surely_reaches(self, target: float, variance: float) -> bool:
        """Whether Q² would reach `target` on fresh samples too, given the surrogate's own `variance`.

        A few samples usually miss the tails, where most of the error lies, and can spread more widely than
        the response does. So the error is raised, the more so the fewer they are, and set against the lesser
        variance. The largest errors are already of the tail, and are not raised.
        """
        squares = np.sort((self.observed - self.predicted) ** 2)
        body, tail = squares[: int(0.95 * len(squares))], _TAIL_SAMPLES / len(squares)
        error = max(squares.mean() + tail * body.mean(), (1 + tail) * self.implied_error)
        return bool(error <= (1 - target) * min(variance, self.observed.var(ddof=1)))


def variable_families(
    space: InputSpace, points: Floats, response: Floats, gradients: Floats | None = None
) -> tuple[Floats, list[Family]]:
    """The random variables' directions in ξ, and for each the family in which f is most nearly linear."""
    names = [name for name in space.names if name not in space.expansions]
    directions = np.hstack([np.zeros((space.size, 0)), *map(space.loadings, names)])
    z = points @ directions
    options = [candidate_families(space.distributions[name]) for name in names]

    def misfit(families: list[Family], k: int) -> float:
        if gradients is None:
            columns = [np.ones(len(z)), *(family.variable(z[:, j]) for j, family in enumerate(families))]
            target = response
        else:
            columns = [families[k].variable(z[:, k] + 1e-4) - families[k].variable(z[:, k] - 1e-4)]
            target = gradients @ np.linalg.pinv(directions)[k]
        matrix = np.column_stack(columns)
        return float(np.sum((target - matrix @ np.linalg.lstsq(matrix, target, rcond=None)[0]) ** 2))

    chosen = [each[0] for each in options]
    for k, each in enumerate(options):
        other = [*chosen[:k], each[-1], *chosen[k + 1 :]]
        if len(each) > 1 and misfit(other, k) < 0.5 * misfit(chosen, k):
            chosen = other
    return directions, chosen
