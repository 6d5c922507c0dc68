import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios import paths
from parasitoid_lab.models.scenarios.built_in import TEXT_FIELDS
from parasitoid_lab.models.scenarios.files import flatten, nest, read_json
from parasitoid_lab.models.scenarios.parameters import PARAMETERS
from parasitoid_lab.models.scenarios.presets import PLAIN_PRESETS, PRESETS, load_scenario
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from support import cases

NASONIA = PRESETS["nasonia-unequal"].scenario
MAY = PRESETS["may"].scenario


def altered(base, changes):
    return nest(flatten(base.to_dict()) | changes)


@pytest.mark.parametrize("name", PLAIN_PRESETS)
def test_presets_survive_their_file_and_have_usable_axes(name):
    preset = PRESETS[name]
    assert parse_scenario(read_json(preset.scenario.to_json())) == preset.scenario
    for path, low, high, _ in (preset.x, preset.y):
        assert low <= preset.scenario.get(path) <= high


def test_every_reference_scenario_is_accepted():
    for name in ("population", "one_step", "within_host", "persistence"):
        for case in cases(name):
            assert (
                parse_scenario(case["scenario"]).host.growth == case["scenario"]["host"]["growth"]
            )


@pytest.mark.parametrize(
    ("base", "changes", "field"),
    [
        (MAY, {"host.growth": -1}, "host.growth"),
        (MAY, {"host.growth": None}, "host.growth"),
        (MAY, {"host.growth": "2"}, "host.growth"),
        (MAY, {"host.growth": True}, "host.growth"),
        (MAY, {"host.growth": math.inf}, "host.growth"),
        (MAY, {"host.growth": 10**400}, "host.growth"),
        (MAY, {"first.aggregation": math.nan}, "first.aggregation"),
        (MAY, {"host.growht": 2, "host.growth": None}, "host.growht"),
        (MAY, {"colour": None}, "colour"),
        (MAY, {"host.refuge": 1}, "host.refuge"),
        (MAY, {"host.capacity": 10, "host.crowding": 0.1}, "host.capacity"),
        (MAY, {"host.capacity": 10, "host.growth": 0.9}, "host.growth"),
        (MAY, {"correlation": 0.5}, "correlation"),
        (MAY, {"format": 2, "novelty": 1}, "format"),
        (MAY, {"first.name": "a\nb"}, "first.name"),
        (MAY, {"shared_host": "third"}, "shared_host"),
        (MAY, {"simulation.kind": "magic"}, "simulation.kind"),
        (MAY, {"simulation.kind": "lattice", "simulation.advantage": 2}, "simulation.advantage"),
        (MAY, {"simulation.kind": "lattice", "simulation.side": 2.5}, "simulation.side"),
        (NASONIA, {"correlation": -0.2}, "correlation"),
        (NASONIA, {"second.aggregation": None}, "correlation"),
    ],
)
def test_a_fault_is_refused_by_name(base, changes, field):
    with pytest.raises(InputError) as refusal:
        parse_scenario(altered(base, changes))
    assert refusal.value.field == field
    assert field in str(refusal.value)


def test_slow_growth_is_valid_when_adults_survive():
    changes = {"host.growth": 0.9, "host.adult_survival": 0.7, "host.capacity": 10}
    assert MAY.with_values(changes).host.growth == 0.9


def test_linked_and_ratio_paths():
    changed = NASONIA.with_values({"second.search/first.search": 4, "both.search": 1e-4})
    assert (changed.first.search, changed.second.search) == (2.5e-5, 1e-4)
    assert changed.get("second.search/first.search") == 4


def test_capacity_and_crowding_replace_each_other():
    capped = NASONIA.with_values({"host.capacity": 500})
    assert (capped.host.crowding, capped.host.capacity) == (0, 500)
    assert capped.with_values({"host.crowding": 2e-5}) == NASONIA
    assert NASONIA.with_values({"host.capacity": None}) == NASONIA


def test_removing_the_first_parasitoid_keeps_the_second():
    alone = NASONIA.without("first")
    assert (alone.first, alone.second, alone.correlation) == (NASONIA.second, None, 0)


def test_array_validity_agrees_with_the_validator():
    overlaps = np.linspace(-1.2, 1.2, 25)
    mask = paths.valid(paths.assign_all(NASONIA.values(), {"correlation": overlaps}))
    assert mask.tolist() == [-0.1 <= r <= 1 for r in overlaps]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_files_open_in_any_unicode_encoding(tmp_path, encoding):
    named = MAY.with_values({"first.name": "Guêpe <b>"})
    (tmp_path / "s.json").write_text(named.to_json(), encoding=encoding)
    assert load_scenario(tmp_path / "s.json") == named


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"host": {"growth": 1, "growth": 2}}', "twice"),
        ("[" * 50_000, "nested"),
        ('{"host":\n  oops', "line 2"),
        (b'{"\xe9": 1}', "UTF-8"),
        ("[]", "JSON object"),
    ],
    ids=range(5),
)
def test_a_broken_file_names_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        parse_scenario(read_json(content))


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=8),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=5), inner, max_size=2)
    ),
    max_leaves=4,
)


@given(
    st.sampled_from(sorted(PLAIN_PRESETS)),
    st.dictionaries(st.sampled_from([*PARAMETERS, *TEXT_FIELDS, "format"]), ANY_JSON, max_size=2),
)
def test_any_file_is_either_refused_or_kept_whole(name, changes):
    try:
        scenario = parse_scenario(read_json(json.dumps(altered(PRESETS[name].scenario, changes))))
    except InputError as refusal:
        assert refusal.field
    else:
        assert parse_scenario(read_json(scenario.to_json())) == scenario
