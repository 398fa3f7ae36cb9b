from playwright.sync_api import expect

from fave_core import load_scenario
from tests.browser.harness import Server
from tests.browser.network_page import NetworkPage, on_disk

FIVE_NODE = "example.five-node"


def test_a_drawn_network_is_estimated_and_is_all_there_after_a_reload(visitor):
    network = NetworkPage(visitor.open("network").press("New"))
    for place in [(100, 100), (300, 120), (200, 300)]:
        network.click_drawing(*place)
    visitor.settle()
    network.use("Draw link")
    for source, target in [("N1", "N2"), ("N2", "N3"), ("N3", "N1")]:
        network.connect(source, target)
    expect(visitor.answer).to_contain_text("3 nodes, 3 links")
    visitor.settle()

    network.type(0, "failure_probability", "3e-7")
    network.type(1, "capacity", "100G")
    network.type(2, "failure_probability", "0.5%")
    network.type(1, "name", "=NA")
    visitor.settle()
    network.show("flows")
    network.add_row(0)
    network.paste(0, "name", [["Bank", "N1", "N2", "2.5G", "99.999%"]])
    expect(visitor.answer).to_contain_text("3 nodes, 3 links and 1 flow")
    expect(visitor.settle().go_to("Overview").answer).to_have_attribute("data-tone", "good")

    expect(visitor.go_to("Network").reload().answer).to_contain_text("3 nodes, 3 links and 1 flow, with 2.5 Gbit/s")
    scenario = on_disk(visitor)
    assert [(link.name, link.capacity, link.failure_probability) for link in scenario.links] == [
        ("N1–N2", 10_000, 3e-7),
        ("=NA", 100_000, 0.001),
        ("N3–N1", 10_000, 0.005),
    ]
    assert scenario.flows[0].availability_target == 0.99999
    assert on_disk(visitor.press("Undo")).flows == ()


def test_an_invalid_cell_is_shown_at_its_row_and_kept_through_a_reload(visitor):
    network = NetworkPage(visitor.open("network", FIVE_NODE))
    network.type(1, "capacity", "lots")
    network.type(2, "metric", "4")
    for _ in range(2):
        expect(visitor.settle().page.get_by_test_id("stAlert")).to_contain_text("Row 2 (2), Capacity")
        expect(visitor.page.get_by_test_id("stDataFrame")).to_contain_text("lots")
        visitor.reload()
    network.type(1, "capacity", "1G")
    expect(visitor.settle().page.get_by_test_id("stAlert")).to_have_count(0)
    assert [(link.capacity, link.metric) for link in on_disk(visitor).links[1:3]] == [(1000, 1), (200, 4)]


def test_a_node_is_dragged_renamed_and_deleted_in_the_drawing(visitor):
    network = NetworkPage(visitor.open("network"))
    network.drag("DNVRng", 0, -40)
    assert on_disk(visitor.settle()).nodes[3].latitude > 43
    network.node("DNVRng").click()
    visitor.fill("Name of the selection", "<b>Denver</b>")
    expect(network.drawing).to_contain_text("<b>Denver</b>")
    assert sum(flow.source == "<b>Denver</b>" for flow in on_disk(visitor).flows) == 11
    network.use("Delete with 6 links and 22 flows")
    expect(visitor.answer).to_contain_text("11 nodes, 24 links and 110 flows")
    expect(visitor.settle().press("Undo").answer).to_contain_text("12 nodes, 30 links and 132 flows")


def test_a_bulk_edit_is_refused_with_its_reason_and_then_applied(visitor):
    visitor.open("network", FIVE_NODE).press("Bulk edit").fill("Multiply by", "-2").press("Apply")
    expect(visitor.page.get_by_test_id("stAlert")).to_contain_text("0 or more")
    visitor.fill("Multiply by", "3").press("Apply")
    assert on_disk(visitor).flows[0].demand == 3 * load_scenario("five-node").flows[0].demand


def test_work_outlives_a_killed_server_and_two_tabs_do_not_overwrite_each_other(new_visitor, tmp_path):
    with Server(tmp_path) as server:
        ann = new_visitor(server).open("network", FIVE_NODE)
        NetworkPage(ann).type(0, "capacity", "111")
        ann.settle()
        server.kill()
        ann.page.goto("about:blank")
        server.start()
        assert on_disk(ann.open("network")).links[0].capacity == 111

        bob = new_visitor(server)
        bob.page.goto(ann.page.url)
        bob.settle()
        NetworkPage(ann).type(0, "capacity", "333")
        ann.settle()
        NetworkPage(bob).type(0, "capacity", "444")
        expect(bob.settle().page.get_by_test_id("stToast")).to_contain_text("another tab")
        assert [on_disk(tab).links[0].capacity for tab in (ann, bob)] == [333, 444]
