"""The rows of a scenario. Each field's type, default and help is declared here, once."""

from dataclasses import field
from datetime import datetime
from typing import Annotated

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    model_validator,
)
from pydantic.dataclasses import dataclass

from fave_core.model.numbers import plain_number
from fave_core.model.row_help import RowType, with_field_help
from fave_core.model.series import Series

STRICT_ROW = ConfigDict(extra="forbid", allow_inf_nan=False)
# Far above any real figure, and low enough that sums over a whole network cannot overflow.
LARGEST = 1e100
# A node whose router ID starts so stands for a LAN of three or more routers.
LAN_PREFIX = "LAN "
ADDRESS_FIELDS = ("source_address", "target_address")
IDENTIFIER_FIELDS = ("router_id", "system_id", *ADDRESS_FIELDS)
# The figures of a link that FAVE may work out for itself, and the flag that then says so.
ASSUMED_FLAGS = {"failure_probability": "probability_assumed", "capacity": "capacity_assumed"}
MAX_WINDOW_HOURS = 100_000

Name = Annotated[str, Field(strict=True, pattern=r"\S")]
Number = Annotated[float, Field(strict=True, ge=-LARGEST, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, gt=0, le=LARGEST)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Probability = Annotated[float, Field(strict=True, ge=0, le=1)]
ShareBelowOne = Annotated[float, Field(strict=True, ge=0, lt=1)]


# A strict field would refuse a NumPy value, as taken from a data frame.
Flag = Annotated[bool, Field(strict=True), BeforeValidator(plain_number)]
Priority = Annotated[int, Field(strict=True, ge=-(10**9), le=10**9), BeforeValidator(plain_number)]
FailureProbability = Annotated[Probability, Field(description="Share of the time that it is down, from 0 to 1.")]
RepairTime = Annotated[Positive | None, Field(description="Mean time to repair, in hours. Only SLA risk needs it.")]


@with_field_help
@dataclass(frozen=True, slots=True, kw_only=True, config=STRICT_ROW)
class Node(metaclass=RowType):
    """A router, or a site that is planned as one. When it fails, so does every link that touches it.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.Node(name="Oslo", latitude=59.9, longitude=10.8).failure_probability
    0.0
    """

    name: Annotated[Name, Field(description="Unique among nodes.")]
    latitude: Annotated[float | None, Field(strict=True, ge=-90, le=90, description="Degrees north.")] = None
    longitude: Annotated[float | None, Field(strict=True, ge=-180, le=180, description="Degrees east.")] = None
    failure_probability: FailureProbability = 0.0
    x: Annotated[Number | None, Field(description="Place in a drawing, rightwards, in any unit.")] = None
    y: Annotated[Number | None, Field(description="Place in a drawing, downwards, in any unit.")] = None
    transit: Annotated[Flag, Field(description="Whether routes may pass through it; off for IS-IS overload.")] = True
    site: Annotated[Name | None, Field(description="Maps draw the nodes of one site as one point.")] = None
    router_id: Annotated[Name | None, Field(description="Its OSPF or TE router ID, by which a new dump finds it.")] = (
        None
    )
    system_id: Annotated[Name | None, Field(description="Its IS-IS system ID, or the host name shown for it.")] = None
    mttr_hours: RepairTime = None


@with_field_help
@dataclass(frozen=True, slots=True, kw_only=True, config=STRICT_ROW)
class Link(metaclass=RowType):
    """A circuit between two nodes.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.Link(name="W-1", source="Oslo", target="Bergen", capacity=10_000, failure_probability=1e-4).duplex
    True
    """

    name: Annotated[Name, Field(description="Unique among links.")]
    source: Annotated[Name, Field(description="The node at one end.")]
    target: Annotated[Name, Field(description="The node at the other end.")]
    capacity: Annotated[Positive | None, Field(description="In the scenario's unit; none means unlimited.")]
    failure_probability: FailureProbability
    metric: Annotated[Positive, Field(description="Routing cost, such as the IGP weight.")] = 1.0
    duplex: Annotated[Flag, Field(description="Full capacity each way; both ways fail together.")] = True
    latency_ms: Annotated[NonNegative, Field(description="One-way delay in milliseconds.")] = 0.0
    length_km: Annotated[NonNegative | None, Field(description="Route length in kilometres.")] = None
    cost: Annotated[NonNegative | None, Field(description="The price of one more link beside this one.")] = None
    reverse_capacity: Annotated[Positive | None, Field(description="From target to source, where it differs.")] = None
    reverse_metric: Annotated[Positive | None, Field(description="From target to source, where it differs.")] = None
    source_address: Annotated[Name | None, Field(description="The IP address of the source's interface.")] = None
    target_address: Annotated[Name | None, Field(description="The IP address of the target's interface.")] = None
    mttr_hours: RepairTime = None
    probability_assumed: Annotated[Flag, Field(description="Whether nobody gave its failure probability.")] = False
    capacity_assumed: Annotated[Flag, Field(description="Whether nobody gave its capacity.")] = False


@with_field_help
@dataclass(frozen=True, slots=True, kw_only=True, config=STRICT_ROW)
class RiskGroup(metaclass=RowType):
    """A shared-risk link group (SRLG): links that fail together, as in one duct or on one line card.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.RiskGroup(name="Fjord duct", failure_probability=0.002, links=["W-1", "W-2"]).links
    ('W-1', 'W-2')
    """

    name: Annotated[Name, Field(description="Unique among risk groups.")]
    failure_probability: FailureProbability
    links: Annotated[tuple[Name, ...], Field(description="The links that it takes down.")]
    remaining_share: Annotated[
        ShareBelowOne, Field(description="Above 0, its links stay up, with this share of their capacity.")
    ] = 0.0
    mttr_hours: RepairTime = None


@with_field_help
@dataclass(frozen=True, slots=True, kw_only=True, config=STRICT_ROW)
class Step(metaclass=RowType):
    """One step of a flow's path: to a node, or over a link. A dictionary such as `{"link": "W-1"}` does as well.

    Examples
    --------
    >>> import fave_core as fave
    >>> flow = fave.Flow(name="Bank", source="Oslo", target="Bergen", demand=500, paths=[[fave.Step(link="W-1")]])
    >>> flow.paths[0][0].link
    'W-1'
    """

    node: Annotated[Name | None, Field(description="A waypoint. Traffic reroutes on its way there.")] = None
    link: Annotated[Name | None, Field(description="A link to cross, from where the step before it ended.")] = None

    @model_validator(mode="after")
    def _names_one_thing(self) -> "Step":
        if (self.node is None) == (self.link is None):
            raise ValueError("a step names either a node or a link")
        return self


Path = tuple[Step, ...]
Paths = Annotated[tuple[Path, ...], BeforeValidator(lambda paths: () if paths is None else paths)]


@with_field_help
@dataclass(frozen=True, slots=True, kw_only=True, config=STRICT_ROW)
class Flow(metaclass=RowType):
    """Traffic in one direction, with the bandwidth and the availability promised for it.

    A value that is not allowed raises pydantic's `ValidationError`, which is a `ValueError`, here as in the other rows.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.Flow(name="Bank", source="Oslo", target="Bergen", demand=500).availability_target
    0.999
    """

    name: Annotated[Name, Field(description="Unique among flows.")]
    source: Annotated[Name, Field(description="The node where the traffic enters.")]
    target: Annotated[Name, Field(description="The node where the traffic leaves.")]
    demand: Annotated[NonNegative, Field(description="Bandwidth promised, in the scenario's unit, such as Mbit/s.")]
    availability_target: Annotated[Probability, Field(description="Share of the time promised, from 0 to 1.")] = 0.999
    priority: Annotated[Priority, Field(description="The lowest number is served first.")] = 0
    max_latency_ms: Annotated[NonNegative | None, Field(description="Slowest path allowed, in milliseconds.")] = None
    revenue: Annotated[NonNegative | None, Field(description="What it earns, in money a month.")] = None
    max_loss: Annotated[ShareBelowOne, Field(description="Share of its demand that it may lose and be served.")] = 0.0
    paths: Annotated[Paths, Field(description="In order of preference. The first usable one carries all of it.")] = ()
    fallback: Annotated[Flag, Field(description="Whether it takes the ordinary route when no path is usable.")] = True
    profile: Annotated[Name | None, Field(description="How its traffic varies; with none, it sends its demand.")] = None
    deduced: Annotated[Flag, Field(description="Whether it was fitted to counters, and not measured.")] = False


Values = Annotated[Series, PlainValidator(Series.of), PlainSerializer(list)]


@with_field_help
@dataclass(frozen=True, slots=True, kw_only=True, config=STRICT_ROW)
class Profile(metaclass=RowType):
    """How traffic varies with time. In slot t, a flow with this profile sends its demand times `values[t]`.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.Profile(name="Night and day", values=[0.3, 1]).values[0]
    0.3
    """

    name: Annotated[Name, Field(description="Unique among profiles.")]
    values: Annotated[Values, Field(description="A number for each slot: 0 or more, and above 1 for a burst.")]
    assumed: Annotated[Flag, Field(description="Whether it is a typical shape, and was not measured.")] = False


@with_field_help
@dataclass(frozen=True, slots=True, kw_only=True, config=STRICT_ROW)
class Proposal(metaclass=RowType):
    """A change that is kept beside a scenario, for `plan` to compare. It is checked only when it is applied.

    Examples
    --------
    >>> import fave_core as fave
    >>> from dataclasses import replace
    >>> scenario = fave.load_scenario("five-node")
    >>> wider = fave.Proposal(name="Wider", upgrades=[replace(scenario.links[0], capacity=1000)])
    >>> fave.plan(replace(scenario, proposals=[wider]), 1).proposals[-1].name
    'Wider'
    """

    name: Annotated[Name, Field(description="Unique among proposals.")]
    new_nodes: Annotated[tuple[Node, ...], Field(description="Nodes to add.")] = ()
    new_links: Annotated[tuple[Link, ...], Field(description="Links to add.")] = ()
    upgrades: Annotated[
        tuple[Link, ...], Field(description="Links as they would be. Only what differs is changed.")
    ] = ()
    same_ducts: Annotated[
        tuple[tuple[Name, Name], ...],
        Field(description="Pairs of a new link and the existing link whose risk groups it joins."),
    ] = ()
    # The scenario fills this in; see `proposals.py`. Two proposals that build the same thing are equal without it.
    upgraded_from: Annotated[
        tuple[Link, ...], Field(description="The upgraded links as they were. What differs from them is the change.")
    ] = field(default=(), compare=False, repr=False)
    # The scenario completes this too; see `new_links.py`.
    neighbours: Annotated[
        tuple[tuple[Name, Name], ...], Field(description="Pairs of a new link and the link that it is built beside.")
    ] = field(default=(), compare=False, repr=False)


def _as_iso_text(time: object) -> object:
    return time.isoformat() if isinstance(time, datetime) else time


def _checked_time(time: str) -> str:
    # Years are kept far enough from the calendar's ends that a window can be moved and ended.
    if not 1000 <= datetime.fromisoformat(time.strip()).year <= 9000:
        raise ValueError("the year is out of range")
    return time


Time = Annotated[str, Field(strict=True), BeforeValidator(_as_iso_text), AfterValidator(_checked_time)]


@with_field_help
@dataclass(frozen=True, slots=True, kw_only=True, config=STRICT_ROW)
class Window(metaclass=RowType):
    """Planned work, which takes links, nodes and risk groups down for a time. Only `maintenance` counts it.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.Window(name="Splice", start="2026-03-07T23:00", hours=4, down=["W-1"]).down
    ('W-1',)
    """

    name: Annotated[Name, Field(description="Unique among windows.")]
    start: Annotated[Time, Field(description="In ISO 8601. With no offset, it is in the scenario's time zone.")]
    hours: Annotated[float, Field(strict=True, gt=0, le=MAX_WINDOW_HOURS, description="How long it lasts.")]
    down: Annotated[tuple[Name, ...], Field(description="The links, nodes and risk groups that it takes down.")]
    job: Annotated[Name | None, Field(description="The provider and its reference, where a notice gave it.")] = None
    sequence: Annotated[int | None, Field(strict=True, ge=0, description="That notice's revision number.")] = None
    issued: Annotated[Time | None, Field(description="When that notice was written.")] = None


ROW_TYPES: dict[str, type] = {
    "nodes": Node,
    "links": Link,
    "flows": Flow,
    "risk_groups": RiskGroup,
    "proposals": Proposal,
    "profiles": Profile,
    "windows": Window,
}


def field_help(row_type: type) -> dict[str, str]:
    """List each field of a row type, in order, with its help."""
    return {name: info.description or "" for name, info in row_type.__pydantic_fields__.items()}  # type: ignore[attr-defined]


def is_lan(node: Node) -> bool:
    """Tell whether a node stands for a LAN between routers, and so has no traffic of its own."""
    return (node.router_id or "").startswith(LAN_PREFIX)
