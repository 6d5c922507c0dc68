"""The lecture notes' Figs. 5 and 6: the Nicholson-Bailey model, and what steadies it."""

import math
from functools import partial

import numpy as np

from parasitoid_lab.models.analysis.maps import batch
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.outcome.codes import FIRST, HOST, Dynamics
from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.formatting import figure
from parasitoid_lab.models.papers import murdoch
from parasitoid_lab.models.papers.claims import Claims, series
from parasitoid_lab.models.papers.figure import PaperFigure, Variant
from parasitoid_lab.models.papers.findings import Finding, found
from parasitoid_lab.models.papers.panels import CurvePanel, Curves, Line
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.lattice import Landscape
from parasitoid_lab.models.wording.report import Analysis, analyse

PLAIN = PRESETS["nicholson-bailey"].scenario
CYCLES, DAMPED, FADING = (
    PRESETS[f"lecture-{name}"].scenario for name in ("cycles", "damped", "extinction")
)


def _densities(column: int, scenario: Scenario, x: Axis) -> np.ndarray:
    return trajectory(scenario, x.count - 1).densities[:, column]


def _run(name: str, title: str, scenario: Scenario, last: int, log: bool = False) -> CurvePanel:
    lines = (
        Line("Host", "host", 0, scenario, partial(_densities, 0)),
        Line("Parasitoid", "first", 0, scenario, partial(_densities, 1)),
    )
    time = Axis("generation", 0, last, last + 1)
    return CurvePanel(name, title, scenario, time, "Generation", "Density", lines, log)


def _radius(analysis: Analysis) -> float:
    """How a disturbance of the equilibrium with most species grows in a generation."""
    return analysis.equilibria[0].spectral_radius


def _coexists(analysis: Analysis, dynamics: str = "steady") -> bool:
    return analysis.dynamics == dynamics and "first" in analysis.survivors


def _steadied(changes: dict[str, float], how: str) -> Finding:
    analysis = analyse(PLAIN.with_values(changes))
    return found(
        _coexists(analysis),
        f"{how}, a disturbance is multiplied by {_radius(analysis):.3f} each generation, and the "
        f"run is {analysis.dynamics}.",
    )


WIDENING = _run("a", "", PLAIN, 40)
plain = Claims()


@plain("Host and parasitoid cycle ever more widely.", WIDENING)
def _swings_widen(curves: Curves) -> Finding:
    hosts, analysis = curves["Host"], analyse(PLAIN)
    peaks = hosts[1:-1][(hosts[1:-1] > hosts[:-2]) & (hosts[1:-1] > hosts[2:])]
    return found(
        (np.diff(peaks) > 0).all() and analysis.cause == "swings",
        f"The host peaks at {series(peaks)}. Near the equilibrium a disturbance is multiplied by "
        f"{_radius(analysis):.3f} each generation.",
    )


@plain("The swings end in the extinction of both.", WIDENING)
def _both_die_out(curves: Curves) -> Finding:
    hosts, parasitoids = curves["Host"].min(), curves["Parasitoid"].min()
    return found(
        max(hosts, parasitoids) < 1,
        f"Within 40 generations the host sinks to {figure(hosts)} and the parasitoid to "
        f"{figure(parasitoids)}. We count less than one individual as extinct; the equations "
        "themselves never reach zero.",
    )


@plain("Self-regulation of the host can steady the model.")
def _crowding_steadies() -> Finding:
    return _steadied({"host.capacity": 20}, "With a carrying capacity of 20")


@plain("So can an adult stage that cannot be attacked.")
def _adults_steady() -> Finding:
    return _steadied({"host.adult_survival": 0.8}, "If 80% of adult hosts live on")


@plain("So can a parasitoid that develops faster than its host.")
def _fast_development_steadies() -> Finding:
    return murdoch.fast_development()


@plain("So can self-regulation of the parasitoid.")
def _self_limitation_steadies() -> Finding:
    return _steadied(
        {"first.self_limitation": 0.1}, "If ten parasitoids halve each other's fecundity"
    )


_PATCHES = 30 * 30


@plain("So can space.")
def _space_steadies() -> Finding:
    scenario, generations = PRESETS["lattice-spirals"].scenario, 200
    landscape = Landscape(scenario)
    landscape.advance(generations)
    hosts, parasitoids, _ = landscape.totals
    patch = trajectory(scenario, 25).densities
    alone, outbreak = patch[:, 1].min(), patch[:, 0].max()
    return found(
        alone < 1 < min(hosts, parasitoids) and hosts < outbreak * _PATCHES,
        f"With λ 2, a 0.068 and c 1, the parasitoid of one patch sinks to {figure(alone)} within 25 generations. On 30 × 30 "
        f"linked patches, {figure(hosts)} hosts and {figure(parasitoids)} parasitoids remain "
        f"after {generations} generations.",
    )


@plain("So can a type III response, in a generalist that switches between hosts.")
def _generalist_steadies() -> Finding:
    wasp = {"search": 0.002, "host_exponent": 1, "egg_limit": 2, "release": 20, "offspring": 1e-9}
    changes = {f"first.{name}": value for name, value in wasp.items()}
    generalist = PLAIN.with_values(changes | {"first.start": 20, "host.start": 10})
    sigmoid = analyse(generalist)
    if not (_coexists(sigmoid) and sigmoid.levels):
        return found(False, f"With 20 generalists, fed elsewhere, the run is {sigmoid.dynamics}.")
    level = sigmoid.levels["host"]
    alike = {"first.host_exponent": 0, "first.search": wasp["search"] * level}
    saturating = analyse(generalist.with_values(alike))
    specialist = PLAIN.with_values(
        {"first.host_exponent": 1, "first.search": 0.004, "first.egg_limit": 20}
    )
    return found(
        _radius(saturating) > 1,
        f"Twenty generalists, fed elsewhere, hold an uncrowded host at {level:.1f}. A disturbance is "
        f"multiplied by {_radius(sigmoid):.3f} each generation, against {_radius(saturating):.3f} for a "
        f"type II response. For a type III specialist it is {_radius(analyse(specialist)):.3f}.",
    )


