"""One load step: damped Newton iterations on the step's convex energy, with a line search."""

import logging
import math

from hbfem._typing import Floats
from hbfem.errors import UnstableGroundError
from hbfem.solvers.elastoplastic_system import State, System

_log = logging.getLogger(__name__)

_FIRST_DAMPING = 1e-2  # of the step's work: about the error of its first guess
_MAX_SEARCHES = 30
_LONGEST = 4.0  # Newton steps; damping shortens them where nothing is in the way
# If any admissible stress σ* carries the ground's loads, a step from σ releases at most ½‖σ* − σ‖² of
# energy. Past this many times ‖σ‖², there is none within ten times the present stresses.
_RUNAWAY = 100.0
KAP = 0.6
UP = 0.3
DD = 0.5
UNDER = 0.5
DOWN = 0.5
FLOOR = 0.0


def equilibrate(
    system: System, start: State, guess: Floats, tolerance: float, least_work: float, iterations: int
) -> State | None:
    """The equilibrium after `start` with the footing moved as in the increment `guess`; None on failure.

    It has converged when the energy still to be released (the Newton decrement), the damping and the last
    change in the footing's work are all within `tolerance` of that work, or of `least_work` if that is
    more. With the footing held, the energy released so far takes the work's place.
    """
    state = system.advance(start.stress, start.springs, guess, start.stress)
    held = guess[system.model.control] == 0
    runaway = -_RUNAWAY * system.energy(start.stress)
    released, boost = 0.0, 1.0
    remaining = _FIRST_DAMPING * max(abs(state.work), least_work)
    for _ in range(iterations):
        damping = KAP * boost * remaining
        system.factor(state, damping)
        direction = -system.solve(state.residual)
        decrement = -float(state.residual @ direction)
        if not math.isfinite(decrement):
            return None
        before = state.work
        state, length = _search(system, start, state, direction, decrement)
        if state.work < runaway < 0:
            raise UnstableGroundError(
                "the ground fails under its own weight and surcharge, before the footing is loaded: "
                "check its strength, unit weight and surcharge, or flatten or lower the slope"
            )
        released += length * decrement / 2
        scale = max(released if held else abs(state.work), least_work)
        error = max(max(length, 1.0) * decrement, DD * damping, 0.0 if held else abs(state.work - before))
        _log.debug(
            "length %.3f damping %.1e decrement %.1e error %.1e",
            length,
            damping / scale,
            decrement / scale,
            error / scale,
        )
        if error <= tolerance * scale:
            return state
        remaining = decrement if held else max(min(remaining, decrement), FLOOR * remaining)
        if length < 1:
            boost *= min(length**-UP, 4.0)
        else:
            boost = boost * DOWN if length > 1 or boost > 1 else boost
    return None


def _search(
    system: System, start: State, state: State, direction: Floats, decrement: float
) -> tuple[State, float]:
    """A point near the least energy along `direction`, found from the energy's slope, and its distance."""
    low, low_slope, high, high_slope, length = 0.0, -decrement, math.inf, math.inf, 1.0
    for _ in range(_MAX_SEARCHES):
        increment = state.increment + length * direction
        moved = system.advance(start.stress, start.springs, increment, state.stress)
        slope = float(moved.residual @ direction)
        if decrement <= 0 or -UNDER <= slope / decrement <= 0.3 or (slope < 0 and length >= _LONGEST):
            break
        if slope < 0:
            low, low_slope = length, slope
        else:
            high, high_slope = length, slope if math.isfinite(slope) else math.inf
        if high == math.inf:
            length *= 2
        else:
            length = low + (high - low) * min(max(low_slope / (low_slope - high_slope), 0.25), 0.75)
    return moved, length
