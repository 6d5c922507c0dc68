"""The map of who survives, for any set of variables."""

import numpy as np

from parasitoid_lab.components.figures import maps
from parasitoid_lab.components.figures.base import plain
from parasitoid_lab.components.page import Job, Updates
from parasitoid_lab.components.pages.explore.model.numbers import map_axes, model_of, number
from parasitoid_lab.components.state import State
from parasitoid_lab.models.analysis.outcomes import Dynamics
from parasitoid_lab.models.system.maps import SETS, ModelGrid, ModelMapWork

_SHADES = [
    "host-area",
    "first-area",
    "second-area",
    "fourth-area",
    "fifth-area",
    "sixth-area",
    "seventh-area",
]
_UNSETTLED = {
    Dynamics.UNDECIDED: maps.Area("Undecided", "undecided-area", "Undecided"),
    Dynamics.UNREGULATED: maps.Area("Unregulated", "wild-area", "Unregulated"),
    Dynamics.INVALID: maps.INVALID_AREA._replace(hover="Invalid, negative or undefined values"),
}


def _areas(codes: list[int], names: list[str]) -> dict[int, maps.Area]:
    everyone, areas = 2 ** len(names) - 1, {}
    sets = sorted({code % SETS for code in codes if code // SETS not in _UNSETTLED} - {0, everyone})
    shades = {0: "none-area", everyone: "both-area"} | {
        each: _SHADES[at % len(_SHADES)] for at, each in enumerate(sets)
    }
    for code in codes:
        dynamics, survivors = Dynamics(code // SETS), code % SETS
        if dynamics in _UNSETTLED:
            areas[code] = _UNSETTLED[dynamics]
            continue
        kept, lost = (
            [name for at, name in enumerate(names) if survivors >> at & 1 == bit] for bit in (1, 0)
        )
        label = f"No {' or '.join(lost)}" if len(lost) < len(kept) else f"{' and '.join(kept)} only"
        label = {0: "All die out", everyone: "All persist" if len(names) > 1 else "Persists"}.get(
            survivors, label
        )
        hatch = dynamics.word.capitalize() if dynamics != Dynamics.STEADY else None
        areas[code] = maps.Area(label, shades[survivors], f"{label}, {dynamics.word}", hatch)
    return areas


def _work(state: State) -> ModelMapWork | None:
    axes = map_axes(state)
    return ModelMapWork(model_of(state), axes[0], axes[1]) if axes else None


def _paint(state: State, grid: ModelGrid, _: bool) -> Updates:
    model, x, y, codes = model_of(state), grid.x, grid.y, grid.values
    areas = _areas(
        np.unique(codes[~np.isnan(codes)]).astype(int).tolist(), list(model.names.values())
    )
    titles = [plain(number(state, side.path).title) for side in (x, y)]
    traces = maps.class_traces(codes, x, y, areas, titles) + maps.class_legend(list(areas.values()))
    labels = maps.class_labels(codes, x, y, areas, marked=maps.own_point(model, x, y))
    return {"map": {"figure": maps.map_figure(traces, x, y, titles, annotations=labels)}}


JOB = Job(
    "map",
    _work,
    _paint,
    lambda state: (work := _work(state)) and [work.key(), work.model.names],
)
