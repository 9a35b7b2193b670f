"""The least width of footing that carries a load with a given reliability."""

from __future__ import annotations

import dataclasses
import math
import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from hbfem._typing import Floats
from hbfem.analysis.sampling import SampledFooting, checked_demand, checked_inputs, correlation_rows
from hbfem.analysis.solvers import check_method
from hbfem.errors import AnalysisError, ConvergenceError, InputError
from hbfem.model.footing import WIDTH, Footing, Load
from hbfem.model.ground import Domain, Ground
from hbfem.model.material import Material
from hbfem.model.problem import ACCURACIES, Problem
from hbfem.report.sketch import Sketch
from hbfem.results.design import DesignResult
from hbfem.results.inputs import describe_problem, quantity
from hbfem.units import Range, check_choice
from hbfem.uq.fingerprint import fingerprint
from hbfem.uq.form import Margin, find_design_point
from hbfem.uq.inputs import Distribution, mean_of
from hbfem.uq.propagation import Options
from hbfem.uq.reliability import Reliability, importance_sampling
from hbfem.uq.runner import Progress, Resources
from hbfem.uq.space import Marginals

_INDEX = Range(0.0, 7.0)
_TRIALS = 25
_WIDTH_TOLERANCE = 0.01  # remeshing moves the capacity by a good part of this
_INDEX_TOLERANCE = 0.03  # about the sampling error
_LARGEST_STEP = math.log(4)
_WIDTH_PER_ECCENTRICITY = 2.1  # any narrower, and the load is at the base's very edge


@dataclass(frozen=True)
class _Pressure(Distribution):
    """A random force over an area."""

    force: Distribution
    area: float

    def from_normal(self, z: Floats) -> Floats:
        return self.force.from_normal(z) / self.area

    def describe(self) -> str:
        return f"{self.force.describe()}, over {self.area:g} m²"


@dataclass(frozen=True, eq=False)
class _Trial:
    problem: Problem
    excess: float
    """Of ln(capacity / pressure) over what the target needs"""
    index: float
    """Sampled if `reliability` is there, and otherwise estimated from FORM"""
    reliability: Reliability | None
    mesh_error: float | None
    warnings: tuple[str, ...]

    @property
    def width(self) -> float:
        return self.problem.footing.width


def _area(problem: Problem) -> float:
    width = problem.footing.width
    return math.pi * width**2 / 4 if problem.axisymmetric else width


