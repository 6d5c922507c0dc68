import csv
import json
import shlex
from base64 import b64decode
from urllib.parse import parse_qsl

import plotly.graph_objects as go
import pytest

from parasitoid_lab.components.controls.share import python_lines
from parasitoid_lab.components.display.theme import resolved
from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.views import answer_view
from parasitoid_lab.components.pages.simulate import options
from parasitoid_lab.components.pages.simulate.page import PAGE
from parasitoid_lab.models.scenarios.presets import PLAIN_PRESETS

SMALL = "simulate.replicates=6&simulate.generations=60&simulate.seed=3"
MAPPED = f"{SMALL}&simulate.map=on&simulate.map_cells=2&simulate.map_replicates=2"
SIMULATED = [name for name, preset in PLAIN_PRESETS.items() if preset.scenario.simulation]


def lead(address, **more):
    return answer_lead({"route": "/simulate", "address": address} | more)


def fields(answer):
    return dict(parse_qsl(answer["address"]))


def painted(address, view="runs"):
    request = {"route": "/simulate", "address": address, "view": view, "visitor": "test"}
    while (answer := answer_view(request)).get("again"):
        pass
    return answer["updates"]


def words(part):
    return json.dumps(part, ensure_ascii=False, default=lambda node: node.to_plotly_json())


def download(address, action):
    while (answer := lead(address, action=action)).get("postponed"):
        assert "will start when it is ready" in answer["wait"]["message"]
    return b64decode(answer["download"]["content"]).decode()


@pytest.mark.parametrize(
    "query",
    [
        "preset=nasonia-within-host&simulate.engine=fast&correlation=1",
        "preset=nasonia-within-host&simulation.larval_capacity=&simulate.scale=log",
        "preset=okuyama-foraging&first.start=0&simulate.scale=log",
        "preset=okuyama-risk&host.growth=1e300&simulate.y=host.start&simulate.y_low=-1",
        "preset=lattice-crystal&simulation.side=5",
    ],
)
def test_every_figure_is_valid_even_when_runs_end_at_once(query):
    updates = painted(f"{query}&{MAPPED}") | painted(f"{query}&{MAPPED}", "map")
    assert updates["status-runs"] == updates["status-map"] == {"children": None}
    figures = {name: each["figure"] for name, each in updates.items() if "figure" in each}
    drawn = {name for name, figure in figures.items() if go.Figure(resolved(figure)).data}
    assert {"runs", "map"} <= drawn
    json.dumps(figures, allow_nan=False)


def test_every_preset_opens_and_one_click_simulates_it():
    for name in PLAIN_PRESETS:
        answer = lead(f"preset={name}")
        assert "error" not in answer
        assert ("Choose a simulation" in words(answer["layout"])) == (name not in SIMULATED)
    for kind in options.KINDS:
        for name in ("zhang", "may", "nasonia-all-eggs"):
            answer = lead(f"preset={name}", action="adapt", argument=kind)
            assert "error" not in answer
            assert options.runnable(decode(answer["address"], options.OPTIONS))
            assert fields(answer)["simulation.kind"] == kind


def test_switching_the_model_never_loses_what_the_user_entered():
    switch = {"simulate.model": "egg_limited"}
    example = lead("preset=nasonia-within-host", changes=switch)
    assert fields(example)["view.preset"] == "okuyama-risk"
    edited = lead("preset=nasonia-within-host&host.growth=1.4", changes=switch)
    assert fields(edited)["simulation.kind"] == "within_host"
    assert "N. giraulti is left out" in words(edited["layout"])
    fitting = fields(lead(edited["address"], changes={"simulate.model": "lattice"}))
    assert (fitting["simulation.kind"], fitting["host.growth"]) == ("lattice", "1.4")


