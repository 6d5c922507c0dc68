"""The manual and the source keep to their own rules."""

import ast
import re

import pytest

from parasitoid_lab.components.state import ALL_PRESETS
from parasitoid_lab.models.parameters import PARAMETERS
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LAYERS = ["app", "cli", "commands", "components", "runtime", "models"]
FORBIDDEN = {"models": {"dash", "flask", "flask_caching", "plotly"}, "runtime": {"dash", "plotly"}}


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


def test_the_manual_lists_every_parameter_and_preset_as_declared():
    manual = "".join(
        (ROOT / "docs" / name).read_text(encoding="utf-8")
        for name in ("scenarios.md", "equations.md")
    )
    presets = [
        f"| `{name}` | {preset.title} | {preset.source} |" for name, preset in ALL_PRESETS.items()
    ]
    assert [row for row in (*parameter_rows(), *presets) if row not in manual] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def imported(source):
    for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[3:])
def test_imports_run_one_way(layer):
    above = LAYERS[: LAYERS.index(layer)]
    wrong = [
        (source.name, ".".join(name))
        for source in (ROOT / layer).rglob("*.py")
        for name in imported(source)
        if name[0] in FORBIDDEN.get(layer, ()) or (name[0] == "parasitoid_lab" and name[1] in above)
    ]
    assert wrong == []
