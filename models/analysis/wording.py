"""An analysis in a biologist's words. The species' names are the user's text, never markup."""

import math
from collections.abc import Iterator

from parasitoid_lab.models.analysis.averages import Averages
from parasitoid_lab.models.analysis.equilibria import Equilibrium
from parasitoid_lab.models.analysis.outcomes import SPECIES
from parasitoid_lab.models.analysis.result import Analysis
from parasitoid_lab.models.scenario import Scenario

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_DEEP, _HUGE = math.log(1e-6), math.log(1e12)


def figure(value: float) -> str:
    """A density to three significant figures."""
    rounded = float(f"{value:.3g}")
    if rounded == math.inf:
        return "over 10³⁰⁸"
    if rounded == 0 or 1e-3 <= abs(rounded) < 1e9:
        return f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{rounded:g}"
    digits, power = f"{rounded:.2e}".split("e")
    return f"{float(digits):g} × 10{str(int(power)).translate(_RAISED)}"


def _name(scenario: Scenario, species: str) -> str:
    name = scenario.names[species]
    if name == "Host" and species == "host":
        return "the host"
    plain = name in ("Wasp 1", "Parasitoid") and scenario.second is None
    return "the parasitoid" if plain else name


def _sentence(text: str) -> str:
    """Capitalises our own opening words, and leaves a name as it was typed."""
    return f"T{text[1:]}." if text.startswith("the ") else f"{text}."


def _listed(scenario: Scenario, species: list[str]) -> str:
    return "both wasps" if len(species) == 2 else _name(scenario, species[0])


def _against_alone(analysis: Analysis, level: float, whom: str) -> str:
    if not analysis.host_alone:
        return ""
    change = 100 * (level / analysis.host_alone - 1)
    if abs(change) < 0.5:
        return f", about its level without {whom}"
    size = "over 99" if change < -99.5 else f"{abs(change):,.0f}"
    return f", {size}% {'below' if change < 0 else 'above'} its level without {whom}"


def _pattern(analysis: Analysis) -> str:
    attractor = analysis.attractor
    if attractor is None:
        return "in outbreaks with long gaps between"
    if attractor.kind == "chaotic":
        return "in chaotic swings"
    if attractor.period:
        return f"in a cycle of {attractor.period} generations"
    return "in a long cycle" if attractor.kind == "periodic" else "in lasting cycles"


def _losses(scenario: Scenario, analysis: Analysis) -> str:
    """An opening clause on the parasitoids that do not persist, if any."""
    gone = [name for name in scenario.species[1:] if name not in analysis.survivors]
    lost = [name for name in gone if getattr(scenario, name).start > 0]
    if len(gone) == 2 and len(lost) != 1:
        return "Both wasps die out" if lost else "Neither wasp is present"
    return " and ".join(
        f"{_name(scenario, name)} {'dies out' if name in lost else 'is absent'}" for name in gone
    )


def _unregulated(scenario: Scenario, analysis: Analysis, kept: list[str]) -> str:
    host = _name(scenario, "host")
    if analysis.cause == "swings":
        return "The swings widen until the numbers leave all bounds: real populations would die out"
    if analysis.cause == "parasitoid":
        return f"With every egg emerging, nothing limits {_listed(scenario, kept)}"
    if kept:
        return f"{host} escapes control by {_listed(scenario, kept)} and grows without limit"
    return f"{host} escapes control and grows without limit"


def _bounded(scenario: Scenario, analysis: Analysis, kept: list[str]) -> str:
    host, level = _name(scenario, "host"), analysis.levels["host"] if analysis.levels else None
    cycling = analysis.dynamics == "fluctuating"
    if not kept:
        if level is None or cycling:
            around = "" if level is None else f" around {figure(level)}"
            return f"{host} fluctuates{around} {_pattern(analysis)}"
        return f"{host} settles at {figure(level)}"
    both = len(kept) == 2
    who = "Both wasps persist" if both else f"{_name(scenario, kept[0])} persists"
    if level is None:
        return f"{who} with {host}, {_pattern(analysis)}"
    whom = "them" if both else "it" if scenario.second is None else "wasps"
    compared = f"{figure(level)}{_against_alone(analysis, level, whom)}"
    if cycling:
        return f"{who} {_pattern(analysis)}, and {host} averages {compared}"
    return f"{who} and {'hold' if both else 'holds'} {host} at {compared}"


