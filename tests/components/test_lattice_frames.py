from base64 import b64decode, b64encode

import numpy as np
import pytest
from flask import Flask

from parasitoid_lab.components.display import lattice_frames
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.simulators.lattice import Landscape
from parasitoid_lab.models.simulators.replicates import run_one

WAVES = "preset=lattice-spirals"


@pytest.fixture(scope="module")
def ask():
    server = Flask(__name__)
    server.register_blueprint(lattice_frames.blueprint)
    client = server.test_client()
    return lambda asked: client.post(lattice_frames.ROUTE, json=asked).get_json()


def after(answer, generations, scenario=WAVES):
    return {"scenario": scenario, "patches": answer["patches"], "generations": generations}


def test_frames_that_follow_on_are_the_run_of_the_command(ask):
    run = run_one(load_scenario("lattice-spirals"), 300, seed=0).trajectory[:, :2]
    opening = ask({"scenario": WAVES, "opening": 200})
    later = ask({"scenario": WAVES, "after": after(opening, 17)})
    for first, answer in ((200, opening), (217, later)):
        totals = [frame["totals"] for frame in answer["frames"]]
        assert totals == pytest.approx(run[first : first + len(totals)], rel=1e-12)


def test_a_change_takes_hold_from_the_frame_on_show(ask):
    scenario = load_scenario("lattice-spirals")
    landscape = Landscape(scenario)
    landscape.advance(55)
    landscape = Landscape(scenario.with_values({"host.growth": 3}), landscape.patches)
    landscape.advance()
    opening = ask({"scenario": WAVES, "opening": 50})
    frame = ask({"scenario": f"{WAVES}&host.growth=3", "after": after(opening, 5)})["frames"][1]
    assert frame["totals"] == list(landscape.totals[:2])
    shades = np.frombuffer(b64decode(frame["shades"]), np.uint8).reshape(2, 30, 30)
    shares = np.minimum(landscape.patches[0] / frame["tops"][0], 1)
    assert shades[0] == pytest.approx(255 * np.sqrt(shares), abs=0.5)


def test_an_explosion_ends_the_frames_with_its_reason(ask):
    answer = ask({"scenario": f"{WAVES}&host.growth=1e30&host.refuge=0.5"})
    assert len(answer["frames"]) == 5
    assert "ceiling" in answer["frames"][-1]["ended"]


def test_the_work_of_one_request_is_bounded(ask):
    assert ask({"scenario": f"{WAVES}&simulation.side=100", "opening": 10**9})["skipped"] == 200


def patches(value):
    return {"patches": b64encode(np.full(2700, value).data).decode()}


@pytest.mark.parametrize(
    ("asked", "named"),
    [
        ([], "malformed"),
        ({"scenario": 3}, "scenario"),
        ({"scenario": "preset=may"}, "no lattice"),
        ({"scenario": f"{WAVES}&simulation.side=1000"}, "at most 256"),
        ({"scenario": WAVES, "opening": -1}, "opening"),
        ({"scenario": WAVES, "after": "x"}, "malformed"),
        ({"scenario": WAVES, "after": after({"patches": "?"}, 1)}, "malformed"),
        ({"scenario": WAVES, "after": after(patches(np.nan), 1)}, "patches"),
        ({"scenario": WAVES, "after": after(patches(1.0), 10**6)}, "generations"),
        ({"scenario": f"{WAVES}&simulation.side=5", "after": after(patches(1.0), 1)}, "patches"),
    ],
)
def test_a_bad_request_gets_a_message(ask, asked, named):
    assert named in ask(asked)["error"]


def test_a_run_that_ends_early_opens_while_it_lives(ask):
    answer = ask({"scenario": f"{WAVES}&simulation.side=5", "opening": 200})
    assert 0 < answer["skipped"] < 50 and min(answer["frames"][0]["totals"]) > 1
