"""The analyses of a functional-response paper, against cases/studies.json."""

import csv
import io
import json
import zipfile
from xml.etree import ElementTree

import pytest

from parasitoid_lab.models.fitting.examples import EXAMPLES
from support import cases, experiment
from support.tables import csv as table

CASES = cases("studies")


@pytest.fixture
def gammarus(command):
    flags = ["--by", "spp", "--time", "40/24", "--depletion"]
    return json.loads(command("fit", experiment("gammarus.csv"), *flags)[1])


def check_model(result, name, case):
    (found,) = (each for each in result["models"] if each["name"] == name)
    assert found["parameters"] == pytest.approx(
        {key: case[key] for key in found["parameters"]}, 1e-4
    )
    assert found["nll"] == pytest.approx(case["nll"], abs=1e-5) and len(found["parameters"]) == 3


def test_the_comparison(gammarus):
    (case,), found = CASES["comparison"], gammarus["comparison"]
    assert found["model"] == case["model"] and found["nll"] == pytest.approx(case["nll"], abs=1e-5)
    assert "do not show a difference in searching" in found["summary"]
    assert "differ in handling time" in found["summary"]


def test_the_test_of_shape_and_the_free_exponent(gammarus):
    for case in CASES["shape_test"]:
        found = gammarus["groups"][case["group"]]["shape_test"]
        for key in ("slope", "linear", "square"):
            assert found[key] == pytest.approx(case[key], rel=1e-7)
    for case in CASES["flexible"]:
        check_model(gammarus["groups"][case["group"]], "flexible", case)


def test_beddingtons_interference(command):
    (case,) = CASES["beddington"]
    check_model(json.loads(command("fit", experiment(case["file"]))[1]), "beddington", case)


def test_a_life_table(command, tmp_path):
    (case,) = CASES["life_table"]
    columns = case["table"]
    (file := tmp_path / "life.csv").write_text(
        table(",".join(columns), zip(*columns.values(), strict=True))
    )
    found = json.loads(command("life-table", file)[1])
    for key in ("net_reproduction", "rate", "generation_time"):
        assert found[key] == pytest.approx(case[key], rel=1e-8)
    assert found["intervals"] is None


@pytest.mark.parametrize(
    ("name", "example", "cited"),
    [
        ("fit --by species", "two_wasps", "Welch, B. L."),
        ("fit --depletion --model flexible", "predator", "Real, L. A."),
        ("assay", "sprays", "Wilson, E. B."),
        ("life-table", "cohort", "Meyer, J. S."),
    ],
)
def test_the_download_for_a_paper(command, tmp_path, name, example, cited):
    text = EXAMPLES[example].text.replace("Wasp A", "=<b>&").replace("Water", "=<b>&")
    (file := tmp_path / "table.csv").write_text(text, encoding="utf-8")
    printed = command(*name.split(), file, "--paper", tmp_path / "paper.zip")[1]
    with zipfile.ZipFile(tmp_path / "paper.zip") as archive:
        files = {each: archive.read(each).decode("utf-8-sig") for each in archive.namelist()}
    rows = list(csv.DictReader(io.StringIO(files["estimates.csv"])))
    assert all(row["estimate"] in printed and not row["group"].startswith("=") for row in rows)
    assert len(rows) >= 3 and cited in files["methods.txt"]
    assert ("differences.csv" in files) == ("<b>" in text)
    drawn = ElementTree.fromstring(files.get("figure.svg") or files["survival.svg"])
    assert ("=<b>&" in drawn.itertext()) == ("<b>" in text)


def test_the_methods_repeat_the_warnings_about_a_comparison(command, tmp_path):
    (file := tmp_path / "table.csv").write_text(EXAMPLES["two_wasps"].text, encoding="utf-8")
    flags = ("--by", "species", "--model", "flexible", "--paper", tmp_path / "paper.zip")
    warnings = json.loads(command("fit", file, *flags)[1])["comparison"]["warnings"]
    with zipfile.ZipFile(tmp_path / "paper.zip") as archive:
        to_check = archive.read("methods.txt").decode().partition("To check before you submit")[2]
    assert warnings and all(each in to_check for each in warnings)
