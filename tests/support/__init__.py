"""Helpers that tests share."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def cases(name):
    """Right values, computed outside the product."""
    return json.loads((ROOT / "tests" / "cases" / f"{name}.json").read_text(encoding="utf-8"))


def experiment(name):
    """A real experiment's file. They may not be redistributed, so only CI insists on having them."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        missing = f"the real experiment ../shared/data/{name} is not beside this checkout"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(missing)
    return path
