"""How long work reports its progress and learns that it should stop."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from fave_core.errors import Cancelled
from fave_core.runtime.compilation_watch import working_clock

# A run that yields still gets a short turn after each long pause, so that a busy server cannot starve it.
MAX_PAUSE_SECONDS = 2.0
TURN_SECONDS = 0.05
PAUSE_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Progress:
    """What an analysis tells its `progress` function.

    Attributes
    ----------
    stage : str
        What it is doing, in words.
    fraction : float or None
        How much is done, from 0 to 1; None where that is unknown.
    partial : object or None
        The result so far, where there is one.

    Examples
    --------
    >>> import fave_core as fave
    >>> steps = []
    >>> _ = fave.estimate(fave.load_scenario("five-node"), progress=steps.append)
    >>> steps[0].stage
    'Routing with no failure'
    """

    stage: str
    fraction: float | None = None
    partial: object | None = None


OnProgress = Callable[[Progress], None]


class YieldingCancel(threading.Event):
    """A cancel event that also pauses its run, between two steps, for as long as `should_yield()` says so."""

    def __init__(self, should_yield: Callable[[], bool]) -> None:
        super().__init__()
        self.should_yield = should_yield
        self._turn_ends = 0.0

    def wait_for_turn(self) -> None:
        paused_at = time.monotonic()
        while time.monotonic() >= self._turn_ends and self.should_yield() and not self.wait(PAUSE_POLL_SECONDS):
            if time.monotonic() - paused_at > MAX_PAUSE_SECONDS:
                self._turn_ends = time.monotonic() + TURN_SECONDS


@dataclass(frozen=True)
class Monitor:
    """The caller's view of one run: where reports go, and when to stop."""

    on_progress: OnProgress | None = None
    cancel: threading.Event | None = None
    deadline: float = math.inf
    time_limit: float = math.inf

    @property
    def cancelled(self) -> bool:
        return self.cancel is not None and self.cancel.is_set()

    @property
    def stopped(self) -> bool:
        return self.cancelled or working_clock() >= self.deadline

    @property
    def time_spent(self) -> float:
        """The share of the time limit that is used; 0 without one."""
        return 0.0 if self.deadline == math.inf else 1 - (self.deadline - working_clock()) / self.time_limit

    def check(self) -> None:
        """Call it between steps, with no lock held. Under a time limit it never pauses: that would cost samples."""
        if isinstance(self.cancel, YieldingCancel) and self.deadline == math.inf:
            self.cancel.wait_for_turn()
        if self.stopped:
            raise Cancelled

    def report(self, stage: str, fraction: float | None = None, partial: object | None = None) -> None:
        if self.on_progress is not None:
            self.on_progress(Progress(stage, None if fraction is None else min(1.0, max(0.0, fraction)), partial))

    def silent_twin(self) -> tuple["Monitor", threading.Event]:
        """Make a monitor that pauses with this one, reports nothing, and has a cancel event of its own."""
        cancel = (
            YieldingCancel(self.cancel.should_yield) if isinstance(self.cancel, YieldingCancel) else threading.Event()
        )
        return replace(self, on_progress=None, cancel=cancel), cancel

    def within(self, seconds: float | None) -> "Monitor":
        return self if seconds is None else replace(self, deadline=working_clock() + seconds, time_limit=seconds)

    def part(self, stage: str, start: float, end: float) -> "Monitor":
        """Make a monitor for one step, whose progress fills the span from `start` to `end` of this one."""

        def relay(step: Progress) -> None:
            self.report(stage, start + (end - start) * (step.fraction or 0.0))

        self.report(stage, start)
        return replace(self, on_progress=relay)
