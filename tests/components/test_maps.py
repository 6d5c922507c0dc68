import base64
import csv
import io
import json
import time
import zlib
from dataclasses import replace
from urllib.parse import parse_qsl

import numpy as np
import plotly.graph_objects as go
import pytest

import parasitoid_lab as lab
from parasitoid_lab.components.display.theme import COLOURS
from parasitoid_lab.components.figures.maps import outcome_areas
from parasitoid_lab.components.figures.measures import measure_panels
from parasitoid_lab.components.figures.raster import ROWS, raster
from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.routes import page_at
from parasitoid_lab.components.framework.views import answer_view
from parasitoid_lab.components.pages.maps import diagram
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.maps.grid import MapWork
from parasitoid_lab.models.analysis.maps.measures import measures
from parasitoid_lab.models.analysis.outcome.codes import Dynamics, outcome_code
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.scenarios.files import SETTINGS_FIELD
from parasitoid_lab.models.scenarios.presets import PLAIN_PRESETS

SMALL = "maps.x_cells=12&maps.y_cells=10"
DIAGRAM = "maps.view=bifurcation&maps.sweep_cells=30"
BASINS = "maps.view=basins&maps.basin_x_cells=14&maps.basin_y_cells=12"


def lead(address="", changes=None, **more):
    return answer_lead({"route": "/maps", "address": address, "changes": changes} | more)


def settings(answer):
    assert "error" not in answer, answer["error"]
    return {k[5:]: text for k, text in parse_qsl(answer["address"]) if k.startswith("maps.")}


def view(address, name="map"):
    request = {"route": "/maps", "address": address, "view": name, "visitor": "test"}
    while (answer := answer_view(request)).get("again"):
        time.sleep(0.01)
    assert answer["updates"][f"status-{name}"]["children"] is None
    return answer["updates"]


def drawn(address):
    return go.Figure(view(address)["map"]["figure"])


def text(updates):
    return json.dumps(updates, ensure_ascii=False, default=str)


def download(address):
    while (answer := lead(address, action="csv")).get("postponed"):
        assert "will start when it is ready" in answer["wait"]["message"]
    content = base64.b64decode(answer["download"]["content"])
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


@pytest.mark.parametrize("kind", ["map", "bifurcation", "basins"])
def test_every_preset_opens(kind):
    for name, preset in PLAIN_PRESETS.items():
        answer = lead(f"preset={name}&maps.view={kind}")
        assert "error" not in answer and answer["updates"]["map"]["overlay"], name
        assert ("show its population model" in text(answer["layout"])) == bool(
            preset.scenario.simulation
        )


@pytest.mark.parametrize("measure", list(measures(lab.load_scenario("lane"))))
def test_every_measure_draws_and_shows_invalid_cells(measure):
    figure = drawn(f"{SMALL}&maps.y=correlation&maps.y_low=-1&maps.y_high=1&maps.measure={measure}")
    assert "Invalid values" in [trace.name for trace in figure.data]
    assert figure.layout.meta["click"] == {"x": "maps.at_x", "y": "maps.at_y"}


def test_a_diverging_scale_is_centred_on_its_threshold():
    scale = drawn(f"{SMALL}&maps.measure=invasion_second").layout.coloraxis
    (middle,) = [place for place, shade in scale.colorscale if shade == "var(--raised)"]
    assert scale.cmin + middle * (scale.cmax - scale.cmin) == pytest.approx(0, abs=1e-12)
    assert "1" in scale.colorbar.ticktext


def test_a_panel_is_valid_wherever_its_own_cells_are():
    rows = download(f"{SMALL}&maps.panel=correlation&maps.panel_low=-0.5&maps.panel_cells=2")
    for row in rows:
        possible = float(row["correlation"]) >= -float(row["both.aggregation"])
        assert (row["dynamics"] != "invalid") == possible


def test_undefined_cells_are_named():
    figure = drawn(f"preset=may&{SMALL}&maps.measure=host_level")
    assert "Undefined" in [trace.name for trace in figure.data]


def test_panels_share_one_legend_and_give_the_numbers_of_single_maps():
    address = (
        f"{SMALL}&maps.panel=correlation&maps.panel_low=0&maps.panel_high=0.9&maps.panel_cells=3"
    )
    figure = drawn(address)
    listed = [trace.name for trace in figure.data if trace.showlegend]
    assert len(listed) == len(set(listed)) > 2
    assert figure.layout.meta["panels"]["x2y2"] == {"maps.at_panel": 0.45}
    go.Layout(figure.layout.meta["narrow"])

    state = decode(address, page_at("/maps").options)
    names = {"lab": lab, "scenario": state.scenario}
    exec(page_at("/maps").python(state), names)
    expected = [row["survivors"] for rows in names["panels"].values() for row in rows]
    assert [row["survivors"] for row in download(address)] == expected
    assert len(expected) == 3 * 12 * 10


