"""A model's numbers as the page offers them: their labels, their sliders and the map's axes."""

import math
from typing import NamedTuple

from parasitoid_lab.components.choices import default_span, population_paths
from parasitoid_lab.components.controls import number_slider
from parasitoid_lab.components.pages.explore import options
from parasitoid_lab.components.state import PRESET, State
from parasitoid_lab.components.theme import SERIES
from parasitoid_lab.components.widgets import Element
from parasitoid_lab.models.analysis.axes import Axis
from parasitoid_lab.models.paths import describe
from parasitoid_lab.models.system.model import Model, TypedModel
from parasitoid_lab.models.system.presets import MODEL_PRESETS, ModelPreset

MAP_CELLS = (100, 75)
_LOG_FROM = 50  # a range whose ends are this many times apart gets a log scale
_LOWERED = dict(zip("0123456789aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", strict=True))


class Number(NamedTuple):
    label: str
    symbol: str
    low: float
    high: float
    log: bool

    @property
    def title(self) -> str:
        return f"{self.label} {self.symbol}".strip()


def model_of(state: State) -> Model:
    assert state.model
    return state.model


def preset_of(state: State) -> ModelPreset | None:
    return MODEL_PRESETS.get(state[PRESET])


def shades(model: Model) -> dict[str, str]:
    """Each variable's name, under its colour."""
    return dict(zip(SERIES, model.names.values(), strict=False))


def _about(value: float) -> tuple[float, float]:
    """A range about a value that stays the same while the value moves within it, so it holds under a drag."""
    if value <= 0:
        reach = 10.0 ** math.ceil(math.log10(max(-value, 1)))
        return (-reach if value else 0.0), reach
    middle = 10.0 ** min(max(round(math.log10(value)), -290), 240)
    return middle / 10, middle * 10


def number(state: State, path: str) -> Number:
    model = model_of(state)
    if not isinstance(model, TypedModel):
        parameter = describe(path, state.scenario)
        return Number(parameter.label, parameter.symbol, *default_span(state, path))
    block, _, name = path.partition(".")
    value, (letter, _, index) = model.get(path), name.partition("_")
    symbol = (
        letter + "".join(map(_LOWERED.__getitem__, index))
        if index and {*index} <= {*_LOWERED}
        else name
    )
    low, high = model.ranges.get(name) or _about(value)
    if not low <= value <= high:
        low, high = min(low, _about(value)[0]), max(high, _about(value)[1])
    label = (
        f"{model.labels.get(name, name)} at the start"
        if block == "start"
        else model.labels.get(name, "")
    )
    return Number(
        label, "" if block == "start" else symbol, low, high, low > 0 and high / low >= _LOG_FROM
    )


def typed_slider(state: State, path: str) -> Element:
    model, found, name = model_of(state), number(state, path), path.partition(".")[2]
    names = {each.partition(".")[2] for each in model.values()}
    cuts = (
        cut
        for cut in range(1, len(name))
        if name[cut:] in model.variables or {name[:cut], name[cut:]} <= names
    )
    cut = None if found.label else next(cuts, None)
    slip = f"This is one name. For a product, write {name[:cut]}*{name[cut:]}." if cut else ""
    return number_slider(
        path, found.label, (found.low, found.high), symbol=found.symbol, meaning=slip, log=found.log
    )


def map_choices(state: State) -> list[str]:
    model = model_of(state)
    return list(
        model.values() if isinstance(model, TypedModel) else population_paths(state.scenario)
    )


def map_paths(state: State) -> list[str]:
    """Across and up: the user's choices, then the preset's, then any. A model with one number has no map."""
    offered, preset = map_choices(state), preset_of(state)
    spare = [*(preset.axes if preset else ()), "first.aggregation", "host.growth", *offered]
    chosen = [state.options.get(side.key) for side in (options.X, options.Y)]
    taken = [path if path in offered else None for path in chosen]
    taken[1] = None if taken[1] == taken[0] else taken[1]
    free = iter([path for path in dict.fromkeys(spare) if path in offered and path not in taken])
    return [path or next(free) for path in taken] if len(offered) > 1 else []


def map_axes(state: State) -> list[Axis]:
    numbers = {path: number(state, path) for path in map_paths(state)}
    return [
        Axis(path, each.low, each.high, count, each.log)
        for (path, each), count in zip(numbers.items(), MAP_CELLS, strict=False)
    ]
