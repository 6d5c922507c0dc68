import base64
import json
import threading
from dataclasses import replace
from html import unescape
from urllib.parse import parse_qsl

import plotly.graph_objects as go
import pytest

import parasitoid_lab as lab
from parasitoid_lab import __version__
from parasitoid_lab.components.display import theme
from parasitoid_lab.components.framework import exchange
from parasitoid_lab.components.framework.address import decode as address_of
from parasitoid_lab.components.framework.views import answer_view
from parasitoid_lab.components.pages.biocontrol.options import case_of
from parasitoid_lab.components.pages.biocontrol.page import PAGE
from parasitoid_lab.components.pages.fit import fitting
from parasitoid_lab.components.pages.fit.page import PAGE as FIT
from parasitoid_lab.models.biocontrol.assumed import source
from parasitoid_lab.models.biocontrol.draws import draws
from parasitoid_lab.models.fitting.examples import EXAMPLES
from parasitoid_lab.models.fitting.study import Study
from parasitoid_lab.models.scenarios.uncertainty import decode
from parasitoid_lab.runtime.cache import PieceCache
from support import ROOT
from support.fit import Visitor

TRIALS = "Arena;Offered;Eaten\n" + "".join(
    f"{arena};{hosts};{eaten}\n"
    for arena in ("=1+1", "<b>Wasp</b>")
    for hosts, eaten in ((5, 3), (10, 5), (20, 7), (40, 8), (40, "NA"), (80, 10), (80, 8))
)

A_LIFE = {"fit.trial_length": "1", "fit.timed_in": "days", "fit.lifetime": "3"}


def figures(node):
    if isinstance(node, dict) and "figure" in node:
        yield node["figure"]
    elif isinstance(node, dict | list):
        for inner in node.values() if isinstance(node, dict) else node:
            yield from figures(inner)


@pytest.mark.parametrize(
    ("name", "plots"),
    [
        ("two_wasps", 5),
        ("predator", 4),
        ("cohort", 2),
        ("eggs", 1),
        ("paired", 3),
        ("bean_beetle", 8),
        ("whitefly", 2),
    ],
)
def test_each_example_is_labelled_drawn_and_carried_over(name, plots):
    visitor = Visitor(f"fit.example={name}")
    shown = visitor.view()
    assert "Simulated data" in json.dumps(shown["fit-preview"])
    assert len([go.Figure(theme.resolved(each)) for each in figures(shown)]) == plots
    assert ("fit.depletion" in visitor.fields) == EXAMPLES[name].depletion
    goto = visitor.send(action="use", argument="/biocontrol")["goto"]
    fields = dict(parse_qsl(goto["address"]))
    assert decode(fields["view.uncertainty"])
    assert not [key for key in fields if key.startswith("fit.")]


def test_an_upload_is_guessed_previewed_and_saved_as_the_command_prints_it(command, tmp_path):
    visitor = Visitor()
    visitor.upload(TRIALS)
    assert (visitor.fields["fit.column.hosts"], visitor.fields["fit.column.attacked"]) == (
        "Offered",
        "Eaten",
    )
    assert "2 rows were dropped" in visitor.words()
    assert " (--" not in visitor.words()
    visitor.send({"fit.column.by": "Arena", "fit.every.time": "24"})
    (file := tmp_path / "trials.csv").write_text(TRIALS)
    printed = command("fit", file, "--by", "Arena", "--time", "24")[1]
    assert json.loads(visitor.saved("json")) == json.loads(printed)
    assert visitor.saved("estimates").splitlines()[1].startswith("'=1+1,type")
    assert visitor.saved("dropped").splitlines()[1] == "6,“Eaten” has no value"
    assert len(visitor.saved("residuals").splitlines()) == 7