@dataclass(eq=False)
class _Search:
    """Inverse FORM steers the width, and importance sampling decides whether a width passes."""

    problem: Problem
    marginals: Marginals
    force: float | Distribution
    target: float
    method: str
    accuracy: str
    options: Options
    resources: Resources
    solves: int = 0
    reused: int = 0
    offset: float | None = None
    """FORM's index less the sampled one, once that is known"""

    def run(self) -> tuple[_Trial, list[_Trial]]:
        """The narrowest width that passes, and every trial."""
        least = max(WIDTH.low, _WIDTH_PER_ECCENTRICITY * abs(self.problem.load.eccentricity))
        width, rate = max(self.problem.footing.width, least), 1.0 + self.problem.axisymmetric
        trials: list[_Trial] = []
        for _ in range(_TRIALS):
            trial = self._try(width, rate, at_limit=width <= least)
            if trials and abs(change := math.log(width / trials[-1].width)) > 0.1:
                rate = float(np.clip((trial.excess - trials[-1].excess) / change, 0.5, 4))
            trials.append(trial)
            passed = [each for each in trials if each.reliability and each.index >= self.target]
            if best := min(passed, key=lambda each: each.width, default=None):
                short = [each.width for each in trials if each.reliability and each.index < self.target]
                if (
                    best.index <= self.target + _INDEX_TOLERANCE
                    or best.excess <= _WIDTH_TOLERANCE * rate
                    or best.width <= max(least, (1 + _WIDTH_TOLERANCE) * max(short, default=0))
                ):
                    return best, trials
            if width >= WIDTH.high and trial.excess < 0:
                raise AnalysisError(f"no width up to {WIDTH.high:g} m reaches an index of {self.target:g}")
            step = np.clip(_WIDTH_TOLERANCE / 2 - trial.excess / rate, -_LARGEST_STEP, _LARGEST_STEP)
            width = min(max(float(f"{width * math.exp(step):.4g}"), least), WIDTH.high)
        raise ConvergenceError(
            f"the width did not settle in {_TRIALS} trials; the last was {width:g} m. Try a higher accuracy"
        )

    def _try(self, width: float, rate: float, at_limit: bool) -> _Trial:
        try:
            footing = dataclasses.replace(self.problem.footing, width=width)
            problem = dataclasses.replace(self.problem, footing=footing)
            sampled = SampledFooting(problem, self.marginals, self.method, self.accuracy)
        except InputError as error:
            raise InputError(f"at a trial width of {width:g} m: {error}") from None
        force, area = self.force, _area(problem)
        pressure = _Pressure(force, area) if isinstance(force, Distribution) else force / area
        with sampled.runner(self.resources) as runner:
            margin = Margin(
                runner, pressure, fingerprint(pressure), gradients=self.options.gradients, positive=True
            )
            point = find_design_point(margin, self.target + (self.offset or 0))
            if math.isinf(point.margin):
                raise AnalysisError(
                    "the ground itself is too likely to fail under its own weight, at any width"
                )
            excess, reliability = point.margin, None
            index = self.target + excess / max(point.slope, 1e-9)
            # Sampling costs a hundred times FORM, so it waits until the width is nearly right.
            window = _WIDTH_TOLERANCE * rate * (3 if self.offset is None else 0.75)
            if abs(excess - _WIDTH_TOLERANCE * rate / 2) <= window or (at_limit and excess > 0):
                nearest = find_design_point(margin, start=point.index * point.direction)
                reliability = importance_sampling(margin, nearest, self.options.seed, "load")
                offset, index = reliability.form_index - reliability.index, reliability.index
                excess -= point.slope * (offset - (self.offset or 0))
                self.offset = offset
        self.solves, self.reused = self.solves + runner.solves, self.reused + runner.reused
        warnings = (*sampled.warnings, *runner.warnings(), *(reliability.warnings if reliability else ()))
        if at_limit and excess > _WIDTH_TOLERANCE * rate:
            warnings += ("The least width that this footing and load allow is already more than enough.",)
        return _Trial(
            problem, excess, float(np.clip(index, -8, 8)), reliability, sampled.fixed.mesh_error, warnings
        )


def design(
    footing: Footing,
    ground: Ground | Material,
    *,
    force: Any,
    index: float,
    load: Load | None = None,
    domain: Domain | None = None,
    method: str = "elastoplastic",
    accuracy: str = "standard",
    seed: int = 1,
    gradients: bool = True,
    correlation: Any = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> DesignResult:
    """The least width, to about 1%, whose reliability index against collapse is at least `index`.

    `force` is the vertical load, the footing's own weight included: a number or a distribution, in MN/m on
    a strip and MN on a circle. The footing's width is the first guess. Depth, eccentricity and a slope's
    setback from the edge stay as they are. The other arguments are as in `study`.
    """
    problem = Problem.of(footing, ground, load, domain)
    if problem.domain.mesh:
        raise InputError("design cannot be combined with a mesh file, which fixes the width: use study")
    check_method(problem, method)
    check_choice("accuracy", accuracy, ACCURACIES)
    unit = "MN" if problem.axisymmetric else "MN/m"
    force, index = checked_demand("load", force, Range(1e-6, 1e6, unit)), _INDEX.check("index", index)
    options, marginals = Options(seed=seed, gradients=gradients), checked_inputs(problem, correlation)
    with Resources(workers, scheduler, out, progress) as resources:
        search = _Search(problem, marginals, force, index, method, accuracy, options, resources)
        best, trials = search.run()
    assert best.reliability is not None
    return DesignResult(
        width=best.width,
        target_index=index,
        reliability=best.reliability,
        pressure=mean_of(force) / _area(best.problem),
        trials=tuple((each.width, each.index, each.reliability is not None) for each in trials),
        method=method,
        accuracy=accuracy,
        mesh_error=best.mesh_error,
        solves=search.solves,
        solves_reused=search.reused,
        sketch=Sketch.of(best.problem),
        warnings=best.warnings,
        inputs=(
            ("load", quantity(force, unit)),
            ("index", f"{index:g}"),
            *describe_problem(problem),
            *correlation_rows(marginals),
            ("analysis.method", method),
            ("analysis.accuracy", accuracy),
            ("study.seed", str(options.seed)),
            ("study.gradients", str(gradients).lower()),
        ),
    )