def _crowded(last: int) -> tuple[CurvePanel, ...]:
    return tuple(
        _run(name, f"ln λ {math.log(each.host.growth):.1f}, K {each.host.capacity:g}", each, last)
        for name, each in zip(("i", "ii", "iii"), (CYCLES, DAMPED, FADING), strict=True)
    )


_LONG = _crowded(1000)
_STARTS = np.geomspace(0.01, 10, 7)
crowded = Claims()


def _swing(curves: Curves, around: int) -> str:
    return figure(float(np.ptp(curves["Host"][around - 20 : around])))


def _from_any_start(scenario: Scenario, survivors: int, dynamics: Dynamics) -> np.ndarray:
    """The caption gives no start, so an outcome is sought from many."""
    ends = batch.fates(scenario, {"host.start": _STARTS[:, None], "first.start": _STARTS})
    return (ends.survivors == survivors) & (ends.dynamics == dynamics)


@crowded("In (i), host and parasitoid keep cycling.", _LONG[0])
def _cycles_are_sustained(curves: Curves) -> Finding:
    cycling = _from_any_start(CYCLES, HOST | FIRST, Dynamics.FLUCTUATING)
    return found(
        cycling.any(),
        f"They do from {cycling.sum()} of {cycling.size} starts. A disturbance is multiplied by "
        f"{_radius(analyse(CYCLES)):.5f} each generation, so the cycles only fade slowly: the host's "
        f"swing is {_swing(curves, 100)} at generation 100 and {_swing(curves, 1000)} at 1,000.",
    )


@crowded("In (ii), the oscillations die away and both species remain.", _LONG[1])
def _oscillations_are_damped(curves: Curves) -> Finding:
    analysis = analyse(DAMPED)
    spirals = any(value.imag for value in analysis.equilibria[0].eigenvalues)
    return found(
        _coexists(analysis) and spirals,
        f"A disturbance is multiplied by {_radius(analysis):.3f} each generation, and the run ends "
        f"at {curves['Host'][-1]:.2f} hosts and {curves['Parasitoid'][-1]:.2f} parasitoids.",
    )


@crowded("In (iii), the parasitoid dies out and the host remains.", _LONG[2])
def _parasitoid_dies_out(curves: Curves) -> Finding:
    analysis = analyse(FADING)
    return found(
        analysis.survivors == ("host",),
        f"The parasitoid is at {series(curves['Parasitoid'][[10, 100, 1000]])} in generations 10, "
        "100 and 1,000. With a·c·K exactly 1 it is on the brink of persisting, and fades only like 1/t.",
    )


@crowded("With other values, both persist but never repeat themselves.")
def _chaos_is_possible() -> Finding:
    analysis = analyse(PRESETS["chaos"].scenario)
    exponent = analysis.attractor and analysis.attractor.lyapunov
    return found(
        _coexists(analysis, "fluctuating") and exponent and exponent > 0,
        f"At ln λ 2.65 and K 4.99 the Lyapunov exponent is {exponent:.2f}; above 0 means chaos.",
    )


@crowded("And sometimes the start alone decides whether the parasitoid persists.")
def _alternative_states() -> Finding:
    kept = PRESETS["alternative-states"].scenario
    lost = kept.with_values({"host.start": 1.1, "first.start": 0.001})
    ends = [analyse(each).survivors for each in (kept, lost)]
    many, few = ("persists" if "first" in end else "dies out" for end in ends)
    return found(
        ends[0] != ends[1],
        f"At ln λ 3.2 and K 2.2, it {many} from 1.32 hosts and 1 parasitoid, and {few} from 1.1 "
        "hosts and 0.001.",
    )


FIGURES = (
    PaperFigure(
        "lecture-5",
        "Fig. 5",
        "Nicholson and Bailey's widening swings",
        "Parasitoids search at random, and their numbers answer the host's a generation late. Each "
        "boom therefore overshoots the last. Since real hosts and parasitoids do last, something "
        "must be missing, and the notes list the candidates.",
        (
            "The values and the start are the caption's. We draw 40 generations: the host's late recovery starts from a fraction of one individual.",
            "The notes name the stabilising mechanisms without equations. The forms and values "
            "used to test them are ours.",
            "The notes' exercises tie the type III response to generalists, so we test it there.",
        ),
        {
            "linear": Variant("Linear", (WIDENING,)),
            "log": Variant("Log", (_run("a", "", PLAIN, 40, log=True),)),
        },
        1,
        plain,
    ),
    PaperFigure(
        "lecture-6",
        "Fig. 6",
        "A host that regulates itself",
        "Give the host a carrying capacity K, and the same model can swing, settle or lose its "
        "parasitoid. A long run tells a true cycle from one that only fades slowly.",
        (
            "The caption gives neither a start nor a length. We start from 1 host and 0.5 parasitoids.",
            "The notes write r for ln λ, and give no values for the last two outcomes: those are ours.",
        ),
        {
            "short": Variant("100 generations", _crowded(100)),
            "long": Variant("1,000", _LONG),
        },
        1,
        crowded,
    ),
)
