"""Zhang et al.'s (2021) whole analysis of two parasitoids that share a host."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting import effects, rivalry, trials
from parasitoid_lab.models.fitting.effects import Effects
from parasitoid_lab.models.fitting.inference import (
    SIGNIFICANT,
    Band,
    Estimate,
    akaike_weights,
    finite,
    t95,
)
from parasitoid_lab.models.fitting.rivalry import PARAMETERS, Arenas, Form
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.roles import Role

_WASPS = {"first": r"first|resident|\bnative|\b1\b", "second": r"second|rival|no[nt] ?native|\b2\b"}
_BROOD = {"daughters": r"daughter|female offspring", "sons": r"\bsons?\b|\bmale offspring"}
_BROODS = tuple(
    Role(
        f"{wasp}_{sex}",
        f"{sex.capitalize()} of the {wasp} species",
        "Offspring that emerged.",
        "count",
        (rf"(?=.*({species}))(?=.*({pattern}))",),
        allows="species",
        outcome=True,
    )
    for wasp, species in _WASPS.items()
    for sex, pattern in _BROOD.items()
)
_MOTHERS = tuple(
    Role(
        wasp,
        f"Females of the {wasp} species",
        meaning,
        "amount",
        (species,),
        "|".join(_BROOD.values()),
        allows="species",
    )
    for (wasp, species), meaning in zip(
        _WASPS.items(),
        ("The species whose interference is measured.", "Its rival; 0 where it was absent."),
        strict=True,
    )
)
ROLES = (*_BROODS, *_MOTHERS, replace(trials.TIME, key="days"), trials.HOSTS)
_OVERDISPERSED = 1.5  # a dispersion at which the plain p values are clearly too small
TABLES = {
    "reproduction": "Reproduction of the first species",
    "sex_ratio_of_first": "Share of daughters, first species",
    "sex_ratio_of_second": "Share of daughters, second species",
    "parasitism_by_first": "Parasitism by the first species",
    "parasitism_by_second": "Parasitism by the second species",
    "parasitism_by_both": "Parasitism by both",
}


class Slope(NamedTuple):
    value: float
    error: float


def brood(selection: Selection, wasp: str) -> np.ndarray:
    return selection[f"{wasp}_daughters"] + selection[f"{wasp}_sons"]


def share_parasitized(selection: Selection, by: str) -> np.ndarray:
    """The share of each trial's hosts that yielded a wasp. `by` is `first`, `second` or `both`."""
    wasps = _WASPS if by == "both" else (by,)
    return np.sum([brood(selection, wasp) for wasp in wasps], axis=0) / selection["hosts"]


def daily_rate(selection: Selection) -> np.ndarray:
    """The first species' offspring per female and day, with a half added so that 0 has a log."""
    return (brood(selection, "first") + 0.5) / selection["first"] / selection["days"]


def _interference(selection: Selection) -> Slope:
    """Minus the log-log slope of the attack rate per host against the number of females."""
    x, y = np.log(selection["first"]), np.log(daily_rate(selection) / selection["hosts"])
    fit = effects.linear(y, {"p": x})
    if fit is None:
        return Slope(math.nan, math.nan)
    return Slope(-float(fit.coefficients[1]), math.sqrt(fit.covariance[1, 1]))


