"""The list of a figure's claims, before and after they are checked."""

import re
from collections import Counter
from collections.abc import Sequence

from parasitoid_lab.components.display.widgets import Element, el
from parasitoid_lab.models.papers.claims import Claim, Claims
from parasitoid_lab.models.papers.findings import Finding, Verdict


def kind_of(verdict: Verdict) -> str:
    """The class that gives a verdict its colour and sign."""
    return verdict.name.lower()


def _unbroken(text: str) -> str:
    """Keeps a value such as “r = 0.8” on one line."""
    return re.sub(r" ([=≤≥<±×]) ", "\u00a0\\1\u00a0", text)


def _item(claim: Claim, kind: str, verdict: str, numbers: str = "", *sides: str) -> Element:
    found = el(
        "p", el("strong", verdict), f" {_unbroken(numbers)}" if numbers else None, cls="evidence"
    )
    either = (
        el("p", el("b", word), f" {_unbroken(rest)}", cls="evidence side")
        for word, rest in (side.split(" ", 1) for side in sides)
    )
    return el("li", el("p", claim.statement, cls="statement"), found, *either, cls=kind)


def waiting(claims: Claims) -> list[Element]:
    return [_item(claim, "waiting", "Checked once the figure is complete.") for claim in claims]


def checked(findings: Sequence[tuple[Claim, Finding]]) -> list[Element]:
    return [
        _item(claim, kind_of(finding.kind), f"{finding.verdict}.", finding.numbers, *finding.sides)
        for claim, finding in findings
    ]


def score(findings: Sequence[tuple[Claim, Finding]]) -> list[Element]:
    counts = Counter(finding.kind for _, finding in findings)
    words = {kind: kind.value.lower() for kind in Verdict}
    words[Verdict.DEPENDS] = "depend" + "s" * (counts[Verdict.DEPENDS] == 1) + " on a choice"
    return [
        el("span", f"{counts[kind]} {word}", cls=f"badge {kind_of(kind)}")
        for kind, word in words.items()
        if counts[kind]
    ]
