"""Closest-point return for anisotropic rock, whose envelope judges a linear map M of the stress.

Elasticity is isotropic, with compliance C. In the mapped stress w = Mσ the surface is isotropic but the
energy norm, H = M⁻ᵀ C M⁻¹, is not. Split it as H = θC + Δ, with θ as large as leaves Δ positive
semi-definite. With P the isotropic return, the closest point to the trial stress w* solves

    w = P(w* + (θC)⁻¹ Δ (w* − w)).

That is the stationary point of a smooth convex function, so Newton's method with a line search finds it
from anywhere, and P takes care of the edges and the apex.
"""

import math

import numpy as np

from hbfem._compile import kernel
from hbfem._typing import Floats
from hbfem.plasticity.return_mapping import Four, elastic_entry, four, return_point

_TOLERANCE = 1e-11  # of the stress
_ROUND_OFF = 1e-14  # of the argument of P
_MAX_EVALUATIONS = 2000


def split_metric(stress_map: Floats, compliance: Floats) -> tuple[Floats, Floats]:
    """θ (n,), and M, M⁻¹, Δ and (θC)⁻¹Δ stacked as (n, 4, 4, 4), for (n, 4, 4) maps and compliances."""
    inverse = np.linalg.inv(stress_map)
    metric = inverse.mT @ compliance @ inverse
    root = np.linalg.inv(np.linalg.cholesky(compliance))
    share = np.linalg.eigvalsh(root @ metric @ root.mT)[:, 0]
    rest = metric - share[:, None, None] * compliance
    feedback = root.mT @ root @ rest / share[:, None, None]
    return share, np.stack([stress_map, inverse, rest, feedback], axis=1)


@kernel
def _times(matrix: Floats, x: Four) -> Four:
    return (
        _dot(four(matrix[0]), x),
        _dot(four(matrix[1]), x),
        _dot(four(matrix[2]), x),
        _dot(four(matrix[3]), x),
    )


@kernel
def _dot(x: Four, y: Four) -> float:
    return x[0] * y[0] + x[1] * y[1] + x[2] * y[2] + x[3] * y[3]


@kernel
def _add(x: Four, factor: float, y: Four) -> Four:
    return x[0] + factor * y[0], x[1] + factor * y[1], x[2] + factor * y[2], x[3] + factor * y[3]


@kernel
def _solve_linearised(tangent: Floats, rest: Floats, work: Floats, columns: int) -> None:
    """Solve (I + tangent Δ) X = work[:, 4:columns] in place, by elimination with row pivoting."""
    for row in range(4):
        for column in range(4):
            work[row, column] = 1.0 if row == column else 0.0
            for k in range(4):
                work[row, column] += tangent[row, k] * rest[k, column]
    for k in range(4):
        best = k
        for row in range(k + 1, 4):
            if abs(work[row, k]) > abs(work[best, k]):
                best = row
        scale = 1 / work[best, k]
        for column in range(k, columns):
            work[best, column], work[k, column] = work[k, column], work[best, column] * scale
        for row in range(4):
            if row != k:
                factor = work[row, k]
                for column in range(k, columns):
                    work[row, column] -= factor * work[k, column]


@kernel
def return_mapped_point(
    trial: Four,
    envelope: Four,
    shear: float,
    lame: float,
    share: float,
    matrices: Floats,
    guess: Four,
    tangent: Floats,
    work: Floats,
) -> Four:
    """As `return_point`, with `share` and `matrices` from `split_metric`. `work` is (4, 8) scratch space.

    `guess` is a stress near the answer. The result is NaN if the iteration fails.
    """
    forward, inverse, rest, feedback = matrices[0], matrices[1], matrices[2], matrices[3]
    target = _times(forward, trial)
    start = _times(forward, guess)
    stress, q, _ = return_point(target, envelope, shear, lame, 0.0, tangent)
    if stress == target:
        for row in range(4):
            for column in range(4):
                tangent[row, column] = elastic_entry(shear, lame, row, column)
        return trial

    step = weighted = (0.0, 0.0, 0.0, 0.0)
    length = low = high = first_slope = low_slope = high_slope = 0.0
    for evaluation in range(_MAX_EVALUATIONS):
        point = _add(start, length, step)
        argument = _add(target, 1.0, _times(feedback, _add(target, -1.0, point)))
        stress, q, _ = return_point(argument, envelope, shear / share, lame / share, q, tangent)
        error = _add(stress, -1.0, point)
        allowed = _TOLERANCE**2 * _dot(stress, stress) + _ROUND_OFF**2 * _dot(argument, argument)
        if _dot(error, error) <= allowed:
            break
        slope = -_dot(weighted, error)
        overshoot = 0.3 if evaluation < 12 else 0.0  # a step that stops short of the minimum cannot cycle
        if first_slope < 0 and high - low > 1e-9 * high:
            too_far, too_near = slope > -overshoot * first_slope, length < 1 and slope < 0.5 * first_slope
            if too_far:
                high, high_slope = length, slope
            elif too_near:
                low, low_slope = length, slope
            if too_far or too_near:
                length = low + (high - low) * min(max(low_slope / (low_slope - high_slope), 0.1), 0.9)
                continue
        for row in range(4):
            work[row, 4] = error[row]
        _solve_linearised(tangent, rest, work, 5)
        start, step = point, (work[0, 4], work[1, 4], work[2, 4], work[3, 4])
        weighted = _times(rest, step)
        length, low, high = 1.0, 0.0, 1.0
        first_slope = low_slope = -_dot(weighted, error)
    else:
        return math.nan, math.nan, math.nan, math.nan

    # dσ/dε = M⁻¹ (I + T Δ)⁻¹ T M⁻ᵀ, with T the tangent of P.
    for row in range(4):
        for column in range(4):
            work[row, 4 + column] = _dot(four(tangent[row]), four(inverse[column]))
    _solve_linearised(tangent, rest, work, 8)
    for column in range(4):
        solved = (work[0, 4 + column], work[1, 4 + column], work[2, 4 + column], work[3, 4 + column])
        for row in range(column + 1):
            tangent[row, column] = tangent[column, row] = _dot(four(inverse[row]), solved)
    return _times(inverse, stress)