@pytest.mark.parametrize(
    ("address", "changes", "named"),
    [
        ("", {"maps.x": "host.grwoth"}, "host.grwoth"),
        ("", {"maps.y_low": "5"}, "“Up” has an empty range"),
        ("maps.y_low=0", {"maps.y_scale": "log"}, "“host.growth” is logarithmic"),
        ("", {"maps.x_cells": "9000"}, "parasitoid-lab map scenario.json --x both.aggregation="),
        ("", {"maps.x_cells": "1"}, "Across: cells"),
        ("", {"maps.y_over": "host.growth"}, "two different parameters"),
        ("maps.panel=correlation", {"maps.panel_cells": "40"}, "at most 16 panels"),
        ("", {"maps.panel": "host.growth/first.search"}, "which an axis varies"),
        ("preset=may", {"maps.measure": "invasion_second"}, "needs a second parasitoid"),
        (DIAGRAM, {"maps.sweep_cells": "9000"}, "parasitoid-lab bifurcation scenario.json"),
        (BASINS, {"maps.basin_x": "host.growth"}, "host.growth"),
        (BASINS, {"maps.basin_x_cells": "99999"}, "parasitoid-lab basins scenario.json"),
        ("", {"maps.zoom_left": "1", "maps.zoom_right": "1"}, "empty range"),
    ],
)
def test_a_bad_axis_is_refused_at_once_by_name(address, changes, named):
    answer = lead(address, changes)
    assert named in answer["error"]["message"] and "address" not in answer


def test_a_new_parameter_drops_the_old_range_zoom_and_point():
    before = "maps.x_low=0.2&maps.zoom_left=0.3&maps.zoom_right=0.4&maps.at_x=0.35&maps.y_high=2"
    assert settings(lead(before, {"maps.x": "correlation"})) == {"x": "correlation", "y_high": "2"}
    assert settings(lead("", {"maps.x": "host.growth"}))["y"] == "both.aggregation"
    assert settings(lead("maps.x=second.search/host.crowding")) == {
        "x": "second.search",
        "x_over": "host.crowding",
    }
    assert settings(lead(DIAGRAM, {"view.preset": "may"})) == {"view": "bifurcation"}


def test_sliding_along_an_axis_moves_only_the_marker():
    first = lead(SMALL)
    along, across = (
        lead(SMALL, {path: "0.5"})["views"] for path in ("both.aggregation", "correlation")
    )
    assert along[0] == first["views"][0] != across[0]


def test_a_click_lands_on_its_cell_and_shows_that_run():
    clicked = lead(SMALL, {"maps.at_x": "1.9", "maps.at_y": "1.03"})
    assert (settings(clicked)["at_x"], settings(clicked)["at_y"]) == ("2", "1.02")
    run = view(clicked["address"], "run")
    assert "host.growth=1.02" in run["run-links"]["children"][0]["props"]["href"]
    assert "Both wasps persist" not in text(run["run-verdict"])
    assert "second.aggregation=2&" in lead(clicked["address"], action="adopt")["address"]

    invalid = view("maps.y=correlation&maps.at_x=0.1&maps.at_y=-0.9", "run")
    assert "These values are invalid: correlation" in text(invalid["run-verdict"])


def test_the_run_of_a_late_arrival_starts_as_the_map_does():
    link = view("maps.start=second_invades", "run")["run-links"]["children"][0]["props"]["href"]
    starts = dict(parse_qsl(link.partition("?")[2]))
    assert float(starts["second.start"]) == pytest.approx(1e-4 * float(starts["first.start"]))


def test_beddingtons_classic_diagram_names_its_turning_point():
    address = lead(action="classic")["address"] + "&maps.sweep_cells=40"
    updates = view(address)
    assert all(
        words in text(updates["findings"])
        for words in ("ln λ = 0.706952", "Stability is lost", "Neimark")
    )
    figure = go.Figure(updates["map"]["figure"])
    dashes = {t.name.split()[0]: t.line.dash for t in figure.data if t.name and t.mode == "lines"}
    assert dashes["Stable"] == "solid" != dashes["Unstable"]
    assert len({row["host.growth"] for row in download(address)}) == 40
    assert "depression" not in settings(lead(address, {"first.aggregation": "0.5"}))


@pytest.mark.parametrize(
    "address",
    [
        "preset=may&maps.density=log&maps.species=first",
        "preset=nicholson-bailey&maps.sweep=host.growth",
        "maps.sweep=correlation&maps.sweep_low=2&maps.sweep_high=3",
        "maps.species=second&maps.zoom_left=1&maps.zoom_right=2&maps.zoom_bottom=5&maps.zoom_top=9",
    ],
)
def test_diagrams_draw_with_little_or_nothing_to_show(address):
    assert np.isfinite(drawn(f"{DIAGRAM}&{address}").layout.yaxis.range).all()


