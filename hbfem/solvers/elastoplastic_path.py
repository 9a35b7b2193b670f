"""A footing's load–settlement path, one converged step at a time."""

import logging
from dataclasses import dataclass

import numpy as np

from hbfem._typing import Floats
from hbfem.errors import ConvergenceError
from hbfem.plasticity.envelope import strength
from hbfem.plasticity.law import Law
from hbfem.solvers.discretisation import Discretisation
from hbfem.solvers.elastoplastic_newton import equilibrate
from hbfem.solvers.elastoplastic_start import initial_state
from hbfem.solvers.elastoplastic_system import State, System
from hbfem.solvers.materials import Materials

_log = logging.getLogger(__name__)

PLATEAU = 2e-4
"""The most that the load may still rise, as a share of itself, where the curve is taken to be level."""
_ELASTIC_SHARE = 1e-2  # see `Path.is_level`
_MAX_ITERATIONS = 50  # in a step, before it is cut
_MAX_CUTS = 6
_MAX_FACTORISATIONS = 3000
PRED = 0.5


@dataclass(frozen=True, eq=False)
class Point:
    """A point of the curve, in equilibrium. Forces are in MN, on the part of the footing that is modelled."""

    state: State
    settlement: float
    force: float
    displacement: Floats
    slope: float
    """d force/d settlement"""
    mode: Floats
    """The guess at the next step's displacement, for a unit settlement"""
    before: "Point | None" = None


class Path:
    """The ground under its own loads at `origin`, and steps from any point that has been reached."""

    def __init__(self, model: Discretisation, materials: Materials, careful: bool) -> None:
        law = Law(materials.envelope, materials.modulus, materials.poisson, materials.stress_map)
        self.system = System(model, law, model.load(materials.unit_weight))
        self._patience = 3 if careful else 1
        state = initial_state(self.system, materials)
        self.system.factor(self.system.unloaded(), 0.0)
        mode, slope = self.system.mode()
        self.origin = Point(
            state, 0.0, float(state.residual[model.control]), np.zeros_like(mode), slope, mode
        )

    def step(self, point: Point, travel: float, tolerance: float) -> Point:
        """The point `travel` m on, with its force within about `tolerance`; or a nearer one, if that fails."""
        system = self.system
        for _ in range(_MAX_CUTS):
            if system.factorisations > _MAX_FACTORISATIONS * self._patience:
                break
            # The force may pass through zero where the footing starts by holding the ground up.
            least_force = 0.1 * max(-self.origin.force, 0.0) + 1e-9 * self.origin.slope * travel
            iterations = _MAX_ITERATIONS * self._patience
            state = equilibrate(
                system, point.state, travel * point.mode, tolerance, least_force * travel, iterations
            )
            if state is not None:
                return self._reached(point, state, travel)
            _log.debug("a step of %.3g m did not converge, and is cut", travel)
            travel /= 4
        raise ConvergenceError(
            f"the elastoplastic solver did not converge past a settlement of {point.settlement:.3g} m: "
            'try another accuracy, or method = "direct"'
        )

    def _reached(self, before: Point, state: State, travel: float) -> Point:
        # Work over travel is the reaction with the leading effect of the other residuals taken out.
        force = state.work / travel
        mode, slope = self.system.mode()
        slope = max(min(slope, (force - before.force) / travel), 0.0)
        # Damping makes the tangent's mode too elastic, and the last increment lags: their mean is better.
        mode = PRED * mode + (1 - PRED) * state.increment / travel
        settlement = before.settlement + travel
        _log.debug("settlement %.4g m, force %.6g MN, its %d", settlement, force, self.system.factorisations)
        return Point(state, settlement, force, before.displacement + state.increment, slope, mode, before)

    def steepness(self, point: Point) -> float:
        """The tangent over the secant: 1 while the ground is elastic, and 0 on the plateau."""
        gain = max(point.force - self.origin.force, 10 * PLATEAU * abs(point.force))
        return min(point.slope * point.settlement / gain, 1.0) if gain > 0 else 0.0

    def is_level(self, point: Point) -> bool:
        """Whether the step to `point` shows that the load has stopped rising.

        The shortfall from the plateau falls about as 1/settlement, which gives what is left from the last
        rise. Very soft ground that is still taking load could pass that test, so the elastic strains must
        also be too small to matter: even at full strength they would do a negligible share of the work.
        """
        before, system = point.before, self.system
        if before is None or point.settlement < 2 * before.settlement or before.before is None:
            return False
        travel = point.settlement - before.settlement
        rise, allowed = point.force - before.force, PLATEAU * abs(point.force)
        if not -allowed / 2 <= rise <= allowed * travel / before.settlement:  # a fall is iteration error
            return False
        stress = point.state.stress
        elastic = np.abs((stress - before.state.stress) @ system.law.compliance).max(axis=2)
        strengths = strength(system.law.envelope[:, None], stress[..., :3].mean(axis=2))
        return bool(
            (system.model.volume * strengths * elastic).sum() <= _ELASTIC_SHARE * abs(point.state.work)
        )
