"""Which parameters a page offers as sliders and as axes, and over what range."""

from collections.abc import Iterable
from functools import lru_cache

from parasitoid_lab.components.controls import slider_span
from parasitoid_lab.components.state import State
from parasitoid_lab.models import paths
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.presets import Span
from parasitoid_lab.models.scenario import Scenario


def main_paths(scenario: Scenario) -> list[str]:
    """The sliders always in view. One serves both wasps for as long as they agree."""
    if scenario.second is None:
        return ["host.growth", "first.aggregation", "first.offspring", "first.interference"]

    def linked(name: str) -> list[str]:
        own = [f"first.{name}", f"second.{name}"]
        return [f"both.{name}"] if scenario.get(own[0]) == scenario.get(own[1]) else own

    fecundities = ["first.offspring", "second.offspring"]
    return [
        "host.growth",
        *linked("aggregation"),
        "correlation",
        *fecundities,
        *linked("interference"),
    ]


@lru_cache(64)  # one slider move asks some dozens of times
def population_paths(scenario: Scenario) -> tuple[str, ...]:
    """The paths that can be varied in the population model, which ignores any simulation."""
    return tuple(path for path in paths.available(scenario) if not path.startswith("simulation."))


def other_paths(scenario: Scenario) -> list[str]:
    """The rest of the population model's sliders."""
    main, offered = main_paths(scenario), population_paths(scenario)
    return [path for path in offered if path not in main and not path.startswith("both.")]


def usable(path: str, scenario: Scenario) -> bool:
    """Whether a path can be an axis of this scenario's population model."""
    if "/" not in path:
        return path in population_paths(scenario)
    try:
        paths.targets(scenario.values(), path)
    except InputError:
        return False
    return True


def _suggested(state: State) -> list[Span]:
    spans = [state.preset.x, state.preset.y] if state.preset else []
    if state.scenario.second is None:
        return [(path.replace("both.", "first."), *rest) for path, *rest in spans]  # type: ignore[misc]
    return spans


def default_path(state: State, side: int) -> str:
    """The parameter across (0) or up (1) a map, where the user has chosen none."""
    clumping = "both.aggregation" if state.scenario.second else "first.aggregation"
    offered = [span[0] for span in _suggested(state) if usable(span[0], state.scenario)]
    return (offered if len(offered) == 2 else [clumping, "host.growth"])[side]


def default_span(state: State, path: str) -> tuple[float, float, bool]:
    """Low, high and log: the preset's range or the slider's. Either holds the present value."""
    parameter, value = paths.describe(path, state.scenario), state.scenario.get(path)
    for suggested, low, high, log in _suggested(state):
        if suggested == path and (value is None or low <= value <= high):
            return low, high, log
    return *slider_span(parameter, value), parameter.log


def grouped(offered: Iterable[str], scenario: Scenario) -> dict[str, dict[str, str]]:
    """Paths as a drop-down's choices, by mechanism."""
    choices: dict[str, dict[str, str]] = {}
    for path in offered:
        parameter = paths.describe(path, scenario)
        both = ", both wasps" if path.startswith("both.") else ""
        choices.setdefault(parameter.group, {})[path] = f"{parameter.label}{both}"
    return choices
