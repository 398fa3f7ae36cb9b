"""Routes, rankings, proposals, headroom and differences, drawn on the network map."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from dashboard.charts import style
from dashboard.charts.map_looks import (
    BACKUP,
    DEGRADED,
    DEGRADED_SIGN,
    DOWN,
    FROM,
    FULL,
    HEAT,
    LINK_DOWN,
    MUTED,
    NEW_LINK,
    NODE_DOWN,
    ROUTE,
    TO,
    USUAL_ROUTE,
    Half,
    LinkStyle,
    Look,
    NodeMark,
    styled,
)
from dashboard.charts.network_map import NetworkMap, network_map
from dashboard.charts.weather_maps import look_for
from fave_core import Flow, Proposal, Scenario
from fave_core.model.differences import Difference
from fave_core.model.proposals import only_changes_metrics
from fave_core.planning.rankings.ranking import Ranking
from fave_core.planning.sales.headroom import Headroom
from fave_core.routing.simulation import Hop
from fave_core.text import sentences, wording

# As many as a proposal builds by default.
MAX_RANKS_MARKED = 4
RANK_SCALE = (
    (0.0, Look(HEAT[0], "under 10%", 0)),
    (0.1, Look(HEAT[1], "10–40%", 1)),
    (0.4, Look(HEAT[2], "40–70%", 2)),
    (0.7, Look(HEAT[3], "70% or more", 3, notable=True)),
)
TOP_RANK = Look(HEAT[4], f"the top {MAX_RANKS_MARKED}", 4, notable=True)
CHANGED = Look(style.PURPLE, "Changed link", priority=4, notable=True)
REMOVED = replace(DOWN, color=style.RED, legend="Removed link", apart=True)
# Each is for half as much headroom as the next.
HEADROOM_COLORS = ("#9CC3EC", "#5C9FE0", "#2F7FD1", "#1D5AA0")


def route_map(
    scenario: Scenario,
    flow: Flow,
    route: Sequence[Hop],
    *,
    usual: Sequence[Hop] = (),
    trouble: Collection[str] = (),
    trouble_look: Look = FULL,
    links_down: Collection[str] = (),
    links_degraded: Collection[str] = (),
    nodes_down: Collection[str] = (),
) -> NetworkMap:
    """A flow's route, beside its `usual` one. The links in `trouble` stand out, whether or not they are on it."""
    links = {hop.link: styled(USUAL_ROUTE) for hop in usual}
    for hop in route:
        note = f"Carries {wording.percent(hop.share)} of the flow, towards {hop.target}"
        links[hop.link] = styled(ROUTE, "", note)
    links |= dict.fromkeys(trouble, styled(trouble_look, "!")) | dict.fromkeys(links_down, LINK_DOWN)
    for name in links_degraded:
        look = links[name].there.look if name in trouble or any(hop.link == name for hop in route) else DEGRADED
        links[name] = styled(look, DEGRADED_SIGN, "Degraded: up, with less capacity")
    marks = {flow.source: FROM, flow.target: TO} | dict.fromkeys(nodes_down, NODE_DOWN)
    return network_map(scenario, links, marks, default=MUTED)


def protection_map(
    scenario: Scenario,
    flow: Flow,
    routes: Sequence[Sequence[Hop]],
    shared: Collection[str],
    ends: Mapping[str, NodeMark] | None = None,
) -> NetworkMap:
    """A primary route and any backup. Their `shared` links can fail together."""
    looks = zip(routes, (ROUTE, BACKUP), strict=False)
    links = {hop.link: styled(look) for route, look in reversed(list(looks)) for hop in route}
    links |= dict.fromkeys(links.keys() & shared, styled(replace(FULL, legend="Shared risk"), "!"))
    return network_map(scenario, links, ends or {flow.source: FROM, flow.target: TO}, default=MUTED)


def missed_flow_marks(scenario: Scenario, missed: Collection[str]) -> dict[str, NodeMark]:
    """The nodes most of whose flows miss their target."""
    names = set(missed)
    totals = _ends(scenario.flows)
    misses = _ends(flow for flow in scenario.flows if flow.name in names)
    mark = NodeMark(style.RED, "!", "Most of its flows miss", flag=True)
    return {
        node: replace(mark, notes=(f"{count:,} of its {wording.count(totals[node], 'flow')} miss their target",))
        for node, count in misses.items()
        if count > totals[node] / 2
    }


def _ends(flows: Iterable[Flow]) -> Counter[str]:
    return Counter(end for flow in flows for end in (flow.source, flow.target))


def score_text(by: str, score: float) -> str:
    return wording.percent(score) if by == "utilization" else wording.number(score)


