"""`visitor` is a new browser on a shared server; `new_visitor` makes more, of any size and theme, on any server."""

import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.harness import Server, Visitor, find_chromium, launch_browser

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        reason = "There is no Chromium on PATH. Install it, or name it in FAVE_CHROMIUM."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright, launch_browser(playwright) as chromium:
        yield chromium


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("fave-data")) as running:
        yield running


@pytest.fixture
def new_visitor(browser, server):
    visitors = []

    def create(on=server, **options):
        visitors.append(Visitor(browser, on, **options))
        return visitors[-1]

    yield create
    for each in visitors:
        each.context.close()
    assert [error for each in visitors for error in each.script_errors] == []
    assert [url for each in visitors for url in each.outside_requests] == []


@pytest.fixture
def visitor(new_visitor):
    return new_visitor()
