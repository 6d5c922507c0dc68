"""What the server sends while a slider moves."""

from collections import deque

import pytest

from parasitoid_lab.components.framework import views
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.runtime.jobs import Runner


def moved(route, address, changes, **more):
    opened = answer_lead({"route": route, "address": address})
    request = {key: opened[key] for key in ("address", "structure")}
    request |= {"route": route, "stamps": dict(opened["views"]), "changes": changes}
    return answer_lead(request | {"moving": True, "visitor": "test"} | more)["ready"]


@pytest.mark.parametrize(
    ("route", "address", "view", "plot"),
    [
        ("/", "", "map", "map"),
        ("/maps", "", "map", "map"),
        ("/maps", "maps.view=bifurcation", "map", "map"),
        ("/simulate", "simulate.seed=1", "runs", "runs"),
    ],
)
def test_a_draft_comes_with_the_answer_and_says_that_it_is_rough(route, address, view, plot):
    draft = moved(route, address, {"correlation": "0.5"})[view]
    assert draft["rough"] and draft["updates"][plot]["figure"]["data"]
    assert "Rough" in str(draft["updates"][f"status-{view}"])


def test_no_draft_is_made_for_a_view_that_is_unchanged_or_resting():
    assert moved("/", "", {"host.growth": "2.5"}) == {}
    assert moved("/", "", {"correlation": "0.5"}, resting=["map"]) == {}


def test_a_crowded_server_makes_no_drafts(monkeypatch):
    monkeypatch.setattr(Runner, "crowded", True)
    draft = moved("/", "", {"correlation": "0.5"})["map"]
    assert draft["rough"] and list(draft["updates"]) == ["status-map"] and draft["delay"] > 1


def test_nor_does_one_with_a_class_at_the_sliders(monkeypatch):
    monkeypatch.setattr(views, "_drags", deque())
    drafts = [moved("/", "", {"correlation": "0.5"}, visitor=name)["map"] for name in "aaabcde"]
    assert ["drafted" in draft for draft in drafts] == [True] * 5 + [False] * 2
    assert [draft.get("delay", 0) > 1 for draft in drafts] == [False] * 5 + [True] * 2
