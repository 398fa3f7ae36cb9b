"""Recognises a dump's routers, links and SRLGs in a scenario, so that they update its rows under the user's names.

Links are matched by their ends, since names cannot be relied on. Among parallel links, each test is tried on all rows
before the next, weaker one. A circuit list is matched to the routers' links in the same way.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import NamedTuple

from fave_core.formats.assembly.reverse_values import Values, link_values, swap_ends
from fave_core.formats.readers.routers.circuits import ISIS_UNUSABLE_METRIC
from fave_core.formats.readers.routers.grids import SRLG_PREFIX
from fave_core.formats.report import Report
from fave_core.formats.tables.drafting import Draft
from fave_core.formats.values.names import Namer
from fave_core.formats.values.quantities import quoted
from fave_core.model.paths import legs
from fave_core.model.rows import ADDRESS_FIELDS, LAN_PREFIX, Flow, is_lan
from fave_core.model.scenario import Scenario

# From the most to the least lasting. A host name changes more often than a loopback address.
_NODE_KEYS: tuple[Callable[[Values], str | None], ...] = (
    lambda node: (node.get("router_id") or "").partition("/")[0],
    lambda node: node.get("system_id"),
    lambda node: node["name"],
    lambda node: node["name"].casefold(),
)


Test = Callable[[Values, Values], bool]


def name_routers(
    routers: Sequence[Draft], links: Sequence[Draft], listed: Sequence[Draft], base: Scenario, report: Report
) -> dict[str, str]:
    """Renames the routers, and their links' ends, to the nodes of `base` or of the `listed` rows that they are.

    Returns each router's new name by its name in the dump.
    """
    known = [*map(asdict, base.nodes), *(draft.values for draft in listed)]
    lans = [draft.values["name"] for draft in routers if draft.values.get("router_id", "").startswith(LAN_PREFIX)]
    names = _match_routers([draft.values for draft in routers if draft.values["name"] not in lans], known)
    names |= _match_lans(lans, [draft.values for draft in links], names, base)
    if base.nodes and not names:
        report.warn(
            "None of the dump's routers is in the scenario, by ID or by name. They were added beside its nodes."
        )
    renamed = [f"{quoted(old)} is {quoted(new)}" for old, new in names.items() if old != new]
    report.notice_any("Routers were recognised under other names, which they keep", renamed)
    namer = Namer(taken=(node["name"] for node in known), reserved=(draft.values["name"] for draft in routers))
    for values in (draft.values for draft in routers):
        if values["name"] not in names:
            names[values["name"]] = namer.unique(values["name"])
        values["name"] = names[values["name"]]
    for values in (draft.values for draft in links):
        values["source"], values["target"] = (names.get(values[end], values[end]) for end in ("source", "target"))
    return names


def _match_routers(routers: Sequence[Values], known: Sequence[Values]) -> dict[str, str]:
    names: dict[str, str] = {}
    for key in _NODE_KEYS:
        taken = set(names.values())
        nodes = {key(node): node["name"] for node in reversed(known) if node["name"] not in taken}
        waiting = [router for router in routers if router["name"] not in names]
        uses = Counter(map(key, waiting))
        for router in waiting:
            if key(router) and uses[key(router)] == 1 and key(router) in nodes and nodes[key(router)] not in taken:
                names[router["name"]] = nodes[key(router)]
                taken.add(nodes[key(router)])
    return names


def _neighbours(ends: Iterable[tuple[str, str]]) -> dict[str, set[str]]:
    neighbours = defaultdict[str, set[str]](set)
    for source, target in ends:
        neighbours[source].add(target)
        neighbours[target].add(source)
    return neighbours


def _match_lans(
    lans: Sequence[str], links: Sequence[Values], names: Mapping[str, str], base: Scenario
) -> dict[str, str]:
    """A LAN's ID changes whenever its designated router does, so it is recognised by the routers on it."""
    now = _neighbours((link["source"], link["target"]) for link in links)
    before = _neighbours((link.source, link.target) for link in base.links)
    known = [node for node in base.nodes if is_lan(node)]
    members = {lan: {names.get(router) for router in now[lan]} for lan in lans}
    candidates = [
        (node.router_id == lan, shared, lan, node.name)
        for lan in lans
        for node in known
        if (shared := len(members[lan] & before[node.name])) > 1
    ]
    matched: dict[str, str] = {}
    for _, _, lan, name in sorted(candidates, reverse=True):
        if lan not in matched and name not in matched.values():
            matched[lan] = name
    return matched


def name_links(links: Sequence[Draft], base: Scenario, flows: Iterable[Flow], report: Report) -> None:
    """Gives each of the dump's links the name and the orientation of the scenario's link that it is.

    `flows` are those of the scenario that stay.
    """
    for draft in links:
        draft.values.setdefault("duplex", True)  # The user may have unmapped that column.
    known = [link_values(link) for link in base.links] if links else []
    pinned = _pinned_directions(flows, base) if any(not draft.values["duplex"] for draft in links) else set()
    for row, link, is_guess in match_links([draft.values for draft in links], known):
        row["name"] = link["name"]
        if not row["duplex"] and (link["name"], row["target"]) in pinned:
            _keep_drained_direction(row, link, report)
        if row["source"] != link["source"] and row["duplex"]:
            swap_ends(row)
        if addresses(row) and addresses(link) and addresses(row).isdisjoint(addresses(link)):
            message = "Links with new addresses were taken for the scenario's links between the same routers"
            report.warn(f"{message}. If they are new circuits, check their risks", quoted(link["name"]))
        elif is_guess:
            message = "Parallel links that no address tells apart were matched by capacity, metric and order"
            report.warn(f"{message}. Check that each kept its own risks", quoted(link["name"]))
    for row in (draft.values for draft in links if not draft.values["duplex"]):
        for field in ("reverse_capacity", "reverse_latency_ms"):
            row.pop(field, None)


