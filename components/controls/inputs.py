"""Controls, built from declarations. They carry no values: the browser fills those in from the state."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from parasitoid_lab.components.display.widgets import Element, el, group
from parasitoid_lab.components.framework.state import PRESET, Option, State
from parasitoid_lab.models.scenarios.parameters import GROUPS, PARAMETERS, Parameter
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.simulators.engine import is_random

Key = Option[Any] | str
"""An option, a scenario path, or `held.NAME` for what stays in the browser."""

Choices = Mapping[str, str] | Mapping[str, Mapping[str, str]]

_WIDEST_DECADES = 4


def _control(component: str, key: Key, name: str, **props: Any) -> Element:
    """One of the controls in `assets/lab/controls.mjs`, which ties it to the setting `key`."""
    identity = {"key": key if isinstance(key, str) else key.key, "label": name}
    return {"type": component, "props": props | {"id": identity}}


def _keypad(key: Key) -> dict[str, Any]:
    """A phone's number pad, for a box that takes a number. `signed`: it may be negative."""
    if isinstance(key, Option):
        return {} if key.lowest is None else {"inputMode": "decimal", "signed": key.lowest < 0}
    if key.startswith(("parameters.", "start.", "schedule.", "simulation.")) and not key.endswith(
        ".at"
    ):
        return {"inputMode": "decimal", "signed": key.startswith("parameters.")}
    parameter = PARAMETERS.get(key.replace("both.", "first.").rpartition("/")[2])
    return {"inputMode": "decimal", "signed": bool(parameter.allows(-1))} if parameter else {}


def _label(key: Key, label: str | None) -> str:
    return label or (key if isinstance(key, str) else key.label)


def _named(label: str, compact: bool) -> dict[str, Any]:
    return {"aria-label": label} if compact else {"label": label}


def slider_span(parameter: Parameter, value: float | None) -> tuple[float, float]:
    """The declared range, brought to the scale of the present value and widened to include it."""
    low, high = parameter.slider
    if not value or parameter.tailored:
        return low, high
    if parameter.log and (high / low > 10**_WIDEST_DECADES or not low <= value <= high):
        middle = min(max(round(math.log10(value)), -300), 300)
        return 10.0 ** (middle - 2), 10.0 ** (middle + 2)
    if value > high and not parameter.valid.startswith("share"):
        return low, high * 2.0 ** min(math.ceil(math.log2(value / high)), 900)
    return min(low, value), max(high, value)


def number_slider(
    key: Key,
    label: str,
    span: tuple[float, float],
    *,
    symbol: str = "",
    meaning: str = "",
    log: bool = False,
    whole: bool = False,
    zero: bool = False,
    absent: str | None = None,
    species: str | None = None,
) -> Element:
    """A slider with a box for an exact value, which may lie beyond the slider's range.

    On a log scale, `zero` makes the left end mean 0. `absent` is what an empty box means.
    """
    name = f"{label} {symbol}".strip()
    if log:
        low, high = math.log10(span[0]), math.log10(span[1])
        step = 0.02 if high - low > 2.5 else 0.01  # so that a drag has a hundred values or more
    else:
        low, high = span
        step = 1 if whole else 10.0 ** math.floor(math.log10((high - low) / 80))
    scale = {"min": low, "max": high, "step": step, "log": log, "zero": zero, "whole": whole}
    slider = _control("Slider", key, label or symbol, scale=scale, **{"aria-label": name})
    box = el(
        "span", _box(key, label or symbol, f"{name}, typed value", absent or ""), cls="text-box"
    )
    title = el("span", label, " ", el("i", symbol) if symbol else None, cls="control-name")
    return el(
        "div",
        el("div", title, box, cls="control-head"),
        slider,
        el("p", meaning, cls="hint") if meaning else None,
        cls=f"control {species or ''}",
    )


def slider(path: str, state: State, span: tuple[float, float] | None = None) -> Element:
    """The slider for a path of the model."""
    parameter = state.scenario.describe(path)
    empty = f" Empty: {parameter.absent}." if parameter.absent else ""
    block = path.partition(".")[0]
    return number_slider(
        path,
        parameter.label,
        span or slider_span(parameter, state.scenario.get(path)),
        symbol=parameter.symbol,
        meaning=parameter.meaning + empty,
        log=parameter.log and (span is None or span[0] > 0),
        whole=parameter.valid == "count" or (path.endswith(".start") and is_random(state.scenario)),
        zero=parameter.log and parameter.valid == "non-negative",
        absent=parameter.absent,
        species=block if block in state.scenario.variables and "/" not in path else None,
    )


def slider_groups(
    state: State,
    paths: Iterable[str],
    extras: Mapping[str, Iterable[Any]] | None = None,
    opened: Collection[str] = (),
) -> list[Element]:
    """Sliders folded away by mechanism. `extras` adds other controls to the groups that it names."""
    groups: dict[str, list[Any]] = {title: [] for title in GROUPS}
    for path in paths:
        groups.setdefault(state.scenario.describe(path).group, []).append(slider(path, state))
    for title, controls in (extras or {}).items():
        groups.setdefault(title, []).extend(controls)
    return [group(title, *body, opened=title in opened) for title, body in groups.items() if body]


