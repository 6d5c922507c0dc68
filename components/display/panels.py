"""The card that holds a figure of panels, at a height that suits their number."""

from collections.abc import Sequence
from typing import Any

from parasitoid_lab.components.display.widgets import Element, plot_card
from parasitoid_lab.components.figures.panels import panel_rows


def panel_card(
    name: str,
    title: str,
    count: int,
    columns: int,
    *below: Any,
    tools: Sequence[Any] = (),
    main: bool = False,
) -> Element:
    """A `plot_card` for `count` panels in rows of `columns`."""
    drawn = plot_card(name, title, *below, tools=tools, cls="panels", main=main)
    rows, narrow_rows = panel_rows(count, columns)
    drawn["props"]["style"] = {"--rows": str(rows), "--narrow-rows": str(narrow_rows)}
    return drawn