def test_the_raster_puts_each_point_on_its_pixel():
    source = raster([(np.array([[0.25, np.nan], [2.0, -np.inf], [0.75, 0.75]]), "host")])
    picture = base64.b64decode(source.partition(",")[2])
    lines = zlib.decompress(picture.partition(b"IDAT")[2])
    pixels = np.frombuffer(lines, "u1").reshape(ROWS, 4)[:, 1:]
    assert pixels.argmax(axis=0).tolist() == [0.75 * ROWS, 0, 0.25 * ROWS]
    assert not pixels[:, 1].any() and pixels[:, 2].max() > pixels[:, 0].max()


def test_basins_list_every_attractor_and_keep_names_as_text():
    address = f"preset=alternative-states&{BASINS}&first.name=<b>x"
    updates = view(address)
    names = [trace.name for trace in go.Figure(updates["map"]["figure"]).data if trace.showlegend]
    assert "B: &lt;b&gt;x persists, steady" in names
    assert {row["survivors"] for row in download(address)} == {"host", "host+first"}


def test_a_zoomed_diagram_saves_what_is_in_view_within_a_spreadsheets_size(monkeypatch):
    address = "preset=chaos&maps.view=bifurcation&maps.sweep_cells=40&maps.direction=start"
    densities = [float(row["host"]) for row in download(address)]
    low, high = np.quantile(densities, [0.3, 0.7]).tolist()
    zoomed = f"{address}&maps.zoom_bottom={low}&maps.zoom_top={high}"
    rows = download(zoomed)
    assert len(rows) > 500 and all(low <= float(row["host"]) <= high for row in rows)
    monkeypatch.setattr(diagram, "MOST_ROWS", 500)
    fewer = download(zoomed)
    assert 400 < len(fewer) <= 500
    assert {next(iter(row.values())) for row in fewer} == {next(iter(row.values())) for row in rows}


def test_a_file_saved_on_maps_keeps_a_decisions_settings_and_has_no_simulation():
    answer = lead(f"preset=okuyama-risk&biocontrol.threshold=12&{SMALL}", action="save")
    saved = json.loads(base64.b64decode(answer["download"]["content"]))
    assert float(saved[SETTINGS_FIELD]["biocontrol.threshold"]) == 12
    assert lab.parse_scenario(saved) == lab.load_scenario("okuyama-risk").without_simulation()


def test_a_measures_short_name_becomes_the_one_in_the_menu():
    answer = lead(f"preset=lane&maps.measure=suppression&{SMALL}")
    assert settings(answer)["measure"] == "suppression_second"


def assert_told_apart(areas):
    meanings = {}
    for area in areas.values():
        assert meanings.setdefault((area.shade, area.hatch), area.label) == area.label
    for scheme in (0, 1):
        shades = {shade for shade, _ in meanings}
        assert len({COLOURS[shade][scheme] for shade in shades}) == len(shades)


@pytest.mark.parametrize("name", ["may", "nasonia-field", "hyperparasitoid", "ricker"])
def test_no_two_classes_of_a_map_share_a_colour_and_a_hatch(name):
    scenario = lab.load_scenario(name)
    sets = np.arange(2 ** len(scenario.variables))
    codes = np.array([outcome_code(dynamics, sets) for dynamics in Dynamics], float)
    areas = outcome_areas(codes, scenario)
    assert_told_apart(areas)
    assert "Other survivors" not in {area.label for area in areas.values()}


def test_sets_of_survivors_beyond_the_colours_share_one_entry_and_keep_their_hover():
    equations = [f"{name}' = r*{name}" for name in "ABCD"]
    scenario = lab.parse_scenario(
        {"equations": equations, "parameters": {"r": 1}, "start": dict.fromkeys("ABCD", 1)}
    )
    areas = outcome_areas(outcome_code(Dynamics.STEADY, np.arange(16.0)), scenario)
    assert_told_apart(areas)
    assert len({area.label for area in areas.values()}) == 10
    assert len({area.hover for area in areas.values()}) == 16


def test_a_colour_means_the_same_survivors_in_every_panel():
    scenario = lab.load_scenario("hyperparasitoid")
    x, y = (Axis(path, 1, 2, 2) for path in scenario.starts[:2])
    grid = complete(MapWork(scenario, x, y))
    grids = [
        replace(grid, values=np.full((2, 2), float(outcome_code(Dynamics.STEADY, survivors))))
        for survivors in (1, 3)
    ]
    traces = measure_panels(grids, scenario, ["one", "two"], 2)["data"]
    keys = {each["name"]: each["marker"]["color"] for each in traces if each.get("showlegend")}
    assert len(keys) == len({*keys.values()}) == 2
