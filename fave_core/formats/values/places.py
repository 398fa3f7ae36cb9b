"""The end of a sale as a sales engineer types it: a router, a site, a town, or coordinates."""

import re

from fave_core.errors import require, suggestion
from fave_core.formats.values.cities import City, match_city, search_key
from fave_core.formats.values.names import clean_name
from fave_core.model.ends import EITHER, routers_behind, site_ends
from fave_core.model.geography import distance_km
from fave_core.model.rows import Node
from fave_core.model.scenario import Scenario

_COORDINATES = re.compile(r"(-?\d{1,3}\.\d+)°? ?([NS])?[,; ] ?(-?\d{1,3}\.\d+)°? ?([EW])?", re.IGNORECASE)


def coordinates_text(latitude: float, longitude: float) -> str:
    return f"{abs(latitude):.3f}{'NS'[latitude < 0]} {abs(longitude):.3f}{'EW'[longitude < 0]}"


def find_end(scenario: Scenario, typed: str) -> str | Node:
    """The name of a node or a site; or else a new node, off the network. Of several towns, it is the nearest.

    >>> import fave_core as fave
    >>> regional = fave.load_scenario("regional")
    >>> find_end(regional, "oslo"), find_end(regional, "Drammen").name, find_end(regional, "59.74, 10.2").name
    ('Oslo', 'Drammen, Norway', '59.740N 10.200E')
    """
    known = [*site_ends(scenario), *(node.name for node in scenario.nodes)]
    text = clean_name(typed)
    if name := _known_name(typed, known):
        return name
    joined = EITHER.join(_known_name(part.strip(), known) or part for part in text.split(EITHER.strip()))
    if routers_behind(scenario, joined):
        return joined
    if found := _COORDINATES.fullmatch(text):
        latitude = float(found[1]) * (-1 if found[2] in ("S", "s") else 1)
        longitude = float(found[3]) * (-1 if found[4] in ("W", "w") else 1)
        require(abs(latitude) <= 90 and abs(longitude) <= 180, f"{text!r} is not on Earth. Give latitude, longitude.")
        node = Node(name=coordinates_text(latitude, longitude), latitude=latitude, longitude=longitude)
    else:
        # "Oslo-3" is a slip for a router, and not the town.
        towns = () if re.search(r"[\d+]", text) else match_city(text).candidates
        hint = suggestion(text, known)
        remedy = "Give one of those, a town of over 15,000 people, or coordinates such as 59.74, 10.20."
        require(bool(towns), f"There is no router or site {text!r}.{hint} {remedy}")
        node = _town(scenario, text, towns)
    return node.name if node.name in known else node


def _known_name(typed: str, known: list[str]) -> str | None:
    def loosely(name: str) -> tuple[str, list[str]]:
        return search_key(name), re.findall(r"\d+", name)

    alike = {name for name in known if loosely(name) == loosely(typed)}
    return typed if typed in known else alike.pop() if len(alike) == 1 else None


def _town(scenario: Scenario, typed: str, towns: tuple[City, ...]) -> Node:
    nodes = [Node(name=town.title, latitude=town.latitude, longitude=town.longitude) for town in towns]
    if "," in typed:  # The region has been said.
        return nodes[0]
    return min(nodes, key=lambda town: min(filter(None, (distance_km(town, it) for it in scenario.nodes)), default=0))
