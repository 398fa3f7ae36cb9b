"""Insets for a few far-off places, so that they do not shrink the rest of the network to a blot.

A European backbone with three sites in America is drawn as Europe, with a small map of America beside it.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from dashboard.charts.outlines import Box, Points

# Fewer places than this can be told apart at any scale.
MIN_PLACES = 12
# The main map keeps at least this share of the places.
MIN_MAIN_SHARE = 0.6
# The rest are far off if the gap to them is this many times the main map's size.
MIN_GAP = 1.0
# The main map is bounded by some of this many widest gaps.
GAPS_TRIED = 4
# An inset's least and greatest width, and its distance from the main map, as shares of the main map's longer side.
MIN_INSET_WIDTH, MAX_INSET_WIDTH = 0.22, 0.6
INSET_DISTANCE = 0.1
# Insets go above a main map that is this many times as wide as it is high, and otherwise beside it.
WIDE_ASPECT = 1.5
# An inset shows this many times the span of its places.
INSET_REACH = 1.45
# Enough to recognise the coast.
MIN_INSET_DEGREES = 24.0
# An inset's height over its width.
MIN_INSET_ASPECT, MAX_INSET_ASPECT = 0.7, 2.0


@dataclass(frozen=True)
class Inset:
    """The part `source` of the world, drawn in `frame`."""

    source: Box
    frame: Box

    @property
    def scale(self) -> float:
        return (self.frame.right - self.frame.left) / (self.source.right - self.source.left)

    def moved(self, points: Points) -> Points:
        return (points - self.source[:2]) * self.scale + self.frame[:2]

    def true_place(self, x: float, y: float) -> tuple[float, float]:
        return (
            self.source.left + (x - self.frame.left) / self.scale,
            self.source.bottom + (y - self.frame.bottom) / self.scale,
        )

    def covers(self, x: float, y: float) -> bool:
        return self.frame.left <= x <= self.frame.right and self.frame.bottom <= y <= self.frame.top


def with_insets(points: Points) -> tuple[Points, Points, tuple[Inset, ...]]:
    """Where to draw each point, its longitude counted the short way round from the main map, and the insets."""
    middle = np.sort(points[:, 0])[len(points) // 2]
    turned = np.column_stack([(points[:, 0] - middle + 180) % 360 - 180 + middle, points[:, 1]])
    is_main = _main_places(turned)
    if is_main is None:
        return points, points[:, 0], ()
    drawn = turned.copy()
    insets: list[Inset] = []
    main = turned[is_main]
    low, high = main.min(axis=0), main.max(axis=0)
    for side, is_far in ((-1, turned[:, 0] < low[0]), (1, turned[:, 0] > high[0])):
        if is_far.any():
            insets.append(_inset(turned[is_far], main, side))
            drawn[is_far] = insets[-1].moved(turned[is_far])
    return drawn, turned[:, 0], tuple(insets)


def _main_places(points: Points) -> np.ndarray | None:
    """The narrowest band of longitude that holds most places and has only wide gaps beside it, if there is one."""
    x = np.sort(points[:, 0])
    if len(x) < MIN_PLACES:
        return None
    gaps = np.concatenate([[np.inf], np.diff(x), [np.inf]])  # Gap i lies before place i.
    cuts = sorted(np.argsort(-gaps)[: GAPS_TRIED + 2].tolist())
    for first, end in sorted(itertools.combinations(cuts, 2), key=lambda cut: x[cut[1] - 1] - x[cut[0]]):
        inside = (x[first] <= points[:, 0]) & (points[:, 0] <= x[end - 1])
        size = np.ptp(points[inside], axis=0).max()
        if MIN_MAIN_SHARE <= inside.mean() < 1 and min(gaps[first], gaps[end]) > MIN_GAP * size > 0:
            return inside
    return None


def _inset(far: Points, main: Points, side: int) -> Inset:
    """`side` is -1 for places west of the main map, and 1 for those east of it."""
    centre = (far.min(axis=0) + far.max(axis=0)) / 2
    span = np.ptp(far, axis=0) * INSET_REACH
    span[0] = max(span[0], span[1] / MAX_INSET_ASPECT, MIN_INSET_DEGREES)
    span[1] = max(span[1], span[0] * MIN_INSET_ASPECT)

    low, high = main.min(axis=0), main.max(axis=0)
    width, height = high - low
    size = max(width, height)
    # Each of its places gets about as much room as one on the main map.
    share = np.clip(np.sqrt(len(far) / len(main)), MIN_INSET_WIDTH, MAX_INSET_WIDTH)
    half = span / span[0] * share * size / 2
    edge = high[0] if side > 0 else low[0]
    if width > WIDE_ASPECT * height:
        # A third of it overhangs the main map, so that two never meet.
        middle = [edge - side * half[0] / 3, high[1] + INSET_DISTANCE * size + half[1]]
    else:
        # Level with the middle of the main map, so that its links fan out and do not run along one another.
        middle = [edge + side * (INSET_DISTANCE * size + half[0]), (low[1] + high[1]) / 2]
    return Inset(_box(centre, span / 2), _box(np.array(middle), half))


def _box(centre: Points, half: Points) -> Box:
    return Box(*(centre - half).tolist(), *(centre + half).tolist())
