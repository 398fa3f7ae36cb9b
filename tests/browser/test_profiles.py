import json

from playwright.sync_api import expect

from tests.browser.network_page import NetworkPage, on_disk


def type_value(visitor, row, column, text):
    visitor.page.locator(".grid tbody tr").nth(row).locator("td").nth(column).click()
    visitor.page.keyboard.type(f"{text}\n")
    return visitor.settle()


def test_a_shape_is_given_edited_renamed_downloaded_and_deleted(visitor):
    network = NetworkPage(visitor.open("network", "example.regional"))
    network.show("flows")
    expect(network.grid.locator("thead")).not_to_contain_text("Profile")
    expect(visitor.button("Profiles")).to_have_count(0)
    visitor.press("Traffic").tab("Time of day").choose("Profile", "Evening peak")
    visitor.fill("Only where the name or a node contains", "Internet").press("Apply").page.keyboard.press("Escape")
    expect(visitor.answer).to_contain_text("10 flows vary over 7 days")
    expect(network.grid.locator("thead")).to_contain_text("Profile")

    type_value(visitor.press("Profiles"), 20, 1, "130")
    visitor.fill("Name of the profile", "Homes").choose("Time zone", "Europe/Oslo")
    saved = on_disk(visitor)
    assert (saved.time_zone, saved.flows[-1].profile) == ("Europe/Oslo", "Homes")
    assert [saved.profiles[0].values[day * 24 + 20] for day in (4, 5, 6)] == [1, 1.3, 1.3]
    with visitor.press("Manage").page.expect_download() as download:
        visitor.button("Download").click()
    assert json.loads(download.value.path().read_bytes())["profiles"][0]["values"] == list(saved.profiles[0].values)
    visitor.page.keyboard.press("Escape")

    assert on_disk(visitor.press("Delete")).profiles == ()
    expect(network.grid.locator("thead")).not_to_contain_text("Profile")
    assert on_disk(visitor.press("Undo")) == saved


def test_a_measured_value_is_corrected_and_a_doubtful_one_refused(visitor):
    visitor.open("network", "example.abilene-week").press("Profiles")
    expect(type_value(visitor, 2, 0, "0.5").page.get_by_test_id("stAlert")).to_contain_text("with a % sign")
    assert on_disk(type_value(visitor, 2, 0, "50%")).profiles[0].values[2] == 0.5
