"""Results go to standard output; progress and notices go to standard error."""

import ctypes
import json
import os
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from fave_core.runtime.compilation_watch import COMPILING
from fave_core.runtime.progress import OnProgress, Progress
from fave_core.runtime.workers import RunOptions


def notify(text: str) -> None:
    print(text, file=sys.stderr)


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, allow_nan=False))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Plain columns: nothing is wrapped or cut, and half a million rows print in a moment."""
    cells = [list(headings), *([_printable(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    print("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells))


def say(*sentences: str) -> None:
    print(_printable(" ".join(filter(None, sentences))))


def _printable(cell: object) -> str:
    text = "-" if cell is None else str(cell)
    return text if text.isprintable() else repr(text)[1:-1]


@contextmanager
def running(rng_seed: int, workers: int | None, scheduler: str | None) -> Iterator[RunOptions]:
    """The options for a long analysis, with a progress bar. Ctrl-C cancels it; a second one ends the program."""
    cancel = threading.Event()
    previous = signal.getsignal(signal.SIGINT)

    def interrupt(*_: object) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    signal.signal(signal.SIGINT, interrupt)
    try:
        with _library_output_to_stderr(), progress_display() as progress:
            yield RunOptions(rng_seed=rng_seed, workers=workers, scheduler=scheduler, progress=progress, cancel=cancel)
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def _library_output_to_stderr() -> Iterator[None]:
    """Compiled libraries such as HiGHS print past `sys.stdout`, even when told to be silent, and would spoil JSON."""
    stdout = 1
    stderr = 2
    sys.stdout.flush()
    original = os.dup(stdout)
    os.dup2(stderr, stdout)
    try:
        yield
    finally:
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)  # C has a buffer of its own.
        os.dup2(original, stdout)
        os.close(original)


@contextmanager
def progress_display() -> Iterator[OnProgress]:
    if not sys.stderr.isatty():
        told = threading.Event()

        def tell_of_compiling(step: Progress) -> None:
            if step.stage == COMPILING and not told.is_set():
                told.set()
                notify(f"{COMPILING}...")

        yield tell_of_compiling
        return

    from rich import console, progress  # Only a terminal needs it.

    text = progress.TextColumn("{task.description}", markup=False)
    columns = (progress.SpinnerColumn(), text, progress.BarColumn(), progress.TimeElapsedColumn())
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=1.0)
        yield lambda step: bar.update(task, description=step.stage, completed=min(0.999, step.fraction or 0.0))
