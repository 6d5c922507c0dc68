"""Explore with typed equations or a schedule."""

import base64
import json
import time
from urllib.parse import quote

import plotly.graph_objects as go
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import parasitoid_lab as lab
from parasitoid_lab.components.controls.share import python_lines
from parasitoid_lab.components.display.formulas import formulas
from parasitoid_lab.components.display.lattice_frames import frames
from parasitoid_lab.components.framework.address import decode, encode, shortest
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.routes import page_at
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.framework.views import answer_view
from parasitoid_lab.models.analysis.maps.measures import measures
from parasitoid_lab.models.scenarios.presets import PRESETS

OPTIONS = page_at("/").options


def lead(address="", changes=None, route="/", **more):
    return answer_lead({"route": route, "address": address, "changes": changes} | more)


def state_of(answer):
    assert "error" not in answer, answer["error"]
    return decode(answer["address"], OPTIONS)


def words(node):
    if isinstance(node, list):
        return "".join(map(words, node))
    if not isinstance(node, dict):
        return node or ""
    inner = words(node.get("props", node).get("children"))
    return f"^{{{inner}}}" if node.get("type") == "Sup" else inner


@pytest.mark.parametrize("name", PRESETS)
def test_every_preset_draws_and_has_a_short_link(name):
    answer = lead(f"preset={name}")
    state = state_of(answer)
    assert state.scenario == PRESETS[name].scenario == lab.load_scenario(name)
    for plot in ("series", "phase"):
        assert go.Figure(answer["updates"][plot]["figure"]).data
    assert answer["updates"]["map"]["overlay"]
    assert lab.analyse(state.scenario).summary in words(answer["updates"]["verdict"])
    assert shortest(decode(f"preset={name}")) == f"format=1&preset={name}"


def test_the_map_names_who_is_lost():
    request = {
        "route": "/",
        "address": lead("preset=apparent-competition")["address"],
        "view": "map",
    }
    while (answer := answer_view(request)).get("again"):
        time.sleep(0.02)
    names = {trace.name for trace in go.Figure(answer["updates"]["map"]["figure"]).data}
    assert {"No Host X", "No Host Y"} <= names


@pytest.mark.parametrize(
    "name",
    ["two-wasps", "zhang", "chaos", "lane", "nasonia-all-eggs", "resurgence", "lattice-chaos"],
)
def test_a_model_turned_into_text_runs_as_before(name):
    subject = PRESETS[name].scenario.without_simulation()
    typed = state_of(lead(f"preset={name}", action="edit_equations")).scenario
    run = lab.run(typed, 15)
    assert run == pytest.approx(lab.run(subject, 15)[:, : run.shape[1]], rel=1e-9)


def test_new_names_get_sliders_and_old_ones_keep_their_values():
    text = "N(t+1) = N(t)*exp(r*(1 - N/K) - aP)\nP' = w*N*(1 - exp(-aP))"
    answer = lead("preset=ricker&parameters.r=1.5", {"equations": text})
    assert state_of(answer).scenario.values() == {
        "parameters.r": 1.5,
        "parameters.K": 100,
        "parameters.aP": 1,
        "parameters.w": 1,
        "start.N": 10,
        "start.P": 10,
    }
    assert "For a product, write a*P" in words(answer["layout"])


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"equations": "N' = 2N"}, "Line 1, column 7"),
        ({"equations": "N' = log(N)"}, "Write ln"),
        ({"equations": "N = 2*N"}, "no line gives a next value"),
        ({"equations": ""}, "starting density"),
        (
            {"equations": "N' = N" + "".join(f"+N^{n}" for n in range(2, 200))},
            "at most 250 operations",
        ),
        ({"start.N": "-1"}, "“Population at the start” must be at least 0"),
        ({"parameters.q": "1"}, "not a parameter"),
        ({"host.growth": "2"}, "has typed equations"),
        ({"schedule.0.at": "3"}, "no such event"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_refused_change_leaves_the_last_good_model(changes, said):
    answer = lead("preset=ricker", changes)
    assert said in answer["error"]["message"] and "address" not in answer


def test_a_run_that_turns_negative_says_where():
    answer = lead("preset=ricker", {"equations": "N' = N - 4"})
    assert "generation 3, “N'” on line 1 is negative" in words(answer["updates"]["verdict"])


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("(a*x)^2 - (a - x)", "(a x)^{2} − (a − x)"),
        ("a*(-x)*2", "a (−x) × 2"),
        ("(-a)^x^2 + -x^2", "(−a)^{x^{2}} + (−x^{2})"),
        ("exp(a/(x*a))/a*x", "e^{a/(x a)}/a × x"),
        ("a/(1 + x) + max(a, x)", "a over 1 + x + max(a, x)"),
    ],
)
def test_typesetting_keeps_the_brackets_that_matter(typed, shown):
    model = lab.parse_scenario(
        {"equations": f"x' = {typed}", "parameters": {"a": 1}, "start": {"x": 1}}
    )
    assert words(formulas(model)[0]).replace("\u2009", " ") == f"x′ = {shown}"


