"""The convex program behind the direct solver and both bounds.

A stress point has the unknowns x = (p, d1, d2): the mean in-plane stress, (σxx − σyy)/2 and τxy, all taken
after any anisotropic map. It must satisfy |d| ≤ g(p), where g is the radius of the Mohr circle that touches
the envelope. The program finds the largest reaction on the control entry over stresses in equilibrium.
"""

from dataclasses import dataclass

import numpy as np

from hbfem._typing import Floats, Ints
from hbfem.solvers.materials import Materials

_FROM_INVARIANTS = np.array([[1.0, 1.0, 0.0], [1.0, -1.0, 0.0], [0.0, 0.0, 1.0]])
IN_PLANE = [0, 1, 3]
"""xx, yy and xy among the four components."""

CONTACT_CONE = np.array([1.0, 1.0, 0.0])
"""g(p) = p: a pressure that cannot be tensile."""


@dataclass(frozen=True, eq=False)
class Program:
    """P stress points in blocks that share m entries of the displacement vector."""

    dofs: Ints
    """(blocks, m)"""
    block: Ints
    """(P,) each point's block, ascending"""
    operator: Floats
    """(P, 3, m) the forces of a unit of each unknown"""
    cones: Floats
    """(P, 3); see `cones_of`"""
    load: Floats
    """The fixed forces, as long as a displacement vector"""
    start: Floats
    """(P,) a mean stress of the right order at each point, strictly inside its cone"""
    scale: float
    """The order of the largest stresses"""
    force: float
    """The order of the reaction"""
    factored_load: Floats | None = None
    """If given, the control entry is held at zero and the multiple of this load is maximised instead"""


def cones_of(envelope: Floats) -> Floats:
    """(n, α, β) for each envelope (..., 4).

    With n = 1/a > 1, g inverts p = g + α gⁿ − β. With n = 1 it is the line g = α p + β.
    """
    sigma_ci, mb, s, a = np.moveaxis(envelope, -1, 0)
    straight = a == 1
    divisor = np.where(straight, 2 + mb, mb)
    alpha = np.where(straight, mb, sigma_ci * (2 / sigma_ci) ** (1 / a)) / divisor
    return np.stack([1 / a, alpha, s * sigma_ci / divisor], axis=-1)


def stress_bases(materials: Materials) -> Floats:
    """(E, 3, 3) from a point's unknowns to its (σxx, σyy, τxy)."""
    if materials.stress_map is None:
        return np.broadcast_to(_FROM_INVARIANTS, (len(materials.envelope), 3, 3))
    return np.linalg.inv(materials.stress_map[:, IN_PLANE][:, :, IN_PLANE]) @ _FROM_INVARIANTS


def contact_operator(rows: Floats, areas: Floats, width: int) -> Floats:
    """(C, 3, width) for contacts, whose deviator does no work."""
    operator = np.zeros((len(rows), 3, width))
    operator[:, 0, : rows.shape[1]] = rows * areas[:, None]
    return operator
