"""The glossary, and text whose terms open its entries. The browser's own popovers do the opening."""

import re
from typing import Any, NamedTuple

from parasitoid_lab.components.display.widgets import Element, el


class _Entry(NamedTuple):
    meaning: str
    forms: str = ""  # a pattern, where the term with or without an s will not do


# fmt: off
_ENTRIES = {
    "Aggregation": _Entry("Attacks fall unevenly, so that some hosts are attacked many times and others escape. The smaller k is, the more uneven they are.", "aggregation|aggregated"),
    "Alternative states": _Entry("Two or more long-run fates under the same conditions. The start decides which is reached."),
    "Apparent competition": _Entry("One host harms another by feeding an enemy that they share, even if the two never meet."),
    "Attractor": _Entry("What a run settles on in the end: a steady level, a cycle or chaos."),
    "Augmentative control": _Entry("Releasing reared enemies again and again, without counting on them to establish.", "augmentative(?: control)?"),
    "Biological control": _Entry("Using a pest's natural enemies to keep it scarce.", "biological control|biocontrol"),
    "Carrying capacity": _Entry("The density at which a host with no enemies just replaces itself."),
    "Chaos": _Entry("Bounded swings that never repeat. Two runs from almost the same start soon differ widely, though nothing is random.", "chaos|chaotic"),
    "Coexistence": _Entry("All of the species last in the long run, whether steadily or in swings.", "coexist(?:ence|s)?"),
    "Damped oscillations": _Entry("Swings that shrink, until the numbers are steady.", "damped(?: oscillations?)?"),
    "Density dependence": _Entry("Births or deaths per head change with crowding.", "density[ -]dependen(?:ce|t)|self-regulation"),
    "Egg limitation": _Entry("A female runs out of eggs before she runs out of hosts.", "egg[ -]limit(?:ation|ed|s)?"),
    "Eigenvalue": _Entry("The factor by which a small disturbance grows in each generation. An equilibrium recovers if every one is smaller than 1 in size."),
    "Encapsulation": _Entry("A host's blood cells wall off a parasitoid's egg or larva, and kill it.", "encapsulat(?:ion|e[ds]?)"),
    "Equilibrium": _Entry("Densities that stay the same from one generation to the next. It is stable if the populations return to it after a small disturbance.", "equilibri(?:um|a)"),
    "Functional response": _Entry("How the number of hosts that one parasitoid attacks changes with their density: in a straight line (type I), levelling off (type II), or in an S (type III)."),
    "Generalist": _Entry("An enemy with many kinds of victim, whose numbers depend little on any one."),
    "Host": _Entry("The insect in or on which a parasitoid's larva grows."),
    "Hyperparasitoid": _Entry("A parasitoid whose host is another parasitoid."),
    "Instar": _Entry("The stage of a young insect between two moults."),
    "Interference": _Entry("Each parasitoid searches less well when there are more of them, as they waste time on one another."),
    "Invasion": _Entry("A species that arrives in small numbers increases. Its invasion rate is the factor by which it multiplies in a generation while it is rare.", "invasions?|invades?"),
    "Lyapunov exponent": _Entry("How fast two runs from almost the same start move apart. Above 0 it signals chaos; below 0 they come together."),
    "Multiparasitism": _Entry("Two species of parasitoid lay in the same host."),
    "Ovipositor": _Entry("The tube through which a female lays. A parasitoid wasp also drills and injects venom with it."),
    "Parasitoid": _Entry("An insect, usually a wasp or a fly, whose larva feeds in or on one host and kills it. The adult lives freely."),
    "Phase portrait": _Entry("A plot of one population against another. A steady state is a point on it, and a cycle goes round a loop."),
    "Refuge": _Entry("A place, a time or a stage of life in which hosts cannot be attacked."),
    "Resurgence": _Entry("A pest comes back after a spray in greater numbers than before, often because the spray killed its enemies."),
    "Search rate": _Entry("The share of the habitat that one parasitoid covers in her life, written a. It is also called the area of discovery.", "search(?:ing)? (?:rate|efficiency)|area of discovery"),
    "Specialist": _Entry("An enemy with one kind of victim, or a few, whose numbers follow that victim's."),
    "Superparasitism": _Entry("A parasitoid lays in a host that her own species has already parasitized."),
    "Suppression": _Entry("The host's long-run level with an enemy, divided by its level without. The smaller it is, the better the control."),
}
# fmt: on
_IDS = [f"term-{term.lower().replace(' ', '-')}" for term in _ENTRIES]
_FORMS = "|".join(f"({entry.forms or f'{term}s?'})" for term, entry in _ENTRIES.items())
_TERM = re.compile(rf"(?<![\w-])(?:{_FORMS})(?![\w-])", re.IGNORECASE)


def with_terms(text: str, seen: set[str] | None = None) -> list[Any]:
    """`text`, with the first use of each term as a button. Texts that share `seen` count as one."""
    parts: list[Any] = []
    seen, done = set() if seen is None else seen, 0
    for found in _TERM.finditer(text):
        if (entry := _IDS[(found.lastindex or 0) - 1]) not in seen:
            seen.add(entry)
            opens = {"popoverTarget": entry, "aria_describedby": entry}
            term = el("button", found[0], type="button", cls="term", **opens)
            parts += [text[done : found.start()], term]
            done = found.end()
    return [part for part in (*parts, text[done:]) if part]


def entries() -> Element:
    """What the terms open. A document needs it once."""
    popovers = (
        el("p", el("dfn", term), " ", entry.meaning, id=name, popover="auto", cls="term-entry")
        for name, (term, entry) in zip(_IDS, _ENTRIES.items(), strict=True)
    )
    return el("div", *popovers)


def glossary() -> Element:
    """Every entry, in alphabetical order."""
    rows = (el("div", el("dt", term), el("dd", each.meaning)) for term, each in _ENTRIES.items())
    return el("dl", *rows, cls="glossary")