def ranking_map(scenario: Scenario, ranking: Ranking, height: int | None = None) -> NetworkMap:
    """Links by their score against the highest, with the first few numbered."""
    top = ranking.links[0].score or 1
    links = {}
    for place, link in enumerate(ranking.links, 1):
        is_marked = place <= MAX_RANKS_MARKED and link.score > 0
        look = TOP_RANK if is_marked else look_for(link.score / top, RANK_SCALE)
        half = Half(look, -place, detail=f"Rank {place}, with a score of {score_text(ranking.by, link.score)}")
        links[link.name] = LinkStyle(half, badge=str(place) * is_marked)
    scale = [look for _, look in RANK_SCALE]
    title = f"{sentences.RANKING_NAMES[ranking.by]}, against the highest"
    return network_map(scenario, links, title=title, scale=scale, height=height)


def proposal_map(scenario: Scenario, proposal: Proposal, height: int | None = None) -> NetworkMap:
    legend = "New metric" if only_changes_metrics(proposal) else "Upgraded link"
    upgraded = {link.name: styled(replace(CHANGED, legend=legend), "▲") for link in proposal.upgrades}
    return network_map(
        scenario,
        upgraded,
        default=MUTED,
        extra_links=proposal.new_links,
        extra_nodes=proposal.new_nodes,
        height=height,
    )


def headroom_map(scenario: Scenario, source: str, found: Sequence[Headroom]) -> NetworkMap:
    """Each node by how much can be sold to it: larger and darker is more. A closed site shows its best."""
    most = max((each.demand or 0.0 for each in found), default=0.0)
    steps = [most / 2**power for power in reversed(range(len(HEADROOM_COLORS)))]
    marks = {source: replace(FROM, color=style.SLATE)}
    for each in found:
        notes = (f"Headroom: {sentences.headroom_figure(each, scenario.unit, 6)}",)
        if each.demand is None:
            marks[each.target] = NodeMark(style.GREEN, "∞", "No limit", 14, len(steps), notes=notes)
        elif each.demand == 0:
            marks[each.target] = NodeMark(style.RED, "✕", "Nothing", 8, -1, notes=notes)
        else:
            band = next(band for band, step in enumerate(steps) if each.demand <= step)
            bound = wording.bandwidth(steps[max(band - 1, 0)], scenario.unit)
            legend = f"Over {bound}" if band else f"{bound} or less"
            marks[each.target] = NodeMark(HEADROOM_COLORS[band], "", legend, 7 + 2.5 * band, band, notes=notes)
    return network_map(scenario, nodes=marks, default=MUTED)


def differences_map(
    after: Scenario,
    found: Sequence[Difference],
    gaining: Iterable[Flow] = (),
    losing: Iterable[Flow] = (),
    height: int | None = None,
) -> NetworkMap:
    """What was added, removed and changed, and where flows gain or lose their target."""
    looks = {"added": styled(NEW_LINK, "+"), "removed": styled(REMOVED, "−"), "changed": styled(CHANGED, "Δ")}
    changes = {table: [each for each in found if each.table == table] for table in ("links", "nodes")}
    gone = {table: [each.before for each in rows if each.after is None] for table, rows in changes.items()}
    if sum(each.before is None for each in changes["nodes"]) == len(after.nodes):  # Two unrelated networks.
        return network_map(after, height=height)
    marks = _verdict_change_marks(_ends(gaining), _ends(losing))
    marks |= {each.name: NodeMark(style.GREEN, "+", "New node") for each in changes["nodes"] if each.before is None}
    marks |= {node.name: NodeMark(style.RED, "−", "Removed node", flag=True) for node in gone["nodes"]}
    return network_map(
        after,
        {each.name: looks[each.kind] for each in changes["links"]},
        marks,
        default=MUTED,
        extra_links=gone["links"],
        extra_nodes=gone["nodes"],
        height=height,
    )


def _verdict_change_marks(gains: Counter[str], losses: Counter[str]) -> dict[str, NodeMark]:
    """Only the nodes with at least half of the largest change, or one node would mark all that it talks to."""
    net = {node: gains[node] - losses[node] for node in gains | losses}
    largest = max(map(abs, net.values()), default=0)
    marks = {}
    for node, change in net.items():
        if change and 2 * abs(change) >= largest:
            color, sign, legend = (
                (style.BLUE, "▲", "Gains targets") if change > 0 else (style.RED, "▼", "Loses targets")
            )
            note = f"Of its flows, {gains[node]:,} gain their target and {losses[node]:,} lose it"
            marks[node] = NodeMark(
                color, sign, legend, 8 + 5 * abs(change) / largest, abs(change) / largest, notes=(note,)
            )
    return marks
