"""What a customer asks for, and the flows and access circuits that would provide it."""

from dataclasses import dataclass, field, replace
from itertools import combinations

from fave_core.errors import require
from fave_core.model.ends import ready_for, unused_name, with_ends
from fave_core.model.rows import Flow, Node
from fave_core.model.scenario import Scenario, flows_compete
from fave_core.planning.sales.access import AccessTerms, Circuit, nearest_routers, with_access
from fave_core.planning.sales.sale import DEFAULT_TARGET, prospect

ONE_WAY = "one way"
HUB = "hub"
MESH = "mesh"
MAX_SITES = 20


@dataclass(frozen=True)
class Enquiry:
    """An end is the name of a node or a site, or a `Node` that is off the network.

    With a hub, the first end is joined to each other one, both ways. Every flow has the whole `demand`, and an equal
    share of the `price`, which is money a month.
    """

    ends: tuple[str | Node, ...]
    demand: float
    layout: str = ONE_WAY
    availability_target: float = DEFAULT_TARGET
    profile: str | None = None
    customer: str = ""
    price: float | None = None
    access: AccessTerms = field(default_factory=AccessTerms)

    @property
    def names(self) -> list[str]:
        return [end if isinstance(end, str) else end.name for end in self.ends]

    @property
    def off_network(self) -> list[Node]:
        return [end for end in self.ends if isinstance(end, Node)]

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """Each pair of ends that is joined, once."""
        first, *others = self.names
        return list(combinations(self.names, 2)) if self.layout == MESH else [(first, other) for other in others]


@dataclass(frozen=True)
class Design:
    """The `flows` to sell, and the `scenario` that has their ends and any `circuits`, but not yet the flows."""

    scenario: Scenario
    flows: tuple[Flow, ...]
    circuits: tuple[Circuit, ...] = ()

    @property
    def circuits_each(self) -> int:
        """How many each customer off the network has."""
        return len(self.circuits) // max(1, len({circuit.customer for circuit in self.circuits}))


def designs(scenario: Scenario, enquiry: Enquiry) -> tuple[Design, ...]:
    """One; or, with a customer off the network, one with a single access circuit and one with two."""
    names = enquiry.names
    require(2 <= len(names) <= MAX_SITES, f"A deal has 2 to {MAX_SITES} sites. Choose that many.")
    twice = next((name for name in names if names.count(name) > 1), None)
    require(twice is None, f"Two ends are {twice!r}. Choose different ones.")
    network = with_ends(scenario, [end for end in enquiry.ends if isinstance(end, str)])
    if not (customers := enquiry.off_network):
        return (_design(network, (), enquiry),)
    # Under max-flow routing, other flows would take a short cut over a second circuit.
    most = len(nearest_routers(network, customers[0])) if flows_compete(scenario) else 1
    return tuple(
        _design(*with_access(network, customers, count, enquiry.access), enquiry) for count in range(1, most + 1)
    )


def _design(network: Scenario, circuits: tuple[Circuit, ...], enquiry: Enquiry) -> Design:
    ways = [way for pair in enquiry.pairs for way in ([pair] if enquiry.layout == ONE_WAY else [pair, pair[::-1]])]
    revenue = None if enquiry.price is None else enquiry.price / len(ways)
    taken = {flow.name for flow in network.flows}
    flows = []
    for source, target in ways:
        flow = prospect(network, source, target, enquiry.demand, enquiry.availability_target)
        name = unused_name(f"{enquiry.customer or 'New'}: {source} to {target}", taken)
        taken.add(name)
        flows.append(replace(flow, name=name, revenue=revenue, profile=enquiry.profile))
    return Design(ready_for(network, flows), tuple(flows), circuits)
