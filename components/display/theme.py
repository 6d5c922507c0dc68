"""The colours, light and dark. Figures and styles both name them as CSS variables."""

from collections.abc import Mapping
from typing import Any

# The species' hues follow Okabe and Ito's palette for colour-blind readers, and differ in lightness.
COLOURS: dict[str, tuple[str, str]] = {
    "page": ("#f4f3ef", "#12161b"),
    "surface": ("#ffffff", "#1b2128"),
    "raised": ("#f1f0eb", "#262e37"),
    "ink": ("#1d242c", "#e9edf1"),
    "muted": ("#58616c", "#a5afba"),
    "line": ("#dddbd3", "#343e49"),
    "grid": ("#edece7", "#29323b"),
    "accent": ("#1f4e5f", "#8fd0e0"),
    "on-accent": ("#ffffff", "#0f1a1f"),
    "accent-soft": ("#e3eef1", "#1f3640"),
    "good": ("#1b6e45", "#74d3a2"),
    "warn": ("#8a5300", "#f2c26b"),
    "warn-soft": ("#fdf3dc", "#3a2f18"),
    "bad": ("#b3261e", "#ff9d94"),
    "bad-soft": ("#fdeceb", "#42201e"),
    "host": ("#00805e", "#3fd0a0"),
    "first": ("#d55e00", "#ff9a4d"),
    "second": ("#0062b2", "#6cb6ff"),
    "both": ("#8a4f9e", "#c99be0"),
    "fifth": ("#9a7400", "#e8c547"),
    "sixth": ("#c2366b", "#ff8fb8"),
    "seventh": ("#00788c", "#5fd7e8"),
    "host-band": ("rgba(0,128,94,0.16)", "rgba(63,208,160,0.2)"),
    "first-band": ("rgba(213,94,0,0.16)", "rgba(255,154,77,0.2)"),
    "second-band": ("rgba(0,98,178,0.16)", "rgba(108,182,255,0.2)"),
    "muted-band": ("rgba(88,97,108,0.16)", "rgba(165,175,186,0.2)"),
    "undecided-band": ("rgba(240,220,40,0.45)", "rgba(207,195,90,0.4)"),
    "hatch": ("rgba(20,24,30,0.5)", "rgba(255,255,255,0.5)"),
    "veil": ("rgba(255,255,255,0.82)", "rgba(27,33,40,0.82)"),
    # Areas of a map, by who survives
    "host-area": ("#c4e8d5", "#1f5040"),
    "first-area": ("#f5b36e", "#b8682a"),
    "second-area": ("#8ec3ee", "#4a93cf"),
    "both-area": ("#9a76b6", "#5c3a82"),
    "fourth-area": ("#f2b8d0", "#8f3f63"),
    "fifth-area": ("#5fb3a1", "#2f8577"),
    "sixth-area": ("#c9a98a", "#6e5540"),
    "seventh-area": ("#b5cc62", "#5f7028"),
    "none-area": ("#e4e2dc", "#39424c"),
    "wild-area": ("#4a525c", "#0a0c0f"),
    "undecided-area": ("#f7ec7a", "#cfc35a"),
}
# The colours of a model's variables, in order.
SERIES = ("host", "first", "second", "both", "fifth", "sixth", "seventh", "muted")
FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"


def colour(name: str) -> str:
    """A colour for a figure or a style. The browser resolves it, so a change of theme needs no request."""
    if name not in COLOURS:
        raise KeyError(name)
    return f"var(--{name})"


def stylesheet() -> str:
    light, dark = (
        "".join(f"--{name}:{pair[side]};" for name, pair in COLOURS.items()) for side in (0, 1)
    )
    return f":root{{{light}--font:{FONT}}}:root[data-mantine-color-scheme=dark]{{{dark}}}"


def resolved(value: Any) -> Any:
    """A figure with its light colours spelt out, for use outside the dashboard."""
    if isinstance(value, dict):
        return {key: resolved(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [resolved(inner) for inner in value]
    if isinstance(value, str) and value.startswith("var(--") and value[6:-1] in COLOURS:
        return COLOURS[value[6:-1]][0]
    return value


def shades(names: Mapping[str, str]) -> dict[str, str]:
    """Each variable's name, under its colour."""
    return dict(zip(SERIES, names.values(), strict=False))
