"""What Python puts in a map's scene. How the script draws it is in tests/browser/test_map.py."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from dashboard.charts.network_map import network_map
from dashboard.charts.outlines import project, unproject
from dashboard.charts.placement import place
from dashboard.charts.weather_maps import LOAD_SCALE, load_layer, look_for, weather_map, worst_load_layer
from dashboard.views.network.drawing import edit_for
from fave_core import Link, Node, Scenario, load_scenario, simulate
from fave_core.planning.failure_survey import survey_failures
from tests.support.networks import network


def link(source, target, name=None):
    return Link(name=name or source + target, source=source, target=target, capacity=1, failure_probability=0)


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


def test_proposed_links_and_nodes_are_in_the_scene():
    scenario = Scenario(nodes=(Node(name="A"), Node(name="B")), links=(link("A", "B"), link("B", "A")))
    scene = network_map(
        scenario, extra_links=[link("A", "B", "new"), link("B", "C")], extra_nodes=[Node(name="C")]
    ).scene
    assert [(each["name"], each["badge"]) for each in scene["links"]] == [
        ("AB", ""),
        ("BA", ""),
        ("new", "+"),
        ("BC", "+"),
    ]
    assert [node["name"] for node in scene["nodes"]] == ["A", "B", "C"]


@pytest.mark.parametrize("count", [0, 1, 2, 300])
def test_networks_without_links_are_drawn(count):
    scene = network_map(Scenario(nodes=tuple(Node(name=str(number)) for number in range(count)))).scene
    assert len(json.loads(json.dumps(scene, allow_nan=False))["nodes"]) == count


def test_each_half_has_its_own_directions_capacity_and_load():
    scenario = network([("A", "B", 10, 0.01), ("A", "B", 10, 0.01)], [("A", "B", 2, 0.9), ("B", "A", 3, 0.9)])
    scenario = replace(scenario, links=[replace(each, reverse_capacity=2) for each in scenario.links])

    def halves(layer):
        return [(half["capacity"], half["figure"]) for half in weather_map(scenario, layer).scene["links"][0]["halves"]]

    assert halves(load_layer(scenario, simulate(scenario))) == [(10, "10%"), (2, "75%")]
    assert halves(worst_load_layer(scenario, survey_failures(scenario))) == [(10, "20%"), (2, "150%")]


def test_a_link_that_is_exactly_full_is_not_over_capacity():
    assert [look_for(load, LOAD_SCALE).legend for load in (0.1 + 0.2 + 0.7, 1.0001)] == ["80–100%", "over 100%"]


def test_the_nodes_of_a_site_share_a_place_and_move_together():
    nodes = [
        Node(name="a1", site="A"),
        Node(name="a2", site="A", latitude=50, longitude=8),
        Node(name="A", latitude=40, longitude=0),
    ]
    scenario = Scenario(nodes=nodes, links=[link("a1", "A")])
    points = place(scenario.nodes, scenario.links).points
    assert points[0].tolist() == points[1].tolist() != points[2].tolist()
    moved = edit_for(scenario, {"do": "move", "name": "a1", "x": 12, "y": 0}).scenario
    assert [(node.latitude, node.longitude) for node in moved.nodes] == [(0, 12), (0, 12), (40, 0)]


def test_a_few_far_off_places_get_an_inset_in_which_a_drop_gives_true_coordinates():
    germany = load_scenario("germany")
    assert place(germany.nodes, germany.links).insets == ()
    far = [Node(name="New York", latitude=40.7, longitude=-74), Node(name="Chicago", latitude=41.9, longitude=-87.6)]
    scenario = replace(germany, nodes=(*germany.nodes, *far))
    placement = place(scenario.nodes, scenario.links)
    [inset] = placement.insets
    assert [inset.covers(*point) for point in placement.points] == [False] * len(germany.nodes) + [True, True]
    assert np.ptp(placement.points[:, 0]) < 2 * np.ptp(placement.points[:-2, 0])
    x, y = placement.points[-2]
    dropped = edit_for(scenario, {"do": "move", "name": "Chicago", "x": x, "y": -y}).scenario.nodes[-1]
    assert (dropped.latitude, dropped.longitude) == pytest.approx((40.7, -74))
