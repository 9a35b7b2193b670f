"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any

import numba

# Reordering sums lets loops vectorise. Full fast-math would also assume away NaN and infinity,
# which the solvers test for.
_SAFE_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` with numba, cached on disk wherever a folder can be written."""
    options: dict[str, Any] = {"fastmath": _SAFE_FAST_MATH, "error_model": "numpy", "nogil": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install folder nor the user's cache folder is writable
        return numba.njit(**options)(function)
