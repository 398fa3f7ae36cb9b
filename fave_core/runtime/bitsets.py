"""Sets of flows or nodes, packed 64 to a word."""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from fave_core.runtime.arrays import Bits, Bools
from fave_core.runtime.compilation import inlined

ONE = np.uint64(1)
FLAG_BLOCK = 32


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


@inlined
def next_flagged(flags: Bools, item: int) -> int:
    """The first from this one on, or else the number of flags. Few are set, so it tests a block at a time."""
    while item + FLAG_BLOCK <= len(flags):
        is_any = False
        for k in range(FLAG_BLOCK):
            is_any |= flags[np.uint64(item + k)]
        if is_any:
            break
        item += FLAG_BLOCK
    while item < len(flags) and not flags[item]:
        item += 1
    return item


@intrinsic
def _count_ones(_: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@inlined
def count_in_word_before(bits: Bits, item: int) -> Any:
    """How many of the items before this one, within its word, are set."""
    return np.int64(_count_ones(bits[item >> 6] & ((ONE << np.uint64(item & 63)) - ONE)))
