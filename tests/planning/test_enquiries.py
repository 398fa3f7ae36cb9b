"""Sites as ends, customers off the network, and deals with several sites."""

from dataclasses import replace

import pytest

import fave_core as fave
from fave_core.formats.values.places import find_end
from fave_core.model.ends import site_ends, with_ends
from fave_core.planning.sales.access import AccessTerms
from fave_core.planning.sales.enquiry import HUB, MESH, Enquiry, designs
from fave_core.planning.sales.offers import offers_for
from fave_core.planning.sales.sale import judge_sale
from tests.support.networks import network

REGIONAL = fave.load_scenario("regional")
PLACES = {"A1": ("A", 60.0, 10.0), "A2": ("A", 60.0, 10.0), "B": (None, 60.0, 12.0)}
TWINS = network([("A1", "B", 10, 0.01), ("A2", "B", 10, 0.02)], [("A1", "A2", 1, 0.9)])
TWINS = replace(
    TWINS,
    nodes=[fave.Node(name=name, site=site, latitude=y, longitude=x) for name, (site, y, x) in PLACES.items()],
)
TOWN = fave.Node(name="Town", latitude=60.5, longitude=10.5)


@pytest.mark.parametrize("end", ["A", "A1 + A2"])
def test_a_site_is_reached_through_any_of_its_routers_and_carries_no_transit(end):
    sale = fave.admit(TWINS, end, "B", 1, headroom=False)
    assert sale.sold[0].unavailability == pytest.approx(0.01 * 0.02)
    assert fave.estimate(sale.scenario).flows[0].unavailability == pytest.approx(1 - 0.99 * 0.98)
    again = fave.admit(sale.scenario, "B", end, 1, headroom=False).scenario
    assert (len(again.nodes), len(again.links)) == (4, 4)


def test_a_site_is_refused_under_max_flow_routing():
    with pytest.raises(fave.InputError, match="short cut"):
        fave.admit(replace(TWINS, routing="max-flow"), "A", "B", 1)


def test_a_router_keeps_its_name_where_its_site_has_it_too():
    shared = replace(TWINS, nodes=[replace(node, site=node.site and "A1") for node in TWINS.nodes])
    assert with_ends(shared, ["A1"]) is shared
    assert list(site_ends(with_ends(shared, ["A1 (site)"]))) == ["A1 (site)"]


def test_sizing_takes_prospects_that_end_at_a_site():
    assert fave.size(TWINS, 5, prospects=[fave.Flow(name="New", source="B", target="A", demand=14)]).added == 10


def test_what_is_typed_is_a_router_a_site_a_town_or_a_mistake():
    assert [find_end(REGIONAL, text) for text in ("oslo-2", "Ålesund", "oslo+geilo")] == [
        "Oslo-2",
        "Alesund",
        "Oslo + Geilo",
    ]
    assert find_end(REGIONAL, "33.90S 18.40E").latitude == -33.9
    with pytest.raises(fave.InputError, match="Did you mean"):
        find_end(REGIONAL, "Oslo-3")


@pytest.mark.parametrize("separate", [False, True])
def test_two_circuits_share_a_duct_unless_the_user_says_not(separate):
    one, two = designs(TWINS, Enquiry((TOWN, "B"), 1, access=AccessTerms(separate, 100, 2)))
    near, far = two.circuits
    assert (one.circuits, near.router, far.router) == ((near,), "A1", "B")
    assert (near.km, near.price) == pytest.approx((62.1, 100 + 2 * 62.1), rel=0.01)
    assert all(link.probability_assumed for link in two.scenario.links[2:])
    short, long = near.failure_probability, far.failure_probability
    by_near = 1 - (1 - short) * 0.99
    both = by_near * long if separate else short + (long - short) * 0.01
    down = [judge_sale(each.scenario, each.flows, headroom=False).sold[0].unavailability for each in (one, two)]
    assert down == pytest.approx([by_near, both])


def test_the_customers_router_fails_as_the_networks_do():
    [one, _] = designs(REGIONAL, Enquiry((find_end(REGIONAL, "Drammen"), "Bergen"), 1))
    router = one.scenario.nodes[-1]
    assert (router.failure_probability > 0, router.transit, one.circuits[0].router[:4]) == (True, False, "Oslo")


@pytest.mark.parametrize(("layout", "flows"), [(HUB, 4), (MESH, 6)])
def test_several_sites_are_one_sale_both_ways(layout, flows):
    [design] = designs(TWINS, Enquiry(("A1", "A2", "B"), 1, layout, 0.9, price=600))
    assert (len(design.flows), sum(flow.revenue for flow in design.flows)) == (flows, 600)
    assert judge_sale(design.scenario, design.flows, headroom=True).max_demand == pytest.approx(4.5, rel=0.003)
    offer = offers_for([design])[-1]
    assert offer.at("A2").unavailability == pytest.approx(1 - 0.99 * 0.98)
    assert offer.at("B").unavailability == pytest.approx(0.01 if layout == HUB else 0.02)
