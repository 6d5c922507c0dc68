"""A downloaded page, opened from a file with the network off, against the server's numbers."""

import base64
import io
from urllib.parse import urlencode

import numpy as np
import pytest

import parasitoid_lab as lab
from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.pages.explore import options
from parasitoid_lab.components.pages.explore.offline import file
from support.browser import Tab

SCHEDULE = (
    '[{"at":[1,5],"add":{"first":5}},{"every":2,"from":1,"until":20,"kill":{"first":0.3}},'
    '{"every":3,"timing":"after","kill":{"host":0.2},"add":{"host":1}}]'
)


@pytest.fixture(autouse=True)
def small_maps(monkeypatch):
    monkeypatch.setattr(options, "MAP_CELLS", (8, 6))


def asked(address):
    request = {"route": "/", "address": address, "action": "as_page"}
    while (answer := answer_lead(request)).get("postponed"):
        pass
    return answer


@pytest.fixture
def offline(chromium, tmp_path):
    tabs, path = [], tmp_path / "page.html"

    def open_page(source, **look):
        """From an address, or from the bytes of a page."""
        if isinstance(source, str):
            source = base64.b64decode(asked(source)["download"]["content"])
        path.write_bytes(source)
        assert path.stat().st_size < 500_000
        tabs.append(Tab(chromium, path.as_uri(), offline=True, **look))
        tabs[-1].page.goto(path.as_uri())
        return tabs[-1]

    yield open_page
    for tab in tabs:
        tab.context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []


def enter(tab, name, text):
    box = tab.page.get_by_role("textbox", name=name, include_hidden=True).first
    box.evaluate("box => box.closest('details')?.setAttribute('open', '')")
    box.fill(text)
    box.press("Enter")


def agrees(tab, address):
    """The page's CSV is the server's run. Returns it."""
    ours = np.loadtxt(io.BytesIO(tab.download("Data as CSV")), delimiter=",", skiprows=1)[:, 1:]
    state = decode(address, options.OPTIONS)
    right = lab.run(state.scenario, state[options.GENERATIONS])[:, : ours.shape[1]]
    assert ours == pytest.approx(right, rel=1e-8, abs=1e-300)
    return ours


def picture(tab, name):
    return tab.page.locator(f"#{name}").evaluate("canvas => canvas.toDataURL()")


def test_explore_gives_a_page_whose_run_follows_its_sliders_and_whose_analysis_does_not(
    visit, offline
):
    served = visit().press("Share")
    verdict = served.page.locator("#verdict p").first.inner_text()
    tab = offline(served.download("Download as a page"))
    assert not served.page.get_by_role("dialog").count()  # it would hide a word of delay
    page, address = tab.page, "preset=two-wasps"
    agrees(tab, address)
    assert verdict in page.locator(".verdict").inner_text()
    saved = {name: picture(tab, name) for name in ("series", "phase", "map")}

    page.get_by_role("slider", name="Host growth").press("PageUp")
    growth = page.get_by_role("textbox", name="Host growth").input_value()
    assert float(growth) > 2 and all(picture(tab, name) != saved[name] for name in saved)
    assert page.locator(".verdict").inner_text().startswith("Not recomputed")
    assert not page.get_by_role("table").count()
    assert "As computed when saved" in page.inner_text("#map-hint")  # growth is one of its axes

    enter(tab, "Interference", "0.2")  # a mechanism that was off, in both wasps
    agrees(tab, f"{address}&host.growth={growth}&both.interference=0.2")
    assert "Out of date" in page.inner_text("#map-hint")

    page.get_by_role("button", name="Restore the saved values").click()
    assert verdict in page.locator(".verdict").inner_text()
    page.locator("#map").click()
    k, growth = (
        page.get_by_role("textbox", name=name).first.input_value()
        for name in ("Aggregation", "Host growth")
    )
    assert 0.3 < float(k) < 0.5 and 2.3 < float(growth) < 2.7  # the middle of the map
    agrees(tab, f"{address}&host.growth={growth}&both.aggregation={k}")


