"""How kernels are compiled and cached, and the bit sets that they exchange."""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray
from platformdirs import user_cache_path

from fave_core.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])
Floats = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
# Bit k of word w stands for item 64 w + k.
Bits = NDArray[np.uint64]
# An array with named fields, which kernels read as attributes.
Records = Any

ONE = np.uint64(1)
# A counter that starts from the literal 0 would have each function it is passed to compiled twice.
ZERO: Any = np.int64(0)

# Kernels allocate nothing, so reference counting is off: it would cost two atomic operations an array a call.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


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
    sources = [Path(__file__), Path(__file__).with_name("heap.py"), *sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]


def records(shape: int | tuple[int, ...], **fields: type) -> Records:
    return np.zeros(shape, np.dtype(list(fields.items()), align=True))


def grown(array: Records, length: int) -> Records:
    longer = np.zeros(length, array.dtype)
    longer.view(np.uint8)[: array.nbytes] = array.view(np.uint8)  # Far quicker than copying field by field.
    return longer


def word_count(items: int) -> int:
    return (items + 63) // 64


def pack(flags: Bools) -> Bits:
    """Flags as bits, along the last axis."""
    octets = np.zeros((*flags.shape[:-1], 8 * word_count(flags.shape[-1])), np.uint8)
    octets[..., : (flags.shape[-1] + 7) // 8] = np.packbits(flags, axis=-1, bitorder="little")
    return octets.view(np.uint64)


def unpack(bits: Bits, items: int) -> Bools:
    octets = np.ascontiguousarray(bits).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=items, bitorder="little").view(np.bool_)


def starts(owners: Integers, owner_count: int) -> Integers:
    """Where each owner's items begin, once the items are sorted by owner."""
    return np.concatenate([[0], np.cumsum(np.bincount(owners, minlength=owner_count))]).astype(np.uint32)


@inlined
def set_bit(bits: Bits, item: int) -> None:
    bits[item >> 6] |= ONE << np.uint64(item & 63)


@inlined
def clear_bit(bits: Bits, item: int) -> None:
    bits[item >> 6] &= ~(ONE << np.uint64(item & 63))


@inlined
def has_bit(bits: Bits, item: int) -> bool:
    return bits[item >> 6] >> np.uint64(item & 63) & ONE != 0


@inlined
def lowest_item(word: Any, word_index: int) -> Any:
    """The item of the lowest bit that is set in a word."""
    return 64 * word_index + np.int64(trailing_zeros(word))
