"""One step of a draft: the boxes that a lecturer has filled in, and the fields that they make."""

import tomllib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from parasitoid_lab.components.controls.choices import population_paths
from parasitoid_lab.components.controls.inputs import slider_span
from parasitoid_lab.components.framework.model_fields import within_limits
from parasitoid_lab.components.framework.state import read_number
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.lessons.changes import EVENT, path_words, value_at
from parasitoid_lab.models.lessons.facts import fact_words, facts_about, is_yes_or_no
from parasitoid_lab.models.lessons.lesson import Step, parse_lesson
from parasitoid_lab.models.lessons.marking import meets
from parasitoid_lab.models.lessons.packing import as_toml
from parasitoid_lab.models.lessons.wording import exactly
from parasitoid_lab.models.scenarios.files import read_json
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario
from parasitoid_lab.models.simulators.engine import is_random

NONE, FATE = "none", "fate"  # as a choice in a drop-down: nothing; and the long-run dynamics
NEW_STEP = {"kind": "choice", "fact": FATE, "figure": "series", "generations": "60", "within": "10"}
NEW_STEP |= dict.fromkeys(("path", "goal", "illustration"), NONE)
# A step from a file may do what the form cannot. It then has a box for each of its WORDS, and the box
# REST for all its other fields, as TOML.
WORDS, REST = ("title", "text", "question", "explanation"), "rest"
_OFFERED = ("level", "persists", "highest", "lowest", "next", "equilibrium", "invasion")
_SEARCHED = 81  # places on a slider that are tried in search of a challenge's solution


@dataclass(frozen=True)
class DraftStep:
    """One step's boxes."""

    prefix: str  # of the names under which its boxes are kept
    boxes: dict[str, str]

    def __getitem__(self, box: str) -> str:
        text = self.boxes.get(box, "").strip()
        return "" if text == NONE and box in ("path", "goal", "illustration") else text

    def name(self, box: str) -> str:
        return self.prefix + box

    @cached_property
    def scenario(self) -> Scenario:
        data = read_json(self["scenario"])
        return within_limits(parse_scenario(data if isinstance(data, dict) else {}))

    @cached_property
    def paths(self) -> dict[str, str]:
        sizes = [
            f"schedule.{at}.{kind}.{variable}"
            for at, event in enumerate(self.scenario.events)
            for kind in ("kill", "add")
            for variable in event.get(kind) or {}
        ]
        scenario, found = self.scenario, {}
        for path in (*sizes, *population_paths(scenario)):
            block, names = path.partition(".")[0], scenario.names | {"both": "Both wasps"}
            words = path_words(scenario, path)
            found[path] = (
                f"{words} ({names[block]})"
                if block in names and names[block] not in words
                else words
            )
        return found

    @cached_property
    def facts(self) -> dict[str, str]:
        """Those worth asking about, in words."""
        model = self.scenario
        names = ["persistence"] * (model.simulated and model.is_built_in)
        names += [f"{variable}_{fact}" for variable in model.variables for fact in _OFFERED]
        offered = (name for name in (*names, "radius") if name in facts_about(model))
        return {name: fact_words(model, name) for name in offered}

    @property
    def questions(self) -> dict[str, str]:
        if self["kind"] == "number":
            return {name: words for name, words in self.facts.items() if not is_yes_or_no(name)}
        return {FATE: "What the numbers do in the long run"} | self.facts

    @property
    def fact(self) -> str:
        return self["fact"] if self["fact"] in self.questions else next(iter(self.questions))

    @property
    def goals(self) -> dict[str, str]:
        """Conditions; one that ends in a sign still needs its number."""
        found = {"steady": "The numbers settle", "not steady": "The numbers do not settle"}
        for name, words in self.facts.items():
            if is_yes_or_no(name):
                found |= {name: words, f"not {name}": words.removesuffix("persists") + "dies out"}
            else:
                found |= {f"{name} <": f"{words}, is below", f"{name} >": f"{words}, is above"}
        return found

    @property
    def choices(self) -> dict[str, str]:
        """Each condition, with its usual words."""
        if (fact := self.fact) == FATE:
            return {
                "steady": "They settle",
                "fluctuating or neutral": "They swing for ever, within bounds",
                "unregulated": "They leave all bounds",
            }
        if is_yes_or_no(fact):
            return {fact: "Yes", f"not {fact}": "No"}
        sides = {"<": "It falls", "==": "It stays the same", ">": "It rises"}
        return {f"{fact} {sign} before.{fact}": words for sign, words in sides.items()}

    @property
    def usual_question(self) -> str:
        if self["kind"] == "written":
            return ""
        if self.fact == FATE:
            return "What do the numbers do in the long run?"
        ask = "what will it be?" if self["kind"] == "number" else "what happens to it?"
        words = self.facts[self.fact]
        return f"{words}: yes or no?" if is_yes_or_no(self.fact) else f"{words}: {ask}"

    def number(self, box: str, label: str) -> float:
        if not self[box]:
            raise InputError(f"“{label}” is empty.")
        return read_number(self[box], box, f"“{label}”")


