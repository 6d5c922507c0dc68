"""The places along a sweep where a cycle doubles its period, or can first be invaded."""

import math
from dataclasses import replace

import numpy as np

from parasitoid_lab.models.analysis.bifurcations.branches import SAMPLES, Branch, equilibria_near
from parasitoid_lab.models.analysis.bifurcations.sweep import Sweep
from parasitoid_lab.models.analysis.bifurcations.turning_points import (
    Kind,
    Point,
    crossings,
    flip_test,
    locate,
    point_at,
)
from parasitoid_lab.models.analysis.long_run.attractor import CHAOTIC
from parasitoid_lab.models.analysis.long_run.averages import averages
from parasitoid_lab.models.analysis.long_run.rarity import rare_enough
from parasitoid_lab.models.analysis.outcome.classifier import classify
from parasitoid_lab.models.analysis.outcome.codes import Dynamics
from parasitoid_lab.models.analysis.runs.orbits import later
from parasitoid_lab.models.analysis.tolerances import SAME_ROOT

_CYCLE_SAMPLES = 96
_DOUBT = (1e-6, 0.008)  # of a log invasion rate measured on a regular cycle, and on chaos
_SETTLING = 8192  # generations before a run is asked whether it repeats
_LONGEST_CYCLE = 32  # in periods of the schedule
_NARROWEST = 4  # samples with one cycle. The countless slivers of order within chaos have fewer


def _rare(sweep: Sweep, along: np.ndarray, i: int) -> tuple[np.ndarray, ...]:
    """Variable `i`'s log invasion rate, its doubt, and the residents' mask if they fluctuate."""
    rates, doubt, cycling = np.full(len(along), np.nan), *np.zeros((2, len(along)))
    places, cells = sweep.cells(along)
    if len(cells) and rare_enough(cells, i).any():
        found = averages(cells.without(i), True)
        with np.errstate(divide="ignore"):
            rates[places] = np.log(found.invasion[:, i])
        doubt[places] = np.take(_DOUBT, (found.lyapunov > CHAOTIC) | found.rough)
        cycling[places] = found.outcomes.survivors * (
            found.outcomes.dynamics == Dynamics.FLUCTUATING
        )
    return rates, doubt, cycling


def cycle_invasions(sweep: Sweep, i: int) -> list[Point]:
    """Where variable `i` can first invade residents that fluctuate, which no equilibrium shows."""
    samples = replace(sweep.axis, count=_CYCLE_SAMPLES).values
    rates, doubt, cycling = _rare(sweep, samples, i)
    points = []
    for before, after in crossings(rates, doubt):
        low, high, species = samples[before], samples[after], cycling[before : after + 1].max()
        for _ in range(4 if species else 0):
            along = np.linspace(low, high, 16)
            inner, unsure, residents = _rare(sweep, along, i)
            if not (turns := list(crossings(inner, unsure))):
                break
            first, last = turns[0][0], turns[-1][1]
            low, high, species = along[first], along[last], residents[first : last + 1].max()
            if last - first > 2:  # the averages can narrow it no further
                break
        if species:
            place, above, state = (
                float(low + high) / 2,
                bool(rates[after] > 0),
                (math.nan,) * len(sweep.scenario.columns),
            )
            point = Point(place, Kind.CYCLE_INVASION, int(species), above, True, state, i)
            points.append(point._replace(error=float(high - low) / 2))
    return points


@np.errstate(invalid="ignore")
def _cycles(sweep: Sweep, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """At each sample, where the run has got to, and after how many periods it repeats; 0 for never."""
    places, cells = sweep.cells(samples)
    found, lengths = classify(cells), np.full(len(samples), -1)
    moving = found.dynamics == Dynamics.FLUCTUATING
    states = np.zeros((len(samples), cells.starts.shape[1]))
    places, cells = places[moving], later(cells.at(found.state).take(moving), _SETTLING)
    states[places], lengths[places] = cells.starts, 0
    for length in range(1, _LONGEST_CYCLE + 1):
        cells = later(cells, 1)
        back = ~(abs(cells.starts - states[places]) > SAME_ROOT).any(axis=1)
        lengths[places[back & (lengths[places] == 0)]] = length
    return states, lengths


def _flip_beyond(sweep: Sweep, along: np.ndarray, state: np.ndarray, length: int) -> Point | None:
    """Follow a cycle from the first of some places, since near a doubling the runs are too slow to settle."""
    for at in range(len(along) - 1):
        pair = equilibria_near(sweep, along[at : at + 2], state, length)
        if not pair["found"].all() or pair["radius"][0] > 1:
            return None
        if flip_test(pair)[1] < 0:
            found = locate(sweep, Branch(along[at : at + 2], pair), (0, 1), flip_test, length)
            return found and point_at(found[0], Kind.CYCLE_FLIP, found[1], along[1] > along[0])
        state = pair["point"][1]
    return None


def cycle_flips(sweep: Sweep) -> list[Point]:
    """Where a cycle that runs settle on, from the scenario's own start, doubles its period."""
    samples, period = replace(sweep.axis, count=SAMPLES).values, sweep.scenario.schedule.period
    (states, lengths), flips = _cycles(sweep, samples), list[Point]()
    for stretch in np.split(np.arange(SAMPLES), np.flatnonzero(np.diff(lengths)) + 1):
        length = int(lengths[stretch[0]])
        if length * period < 2 or length < 1 or len(stretch) < _NARROWEST:
            continue
        for onward in (np.arange(stretch[-1], SAMPLES), np.arange(stretch[0], -1, -1)):
            ahead = lengths[onward[1:]]  # a cycle that is slow to settle can pass for a longer one
            settled = np.flatnonzero((ahead % length != 0) | (ahead == length) | (ahead < 0))
            reach = onward[: settled[0] + 2] if len(settled) else onward
            if (
                flip := _flip_beyond(sweep, samples[reach], states[reach[0]], length)
            ) and flip.stable:
                flips.append(flip._replace(period=2.0 * length * period))
    return flips
