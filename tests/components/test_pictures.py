"""The illustrations, the diagram of who attacks whom, and the glossary."""

import json
import re

import pytest

from parasitoid_lab.components.display.food_web import food_web
from parasitoid_lab.components.display.glossary import entries, with_terms
from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.illustrations import illustration
from parasitoid_lab.models.analysis.long_run.food_web import links
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.lessons.illustrations import NAMES
from parasitoid_lab.models.scenarios.editing import as_typed
from parasitoid_lab.models.scenarios.presets import PLAIN_PRESETS
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from support import ROOT
from support.food_webs import FoodWeb


def within(node):
    """Every element and piece of text under a node."""
    if isinstance(node, list):
        return [each for child in node for each in within(child)]
    if isinstance(node, dict):
        return [node, *within(node["props"]["children"])]
    return [node] if node else []


def said(state):
    caption = food_web(state)["props"]["children"][1]
    return " ".join(each for each in within(caption) if isinstance(each, str))


def typed(equations, **start):
    return State(parse_scenario({"equations": equations, "start": start}))


@pytest.mark.parametrize("name", NAMES)
def test_an_illustration_has_its_words_its_parts_and_a_style_for_each(name):
    drawing, caption = illustration(name)["props"]["children"]
    assert len(drawing["props"]["aria-label"]) > 80 and len(caption["props"]["children"]) > 40
    parts = [each for each in within(drawing) if isinstance(each, dict)]
    assert all(each["props"]["children"] for each in parts if each["type"] == "G")
    assert not any({"id", "href"} & each["props"].keys() for each in parts)
    used = {word for each in parts for word in each["props"].get("className", "").split()}
    styles = (ROOT / "assets" / "pictures.css").read_text()
    assert used <= set(re.findall(r"\.illustration \.([\w-]+)", styles))


def test_an_unknown_illustration_is_refused_by_name():
    with pytest.raises(InputError, match=r"parts.*life-cycle"):
        illustration("parts")


def test_every_built_in_wasp_attacks_the_host_and_nothing_else_even_as_typed_equations():
    for name, preset in PLAIN_PRESETS.items():
        attacks = {(a, b) for a, kind, b in links(preset.scenario) if kind == "attacks"}
        assert attacks == {(wasp, 0) for wasp in range(1, len(preset.scenario.species))}, name
        assert links(as_typed(preset.scenario)) == links(preset.scenario), name


@pytest.mark.parametrize("size", range(2, 9))
def test_the_attacks_in_a_random_web_are_those_that_it_was_built_with(size):
    for web in (FoodWeb(size, seed) for seed in range(3)):
        wasps = range(web.hosts, web.hosts + web.wasps)
        right = {(wasp, host) for wasp in wasps for host in range(web.hosts)}
        right |= {(size - 1, size - 2)} if web.hyper else set()
        state = State(parse_scenario(web.scenario()))
        assert {(a, b) for a, kind, b in links(state.scenario) if kind == "attacks"} == right
        assert said(state).count(" attacks ") == web.wasps + web.hyper


@pytest.mark.parametrize(
    ("address", "there", "absent"),
    [
        ("preset=hyperparasitoid", "Hyperparasitoid attacks Parasitoid.", "add to"),
        (
            "preset=hyperparasitoid&parameters.a_2=0",
            "Parasitoid attacks Host.",
            "Hyperparasitoid a",
        ),
        ("preset=three-parasitoids", "Middle wasp holds back Late wasp.", "Late wasp holds"),
        ("preset=switching", "Host X may help or harm Host Y.", "holds back"),
        ("preset=life-stages", "Larvae can add to Pupae.", " attacks "),
        ("preset=life-stages", "nor show cannibalism", "dotted"),
        ("preset=resurgence", "Sprays kill Pest and Parasitoid.", "Releases"),
        ("preset=ricker", "one population", "Read from"),
    ],
)
def test_the_diagram_says_what_the_equations_show(address, there, absent):
    words = said(decode(address))
    assert there in words and absent not in words


def test_an_effect_that_cannot_be_computed_is_not_guessed():
    words = said(typed("X' = X*ln(-Y)\nY' = Y", X=1, Y=1))
    assert "Y may help or harm X." in words and "cannot be computed" in words


def test_a_wasp_attacks_the_stages_that_it_kills_though_her_young_take_time_to_grow():
    hosts = "Y' = 2*A\nZ' = Y*exp(-P)\nA' = Z*exp(-P) + 0.5*A"
    state = typed(f"{hosts}\nL' = (Y + Z)*(1 - exp(-P))\nP' = L", Y=1, Z=1, A=1, L=1, P=1)
    assert "P attacks Y and Z." in said(state) and "holds back" not in said(state)


def test_species_that_attack_one_another_in_a_ring_are_drawn():
    lines = [f"{a}' = {a}*exp({b} - {c})" for a, b, c in ("XYZ", "YZX", "ZXY")]
    state = typed("\n".join(lines), X=0.1, Y=0.1, Z=0.1)
    assert "X attacks Y. Y attacks Z. Z attacks X." in said(state)


def test_the_diagram_costs_a_moving_slider_nothing():
    def views(address, changes):
        opened = answer_lead({"route": "/", "address": address})
        request = {key: opened[key] for key in ("address", "structure")}
        request |= {"route": "/", "stamps": dict(opened["views"]), "changes": changes}
        return answer_lead(request | {"moving": True, "resting": ["map"]})["ready"]

    assert views("preset=may", {"host.growth": "2.5"}) == {}
    assert views("preset=may", {"host.refuge": "0.5"}) == {"web": {"rough": True}}
    assert views("preset=switching", {"parameters.s": "0"}) == {"web": {"rough": True}}


def test_terms_are_marked_once_and_the_text_stays_whole():
    text = "Hyperparasitoids kill a parasitoid; the parasitoid's <b>equilibria</b> are ghostly."
    parts = with_terms(text)
    assert "".join(each for each in within(parts) if isinstance(each, str)) == text
    opened = [each["props"]["popoverTarget"] for each in parts if isinstance(each, dict)]
    assert opened == ["term-hyperparasitoid", "term-parasitoid", "term-equilibrium"]
    assert with_terms("A parasitoid", set(opened)) == ["A parasitoid"]


def test_each_entry_is_opened_by_its_own_term():
    for entry in entries()["props"]["children"]:
        term = entry["props"]["children"][0]["props"]["children"]
        assert f'"{entry["props"]["id"]}"' in json.dumps(with_terms(term)[0]), term
