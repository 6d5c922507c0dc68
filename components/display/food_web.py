"""A small diagram of who attacks whom, for any model, with the same in words beside it."""

import math
from collections.abc import Sequence

from parasitoid_lab.components.display.theme import SERIES, colour
from parasitoid_lab.components.display.widgets import Element, el, hint
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.models.analysis.long_run.food_web import Kind, Link, links
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.scenarios.scenario import Scenario

# A point is a complex number, in the units of the drawing.
_WIDTH, _ROW, _BOX = 340, 84, complex(96, 34)
_IN_A_ROW = 3  # boxes that leave room for arrows between them
_CLEAR, _HEAD = 3, 8  # the gap at an arrow's ends, and the length of its head
_VERBS: dict[Kind, str] = {
    "attacks": "attacks",
    "lowers": "holds back",
    "raises": "can add to",
    "unclear": "may help or harm",
}
_INFERRED = (
    "Read from the equations, at densities within a thousandfold of the start: an attacker lowers its "
    "victim's next generation, and gains by it. "
    "They cannot tell a parasitoid from a predator or a life stage from food, nor show cannibalism."
)
_UNCLEAR = " A dotted effect changes sign with the densities, or cannot be computed."


def _places(count: int, web: Sequence[Link]) -> list[complex]:
    """Attackers stand above their victims. Where that cannot be, all stand in a ring."""
    levels = [0] * count
    for _ in range(count):
        for source, kind, target in web:
            if kind == "attacks":
                levels[source] = max(levels[source], levels[target] + 1)
    rows = [[at for at in range(count) if levels[at] == level] for level in range(max(levels) + 1)]
    if count == 1 or (len(rows) > 1 and all(0 < len(row) <= _IN_A_ROW for row in rows)):
        spans = [min(_WIDTH - _BOX.real - 2, 170 * (len(row) - 1)) for row in rows]
        across = {
            at: span * (place / max(len(row) - 1, 1) - 0.5)
            for row, span in zip(rows, spans, strict=True)
            for place, at in enumerate(row)
        }
        return [complex(across[at], -_ROW * levels[at]) for at in range(count)]
    ring = []
    for angle in (2 * math.pi * (at + 0.5) / count for at in range(count)):
        side = round(-math.sin(angle), 6)  # a circle's own sides would leave no room between boxes
        ring.append(complex(math.copysign(abs(side) ** 0.5, side), math.cos(angle)))
    return [complex(each.real * (_WIDTH - _BOX.real) / 2, each.imag * 20 * count) for each in ring]


def _inside(point: complex, centre: complex) -> bool:
    gap = point - centre
    return abs(gap.real) < _BOX.real / 2 + _CLEAR and abs(gap.imag) < _BOX.imag / 2 + _CLEAR


def _course(link: Link, places: Sequence[complex], mutual: bool) -> list[complex]:
    """From one box's edge to another's, bent as little as will clear the rest."""
    start, end = places[link.source], places[link.target]
    aside = (end - start) / abs(end - start) * 1j
    for bend in (16 * mutual, -70, 70, -140, 140):
        pull = (start + end) / 2 + bend * aside
        shares = (step / 200 for step in range(201))
        curve = ((1 - t) ** 2 * start + 2 * t * (1 - t) * pull + t**2 * end for t in shares)
        points = [each for each in curve if not _inside(each, start) and not _inside(each, end)]
        if not any(_inside(point, place) for point in points[::4] for place in places):
            break
    return points


def _arrow(kind: Kind, points: Sequence[complex]) -> Element:
    """What holds back ends in a bar, and the rest in a head."""
    tip, along = points[-1], (points[-1] - points[-2]) / abs(points[-1] - points[-2])
    back = tip if kind == "lowers" else tip - _HEAD * along
    line = [*(each for each in points[:-1:8] if abs(each - tip) > _HEAD), back]
    end = [back + 0.55j * _HEAD * along, tip, back - 0.55j * _HEAD * along]
    shaft, head = (" ".join(f"{p.real:.1f},{p.imag:.1f}" for p in each) for each in (line, end))
    return el("g", el("polyline", points=shaft), el("polygon", points=head), cls=f"arrow {kind}")


def _diagram(names: Sequence[str], web: Sequence[Link]) -> Element:
    places, pairs = _places(len(names), web), {(link.source, link.target) for link in web}
    courses = [_course(link, places, (link.target, link.source) in pairs) for link in web]
    heights = [place.imag + side * _BOX.imag / 2 for place in places for side in (-1, 1)]
    heights += [point.imag for course in courses for point in course]
    top, height = min(heights) - _CLEAR, max(heights) - min(heights) + 2 * _CLEAR
    arrows = (_arrow(link.kind, course) for link, course in zip(web, courses, strict=True))
    boxes = (
        el(
            "span",
            el("span", name),
            style={
                "left": f"{0.5 + place.real / _WIDTH:.1%}",
                "top": f"{(place.imag - top) / height:.1%}",
                "width": f"{_BOX.real / _WIDTH:.1%}",
                "height": f"{_BOX.imag / height:.1%}",
                "--species": colour(shade),
            },
        )
        for name, place, shade in zip(names, places, SERIES, strict=False)
    )
    drawing = el("svg", *arrows, viewBox=f"{-_WIDTH / 2} {top:.1f} {_WIDTH} {height:.1f}")
    return el("div", drawing, *boxes, cls="web", aria_hidden="true")


def _sentences(names: Sequence[str], web: Sequence[Link]) -> list[Element]:
    """A line for each kind of arrow, which is both the key and the diagram's text alternative."""
    lines = []
    for kind, verb in _VERBS.items():
        targets: dict[int, list[str]] = {}
        for link in (link for link in web if link.kind == kind):
            targets.setdefault(link.source, []).append(names[link.target])
        words = " ".join(f"{names[at]} {verb} {listed(each)}." for at, each in targets.items())
        key = el("svg", _arrow(kind, [1, 26, 27]), viewBox="0 -6 30 12", aria_hidden="true")
        lines += [el("li", key, el("span", words))] * bool(words)
    return lines


def _scheduled(model: Scenario) -> str:
    names, events = list(model.names.values()), model.schedule.events
    touched = {
        "Sprays kill": {at for event in events for at, share in event.kill if share},
        "Releases add": {at for event in events for at, amount in event.add if amount},
    }
    return " ".join(
        f"{lead} {listed([names[at] for at in sorted(whom)])}."
        for lead, whom in touched.items()
        if whom
    )


def food_web(state: State) -> Element:
    model, web = state.scenario, links(state.scenario)
    names, kinds = list(model.names.values()), {link.kind for link in web}
    nobody = (
        "The model has one population." if len(names) == 1 else "No attack shows at these values."
    )
    remarks = f"{nobody * ('attacks' not in kinds)} {_scheduled(model)}".strip()
    doubts = _INFERRED * (not model.is_built_in and len(names) > 1)
    doubts += _UNCLEAR * ("unclear" in kinds)
    caption = el(
        "figcaption",
        el("ul", *_sentences(names, web)) if web else None,
        el("p", remarks) if remarks else None,
        hint(doubts) if doubts else None,
    )
    return el("figure", _diagram(names, web), caption, cls="food-web")
