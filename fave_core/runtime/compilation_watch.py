"""Tells runs when kernels are being compiled, so that they can say so and not count it against a time limit."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

COMPILING = "Compiling the kernels (first run only, about half a minute)"


class _Watch(event.Listener):
    """Numba compiles under one lock, so its events never interleave; they do nest."""

    def __init__(self) -> None:
        self.watchers: list[Callable[[], None]] = []
        self.depth = 0
        self.since = 0.0
        self.seconds = 0.0

    def on_start(self, _: event.Event) -> None:
        if self.depth == 0:
            self.since = time.monotonic()
            for watcher in list(self.watchers):
                watcher()
        self.depth += 1

    def on_end(self, _: event.Event) -> None:
        if self.depth == 1:
            self.seconds += time.monotonic() - self.since
        self.depth -= 1


_WATCH = _Watch()
event.register("numba:compile", _WATCH)


def working_clock() -> float:
    """Seconds on a clock that stands still during compilation."""
    return (_WATCH.since if _WATCH.depth else time.monotonic()) - _WATCH.seconds


@contextmanager
def on_compilation(watcher: Callable[[], None]) -> Iterator[None]:
    _WATCH.watchers.append(watcher)
    try:
        yield
    finally:
        _WATCH.watchers.remove(watcher)
