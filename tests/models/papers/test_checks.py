"""No verdict is foregone: given other numbers, every check comes to another."""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from parasitoid_lab.models.analysis.outcome.codes import (
    FIRST,
    HOST,
    SECOND,
    Dynamics,
    Stability,
    outcome_code,
)
from parasitoid_lab.models.papers import (
    lane_aggregation,
    lane_basics,
    lane_suppression,
    lecture,
    murdoch,
    zhang,
    zhang_dishes,
)
from parasitoid_lab.models.papers.catalogue import FIGURES
from parasitoid_lab.models.papers.findings import (
    Verdict,
    across,
    far,
    found,
    little,
    negligible,
    provided,
)
from parasitoid_lab.models.papers.panels import CurvePanel, RunsPanel
from parasitoid_lab.models.scenarios.presets import PRESETS

CLAIMS = {claim.name: (figure, claim) for figure in FIGURES.values() for claim in figure.claims}
# These fail or are undecided on the true numbers, so it is a pass that must be possible.
UNMET = {
    "never_at_high_overlap",
    "hump_in_panel_e",
    "converse_of_the_reversal",
    "level_falls_with_growth",
    "level_falls_with_capacity",
    "stronger_with_uneven_risk",
    "cycles_are_sustained",
    "escape_only_in_a",
}
NEEDS_THE_AUTHORS_DATA = "fewer_daughters"
ALL = HOST | FIRST | SECOND
CLASSES = {
    "stability": [Stability.STABLE, Stability.NEUTRAL, Stability.UNSTABLE],
    "outcome": [
        outcome_code(Dynamics.STEADY, ALL),
        outcome_code(Dynamics.FLUCTUATING, ALL),
        outcome_code(Dynamics.STEADY, HOST | FIRST),
        outcome_code(Dynamics.STEADY, HOST | SECOND),
        outcome_code(Dynamics.UNREGULATED, HOST),
    ],
}


@cache
def empty(figure, panel):
    return panel.work(figure.effort(full=True)).assemble({})


def invented_runs(counts, random):
    """Fifty or a hundred runs a cell, whose ending follows a slope or a ridge along each axis."""
    runs, paired = (50, True) if counts.scenario.second else (100, False)
    shapes = [lambda t: t, lambda t: 1 - t, lambda t: abs(t - 0.5) < 0.25, lambda t: 1 + 0 * t]
    up, along = (shapes[random.integers(4)](np.linspace(0, 1, n)) for n in counts.runs.shape)
    lasted = np.round(runs * random.choice([0, 0.1, 0.5, 1]) * np.outer(up, along)).astype(int)
    tally = np.zeros_like(counts.tally)
    tally[..., 0 if paired else 1] = lasted
    tally[..., random.choice([1, 2, 3]) if paired else 3] = runs - lasted
    return replace(counts, tally=tally)


def invented(figure, panel, random):
    """A result of the right shape, which owes nothing to the model."""
    if isinstance(panel, CurvePanel):
        time = np.linspace(0, 1, panel.x.count)
        return {
            line.label: np.exp(random.normal() - random.normal() * (5 - line.rank) * time)
            * (1.2 + np.cos(random.choice([0, 20]) * time))
            for line in panel.lines
        }
    shell = empty(figure, panel)
    if isinstance(panel, RunsPanel):
        return invented_runs(shell, random)
    if panel.measure not in CLASSES:
        return replace(shell, values=random.lognormal(size=shell.values.shape))
    classes = CLASSES[panel.measure]
    shares = random.dirichlet(np.ones(len(classes)))
    shares *= (random.random(len(classes)) < 0.7) | (shares == shares.max())
    values = random.choice(classes, shell.values.shape, p=shares / shares.sum())
    values[-1] = values[-1] if random.random() < 0.7 else classes[2]
    return replace(shell, values=values.astype(float))


def change_lanes_maps(patch, values):
    for name, panel in lane_basics.PANELS.items():
        changed = replace(panel, scenario=panel.scenario.with_values(values))
        patch.setitem(lane_basics.PANELS, name, changed)


def barren_late_wasp(patch):
    change_lanes_maps(patch, {"second.offspring": 1e-3})


def prolific_late_wasp(patch):
    change_lanes_maps(patch, {"second.offspring": 20})


def nothing_changes_stability(patch):
    patch.setattr(lane_aggregation, "_radius", lambda at: 0.9)


def every_newcomer_adds_the_same(patch):
    def ratio(scenario, values, invader="second"):
        return np.full(np.broadcast(*values.values()).shape, 0.5)

    patch.setattr(lane_suppression, "_suppression", ratio)


def late_newcomers_do_best(patch):
    patch.setattr(lane_suppression, "_late_gain", lambda curves: 0 * curves["Late invader"] + 0.1)


def levels_upside_down(patch):
    true = lane_suppression._host_levels
    patch.setattr(lane_suppression, "_host_levels", lambda *given: 1 / true(*given))
    patch.setattr(lane_suppression, "_level_falls", lane_suppression._level_falls.__wrapped__)


def one_level_whatever_the_eggs(patch):
    patch.setattr(lane_suppression, "_host_levels", lambda *given: 100.0)
    patch.setattr(lane_suppression, "_level_falls", lane_suppression._level_falls.__wrapped__)