def test_a_wrong_table_shows_its_row_and_its_correction_keeps_the_settings():
    visitor = Visitor()
    visitor.upload(TRIALS.replace("5;3", "5;30", 1))
    visitor.send({"fit.depletion": "on"})
    assert "Row 2: more hosts were attacked" in visitor.words()
    assert not list(figures(visitor.view()))
    visitor.upload(TRIALS)
    assert visitor.fields["fit.depletion"] == "on"
    visitor.upload(EXAMPLES["whitefly"].text)
    assert "fit.depletion" not in visitor.fields
    visitor.send({"fit.analysis": "census"})
    assert "Host growth" in visitor.words()


def test_what_a_trial_cannot_tell_is_asked_for():
    visitor = Visitor()
    visitor.upload(TRIALS)
    assert "Still needed" in visitor.words("scenario")
    assert "searching life" in visitor.send(action="use")["error"]["message"]
    visitor.send(A_LIFE | {"fit.growth": "0.5", "fit.capacity": "50"})
    assert "growth above 1" in visitor.words("scenario")
    visitor.send({"fit.growth": "2", "fit.name": "Mine"}, action="keep")
    assert (visitor.fields["first.name"], visitor.fields["fit.role"], visitor.held) == (
        "Mine",
        "candidate",
        {},
    )


def test_two_groups_become_resident_and_candidate():
    visitor = Visitor("fit.example=two_wasps")
    visitor.send(action="keep")
    fields = dict(parse_qsl(visitor.send(action="use")["goto"]["address"]))
    assert (fields["first.name"], fields["second.name"]) == ("Wasp A", "Wasp B")
    assert {"first.search", "second.search"} <= set(decode(fields["view.uncertainty"]).spreads)


FIELD = A_LIFE | {"fit.growth": "2", "fit.capacity": "5000", "view.unit": "m2"}


def in_the_field(**more):
    visitor = Visitor()
    visitor.upload(TRIALS)
    visitor.send(FIELD | {f"fit.{key}": value for key, value in more.items()})
    return visitor


def test_the_step_to_the_field_takes_both_areas_a_discount_and_the_egg_load():
    assert "Area of the arena" in in_the_field().words("scenario")
    whole, tenth = (
        dict(parse_qsl(in_the_field(model="type2", **more).send(action="use")["goto"]["address"]))
        for more in ({"arena": "100"}, {"arena": "200", "discount": "10", "eggs": "4"})
    )
    assert float(tenth["first.search"]) == pytest.approx(0.2 * float(whole["first.search"]))
    assert float(whole["first.egg_limit"]) > float(tenth["first.egg_limit"]) == 4


def test_an_absurd_density_is_flagged():
    assert "Check the" not in in_the_field(arena="100").words("scenario")
    assert "on every square centimetre" in in_the_field(arena="1", capacity="1e6").words("scenario")


def test_the_report_traces_a_fit_and_the_draws_use_its_rivals():
    address = in_the_field(arena="100", role="candidate").send(action="use")["goto"]
    address = address["address"] + "&biocontrol.draws=20"
    case = case_of(address_of(address, PAGE.options))
    paths = ("first.search", "first.offspring", "first.start", "host.growth")
    assert [source(case, path) for path in paths] == ["assumed"] * 3 + ["typed"]
    (record,) = case.records
    share = draws(replace(case, draws=4000))[1].mean()
    assert share == pytest.approx(sum(rival.weight for rival in record.rivals), abs=0.03)
    assert share > 0
    request = {"route": "/biocontrol", "address": address, "action": "report"}
    while (answer := exchange.answer_lead(request)).get("postponed"):
        pass
    page = unescape(base64.b64decode(answer["download"]["content"]).decode())
    for part in (
        record.model,
        "Rows of data",
        "searching life",
        "Area of the arena",
        __version__,
        "seed 1",
    ):
        assert part in page


def case(name):
    return (ROOT / "tests/cases/tables" / f"{name}.csv").read_text()


def test_the_page_asks_where_the_command_does():
    visitor = Visitor("fit.analysis=aggregation")
    visitor.upload(case("egg_number2"))
    assert "Which column holds" in visitor.words() and "fit.column.counts" not in visitor.fields
    visitor.send({"fit.column.counts": "eggNumber"})
    assert json.loads(visitor.saved("json"))["k"] == pytest.approx(1.8915, 1e-4)


