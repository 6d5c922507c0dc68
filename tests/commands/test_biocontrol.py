import json

import pytest


def test_prints_the_answers_as_json(command):
    status, out, _ = command("biocontrol", "lane-crowding", "--threshold", 160, "--no-cache")
    found = json.loads(out)
    assert status == 0 and found["establishes"] and not found["displaces"]
    assert found["additional_suppression"] == pytest.approx(0.561008358)
    assert found["generations"] == "infinite" and found["chances"] is None
    assert 0 < found["release"]["eventually"]["females"] < found["release"]["in_time"]["females"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("may --candidate second", "candidate must be first"),
        ("may --candidate second --give-or-take candidate=5", "candidate"),
        ("may --threshold -1", "threshold"),
        ("may --threshold nan", "threshold"),
        ("may --give-or-take candidate", "WHAT=PERCENT"),
        ("may --give-or-take resident=10", "“resident” cannot be uncertain"),
        ("may --give-or-take candidate=100", "below 100%"),
        ("may --give-or-take pest=5 --draws 3", "draws"),
        ("may --seed 3", "need something uncertain"),
        ("may --uncertainty nonsense", "view.uncertainty"),
        ("may --area 0", "The site's area"),
        ("may --area 1e-6", "less than one in the site"),
        ("may --generation-days nan", "A generation's length"),
        ("may --plan season", "SETTING=NUMBER"),
        ("may --plan weeks=3", "not a setting"),
        ("may --plan iobc=2.5", "whole number from 1 to 4"),
        ("may --plan season=inf", "from 1 to 200"),
        ('may --basis {"format":2}', "newer release"),
        ("may --report /no/such/folder/report.html", "cannot be written"),
    ],
)
def test_bad_input_is_refused(command, words, cause):
    status, out, error = command("biocontrol", *words.split())
    assert (status, out) == (2, "") and cause in error
