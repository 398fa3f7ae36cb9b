"""The map projection, and the land and borders drawn behind a network.

Maps are drawn on plain axes from the bundled outlines, so they need nothing from the internet, even in a saved report.
"""

import json
import math
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
LAYERS = ("land", "borders")
OUTSIDE_STEP = 8
WORLD_FILE = Path(__file__).parent / "world" / "world_110m.json"


def project(longitude: Points, latitude: Points) -> Points:
    """Miller's cylindrical projection, in degrees at the equator, with y upwards."""
    return np.column_stack([longitude, np.degrees(1.25 * np.arcsinh(np.tan(0.8 * np.radians(latitude))))])


def unproject(x: float, y: float) -> tuple[float, float]:
    """The latitude and longitude of a point of the plane."""
    latitude = math.degrees(1.25 * math.atan(math.sinh(0.8 * math.radians(min(200.0, max(-200.0, y))))))
    return min(90.0, max(-90.0, latitude)), (x + 180) % 360 - 180


def outlines(layer: str, low: Points, high: Points) -> list[Points]:
    """The layer's lines that reach into the box from `low` to `high`. The world repeats to either side."""
    shifted = (line + np.array([turn, 0]) for line in _layers()[layer] for turn in (-360, 0, 360))
    near = (line for line in shifted if (line.max(axis=0) >= low).all() and (line.min(axis=0) <= high).all())
    return [_coarse_outside(line, low, high) for line in near]


def _coarse_outside(line: Points, low: Points, high: Points) -> Points:
    """Browsers draw every point, seen or not, so outside the box most are left out."""
    kept = np.asarray(((line >= low) & (line <= high)).all(axis=1))
    kept[::OUTSIDE_STEP] = kept[-1] = True
    return line[kept]


@cache
def _layers() -> dict[str, list[Points]]:
    topology = json.loads(WORLD_FILE.read_bytes())
    scale, translate = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + translate for arc in topology["arcs"]]

    def rings(name: str) -> list[list[int]]:
        shapes = [shape for shape in topology["objects"][name]["geometries"] if "arcs" in shape]
        polygons = [p for s in shapes for p in (s["arcs"] if s["type"] == "MultiPolygon" else [s["arcs"]])]
        return [ring for polygon in polygons for ring in polygon]

    def line(indices: list[int]) -> Points:
        # In TopoJSON, ~i is arc i backwards.
        points = np.concatenate([arcs[index] if index >= 0 else arcs[~index][::-1] for index in indices])
        return project(np.unwrap(points[:, 0], period=360), points[:, 1])

    # An arc that two countries share is a border: one of them runs along it backwards.
    used = {index for ring in rings("countries") for index in ring}
    land = [line(ring) for ring in rings("land")]
    return {
        "land": [ring for ring in land if ring[:, 1].max() > -65],  # Antarctica does not close on a cylinder.
        "borders": [line([index]) for index in sorted(used) if index >= 0 and ~index in used],
    }
