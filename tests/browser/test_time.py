from playwright.sync_api import expect

import fave_core as fave
from fave_core.model.scenario import slot_grid
from fave_core.planning.state_over_time import state_over_time
from fave_core.text.sentences.times import slot_time

WEEK = fave.load_scenario("abilene-week")
SHOWN_LOADS = "map => map.viewer.canvas.scene.links.flatMap(link => link.halves.map(half => [half.look, half.value]))"


def test_the_week_plays_with_no_request_and_the_answer_follows_the_chosen_time(visitor):
    busiest = max(fave.simulate(WEEK).links, key=lambda load: load.utilization).name
    series = state_over_time(WEEK, [busiest])
    visitor.open("what_if", "example.abilene-week").click_map(f"link:{busiest}")
    expect(visitor.answer).to_contain_text(f"on {slot_time(WEEK, series.busiest_slot)} (the busiest slot)")

    label, slider = visitor.map.locator(".time"), visitor.map.get_by_label("Time")
    expect(slider).to_be_enabled()
    visitor.page.evaluate("window.run = 'no request'")
    visitor.map.get_by_label("Play").click()
    expect(label).not_to_have_text(slot_time(WEEK, series.busiest_slot))
    played, slot = visitor.map.evaluate(f"map => [({SHOWN_LOADS})(map), map.timeline.frame]")
    assert visitor.page.evaluate("window.run") == "no request"
    visitor.map.get_by_label("Pause").click()
    expect(visitor.settle().answer).to_contain_text(f"on {label.inner_text()}")

    slider.fill(str(slot))
    expect(visitor.answer).to_contain_text(f"on {slot_time(WEEK, slot)}")
    exact = fave.simulate(WEEK, [busiest], at=slot_grid(WEEK).moment(slot)).links
    assert [value for _, value in played] == [round(load.utilization, 2) for load in exact]
    assert [look for look, _ in played] == [look for look, _ in visitor.settle().map.evaluate(SHOWN_LOADS)]

    visitor.tab("Link loads").click_row("link-loads")
    expect(visitor.page.locator(".js-plotly-plot .legend")).to_contain_text(f"With link {busiest} down")
    visitor.go_to("Overview")
    expect(label).to_have_text(slot_time(WEEK, slot))
    expect(visitor.answer).to_contain_text("With fixed traffic")
    visitor.click_row("worst-flows").press("When")
    expect(visitor.page.get_by_text("A burst during a failure")).to_be_visible()

    assert not visitor.open("what_if", "example.five-node").map.get_by_label("Time").is_visible()
