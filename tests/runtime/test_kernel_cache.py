"""Whatever state the cache is in, a kernel runs."""

import errno
import shutil
from pathlib import Path

import numba
import pytest

import fave_core
from fave_core.runtime import kernel_cache
from fave_core.runtime.compilation import kernel


def add(first, second):
    return first + second


@pytest.fixture
def cache_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert kernel(add)(1, 2) == 3
    return tmp_path


def came_from_the_cache():
    compiled = kernel(add)
    assert compiled(20, 22) == 42
    return bool(compiled.stats.cache_hits)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: b"not a pickle",
        lambda content: content[: len(content) // 2] + bytes(40) + content[len(content) // 2 + 40 :],
    ],
    ids=["empty", "cut off", "text", "zeroed in the middle"],
)
def test_a_damaged_cache_is_compiled_again_and_then_serves(cache_folder, suffix, damage):
    [file] = cache_folder.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [came_from_the_cache(), came_from_the_cache()] == [False, True]


def test_code_for_other_arguments_is_never_loaded(cache_folder):
    assert kernel(add)(0.5, 0.25) == 0.75
    for_integers, for_floats = sorted(cache_folder.rglob("*.nbc"))
    for_integers.write_bytes(for_floats.read_bytes())
    assert not came_from_the_cache()


def test_a_cache_that_cannot_be_written_is_done_without(cache_folder, monkeypatch):
    def full_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile._open_for_write", full_disk)
    assert kernel(add)(0.5, 0.25) == 0.75


@pytest.mark.parametrize(
    ("edited", "is_noticed"),
    [("routing/kernels/trees.py", True), ("runtime/heap.py", True), ("model/rules.py", True), ("cli/app.py", False)],
)
def test_a_kernel_is_known_by_all_that_it_is_made_from_and_not_by_its_place(tmp_path, monkeypatch, edited, is_noticed):
    package, module = Path(fave_core.__file__).parent, "routing/kernels/least_metric.py"
    original = kernel_cache.source_digest(package / module)
    copy = shutil.copytree(package, tmp_path / "fave_core", ignore=shutil.ignore_patterns("__pycache__", "formats"))
    with (copy / edited).open("a") as file:
        file.write("TOLERANCE = 1\n")
    monkeypatch.setattr(kernel_cache, "_PACKAGE_PARENT", tmp_path)
    assert (kernel_cache.source_digest(copy / module) != original) == is_noticed
