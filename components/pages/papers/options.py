"""The Papers page's settings, and the work that they describe."""

from collections.abc import Collection
from functools import lru_cache
from typing import Any

from parasitoid_lab.components.framework.state import (
    Option,
    State,
    choice_option,
    flag_option,
    number_option,
    text_option,
)
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.papers.catalogue import FIGURES
from parasitoid_lab.models.papers.figure import SEED as FIRST_SEED
from parasitoid_lab.models.papers.figure import FigureWork, PaperFigure
from parasitoid_lab.models.papers.panels import Effort, Panel

FIGURE = choice_option("papers.figure", "Figure", {name: name for name in FIGURES}, "")


def figure_of(state: State) -> PaperFigure | None:
    """None on the index."""
    return FIGURES.get(state[FIGURE])


def chosen(state: State) -> PaperFigure:
    if (figure := figure_of(state)) is None:
        raise InputError("Choose a figure first.", FIGURE.key)
    return figure


def _first_engine(state: State) -> str:
    return chosen(state).effort().engine


def shown(state: State) -> tuple[Panel, ...]:
    """The figure's panels, in the chosen variant."""
    return chosen(state).panels(state[VARIANT])


VARIANT = text_option("papers.variant", "Drawn with", lambda s: next(iter(chosen(s).variants)))
RUNS = choice_option(
    "papers.runs", "Runs", {"preview": "Preview", "full": "As in the paper"}, "preview"
)
ENGINE = choice_option("papers.engine", "Engine", {"fast": "Fast", "exact": "Exact"}, _first_engine)
SEED = number_option("papers.seed", "Seed", FIRST_SEED, 0, 2**64, whole=True)
PANEL = text_option("papers.panel", "Panel", lambda state: shown(state)[0].name)
ENLARGE = flag_option("papers.enlarge", "Enlarge")
X, Y = (number_option(f"papers.{side}", "Point on a map", None) for side in "xy")
COLUMN, ROW = (
    number_option(f"papers.{side}", "Cell of runs", None, 0, whole=True)
    for side in ("column", "row")
)
POINT = (X, Y, COLUMN, ROW)
_OF_A_FIGURE: tuple[Option[Any], ...] = (VARIANT, RUNS, ENGINE, SEED, PANEL, ENLARGE, *POINT)
OPTIONS: Collection[Option[Any]] = (FIGURE, *_OF_A_FIGURE)


def panel_of(state: State) -> Panel:
    panels = {panel.name: panel for panel in shown(state)}
    if state[PANEL] not in panels:
        message = f"{PANEL.key} must be one of {', '.join(panels)}, not {quoted(state[PANEL])}."
        raise InputError(message, PANEL.key)
    return panels[state[PANEL]]


def drawn(state: State) -> tuple[Panel, ...]:
    return (panel_of(state),) if state[ENLARGE] else shown(state)


def effort(state: State) -> Effort:
    return chosen(state).effort(state[RUNS] == "full", state[SEED], state[ENGINE])


_work = lru_cache(maxsize=32)(FigureWork)  # every poll asks again, and costing runs takes 50 ms


def work(state: State) -> FigureWork:
    return _work(chosen(state), effort(state), state[VARIANT])


def command(state: State) -> str:
    """The command that prints the figure's numbers."""
    figure = figure_of(state)
    if figure is None:
        return "parasitoid-lab figure"
    words = ["parasitoid-lab figure", figure.name]
    if len(figure.variants) > 1:
        words.append(f"--variant {state[VARIANT]}")
    if figure.runs:
        words += ["--full"] * (state[RUNS] == "full") + [f"--seed {state[SEED]}"]
        words += [f"--engine {state[ENGINE]}"] * (len(figure.runs.engines) > 1)
    return " ".join(words)


def settle(state: State, changed: Collection[str]) -> State:
    """Drop what was chosen for another figure, variant or panel, and write the seed into the link."""
    figure = figure_of(state)
    if figure is None or FIGURE.key in changed:
        state = state.with_options(dict.fromkeys(_OF_A_FIGURE))
    if figure is None:
        return state
    if VARIANT.key in changed and state[PANEL] not in [panel.name for panel in shown(state)]:
        state = state.with_options({PANEL: None})
    clicked = any(option.key in changed for option in POINT)
    if not clicked and {VARIANT.key, PANEL.key} & set(changed):
        state = state.with_options(dict.fromkeys(POINT))
    panel_of(state)
    effort(state)
    return state.with_options({SEED: state[SEED] if figure.runs else None})
