"""What a page shows: a scenario and the page's options. The address holds both."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, cast

from parasitoid_lab.models.biocontrol.site import LIMITS, UNITS
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.presets import PRESETS, Preset
from parasitoid_lab.models.scenarios.scenario import Scenario

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.ASCII)
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}([ \u00a0\u2009\u202f'’]\d{3})+([.,]\d*)?", re.ASCII)


def read_number(text: str, key: str, name: str | None = None) -> float:
    """A number as people type it. A decimal comma is fine wherever it cannot mark thousands."""
    name, typed = name or key, text.strip().replace("−", "-")
    if _SPACED.fullmatch(typed):
        typed = re.sub(r"[^\d+.,-]", "", typed)
    elif _THOUSANDS.fullmatch(typed):
        plain = typed.replace(",", "")
        if typed.count(",") == 1 and "." not in typed:
            decimal = typed.replace(",", ".")
            raise InputError(
                f"{name}: {typed} could be {plain} or {decimal}. Type one of them.", key
            )
        typed = plain
    typed = typed.replace(",", ".")
    if not _NUMBER.fullmatch(typed) or not math.isfinite(float(typed)):
        raise InputError(f"{name} must be a finite number, not {quoted(text)}.", key)
    return float(typed)


def as_text(value: Any) -> str:
    """A value as the address holds it: the shortest text that reads back exactly."""
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0").replace("e+", "e").replace("e-0", "e-")
    return "" if value is None else str(value)


@dataclass(frozen=True, eq=False)
class Option[Value]:
    """A setting that is not part of the scenario. `view.…` keys travel between pages."""

    key: str
    label: str
    default: Value | Callable[[State], Value]
    parse: Callable[[str], Value]
    choices: Mapping[str, str] = field(default_factory=dict)
    lowest: float | None = None  # None for what is not a number


def choice_option(
    key: str, label: str, choices: Mapping[str, str], default: str | Callable[[State], str]
) -> Option[str]:
    """One of the keys of `choices`, whose values are the words shown."""

    def parse(text: str) -> str:
        if text not in choices:
            known = ", ".join(choices)
            raise InputError(f"{key} must be one of {known}, not {quoted(text)}.", key)
        return text

    return Option(key, label, default, parse, choices)


def flag_option(key: str, label: str, default: bool = False) -> Option[bool]:
    words = choice_option(key, label, {"on": "On", "off": "Off"}, "off")
    return Option(key, label, default, lambda text: words.parse(text) == "on")


def number_option(
    key: str,
    label: str,
    default: Any,
    low: float = -math.inf,
    high: float = math.inf,
    whole: bool = False,
) -> Option[Any]:
    """A float, or an int if `whole`, from `low` to `high`. The default may be None."""
    name = f"{label} ({key})"

    def parse(text: str) -> float:
        value = read_number(text, key, name)
        if whole and not value.is_integer():
            raise InputError(f"{name} must be a whole number. It is {value:g}.", key)
        if not low <= value <= high:
            bound = f"at least {low:,.15g}" if value < low else f"at most {high:,.15g}"
            raise InputError(f"{name} must be {bound}. It is {value:,.15g}.", key)
        if whole:
            return int(text) if text.strip().isdecimal() and len(text) < 40 else int(value)
        return value

    return Option(key, label, default, parse, lowest=low)


def text_option(key: str, label: str, default: str | Callable[[State], str] = "") -> Option[str]:
    return Option(key, label, default, str)


PRESET = choice_option(
    "view.preset", "Preset", {name: each.title for name, each in PRESETS.items()}, ""
)
MODE = choice_option(
    "view.mode", "View", {"full": "Full", "present": "Presenter", "embed": "Embedded"}, "full"
)
UNCERTAINTY = text_option("view.uncertainty", "Uncertainty of the estimates")
CANDIDATE = choice_option(
    "view.candidate", "Candidate", {"first": "First wasp", "second": "Second wasp"}, "second"
)
BASIS = text_option("view.basis", "Record of the fits")
UNIT = choice_option(
    "view.unit",
    "Numbers are for each",
    {"none": "Unit of area (not named)"} | {key: name.capitalize() for key, name in UNITS.items()},
    "none",
)
AREA = number_option("view.area", "Size of the site", None, *LIMITS["area"])
DAYS = number_option("view.days", "Days in a generation", None, *LIMITS["days"])
CARRIED: Collection[Option[Any]] = (PRESET, MODE, UNCERTAINTY, CANDIDATE, BASIS, UNIT, AREA, DAYS)
# How the keys start of the settings that go along to every page.
TRAVELLING = ("view.", "biocontrol.")


@dataclass(frozen=True)
class State:
    scenario: Scenario
    options: Mapping[str, str] = field(default_factory=dict)  # those that are set, as text
    held: Mapping[str, Any] = field(default_factory=dict)  # kept by the browser, not the address
    # What was deleted on the way to this state, in a sentence. The browser offers to undo it.
    undo: str = field(default="", compare=False)

    def __getitem__[Value](self, option: Option[Value]) -> Value:
        if option not in self._known:
            if option.key in self.options:
                self._known[option] = option.parse(self.options[option.key])
            else:
                default = option.default
                self._known[option] = default(self) if callable(default) else default
        return cast(Value, self._known[option])

    @cached_property
    def _known(self) -> dict[Any, Any]:
        """What has been worked out from this state: one move asks for some things dozens of times."""
        return {}

    def with_options(self, changes: Mapping[Option[Any], Any]) -> State:
        """A copy with some options set. None or empty text restores the default."""
        merged = {**self.options, **{option.key: as_text(changes[option]) for option in changes}}
        return replace(self, options={key: text for key, text in merged.items() if text})

    def undoable(self, what_happened: str) -> State:
        """For an action or a change that deletes or replaces the user's work."""
        return replace(self, undo=what_happened)

    def with_scenario(self, scenario: Scenario) -> State:
        return replace(self, scenario=scenario)

    def afresh(self, scenario: Scenario, preset: str | None = None) -> State:
        """Another system altogether: the options chosen for the old one do not apply to it."""
        return State(scenario, held=self.held, undo=self.undo).with_options(
            {PRESET: preset, MODE: self.options.get(MODE.key)}
        )

    def carried(self) -> State:
        """What goes along to another page."""
        kept = {key: text for key, text in self.options.items() if key.startswith(TRAVELLING)}
        return State(self.scenario, kept)

    @property
    def preset(self) -> Preset | None:
        """The preset that the scenario started from, however it has been edited since."""
        preset = PRESETS.get(self.options.get(PRESET.key, ""))
        alike = preset and preset.scenario.is_built_in == self.scenario.is_built_in
        return preset if alike else None


def once_per_state[Value](function: Callable[[State], Value]) -> Callable[[State], Value]:
    """Keep a function's answer for as long as the state lives. Callers must not change that answer."""

    @wraps(function)
    def remembering(state: State) -> Value:
        if function not in state._known:
            state._known[function] = function(state)
        return cast(Value, state._known[function])

    return remembering