def _span(draft: DraftStep, values: list[float]) -> tuple[float, float]:
    path = draft["path"]
    if EVENT.fullmatch(path):
        return 0, 1 if ".kill." in path else 2 * max(values) or 1
    parameter = draft.scenario.describe(path)
    ends = [*values, *(end for value in values for end in slider_span(parameter, value))]
    return min(ends), max(ends)


def change_in(draft: DraftStep) -> tuple[dict[str, Any], str]:
    """The step's fields for its change, and a sentence that tells of it."""
    if (path := draft["path"]) not in draft.paths:
        return {}, ""
    old, new = value_at(draft.scenario, path), draft.number("value", "New value")
    listed = draft["values"].replace(";", " ").replace(", ", " ").split()
    others = [read_number(each, "values", "Each of the other values") for each in listed]
    if others and (EVENT.fullmatch(path) or "/" in path):
        raise InputError("Other values cannot be given for a spray, a release or a ratio.")
    shown = f"{{{path.replace('both.', 'first.')}}}" if others else exactly(new)
    fields = {
        "sliders": {path: _span(draft, [each for each in (old, new, *others) if each is not None])},
        "change": {path: new},
        "vary": {path: list(dict.fromkeys([new, *others]))} if others else None,
        "action": f"Set it to {shown}",
    }
    verb = "is set" if old is None else f"goes from {exactly(old)}"
    return fields, f"{draft.paths[path]} {verb} to {shown}. "


def _question(draft: DraftStep) -> dict[str, Any]:
    if draft["kind"] == "number":
        return {"number": draft.fact, "within": draft.number("within", "Error allowed, in %") / 100}
    choices = [
        {
            "text": draft[f"{draft.fact}.choice{at}"] or words,
            "when": condition,
            "feedback": draft[f"{draft.fact}.feedback{at}"] or None,
        }
        for at, (condition, words) in enumerate(draft.choices.items())
    ]
    return {"choices": choices} if draft["kind"] == "choice" else {}


def _challenge(draft: DraftStep, fields: dict[str, Any]) -> dict[str, Any] | None:
    """With a solution that the model has found on the step's slider."""
    if (goal := draft["goal"]) not in draft.goals or "sliders" not in fields:
        return None
    words = draft.goals[goal]
    if goal.endswith(("<", ">")):
        bound = draft.number("bound", "Target")
        goal, words = f"{goal} {bound!r}", f"{words} {exactly(bound)}"
    task = {"text": f"Move the slider to reach this goal. {words}.", "goal": goal, "example": {}}
    step, ((path, (low, high)),) = step_of(fields | {"challenge": task}), fields["sliders"].items()
    places = (np.geomspace if low > 0 else np.linspace)(low, high, _SEARCHED)
    tried = (min(max(float(f"{each:.3g}"), low), high) for each in places)
    if not (solutions := [value for value in tried if meets(step, {path: value})]):
        raise InputError(
            f"The challenge was not met anywhere on the slider, from {low:g} to {high:g}."
        )
    return task | {"example": {path: solutions[len(solutions) // 2]}}


def step_of(fields: dict[str, Any]) -> Step:
    try:
        return parse_lesson(as_toml({"title": "", "step": [fields]}), "").step[0]
    except InputError as error:
        cause = str(error).partition("step 1")[2].lstrip(",: ")
        raise InputError(cause or str(error)) from None


def _as_written(draft: DraftStep) -> dict[str, Any]:
    try:
        fields = {box: draft[box] for box in WORDS} | tomllib.loads(draft[REST])
    except (ValueError, RecursionError) as error:
        raise InputError(f"The other fields are not valid TOML: {error}.") from None
    step_of(fields)
    return fields


def step_fields(draft: DraftStep, number: int) -> dict[str, Any]:
    """As a lesson's file has them, or an `InputError` that names the box at fault."""
    if draft["kind"] == REST:
        return _as_written(draft)
    model, (change, told) = draft.scenario, change_in(draft)
    if not (question := draft["question"] or draft.usual_question):
        raise InputError("Write a question.")
    if not change and draft["kind"] == "choice" and "before." in next(iter(draft.choices)):
        raise InputError("Choose a parameter to change: this question compares before and after.")
    generations = draft.number("generations", "Generations")
    fields = {
        "title": draft["title"] or f"Step {number}",
        "text": draft["text"],
        "illustration": draft["illustration"] or None,
        "scenario": draft.scenario.to_dict(),
        "generations": int(generations) if generations.is_integer() else generations,
        "figure": ("runs" if is_random(model) else "lattice")
        if model.simulated
        else draft["figure"],
        "question": told + question,
        **_question(draft),
        **change,
        "explanation": draft["explanation"],
    }
    step_of(fields)
    return fields | {"challenge": _challenge(draft, fields)}
