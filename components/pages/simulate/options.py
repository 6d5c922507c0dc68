"""The Simulate page's settings, and how a state is completed."""

from collections.abc import Collection
from typing import Any

from parasitoid_lab.components.controls.choices import default_span
from parasitoid_lab.components.framework.state import (
    Option,
    State,
    choice_option,
    flag_option,
    number_option,
    text_option,
)
from parasitoid_lab.components.pages.simulate.kinds import KINDS, adjustable, kind_of
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios import paths
from parasitoid_lab.models.scenarios.presets import PRESETS, Span
from parasitoid_lab.models.simulators.adapt import adapt
from parasitoid_lab.models.simulators.engine import Refusal, Unsupported, check, is_random
from parasitoid_lab.models.simulators.replicates import MOST_TRACES, fresh_seed
from parasitoid_lab.runtime import limits

_RUN_SHARE = 1 / 360  # of the computing that one job may take: ten seconds by default


def _count(key: str, label: str, default: Any, low: int = 1, **more: float) -> Option[int]:
    return number_option(f"simulate.{key}", label, default, low, whole=True, **more)


MODEL = choice_option(
    "simulate.model",
    "Kind of simulation",
    {name: kind.short for name, kind in KINDS.items()},
    lambda state: state.scenario.simulation_kind,
)
SEED = _count("seed", "Seed", 0, low=0, high=2**64)
REPLICATES = _count("replicates", "Runs", 100)
GENERATIONS = _count(
    "generations", "Generations", lambda state: kind_of(state.scenario).generations
)
ENGINE = choice_option("simulate.engine", "Engine", {"exact": "Exact", "fast": "Fast"}, "exact")
RUN = _count("run", "Run in bold", 1, high=MOST_TRACES)
SCALE = choice_option("simulate.scale", "Scale", {"linear": "Linear", "log": "Log"}, "linear")
SPEED = choice_option("simulate.speed", "Speed", {"3": "Slow", "10": "Normal", "30": "Fast"}, "10")

MAP = flag_option("simulate.map", "Persistence map")
MAP_REPLICATES = _count("map_replicates", "Runs in each cell", 20)
MAP_CELLS = _count("map_cells", "Cells along a side", 11, low=2, high=60)


class Side:
    """The options of one of the map's axes."""

    def __init__(self, letter: str, label: str, place: int) -> None:
        key = f"simulate.{letter}"
        self.path = text_option(key, label, lambda state: _default_paths(state)[place])
        self.low = number_option(f"{key}_low", f"{label}, from", lambda s: self._span(s)[1])
        self.high = number_option(f"{key}_high", f"{label}, to", lambda s: self._span(s)[2])
        self.options = (self.path, self.low, self.high)

    def _span(self, state: State) -> Span:
        """The range suggested for the parameter, or else the one that other maps use."""
        path = state[self.path]
        for span in kind_of(state.scenario).spans:
            if span[0] == path:
                return span
        return path, *default_span(state, path)

    def axis(self, state: State) -> Axis:
        low, high = state[self.low], state[self.high]
        log = self._span(state)[3] and min(low, high) > 0
        return Axis(state[self.path], low, high, state[MAP_CELLS], log)


X, Y = Side("x", "Map, across", 0), Side("y", "Map, up", 1)
OPTIONS: Collection[Option[Any]] = (
    *(MODEL, SEED, REPLICATES, GENERATIONS, ENGINE, RUN, SCALE, SPEED),
    *(MAP, MAP_REPLICATES, MAP_CELLS, *X.options, *Y.options),
)


def map_paths(state: State) -> list[str]:
    main, others = adjustable(state.scenario)
    return main + others


def _default_paths(state: State) -> list[str]:
    scenario, offered = state.scenario.require_plain(), map_paths(state)
    suggested = [path for path, *_ in kind_of(scenario).spans if path in offered]
    if getattr(scenario.simulation, "foraging_evenness", None) is not None:
        suggested.remove("simulation.risk_evenness")
    return suggested


def runnable(state: State) -> bool:
    """Whether the chosen model honours the scenario as it stands."""
    if not state.scenario.is_plain:  # then there is no other kind to offer, and `update` refuses
        return state.scenario.simulated
    if not state.scenario.simulated or state[MODEL] != state.scenario.simulation_kind:
        return False
    try:
        check(state.scenario)
    except Refusal:
        return False
    return True


def _reconciled(state: State, changed: Collection[str]) -> State:
    """Follow an edit through to the settings that depend on it, or refuse it."""
    for _ in state.scenario.values():
        try:
            check(state.scenario)
            break
        except Unsupported as refusal:
            field = str(refusal.field)
            if field in changed and field in refusal.remedy:
                raise
            mended = refusal.remedy if field in changed else {field: None}
            state = state.with_scenario(state.scenario.with_values(mended))
    return state


