"""Hosts that die with no enemy present, from a file's controls."""

import re

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.fitting.inference import Estimate
from parasitoid_lab.models.fitting.response import MODELS, Experiment, Problem, fit_model
from parasitoid_lab.models.fitting.trials import PARASITOIDS
from parasitoid_lab.models.tables.candidates import ColumnView, candidate
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.notations import with_column
from parasitoid_lab.models.tables.table import Column, Table
from parasitoid_lab.models.tables.vocabulary import words

_ENEMY = "(predator|wasp|parasitoid|enemy)s?"
_NO_ENEMY = re.compile(rf"(control )?((no|without) {_ENEMY}|{_ENEMY} (free|absent))( control)?")
_OF_ENEMIES = re.compile(rf"{_ENEMY}( (species|present|presence|treatment))?")
_NONE = ("control", "none", "absent", "no", "n", "false")
_MOST_LABELS = 20  # in a column of treatments. One with more is not searched for controls


def _labels(table: Table, column: Column) -> dict[str, str]:
    """Each label of a column of treatments, in plain words."""
    labels = set() if column.numeric else set(table.labels(column)) - {""}
    return {label: words(label) for label in labels if 1 < len(labels) <= _MOST_LABELS}


def marked(table: Table) -> Table:
    """With a column of females, 0 in the rows whose label says that there was no enemy."""
    if any(c.numeric and candidate(PARASITOIDS, ColumnView(table, c)) for c in table.columns):
        return table
    for column in table.columns:
        labels = _labels(table, column)
        none = _NONE if _OF_ENEMIES.fullmatch(words(column.name)) else ()
        beside = any(re.fullmatch(_ENEMY, plain) for plain in labels.values())
        controls = {
            label
            for label, plain in labels.items()
            if plain in none or _NO_ENEMY.fullmatch(plain) or (beside and plain == "control")
        }
        if controls:
            own = ["0" if label in controls else "1" for label in table.labels(column)]
            said = (
                f"Rows with {quoted(min(controls))} in {quoted(column.name)} were taken as controls "
                "with no enemy, and the others as having one."
            )
            return with_column(table, "searching females (assumed)", [*own]).warn(said)
    return table


def unmarked(table: Table, selection: Selection) -> str | None:
    """“Control” may mean no enemy or no spray, so it is only pointed out."""
    if "parasitoids" in selection.names:
        return None
    return next(
        (
            f"Rows with {quoted(label)} in {quoted(column.name)} are fitted like any others. If they "
            "had no enemy, label them “no enemy”, and they will correct the rest for natural deaths."
            for column in table.columns
            for label, plain in _labels(table, column).items()
            if plain == "control"
        ),
        None,
    )


def _death_rate(controls: Selection) -> Estimate:
    """Deaths at a steady rate are a type I response to one female."""
    if not controls["attacked"].any():
        return Estimate(0.0, 0.0, 0.0)
    if controls["attacked"].sum() >= controls["hosts"].sum():
        raise InputError(
            "Every host was lost in the controls, so attacks cannot be told from deaths."
        )
    twice = np.arange(max(len(controls), 2)) % len(controls)  # one row has no scatter to measure
    values = {key: controls[key][twice] for key in ("hosts", "attacked", "time")}
    alone = Selection(values | {"parasitoids": np.ones(len(twice))}, twice, {})
    rate = fit_model(Problem(MODELS[0], Experiment(alone, False))).estimates["a"]
    widening = np.sqrt(len(twice) / len(controls))
    return Estimate(*(rate.value * (end / rate.value) ** widening for end in rate))


def corrected(selection: Selection) -> Selection:
    """The trials, each with its `background` death rate and that rate's interval.

    A group with no controls of its own takes those that are in no group with trials, or else all.
    """
    is_control = selection["parasitoids"] == 0
    if not selection["attacked"][is_control].any():
        return selection.drop(is_control, "it is a control, with no females and no losses")
    labels = selection.values.get("by", np.full(len(selection), "", object))
    apart = is_control & ~np.isin(labels, list(set(labels[~is_control])))
    shared = _death_rate(selection.only(apart if apart.any() else is_control))
    rates, said = np.empty((len(selection), 3)), {}
    for label in dict.fromkeys(labels[~is_control]):
        own = is_control & (labels == label)
        rates[labels == label] = rate = _death_rate(selection.only(own)) if own.any() else shared
        share = -np.expm1(-rate.value * np.median(selection["time"][labels == label]))
        said[label] = f"{100 * share:.2g}%" + f" for {quoted(label)}" * bool(label)
    return (
        selection.with_values(background=rates)
        .drop(is_control, "it is a control, used only for the deaths with no enemy")
        .warn(
            f"In the controls some hosts were lost with no enemy: {', '.join(list(said.values())[:8])} "
            "in a typical trial. The fit corrects for that, taking these deaths as independent of attack."
        )
    )
