"""What every estimation method offers to the stopping rule."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from fave_core.runtime.arrays import Bools, Floats
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import Oracle

NO_LIMIT = 2**62


class Estimator(ABC):
    """An estimate that can be improved step by step, and is valid at any moment."""

    evaluations: int = 0
    exact = False
    exhausted = False  # More work would change nothing.
    lower_bound = False
    # Where it gives up on the precision, unless the user sets a limit.
    default_budget: int

    def __init__(self, oracle: Oracle) -> None:
        self.oracle = oracle

    @abstractmethod
    def bounds(self) -> Bounds: ...

    @abstractmethod
    def advance(self, run: Run, wanted: Floats, open_flows: Bools, budget: int) -> Iterator[float]:
        """Take one step towards the half-widths that the open flows still lack, within `budget` states in all.
        Between chunks, yield the share of the whole work that seems done."""
