"""From uncertain inputs to the distribution of a model's outputs, by PCE or by Monte Carlo."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hbfem._typing import Floats
from hbfem.errors import AnalysisError, InputError
from hbfem.units import Range, check_choice
from hbfem.uq import draws, sobol, statistics
from hbfem.uq.gradient_pce import fit_with_gradients
from hbfem.uq.limits import MAX_PCE_SAMPLES, MAX_SAMPLES, check_count
from hbfem.uq.runner import Runner
from hbfem.uq.space import InputSpace
from hbfem.uq.sparse_pce import fit_sparse
from hbfem.uq.statistics import Statistics
from hbfem.uq.surrogate import Surrogate, Validated

_FEWEST = 10
_USABLE_Q2 = 0.9
_NOTABLE_ZEROS = 1e-4  # a tenth of the lowest quantile that is given
_MONTE_CARLO_SAMPLES = 1_000
# The first design, the least that is added to it, and the default budget. Without gradients these are
# Al-Bittar & Soubra's.
_GROWTH = {True: (20, 10, 200), False: (200, 100, 1_000)}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The choices that decide a result, checked."""

    propagation: str = "pce"
    seed: int = 1
    samples: int | None = None
    max_samples: int | None = None
    target_q2: float = 0.999
    gradients: bool = False

    def __post_init__(self) -> None:
        pce = check_choice("propagation", self.propagation, ("pce", "monte-carlo")) == "pce"
        checked: dict[str, Any] = {
            "seed": check_count("seed", self.seed, 0, 2**63 - 1),
            "target_q2": Range(0.5, 0.999999).check("target_q2", self.target_q2),
        }
        most = MAX_PCE_SAMPLES if pce else MAX_SAMPLES
        cure = f'. With propagation = "monte-carlo" the limit is {MAX_SAMPLES:,}' * pce
        for name in ("samples", "max_samples"):
            if getattr(self, name) is not None:
                checked[name] = check_count(name, getattr(self, name), _FEWEST if pce else 2, most, cure)
        if self.max_samples is not None and (self.samples is not None or not pce):
            raise InputError("max_samples bounds a PCE design that grows: remove it, and give only samples")
        if not isinstance(self.gradients, bool):
            raise InputError(f"gradients must be true or false; got {self.gradients!r:.40}")
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def sizes(self) -> list[int]:
        """The sizes through which the design may grow."""
        if self.samples is not None or self.propagation != "pce":
            return [self.samples or _MONTE_CARLO_SAMPLES]
        first, step, budget = _GROWTH[self.gradients]
        budget = self.max_samples or budget
        sizes = [min(first, budget)]
        while sizes[-1] < budget:
            sizes.append(min(budget, sizes[-1] + step * max(1, sizes[-1] // (3 * step))))
        return sizes


@dataclass(frozen=True, eq=False)
class Output:
    """One of a model's outputs to study. Samples where it is not finite are left out of its statistics."""

    name: str
    target_q2: float
    noise: float = 0.0
    """The model's own relative error: an output that varies by less has nothing to explain."""
    never_negative: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Propagation(Statistics):
    """The distribution of one output, how far to trust it, and where its variance comes from."""

    values: Floats
    """The model's own result for each sample."""
    warnings: tuple[str, ...] = ()
    q2: float | None = None
    """On samples left out of the fit. None for Monte Carlo, which has no surrogate and no indices."""
    predicted: Floats | None = None
    """The surrogate's value for each sample when that sample was left out."""
    sobol: dict[str, dict[str, float]] = dataclasses.field(default_factory=dict)
    """For each input, its "first" and "total" index."""
    mode_shares: dict[str, Floats] = dataclasses.field(default_factory=dict)
    """For each input, the share of the variance that is linear in each of its normal variables."""
    terms: int = 0
    degree: int = 0


def _extended(base: Statistics, **more: Any) -> Propagation:
    return Propagation(**vars(base), **more)


def propagate(
    runner: Runner, options: Options, outputs: list[Output]
) -> tuple[list[Propagation], Surrogate | None, Floats]:
    """The distribution of each of `outputs`, the first one's surrogate, and all outputs of all samples."""
    space = runner.space
    if options.propagation == "monte-carlo":
        draw = draws.independent(options.seed, space.size)
        table = runner.run(
            "Monte Carlo", f"monte-carlo-{options.seed}", draw, range(options.sizes()[0])
        ).outputs
        columns = [table[_usable(table[:, k], output), k] for k, output in enumerate(outputs)]
        return [_extended(statistics.of_samples(each), values=each) for each in columns], None, table

    draw, batches, start = draws.design(options.seed, space.size), [], 0
    for size in options.sizes():
        batches.append(
            runner.run("Sampling", f"design-{options.seed}", draw, range(start, size), options.gradients)
        )
        start, last = size, size == options.sizes()[-1]
        points = np.array([draw(index) for batch in batches for index in batch.indices])
        table = np.vstack([batch.outputs for batch in batches])
        gradients = np.vstack([batch.gradients for batch in batches]) if options.gradients else None
        fits = []
        for k, output in enumerate(outputs):
            fit = _fit(space, points, table[:, k], None if k else gradients, output, last)
            if fit is None:
                break
            fits.append(fit)
        else:
            break
    results = [_summarise(fit, space, output, options) for fit, output in zip(fits, outputs, strict=True)]
    return results, fits[0].surrogate if isinstance(fits[0], Validated) else None, table


def _usable(values: Floats, output: Output, fewest: int = 2) -> np.ndarray:
    usable = np.isfinite(values)
    if usable.sum() < fewest:
        raise AnalysisError(
            f"only {usable.sum()} of {len(values)} samples have a {output.name}: too few to study"
        )
    return usable


def _fit(
    space: InputSpace, points: Floats, values: Floats, gradients: Floats | None, output: Output, last: bool
) -> Validated | Floats | None:
    """A surrogate; or the values, if they hardly vary; or None, if the design should grow first."""
    if not last and np.isfinite(values).sum() < _FEWEST:
        return None
    usable = _usable(values, output, _FEWEST // 2)
    points, values = points[usable], values[usable]
    if np.ptp(values) <= output.noise * np.abs(values).max():
        return values
    if gradients is None:
        sparse = fit_sparse(space, points, values)
        if not last and sparse.error > 1 - output.target_q2:
            return None
        fit = sparse.validate()
    else:
        fit = fit_with_gradients(space, points, values, gradients[usable])
    if last or (
        fit.q2 >= output.target_q2
        and fit.surely_reaches(output.target_q2, sobol.sample(fit.surrogate, 2**12)[0].var())
    ):
        return fit
    return None


def _doubt(fit: Validated, values: Floats) -> str:
    """Why the samples would give surer statistics than the surrogate's `values`, if they would."""
    if fit.q2 < _USABLE_Q2:
        return "is poor"
    if not fit.observed.all():
        return "cannot follow a drop to zero"
    if abs(math.log(values.std() / fit.observed.std() + 1e-300)) > 0.3 + 2.5 / math.sqrt(len(fit.observed)):
        return f"has a standard deviation of {values.std():.3g}, far from the samples'"
    return ""


def _summarise(fit: Validated | Floats, space: InputSpace, output: Output, options: Options) -> Propagation:
    if not isinstance(fit, Validated):
        nothing = {name: {"first": 0.0, "total": 0.0} for name in space.names}
        note = f"The {output.name} does not vary with the uncertain inputs, so no surrogate was fitted to it."
        return _extended(statistics.of_samples(fit), values=fit, sobol=nothing, warnings=(note,))
    if output.never_negative:
        fit = dataclasses.replace(fit, surrogate=dataclasses.replace(fit.surrogate, floor=0.0))
    values, shares = sobol.sample(fit.surrogate)
    warnings = []
    if fit.q2 < output.target_q2:
        warnings.append(
            f"The surrogate of the {output.name} reached Q² = {fit.q2:.4f} on {len(fit.observed)} samples, "
            f"short of {output.target_q2:g}, so the results are less sure, in the tails above all. Raise "
            f'{"max_samples" if options.samples is None else "samples"}, or use propagation = "monte-carlo".'
        )
    doubt = _doubt(fit, values)
    if doubt:
        warnings.append(
            f"The surrogate of the {output.name} {doubt}. So the moments and quantiles are those of the "
            f"{len(fit.observed)} samples themselves, and the Sobol indices are rough."
        )
        found = statistics.of_samples(fit.observed)
    else:
        found = statistics.of_surrogate(values, fit.observed, fit.predicted, fit.surrogate.floor)
        if (share := np.mean(values <= fit.surrogate.floor)) >= _NOTABLE_ZEROS:
            warnings.append(
                f"The surrogate's {output.name} falls to zero with a probability of {100 * share:.2g}%, "
                "though no sample's did. The lowest quantiles are an extrapolation, and the true drop may "
                'come sooner: check them with a pressure, or with propagation = "monte-carlo".'
            )
    return _extended(
        found,
        values=fit.observed,
        predicted=fit.predicted,
        q2=fit.q2,
        sobol=sobol.sobol_indices(fit.surrogate, space),
        mode_shares={name: shares[part] for name, part in space.slices.items()},
        terms=len(fit.surrogate.basis),
        degree=int(fit.surrogate.basis.degrees.sum(axis=1).max()),
        warnings=tuple(warnings),
    )
