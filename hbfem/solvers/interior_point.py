"""A primal–dual interior-point method for a `Program`: Mehrotra's steps with Gondzio's correctors."""

import logging
from typing import NamedTuple

import numpy as np

from hbfem._typing import Floats
from hbfem.errors import ConvergenceError, UnstableGroundError
from hbfem.solvers import cone_kernels as cone
from hbfem.solvers.cholesky import Cholesky
from hbfem.solvers.program import Program

logger = logging.getLogger(__name__)

MAX_ITERATIONS = 150
LARGEST_FACTOR = 4.0
"""A factored load is raised no further than this: stable ground might carry any multiple of it."""

import os
P = lambda k, v: float(os.environ.get(k, v))
_PROXIMAL = P("PROX", 1e-4)
_TO_BOUNDARY = P("TB", 0.97)
_CORRECTORS = int(P("NC", 1))
_MU0 = P("MU0", 3)
_SPLIT = P("SPLIT", 0)


class _Step(NamedTuple):
    x: Floats
    s: Floats
    z: Floats
    u: Floats
    factor: float
    primal: float
    dual: float


class InteriorPoint:
    """The iterates for one program. `u` is the mechanism, and `value` the reaction or the load factor."""

    def __init__(self, program: Program, cholesky: Cholesky, careful: bool = False) -> None:
        self._program, self._cholesky, self._careful = program, cholesky, careful
        self._points = (program.operator, program.dofs, program.block)
        count, size = len(program.block), program.dofs.shape[1]
        self.x = np.zeros((count, 4))
        self.x[:, 0] = program.start * (10 if careful else 1)
        self.x[:, 3] = cone.radius(program.cones, self.x[:, 0].copy())
        self._mu = _MU0 * program.force / count * (10 if careful else 1)
        self.z = np.zeros((count, 3))
        self.z[:, 0] = self._mu / self.x[:, 3]
        self.u = np.zeros(len(program.load))
        self.u[-2] = program.factored_load is None
        self._factor = 0.0
        self._table = np.empty((count, cone.COLUMNS))
        self._blocks = np.zeros((len(program.dofs), size, size))
        self.iterations = 0
        self._measure()

    def converge(self, tolerance: float) -> None:
        """Iterate until the gap and the residuals' work are within `tolerance` of the value."""
        while not self.error <= tolerance:
            self._iterate(centring=False)

    def centre(self) -> None:
        """One step that removes the residuals and leaves the gap, which moves every point inside its cone."""
        self._iterate(centring=True)

    def _measure(self) -> None:
        program = self._program
        gap, work = cone.linearise(
            *self._points, program.cones, self.x, self.z, self.u,
            _PROXIMAL * self._mu / program.scale**2, self._table,
        )  # fmt: skip
        self._mu = gap / len(self.x)
        forces = -program.load
        cone.add_forces(*self._points, self.x, forces)
        if program.factored_load is None:
            self.value = float(forces[-2])
            size = max(abs(self.value), 1e-6 * program.force)
        else:
            forces -= self._factor * program.factored_load
            self.value, size = self._factor, program.force
            work += abs(self._border_residual()) * max(self._factor, 1.0)
        self._unbalanced = -forces
        work += float(np.abs(forces[:-2]) @ (np.abs(self.u[:-2]) + 1))
        self.gap, self.error = gap / size, (gap + work) / size
        logger.debug("%3d  value %.8g  gap %.1e  residual %.1e", self.iterations, self.value, self.gap, work / size)

    def _border_residual(self) -> float:
        """The objective λ − λ²/(2 LARGEST_FACTOR) fixes the work of the factored load."""
        program = self._program
        assert program.factored_load is not None
        return program.force * (1 - self._factor / LARGEST_FACTOR) - float(program.factored_load @ self.u)

    def _iterate(self, centring: bool) -> None:
        if self.iterations >= MAX_ITERATIONS or not np.isfinite(self.error):
            raise ConvergenceError(
                f"the interior-point solver did not converge in {self.iterations} iterations; "
                "try another accuracy, or method = \"elastoplastic\""
            )
        self.iterations += 1
        program, table = self._program, self._table
        cone.stiffness(program.operator, program.block, table, self._blocks)
        self._cholesky.factor(self._blocks)
        if program.factored_load is not None:
            self._border = self._cholesky.solve(program.factored_load)

        q = np.empty_like(self.z)
        if centring:
            target = self._mu
            cone.aim(table, q, q, target, 0.0, q)
            step = self._direction(q, refinements=2)
        else:
            cone.aim(table, q, q, 0.0, 0.0, q)
            step = self._direction(q)
            reach = min(step.primal, step.dual)
            target = self._mu * max((1 - reach) ** P("EXP", 2), P("SMIN",0.02), 0.3 * self._careful)
            cone.aim(table, step.s, step.z, target, 1.0 if reach > P("CR",0.1) else reach, q)
            cure = 1 - target / self._mu if self.error < (1 + P("LAG", 0.1)) * self.gap else 1.0
            step = self._direction(q, cure)
            for _ in range(_CORRECTORS):
                reach = min(step.primal, step.dual)
                if reach > 0.85:
                    break
                cone.recentre(table, step.s, step.z, min(1.0, 1.3 * reach + 0.2), target, q)
                trial = self._direction(q, cure)
                if not min(trial.primal, trial.dual) > reach:
                    break
                step = trial
        primal, dual = (step.primal, step.dual) if _SPLIT else (min(step.primal, step.dual),) * 2
        logger.debug("     steps %.2f %.2f", step.primal, step.dual)
        cone.advance(table, step.x, step.z, primal, dual, self.x, self.z)
        self.u += dual * step.u
        self._factor += primal * step.factor
        self._measure()

    def _direction(self, q: Floats, cure: float = 1.0, refinements: int = 0) -> _Step:
        program, table = self._program, self._table
        dx, ds, dz = np.empty_like(self.x), np.empty_like(q), np.empty_like(q)
        right = cure * self._unbalanced
        cone.right_side(*self._points, table, q, cure, dx, right)
        du, factor = self._cholesky.solve(right), 0.0
        if (load := program.factored_load) is not None:
            factor = (cure * self._border_residual() - load @ du) / (load @ self._border + program.force / LARGEST_FACTOR)
            du += factor * self._border
        cone.add_response(*self._points, table, du, dx)
        for _ in range(refinements):
            excess = -self._unbalanced
            cone.add_forces(*self._points, dx, excess)
            correction = self._cholesky.solve(-excess)
            cone.add_response(*self._points, table, correction, dx)
            du += correction
        primal, dual = cone.scaled_steps(table, q, cure, dx, ds, dz)
        share = 0.9 if self._careful else _TO_BOUNDARY
        return _Step(dx, ds, dz, du, factor, share / max(primal, share), share / max(dual, share))
