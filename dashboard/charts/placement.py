"""Where each node is drawn: by its coordinates, by its x and y, or by an automatic layout."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import networkx as nx
import numpy as np

from dashboard.charts.insets import Inset, with_insets
from dashboard.charts.outlines import Points, project
from fave_core import Link, Node

# The longer side of an automatic layout. It is saved as x and y, where it reads like pixels.
LAYOUT_SIZE = 600.0
# Turning by this again and again never repeats a direction.
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
# Kamada-Kawai draws better than pivot MDS, but takes seconds beyond this.
MAX_NODES_FOR_STRESS_LAYOUT = 250
# Enough for a chain of a dozen nodes without places to settle.
AVERAGING_ROUNDS = 100
Edges = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Placement:
    """`points` has a row for each node, with y upwards. `given` is false where the place is a guess.

    `longitudes` are the true ones, which differ from x in an inset.
    """

    points: Points
    given: tuple[bool, ...]
    geographic: bool
    longitudes: Points
    insets: tuple[Inset, ...] = ()


def place(nodes: Sequence[Node], links: Sequence[Link]) -> Placement:
    """The nodes of a site share one place: that of the first of them that has one."""
    places: dict[tuple[bool, str], list[Node]] = {}
    for node in nodes:
        places.setdefault((bool(node.site), node.site or node.name), []).append(node)
    index = {node.name: position for position, members in enumerate(places.values()) for node in members}
    edges = {(index[link.source], index[link.target]) for link in links if index[link.source] != index[link.target]}
    found = _place(tuple(map(_coordinates, places.values())), tuple(sorted(edges)))
    rows = [index[node.name] for node in nodes]
    given = tuple(found.given[row] for row in rows)
    return replace(found, points=found.points[rows], given=given, longitudes=found.longitudes[rows])


def _coordinates(members: Sequence[Node]) -> tuple[float | None, ...]:
    located = ((node.longitude, node.latitude) for node in members if None not in (node.longitude, node.latitude))
    drawn = ((node.x, node.y) for node in members if None not in (node.x, node.y))
    return *next(located, (None, None)), *next(drawn, (None, None))


@lru_cache(maxsize=16)
def _place(coordinates: tuple[tuple[float | None, ...], ...], edges: Edges) -> Placement:
    table = np.array(coordinates, dtype=float).reshape(-1, 4)
    located = np.isfinite(table[:, :2]).all(axis=1)
    drawn = np.isfinite(table[:, 2:]).all(axis=1)
    if _are_enough_places(table[located, :2], len(table)) and (located.all() or not drawn.all()):
        points = project(_unwrapped(table[:, 0], located), table[:, 1])
        longitudes = np.zeros(len(table))
        points[located], longitudes[located], insets = with_insets(points[located])
        points = _with_missing_places(points, located, edges)
        return Placement(points, tuple(located.tolist()), True, np.where(located, longitudes, points[:, 0]), insets)
    if _are_enough_places(table[drawn, 2:], len(table)):
        points = _with_missing_places(table[:, 2:] * [1, -1], drawn, edges)
        return Placement(points, tuple(drawn.tolist()), False, np.zeros(len(table)))
    return Placement(automatic_layout(len(table), edges), (False,) * len(table), False, np.zeros(len(table)))


def _are_enough_places(known: Points, total: int) -> bool:
    """At least a third of the nodes have a place, and it is not one filler value for them all."""
    return len(known) > 0 and 3 * len(known) >= total and (total == 1 or bool(np.ptp(known, axis=0).any()))


def _unwrapped(longitude: Points, located: np.ndarray) -> Points:
    """Cut the world where the network is not, so that one around the Pacific stays in one piece."""
    ordered = np.sort(longitude[located])
    gaps = np.diff(ordered, append=ordered[0] + 360)
    if gaps.max() < 1.5 * gaps[-1]:
        return longitude
    return np.where(longitude <= ordered[gaps.argmax()], longitude + 360, longitude)


def _with_missing_places(points: Points, given: np.ndarray, edges: Edges) -> Points:
    """Put each node without a place at the mean of its neighbours, and those cut off from any in a row below."""
    if given.all():
        return points
    graph = nx.empty_graph(len(points))
    graph.add_edges_from(edges)
    low, high = points[given].min(axis=0), points[given].max(axis=0)
    size = float((high - low).max()) or 1.0
    points = np.where(given[:, None], points, (low + high) / 2)
    unanchored = [
        node for part in nx.connected_components(graph) if not given[list(part)].any() for node in sorted(part)
    ]
    free = np.setdiff1d(np.flatnonzero(~given), unanchored)
    adjacency = nx.to_scipy_sparse_array(graph)[free]
    # A small push of its own keeps a leaf node from landing on the node that it hangs from.
    push = _directions(free) * size * 0.02 / np.maximum(adjacency.sum(axis=1), 1)[:, None] ** 3
    for _ in range(AVERAGING_ROUNDS if len(free) else 0):
        points[free] = adjacency @ points / adjacency.sum(axis=1)[:, None] + push
    points[unanchored, 0] = np.linspace(low[0], low[0] + size, len(unanchored) + 2)[1:-1]
    points[unanchored, 1] = low[1] - 0.08 * size
    return points


@lru_cache(maxsize=16)
def automatic_layout(count: int, edges: Edges) -> Points:
    """The same drawing every time for the same graph, lying on its long side."""
    if count < 2:
        return np.zeros((count, 2))
    graph = nx.empty_graph(count)
    graph.add_edges_from(edges)
    # Tying the parts together keeps them side by side, where repulsion alone would fling them apart.
    nx.add_path(graph, [min(part) for part in nx.connected_components(graph)])
    points = _pivot_mds(graph)
    if count <= MAX_NODES_FOR_STRESS_LAYOUT:
        start = nx.rescale_layout(points) + 0.02 * _directions(np.arange(count))
        points = np.array(list(nx.kamada_kawai_layout(graph, pos=dict(enumerate(start))).values()))
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False).Vh.T
    return points * LAYOUT_SIZE / np.ptp(points, axis=0).max()


def _pivot_mds(graph: nx.Graph, pivots: int = 50) -> Points:
    """Pivot MDS (Brandes and Pich): quick on thousands of nodes, where force layouts are not."""
    sources = np.unique(np.linspace(0, len(graph) - 1, pivots).astype(int)).tolist()
    hops = [nx.single_source_shortest_path_length(graph, source) for source in sources]
    squared = np.array([[lengths[node] for lengths in hops] for node in graph], dtype=float) ** 2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1, keepdims=True) + squared.mean()
    axes, weights, _ = np.linalg.svd(centred, full_matrices=False)
    return axes[:, :2] * np.sqrt(weights[:2])


def _directions(indices: np.ndarray) -> Points:
    return np.column_stack([np.cos(indices * GOLDEN_ANGLE), np.sin(indices * GOLDEN_ANGLE)])
