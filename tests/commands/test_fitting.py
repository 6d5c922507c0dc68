import json

import pytest

from parasitoid_lab.models.fitting.examples import EXAMPLES
from support import cases, experiment

CASES = cases("fits")
NOVAK = "--hosts Nprey --attacked Nconsumed --parasitoids Npredator --time Time"
CRICKET = "--hosts eggs_start --attacked eggs_eaten --parasitoids 1 --time 1 --by predator_sex"
FLAGS = {
    "gammarus_G.pulex": "--hosts density --attacked eaten --time 40/24 --by spp",
    "cricket_Female": CRICKET,
    "cricket_Male": CRICKET,
    "reedfrog": "--hosts Initial --attacked Killed --parasitoids 3 --time 14",
    "DAuro2020": "--hosts dens --attacked par --parasitoids 1 --time 24",
}


@pytest.fixture
def printed(command):
    def run(*words):
        status, out, error = command(*words)
        assert status == 0, error
        return json.loads(out)

    return run


@pytest.mark.parametrize("name", CASES["functional_response"])
def test_functional_responses_match_the_reference(printed, name):
    case = CASES["functional_response"][name]
    flags = FLAGS.get(name, NOVAK).split() + ["--depletion"] * case["depletion"]
    result = printed("fit", experiment(case["file"]), *flags)
    if "--by" in flags:
        result = result["groups"][name.partition("_")[2]]
    assert result["rows"] == case["rows"]
    models = {model["name"]: model for model in result["models"]}
    for key, expected in case["models"].items():
        found = models[key]
        flat = found["parameters"] | {"nll": found["nll"], "dispersion": found["dispersion"]}
        assert flat == pytest.approx(expected, rel=1e-4)
        assert found["nll"] == pytest.approx(expected["nll"], abs=0.001)
        if expected.get("h") == 0:
            assert f"{key}: Handling time h is at its limit of 0" in " ".join(result["warnings"])


def test_competition_matches_the_reference(printed):
    case = dict(CASES["competition"])
    result = printed("competition", experiment(case.pop("file")))

    def compare(found, expected):
        if isinstance(expected, dict):
            for key in expected:
                compare(found[key], expected[key])
        else:
            assert found == pytest.approx(expected, rel=1e-5, abs=0)

    compare(result, case)


@pytest.mark.parametrize(
    ("name", "flags"),
    [("DAuro2020", "--counts value"), ("bliss_T3", "--counts borers --frequency freq --by treat")],
)
def test_aggregation_matches_the_reference(printed, name, flags):
    case = CASES["aggregation"][name]
    result = printed("aggregation", experiment(case["file"]), *flags.split())
    result = result["groups"]["T3"] if "groups" in result else result
    for key in ("n", "mean", "k", "nll", "poisson_nll"):
        assert result[key] == pytest.approx(case[key], rel=1e-6)
    assert result["interval"][0] < result["k"] < result["interval"][1]


def test_the_census_matches_the_reference(printed):
    case = CASES["time_series"]["burnett"]
    result = printed("census", experiment(case["file"]))
    for key in ("growth", "search", "sse"):
        assert result[key] == pytest.approx(case[key], rel=1e-5)


@pytest.mark.parametrize(
    ("file", "rows"),
    [
        ("Edwards_1961_ts1.csv", 75),
        ("Edwards_1961_ts2.csv", 17),
        ("Jones_1988_e5.csv", 140),
        ("cricket.update.csv", 80),
        ("egg_parasitoid.csv", 560),
    ],
)
def test_real_headings_are_guessed(printed, file, rows):
    result = printed("fit", experiment(file))
    assert result["rows"] + result["dropped"] == rows


def test_a_real_file_of_means_is_fitted_and_says_so(printed):
    assert (
        "rests on 12 means of 120 trials"
        in printed("fit", experiment("Kfir_1983.csv"))["warnings"][0]
    )


def test_a_real_file_that_holds_no_trials_says_why(command):
    status, out, error = command("fit", experiment("sampling_details.xlsx"))
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert "No sheet" in error


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_is_fitted_with_no_flags(printed, tmp_path, name):
    (file := tmp_path / "table.csv").write_text(EXAMPLES[name].text)
    result = printed(EXAMPLES[name].analysis.replace("response", "fit").replace("_", "-"), file)
    assert result["dropped"] == 0
    assert (
        sum(each.get("rows", each.get("n")) for each in result.get("groups", {"": result}).values())
        >= 20
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "Row 3: more hosts were attacked (9 in “attacked”) than offered (8 in “hosts”)."),
        ("--hosts prey", "There is no column “prey” (--hosts). The columns are “hosts”"),
        ("--time 0", "(--time) must lie between"),
        ("--hosts hosts --attacked hosts", "chosen as both"),
        ("--encoding klingon", "not a text encoding"),
        ("--sheet May", "not a workbook"),
    ],
)
def test_bad_input_exits_2_with_one_message(command, tmp_path, flags, message):
    (file := tmp_path / "trials.csv").write_text("hosts,attacked\n4,1\n8,9\n16,5\n")
    status, out, error = command("fit", file, *flags.split())
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert message in error


def test_a_missing_file_is_named(command, tmp_path):
    status, _, error = command("fit", tmp_path / "absent.csv")
    assert status == 2
    assert "absent.csv” cannot be read" in error


def test_an_unnamed_frequency_column_is_pointed_out_and_not_used(command, tmp_path):
    (file := tmp_path / "eggs.csv").write_text(EXAMPLES["eggs"].text)
    _, out, error = command("aggregation", file, "--counts", "eggs")
    assert json.loads(out)["n"] < 30
    assert "--frequency would use it" in error
