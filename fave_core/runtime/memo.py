"""Results kept for reuse within a memory budget."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar
from weakref import WeakSet

Value = TypeVar("Value")
_EVERY_MEMO: "WeakSet[Memo[Any]]" = WeakSet()


class Memo(Generic[Value]):
    """When the values' sizes add up to more than the budget, the least recently used go. Threads may share it."""

    def __init__(self, max_bytes: int, size_of: Callable[[Value], int]) -> None:
        self._max_bytes, self._size_of = max_bytes, size_of
        self._values: dict[Hashable, Value] = {}
        self._lock = threading.Lock()
        _EVERY_MEMO.add(self)

    def get(self, key: Hashable) -> Value | None:
        with self._lock:
            if key in self._values:
                self._values[key] = self._values.pop(key)
            return self._values.get(key)

    def put(self, key: Hashable, value: Value) -> Value:
        with self._lock:
            self._values.pop(key, None)
            self._values[key] = value
            total = sum(map(self._size_of, self._values.values()))  # Afresh, since a value may have grown.
            while total > self._max_bytes:
                total -= self._size_of(self._values.pop(next(iter(self._values))))
        return value

    def clear(self) -> None:
        with self._lock:
            self._values.clear()


def forget_everything() -> None:
    """For benchmarks and tests, which must start cold."""
    for memo in list(_EVERY_MEMO):
        memo.clear()
