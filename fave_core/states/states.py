"""Some failure states, each with a slot and a weight."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from fave_core.routing.kernels.arrays import EVERY_SLOT
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers
from fave_core.runtime.bitsets import pack
from fave_core.runtime.hashing import row_hashes


@dataclass(frozen=True)
class States:
    """Every field has a row for each state."""

    down: Bools  # [state, risk]
    slots: Integers  # or EVERY_SLOT
    weights: Floats

    @staticmethod
    def of(down: Bools, weights: Floats | None = None, slots: Integers | None = None) -> "States":
        """By default each is judged in every slot, and weighs 1."""
        count = len(down)
        return States(
            down, np.full(count, EVERY_SLOT) if slots is None else slots, np.ones(count) if weights is None else weights
        )

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        names = cls.__dataclass_fields__
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    def __len__(self) -> int:
        return len(self.down)

    def __getitem__(self, rows: slice | Integers | Bools) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))

    @property
    def nbytes(self) -> int:
        return sum(column.nbytes for column in vars(self).values())

    @property
    def in_every_slot(self) -> Bools:
        return self.slots == EVERY_SLOT

    def hashes(self) -> Bits:
        return row_hashes(np.column_stack([pack(self.down), self.slots.astype(np.uint64)]))
