from dataclasses import replace

from playwright.sync_api import expect

from fave_core import RiskGroup, load_scenario, save_scenario
from fave_core.planning.failure_survey import survey_failures
from fave_core.routing.simulation import simulate

ABILENE = load_scenario("abilene")


def test_taking_a_link_down_shows_the_reroute_and_survives_a_reload(visitor):
    expected = simulate(ABILENE, ["IPLSng>CHINng"])
    [suffering] = [flow for flow in expected.flows if not flow.served]
    visitor.open("what_if")
    expect(visitor.answer).to_contain_text("With nothing down, all 132 flows are served.")

    visitor.click_map("link:IPLSng>CHINng").reload()
    expect(visitor.answer).to_contain_text("With link IPLSng>CHINng down, 1 of 132 flows is not served.")
    expect(visitor.answer).to_contain_text(f"{len(expected.rerouted)} flows take another route")
    visitor.click_row("affected-flows")
    expect(visitor.page.get_by_text(" → ".join(hop.target for hop in expected.route(suffering.name)))).to_be_visible()
    expect(visitor.map.locator(".legend")).to_contain_text("Usual route")

    visitor.click_map("link:IPLSng>CHINng")
    expect(visitor.answer).to_contain_text("With nothing down")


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


def test_each_atlanta_router_can_be_clicked_and_the_zoom_is_kept(visitor):
    scale = "map => map.viewer.canvas.view.scale"
    whole = visitor.open("what_if").map.evaluate(scale)
    visitor.page.mouse.move(*visitor.on_map("node:ATLAng"))
    visitor.page.mouse.wheel(0, -200)
    visitor.settle().click_map("node:ATLA-M5").click_map("node:ATLAng")
    expect(visitor.answer).to_contain_text("With node ATLA-M5 and node ATLAng down")
    assert visitor.map.evaluate(scale) > 1.5 * whole


def test_it_opens_with_the_most_harmful_failures_and_a_click_applies_the_worst_load(visitor):
    visitor.open("what_if").click_row("worst-failures")
    expect(visitor.answer).to_contain_text("With link KSCYng>IPLSng down, 1 of 132 flows is not served")
    worst = survey_failures(ABILENE).loads[0]
    visitor.press("Restore all").tab("Worst loads").click_row("worst-loads")
    expect(visitor.answer).to_contain_text(f"With {worst.failure.qualified_name.replace(':', ' ', 1)} down")
    expect(visitor.answer).to_contain_text(f"offered {worst.worst:.0%}")


def test_quick_clicks_all_count(visitor):
    visitor.open("what_if")
    for spot in [visitor.on_map(f"node:{name}") for name in ("STTLng", "NYCMng", "HSTNng")]:
        visitor.page.mouse.click(*spot)
    expect(visitor.settle().answer).to_contain_text("With 3 nodes down")
