"""What a lecturer needs of each preset's first screen."""

import base64
import json

import numpy as np
import pytest

from parasitoid_lab.components.controls.choices import main_paths
from parasitoid_lab.components.display.species import scientific_names
from parasitoid_lab.components.figures.maps import outcome_area
from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.pages.explore.page import map_work
from parasitoid_lab.models.analysis.maps.grid import MapWork
from parasitoid_lab.models.analysis.outcome.codes import Dynamics
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.scenarios.presets import PLAIN_PRESETS, PRESETS


def lead(address="", **more):
    return answer_lead({"route": "/", "address": address} | more)


def numbers(array):
    return np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"])


def traces(address, plot):
    return lead(address)["updates"][plot]["figure"]["data"]


def test_a_log_axis_has_a_floor_and_marks_each_generation_under_it():
    updates = lead("preset=nicholson-bailey&explore.scale=log&explore.generations=150")["updates"]
    drawn = updates["series"]["figure"]
    assert -9 < drawn["layout"]["yaxis"]["range"][0] < -6  # the rarer species starts at 5
    host, wasp, host_marks, wasp_marks, key = drawn["data"]
    for line, marks in ((host, host_marks), (wasp, wasp_marks)):
        under = numbers(line["y"]) < 1e-6
        assert under.any() and (np.isfinite(numbers(marks["y"])) == under).all()
    assert key["name"] == "Under 10<sup>−6</sup>"
    assert updates["phase"]["figure"]["layout"]["yaxis"]["range"][0] > -9


def test_a_wasp_that_was_never_there_has_not_fallen_under_the_floor():
    assert len(traces("preset=two-wasps&second.start=0&explore.scale=log", "series")) == 3


def test_a_chaotic_attractor_is_many_points_with_no_lines_across_it():
    data = traces("preset=chaos", "phase")
    cloud = next(trace for trace in data if trace.get("name") == "Long run")
    assert len(np.unique(numbers(cloud["x"]))) > 1900
    assert {cloud["mode"], *(t["mode"] for t in data if t.get("meta"))} == {"markers"}


@pytest.mark.parametrize(
    ("name", "leading"),
    [
        ("nicholson-bailey", "first.search"),
        ("chaos", "host.capacity"),
        ("may", "first.aggregation"),
        ("hassell-varley", "first.interference"),
    ],
)
def test_a_preset_leads_with_the_parameter_that_it_is_about(name, leading):
    assert main_paths(decode(f"preset={name}"))[0] == leading


# This one lies on a boundary by design: its parasitoid is exactly at its threshold.
@pytest.mark.parametrize("name", [name for name in PLAIN_PRESETS if name != "lecture-extinction"])
def test_the_marker_lies_in_a_region_that_agrees_with_the_verdict(name):
    state = decode(f"preset={name}")
    scenario, whole = state.scenario, map_work(state)
    around = []
    for side in (whole.x, whole.y):
        nearest = int(np.argmin(abs(side.values - scenario.get(side.path))))
        assert 0 < nearest < side.count - 1, "the marker is on the map's edge"
        low, high = side.values[[nearest - 1, nearest + 1]]
        around.append(type(side)(side.path, low, high, 3, side.log))
    cells = complete(MapWork(scenario, *around)).values
    (label,) = {outcome_area(int(code), scenario).label for code in cells.ravel()}
    badge = lead(f"preset={name}")["updates"]["verdict"]["children"][0]["props"]["className"]
    assert (label == "Unregulated") == (Dynamics.UNREGULATED.word in badge)


def test_a_pinned_run_keeps_its_verdict_beside_what_has_changed():
    pinned = lead("preset=may", action="pin")["address"]
    updates = lead(pinned, changes={"first.aggregation": "2"})["updates"]
    then, now = (
        json.dumps(updates[part], ensure_ascii=False) for part in ("comparison", "verdict")
    )
    assert "holds the host at 44.1" in then and "Aggregation k 0.5 → 2" in then
    assert "Unregulated" in now and "Unregulated" not in then


@pytest.mark.parametrize(
    ("name", "italic"),
    [
        ("Encarsia formosa", "Encarsia formosa"),
        ("E. formosa (Dutch)", "E. formosa"),
        ("Trichogramma wasps", "Trichogramma"),
        ("Early wasp", None),
    ],
)
def test_only_the_scientific_part_of_a_name_is_italic(name, italic):
    plain = PRESETS["may"].scenario
    added = {*scientific_names(plain.with_values({"first.name": name}))} - {
        *scientific_names(plain)
    }
    assert added == {italic} - {None}
