"""The capacity plan as a curve and on the map."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import plotly.graph_objects as go

from dashboard import escape
from dashboard.charts import style
from dashboard.charts.axes import GUIDE, count_axis, line_look, readable_unit
from dashboard.charts.map_looks import FULL, LINK_DOWN, MUTED, NODE_DOWN, Half, LinkStyle, Look, NodeMark, styled
from dashboard.charts.network_map import NetworkMap, network_map
from dashboard.sizing import CapacityPlan, RulesAlone, cost_of
from dashboard.tables.sizing import KNEE, RULE_TITLES, purchase, weak_elements
from fave_core import Scenario, Sizing
from fave_core.model.risks import Element
from fave_core.planning.sizing.results import Point, Rule
from fave_core.text import wording

# By the fewest steps that get each look.
STEP_LOOKS = {
    1: Look(style.SKY, priority=1, notable=True),
    2: Look(style.BLUE, priority=2, notable=True, weight=1.2),
    4: Look(style.PURPLE, priority=3, notable=True, weight=1.4),
}
# As many figures as a map writes: see canvas.js.
MAX_UPGRADES_LABELLED = 6
WEAK_LINK = replace(FULL, legend="Weak duct or spur")
# More badges would hide the new links. The weak ones are still wider than the rest.
MAX_WEAK_LINKS_BADGED = 8
WEAK_ROUTER = NodeMark(style.RED, "!", "Weak router", flag=True)


def spend_curve(plan: CapacityPlan, height: int | None = None, hint: str = "") -> go.Figure:
    """Targets met against spend. The first trace is `Sizing.curve`, and `hint` says what a click on it does."""
    sizing = plan.sizing
    unit = plan.scenario.unit
    everything: list[Sizing | Rule | Point] = [sizing, *sizing.rules, *sizing.curve]
    divisor, shown_unit = readable_unit(max(each.added for each in everything), unit)
    divisor, x_title = (divisor, f"Capacity added ({shown_unit})") if sizing.spend is None else (1.0, "Spend")
    figure = style.new_figure(height=height, x_title=x_title, y_title="Targets met")

    def add(name: str, points: Sequence[Sizing | Rule | Point], note: str = "", **look: object) -> None:
        hovers = [
            escape.hover(plan.amount(cost_of(each)), f"{each.targets_met:,} targets met", note) for each in points
        ]
        x = [cost_of(each) / divisor for each in points]
        y = [each.targets_met for each in points]
        figure.add_scatter(x=x, y=y, name=name, hovertext=hovers, hoverinfo="text", **look)

    add(
        "Budgets",
        sizing.curve,
        hint,
        showlegend=False,
        mode="lines+markers",
        line_shape="hv",
        **line_look(style.series(0)),
    )
    ring = {"symbol": "circle-open", "size": 20, "color": style.BLUE, "line_width": 2.5}
    if sizing.knee:
        add(KNEE, [sizing.knee], KNEE, mode="markers", marker=ring | {"symbol": "diamond-open"})
    title = purchase(plan).title
    add(title, [sizing], title, mode="markers", marker=ring)
    for number, rule in enumerate(sizing.rules, 1):
        marker = {"symbol": style.series(number).symbol, "color": style.series(number).color, "size": 12}
        add(RULE_TITLES[rule.name], [rule], RULE_TITLES[rule.name], mode="markers", marker=marker)
    label = {"text": "Attainable", "x": 0, "xanchor": "left", "yanchor": "bottom"}
    figure.add_hline(sizing.attainable, **GUIDE, annotation=label)
    counts = [sizing.attainable, *(each.targets_met for each in everything)]
    return figure.update_layout(yaxis=count_axis(counts), showlegend=True)


def upgrades_map(
    plan: CapacityPlan | RulesAlone,
    added_by_link: Mapping[str, float],
    title: str,
    down: Iterable[Element] = (),
    height: int | None = None,
) -> NetworkMap:
    """The capacity added to each link, and what is `down` in the failure that needs it."""
    scenario = plan.scenario
    links = {}
    bands: dict[int, dict[str, float]] = {}
    for name, added in added_by_link.items():
        steps = round(added / plan.step)
        bands.setdefault(max(least for least in STEP_LOOKS if least <= steps), {})[name] = added
    are_few = len(added_by_link) <= MAX_UPGRADES_LABELLED
    for least, band in bands.items():
        look = replace(STEP_LOOKS[least], legend=_band_legend(band.values(), scenario.unit))
        for name, added in band.items():
            half = Half(look, added, detail=f"Add {wording.bandwidth(added, scenario.unit)}")
            # Labels on some would read as the whole plan, and one on each half as two upgrades.
            links[name] = LinkStyle(half._replace(figure=_plus(added, scenario.unit) * are_few), half)
    failed_links, failed_nodes = _parts(scenario, down)
    links |= dict.fromkeys(failed_links, LINK_DOWN)
    return network_map(
        scenario, links, dict.fromkeys(failed_nodes, NODE_DOWN), default=MUTED, title=title, height=height
    )


def _band_legend(amounts: Collection[float], unit: str) -> str:
    span = " to ".join(dict.fromkeys(_plus(amount, unit) for amount in (min(amounts), max(amounts))))
    return f"{span} on {wording.count(len(amounts), 'link')}"


def weak_points_map(plan: CapacityPlan, height: int | None = None) -> NetworkMap:
    scenario = plan.scenario
    lost = plan.sizing.unattainable
    behind = weak_elements(scenario, lost.weak_points).values()
    links, _ = _parts(scenario, (element for element in behind if element.kind != "node"))
    return network_map(
        scenario,
        dict.fromkeys(links, styled(WEAK_LINK, "!" if len(links) <= MAX_WEAK_LINKS_BADGED else "")),
        {element.name: WEAK_ROUTER for element in behind if element.kind == "node"},
        default=MUTED,
        extra_links=lost.diverse_links.new_links if lost.diverse_links else (),
        height=height,
    )


def _parts(scenario: Scenario, down: Iterable[Element]) -> tuple[list[str], list[str]]:
    """The names of the links and of the nodes."""
    down = list(down)
    links = [scenario.links[index].name for element in down for index in element.links]
    return links, [element.name for element in down if element.kind == "node"]


def _plus(added: float, unit: str) -> str:
    """10 Gbit/s as '+10G', to fit on a link."""
    amount = wording.bandwidth(added, unit)
    return "+" + (
        amount.removesuffix("bit/s").replace(" ", "") if amount.endswith("bit/s") else amount.partition(" ")[0]
    )
