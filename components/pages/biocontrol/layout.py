"""Where things stand on the Biocontrol page."""

from typing import Any

from parasitoid_lab.components.controls.inputs import (
    number_slider,
    preset_select,
    select,
    slider_span,
    text_box,
    upload,
)
from parasitoid_lab.components.display.widgets import (
    Element,
    article,
    button,
    card,
    el,
    group,
    hint,
    plot_card,
    row,
    species_tag,
    status,
    workspace,
)
from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.state import (
    AREA,
    CANDIDATE,
    DAYS,
    PRESET,
    UNCERTAINTY,
    UNIT,
    State,
)
from parasitoid_lab.components.framework.units import unit_controls
from parasitoid_lab.components.pages.biocontrol import options, season
from parasitoid_lab.components.pages.biocontrol.readouts import QUESTIONS, bullets
from parasitoid_lab.components.pages.family_only import refusal
from parasitoid_lab.models.biocontrol.case import Case, roles
from parasitoid_lab.models.biocontrol.site import unit_name
from parasitoid_lab.models.scenarios.parameters import PARAMETERS, Parasitoid
from parasitoid_lab.models.scenarios.presets import PLAIN_PRESETS, PRESETS
from parasitoid_lab.models.scenarios.rescaling import has_area
from parasitoid_lab.models.wording.biocontrol.caveats import LIMITS, shared_host_choices
from parasitoid_lab.models.wording.biocontrol.terms import TRAITS, trait_unit

_ROUGHLY = 20  # percent
_MAIN = ("search", "offspring", "egg_limit", "aggregation")
_FINER = [
    field for field in Parasitoid.model_fields if field not in (*_MAIN, "name", "start", "release")
]


def _slider(
    state: State, path: str, words: tuple[str, str] | None = None, zero: bool = True
) -> Element:
    """A scenario's slider in the practitioner's words, with no symbol."""
    parameter, (block, _, field) = PARAMETERS[path], path.rpartition(".")
    label, meaning = words or TRAITS[field]
    span = slider_span(parameter, state.scenario.get(path))
    absent = "no limit" if parameter.absent == "none" else parameter.absent
    if field == "offspring":
        span = (span[0] / 10, span[1])
    if field == "release":
        level = state.scenario.get(path) or state.scenario.host.start / 10 or 1.0
        span = slider_span(parameter, level)
    unit = trait_unit(state.scenario, path, state[UNIT])
    meaning += f" In {unit}." if has_area(path) else ""
    return number_slider(
        path,
        label,
        span,
        meaning=meaning + (f" Empty: {absent}." if parameter.absent else ""),
        log=parameter.log or field == "offspring",
        zero=zero and parameter.log and parameter.valid == "non-negative",
        absent=absent,
        species=block or None,
    )


def _section(role: str, title: str, *body: Any, opened: bool = False) -> Element:
    """Controls that share their names with another section's, told apart by this group's."""
    return el("div", group(title, *body, opened=opened), role="group", aria_label=role)


def _pest(state: State) -> list[Any]:
    limit = "crowding" if state.scenario.host.crowding else "capacity"
    fields = ("growth", limit, "refuge", "adult_survival", "start")
    sliders = [_slider(state, f"host.{field}", zero=False) for field in fields]
    return [*sliders, text_box("host.name", "Pest's name")]


def _wasp(state: State, role: str, block: str) -> list[Any]:
    finer = [*_FINER, "start", "release"] if role == "resident" else _FINER
    idle = () if state.scenario.second else ("interference_relief",)
    return [
        *(_slider(state, f"{block}.{field}") for field in _MAIN),
        group(
            f"More about the {role}",
            *(_slider(state, f"{block}.{field}") for field in finer if field not in idle),
            text_box(f"{block}.name", f"{role.capitalize()}'s name"),
        ),
    ]


