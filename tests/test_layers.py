"""What each part of the source may import."""

import ast

import pytest

from support import ROOT

LAYERS = ["app", "cli", "commands", "components", "runtime", "models"]
LIBRARIES_FORBIDDEN = {
    "models": {"dash", "flask", "flask_caching", "plotly"},
    "runtime": {"dash", "plotly"},
}
MATHEMATICS = ["analysis", "compiler", "scenarios", "simulators", "fitting", "tables", "biocontrol"]


def imports_in(folder):
    """Each file with each full name that it imports, at its top or inside a function."""
    sources = sorted((ROOT / folder).rglob("*.py"))
    assert sources, f"{folder} has moved"
    for source in sources:
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{source} has a relative import"
                module = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((source.name, module + alias.name) for alias in node.names)


def imports_from(folder, forbidden):
    prefixes = tuple(f"{package}." for package in forbidden)
    return [(file, name) for file, name in imports_in(folder) if f"{name}.".startswith(prefixes)]


@pytest.mark.parametrize("layer", LAYERS[3:])
def test_imports_run_one_way(layer):
    above = [f"parasitoid_lab.{each}" for each in LAYERS[: LAYERS.index(layer)]]
    assert imports_from(layer, [*above, *LIBRARIES_FORBIDDEN.get(layer, ())]) == []


@pytest.mark.parametrize("part", MATHEMATICS)
def test_the_mathematics_imports_no_wording(part):
    assert imports_from(f"models/{part}", ["parasitoid_lab.models.wording"]) == []


def test_an_import_of_wording_is_noticed():
    assert imports_from("commands", ["parasitoid_lab.models.wording"])