@pytest.mark.parametrize(
    ("address", "name", "path", "value"),
    [
        ("preset=hyperparasitoid", "Hyperparasitoid's search", "parameters.a_2", "0.3"),
        ("preset=ricker&parameters.r=1.5", "Population at the start", "start.N", "3"),
        (f"preset=may&schedule={SCHEDULE}", "Share of Host killed", "schedule.1.kill.host", "0.4"),
    ],
)
def test_typed_equations_and_schedules(offline, address, name, path, value):
    tab = offline(address)
    before = agrees(tab, address)
    enter(tab, name, value)
    assert (agrees(tab, f"{address}&{path}={value}") != before).any()


@pytest.mark.filterwarnings("ignore:In generation")
def test_a_trough_too_deep_for_a_float_is_not_extinction(offline):
    fields = {"equations": "N' = N*exp(T - 50)\nT' = T + 1", "start.N": 1, "start.T": 0}
    address = urlencode(fields | {"explore.generations": 101})
    run = agrees(offline(address), address)
    assert run[50, 0] == 0 and run[101, 0] == pytest.approx(1)


def test_no_slider_reaches_what_the_server_would_refuse(offline):
    tab = offline("preset=may&host.capacity=100")  # which needs a growth above 1
    tab.page.get_by_role("slider", name="Host growth").press("Home")
    assert float(tab.page.get_by_role("textbox", name="Host growth").input_value()) > 1
    enter(tab, "Host growth", "0.9")
    assert "Host growth must be a number from 1." in tab.page.get_by_role("alert").inner_text()


def test_users_text_stays_text_and_a_run_that_fails_says_so(offline):
    name = "</script><img src=x onerror=alert(1)>"
    fields = {"equations": f"N' = N - h  # <!--<script>{name}", "parameters.h": 1, "start.N": 3}
    page = offline(urlencode(fields | {"labels.N": name, "labels.h": name})).page
    assert page.inner_text("h1") == name and page.title().startswith(name)
    assert not page.locator("img").count()
    assert page.inner_text("#series-hint").startswith("The run ends early")
    assert f"Generation 3: {name} 0." in page.inner_text("#series-hint")


def test_a_phone_in_the_dark_and_the_glossary_by_touch_and_keys(offline):
    tab = offline("preset=resurgence", size=(390, 844), dark=True, has_touch=True)
    term, entry = (
        tab.page.get_by_role("button", name="Attractor"),
        tab.page.locator("#term-attractor"),
    )
    assert not entry.is_visible()
    term.tap()
    box = entry.bounding_box()
    assert box["x"] >= 0 and box["x"] + box["width"] <= 390
    assert not tab.scrolls_sideways() and tab.accessibility_faults() == []
    term.press("Escape")
    assert not entry.is_visible()
    term.press("Enter")
    assert entry.is_visible()


def test_a_page_that_would_be_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(file, "LARGEST", 100_000)
    assert "Shorten the equations" in asked("preset=may")["error"]["message"]


def test_with_no_script_the_page_shows_its_verdict_and_run(offline):
    tab = offline("preset=may&host.name=%3Cb%3EAphid", java_script_enabled=False)
    text = tab.page.inner_text("body")
    assert lab.analyse(decode("preset=may&host.name=%3Cb%3EAphid").scenario).summary in text
    assert "iPhone" in text and tab.page.locator("b").count() == 0
    assert tab.page.get_by_role("img", name="Time series").locator("svg path").count() >= 2


@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize(
    "equations",
    ["\n".join(f"{x}' = 0.9 * {x} + 1" for x in "ABCDFGHJ"), "N' = 0 * N", "N' = 1e9 * N"],
)
def test_any_run_has_its_still_picture(equations, scale):
    edited = answer_lead({"route": "/", "address": "", "changes": {"equations": equations}})
    page = asked(f"{edited['address']}&explore.scale={scale}")["download"]["content"]
    assert b'aria-label="Time series"' in base64.b64decode(page)
