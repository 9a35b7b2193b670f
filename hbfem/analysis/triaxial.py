"""σci and mi from triaxial tests."""

from typing import Any

from hbfem.analysis.lab_tests import lab_tests
from hbfem.calibration.triaxial import fit_envelope
from hbfem.results.triaxial import TriaxialResult


def fit_triaxial(
    sigma3: Any, sigma1: Any = None, *, resamples: int = 20_000, seed: int = 1
) -> TriaxialResult:
    """Fit the intact Hoek–Brown envelope, with bootstrap intervals.

    Give the confining and peak axial stresses in MPa, or in their place one path or `LabFile`.
    """
    tests = lab_tests("triaxial", sigma3=sigma3, sigma1=sigma1)
    fit = fit_envelope(**tests.values, resamples=resamples, seed=seed)
    return TriaxialResult(
        _fit=fit,
        source=tests.source,
        warnings=(*tests.warnings, *fit.warnings),
        inputs=(("Tests", tests.origin), ("Resamples", str(resamples)), ("Seed", str(seed))),
    )
