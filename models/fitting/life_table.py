"""A life table, from a schedule by age or from the records of individual females."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.fitting.inference import Estimate, finite, t95
from parasitoid_lab.models.fitting.trials import BY
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.dates import unit_or_days
from parasitoid_lab.models.tables.roles import Role
from parasitoid_lab.models.tables.vocabulary import words

_DAUGHTERS = r"daughters|female (offspring|eggs)|^m ?x?$|^b ?x$|^females$"
_FEMALE = "female|hembra|femea|femelle|ind|mother|wasp|insect|aphid"
_ID = "id|code|name|label"
ROLES = (
    Role(
        "age",
        "Age",
        "In days since the egg was laid.",
        "amount",
        (r"\bage\b|^x$", r"^(adult )?(days?|weeks?|time)( of life| (after|since) emergence)?$"),
        unless=r"death|first|host",
        allows=r"\b(age|class|days|weeks|months|years)\b",
        serial=True,
        implies="ages {span}",
    ),
    Role(
        "daughters",
        "Daughters",
        "Of one living female at that age.",
        "amount",
        (
            f"^(?!.*total).*({_DAUGHTERS})",
            r"^(?!.*total).*(offspring|eggs|fecundity|nymphs|mummies|births)",
        ),
        weak="total (daughters|offspring|eggs|nymphs|mummies)",
        unless=r"cumul|\bmale|lifetime",
        outcome=True,
    ),
    Role(
        "survival",
        "Survival",
        "The share or the number still alive.",
        "amount",
        (r"^l ?x?$", r"surviv|alive|^n ?x$"),
        serial=True,
        required=False,
    ),
    Role(
        "individual",
        "Individual",
        "Only if a row is one female at one age.",
        "label",
        (rf"individual|^(({_ID})( of)? )?({_FEMALE}|id)( ({_ID}|no|number))?$",),
        weak="^replicate$",
        implies="{groups} females",
        required=False,
    ),
    BY,
)
FORMS = (("survival", "individual"), ("survival",), ("individual",))
MEASURES = ("net_reproduction", "rate", "generation_time", "adult_life", "lifetime_offspring")
RESAMPLES, SEED = 2000, 1
_MOST_INDIVIDUALS, _MOST_AGES = 2000, 1000  # which keep the bootstrap to a second and 50 MB
_STATIONARY = 1e-9  # a rate so near 0 that ln R₀ / r is replaced by its limit
_YOUNGEST_MOTHER = 3  # days. A table with younger ones probably counts from emergence


@dataclass(frozen=True)
class LifeTable:
    """`fertility` is survival times daughters. Without individuals, the intervals are NaN."""

    selection: Selection
    ages: np.ndarray
    survival: np.ndarray
    fertility: np.ndarray
    individuals: int | None
    estimates: dict[str, Estimate]
    warnings: list[str]

    @property
    def unit(self) -> tuple[str, float]:
        """Of the ages, and its length in days."""
        return unit_or_days(self.selection.names.get("age", ""))

    def to_dict(self) -> dict[str, Any]:
        found = self.estimates.items()
        return {
            "rows": len(self.selection),
            "individuals": self.individuals,
            **{name: finite(each.value) for name, each in found},
            "intervals": {name: each.interval for name, each in found}
            if self.individuals
            else None,
            "warnings": self.warnings,
        }


@np.errstate(all="ignore")
def _rates(ages: np.ndarray, fertility: np.ndarray) -> np.ndarray:
    """The root of Lotka's equation for each row. Its logarithm is convex, so Newton's method is safe."""
    logs, rate = np.log(fertility), np.zeros(len(fertility))
    for _ in range(100):
        terms = logs - rate[:, None] * ages
        weights = np.exp(terms - (top := terms.max(axis=1))[:, None])
        total = weights.sum(axis=1)
        rate += (step := (top + np.log(total)) * total / (weights @ ages))
        if not (np.abs(step) > 1e-13).any():
            break
    return np.where(fertility.any(axis=1), np.where(np.abs(step) < 1e-9, rate, np.nan), -np.inf)


@np.errstate(all="ignore")
def _measures(
    ages: np.ndarray, survival: np.ndarray, fertility: np.ndarray, share: float
) -> np.ndarray:
    """Each of `MEASURES`, for each row. Adult life is counted from the first age with offspring."""
    bearing = fertility.any(axis=0)
    total, rate = fertility.sum(axis=1), _rates(ages[bearing], fertility[:, bearing])
    time = np.where(np.abs(rate) > _STATIONARY, np.log(total) / rate, fertility @ ages / total)
    first, steps = int(bearing.argmax()), np.diff(ages, append=2 * ages[-1] - ages[-2])
    life = survival[:, first:] @ steps[first:] / survival[:, first]
    return np.array([total, rate, time, life, total / share / survival[:, first]])


def _refuse_repeats(selection: Selection, keys: np.ndarray, hint: str) -> None:
    repeated = np.ones(len(keys), bool)
    repeated[np.unique(keys, return_index=True)[1]] = False
    selection.refuse(repeated, f"the age {{}} comes twice{hint}", "age")


def _schedule(selection: Selection) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    if "survival" not in selection.values:
        raise InputError(
            "Choose the column of survival (--survival) or of individuals (--individual)."
        )
    hint = ". Name the column of individuals (--individual) or of groups (--by)."
    _refuse_repeats(selection, selection["age"], hint)
    rows = selection.only(selection["age"].argsort())
    alive = rows["survival"]
    rising = np.r_[False, np.diff(alive) > 0]
    rows.refuse(
        rising, "survival rises to {}. It must be counted from the start of life.", "survival"
    )
    percent = "percent" in words(rows.names.get("survival", ""))
    survival = alive / (1 if alive[0] <= 1 else 100 if percent else alive[0])
    if "total" not in words(rows.names.get("daughters", "")):
        return rows["age"], survival[None], (survival * rows["daughters"])[None]
    if alive[0] <= 1 or percent:
        raise InputError(
            f"{quoted(rows.names['daughters'])} is a total, so survival must be the number of "
            "females alive. Or give the daughters of one living female (--daughters).",
            "daughters",
        )
    return rows["age"], survival[None], rows["daughters"][None] / alive[0]


def _readings(selection: Selection) -> Iterator[str]:
    """How columns were read, where they could have meant something else."""
    if "survival" not in selection.values:
        return
    alive, born = selection["survival"], selection["daughters"]
    survival, daughters = (selection.names.get(key, key) for key in ("survival", "daughters"))
    if "individual" in selection.values:
        if (alive % 1).any():
            yield (
                f"{quoted(survival)} is read only as alive or dead. If it is the share that grow up, "
                "give that instead (--immature-survival)."
            )
    elif alive.max() > 1 and "percent" not in words(survival):
        yield f"{quoted(survival)} was read as numbers alive, of a cohort of {alive.max():g}."
        like_totals = not (born % 1).any() and born.max() > alive[born.argmax()]
        if "total" in words(daughters):
            yield f"{quoted(daughters)} was read as the total for all the females alive."
        elif like_totals and not re.search(r"\bper\b|mean|^[mb] ?x?$", words(daughters)):
            yield (
                f"{quoted(daughters)} was read as the number for one female. If it is for all of "
                "them together, R₀ is far too high: put “total” in its heading."
            )


def _individuals(selection: Selection) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A row for each female. She lives until her last record."""
    ages, columns = np.unique(selection["age"], return_inverse=True)
    names, rows = np.unique(selection["individual"], return_inverse=True)
    if len(names) > _MOST_INDIVIDUALS or len(ages) > _MOST_AGES:
        raise InputError(
            f"A life table may have {_MOST_INDIVIDUALS:,} individuals and {_MOST_AGES:,} ages."
        )
    _refuse_repeats(
        selection,
        rows * len(ages) + columns,
        " for one individual. If groups share names, separate them (--by).",
    )
    seen, born = np.zeros((2, len(names), len(ages)))
    alive = selection.values.get("survival", np.ones(len(selection)))
    selection.refuse(alive > 1, "an individual's survival is 1 or 0, not {}.", "survival")
    born[rows, columns] = selection["daughters"]
    seen[rows, columns] = (alive > 0) | (selection["daughters"] > 0)
    return ages, np.maximum.accumulate(seen[:, ::-1], axis=1)[:, ::-1], born


