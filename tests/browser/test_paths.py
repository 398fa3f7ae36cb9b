from dataclasses import replace

from playwright.sync_api import expect

from fave_core import RiskGroup, Step
from tests.browser.network_page import NetworkPage, on_disk, upload
from tests.formats.files import PATH_LINKS
from tests.support.networks import NORTH, SOUTH, SQUARE


def choose(visitor, answer):
    visitor.page.get_by_text(answer, exact=True).click()
    return visitor.settle()


def test_paths_are_picked_on_the_map(visitor):
    flow, twin = replace(SQUARE.flows[0], paths=(), fallback=True), replace(SQUARE.links[1], name="BC2")
    duct = RiskGroup(name="Bridge", failure_probability=0.001, links=["BC", "DC"])
    key = visitor.server.save(replace(SQUARE, flows=[flow], risk_groups=[duct], links=[*SQUARE.links, twin]))
    visitor.open("network", key).press("Paths").click_map("link:DC")
    expect(visitor.page.get_by_test_id("stAlert")).to_contain_text("The path is at A")
    visitor.click_map("link:AB").click_map("node:C")
    visitor.press("BC")
    expect(visitor.page.get_by_text("Pinned all the way, over 2 links.")).to_be_visible()
    expect(visitor.button("Save as primary")).to_be_disabled()
    choose(visitor, "It is down").press("Save as primary")
    visitor.press("Nodes are waypoints").click_map("node:D").click_map("link:DC")
    [saved] = on_disk(visitor.press("Save as backup")).flows
    assert (saved.paths, saved.fallback) == ((NORTH, SOUTH), False)
    expect(visitor.page.get_by_test_id("stAlert")).to_contain_text("Bridge")
    assert on_disk(choose(visitor, "It takes the ordinary route")).flows[0].fallback
    assert on_disk(visitor.press("Remove")).flows[0].paths == (SOUTH,)
    assert on_disk(visitor.press("Undo").press("Undo")).flows == (saved,)
    expect(visitor.reload().button("Save as backup")).to_be_visible()


def test_the_task_stays_open_when_an_example_is_first_edited(visitor):
    visitor.open("network", "example.abilene").press("Paths").fill("Steps", "DNVRng (loose)")
    choose(visitor, "It is down").press("Save as primary")
    assert on_disk(visitor).flows[0].paths == ((Step(node="DNVRng"),),)
    expect(visitor.button("Remove")).to_be_visible()
    expect(visitor.press("Undo").button("Save as primary")).to_be_visible()


def test_deleting_a_link_that_paths_name_is_asked_about(visitor):
    network = NetworkPage(visitor.open("network", visitor.server.save(SQUARE)))
    network.tick(1)
    visitor.page.get_by_role("button", name="Delete 1 row").click()
    expect(visitor.settle().page.get_by_role("dialog")).to_contain_text("no path for Pinned")
    assert on_disk(visitor.press("Keep everything")).links == SQUARE.links
    visitor.click_map("link:BC").page.keyboard.press("Delete")
    [flow] = on_disk(visitor.settle().press("Delete that flow too")).flows
    assert (flow.name, flow.paths) == ("Protected", (SOUTH,))
    assert on_disk(visitor.press("Undo")).flows == SQUARE.flows
    network.show("flows")
    network.type(0, "backup_path", "AD; DC")
    assert on_disk(visitor.settle()).flows[0].paths[1] == (Step(link="AD"), Step(link="DC"))


def test_an_import_asks_what_listed_nodes_mean_and_whether_flows_fall_back(visitor):
    texts = {"links.csv": PATH_LINKS, "flows.csv": "Name,From,To,Demand,Path\nBank,A,C,1,A > B > C\n"}
    result = upload(
        visitor, [{"name": name, "mimeType": "text/csv", "buffer": it.encode()} for name, it in texts.items()]
    )
    expect(result).to_contain_text("2 questions to answer")
    choose(choose(visitor, "The links between them: the path is pinned"), "They are down")
    [flow] = on_disk(visitor.press("Open as a new scenario")).flows
    assert (flow.paths, flow.fallback) == ((NORTH,), False)
