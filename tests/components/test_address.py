import pytest
from hypothesis import given
from hypothesis import strategies as st

from parasitoid_lab.components.framework.address import decode, edit, encode, shortest
from parasitoid_lab.components.framework.state import State, number_option, read_number
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.built_in import TEXT_FIELDS
from parasitoid_lab.models.scenarios.parameters import PARAMETERS
from parasitoid_lab.models.scenarios.presets import PRESETS
from support.strategies import scenarios

SEED = number_option("page.seed", "Seed", 1, low=0, whole=True)
MAY = State(PRESETS["may"].scenario)


@pytest.mark.parametrize("name", PRESETS)
def test_a_link_holds_the_whole_scenario_without_its_preset(name):
    link = encode(State(decode(f"preset={name}").scenario))
    assert link.startswith("format=1&")
    assert "preset" not in link
    assert decode(link).scenario == PRESETS[name].scenario


def test_fields_amend_a_preset_and_trackers_are_passed_over():
    state = decode("preset=nasonia-equal&both.aggregation=0.25&utm_source=mail&fbclid=x")
    assert (state.scenario.first.aggregation, state.scenario.second.aggregation) == (0.25, 0.25)


def test_a_long_seed_keeps_every_digit():
    state = decode(f"preset=may&page.seed={2**62 + 1}", [SEED])
    assert decode(encode(state), [SEED])[SEED] == 2**62 + 1


@pytest.mark.parametrize(
    ("query", "named"),
    [
        ("preset=nope", "nope"),
        ("preset=may&host.growth=abc", "host.growth"),
        ("preset=may&host.growth=1e999", "host.growth"),
        ("preset=may&host.growth=", "host.growth"),
        ("preset=may&first.colour=red", "first.colour"),
        ("preset=may&second.search=1", "second.search"),
        ("preset=may&view.mode=huge", "view.mode"),
        ("preset=may&zoom=2", "zoom"),
        ("preset=may&preset=lane", "twice"),
        ("format=2&host.growth=2&brand.new=1", "format"),
        ("format=1&host.growth=2", "first"),
        ("format=1&host.name=%ff", "UTF-8"),
    ],
)
def test_a_bad_link_names_its_fault(query, named):
    with pytest.raises(InputError, match=named):
        decode(query)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.068", 0.068),
        (" 3e-5 ", 3e-5),
        ("0,068", 0.068),
        ("2,5", 2.5),
        ("−1", -1),
        ("1,200,000", 1.2e6),
        ("1 000", 1000),
        ("12\u202f500,5", 12500.5),
        ("1'000'000", 1e6),
    ],
)
def test_numbers_as_people_type_them(text, value):
    assert read_number(text, "key") == value


@pytest.mark.parametrize("text", ["1 2", "1 00", "0 100", "1000 000"])
def test_spaces_that_do_not_part_thousands_are_refused(text):
    with pytest.raises(InputError, match="finite number"):
        read_number(text, "key")


def test_an_ambiguous_comma_is_not_guessed():
    with pytest.raises(InputError, match=r"2488 or 2\.488"):
        read_number("2,488", "host.growth")


@given(
    st.floats(1e-300, 1e300),
    st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=30),
)
def test_any_value_and_name_survive_a_link(search, name):
    state = edit(MAY, {"first.search": repr(search), "first.name": name})
    assert (state.scenario.first.search, state.scenario.first.name) == (search, name)
    assert decode(encode(state)) == state


KEYS = st.sampled_from(
    [
        *PARAMETERS,
        *TEXT_FIELDS,
        "format",
        "preset",
        "host",
        "both.search",
        "host.growth/first.search",
    ]
)
VALUES = st.text(max_size=6) | st.floats().map(repr) | st.sampled_from(["0", "1", "may", "lattice"])


@given(
    st.sampled_from(["", "preset=lane", encode(MAY)]),
    st.lists(st.tuples(KEYS | st.text(max_size=6), VALUES), max_size=3),
)
def test_any_link_is_either_refused_or_kept_whole(start, fields):
    try:
        state = decode("&".join([start, *map("=".join, fields)]))
    except InputError as refusal:
        assert str(refusal)
    else:
        assert decode(encode(state)) == state


def test_a_link_typed_by_hand_amends_the_opening_preset():
    scenario = decode("host.growth=2.8&both.aggregation=1.4").scenario
    assert scenario == decode("").scenario.with_values(
        {"host.growth": 2.8, "both.aggregation": 1.4}
    )
    assert decode("host.growth=2&first.search=0.1&first.offspring=1").scenario.second is None
    with pytest.raises(InputError, match="first"):  # a saved link that was cut short
        decode("format=1&host.growth=2.8")


def test_a_shared_link_names_the_preset_and_only_what_differs():
    state = decode("preset=two-wasps&first.aggregation=0.3&second.aggregation=0.3&host.capacity=")
    assert shortest(state) == "format=1&preset=two-wasps&host.capacity=&both.aggregation=0.3"


@given(scenarios(), st.sampled_from([None, *PRESETS]))
def test_a_shared_link_opens_the_same_state_and_is_never_longer(scenario, preset):
    state = State(scenario, {"view.preset": preset} if preset else {})
    assert decode(shortest(state)) == state
    assert len(shortest(state)) <= len(encode(state))