def test_a_schedule_is_built_on_the_page_marked_on_the_series_and_removed_again():
    answer = lead("preset=may", action="add_event", argument="kill")
    for changes in (
        {"schedule.0.kill.first": "0.8"},
        {"schedule.0.every": "20"},
        {"schedule.0.until": "50"},
        {"host.growth": "3"},
    ):
        answer = lead(answer["address"], changes)
    assert state_of(answer).scenario.events == [
        {"kill": {"host": 0.5, "first": 0.8}, "every": 20, "from": 10, "until": 50}
    ]
    (marks,) = [
        each for each in answer["updates"]["series"]["figure"]["data"] if each["name"] == "Spray"
    ]
    assert memoryview(base64.b64decode(marks["x"]["bdata"])).cast("f").tolist() == [10, 30, 50]
    refused = lead(answer["address"], {"schedule.0.kill.host": "80"})["error"]["message"]
    assert "“Share of Host killed” must be at most 1" in refused
    plain = state_of(lead(answer["address"], action="remove_event", argument=0))
    assert plain == decode("preset=may&host.growth=3")


def test_resurgence_is_said_beside_the_calm_that_follows():
    assert "On the way Pest peaks at" in words(lead("preset=resurgence")["updates"]["verdict"])


@pytest.mark.parametrize("name", ["switching", "resurgence"])
def test_files_links_and_python_all_hold_the_model(name):
    state = state_of(lead(f"preset={name}"))
    saved = lead(encode(state), action="save")["download"]
    assert state_of(lead(action="load", argument=saved)).scenario == state.scenario
    assert decode(shortest(state, OPTIONS), OPTIONS) == state
    notebook = {}
    exec(python_lines(page_at("/"), state), notebook)
    table = base64.b64decode(lead(encode(state), action="csv")["download"]["content"]).decode()
    assert notebook["densities"][-1].tolist() == json.loads(f"[{table.split()[-1]}]")[1:]


@pytest.mark.parametrize(
    ("route", "name"),
    [("/simulate", "spray-before"), ("/biocontrol", "spray-before"), ("/biocontrol", "ricker")],
)
def test_a_page_that_cannot_use_such_a_model_says_so_and_computes_nothing(route, name):
    answer = lead(f"preset={name}", route=route)
    assert "cannot use that model" in words(answer["layout"])
    assert answer["updates"] == {}
    assert "cannot use" not in words(lead(answer["address"], route=route, action="drop")["layout"])


KEYS = "equations schedule schedule.0 schedule.0.at schedule.0.every schedule.0.kill schedule.0.add.N schedule.0.timing parameters.r parameters. start.N labels.N labels.q ranges.r explore.x explore.up host.growth preset"
TEXTS = [
    "",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "2:1",
    "1:2",
    "x",
    "[]",
    "[1]",
    "{}",
    "N'=N",
    "N'=0",
    "N'=1/0",
    "ricker",
    '[{"at":2,"add":{"N":1}}]',
]


@settings(max_examples=300)
@given(
    st.sampled_from(["preset=ricker", "preset=resurgence", "preset=may", "start.N=1"]),
    st.dictionaries(st.sampled_from(KEYS.split()), st.sampled_from(TEXTS), min_size=1, max_size=2),
)
def test_any_link_gets_a_page_or_a_message(base, fields):
    answer = lead("&".join([base, *(f"{key}={quote(text)}" for key, text in fields.items())]))
    assert "fault of its own" not in answer.get("error", {}).get("message", "")


def painted(answer, route, view):
    assert "error" not in answer, answer["error"]
    request = {"route": route, "address": answer["address"], "view": view, "visitor": "test"}
    while (shown := answer_view(request)).get("again"):
        time.sleep(0.02)
    return shown["updates"]


SMALL = "&".join(f"maps.{axis}_cells=6" for axis in ("x", "y", "sweep", "basin_x", "basin_y"))


