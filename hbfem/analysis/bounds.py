"""A rigorous bracket on the collapse load of a strip."""

import logging
import time

from hbfem.analysis.adaptation import adapt
from hbfem.analysis.meshing import first_box, first_mesh
from hbfem.analysis.reporting import exact_capacity, mesh_fields
from hbfem.analysis.solvers import with_retry
from hbfem.analysis.standing import check_standing
from hbfem.errors import ConvergenceError, InputError
from hbfem.mesh.fan import FanDensity
from hbfem.mesh.mesh import Mesh
from hbfem.mesh.refine import split_corners
from hbfem.model.footing import Footing, Load
from hbfem.model.ground import Domain, Ground
from hbfem.model.material import Material
from hbfem.model.problem import ACCURACIES, Problem
from hbfem.report.sketch import Sketch
from hbfem.results.bounds import BoundsResult
from hbfem.results.inputs import describe_problem
from hbfem.solvers.extension import extends_to_half_space
from hbfem.solvers.indicators import refine_for_gap
from hbfem.solvers.lower_bound import LowerBound, lower_bound
from hbfem.solvers.materials import element_materials
from hbfem.solvers.upper_bound import UpperBound, upper_bound
from hbfem.units import check_choice

logger = logging.getLogger(__name__)

HALF_GAPS = {"draft": 0.06, "standard": 0.02, "fine": 0.0075}
"""What each accuracy promises."""

# A lower bound needs its rays all the way out, to spread the load into the ground beyond the mechanism.
_DENSITIES = {
    "draft": FanDensity(10, 0.01, 3.5, 0.4, 1.5, 0.15),
    "standard": FanDensity(14, 0.005, 3.5, 0.4, 1.5, 0.12),
    "fine": FanDensity(22, 0.002, 3.0, 0.3, 1.5, 0.1),
}
_MOST_ELEMENTS = {"draft": 12_000, "standard": 30_000, "fine": 60_000}
_HALF_SPACE_BOX = 4.0  # times the box that holds the mechanism
_OUTER_WORK = 0.02  # more than this, and the field beyond the box is what holds the lower bound down
_WIDENINGS = 2

_Pass = tuple[Mesh, LowerBound, UpperBound]


def bounds(
    footing: Footing,
    ground: Ground | Material,
    *,
    load: Load | None = None,
    domain: Domain | None = None,
    accuracy: str = "standard",
) -> BoundsResult:
    """Strict lower and upper bounds on the collapse load. Means stand in for uncertain values.

    The mesh is refined until the half gap is within 6% ("draft"), 2% ("standard") or 0.75% ("fine").
    Raises `InputError` for bad input, and `AnalysisError` where there is no trustworthy result.
    """
    started = time.perf_counter()
    problem = Problem.of(footing, ground, load, domain)
    check_choice("accuracy", accuracy, ACCURACIES)
    if problem.axisymmetric:
        raise InputError("bounds cannot be combined with a circular footing: use solve, or a strip")

    scale, warnings = 1.0, []
    if problem.domain.mesh:
        from hbfem.io.gmsh import read_mesh  # meshio is slow to import

        mesh, notes = read_mesh(problem)
        mesh, more = check_standing(problem, split_corners(mesh))
        warnings += [*notes, *more]
    else:
        adapted = adapt(problem, "draft")
        scale = adapted.box_scale
        mesh = None

    passes: list[_Pass] = []
    half_space = extends_to_half_space(problem)
    if half_space:
        try:
            passes, notes = _bracket_half_space(problem, accuracy, scale)
            warnings += notes
        except ConvergenceError as error:
            logger.info("no stress field was found for the half-space: %s", error)
            half_space = False
    if not half_space:
        if mesh is None:
            box = first_box(problem, 1.5 * scale)
            mesh, notes = check_standing(
                problem, first_mesh(problem, box, _DENSITIES[accuracy], problem.symmetric)
            )
            warnings += notes
        passes = _bracket(problem, mesh, accuracy, half_space=False)

    mesh, lower, upper = passes[-1]
    (left, bottom), (right, _) = mesh.points.min(axis=0), mesh.points.max(axis=0)
    box_sides = (float(-right if mesh.half else left), float(right), float(bottom))
    if not half_space:
        warnings.append(_box_warning(problem, box_sides))
    if _half_gap(lower, upper) > HALF_GAPS[accuracy]:
        warnings.append(
            f'The bounds hold, but their half gap is wider than the {HALF_GAPS[accuracy]:.2%} that accuracy = "{accuracy}" '
            f"aims at: refinement stopped at {len(mesh.triangles):,} elements."
        )
    return BoundsResult(
        lower=lower.capacity,
        upper=upper.capacity,
        accuracy=accuracy,
        holds_for="half-space" if half_space else "box",
        box=box_sides,
        exact=exact_capacity(problem, element_materials(problem, mesh)),
        history=tuple((len(each.triangles), low.capacity, high.capacity) for each, low, high in passes),
        lower_elements=len(mesh.triangles),
        upper_elements=len(mesh.triangles),
        iterations=sum(low.iterations + high.iterations for _, low, high in passes),
        lower_points=mesh.points,
        lower_triangles=mesh.triangles,
        lower_stress=lower.stress,
        lower_utilisation=lower.utilisation,
        fields=mesh_fields(upper.model, upper.stress, upper.velocity, upper.dissipation),
        sketch=Sketch.of(problem),
        inputs=(*describe_problem(problem), ("analysis.accuracy", accuracy)),
        warnings=tuple(warnings),
        seconds=time.perf_counter() - started,
    )