@dataclass(frozen=True)
class Competition:
    """`forms` are fitted to `selection`, for a trial of `length`; `tables` to `mixed`, the rows
    in which the first species is present."""

    selection: Selection
    mixed: Selection
    length: float
    forms: list[Form]
    interference: dict[str, Slope]
    tables: dict[str, Effects]

    @property
    def ranked(self) -> list[tuple[Form, float, float]]:
        """Each form, best first, with its difference in AICc and its weight."""
        forms = sorted(self.forms, key=lambda form: form.aicc)
        weights = akaike_weights([form.aicc for form in forms])
        return [(f, f.aicc - forms[0].aicc, w) for f, w in zip(forms, weights, strict=True)]

    @property
    def estimates(self) -> dict[str, Estimate]:
        """Those of the fullest form, with Wald intervals: on the log scale for the two searches."""
        form, found = self.forms[0], {}
        halves = form.errors * t95(len(self.selection) - form.free.sum())
        for place in np.flatnonzero(form.free):
            name, value, half = PARAMETERS[place], float(form.values[place]), float(halves[place])
            if name.startswith("a_"):
                factor = math.exp(half / value) if half < 20 * value else math.inf
                found[name] = Estimate(value, value / factor, value * factor)
            else:
                low = value - half if name == "m" else max(value - half, 0.0)
                found[name] = Estimate(value, low, value + half)
        return found

    def effect_band(self, table: str, along: str, x: np.ndarray, rival: bool) -> Band:
        """A table's model along `h` or `p`, with the other density at its geometric mean."""
        key = {"h": "hosts", "p": "first"}[along]
        factors = {"h": 0 * x, "p": 0 * x, "rival": np.full(len(x), 1.0 if rival else -1.0)}
        factors[along] = np.log(x) - np.log(self.mixed[key]).mean()
        band = self.tables[table].band(x, factors)
        return band if self.tables[table].logistic else Band(x, *np.exp(band[1:]))

    def response(self, hosts: np.ndarray, first: float, second: float) -> tuple[np.ndarray, ...]:
        """Expected offspring of each species under the fullest form."""
        level = np.ones(len(hosts))
        arenas = Arenas(hosts, first * level, second * level, level)
        return rivalry.offspring(self.forms[0].values, arenas)

    def daughters(self, wasp: str) -> tuple[float, float]:
        """The share of daughters among a species' offspring, and its standard error."""
        totals, daughters = brood(self.selection, wasp), self.selection[f"{wasp}_daughters"]
        share = daughters.sum() / totals.sum()
        return float(share), float(np.linalg.norm(daughters - share * totals) / totals.sum())

    def sex_ratios(self) -> tuple[Selection, np.ndarray, dict[bool, tuple[float, float]]]:
        """The first species' broods, the share of daughters in each, and the mean share with its
        standard error by whether the rival was present."""
        rows = self.mixed.only(brood(self.mixed, "first") > 0)
        shares = rows["first_daughters"] / brood(rows, "first")
        sides = {rival: shares[(rows["second"] > 0) == rival] for rival in (False, True)}
        means = {
            rival: (float(own.mean()), float(own.std(ddof=1)) / math.sqrt(len(own)))
            for rival, own in sides.items()
            if len(own) > 1
        }
        return rows, shares, means

    @property
    def warnings(self) -> list[str]:
        form, said = self.forms[0], []
        for name, free, value in zip(PARAMETERS, form.free, form.values, strict=True):
            if not free:
                said.append(f"The design cannot identify {name}, so it is held at 0.")
            elif value == 0:
                said.append(f"{name} is at its limit of 0, so its standard error is only a guide.")
            elif name in form.unidentified:
                said.append(f"The data cannot identify {name}: its standard error dwarfs it.")
        if np.ptp(self.selection["days"]):
            said.append(
                f"Trials differ in length. The parameters are for a trial of {self.length:g}, "
                "with encounters taken to grow in proportion to time."
            )
        if alone := len(self.selection) - len(self.mixed):
            said.append(
                f"{alone:,} rows without the first species count in the model fit, "
                "but not in the tables, which use the log of its density."
            )
        for key, title in TABLES.items():
            if (table := self.tables.get(key)) is None:
                said.append(f"{title}: there is too little variation for a table.")
                continue
            if table.logistic and table.quality > _OVERDISPERSED:
                said.append(
                    f"{title}: the counts are overdispersed ({table.quality:.2g} times), "
                    "so rely on the adjusted p values."
                )
            if table.three_way and table.three_way.p_adjusted < SIGNIFICANT:
                said.append(
                    f"{title}: the three-way interaction, which the table leaves out, matters "
                    f"(p = {table.three_way.p_adjusted:.2g})."
                )
        return said

    def to_dict(self) -> dict[str, Any]:
        def by_name(form: Form, values: np.ndarray) -> dict[str, float | None]:
            free = zip(PARAMETERS, form.free, values, strict=True)
            return {name: finite(value) for name, is_free, value in free if is_free}

        full = self.forms[0]
        result = {
            "rows": len(self.selection),
            "trial_length": self.length,
            "parameters": by_name(full, full.values),
            "standard_errors": by_name(full, full.errors),
            "sse": full.sse,
            "models": [
                {
                    "name": form.name,
                    "parameters": by_name(form, form.values),
                    "sse": form.sse,
                    "aicc": form.aicc,
                    "delta": delta,
                    "weight": weight,
                }
                for form, delta, weight in self.ranked
            ],
            "interference": {key: finite(m.value) for key, m in self.interference.items()},
            "interference_errors": {key: finite(m.error) for key, m in self.interference.items()},
        }
        tables = {key: table.to_dict() for key, table in self.tables.items()}
        rival = {
            f"{key}_rival_term": tables.get(key, {}).get("terms", {}).get("rival")
            for key in ("sex_ratio_of_first", "parasitism_by_first")
        }
        return result | dict.fromkeys(TABLES) | tables | rival | {"warnings": self.warnings}


