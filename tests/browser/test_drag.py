"""Sliders under a real pointer. How fast the plots follow is for `benchmarks/drag.py`."""

import io

import numpy as np
import pytest
from PIL import Image, ImageFilter

import parasitoid_lab as lab
from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.state import PRESETS
from support.browser import Tab

pytestmark = pytest.mark.long

PLOTLY = "**/plotly.min.js*"
RANGES = "[plot._fullLayout.xaxis.range, plot._fullLayout.yaxis.range]"
ANSWERED = """async () => {
    const { motion } = await import("/assets/lab/motion.mjs");
    do await new Promise(requestAnimationFrame); while (motion.awaited);
    await new Promise(requestAnimationFrame);
}"""


class Thumb:
    def __init__(self, tab, name):
        self.page, slider = tab.page, tab.page.get_by_role("slider", name=name).first
        slider.scroll_into_view_if_needed()
        box = slider.bounding_box()
        self.x, self.y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.move(self.x, self.y)
        self.page.mouse.down()

    def move(self, pixels):
        self.x += pixels
        self.page.mouse.move(self.x, self.y)
        self.page.evaluate(ANSWERED)


def sketched(tab, name):
    return tab.page.locator(f'[data-plot="{name}"] > canvas').evaluate("node => node.toDataURL()")


def picture(tab, name):
    box = tab.page.locator(f'[data-plot="{name}"]').bounding_box()
    image = Image.open(io.BytesIO(tab.page.screenshot(clip=box))).convert("L")
    return np.asarray(image.filter(ImageFilter.BoxBlur(1)), int)


def unlike(one, other):
    """Pixels that differ by more than the smoothing of a line's edge can explain."""
    return int((abs(one - other) > 48).sum())


@pytest.mark.parametrize(
    ("address", "slider", "plots"),
    [
        ("/", "Host growth", ["series", "phase", "map"]),
        ("/?preset=chaos&explore.scale=log", "Carrying capacity", ["series", "phase"]),
        (
            "/lessons?lessons.name=aggregation&lessons.step=4&lessons.tried=on",
            "Aggregation",
            ["figure"],
        ),
        ("/biocontrol", "Searching efficiency", ["pest", "levels"]),
        ("/maps?maps.x_cells=20&maps.y_cells=20", "Host growth", ["map", "run"]),
    ],
)
def test_a_sketch_follows_the_drag_and_nothing_jumps_on_release(visit, address, slider, plots):
    tab = visit(address)
    before = {name: picture(tab, name) for name in plots}
    thumb, seen = Thumb(tab, slider), []
    for _ in range(3):
        thumb.move(-12)
        seen.append([sketched(tab, name) for name in plots])
    assert all(len(set(sketches)) == 3 for sketches in zip(*seen, strict=True))
    tab.page.wait_for_timeout(600)
    held = {name: picture(tab, name) for name in plots}
    tab.page.mouse.up()
    tab.settle()
    for name in plots:
        final = picture(tab, name)
        assert unlike(held[name], final) <= 0.1 * unlike(before[name], final) > 0, name


def test_the_axes_stand_still_and_back_undoes_the_whole_drag(visit):
    tab = visit()
    start, ranges, said = tab.fields(), tab.plot("series", RANGES), tab.page.inner_text("#verdict")
    thumb = Thumb(tab, "Host growth")
    for _ in range(6):
        thumb.move(-4)
    assert tab.page.inner_text("#verdict") != said
    tab.page.mouse.up()
    shown = tab.page.get_by_role("slider", name="Host growth")
    assert tab.settle().fields()["host.growth"] == shown.get_attribute("aria-valuenow") != "2"
    assert tab.plot("series", RANGES) == ranges
    tab.page.go_back()
    assert tab.settle().fields() == start and shown.get_attribute("aria-valuenow") == "2"


def test_a_rough_map_follows_the_drag_and_the_whole_one_the_release(visit):
    tab = visit("/maps?maps.x_cells=60&maps.y_cells=50")
    before, thumb = sketched(tab, "map"), Thumb(tab, "Correlation")
    thumb.move(20)
    assert sketched(tab, "map") != before
    tab.page.mouse.up()
    assert tab.settle().plot("map", "plot._fullData[0].x.length") == 61
    assert tab.page.inner_text("#status-map") == ""


