"""The results of counts per host, and of a census."""

import math

from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures import fit_curves
from parasitoid_lab.components.pages.fit import parts
from parasitoid_lab.components.pages.fit.fitting import Fitted
from parasitoid_lab.models.fitting.aggregation import Aggregation, Clumping
from parasitoid_lab.models.fitting.census import Census

_CENSUS = {
    "growth": ("Host growth", "λ", "Offspring of a host that escapes."),
    "search": ("Searching efficiency", "a", "Share of the habitat that one female searches."),
    "crowding": ("Crowding", "d", "How fast survival falls as hosts grow denser."),
}


def _clumped(fit: Clumping) -> str:
    if fit.k.high == math.inf:
        return "are not clearly more clumped than chance would make them"
    if fit.k.high < 1:
        return "are clumped strongly enough to steady a host and its parasitoid (k is below 1)"
    if fit.k.low > 1:
        return "are clumped, but too weakly to steady a host and its parasitoid without other help"
    return "are clumped, perhaps enough to steady a host and its parasitoid (that takes k below 1)"


def _aggregation_finding(result: Aggregation) -> str:
    if len(result.species) == 1:
        return f"Attacks {_clumped(result.species[0])}."
    if result.overlap is None:
        first, second = map(_clumped, result.species)
        return f"The first species' attacks {first}. The second's {second}."
    r = result.overlap.r
    if r.low <= 0 <= r.high:
        return "The counts do not show that the two species prefer, or avoid, the same hosts."
    return f"The two species tend to attack {'the same' if r.low > 0 else 'different'} hosts."


def aggregation(fitted: Fitted) -> parts.Shown:
    result: Aggregation = fitted.result
    paired, numbers, plots = len(result.species) > 1, [], []
    for species, fit in zip(("first", "second"), result.species, strict=False):
        whose = f", {species} species" * paired
        meaning = (
            f"Smaller is more clumped. The mean count is {amount(fit.mean)}, in {fit.n:,} hosts."
        )
        numbers.append(parts.tile(f"Aggregation{whose}", "k", fit.k, meaning))
        figure = fit_curves.count_histogram(fit, species)
        plots.append(parts.plot(f"counts-{species}", f"Counts per host{whose}", figure))
    if result.overlap:
        meaning = "0 is independent; at 1 both favour the very same hosts."
        numbers.append(parts.tile("Correlation", "r", result.overlap.r, meaning))
    if paired:
        caption = "A circle's area is the number of hosts with that pair of counts."
        figure = fit_curves.paired_counts(result)
        plots.append(parts.plot("pairs", "Both species in one host", figure, caption))
    groups = parts.groups(
        fitted,
        ["Hosts", "Mean count", "Aggregation", *["Correlation"] * paired],
        lambda each: [
            f"{each.species[0].n:,}",
            amount(each.species[0].mean),
            parts.in_cell(each.species[0].k),
            *[parts.in_cell(each.overlap.r if each.overlap else None)] * paired,
        ],
    )
    top = parts.headline(fitted, _aggregation_finding(result), numbers, result.warnings)
    return parts.Shown([groups, top, parts.side_by_side(*plots, narrow=True)], [])


def census(fitted: Fitted) -> parts.Shown:
    result: Census = fitted.result
    numbers = parts.tiles_of(result.estimates, _CENSUS)
    explained = f"{result.r_squared:.0%}" if result.r_squared > 0 else "none"
    each = f" of each of {len(result.members)} series" * (len(result.members) > 1)
    finding = result.misfit or (
        f"The Nicholson-Bailey model, run from the first census{each}, explains {explained} of the "
        "variation in the counts."
    )
    plots = parts.side_by_side(
        parts.plot(
            "census",
            "Census and fitted trajectory",
            fit_curves.census_series(result),
            "Points are counts; each line is one unbroken run of the model.",
        ),
        parts.plot(
            "residuals",
            "What the model misses",
            fit_curves.census_residuals(result),
            "Long runs on one side of zero point to something that the model lacks.",
        ),
    )
    head = [_CENSUS[name][0] for name in result.estimates]
    groups = parts.groups(fitted, head, lambda own: map(parts.in_cell, own.estimates.values()))
    warnings = [each for each in result.warnings if each != finding]
    return parts.Shown([groups, parts.headline(fitted, finding, numbers, warnings), plots], [])
