"""The result of `fit_triaxial`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from hbfem._typing import Floats
from hbfem.calibration.inputs import triaxial_inputs
from hbfem.calibration.triaxial import TriaxialFit, envelope
from hbfem.results.base import Row
from hbfem.results.lab import LabResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _statistics(samples: Floats) -> dict[str, float]:
    low, high = np.quantile(samples, [0.025, 0.975])
    return {"mean": samples.mean(), "std": samples.std(ddof=1), "low": low, "high": high}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TriaxialResult(LabResult):
    """σci (MPa) and mi of intact rock, with their bootstrap."""

    kind = "triaxial"
    title = "Hoek–Brown fit to triaxial tests"

    _fit: TriaxialFit

    @property
    def n(self) -> int:
        return self._fit.sigma1.size

    @property
    def sigma_ci(self) -> float:
        return self._fit.sigma_ci

    @property
    def mi(self) -> float:
        return self._fit.mi

    @property
    def r2(self) -> float:
        return self._fit.r2

    @property
    def samples(self) -> dict[str, Floats]:
        """`sigma_ci` and `mi` of each bootstrap resample that has a fit."""
        return {"sigma_ci": self._fit.sigma_ci_samples, "mi": self._fit.mi_samples}

    def uncertain_inputs(self) -> dict[str, Any]:
        """`sigma_ci` and `mi` for a `RockMass`, correlated as in the bootstrap."""
        return self._handed_over(triaxial_inputs(self._fit))

    def _correlation(self) -> float:
        with np.errstate(invalid="ignore", divide="ignore"):  # an exact fit has no spread
            return float(np.corrcoef(self._fit.sigma_ci_samples, self._fit.mi_samples)[0, 1])

    def _values(self) -> dict[str, Any]:
        fit = self._fit
        return {
            "n": self.n,
            "sigma_ci_mpa": self.sigma_ci,
            "mi": self.mi,
            "r2": self.r2,
            "bootstrap": {
                **_statistics(fit.mi_samples),
                "sigma_ci_mpa": _statistics(fit.sigma_ci_samples),
                "correlation": self._correlation(),
                "resamples": fit.resamples,
                "invalid": fit.invalid,
                "mi_not_positive": int(np.count_nonzero(fit.mi_samples <= 0)),
            },
            "sigma3_mpa": fit.sigma3,
            "sigma1_mpa": fit.sigma1,
            **self._source_values(),
        }

    def _summary(self) -> list[Row]:
        fit = self._fit
        strength, mi = _statistics(fit.sigma_ci_samples), _statistics(fit.mi_samples)
        return [
            ("σci", f"{self.sigma_ci:.2f} MPa (95%: {strength['low']:.4g} to {strength['high']:.4g})"),
            ("mi", f"{self.mi:.2f} (95%: {mi['low']:.3g} to {mi['high']:.3g})"),
            ("r²", f"{self.r2:.3f}"),
            ("Bootstrap of mi", f"mean {mi['mean']:.2f}, standard deviation {mi['std']:.2f}"),
            ("Correlation of σci and mi", f"{self._correlation():.2f}"),
            ("Resamples", f"{fit.resamples:,}, of which {fit.invalid:,} had no valid fit"),
            ("Tests", f"{self.n}, σ3 from {fit.sigma3.min():.4g} to {fit.sigma3.max():.4g} MPa"),
            *self._source_summary(),
        ]

    def _method_text(self) -> str:
        return (
            "Least squares of (σ1 − σ3)² = σci² + mi σci σ3, which is Hoek and Brown's regression; r² is of "
            "that line. The intervals are percentiles of the same fit to resamples of the tests, drawn with "
            "replacement. They show how well the envelope is known, not the scatter of one specimen."
        )

    def _tables(self) -> dict[str, list[list[Any]]]:
        fit = self._fit
        fitted = envelope(fit.sigma3, fit.sigma_ci, fit.mi)
        return self._test_tables({"sigma3_MPa": fit.sigma3, "sigma1_MPa": fit.sigma1, "fitted_MPa": fitted})

    def figures(self) -> dict[str, Figure]:
        from hbfem.report import triaxial_figures

        return {
            "envelope": triaxial_figures.strength_envelope(self._fit),
            "bootstrap": triaxial_figures.bootstrap(self._fit),
        }