def summary(scenario: Scenario, analysis: Analysis) -> str:
    """The outcome in one or two sentences."""
    if analysis.dynamics == "undecided":
        return (
            "The outcome is undecided: the numbers were still changing after a very long run. "
            "The scenario may lie on the boundary between two outcomes."
        )
    kept = [name for name in analysis.survivors if name != "host"]
    if "host" not in analysis.survivors:
        fate = "dies out" if scenario.host.start > 0 else "is absent"
        rest = (
            f"only releases keep {_listed(scenario, kept)}" if kept else "no parasitoid can persist"
        )
        return _sentence(f"{_name(scenario, 'host')} {fate}, and {rest}")
    state = _unregulated if analysis.dynamics == "unregulated" else _bounded
    clauses = [_losses(scenario, analysis), state(scenario, analysis, kept)]
    if analysis.dynamics == "neutral" and len(clauses[0]) == 0:
        clauses.append("Nothing restores their shares, which depend on the starting numbers")
    return " ".join(_sentence(clause) for clause in clauses if clause)


def _is_outcome(equilibrium: Equilibrium, analysis: Analysis) -> bool:
    if analysis.levels is None or analysis.dynamics == "fluctuating":
        return False
    return all(
        math.isclose(getattr(equilibrium, name), analysis.levels[name], rel_tol=1e-4)
        for name in SPECIES
    )


def _other_states(scenario: Scenario, analysis: Analysis) -> Iterator[str]:
    for other in analysis.equilibria:
        if other.stability == "stable" and not _is_outcome(other, analysis):
            kept = [name for name in SPECIES[1:] if getattr(other, name) > 0]
            host = _name(scenario, "host")
            state = f"{host} at {figure(other.host)}" if other.host else f"{host} lost"
            wasps = _listed(scenario, kept) if kept else "no parasitoid"
            yield f"Other starting numbers lead to another stable state: {state}, with {wasps}."


def _approach(scenario: Scenario, analysis: Analysis, found: Averages) -> Iterator[str]:
    root, run = found.roots[0], found.runs[0]
    radius = float(root["radius"])
    if radius > 1 + 1e-8:
        yield "The run is exactly balanced on an unstable equilibrium: any disturbance ends that."
    elif radius > 1 - 1e-8:
        yield "The equilibrium is on the very edge of stability, so the approach is extremely slow."
    elif radius > 0.99:
        yield (
            f"The approach is slow: a disturbance takes {figure(math.log(0.5) / math.log(radius))} "
            "generations to halve, so a short run can look like a lasting cycle or trend."
        )
    for i, species in enumerate(scenario.species):
        rate = float(root["invasion"][i])
        if species not in analysis.survivors and run["deepest"][i] > -math.inf and rate > -0.01:
            name = _name(scenario, species)
            if rate > -1e-8:
                yield _sentence(f"{name} is exactly at its threshold, so it fades only like 1/t")
            else:
                halving = figure(math.log(0.5) / rate)
                yield _sentence(f"{name} fades slowly, halving every {halving} generations")


def _troughs(scenario: Scenario, analysis: Analysis, found: Averages) -> Iterator[str]:
    run = found.runs[0]
    for i, species in enumerate(scenario.species):
        level = analysis.levels[species] if analysis.levels else math.exp(min(run["high"][0, i], 0))
        start = getattr(scenario, species).start or math.inf
        deepest = float(run["deepest"][i])
        usual = math.log(max(min(level, start), 1e-300))
        if species in analysis.survivors and -math.inf < deepest < usual + _DEEP:
            depth = f"to {figure(math.exp(deepest))}" if deepest > -690 else "below 10⁻³⁰⁰"
            yield _sentence(
                f"{_name(scenario, species)} falls {depth} in a trough and recovers; a real "
                "population might not. Set “Extinct below” to count that as a loss"
            )
            return


def notes(scenario: Scenario, analysis: Analysis, found: Averages) -> tuple[str, ...]:
    """Caveats that a reader of the summary should know. Row 0 of `found` is the scenario's run."""
    said = []
    if scenario.simulation:
        said.append("This analyses the population model: the simulation block plays no part.")
    if analysis.dynamics in ("steady", "neutral") and "host" in analysis.survivors:
        said += _approach(scenario, analysis, found)
    if analysis.dynamics in ("steady", "neutral", "fluctuating"):
        said += _troughs(scenario, analysis, found)
    peak = float(found.runs["high"][0, 0, 0])
    if analysis.dynamics == "fluctuating" and peak > math.log(max(scenario.host.start, 1)) + _HUGE:
        said.append(
            f"The swings are bounded only in theory: outbreaks reach {figure(math.exp(peak))} hosts."
        )
    if analysis.dynamics != "undecided":
        said += _other_states(scenario, analysis)
    if analysis.dynamics == "neutral":
        said.append("The end point lies on a line of equilibria, along which chance would move it.")
    if found.rough.any():
        said.append("The swings are so wide or so slow that their averages are rough.")
    elif analysis.attractor and analysis.attractor.kind == "chaotic":
        said.append("Averages over chaos are estimates, good to a few percent.")
    return tuple(said)
