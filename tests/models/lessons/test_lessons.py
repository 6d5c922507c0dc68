import re
import tomllib

import pytest

from parasitoid_lab.components.pages.lessons.library import lesson_files, load
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.lessons.conditions import check_names, reading
from parasitoid_lab.models.lessons.facts import facts_about, facts_of
from parasitoid_lab.models.lessons.lesson import parse_lesson
from parasitoid_lab.models.lessons.marking import faults, right_choices
from parasitoid_lab.models.lessons.packing import as_toml, pack, unpack
from parasitoid_lab.models.lessons.pictures import eggs_in_hosts
from parasitoid_lab.models.lessons.wording import filled, posed, readings
from parasitoid_lab.models.scenarios.presets import PRESETS
from support import ROOT

MANUAL = (ROOT / "docs" / "lessons.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]
MAY = PRESETS["may"].scenario


def example(old="", new=""):
    assert old in EXAMPLE
    return parse_lesson(EXAMPLE.replace(old, new).encode(), "mine.toml")


@pytest.mark.parametrize("name", lesson_files())
def test_the_model_bears_out_every_answer_claim_and_challenge(name):
    lesson = load(lesson_files()[name])
    assert faults(lesson) == []
    assert all(step.claims for step in lesson.step if step.predicts)
    assert any(len(step.variants()) > 1 for step in lesson.step)
    for step in lesson.step:
        wrong = [each for at, each in enumerate(step.choices) if at not in right_choices(step)]
        assert all(each.feedback for each in wrong), step.title
        assert not step.challenge or readings(step, step.challenge.goal), step.title


def test_a_released_lesson_file_opens_and_holds():
    lesson = load(ROOT / "tests" / "saved" / "lesson-1.toml")
    assert (len(lesson.step), faults(lesson)) == (5, [])


def test_a_fast_wasp_leaves_the_host_as_it_was():
    step = load(lesson_files()["adults"]).step[1]
    slow, fast = (each.with_values({"start.P": 0}) for each in (step.before, step.after))
    slow = slow.with_values({"start.L1": 0, "start.L2": 0})
    assert (facts_of(slow, 30).run[:, :4] == facts_of(fast, 30).run[:, :4]).all()
    assert len(slow.variables) == len(fast.variables) + 2


def test_a_fault_that_only_some_students_would_meet_is_found():
    lesson = example("claims =", "vary = { first.aggregation = [0.5, 1.5] }\nclaims =")
    assert faults(lesson)[0].startswith("step 1: with first.aggregation = 1.5, ")


def test_braces_are_text_where_no_number_varies():
    step = example("With *mild*", "With {mild}").step[0]
    assert posed(step, step.text).startswith("With {mild}")


def test_a_written_lesson_reads_back_whole_also_from_a_link():
    words = "A \"quote\", \\n, \x7f, \x00, é,\r\n🐝 and ''' [[step]]"
    fields = tomllib.loads(EXAMPLE) | {"summary": words}
    content = unpack(pack(as_toml(fields)))
    assert parse_lesson(content, "x") == example().model_copy(update={"summary": words})
    with pytest.raises(InputError, match="cut short"):
        unpack(pack(content)[:-9])


def test_the_manuals_example_holds_and_every_fact_is_documented():
    assert faults(example()) == []
    names = {
        re.sub("^(host|first|second)_(?!alone)", "SPECIES_", name) for name in facts_about(MAY)
    }
    assert [name for name in names if f"`{name}`" not in MANUAL] == []


def test_the_right_answer_follows_the_model_and_not_a_key():
    assert right_choices(example().step[0]) == [1]
    changed = example("change = { first.aggregation = 0.5 }", "change = { first.aggregation = 3 }")
    assert right_choices(changed.step[0]) == [0]
    assert any("is false" in fault for fault in faults(changed))


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ('preset = "may"', 'preset = "mai"', "mai"),
        ('preset = "may"', "", "step 1: give either"),
        ("question =", "qestion =", "step 1, qestion"),
        ('when = "steady"', 'when = "stedy"', "Did you mean steady"),
        ("{host_level}", "{host_levels}", "explanation"),
        ("{host_level}", "{host_level^2}", "not allowed"),
        ("first.aggregation = 2", "first.aggregation = -2", "first.aggregation"),
        ("[[step]]", "[[step]", "line"),
        ("claims =", 'illustration = "wasp"\nclaims =', "illustration.*life-cycle"),
        ("claims =", "vary = { first.aggregation = [-1] }\nclaims =", "first.aggregation"),
        ("claims =", 'equations = "editable"\nclaims =', "only typed equations"),
        ("sliders = {", 'sliders = { "schedule.0.kill.host" = [0, 1],', "not a part of this sch"),
    ],
)
def test_a_fault_in_a_file_is_named(old, new, named):
    with pytest.raises(InputError, match=named):
        example(old, new)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_notepad_opens(encoding):
    assert parse_lesson(EXAMPLE.replace("\n", "\r\n").encode(encoding), "x") == example()


@pytest.mark.parametrize(
    "text",
    [
        "print(1)",
        "9**9**9",
        "host.__class__",
        "'a'",
        "[1]",
        "",
        "(" * 200,
        "1e999 + " + "9" * 280 + "j",
    ],
)
def test_a_condition_is_no_program(text):
    with pytest.raises(InputError):
        reading(text)
        check_names(text, MAY, "claims")


def test_the_picture_of_eggs_shows_the_models_shares():
    counts = eggs_in_hosts(
        facts_of(PRESETS["nicholson-bailey"].scenario.with_values({"first.start": 20}), 1)
    )
    assert [(counts == n).sum() for n in range(3)] == [37, 37, 18]


def test_the_command_checks_a_file(command, tmp_path):
    (tmp_path / "mine.toml").write_text(EXAMPLE.replace('"radius < 1"', '"radius > 1"'))
    status, _, said = command("lessons", tmp_path / "mine.toml")
    assert status == 2
    assert "step 1: the claim “radius > 1” is false" in said


@pytest.mark.parametrize(
    "text", ["{oops}", "N_{t+1} and x^{2}", "{a, b}", "{steady as it goes}", "{"]
)
def test_braces_that_ask_for_no_number_are_text(text):
    step = example("{host_level}.", f"{{host_level}}, {text}").step[0]
    assert filled(step, step.explanation) == f"The host settles at 44.1, {text}"
