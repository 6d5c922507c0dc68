"""Differences between groups, and the test of shape, as sentences."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from parasitoid_lab.models.errors import quoted
from parasitoid_lab.models.fitting.inference import SIGNIFICANT, Difference
from parasitoid_lab.models.fitting.response import Fit
from parasitoid_lab.models.fitting.shape import Shape
from parasitoid_lab.models.wording.numbers import figure

TRAITS = {
    "a": "Searching efficiency",
    "h": "Handling time",
    "m": "Interference",
    "q": "Exponent",
    "w": "Time wasted",
}
_SHAPES = {
    "type3": "The share attacked first rises and then falls as more hosts are offered, as in type III",
    "type2": "The share attacked falls as more hosts are offered, as in type II",
    "rising": "The share attacked rises as more hosts are offered, as at the foot of a type III curve",
    None: "The share attacked does not clearly change as more hosts are offered",
}


def p_value(p: float) -> str:
    """Never rounded across the level of significance."""
    if p < 0.001:
        return "< 0.001"
    return f"{math.floor(p * 1000) / 1000:.3f}" if p < 0.1 else f"{p:.2f}"


def _p(p: float) -> str:
    return f"p {'= ' * (p >= 0.001)}{p_value(p)}"


def _size(value: float) -> str:
    return (
        figure(value) if math.isfinite(value) else "too high to measure" if value > 0 else "unknown"
    )


def not_shown(traits: Mapping[str, float]) -> str:
    each = " or ".join(f"{trait} ({_p(p)})" for trait, p in traits.items())
    return f"The trials do not show a difference in {each}."


def contrast(
    trait: str,
    values: Mapping[str, float],
    p: float,
    pairs: Sequence[Difference],
    size: Callable[[float], str] = _size,
) -> str:
    if p >= SIGNIFICANT:
        return not_shown({trait: p})
    low, high = (
        f"{size(values[label])} in {quoted(label)}"
        for label in (pick(values, key=values.__getitem__) for pick in (min, max))
    )
    if len(values) == 2:
        return f"The groups differ in {trait}: {high}, against {low} ({_p(p)})."
    apart = sum(each.p_adjusted < SIGNIFICANT for each in pairs)
    which = {0: "but no single pair can", len(pairs): "and every pair can"}.get(
        apart, f"and {apart:,} of the {len(pairs):,} pairs can"
    )
    return f"The groups differ in {trait}, from {low} to {high} ({_p(p)}), {which} be told apart."


def only_together(p: float) -> str:
    return f"Yet the curves as a whole do differ ({_p(p)}): the trials cannot tell in which trait."


def no_handling_time(labels: Sequence[str]) -> str:
    return (
        f"Handling time cannot be fitted in {quoted(labels[0])}, so the groups are compared without it. "
        "Where attacks level off, that understates searching efficiency."
    )


def cautions(fits: Sequence[Fit]) -> Iterator[str]:
    if "q" in fits[0].model.free:
        yield "With a free exponent, a is the searching efficiency at one host, which the trials may not reach."
    if any(not math.isfinite(each.value) for fit in fits for each in fit.estimates.values()):
        yield "Some estimates have no limit or are unknown, so their tests are only approximate."
    if any(fit.problem.experiment.background.value for fit in fits):
        yield "The comparison takes the death rates from the controls as exact."


def shape(found: Shape, best: str, settings_vary: bool) -> str:
    term = found.linear if found.shape == "type3" and found.linear else found.slope
    mixed = " The test ignores that females or trial lengths differ." * settings_vary
    apart = " The ranking of the models disagrees, so the shape is not settled." * (
        {found.shape, best} == {"type2", "type3"}
    )
    return f"{_SHAPES[found.shape]} (Juliano's test, {_p(term.p)}).{apart}{mixed}"
