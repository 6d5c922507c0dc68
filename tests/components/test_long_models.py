"""A model that is slow to analyse, or has a long schedule, holds up no other visitor."""

import threading
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from parasitoid_lab.components.framework import exchange
from parasitoid_lab.components.framework.address import encode
from parasitoid_lab.components.framework.protocol import is_long
from parasitoid_lab.components.framework.routes import page_at
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.maps.grid import MapWork
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.presets import PRESETS, preset
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from support.works import until

CROWDING = "*".join(f"(1 + N*{n}e-3)^(-k)" for n in range(1, 41))
LONG = parse_scenario(
    {"equations": f"N' = r*N*{CROWDING}", "parameters": {"r": 2, "k": 0.5}, "start": {"N": 1}}
)


def opened(scenario, visitor):
    request = {"route": "/", "address": encode(State(scenario)), "ticket": None}
    return exchange.answer_lead(request | {"visitor": visitor})


@pytest.fixture
def analysis(monkeypatch):
    """Makes a long model's analysis last until `may_end` is set, and lists the growth of each that `began`."""
    began, may_end = [], threading.Event()

    def update(state):
        if is_long(state):
            began.append(growth := state.scenario.get("parameters.r"))
            may_end.wait(60)
            if growth > 100:
                raise InputError("Too fast.", "parameters.r")
        return {"verdict": {"children": "Steady"}}

    monkeypatch.setattr(exchange, "page_at", lambda route: replace(page_at(route), update=update))
    yield SimpleNamespace(began=began, may_end=may_end)
    may_end.set()


def answered(scenario, visitor):
    return until(lambda: "wait" not in (answer := opened(scenario, visitor)) and answer)


def test_no_preset_has_to_wait_in_line():
    assert is_long(State(LONG))
    assert not any(is_long(State(preset(name).scenario)) for name in PRESETS)


def test_a_long_model_shows_its_page_and_is_analysed_once_while_others_go_on(analysis):
    for visitor in ("ann", "ann", "bob", "ann"):
        waiting = opened(LONG, visitor)
        assert "long model" in waiting["wait"]["message"] and "layout" in waiting
    assert "updates" in opened(preset("may").scenario, "cat")
    analysis.may_end.set()
    assert answered(LONG, "ann")["updates"] == answered(LONG, "bob")["updates"]
    assert analysis.began == [2]


def test_values_that_a_visitor_has_left_behind_are_not_analysed(analysis):
    moves = [LONG.with_values({"parameters.r": growth}) for growth in (3, 4, 5, 6)]
    until(lambda: opened(moves[0], "ann") and analysis.began)
    for scenario in moves[1:]:
        opened(scenario, "ann")
    analysis.may_end.set()
    answered(moves[-1], "ann")
    assert analysis.began == [3, 6]


def test_a_refusal_in_line_still_names_its_field(analysis):
    analysis.may_end.set()
    refusal = answered(LONG.with_values({"parameters.r": 200}), "ann")["error"]
    assert refusal == {"message": "Too fast.", "field": "parameters.r"}


@pytest.mark.parametrize(("every", "most_cells"), [(1, 10_000), (10, 1200), (365, 80), (1000, 80)])
def test_a_maps_pieces_shrink_with_the_schedules_period(every, most_cells):
    sprayed = preset("chaos").scenario.with_events([{"every": every, "kill": {"host": 0.5}}])
    work = MapWork(sprayed, Axis("host.growth", 2, 20, 150), Axis("first.search", 0.5, 2, 120))
    cells, sizes = np.zeros((120, 150), int), []
    for index in range(work.pieces):
        np.add.at(cells, places := work.places(index), 1)
        sizes.append(len(places[0]))
    assert (cells == 1).all() and min(sizes) > 0
    assert (
        max(sizes) <= 1.34 * most_cells
    )  # a row that no coarser piece has touched is a third fuller
