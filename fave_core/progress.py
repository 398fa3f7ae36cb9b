"""How long work reports its progress and learns that it should stop."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from fave_core.errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """`fraction` is None where it is unknown. `partial` is the result so far, where there is one."""

    stage: str
    fraction: float | None = None
    partial: object | None = None


OnProgress = Callable[[Progress], None]


@dataclass(frozen=True)
class Monitor:
    """The caller's view of one run: where reports go, and when to stop."""

    on_progress: OnProgress | None = None
    cancel: threading.Event | None = None
    deadline: float = math.inf

    @property
    def cancelled(self) -> bool:
        return self.cancel is not None and self.cancel.is_set()

    @property
    def stopped(self) -> bool:
        return self.cancelled or time.monotonic() >= self.deadline

    def check(self) -> None:
        if self.stopped:
            raise Cancelled

    def report(self, stage: str, fraction: float | None = None, partial: object | None = None) -> None:
        if self.on_progress is not None:
            self.on_progress(Progress(stage, None if fraction is None else min(1.0, max(0.0, fraction)), partial))

    def within(self, seconds: float | None) -> "Monitor":
        return self if seconds is None else replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def part(self, stage: str, start: float, end: float) -> "Monitor":
        """A monitor for one step, whose progress fills the span from `start` to `end` of this one."""

        def relay(step: Progress) -> None:
            self.report(stage, start + (end - start) * (step.fraction or 0.0))

        self.report(stage, start)
        return replace(self, on_progress=relay)