def _resident(state: State, candidate: str, resident: str | None) -> list[Any]:
    if resident is None:
        return [hint("The pest has no enemy yet."), button("Add a resident", action="add_resident")]
    clumped = all(state.scenario.get(f"{wasp}.aggregation") for wasp in (resident, candidate))
    return [
        select("shared_host", "In a pest that both attack", shared_host_choices(candidate)),
        *([_slider(state, "correlation")] if clumped else []),
        *_wasp(state, "resident", resident),
        button("Remove the resident", action="remove_resident"),
    ]


def _site(state: State) -> list[Any]:
    named = state[UNIT] != "none"
    meaning = "Choosing another unit converts them." if named else "Name the unit that they are in."
    return [
        *unit_controls(state, meaning),
        text_box(
            AREA,
            placeholder="not given",
            unit=unit_name(state[UNIT], plural=True),
            meaning="A species under one female in the site is lost.",
        ),
        text_box(DAYS, placeholder="not given"),
    ]


def fitted_hint(case: Case) -> list[Any]:
    count = len(case.fitted.intersection(case.uncertain))
    forget = button("Treat them as exact", changes={UNCERTAINTY: None}, cls="link")
    carried = f"{count} {'estimate carries' if count == 1 else 'estimates carry'} the uncertainty "
    return [carried, "of a fit. ", forget] if count else []


def _uncertainty(blocks: dict[str, str]) -> list[Any]:
    return [
        el("p", id="fitted-hint", cls="hint"),
        *(
            number_slider(option, option.label, (0, 90), whole=True)
            for role, option in decision.GIVE_OR_TAKE.items()
            if role in blocks
        ),
        hint("Each trait that no fit gave lies within this in 95% of the draws."),
        el("div", text_box(decision.DRAWS), text_box(decision.SEED), cls="pair"),
    ]


def _sidebar(state: State, candidate: str) -> list[Any]:
    scenario, blocks = state.scenario, roles(state.scenario, candidate)
    limit, names = state[decision.THRESHOLD], scenario.names
    wasps = {block: names[block] for block in scenario.species[1:]}
    founding = ("Founding release", "Females set free at the start.")
    plan = [
        select(CANDIDATE, "Candidate", wasps) if scenario.second else None,
        number_slider(decision.THRESHOLD, "Damage threshold", (limit / 20, limit * 10), log=True),
        el("p", id="threshold-hint", cls="hint"),
        number_slider(decision.WITHIN, "Generations allowed", (1, 100), whole=True),
        _slider(state, f"{candidate}.start", founding, zero=False),
        _slider(state, f"{candidate}.release"),
    ]
    sections = [
        _section("Candidate", "The candidate", *_wasp(state, "candidate", candidate), opened=True),
        _section("Resident", "The resident", *_resident(state, candidate, blocks.get("resident"))),
        _section("Pest", "The pest", *_pest(state)),
        _section("Site", "The site", *_site(state)),
        _section("Uncertainty", "How sure are the estimates?", *_uncertainty(blocks)),
    ]
    files = row(
        button("Save this decision", action="save", cls="tiny"),
        upload("action.load", "Open a saved one", cls="button tiny"),
    )
    return [
        el(
            "div",
            preset_select(name for name in PLAIN_PRESETS if not PRESETS[name].scenario.simulated),
            hint(
                "Or start from your own trials: ",
                button("fit a spreadsheet", action="fit", cls="link"),
                ".",
            ),
            *plan,
            cls="plan",
        ),
        el("div", *sections, files, cls="traits"),
    ]


def _answer(name: str) -> Element:
    late = name == "release"
    return el(
        "section",
        el("h2", QUESTIONS[name]),
        el("div", id=f"answer-{name}", cls="said from-details" if late else "said"),
        status("details") if late else None,
        el("div", id=f"chance-{name}", cls="chance from-chances"),
        cls="answer",
    )


