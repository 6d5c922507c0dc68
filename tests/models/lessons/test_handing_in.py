import csv
import io
import json
import zipfile

import pytest

from parasitoid_lab.components.pages.lessons.library import load
from parasitoid_lab.models.lessons.gradebook import marked, score, tally
from parasitoid_lab.models.lessons.handed_in import handed_in
from parasitoid_lab.models.lessons.work import Work
from support import ROOT
from support.classes import lesson, sheet

CLUMPING, RANDOM = lesson("aggregation"), lesson("nicholson-bailey")
ADA = sheet(
    CLUMPING,
    "Ada",
    {
        1: {"choice": 1},
        2: {"choice": 2, "solution": {"first.aggregation": 1}},
        3: {"choice": 1},
        4: {"choice": 3, "tried": False},
        5: {"solution": {"host.refuge": 0.1}},
    },
)


def mark(*contents, of=CLUMPING, **named):
    files = [(f"{place}.json", content) for place, content in enumerate(contents)]
    found = handed_in([*files, *((n.replace("_", "."), c) for n, c in named.items())], [of])
    rows = [row for t, s in found.scripts.items() for row in marked(found.lessons[t], s)]
    return rows, dict(found.set_aside)


def test_the_model_marks_first_predictions_and_runs_each_solution_again():
    (row,), set_aside = mark(ADA)
    assert [each.prediction for each in row.steps] == [1, 1, 0, 0, 0]
    assert [each.challenge for each in row.steps] == [None, 1, None, None, 0]
    assert (score(row.steps), row.notes, set_aside) == ((3, 7), [], {})


def test_a_solution_may_use_only_the_steps_sliders():
    (row,), _ = mark(
        sheet(CLUMPING, "Bo", {5: {"solution": {"first.aggregation": 0.5, "host.refuge": 0}}})
    )
    assert row.steps[4].challenge == 0


def test_each_student_is_marked_on_their_own_numbers():
    draws = [f"draw {number}" for number in range(40)]
    starts = [Work(draw=draw, own_numbers=True).steps(RANDOM)[0].before for draw in draws]
    by_hand = [each.host.start * each.host.growth / 2 for each in starts]
    assert len(set(by_hand)) > 15
    own = [
        sheet(RANDOM, d, {1: {"guess": g}}, own_numbers=True)
        for d, g in zip(draws, by_hand, strict=True)
    ]
    copied = [sheet(RANDOM, d, {1: {"guess": 150}}, own_numbers=True) for d in draws]
    assert tally(mark(*own, of=RANDOM)[0], 0)[0] == {"Near enough": 40}
    counts = tally(mark(*copied, of=RANDOM)[0], 0)[0]
    assert counts["Too low"] == sum(each > 154 for each in by_hand) > 0


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (b"", "empty"),
        (b"%PDF-1.7 \xff", "not an answer sheet"),
        (ADA[:200], "Damaged: it is cut short"),
        (ADA.replace(b'"choice": 2', b'"choice": "two"'), "Damaged: lessons 1, answers 2, choice"),
        (ADA.replace(b'"choice": 2', b'"guess": NaN'), "Damaged"),
        (ADA.replace(b'"Ada"', b'"\\ud800"'), "Damaged"),
        (ADA.replace(b"Ada", b"Zo\xeb"), "no longer Unicode"),
        (ADA.replace(b'"format": 1', b'"format": 2'), "newer"),
        (ADA.replace(b"Aggregation and", b"Other"), "“Other refuges”, which is not here"),
        (ADA.replace(b'"key": "', b'"key": "0'), "Outdated"),
        (b'["Parasitoid Lab answer sheet", ' + b"[" * 100_000, "Damaged"),
        (ADA, "Duplicate: the same as “0.json”"),
    ],
    ids=range(12),
)
def test_a_bad_sheet_is_named_and_stops_nothing(content, why):
    rows, set_aside = mark(ADA, content)
    assert [score(row.steps) for row in rows] == [(3, 7)]
    assert why in set_aside["1.json"]


def test_a_later_download_replaces_an_earlier_and_namesakes_are_both_marked():
    later = sheet(CLUMPING, " ada ", {1: {"choice": 1}}, day=2, draw="Ada")
    namesake, copier = sheet(CLUMPING, "Ada", {}, draw="x"), sheet(CLUMPING, "Bo", {}, draw="Ada")
    rows, set_aside = mark(later, ADA, namesake, copier)
    assert list(set_aside) == ["1.json"] and "earlier copy of “0.json”" in set_aside["1.json"]
    notes = {row.script.file: [note.partition(":")[0] for note in row.notes] for row in rows}
    assert notes == {
        "0.json": ["Duplicate name", "Duplicate work"],
        "2.json": ["Duplicate name"],
        "3.json": ["Duplicate work"],
    }


def test_a_changed_question_is_left_out_of_an_older_sheets_mark():
    text = (ROOT / "components/pages/lessons/texts/04-aggregation.toml").read_bytes()
    reworded = text.replace(b"A grower wants", b"A farmer wants")
    assert mark(ADA, mine_toml=reworded)[0][0].notes == []
    (row,), _ = mark(ADA, mine_toml=text.replace(b'text = "More"', b'text = "Many more"'))
    assert score(row.steps) == (2, 6) and "changed since in step 1" in row.notes[0]


def test_a_course_sites_zip_file_is_opened():
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Ada_123/sheet.json", ADA.decode().encode("utf-16"))
        archive.writestr("__MACOSX/._sheet.json", b"\0")
    rows, set_aside = mark(class_zip=packed.getvalue(), broken_zip=b"PK")
    assert ([row.script.file for row in rows], list(set_aside)) == (
        ["Ada_123/sheet.json"],
        ["broken.zip"],
    )


def test_a_released_sheet_keeps_its_marks():
    saved = ROOT / "tests" / "saved"
    (row,), _ = mark((saved / "sheet-1.json").read_bytes(), of=load(saved / "lesson-1.toml"))
    assert (score(row.steps), row.notes) == ((3, 7), [])


def test_the_command_prints_a_gradebook_in_which_text_stays_text(command, tmp_path):
    first = lesson("parasitoids")
    content = sheet(first, "=SUM(A1) Zoë", {2: {"choice": 1}}, written='@x, "y"\nz', id="007")
    (tmp_path / "a.json").write_bytes(content)
    status, printed, said = command("mark", tmp_path / "a.json", tmp_path / "absent.json")
    (row,) = csv.DictReader(io.StringIO(printed))
    assert (status, "absent.json: It cannot be read" in said) == (0, True)
    assert [row[key] for key in ("name", "id", "mark", "out_of", "percent", "step_1_written")] == [
        "'=SUM(A1) Zoë", "007", "1", "4", "25.0", '\'@x, "y"\nz',
    ]  # fmt: skip
    assert "mark" not in json.loads(content)
