import os

import pytest
from playwright.sync_api import Error, sync_playwright

from support.browser import FLAGS, Tab, chromium_path, serving


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=chromium_path(), args=FLAGS)
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("no Chromium found: install it, or set CHROMIUM to its path")
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def site(chromium):
    with serving() as base:
        yield base


@pytest.fixture
def visit(chromium, site):
    """Opens an address in a fresh browser. A console error or an outside request fails the test."""
    tabs = []

    def open_tab(address="/", views=True, **options):
        tabs.append(Tab(chromium, site, **options))
        return tabs[-1].open(address, views)

    yield open_tab
    faults = [fault for tab in tabs for fault in tab.faults]
    for tab in tabs:
        tab.context.close()
    assert faults == []
