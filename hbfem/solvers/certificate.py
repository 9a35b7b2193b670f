"""What makes a bound rigorous: checks of the field itself, which use nothing else from the optimiser."""

import logging
from collections.abc import Callable

import numpy as np

from hbfem._typing import Floats
from hbfem.errors import ConvergenceError
from hbfem.solvers.interior_point import InteriorPoint
from hbfem.solvers.program import Program

logger = logging.getLogger(__name__)

ROUND_OFF = 1e-8
"""An equation that must hold exactly may be out by this share of the load."""
_CLEANING_STEPS = 20
_POLISHING_STEPS = 4


def dissipation(program: Program, u: Floats) -> tuple[Floats, Floats]:
    """The most work (P,) that any admissible stress does on u at each point, and the flow rule's violation.

    The violation is the dilation that is missing; the work is infinite where a curved envelope has none.
    """
    strain = np.einsum("pij,pj->pi", program.operator, u[program.dofs[program.block]])
    dilation, shear = -strain[:, 0], np.hypot(strain[:, 1], strain[:, 2])
    power, alpha, beta = program.cones.T
    straight = power == 1
    with np.errstate(all="ignore"):
        excess = np.maximum(shear - dilation, 0.0)
        radius = (excess / (dilation * alpha * power)) ** (1 / (power - 1))
        curved = np.where(dilation > 0, dilation * beta + excess * radius * (1 - 1 / power), np.inf)
        line = beta * np.where(alpha > 0, np.maximum(shear, dilation / alpha), shear)
    # A point that the supports hold still strains by round-off alone.
    still = ~straight & (dilation <= 0) & (shear - dilation < 1e-13 * program.force / program.scale)
    missing = np.where(alpha > 0, np.maximum(alpha * shear - dilation, 0.0), np.abs(dilation))
    violation = np.where(straight, missing, np.where(still, shear - dilation, 0.0))
    return np.where(straight, line, np.where(still, 0.0, curved)), violation


def upper_value(program: Program, solver: InteriorPoint) -> float | None:
    """The force whose work equals the mechanism's dissipation, or None if it is not admissible."""
    work, violation = dissipation(program, solver.u)
    value = work.sum() - program.load @ solver.u
    # Missing dilation is charged at ten times the footing's pressure and the overburden.
    slack = 10 * violation @ (abs(solver.value) * program.scale / program.force + program.start)
    logger.debug("upper %.8g, violation %.1e", value, slack / abs(solver.value))
    return float(value + slack) if slack <= ROUND_OFF * abs(value) < np.inf else None


def lower_value(program: Program, solver: InteriorPoint) -> float | None:
    """The force that the stress field carries, or None if it breaks equilibrium or yield."""
    x = solver.x[:, :3]
    sums = np.bincount(
        program.dofs[program.block].ravel(),
        np.einsum("pij,pi->pj", program.operator, x).ravel(),
        len(program.load),
    )
    forces = sums - program.load
    value, unbalanced = forces[-2], np.abs(forces[:-2]).sum()
    power, alpha, beta = program.cones.T
    pressure, radius = x[:, 0], np.hypot(x[:, 1], x[:, 2])
    excess = np.where(power == 1, radius - alpha * pressure, radius + alpha * radius**power - pressure) - beta
    logger.debug("lower %.8g, unbalanced %.1e, excess %.1e", value, unbalanced / abs(value), excess.max())
    admissible = excess.max() <= 1e-14 * program.scale and unbalanced <= ROUND_OFF * abs(value)
    return float(value - unbalanced) if admissible else None


def certified(
    program: Program, solver: InteriorPoint, value_of: Callable[[Program, InteriorPoint], float | None]
) -> float:
    """Clean the solver's iterate until `value_of` accepts it, and leave the solver there."""
    optimum, error = solver.value, solver.error
    for step in range(_CLEANING_STEPS):
        value = value_of(program, solver)
        # A field far from the optimum is still a bound, but another step or two may well improve it.
        if value is not None and (
            abs(value - optimum) <= 3 * error * abs(optimum) or step >= _POLISHING_STEPS
        ):
            return value
        if not solver.error < 100 * error:
            break
        solver.clean(for_stress=value_of is lower_value)
    raise ConvergenceError("a bound could not be certified to round-off; try another accuracy")
