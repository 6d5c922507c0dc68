"""What a downloaded page holds: Explore's own figures and readouts, and the model as data."""

from base64 import b64encode
from collections.abc import Callable
from typing import Any

from parasitoid_lab import __version__
from parasitoid_lab.components.display.formulas import formulas
from parasitoid_lab.components.display.glossary import entries
from parasitoid_lab.components.display.preview import LONGEST, as_data
from parasitoid_lab.components.display.species import scientific_names
from parasitoid_lab.components.display.widgets import Element, button, card, el, hint, row
from parasitoid_lab.components.figures.base import Figure, message
from parasitoid_lab.components.figures.maps import MARKER, dot, outcome_map
from parasitoid_lab.components.framework.model_fields import shown_values
from parasitoid_lab.components.framework.page import Download, Updates
from parasitoid_lab.components.framework.results import finished
from parasitoid_lab.components.framework.state import PRESET, State
from parasitoid_lab.components.pages.explore import options
from parasitoid_lab.components.pages.explore.offline import sliders
from parasitoid_lab.components.pages.explore.offline.file import packed
from parasitoid_lab.models.analysis.maps.grid import MapWork
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.wording.report import analyse

_LIMITS = (
    f"This page works with no server and no network. It recomputes the run, for up to {LONGEST:,} "
    "generations. It cannot recompute the verdict, the equilibria, the long run or the map, which "
    "hold for the saved values only. Nor can it add a mechanism, move an event, or go beyond a "
    "slider's ends. For those, load the scenario's JSON in Parasitoid Lab."
)
_CHAOS = "A chaotic run parts from the dashboard's in time, as the two round differently."
# The traces that the page redraws besides the run's own, by their names.
_FOLLOWING = {"Start": "start", "No schedule": "unscheduled", "Spray": "top", "Release": "top"}


def _emptied(figure: Figure) -> Figure:
    """Without the runs, which the page computes, or the marks that stand in step with them."""
    if not figure["data"]:
        return message("The saved run was too short to make this plot from.")
    data = []
    for trace in figure["data"]:
        if (trace.get("meta") or {}).get("run"):
            data.append(trace | {"x": None, "y": None})
        elif (role := _FOLLOWING.get(trace.get("name"))) == "top":
            data.append(trace | {"y": None, "meta": {"role": role}})
        elif role:
            data.append(trace | {"x": None, "y": None, "meta": {"role": role}})
        elif "meta" not in trace:
            data.append(trace)
    return figure | {"data": data}


def _runs_alone(figure: Figure) -> Figure:
    runs = [trace for trace in figure["data"] if (trace.get("meta") or {}).get("run")]
    return figure | {"data": runs} if runs else message("The saved run was too short to draw.")


def _plot(name: str, title: str, *tools: Any) -> Element:
    canvas = el("canvas", id=name, role="img", aria_label=title, aria_describedby=f"{name}-hint")
    below = el("p", id=f"{name}-hint", cls="hint")
    plot = el("div", canvas, cls="plot", data_drawn="all")
    return card(title, plot, below, tools=tools, cls=f"plot-card {name}")


def _layout(state: State, title: str, shown: Updates, controls: list[Element]) -> list[Element]:
    scenario = b64encode(state.scenario.to_json().encode()).decode()
    address = {"href": f"data:application/json;base64,{scenario}", "download": "scenario.json"}
    files = row(
        button("Restore the saved values", id="restore", cls="tiny"),
        button("Data as CSV", id="csv", cls="tiny"),
        el("a", "Saved scenario as JSON", cls="button tiny", **address),
    )
    about = el("div", el("h1", title), hint(*shown["source"]["children"][:1]), files, cls="presets")
    length = el("input", id="generations", inputMode="numeric")
    tools = (
        el("label", el("span", length, cls="text-box"), "generations", cls="inline-box"),
        button("Log scale", id="log", cls="tiny"),
    )
    lapsed = (
        "The run follows your values, but this page cannot work out their fate in the long run."
    )
    verdict = el(
        "div",
        el("div", *shown["verdict"]["children"], cls="saved"),
        el("div", el("span", "Not recomputed", cls="badge warn"), el("p", lapsed), cls="moved"),
        cls="verdict",
        role="status",
    )
    plots = [_plot("series", "Time series", *tools), _plot("phase", "Phase portrait")]
    long_run = card(
        "In the long run",
        el("div", *shown["long-run"]["children"], cls="stack saved"),
        el("p", "Known only for the saved values.", cls="moved"),
    )
    made = hint(f"Made with Parasitoid Lab {__version__}.")
    details = el(
        "div",
        card("Equations in force", el("div", *shown["equations"]["children"])),
        long_run,
        card("What this page can and cannot do", el("p", _LIMITS, " ", _CHAOS), made, cls="limits"),
        cls="explore-details",
    )
    results = verdict, el("div", *plots, _plot("map", "Coexistence map"), cls="explore-plots")
    workspace = el(
        "div",
        el("section", about, *controls, cls="sidebar", aria_label="Controls"),
        el("div", *results, details, cls="results"),
        cls="workspace explore",
    )
    messages = el("div", el("div", id="message", role="alert"), cls="messages")
    return [el("main", workspace, messages, entries())]


def _map(state: State, work: MapWork | None, shown: Updates) -> dict[str, Any]:
    if work is None:
        return {"figure": shown["map"]["figure"], "overlay": [], "axes": []}
    grid = finished(work)
    figure = outcome_map(grid, state.scenario)
    return {"figure": figure, "overlay": dot(0, 0, MARKER), "axes": [grid.x.path, grid.y.path]}


def download(
    update: Callable[[State], Updates],
    work: Callable[[State], MapWork | None],
    state: State,
    _: Any,
) -> Download:
    """`update` and `work` are the Explore page's own."""
    flat = "-".join(state[options.PORTRAIT].split("-")[-2:])
    generations = min(state[options.GENERATIONS], LONGEST)
    state = state.with_options(
        {options.PINNED: None, options.PORTRAIT: flat, options.GENERATIONS: generations}
    )
    model, shown = state.scenario, update(state)
    drawn = _map(state, work(state), shown)
    wide = sliders.widened(state, drawn["axes"])
    offered = sliders.spans(state, wide)
    shown["equations"] = {"children": formulas(wide)}
    title = PRESETS[state[PRESET]].title if state[PRESET] else listed(model.names.values())
    values = shown_values(model)
    data = {
        "elements": _layout(state, title, shown, sliders.controls(state, offered)),
        "italic": scientific_names(model),
        "names": model.names,
        "model": as_data(wide, deep=True),
        "schedule": sliders.schedule(wide),
        "values": {
            path: value
            for path, value in values.items()
            if isinstance(value, int | float) and value == value
        },
        "handles": {path: sliders.handle(model, path) for path in (*offered, *drawn["axes"])},
        "generations": generations,
        "longest": LONGEST,
        "log": state[options.SCALE] == "log",
        "series": _emptied(shown["series"]["figure"]),
        "phase": _emptied(shown["phase"]["figure"]),
        "map": drawn,
    }
    page = packed(
        f"{title} · Parasitoid Lab",
        data,
        analyse(state.scenario).summary,
        _runs_alone(shown["series"]["figure"]),
    )
    return Download(f"{state[PRESET] or 'scenario'}.html", page, "text/html")
