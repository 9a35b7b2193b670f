"""Uncertainty in any model that can be called as a function: inputs, propagation and reliability."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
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
    "Beta",
    "Gumbel",
    "JointSamples",
    "Lognormal",
    "Normal",
    "RandomField",
    "Samples",
    "TruncatedNormal",
    "Uniform",
]

_HOMES: dict[str, str] = {}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a deterministic solve does not wait for the statistics.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'inputs')}"), name)


def __dir__() -> list[str]:
    return __all__
