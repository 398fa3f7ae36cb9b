"""How kernels, the functions that numba turns into machine code, are compiled."""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from platformdirs import user_cache_path

from fave_core.runtime.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# A counter that starts from the literal 0 would have each function it is passed to compiled twice.
ZERO: Any = np.int64(0)

# Kernels allocate nothing, so reference counting is off: it would cost two atomic operations an array a call.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_BUILDING_BLOCKS = ("compilation.py", "bitsets.py", "heap.py")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: it releases the interpreter lock and is cached on disk."""
    compiled, configured = numba.njit(**_OPTIONS)(function), numba.config.CACHE_DIR
    root = Path(configured) if configured else user_cache_path("fave", appauthor=False)
    numba.config.CACHE_DIR = str(root / f"kernels-{_source_digest(Path(inspect.getfile(function)).parent)}")
    try:
        with suppress(RuntimeError, OSError):  # Where no folder is writable, each process compiles for itself.
            compiled._cache = KernelCache(function)
        return compiled
    finally:
        numba.config.CACHE_DIR = configured


def inlined(function: Function) -> Function:
    """Compile a part of a kernel. Inlining spares the copying of whole tuples of arrays at each call."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


@cache
def _source_digest(folder: Path) -> str:
    # Numba notices a change only in a kernel's own file, not in the files of the functions that it calls.
    sources = [*(Path(__file__).with_name(name) for name in _BUILDING_BLOCKS), *sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
