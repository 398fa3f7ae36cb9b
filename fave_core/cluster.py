"""Chunks on a Dask cluster."""

import pickle
import threading
import time
import warnings
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

from fave_core.errors import InputError
from fave_core.progress import Monitor

PATIENCE_SECONDS = 8
NO_WORKER_SECONDS = 30


class _Parcel:
    """Travels between workers as bytes, and is unpacked once on each."""

    def __init__(self, content: bytes) -> None:
        self._content, self._lock, self._value = content, threading.Lock(), None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Parcel, (self._content,)

    def value(self) -> Any:
        with self._lock:
            if self._value is None:
                self._value = pickle.loads(self._content)
            return self._value


def _do_chunk(function: Callable[[Any, Any], Any], parcel: _Parcel, item: Any) -> Any:
    return function(parcel.value(), item)


class Cluster:
    chunk_seconds = 0.4

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self.size = max(1, sum(client.nthreads().values()))
        self._parcels: weakref.WeakKeyDictionary[Any, Any] = weakref.WeakKeyDictionary()
        self._last_alive = time.monotonic()

    def submit(self, function: Callable[[Any, Any], Any], shared: Any, item: Any) -> Any:
        if shared not in self._parcels:
            # A task, unlike scattered data, is made again by the scheduler if the workers that hold it die.
            with warnings.catch_warnings(action="ignore"):  # Dask advises against large tasks.
                self._parcels[shared] = self._client.submit(_Parcel, pickle.dumps(shared), pure=False)
        return self._client.submit(_do_chunk, function, self._parcels[shared], item, pure=False)

    def collect(self, future: Any, timeout: float) -> Any:
        deadline = time.monotonic() + timeout
        while not future.done():
            if time.monotonic() > deadline:
                self._check_alive()
                raise TimeoutError
            time.sleep(0.002)
        self._last_alive = time.monotonic()
        try:
            return future.result()
        except Exception as error:
            raise InputError(
                f"The Dask cluster at {self._address} could not do the work: {error!r}. Check that it is still "
                "running, and that its workers have this version of FAVE."
            ) from error

    def _check_alive(self) -> None:
        if self._client.status == "running" and self._client.nthreads():
            self._last_alive = time.monotonic()
        elif time.monotonic() - self._last_alive > NO_WORKER_SECONDS:
            raise InputError(
                f"The Dask scheduler at {self._address} has had no workers for {NO_WORKER_SECONDS} s. "
                f"Start one with `dask worker {self._address}`."
            )


@contextmanager
def connect(address: str, monitor: Monitor) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. In the checkout, run: pip install ".[cluster]"') from None
    monitor.report(f"Connecting to {address}")
    opening: Future[Any] = Future()

    def open_client() -> None:
        try:
            opening.set_result(Client(address, timeout=PATIENCE_SECONDS, set_as_default=False))
        except Exception as error:
            opening.set_exception(error)

    # On a thread of its own, so that a cancel need not wait for an address that never answers.
    threading.Thread(target=open_client, daemon=True).start()
    try:
        give_up = time.monotonic() + PATIENCE_SECONDS + 1
        while not opening.done() and time.monotonic() < give_up:
            monitor.check()
            time.sleep(0.02)
        if not opening.done() or opening.exception():
            raise InputError(
                f"No Dask scheduler answers at {address!r}. Start one with `dask scheduler` and give the address "
                "that it prints, or leave the scheduler out to use this machine."
            )
        yield Cluster(opening.result(), address)
    finally:
        opening.add_done_callback(lambda opened: opened.exception() or opened.result().close())