def _intervals(
    ages: np.ndarray, survival: np.ndarray, fertility: np.ndarray, share: float
) -> np.ndarray:
    """Bootstrap percentiles, moved outwards as Student's t is for a small cohort."""
    count = len(survival)
    weights = (
        np.random.default_rng(SEED).multinomial(count, np.full(count, 1 / count), RESAMPLES) / count
    )
    tail = float(ndtr(-t95(count - 1) * math.sqrt(count / (count - 1))))
    drawn = _measures(ages, weights @ survival, weights @ fertility, share)
    known = (row if np.isnan(row).all() else row[~np.isnan(row)] for row in drawn)
    return np.array([np.quantile(row, [tail, 1 - tail], method="nearest") for row in known])


def names_daughters(heading: str) -> bool:
    """Whether a column says that it counts daughters, and not all offspring."""
    return bool(re.search(_DAUGHTERS, words(heading)))


def life_table(
    selection: Selection,
    development: float = 0.0,
    immature_survival: float = 1.0,
    daughter_share: float | None = None,
) -> LifeTable:
    """Estimate each of `MEASURES`, with bootstrap intervals if there are records of individuals.

    Args:
        selection: A row for each age, or for each female at each age.
        development: Added to every age, for records that count from the adult's emergence.
        immature_survival: The share that grow up, for records that hold only adults.
        daughter_share: The daughters' share of the offspring that were counted.

    Raises:
        InputError: The rows cannot be a life table, as when survival rises with age.
    """
    by_individual, share = "individual" in selection.values, daughter_share or 1.0
    ages, survival, fertility = (_individuals if by_individual else _schedule)(selection)
    ages, survival = ages + development, survival * immature_survival
    fertility = fertility * immature_survival * share
    if len(ages) < 2 or not fertility[:, ages > 0].any():
        raise InputError("A life table needs two or more ages, and some daughters after age 0.")
    mean_survival, mean_fertility = survival.mean(axis=0), fertility.mean(axis=0)
    if mean_fertility[ages == 0].sum() >= 1:
        raise InputError(
            "A female cannot replace herself at age 0. If ages count from the adult's emergence, "
            "give the days of development (--development).",
            "development",
        )
    said, heading = [*_readings(selection)], selection.names.get("daughters", "daughters")
    if daughter_share is None and not names_daughters(heading):
        said.append(
            f"All of {quoted(heading)} are taken as daughters. If some are sons, R₀ and r are too "
            "high: give the share of daughters (--daughter-share)."
        )
    days = unit_or_days(selection.names.get("age", ""))[1]
    if days * ages[mean_fertility > 0][0] < _YOUNGEST_MOTHER:
        said.append(
            "Offspring begin almost at age 0. If ages count from the adult's emergence, r is far too "
            "high: give the days of development (--development)."
        )
    if immature_survival == 1 and mean_survival[mean_fertility > 0][0] == 1:
        said.append(
            "No female died before the first offspring. If the table holds only those that grew up, "
            "give the share that do (--immature-survival)."
        )
    values = _measures(ages, mean_survival[None], mean_fertility[None], share)
    if individuals := (len(survival) if len(survival) > 1 else None):
        ends = _intervals(ages, survival, fertility, share)
    else:
        ends = np.full((len(values), 2), np.nan)
        said.append("There are no intervals, since those need the records of individuals.")
    found = zip(MEASURES, np.c_[values, ends].tolist(), strict=True)
    estimates = {name: Estimate(*each) for name, each in found}
    return LifeTable(selection, ages, mean_survival, mean_fertility, individuals, estimates, said)
