"""Measured against fitted, for each counter: on the map and in a chart."""

from collections import defaultdict
from statistics import median

import plotly.graph_objects as go

from dashboard import escape
from dashboard.charts import style
from dashboard.charts.map_looks import HEAT, Half, LinkStyle, Look, NodeMark
from dashboard.charts.network_map import NetworkMap
from dashboard.charts.weather_maps import Layer, Scale, look_for, weather_map
from fave_core.deduction.results import CounterFit, Deduction
from fave_core.text import wording

MISFIT_SCALE: Scale = (
    (0.0, Look(HEAT[0], "under 2%", 0)),
    (0.02, Look(HEAT[1], "2–5%", 1)),
    (0.05, Look(HEAT[2], "5–15%", 2)),
    (0.15, Look(HEAT[3], "15–50%", 3, notable=True)),
    (0.5, Look(HEAT[4], "50% or more", 4, notable=True)),
)
UNREAD = Look(style.GREY, "no counter", -1, dashed=True, weight=0.5)
# A node is marked where an edge counter is missed by this much.
NOTABLE_MISFIT = 0.15
# A misfit is a share of its counter, or of this share of the median one, so that idle links do not look wrong.
SMALL_COUNTER = 0.05
MAX_BARS = 12


def fit_map(result: Deduction, height: int | None = None) -> NetworkMap:
    scenario = result.scenario
    floor = SMALL_COUNTER * median(each.measured for each in result.counters)
    suspected = {name for suspect in result.suspects for name in suspect.counters}
    halves: dict[str, dict[str | None, Half]] = defaultdict(dict)
    doubted: set[str] = set()
    nodes = {}
    for counter in reversed(result.counters):
        share = counter.misfit / (max(counter.measured, counter.fitted, floor) or 1)
        rates = (wording.bandwidth(rate, scenario.unit) for rate in (counter.measured, counter.fitted))
        detail = "{} measured, {} fitted".format(*rates)
        figure = wording.percent(share) if share >= NOTABLE_MISFIT else ""
        for name in counter.links:
            halves[name][counter.source] = Half(look_for(share, MISFIT_SCALE), share, figure, detail)
        if counter.name in suspected:
            doubted.update(counter.links)
        if not counter.links and (figure or counter.name in suspected):
            mark = NodeMark(style.RED, "?", "Edge counter in doubt", flag=True, notes=(f"{counter.name}: {detail}",))
            nodes[counter.source or counter.target or ""] = mark
    links = {}
    for link in scenario.links:
        there, back = (halves[link.name].get(end, Half(UNREAD)) for end in (link.source, link.target))
        links[link.name] = LinkStyle(there, back if link.duplex else None, "?" * (link.name in doubted))
    return weather_map(scenario, Layer("Misfit of each counter", links, nodes, MISFIT_SCALE), height=height)


def fit_bars(result: Deduction) -> go.Figure:
    """The first counters of the result: the suspects, and then the worst."""
    shown: list[CounterFit] = list(result.counters[:MAX_BARS])
    figure = style.new_figure(height=90 + 30 * len(shown), x_title=escape.plotly(result.scenario.unit), barmode="group")
    names = [escape.plotly(counter.name) for counter in shown]
    series = (("Measured", style.SLATE, ""), ("Fitted", style.BLUE, "/"))
    for name, color, pattern in series:
        rates = [getattr(counter, name.lower()) for counter in shown]
        marker = {"color": color, "pattern": {"shape": pattern}}
        figure.add_bar(name=name, y=names, x=rates, orientation="h", marker=marker, hovertemplate="%{y}: %{x:,.4r}")
    return figure.update_yaxes(autorange="reversed", type="category", dtick=1)
