"""The first mesh of a problem."""

import numpy as np

from hbfem.mesh.fan import FanDensity
from hbfem.mesh.generate import Box, footing_mesh
from hbfem.mesh.mesh import Mesh
from hbfem.model.material import values_at
from hbfem.model.problem import Problem
from hbfem.solvers.slip_line import slip_line_field

_DENSITY = {
    "draft": FanDensity(9, 0.01, 3, 0.3, 0.0, 1.2),
    "standard": FanDensity(14, 0.005, 2.5, 0.2, 0.0, 1.2),
    "fine": FanDensity(24, 0.002, 2, 0.1, 0.0, 1.2),
}


def initial_mesh(problem: Problem, accuracy: str) -> Mesh:
    footing, slope = problem.footing, problem.slope
    width, at = footing.width, np.array([-footing.depth - 0.3 * footing.width])
    material = list(problem.ground.materials().values())[sum(level > at[0] for level in problem.interfaces)]
    values = {k: values_at(k, v, r, 0 * at, at) for k, (v, r) in material.properties().items()}
    cover = problem.load.surcharge + values["unit_weight"][0] / 1000 * (footing.depth + width / 4)
    field = slip_line_field(material.envelope(values)[0], cover)
    side = problem.domain.width / 2 if problem.domain.width else width * (0.5 + 1.5 * field.reach) + 3 * footing.depth
    depth = problem.domain.depth or footing.depth + 2 * width * (field.radius * np.sin(field.angle)).max()
    box = Box(-side, side, -depth)
    if slope:
        box = Box(-side - slope.height, side + slope.setback + slope.run, -depth - slope.height)
    return footing_mesh(problem, box, field.angle, field.radius, _DENSITY[accuracy], problem.symmetric)
