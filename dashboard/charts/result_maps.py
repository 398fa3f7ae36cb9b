"""Results drawn on the network map."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.network_map import DOWN, MUTED, PROPOSED, LinkStyle, NodeMark, network_map
from fave_core import Flow, Proposal, Scenario
from fave_core.estimation.estimate import Estimate
from fave_core.estimation.stopping import UNREACHED
from fave_core.planning.causes import SeedImpact
from fave_core.planning.rankings.ranking import Ranking
from fave_core.planning.sales.headroom import Headroom
from fave_core.routing.simulation import Hop
from fave_core.text import sentences, wording

LOAD_LOOKS = (
    (1 + 1e-9, LinkStyle(style.RED, 6, legend="Over capacity", rank=1)),
    (0.8, LinkStyle(style.AMBER, 4.5, legend="80% full or more", rank=2)),
    (0.0, LinkStyle(style.GREY, 1.5)),
)
ROUTE = LinkStyle(style.BLUE, 4.5, legend="Route", rank=1)
USUAL_ROUTE = LinkStyle(style.PURPLE, 2.5, "dash", legend="Usual route", rank=2)
FULL = LinkStyle(style.AMBER, 7, legend="Full", rank=3, symbol="square")
UPGRADED = replace(PROPOSED, dash="solid", legend="Upgraded link", symbol="triangle-up")
MAX_RANKS_MARKED = 4
HEAT = ("#9CC3EC", "#5C9FE0", "#2F7FD1", "#1D5AA0")


def verdict_map(scenario: Scenario, estimate: Estimate, utilization: Ranking, *, width: int, height: int) -> go.Figure:
    """Nodes by how many of their flows miss their target, and links by load with no failure."""
    missed = {flow.name for flow in estimate.flows if flow.verdict == UNREACHED}
    ends = Counter(end for flow in scenario.flows if flow.name in missed for end in (flow.source, flow.target))
    totals = Counter(end for flow in scenario.flows for end in (flow.source, flow.target))
    # A missed flow marks only its worse end, or one bad site would mark every node that it talks to.
    pairs = ((flow.source, flow.target) for flow in scenario.flows if flow.name in missed)
    blamed = Counter(max(pair, key=lambda end: ends[end] / totals[end]) for pair in pairs)
    marks, size = {}, 11 if len(scenario.nodes) > 40 else 18
    for node, _ in blamed.most_common():
        hover = (f"{ends[node]:,} of its {wording.count(totals[node], 'flow')} miss their target",)
        if ends[node] > totals[node] / 2:
            marks[node] = NodeMark(style.RED, "x", size, hover, "Most of its flows miss")
        else:
            marks[node] = NodeMark(style.RED, "diamond", 0.8 * size, hover, "Has flows that miss their target")
    looks = {
        link.name: replace(look, hover=(f"{wording.percent(link.score)} full with no failure",))
        for link in utilization.links
        for look in [next(look for least, look in LOAD_LOOKS if link.score >= least)]
    }
    return network_map(scenario, looks, marks, width=width, height=height)


def flow_map(
    scenario: Scenario, flow: Flow, usual: Sequence[Hop], impact: SeedImpact | None, *, width: int, height: int
) -> go.Figure:
    """A flow's route with no failure, or what one of its SEEDs does to it."""
    looks = {hop.link: USUAL_ROUTE if impact else ROUTE for hop in usual}
    if impact:
        looks |= {hop.link: ROUTE for hop in impact.route}
        looks |= dict.fromkeys(impact.bottlenecks, FULL) | dict.fromkeys(impact.links_down, DOWN)
    marks = {
        flow.source: NodeMark(style.BLUE, "square", legend="From"),
        flow.target: NodeMark(style.BLUE, "diamond", 16, legend="To"),
    }
    return network_map(scenario, looks, marks, default=MUTED, width=width, height=height)


def score_text(by: str, score: float) -> str:
    return wording.percent(score) if by == "utilization" else wording.number(score)


def ranking_map(scenario: Scenario, ranking: Ranking, *, width: int, height: int) -> go.Figure:
    """Width by score, with the first few numbered."""
    top, looks = ranking.links[0].score, {}
    for place, link in enumerate(ranking.links, 1):
        hover = (f"Rank {place}: {score_text(ranking.by, link.score)}",)
        if place <= MAX_RANKS_MARKED and link.score > 0:
            looks[link.name] = LinkStyle(style.RED, 2 + 4 * link.score / top, hover=hover, label=str(place))
        else:
            looks[link.name] = LinkStyle(style.GREY, 1 + round(4 * link.score / (top or 1)), hover=hover)
    return network_map(scenario, looks, width=width, height=height)


def proposal_map(scenario: Scenario, proposal: Proposal, *, width: int, height: int) -> go.Figure:
    upgraded = {link.name: UPGRADED for link in proposal.upgrades}
    links, nodes = proposal.new_links, proposal.new_nodes
    return network_map(
        scenario, upgraded, default=MUTED, extra_links=links, extra_nodes=nodes, width=width, height=height
    )


def headroom_map(scenario: Scenario, found: Sequence[Headroom], *, width: int, height: int) -> go.Figure:
    """Each node by how much can be sold to it: larger and darker is more."""
    most = max((each.probable or 0.0 for each in found), default=0.0)
    marks = {each.source: NodeMark(style.SLATE, "square", 16, legend="From") for each in found[:1]}
    for each in sorted(found, key=lambda each: -1 if each.probable is None else each.probable):
        hover = (f"Headroom: {sentences.headroom_figure(each, scenario.unit)}",)
        if each.probable is None:
            marks[each.target] = NodeMark(style.GREEN, "star", 20, hover, "No limit")
        elif each.probable == 0:
            marks[each.target] = NodeMark(style.RED, "x", 13, hover, "Nothing")
        else:
            steps = [most / 2**power for power in reversed(range(len(HEAT)))]
            band = next(band for band, step in enumerate(steps) if each.probable <= step)
            legend = f"Up to {wording.bandwidth(steps[band], scenario.unit)}"
            marks[each.target] = NodeMark(HEAT[band], "circle", 12 + 5 * band, hover, legend)
    return network_map(scenario, nodes=marks, default=MUTED, width=width, height=height)
