"""The tour's sales meeting, on the example carrier."""

from playwright.sync_api import expect

REGIONAL = "example.regional"


def test_a_quote_shows_three_offers_and_the_protected_one_can_be_added(visitor):
    visitor.open("sales", REGIONAL).tab("Quote").choose("From", "Oslo-1").choose("To", "Bergen-2")
    visitor.fill("Demand", "10G").fill("Availability target", "99.99%").fill("Price a month", "40000").press("Quote")
    expect(visitor.answer).to_contain_text("At 99.99% it can be sold protected or freely rerouted.")
    for words in ("No: misses the target", "Breach of a yearly SLA", "Credits a month"):
        expect(visitor.table("offers")).to_contain_text(words)
    expect(visitor.page.get_by_text("Protected: Oslo-1 > Geilo").last).to_be_visible()
    expect(visitor.map.locator(".legend")).to_contain_text("Backup")
    visitor.press("Add it to the scenario, protected").go_to("Availability")
    expect(visitor.answer).to_contain_text("3 of 21 flows miss")
    expect(visitor.page.get_by_text("Deepwell Offshore (the duct Boknafjord)")).to_be_visible()


def test_the_books_risk_asks_for_a_repair_time_only_where_one_is_missing(visitor):
    visitor.open("sales", REGIONAL).tab("SLA risk")
    expect(visitor.answer).to_contain_text("The likeliest is Stormhavn Port")
    expect(visitor.answer).to_contain_text("exponential")
    visitor.choose("Downtime is", "Only a total outage").press("Simulate")
    expect(visitor.answer).to_contain_text("The likeliest is Polar Pixel Studios")

    visitor.open("sales", "example.five-node").tab("SLA risk")
    expect(visitor.answer).to_contain_text("How long does a repair take?")
    visitor.fill("Repair time", "4 h").press("Simulate")
    expect(visitor.answer).to_contain_text("of 18 flows breach their SLA in a month")


def test_what_if_tells_a_degraded_link_from_one_that_is_down(visitor):
    visitor.open("what_if", REGIONAL).choose("Down", "Risk group Coastal rain")
    expect(visitor.answer).to_contain_text("but up: Forde / Maloy at 25% and Alesund / Maloy at 25% of capacity.")
