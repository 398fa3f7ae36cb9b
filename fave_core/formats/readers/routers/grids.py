"""A database's routers and circuits as the tables of nodes and links that the rest of the import reads."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from fave_core.formats.readers.graphs import record_lines
from fave_core.formats.readers.grid import IGP_ROUTING, Grid
from fave_core.formats.readers.routers.circuits import Circuit
from fave_core.formats.readers.routers.database import Database, Vertex
from fave_core.formats.readers.routers.records import Listing
from fave_core.formats.readers.routers.scopes import title
from fave_core.formats.report import Report
from fave_core.formats.values.names import Namer, clean_name
from fave_core.formats.values.quantities import quoted
from fave_core.text import wording

SRLG_PREFIX = "SRLG "
# What FRR advertises where no bandwidth is configured: 10 Gbit/s, after an overflow of 32 bits.
FRR_UNSET_MBPS = 1410.064
# A reverse column tells an update that an empty cell means "as forwards", so these are there even when empty.
_LINK_HEADINGS = ("source", "target", "duplex", "metric", "reverse metric", "capacity", "reverse capacity")


def topology_grids(
    database: Database, circuits: Sequence[Circuit], listings: Sequence[Listing], report: Report
) -> list[Grid]:
    listing = listings[0]
    file = file_names(listings)
    ends = {end for circuit in circuits for end in (circuit.source, circuit.target)}
    vertices = [vertex for vertex in database.vertices if not vertex.is_lan or vertex in ends]
    names = _unique_names(vertices, report)
    nodes = [
        {"name": names[it], "router id": it.router_id, "system id": it.system_id, "transit": it.transit}
        for it in vertices
    ]
    links = [{"source": names[it.source], "target": names[it.target]} | _values(it, report) for it in circuits]
    unrated = [circuit for circuit, link in zip(circuits, links, strict=True) if "capacity" not in link]
    for circuit in unrated if len(unrated) < len(circuits) else ():
        message = "some links have no bandwidth, although others do. TE is off on them, or the dump is cut off"
        report.warn(f"{circuit.file}: {message}", circuit.title)
    # Pasted text has no name of its own.
    name = PurePath(listing.file).stem if "." in listing.file else title(listing.scope)
    common = Grid(
        file=file, format=f"{listing.scope.protocol} database, {listing.platform}", lines=(), from_routers=True
    )
    return [
        replace(common, part="routers", kind="nodes", line_word="router", lines=record_lines(file, nodes)),
        replace(
            common,
            part="links",
            kind="links",
            line_word="link",
            lines=record_lines(file, links, *_LINK_HEADINGS),
            unit="Mbit/s",
            directions="duplex",
            settings={"name": name, **IGP_ROUTING},
        ),
    ]


def file_names(listings: Sequence[Listing]) -> str:
    return wording.listing(list(dict.fromkeys(listing.file for listing in listings)), 3)


def _unique_names(vertices: Sequence[Vertex], report: Report) -> dict[Vertex, str]:
    wanted = {vertex: clean_name(vertex.name) or "router" for vertex in vertices}
    namer = Namer(reserved=wanted.values())
    names = {vertex: namer.unique(name) for vertex, name in wanted.items()}
    for vertex, name in names.items():
        if name != wanted[vertex]:
            report.warn(f"{vertex.file}: routers that share a host name stay distinct, and were numbered", quoted(name))
    return names


def _values(circuit: Circuit, report: Report) -> dict[str, Any]:
    file = circuit.file
    forward, back = circuit.forward, circuit.back
    is_duplex = back.metric is not None
    capacity = forward.bandwidth_mbps or back.bandwidth_mbps
    if (forward.bandwidth_mbps is None) != (back.bandwidth_mbps is None):
        report.warn(f"{file}: links with a bandwidth at one end only were given it in both directions", circuit.title)
    if any(round(end.bandwidth_mbps or 0, 3) == FRR_UNSET_MBPS for end in (forward, back)):
        message = "links advertise 1.41 Gbit/s, which FRR sends when no bandwidth is configured. Check their capacity"
        report.warn(f"{file}: {message}", circuit.title)
    srlgs = sorted({*forward.srlgs, *back.srlgs}, key=lambda srlg: (len(srlg), srlg))
    values = {
        "duplex": is_duplex,
        "metric": forward.metric,
        "capacity": capacity,
        "latency (us)": forward.delay_us or forward.min_delay_us,
        "risk groups": [SRLG_PREFIX + srlg for srlg in srlgs] or None,
        "source address": forward.local_address or back.remote_address,
        "target address": back.local_address or forward.remote_address,
    }
    if is_duplex:
        values["reverse metric"] = back.metric if back.metric != forward.metric else None
    # Those of a drained direction too, since a pinned path may keep it in use.
    values["reverse capacity"] = back.bandwidth_mbps if back.bandwidth_mbps != capacity else None
    values["reverse latency (us)"] = back.delay_us or back.min_delay_us
    return {heading: value for heading, value in values.items() if value not in (None, "")}
