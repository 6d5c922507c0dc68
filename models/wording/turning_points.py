"""Turning points in a biologist's words, and by their technical names."""

from typing import NamedTuple

from parasitoid_lab.models.analysis.bifurcations.diagram import Diagram
from parasitoid_lab.models.analysis.bifurcations.tables import Table, headings
from parasitoid_lab.models.analysis.bifurcations.turning_points import Kind, Point
from parasitoid_lab.models.analysis.outcome.codes import HOST, survivor_names
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.scenarios.scenario import Scenario

TECHNICAL = {
    Kind.NEIMARK_SACKER: "Neimark-Sacker",
    Kind.FLIP: "Flip (period doubling)",
    Kind.FOLD: "Fold (saddle-node)",
    Kind.TRANSCRITICAL: "Transcritical",
    Kind.INFINITY: "Bifurcation from infinity",
    Kind.COLLAPSE: "Collapse to zero",
    Kind.CUT_OFF: "Extinction threshold",
    Kind.CYCLE_INVASION: "Transcritical, on a fluctuating attractor",
    Kind.CYCLE_FLIP: "Period doubling of a cycle",
}


class Words(NamedTuple):
    """The headline says what happens as the parameter rises."""

    headline: str
    detail: str


def community(mask: int, scenario: Scenario) -> str:
    """The species of a mask, as they would stand in a sentence."""
    names = list(scenario.names.values())
    wasps = survivor_names(mask & ~HOST, names)
    if not mask:
        return "an empty habitat"
    if not scenario.is_built_in:
        return listed(survivor_names(mask, names))
    if not mask & HOST:
        return f"released {listed(wasps)}"
    if len(wasps) == 1:
        return f"the host with {wasps[0] if len(names) > 2 else 'the parasitoid'}"
    return "the host with both wasps" if wasps else "the host alone"


def _invasion(point: Point, residents: str, name: str, side: str) -> Words:
    if not point.species:
        headline = "can persist" if point.above else "can no longer persist"
        return Words(f"{name} {headline}", f"{side} this value it increases when rare.")
    state = "fluctuations" if point.kind == Kind.CYCLE_INVASION else "equilibrium"
    return Words(
        f"{name} {'can invade' if point.above else 'can no longer invade'}",
        f"{side} this value it increases when rare, on the {state} of {residents}.",
    )


def words(point: Point, scenario: Scenario) -> Words:
    residents, invader = (
        community(point.species, scenario),
        list(scenario.names.values())[point.invader],
    )
    side, other = ("Above", "Below") if point.above else ("Below", "Above")
    subject = f"the equilibrium of {residents}"
    match point.kind:
        case Kind.TRANSCRITICAL | Kind.CYCLE_INVASION:
            return _invasion(point, residents, invader, side)
        case Kind.CYCLE_FLIP:
            return Words(
                "A cycle doubles its period" if point.above else "A cycle halves its period",
                f"{side} this value the cycle of {point.period / 2:.0f} generations is unstable, "
                "and its swings alternate from one round to the next.",
            )
        case Kind.NEIMARK_SACKER | Kind.FLIP:
            swings = (
                "numbers alternate from one generation to the next"
                if point.kind == Kind.FLIP
                else f"numbers swing, about {point.period:.3g} generations from peak to peak"
            )
            headline = "Stability is lost" if point.above else "Stability is gained"
            return Words(
                headline if point.stable else "An unstable equilibrium changes",
                f"{side} this value small disturbances grow around {subject}: {swings}.",
            )
        case Kind.FOLD:
            pair = "a stable equilibrium and its threshold" if point.stable else "two unstable ones"
            return Words(
                "A tipping point" if point.stable else "Two unstable equilibria meet",
                f"{other} this value {subject} is gone: {pair} merge and vanish.",
            )
    details = {
        Kind.INFINITY: f"Towards this value {subject} rises without bound.",
        Kind.COLLAPSE: f"Towards this value {subject} sinks to nothing.",
        Kind.CUT_OFF: f"{other} this value {subject} lies under the extinction threshold.",
    }
    headline = "An equilibrium appears" if point.above else "An equilibrium is lost"
    return Words(headline, details[point.kind])


def point_table(diagram: Diagram) -> Table:
    """A row for each turning point. The densities are the equilibrium's there."""
    columns = diagram.sweep.scenario.columns
    rows = (
        (
            point.place,
            point.kind.name.lower(),
            "+".join(survivor_names(point.species, columns)),
            columns[point.invader] if point.invader >= 0 else None,
            "yes" if point.stable else "no",
            *point.state,
            point.period,
            point.error or None,
            ". ".join(words(point, diagram.sweep.scenario)),
        )
        for point in diagram.points
    )
    header = (
        "x",
        "kind",
        "species",
        "invader",
        "stable",
        *headings(columns),
        "period",
        "error",
        "meaning",
    )
    return header, rows
