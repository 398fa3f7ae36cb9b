from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from dashboard.charts.map_geometry import lay_out
from dashboard.charts.network_map import LinkStyle, network_map
from dashboard.charts.outlines import project, unproject
from dashboard.charts.placement import place
from fave_core import Link, Node, Scenario, load_scenario


def link(source, target, name=None):
    return Link(name=name or source + target, source=source, target=target, capacity=1, failure_probability=0)


def clickable(figure):
    return {identity for trace in figure.data for identity in trace.customdata or ()}


@pytest.mark.parametrize(("width", "height", "least_pixels"), [(640, 420, 10), (330, 300, 6)])
def test_coincident_nodes_and_opposite_links_lie_apart(width, height, least_pixels):
    abilene = load_scenario("abilene")
    geometry = lay_out(abilene.nodes, abilene.links, width, height)
    assert geometry.geographic
    assert pdist(np.vstack([geometry.points, geometry.along(0.5)])).min() / geometry.pixel > least_pixels


def test_parallel_and_proposed_links_each_have_a_place_and_an_identity():
    scenario = Scenario(nodes=(Node(name="A"), Node(name="B")), links=(link("A", "B"), link("B", "A")))
    extra = [link("A", "B", "new"), link("B", "C")]
    figure = network_map(scenario, extra_links=extra, extra_nodes=[Node(name="C")])
    assert clickable(figure) == {"link:AB", "link:BA", "link:new", "link:BC", "node:A", "node:B", "node:C"}
    geometry = lay_out(scenario.nodes, [*scenario.links, extra[0]], 640, 420)
    assert pdist(geometry.along(0.5)).min() / geometry.pixel > 10


def test_a_node_without_coordinates_sits_between_its_neighbours():
    nodes = [Node(name="A", latitude=50, longitude=0), Node(name="B"), Node(name="C", latitude=50, longitude=20)]
    placement = place([*nodes, Node(name="alone")], [link("A", "B"), link("B", "C")])
    assert placement.geographic and placement.given == (True, False, True, False)
    assert placement.points[1, 0] == pytest.approx(10, abs=0.5)
    assert np.isfinite(placement.points).all()


def test_filler_coordinates_are_not_geography():
    nodes = [Node(name=name, latitude=0, longitude=0) for name in "ABC"]
    placement = place(nodes, [link("A", "B")])
    assert not placement.geographic and pdist(placement.points).min() > 100


def test_a_pacific_network_is_drawn_in_one_piece():
    nodes = [Node(name="Tokyo", latitude=35, longitude=140), Node(name="Seattle", latitude=47, longitude=-122)]
    points = place(nodes, []).points
    assert points[1, 0] - points[0, 0] == pytest.approx(98)
    assert unproject(*points[1]) == pytest.approx((47, -122))
    assert unproject(*project(np.array([10.0]), np.array([-90.0]))[0]) == pytest.approx((-90, 10))


@pytest.mark.parametrize("count", [0, 1, 2, 300])
def test_networks_without_links_are_drawn(count):
    figure = network_map(Scenario(nodes=tuple(Node(name=str(number)) for number in range(count))))
    assert len(clickable(figure)) == count
    assert np.isfinite(figure.layout.xaxis.range).all()


def test_names_stay_text():
    name = "<a href='x'>"
    scenario = Scenario(nodes=(Node(name=name), Node(name="B")), links=(replace(link(name, "B"), duplex=False),))
    figure = network_map(scenario, default=LinkStyle(hover=(name,), legend=name, label=name))
    shown = [
        text for trace in figure.data for text in (*(trace.hovertext or ()), *(trace.text or ()), trace.name or "")
    ]
    assert any("&lt;a href" in text for text in shown) and not any("<a" in text for text in shown)
