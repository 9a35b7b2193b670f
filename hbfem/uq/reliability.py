"""A probability of failure by importance sampling on the true model, about FORM's design point."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hbfem._typing import Floats
from hbfem.errors import ConvergenceError
from hbfem.uq import draws
from hbfem.uq.distributions import Distribution, normal_cdf, normal_quantile
from hbfem.uq.form import FARTHEST, DesignPoint, Margin

TARGET_COV = 0.1
_MOST_BLOCKS = 20
_NORMAL_95 = 1.96
_CONFLICT = 1e-3  # the chance of a false alarm


@dataclass(frozen=True, kw_only=True, eq=False)
class Reliability:
    """The probability of failure, and how far to trust it."""

    probability: float
    index: float
    """β = −Φ⁻¹(probability), which is resolved from −8 to 8."""
    interval: tuple[float, float]
    """The probability's 95% interval."""
    cov: float | None
    """The estimate's own coefficient of variation. None where the probability is only a bound."""
    form_index: float
    importance: dict[str, float]
    """Each input's share α² of the direction to the design point."""
    design_point: dict[str, float]
    """The likeliest values at failure; for a field, its value where it has moved most."""
    solves: int
    warnings: tuple[str, ...] = ()


def index_of(probability: float) -> float:
    return float(np.clip(-normal_quantile(probability), -FARTHEST, FARTHEST))


def _block(
    margin: Margin, draw: draws.Draw, name: str, number: int, centre: Floats, rare_fails: bool
) -> Floats:
    """The weight of each sample of one block if it lies on the rare side, and otherwise zero."""
    rows = range(number * draws.IMPORTANCE_BLOCK, (number + 1) * draws.IMPORTANCE_BLOCK)
    points = np.array([draw(index) for index in rows])
    size = margin.runner.space.size
    batch = margin.runner.run("Importance sampling", name, lambda index: draw(index)[:size], rows)
    resistances = np.full(len(rows), -np.inf)  # a sample with no result counts against the design
    resistances[batch.indices - rows.start] = batch.outputs[:, 0]
    fails = resistances < margin.demands(points)
    return np.where(fails == rare_fails, np.exp(centre @ centre / 2 - points @ centre), 0.0)


def importance_sampling(margin: Margin, point: DesignPoint, seed: int, demand_name: str = "") -> Reliability:
    """Adds blocks of samples until the estimate's COV is at most 10%.

    A block is stratified along the direction to the design point, which is where nearly all the variance
    lies. Its own variance is estimated from the differences between neighbouring strata, which errs high.
    """
    centre, rare_fails = point.index * point.direction, point.index >= 0
    draw, name = draws.around(seed, centre, point.direction), f"importance-{seed}-{margin.name}"
    beyond = abs(point.index) == FARTHEST
    means, variances = [], []
    for number in range(_MOST_BLOCKS):
        weights = _block(margin, draw, name, number, centre, rare_fails)
        means.append(weights.mean())
        variances.append(np.sum(np.diff(weights) ** 2) / (2 * len(weights) * (len(weights) - 1)))
        rare, error = float(np.mean(means)), math.sqrt(sum(variances)) / len(means)
        # One block's variance is itself unsure, so it must pass by a wide margin.
        if 0 < error <= TARGET_COV * rare * (1 if number else 0.5) or (
            beyond and rare < normal_cdf(-FARTHEST)
        ):
            break

    warnings, cov = [], None
    if beyond and rare < normal_cdf(-FARTHEST):
        rare = float(normal_cdf(-FARTHEST))
        ends = (0.0, rare)
        warnings.append(
            f"{'Failure' if rare_fails else 'Survival'} is too unlikely to resolve, or impossible: its "
            f"probability is below {rare:.0e}, and the index is given as {point.index:g}."
        )
    elif rare == 0:
        raise ConvergenceError(
            f"none of {len(means) * draws.IMPORTANCE_BLOCK} samples about FORM's design point crossed the "
            "limit, so the probability of failure is unknown. The inputs' own bounds may put it out of reach"
        )
    else:
        factor = math.exp(_NORMAL_95 * error / rare)
        rare, ends = min(rare, 1.0), (rare / factor, min(rare * factor, 1.0))
        cov = error / max(rare if rare_fails else 1 - rare, 1e-300)
        if error > TARGET_COV * rare:
            warnings.append(
                f"The probability of failure has a COV of {error / rare:.0%} after "
                f"{len(means) * draws.IMPORTANCE_BLOCK} samples, short of {TARGET_COV:.0%}. There may be "
                "several ways to fail, of which FORM found one."
            )
        if not point.converged:
            warnings.append(
                "FORM did not converge: rely on the sampled probability and its interval, not on FORM."
            )
    importance, values = _describe(margin, point, demand_name)
    return Reliability(
        probability=rare if rare_fails else 1 - rare,
        index=index_of(rare) * (1 if rare_fails else -1),
        interval=ends if rare_fails else (1 - ends[1], 1 - ends[0]),
        cov=cov,
        form_index=point.index,
        importance=importance,
        design_point=values,
        solves=margin.solves + len(means) * draws.IMPORTANCE_BLOCK,
        warnings=tuple(warnings),
    )


def conflict_warnings(reliability: Reliability, margin: Margin, resistances: Floats) -> list[str]:
    """A warning if ordinary samples fail far more often than `reliability` allows."""
    from scipy.special import bdtrc

    if isinstance(margin.demand, Distribution):
        levels = np.sort(margin.demand.from_normal(normal_quantile((np.arange(1000) + 0.5) / 1000)))
        failures = int((1 - np.searchsorted(levels, resistances) / len(levels)).sum())
    else:
        failures = int(np.sum(resistances < margin.demand))
    if not failures or bdtrc(failures - 1, len(resistances), reliability.interval[1]) > _CONFLICT:
        return []
    return [
        f"{failures} of the {len(resistances)} samples fail, far more than the probability of failure "
        'allows. FORM may have missed a way to fail: check it with propagation = "monte-carlo".'
    ]


def _describe(
    margin: Margin, point: DesignPoint, demand_name: str
) -> tuple[dict[str, float], dict[str, Any]]:
    space, centre = margin.runner.space, point.index * point.direction
    shares = {
        name: float(np.sum((point.direction[: space.size] @ space.loadings(name)) ** 2))
        for name in space.names
    }
    values, medians = space.values(centre[: space.size]), space.values(np.zeros(space.size))
    for name in space.expansions:
        values[name] = float(values[name][np.abs(values[name] - medians[name]).argmax()])
    if margin.size > space.size:
        shares[demand_name], values[demand_name] = (
            point.direction[-1] ** 2,
            float(margin.demands(centre[None])[0]),
        )
    return {name: float(share / sum(shares.values())) for name, share in shares.items()}, values
