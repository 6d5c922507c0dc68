"""The lessons that a lecturer is building. The browser keeps the text of each box under its own name."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.lessons.draft_step import DraftStep, step_fields
from parasitoid_lab.components.pages.lessons.kept import kept
from parasitoid_lab.components.pages.lessons.options import DRAFTED
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.lessons.lesson import MOST_STEPS
from parasitoid_lab.models.lessons.packing import as_toml

_NUMBER = "[1-9][0-9]{0,5}"


def _prefix(number: int) -> str:
    """The first has no number, as when a browser could keep only one."""
    return "draft." if number == 1 else f"draft{number}."


@dataclass(frozen=True)
class Draft:
    """Its boxes are `title`, `summary`, `steps` (their ids, in order) and each step's `ID.BOX`."""

    number: int
    texts: frozenset[tuple[str, str]]  # each box, and what it holds

    def __getitem__(self, box: str) -> str:
        return dict(self.texts).get(box, "").strip()

    @property
    def prefix(self) -> str:
        return _prefix(self.number)

    @property
    def name(self) -> str:
        """As a lesson, in the address."""
        return f"{DRAFTED}{self.number}"

    @property
    def label(self) -> str:
        return self["title"] or "Untitled"

    @property
    def order(self) -> list[str]:
        return self["steps"].split()[:MOST_STEPS]

    def step(self, id: str) -> DraftStep:
        start = f"{id}."
        own = {box.removeprefix(start): text for box, text in self.texts if box.startswith(start)}
        return DraftStep(self.prefix + start, own)


@lru_cache(maxsize=16)
def draft_file(draft: Draft) -> bytes:
    """The lesson as its boxes are now, or an `InputError` that says what it lacks."""
    if not draft["title"]:
        raise InputError("Give the lesson a title.")
    steps = []
    for number, step in enumerate(map(draft.step, draft.order), 1):
        try:
            steps.append(step_fields(step, number))
        except InputError as error:
            raise InputError(f"Step {number}: {error}") from None
    if not steps:
        raise InputError("Add a step first.")
    return as_toml({"title": draft["title"], "summary": draft["summary"], "step": steps})


def _draft(state: State, number: int) -> Draft:
    return Draft(number, frozenset(kept(state, _prefix(number)).items()))


def draft_named(state: State, name: str) -> Draft | None:
    """None if the name is not a draft's. One that has not been begun is empty."""
    found = re.fullmatch(f"{DRAFTED}({_NUMBER})", name)
    return _draft(state, int(found[1])) if found else None


def all_drafts(state: State) -> list[Draft]:
    """Those that have been begun."""
    found = (re.match(rf"({_NUMBER})?\.", name) for name in kept(state, "draft"))
    return [_draft(state, number) for number in sorted({int(f[1] or 1) for f in found if f})]


def new_draft(state: State) -> Draft:
    return next(draft for number in count(1) if not (draft := _draft(state, number)).texts)