def a_host_too_fast_to_hold(patch):
    patch.setattr(lecture, "PLAIN", lecture.PLAIN.with_values({"host.growth": 200}))


def other_lecture_values(patch):
    still = PRESETS["lattice-spirals"].scenario.with_values(
        {"simulation.host_dispersal": 0, "simulation.parasitoid_dispersal": 0}
    )
    swapped = {"lattice-spirals": still} | dict.fromkeys(
        ("chaos", "alternative-states"), lecture.DAMPED
    )
    patch.setattr(lecture, "PRESETS", {k: SimpleNamespace(scenario=v) for k, v in swapped.items()})
    patch.setattr(lecture, "CYCLES", lecture.CYCLES.with_values({"host.capacity": 4}))
    patch.setattr(lecture, "FADING", lecture.DAMPED)
    patch.setattr(lecture, "DAMPED", lecture.CYCLES)


def wasps_that_all_develop_slowly(patch):
    true = murdoch.settles
    patch.setattr(murdoch, "settles", lambda survival, _: true(survival, murdoch.STAGES))


def a_rival_that_does_nothing(patch):
    idle = {"first.interference_relief": 0, "second.search": 1e-300}
    patch.setattr(zhang, "FITTED", zhang.FITTED.with_values(idle))


def effects_that_chance_could_make(patch):
    patch.setattr(zhang_dishes, "_SIGNIFICANT", 0)


# Some checks run the model themselves. Each world changes it, for the claims listed.
WORLDS = {
    barren_late_wasp: "twins_coexist_on_a_slow_host twins_coexist_on_any_host "
    "the_weaker_is_excluded",
    prolific_late_wasp: "lower_host_level_does_not_win",
    nothing_changes_stability: "search_destabilises eggs_destabilise growth_offsets "
    "crowding_offsets growth_and_crowding_can_unsettle",
    every_newcomer_adds_the_same: "search_and_aggregation_agree asymmetry_grows_with_fewer_eggs "
    "asymmetry_grows_with_k asymmetry_grows_with_growth poor_search_reverses aggregation_reverses "
    "absolute_and_additional_conflict ratio_falls_with_growth ratio_falls_with_capacity",
    late_newcomers_do_best: "converse_of_the_reversal",
    levels_upside_down: "level_falls_with_growth level_falls_with_capacity",
    one_level_whatever_the_eggs: "level_falls_with_fewer_eggs",
    a_host_too_fast_to_hold: "crowding_steadies adults_steady self_limitation_steadies "
    "generalist_steadies",
    other_lecture_values: "space_steadies chaos_is_possible alternative_states "
    "cycles_are_sustained oscillations_are_damped parasitoid_dies_out",
    wasps_that_all_develop_slowly: "fast_development_steadies both_mechanisms_are_needed",
    a_rival_that_does_nothing: "rival_matters_when_hosts_are_few interference_is_eased",
    effects_that_chance_could_make: "reproduction_falls native_share_rises rival_share_falls "
    "natives_matter_beside_the_rival total_reverses",
}
WORLD_OF = {name: world for world, names in WORLDS.items() for name in names.split()}


@pytest.mark.parametrize("name", [name for name in CLAIMS if name != NEEDS_THE_AUTHORS_DATA])
def test_other_numbers_give_another_verdict(name, monkeypatch):
    figure, claim = CLAIMS[name]
    wanted = Verdict.HOLDS if name in UNMET else Verdict.FAILS
    if claim.check.__module__ == zhang_dishes.__name__:
        wanted = Verdict.UNKNOWN  # a simulation cannot refute their data
    if name in WORLD_OF:
        WORLD_OF[name](monkeypatch)
    if name == "collapse":
        wanted = Verdict.UNKNOWN  # nor can a search among values of our own
    for seed in range(1000 if claim.panels and name not in WORLD_OF else 1):
        results = [  # every other time, all panels follow one pattern
            invented(figure, panel, np.random.default_rng([seed, place * (seed % 2)]))
            for place, panel in enumerate(claim.panels)
        ]
        with np.errstate(all="ignore"), suppress(ZeroDivisionError):  # an invented region is empty
            if claim.check(*results).kind is wanted:
                return
    pytest.fail(f"nothing made it “{wanted.value}”")


def test_a_choice_that_changes_the_verdict_is_named_with_both_sides():
    yes, no, unsure = found(True, "1"), found(False, "2"), found(None, "3")
    split = across("the range", {"below": yes, "above": no}, "Shares.")
    assert (split.verdict, split.holds) == ("Depends on the range", None)
    assert split.evidence == "Shares. Holds below: 1. Fails above: 2."
    assert [across("", {"a": no, "b": other}).kind for other in (no, unsure)] == [
        Verdict.FAILS,
        Verdict.OPEN,
    ]
    assert provided(False, split).kind is Verdict.FAILS and provided(True, split) == split


@pytest.mark.parametrize(
    ("word", "values"),
    [(negligible, (0.005, 0.05, 0.5)), (far, (3, 1.5, 1.1)), (little, (1.1, 1 / 1.5, 3))],
)
def test_a_vague_word_is_read_strictly_and_loosely(word, values):
    kinds = [word(value, "").kind for value in values]
    assert kinds == [Verdict.HOLDS, Verdict.DEPENDS, Verdict.FAILS]
