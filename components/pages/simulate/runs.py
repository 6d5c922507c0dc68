"""The job that runs the scenario, and what is said and drawn of its runs."""

from typing import Any

import numpy as np

from parasitoid_lab.components.display.runs import badged
from parasitoid_lab.components.display.widgets import button
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures import ensembles
from parasitoid_lab.components.framework.page import Job, Updates
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.simulate import options
from parasitoid_lab.components.pages.simulate.kinds import counted_on_hosts
from parasitoid_lab.models.computing.work import Batch
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.simulators.caveats import caveats
from parasitoid_lab.models.simulators.engine import LOST_BELOW, Stop, is_random
from parasitoid_lab.models.simulators.expected import Courses, attack_shares, one_patch
from parasitoid_lab.models.simulators.replicates import (
    MOST_TRACES,
    Ensemble,
    Replicates,
    stop_reason,
)

_LOST_NOTE = f"A species counts as lost once its total stays under {LOST_BELOW:f}."
_DRAFT_RUNS = 5  # as many as are drawn singly


def work(state: State) -> Batch[Any] | None:
    """The runs, and what they are compared with."""
    if not options.runnable(state):
        return None
    options.check_limits(state)
    scenario, sizes = state.scenario, options.sizes(state)
    runs = Replicates(scenario, *sizes, traces=MOST_TRACES)
    options.check_run_length(runs.run_seconds, options.command(state))
    if is_random(scenario):
        return Batch[Any]([runs, Courses(scenario, runs.generations)])
    return Batch([runs, Replicates(one_patch(scenario), *sizes)])


def _draft(state: State) -> Batch[Any] | None:
    """The first few of the same runs, so that those on show stay as they are when the rest come."""
    few = min(state[options.REPLICATES], max(_DRAFT_RUNS, state[options.RUN]))
    return work(state.with_options({options.REPLICATES: few}))


def _percent(share: float) -> str:
    """Only none is 0%, and only all is 100%."""
    digits = 0 if share in (0, 1) or 0.01 <= share <= 0.99 else 1 if 0.001 <= share <= 0.999 else 3
    return f"{share:.{digits}%}"


def _chance_verdict(state: State, ensemble: Ensemble, finished: bool) -> list[Any]:
    who = "both wasps" if state.scenario.second else "host and parasitoid"
    persisted, runs = ensemble.persisted, ensemble.runs
    low, high = map(_percent, ensemble.interval)
    share = f"{persisted:,} of" if 0 < persisted < runs else "All" if persisted else "None of"
    these = f"{share} {runs:,} runs" if runs > 1 else "The one run" if persisted else "No run"
    sentence = (
        f"{these}{'' if finished else ' so far'} kept {who} for {state[options.GENERATIONS]:,} "
        f"generations. The chance to persist is {low} to {high} (95% confidence)."
    )
    look = "" if persisted == runs else "warn" if persisted else "bad"
    notes = [ensemble.explosions(), *caveats(state.scenario, state[options.ENGINE])]
    return badged(f"{_percent(persisted / runs)} persist", look, sentence, notes)


def _fate(ensemble: Ensemble) -> str:
    """What became of a lattice's one run, as a clause."""
    scenario = ensemble.scenario
    generations, *totals, loss, stop = ensemble.ends[0]
    if ensemble.persisted:
        return "every species lasts"
    ends = zip(scenario.names.values(), totals, strict=False)
    lost = [name for name, total in ends if total < LOST_BELOW]
    if not lost or stop == Stop.UNDEFINED:
        return (
            f"{stop_reason(scenario, Stop(int(stop)), totals[0])} in generation {generations:,.0f}"
        )
    if len(lost) == len(scenario.names):
        return "all die out"
    if len(lost) > 1 or loss < 0:
        return f"{listed(lost)} {'are' if len(lost) > 1 else 'is'} lost"
    return f"{lost[0]} is lost in generation {loss:,.0f}"


def _space_verdict(state: State, ensemble: Ensemble, patch: Ensemble) -> list[Any]:
    sentence = (
        f"Over {state[options.GENERATIONS]:,} generations on this lattice, {_fate(ensemble)}."
    )
    if patch.runs:
        sentence += f" In one closed patch, {_fate(patch)}."
    badge, look = ("Persists", "") if ensemble.persisted else ("Does not persist", "bad")
    return badged(badge, look, sentence, [_LOST_NOTE])


def _summaries(state: State, ensemble: Ensemble) -> Updates:
    scenario, losses, typical = state.scenario, ensemble.losses, ensemble.typical_state()
    females = " and ".join(amount(round(count)) for count in typical[1 : len(scenario.species)])
    numbers = f"{amount(round(typical[0]))} hosts, {females} females"
    lost = ""
    if len(losses):
        lost = f"{len(losses):,} of {ensemble.runs:,} lost a species, half by generation "
        lost += f"{np.quantile(losses, 0.5, method='inverted_cdf'):,.0f}."
    shares = attack_shares(scenario, typical)
    attacks = ensembles.attacks_per_host(scenario, *shares, counted_on_hosts(scenario))
    caption = f"At the runs' median of {numbers}. Marks: if risks were equal."
    return {
        "endings": {"figure": ensembles.endings(ensemble)},
        "endings-hint": {"children": "Whiskers are 95% confidence intervals."},
        "losses": {"figure": ensembles.extinction_times(ensemble)},
        "losses-hint": {"children": lost},
        "attacks": {"figure": attacks},
        "attacks-hint": {"children": caption},
    }


def _paint(state: State, result: list[Any], finished: bool) -> Updates:
    ensemble, compared = result
    if not len(ensemble.traces):
        return {}
    log, run = state[options.SCALE] == "log", state[options.RUN]
    if is_random(state.scenario):
        verdict, more = _chance_verdict(state, ensemble, finished), _summaries(state, ensemble)
        files = {"ends": "End states as CSV", "run": f"Run {run} as CSV"}
    else:
        verdict, more = _space_verdict(state, ensemble, compared), {}
        compared, files = {}, {"run": "Totals as CSV"}
    buttons = [button(words, action=name, cls="tiny") for name, words in files.items()]
    return more | {
        "verdict": {"children": verdict},
        "runs": {"figure": ensembles.trajectories(ensemble, compared, run, log)},
        "downloads": {"children": buttons},
    }


def _depends(state: State) -> Any:
    return [
        state.scenario.to_dict(),
        options.sizes(state),
        state[options.SCALE],
        state[options.RUN],
    ]


JOB = Job("runs", work, _paint, _depends, options.command, _draft)
