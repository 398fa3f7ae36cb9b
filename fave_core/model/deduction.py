"""What a scenario remembers of the last time that its traffic was deduced from counters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from pydantic import with_config

from fave_core.model.rows import STRICT_ROW

# A port faces some links, or the outside (the "edge"), or its traffic is counted elsewhere or not at all.
Role = Literal["link", "edge", "unused"]


@with_config(STRICT_ROW)
@dataclass(frozen=True)
class PortMatch:
    """One that names a node or link which is gone is passed over, so that no edit has to delete it."""

    node: str
    port: str
    role: Role
    links: tuple[str, ...] = ()
    corrected: bool = False  # by the user, whose word then stands against an address or a description


@with_config(STRICT_ROW)
@dataclass(frozen=True)
class DeductionRecord:
    residual: float
    warnings: tuple[str, ...] = ()  # about the fit, in words
    ports: tuple[PortMatch, ...] = ()

    def renamed(self, nodes: Mapping[str, str], links: Mapping[str, str]) -> "DeductionRecord":
        ports = (
            replace(port, node=nodes.get(port.node, port.node), links=tuple(links.get(it, it) for it in port.links))
            for port in self.ports
        )
        return replace(self, ports=tuple(ports))