def _axes_apart(state: State, changed: Collection[str]) -> State:
    """Drop axes that the scenario no longer has, and a range chosen for another parameter."""
    values = state.scenario.values()
    for side in (X, Y):
        if state[side.path] not in map_paths(state):
            if side.path.key in changed or not changed:
                paths.targets(values, state[side.path])  # an unknown path is refused by name
            state = state.with_options(dict.fromkeys(side.options))
        elif side.path.key in changed:
            state = state.with_options({side.low: None, side.high: None})
    kept, moved = (Y, X) if Y.path.key in changed else (X, Y)
    taken = set(paths.targets(values, state[kept.path]))
    free = [
        p
        for p in _default_paths(state) + map_paths(state)
        if taken.isdisjoint(paths.targets(values, p))
    ]
    if state[moved.path] not in free:
        state = state.with_options(dict.fromkeys(moved.options) | {moved.path: free[0]})
    return state


def switched(state: State, kind: str) -> State:
    """The state with its scenario adapted to `kind`, and without what was chosen for another kind."""
    dropped: list[Option[Any]] = [MODEL, MAP, ENGINE, *X.options, *Y.options]
    state = state.with_scenario(adapt(state.scenario, kind).scenario)
    return state.with_options(dict.fromkeys(dropped))


def _is_example(state: State) -> bool:
    """Whether the scenario is a ready-made simulation, with nothing of the user's in it."""
    scenario = state.scenario
    return bool(scenario.simulation and state.preset and state.preset.scenario == scenario)


def settle(state: State, changed: Collection[str]) -> State:
    if not state.scenario.is_plain:  # which has no choice of kind or engine, and no map
        return state.with_options(dict.fromkeys((MODEL, ENGINE, MAP)))
    kind = state[MODEL]
    if kind and kind == state.scenario.simulation_kind:
        state = state.with_options({MODEL: None})
        if any(not key.startswith(("simulate.", "view.")) for key in changed):
            state = _reconciled(state, changed)
    elif MODEL.key in changed and kind and _is_example(state):
        example = KINDS[kind].example
        state = state.afresh(PRESETS[example].scenario, example)
    elif kind and not adapt(state.scenario, kind).changed:
        state = switched(state, kind)
    if not runnable(state):
        return state
    if is_random(state.scenario) and SEED.key not in state.options:
        state = state.with_options({SEED: fresh_seed()})
    check(state.scenario, state[ENGINE])
    if state[RUN] > state[REPLICATES]:
        if RUN.key in changed:
            raise InputError(f"There is no run {state[RUN]} among {state[REPLICATES]}.", RUN.key)
        state = state.with_options({RUN: None})
    return _axes_apart(state, changed)


def command(state: State, for_map: bool = False) -> str:
    """The command that gives the page's numbers, once its scenario is saved as scenario.json."""
    if not state.scenario.is_built_in:
        return f"parasitoid-lab run scenario.json --generations {state[GENERATIONS]}"
    words = ["parasitoid-lab", "map" if for_map else "replicate", "scenario.json"]
    if for_map:
        words.append(f"--x {X.axis(state)} --y {Y.axis(state)}")
    replicates, generations, seed, engine = sizes(state, for_map)
    words += [f"--replicates {replicates} --generations {generations} --seed {seed}"]
    return " ".join(words + (["--engine fast"] if engine == "fast" else []))


def sizes(state: State, for_map: bool = False) -> tuple[int, int, int, str]:
    """The replicates, generations, seed and engine."""
    replicates = state[MAP_REPLICATES if for_map else REPLICATES]
    return (
        replicates if is_random(state.scenario) else 1,
        state[GENERATIONS],
        state[SEED],
        state[ENGINE],
    )


def check_limits(state: State, for_map: bool = False) -> None:
    """Refuse what is more than the server allows, with the command that would do it locally."""
    local = command(state, for_map)
    replicates, generations, *_ = sizes(state, for_map)
    limits.check("replicates", replicates, local)
    limits.check("generations", generations, local)
    if state.scenario.simulation_kind == "lattice":
        axes = [side.axis(state) for side in (X, Y)] if for_map else []
        swept = [max(axis.low, axis.high) for axis in axes if axis.path == "simulation.side"]
        limits.check("lattice_side", max([state.scenario.get("simulation.side"), *swept]), local)
    if for_map:
        limits.check("cells", state[MAP_CELLS] ** 2, local)


def check_run_length(seconds: float, local: str) -> None:
    """A single run cannot take turns with other visitors' work, so a long one is refused."""
    if seconds > (most := _RUN_SHARE * limits.limit("work_seconds")):
        raise InputError(
            f"One run would take about {seconds:,.0f} seconds, and this server allows {most:,.3g}. "
            f"Ask for fewer generations, or run on your own computer: {local}",
            GENERATIONS.key,
        )
