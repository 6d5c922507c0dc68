"""A lesson's file: TOML, validated."""

import hashlib
import json
import math
import re
import tomllib
from functools import cached_property, lru_cache
from itertools import product
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from parasitoid_lab.models.analysis.maps.axes import Axis, check_axes, parse_axis
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.lessons.changes import changed, path_words
from parasitoid_lab.models.lessons.conditions import check_names, is_formula, reading
from parasitoid_lab.models.lessons.facts import SIMULATED, facts_about
from parasitoid_lab.models.lessons.illustrations import NAMES
from parasitoid_lab.models.scenarios.files import flatten
from parasitoid_lab.models.scenarios.presets import preset
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario
from parasitoid_lab.models.simulators.engine import is_random

LARGEST_FILE = 200_000
MOST_STEPS = 40
MOST_VARIANTS = 200  # of one step. Checking a lesson tries every one
_MOST_CURVE_POINTS = 200  # each is an analysis of its own
PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
FIGURES = ("series", "log-series", "phase", "eggs", "curve", "map", "runs", "lattice", "enemies")


def _readable(text: str) -> str:
    reading(text)
    return text


def digest(*values: Any) -> str:
    """A short name for some JSON, the same on every machine."""
    text = json.dumps(values, sort_keys=True, default=str)
    return hashlib.blake2b(text.encode(), digest_size=6).hexdigest()


def _by_path(table: Any) -> Any:
    """TOML has no null, so the word "none" leaves a parameter out."""
    if not isinstance(table, dict):
        return table
    return {path: None if value == "none" else value for path, value in flatten(table).items()}


Condition = Annotated[str, AfterValidator(_readable)]
Changes = Annotated[dict[str, Any], BeforeValidator(_by_path)]
Generations = Annotated[int, Field(ge=1, le=5000)]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Choice(_Table):
    text: str
    when: Condition
    feedback: str = ""  # for whoever chose it wrongly


class Claim(_Table):
    """Something that the explanation says of the model: after the step's change, and then `set`."""

    holds: Condition
    set: Changes = {}


class Challenge(_Table):
    text: str
    goal: Condition
    example: Changes  # one way to meet it with the step's sliders, which shows that it can be met
    explanation: str = ""  # held back until it is met


class Step(_Table):
    title: str
    text: str
    illustration: Literal[NAMES] | None = None  # type: ignore[valid-type]
    preset: str | None = None
    scenario: dict[str, Any] | None = None
    set: Changes = {}
    generations: Generations = 60
    figure: Literal[FIGURES] = "series"  # type: ignore[valid-type]
    x: str | None = None  # the axis of a curve or a map, as PATH=LO:HI:N[:log]
    y: str | None = None  # a curve's fact, or a map's other axis
    show: list[str] = []  # the variables of a time series, where all would be too many
    equations: Literal["shown", "editable"] | None = None
    hidden: bool = False  # the figure would give the answer away, so it waits
    verdict: bool = True  # whether the long-run outcome is stated once the step is tried
    sliders: Annotated[dict[str, tuple[float, float]], BeforeValidator(_by_path)] = {}
    question: str
    choices: list[Choice] = Field([], max_length=8)
    number: Condition | None = None
    within: float = Field(0.1, gt=0)
    change: Changes = {}
    # Values from which each student of an assignment draws one: for the change, or else the start.
    vary: Annotated[
        dict[str, Annotated[list[float], Field(min_length=1)]], BeforeValidator(_by_path)
    ] = {}
    generations_after: Generations | None = None
    action: str = "Try it"
    explanation: str
    challenge: Challenge | None = None
    claims: list[
        Annotated[Claim, BeforeValidator(lambda c: {"holds": c} if isinstance(c, str) else c)]
    ] = []

    def __hash__(self) -> int:
        return hash(self.key)

    @cached_property
    def key(self) -> str:
        """Changes only with what is asked. Kept answers name their question by it, so its recipe is fixed."""
        asked = [self.title, self.question, *(choice.text for choice in self.choices)]
        return digest(
            [text.split() for text in asked],
            [
                [each.when for each in self.choices],
                self.number,
                self.challenge and self.challenge.goal,
            ],
            [self.preset, self.scenario, self.set, self.change],
            [self.generations, self.generations_after],
        )

    @property
    def predicts(self) -> bool:
        """Whether its question has a right answer. Otherwise it is for thought."""
        return bool(self.choices or self.number)

    @property
    def map_axes(self) -> tuple[Axis, Axis]:
        return parse_axis(self.x or ""), parse_axis(self.y or "")

    def length(self, tried: bool) -> int:
        """Of its run, in generations."""
        return (tried and self.generations_after) or self.generations

    def drawn(self, draw: str) -> Step:
        """With the numbers of the student whose work has this `draw`."""
        picks = (
            values[int(digest(draw, self.key, path), 16) % len(values)]
            for path, values in self.vary.items()
        )
        return _with_numbers(self, tuple(picks))

    def retitled(self, title: str) -> Step:
        """As it was before its title was mended: the title is a part of its `key`."""
        return self if title == self.title else _retitled(self, title)

    def variants(self) -> list[Step]:
        """With every set of numbers that a student may draw."""
        return [_with_numbers(self, picks) for picks in product(*self.vary.values()) if picks]

    @cached_property
    def before(self) -> Scenario:
        return changed(
            preset(self.preset).scenario if self.preset else parse_scenario(self.scenario), self.set
        )

    @cached_property
    def after(self) -> Scenario:
        return changed(self.before, self.change)

    @property
    def conditions(self) -> dict[str, list[str]]:
        """By the field that holds them."""
        task, model = self.challenge, self.after

        def numbers(*texts: str) -> list[str]:
            braced = (each for text in texts for each in PLACEHOLDER.findall(text))
            return [each for each in braced if is_formula(each, model)]

        worded = [self.text, self.question, self.action, *(each.text for each in self.choices)]
        return {
            "number": [self.number] if self.number else [],
            "choices": [each.when for each in self.choices],
            "explanation": numbers(self.explanation),
            "feedback": numbers(*(each.feedback for each in self.choices)),
            "text": numbers(*worded) if self.vary else [],
            "challenge": [task.goal] if task else [],
            "challenge's explanation": numbers(task.explanation) if task else [],
            "claims": [each.holds for each in self.claims],
        }

    @model_validator(mode="after")
    def _coherent(self) -> Step:
        if (self.preset is None) == (self.scenario is None):
            raise InputError("give either a preset or a scenario.")
        if self.choices and self.number:
            raise InputError("give choices or a number, not both.")
        model = self.after
        for field, texts in self.conditions.items():
            for text in texts:
                check_names(_readable(text), model, field)
        if self.equations == "editable" and model.is_built_in:
            raise InputError("only typed equations are editable.")
        if unknown := [name for name in self.show if name not in model.variables]:
            raise InputError(f"in show, {quoted(unknown[0])} is not a variable of this model.")
        if math.prod(map(len, self.vary.values())) > MOST_VARIANTS:
            raise InputError(f"vary may give at most {MOST_VARIANTS} sets of numbers.")
        for path, values in self.vary.items():
            for value in values:
                changed(self.after if path in self.change else self.before, {path: value})
        if self.figure == "eggs" and not model.is_built_in:
            raise InputError("the figure eggs needs a built-in model.")
        for path, (low, high) in self.sliders.items():
            path_words(self.after, path)  # which refuses an unknown one
            if not low < high:
                raise InputError(f"the slider for {path} needs its lower end first.")
        kind = model.simulated and ("runs" if is_random(model) else "lattice")
        if (kind or self.figure in ("lattice", "runs")) and self.figure != kind:
            raise InputError(
                "the figures lattice and runs need that kind of simulation, and a simulation needs its figure."
            )
        if self.figure in ("curve", "map"):
            self._check_axes()
        return self

    def _check_axes(self) -> None:
        if not self.x or not self.y:
            raise InputError(f"a {self.figure} needs x and y.")
        x = parse_axis(self.x)
        if self.figure == "map":
            check_axes(self.after, x, parse_axis(self.y))
        elif (
            self.y not in facts_about(self.after)
            or self.y in SIMULATED
            or x.count > _MOST_CURVE_POINTS
        ):
            raise InputError(
                f"a curve has at most {_MOST_CURVE_POINTS} points, and a fact of the population model as y."
            )
        else:
            self.after.with_values({x.path: x.low}).with_values({x.path: x.high})


