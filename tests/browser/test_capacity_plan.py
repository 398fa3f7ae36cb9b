from playwright.sync_api import expect


def test_growth_leads_to_a_plan_that_is_trimmed_ordered_adopted_and_reported(visitor):
    visitor.open("sales", "example.five-node").tab("Growth").fill("Growth (% a year)", "50").fill("Years", "2")
    visitor.press("Project").press("Plan the capacity for this growth")
    expect(visitor.answer).to_contain_text("With 50% growth a year for 2 years")
    visitor.fill("Step", "5M").press("Size the links")
    expect(visitor.table("capacity-plan").locator("tbody tr")).to_contain_text(
        ["plan", "Single-failure rule", "50% rule"]
    )
    expect(visitor.click_row("capacity-plan", "50% rule").map.locator(".legend")).to_contain_text("50% rule")

    cheaper = visitor.page.locator(".scatterlayer .trace").first.locator(".point").nth(1)
    cheaper.hover(force=True)
    expect(visitor.page.locator(".hovertext")).to_contain_text("Click to size for this budget")
    cheaper.click(force=True)
    expect(visitor.answer).to_contain_text("and a budget of")
    expect(visitor.settle().page.get_by_label("Budget", exact=True)).not_to_have_value("")
    visitor.press("No budget").press("Upgrades").click_row("capacity-upgrades")
    expect(visitor.page.get_by_text("It saves")).to_be_visible()
    expect(visitor.press("By year").table("capacity-order").locator("tbody tr")).to_have_count(3)
    assert visitor.downloaded("Order list").startswith("Year,Link,From,To,Steps,Add (Mbit/s)")

    headline = visitor.answer.locator(".headline").inner_text()
    expect(visitor.press("Put in the report").press("Adopt all years").answer).to_contain_text("o capacity is added")
    report = visitor.press("Prepare the report").downloaded("Download the report")
    assert headline in report and "This plan has been adopted" in report
    expect(visitor.press("Undo").answer).to_contain_text(headline)