def arenas(selection: Selection) -> Selection:
    """The rows that are trials, once they are known to be possible."""
    if "days" not in selection.values:
        selection = selection.with_values(days=np.ones(len(selection))).warn(
            "“Trial length” (--days) is not given, so every trial is taken to last one unit of time."
        )
    for wasp in _WASPS:
        orphans = (selection[wasp] == 0) & (brood(selection, wasp) > 0)
        selection.refuse(orphans, f"the {wasp} species has offspring but no females ({{}}).", wasp)
    selection.refuse(
        brood(selection, "first") + brood(selection, "second") > selection["hosts"],
        "more offspring emerged than there were hosts ({}). "
        "This analysis is for solitary wasps, with one offspring to a host.",
        "hosts",
    )
    selection = selection.drop(selection["hosts"] == 0, "no hosts were offered")
    selection = selection.drop(selection["days"] == 0, "the trial lasted no time")
    empty = selection["first"] + selection["second"] == 0
    return selection.drop(empty, "it is a control, with no females")


def _tables(mixed: Selection) -> dict[str, Effects]:
    logs = {"h": np.log(mixed["hosts"]), "p": np.log(mixed["first"])}
    factors = {name: values - values.mean() for name, values in logs.items()}
    factors["rival"] = np.where(mixed["second"] > 0, 1.0, -1.0)
    first, second, hosts = brood(mixed, "first"), brood(mixed, "second"), mixed["hosts"]
    found = {
        "reproduction": effects.linear(np.log(daily_rate(mixed)), factors),
        "sex_ratio_of_first": effects.logistic(mixed["first_daughters"], first, factors),
        "sex_ratio_of_second": effects.logistic(mixed["second_daughters"], second, factors),
        "parasitism_by_first": effects.logistic(first, hosts, factors),
        "parasitism_by_second": effects.logistic(second, hosts * (mixed["second"] > 0), factors),
        "parasitism_by_both": effects.logistic(first + second, hosts, factors),
    }
    return {key: table for key, table in found.items() if table}


def fit_competition(selection: Selection) -> Competition:
    """Fit each form of the two-species model, and the tables of effects, to the rows from `arenas`.

    Raises:
        InputError: A species has no offspring, or the design cannot tell the two apart.
    """
    for wasp in _WASPS:
        if not brood(selection, wasp).any():
            raise InputError(
                f"The {wasp} species has no offspring in any row, so it cannot be fitted."
            )
    lengths, counts = np.unique(selection["days"], return_counts=True)
    length = float(lengths[counts.argmax()])
    hosts = selection["hosts"]
    forms = rivalry.fit_forms(
        Arenas(hosts, selection["first"], selection["second"], selection["days"] / length),
        (brood(selection, "second") - brood(selection, "first")) / hosts,
    )
    if not forms:
        raise InputError(
            "The two species cannot be told apart. The analysis needs at least 5 trials, "
            "at more than one combination of hosts and females."
        )
    mixed = selection.only(selection["first"] > 0)
    interference = {
        "alone": _interference(mixed.only(mixed["second"] == 0)),
        "with_rival": _interference(mixed.only(mixed["second"] > 0)),
    }
    return Competition(selection, mixed, length, forms, interference, _tables(mixed))
