"""How the script draws a map."""

import itertools
import math
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from fave_core import Node, RiskGroup, load_scenario
from tests.support.networks import network

BOXES = "(map, selector) => [...map.querySelectorAll(selector)].map(each => each.getBoundingClientRect().toJSON())"
HALVES = """({viewer}) => viewer.canvas.halves.map(({from, to, width, look, tip, members}) => ({
  from: from.name, to: to.name, width, legend: look.legend, eastwards: tip.x > from.at.x, circuits: members.length
}))"""
# A text's box is taller than its letters, by about this many pixels.
LEADING = 4


def overlap(a, b):
    return min(a["right"], b["right"]) > max(a["left"], b["left"]) and (
        min(a["bottom"], b["bottom"]) - LEADING > max(a["top"], b["top"])
    )


def halves(visitor):
    return {(half["from"], half["to"]): half for half in visitor.map.evaluate(HALVES)}


def test_the_map_fills_the_window_and_no_text_covers_another(visitor):
    visitor.open("what_if", "example.germany")
    for width, height in [(1366, 768), (1920, 1080)]:
        visitor.page.set_viewport_size({"width": width, "height": height})
        frame = visitor.settle().map.bounding_box()
        assert height - 30 < frame["y"] + frame["height"] <= height
        nodes, texts = (visitor.map.evaluate(BOXES, part) for part in (".points circle", ".texts text"))
        assert max(node["bottom"] for node in nodes) - min(node["top"] for node in nodes) > 0.75 * frame["height"]
        assert len(texts) > 45
        assert not any(itertools.starmap(overlap, itertools.combinations(texts, 2)))
        assert all(frame["x"] <= text["left"] and text["right"] <= frame["x"] + frame["width"] for text in texts)


def test_coincident_nodes_and_opposite_links_lie_apart(visitor):
    abilene = load_scenario("abilene")
    visitor.open("what_if")
    names = [f"node:{node.name}" for node in abilene.nodes] + [f"link:{link.name}" for link in abilene.links]
    assert min(itertools.starmap(math.dist, itertools.combinations(map(visitor.on_map, names), 2))) > 10


def test_each_half_shows_its_direction_and_a_pacific_link_takes_the_short_way(visitor, server):
    places = {"<b>Tokyo</b>": 140, "Seattle": -122, "Boston": -71, "London": 0, "Delhi": 77}
    ring = [(a, b, 100, 0.01) for a, b in itertools.pairwise([*places, "<b>Tokyo</b>"])]
    scenario = network(ring, [("Boston", "London", 10, 0.9), ("London", "Boston", 30, 0.9)])
    scenario = replace(
        scenario,
        nodes=[Node(name=name, latitude=40, longitude=longitude) for name, longitude in places.items()],
        links=[replace(link, reverse_capacity=25) if link.source == "Boston" else link for link in scenario.links],
    )
    drawn = halves(visitor.open("what_if", server.save(scenario)))
    there, back = drawn["Boston", "London"], drawn["London", "Boston"]
    assert (there["legend"], back["legend"]) == ("under 25%", "over 100%")
    assert there["width"] == pytest.approx(2 * back["width"])
    assert drawn["<b>Tokyo</b>", "Seattle"]["eastwards"] and not drawn["Seattle", "<b>Tokyo</b>"]["eastwards"]
    expect(visitor.map).to_contain_text("to <b>Tokyo</b>")
    visitor.page.mouse.move(*visitor.on_map("link:3"))
    expect(visitor.map.locator(".hover")).to_contain_text("London → Boston120%: 30 Mbit/s of 25 Mbit/s")
    visitor.page.mouse.move(*visitor.on_map("node:<b>Tokyo</b>"))
    expect(visitor.map.locator(".hover strong")).to_have_text("<b>Tokyo</b>")


def test_nodes_are_grouped_placed_opened_and_merged(visitor, server):
    inside = [(f"{city}1", f"{city}2", 10, 0.01) for city in ("Oslo", "Bergen", "Xyzzy")]
    between = [("Oslo1", "Bergen1", 10, 0.01), ("Oslo2", "Bergen2", 10, 0.01), ("Oslo2", "Xyzzy1", 10, 0.01)]
    duct = RiskGroup(name="Fjord", failure_probability=0.01, links=["4", "5"])
    flows = [("Oslo1", "Bergen1", 9, 0.9), ("Oslo1", "Oslo2", 1, 0.9)]
    visitor.open("network", server.save(network(inside + between, flows, risk_groups=[duct])))
    visitor.press("Sites").press("Use these 3 sites")
    expect(visitor.table("city-matches")).to_contain_text("Bergen, Norway")
    city = visitor.page.get_by_role("combobox", name="City of the selected site")
    visitor.click_row("city-matches", "Xyzzy")
    city.fill("Trondheim")
    city.press("Enter")
    visitor.settle().press("Place 3 sites").go_to("What if")

    bundle = halves(visitor)["Oslo", "Bergen"]
    assert (bundle["circuits"], bundle["legend"]) == (2, "80–100%")  # The fuller circuit's, not their mean.
    expect(visitor.choose("Risk group", "Fjord").map.locator(".line.picked")).to_have_count(1)
    expect(visitor.click_map("link:4").answer).to_contain_text("With link 4 and link 5 down")
    visitor.press("Restore all").click_map("site:Oslo").click_map("node:Oslo2")
    expect(visitor.answer).to_contain_text("With node Oslo2 down")

    visitor.go_to("Network").tab("Merge nodes").press("Each site into one node")
    expect(visitor.page.get_by_test_id("stAlert")).to_contain_text("drops 3 links")
    expect(visitor.page.get_by_test_id("stAlert")).to_contain_text("drops 1 flow between them, of 1 Mbit/s: F2")
    expect(visitor.press("Merge 6 nodes into 3").answer).to_contain_text("3 nodes, 3 links, 1 flow")
