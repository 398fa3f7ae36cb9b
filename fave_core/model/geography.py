"""Distances on the globe."""

import math

from fave_core.model.rows import Link, Node

EARTH_RADIUS_KM = 6371.0


def distance_km(a: Node, b: Node) -> float | None:
    """The great-circle distance, or None where a node has no coordinates."""
    if a.latitude is None or a.longitude is None or b.latitude is None or b.longitude is None:
        return None
    north, east = math.radians(b.latitude - a.latitude), math.radians(b.longitude - a.longitude)
    narrowing = math.cos(math.radians(a.latitude)) * math.cos(math.radians(b.latitude))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))


def length_km(link: Link, nodes: dict[str, Node]) -> float | None:
    """The link's own length, or else the distance between its ends."""
    return link.length_km if link.length_km is not None else distance_km(nodes[link.source], nodes[link.target])
