"""The peak strength of an anisotropic specimen in a triaxial cell, and the likelihood of a set of tests.

With the deviator t = σ1 − σ3, the scaled stress of `hbfem.plasticity.anisotropy` is

    [[(σ3 + t sin²β)/C_N, C_S t sinβ cosβ], [.., C_N (σ3 + t cos²β)]]   and   σ3/C_N along the strike.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from hbfem._compile import kernel
from hbfem._typing import Floats

_TOLERANCE = 1e-7  # on a Newton step; convergence is quadratic, so the root is good to round-off
_MOST_STEPS = 100
_FINEST_SCATTER = 1e-6  # of the strength: keeps the likelihood finite on tests without noise


@kernel
def _deviator(
    sin2: float, sigma3: float, c_n: float, c_s: float, sigma_ci: float, mb: float, s: float, a: float
) -> float:
    """t at failure; NaN if the cell pressure alone breaks the specimen. Stresses are in units of σci."""
    strike, normal = sigma3 / (sigma_ci * c_n), sigma3 / sigma_ci * c_n
    along, across, shear2 = sin2 / c_n, (1 - sin2) * c_n, c_s * c_s * sin2 * (1 - sin2)
    intact = a == 0.5  # a square costs a tenth of a general power
    gap = abs(normal - strike)
    if not (gap * gap if intact else gap ** (1 / a)) < mb * min(strike, normal) + s:
        return np.nan

    # If the strike carries the minor stress, the major one is known, and t solves a quadratic.
    first = math.sqrt(mb * strike + s) if intact else (mb * strike + s) ** a
    second = first + strike - normal
    linear = first * across + second * along
    root = math.sqrt((first * across - second * along) ** 2 + 4 * shear2 * first * second)
    t = 2 * first * second / (linear + root)
    if normal + t * (along + across) - first >= 2 * strike:
        return t * sigma_ci

    # Otherwise t is too large. The criterion is convex in t, so Newton falls to the root from above.
    for _ in range(_MOST_STEPS):
        difference = strike - normal + t * (along - across)
        diameter = math.sqrt(difference * difference + 4 * shear2 * t * t)
        growth = (difference * (along - across) + 4 * shear2 * t) / diameter
        power = diameter if intact else diameter ** (1 / a - 1)
        excess = power * diameter - mb * (strike + normal + t * (along + across) - diameter) / 2 - s
        step = excess / (power * growth / a - mb * (along + across - growth) / 2)
        t -= step
        if abs(step) <= _TOLERANCE * t:
            return t * sigma_ci
    return np.nan


@kernel
def _deviators(rows: Floats) -> Floats:
    found = np.empty(len(rows))
    for i in range(len(rows)):
        row = rows[i]
        found[i] = _deviator(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7])
    return found


def peak_strength(
    beta: ArrayLike,
    sigma3: ArrayLike,
    c_n: ArrayLike,
    c_s: ArrayLike,
    sigma_ci: ArrayLike,
    mb: ArrayLike,
    s: ArrayLike = 1.0,
    a: ArrayLike = 0.5,
) -> Floats:
    """σ1 at failure with the bedding at `beta` degrees from horizontal. Every argument broadcasts.

    It is NaN where the confining stress alone lies outside the criterion.
    """
    columns = np.broadcast_arrays(np.sin(np.radians(beta)) ** 2, sigma3, c_n, c_s, sigma_ci, mb, s, a)
    rows = np.stack(columns, axis=-1, dtype=float)
    return rows[..., 1] + _deviators(np.ascontiguousarray(rows.reshape(-1, 8))).reshape(rows.shape[:-1])


@kernel
def log_posterior(points: Floats, box: Floats, tests: Floats) -> Floats:
    """The log density of the parameters' logarithms: −(n/2) ln Σe², plus the Jacobian of a uniform prior.

    `box` is (4, 2): the ends of C_N, C_S, σci and mi, equal for a fixed one. `points` has a column for the
    logarithm of each of the others. Rows of `tests` are (sin²β, σ3, σ1 − σ3). The result is −inf outside
    the prior, and where a test has no root.
    """
    found, value = np.empty(len(points)), np.empty(4)
    for i in range(len(points)):
        column, inside, jacobian = 0, True, 0.0
        for k in range(4):
            value[k] = box[k, 0]
            if box[k, 1] > box[k, 0]:
                value[k] = math.exp(points[i, column])
                jacobian += points[i, column]
                inside &= box[k, 0] <= value[k] <= box[k, 1]
                column += 1
        squares = 0.0
        for j in range(len(tests) if inside else 0):
            model = _deviator(tests[j, 0], tests[j, 1], value[0], value[1], value[2], value[3], 1.0, 0.5)
            squares += (tests[j, 2] - model) ** 2 + (_FINEST_SCATTER * tests[j, 2]) ** 2
        found[i] = jacobian - len(tests) / 2 * math.log(squares) if squares > 0 else -np.inf
    return found
