import base64
import json

import plotly.graph_objects as go
import pytest

from parasitoid_lab.components.controls.share import python_lines
from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.routes import page_at
from parasitoid_lab.components.framework.views import answer_view
from parasitoid_lab.models.scenarios.presets import PLAIN_PRESETS, PRESETS


def lead(address="", **more):
    return answer_lead({"route": "/", "address": address} | more)


def scenario_of(answer):
    return decode(answer["address"], page_at("/").options).scenario


def finished_map(address):
    request = {"route": "/", "address": address, "view": "map", "visitor": "test"}
    while (answer := answer_view(request)).get("again"):
        pass
    return answer["updates"]


@pytest.mark.parametrize("name", PLAIN_PRESETS)
def test_every_preset_draws_valid_figures(name):
    answer = lead(f"preset={name}&explore.scale={'log' if len(name) % 2 else 'linear'}")
    assert "error" not in answer
    for plot in ("series", "phase"):
        assert len(go.Figure(answer["updates"][plot]["figure"]).data) >= 2
    assert answer["updates"]["map"]["overlay"]
    assert "nan" not in json.dumps(answer["updates"]["long-run"]).lower().replace("resonan", "")


def test_the_portrait_in_three_dimensions_with_a_pinned_run():
    pinned = lead(action="pin")["address"]
    answer = lead(pinned, changes={"host.growth": "2", "explore.portrait": "host-first-second"})
    assert {trace.type for trace in go.Figure(answer["updates"]["phase"]["figure"]).data} == {
        "scatter3d"
    }
    names = [trace["name"] for trace in answer["updates"]["series"]["figure"]["data"]]
    assert names[3:] == [f"{name}, pinned" for name in names[:3]]


def test_every_class_on_the_map_is_in_its_legend():
    drawn = go.Figure(finished_map("preset=lecture-cycles")["map"]["figure"])
    shades = {shade for _, shade in drawn.data[0].colorscale[:-2]}
    assert len(shades) >= 2
    assert shades <= {trace.marker.color for trace in drawn.data[1:]}


def test_moving_along_the_maps_axes_does_not_recompute_it():
    stamps = [
        dict(lead(changes=changes)["views"])["map"]
        for changes in ({}, {"host.growth": "2", "both.aggregation": "1"}, {"correlation": "0.9"})
    ]
    assert stamps[0] == stamps[1] != stamps[2]


@pytest.mark.parametrize(
    ("key", "text", "label"),
    [
        ("host.growth", "-2", "Host growth"),
        ("correlation", "1.5", "Correlation"),
        ("second.offspring", "many", "Fecundity, Wasp 2"),
        ("explore.generations", "2.5", "Generations"),
        ("explore.x", "nope", "Map, across"),
    ],
)
def test_a_bad_value_is_named_by_its_label_and_changes_nothing(key, text, label):
    answer = lead(changes={key: text})
    assert f"“{label}”" in answer["error"]["message"] and key not in answer["error"]["message"]
    assert "address" not in answer


def test_past_the_limit_the_refusal_gives_the_command():
    answer = lead(changes={"explore.generations": "5000000"})
    assert "parasitoid-lab run scenario.json --generations 5000000" in answer["error"]["message"]


def test_an_overlong_link_is_refused_above_the_opening_state():
    answer = lead("preset=may&first.name=" + "x" * 20_000)
    assert "link" in answer["error"]["message"]
    assert scenario_of(answer) == PRESETS["two-wasps"].scenario


@pytest.mark.parametrize(
    "junk",
    [
        None,
        [],
        {"route": 3},
        {"route": "/x"},
        {"route": "/", "changes": {"a": 1}},
        {"route": "/", "action": "nope"},
    ],
)
def test_a_malformed_request_gets_a_message(junk):
    assert "fault of its own" not in answer_lead(junk)["error"]["message"]


def test_a_removed_wasp_comes_back_as_it_was():
    removed = lead(action="remove")
    assert scenario_of(removed).second is None
    restored = lead(removed["address"], action="add", held=removed["held"])
    assert scenario_of(restored) == PRESETS["two-wasps"].scenario
    elsewhere = lead("preset=may", action="add", held=removed["held"])
    assert scenario_of(elsewhere).second.search == 0.068


def test_the_page_the_command_and_python_give_the_same_numbers(command):
    address = "preset=chaos&explore.generations=60"
    saved = base64.b64decode(lead(address, action="csv")["download"]["content"]).decode()
    _, printed, _ = command("run", "chaos", "--generations", 60)
    assert saved.splitlines() == printed.splitlines()
    notebook = {}
    exec(python_lines(page_at("/"), decode(address, page_at("/").options)), notebook)
    assert notebook["densities"][-1].tolist() == [
        float(cell) for cell in printed.split()[-1].split(",")[1:]
    ]