@lru_cache(maxsize=4096)
def _with_numbers(step: Step, picks: tuple[float, ...]) -> Step:
    if not picks:
        return step
    fields = {name: getattr(step, name) for name in Step.model_fields}
    for path, value in zip(step.vary, picks, strict=True):
        part = "change" if path in step.change else "set"
        fields[part] = fields[part] | {path: value}
    return Step.model_construct(**fields)


@lru_cache(maxsize=4096)
def _retitled(step: Step, title: str) -> Step:
    fields = {name: getattr(step, name) for name in Step.model_fields}
    fields["title"] = title
    return Step.model_construct(**fields)


class Lesson(_Table):
    format: Literal[1] = 1
    title: str
    summary: str = ""
    step: list[Step] = Field(min_length=1, max_length=MOST_STEPS)


def explained(error: ValidationError) -> str:
    """The likeliest cause, with its place in the file."""
    problem = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    place = " ".join(
        f"{part + 1}," if isinstance(part, int) else quoted(part).strip("“”")
        for part in problem["loc"]
    )
    words = {"extra_forbidden": "there is no such field.", "missing": "this field is required."}
    cause = (
        problem.get("ctx", {}).get("error") or words.get(problem["type"]) or f"{problem['msg']}."
    )
    return f"{place.rstrip(',')}: {cause}"


def is_lesson(content: bytes) -> bool:
    """Whether a file is meant as one: it has a line that starts its steps. Phones rename files."""
    text = content[:LARGEST_FILE].replace(b"\0", b"")  # which makes UTF-16 legible
    return bool(re.search(rb"""[\r\n][ \t]*(\[\[[ \t]*)?["']?step["']?[ \t]*(=|\]\])""", text))


def fields_in(content: bytes) -> dict[str, Any]:
    """A lesson's file as it is written, not yet validated."""
    marked = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = content.decode("utf-16" if marked else "utf-8-sig")
    return tomllib.loads(re.sub(r"\r\n?", "\n", text))


@lru_cache(maxsize=64)
def parse_lesson(content: bytes, name: str) -> Lesson:
    """Read a lesson's file, or raise an `InputError` that names the step and the field."""
    try:
        if len(content) > LARGEST_FILE:
            raise InputError(f"a lesson holds at most {LARGEST_FILE // 1000} kB.")
        return Lesson.model_validate(fields_in(content))
    except UnicodeDecodeError:
        cause = "this is not UTF-8 text. Save the lesson as UTF-8."
    except ValidationError as error:
        cause = explained(error)
    except InputError as error:
        cause = str(error)
    except (ValueError, RecursionError) as error:
        cause = f"this is not valid TOML: {error}."
    raise InputError(f"{quoted(name, 200)}: {cause}")
