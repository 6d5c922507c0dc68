import csv
import io
import re

import pytest

from parasitoid_lab.models.papers.catalogue import FIGURES


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_no_name_lists_the_names(command):
    assert command("figure") == (0, "\n".join(FIGURES) + "\n", "")


def test_data_go_to_standard_output_and_claims_to_standard_error(command):
    status, out, err = command("figure", "lecture-5")
    assert status == 0
    assert out.splitlines()[0] == "panel,line,x,y"
    hosts = [float(row["y"]) for row in rows(out) if row["line"] == "Host"]
    assert hosts[:2] == pytest.approx([20, 23.3640234921], rel=1e-10)
    assert "[reproduced] Host and parasitoid cycle" in err


def test_a_verdict_that_depends_names_the_choice_and_both_sides(command):
    assert "[depends on how long adults live]" in command("figure", "lecture-4")[2]
    holds, depends = rows(command("figure", "lecture-4", "--claims")[1])
    assert list(depends) == ["claim", "verdict", "evidence", "depends_on"]
    assert (holds["depends_on"], depends["verdict"]) == ("", "depends")
    assert "Holds if 80%" in depends["evidence"] and "Fails if 90%" in depends["evidence"]


def test_claims_as_a_table(command):
    claims = rows(command("figure", "lecture-6", "--claims", "--variant", "long")[1])
    assert [claim["verdict"] for claim in claims] == ["not reproduced"] + ["reproduced"] * 4
    assert "0.99466" in claims[0]["evidence"]


def test_a_preview_is_labelled_and_its_seed_fixes_it(command):
    _, out, err = command("figure", "okuyama-1", "--seed", 7)
    assert "Preview: 20 runs of 1,000 generations" in err
    assert "Seed 7" in err and "assumed" in err and "[undecided]" in err
    assert {int(row["first_only"]) + int(row["neither"]) for row in rows(out)} == {20}
    assert command("figure", "okuyama-1", "--seed", 7, "--no-cache")[1] == out


def test_full_runs_decide_what_the_preview_could_not(command):
    _, out, err = command("figure", "okuyama-1", "--full")
    assert "As in the paper: 100 runs" in err and "[undecided]" not in err
    assert {int(row["first_only"]) + int(row["neither"]) for row in rows(out)} == {100}


def test_the_html_file_needs_nothing_else(command, tmp_path):
    file = tmp_path / "figure.html"
    assert command("figure", "lecture-6", "--html", file)[0] == 0
    page = file.read_text(encoding="utf-8")
    markup = re.sub(r"<script>.*?</script>", "", page, flags=re.DOTALL)
    assert "Plotly.newPlot" in page
    assert "<b>Not reproduced.</b>" in markup and "lecture notes" in markup
    assert "src=" not in markup and re.findall(r"http[\w-]*", markup) == ["http-equiv"]


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["lane-6"], "lane-6"),
        (["lane-1", "--variant", "polar"], "linear, log"),
        (["okuyama-1", "--engine", "fast"], "no engine “fast”"),
        (["okuyama-1", "--seed", "-1"], "seed"),
        (["--full"], "Name a figure"),
        (["zhang-4", "--html", "."], "cannot be written"),
    ],
)
def test_bad_input_gets_one_line(command, words, named):
    status, out, err = command("figure", *words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert named in err
