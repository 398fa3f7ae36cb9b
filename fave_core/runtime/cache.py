"""The one cache of work that analyses share: detours, routed states, default estimates and scratch arrays.

It lies here because routing, the lowest layer that uses it, must share its budget with the layers above.
Invariant: no answer depends on what is in it, only the time taken.
"""

import threading
import weakref
from collections.abc import Hashable
from typing import Any, TypeVar

MAX_BYTES = 800_000_000
# For its key and its Python objects.
BYTES_PER_ENTRY = 1000
Value = TypeVar("Value")


class Cache:
    """When the sizes add up to more than the budget, the least recently used values go. Threads may share it.

    One value of over half the budget is kept beside it, until the next. That is the table of a very large network.
    """

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._used_bytes = 0
        self._entries: dict[Hashable, tuple[Any, int]] = {}
        self._oversized: Hashable = None
        self._lock = threading.RLock()  # The garbage collector may call `discard` while it is held.

    def get(self, key: Hashable) -> Any:
        """The value, or None."""
        with self._lock:
            if key not in self._entries:
                return None
            self._entries[key] = self._entries.pop(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: Value, size: int) -> Value:
        with self._lock:
            self.discard(key)
            if 2 * size > self._max_bytes:
                self.discard(self._oversized)
                self._oversized = key
                size = 0
            self._entries[key] = value, size + BYTES_PER_ENTRY
            self._used_bytes += size + BYTES_PER_ENTRY
            while self._used_bytes > self._max_bytes:
                self.discard(next(iter(self._entries)))
        return value

    def key_for(self, owner: object) -> Hashable:
        """A new key, whose value is discarded once the owner is garbage."""
        key = object()
        weakref.finalize(owner, self.discard, key)
        return key

    def clear(self) -> None:
        """For benchmarks and tests, which must start cold."""
        with self._lock:
            self._entries.clear()
            self._used_bytes = 0

    def discard(self, key: Hashable) -> None:
        with self._lock:
            self._used_bytes -= self._entries.pop(key, (None, 0))[1]


CACHE = Cache(MAX_BYTES)
