"""Tables of failures, and of the loads that they bring."""

from collections.abc import Callable
from typing import NamedTuple

from dashboard.charts import style
from dashboard.charts.weather_maps import LOAD_SCALE, look_for
from dashboard.tables.columns import Column, Row
from fave_core import Scenario
from fave_core.model.risks import Element
from fave_core.model.scenario import flows_compete, traffic_varies
from fave_core.planning.downtime_causes import MAX_LEADING_RISKS, MIN_LEADING_SHARE, DowntimeCauses
from fave_core.planning.failure_survey import FailureHarm, WorstLoad
from fave_core.routing.simulation import LinkLoad
from fave_core.text import wording
from fave_core.text.sentences.causes import KINDS, downtime_share, element_phrase

# A link's direction now, and with nothing down.
LoadRow = tuple[LinkLoad, LinkLoad]


class Places:
    """Says where things are by their sites, since a name such as "C230" tells nobody."""

    def __init__(self, scenario: Scenario) -> None:
        self._links = scenario.links
        self._places = {node.name: node.site or node.name for node in scenario.nodes}

    def between(self, source: str, target: str, sign: str = "→") -> str:
        start, end = self._places[source], self._places[target]
        return f"within {start}" if start == end else f"{start} {sign} {end}"

    def unless_named(self, name: str, source: str, target: str) -> str:
        return "" if source in name and target in name else self.between(source, target, "–")

    def title(self, element: Element) -> str:
        """Short enough for one line: 'C230 (Oslo – Bergen)', or 'Fjord duct (risk group)'."""
        if element.kind != "link":
            return f"{element.name} ({KINDS[element.kind]})"
        link = self._links[element.links[0]]
        ends = self.unless_named(link.name, link.source, link.target)
        return f"{link.name} ({ends})" if ends else link.name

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
        return {"links": links, "nodes": [element.name] if element.kind == "node" else []}


def _how_often(element: Element) -> str:
    return f"down {wording.downtime(element.probability)} a year" if element.probability else "assumed never to fail"


class Cause(NamedTuple):
    """A row of what causes the downtime. `down` has the risk's qualified name; it is empty for nothing down."""

    title: str
    down: list[str]
    on_map: dict[str, list[str]]
    share: float
    margin: float = 0.0


def cause_rows(scenario: Scenario, causes: DowntimeCauses) -> list[Cause]:
    """The leading risks and what fails with nothing down, largest first."""
    places = Places(scenario)
    rows = [
        Cause(places.title(each.risk), [each.risk.qualified_name], places.on_map(each.risk), each.share, each.margin)
        for each in causes.leading
    ]
    rows += [
        Cause(f"{each.link}, overloaded with nothing down", [], {"links": [each.link]}, each.share)
        for each in causes.overloads[:MAX_LEADING_RISKS]
    ]
    without_route = causes.share_with_nothing_down - sum(each.share for each in causes.overloads)
    if without_route >= MIN_LEADING_SHARE:
        rows.append(Cause("No good enough route, with nothing down", [], {}, without_route))
    return sorted(rows, key=lambda row: -round(row.share, 12))


def cause_columns(rows: list[Cause]) -> list[Column[Cause]]:
    largest = max((row.share for row in rows), default=1.0)
    share = Column[Cause](
        "Share",
        lambda row: downtime_share(row.share, row.margin),
        lambda row: row.share,
        bar=lambda row: row.share / largest,
        color=lambda _: style.RED,
        help="The downtime that would go without it. Downtime that takes two failures counts for both.",
    )
    return [Column("Cause", lambda row: row.title, wraps=True), share]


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
        "Load (95th pct)" if traffic_varies(scenario) else "Peak load",
        lambda row: wording.percent(row.peak),
        lambda row: row.peak,
        help="Of the busiest link then.",
    )
    return [failure, hit] + ([peak] if flows_compete(scenario) else [])


def _utilization(title: str, value: Callable[[Row], float], help: str) -> Column[Row]:
    def color(row: Row) -> str:
        return look_for(value(row), LOAD_SCALE).color

    return Column(title, lambda row: wording.percent(value(row)), value, bar=value, color=color, help=help)


def load_columns(scenario: Scenario) -> list[Column[LoadRow]]:
    places = Places(scenario)
    unit = scenario.unit

    def carried(row: LoadRow) -> str:
        offered, passed = (wording.bandwidth(rate, unit) for rate in (row[0].offered, row[0].carried))
        return f"{passed} carried" if passed != offered else ""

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
