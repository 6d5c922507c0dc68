import csv
import re

import pytest

from parasitoid_lab.models.scenarios.presets import load_scenario

SIZES = ("--replicates", 4, "--generations", 30)
AXES = ("--x", "both.aggregation=0.1:1:2", "--y", "correlation=0:1:3")


def table(text):
    return list(csv.DictReader(text.splitlines()))


@pytest.fixture
def exploding(tmp_path):
    scenario = load_scenario("okuyama-risk").with_values({"host.growth": 4})
    (tmp_path / "exploding.json").write_text(scenario.to_json())
    return tmp_path / "exploding.json"


@pytest.mark.parametrize("preset", ["okuyama-risk", "nasonia-within-host", "lattice-spirals"])
def test_run_repeats_any_replicate(command, preset):
    status, out, _ = command("replicate", preset, *SIZES, "--seed", 5)
    assert status == 0
    assert out.splitlines()[0] == "replicate,generations,host,first,second,loss"
    end = table(out)[2]
    assert (end["replicate"], end["generations"], end["loss"]) == ("3", "30", "")

    status, out, _ = command("run", preset, "--generations", 30, "--seed", 5, "--replicate", 3)
    rows = table(out)
    assert [row["generation"] for row in rows] == [str(n) for n in range(31)]
    assert float(rows[0]["host"]) == load_scenario(preset).host.start
    assert rows[-1] == {"generation": "30"} | {key: end[key] for key in ("host", "first", "second")}


@pytest.mark.parametrize("words", [("run", "--generations", 30), ("replicate", *SIZES)])
def test_a_seed_that_was_not_given_is_shown_and_repeats_the_result(command, words):
    _, out, err = command(*words, "okuyama-risk")
    seed = re.search(r"--seed (\d+)", err)[1]
    assert command(*words, "okuyama-risk", "--seed", seed) == (0, out, "")


def test_exact_is_the_default_and_fast_says_that_it_approximates(command):
    words = ("replicate", "nasonia-within-host", *SIZES, "--seed", 1, "--no-cache")
    assert command(*words) == command(*words, "--engine", "exact")
    status, out, err = command(*words, "--engine", "fast")
    assert (status, len(table(out))) == (0, 4)
    assert "approximation" in err


def test_the_assumed_formula_is_declared(command):
    assert "is assumed" in command("run", "okuyama-foraging", "--seed", 1)[2]


def test_an_explosion_is_stated(command, exploding):
    for words in (("run",), ("replicate", "--replicates", 3)):
        status, out, err = command(*words, exploding, "--generations", 500, "--seed", 1)
        assert status == 0
        assert float(table(out)[-1]["host"]) > 1e7
        assert "the host passed its ceiling of 10,000,000" in err


def test_a_stochastic_map_prints_counts(command):
    status, out, _ = command("map", "nasonia-within-host", *AXES, *SIZES, "--seed", 1)
    assert status == 0
    assert out.splitlines()[0] == "x,y,both,first_only,second_only,neither"
    rows = [[float(value) for value in row.values()] for row in table(out)]
    assert {tuple(row[:2]) for row in rows} == {(k, r) for k in (0.1, 1) for r in (0, 0.5, 1)}
    assert [sum(row[2:]) for row in rows] == [4] * 6


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (("replicate", "may"), "simulation"),
        (("replicate", "okuyama-risk", "--engine", "fast"), "fast"),
        (("replicate", "okuyama-risk", "--replicates", 0), "replicates"),
        (("replicate", "okuyama-risk", "--seed", -1), "seed"),
        (("run", "okuyama-risk", "--generations", -1), "generations"),
        (("run", "may", "--engine", "exact"), "--engine"),
        (("map", "nasonia-equal", *AXES, "--replicates", 3), "--replicates"),
        (("map", "nasonia-within-host", *AXES, "--measure", "lyapunov"), "--measure"),
    ],
)
def test_bad_input_gets_one_message(command, words, named):
    status, out, err = command(*words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert named in err
