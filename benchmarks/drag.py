"""What a user sees: pictures a second during a drag on each page, and the wait on a first visit.

The baseline is a bare page that calls `Plotly.react` on two plots, in the same browser. Server,
browser and screencast share the machine's cores. The exit status is 1 if Explore misses a target;
the other pages are measured beside it, and do not count.
"""

import argparse
import asyncio
import statistics
import sys
import time
from contextlib import nullcontext
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from classroom import serving
from playwright.async_api import Browser, Page
from screen import SIZE, chromium, drag

TARGET, REST_TARGET = 1.5, 1.0  # times the bare page; seconds
FOUR_G = {"latency": 60, "downloadThroughput": 4e6 / 8, "uploadThroughput": 3e6 / 8}


class Case(NamedTuple):
    link: str
    slider: str
    watched: dict[str, str]  # the first is the main plot
    stretch: tuple[float, float] = (0.2, 0.7)
    latency: int = 0  # milliseconds


def plots(*names: str) -> dict[str, str]:
    return {name: f'[data-plot="{name}"]' for name in names}


EXPLORE = plots("series", "phase", "map") | {"verdict": "#verdict"}
LESSON = "/lessons?lessons.tried=on&lessons.name="
CASES = {
    "Explore, λ": Case("/", "Host growth", EXPLORE),
    "Explore, 150 ms away": Case("/", "Host growth", EXPLORE, latency=150),
    "Explore, typed": Case("/?preset=hyperparasitoid", "Host growth", EXPLORE),
    "Explore, r (new maps)": Case("/", "Correlation", EXPLORE),
    "Explore, chaos": Case("/?preset=chaos", "Host growth", EXPLORE, (0.25, 0.6)),
    "Lessons, a run": Case(f"{LESSON}aggregation&lessons.step=4", "Aggregation", plots("figure")),
    "Lessons, a curve": Case(f"{LESSON}aggregation&lessons.step=3", "growth", plots("figure")),
    "Biocontrol": Case("/biocontrol", "Searching efficiency", plots("pest", "levels")),
    "Maps, the marker": Case("/maps", "Host growth", plots("map", "run")),
    "Maps, new maps": Case("/maps", "Correlation", plots("map", "run")),
    "Maps, bifurcations": Case("/maps?maps.view=bifurcation", "Correlation", plots("map", "run")),
    "Simulate, individuals": Case("/simulate?simulate.seed=1", "Correlation", plots("runs")),
    "Simulate, lattice": Case(
        "/simulate?preset=lattice-spirals", "Host dispersal", {"lattice": ".lattice canvas"}
    ),
}


async def at_rest(page: Page) -> None:
    drawn = "[...document.querySelectorAll('[data-plot]')].some(plot => plot.querySelector('svg'))"
    await page.wait_for_function(f"document.documentElement.dataset.busy === 'no' && {drawn}")
    await asyncio.sleep(1)


async def slowed(page: Page, **line: float) -> None:
    tools = await page.context.new_cdp_session(page)
    await tools.send("Network.enable")
    await tools.send("Network.emulateNetworkConditions", {"offline": False, **line})


async def bare(browser: Browser, way: str) -> float:
    async with await browser.new_page(viewport=SIZE) as page:
        await page.set_content(Path(__file__).with_name("bare.html").read_text(encoding="utf-8"))
        await page.add_script_tag(path=str(files("plotly") / "package_data" / "plotly.min.js"))
        await page.evaluate("begin", way)
        await asyncio.sleep(1)
        return (await drag(page, page.locator("input"), (0.2, 0.7), {"": "#series"}))[""]


async def ours(browser: Browser, site: str, case: Case) -> dict[str, float]:
    async with await browser.new_page(viewport=SIZE) as page:
        page.set_default_timeout(200_000)  # a first start compiles
        await page.goto(site + case.link)
        await at_rest(page)
        if case.latency:
            await slowed(page, latency=case.latency, downloadThroughput=-1, uploadThroughput=-1)
        thumb = page.get_by_role("slider", name=case.slider)
        track = page.locator(".slider").filter(has=thumb).first
        return await drag(page, track, case.stretch, case.watched)


async def first_visit(browser: Browser, site: str) -> tuple[float, float]:
    """Seconds on 4G until the curve is drawn beside its sliders, and until Plotly has arrived."""
    async with await browser.new_page(viewport=SIZE) as page:
        await slowed(page, **FOUR_G)
        began = time.monotonic()
        await page.goto(site, wait_until="commit")
        await page.wait_for_function("document.querySelector('#series[data-drawn], #series svg')")
        curve = time.monotonic() - began
        await page.wait_for_function("window.Plotly")
        return curve, time.monotonic() - began


async def measure(site: str, names: list[str], repeats: int) -> bool:
    """Whether Explore met every target."""
    passed = True
    async with chromium() as browser:
        await ours(browser, site, CASES["Simulate, individuals"])  # by now the server is ready
        plain, paths = [
            statistics.median([await bare(browser, way) for _ in range(repeats)])
            for way in ("plot", "rewritePaths")
        ]
        print(f"Bare page: {plain:.0f} pictures a second; rewriting only paths: {paths:.0f}")
        for name in names:
            runs = [await ours(browser, site, CASES[name]) for _ in range(repeats)]
            rates = {key: statistics.median(run[key] for run in runs) for key in runs[0]}
            rest, ratio = rates.pop("rest"), next(iter(rates.values())) / plain
            shown = ", ".join(f"{key} {rate:.0f}" for key, rate in rates.items())
            met = ["met" if ok else "MISSED" for ok in (ratio >= TARGET, rest <= REST_TARGET)]
            passed &= "MISSED" not in met or not name.startswith("Explore")
            print(
                f"{name}: {shown}; {ratio:.1f}× (target {TARGET}×: {met[0]}); "
                f"at rest after {rest:.1f} s (target {REST_TARGET:.0f} s: {met[1]})",
                flush=True,
            )
        curve, bundle = await first_visit(browser, site)
        print(
            f"First visit on 4G: the curve after {curve:.1f} s, Plotly after {bundle:.1f} s; "
            f"{curve / bundle:.2f}× (target under 1×: {'met' if curve < bundle else 'MISSED'})"
        )
    return passed and curve < bundle


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="the cases whose names hold this")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--port", type=int, help="of a dashboard that is already running here")
    arguments = parser.parse_args()
    names = [name for name in CASES if arguments.only in name]
    with nullcontext() if arguments.port else serving(workers=1, warm_maps=False) as server:
        port = server.port if server else arguments.port
        met = asyncio.run(measure(f"http://127.0.0.1:{port}", names, arguments.repeats))
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
