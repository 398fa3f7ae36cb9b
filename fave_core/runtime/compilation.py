"""How kernels, the functions that numba turns into machine code, are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
import numpy as np

from fave_core.runtime.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# A counter that starts from the literal 0 would have each function it is passed to compiled twice.
ZERO: Any = np.int64(0)

# Kernels allocate nothing, so reference counting is off: it would cost two atomic operations an array a call.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: it releases the interpreter lock and is cached on disk."""
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(OSError, RuntimeError):  # With no source or no home folder, each process compiles for itself.
        compiled._cache = KernelCache(function)
    return compiled


def summing(function: Function) -> Function:
    """As `inlined`, but its sums may be taken in any order, so that they can use vector instructions."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, fastmath={"reassoc"}, **_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """Compile a part of a kernel. Inlining spares the copying of whole tuples of arrays at each call."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
