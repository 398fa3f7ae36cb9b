"""Where the chunks of a run are done: on the calling thread, on a thread pool, or on a Dask cluster."""

import os
import secrets
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypedDict, TypeVar

import numpy as np

from fave_core.errors import require, whole_number
from fave_core.runtime.compilation_watch import COMPILING, on_compilation
from fave_core.runtime.progress import Monitor, OnProgress

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")
DEFAULT_RNG_SEED = 1
MAX_WORKERS = 1024
POLL_SECONDS = 0.1


class RunOptions(TypedDict, total=False):
    """The keywords that every long analysis takes. None for `rng_seed` picks a fresh one."""

    rng_seed: int | None
    workers: int | None
    scheduler: str | None
    progress: OnProgress | None
    cancel: threading.Event | None


class Pool(Protocol):
    size: int
    chunk_seconds: float  # long enough to hide the cost of handing a chunk over, short enough to cancel

    def submit(self, function: Callable[[Any, Any], Any], shared: Any, item: Any) -> Any: ...

    def collect(self, future: Any, timeout: float) -> Any:
        """The chunk's result. Raises TimeoutError while there is none."""


class Threads:
    chunk_seconds = 0.1

    def __init__(self, executor: ThreadPoolExecutor | None, size: int) -> None:
        self._executor = executor
        self.size = size

    def submit(self, function: Callable[[Any, Any], Any], shared: Any, item: Any) -> Future[Any]:
        if self._executor and self.size > 1:
            return self._executor.submit(function, shared, item)
        done: Future[Any] = Future()
        done.set_result(function(shared, item))
        return done

    def collect(self, future: Future[Any], timeout: float) -> Any:
        return future.result(timeout)


@dataclass(frozen=True)
class Run:
    """The workers, random streams and progress monitor of one analysis.

    `pool` routes states; `threads` does the bookkeeping, always on this machine.
    """

    monitor: Monitor
    rng_seed: int
    pool: Pool
    threads: Pool
    stream: tuple[int, ...] = ()

    def rng(self, *key: int) -> np.random.Generator:
        """The same generator seed and key always give the same stream, whichever thread asks."""
        return np.random.default_rng(np.random.SeedSequence(self.rng_seed, spawn_key=self.stream + key))

    def independent(self, key: int) -> "Run":
        return replace(self, stream=(*self.stream, key))

    def on_this_machine(self) -> "Run":
        return replace(self, pool=self.threads)

    def part(self, stage: str, start: float, end: float) -> "Run":
        return replace(self, monitor=self.monitor.part(stage, start, end))

    @contextmanager
    def meanwhile(self, work: Callable[["Run"], Result]) -> Iterator[Callable[[], Result]]:
        """Do other work, in silence, beside a step that keeps only one core busy. Yields what waits for its result."""
        if self.threads.size == 1:
            yield lambda: work(replace(self, monitor=replace(self.monitor, on_progress=None)))
            return
        monitor, cancel = self.monitor.silent_twin()
        thread = ThreadPoolExecutor(1, "fave-meanwhile")
        future = thread.submit(work, replace(self, monitor=monitor))
        try:
            yield lambda: self._first(self.threads, deque([(None, future)]))[1]
        finally:
            cancel.set()
            thread.shutdown(wait=False)

    def map(
        self, function: Callable[[Shared, Item], Result], shared: Shared, items: Iterable[Item], *, local: bool = False
    ) -> Iterator[tuple[Item, Result]]:
        """Each item with its result, in order, with only a few in hand at once. Raises Cancelled once stopped."""
        pool = self.threads if local else self.pool
        waiting = deque[tuple[Item, Any]]()
        ahead = 1 if pool.size == 1 and pool is self.threads else 3 * pool.size
        try:
            for item in items:
                self.monitor.check()
                waiting.append((item, pool.submit(function, shared, item)))
                if len(waiting) >= ahead:
                    yield self._first(pool, waiting)
            while waiting:
                yield self._first(pool, waiting)
        finally:
            for _, future in waiting:
                future.cancel()

    def _first(self, pool: Pool, waiting: deque[tuple[Item, Any]]) -> tuple[Item, Any]:
        while True:
            try:
                result = pool.collect(waiting[0][1], POLL_SECONDS)
                return waiting.popleft()[0], result
            except TimeoutError:
                self.monitor.check()


def single_threaded_run(rng_seed: int) -> Run:
    """A run on the calling thread alone, for a short estimate that is itself one chunk of a larger run."""
    inline = Threads(None, 1)
    return Run(Monitor(), rng_seed, inline, inline)


@contextmanager
def start_run(
    *,
    time_limit: float | None = None,
    rng_seed: int | None = DEFAULT_RNG_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Iterator[Run]:
    rng_seed = None if rng_seed is None else whole_number(rng_seed, "The generator seed")
    workers = None if workers is None else whole_number(workers, "The number of workers")
    require(rng_seed is None or rng_seed >= 0, f"The generator seed is {rng_seed}. Give a whole number, 0 or more.")
    require(workers is None or 1 <= workers <= MAX_WORKERS, f"There are {workers} workers. Give 1 to {MAX_WORKERS}.")
    monitor = Monitor(progress, cancel)
    size = workers or _usable_cores()
    with ExitStack() as stack:
        stack.enter_context(on_compilation(lambda: monitor.report(COMPILING)))
        executor = ThreadPoolExecutor(size, "fave")
        # A cancel does not wait for the chunks in hand: one of them may be building a table, or compiling.
        stack.callback(lambda: executor.shutdown(wait=not monitor.cancelled, cancel_futures=True))
        threads = Threads(executor, size)
        pool: Pool = threads
        if scheduler:
            from fave_core.runtime.cluster import connect  # Dask is an extra.

            pool = stack.enter_context(connect(scheduler, monitor, time_limit))
        yield Run(monitor.within(time_limit), secrets.randbelow(2**32) if rng_seed is None else rng_seed, pool, threads)


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