def test_a_seed_is_drawn_once_and_kept():
    opened = lead("preset=okuyama-risk")
    changed = lead(opened["address"], changes={"host.growth": "1.3"})
    assert fields(changed)["simulate.seed"] == fields(opened)["simulate.seed"]
    assert fields(lead(f"preset=okuyama-risk&simulate.seed={10**7}", action="reseed"))[
        "simulate.seed"
    ] != str(10**7)


def test_settings_that_need_each_other_follow():
    rising = lead("preset=okuyama-risk", changes={"simulation.foraging_decay": "0.02"})
    assert fields(rising)["simulation.foraging_evenness"] == "100"
    equal = lead(rising["address"], changes={"simulation.foraging_evenness": ""})
    assert "simulation.foraging_decay" not in fields(equal)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"first.egg_limit": "2.5"}, "“Egg limit”"),
        ({"host.refuge": "0.2"}, "“Refuge”"),
        ({"simulate.engine": "fast"}, "fast"),
        ({"simulate.run": "7"}, "no run 7"),
        ({"simulate.x": "host.grwth"}, "host.grwth"),
        ({"simulate.x_low": "50"}, "empty range"),
        ({"simulate.generations": "1e7"}, "parasitoid-lab replicate scenario.json"),
    ],
)
def test_a_change_that_cannot_be_honoured_is_refused(changes, named):
    answer = lead(f"preset=okuyama-risk&{MAPPED}", changes=changes)
    assert named in answer["error"]["message"]
    assert "address" not in answer


def test_the_map_keeps_its_axes_apart_and_ignores_moves_along_them():
    address = f"preset=nasonia-within-host&{MAPPED}"
    clash = lead(address, changes={"simulate.y": "first.aggregation"})
    assert clash["values"]["simulate.x"] == "correlation"
    before, after = (dict(lead(a)["views"]) for a in (address, f"{address}&correlation=0.6"))
    assert (before["map"] == after["map"], before["runs"] == after["runs"]) == (True, False)


def test_the_page_the_commands_and_python_give_the_same_numbers(command, tmp_path, monkeypatch):
    address = f"preset=nasonia-within-host&correlation=1&{MAPPED}&simulate.run=4"
    state = decode(address, options.OPTIONS)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scenario.json").write_text(download(address, "save"))
    for view, action, for_map in (("runs", "ends", False), ("map", "counts", True)):
        painted(address, view)
        line = shlex.split(options.command(state, for_map))[1:]
        assert command(*line, "--no-cache")[1] == download(address, action)
    alone = command("run", "scenario.json", "--generations", 60, "--seed", 3, "--replicate", 4)
    assert alone[1] == download(address, "run")
    notebook = {}
    exec(python_lines(PAGE, state), notebook)
    ends = csv.DictReader(download(address, "ends").splitlines())
    assert [run["host"] for run in notebook["runs"]] == [int(end["host"]) for end in ends]


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("preset=okuyama-foraging", "is assumed"),
        ("preset=okuyama-risk&host.growth=4", "6 of 6 runs ended early because the host passed"),
        ("preset=nasonia-within-host&simulate.engine=fast", "fast engine is an approximation"),
        ("preset=lattice-spirals&first.offspring=0.001", "Parasitoid is lost in generation"),
    ],
)
def test_the_verdict_says_what_qualifies_it(query, said):
    assert said in words(painted(f"{query}&{SMALL}")["verdict"])


def test_a_single_run_too_long_to_take_turns_is_refused_with_its_command():
    address = "preset=lattice-spirals&simulation.side=200&simulate.generations=100000"
    assert "parasitoid-lab replicate scenario.json" in words(painted(address)["status-runs"])


def test_a_name_stays_text_in_every_figure():
    address = f"preset=nasonia-within-host&first.name=<i>wasp&{MAPPED}&correlation=1"
    updates = painted(address) | painted(address, "map")
    drawn = words([each["figure"] for each in updates.values() if "figure" in each])
    assert "&lt;i&gt;wasp" in drawn
    assert "<i>wasp" not in drawn
