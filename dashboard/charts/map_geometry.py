"""A network laid out for a drawing of a given size: nodes apart, parallel links fanned out, labels clear."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.charts.outlines import Points
from dashboard.charts.placement import place, spread
from fave_core import Link, Node

NARROW_PIXELS = 420
MAX_LABELS = 80
MAX_LABEL_LETTERS = 22
# Plotly's name for each side of a node, best first.
SIDES = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
    "top right": (1, 1),
    "top left": (-1, 1),
    "bottom right": (1, -1),
    "bottom left": (-1, -1),
}


@dataclass(frozen=True)
class Geometry:
    """Places in the plane, of which `pixel` is one pixel's length. Link i bows from starts[i] to ends[i]."""

    points: Points
    given: tuple[bool, ...]
    geographic: bool
    starts: Points
    ends: Points
    bows: Points
    low: Points
    high: Points
    pixel: float
    room: float
    size: tuple[int, int]

    @property
    def font_size(self) -> int:
        return 10 if self.size[0] < NARROW_PIXELS else 12

    def along(self, share: float) -> Points:
        """The point of each link at this share of the way from its source."""
        return self.starts + (self.ends - self.starts) * share + self.bows * 4 * share * (1 - share)


def lay_out(nodes: Sequence[Node], links: Sequence[Link], width: int, height: int) -> Geometry:
    placement = place(nodes, links)
    points = placement.points if len(nodes) else np.zeros((1, 2))
    low, high = points.min(axis=0), points.max(axis=0)
    # Pixels of elbow room that each node would have if they were evenly spread.
    room = math.sqrt(width * height / max(len(nodes), 1))
    margin = np.array([min(50, width * 0.11), min(34, height * 0.12)])
    pixel = float(((high - low) / ([width, height] - 2 * margin)).max()) or 20 / width
    points = spread(placement.points, min(40.0, max(3.0, room * 0.2)) * pixel)
    if len(nodes):
        low, high = points.min(axis=0), points.max(axis=0)
        pixel = max(pixel, float(((high - low) / ([width, height] - 2 * margin)).max()))

    index = {node.name: position for position, node in enumerate(nodes)}
    starts = points[[index[link.source] for link in links]]
    ends = points[[index[link.target] for link in links]]
    chord = ends - starts
    rightwards = chord[:, ::-1] * [1, -1] / np.maximum(np.hypot(*chord.T), pixel * 1e-6)[:, None]
    bows = rightwards * np.array(lanes(links)).reshape(-1, 1) * min(13.0, max(4.0, room * 0.09)) * pixel
    low, high = low - margin * pixel, high + margin * pixel
    given, geographic = placement.given, placement.geographic
    return Geometry(points, given, geographic, starts, ends, bows, low, high, pixel, room, (width, height))


def lanes(links: Sequence[Link]) -> list[float]:
    """How many lanes each link lies to the right of the straight line, so that no two between the same nodes meet."""
    bundles = defaultdict(list)
    for position, link in enumerate(links):
        bundles[frozenset((link.source, link.target))].append(position)
    result = [0.0] * len(links)
    for members in bundles.values():
        members.sort(key=lambda position: links[position].source < links[position].target)
        squeeze = min(1.0, (6 / len(members)) ** 0.5)
        for rank, position in enumerate(members):
            forwards = links[position].source < links[position].target
            result[position] = (rank - (len(members) - 1) / 2) * squeeze * (1 if forwards else -1)
    return result


def shortened(name: str) -> str:
    return name if len(name) <= MAX_LABEL_LETTERS else name[: MAX_LABEL_LETTERS - 1] + "…"


def label_sides(geometry: Geometry, names: Sequence[str], order: Sequence[int], radii: Points) -> dict[int, str]:
    """A side for each label that fits, tried in `order`. Labels cover no node or label, and as few links as may be."""
    centres = geometry.points / geometry.pixel
    middle, reach = (geometry.low + geometry.high) / 2 / geometry.pixel, np.array(geometry.size) / 2
    wires = np.concatenate([geometry.along(share) for share in np.linspace(0.04, 0.96, 16)]) / geometry.pixel
    taken_centres, taken_halves = centres, np.column_stack([radii, radii])
    directions = np.array(list(SIDES.values()))
    sides: dict[int, str] = {}
    for node in order[: 2 * MAX_LABELS]:
        half = geometry.font_size * np.array([_ems(shortened(names[node])) / 2, 0.6])
        spots = centres[node] + directions * (half + radii[node] + 1.5)
        clear = ~(np.abs(spots[:, None] - taken_centres) < half + taken_halves).all(axis=2).any(axis=1)
        clear &= (np.abs(spots - middle) + half <= reach).all(axis=1)
        if clear.any() and len(sides) < MAX_LABELS:
            near = wires[(np.abs(wires - centres[node]) < 2 * half + 20).all(axis=1)]
            crossings = (np.abs(spots[:, None] - near) < half + 3).all(axis=2).sum(axis=1)
            best = int(np.where(clear, crossings, np.inf).argmin())
            sides[node] = list(SIDES)[best]
            taken_centres, taken_halves = np.vstack([taken_centres, spots[best]]), np.vstack([taken_halves, half + 2])
    return sides


def _ems(text: str) -> float:
    return sum(1.0 if ord(letter) > 0x2E7F else 0.66 if letter.isupper() else 0.54 for letter in text)
