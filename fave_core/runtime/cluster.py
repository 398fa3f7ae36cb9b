"""Chunks on a Dask cluster.

Any call to Dask that waits for the scheduler can wait for ever if the scheduler freezes. So all such calls are made on
daemon threads, and the analysis itself stays free to notice a cancel or its time limit.
"""

import hashlib
import pickle
import threading
import time
import warnings
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import fave_core
from fave_core.errors import InputError
from fave_core.runtime.progress import Monitor

CONNECT_SECONDS = 8
# Long enough for a worker that has died to be started again.
NO_WORKER_SECONDS = 30
CLOSE_SECONDS = 1


@cache
def source_digest() -> str:
    """Tells two copies of FAVE apart even where their version numbers are the same."""
    sources = sorted(Path(fave_core.__file__).parent.rglob("*.py"), key=Path.as_posix)
    return hashlib.sha256(b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in sources)).hexdigest()


class _SharedData:
    """Travels between workers as bytes, and is unpacked once on each."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._lock = threading.Lock()
        self._value = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _SharedData, (self._content,)

    def value(self) -> Any:
        with self._lock:
            if self._value is None:
                self._value = pickle.loads(self._content)
            return self._value


def _do_chunk(client_digest: str, function: Callable[[Any, Any], Any], shared_data: _SharedData, item: Any) -> Any:
    # Checked for every chunk, because a worker can join at any time.
    if client_digest != source_digest():
        raise InputError("a worker has another FAVE than this one, and could give other answers")
    return function(shared_data.value(), item)


def _in_background(function: Callable[[], Any]) -> Future[Any]:
    outcome: Future[Any] = Future()

    def call() -> None:
        try:
            outcome.set_result(function())
        except BaseException as error:  # Dask's CancelledError is not an Exception.
            outcome.set_exception(error)

    threading.Thread(target=call, daemon=True).start()
    return outcome


class _Chunk:
    """A task on the cluster, and the download of its result once that has begun."""

    def __init__(self, task: Any) -> None:
        self.task = task
        self.download: Future[Any] | None = None

    def cancel(self) -> None:
        self.task.release()  # Unlike the task's own `cancel`, this does not wait for the scheduler.


class Cluster:
    chunk_seconds = 0.4

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self.size = max(1, sum(client.nthreads().values()))
        self._shared_data: weakref.WeakKeyDictionary[Any, Any] = weakref.WeakKeyDictionary()
        self._last_alive = time.monotonic()
        self._probe: Future[Any] | None = None

    def submit(self, function: Callable[[Any, Any], Any], shared: Any, item: Any) -> _Chunk:
        try:
            if shared not in self._shared_data:
                # A task, unlike scattered data, is made again by the scheduler if the workers that hold it die.
                with warnings.catch_warnings(action="ignore"):  # Dask advises against large tasks.
                    self._shared_data[shared] = self._client.submit(_SharedData, pickle.dumps(shared), pure=False)
            shared_data = self._shared_data[shared]
            return _Chunk(self._client.submit(_do_chunk, source_digest(), function, shared_data, item, pure=False))
        except Exception as error:  # The scheduler has gone away since the last chunk.
            raise self._failure(error) from error

    def collect(self, chunk: _Chunk, timeout: float) -> Any:
        if chunk.download is None:
            chunk.download = _in_background(chunk.task.result)
        if not wait([chunk.download], timeout).done:
            self._check_alive()
            raise TimeoutError
        self._last_alive = time.monotonic()
        if error := chunk.download.exception():
            raise self._failure(error) from error
        return chunk.download.result()

    def close(self) -> None:
        wait([_in_background(self._client.close)], CLOSE_SECONDS)

    def _failure(self, error: BaseException) -> InputError:
        reason = str(error) if isinstance(error, InputError) else repr(error)
        return InputError(
            f"The Dask cluster at {self._address} could not do the work: {reason}. Check that it is still running, "
            "and that its scheduler and workers have this version of FAVE."
        )

    def _check_alive(self) -> None:
        if self._probe is None:
            self._probe = _in_background(self._client.nthreads)
        elif self._probe.done():
            if not self._probe.exception() and self._probe.result():
                self._last_alive = time.monotonic()
            self._probe = None
        if time.monotonic() - self._last_alive > NO_WORKER_SECONDS:
            raise InputError(
                f"The Dask scheduler at {self._address} has not answered, or has had no workers, for "
                f"{NO_WORKER_SECONDS} s. Check it, and start a worker with `dask worker {self._address}`."
            )


@contextmanager
def connect(address: str, monitor: Monitor, time_limit: float | None = None) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. In the checkout, run: pip install ".[cluster]"') from None
    monitor.report(f"Connecting to {address}")
    # Even under a very short time limit, a healthy scheduler gets the time to answer.
    patience = min(CONNECT_SECONDS, max(2.0, time_limit or CONNECT_SECONDS))
    opening = _in_background(lambda: Cluster(Client(address, timeout=patience, set_as_default=False), address))
    try:
        give_up = time.monotonic() + patience + 1
        while not wait([opening], 0.02).done and time.monotonic() < give_up:
            monitor.check()
        if not opening.done() or opening.exception():
            raise InputError(
                f"No Dask scheduler answers at {address!r}. Start one with `dask scheduler` and give the address "
                "that it prints, or leave the scheduler out to use this machine."
            )
        yield opening.result()
    finally:
        opening.add_done_callback(lambda opened: opened.exception() or opened.result().close())
