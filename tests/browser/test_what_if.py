from dataclasses import replace

from playwright.sync_api import expect

from fave_core import RiskGroup, load_scenario, save_scenario
from fave_core.routing.simulation import simulate
from fave_core.routing.single_failures import worst_utilizations

ABILENE = load_scenario("abilene")


def click_first_row(visitor):
    box = visitor.page.get_by_test_id("stDataFrame").bounding_box()
    visitor.page.mouse.click(box["x"] + 40, box["y"] + 52)
    visitor.settle()


def test_taking_a_link_down_shows_the_reroute_and_survives_a_reload(visitor):
    expected = simulate(ABILENE, ["IPLSng>CHINng"])
    [suffering] = [flow for flow in expected.flows if not flow.served]
    visitor.open("what_if")
    expect(visitor.answer).to_contain_text("With nothing down, all 132 flows are served.")

    visitor.click_point("link:IPLSng>CHINng").reload()
    expect(visitor.answer).to_contain_text("With link IPLSng>CHINng down, 1 of 132 flows is not served.")
    expect(visitor.answer).to_contain_text(f"{len(expected.rerouted)} flows take another route")
    click_first_row(visitor)
    expect(visitor.page.get_by_text(" → ".join(hop.target for hop in expected.route(suffering.name)))).to_be_visible()
    expect(visitor.page.locator(".legend")).to_contain_text("Usual route")

    visitor.click_point("link:IPLSng>CHINng")
    expect(visitor.answer).to_contain_text("With nothing down")


def test_each_atlanta_router_can_be_clicked_and_the_zoom_is_kept(visitor):
    plot = visitor.open("what_if").page.locator(".js-plotly-plot")
    span = "plot => plot.layout.xaxis.range[1] - plot.layout.xaxis.range[0]"
    plot.evaluate("plot => Plotly.relayout(plot, {'xaxis.range': [-95, -75], 'yaxis.range': [28, 44]})")
    visitor.settle().click_point("node:ATLA-M5").click_point("node:ATLAng")
    expect(visitor.answer).to_contain_text("With node ATLA-M5 and node ATLAng down")
    visitor.page.wait_for_function(f"plot => ({span})(plot) < 25", arg=plot.element_handle())


def test_a_click_applies_the_worst_single_failure(visitor):
    worst = worst_utilizations(ABILENE)[0]
    visitor.open("what_if").page.get_by_role("tab", name="Worst load on each link").click()
    click_first_row(visitor.settle())
    expect(visitor.answer).to_contain_text(f"With {worst.failure.replace(':', ' ', 1)} down")
    expect(visitor.answer).to_contain_text(f"offered {worst.worst:.0%}")


def test_a_risk_group_goes_down_and_its_name_stays_text(visitor, server):
    name = "![a](/x.png) <b>b</b> :smile: www.a.example a@b.example $c$ -> :red[d]"
    group = RiskGroup(name=name, failure_probability=0, links=("ATLA-M5>ATLAng",))
    (server.folder / "scenarios").mkdir(exist_ok=True)
    save_scenario(replace(ABILENE, name=name, risk_groups=(group,)), server.folder / "scenarios" / "odd.json")
    visitor.open("what_if", "saved.odd").choose("Down", "Risk group")
    expect(visitor.answer).to_contain_text(f"With risk group {name} down, 11 of 132 flows")
    title = visitor.sidebar.locator("strong").first
    assert title.inner_text().replace("\u2060", "") == name
    assert title.locator("a, img, b").count() == 0
