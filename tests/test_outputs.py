"""Every command still has the flags, keys and columns that it was released with.

`saved/outputs-1.json` has command lines, and `names_printed` of each as release 1.0.0 ran it.
"""

import csv
import json
import re
import shlex

import pytest

import parasitoid_lab as lab
from parasitoid_lab.models.fitting.examples import EXAMPLES
from support import ROOT, cases

SAVED = ROOT / "tests" / "saved"
RELEASED = json.loads((SAVED / "outputs-1.json").read_text(encoding="utf-8"))
RELEASED_FLAGS = json.loads((SAVED / "flags-1.json").read_text(encoding="utf-8"))
WITHOUT_DATA = {"serve", "lessons"}


def key_paths(value, path=""):
    """Such as `models[].parameters.a`."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}".lstrip(".")
            yield from key_paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from key_paths(inner, f"{path}[]")


def write_inputs(folder):
    for name, example in EXAMPLES.items():
        (folder / f"{name}.csv").write_text(example.text, encoding="utf-8")
    (folder / "gaps.csv").write_text("eggs,site\n0,a\n0,a\n,a\n5,a\n1,a\n0,a\n", encoding="utf-8")
    (folder / "crash.json").write_text(json.dumps(cases("verdicts")[7]["scenario"]))
    for name in ("lesson-1.toml", "sheet-1.json"):
        (folder / name).write_bytes((SAVED / name).read_bytes())


def names_printed(line):
    printed = lab.command(*shlex.split(line))
    if printed.startswith("{"):
        return {"keys": sorted(set(key_paths(json.loads(printed))))}
    return {"header": next(csv.reader(printed.splitlines()))}


@pytest.mark.parametrize("line", RELEASED)
def test_released_keys_and_columns_are_still_printed(line, tmp_path, monkeypatch):
    write_inputs(tmp_path)
    monkeypatch.chdir(tmp_path)
    now, released = names_printed(line), RELEASED[line]
    assert now.get("header") == released.get("header")
    assert sorted(set(released.get("keys", ())) - set(now.get("keys", ()))) == []


def test_every_command_that_prints_data_is_pinned():
    commands = set(re.findall(r"^    ([a-z-]+)", lab.command("--help"), re.MULTILINE))
    assert commands - WITHOUT_DATA == {line.split()[0] for line in RELEASED}


@pytest.mark.parametrize("name", RELEASED_FLAGS)
def test_released_flags_are_still_taken(name):
    flags = re.findall(r"^  (--[a-z-]+)", lab.command(name, "--help"), re.MULTILINE)
    assert [flag for flag in RELEASED_FLAGS[name] if flag not in flags] == []
