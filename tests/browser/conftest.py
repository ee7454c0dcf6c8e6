"""A real server on loopback, and Chromium to drive it."""

import os

import pytest

from tests.browser.driving import find_chromium, launch, open_page, running_server


@pytest.fixture(scope="session")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        path = find_chromium(driver)
        if path is None:
            message = "Chromium is not installed: put it on PATH, or run `playwright install chromium`"
            pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)
        playwright.expect.set_options(timeout=60_000)
        # A page lives for seconds, so optimizing its scripts costs more than it saves.
        chromium = launch(driver, path, "--js-flags=--no-turbofan", "--force-prefers-reduced-motion")
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """The app with default settings, shared by all tests. For other settings use `driving.running_server`."""
    with running_server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def visit(browser):
    """Opens a URL as a new visitor. The test fails if any page asks another host or throws an error."""
    pages = []

    def open_url(url, **context):
        pages.append(open_page(browser, url, **context))
        return pages[-1]

    yield open_url
    for page in pages:
        page.context.close()
    assert [url for page in pages for url in page.outside_requests] == []
    assert [error for page in pages for error in page.script_errors] == []


@pytest.fixture
def page(visit, server):
    """A new visitor on the main page."""
    return visit(server.url)