@pytest.mark.parametrize(
    "name", ["wasp_line", "start_year", "survivors", "percent", "wide", "means"]
)
def test_the_page_reads_each_layout_and_its_python_does_the_same(
    name, tmp_path, monkeypatch, capsys
):
    visitor = Visitor()
    visitor.upload(case(name))
    shown = json.loads(visitor.saved("json"))
    (found,) = (each for each in shown["models"] if each["name"] == "type2")
    assert found["parameters"]["a"] == pytest.approx(1.14706, 1e-4)
    assert [go.Figure(theme.resolved(each)) for each in figures(visitor.view())]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "FILE").write_text(case(name))
    exec(FIT.python(address_of(visitor.address, FIT.options)), {"lab": lab})
    assert json.dumps(found["nll"]) in capsys.readouterr().out


def test_groups_filters_and_a_column_that_changes_its_part():
    visitor = Visitor()
    visitor.upload(case("two_factors"))
    assert "Separate by temp" in visitor.words()
    visitor.send({"fit.column.by": "temp", "fit.column.by2": "sex"})
    assert len(json.loads(visitor.saved("json"))["groups"]) == 4
    visitor.send({"fit.where1.column": "sex", "fit.where1.value": "F"})
    assert list(json.loads(visitor.saved("json"))["groups"]) == ["20 / F", "28 / F"]
    visitor.send({"fit.column.survivors": "parasitized"})
    assert visitor.fields["fit.column.attacked"] == "(none)" and "Do the groups" in visitor.words()


def test_a_long_fit_shows_progress_and_leaves_nothing_in_the_cache(monkeypatch):
    release, compute = threading.Event(), Study.compute
    monkeypatch.setattr(Study, "compute", lambda *both: release.wait(60) and compute(*both))
    monkeypatch.setattr(PieceCache, "put", lambda *_: pytest.fail("an upload's result was cached"))
    monkeypatch.setattr(fitting, "_PATIENCE", 0)
    visitor = Visitor()
    rows = [f"s{n},{hosts},{hosts // 3 + n % 2}\n" for n in range(12) for hosts in (5, 9, 20, 40)]
    visitor.upload("species,hosts,attacked\n" + "".join(rows))
    request = {"route": "/fit", "address": visitor.address, "held": visitor.held, "view": "fit"}
    assert "0 of 12 groups" in answer_view(request)["wait"]["message"]
    release.set()
    while "wait" in (answer := answer_view(request)):
        pass
    assert "fit-by-group-a" in json.dumps(answer)


@pytest.mark.parametrize(
    ("whose", "answers"),
    [
        ("pest", {"fit.growth": "3.075"}),
        ("wasp", {"fit.daughters": "4.393", "fit.life_unit": "days"}),
    ],
)
def test_a_life_table_answers_what_the_attack_trials_ask(whose, answers):
    visitor = Visitor(f"fit.example=cohort&fit.whose={whose}")
    life = json.loads(visitor.saved("json"))["adult_life"]
    visitor.send(action="keep_life")
    assert answers.items() <= visitor.fields.items() and "fit.example" not in visitor.fields
    assert whose == "pest" or float(visitor.fields["fit.lifetime"]) == pytest.approx(life, 1e-3)


def test_a_button_for_life_tables_refuses_another_analysis():
    answer = Visitor("fit.example=cohort").send({"fit.example": "eggs"}, action="keep_life")
    assert answer["error"]["message"] == "Only a life table can be kept for the attack trials."


def test_a_pests_life_table_takes_its_generation_time_to_biocontrol():
    visitor = Visitor("fit.example=cohort")
    days = json.loads(visitor.saved("json"))["generation_time"]
    assert f"view.days={days:.4g}" in json.dumps(visitor.send(action="use"))
