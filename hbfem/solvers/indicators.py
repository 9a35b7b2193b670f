"""Where a mesh is too coarse, and in which direction."""

import numpy as np

from hbfem._typing import Floats
from hbfem.mesh.mesh import Mesh
from hbfem.mesh.refine import refine, side_lengths
from hbfem.solvers.collapse import Collapse
from hbfem.solvers.discretisation import Discretisation
from hbfem.solvers.lower_bound import LowerBound
from hbfem.solvers.program import IN_PLANE
from hbfem.solvers.upper_bound import UpperBound

_MARKED = 0.22  # of the elements in each pass, which adds about half as many again
# Past these, an element costs the factorisation more digits than it gains the answer.
_SMALLEST = 1e-5  # footing widths
_SLENDEREST = 1000.0  # longest side squared, over area


def dissipation(model: Discretisation, collapse: Collapse) -> Floats:
    """(E,) the plastic power in each element."""
    power = np.einsum("epi,epi,ep->e", collapse.stress, model.strains(collapse.velocity), model.volume)
    return np.maximum(power, 0.0)


def _shear_power(model: Discretisation, collapse: Collapse) -> Floats:
    """(E,) shear stress times shear rate. Unlike dissipation, it shows flow in ground with no cohesion."""
    stress, strain = collapse.stress, model.strains(collapse.velocity)
    shear = np.hypot((stress[..., 0] - stress[..., 1]) / 2, stress[..., 3])
    return (shear * np.hypot(strain[..., 0] - strain[..., 1], strain[..., 3]) * model.volume).sum(axis=1)


def boundary_share(model: Discretisation, collapse: Collapse) -> float:
    """How much of the mechanism meets the supports: by shearing at the base, or sliding along a side."""
    mesh = model.mesh
    rollers = mesh.boundaries["roller"]
    beside = np.isin(mesh.triangles, mesh.boundaries["fixed"]).any(axis=1)
    power, speed = _shear_power(model, collapse), np.linalg.norm(model.nodal(collapse.velocity), axis=1)
    mean_speed = speed[model.element_nodes[:, 3:]].mean(axis=1)
    sliding = speed[rollers].max(initial=0.0) * power.sum() / (mean_speed @ power)
    return float(max(power[beside].sum() / power.sum(), min(sliding, 1.0)))


def lopsidedness(model: Discretisation, collapse: Collapse) -> float:
    """0 for a mechanism that shears both sides of the centre line alike, and 1 for one side only."""
    moments = _shear_power(model, collapse) * model.mesh.centroids[:, 0]
    return 0.0 if model.mesh.half else float(abs(moments.sum()) / np.abs(moments).sum())


def refine_for_collapse(model: Discretisation, collapse: Collapse) -> Mesh:
    """Refine where the dissipation depends most on how the stress jumps between elements."""
    mesh = model.mesh
    # Stress may truly jump between materials, so each has its own average at a shared vertex.
    _, patch = np.unique(mesh.triangles + len(mesh.points) * mesh.region[:, None], return_inverse=True)
    patch, stress = patch.ravel(), collapse.stress.reshape(-1, 4)
    smooth = np.stack([np.bincount(patch, part) for part in stress.T], axis=1) / np.bincount(patch)[:, None]
    jump = (stress - smooth[patch]).reshape(-1, 3, 4)
    error = np.abs(np.einsum("epi,epi,ep->ep", jump, model.strains(collapse.velocity), model.volume)).sum(
        axis=1
    )
    # Where stress is uniform, as in a band that is too thick, the shearing alone shows the need.
    error += 0.003 * _shear_power(model, collapse)
    return _refine_worst(
        model, mesh, error, _velocity_sizes(model, collapse.velocity) + 0.7 * _relative(side_lengths(mesh))
    )


def refine_for_gap(mesh: Mesh, lower: LowerBound, upper: UpperBound) -> Mesh:
    """Refine by each element's share of the gap between the bounds.

    The gap is the mechanism's dissipation less the work that the lower bound's stresses do on it. That
    shows where the lower bound falls short but not why, so two more terms use its own multipliers: against
    the upper bound's stresses, and against the strength that a linear stress leaves unused mid-element.
    """
    strain = upper.model.strains(upper.velocity)[:, :, IN_PLANE]
    products = (strain * lower.stress).sum(axis=(1, 2)) + (strain.sum(axis=1) * lower.stress.sum(axis=1)).sum(
        axis=1
    )
    gap = np.maximum(upper.dissipation - mesh.areas / 12 * products, 0.0)
    mirror = (lower.multiplier * upper.slack).sum(axis=(1, 2))
    unused = (lower.multiplier.sum(axis=1) * lower.slack.sum(axis=1)).sum(axis=1)
    stress_change = np.linalg.norm(lower.stress - np.roll(lower.stress, -1, axis=1), axis=-1)
    size = (
        _velocity_sizes(upper.model, upper.velocity)
        + _relative(stress_change)
        + _relative(side_lengths(mesh))
    )
    return _refine_worst(
        upper.model, mesh, gap / gap.sum() + 0.5 * mirror / mirror.sum() + 1.5 * unused / unused.sum(), size
    )


def _refine_worst(model: Discretisation, mesh: Mesh, error: Floats, size: Floats) -> Mesh:
    lengths = side_lengths(mesh)
    longest = lengths.max(axis=1)
    error = np.where(longest > _SMALLEST * model.problem.footing.width, error, 0)
    size = np.where((longest**2 > _SLENDEREST * mesh.areas)[:, None], lengths, size)
    # Mirror images score the same but for round-off, and must be treated alike.
    return refine(mesh, error >= np.quantile(error, 1 - _MARKED, method="lower") * (1 - 1e-6), size)


def _velocity_sizes(model: Discretisation, velocity: Floats) -> Floats:
    """(E, 3) how much the velocity changes and bends along each side: most across a shear band."""
    nodal = model.nodal(velocity)[model.element_nodes]
    first, second = nodal[:, :3] - nodal[:, 3:], np.roll(nodal[:, :3], -1, axis=1) - nodal[:, 3:]
    change = np.linalg.norm(first, axis=-1) + np.linalg.norm(second, axis=-1)
    return _relative(change) + _relative(np.linalg.norm(first + second, axis=-1))


def _relative(sizes: Floats) -> Floats:
    return sizes / (sizes.max(axis=1, keepdims=True) + 1e-300)
