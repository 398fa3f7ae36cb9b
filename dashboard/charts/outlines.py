"""The map projection, and the land and borders drawn behind a network.

They come from the bundled outlines, so maps need nothing from the internet, even in a saved report.
"""

import json
import math
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
WORLD_FILE = Path(__file__).parent / "world" / "world_50m.json"
# Antarctica does not close on a cylinder, so land that lies wholly south of this is left out.
SOUTHERN_LIMIT = -65
# Islands and lakes that span fewer steps of the grid would be specks.
MIN_SHAPE_STEPS = 4


class Box(NamedTuple):
    """A rectangle of the plane, with y upwards."""

    left: float
    bottom: float
    right: float
    top: float


def project(longitude: Points, latitude: Points) -> Points:
    """Miller's cylindrical projection, in degrees at the equator, with y upwards."""
    return np.column_stack([longitude, np.degrees(1.25 * np.arcsinh(np.tan(0.8 * np.radians(latitude))))])


def unproject(x: float, y: float) -> tuple[float, float]:
    """The latitude and longitude of a point of the plane."""
    latitude = math.degrees(1.25 * math.atan(math.sinh(0.8 * math.radians(min(200.0, max(-200.0, y))))))
    return min(90.0, max(-90.0, latitude)), (x + 180) % 360 - 180


@lru_cache(maxsize=32)
def outline_paths(box: Box, step: float) -> dict[str, str]:
    """The "land" and "borders" within the box, as SVG paths on a grid of this step, with y downwards."""
    return {layer: "".join(_path(line, box, step) for line in _lines_in(layer, box, step)) for layer in _layers()}


def _lines_in(layer: str, box: Box, step: float) -> list[Points]:
    """The world repeats to either side."""
    lines, lows, highs = _layers()[layer]
    is_visible = (highs - lows).max(axis=1) >= (MIN_SHAPE_STEPS * step if layer == "land" else 0)
    found = []
    for shift in np.array([[-360, 0], [0, 0], [360, 0]]):
        reaches_in = (highs + shift >= box[:2]).all(axis=1) & (lows + shift <= box[2:]).all(axis=1)
        found += [lines[index] + shift for index in np.flatnonzero(reaches_in & is_visible)]
    return found


def _path(line: Points, box: Box, step: float) -> str:
    """What lies outside the box is pressed onto its edge, which keeps a coast closed and drops most of its points."""
    grid = np.rint(np.clip(line, box[:2], box[2:]) * [1, -1] / step).astype(np.int64)
    moves = np.diff(grid, axis=0)
    moves = moves[moves.any(axis=1)]
    if not len(moves):
        return ""
    straight_on = (moves[1:] == 0) & (moves[:-1] == 0)
    moves = np.add.reduceat(moves, np.flatnonzero(np.append(True, ~straight_on.any(axis=1))))
    return f"M{grid[0, 0]} {grid[0, 1]}l" + " ".join(map(str, moves.ravel().tolist())).replace(" -", "-")


@cache
def _layers() -> dict[str, tuple[list[Points], Points, Points]]:
    """Each layer's lines, with the lowest and highest corner of each."""
    topology = json.loads(WORLD_FILE.read_bytes())
    scale = topology["transform"]["scale"]
    translate = topology["transform"]["translate"]

    def rings(name: str) -> list[list[int]]:
        shapes = [shape for shape in topology["objects"][name]["geometries"] if "arcs" in shape]
        polygons = [p for s in shapes for p in (s["arcs"] if s["type"] == "MultiPolygon" else [s["arcs"]])]
        return [ring for polygon in polygons for ring in polygon]

    def line(indices: list[int]) -> Points:
        # In TopoJSON, an arc is a list of moves, and ~i is arc i backwards.
        arcs = [np.cumsum(topology["arcs"][max(i, ~i)], axis=0)[:: 1 if i >= 0 else -1] for i in indices]
        points = np.concatenate(arcs) * scale + translate
        return project(np.unwrap(points[:, 0], period=360), points[:, 1])

    def with_corners(lines: list[Points]) -> Any:
        return lines, np.array([each.min(axis=0) for each in lines]), np.array([each.max(axis=0) for each in lines])

    # An arc that two countries share is a border: one of them runs along it backwards.
    used = {index for ring in rings("countries") for index in ring}
    shores = [line(ring) for ring in rings("land") + rings("lakes")]
    return {
        "land": with_corners([ring for ring in shores if ring[:, 1].max() > SOUTHERN_LIMIT]),
        "borders": with_corners([line([index]) for index in sorted(used) if index >= 0 and ~index in used]),
    }
