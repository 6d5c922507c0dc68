import base64
import json
import time
from dataclasses import replace
from urllib.parse import parse_qsl, urlsplit

import plotly.graph_objects as go
import pytest

from parasitoid_lab.components.figures.published import published_figure
from parasitoid_lab.components.figures.thumbnails import stencils
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.views import answer_view
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.papers.catalogue import FIGURES
from parasitoid_lab.models.papers.panels import MapPanel


def lead(address, **request):
    return answer_lead({"route": "/papers", "address": address} | request)


def view(address, name="figure"):
    """Polls a view to its end, and returns each answer's updates."""
    request, answers = {"route": "/papers", "address": address, "view": name, "visitor": "test"}, []
    while True:
        answer = answer_view(request)
        answers.append(answer["updates"])
        if not answer.get("again"):
            return answers
        request |= {"again": True, "seen": answer["seen"]}
        time.sleep(0.05)


def fields(answer):
    return dict(parse_qsl(answer["address"]))


def links(address):
    return {
        each["props"]["children"]: urlsplit(each["props"]["href"])
        for each in view(address, "point")[-1]["point-links"]["children"]
    }


@pytest.mark.parametrize("name", FIGURES)
def test_each_figure_opens_draws_and_links_on(name):
    figure = FIGURES[name]
    opened = lead(f"papers.figure={name}")
    assert "error" not in opened
    assert ("papers.seed" in fields(opened)) == bool(figure.runs)
    for url in links(opened["address"]).values():
        assert "error" not in answer_lead({"route": url.path, "address": url.query})

    shown = [
        replace(each, x=replace(each.x, count=8), y=replace(each.y, count=8))
        if isinstance(each, MapPanel)
        else each
        for each in figure.panels()[-2:]
    ]
    works = {
        each: each.work(figure.effort()._replace(replicates=2, generations=50)) for each in shown
    }
    empty = {panel: work.assemble({}) for panel, work in works.items()}
    results = {panel: complete(work) for panel, work in works.items()}
    json.dumps(published_figure(shown, empty, figure.columns), allow_nan=False)
    assert go.Figure(published_figure(shown, results, figure.columns)).data
    assert stencils(shown[0], results[shown[0]]) and not any(
        "nan" in image for _, image in stencils(shown[0], empty[shown[0]])
    )


def test_claims_are_judged_only_with_the_last_piece():
    *earlier, last = view("papers.figure=okuyama-2&papers.seed=31")
    assert earlier and not any("claims" in updates for updates in earlier)
    assert "A preview cannot decide" in json.dumps(last["claims"])


def test_more_runs_or_a_new_seed_clear_the_old_verdicts():
    opened = lead("papers.figure=van-velzen-4.2")
    said = json.dumps(opened["layout"], default=repr, ensure_ascii=False)
    assert "Preview: 10 runs of 20,000 generations" in said and "approximation" in said
    for change in ({"papers.runs": "full"}, {"papers.seed": "5"}, {"papers.engine": "exact"}):
        answer = lead(opened["address"], changes=change, structure=opened["structure"])
        assert "Checked once the figure is complete" in json.dumps(answer["layout"], default=repr)


def test_a_clicked_cell_of_runs_opens_in_simulate():
    click = {"papers.panel": "f", "papers.column": "8", "papers.row": "99"}
    answer = lead("papers.figure=van-velzen-4.4&papers.seed=9", changes=click)
    assert answer["updates"]["figure"]["overlay"][0]["xref"] == "x6"
    there = dict(parse_qsl(links(answer["address"])["Open in Simulate"].query))
    assert (
        there.items()
        >= {
            "correlation": "0.8",
            "second.aggregation": "0.5",
            "simulation.advantage": "3.5",
            "simulation.larval_capacity": "10",
            "simulate.seed": "9",
            "simulate.generations": "20000",
        }.items()
    )


def test_a_point_belongs_to_its_panel():
    address = "papers.figure=lane-1&papers.panel=A-inset&papers.x=0.02&papers.y=8"
    assert "papers.x" not in fields(lead(address, changes={"papers.panel": "B"}))
    assert "papers.panel" not in fields(lead(address, changes={"papers.variant": "log"}))


@pytest.mark.parametrize(
    ("address", "named"),
    [
        ("papers.figure=lane-9", "papers.figure"),
        ("papers.figure=lane-1&papers.panel=Z", "papers.panel"),
        ("papers.figure=lane-1&papers.variant=e2", "variant"),
        ("papers.figure=okuyama-1&papers.engine=fast", "engine"),
        ("papers.figure=okuyama-1&papers.seed=-3", "papers.seed"),
    ],
)
def test_a_bad_link_names_its_fault_and_shows_the_index(address, named):
    answer = lead(address)
    assert named in answer["error"]["message"]
    assert "The papers, recomputed" in json.dumps(answer["layout"], default=repr)


def test_the_download_is_what_the_command_prints(command):
    while (answer := lead("papers.figure=lane-5&papers.variant=e2", action="data")).get(
        "postponed"
    ):
        assert "will start when it is ready" in answer["wait"]["message"]
    file = answer["download"]
    printed = command("figure", "lane-5", "--variant", "e2")[1]
    assert (
        base64.b64decode(file["content"]).decode("utf-8-sig").splitlines() == printed.splitlines()
    )
