"""Proposals of the user's own."""

from playwright.sync_api import expect

FIVE_NODE = "example.five-node"


def test_a_proposal_of_ones_own_is_kept_compared_and_adopted(visitor):
    visitor.open("proposals", FIVE_NODE).tab("Your own").press("New node")
    visitor.fill("Proposal", "*Hub* <b>").fill("New node", "6").fill("Capacity", "lots").press("Add")
    expect(visitor.page.get_by_test_id("stAlert")).to_contain_text("Capacity:")
    visitor.fill("Capacity", "1G").press("Add").reload().tab("What each builds").press("*Hub* <b>").press(
        "Adopt *Hub* <b>"
    )
    expect(visitor.sidebar).to_contain_text("6 nodes · 14 links")
    expect(visitor.press("Undo").sidebar).to_contain_text("5 nodes · 12 links")
