"""Hosts that die with no enemy present, from a file's controls."""

from dataclasses import replace

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.fitting.inference import Estimate
from parasitoid_lab.models.fitting.response import MODELS, Experiment, Problem, fit_model
from parasitoid_lab.models.tables.columns import Selection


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
    idle = selection["parasitoids"] == 0
    if not selection["attacked"][idle].any():
        return selection.drop(idle, "it is a control, with no females and no losses")
    labels = selection.values.get("by", np.full(len(selection), "", object))
    apart = idle & ~np.isin(labels, list(set(labels[~idle])))
    shared = _death_rate(selection.only(apart if apart.any() else idle))
    rates, said = np.empty((len(selection), 3)), {}
    for label in dict.fromkeys(labels[~idle]):
        own = idle & (labels == label)
        rates[labels == label] = rate = _death_rate(selection.only(own)) if own.any() else shared
        share = -np.expm1(-rate.value * np.median(selection["time"][labels == label]))
        said[label] = f"{100 * share:.2g}%" + f" for {quoted(label)}" * bool(label)
    values = selection.values | {"background": rates}
    return (
        replace(selection, values=values)
        .drop(idle, "it is a control, used only for the deaths with no enemy")
        .warn(
            f"In the controls some hosts were lost with no enemy: {', '.join(list(said.values())[:8])} "
            "in a typical trial. The fit corrects for that, taking these deaths as independent of attack."
        )
    )
