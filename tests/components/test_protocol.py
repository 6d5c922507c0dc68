"""The server's answers keep to the types that the browser's code is checked against."""

import os
import re
import shutil
import subprocess

import pytest

from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.views import answer_view
from support import ROOT

TYPES = (ROOT / "assets/lab/protocol.d.ts").read_text(encoding="utf-8")


def keys(*interfaces):
    bodies = (re.search(rf"interface {name} .*?\n}}", TYPES, re.DOTALL)[0] for name in interfaces)
    return {key for body in bodies for key in re.findall(r"^  (\w+)\??:", body, re.MULTILINE)}


@pytest.mark.parametrize(
    ("request_", "key"),
    [
        ({}, "layout"),
        ({"address": "host.growth=x"}, "unopened"),
        ({"changes": {"host.growth": "-1"}}, "error"),
        ({"changes": {"host.growth": "2"}, "moving": True}, "ready"),
        ({"action": "share", "argument": "http://localhost"}, "dialog"),
        ({"action": "save"}, "download"),
        ({"route": "/biocontrol", "action": "fit"}, "goto"),
        ({"ticket": "lost"}, "unknown"),
    ],
)
def test_a_pages_answers(request_, key):
    answer = answer_lead({"route": "/", "address": ""} | request_)
    assert key in answer and set(answer) <= keys("Answer", "LeadAnswer")


@pytest.mark.parametrize("more", [{}, {"moving": True}, {"cancel": True}])
def test_a_views_answers(more):
    answer = answer_view({"route": "/", "address": "host.growth=1.37", "view": "map"} | more)
    assert "updates" in answer and set(answer) <= keys("Answer", "ViewAnswer")


def test_the_browsers_own_logic():
    if not (node := shutil.which("node")) and not os.environ.get("CI"):
        pytest.skip("needs Node.js")
    files = sorted((ROOT / "tests" / "scripts").glob("*.test.mjs"))
    done = subprocess.run([node, "--test", *files], capture_output=True, encoding="utf-8")
    assert files and done.returncode == 0, done.stdout
