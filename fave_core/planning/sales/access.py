"""Access circuits from a customer off the network to the nearest sites. How often they fail is assumed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple

from fave_core.errors import require
from fave_core.model.ends import unused_name
from fave_core.model.geography import distance_km
from fave_core.model.link_figures import FailureRates, typical_routing_figures
from fave_core.model.rows import Link, Node, RiskGroup, is_lan
from fave_core.model.scenario import Scenario
from fave_core.planning.prices import PriceList


class AccessTerms(NamedTuple):
    """Whether a customer's two circuits share no duct, and the price of one circuit."""

    separate_ducts: bool = False
    fixed_cost: float = 0.0
    cost_per_km: float = 0.0


@dataclass(frozen=True)
class Circuit:
    """Its length is the straight line. Its failure probability includes any duct."""

    customer: str
    router: str
    km: float
    price: float | None
    failure_probability: float


def nearest_routers(scenario: Scenario, customer: Node) -> list[Node]:
    """One router in each of the two nearest sites; in the same site if there is no other."""
    degrees = Counter(end for link in scenario.links for end in (link.source, link.target))
    candidates = [
        (km, node.failure_probability, -degrees[node.name], node.name, node)
        for node in scenario.nodes
        if node.transit and node.failure_probability < 1 and degrees[node.name] and not is_lan(node)
        if (km := distance_km(customer, node)) is not None
    ]
    require(
        bool(candidates),
        f"{customer.name} is off the network, whose routers have no coordinates. Place them under Sites, on Network.",
    )
    first, *others = (candidate[-1] for candidate in sorted(candidates))
    elsewhere = [node for node in others if node.site is None or node.site != first.site]
    return [first, *(elsewhere or others)[:1]]


def with_access(
    scenario: Scenario, customers: Sequence[Node], count: int, terms: AccessTerms
) -> tuple[Scenario, tuple[Circuit, ...]]:
    """The scenario with each customer's router and its circuits, which are as large as the sale needs."""
    rates = FailureRates(scenario)
    prices = PriceList((*scenario.nodes, *customers), (), terms.fixed_cost, terms.cost_per_km)
    routers = [node for node in scenario.nodes if node.transit and node.failure_probability < 1]
    link_repair = _typical_repair((*scenario.links, *scenario.risk_groups))
    nodes = list(scenario.nodes)
    links = {link.name: link for link in scenario.links}
    groups = {group.name: group for group in scenario.risk_groups}
    circuits = []
    for customer in customers:
        own = []
        for router in nearest_routers(scenario, customer)[:count]:
            link = Link(
                name=unused_name(f"{customer.name} / {router.name}", links),
                source=customer.name,
                target=router.name,
                capacity=None,
                failure_probability=rates.probability(customer, router),
                probability_assumed=True,
                mttr_hours=link_repair,
                **typical_routing_figures(scenario, customer, router)._asdict(),
            )
            km = distance_km(customer, router) or 0.0
            circuits.append(Circuit(customer.name, router.name, km, prices.find(link), link.failure_probability))
            own.append(link)
        if len(own) > 1 and not terms.separate_ducts:
            duct, own = _in_one_duct(unused_name(f"{customer.name} access duct", groups), own)
            groups[duct.name] = duct
        links |= {link.name: link for link in own}
        probability = median(node.failure_probability for node in routers)
        nodes.append(
            replace(customer, transit=False, failure_probability=probability, mttr_hours=_typical_repair(routers))
        )
    wider = replace(scenario, nodes=tuple(nodes), links=tuple(links.values()), risk_groups=tuple(groups.values()))
    return wider, tuple(circuits)


def _in_one_duct(name: str, links: list[Link]) -> tuple[RiskGroup, list[Link]]:
    """The worst case: they share all of the shorter one's way. Each is still down as often as it was."""
    shared = min(link.failure_probability for link in links)
    members = tuple(link.name for link in links)
    duct = RiskGroup(name=name, failure_probability=shared, links=members, mttr_hours=links[0].mttr_hours)
    return duct, [
        replace(link, failure_probability=(link.failure_probability - shared) / (1 - shared)) for link in links
    ]


def _typical_repair(risks: Iterable[Node | Link | RiskGroup]) -> float | None:
    hours = [risk.mttr_hours for risk in risks if risk.mttr_hours]
    return median(hours) if hours else None
