"""The check, before any footing is loaded, that a slope stands."""

import math
from dataclasses import replace

import numpy as np

from hbfem.analysis.solvers import with_retry
from hbfem.errors import UnstableGroundError
from hbfem.mesh.mesh import Mesh
from hbfem.model.footing import Load
from hbfem.model.problem import Problem
from hbfem.solvers.collapse import Collapse
from hbfem.solvers.discretisation import Discretisation
from hbfem.solvers.indicators import refine_for_collapse
from hbfem.solvers.materials import Materials, element_materials
from hbfem.solvers.stability import load_factor

_CLEARLY_STABLE = 3.0  # a first mesh does not overstate the factor this much
_MARGINAL = 1.3
_PASSES = 8
_CURE = "Flatten or lower it, or check the strengths and unit weights"


def may_fail_unloaded(problem: Problem, materials: Materials) -> bool:
    """Level ground of our own meshing always stands."""
    uneven = problem.slope is not None or (problem.domain.mesh is not None and not problem.axisymmetric)
    return uneven and bool(problem.load.surcharge > 0 or materials.unit_weight.any())


def check_standing(problem: Problem, mesh: Mesh) -> tuple[str, ...]:
    """Raise if the ground falls by itself. Returns a warning if it nearly does."""
    materials = element_materials(problem, mesh)
    if not may_fail_unloaded(problem, materials):
        return ()
    _check_loose_face(problem, mesh, materials)
    factors: list[float] = []
    while True:
        model, collapse = _unloaded_collapse(problem, mesh)
        factors.append(collapse.capacity)
        if factors[-1] < 1:
            raise UnstableGroundError(
                "the slope fails under its own weight, before the footing is loaded: it carries only "
                f"{max(factors[-1], 0):.0%} of its weight and surcharge. {_CURE}"
            )
        settled = len(factors) > 2 and factors[-1] - 2 * abs(factors[-3] - factors[-1]) > 1
        if factors[-1] > _CLEARLY_STABLE or settled or len(factors) == _PASSES:
            break
        mesh = _with_footing(refine_for_collapse(model, collapse), mesh)
    if factors[-1] > _MARGINAL:
        return ()
    return (
        f"The slope is close to failing without the footing: it carries only about {factors[-1]:.2f} "
        "times its own weight and surcharge. Check its stability separately.",
    )


def refine_for_standing(problem: Problem, mesh: Mesh) -> Mesh:
    """The mesh refined for the ground's failure under its own loads."""
    return _with_footing(refine_for_collapse(*_unloaded_collapse(problem, mesh)), mesh)


def _unloaded_collapse(problem: Problem, mesh: Mesh) -> tuple[Discretisation, Collapse]:
    """That failure; its capacity is the multiple of those loads that the ground carries."""
    unloaded = replace(
        problem, footing=replace(problem.footing, guided=True), load=Load(surcharge=problem.load.surcharge)
    )
    model = Discretisation(unloaded, _without_footing(mesh))
    return model, with_retry(load_factor, model, element_materials(problem, mesh))


def _check_loose_face(problem: Problem, mesh: Mesh, materials: Materials) -> None:
    """Sand slides off a face steeper than its friction angle, in a skin that no mesh resolves."""
    edges, sides = mesh.topology
    bare = mesh.bare_edges(surcharged=problem.load.surcharge > 0)
    _, mb, s, _ = materials.envelope.T
    element, side = np.nonzero(bare[sides] & ((s == 0) & (materials.unit_weight > 0))[:, None])
    span = np.diff(mesh.points[edges[sides[element, side]]], axis=1)[:, 0]
    steepness, friction = np.abs(span[:, 1]) / np.hypot(*span.T), (mb / (2 + mb))[element]  # as sines
    if (steepness > friction - 1e-9).any():
        angle = math.degrees(math.asin(friction[np.argmax(steepness - friction)]))
        raise UnstableGroundError(
            "the slope fails under its own weight: ground with no cohesion cannot stand on a face as steep "
            f"as its friction angle of {angle:.3g}°. {_CURE}"
        )


def _without_footing(mesh: Mesh) -> Mesh:
    """A footing at the surface gives way to surcharge. An embedded one stays, to hold its trench open."""
    if len(mesh.boundaries["wall"]):
        return mesh
    base = mesh.boundaries["footing"]
    surface = np.concatenate([mesh.boundaries["surface"], base])
    return replace(mesh, boundaries={**mesh.boundaries, "footing": base[:0], "surface": surface})


def _with_footing(refined: Mesh, original: Mesh) -> Mesh:
    if len(refined.boundaries["footing"]):
        return refined
    base = original.points[original.boundaries["footing"]].reshape(-1, 2)
    surface = refined.boundaries["surface"]
    middle = refined.points[surface].mean(axis=1)
    under = (base[:, 0].min() < middle[:, 0]) & (middle[:, 0] < base[:, 0].max())
    under &= np.abs(middle[:, 1] - base[0, 1]) < 1e-6 * np.ptp(base[:, 0])
    return replace(
        refined, boundaries={**refined.boundaries, "footing": surface[under], "surface": surface[~under]}
    )
