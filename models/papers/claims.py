"""A paper's claim, and the check that decides it from finished panels."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from parasitoid_lab.models.formatting import figure, listed
from parasitoid_lab.models.papers.findings import Finding
from parasitoid_lab.models.papers.panels import Panel

Check = Callable[..., Finding]


class Claim(NamedTuple):
    statement: str
    panels: tuple[Panel, ...]  # the check is given their results, in this order
    check: Check

    @property
    def name(self) -> str:
        return self.check.__name__.strip("_")


class Claims(list[Claim]):
    """The claims of one figure, gathered by decorating their checks.

    `@claims("What the authors say.", *panels)` adds a function that takes those panels' results
    and returns a `Finding`.
    """

    def __call__(self, statement: str, *panels: Panel) -> Callable[[Check], Check]:
        def add(check: Check) -> Check:
            self.append(Claim(statement, panels, check))
            return check

        return add


def percent(share: float) -> str:
    """A share that is never rounded to none or to all."""
    if 0 < share < 0.0995:
        return f"{100 * share:.2g}%" if share >= 1e-4 else "under 0.01%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def series(values: Iterable[float], word: Callable[[float], str] = figure) -> str:
    """Numbers as a sentence lists them."""
    return listed([word(float(value)) for value in values] or ["none"])