def test_on_a_slow_line_the_thumb_moves_at_once_and_no_queue_builds(visit):
    tab, held = visit(), []
    tab.page.route("**/_dash-update-component", lambda route: held.append(route))
    thumb, shown = Thumb(tab, "Host growth"), tab.page.get_by_role("slider", name="Host growth")
    for step in range(1, 11):
        tab.page.mouse.move(thumb.x + 8 * step, thumb.y)
    tab.page.wait_for_timeout(300)
    last = shown.get_attribute("aria-valuenow")
    assert len(held) == 1 and float(last) > 2.7
    tab.page.mouse.up()
    tab.page.unroute_all()
    assert tab.settle().fields()["host.growth"] == last


def test_the_first_visit_draws_and_follows_before_plotly_has_come(chromium, site):
    tab, held = Tab(chromium, site), []
    with tab.context:
        tab.page.route(PLOTLY, lambda route: held.append(route))
        tab.page.goto(site, wait_until="commit")
        tab.page.locator('[data-plot="phase"][data-drawn]').wait_for(timeout=120_000)
        first = picture(tab, "series")
        Thumb(tab, "Host growth").move(40)
        tab.page.mouse.up()
        assert unlike(first, picture(tab, "series")) > 500
        assert tab.page.evaluate("window.Plotly") is None
        tab.page.wait_for_timeout(100)
        held[0].continue_()
        assert tab.settle().plot("series", "plot._fullData[0].y[1]") > 280
        assert tab.faults == []


def test_the_browser_computes_the_servers_run_for_every_preset(visit):
    page, whole = visit("/lessons").page, 0
    script = """async ([model, values]) => (await import("/assets/lab/arithmetic.mjs")).run(model, values)"""
    for name in PRESETS:
        answer = answer_lead({"route": "/", "address": f"preset={name}&explore.generations=40"})
        ours = np.array(page.evaluate(script, [answer["preview"], answer["values"]])).T
        state = decode(f"preset={name}")
        right = lab.run(state.scenario.without_simulation(), 40)
        assert ours == pytest.approx(right[: len(ours), : ours.shape[1]], rel=1e-7, abs=0), name
        whole += len(ours) == 41
    assert whole >= len(PRESETS) - 3  # a lattice's one patch falls too deep for plain arithmetic


def test_with_no_answer_yet_the_run_and_the_marker_follow_the_thumb(visit):
    tab, held = visit(), []
    plots = ("series", "phase", "map")
    before = {name: picture(tab, name) for name in plots}
    tab.page.route("**/_dash-update-component", lambda route: held.append(route))
    thumb = Thumb(tab, "Host growth")
    tab.page.mouse.move(thumb.x - 20, thumb.y, steps=4)
    tab.page.locator("html[data-behind]").wait_for(state="attached")  # which must dim none of them
    early = {name: picture(tab, name) for name in plots}
    tab.page.mouse.up()
    tab.page.unroute_all()
    tab.settle()
    for name in plots:  # the portrait's equilibria wait for the server
        final = picture(tab, name)
        assert unlike(early[name], final) <= 0.5 * unlike(before[name], final) > 0, name


def test_a_value_that_is_refused_does_not_stay_in_the_plot(visit):
    tab, held = visit("/?preset=chaos&host.adult_survival=0.5&host.growth=2"), []
    before = tab.plot("series", "plot._fullData[0].y[1]")
    tab.page.route("**/_dash-update-component", lambda route: held.append(route))
    tab.page.evaluate(
        """async () => (await import("/assets/lab/exchange.mjs")).change({ "host.growth": 0.4 }, { value: 0.4, slid: true })"""
    )
    tab.page.wait_for_timeout(300)
    tab.page.unroute_all()
    assert tab.settle().plot("series", "plot._fullData[0].y[1]") == before
    assert "must exceed 1" in tab.message()
