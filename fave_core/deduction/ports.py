"""Joins routers' ports to a scenario's links, so that nothing is counted twice."""

import ipaddress
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from fave_core.deduction.counters import Topology, far_end
from fave_core.errors import InputError, require, suggestion
from fave_core.formats.counters.readings import Port, port_key
from fave_core.model.deduction import PortMatch, Role
from fave_core.model.rows import Link
from fave_core.runtime.arrays import Floats

EDGE: Role = "edge"
UNUSED: Role = "unused"
CORRECTED = "you chose it"
REMEMBERED = "as last time"
SPLIT = "its subinterfaces are counted"
# The members of a bundle add up to it within this share, and each is this near to an equal part of it.
BUNDLE_TOLERANCE = 0.03
MEMBER_TOLERANCE = 0.5
MAX_MEMBERS = 64

_NEVER_TRAFFIC = {
    "a loopback": r"(lo|loopback|inloopback)\d*([.:/]\d+)*$|system$",
    "a management port": r"mgmt|management|ma\d|mg\d|meth|(fxp|em|me|vme)\d|re\d:mgmt",
    "a tunnel": r"tunnel|t[uti]\d|(gr|ip|lt|mt|vt|pd|pe)-\d|(gre|ipip|st|nve|vtep|lsi|pw-ether)[\d.]*$|srte",
    "internal to the router": r"(null|nu|bme|jsrv|dsc|tap|pime|pimd|mtun|esi|pip|cbp|rbeb)[\d.]*$|pf[eh]-|lc-|eobc",
}
_VLAN = re.compile(r"(vlan|vlanif|vl|bvi|bv|bdi|irb)[ .]?\d*$", re.IGNORECASE)
_BUNDLE = re.compile(r"(bundle-\w+?|be|port-channel|po|ae|lag|eth-trunk|bond)[ -]?\d+$", re.IGNORECASE)
_MANAGEMENT = re.compile(r"^\W*(oob|mgmt|management|out.of.band)\b", re.IGNORECASE)
_SUBINTERFACE = re.compile(r"(.*\d)\.\d+")


@dataclass
class Match:
    """What one port was taken for, and why. With no `role`, that is still open."""

    port: Port
    node: str | None
    role: Role | None = None
    links: tuple[str, ...] = ()
    reason: str = ""
    member_of: str = ""
    in_doubt: bool = False  # It was left out for want of evidence, which the user may have.

    def settle_as_member(self, bundle: "Match", evidence: str = "") -> None:
        self.member_of = bundle.port.name
        self.settle(UNUSED, f"{evidence}it is a member of {self.member_of}")

    def settle(self, role: Role, reason: str, links: Iterable[str] = ()) -> None:
        self.role = role
        self.reason = reason
        self.links = tuple(sorted(links))


def match_ports(
    ports: Iterable[Port], topology: Topology, corrections: Mapping[tuple[str, str], str | None]
) -> list[Match]:
    """`corrections` gives a device's port a link, a neighbour, "edge" or "unused"; None undoes an earlier one."""
    by_device = defaultdict(list)
    for port in ports:
        by_device[port.device].append(port)
    nodes = NodeFinder(topology)
    by_node: dict[str | None, list[Match]] = defaultdict(list)
    for device, its_ports in by_device.items():
        node = nodes.find(device) or nodes.by_address(its_ports)
        by_node[node] += [Match(port, node) for port in its_ports]
    for match in by_node.get(None, ()):
        match.settle(UNUSED, "its device is no node of the scenario")

    record = topology.scenario.deduction
    remembered = {(each.node, port_key(each.port)): each for each in (record.ports if record else ())}
    matches = [match for each in by_node.values() for match in each]
    for (device, name), choice in corrections.items():
        node = next((it.node for it in matches if it.port.device == device), None) or nodes.find(device)
        require(node is not None, f"There is no node {device!r}.{suggestion(device, topology.routers)}")
        names = [match.port.name for match in by_node.get(node, ())]
        is_listed = port_key(name) in map(port_key, names)
        require(is_listed, f"The counters have no port {name!r} on {device}.{suggestion(name, names)}")
        remembered.pop((str(node), port_key(name)), None)
        if choice is not None:
            remembered[str(node), port_key(name)] = _correction(str(node), name, choice, topology)
    for node, its_matches in by_node.items():
        if node is not None:
            _Router(node, its_matches, topology).match(remembered)
    return matches


