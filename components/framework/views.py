"""The server's half of the conversation with `assets/lab/views.mjs`: the slower parts of a page."""

import time
from collections import deque
from typing import Any

from parasitoid_lab.components.controls.labels import in_labels
from parasitoid_lab.components.display.widgets import Element, el, note
from parasitoid_lab.components.framework.page import Job, Page, View
from parasitoid_lab.components.framework.protocol import Message, answer, part, rendered, state_of
from parasitoid_lab.components.framework.routes import page_at
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.models.computing.work import Work
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.runtime import compiling
from parasitoid_lab.runtime.jobs import runner
from parasitoid_lab.runtime.progress import NotYet

DRAFT_SECONDS = 0.15  # by its own estimate. A slower one would not seem to follow the slider
_FIRST_WAIT_SECONDS = 0.05  # that a first poll waits, so that a quick job needs no second one
_AFTER_DRAFT_SECONDS = 0.4  # the same with a draft on show, which a coarse picture would not better
# Drafts are made outside the job runner, so a whole class at its sliders must go without.
_MOST_DRAGGING, _DRAGGING_SECONDS = 3, 2.0
# A busy server's visitors ask for a job only after so long without a move, so that few are wasted.
_DELAY_SECONDS = 1.2
_drags: deque[tuple[float, int]] = deque(maxlen=200)


def _has_time_for_a_draft(visitor: str) -> bool:
    now = time.monotonic()
    _drags.append((now, hash(visitor)))
    dragging = {who for when, who in _drags.copy() if now - when < _DRAGGING_SECONDS}
    return len(dragging) <= _MOST_DRAGGING and not runner().crowded


def _status(view: View | Job, shown: Element | None) -> Message:
    return {f"status-{view.name}": {"children": shown}}


def _working(job: Job, words: str, fraction: float, stopped: bool = False) -> Message:
    verb, order = ("Resume", "resume") if stopped else ("Cancel", "cancel")
    shown = el(
        "div",
        el("progress", value=f"{fraction:.3f}", max="1", aria_label="Progress"),
        el("span", words),
        el("button", verb, type="button", cls="button quiet tiny", **{f"data_{order}": job.name}),
        cls="working" if fraction else "working unpainted",
    )
    return _status(job, shown)


def _draft(job: Job, state: State, visitor: str) -> Message:
    """What a job shows while a slider moves. The job itself waits until the slider has stopped."""
    has_time = _has_time_for_a_draft(visitor)
    draft = job.draft(state) if has_time else None
    if draft is None or draft.cost() > DRAFT_SECONDS:
        shown = el("div", "Follows when the slider stops", cls="working unpainted")
        return {
            "updates": _status(job, shown),
            "rough": True,
            "delay": 0 if has_time else _DELAY_SECONDS,
        }
    result = draft.assemble({index: draft.compute(index) for index in range(draft.pieces)})
    shown = el("div", "Rough, until the slider stops", cls="working")
    updates = job.paint(state, result, False) | _status(job, shown)
    return {"updates": updates, "rough": True, "drafted": True, "pause": job.draft_pause}


def _poll(job: Job, work: Work[Any], state: State, request: Message) -> Message:
    visitor, seen = part(request, "visitor", str), part(request, "seen", int)
    first, drafted = not request.get("again"), request.get("drafted")
    wait = (_AFTER_DRAFT_SECONDS if drafted else _FIRST_WAIT_SECONDS) * first
    progress = runner().poll(work, visitor, job.name, job.command(state), wait)
    if progress.state == "failed":
        raise InputError(progress.message)
    news = progress.finished or progress.done > seen
    updates = job.paint(state, progress.result, progress.finished) if news else {}
    if progress.finished:
        return {"updates": updates | _status(job, None)}
    words = "Compiling…" if compiling.under_way() and not progress.done else progress.message
    updates |= _working(job, words, progress.fraction)
    return {"updates": updates, "seen": progress.done, "again": True, "pause": progress.pause}


def _job(job: Job, state: State, request: Message) -> Message:
    work = job.work(state)
    if work is not None and not request.get("cancel") and not request.get("moving"):
        return _poll(job, work, state, request)
    visitor = part(request, "visitor", str)
    runner().cancel(visitor, job.name)
    if work is None:
        return {"updates": _status(job, None)}
    if not request.get("cancel"):
        return _draft(job, state, visitor)
    done = part(request, "seen", int) / max(work.pieces, 1)
    return {"updates": _working(job, f"Stopped at {done:.0%}", done, stopped=True)}


def _refused(view: View | Job, message: str) -> Message:
    return {"updates": _status(view, el("div", note(message, kind="bad"), role="alert"))}


def drawn(page: Page, view: View | Job, state: State, request: Message) -> Message:
    try:
        if isinstance(view, Job):
            return _job(view, state, request)
        if request.get("moving") and not view.follows:
            return {"rough": True}
        return {"updates": rendered(view.render, view.name, state, request) | _status(view, None)}
    except InputError as error:
        return _refused(view, in_labels(str(error), page, state))
    except NotYet:
        if not request.get("moving"):
            raise
        return {"rough": True}


def _view(request: Message) -> Message:
    page, name = page_at(part(request, "route", str)), part(request, "view", str)
    state = state_of(request, page)
    view = next((view for view in page.views if view.name == name), None)
    if view is None:
        raise InputError(f"This page has no view {quoted(name)}.")
    return drawn(page, view, state, request)


def answer_view(request: Any) -> Message:
    """Draw one of a page's views, or report on its job."""
    return answer(_view, request)
