"""What pages that show one run share: its verdict, and the buttons that play it."""

from collections.abc import Iterable
from typing import Any

from parasitoid_lab.components.display.widgets import Element, button, el, hint
from parasitoid_lab.models.wording.report import Analysis

_DYNAMICS = {
    "steady": "Steady",
    "neutral": "Neutral",
    "unregulated": "Unregulated",
    "undecided": "Undecided",
    "invalid": "Undefined",
    "periodic": "Cycles",
    "quasiperiodic": "Cycles",
    "chaotic": "Chaos",
}


def badged(badge: str, look: str, sentence: str, notes: Iterable[str | None]) -> list[Any]:
    """What a `verdict_box` holds: a badge, a sentence, and any notes that qualify it."""
    said = " ".join(filter(None, notes))
    words = el("div", el("p", sentence), hint(said) if said else None)
    return [el("span", badge, cls=f"badge {look}"), words]


def verdict(analysis: Analysis, caveats: tuple[str, ...] = ()) -> list[Any]:
    kind = analysis.attractor.kind if analysis.attractor else ""
    word = _DYNAMICS.get(analysis.dynamics) or _DYNAMICS.get(kind, "Fluctuating")
    word = "By chance" if analysis.by_chance else word
    return badged(word, analysis.dynamics, analysis.summary, (*caveats, *analysis.notes))


def verdict_box() -> Element:
    return el("div", id="verdict", cls="verdict", role="status")


def play_buttons(keys: bool = True) -> Element:
    """Play the page's run. With `keys`, the presenter's arrows step it."""

    def key(order: str, label: str, **props: Any) -> Element:
        step = order if keys or order == "toggle" else None
        return button(label, cls="tiny", data_run=order, data_step=step, **props)

    return el(
        "span",
        el("span", id="play-generation", cls="hint"),
        key("previous", "‹", aria_label="One generation back"),
        key("toggle", "Play", id="play-toggle"),
        key("next", "›", aria_label="One generation on"),
        cls="player",
    )
