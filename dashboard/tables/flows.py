"""Tables of flows: their estimates, and how they change."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from dashboard.charts.style import TONES, VERDICTS
from dashboard.standings import FlowRow
from dashboard.tables.columns import Column
from fave_core import Flow
from fave_core.estimation.comparison import GAINS, LOSES, FlowChange
from fave_core.estimation.estimate import FlowEstimate
from fave_core.estimation.stopping import UNDECIDED
from fave_core.text import sentences, wording

# Any row whose first item is its flow.
WithFlow = TypeVar("WithFlow", bound=tuple)
ChangeRow = tuple[Flow, FlowChange]
DIRECTIONS = {GAINS: "▲ Gains", LOSES: "▼ Loses", None: ""}


def matching(rows: Sequence[WithFlow], search: str) -> Sequence[WithFlow]:
    """The rows whose flow has every word of the search in its name or its ends."""
    words = search.casefold().split()

    def has_all(flow: Flow) -> bool:
        text = f"{flow.name} {flow.source} {flow.target}".casefold()
        return all(word in text for word in words)

    return [row for row in rows if has_all(row[0])] if words else rows


def deduced_mark(flow: Flow) -> str:
    return "deduced" if flow.deduced else ""


def flow_with_ends() -> Column:
    """For a narrow table: From and To are a second line, unless the name gives them."""

    def ends(row: tuple) -> str:
        flow = row[0]
        is_named_so = flow.source in flow.name and flow.target in flow.name
        return ", ".join(filter(None, ["" if is_named_so else f"{flow.source} → {flow.target}", deduced_mark(flow)]))

    return Column("Flow", lambda row: row[0].name, note=ends, wraps=True)


def verdict_label(estimate: FlowEstimate, *, narrowing: bool = False) -> str:
    return "… Not yet decided" if narrowing and estimate.verdict == UNDECIDED else VERDICTS[estimate.verdict].label


def _signed_availability(estimate: FlowEstimate) -> str:
    return f"{TONES[VERDICTS[estimate.verdict].tone][1]} {sentences.availability(estimate)}"


def _availability(row: FlowRow) -> float:
    return -row.estimate.unavailability  # Sorts like the availability, without rounding it to 1.


def _verdict_color(row: FlowRow) -> str:
    return VERDICTS[row.estimate.verdict].color


def _interval(row: FlowRow) -> str:
    return wording.availability_interval(row.estimate.low, row.estimate.high, row.flow.availability_target)


DOWNTIME = Column[FlowRow](
    "Down a year", lambda row: sentences.downtime(row.estimate), lambda row: row.estimate.unavailability
)
TARGET = Column[FlowRow](
    "Target", lambda row: wording.target(row.flow.availability_target), lambda row: row.flow.availability_target
)


def brief_columns() -> list[Column[FlowRow]]:
    """The flow, its availability over its target, and its downtime."""
    availability = Column[FlowRow](
        "Availability",
        lambda row: _signed_availability(row.estimate),
        _availability,
        note=lambda row: f"target {TARGET.text(row)}",
        color=_verdict_color,
    )
    return [flow_with_ends(), availability, DOWNTIME]


def demand_column(unit: str) -> Column[FlowRow]:
    return Column("Demand", lambda row: wording.bandwidth(row.flow.demand, unit), lambda row: row.flow.demand)


def full_columns(unit: str, *, narrowing: bool = False) -> list[Column[FlowRow]]:
    return [
        Column("Flow", lambda row: row.flow.name, note=lambda row: deduced_mark(row.flow), wraps=True),
        Column("From", lambda row: row.flow.source, wraps=True),
        Column("To", lambda row: row.flow.target, wraps=True),
        Column("Verdict", lambda row: verdict_label(row.estimate, narrowing=narrowing), color=_verdict_color),
        Column("Availability", lambda row: sentences.availability(row.estimate), _availability),
        Column("95% interval", _interval, lambda row: row.estimate.high - row.estimate.low, help="Sorts by its width."),
        TARGET,
        DOWNTIME,
        demand_column(unit),
    ]


def change_columns() -> list[Column[ChangeRow]]:
    def side(title: str, pick: Callable[[FlowChange], FlowEstimate]) -> Column[ChangeRow]:
        return Column(
            title,
            lambda row: _signed_availability(pick(row[1])),
            lambda row: -pick(row[1]).unavailability,
            note=lambda row: f"{sentences.downtime(pick(row[1]))} a year",
            color=lambda row: VERDICTS[pick(row[1]).verdict].color,
        )

    change = Column[ChangeRow](
        "Change",
        lambda row: DIRECTIONS[row[1].direction],
        lambda row: row[1].before.unavailability - row[1].after.unavailability,
    )
    return [flow_with_ends(), change, side("Before", lambda each: each.before), side("After", lambda each: each.after)]


def with_flows(flows: Iterable[Flow], estimates: Iterable[FlowEstimate]) -> list[FlowRow]:
    by_name = {flow.name: flow for flow in flows}
    return [FlowRow(by_name[each.name], each) for each in estimates]
