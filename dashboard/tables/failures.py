"""Tables of failures, and of the loads that they bring."""

from collections.abc import Callable

from dashboard.charts import style
from dashboard.charts.weather_maps import LOAD_SCALE, look_for
from dashboard.tables.columns import Column, Row
from fave_core import Scenario
from fave_core.model.risks import Element
from fave_core.planning.downtime_causes import DowntimeCauses, RiskShare
from fave_core.planning.failure_survey import FailureHarm, WorstLoad
from fave_core.routing.simulation import LinkLoad
from fave_core.text import wording
from fave_core.text.sentences.overview import KINDS, element_phrase, risk_share

# A link's direction now, and with nothing down.
LoadRow = tuple[LinkLoad, LinkLoad]


class Places:
    """Says where things are by their sites, since a name such as "C230" tells nobody."""

    def __init__(self, scenario: Scenario) -> None:
        self._links, self._places = scenario.links, {node.name: node.site or node.name for node in scenario.nodes}

    def between(self, source: str, target: str, sign: str = "→") -> str:
        start, end = self._places[source], self._places[target]
        return f"within {start}" if start == end else f"{start} {sign} {end}"

    def unless_named(self, name: str, source: str, target: str) -> str:
        return "" if source in name and target in name else self.between(source, target, "–")

    def kind_of(self, element: Element) -> str:
        """'Link, Oslo – Bergen', or 'Risk group of 6 links'."""
        kind = KINDS[element.kind].capitalize()
        if element.kind == "link":
            link = self._links[element.links[0]]
            return ", ".join(filter(None, [kind, self.unless_named(link.name, link.source, link.target)]))
        if element.degraded:
            return (
                f"Leaves {wording.count(len(element.degraded), 'link')} at {wording.percent(element.remaining_share)}"
            )
        return f"{kind} of {wording.count(len(element.links), 'link')}" if element.kind == "group" else kind

    def on_map(self, element: Element) -> dict[str, list[str]]:
        links = [self._links[index].name for index in element.affected_links]
        return {"links": links, "nodes": [element.name] * (element.kind == "node")}


def _how_often(element: Element) -> str:
    return f"down {wording.downtime(element.probability)} a year" if element.probability else "assumed never to fail"


def cause_columns(scenario: Scenario, causes: DowntimeCauses) -> list[Column[RiskShare]]:
    largest, places = max((each.share for each in causes.risks), default=1.0), Places(scenario)

    def name(row: RiskShare) -> str:
        """On one line, so that all fit on a small screen."""
        if row.risk.kind != "link":
            return f"{row.risk.name} ({KINDS[row.risk.kind]})"
        link = scenario.links[row.risk.links[0]]
        ends = places.unless_named(link.name, link.source, link.target)
        return f"{link.name} ({ends})" if ends else link.name

    share = Column[RiskShare](
        "Share",
        risk_share,
        lambda row: row.share,
        bar=lambda row: row.share / largest,
        color=lambda _: style.RED,
        help="The downtime that would go if it never failed. Downtime that takes two failures counts for both.",
    )
    return [Column("Risk", name, wraps=True), share]


def harm_columns(scenario: Scenario) -> list[Column[FailureHarm]]:
    places = Places(scenario)
    failure = Column[FailureHarm](
        "Failure",
        lambda row: row.element.name,
        note=lambda row: f"{places.kind_of(row.element)} · {_how_often(row.element)}",
        wraps=True,
    )
    hit = Column[FailureHarm](
        "Traffic hit",
        lambda row: wording.bandwidth(row.demand, scenario.unit) if row.flows else "none",
        lambda row: row.demand,
        note=lambda row: wording.count(row.flows, "flow") if row.flows else "",
        help="The whole demand of the flows that this failure leaves unserved.",
    )
    peak = Column[FailureHarm](
        "Peak load", lambda row: wording.percent(row.peak), lambda row: row.peak, help="Of the busiest link then."
    )
    return [failure, hit] + [peak] * (scenario.routing != "max-flow")


def _utilization(title: str, value: Callable[[Row], float], help: str) -> Column[Row]:
    def color(row: Row) -> str:
        return look_for(value(row), LOAD_SCALE).color

    return Column(title, lambda row: wording.percent(value(row)), value, bar=value, color=color, help=help)


def load_columns(scenario: Scenario) -> list[Column[LoadRow]]:
    places, unit = Places(scenario), scenario.unit

    def carried(row: LoadRow) -> str:
        offered, passed = (wording.bandwidth(rate, unit) for rate in (row[0].offered, row[0].carried))
        return f"{passed} carried" * (passed != offered)

    return [
        Column(
            "Link", lambda row: row[0].name, note=lambda row: places.between(row[0].source, row[0].target), wraps=True
        ),
        _utilization("Now", lambda row: row[0].utilization, "Offered load over capacity."),
        Column("Usual", lambda row: wording.percent(row[1].utilization), lambda row: row[1].utilization),
        Column("Offered", lambda row: wording.bandwidth(row[0].offered, unit), lambda row: row[0].offered, carried),
    ]


def worst_load_columns(scenario: Scenario) -> list[Column[WorstLoad]]:
    places = Places(scenario)
    return [
        Column("Link", lambda row: row.link, note=lambda row: places.between(row.source, row.target), wraps=True),
        _utilization("Worst", lambda row: row.worst, "The highest load with any one link, node or risk group down."),
        Column("When this is down", lambda row: element_phrase(row.failure) if row.failure else "nothing", wraps=True),
    ]