def to_remember(matches: Sequence[Match], earlier: Sequence[PortMatch]) -> tuple[PortMatch, ...]:
    """The links' ports, their members and the user's corrections; also those of ports that are absent this time."""
    seen = {(match.node, port_key(match.port.name)) for match in matches}
    return (
        *(each for each in earlier if (each.node, port_key(each.port)) not in seen),
        *(
            PortMatch(match.node, match.port.name, match.role, match.links, match.reason == CORRECTED)
            for match in matches
            if match.node and match.role and (match.links or match.member_of or match.reason in (CORRECTED, REMEMBERED))
        ),
    )


def _correction(node: str, port: str, choice: str, topology: Topology) -> PortMatch:
    links = topology.links_at[node]
    named = [link.name for link in links if link.name == choice]
    if named := named or [link.name for link in links if far_end(link, node) == choice]:
        return PortMatch(node, port, "link", tuple(named), corrected=True)
    if choice in (EDGE, UNUSED):
        return PortMatch(node, port, EDGE if choice == EDGE else UNUSED, corrected=True)
    hint = suggestion(choice, [link.name for link in links])
    raise InputError(f"{node} has no link or neighbour {choice!r}.{hint} Give one of those, {EDGE} or {UNUSED}.")


class NodeFinder:
    """Monitoring systems know a router by its host name with or without the domain, or by its address."""

    def __init__(self, topology: Topology) -> None:
        self._names = set(topology.links_at)
        self._spellings = defaultdict(set)
        self._short = defaultdict(set)
        for node in topology.scenario.nodes:
            for name in filter(None, (node.name, node.router_id, node.system_id)):
                self._spellings[name.casefold()].add(node.name)
            self._short[_host(node.name)].add(node.name)
        ends = (((it.source_address, it.source), (it.target_address, it.target)) for it in topology.links.values())
        self._owners = {each.ip: node for pair in ends for text, node in pair for each in _addresses(text)}

    def find(self, name: str) -> str | None:
        if name in self._names:
            return name
        parts = name.casefold().split(".")
        lengths = range(len(parts), 0, -1) if _host(name) != name.casefold() else [len(parts)]
        found = [self._spellings.get(".".join(parts[:length]), set()) for length in lengths]
        if len(parts) == 1:
            found.append(self._short.get(parts[0], set()))
        return next((next(iter(nodes)) for nodes in found if len(nodes) == 1), None)

    def by_address(self, ports: Sequence[Port]) -> str | None:
        owners = {self._owners[it.ip] for port in ports for it in _addresses(port.address) if it.ip in self._owners}
        return owners.pop() if len(owners) == 1 else None


