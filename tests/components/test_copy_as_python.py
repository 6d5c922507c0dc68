"""Each page's "copy as Python" runs, and prints something."""

import pytest

import parasitoid_lab as lab
from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.components.framework.routes import page_at

SMALL = "maps.x_cells=2&maps.y_cells=2"


@pytest.mark.parametrize(
    "link",
    [
        "/?",
        f"/maps?{SMALL}",
        f"/maps?{SMALL}&maps.panel=correlation&maps.panel_cells=2",
        "/maps?maps.view=bifurcation&maps.sweep_cells=8",
        "/maps?maps.view=basins&maps.basin_x_cells=4&maps.basin_y_cells=4",
        "/simulate?simulate.replicates=1&simulate.generations=2",
        "/biocontrol?",
        "/fit?fit.column.attacked=-dead&fit.column.hosts=--all&fit.where1.column=--all&fit.where1.value=8",
    ],
)
def test_the_snippet_prints_its_result(link, tmp_path, monkeypatch, capsys):
    route, _, query = link.partition("?")
    page = page_at(route)
    state = page.settle(decode(query, page.options, page.preset), ())
    monkeypatch.chdir(tmp_path)
    (tmp_path / "FILE").write_text("--all,-dead\n4,1\n8,3\n8,4\n8,2\n")
    exec(page.python(state), {"lab": lab, "scenario": state.scenario})
    assert any(letter.isdigit() for letter in capsys.readouterr().out)
