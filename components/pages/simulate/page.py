"""Simulate: runs by individuals with their persistence, or the lattice in motion."""

from typing import Any

from parasitoid_lab.components.controls.share import ANALYSE
from parasitoid_lab.components.display.lattice import lattice_updates
from parasitoid_lab.components.figures.persistence import ring
from parasitoid_lab.components.framework.page import Download, Page, Updates
from parasitoid_lab.components.framework.results import finished
from parasitoid_lab.components.framework.state import PRESET, State
from parasitoid_lab.components.pages import family_only
from parasitoid_lab.components.pages.simulate import options, runs, sweep
from parasitoid_lab.components.pages.simulate.layout import layout, structure
from parasitoid_lab.models.computing.work import Work
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.simulators.engine import check, is_random
from parasitoid_lab.models.simulators.persistence_map import PersistenceMap
from parasitoid_lab.models.simulators.replicates import (
    Replicates,
    fresh_seed,
    run_one,
    run_rows,
)
from parasitoid_lab.runtime.export import csv_text


def update(state: State) -> Updates:
    if not options.runnable(state):
        return {}
    options.check_limits(state)
    check(state.scenario)
    updates: Updates = {}
    if not is_random(state.scenario):
        updates |= lattice_updates(
            state.scenario, speed=int(state[options.SPEED]), origin=state[PRESET]
        )
    if sides := sweep.axes(state):
        updates["map"] = {"overlay": ring(state.scenario, *sides)}
    return updates


def _finished(work: Work[Any] | None) -> Any:
    if work is None:
        raise InputError("There is nothing to download yet.")
    return finished(work)


def _adapt(state: State, kind: Any) -> State:
    return options.switched(state, options.MODEL.parse(str(kind)))


def _ends(state: State, _: Any) -> Download:
    state.scenario.require_plain()
    ensemble = _finished(runs.work(state))[0]
    name = f"end-states-seed-{state[options.SEED]}.csv"
    return Download(name, csv_text(Replicates.COLUMNS, ensemble.rows()))


def _run(state: State, _: Any) -> Download:
    _finished(runs.work(state))  # a run that is part of an accepted job is within the limits
    scenario, number = state.scenario, state[options.RUN]
    _, generations, seed, engine = options.sizes(state)
    rows = run_rows(scenario, run_one(scenario, generations, seed, engine, number))
    name = f"run-{number}-seed-{seed}.csv" if is_random(scenario) else "totals.csv"
    return Download(name, csv_text(("generation", *scenario.columns), rows))


def _counts(state: State, _: Any) -> Download:
    counts = _finished(sweep.work(state))
    name = f"map-seed-{state[options.SEED]}.csv"
    return Download(name, csv_text(PersistenceMap.COLUMNS, counts.rows()))


def _python(state: State) -> str:
    if not options.runnable(state):
        return ANALYSE
    replicates, generations, seed, engine = options.sizes(state)
    if not state.scenario.is_built_in:
        return f"print(lab.run(scenario, {generations=})[-1])"
    return (
        f"runs = lab.replicate(scenario, {replicates=}, {generations=}, {seed=}, {engine=})\n"
        "print(runs[0])"
    )


PAGE = Page(
    layout=layout,
    options=options.OPTIONS,
    update=update,
    structure=structure,
    settle=options.settle,
    views=[runs.JOB, sweep.JOB],
    actions={
        "adapt": _adapt,
        "reseed": lambda state, _: state.with_options({options.SEED: fresh_seed()}),
        "drop": family_only.drop,
    },
    downloads={"ends": _ends, "run": _run, "counts": _counts},
    preset="nasonia-within-host",
    python=_python,
)
