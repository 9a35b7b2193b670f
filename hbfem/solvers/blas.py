"""SciPy's BLAS, callable from cached kernels, on one thread."""

import functools
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import llvmlite.binding
from numba import types
from numba.extending import get_cython_function_address
from threadpoolctl import ThreadpoolController


def _routine(name: str, arguments: int) -> Any:
    # numba cannot cache a kernel that holds a function's address, but it can one that holds its name.
    llvmlite.binding.add_symbol(
        f"hbfem_{name}", get_cython_function_address("scipy.linalg.cython_blas", name)
    )
    return types.ExternalFunction(f"hbfem_{name}", types.void(*[types.uintp] * arguments))


dsyrk = _routine("dsyrk", 10)
dgemm = _routine("dgemm", 13)


@functools.cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def one_thread() -> AbstractContextManager[Any]:
    """Fronts are too small to share out, and a result must not depend on the number of threads."""
    if all(library.get_num_threads() == 1 for library in _controller().lib_controllers):
        return nullcontext()
    return _controller().limit(limits=1)
