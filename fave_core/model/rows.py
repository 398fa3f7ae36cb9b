"""The rows of a scenario. Each field's type, default and help is declared here, once."""

from dataclasses import field
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field
from pydantic.dataclasses import dataclass

STRICT_ROW = ConfigDict(extra="forbid", allow_inf_nan=False)
# Far above any real figure, and low enough that sums over a whole network cannot overflow.
LARGEST = 1e100

Name = Annotated[str, Field(strict=True, pattern=r"\S")]
Number = Annotated[float, Field(strict=True, ge=-LARGEST, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, gt=0, le=LARGEST)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Probability = Annotated[float, Field(strict=True, ge=0, le=1)]


def _as_python_scalar(value: Any) -> Any:
    """A value taken from a data frame is one of NumPy's, which a strict field would refuse."""
    return value.item() if isinstance(value, np.generic) else value


Flag = Annotated[bool, Field(strict=True), BeforeValidator(_as_python_scalar)]
Priority = Annotated[int, Field(strict=True, ge=-(10**9), le=10**9), BeforeValidator(_as_python_scalar)]
FailureProbability = Annotated[Probability, Field(description="Share of the time that it is down, from 0 to 1.")]


@dataclass(frozen=True, slots=True, kw_only=True, config=STRICT_ROW)
class Node:
    name: Annotated[Name, Field(description="Unique among nodes.")]
    latitude: Annotated[float | None, Field(strict=True, ge=-90, le=90, description="Degrees north.")] = None
    longitude: Annotated[float | None, Field(strict=True, ge=-180, le=180, description="Degrees east.")] = None
    failure_probability: FailureProbability = 0.0
    x: Annotated[Number | None, Field(description="Place in a drawing, rightwards, in any unit.")] = None
    y: Annotated[Number | None, Field(description="Place in a drawing, downwards, in any unit.")] = None


@dataclass(frozen=True, slots=True, kw_only=True, config=STRICT_ROW)
class Link:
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


@dataclass(frozen=True, slots=True, kw_only=True, config=STRICT_ROW)
class RiskGroup:
    name: Annotated[Name, Field(description="Unique among risk groups.")]
    failure_probability: FailureProbability
    links: Annotated[tuple[Name, ...], Field(description="The links that it takes down.")]


@dataclass(frozen=True, slots=True, kw_only=True, config=STRICT_ROW)
class Flow:
    name: Annotated[Name, Field(description="Unique among flows.")]
    source: Annotated[Name, Field(description="The node where the traffic enters.")]
    target: Annotated[Name, Field(description="The node where the traffic leaves.")]
    demand: Annotated[NonNegative, Field(description="Bandwidth promised, in the scenario's unit.")]
    availability_target: Annotated[Probability, Field(description="Share of the time promised, from 0 to 1.")] = 0.999
    priority: Annotated[Priority, Field(description="Lowest is served first.")] = 0
    max_latency_ms: Annotated[NonNegative | None, Field(description="Slowest path allowed, in milliseconds.")] = None


@dataclass(frozen=True, slots=True, kw_only=True, config=STRICT_ROW)
class Proposal:
    """A change kept beside a scenario. It is checked against the network only when it is applied."""

    name: Annotated[Name, Field(description="Unique among proposals.")]
    new_nodes: Annotated[tuple[Node, ...], Field(description="Nodes to add.")] = ()
    new_links: Annotated[tuple[Link, ...], Field(description="Links to add.")] = ()
    upgrades: Annotated[tuple[Link, ...], Field(description="Links that replace the ones with their names.")] = ()
    same_ducts: Annotated[
        tuple[tuple[Name, Name], ...],
        Field(description="Pairs of a new link and the existing link whose risk groups it joins."),
    ] = ()
    # The scenario fills this in; see `upgrades.py`. Two proposals that build the same thing are equal without it.
    upgraded_from: Annotated[
        tuple[Link, ...], Field(description="The upgraded links as they were. What differs from them is the change.")
    ] = field(default=(), compare=False, repr=False)


ROW_TYPES: dict[str, type] = {
    "nodes": Node,
    "links": Link,
    "flows": Flow,
    "risk_groups": RiskGroup,
    "proposals": Proposal,
}


def field_help(row_type: type) -> dict[str, str]:
    """Each field of a row type, in order, with its help."""
    return {name: info.description or "" for name, info in row_type.__pydantic_fields__.items()}  # type: ignore[attr-defined]
