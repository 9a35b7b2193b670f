"""Bearing capacity of footings on Hoek–Brown rock, and how sure that answer is.

Bare numbers are m, MPa, kN/m³ and degrees. Compression is positive.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hbfem._version import __version__

if TYPE_CHECKING:
    from hbfem import uq
    from hbfem.analysis.anisotropy import anisotropic_strength, calibrate_anisotropy
    from hbfem.analysis.bounds import bounds
    from hbfem.analysis.case import Case, load_case
    from hbfem.analysis.closed_form import kulhawy_carter_capacity, slip_line_capacity
    from hbfem.analysis.design import design
    from hbfem.analysis.mi import mi_from_ucs, mi_sensitivity
    from hbfem.analysis.rock_properties import rock_properties
    from hbfem.analysis.solve import solve
    from hbfem.analysis.study import study
    from hbfem.analysis.sweeps import dip_sweep, envelope
    from hbfem.analysis.triaxial import fit_triaxial
    from hbfem.analysis.validate import validate
    from hbfem.errors import AnalysisError, ConvergenceError, HbfemError, InputError, UnstableGroundError
    from hbfem.io.lab.options import LabFile
    from hbfem.model.footing import CircularFooting, Load, StripFooting
    from hbfem.model.ground import Domain, Ground, Layer, Slope
    from hbfem.model.profile import Profile
    from hbfem.model.rock import Anisotropy, HoekBrown, RockMass
    from hbfem.model.soil import MohrCoulomb
    from hbfem.results.anisotropy import AnisotropyResult
    from hbfem.results.base import Result, load
    from hbfem.results.bounds import BoundsResult
    from hbfem.results.design import DesignResult
    from hbfem.results.mi import MiResult, MiSensitivityResult
    from hbfem.results.rock_properties import RockProperties
    from hbfem.results.solve import SolveResult
    from hbfem.results.study import StudyResult
    from hbfem.results.sweeps import DipResult, EnvelopeResult
    from hbfem.results.triaxial import TriaxialResult
    from hbfem.results.validate import ValidationResult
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
    "AnisotropyResult",
    "Beta",
    "BoundsResult",
    "Case",
    "CircularFooting",
    "ConvergenceError",
    "DesignResult",
    "DipResult",
    "Domain",
    "EnvelopeResult",
    "Ground",
    "Gumbel",
    "HbfemError",
    "HoekBrown",
    "InputError",
    "JointSamples",
    "LabFile",
    "Layer",
    "Load",
    "Lognormal",
    "MiResult",
    "MiSensitivityResult",
    "MohrCoulomb",
    "Normal",
    "Profile",
    "RandomField",
    "Result",
    "RockMass",
    "RockProperties",
    "Samples",
    "Slope",
    "SolveResult",
    "StripFooting",
    "StudyResult",
    "TriaxialResult",
    "TruncatedNormal",
    "Uniform",
    "UnstableGroundError",
    "ValidationResult",
    "__version__",
    "anisotropic_strength",
    "bounds",
    "calibrate_anisotropy",
    "design",
    "dip_sweep",
    "envelope",
    "fit_triaxial",
    "kulhawy_carter_capacity",
    "load",
    "load_case",
    "mi_from_ucs",
    "mi_sensitivity",
    "rock_properties",
    "slip_line_capacity",
    "solve",
    "study",
    "uq",
    "validate",
]

_NAMES_BY_MODULE = {
    "analysis.anisotropy": ("anisotropic_strength", "calibrate_anisotropy"),
    "analysis.bounds": ("bounds",),
    "analysis.case": ("Case", "load_case"),
    "analysis.closed_form": ("kulhawy_carter_capacity", "slip_line_capacity"),
    "analysis.design": ("design",),
    "analysis.mi": ("mi_from_ucs", "mi_sensitivity"),
    "analysis.rock_properties": ("rock_properties",),
    "analysis.solve": ("solve",),
    "analysis.study": ("study",),
    "analysis.sweeps": ("envelope", "dip_sweep"),
    "analysis.triaxial": ("fit_triaxial",),
    "analysis.validate": ("validate",),
    "errors": ("AnalysisError", "ConvergenceError", "HbfemError", "InputError", "UnstableGroundError"),
    "io.lab.options": ("LabFile",),
    "model.footing": ("CircularFooting", "Load", "StripFooting"),
    "model.ground": ("Domain", "Ground", "Layer", "Slope"),
    "model.profile": ("Profile",),
    "model.rock": ("Anisotropy", "HoekBrown", "RockMass"),
    "model.soil": ("MohrCoulomb",),
    "results.anisotropy": ("AnisotropyResult",),
    "results.base": ("Result", "load"),
    "results.bounds": ("BoundsResult",),
    "results.design": ("DesignResult",),
    "results.mi": ("MiResult", "MiSensitivityResult"),
    "results.rock_properties": ("RockProperties",),
    "results.solve": ("SolveResult",),
    "results.study": ("StudyResult",),
    "results.sweeps": ("EnvelopeResult", "DipResult"),
    "results.triaxial": ("TriaxialResult",),
    "results.validate": ("ValidationResult",),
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
