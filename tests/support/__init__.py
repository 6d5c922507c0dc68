"""Helpers that tests share."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def cases(name):
    """Right values, computed outside the product."""
    return json.loads((ROOT / "tests" / "cases" / f"{name}.json").read_text(encoding="utf-8"))


def experiment(name):
    """A real experiment's file. They may not be redistributed, so the test skips without them."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip("the real experiments (../shared/data) are not beside this checkout")
    return path
