"""Numba's disk cache, made safe: whatever is wrong with it, the kernel is simply compiled again.

Numba knows a kernel by the place and date of its own file. Here it is known by the text of that file and of every
module of ours that it imports. So a change in a function that it calls is noticed, and a new installation or a second
checkout of the same code compiles nothing.

These are private classes of numba's, which is why `pyproject.toml` bounds its version.
"""

import hashlib
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile, _CacheLocator
from platformdirs import user_cache_path

_PACKAGE_PARENT = Path(__file__).parents[2]
_OUR_IMPORT = re.compile(rb"^from (fave_core[\w.]*) import", re.MULTILINE)


@cache
def _read(file: Path) -> tuple[bytes, list[Path]]:
    """A module's text, and the files of our modules that it imports from."""
    text = file.read_bytes()
    modules = (_PACKAGE_PARENT.joinpath(*name.decode().split(".")) for name in _OUR_IMPORT.findall(text))
    return text, [module / "__init__.py" if module.is_dir() else module.with_suffix(".py") for module in modules]


def source_digest(file: Path) -> str:
    files = [file]
    digest = hashlib.sha256(numba.__version__.encode())
    for each in files:  # It grows on the way.
        text, imported = _read(each)
        digest.update(text)
        files += [new for new in dict.fromkeys(imported) if new not in files]
    return digest.hexdigest()[:16]


class _ByContent(_CacheLocator):
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file = file
        self._line = function.__code__.co_firstlineno
        self._digest = source_digest(Path(file))
        self._root = Path(numba.config.CACHE_DIR or user_cache_path("fave", appauthor=False))

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_ByContent":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(self._root / f"kernels-{self._digest}")

    def get_source_stamp(self) -> str:
        return self._digest

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Storage(CompileResultCacheImpl):
    _locator_classes = (_ByContent,)


class _CheckedFiles(IndexDataCacheFile):
    """Machine code is stored with a checksum and its key. Damaged code could crash, and two processes that compile at
    once can leave an index that points to each other's."""

    def save(self, key: Any, data: Any) -> None:
        content = self._dump((key, data))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # Unpickling a damaged file can raise almost anything.
            checksum, content = super().load(key)
            if checksum == hashlib.sha256(content).digest():
                stored_key, data = pickle.loads(content)
                return data if stored_key == key else None
        return None

    def _load_index(self) -> dict[Any, str]:
        try:
            return dict(super()._load_index())
        except Exception:
            return {}


class KernelCache(FunctionCache):
    _impl_class = _Storage

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(
            self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # A full disk or a read-only folder only makes the next start slower.
            super().save_overload(signature, compiled)