class _Router:
    """Matches one router's ports, by the surest evidence first."""

    def __init__(self, node: str, matches: list[Match], topology: Topology) -> None:
        self._node = node
        self._matches = matches
        self._links = topology.links_at[node]
        self._by_key = {port_key(match.port.name): match for match in matches}
        self._neighbours: dict[str, list[str]] = defaultdict(list)
        for link in self._links:
            self._neighbours[far_end(link, node)].append(link.name)
        hosts = Counter(map(_host, [node, *self._neighbours]))
        self._spellings = {_host(name): name for name in self._neighbours if hosts[_host(name)] == 1}
        self._spellings |= {name.casefold(): name for name in [node, *self._neighbours]}
        self._doubt = ""  # why the other ports may not be the whole edge

    def match(self, remembered: Mapping[tuple[str, str], PortMatch]) -> None:
        names = {link.name for link in self._links}
        earlier = {key: it for (node, key), it in remembered.items() if node == self._node and names >= set(it.links)}
        for match in self._matches:
            self._by_own_evidence(match, earlier.get(port_key(match.port.name)))
        self._drop_members()
        self._by_neighbour()
        self._drop_members_by_rate()
        self._drop_parents_or_subinterfaces()
        self._take_the_rest_as_edge()

    def _open(self) -> list[Match]:
        return [match for match in self._matches if match.role is None]

    def _linked(self) -> list[Match]:
        return [match for match in self._matches if match.role == "link"]

    def _parent(self, match: Match) -> Match | None:
        found = _SUBINTERFACE.fullmatch(match.port.name)
        return self._by_key.get(port_key(found[1])) if found else None

    def _by_own_evidence(self, match: Match, earlier: PortMatch | None) -> None:
        port = match.port
        kinds = (kind for kind, pattern in _NEVER_TRAFFIC.items() if re.match(pattern, port.name, re.IGNORECASE))
        if earlier and earlier.corrected:
            match.settle(earlier.role, CORRECTED, earlier.links)
        elif kind := next(kinds, "a management port" if _MANAGEMENT.match(port.description) else ""):
            match.settle(UNUSED, f"it is {kind}")
        elif links := [link.name for link in self._links if self._has_address(link, port)]:
            match.settle("link", "by its address", links)
        elif circuit := self._circuit(port):
            match.settle("link", "by its circuit name", [circuit])
        elif earlier and not (port.address or port.description):
            match.settle(earlier.role, REMEMBERED, earlier.links)

    def _has_address(self, link: Link, port: Port) -> bool:
        own, far = (link.source_address, link.target_address)[:: 1 if link.source == self._node else -1]
        return any(
            any(address.ip == each.ip for each in _addresses(own))
            or (
                not own
                and address.network.num_addresses <= 4
                and any(it.ip in address.network for it in _addresses(far))
            )
            for address in _addresses(port.address)
        )

    def _circuit(self, port: Port) -> str | None:
        names = {link.name.casefold(): link.name for link in self._links}
        # A link called 1 or 10 is not meant by every description with that number in it.
        distinctive = {text: name for text, name in names.items() if len(text) > (4 if text.isdigit() else 1)}
        found = _mentioned(f"{port.circuit} {port.description}", distinctive)
        return names.get(port.circuit.casefold()) or (found.pop() if len(found) == 1 else None)

    def _drop_members(self) -> None:
        """Those that say which bundle they are in. It takes over their links, if it has none of its own."""
        bundles = {it.port.name.casefold(): it for it in self._matches if _BUNDLE.match(it.port.name)}
        spellings = {name: name for name in bundles} | {port_key(name): name for name in bundles}
        members = defaultdict(list)
        for match in self._matches:
            port = match.port
            if match.reason == CORRECTED or not _may_be_member(port):
                continue
            # Otherwise the bundle may be the neighbour's, as in "to Oslo BE5".
            says_member = re.search(r"member|part of|lacp|\bin\b", port.description, re.IGNORECASE)
            named = _mentioned(port.description, spellings) if says_member else set()
            bundle = self._by_key.get(port_key(port.bundle)) or (bundles[named.pop()] if len(named) == 1 else None)
            if bundle and bundle is not match and bundle.port.outbound.values:
                members[bundle.port.name].append(match)
        for name, its_members in members.items():
            bundle = self._by_key[port_key(name)]
            links = {link for member in its_members for link in member.links or self._named_links(member.port)}
            if bundle.role is None and links and not any(self._parent(it) is bundle for it in self._linked()):
                bundle.settle("link", "by its members", links)
            for member in its_members:
                member.settle_as_member(bundle)

    def _named_neighbours(self, port: Port) -> set[str]:
        # A port's own name may look like a short host name, as "et" does in et-0/0/1.
        in_name = _mentioned(re.sub(r"^[A-Za-z-]+\d+(/\d+)+", "", port.name), self._spellings)
        return (in_name | _mentioned(port.description, self._spellings)) - {self._node}

    def _named_links(self, port: Port) -> list[str]:
        named = self._named_neighbours(port)
        return self._neighbours[named.pop()] if len(named) == 1 else []

    def _by_neighbour(self) -> None:
        naming = defaultdict(list)
        for match in self._open():
            named = self._named_neighbours(match.port)
            if len(named) == 1:
                naming[named.pop()].append(match)
            elif named:
                self._leave_in_doubt(match, "it names several neighbours")
        for neighbour, matches in naming.items():
            links = self._neighbours[neighbour]
            taken = [match for match in self._linked() if set(match.links) & set(links)]
            free = sorted(set(links).difference(*(match.links for match in taken)))
            parents = [self._parent(match) for match in (*taken, *matches)]
            matches = [match for match in matches if not any(match is parent for parent in parents)]
            bundles = [match for match in (*taken, *matches) if _BUNDLE.match(match.port.name.partition(".")[0])]
            members = [it for it in matches if bundles and not it.port.address and not any(it is b for b in bundles)]
            for match in members:
                match.settle_as_member(bundles[0])
            matches = [match for match in matches if match.role is None]
            for number, match in enumerate(matches):
                if not free:
                    self._leave_in_doubt(match, f"it names {neighbour}, but each link to there has a port")
                else:  # Which port is which link is unknown, so where all are there, they count together.
                    is_whole = bundles or len(matches) >= len(free)
                    match.settle("link", "by the neighbour that it names", free if is_whole else [free[number]])

    def _leave_in_doubt(self, match: Match, reason: str) -> None:
        match.settle(UNUSED, reason)
        if _mean_rates(match.port).any():
            match.in_doubt = True
            self._doubt = f"it is unclear what {match.port.name} faces"

    def _drop_members_by_rate(self) -> None:
        """Members that say nothing of their bundle are known by sharing its traffic about equally."""
        for bundle in self._matches:
            name = bundle.port.name
            whole = _mean_rates(bundle.port)
            if not _BUNDLE.match(name) or not whole.all():
                continue
            if any(match.member_of == name for match in self._matches):
                continue
            others = [match for match in self._open() if _may_be_member(match.port) and not match.port.address]
            shares = np.array([_mean_rates(match.port) / whole for match in others])
            for count in range(1, min(len(others), MAX_MEMBERS) + 1):
                distances = np.abs(shares * count - 1).max(axis=1)
                nearest = np.argsort(distances)[:count]
                adds_up = np.abs(shares[nearest].sum(axis=0) - 1).max() <= BUNDLE_TOLERANCE
                if adds_up and distances[nearest].max() <= MEMBER_TOLERANCE:
                    for at in nearest:
                        others[at].settle_as_member(bundle, "by its rates, ")
                    break

    def _drop_parents_or_subinterfaces(self) -> None:
        """A port's counters hold its subinterfaces' traffic. Those count only where one of them is a link."""
        for match in self._linked():
            if (parent := self._parent(match)) and parent.reason != CORRECTED:
                parent.settle(UNUSED, SPLIT)
        for match in self._open():
            parent = self._parent(match)
            if parent and parent.reason != SPLIT and parent.port.outbound.values:
                match.settle(UNUSED, f"it is counted in {parent.port.name}")
        # A bundle and its members can have one circuit's name.
        in_bundles = {link: it for it in self._linked() if _BUNDLE.match(it.port.name) for link in it.links}
        for match in self._linked():
            bundle = in_bundles.get(match.links[0])
            if bundle and _may_be_member(match.port) and match.reason != CORRECTED:
                match.settle_as_member(bundle)

    def _take_the_rest_as_edge(self) -> None:
        linked = self._linked()
        unmatched = sorted({link.name for link in self._links}.difference(*(match.links for match in linked)))
        doubt = f"no port is matched to {unmatched[0]}" if unmatched else self._doubt
        if vlan := next((match for match in linked if _VLAN.match(match.port.name)), None):
            doubt = doubt or f"any port may carry {vlan.port.name}"
        for match in self._open():
            if _VLAN.match(match.port.name):
                match.settle(UNUSED, "it is a VLAN, whose ports are counted")
            elif doubt:
                match.settle(UNUSED, f"the edge is unknown, since {doubt}")
                match.in_doubt = True
            else:
                match.settle(EDGE, "every link has its port")


def _may_be_member(port: Port) -> bool:
    return not any(pattern.fullmatch(port.name) for pattern in (_BUNDLE, _SUBINTERFACE, _VLAN))


def _host(name: str) -> str:
    """Without its domain. An address has none."""
    return name.casefold() if re.fullmatch(r"[\d.]+", name) else name.casefold().partition(".")[0]


def _addresses(text: str | None) -> list[ipaddress.IPv4Interface | ipaddress.IPv6Interface]:
    found = []
    for word in re.split(r"[\s,;]+", text) if text else ():
        with suppress(ValueError):
            found.append(ipaddress.ip_interface(word))
    return found


def _mentioned(text: str, spellings: Mapping[str, str]) -> set[str]:
    """The names whose spellings stand in the text as whole words. In "oslo-2", "oslo" counts only if that does not."""
    folded = text.casefold()
    present = sorted((each for each in spellings if each in folded), key=len, reverse=True)
    pattern = rf"(?<![^\W_])(?:{'|'.join(map(re.escape, present))})(?![^\W_])"
    return {spellings[found] for found in re.findall(pattern, folded)} if present else set()


def _mean_rates(port: Port) -> Floats:
    return np.array([fmean(rates.values or [0]) for rates in (port.inbound, port.outbound)])
