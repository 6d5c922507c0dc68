"""What "Copy as Python" gives runs as it stands."""

import json

import pytest

from parasitoid_lab.components.controls.share import python_lines
from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.components.framework.routes import page_at

SMALL_MAP = "maps.x_cells=3&maps.y_cells=2"


def notebook(route, address, file=""):
    page, names = page_at(route), {}
    lines = python_lines(page, page.settle(decode(address, page.options, page.preset), ()))
    exec(lines.replace("'FILE'", repr(str(file))), names)
    return names


@pytest.mark.parametrize("preset", ["chaos", "nasonia-within-host"])
@pytest.mark.parametrize(
    ("settings", "header"),
    [
        ("maps.view=bifurcation&maps.sweep_cells=50", "x,kind,"),
        ("maps.view=basins&maps.basin_x_cells=4&maps.basin_y_cells=4", "x,y,basin,"),
    ],
)
def test_diagrams_and_basins(preset, settings, header):
    assert notebook("/maps", f"preset={preset}&{settings}")["output"].startswith(header)


def test_a_map_of_invasions_from_a_simulations_scenario():
    address = f"preset=nasonia-within-host&maps.start=second_invades&{SMALL_MAP}"
    assert [row["dynamics"] for row in notebook("/maps", address)["rows"]][:3] == ["steady"] * 3


def test_a_release_decision():
    answers = json.loads(notebook("/biocontrol", "biocontrol.threshold=200")["output"])
    assert answers["establishes"] and answers["generations"] == 10


def test_a_papers_figure_needs_no_scenario():
    names = notebook("/papers", "papers.figure=lecture-5")
    assert names["output"].startswith("panel,line,x,y") and "scenario" not in names


def test_a_fit_once_the_file_is_named(tmp_path):
    table = tmp_path / "my trials.csv"
    table.write_text("hosts,attacked\n5,3\n10,5\n20,7\n40,9\n80,10\n5,2\n40,8\n", encoding="utf-8")
    assert json.loads(notebook("/fit", "", table)["output"])["rows"] == 7
