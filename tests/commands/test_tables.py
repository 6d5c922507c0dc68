"""Tables as people keep them: cases/tables, and others of the same kinds."""

import json

import pytest

from support import ROOT

THE_TRIALS = {"a": 1.14706, "h": 0.041734}


@pytest.fixture
def run(command):
    def on_case(name, case, *flags):
        status, out, error = command(name, ROOT / "tests/cases/tables" / f"{case}.csv", *flags)
        return json.loads(out) if status == 0 else error

    return on_case


def model(result, name="type2"):
    return next(each for each in result["models"] if each["name"] == name)


def said(result):
    return " ".join(result["warnings"])


@pytest.mark.parametrize(
    "case",
    [
        "wasp_line",
        "wasp_genotype",
        "start_year",
        "survivors",
        "percent",
        "par_unpar",
        "wide",
        "means",
    ],
)
def test_every_layout_gives_the_same_trials(run, case):
    result = run("fit", case)
    assert model(result)["parameters"] == pytest.approx(THE_TRIALS, rel=1e-4)
    assert {each["name"] for each in result["models"]} == {"type1", "type2", "type3", "flexible"}
    assert ("rests on 5 means" in said(result)) == result["from_means"] == (case == "means")


def test_means_give_the_intervals_of_their_trials(run):
    means, trials = (model(run("fit", case))["intervals"] for case in ("means", "wide"))
    assert means["a"] + means["h"] == pytest.approx(trials["a"] + trials["h"], rel=0.01)


@pytest.mark.parametrize("case", ["egg_number", "egg_number2"])
def test_a_doubt_is_a_question_that_offers_every_candidate(run, case):
    assert "could be any of “eggNumber”, " in run("aggregation", case)


def test_the_answer_to_a_question_is_taken(run):
    assert run("aggregation", "egg_number2", "--counts", "eggNumber")["k"] == pytest.approx(
        1.8915, 1e-4
    )


def test_a_predators_file_is_pointed_to_depletion(run):
    assert "--depletion" in said(run("fit", "eaten")) and "--depletion" not in said(
        run("fit", "wide")
    )
    best = run("fit", "eaten", "--depletion")["models"][0]
    assert best["parameters"] == pytest.approx({"a": 2.2512, "h": 0.039757}, rel=1e-4)


def test_nothing_is_pooled_in_silence(run):
    assert "“species” divides the rows" in said(run("fit", "pooled"))
    for flags in (["--where", "species=Large"], ["--where", "species!=small"]):
        large = run("fit", "pooled", *flags)
        assert model(large)["parameters"] == pytest.approx({"a": 3.4402, "h": 0.011852}, rel=1e-4)
        assert "divides" not in said(large)
    assert "“temp” divides the rows" in said(run("fit", "two_factors", "--by", "sex"))
    both = run("fit", "two_factors", "--by", "temp", "--by", "sex")
    assert list(both["groups"]) == ["20 / F", "20 / M", "28 / F", "28 / M"]
    assert "divides" not in said(both)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--where species", "names no column"),
        ("--where species=medium", "It holds “small”, “large”"),
        ("--where species=small --where species!=small", "No row meets"),
        ("--model type4", "must be one of type1"),
        ("--se hosts --hosts 1", "no column “1”"),
        ("--replicates 5", "Means need both"),
        ("--paper /no/such/folder/paper.zip", "cannot be written"),
    ],
)
def test_bad_flags_are_named(run, flags, message):
    assert message in run("fit", "pooled", *flags.split())


def test_blanks_say_how_much_they_matter(run):
    dropped = run("aggregation", "blank_zero", "--counts", "count")
    assert dropped["k"] == pytest.approx(1.4039, 1e-4) and "k is 0.674 in place of 1.4" in said(
        dropped
    )
    assert run("aggregation", "blank_zero", "--blank", "zero")["k"] == pytest.approx(0.67358, 1e-4)


def test_two_cages_are_two_series(run):
    result = run("census", "two_cages")
    assert result["series"] == 2 and "taken as one whole generation" in said(result)
    assert (result["growth"], result["search"]) == pytest.approx((2, 0.05), rel=0.01)


def test_a_census_starts_with_both_species(run):
    result = run("census", "late_release")
    assert result["rows"] == 6 and "first row with both species" in said(result)
