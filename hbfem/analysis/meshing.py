"""A problem's box and first mesh, sized and shaped from the slip-line solution."""

import numpy as np

from hbfem._typing import Bools, Floats
from hbfem.mesh.fan import FanDensity
from hbfem.mesh.generate import Box, footing_mesh
from hbfem.mesh.mesh import Mesh
from hbfem.mesh.refine import limit_size, open_fan, split_corners
from hbfem.model.material import Material, values_at
from hbfem.model.problem import Problem
from hbfem.solvers.slip_line import SlipLineField, slip_line_field

DENSITIES = {
    "draft": FanDensity(8, 0.01, 3.5, 0.35, 1.1, 0.5),
    "standard": FanDensity(12, 0.004, 3.0, 0.3, 1.1, 0.5),
    "fine": FanDensity(18, 0.001, 3.0, 0.25, 1.1, 0.5),
}
"""Where adaptive refinement starts from."""

_SLOPE_DIVISIONS = 3  # element sides along a slope's height, before any adaptive refinement
_EXTRA_ELEMENTS = 1500  # the most that a slope or a thin layer adds to a first mesh
_CORNER_ANGLE = 0.35  # radians, between the rays at a crest or a toe


def guide_field(problem: Problem, material: Material, level: float) -> SlipLineField:
    """The slip lines of a uniform ground like `material` at y = `level`, its weight taken as a surcharge."""
    footing = problem.footing
    x, y = np.array([footing.width / 4]), np.array([level])
    values = {name: values_at(name, *pair, x, y) for name, pair in material.properties().items()}
    cover = values["unit_weight"][0] / 1000 * (footing.depth + footing.width / 2)
    return slip_line_field(material.envelope(values)[0], problem.load.surcharge + cover)


def _guides(problem: Problem) -> list[SlipLineField]:
    """One for each material that lies close under the base, the uppermost first."""
    footing, materials = problem.footing, list(problem.ground.materials().values())
    levels = -footing.depth - footing.width * np.array([0.2, 0.6, 1.5, 3.0])
    regions = problem.regions_at(levels)
    return [
        guide_field(problem, materials[region], level) for region, level in zip(regions, levels, strict=True)
    ]


def first_box(problem: Problem, scale: float = 1.0, *, square: bool = False) -> Box:
    """The user's box, or one `scale` times as large as the mechanism is likely to need."""
    footing, slope, domain = problem.footing, problem.slope, problem.domain
    guides = _guides(problem)
    reach = max(guide.reach for guide in guides) * (footing.width + footing.depth)
    deepest = max((guide.radius * np.sin(guide.angle)).max() for guide in guides) * footing.width
    side = footing.width / 2 + scale * max(1.5 * reach, 4 * footing.width)
    left, right, depth = side, side, footing.depth + scale * max(3 * deepest, 4 * footing.width)
    if slope:
        clear = 2 * scale * slope.height
        crest = footing.width / 2 + slope.setback
        left, right = max(side, clear - crest), max(side, crest + slope.run + max(clear, footing.width))
        depth = max(depth, slope.height + max(clear / 2, footing.width))
    if square:  # the field that continues a lower bound to infinity starts in the lowest material
        depth = max(depth, side, -1.2 * min(problem.interfaces, default=0.0))
    if domain.width:
        left = right = domain.width / 2
    return Box(-left, right, -(domain.depth or depth))


def first_mesh(problem: Problem, box: Box, density: FanDensity, half: bool) -> Mesh:
    """The mesh of `box` before any solve."""
    guide = _guides(problem)[0]
    radius = guide.radius
    if problem.axisymmetric:  # ground that flows outwards also spreads round the circle, so it goes less far
        radius = radius * (radius / radius[-1]) ** -0.35 * np.linspace(0.75, 1.0, len(radius))
    mesh = footing_mesh(problem, box, guide.angle, radius, density, half)
    mesh = _resolve_squeezing(problem, mesh, box)
    if slope := problem.slope:
        crest = problem.footing.width / 2 + slope.setback

        def near_face(corners: Floats) -> Bools:
            low, high = corners.min(axis=1), corners.max(axis=1)
            beside = (high[:, 0] > crest - slope.height / 2) & (low[:, 0] < crest + slope.run)
            return beside & (high[:, 1] > -slope.height * (1 - 1e-6))

        sizes = (max(slope.height, slope.run) / _SLOPE_DIVISIONS, slope.height / _SLOPE_DIVISIONS)
        mesh = limit_size(mesh, sizes, near_face, len(mesh.triangles) + _EXTRA_ELEMENTS)
        for corner in ((crest, 0.0), (crest + slope.run, -slope.height)):
            mesh = open_fan(mesh, corner, _CORNER_ANGLE)
    return split_corners(mesh)


def _resolve_squeezing(problem: Problem, mesh: Mesh, box: Box) -> Mesh:
    """A thin layer under the base fails by squeezing out, which elements longer than it is thick forbid."""
    width, base = problem.footing.width, -problem.footing.depth
    floor = max(level for level in (*problem.interfaces, box.bottom) if level < base - 1e-4 * width)
    if base - floor > width / 4:
        return mesh

    def under_base(corners: Floats) -> Bools:
        x, y = corners.mean(axis=1).T
        return (np.abs(x) < width / 2) & (floor < y) & (y < base)

    length = max(base - floor, width / 50)
    return limit_size(mesh, (length, (base - floor) / 1.5), under_base, len(mesh.triangles) + _EXTRA_ELEMENTS)


def initial_mesh(problem: Problem, accuracy: str) -> Mesh:
    """The mesh that `solve` starts from."""
    return first_mesh(problem, first_box(problem), DENSITIES[accuracy], problem.symmetric)