def _half_gap(lower: LowerBound, upper: UpperBound) -> float:
    return (upper.capacity - lower.capacity) / (upper.capacity + max(lower.capacity, 0.0))


def _bracket_half_space(problem: Problem, accuracy: str, scale: float) -> tuple[list[_Pass], tuple[str, ...]]:
    for widening in range(_WIDENINGS + 1):
        box = first_box(problem, scale * _HALF_SPACE_BOX * 3**widening, square=True)
        mesh, warnings = check_standing(
            problem, first_mesh(problem, box, _DENSITIES[accuracy], problem.symmetric)
        )
        passes = _bracket(problem, mesh, accuracy, half_space=True, may_widen=widening < _WIDENINGS)
        if _half_gap(*passes[-1][1:]) <= HALF_GAPS[accuracy] or passes[-1][1].outer_work <= _OUTER_WORK:
            break
    return passes, warnings


def _bracket(
    problem: Problem, mesh: Mesh, accuracy: str, *, half_space: bool, may_widen: bool = False
) -> list[_Pass]:
    """Both bounds on one mesh after another, until they are close enough or the box proves too small."""
    target = HALF_GAPS[accuracy]
    open_ground = problem.domain == Domain()
    passes: list[_Pass] = []
    while True:
        materials = element_materials(problem, mesh)
        try:
            lower = with_retry(lower_bound, problem, mesh, materials, target / 20, half_space=half_space)
            upper = with_retry(upper_bound, problem, mesh, materials, target / 20, half_space=open_ground)
        except ConvergenceError:
            if passes:  # the last bracket is as rigorous as ever, and the caller says that it is wide
                return passes
            raise
        logger.info("%d elements: %.6g to %.6g MPa", len(mesh.triangles), lower.capacity, upper.capacity)
        passes.append((mesh, lower, upper))
        hemmed_in = may_widen and lower.outer_work > _OUTER_WORK
        if _half_gap(lower, upper) <= target or hemmed_in or len(mesh.triangles) > _MOST_ELEMENTS[accuracy]:
            return passes
        mesh = refine_for_gap(mesh, lower, upper)


def _box_warning(problem: Problem, box: tuple[float, float, float]) -> str:
    left, right, bottom = box
    text = (
        f"The lower bound holds for the meshed ground, {right - left:.4g} m wide and {-bottom:.4g} m deep, with "
        "its supports, and is not proved for the half-space."
    )
    if problem.varies:
        text += " Both bounds take a property that varies with position as its mean over each element."
    return text
