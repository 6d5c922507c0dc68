"""The HTML document that every route serves, and the files that it loads.

Its security policy is sent as a header, by `runtime/web.py`.
"""

import json
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

from dash import Dash

from parasitoid_lab.components.display.widgets import el
from parasitoid_lab.components.documents.document import document, script
from parasitoid_lab.components.documents.markup import Markup

# Nothing on a page is one of Dash's own components, and a browser that runs modules needs no polyfill.
_UNUSED = re.compile(
    r'<script src="[^"]*/dash/(dcc/|html/|dash_table/|deps/polyfill)[^>]*></script>'
)

_PLOTLY = version("plotly")

# Runs before the page is drawn, so that a dark page never flashes light.
_CHOOSE_THEME = """
let chosen = null;
try { chosen = localStorage.getItem("mantine-color-scheme-value"); } catch {}
const dark = chosen ? chosen === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
document.documentElement.dataset.mantineColorScheme = dark ? "dark" : "light";
"""


class Dashboard(Dash):
    """A Dash app that `assets/main.mjs` starts, and that leaves Plotly's bundle until last."""

    def _modules(self) -> dict[str, str]:
        """Each module's address as it is imported, and with the version by which it is cached."""
        folder = Path(self.config.assets_folder)
        return {
            (url := self.get_asset_url(file.relative_to(folder).as_posix())): (
                f"{url}?m={file.stat().st_mtime:.0f}"
            )
            for file in sorted(folder.rglob("*.mjs"))
            if file.parent.name != "offline"  # those run only in a downloaded page
        }

    def interpolate_index(self, *_: Any, **parts: str) -> str:
        modules = self._modules()
        bundle = f"/_dash-component-suites/plotly/package_data/plotly.min.js?m={_PLOTLY}"
        main = modules[self.get_asset_url("main.mjs")]
        head = [
            el("meta", name="plotly", content=self.get_relative_path(bundle)),
            el("link", rel="icon", href=self.get_asset_url("icon.svg"), type="image/svg+xml"),
            script(_CHOOSE_THEME),
            script(json.dumps({"imports": modules}), type="importmap"),
            Markup(parts["css"]),
        ]
        body = [
            el("noscript", "Parasitoid Lab needs JavaScript."),
            Markup(parts["app_entry"] + parts["config"] + _UNUSED.sub("", parts["scripts"])),
            *(el("link", rel="modulepreload", href=url) for url in modules.values()),
            el("script", id="_dash-renderer", type="module", src=main),
        ]
        return document(parts["title"], head, body)
