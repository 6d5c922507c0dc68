"""The public names, which programs rely on from release to release."""

import csv
import doctest
import inspect
import json
import os
import subprocess
import sys

import pytest

import parasitoid_lab as lab
from support import ROOT

PROMISED = {
    "analyse": ["scenario"],
    "load_scenario": ["source"],
    "parameter_map": ["scenario", "x", "y", "measure", "start"],
    "command": ["words"],
    "parse_scenario": ["data"],
    "replicate": ["scenario", "replicates", "generations", "seed", "engine"],
    "run": ["scenario", "generations", "seed", "engine", "replicate"],
}


def as_printed(rows):
    return [
        {key: "" if value is None else str(value) for key, value in row.items()} for row in rows
    ]


def test_the_public_surface_is_as_promised():
    assert set(lab.__all__) == {*PROMISED, "InputError", "Scenario"}
    for name, arguments in PROMISED.items():
        assert list(inspect.signature(getattr(lab, name)).parameters)[: len(arguments)] == arguments


@pytest.mark.parametrize("name", PROMISED)
def test_a_public_function_documents_its_arguments_result_and_errors(name):
    text = inspect.getdoc(function := getattr(lab, name))
    headings = ["Args", "Returns", "Raises", *inspect.signature(function).parameters]
    assert [heading for heading in headings if f"{heading}:" not in text] == []


@pytest.mark.parametrize("name", [*PROMISED, "Scenario"])
def test_the_examples_run_as_shown_with_the_public_names_alone(name):
    public = {each: getattr(lab, each) for each in lab.__all__}
    example = doctest.DocTestParser().get_doctest(public[name].__doc__, public, name, None, 0)
    results = doctest.DocTestRunner().run(example)
    assert results.attempted > 0 and results.failed == 0


def test_python_and_the_commands_agree(command):
    may, risk = lab.load_scenario("may"), lab.load_scenario("okuyama-risk")
    assert lab.analyse(may).to_dict() == json.loads(command("analyse", "may")[1])
    x, y = "first.aggregation=0.5:2:3", "host.growth=1.5:2.5:2"
    printed = command("map", "may", "--x", x, "--y", y)[1]
    assert as_printed(lab.parameter_map(may, x, y)) == list(csv.DictReader(printed.splitlines()))
    printed = command(
        "replicate", "okuyama-risk", "--replicates", 3, "--generations", 30, "--seed", 5
    )[1]
    ends = lab.replicate(risk, 3, 30, 5)
    assert as_printed(ends) == list(csv.DictReader(printed.splitlines()))
    assert lab.run(risk, 30, seed=5, replicate=2)[-1, 0] == ends[1]["host"]


def test_any_command_runs_from_python(command):
    may = lab.load_scenario("may")
    assert (
        lab.command("run", may, "--generations", 3) == command("run", "may", "--generations", 3)[1]
    )
    assert lab.__version__ in lab.command("--version")
    with pytest.raises(lab.InputError, match="neither a file nor a preset"):
        lab.command("run", "nothing")


def test_a_measure_is_headed_as_it_was_asked_for():
    x, y = "both.aggregation=0.2:0.5:2", "host.growth=1.5:2.5:2"
    printed = lab.command("map", "lane", "--x", x, "--y", y, "--measure", "suppression")
    assert printed.startswith("x,y,suppression\n")
    rows = lab.parameter_map(lab.load_scenario("lane"), x, y, "suppression")
    assert as_printed(rows) == list(csv.DictReader(printed.splitlines()))


def test_a_random_run_needs_its_seed():
    with pytest.raises(lab.InputError, match="seed"):
        lab.run(lab.load_scenario("okuyama-risk"))


def test_a_run_that_ends_early_says_so():
    exploding = lab.load_scenario("may").with_values({"first.start": 0, "host.growth": 1000})
    with pytest.warns(UserWarning):
        assert len(lab.run(exploding, 500)) < 110


def test_commands_print_utf_8_in_any_locale(tmp_path):
    (tmp_path / "t.csv").write_text("eggs,site\n0,Évry\n0,Évry\n5,Évry\n1,Évry\n", encoding="utf-8")
    words = [
        sys.executable,
        ROOT / "app.py",
        "aggregation",
        tmp_path / "t.csv",
        "--counts",
        "eggs",
        "--by",
        "site",
    ]
    done = subprocess.run(
        words, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True
    )
    assert list(json.loads(done.stdout.decode("utf-8"))["groups"]) == ["Évry"]
