"""The HTML document that every route serves, and the files that it loads."""

import json
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

from dash import Dash

from parasitoid_lab.components.display.theme import stylesheet

# Nothing on a page is one of Dash's own components, and a browser that runs modules needs no polyfill.
_UNUSED = re.compile(
    r'<script src="[^"]*/dash/(dcc/|html/|dash_table/|deps/polyfill)[^>]*></script>'
)

_PLOTLY = version("plotly")

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{metas}
<title>{title}</title>
<meta name="plotly" content="{plotly}">
<link rel="icon" href="{icon}" type="image/svg+xml">
<style>{colours}</style>
<script>
let chosen = null;
try {{ chosen = localStorage.getItem("mantine-color-scheme-value"); }} catch {{}}
const dark = chosen ? chosen === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
document.documentElement.dataset.mantineColorScheme = dark ? "dark" : "light";
</script>
<script type="importmap">{imports}</script>
{css}
</head>
<body>
<noscript>Parasitoid Lab needs JavaScript.</noscript>
{app_entry}
{config}
{scripts}
{preloads}
<script id="_dash-renderer" type="module" src="{main}"></script>
</body>
</html>"""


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
        return _INDEX.format_map(
            parts
            | {
                "scripts": _UNUSED.sub("", parts["scripts"]),
                "plotly": self.get_relative_path(bundle),
                "icon": self.get_asset_url("icon.svg"),
                "colours": stylesheet(),
                "imports": json.dumps({"imports": modules}),
                "preloads": "".join(
                    f'<link rel="modulepreload" href="{url}">' for url in modules.values()
                ),
                "main": modules[self.get_asset_url("main.mjs")],
            }
        )
