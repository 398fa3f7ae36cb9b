"""The topologies that come with the topohub package. They have no capacities or failure probabilities."""

import json
import re
from dataclasses import dataclass
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

from fave_core.errors import InputError, suggestion
from fave_core.model.consistency import ROW_LIMITS

# Each collection's title, and its origin and terms.
COLLECTIONS = {
    "topozoo": ("Topology Zoo", "From the Internet Topology Zoo (Knight et al.), CC BY 4.0."),
    "sndlib": ("SNDlib", "From SNDlib (Orlowski et al.), under its academic licence."),
    "caida": ("CAIDA", "Inferred from CAIDA's measurements, under CAIDA's terms of use."),
    "backbone": ("Synthetic backbone", "A synthetic backbone between real cities, not an operator's network."),
}


@dataclass(frozen=True)
class CatalogueEntry:
    """One topology. It is a source for `preview_import` and `import_scenario`."""

    key: str
    name: str
    collection: str
    credit: str
    node_count: int
    link_count: int
    places: tuple[str, ...]

    def document(self) -> dict[str, Any]:
        """In NetworkX's node-link form."""
        return _read(_folder() / f"{self.key}.json")


def search_catalogue(query: str = "") -> list[CatalogueEntry]:
    """The entries with every word of the query in their name, collection or places; matches by name come first.

    >>> search_catalogue("zoo surfnet")[0].key
    'topozoo/Surfnet'
    """
    words = query.casefold().split()

    def matches(*texts: str) -> bool:
        text = " ".join(texts).casefold()
        return all(word in text for word in words)

    found = [entry for entry in _entries() if matches(entry.key, entry.name, entry.collection, *entry.places)]
    return sorted(found, key=lambda entry: not matches(entry.key, entry.name, entry.collection))


def catalogue_entry(key: str) -> CatalogueEntry:
    """The entry with this key, such as 'topozoo/Surfnet', or the only one with this name."""
    found = [entry for entry in _entries() if key.casefold() in (entry.key.casefold(), entry.name.casefold())]
    if len(found) > 1:
        raise InputError(f"Several topologies are called {key!r}. Write {' or '.join(each.key for each in found)}.")
    if not found:
        hint = suggestion(key, [text for entry in _entries() for text in (entry.key, entry.name)])
        raise InputError(f"The catalogue has no {key!r}.{hint} `fave import --search WORD` lists what it has.")
    return found[0]


def _folder() -> Path:
    return Path(str(resources.files("topohub"))) / "data"


def _read(path: Path) -> dict[str, Any]:
    # topohub.get reads in the system's code page, which garbles the names of cities on Windows.
    document: dict[str, Any] = json.loads(path.read_bytes())
    return document


@cache
def _entries() -> tuple[CatalogueEntry, ...]:
    entries = []
    for group, (collection, credit) in COLLECTIONS.items():
        for path in sorted((_folder() / group).rglob("*.json")):
            document = _read(path)
            nodes = document["nodes"]
            links = document["edges"]
            if len(nodes) <= ROW_LIMITS["nodes"] and len(links) <= ROW_LIMITS["links"]:
                entry = CatalogueEntry(
                    key=path.relative_to(_folder()).with_suffix("").as_posix(),
                    name=f"AS{path.stem}" if group == "caida" else re.sub("_nosc$", " over land", path.stem),
                    collection=collection,
                    credit=f"{credit} Packaged by TopoHub (Jurkiewicz).",
                    node_count=len(nodes),
                    link_count=len(links),
                    places=tuple(node["name"] for node in nodes if node.get("name")),
                )
                entries.append(entry)
    return tuple(entries)
