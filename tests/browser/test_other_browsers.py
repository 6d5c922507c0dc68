"""A short pass through every page in Firefox and in WebKit."""

import os

import pytest

from parasitoid_lab.components.framework.routes import TITLES
from support import other_browsers

pytestmark = pytest.mark.long

# What to press on the pages that open with a choice.
STARTERS = {
    "/simulate": "#adapt-lattice",
    "/fit": ".examples button",
    "/lessons": "main :is(a, button)",
    "/papers": "main a[href*=lecture]",
}
WATCH = """window.faults = [];
    addEventListener("error", (event) => faults.push(event.message));
    addEventListener("unhandledrejection", (event) => faults.push(String(event.reason)));"""
STATE = """const root = document.documentElement;
    return [document.title, document.getElementById("lab-message").innerText, root.scrollWidth > root.clientWidth, faults]"""


@pytest.fixture(scope="module", params=["firefox", "webkit"])
def browser(request, tmp_path_factory):
    if not other_browsers.installed(request.param) and not os.environ.get("CI"):
        pytest.skip("needs Debian's firefox-esr, or its webkit2gtk-driver and xvfb")
    with getattr(other_browsers, request.param)(tmp_path_factory.mktemp(request.param)) as opened:
        opened.send("SetWindowRect", {"width": 1366, "height": 800})
        yield opened


def follow(browser, selector):
    browser.run("document.querySelector(arguments[0]).click()", selector)
    browser.pause(100)
    browser.settle()


def test_every_page_opens_and_draws(browser, site):
    browser.open(f"{site}/?preset=lane-crowding").run(WATCH)
    for route, title in [*list(TITLES.items())[1:], ("/", "Explore")]:
        follow(browser, f"[data-nav='{route}']")
        if route in STARTERS:
            follow(browser, STARTERS[route])
        assert browser.run(STATE) == [f"{title} · Parasitoid Lab", "", False, []]
        assert browser.run("return document.querySelector('main .js-plotly-plot') !== null"), route


def test_a_run_of_arrow_presses_is_one_step_back_and_navigation_goes_on(browser, site):
    browser.open(f"{site}/?preset=may").run(WATCH)
    opened = browser.run("document.querySelector('[role=slider]').focus(); return location.href")
    browser.press("ArrowRight", times=50, gap_ms=120)
    moved = browser.settle().run("return location.href")
    assert moved != opened
    follow(browser, "[data-nav='/lessons']")
    for expected in (moved, opened):
        browser.run("history.back()")
        browser.pause(300)
        assert browser.settle().run("return location.href") == expected
    assert browser.run("return faults") == []


def test_a_glossary_term_is_underlined_and_its_entry_waits(browser, site):
    browser.open(f"{site}/lessons?lessons.name=parasitoids")
    looks = """const style = getComputedStyle(document.querySelector(".term"));
        const open = [...document.querySelectorAll(".term-entry")].filter((entry) => entry.offsetHeight);
        return [style.textDecorationLine, style.textDecorationStyle, open.length]"""
    assert browser.run(looks) == ["underline", "dotted", 0]
