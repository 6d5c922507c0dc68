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
def profile(chromium, tmp_path_factory):
    """A browser that has been here before. It keeps its compiled scripts, which halves a visit's time."""
    context = chromium.browser_type.launch_persistent_context(
        tmp_path_factory.mktemp("profile"), executable_path=chromium_path(), args=FLAGS
    )
    yield context
    context.close()


@pytest.fixture(scope="session")
def site(chromium):
    with serving() as base:
        yield base


@pytest.fixture
def visit(chromium, profile, site):
    """Opens an address with nothing stored. A console error or an outside request fails the test.

    A second visit, one with a device's options, and a `fresh` one each get a browser of their own.
    """
    tabs = []

    def open_tab(address="/", views=True, fresh=False, **options):
        usual = not (tabs or fresh or options.keys() - {"size", "dark"})
        tabs.append(Tab(chromium, site, context=profile if usual else None, **options))
        return tabs[-1].open(address, views)

    yield open_tab
    faults = [fault for tab in tabs for fault in tab.faults]
    for tab in tabs:
        if tab.context is not profile:
            tab.context.close()
    blank, *used = profile.pages
    for page in used:
        page.close()
    stored = {"origin": site, "storageTypes": "local_storage"}
    (tools := profile.new_cdp_session(blank)).send("Storage.clearDataForOrigin", stored)
    tools.detach()
    assert faults == []
