import base64
import json

import plotly.graph_objects as go
import pytest

from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.views import answer_view
from parasitoid_lab.components.pages.lessons.library import lesson_files, load
from parasitoid_lab.components.pages.lessons.prose import phrase
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.lessons.lesson import parse_lesson
from parasitoid_lab.models.lessons.marking import faults
from parasitoid_lab.runtime.settings import settings


def lead(address="", **more):
    return answer_lead({"route": "/lessons", "address": address} | more)


@pytest.mark.parametrize("name", lesson_files())
def test_every_step_opens_from_a_short_link_and_can_be_tried(name):
    for number, step in enumerate(load(lesson_files()[name]).step, 1):
        opened = lead(f"lessons.name={name}&lessons.step={number}")
        tried = lead(opened["address"], changes={"lessons.tried": "on"})
        for answer, scenario in ((opened, step.before), (tried, step.after)):
            assert "error" not in answer
            assert all(answer["values"][path] == scenario.get(path) for path in scenario.values())
        live = answer_view({"route": "/lessons", "address": tried["address"], "view": "live"})
        assert live["updates"]["status-live"]["children"] is None
        assert tried["updates"]["controls"] == {"hidden": False}
        assert opened["updates"]["controls"]["hidden"] or not step.predicts
        if step.figure not in ("lattice", "map"):
            assert go.Figure((tried["updates"] | live["updates"])["figure"]["figure"]).data


def test_a_link_keeps_the_students_slider_and_the_next_step_resets_it():
    opened = lead("lessons.name=aggregation&lessons.step=2")
    moved = lead(opened["address"], changes={"first.aggregation": "0.7"})
    assert lead(moved["address"])["values"]["first.aggregation"] == 0.7
    assert (
        lead(moved["address"], changes={"lessons.step": "3"})["values"]["first.aggregation"] == 1.25
    )


@pytest.mark.parametrize(
    ("guess", "mark"),
    [("35", "Right: you said 35"), ("0", "Not quite: you said 0, which is more than 15% too low")],
)
def test_an_estimate_is_marked_by_the_model(guess, mark):
    answer = lead(
        f"lessons.name=nicholson-bailey&lessons.step=2&lessons.guess={guess}&lessons.tried=on"
    )
    assert f"{mark}. The model gives 36.8." in json.dumps(answer["updates"]["outcome"])


def test_a_lecturers_lessons_come_from_a_folder_or_the_browser(tmp_path, monkeypatch):
    text = base64.b64decode(
        lead("lessons.name=aggregation", action="file")["download"]["content"]
    ).replace(b"Aggregation and", b"My own")
    held = {"lesson": {"name": "mine.toml", "content": base64.b64encode(text).decode()}}
    assert "My own refuges" in str(lead(changes={"held.lesson": ""}, held=held)["layout"])
    (tmp_path / "mine.toml").write_bytes(text)
    (tmp_path / "broken.toml").write_text("title = ")
    monkeypatch.setenv("PARASITOID_LAB_LESSONS_DIR", str(tmp_path))
    settings.cache_clear()
    try:
        index = str(lead()["layout"])
    finally:
        settings.cache_clear()
    assert "My own refuges" in index
    assert "broken.toml" in index


@pytest.mark.parametrize("query", ["lessons.name=../secret", "lessons.name=space&lessons.step=9"])
def test_a_bad_link_names_its_field(query):
    assert "lessons." in lead(query)["error"]["message"]


ANY_MODEL = b"""
title = "Other models"
[[step]]
title = "Typed"
text = "The logistic map."
scenario = { equations = "x' = r*x*(1 - x)", parameters = { r = 2.5 }, start = { x = 0.2 } }
figure = "phase"
sliders = { parameters.r = [1, 4] }
question = "And with r = 3.2?"
choices = [{ text = "A cycle", when = "periodic" }, { text = "Rest", when = "steady" }]
change = { parameters.r = 3.2 }
explanation = "It rested at {before.x_level}."
claims = ["before.x_level == 0.6", "x_equilibrium == 1 - 1/parameters.r"]
[[step]]
title = "Sprayed"
text = "May's model."
preset = "may"
question = "What does a spray on the wasps do?"
choices = [{ text = "More", when = "host_level > before.host_level" }, { text = "Not", when = "host_level <= before.host_level" }]
change = { schedule = [{ every = 1, kill = { first = 0.5 } }] }
explanation = "The pest doubles."
claims = ["host_level == 2 * before.host_level"]
"""


@pytest.mark.parametrize("number", [1, 2])
def test_a_lesson_can_use_typed_equations_and_schedules(number):
    assert faults(parse_lesson(ANY_MODEL, "any.toml")) == []
    held = {"lesson": {"name": "any.toml", "content": base64.b64encode(ANY_MODEL).decode()}}
    opened = lead(f"lessons.name=opened-file&lessons.step={number}", held=held)
    tried = lead(opened["address"], changes={"lessons.tried": "on"}, held=held)
    assert (
        go.Figure(tried["updates"]["figure"]["figure"]).data
        and tried["updates"]["verdict"]["children"]
    )
    held |= tried["held"]
    assert lead(tried["address"], held=held)["address"] == tried["address"] != opened["address"]


def test_a_fact_that_the_steps_model_lacks_is_refused():
    with pytest.raises(InputError, match=r"step 1.*host_level.*neither a fact"):
        parse_lesson(ANY_MODEL.replace(b"x_level ==", b"host_level =="), "any.toml")


@pytest.mark.parametrize(
    "text", ["2*3 and 4*5", "2 * 3 and 4 * 5", "2**3, 4**5", "N* and P*", "(1 - f)*H*(1 + c)"]
)
def test_stars_in_arithmetic_are_text(text):
    assert phrase(text) == [text]
    stressed, rest = phrase(f"*Aphytis*: {text}")
    assert (stressed["type"], stressed["props"]["children"], rest) == ("Em", "Aphytis", f": {text}")
