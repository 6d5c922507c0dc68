import base64
import json
import re
import shlex
from collections import Counter
from html import unescape
from html.parser import HTMLParser
from urllib.parse import parse_qsl, urlencode, urlsplit
from xml.etree import ElementTree

import plotly.graph_objects as go
import pytest

from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.views import answer_view
from parasitoid_lab.components.pages.biocontrol import options
from parasitoid_lab.components.pages.biocontrol.page import PAGE
from parasitoid_lab.models.biocontrol import answers, season, trial
from parasitoid_lab.models.scenarios.presets import PLAIN_PRESETS

UNCERTAIN = "biocontrol.threshold=160&biocontrol.spread.candidate=30&biocontrol.draws=32"
MARKUP = "<script>alert(1)</script>\"'><img src=x>"


def lead(address="", **more):
    return answer_lead({"route": "/biocontrol", "address": address} | more)


def finished(address, view):
    request = {"route": "/biocontrol", "address": address, "view": view, "visitor": "test"}
    while (answer := answer_view(request)).get("again"):
        pass
    return answer["updates"]


def words(node):
    if isinstance(node, list):
        return " ".join(map(words, node))
    if isinstance(node, dict):
        return words(node.get("props", node).get("children"))
    return node if isinstance(node, str) else ""


def report(address):
    while (answer := lead(address, action="report")).get("postponed"):
        assert "will start when it is ready" in answer["wait"]["message"]
    return base64.b64decode(answer["download"]["content"]).decode()


@pytest.mark.parametrize("name", [name for name in PLAIN_PRESETS if "lattice-c" not in name])
def test_every_preset_gets_answers_and_a_report(name):
    answer = lead(f"preset={name}")
    assert "error" not in answer and words(answer["updates"]["verdict"])
    page = report(answer["address"])
    assert not re.search(
        r"\b(nan|inf|None\b(?! ))\b", re.sub(r"<style>.*</style>", "", page, flags=re.S)
    )
    drawings = re.findall(r"<svg viewBox.*?</svg>(?=<p|</section)", page)
    assert len(drawings) == 5 and all(len(ElementTree.fromstring(each)) for each in drawings)


@pytest.mark.parametrize("name", ["zhang", "nicholson-bailey"])
def test_figures_are_valid(name):
    answer = lead(f"preset={name}&biocontrol.spread.pest=10&biocontrol.draws=20")
    updates = answer["updates"]
    for view in ("details", "chances"):
        updates |= finished(answer["address"], view)
    drawn = [go.Figure(update["figure"]) for update in updates.values() if "figure" in update]
    assert len(drawn) == 6


def test_the_page_and_its_command_agree(command, tmp_path, monkeypatch):
    address = lead(UNCERTAIN)["address"]
    assert "biocontrol.seed=1" in address
    state = decode(address, PAGE.options)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scenario.json").write_text(state.scenario.to_json())
    _, out, _ = command(*shlex.split(options.command(state))[1:], "--report", "report.html")
    found = json.loads(out)
    assert found["summary"] in words(lead(address)["updates"]["verdict"])
    chance = f"{found['chances']['events']['controls']['probability']:.0%}"
    assert chance in words(finished(address, "chances")["outlook"])
    link = unescape(re.search(r'href="(.*?)"', (tmp_path / "report.html").read_text())[1])
    assert chance in words(finished(urlsplit(link).query, "chances")["outlook"])


@pytest.mark.parametrize(("threshold", "doubtful"), [(175, True), (600, False)])
def test_an_answer_that_the_draws_often_contradict_is_marked(threshold, doubtful):
    address = lead(UNCERTAIN.replace("160", str(threshold)))["address"]
    shown = finished(address, "chances")["outlook"]
    assert ("doubtful" in shown["className"]) == ("only at the best" in words(shown)) == doubtful


def test_a_plan_reaches_the_page_the_command_and_the_report(command, tmp_path, monkeypatch):
    site = "view.unit=ha&view.area=2&view.days=21"
    address = lead(f"{site}&biocontrol.plan=on&biocontrol.plan.iobc=1")["address"]
    state = decode(address, PAGE.options)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scenario.json").write_text(state.scenario.to_json())
    found = json.loads(command(*shlex.split(options.command(state))[1:])[1])["season"]
    said = found["summary"].partition(". ")[2]
    assert found["plan"]["iobc"] == 1 and "females a hectare" in said
    shown, printed = words(finished(address, "season")["season-words"]), unescape(report(address))
    assert all(sentence in shown and sentence in printed for sentence in said.split(". "))


def test_the_report_stands_alone_and_keeps_names_as_text():
    names = {f"{species}.name": MARKUP for species in ("host", "first", "second")}
    address = lead(f"preset=lane-crowding&{UNCERTAIN}&{urlencode(names)}")["address"]
    page, tags = report(address), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(page)
    assert not {tag for tag, _ in tags} & {"script", "img", "link", "iframe", "object"}
    assert "url(" not in page and "@import" not in page
    (link,) = [found["href"] for _, found in tags if {"href", "src"} & set(found)]
    assert urlsplit(link).query == address and MARKUP in unescape(page)
    for part in ("Inputs", "Assumptions", "Limits of the model", "32 draws", "seed 1"):
        assert part in page


def test_a_lone_resident_asks_for_a_candidate():
    alone = lead("preset=may&view.candidate=second")
    assert "44.1" in words(alone["updates"]["resident-alone"])
    assert lead(alone["address"], action="report")["error"]
    paired = lead(alone["address"], action="add_candidate")
    assert "Candidate establishes" in words(paired["updates"]["verdict"])


def test_removing_the_resident_keeps_the_candidates_uncertainty():
    spreads = "first.search~log~0.3~0.3,second.offspring~log~0.1~0.1"
    answer = lead(f"view.uncertainty={spreads}", action="remove_resident")
    fields = dict(parse_qsl(answer["address"]))
    assert (fields["first.name"], fields["view.candidate"]) == ("Late wasp", "first")
    assert fields["view.uncertainty"] == "first.offspring~log~0.1~0.1"
    assert "No resident" in words(answer["updates"]["answer-displace"])
    back = lead(answer["address"], action="add_resident")
    assert "Late wasp establishes beside Resident" in words(back["updates"]["verdict"])


@pytest.mark.parametrize(
    "change",
    [{"biocontrol.threshold": "0"}, {"second.start": "0"}, {"biocontrol.draws": "1e6"}],
)
def test_a_bad_value_is_refused_by_name(change):
    answer = lead(changes=change)
    assert answer["error"]["field"] in change and "address" not in answer


def test_the_report_sets_scientific_names_in_italics():
    assert "<em>N. giraulti</em>" in report("preset=nasonia-unequal")


def test_a_case_is_computed_once_for_the_page_its_views_and_its_report(monkeypatch):
    calls = Counter()

    def count(module, name):
        compute = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: calls.update([name]) or compute(*given))

    for module, name in ((trial, "trial"), (answers, "doubts"), (season, "_resurgence")):
        count(module, name)
    address = f"host.growth=2.0173&{UNCERTAIN}&{decision.PLANNING.key}=on"
    for moves in (1, 2):
        moved = lead(address, changes={"biocontrol.threshold": str(160 + moves)})
        for view, _ in moved["views"]:
            finished(moved["address"], view)
        report(moved["address"])
        assert calls == dict.fromkeys(("trial", "doubts", "_resurgence"), moves)
