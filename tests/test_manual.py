"""The manual and the source keep to their own rules."""

import argparse
import json
import re
import shlex

import pytest

import parasitoid_lab as lab
from parasitoid_lab import cli
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.models.scenarios.parameters import PARAMETERS
from support import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.glob("*.md"))]


def parameter_rows():
    for path, parameter in PARAMETERS.items():
        if not path.startswith("second."):
            absent = f" Left out: {parameter.absent}." if parameter.absent else ""
            cells = (
                f"`{path}`",
                parameter.symbol,
                parameter.range_in_words,
                parameter.meaning + absent,
            )
            yield f"| {' | '.join(cells)} |"


def test_the_manual_lists_every_parameter_as_declared():
    manual = text_of(DOCS / "scenarios.md")
    assert [row for row in parameter_rows() if row not in manual] == []


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^ *```{language}\n(.*?)```", text_of(page), re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    def leads(file, anchor):
        target = page.parent / file if file else page
        return target.exists() and (not anchor or anchor in anchors(target))

    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page))
    assert [link for link in links if not leads(*link)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_files_that_the_manual_names_exist(page):
    folders = "assets|benchmarks|commands|components|docs|models|runtime|tests"
    named = set(re.findall(rf"`((?:{folders})/[a-z_/.]*)`", text_of(page)))
    to_be_written = {"components/pages/outbreaks/", "commands/peak.py"}
    assert [path for path in named - to_be_written if not (ROOT / path).exists()] == []


def test_every_picture_is_shown_described_and_small():
    shown = {
        (page.parent / file).resolve(): words
        for page in PAGES
        for words, file in re.findall(r"!\[([^]]*)\]\(([^)]+)\)", text_of(page))
    }
    assert set((DOCS / "pictures").glob("*.png")) <= set(shown)
    assert [file.name for file, words in shown.items() if len(words.split()) < 8] == []
    assert sum(file.stat().st_size for file in shown) < 1_200_000


def test_commands_in_the_manual_parse():
    parser = cli._parser()
    script = "".join(block for page in PAGES for block in blocks(page, "sh")).replace("\\\n", "")
    lines = re.findall(
        r"(?:parasitoid-lab|python3 lab) (?!test|check|install)([a-z][^#>|\n]*)", script
    )
    assert len(lines) > 10
    for line in lines:
        parser.parse_args(shlex.split(line))


def test_the_manual_lists_every_command():
    names = re.findall(r"^    ([a-z-]+)", lab.command("--help"), re.MULTILINE)
    manual = text_of(DOCS / "commands.md")
    assert "run" in names
    assert [name for name in names if not re.search(f"`{name}[ `]", manual)] == []


@pytest.mark.parametrize("name", ["scenarios.md", "equations.md"])
def test_the_example_file_opens(name):
    lab.parse_scenario(json.loads(blocks(DOCS / name, "json")[0]))


def example_with(words):
    """The names that the guide's one example with these words defines."""
    (source,) = (block for block in blocks(DOCS / "extending.md", "python") if words in block)
    exec(source, names := {})
    return names


def test_the_guides_page_and_command_work(capsys):
    page, state = example_with("PAGE = ")["PAGE"], State(lab.load_scenario("may"))
    assert page.layout(state)
    assert page.update(state)["peak"] == {"children": "The host peaks at 63.61."}

    parser = argparse.ArgumentParser()
    example_with("def register")["register"](parser.add_subparsers())
    arguments = parser.parse_args(["peak", "may"])
    arguments.run(arguments)
    assert "4,63.61" in capsys.readouterr().out


def test_the_citation_has_the_present_version():
    assert f"\nversion: {lab.__version__}\n" in text_of(ROOT / "CITATION.cff")
