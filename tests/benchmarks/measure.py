"""Timing, and printing the figures as Markdown tables."""

import statistics
import time

from fave_core.runtime.cache import CACHE


def seconds(work, repeats=3):
    """The median time of `work`, and its last result."""
    times = []
    for _ in range(repeats):
        CACHE.clear()
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return statistics.median(times), result


def table(title, headings, rows):
    print(f"\n{title}\n\n| {' | '.join(headings)} |\n|{' --- |' * len(headings)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(cell, row))} |", flush=True)


def cell(value):
    if not isinstance(value, int | float):
        return str(value)
    return f"{value:.2g}" if value >= 1e8 else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
