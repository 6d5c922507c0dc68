"""What a check finds: the verdicts, and the rules for a claim that turns on a choice of ours."""

from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple

# The authors' "tiny", "little" and "far" have no number. So that no margin of ours decides a
# claim, every such word is read both strictly and loosely, and in the same way for all papers.
NEGLIGIBLE = (0.01, 0.1)  # shares: one in a hundred, and one in ten
MARKED = (1.25, 2.0)  # factors: a quarter more, and double


class Verdict(Enum):
    HOLDS = "Reproduced"
    DEPENDS = "Depends"  # on a value, range or reading that we chose
    FAILS = "Not reproduced"  # at the authors' stated values
    UNKNOWN = "Cannot be decided"  # the source does not give what a test needs
    OPEN = "Undecided"  # the runs made cannot tell


_VERDICTS = {True: Verdict.HOLDS, False: Verdict.FAILS, None: Verdict.OPEN}


class Finding(NamedTuple):
    kind: Verdict
    numbers: str
    depends_on: str = ""
    sides: tuple[str, ...] = ()  # where it holds and where it fails, if it depends

    @property
    def holds(self) -> bool | None:
        return {Verdict.HOLDS: True, Verdict.FAILS: False}.get(self.kind)

    @property
    def verdict(self) -> str:
        return f"Depends on {self.depends_on}" if self.depends_on else self.kind.value

    @property
    def evidence(self) -> str:
        return " ".join(filter(None, (self.numbers, *self.sides)))


def found(holds: object, evidence: str) -> Finding:
    """A finding from any truth value, NumPy's included."""
    return Finding(_VERDICTS[None if holds is None else bool(holds)], evidence)


def unknown(why: str) -> Finding:
    return Finding(Verdict.UNKNOWN, why)


def every(*verdicts: bool | None) -> bool | None:
    """False if any is false, or else None if any is undecided."""
    return False if False in verdicts else None if None in verdicts else True


def across(choice: str, sides: Mapping[str, Finding], lead: str = "") -> Finding:
    """One check under each value of our `choice`. A side's key and evidence are parts of a sentence."""
    verdicts = [side.holds for side in sides.values()]
    if True in verdicts and False in verdicts:
        words = {True: "Holds", False: "Fails", None: "Undecided"}
        told = (f"{words[side.holds]} {where}: {side.evidence}." for where, side in sides.items())
        return Finding(Verdict.DEPENDS, lead, choice, tuple(told))
    alike = (f"{where[0].upper()}{where[1:]}: {side.evidence}." for where, side in sides.items())
    return found(None if None in verdicts else verdicts[0], " ".join((lead, *alike)).strip())


def _read_both_ways(word: str, strict: bool, loose: bool, evidence: str, *sides: str) -> Finding:
    if strict == loose:
        return found(strict, evidence)
    return Finding(Verdict.DEPENDS, evidence, f"what counts as {word}", sides)


def negligible(share: float, evidence: str) -> Finding:
    strict, loose = NEGLIGIBLE
    sides = f"Holds if up to {loose:.0%} is negligible.", f"Fails if only {strict:.0%} is."
    return _read_both_ways("negligible", share <= strict, share <= loose, evidence, *sides)


def far(factor: float, evidence: str) -> Finding:
    loose, strict = MARKED
    sides = f"Holds if a factor of {loose:g} is large.", f"Fails if it takes {strict:g}."
    return _read_both_ways("large", factor >= strict, factor >= loose, evidence, *sides)


def little(factor: float, evidence: str) -> Finding:
    strict, loose = MARKED
    sides = f"Holds if a factor under {loose:g} is small.", f"Fails if it must be under {strict:g}."
    change = max(factor, 1 / factor)
    return _read_both_ways("small", change < strict, change < loose, evidence, *sides)


def provided(condition: object, finding: Finding) -> Finding:
    """A finding that also needs a plain condition."""
    return finding if condition else found(False, finding.numbers)
