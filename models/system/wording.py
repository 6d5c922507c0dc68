"""A model's findings in a biologist's words. The names are the user's text, never markup."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from parasitoid_lab.models.analysis.outcomes import Dynamics, Stability
from parasitoid_lab.models.analysis.wording import figure
from parasitoid_lab.models.system.findings import Findings, Outcome

_VANISHING = math.log(1e-9)  # of the largest mean: no site holds a whole insect at such a density
_SLOW = 50  # generations to halve a disturbance, beyond which a plot seems not to settle
_SWINGS = {"periodic": "a cycle", "quasiperiodic": "lasting cycles", "chaotic": "chaotic swings"}


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def _doing(places: Sequence[int], names: Sequence[str], one: str, several: str) -> str:
    return f"{listed(names[at] for at in places)} {one if len(places) == 1 else several}"


def _power_of_ten(logarithm: float) -> str:
    if logarithm > -700:
        return figure(math.exp(logarithm))
    return "under 10⁻³⁰⁰"


def vanishing(found: Findings) -> list[int]:
    """The survivors that rest at, or keep falling to, next to nothing."""
    if not (run := found.long_run) or not run.means.any():
        return []
    return [
        at
        for at in found.outcome[1]
        if -np.inf < run.lowest[at] < math.log(run.means.max()) + _VANISHING
    ]


def _brief(outcome: Outcome, names: Sequence[str]) -> str:
    dynamics, survivors = outcome
    if dynamics in (Dynamics.UNDECIDED, Dynamics.INVALID, Dynamics.UNREGULATED):
        return dynamics.word
    return (
        f"{listed(names[at] for at in survivors)}, {dynamics.word}" if survivors else "all die out"
    )


def _course(found: Findings, lasting: Sequence[int], names: Sequence[str]) -> str:
    if not (run := found.long_run):
        return f"{_doing(lasting, names, 'comes', 'come')} back from crash after crash, which real populations would not survive."
    levels = listed(figure(run.means[at]) for at in lasting)
    if found.outcome[0] != Dynamics.FLUCTUATING:
        return f"{_doing(lasting, names, 'settles', 'settle')} at {levels}."
    swings = _SWINGS[run.attractor.kind]
    swings += f" of {run.attractor.period} generations" if run.attractor.period else ""
    return f"{_doing(lasting, names, 'persists', 'persist')} in {swings}, averaging {levels}."


def summary(found: Findings, names: Sequence[str], absent: Sequence[int]) -> str:
    """`absent` are the variables that were never there."""
    dynamics, survivors = found.outcome
    if len(found.nearby) > 1:
        total = found.nearby.total()
        shares = "; ".join(
            f"{count}: {_brief(each, names)}" for each, count in found.nearby.most_common()
        )
        return f"Rounding decides the outcome, so it is a matter of chance. Of {total} starts that agree to nine digits, {shares}."
    if dynamics == Dynamics.UNDECIDED:
        return f"The numbers are still changing after {found.generations:,} generations, so the outcome is undecided."
    if dynamics == Dynamics.UNREGULATED and found.crashed:
        return (
            "The swings widen until the numbers leave all bounds: real populations would die out."
        )
    faint = vanishing(found)
    lost = [at for at in range(len(names)) if at not in (*survivors, *absent)]
    lasting = [at for at in survivors if at not in faint]
    said = [f"{_doing(absent, names, 'is', 'are')} absent."] if absent else []
    said += [f"{_doing(lost, names, 'dies', 'die')} out."] if lost else []
    for at in faint if found.long_run else ():
        assert found.long_run
        verb = "keeps falling to" if dynamics == Dynamics.FLUCTUATING else "rests at"
        said.append(
            f"{names[at]} {verb} {_power_of_ten(found.long_run.lowest[at])}, and is as good as gone."
        )
    if dynamics == Dynamics.UNREGULATED:
        said.append(f"{_doing(found.escaped, names, 'grows', 'grow')} without limit.")
    elif lasting:
        said.append(_course(found, lasting, names))
    return " ".join(said)


def notes(found: Findings) -> Iterator[str]:
    dynamics, run = found.outcome[0], found.long_run
    if dynamics == Dynamics.NEUTRAL:
        yield "Nothing restores these levels after a disturbance, so they depend on the starting numbers."
    exponent = run.attractor.lyapunov if run and dynamics == Dynamics.STEADY else None
    if exponent and (halving := math.log(2) / -exponent) > _SLOW:
        yield f"The approach is slow: a disturbance takes {figure(halving)} generations to halve."
    if run and run.attractor.kind == "chaotic":
        yield "Averages over chaos are estimates, good to a few percent."
    own = [
        each
        for each in found.equilibria
        if run and dynamics != Dynamics.FLUCTUATING and np.allclose(each.point, run.lowest)
    ]
    if any(
        each.stability == Stability.UNSTABLE and abs(each.eigenvalues[0]) > 1
        for each in own
        if np.isfinite(each.point).any()
    ):
        yield "The run sits exactly on an unstable equilibrium, which any disturbance would end."
    if sum(each.stability == Stability.STABLE for each in found.equilibria) > sum(
        each.stability == Stability.STABLE for each in own
    ):
        yield "Other starting numbers lead to another stable equilibrium."


def on_equilibria(period: int) -> str:
    if period > 1:
        return f"The schedule repeats every {period} generations, so equilibria give way to cycles."
    return "These equilibria are the ones that a search found, and there may be others."


def no_invasion_rate(without: Dynamics, name: str) -> str:
    if without == Dynamics.INVALID:
        return f"Without {name}, the equations give a negative or undefined value."
    if without in (Dynamics.UNREGULATED, Dynamics.UNDECIDED):
        return f"Without {name}, the rest are {without.word}."
    return f"The growth of {name} has no steady limit as it becomes rare."


SUPERSTABLE = "The exponent is −∞: a small disturbance vanishes faster than any rate."
UNMEASURED = "The run has no bounded long-run state whose averages can be measured."
UNCOMPARED = "This is not worked out under a schedule."
