"""Drags a slider with Chromium's own mouse, and counts the different pictures that reach the screen."""

import asyncio
import base64
import io
import shutil
import time
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from itertools import pairwise
from typing import Any

import numpy as np
from PIL import Image
from playwright.async_api import Browser, Locator, Page, async_playwright

SIZE = {"width": 1366, "height": 768}
SECONDS = 4
_MOVES_A_SECOND = 60
_SWEEP_SECONDS = 1.0  # from one end of the stretch to the other
_SHADES, _PIXELS = 24, 12  # a picture differs if this many pixels change by more than JPEG's noise
_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@asynccontextmanager
async def chromium() -> AsyncIterator[Browser]:
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))))
    async with async_playwright() as playwright:
        yield await playwright.chromium.launch(executable_path=path, args=_FLAGS)


def _changes(frames: list[str], boxes: Mapping[str, Any]) -> dict[str, int]:
    pictures = [Image.open(io.BytesIO(base64.b64decode(each))).convert("L") for each in frames]
    counts = {}
    for name, box in boxes.items():
        edges = (box["x"], box["y"], box["x"] + box["width"], box["y"] + box["height"])
        cut = (np.asarray(picture.crop(edges), int) for picture in pictures)
        counts[name] = sum(int((abs(a - b) > _SHADES).sum() >= _PIXELS) for a, b in pairwise(cut))
    return counts


async def drag(
    page: Page, track: Locator, stretch: tuple[float, float], watched: Mapping[str, str]
) -> dict[str, float]:
    """Pictures a second in each `watched` element, over a drag to and fro between shares of the track.

    The pointer keeps to the clock, however slow the page. `rest` is the seconds from the
    release until every answer is in and drawn.
    """
    await track.scroll_into_view_if_needed()
    line = await track.bounding_box()
    assert line
    boxes = {name: await page.locator(css).first.bounding_box() for name, css in watched.items()}
    tools, frames = await page.context.new_cdp_session(page), []

    async def mouse(seconds: float) -> None:
        share = float(np.interp(1 - abs(1 - seconds / _SWEEP_SECONDS % 2), (0, 1), stretch))
        await page.mouse.move(line["x"] + share * line["width"], line["y"] + line["height"] / 2)

    async def keep(frame: dict[str, Any]) -> None:
        frames.append((frame["metadata"]["timestamp"], frame["data"]))
        await tools.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})

    tools.on("Page.screencastFrame", keep)
    await tools.send("Page.startScreencast", {"format": "jpeg", "quality": 50})
    await mouse(0)
    await page.mouse.down()
    await asyncio.sleep(0.1)
    began = time.time()
    while (seconds := time.time() - began) < SECONDS:
        await mouse(seconds)
        await asyncio.sleep(began + seconds + 1 / _MOVES_A_SECOND - time.time())
    await tools.send("Page.stopScreencast")
    await mouse(SECONDS + _SWEEP_SECONDS / 2)
    await page.mouse.up()
    released = time.time()
    await page.wait_for_function("(document.documentElement.dataset.busy ?? 'no') === 'no'")
    await page.wait_for_function("!document.querySelector('[data-unsettled]')")
    rest = time.time() - released
    during = [picture for moment, picture in frames if began <= moment <= began + SECONDS]
    rates = {name: count / SECONDS for name, count in _changes(during, boxes).items()}
    return rates | {"rest": rest}
