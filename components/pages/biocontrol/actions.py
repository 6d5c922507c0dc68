"""What the Biocontrol page's buttons do."""

from typing import Any

import flask

from parasitoid_lab.components.display.widgets import href
from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.page import Download, Goto
from parasitoid_lab.components.framework.results import finished
from parasitoid_lab.components.framework.state import CANDIDATE, MODE, State
from parasitoid_lab.components.pages.biocontrol import options
from parasitoid_lab.components.pages.biocontrol.report import report_html
from parasitoid_lab.components.pages.family_only import drop
from parasitoid_lab.models.biocontrol.assessment import assess
from parasitoid_lab.models.biocontrol.basis import standing
from parasitoid_lab.models.biocontrol.case import roles
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from parasitoid_lab.runtime.settings import settings


def _origin() -> str:
    """The server as the browser sees it, which behind a proxy only the browser knows."""
    if not flask.has_request_context():
        return f"http://127.0.0.1:{settings().port}"
    origin = flask.request.origin or ""
    known = origin.startswith(("http://", "https://"))
    return origin[:200] if known else flask.request.host_url.rstrip("/")


def link_to(state: State) -> str:
    return _origin() + href("/biocontrol", state.with_options({MODE: None}))


def report(state: State, _: Any) -> Download:
    case = options.case_of(state)
    if case is None:
        raise InputError("A report needs a candidate.")
    page = report_html(
        assess(case, lambda work: finished(work, options.command(state)), options.plan_of(state)),
        link_to(state),
    )
    return Download("biocontrol-report.html", page, "text/html")


def fit(state: State, _: Any) -> Goto:
    return Goto("/fit", state)


def _with_twin(state: State, role: str) -> State:
    """A second wasp like the first. The resident attacks earlier."""
    if state.scenario.require_plain().second is not None:
        return state
    data, candidate = state.scenario.to_dict(), "second" if role == "candidate" else "first"
    start = data["first"]["start"] or data["host"]["start"] / 10
    twin = data["first"] | {"name": role.capitalize(), "start": start, "release": None}
    rule = {"shared_host": "first" if candidate == "second" else "second"}
    changed = state.with_scenario(parse_scenario(rule | data | {"second": twin}))
    records, spreads = decision.still_fitted(state)
    return decision.with_fitted(changed, records, spreads.without(["second"])).with_options(
        {CANDIDATE: candidate}
    )


def add_candidate(state: State, _: Any) -> State:
    return _with_twin(state, "candidate")


def add_resident(state: State, _: Any) -> State:
    return _with_twin(state, "resident")


def remove_resident(state: State, _: Any) -> State:
    if state.scenario.second is None:
        return state
    resident = roles(state.scenario, state[CANDIDATE])["resident"]
    records, spreads = decision.still_fitted(state)
    spreads = spreads.without([resident, "correlation"])
    if resident == "first":  # the candidate takes its place
        records, spreads = tuple(each.swapped() for each in records), spreads.swapped()
    changed = state.with_scenario(state.scenario.without(resident))
    changed = decision.with_fitted(changed, *standing(records, spreads, changed.scenario))
    return changed.with_options({CANDIDATE: "first"}).undoable("The resident has been removed.")


ACTIONS = {
    each.__name__: each for each in (drop, fit, add_candidate, add_resident, remove_resident)
}
