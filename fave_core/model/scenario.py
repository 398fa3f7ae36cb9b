"""The scenario: a network, its flows and its risks."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

from pydantic import TypeAdapter

from fave_core.errors import InputError, Problem, ScenarioError, suggestion
from fave_core.model.consistency import consistency_problems, limit_problems
from fave_core.model.rows import ROW_TYPES, Flow, Link, Node, Proposal, RiskGroup
from fave_core.model.upgrades import with_current_upgrades

Routing = Literal["shortest-path", "ecmp", "max-flow"]
ParallelLinks = Literal["bundle", "separate"]
CHOICES = {"routing": get_args(Routing), "parallel_links": get_args(ParallelLinks)}
TEXT_SETTINGS = ("name", "description", "unit")
SETTINGS = (*TEXT_SETTINGS, *CHOICES, "synthetic_traffic")
TABLE_ADAPTERS: dict[str, TypeAdapter[Any]] = {
    table: TypeAdapter(tuple[row_type, ...])  # type: ignore[valid-type]
    for table, row_type in ROW_TYPES.items()
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Scenario:
    """A network, its flows and its risks.

    A scenario never changes and is always valid. `dataclasses.replace` gives an edited copy.

    Parameters
    ----------
    name, description : str, optional
        Shown on pages and in reports.
    unit : str, default "Mbit/s"
        Of capacities and demands.
    routing : {"shortest-path", "ecmp", "max-flow"}, default "shortest-path"
        One least-metric path; an equal split over all least-metric next hops; or each flow alone, by its maximum flow.
    parallel_links : {"bundle", "separate"}, default "bundle"
        Whether links with the same ends and metric are one next hop or several.
    synthetic_traffic : bool, default False
        Whether the flows were generated. Pages and reports say so.
    nodes, links, flows, risk_groups, proposals : iterable, optional
        Of `Node`, `Link`, `Flow`, `RiskGroup` and `Proposal`. Names are unique within each.

    Raises
    ------
    ScenarioError
        With every problem found.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.Scenario(
    ...     name="Norway",
    ...     nodes=[fave.Node(name="Oslo"), fave.Node(name="Bergen")],
    ...     links=[fave.Link(name="W-1", source="Oslo", target="Bergen", capacity=10_000, failure_probability=1e-4)],
    ...     flows=[fave.Flow(name="Bank", source="Oslo", target="Bergen", demand=500)],
    ... )
    <Scenario 'Norway': 2 nodes, 1 links, 1 flows>
    """

    name: str = ""
    description: str = ""
    unit: str = "Mbit/s"
    routing: Routing = "shortest-path"
    parallel_links: ParallelLinks = "bundle"
    synthetic_traffic: bool = False
    nodes: tuple[Node, ...] = ()
    links: tuple[Link, ...] = ()
    flows: tuple[Flow, ...] = ()
    risk_groups: tuple[RiskGroup, ...] = ()
    proposals: tuple[Proposal, ...] = ()

    def __post_init__(self) -> None:
        tables = {table: tuple(getattr(self, table)) for table in ROW_TYPES}
        for table, rows in tables.items():
            if not set(map(type, rows)) <= {ROW_TYPES[table]}:
                raise TypeError(f"{table} must hold {ROW_TYPES[table].__name__} objects")
            object.__setattr__(self, table, rows)
        problems = setting_problems(vars(self)) + (limit_problems(tables) or consistency_problems(tables))
        if problems:
            raise ScenarioError(problems)
        if any(proposal.upgrades for proposal in self.proposals):
            links = {link.name: link for link in self.links}
            object.__setattr__(self, "proposals", tuple(with_current_upgrades(each, links) for each in self.proposals))

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.nodes)} nodes, {len(self.links)} links, {len(self.flows)} flows>"

    @cached_property
    def fingerprint(self) -> str:
        """A hash that is equal for scenarios with equal answers. Titles, drawings and proposals play no part."""
        digest = hashlib.sha256(repr((self.unit, self.routing, self.parallel_links)).encode())
        nodes = [(node.name, node.failure_probability, node.transit, node.mttr_hours) for node in self.nodes]
        digest.update(repr(nodes).encode())
        for table in ("links", "flows", "risk_groups"):
            digest.update(TABLE_ADAPTERS[table].dump_json(getattr(self, table)))
        return digest.hexdigest()


def setting_problems(settings: dict[str, Any]) -> list[Problem]:
    problems = [
        Problem("must be text. Put it in double quotes.", field=key)
        for key in TEXT_SETTINGS
        if not _is_text(settings.get(key, ""))
    ]
    for key, choices in CHOICES.items():
        value = settings.get(key, choices[0])
        if value not in choices:
            hint = suggestion(str(value), choices)
            problems.append(Problem(f"{value!r} is unknown.{hint} Use one of: {', '.join(choices)}.", field=key))
    if not isinstance(settings.get("synthetic_traffic", False), bool):
        problems.append(Problem("must be true or false.", field="synthetic_traffic"))
    return problems


def _is_text(value: object) -> bool:
    # JSON can spell half a surrogate pair, which could never be saved again.
    return isinstance(value, str) and not any("\ud800" <= letter <= "\udfff" for letter in value)


def flow_indices(scenario: Scenario, names: Iterable[str] | None) -> list[int]:
    """Find the index of each named flow, once; with no names, of every flow."""
    if names is None:
        return list(range(len(scenario.flows)))
    index = {flow.name: number for number, flow in enumerate(scenario.flows)}
    wanted = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    for name in wanted:
        if name not in index:
            raise InputError(f"There is no flow {name!r}.{suggestion(name, index) or ' Give the name of a flow.'}")
    return [index[name] for name in wanted]
