"""The list of a figure's claims, before and after they are checked."""

from collections import Counter
from collections.abc import Sequence

from parasitoid_lab.components.widgets import Element, el
from parasitoid_lab.models.papers.claims import VERDICTS, Claim, Claims, Finding

KINDS = {True: "holds", False: "fails", None: "open"}


def _item(claim: Claim, kind: str, verdict: str, evidence: str | None = None) -> Element:
    found = el("p", el("strong", verdict), f" {evidence}" if evidence else None, cls="evidence")
    return el("li", el("p", claim.statement, cls="statement"), found, cls=kind)


def waiting(claims: Claims) -> list[Element]:
    return [_item(claim, "waiting", "Checked once the figure is complete.") for claim in claims]


def checked(findings: Sequence[tuple[Claim, Finding]]) -> list[Element]:
    return [
        _item(claim, KINDS[finding.holds], f"{finding.verdict}.", finding.evidence)
        for claim, finding in findings
    ]


def score(findings: Sequence[tuple[Claim, Finding]]) -> list[Element]:
    counts = Counter(finding.holds for _, finding in findings)
    return [
        el("span", f"{counts[holds]} {word.lower()}", cls=f"badge {KINDS[holds]}")
        for holds, word in VERDICTS.items()
        if counts[holds]
    ]
