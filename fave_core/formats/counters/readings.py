"""Counters as the files give them, before they are joined to a network."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass
class Rates:
    """One counter's samples, in the scenario's unit or as shares of a capacity."""

    values: list[float] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)  # since 1970, for each value; empty where the file has no times
    is_share: bool = False


class Ends(NamedTuple):
    """What a row or column of a plain table counts. An empty end is the outside."""

    source: str
    target: str
    link: str = ""


@dataclass
class Port:
    device: str
    name: str
    address: str = ""  # perhaps several, each perhaps with the length of its prefix
    description: str = ""
    circuit: str = ""
    bundle: str = ""  # the port that it is a member of
    speed: float | None = None
    inbound: Rates = field(default_factory=Rates)
    outbound: Rates = field(default_factory=Rates)


@dataclass
class Readings:
    counters: dict[Ends, Rates] = field(default_factory=dict)
    ports: dict[tuple[str, str], Port] = field(default_factory=dict)

    def port(self, device: str, name: str) -> Port:
        if (device, name) not in self.ports:
            self.ports[device, name] = Port(device, name)
        return self.ports[device, name]


def port_key(name: str) -> str:
    """Equal for the long and the short name of a port.

    >>> port_key("TenGigE0/0/1") == port_key("Te0/0/1"), port_key("Bundle-Ether5") == port_key("BE5")
    (True, True)
    """
    found = re.fullmatch(r"([a-z][a-z -]*)(\d[\d/.:]*)", name.strip().lower())
    return f"{found[1].replace('bundle-ether', 'be')[:2]}{found[2]}" if found else name.strip().lower()