def _pinned_directions(flows: Iterable[Flow], base: Scenario) -> set[tuple[str | None, str]]:
    """Each link that a path names, with the node at which the path enters it."""
    links = {link.name: link for link in base.links}
    return {(leg.link, leg.source) for flow in flows for path in flow.paths for leg in legs(flow, path, links)}


def _keep_drained_direction(row: Values, link: Values, report: Report) -> None:
    """The metric takes a direction out of the IGP's routes, but a pinned path still crosses it."""
    row |= {"duplex": True, "reverse_metric": ISIS_UNUSABLE_METRIC}
    report.warn(
        f"Drained directions that flows' paths take were kept after all, at the metric {ISIS_UNUSABLE_METRIC}. Other "
        "traffic takes them as a last resort, which on the routers it does not, so its verdicts may be too good",
        f"{quoted(link['name'])} from {quoted(row['target'])}",
    )


def name_risk_groups(links: Sequence[Draft], base: Scenario, report: Report) -> dict[str, str]:
    """The scenario's names for those of the dump's SRLGs that the user has renamed, recognised by their links."""
    members = defaultdict[str, set[str]](set)
    for values in (draft.values for draft in links):
        for srlg in values.get("risk_groups", "").split(";"):
            if srlg.startswith(SRLG_PREFIX):
                members[srlg].add(values.get("name", ""))  # A new link has no name yet.
    in_dump = {draft.values.get("name") for draft in links}
    existing = {group.name for group in base.risk_groups}
    others = {frozenset(in_dump.intersection(it.links)): it.name for it in base.risk_groups if it.name not in members}
    for group in (group for group in base.risk_groups if members and group.name.startswith(SRLG_PREFIX)):
        dropped = [link for link in group.links if link in in_dump and link not in members.get(group.name, ())]
        message = "Links stay in SRLGs that the routers no longer give them. Take them out if they have moved"
        report.warn_any(message, [f"{quoted(link)} in {quoted(group.name)}" for link in dropped])
    new = (srlg for srlg in members if srlg not in existing)
    return {srlg: others.pop(frozenset(members[srlg])) for srlg in new if frozenset(members[srlg]) in others}


class Match(NamedTuple):
    row: Values
    link: Values
    is_guess: bool  # whether another link fitted as well, and the choice matters


def addresses(link: Values) -> set[str]:
    return {link[field].partition("/")[0].lower() for field in ADDRESS_FIELDS if link.get(field)}


def _both_ways(link: Values, field: str) -> frozenset[float]:
    return frozenset(filter(None, (link.get(field), link.get(f"reverse_{field}"))))


def _same(*fields: str) -> Test:
    return lambda row, link: all(_both_ways(row, it) and _both_ways(row, it) == _both_ways(link, it) for it in fields)


def _share_address(row: Values, link: Values) -> bool:
    return not addresses(row).isdisjoint(addresses(link))


_TESTS: tuple[Test, ...] = (
    lambda row, link: "name" in row and row["name"] == link.get("name"),
    # Unnumbered parallel links all have their router's address.
    lambda row, link: _share_address(row, link) and _same("metric")(row, link),
    _share_address,
    _same("capacity", "metric"),
    _same("capacity"),
    _same("metric"),
    lambda row, link: True,
)


def match_links(
    rows: Sequence[Values], links: Sequence[Values], nodes_at: Callable[[str], Collection[str]] = lambda end: [end]
) -> list[Match]:
    """Each link is matched at most once. `nodes_at` gives the nodes that a row's end may mean, such as a site's."""
    by_ends = defaultdict[frozenset[str], list[Values]](list)
    for link in links:
        by_ends[frozenset((link["source"], link["target"]))].append(link)

    def candidates(row: Values) -> list[Values]:
        ends = dict.fromkeys(frozenset((a, b)) for a in nodes_at(row["source"]) for b in nodes_at(row["target"]))
        return [link for pair in ends for link in by_ends.get(pair, ())]

    waiting = [(row, candidates(row)) for row in rows]
    claimed = set[int]()
    chosen = []
    for test in _TESTS:
        unmatched = []
        for row, options in waiting:
            if fitting := [link for link in options if id(link) not in claimed and test(row, link)]:
                claimed.add(id(fitting[0]))
                chosen.append((row, fitting))
            else:
                unmatched.append((row, options))
        waiting = unmatched
    return [Match(row, fitting[0], _choice_matters(fitting, claimed)) for row, fitting in chosen]


def _choice_matters(fitting: Sequence[Values], claimed: set[int]) -> bool:
    """It does not if the links are alike and each of them got a row."""
    kinds = {
        (frozenset((link["source"], link["target"])), _both_ways(link, "metric"), _both_ways(link, "capacity"))
        for link in fitting
    }
    return len(kinds) > 1 or any(id(link) not in claimed for link in fitting)
