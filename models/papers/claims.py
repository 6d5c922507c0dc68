"""A paper's claim, and the check that decides it from finished panels."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from parasitoid_lab.models.formatting import figure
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


class Claims:
    """The claims of one figure, gathered by decorating their checks."""

    def __init__(self) -> None:
        self._claims: list[Claim] = []

    def __call__(self, statement: str, *panels: Panel) -> Callable[[Check], Check]:
        def add(check: Check) -> Check:
            self._claims.append(Claim(statement, panels, check))
            return check

        return add

    def extend(self, others: Claims) -> None:
        self._claims += others

    def __iter__(self) -> Iterator[Claim]:
        return iter(self._claims)

    def __len__(self) -> int:
        return len(self._claims)


def percent(share: float) -> str:
    """A share that is never rounded to none or to all."""
    if 0 < share < 0.0995:
        return f"{100 * share:.2g}%" if share >= 1e-4 else "under 0.01%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def series(values: Iterable[float], word: Callable[[float], str] = figure) -> str:
    """Numbers as a sentence lists them."""
    *most, last = [word(float(value)) for value in values] or ["none"]
    return f"{', '.join(most)} and {last}" if most else last