def _box(key: Key, label: str, name: str, placeholder: str) -> Element:
    plain = {"type": "text", "autoComplete": "off", "spellCheck": False, "aria-label": name}
    return _control("Box", key, label, placeholder=placeholder, **plain, **_keypad(key))


def text_box(
    key: Key,
    label: str | None = None,
    *,
    meaning: str | None = None,
    placeholder: str = "",
    unit: str = "",
    compact: bool = False,
) -> Element:
    """A box for a number or a line of text, sent on Enter or on leaving it. `compact` hides the label."""
    words = _label(key, label)
    box = _box(key, words, words, placeholder)
    if compact:
        return el("span", box, cls="text-box")
    return el(
        "label",
        el("span", words, cls="control-name"),
        el("span", box, el("span", unit, cls="unit"), cls="with-unit") if unit else box,
        meaning and el("span", meaning, cls="hint"),
        cls="text-box",
    )


def editor(key: Key, label: str, focus: bool) -> Element:
    """A box for lines of code, sent on Ctrl+Enter or on leaving it. A refusal puts the cursor at its place."""
    plain = {
        "autoComplete": "off",
        "autoCapitalize": "off",
        "spellCheck": False,
        "aria-label": label,
    }
    return el(
        "span",
        _control("Box", key, label, multiline=True, autoFocus=focus, **plain),
        cls="text-box",
    )


def kept_box(
    name: str, label: str, longest: int, *, placeholder: str = "", lines: bool = False
) -> Element:
    """A box for a person's own words, which the browser keeps from visit to visit as `kept.NAME`."""
    shape = {"multiline": True} if lines else {"type": "text", "autoComplete": "off"}
    box = _control(
        "Box", f"held.kept.{name}", label, maxLength=longest, placeholder=placeholder, **shape
    )
    return el("label", el("span", label, cls="control-name"), box, cls="text-box words")


def text_area(key: Key, label: str | None = None, *, placeholder: str = "", rows: int = 5) -> Any:
    """A box for many lines, sent when typing or pasting pauses."""
    return _control(
        "Textarea",
        key,
        _label(key, label),
        debounce=400,
        label=_label(key, label),
        placeholder=placeholder,
        autosize=True,
        minRows=rows,
        maxRows=2 * rows,
        spellCheck=False,
    )


def _items(choices: Choices) -> list[Any]:
    return [
        {"value": value, "label": words}
        if isinstance(words, str)
        else {"group": value, "items": _items(words)}
        for value, words in choices.items()
    ]


def _choices(key: Key, choices: Choices | None) -> list[Any]:
    return _items(key.choices if choices is None and isinstance(key, Option) else choices or {})


def select(
    key: Key,
    label: str | None = None,
    choices: Choices | None = None,
    *,
    meaning: str | None = None,
    placeholder: str = "",
    compact: bool = False,
) -> Any:
    """A drop-down. `choices` maps values to words, or group titles to such maps."""
    return _control(
        "Select",
        key,
        _label(key, label),
        data=_choices(key, choices),
        size="xs",
        allowDeselect=False,
        description=meaning,
        placeholder=placeholder,
        maxDropdownHeight=420,
        comboboxProps={"width": "max-content", "position": "bottom-start", "keepMounted": False},
        inputWrapperOrder=["label", "input", "description"],
        **_named(_label(key, label), compact),
    )


def segments(key: Key, label: str | None = None, choices: Choices | None = None) -> Any:
    """A few choices side by side."""
    return _control(
        "SegmentedControl",
        key,
        _label(key, label),
        data=_choices(key, choices),
        size="xs",
        **_named(_label(key, label), compact=True),
    )


def switch(option: Option[bool], label: str | None = None) -> Any:
    words = _label(option, label)
    return _control("Switch", option, words, label=words)


def upload(key: str, *body: Any, cls: str = "dropzone", many: bool = False) -> Any:
    """A file, as `{"name", "content"}` with the content in base64.

    With the key `held.NAME` it stays in the browser; with `action.NAME` it goes once to that action.
    `many` gathers any number of them, by their place. Any kind of file may be chosen, since iOS
    greys out those whose ending it does not know.
    """
    opener = el("button", *body, type="button", cls=cls)
    chooser = el("input", type="file", multiple=many or None)
    return el("div", opener, chooser, data_upload=key)


def preset_select(names: Iterable[str] = PRESETS, label: str = "Start from") -> Any:
    """Choosing a preset replaces the scenario and clears the page's options."""
    families: dict[str, dict[str, str]] = {}
    for name in names:
        families.setdefault(PRESETS[name].family, {})[name] = PRESETS[name].title
    return select(PRESET, label, families, placeholder="Choose a preset")
