"""Trials at one density: the share parasitized in each group, and the differences between groups.

Hosts in one arena, or in one block, are not independent. So the scatter is measured between those.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting import trials
from parasitoid_lab.models.fitting.inference import SIGNIFICANT, Difference, Estimate, finite, t95
from parasitoid_lab.models.scenarios.uncertainty import Z95
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.roles import Role

BLOCK = Role(
    "block",
    "Block",
    "Trials that share a day, a batch or a plot.",
    "label",
    (r"\b(block|batch)\b", r"\b(date|run|plot)\b"),
    required=False,
)
_TREATMENTS = (
    r"treatment|group|species|strain|\bline\b|genotype|cultivar|variety|icide|spray",
    r"temperature|\bdose\b|\bconc",
)
BY = replace(
    trials.BY, meaning="The species or treatments to compare.", patterns=_TREATMENTS, weak=""
)
_HOSTS = replace(trials.HOSTS, required=False, constant=True)
ROLES = (*trials.COUNTS, _HOSTS, *trials.ERRORS, BLOCK, BY)
_ONE_DENSITY = 3  # the most hosts offered over the fewest, beyond which density may matter


def percentage(share: float) -> str:
    return f"{100 * share:.3g}%"


@dataclass(frozen=True)
class Parasitism:
    """`influences` has what each block, or else each trial, adds to the error of the share."""

    selection: Selection
    influences: dict[Any, float]
    blocked: bool

    @property
    def hosts(self) -> float:
        return float(self.selection["hosts"].sum())

    @property
    def share(self) -> float:
        return min(max(round(float(self.selection["attacked"].sum()), 9) / self.hosts, 0.0), 1.0)

    @property
    def variance(self) -> float:
        return sum(each**2 for each in self.influences.values())

    @property
    def dispersion(self) -> float:
        chance = self.share * (1 - self.share) / self.hosts
        return self.variance / chance if chance else math.nan

    @property
    def effective_hosts(self) -> float:
        """The effective sample size. With all or none attacked, a trial may count as only one host."""
        units = len(self.influences)
        if math.isnan(self.dispersion):
            return units
        return max(self.hosts / max(self.dispersion * (t95(units - 1) / Z95) ** 2, 1), 1.0)

    @property
    def estimates(self) -> dict[str, Estimate]:
        """Wilson's interval, for the effective sample size."""
        share, extra = self.share, Z95**2 / self.effective_hosts
        half = math.sqrt(extra * share * (1 - share) + extra**2 / 4)
        low, high = ((share + extra / 2 + side) / (1 + extra) for side in (-half, half))
        return {"parasitism": Estimate(share, min(max(low, 0), share), max(min(high, 1), share))}

    @property
    def percent(self) -> Estimate:
        return Estimate(*(100 * end for end in self.estimates["parasitism"]))

    @property
    def warnings(self) -> list[str]:
        hosts, said = self.selection["hosts"], []
        if hosts.max() > _ONE_DENSITY * hosts.min():
            said.append(
                f"Hosts offered range from {hosts.min():g} to {hosts.max():g}. If parasitism "
                "changes with density, fit these as attack trials."
            )
        if "block" in self.selection.values and not self.blocked:
            said.append(
                "These trials are all in one block, so the interval holds for that block only."
            )
        return said

    def to_dict(self) -> dict[str, Any]:
        return {
            "rows": len(self.selection),
            "hosts": self.hosts,
            "blocks": len(self.influences) if self.blocked else None,
            "parasitism": self.share,
            "interval": self.estimates["parasitism"].interval,
            "dispersion": finite(self.dispersion),
            "warnings": self.warnings,
        }


def parasitism(selection: Selection) -> Parasitism:
    if len(selection) < 2:
        raise InputError("An assay needs at least 2 trials, to measure how they scatter.")
    blocked = len(set(selection.values.get("block", ()))) > 1
    units, places = np.unique(
        selection["block"] if blocked else range(len(selection)), return_inverse=True
    )
    hosts, attacked = (np.bincount(places, selection[key]) for key in ("hosts", "attacked"))
    weights = hosts / hosts.sum()
    influences = (attacked - weights * attacked.sum()) / hosts.sum() / np.sqrt(1 - weights)
    return Parasitism(
        selection, dict(zip(units.tolist(), influences.tolist(), strict=True)), blocked
    )


def _difference(
    labels: tuple[str, str], one: Parasitism, other: Parasitism, pairs: int
) -> Difference:
    """What a block does to both groups cancels. The error is never less than chance alone gives."""
    shared = (
        one.influences.keys() & other.influences.keys() if one.blocked and other.blocked else set()
    )
    both = sum(one.influences[block] * other.influences[block] for block in shared)
    variance = max(one.variance + other.variance - 2 * both, 1e-300)
    welch = sum(each.variance**2 / (len(each.influences) - 1) for each in (one, other))
    freedom = (one.variance + other.variance) ** 2 / welch if welch else 1.0
    freedom = len(one.influences | other.influences) - 1 if shared else freedom
    shrunk = [
        ((each.share * each.hosts + 1) / (each.hosts + 2), each.hosts + 2) for each in (one, other)
    ]
    chance, error = math.sqrt(sum(p * (1 - p) / n for p, n in shrunk)), math.sqrt(variance)
    gap, level = one.share - other.share, 1 - SIGNIFICANT / 2 / pairs
    half = float(max(stdtrit(freedom, level) * error, ndtri(level) * chance))
    p = 2 * float(max(stdtr(freedom, -abs(gap) / error), ndtr(-abs(gap) / chance)))
    estimate = Estimate(gap, max(gap - half, -1.0), min(gap + half, 1.0))
    return Difference(labels, "parasitism", estimate, p, min(p * pairs, 1.0))


@dataclass(frozen=True)
class Contrasts:
    groups: Mapping[str, Parasitism]
    differences: list[Difference]

    @property
    def p(self) -> float:
        """That no two groups differ."""
        return min(each.p_adjusted for each in self.differences)

    def to_dict(self) -> dict[str, Any]:
        pairs = [each.to_dict() for each in self.differences]
        return {"p": self.p, "differences": pairs}


def contrasts(groups: Mapping[str, Parasitism]) -> Contrasts:
    pairs = list(combinations(groups, 2))
    return Contrasts(
        groups, [_difference((a, b), groups[a], groups[b], len(pairs)) for a, b in pairs]
    )