@pytest.mark.parametrize(
    "name", ["hyperparasitoid", "three-parasitoids", "life-stages", "resurgence"]
)
def test_maps_draws_every_picture_and_measure_of_any_model(name):
    views = [f"maps.measure={each}" for each in measures(PRESETS[name].scenario)]
    for view in (*views, "maps.view=bifurcation", "maps.view=basins"):
        answer = lead(f"preset={name}&{SMALL}&{view}", {"maps.generations": "20"}, "/maps")
        assert go.Figure(painted(answer, "/maps", "map")["map"]["figure"]).data
    chosen = lead(f"preset={name}&{SMALL}", {"maps.at_x": "1", "maps.at_y": "1"}, "/maps")
    assert painted(chosen, "/maps", "run")["run-verdict"]
    moved = decode(
        lead(chosen["address"], route="/maps", action="adopt")["address"], page_at("/maps").options
    )
    assert moved.scenario.structure() == PRESETS[name].scenario.structure()
    assert moved.scenario != PRESETS[name].scenario


def test_basins_of_one_variable_are_refused_in_words():
    assert (
        "needs two variables"
        in lead("preset=ricker", {"maps.view": "basins"}, "/maps")["error"]["message"]
    )


def test_a_typed_model_goes_onto_a_lattice_and_its_link_holds_that():
    offer = lead("preset=hyperparasitoid", route="/simulate")
    assert "Run it on a lattice" in words(offer["layout"])
    spread = lead(offer["address"], route="/simulate", action="adapt", argument="lattice")
    changes = {"simulation.Q_dispersal": "0.2", "simulation.edges": "wrap", "simulation.side": "5"}
    answer = lead(spread["address"], changes | {"simulate.generations": "30"}, "/simulate")
    assert [answer["values"][key] for key in changes] == [0.2, "wrap", 5]
    assert "Over 30 generations" in words(painted(answer, "/simulate", "runs")["verdict"])
    query = json.loads(answer["updates"]["lattice"]["data-lattice"])["scenario"]
    totals = frames({"scenario": query, "opening": 30})["frames"][0]["totals"]
    assert list(totals) == lab.run(decode(query).scenario, 30)[-1].tolist()
    assert "Simulate runs the scenario's" in words(lead(query)["updates"]["verdict"])


CHAIN = {  # D is lost at once, and with a shift the equations go negative
    "equations": ["A' = 2*A/(1 + A) - shift", "B' = A", "C' = B", "D' = 0*D", "E' = C"],
    "parameters": {"shift": 0},
    "start": dict.fromkeys("ABCDE", 1),
    "simulation": {"kind": "lattice", "side": 3},
}
ON_A_LATTICE = encode(State(lab.parse_scenario(CHAIN)))


def test_a_typed_lattice_has_a_panel_and_a_column_for_each_variable():
    settings = "simulate.generations=10&simulate.map=on&simulate.engine=fast"
    answer = lead(f"{ON_A_LATTICE}&{settings}", route="/simulate")
    assert "Persistence map" not in words(answer["layout"])
    shown = painted(answer, "/simulate", "runs")
    assert "on this lattice, D is lost in generation 1." in words(shown["verdict"])
    titles = [each["text"] for each in shown["runs"]["figure"]["layout"]["annotations"]]
    assert titles == [f"<b>{name}</b>" for name in "ABCDE"]
    file = lead(answer["address"], route="/simulate", action="run")["download"]["content"]
    head, *rows = base64.b64decode(file).decode("utf-8-sig").split()
    assert head == "generation,A,B,C,D,E"
    assert json.loads(f"[{rows[-1]}]")[1:] == lab.run(lab.parse_scenario(CHAIN), 10)[-1].tolist()


def test_a_typed_lattice_says_why_it_stops_or_cannot_start():
    answer = lead(ON_A_LATTICE, {"parameters.shift": "1", "start.D": "0"}, "/simulate")
    assert "negative or undefined value" in words(painted(answer, "/simulate", "runs")["verdict"])
    assert (
        "at most 1e+100"
        in lead(ON_A_LATTICE, {"start.A": "1e200"}, "/simulate")["error"]["message"]
    )


@pytest.mark.parametrize("route", ["/simulate", "/biocontrol"])
@pytest.mark.parametrize("address", ["preset=spray-before", "preset=ricker", ON_A_LATTICE])
def test_no_button_or_view_fails_on_a_model_that_it_cannot_use(route, address, caplog):
    page, answer = page_at(route), lead(address, route=route)
    for action in ("share", *page.actions, *page.downloads):
        for argument in (None, "within_host", "egg_limited", "lattice"):
            lead(answer["address"], route=route, action=action, argument=argument)
    for view in page.views:
        painted(answer, route, view.name)
    assert "Could not answer" not in caplog.text
