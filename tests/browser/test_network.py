from playwright.sync_api import expect

from fave_core import Node, Scenario, load_scenario
from fave_core.model.edits import edit_rows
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
        expect(visitor.settle().page.get_by_test_id("stAlert").last).to_contain_text("Row 2 (2), Capacity")
        expect(network.grid).to_contain_text("lots")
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


def test_a_sale_over_a_drawn_link_counts_ducts_and_says_what_is_assumed(visitor):
    regional = load_scenario("regional")
    drammen = Node(name="Drammen", latitude=59.4, longitude=9.6)
    network = NetworkPage(visitor.open("network", visitor.server.save(edit_rows(regional, "nodes", added=[drammen]))))
    network.use("Draw link")
    network.connect("Drammen", "Kristiansand")
    expect(visitor.answer).to_contain_text("20 links")
    assert 4e-4 < on_disk(visitor.settle()).links[-1].failure_probability < 8e-4

    visitor.go_to("Sales").choose("From", "Drammen").choose("To", "Bergen-1")
    visitor.fill("Demand", "10G").fill("Availability target", "99.99%").press("Ask")
    expect(visitor.answer).to_contain_text("No, this cannot be sold")
    expect(visitor.answer).to_contain_text("The failure probability of Drammen–Kristiansand is assumed")

    visitor.go_to("Network")
    expect(network.cell(19, "failure_probability")).to_contain_text("≈")
    network.type(19, "failure_probability", "1e-5")
    expect(visitor.settle().go_to("Sales").answer).to_contain_text("Yes, this can be sold")
    expect(visitor.answer).not_to_contain_text("failure probability")


def test_no_key_is_lost_in_new_rows_or_in_old_ones(visitor):
    network = NetworkPage(visitor.open("network", "example.regional"))
    network.show("flows")
    rows = [[f"Client {number}", "Geilo", "Forde", f"400{number}"] for number in range(5)]
    for row in rows:
        network.type_row(-1, row)
    rows.insert(0, ["Renamed", "Elverum", "Maloy", "1234"])
    network.type_row(4, rows[0])
    flows = on_disk(visitor.settle()).flows
    assert [[flow.name, flow.source, flow.target, f"{flow.demand:g}"] for flow in (flows[4], *flows[20:])] == rows


def test_rows_that_are_pasted_into_the_last_row_fill_its_columns(visitor):
    network = NetworkPage(visitor.open("network", FIVE_NODE))
    network.paste(-1, "name", [['"Tab ""A"""', "1", "2", "10G", "0.1%"], ["B", "2", "3", "1G"]])
    first, second = on_disk(visitor.settle()).links[-2:]
    assert (first.name, first.capacity, first.failure_probability) == ('Tab "A"', 10_000, 0.001)
    assert (second.name, first.probability_assumed, second.probability_assumed) == ("B", False, True)


def test_cells_are_copied_and_a_risk_group_takes_offered_links(visitor):
    network = NetworkPage(visitor.open("network", "example.regional"))
    network.cell(0, "capacity").click()
    visitor.page.keyboard.press("ControlOrMeta+C")
    network.cell(4, "capacity").click()
    for key in ("Shift+ArrowDown", "ControlOrMeta+V", "Tab", "Tab", "Tab", " "):
        visitor.page.keyboard.press(key)
    links = on_disk(visitor.settle()).links
    assert [(link.capacity, link.duplex) for link in links[4:7]] == [(400, False), (400, True), (200, True)]

    network.show("risk_groups")
    network.type_row(-1, ["Fjord", "0.001"])
    for part in ("forde / m", "alesund / m"):
        visitor.page.keyboard.type(part)
        visitor.page.keyboard.press("ArrowDown")
        visitor.page.keyboard.press("Enter")
    assert on_disk(visitor.press("Links")).risk_groups[-1].links == ("Forde / Maloy", "Alesund / Maloy")


def test_an_unfinished_row_is_spoken_of_on_every_page(visitor):
    network = NetworkPage(visitor.open("network", visitor.server.save(load_scenario("five-node"))))
    network.show("flows")
    network.type_row(-1, ["Bank", "1"])
    visitor.settle()
    network.show("nodes")
    for title in ("Overview", "What if", "Sales"):
        expect(visitor.go_to(title).sidebar).not_to_contain_text("All changes saved")
        expect(visitor.sidebar).to_contain_text("1 unfinished row is not saved")
        expect(visitor.answer).to_contain_text("left out of every answer")
    expect(visitor.press("Go to the table").page.get_by_test_id("stAlert").last).to_contain_text("needs: To, Demand")
    expect(visitor.press("Discard what was typed").sidebar).to_contain_text("All changes saved")


def test_crowded_places_stay_inside_their_inset_and_others_outside(visitor):
    bay = [(37.3 + step / 10, -122 - step / 10) for step in range(6)]
    states = [(47.6, -122.3), (34, -118), (33, -97), (42, -88), (34, -84), (39, -77), (40.7, -74), (42.4, -71)]
    europe = [(51.5, 0), (48.9, 2.4), (52.4, 4.9), (52, 4.4), (50.8, 4.4), (50.1, 8.7), (48.2, 16.4)]
    places = [*bay, *states, *europe, (35.7, 139.7)]
    nodes = [Node(name=f"N{at}", latitude=north, longitude=east) for at, (north, east) in enumerate(places)]
    network = NetworkPage(visitor.open("network", visitor.server.save(Scenario(nodes=nodes))))
    boxes = [inset.bounding_box() for inset in network.drawing.locator("rect.inset").all()]

    def inset_of(node):
        x, y = network.centre(node.name)
        covers = [0 < x - box["x"] < box["width"] and 0 < y - box["y"] < box["height"] for box in boxes]
        return covers.index(True) if any(covers) else None

    assert list(map(inset_of, nodes)) == [None] * 14 + [1] * 7 + [0]
