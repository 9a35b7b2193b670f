"""Bearing capacity of footings on Hoek–Brown rock, and how sure that answer is.

Bare numbers are m, MPa, kN/m³ and degrees. Compression is positive.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hbfem._version import __version__

if TYPE_CHECKING:
    from hbfem import uq
    from hbfem.analysis.case import Case, load_case
    from hbfem.analysis.design import design
    from hbfem.analysis.study import study
    from hbfem.errors import AnalysisError, ConvergenceError, HbfemError, InputError, UnstableGroundError
    from hbfem.model.footing import CircularFooting, Load, StripFooting
    from hbfem.model.ground import Domain, Ground, Layer, Slope
    from hbfem.model.profile import Profile
    from hbfem.model.rock import Anisotropy, HoekBrown, RockMass
    from hbfem.model.soil import MohrCoulomb
    from hbfem.results.base import Result, load
    from hbfem.results.bounds import BoundsResult
    from hbfem.results.design import DesignResult
    from hbfem.results.solve import SolveResult
    from hbfem.results.study import StudyResult
    from hbfem.uq.inputs import (
        Beta,
        Gumbel,
        JointSamples,
        Lognormal,
        Normal,
        RandomField,
        Samples,
        TruncatedNormal,
        Uniform,
    )

__all__ = [
    "AnalysisError",
    "Anisotropy",
    "Beta",
    "BoundsResult",
    "Case",
    "CircularFooting",
    "ConvergenceError",
    "DesignResult",
    "Domain",
    "Ground",
    "Gumbel",
    "HbfemError",
    "HoekBrown",
    "InputError",
    "JointSamples",
    "Layer",
    "Load",
    "Lognormal",
    "MohrCoulomb",
    "Normal",
    "Profile",
    "RandomField",
    "Result",
    "RockMass",
    "Samples",
    "Slope",
    "SolveResult",
    "StripFooting",
    "StudyResult",
    "TruncatedNormal",
    "Uniform",
    "UnstableGroundError",
    "__version__",
    "design",
    "load",
    "load_case",
    "study",
    "uq",
]

_NAMES_BY_MODULE = {
    "analysis.case": ("Case", "load_case"),
    "analysis.design": ("design",),
    "analysis.study": ("study",),
    "errors": ("AnalysisError", "ConvergenceError", "HbfemError", "InputError", "UnstableGroundError"),
    "model.footing": ("CircularFooting", "Load", "StripFooting"),
    "model.ground": ("Domain", "Ground", "Layer", "Slope"),
    "model.profile": ("Profile",),
    "model.rock": ("Anisotropy", "HoekBrown", "RockMass"),
    "model.soil": ("MohrCoulomb",),
    "results.base": ("Result", "load"),
    "results.bounds": ("BoundsResult",),
    "results.design": ("DesignResult",),
    "results.solve": ("SolveResult",),
    "results.study": ("StudyResult",),
    "uq.inputs": (
        "Beta",
        "Gumbel",
        "JointSamples",
        "Lognormal",
        "Normal",
        "RandomField",
        "Samples",
        "TruncatedNormal",
        "Uniform",
    ),
}


def __dir__() -> list[str]:
    return __all__


def _find(name: str) -> Any:
    """Load a public name on first use, so that `import hbfem` and `hbfem --help` are instant."""
    if name == "uq":
        return import_module("hbfem.uq")
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"hbfem.{module}"), name)
    raise AttributeError(f"module 'hbfem' has no attribute {name!r}")


if not TYPE_CHECKING:  # or type checkers would accept any misspelt name
    __getattr__ = _find
