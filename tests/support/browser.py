"""A served dashboard and a browser tab on it, for tests and for looking at pages."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

from support import ROOT

PATIENCE_MS = 120_000  # a cold start compiles
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    # Chromium's own toolbar and spare process, which would start with every new window.
    "--disable-features=InitialWebUI,PreloadTopChromeWebUI,SpareRendererForSitePerProcess,"
    "WebUIOmniboxAimPopup,WebUIOmniboxPopup,WebUIReloadButton",
    "--disable-quic",
    "--enable-unsafe-swiftshader",
]


def chromium_path():
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def serving(**environment):
    """Serves the dashboard on a free loopback port, and yields its address."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, str(ROOT / "app.py"), "--port", str(port)]
    environment = {"PARASITOID_LAB_WARM_MAPS": "0"} | environment
    server = subprocess.Popen(command, env=os.environ | environment, stdout=subprocess.DEVNULL)
    base = f"http://127.0.0.1:{port}"
    try:
        deadline = time.monotonic() + 400
        while True:
            assert server.poll() is None and time.monotonic() < deadline, "the server did not start"
            try:
                urllib.request.urlopen(f"{base}/health", timeout=5).close()
                break
            except urllib.error.HTTPError:
                raise
            except OSError:
                time.sleep(0.2)
        yield base
    finally:
        server.terminate()
        server.wait(20)


class Tab:
    """One visitor. `faults` gathers console errors and requests that leave the host."""

    def __init__(self, browser, base, size=(1366, 768), dark=False, context=None, **options):
        self.base, self.faults = base, []
        viewport, scheme = {"width": size[0], "height": size[1]}, "dark" if dark else "light"
        self.context = context or browser.new_context(viewport=viewport, **options)
        self.page = page = self.context.new_page()
        page.emulate_media(color_scheme=scheme)
        if context:
            page.set_viewport_size(viewport)
        page.set_default_timeout(30_000)
        page.on("console", lambda said: said.type == "error" and self.faults.append(said.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        own = (base, "data:", "blob:")
        page.on("request", lambda sent: sent.url.startswith(own) or self.faults.append(sent.url))

    def open(self, address="/", views=True):
        self.page.goto(address if address.startswith("http") else self.base + address)
        return self.settle(views)

    def settle(self, views=True):
        """Waits until the last change is answered and painted; with `views`, until all jobs end."""
        calm = "['no']" if views else "['no', 'views']"
        script = f"""() => {calm}.includes(document.documentElement.dataset.busy)
            && [...document.querySelectorAll('[data-plot]')].every(plot => !plot.checkVisibility() || plot.matches('[data-drawn=plotly]:not([data-unsettled])'))"""
        deadline, calm_for = time.monotonic() + PATIENCE_MS / 1000, 0
        while calm_for < 3:
            assert time.monotonic() < deadline, f"the page never settled: {self.faults}"
            self.page.wait_for_timeout(50)
            calm_for = calm_for + 1 if self.page.evaluate(script) else 0
        return self

    def fields(self):
        """The address bar's query."""
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query))

    def message(self):
        return self.page.locator("#lab-message").inner_text()

    def type(self, name, text, views=True):
        box = self.page.get_by_role("textbox", name=name).first
        box.fill(text)
        box.press("Enter")
        return self.settle(views)

    def press(self, name, views=True):
        self.page.get_by_role("button", name=name, exact=True).first.click()
        return self.settle(views)

    def choose(self, name, option, views=True):
        self.page.get_by_role("combobox", name=name).first.click()
        self.page.get_by_role("option", name=option, exact=True).click()
        return self.settle(views)

    def download(self, name):
        """Presses a button and returns the bytes that it saves."""
        with self.page.expect_download() as saved:
            self.page.get_by_role("button", name=name, exact=True).first.click()
        return saved.value.path().read_bytes()

    def plot(self, name, expression):
        """Evaluates JavaScript on a drawn plot, as in `plot._fullData[0].y.at(-1)`."""
        graph = self.page.locator(f'[data-plot="{name}"] .js-plotly-plot')
        return graph.evaluate(f"plot => {expression}")

    def point(self, name, across, up):
        """The screen position at shares of a plot's width and height."""
        area = self.page.locator(f'[data-plot="{name}"] .nsewdrag').first
        area.scroll_into_view_if_needed()
        box = area.bounding_box()
        return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]

    def scrolls_sideways(self):
        return self.page.evaluate(
            "document.documentElement.scrollWidth > document.documentElement.clientWidth"
        )

    def accessibility_faults(self):
        from axe_playwright_python.sync_playwright import Axe

        found = Axe().run(self.page).response["violations"]
        return [
            (fault["id"], [node["html"][:160] for node in fault["nodes"][:3]])
            for fault in found
            if fault["impact"] in ("serious", "critical")
        ]
