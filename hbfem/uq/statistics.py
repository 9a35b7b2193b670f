"""Moments, quantiles and density of a response, with 95% intervals for the error of sampling."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from hbfem._typing import Floats
from hbfem.uq.distributions import normal_quantile

PROBABILITIES = ("0.001", "0.01", "0.05", "0.1", "0.25", "0.5", "0.75", "0.9", "0.95", "0.99", "0.999")
Interval = tuple[float | None, float | None]
"""An end is None where the samples are too few to give one."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Statistics:
    """The distribution of one response."""

    mean: float
    std: float
    skewness: float
    excess_kurtosis: float
    quantiles: dict[str, float]
    """By probability: "0.05" is the value with 5% below it."""
    intervals: dict[str, Interval]
    """95% intervals for "mean", "std" and each quantile."""
    density: Floats
    """(2, n): values, and the probability density at each."""

    @property
    def cov(self) -> float:
        return self.std / abs(self.mean) if self.mean else math.inf


def moments(values: Floats) -> tuple[float, float, float, float]:
    """The mean, standard deviation, skewness and excess kurtosis."""
    if np.ptp(values) == 0:
        return float(values[0]), 0.0, 0.0, 0.0
    scaled = (values - values.mean()) / values.std()
    return (
        float(values.mean()),
        float(values.std(ddof=1)),
        float(np.mean(scaled**3)),
        float(np.mean(scaled**4) - 3),
    )


def _density(values: Floats) -> Floats:
    """A Gaussian kernel estimate with Silverman's bandwidth, on a histogram's bins."""
    from scipy.ndimage import gaussian_filter1d

    low, lower, upper, high = np.quantile(values, [1e-4, 0.25, 0.75, 1 - 5e-4])
    if high - low <= 1e-10 * abs(high):  # equal but for round-off
        return np.zeros((2, 0))
    width = 0.9 * min(values.std(), (upper - lower) / 1.34 or math.inf) * len(values) ** -0.2
    start = low - 3 * width if values.min() < 0 else max(low - 3 * width, 0.0)  # no negative capacities
    counts, edges = np.histogram(values, 256, (start, high + 3 * width))
    step = edges[1] - edges[0]
    smooth = gaussian_filter1d(counts / (len(values) * step), width / step, mode="reflect")
    return np.array([edges[:-1] + step / 2, smooth])


def _quantile(values: Floats, probability: str) -> float:
    # NumPy's default draws the quantiles of a few samples towards the middle, which is the unsafe side.
    return float(np.quantile(values, float(probability), method="median_unbiased"))


def _statistics(values: Floats, intervals: dict[str, Interval]) -> Statistics:
    mean, std, skewness, kurtosis = moments(values)
    return Statistics(
        mean=mean,
        std=std,
        skewness=skewness,
        excess_kurtosis=kurtosis,
        quantiles={p: _quantile(values, p) for p in PROBABILITIES},
        intervals=intervals,
        density=_density(values),
    )


def _student(count: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(count - 1, 0.975))


def of_samples(values: Floats) -> Statistics:
    """From independent samples. The quantiles' intervals are order statistics, free of any assumed shape."""
    from scipy.special import bdtrik

    count, ordered = len(values), np.sort(values)
    mean, std, _, kurtosis = moments(values)
    half = _student(count) * std / math.sqrt(count)
    factor = math.exp(_student(count) * math.sqrt((kurtosis + 2 + 2 / (count - 1)) / count) / 2)
    intervals: dict[str, Interval] = {"mean": (mean - half, mean + half), "std": (std / factor, std * factor)}
    for p in PROBABILITIES:
        low, high = np.ceil(bdtrik([0.025, 0.975], count, float(p))).astype(int)
        intervals[p] = (
            float(ordered[low - 1]) if low else None,
            float(ordered[high]) if high < count else None,
        )
    return _statistics(values, intervals)


def of_surrogate(values: Floats, observed: Floats, predicted: Floats, floor: float = -math.inf) -> Statistics:
    """From a surrogate's `values`. The intervals come from its errors on samples left out of its fit.

    Each is the shift that those errors suggest, plus the shift's own sampling error, to either side.
    """
    count, errors = len(observed), observed - predicted
    mean, std = float(values.mean()), float(values.std(ddof=1))

    def about(centre: float, shifts: Floats, widen: float = 1.0) -> Interval:
        half = abs(shifts.mean()) + widen * _student(count) * shifts.std(ddof=1) / math.sqrt(count)
        return max(centre - float(half), floor), centre + float(half)

    intervals = {"mean": about(mean, errors)}
    intervals["std"] = about(std, errors * (observed + predicted - 2 * mean) / max(2 * std, 1e-300))
    for p in PROBABILITIES:
        # The error of a straight line through the errors, at this quantile's distance from the middle.
        intervals[p] = about(_quantile(values, p), errors, math.hypot(1, normal_quantile(float(p))))
    return _statistics(values, intervals)
