"""Gradient-enhanced PCE: linear in every input, and curved along the few directions that matter.

The coordinates are the random variables and the leading singular vectors of the gradients in the fields'
modes. Values and gradients are fitted together by ridge regression, whose penalty grows with a term's degree
and falls with how much the gradient varies along its coordinates. Cross-validation sets the penalty. It
leaves out a sample's value and gradient together, and finds the directions again without them.
"""

import heapq
import itertools
from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from hbfem._typing import Floats
from hbfem.uq.basis import HERMITE, MAX_DEGREE, Basis, Family, Term
from hbfem.uq.space import InputSpace
from hbfem.uq.surrogate import Surrogate, Validated, variable_families

_FOLDS = 10
_MOST_DIRECTIONS = 24
_MOST_TERMS = 600
_ORDERING_DECAY = 0.1
_SETTINGS = list(itertools.product((0.02, 0.1, 0.5), (1e-9, 1e-5, 1e-3, 1e-2, 1e-1, 1.0, 10.0)))
"""The fall in a term's prior variance with each degree, and the ridge's weight."""
_GRADIENT_WEIGHT = 0.25  # in the score: a gradient's squared error is about four times a value's


@dataclass(frozen=True, eq=False)
class _Data:
    points: Floats
    f: Floats
    gradients: Floats

    def take(self, rows: np.ndarray) -> "_Data":
        return _Data(self.points[rows], self.f[rows], self.gradients[rows])


class _Regression:
    """The normal equations of one set of samples, in the coordinates that those samples suggest."""

    def __init__(self, data: _Data, variables: Floats, families: list[Family]) -> None:
        self._variables = variables.shape[1]
        modal = np.count_nonzero(variables, axis=1) == 0
        leading = np.linalg.svd(data.gradients[:, modal], full_matrices=False)[2][:_MOST_DIRECTIONS]
        self.directions = np.hstack([variables, np.zeros((len(modal), len(leading)))])
        self.directions[modal, self._variables :] = leading.T
        self._dual = np.linalg.pinv(self.directions).T
        mean = data.gradients.mean(axis=0)
        self.linear = mean - self.directions @ (mean @ self._dual)

        spread = (data.gradients @ self._dual).std(axis=0)
        curvature = np.maximum(spread / max(spread.max(), 1e-300), 1e-4)
        equations = len(data.f) * (1 + len(curvature))
        terms = _likeliest_terms(curvature * _ORDERING_DECAY, min(equations, _MOST_TERMS))
        self.basis = Basis.of(families + [HERMITE] * len(leading), terms)
        self._order = self.basis.degrees.sum(axis=1)
        self._prior = (curvature[self.basis.axes] ** self.basis.degrees).prod(axis=1)

        self._gram, self._moment = np.zeros((len(terms), len(terms))), np.zeros(len(terms))
        for rows in np.array_split(np.arange(len(data.f)), len(data.f) // 100 + 1):
            matrix, target = self.equations(data.take(rows))
            matrix = matrix.reshape(len(terms), -1)
            self._gram += matrix @ matrix.T
            self._moment += matrix @ target.ravel()

    def equations(self, data: _Data) -> tuple[Floats, Floats]:
        """Terms and targets, (terms, 1 + coordinates, samples): the value, then each derivative."""
        u = data.points @ self.directions
        matrix = np.concatenate([self.basis.values(u)[:, None], self.basis.slopes(u)], axis=1)
        return matrix, np.vstack([data.f - data.points @ self.linear, (data.gradients @ self._dual).T])

    def solve(self, decay: float, ridge: float) -> Floats:
        penalty = np.where(self._order > 1, ridge / (self._prior * decay ** (self._order - 2.0)), 1e-10)
        matrix = self._gram + np.diag(penalty)
        try:
            return cho_solve(cho_factor(matrix, check_finite=False), self._moment, check_finite=False)
        except LinAlgError:  # the slightest ridge can be lost in round-off
            return self.solve(decay, 100 * ridge)


def _likeliest_terms(weights: Floats, count: int) -> list[Term]:
    """The constant, the linear terms, and those with the largest products of `weights`, up to `count`."""
    order = np.argsort(-weights, kind="stable").tolist()
    costs = (-np.log(weights[order])).tolist()
    terms: list[Term] = [(), *(((axis, 1),) for axis in order)]
    heap: list[tuple[float, tuple[int, ...]]] = [(2 * cost, (k, k)) for k, cost in enumerate(costs)]
    while heap and len(terms) < count:
        cost, factors = heapq.heappop(heap)
        terms.append(tuple(Counter(order[k] for k in factors).items()))
        last = factors[-1]
        if len(factors) < MAX_DEGREE:
            heapq.heappush(heap, (cost + costs[last], (*factors, last)))
        if last + 1 < len(costs):
            heapq.heappush(heap, (cost - costs[last] + costs[last + 1], (*factors[:-1], last + 1)))
    return terms


def _cross_validate(data: _Data, variables: Floats, families: list[Family]) -> tuple[Floats, Floats]:
    """For each setting and each sample left out: the error in f, and the squared error in its gradient."""
    count = len(data.f)
    errors, slope_errors = np.empty((len(_SETTINGS), count)), np.empty((len(_SETTINGS), count))
    for fold in range(min(_FOLDS, count)):
        out = np.arange(count) % _FOLDS == fold
        regression = _Regression(data.take(~out), variables, families)
        matrix, target = regression.equations(data.take(out))
        coefficients = np.array([regression.solve(*setting) for setting in _SETTINGS])
        misses = target - np.tensordot(coefficients, matrix, axes=1)
        errors[:, out], slope_errors[:, out] = misses[:, 0], (misses[:, 1:] ** 2).sum(axis=1)
    return errors, slope_errors


def fit_with_gradients(space: InputSpace, points: Floats, response: Floats, gradients: Floats) -> Validated:
    """The better of the expansions of the response and, if it is positive, of its logarithm."""
    count, fits = len(response), []
    for logarithmic in (False, True) if response.min() > 0 else (False,):
        unit = response if logarithmic else np.ones(count)  # the response's change for a unit change in f
        data = _Data(points, np.log(response) if logarithmic else response, gradients / unit[:, None])
        variables, families = variable_families(space, points, data.f, data.gradients)
        errors, slope_errors = _cross_validate(data, variables, families)
        scores = (errors**2 + _GRADIENT_WEIGHT * slope_errors) @ unit**2
        best = int(scores.argmin())
        regression = _Regression(data, variables, families)
        coefficients = regression.solve(*_SETTINGS[best])
        # The directions favour the samples that chose them, so the fit misses some of a fresh sample's
        # curvature. That is a steady offset, which the samples left out reveal.
        coefficients[0] += errors[best].mean()
        surrogate = Surrogate.pruned(
            regression.directions, regression.linear, regression.basis, coefficients, logarithmic
        )
        f = data.f - errors[best]
        fits.append(Validated(surrogate, response, np.exp(np.minimum(f, 300)) if logarithmic else f))
    return max(fits, key=lambda each: each.q2)
