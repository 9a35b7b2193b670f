"""Stiffness added to Newton's matrix for the walls that a tangent cannot see. It never enters the forces.

A flowing point has no stiffness along its flow, yet it meets an elastic wall as soon as that flow stops.
There are such walls where a point unloads, leaves an edge or leaves the apex, and where a contact closes.
Undamped, the few points that hit one cut every Newton step short. So each wall is given the curvature of
a logarithmic barrier, energy/distance², with an energy that vanishes as the iteration converges.
"""

import math

import numpy as np

from hbfem._compile import kernel
from hbfem._typing import Floats
from hbfem.plasticity.law import Law, Response
from hbfem.plasticity.return_mapping import Four, elastic_entry, four, return_point

# Both in elastic stiffnesses. More would hold back points that have only begun to flow; less is round-off.
_MOST = 0.05
_LEAST = 1e-11
_ON_EDGE = 1e-16  # the middle plastic strain's share of the flow's energy, above round-off


def damped_tangents(law: Law, trial: Floats, response: Response, density: Floats) -> Floats:
    """(E, P, 4, 4) for barriers with the energies per volume `density` (E, P)."""
    tangent = response.tangent.copy()
    _damp(
        law.envelope, law.shear, law.lame, law.compliance, law.inverse_map,
        trial, response.stress, response.past_apex, density, tangent,
    )  # fmt: skip
    return tangent


def damped_springs(stiffness: Floats, force: Floats, energy: float) -> Floats:
    """The stiffness of contacts, which are open where their `force` is negative."""
    damped, parted = stiffness.copy(), force < 0
    damped[parted] *= energy / (energy + force[parted] ** 2 / stiffness[parted]) + _LEAST
    return damped


@kernel
def _damp(
    envelope: Floats,
    shear: Floats,
    lame: Floats,
    compliance: Floats,
    inverse_map: Floats,
    trial: Floats,
    stress: Floats,
    past_apex: Floats,
    density: Floats,
    tangent: Floats,
) -> None:
    for e in range(len(trial)):
        for p in range(trial.shape[1]):
            xx, yy, zz, xy = four(trial[e, p])
            excess = (xx - stress[e, p, 0], yy - stress[e, p, 1], zz - stress[e, p, 2], xy - stress[e, p, 3])
            if excess == (0.0, 0.0, 0.0, 0.0):
                continue
            plastic = _left_product(excess, compliance, e)
            flow = (
                excess[0] * plastic[0]
                + excess[1] * plastic[1]
                + excess[2] * plastic[2]
                + excess[3] * plastic[3]
            )
            energy, past = density[e, p], past_apex[e, p]

            # Near the apex, take the tangent at the mean stress that the barrier would hold.
            kept, reach = 1.0, energy * (lame[e] + 2 * shear[e] / 3)
            if reach > 0 and (past > 0 or past * past < 10 * reach):
                root = math.sqrt(past * past + 4 * reach)
                lift, kept = (root + past) / 2, 2 * reach / (root * (root + past))
                lifted = (xx + lift, yy + lift, zz + lift, xy)
                return_point(lifted, four(envelope[e]), shear[e], lame[e], 0.0, tangent[e, p])

            # On an edge, the middle plastic strain is the distance to the face.
            middle, axis = _middle_strain(
                _left_product(plastic, inverse_map, e) if len(inverse_map) else plastic
            )
            wall = 0.0
            if past < 0 and shear[e] * middle * middle > _ON_EDGE * flow:
                wall = energy / (energy / (2 * shear[e]) + middle * middle)
                if len(inverse_map):
                    axis = _right_product(inverse_map, e, axis)

            elastic = energy / (energy / _MOST + flow) + _LEAST
            for i in range(4):
                for j in range(4):
                    tangent[e, p, i, j] = (
                        kept * (1 - elastic) * tangent[e, p, i, j]
                        + elastic * elastic_entry(shear[e], lame[e], i, j)
                        + wall * axis[i] * axis[j]
                    )


@kernel
def _middle_strain(strain: Four) -> tuple[float, Four]:
    """The intermediate principal strain, and its gradient."""
    xx, yy, zz, xy = strain
    centre, half = (xx + yy) / 2, (xx - yy) / 2
    radius = math.sqrt(half * half + xy * xy / 4)
    if abs(zz - centre) <= radius or radius == 0:
        return zz, (0.0, 0.0, 1.0, 0.0)
    signed = math.copysign(radius, zz - centre)
    return centre + signed, ((1 + half / signed) / 2, (1 - half / signed) / 2, 0.0, xy / (4 * signed))


@kernel
def _left_product(x: Four, m: Floats, e: int) -> Four:
    return (
        x[0] * m[e, 0, 0] + x[1] * m[e, 1, 0] + x[2] * m[e, 2, 0] + x[3] * m[e, 3, 0],
        x[0] * m[e, 0, 1] + x[1] * m[e, 1, 1] + x[2] * m[e, 2, 1] + x[3] * m[e, 3, 1],
        x[0] * m[e, 0, 2] + x[1] * m[e, 1, 2] + x[2] * m[e, 2, 2] + x[3] * m[e, 3, 2],
        x[0] * m[e, 0, 3] + x[1] * m[e, 1, 3] + x[2] * m[e, 2, 3] + x[3] * m[e, 3, 3],
    )


@kernel
def _right_product(m: Floats, e: int, x: Four) -> Four:
    return (
        m[e, 0, 0] * x[0] + m[e, 0, 1] * x[1] + m[e, 0, 2] * x[2] + m[e, 0, 3] * x[3],
        m[e, 1, 0] * x[0] + m[e, 1, 1] * x[1] + m[e, 1, 2] * x[2] + m[e, 1, 3] * x[3],
        m[e, 2, 0] * x[0] + m[e, 2, 1] * x[1] + m[e, 2, 2] * x[2] + m[e, 2, 3] * x[3],
        m[e, 3, 0] * x[0] + m[e, 3, 1] * x[1] + m[e, 3, 2] * x[2] + m[e, 3, 3] * x[3],
    )