def _decision(state: State, candidate: str) -> Element:
    blocks, names = roles(state.scenario, candidate), state.scenario.names
    cast = [el("span", f"{role} ", species_tag(b, names[b])) for role, b in blocks.items()]
    doubts: dict[Any, int] = {decision.GIVE_OR_TAKE[role]: _ROUGHLY for role in blocks}
    roughly = button(f"Try give or take {_ROUGHLY}%", changes=doubts, cls="link")
    exact = el("p", "The estimates are taken as exact. ", roughly, cls="hint if-certain")
    return el(
        "section",
        el("div", id="verdict", cls="gist", role="status"),
        button("Download report", action="report", look="primary"),
        el("div", el("p", id="outlook"), cls="from-chances"),
        el("div", id="warnings", cls="stack"),
        el("div", el("p", *cast, cls="cast"), exact, status("chances"), cls="decision-foot"),
        cls="card decision",
        aria_label="Verdict",
    )


def _slot(name: str, cls: str = "") -> Element:
    return el("div", id=name, cls=f"stack {cls}")


def _results(state: State, candidate: str) -> Element:
    picture = [
        plot_card("levels", "The pest with each enemy", _slot("suppression")),
        plot_card("pest", "The pest after the release", main=True),
        plot_card(
            "releases",
            "What repeated releases achieve",
            _slot("release-notes"),
            hint("Click the plot to try that release."),
            cls="from-details",
        ),
        plot_card(
            "wasps",
            "The wasps after the release",
            el("div", el("p", id="founding"), cls="from-details"),
        ),
        plot_card("traits", "Which traits matter most", _slot("trait-words"), cls="from-details"),
    ]
    if state.scenario.second:
        picture.append(card("Attacking first or second", _slot("orders"), cls="from-details"))
    odds = [
        plot_card("chance", "The chance of control, by release", _slot("release-chances")),
        card("Levels, allowing for uncertainty", _slot("level-chances")),
        card("Order and traits, allowing for uncertainty", _slot("lever-chances")),
        card("What was drawn", el("p", id="sampling")),
    ]
    small_print = [
        card("What this rests on", el("div", id="inputs"), status("inputs")),
        card("What this assumes", el("div", id="assumptions")),
        card("What the model leaves out", bullets(LIMITS)),
    ]
    return el(
        "div",
        _decision(state, candidate),
        el("div", *map(_answer, QUESTIONS), cls="answers"),
        el("div", *picture, cls="cards"),
        season.section(state),
        el("div", *odds, cls="cards from-chances"),
        el("div", *small_print, cls="cards small-print"),
        id="findings",
    )


def _no_candidate() -> Element:
    choices = row(
        button("Fit the candidate's trials", action="fit", look="primary"),
        button("Start from a copy of the resident", action="add_candidate"),
        button("Treat this wasp as the candidate", changes={CANDIDATE: "first"}),
    )
    return article(
        "Biocontrol",
        "There is a pest and a resident enemy. A release decision also needs a candidate.",
        card("The resident by itself", el("p", id="resident-alone")),
        card("Add the candidate", choices),
        cls="biocontrol",
    )


def layout(state: State) -> Element:
    if not state.scenario.is_plain:
        return refusal(state)
    candidate = options.candidate_of(state)
    if candidate is None:
        return _no_candidate()
    main = [_results(state, candidate)]
    return workspace(_sidebar(state, candidate), main, "Biocontrol", cls="biocontrol")


def structure(state: State) -> Any:
    scenario, candidate = state.scenario, options.candidate_of(state)
    if not scenario.is_plain:
        return scenario.is_built_in
    clumped = [bool(scenario.get(f"{wasp}.aggregation")) for wasp in scenario.species[1:]]
    carried = [state[option] for option in (PRESET, UNIT, decision.NEW_UNIT)]
    return [
        scenario.names,
        candidate,
        all(clumped),
        bool(scenario.host.crowding),
        carried,
        state[decision.PLANNING],
        state[decision.PLAN["iobc_scale"]],
    ]
