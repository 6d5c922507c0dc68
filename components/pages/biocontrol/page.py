"""Biocontrol: the headline answers follow the controls; releases, traits and chances are jobs."""

from typing import Any

from parasitoid_lab.components.controls.share import ANALYSE, python_command
from parasitoid_lab.components.figures import biocontrol as figures
from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.page import Job, Page, Updates, View
from parasitoid_lab.components.framework.state import AREA, DAYS, UNIT, State
from parasitoid_lab.components.pages.biocontrol import options, readouts, season
from parasitoid_lab.components.pages.biocontrol.actions import ACTIONS, report
from parasitoid_lab.components.pages.biocontrol.layout import fitted_hint, layout, structure
from parasitoid_lab.models.biocontrol.answers import answer
from parasitoid_lab.models.biocontrol.chances import Chances, ChanceWork
from parasitoid_lab.models.biocontrol.details import Details, DetailWork
from parasitoid_lab.models.wording.biocontrol import advice, caveats
from parasitoid_lab.models.wording.biocontrol.terms import per_area
from parasitoid_lab.models.wording.report import analyse


def _updates(children: dict[str, Any], drawn: dict[str, Any]) -> Updates:
    texts: Updates = {name: {"children": content} for name, content in children.items()}
    return texts | {name: {"figure": figure} for name, figure in drawn.items()}


def update(state: State) -> Updates:
    if not state.scenario.is_plain:
        return {}
    case = options.case_of(state)
    if case is None:
        return {"resident-alone": {"children": analyse(state.scenario).summary}}
    answers, course = answer(case)
    children = {f"answer-{name}": said for name, said in readouts.headlines(case, answers).items()}
    assumed = " This one is assumed: set your own." if case.given_threshold is None else ""
    return _updates(
        children
        | {
            "verdict": readouts.verdict(case, answers),
            "warnings": readouts.warnings(case, answers),
            "suppression": readouts.suppression(case, answers),
            "threshold-hint": f"The most pests{per_area(case.site.unit)} that the crop can bear.{assumed}",
            "fitted-hint": fitted_hint(case),
        },
        {
            "levels": figures.levels_figure(case, answers),
            "pest": figures.pest_figure(case, answers, course),
            "wasps": figures.wasps_figure(case, course),
        },
    ) | {"findings": {"className": "uncertain" if case.uncertain else "certain"}}


def _small_print(state: State) -> Updates:
    if not (case := options.case_of(state)):
        return {}
    assumptions = readouts.bullets(caveats.assumptions(case, answer(case)[0]))
    return _updates({"inputs": readouts.inputs(case), "assumptions": assumptions}, {})


def _detail_work(state: State) -> DetailWork | None:
    case = options.case_of(state)
    return DetailWork(case) if case else None


def _paint_details(state: State, details: Details | None, _: bool) -> Updates:
    case = options.case_of(state)
    if case is None or details is None:
        return {}
    return _updates(
        {
            "answer-release": readouts.statement(advice.smallest_release(case, details)),
            "release-notes": readouts.release_notes(case, details),
            "founding": advice.founding(case, details),
            "trait-words": readouts.traits(case, details),
            "orders": readouts.orders(case, details),
        },
        {
            "releases": figures.release_figure(case, details),
            "traits": figures.traits_figure(case, details),
        },
    )


def _details_depend(state: State) -> Any:
    chosen = [state[decision.THRESHOLD], state[decision.WITHIN], options.candidate_of(state)]
    return [state.scenario.to_dict(), chosen, [state[each] for each in (AREA, UNIT, DAYS)]]


def _chance_work(state: State) -> ChanceWork | None:
    case = options.case_of(state)
    return ChanceWork(case) if case and case.uncertain else None


def _paint_chances(state: State, chances: Chances | None, finished: bool) -> Updates:
    case = options.case_of(state)
    if case is None or chances is None:
        return {}
    answers = answer(case)[0]
    meters = readouts.headline_chances(case, chances)
    so_far = "" if finished else f" So far, {chances.draws:,} of {case.draws:,} draws."
    return _updates(
        {f"chance-{name}": meter for name, meter in meters.items()}
        | {
            "release-chances": readouts.release_chances(case, chances),
            "level-chances": readouts.level_chances(case, chances),
            "lever-chances": readouts.lever_chances(case, answers, chances),
            "sampling": advice.sampling(case, chances),
        },
        {"chance": figures.chance_figure(case, chances)},
    ) | {"outlook": readouts.outlook(case, answers, chances, so_far)["props"]}


def _python(state: State) -> str:
    return python_command(options.command(state)) if state.scenario.is_plain else ANALYSE


PAGE = Page(
    layout=layout,
    options=decision.OPTIONS,
    update=update,
    structure=structure,
    settle=options.settle,
    views=[
        Job("details", _detail_work, _paint_details, _details_depend, options.command),
        Job("chances", _chance_work, _paint_chances, command=options.command),
        season.VIEW,
        View("inputs", _small_print, follows=False),
    ],
    actions=ACTIONS,
    downloads={"report": report},
    preset="lane-crowding",
    python=_python,
)
