"""Differences between groups, and the test of shape, as sentences."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from parasitoid_lab.models.errors import quoted
from parasitoid_lab.models.fitting.assay import Contrasts, percentage
from parasitoid_lab.models.fitting.comparison import Comparison
from parasitoid_lab.models.fitting.inference import SIGNIFICANT, Difference
from parasitoid_lab.models.fitting.shape import Shape
from parasitoid_lab.models.formatting import figure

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


def p_clause(p: float) -> str:
    """As it stands in a sentence: `p = 0.049` or `p < 0.001`."""
    return f"p {'= ' * (p >= 0.001)}{p_value(p)}"


def _size(value: float) -> str:
    return (
        figure(value) if math.isfinite(value) else "too high to measure" if value > 0 else "unknown"
    )


def _not_shown(traits: Mapping[str, float]) -> str:
    each = " or ".join(f"{trait} ({p_clause(p)})" for trait, p in traits.items())
    return f"The trials do not show a difference in {each}."


def _contrast(
    trait: str,
    values: Mapping[str, float],
    p: float,
    pairs: Sequence[Difference],
    size: Callable[[float], str] = _size,
) -> str:
    if p >= SIGNIFICANT:
        return _not_shown({trait: p})
    low, high = (
        f"{size(values[label])} in {quoted(label)}"
        for label in (pick(values, key=values.__getitem__) for pick in (min, max))
    )
    if len(values) == 2:
        return f"The groups differ in {trait}: {high}, against {low} ({p_clause(p)})."
    apart = sum(each.p_adjusted < SIGNIFICANT for each in pairs)
    which = {0: "but no single pair can", len(pairs): "and every pair can"}.get(
        apart, f"and {apart:,} of the {len(pairs):,} pairs can"
    )
    return f"The groups differ in {trait}, from {low} to {high} ({p_clause(p)}), {which} be told apart."


def summary(found: Comparison | Contrasts) -> str:
    """In what the groups differ, and in what they do not."""
    if isinstance(found, Contrasts):
        shares = {label: each.share for label, each in found.groups.items()}
        return _contrast("parasitism", shares, found.p, found.differences, percentage)
    said, alike = [], {}
    for name in found.model.free:
        trait, p = TRAITS[name].lower(), found.tests[f"same_{name}"].p
        if p < SIGNIFICANT:
            values = {label: fit.estimates[name].value for label, fit in found.fits.items()}
            pairs = [each for each in found.differences if each.parameter == name]
            said.append(_contrast(trait, values, p, pairs))
        elif p >= SIGNIFICANT:  # neither, if the test gave no answer
            alike[trait] = p
    only_together = not said and (p := found.tests["same"].p) < SIGNIFICANT
    if alike:
        said.append(_not_shown(alike))
    if only_together:
        said.append(
            f"Yet the curves as a whole do differ ({p_clause(p)}): the trials cannot tell in which trait."
        )
    return " ".join(said)


def warnings(found: Comparison | Contrasts) -> list[str]:
    """What weakens a comparison of curves. One of shares has nothing of the kind."""
    return list(_cautions(found)) if isinstance(found, Comparison) else []


def _cautions(found: Comparison) -> Iterator[str]:
    fits = found.fits.values()
    for label in found.left_out:
        yield f"{quoted(label)} is left out: its trials cannot identify this model."
    if found.without_handling:
        yield (
            f"Handling time cannot be fitted in {quoted(found.without_handling[0])}, so the groups "
            "are compared without it. Where attacks level off, that understates searching efficiency."
        )
    if "q" in found.model.free:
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
    return f"{_SHAPES[found.shape]} (Juliano's test, {p_clause(term.p)}).{apart}{mixed}"
