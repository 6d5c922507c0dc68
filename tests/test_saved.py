"""Files and links saved with a released format open, whole. Add to `saved/`; never edit what is there."""

import json
from urllib.parse import parse_qsl

import pytest

from parasitoid_lab.components.exchange import answer_lead
from parasitoid_lab.components.routes import page_at
from parasitoid_lab.models.scenario import flatten, scenario_from_json
from support import ROOT


def saved(pattern):
    files = sorted((ROOT / "tests" / "saved").glob(pattern))
    return [line for file in files for line in file.read_text(encoding="utf-8").splitlines()]


@pytest.mark.parametrize("link", saved("links-*"), ids=lambda link: link.partition("?")[0])
def test_a_saved_link_opens_whole(link):
    route, _, address = link.partition("?")
    answer = answer_lead({"route": route, "address": address})
    assert "error" not in answer
    assert set(parse_qsl(address)) - set(parse_qsl(answer["address"])) <= {("format", "1")}


@pytest.mark.parametrize("content", saved("scenarios-*"), ids=range(len(saved("scenarios-*"))))
def test_a_saved_file_opens_whole(content):
    scenario, fields = scenario_from_json(content), flatten(json.loads(content))
    del fields["format"]
    assert {path: scenario.get(path) for path in fields} == fields


@pytest.mark.parametrize("line", saved("keys-*"), ids=lambda line: line.split()[0])
def test_no_released_key_of_a_link_is_withdrawn(line):
    route, *keys = line.split()
    assert set(keys) <= {option.key for option in page_at(route).options}
