"""Admission of a sale, and its headroom."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, Unpack

from fave_core.errors import InputError, require, suggestion
from fave_core.estimation.comparison import FlowChange
from fave_core.estimation.estimate import FlowEstimate
from fave_core.model.ends import ready_for, routers_behind, site_ends, unused_name, with_ends
from fave_core.model.numbers import plain_number
from fave_core.model.rows import LARGEST, Flow
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.model.shapes import find_profile
from fave_core.planning.sales.admission import AdmissionControl, Judgement
from fave_core.planning.sales.harm import WORSENING_SHARE
from fave_core.planning.sales.headroom import Headroom, find_headroom, max_flow_of, probe_demands
from fave_core.planning.sales.obstacle import Obstacle, find_obstacle
from fave_core.results import Result, as_dicts, as_frame
from fave_core.runtime.progress import OnProgress
from fave_core.runtime.workers import DEFAULT_RNG_SEED, RunOptions, start_run

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_TARGET = 0.999
# Coarser than one flow's headroom, since a map has one for every node.
MAP_RESOLUTION = 0.02
# The demands on the curve, as shares of the largest.
CURVE_SHARES = (0.001, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0)


@dataclass(frozen=True, repr=False)
class Admission(Result):
    """The result of `admit`.

    Attributes
    ----------
    admissible : bool or None
        None where a flow sold is too close to its target to call, or a work limit was reached.
    judgement : object
        The estimates behind the answer, as tuples of `FlowEstimate`: `sold`, `harmed`, `at_risk` and `left_alone`.
    obstacle : object or None
        The link or risk (`name`) that does most to fail a `flow`, with the `cause`, and whether it is `full`.
    headroom : object or None
        The search behind `max_demand`; None if there was none.
    scenario : Scenario
        The network with the sale made.
    protected : tuple of str
        The flows whose targets must hold in it.
    worsened : tuple
        The flows that miss their target already and would be down a tenth longer, each `before` and `after`.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.admit(fave.load_scenario("abilene"), "NYCMng", "WASHng", 500)
    <Admission: admissible, 0 flows harmed, headroom 1005 Mbit/s>
    """

    admissible: bool | None
    judgement: Judgement = field(repr=False)
    obstacle: Obstacle | None
    headroom: Headroom | None
    scenario: Scenario = field(repr=False)
    protected: tuple[str, ...] = field(repr=False)
    worsened: tuple[FlowChange, ...] = field(repr=False)

    @property
    def sold(self) -> tuple[FlowEstimate, ...]:
        """The estimates of the flows sold: the availability that can be promised."""
        return self.judgement.sold

    @property
    def harmed(self) -> list[str]:
        """The names of the flows that would lose their target."""
        return [flow.name for flow in self.judgement.harmed]

    @property
    def max_demand(self) -> float | None:
        """The largest admissible demand. None where there is no limit, or where headroom was not asked for."""
        return self.headroom.demand if self.headroom else None

    def _summary(self) -> str:
        answer = {True: "admissible", False: "not admissible", None: "undecided"}[self.admissible]
        limit = "no limit" if self.max_demand is None else f"{self.max_demand:g} {self.scenario.unit}"
        return f"{answer}, {len(self.harmed):,} flows harmed" + (f", headroom {limit}" if self.headroom else "")

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with a row for each flow that is sold, harmed or in doubt."""
        found = self.judgement
        return as_frame(found.sold + found.harmed + found.at_risk + found.left_alone, FlowEstimate)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`."""
        return {
            "admissible": self.admissible,
            "harmed": self.harmed,
            "max_demand": self.max_demand,
            "headroom_searched": self.headroom is not None,
            "headroom_undecided": bool(self.headroom and self.headroom.undecided_above),
            "probable_max_demand": self.max_demand,
            "at_risk": [flow.name for flow in self.judgement.at_risk],
            "left_alone": [flow.name for flow in self.judgement.left_alone],
            "worsened": [change.after.name for change in self.worsened],
            "sold": as_dicts(self.sold, FlowEstimate),
            "obstacle": self.obstacle and asdict(self.obstacle),
        }


def admit(
    scenario: Scenario,
    source: str | None = None,
    target: str | None = None,
    demand: float | None = None,
    *,
    availability_target: float | None = None,
    flow: str | None = None,
    flows: Iterable[Flow] | None = None,
    profile: str | None = None,
    headroom: bool = True,
    protect_missed: bool = False,
    rng_seed: int | None = DEFAULT_RNG_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Admission:
    """Say whether a sale keeps every promise, and how much could be sold.

    A sale is admissible when the flows sold achieve their targets, and no flow that achieved its target stops doing
    so. A flow that sits on its target is harmed if the sale adds 1% of the downtime that its target allows.
    Describe the sale in one of three ways: by `source` and `target`, by `flow`, or by `flows`.

    Parameters
    ----------
    scenario : Scenario
        The network and its flows.
    source, target : str, optional
        The ends of a new flow: each a node, a site, or several of them joined by " + ".
    demand : float, optional
        In the scenario's unit; for an existing flow, its new total. By default the headroom itself is judged.
    availability_target : float, optional
        By default 0.999, or the existing flow's own.
    flow : str, optional
        The name of an existing flow to sell more of.
    flows : iterable of Flow, optional
        Several flows, sold together. One with the name of an existing flow replaces it.
    profile : str, optional
        How the flow's traffic varies: one of the scenario's profiles, or one of the assumed shapes "Business hours",
        "Evening peak" and "Overnight". By default a new flow always sends its demand.
    headroom : bool, default True
        For a single flow, also find the largest admissible demand.
    protect_missed : bool, default False
        Also refuse a sale that makes a flow which misses its target already be down a tenth longer.
    rng_seed : int or None, default 1
        Seeds the random numbers. The same seed gives the same result for any number of workers. None picks a fresh one.
    workers : int, optional
        Threads to use; by default one for each core.
    scheduler : str, optional
        The address of a Dask scheduler to route states on.
    progress : callable, optional
        Called with a `Progress` from time to time.
    cancel : threading.Event, optional
        Set it from another thread to stop the work.

    Returns
    -------
    Admission

    Raises
    ------
    InputError
        If an argument is not valid.
    Cancelled
        If it is cancelled.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.admit(fave.load_scenario("abilene"), "NYCMng", "WASHng", 500, headroom=False).admissible
    True
    """
    forms = (source is not None or target is not None, flow is not None, flows is not None)
    require(
        sum(forms) == 1, "Say what is sold in one way: a source and a target, an existing flow, or a table of flows."
    )
    if flows is not None:
        sold = list(flows)
        require(bool(sold), "The table of flows is empty. Give at least one flow to sell.")
        require(demand is None and availability_target is None, "A table of flows has its own demands and targets.")
        require(len({each.name for each in sold}) == len(sold), "Two flows sold share a name. Give each its own.")
    else:
        scenario = with_ends(scenario, filter(None, [source, target]))
        sold = [prospect(scenario, source, target, demand, availability_target, flow)]
    if profile is not None:
        require(flows is None, "A table of flows has its own profiles.")
        sold = [replace(sold[0], profile=find_profile(scenario, profile))]
    return judge_sale(
        ready_for(scenario, sold),
        sold,
        headroom=headroom and flows is None,
        at_headroom=flows is None and demand is None,
        protect_missed=protect_missed,
        **RunOptions(rng_seed=rng_seed, workers=workers, scheduler=scheduler, progress=progress, cancel=cancel),
    )


def judge_sale(
    scenario: Scenario,
    sold: Sequence[Flow],
    *,
    headroom: bool,
    at_headroom: bool = False,
    protect_missed: bool = False,
    **options: Unpack[RunOptions],
) -> Admission:
    """Judge flows whose ends are nodes. For a headroom they must all have one demand, and they grow together.

    With `at_headroom`, it is the headroom that is judged, and not their own demand.
    """
    is_searched = headroom or at_headroom
    with start_run(**options) as run:
        control = AdmissionControl(
            run.part("Checking today's promises", 0, 0.1), scenario, protect_missed=protect_missed
        )
        # Sold as a multiple of a demand of 1, so that the search for the headroom can share the work.
        sale = control.sale([replace(flow, demand=1.0) for flow in sold] if is_searched else sold)
        scale = sold[0].demand if is_searched else 1.0
        found = None
        if at_headroom:
            found = find_headroom(run.part("Finding the headroom", 0.1, 0.9), control, sale)
            most = max_flow_of(scenario, sold[0])
            scale = most if found.demand is None else found.demand or probe_demands(scenario, most)[-1]
        judgement = control.judge(run.part("Judging the sale", 0.1, 0.25), sale, scale)
        after = sale.after(scale)
        obstacle = find_obstacle(run.part("Finding what is in the way", 0.25, 0.3), after, judgement)
        protected = (*control.protected, *(each.name for each in sold))
        worsened = judgement.worsened if protect_missed or judgement.admissible is not False else ()
        answer = Admission(judgement.admissible, judgement, obstacle, found, after, protected, worsened)
        if headroom and not found:
            run.monitor.report("Finding the headroom", 0.3, answer)
            found = find_headroom(run.part("Finding the headroom", 0.3, 1), control, sale)
            if judgement.admissible and found.demand is not None:
                found = replace(found, demand=max(found.demand, scale))
        return replace(answer, headroom=found)


def prospect(
    scenario: Scenario,
    source: str | None,
    target: str | None,
    demand: float | None = None,
    availability_target: float | None = None,
    existing: str | None = None,
) -> Flow:
    """Make the flow as it would be once sold."""
    demand = plain_number(demand)
    availability_target = plain_number(availability_target)
    require(demand is None or 0 <= demand <= LARGEST, f"The demand is {demand}. Give a number, 0 or more.")
    require(
        availability_target is None or 0 <= availability_target <= 1,
        f"The availability target is {availability_target}. Give a share from 0 to 1, such as 0.9999 for 99.99%.",
    )
    if existing is not None:
        flow = scenario.flows[flow_indices(scenario, [existing])[0]]
    else:
        if source is None or target is None:
            raise InputError("A new flow needs both a source and a target.")
        nodes = [node.name for node in scenario.nodes]
        taken = {flow.name for flow in scenario.flows}
        for end in (source, target):
            if end not in nodes:
                hint = suggestion(end, [*site_ends(scenario), *nodes]) or " Give the name of a node or a site."
                raise InputError(f"There is no node {end!r}.{hint}")
        require(source != target, f"Both ends are {source!r}. Choose two different nodes.")
        flow = Flow(name=unused_name(f"New: {source} to {target}", taken), source=source, target=target, demand=0)
    promised = flow.availability_target if availability_target is None else availability_target
    return replace(flow, demand=demand or 0.0, availability_target=promised)


def eased_targets(admission: Admission) -> tuple[tuple[str, float], ...]:
    """List what each harmed flow that missed its target already must reach, so as to be harmed no longer."""
    harmed = set(admission.harmed)
    most = 1 + WORSENING_SHARE
    missed = (change.before for change in admission.worsened if change.before.name in harmed)
    return tuple((flow.name, max(0.0, 1 - most * flow.low)) for flow in missed)


def demand_curve(
    scenario: Scenario, *flows: Flow, protect_missed: bool = False, **options: Unpack[RunOptions]
) -> tuple[Headroom, dict[float, Judgement]]:
    """Find the headroom of flows that grow together, and judge demands up to the most that the network could carry."""
    with start_run(**options) as run:
        control = AdmissionControl(
            run.part("Checking today's promises", 0, 0.05), scenario, protect_missed=protect_missed
        )
        sale = control.sale([replace(flow, demand=1.0) for flow in flows])
        curve = dict[float, Judgement]()
        found = find_headroom(run.part("Finding the headroom", 0.05, 0.5), control, sale)
        most = max_flow_of(scenario, flows[0])
        edge = found.demand or 0.0
        top = min(most, 4 * edge) or most
        demands = sorted({edge, 1.01 * edge, *(top * share for share in CURVE_SHARES)} - {0.0})
        for number, demand in enumerate(demands):
            done = 0.5 + 0.5 * number / len(demands)
            run.monitor.report("Drawing the curve", done, (found, dict(curve)))
            curve[demand] = weakest_first(control.judge(run.part("Drawing the curve", done, done), sale, demand))
        return found, curve


def weakest_first(judgement: Judgement) -> Judgement:
    """Put the flows sold in order of falling downtime."""
    return replace(judgement, sold=tuple(sorted(judgement.sold, key=lambda flow: -flow.unavailability)))


def headroom_from(
    scenario: Scenario,
    source: str,
    availability_target: float = DEFAULT_TARGET,
    *,
    protect_missed: bool = False,
    **options: Unpack[RunOptions],
) -> tuple[Headroom, ...]:
    """Find the headroom from a node or a site to each other node. Each stands alone: they cannot all be sold."""
    own = {source, *(router.name for router in routers_behind(scenario, source))}
    others = [node.name for node in scenario.nodes if node.name not in own]
    require(bool(others), f"There is no node outside {source!r}. Choose one of its routers.")
    scenario = with_ends(scenario, [source])
    flows = [prospect(scenario, source, other, 1.0, availability_target) for other in others]
    found = list[Headroom]()
    with start_run(**options) as run:
        control = AdmissionControl(run.part("Checking today's promises", 0, 0), scenario, protect_missed=protect_missed)
        for number, flow in enumerate(flows):
            span = (number / len(flows), (number + 1) / len(flows))
            part = run.part(f"Headroom to node {number + 1} of {len(flows)}", *span)
            found.append(find_headroom(part, control, control.sale([flow]), MAP_RESOLUTION))
            run.monitor.report("Finding the headroom", len(found) / len(flows), tuple(found))
    return tuple(found)
