"""Tells the three tables of counters apart by their headings, and finds their columns."""

import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from fave_core.formats.counters.rates import OCTETS, PERCENT, heading_unit, heading_words
from fave_core.formats.counters.readings import Ends
from fave_core.formats.values.columns import BRACKETED, CLOCK_HEADINGS, FIELDS, LINK_NAMES, is_unit, parse_heading
from fave_core.formats.values.names import clean_name
from fave_core.formats.values.quantities import rate_unit

# Where a table has several headings of one field, the earliest here is taken.
_TIME = {"time": [*CLOCK_HEADINGS, "polltime", "polled"], "date": ["date", "day", "datum"]}
_PORT_FIELDS = {
    "device": "device devicename hostname host router routername node nodename sysname switch instance",
    "port": "port portname interface interfacename ifname intf ifdescr name",
    "address": "address ipaddress ip ipv4 ipv4address ipaddr interfaceaddress portaddress ipv6address",
    "description": "description ifalias alias portdescription interfacedescription descr desc",
    "neighbour": "neighbor neighbour remotedevice remotehost remotenode peer lldpneighbor",
    "circuit": LINK_NAMES,
    "bundle": "bundle lag memberof parent portchannel channelgroup aggregate",
    "speed": "speed ifhighspeed ifspeed portspeed capacity bandwidth",
}
_ROW_FIELDS = {name: FIELDS["series"][name].headings for name in ("source", "target", "unit")}
_DIRECTIONS = {
    "in": {"in", "down", "rx", "input", "inbound", "incoming", "ingress", "receive", "received"},
    "out": {"out", "up", "tx", "output", "outbound", "outgoing", "egress", "transmit", "transmitted", "sent"},
}
_NOT_TRAFFIC = re.compile(r"err|discard|drop|packet|pkt|pps|cast|status|state|time|power|dbm|speed|capac|prev|delta")
_NOT_THE_MEAN = re.compile(r"max|peak|min|9\d")
_ARROW = re.compile(r"\s*(?:[-=]*>|→)\s*")


class Layout(NamedTuple):
    """A row for each port, a row for each reading, or a column for each counter."""

    kind: Literal["ports", "rows", "columns"]
    columns: dict[str, int]  # by field
    counters: dict[int, Ends]  # by column


def find_layout(headings: Sequence[str]) -> Layout | None:
    keys = [parse_heading(heading).key for heading in headings]
    times = _find(keys, _TIME)
    counters = {at: ends for at, heading in enumerate(headings) if (ends := _ends(heading))}
    if counters and 2 * len(counters) >= sum(map(bool, headings)) - len(times):
        untitled = {"time": 0} if not times and not headings[0].strip() else {}
        return Layout("columns", times | untitled, counters)

    ports = _find(keys, {name: words.split() for name, words in _PORT_FIELDS.items()})
    rates = {name: at for name, words in _DIRECTIONS.items() if (at := _rate_column(headings, words)) is not None}
    if {"device", "port"} <= set(ports) and len(set(rates.values())) == 2:
        return Layout("ports", times | ports | rates | _find(keys, {"unit": _ROW_FIELDS["unit"]}), {})

    rows = _find(keys, {**_ROW_FIELDS, "link": LINK_NAMES.split()})
    with_unit = [
        at for at, text in enumerate(headings) if heading_unit(text) and not re.search("capac|speed", keys[at])
    ]
    rate = _find(keys, {"rate": ["rate", "traffic", "load", *FIELDS["series"]["demand"].headings]}).get("rate")
    if {"source", "target"} <= set(rows) and (rate is not None or with_unit):
        return Layout("rows", times | rows | {"rate": with_unit[0] if rate is None else rate}, {})
    return None


def _find(keys: Sequence[str], fields: Mapping[str, Sequence[str]]) -> dict[str, int]:
    found = {name: next((word for word in words if word in keys), None) for name, words in fields.items()}
    return {name: keys.index(word) for name, word in found.items() if word}


def _ends(heading: str) -> Ends | None:
    names = _ARROW.split(BRACKETED.sub(lambda found: "" if is_unit(found[1]) else found[0], heading))
    return Ends(*map(clean_name, names)) if len(names) == 2 and any(map(str.strip, names)) else None


def _rate_column(headings: Sequence[str], direction: set[str]) -> int | None:
    """Of several, the mean before the peak, and bits before bytes before percent."""

    def rank(at: int) -> tuple[bool, bool, bool, bool]:
        unit = heading_unit(headings[at])
        return unit == OCTETS, bool(_NOT_THE_MEAN.search(headings[at].lower())), unit == PERCENT, not rate_unit(unit)

    def says_direction(heading: str) -> bool:
        words = {word.lower() for word in heading_words(heading)}
        # In "Out in Mbit/s", "in" is no direction.
        is_preposition = "in" in direction and bool(words & _DIRECTIONS["out"])
        return bool(words & direction) and not is_preposition and not _NOT_TRAFFIC.search(heading.lower())

    return min((at for at, heading in enumerate(headings) if says_direction(heading)), key=rank, default=None)
