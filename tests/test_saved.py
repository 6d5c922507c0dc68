"""Files and links saved with a released format open, whole. Add to `saved/`; never edit what is there."""

import json
from urllib.parse import parse_qsl

import pytest

import parasitoid_lab as lab
from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.routes import page_at
from parasitoid_lab.components.framework.state import PRESETS
from parasitoid_lab.models.scenarios.files import flatten, read_json
from parasitoid_lab.models.scenarios.scenario import parse_scenario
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
    scenario, fields = parse_scenario(read_json(content)), flatten(json.loads(content))
    del fields["format"]
    assert {path: scenario.get(path) for path in fields} == fields


@pytest.mark.parametrize("line", saved("keys-*"), ids=lambda line: line.split()[0])
def test_no_released_key_of_a_link_is_withdrawn(line):
    route, *keys = line.split()
    assert set(keys) <= {option.key for option in page_at(route).options}


def test_a_preset_that_links_may_name_never_changes():
    frozen = {
        each["name"]: lab.parse_scenario(each["scenario"])
        for each in map(json.loads, saved("presets-*"))
    }
    assert {name: lab.load_scenario(name) for name in PRESETS} == frozen


@pytest.mark.parametrize("address", ["host.growth=1.3", "explore.scale=log", "format=1"])
def test_a_link_that_amends_the_released_opening_preset_keeps_its_meaning(address):
    opened = answer_lead({"route": "/", "address": address})["address"]
    assert decode(opened, page_at("/").options).scenario == PRESETS["nasonia-unequal"].scenario


def test_a_released_zoom_stays_on_the_axis_that_it_had():
    address = "preset=nicholson-bailey&maps.x_low=0.1&maps.x_high=0.4"
    values = answer_lead({"route": "/maps", "address": address})["values"]
    assert (values["maps.x"], values["maps.x_high"]) == ("host.refuge", 0.4)
