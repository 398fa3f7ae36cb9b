"""Work that runs in the background, on threads that never touch Streamlit.

What is being looked at gets the cores first. A job that no page shows yields while any visitor's page is being drawn,
or shows a job that is running. It goes on where it paused, so its result is the same.
"""

import logging
import math
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Generic, Protocol, TypeVar, cast

from fave_core import InputError, Scenario
from fave_core.errors import Cancelled
from fave_core.runtime.progress import Progress, YieldingCancel

# Enough for a few steps of undo to find their results. A large network's result is several megabytes.
MAX_JOBS_PER_SLOT = 4
# Over all visitors, which bounds the server's memory.
MAX_FINISHED_JOBS = 48
# A progress bar asks several times a second. After this long without, its browser tab is taken to be closed.
WATCHED_SECONDS = 5.0
# So long is a cancelled job given to hand in its best result. After that, its last partial one stands.
CANCEL_SECONDS = 0.4

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)
_log = logging.getLogger(__name__)


class Work(Protocol[T_co]):
    """Such as `functools.partial(estimate, scenario, precision=0.01)`."""

    def __call__(self, *, progress: Callable[[Progress], None], cancel: threading.Event) -> T_co: ...


class Job(Generic[T]):
    """One run of some work on `scenario` with `options`. `epoch` is the workspace's, when it started."""

    def __init__(self, scenario: Scenario, options: Hashable, epoch: str) -> None:
        self.scenario = scenario
        self.options = options
        self.epoch = epoch
        self.progress = Progress("Starting", None, None)
        self.partial: object | None = None
        self.value: T | None = None
        self.has_value = False
        self.is_unfinished = False  # `value` is the last partial result of a cancelled job.
        self.error: str | None = None
        self.cancel = YieldingCancel(lambda: not self.is_watched and self.others_are_waiting())
        self.cancelled = False
        self.others_are_waiting: Callable[[], bool] = lambda: False
        self.shown_at = -math.inf
        self._started = time.monotonic()
        self._ended: float | None = None
        self._done = threading.Event()
        self._ending = threading.Lock()

    @property
    def running(self) -> bool:
        return not self._done.is_set()

    @property
    def is_watched(self) -> bool:
        return self.running and time.monotonic() - self.shown_at < WATCHED_SECONDS

    def mark_shown(self) -> None:
        self.shown_at = time.monotonic()

    @property
    def seconds(self) -> float:
        return (self._ended or time.monotonic()) - self._started

    def wait(self, seconds: float | None = None) -> bool:
        return self._done.wait(seconds)

    def is_for(self, scenario: Scenario, options: Hashable) -> bool:
        return self.options == options and self.scenario.availability_fingerprint == scenario.availability_fingerprint

    def run(self, work: Work[T]) -> None:
        try:
            self._end(work(progress=self._report, cancel=self.cancel), has_value=True)
        except Cancelled:
            self._end_early()
        except InputError as error:
            self._end(error=str(error))
        except MemoryError:
            self._end(error="The computer ran out of memory. Ask for less precision, or for fewer flows.")
        except Exception as error:
            _log.exception("A background job failed")
            self._end(error=f"The analysis failed ({type(error).__name__}: {error}). Your scenario is unchanged.")

    def stop(self) -> None:
        """Cancel it, and return once it has ended. Work that cannot be interrupted, like compiling, is left behind."""
        self.cancel.set()
        if not self.wait(CANCEL_SECONDS):
            self._end_early()

    def _end_early(self) -> None:
        self.cancel.set()
        so_far = self.partial
        self._end(cast(T, so_far), has_value=so_far is not None, is_unfinished=True)

    def _end(
        self, value: T | None = None, *, has_value: bool = False, is_unfinished: bool = False, error: str | None = None
    ) -> None:
        with self._ending:
            if not self.running:
                return
            self.value = value
            self.has_value = has_value
            self.is_unfinished = is_unfinished
            self.error = error
            self.cancelled = self.cancel.is_set()
            self.partial = None
            self._ended = time.monotonic()
            self.progress = Progress(self.progress.stage, self.progress.fraction, None)
            self._done.set()

    def _report(self, progress: Progress) -> None:
        if self.running:
            self.progress = progress
            self.partial = self.partial if progress.partial is None else progress.partial


class JobRegistry:
    """Every visitor's jobs. An owner has named slots, and each slot runs one job at a time.

    A few finished jobs stay in each slot, so that undoing an edit brings its result back at once.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._owner_and_slot: dict[Job, tuple[str, str]] = {}  # Least recently used first.
        self._pages_being_drawn = 0

    def __len__(self) -> int:
        return len(self._owner_and_slot)

    def start(self, owner: str, slot: str, job: Job[T], work: Work[T]) -> Job[T]:
        """Run `job`, and cancel the one that it supersedes."""
        job.others_are_waiting = self._someone_is_waiting
        job.mark_shown()
        with self._lock:
            self._drop_running(owner, slot)
            self._owner_and_slot[job] = (owner, slot)
            surplus = self._jobs_of(owner, slot)[:-MAX_JOBS_PER_SLOT]
            surplus += [old for old in self._owner_and_slot if not old.running][:-MAX_FINISHED_JOBS]
            for old in surplus:
                self._owner_and_slot.pop(old, None)
        # A thread each, so that nobody queues behind another visitor's long job.
        threading.Thread(target=job.run, args=(work,), name=f"fave-job-{slot}", daemon=True).start()
        return job

    @contextmanager
    def drawing_page(self, owner: str) -> Iterator[None]:
        """Around a page's run. Of the owner's jobs, only those that it marks as shown are watched from then on."""
        with self._lock:
            self._pages_being_drawn += 1
            for job in self._jobs_of(owner, None):
                job.shown_at = -math.inf
        try:
            yield
        finally:
            with self._lock:
                self._pages_being_drawn -= 1

    def _someone_is_waiting(self) -> bool:
        with self._lock:
            return self._pages_being_drawn > 0 or any(job.is_watched for job in self._owner_and_slot)

    def jobs(self, owner: str, slot: str) -> list[Job]:
        """The slot's jobs, newest first."""
        with self._lock:
            return self._jobs_of(owner, slot)[::-1]

    def watched_count(self, owner: str) -> int:
        with self._lock:
            return sum(job.is_watched for job in self._jobs_of(owner, None))

    def mark_used(self, job: Job) -> None:
        """Make `job` the newest of its slot, and keep it the longest."""
        with self._lock:
            if job in self._owner_and_slot:
                self._owner_and_slot[job] = self._owner_and_slot.pop(job)

    def abandon(self, owner: str, slot: str | None = None) -> None:
        """Cancel and forget what the owner has running, in one slot or in all."""
        with self._lock:
            self._drop_running(owner, slot)

    def _jobs_of(self, owner: str, slot: str | None) -> list[Job]:
        return [job for job, place in self._owner_and_slot.items() if place[0] == owner and slot in (None, place[1])]

    def _drop_running(self, owner: str, slot: str | None) -> None:
        for job in self._jobs_of(owner, slot):
            if job.running:
                job.cancel.set()
                del self._owner_and_slot[job]
