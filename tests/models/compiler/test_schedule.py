import pytest

import parasitoid_lab as lab


def counts(schedule, generations):
    """Of a population that doubles."""
    model = lab.parse_scenario({"equations": "x' = 2*x", "start": {"x": 8}, "schedule": schedule})
    return lab.run(model, generations)[:, 0].tolist()


@pytest.mark.parametrize(
    ("schedule", "rows"),
    [
        ([{"at": [0], "add": {"x": 1}}], [8, 18, 36]),
        ([{"at": [0], "timing": "after", "add": {"x": 1}}], [8, 17, 34]),
        ([{"at": [1], "add": {"x": 1}, "kill": {"x": 0.5}}], [8, 16, 18]),
        ([{"at": [1], "add": {"x": 4}}, {"at": [1], "kill": {"x": 0.5}}], [8, 16, 20]),
        ([{"every": 2, "from": 1, "until": 3, "kill": {"x": 0.75}}], [8, 16, 8, 16, 8, 16, 32]),
        ([{"every": 2, "from": 3, "kill": {"x": 0.75}}], [8, 16, 32, 64, 32, 64, 32, 64, 32]),
        (
            [{"at": [0], "kill": {"x": 1}}, {"every": 3, "from": 1, "add": {"x": 1}}],
            [8, 0, 2, 4, 8, 18],
        ),
    ],
)
def test_the_order_of_events(schedule, rows):
    assert counts(schedule, len(rows) - 1) == rows


@pytest.mark.parametrize(("share", "more"), [(0.08897, False), (0.08899, True)])
def test_a_spray_that_kills_over_8_898_percent_of_the_wasps_leaves_more_pests(share, more):
    plain = {"host": {"growth": 2}, "first": {"search": 1, "offspring": 1, "aggregation": 0.6}}
    sprayed = plain | {"schedule": [{"every": 1, "kill": {"host": 0.2, "first": share}}]}
    with_spray, without = (
        lab.analyse(lab.parse_scenario(each)).levels["host"] for each in (sprayed, plain)
    )
    assert (with_spray > without) == more


def test_events_that_end_are_only_a_transient():
    plain = lab.load_scenario("two-wasps").with_values({"second.start": 0})
    released = lab.parse_scenario(
        plain.to_dict() | {"schedule": [{"at": [50, 51], "add": {"second": 1}}]}
    )
    assert lab.analyse(plain).survivors == ("host", "first")
    assert lab.analyse(released).levels == pytest.approx(
        lab.analyse(lab.load_scenario("two-wasps")).levels
    )


@pytest.mark.parametrize(
    ("schedule", "said"),
    [
        ({"every": 1}, "must be a list"),
        ([{"kill": {"x": 0.5}}], "either “at”"),
        ([{"at": [1], "every": 2, "kill": {"x": 0.5}}], "either “at”"),
        ([{"at": [1, 1], "kill": {"x": 0.5}}], "each of its generations once"),
        ([{"at": [1.5], "kill": {"x": 0.5}}], "whole number"),
        ([{"every": 0, "kill": {"x": 0.5}}], "“every” must be at least 1"),
        ([{"every": 2, "from": 5, "until": 4, "kill": {"x": 0.5}}], "“until” must be at least 5"),
        ([{"every": 1, "kill": {"x": 80}}], r"“kill\.x” must be at most 1"),
        ([{"every": 1, "add": {"y": 1}}], "“y” is not a field"),
        ([{"every": 1}], "nothing happens"),
        ([{"every": 1, "timing": "during", "add": {"x": 1}}], "before or after"),
        ([{"every": n, "add": {"x": 1}} for n in (97, 89)], "every 8,633 generations"),
    ],
)
def test_a_bad_event_is_named(schedule, said):
    with pytest.raises(lab.InputError, match=said):
        counts(schedule, 1)


def test_a_simulation_refuses_a_schedule():
    scenario = lab.load_scenario("okuyama-risk").to_dict() | {
        "schedule": [{"every": 1, "add": {"first": 1}}]
    }
    with pytest.raises(lab.InputError, match="cannot honour a schedule"):
        lab.parse_scenario(scenario)
