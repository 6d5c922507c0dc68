"""The equations in force for a scenario, with only their active terms.

They are Python expressions, so that a test can evaluate what is shown against what is computed.
Under a schedule they are what runs, so none subtracts nearly equal sums.
"""

from typing import NamedTuple

from parasitoid_lab.models.parameters import Parasitoid
from parasitoid_lab.models.scenario import Scenario


class Equation(NamedTuple):
    left: str  # `H_next` is H′; any other ending after `_` is a subscript
    right: str
    meaning: str


def _encounters(wasp: Parasitoid, own: str, rival: str | None, exposed: str) -> list[Equation]:
    hosts = f" * {exposed}**q{own}" if wasp.host_exponent else ""
    relieved = wasp.interference_relief and rival
    m = f"m{own} / (1 + c_m{own[1:]} * P{rival})" if relieved else f"m{own}"
    meaning = "attacks per host"
    if wasp.egg_limit is None:
        females = f"P{own}**(1 - {m})" if wasp.interference else f"P{own}"
        return [Equation(f"ε{own}", f"a{own}{hosts} * {females}", meaning)]
    search = f"a{own}{hosts}" + (f" * P{own}**(-{m})" if wasp.interference else "")
    rate = f"a{own}" if search == f"a{own}" else f"A{own}"
    limited = Equation(f"ε{own}", f"{rate} * P{own} / (1 + {rate} * {exposed} / β{own})", meaning)
    return [limited] if rate == search else [limited, Equation(rate, search, "rate of search")]


def _won(scenario: Scenario) -> tuple[str, str]:
    """The share of exposed hosts that each species turns into offspring."""
    if scenario.second is None:
        return ("ε" if scenario.shared_host == "all_eggs" else "(1 - f)"), ""
    return {
        "first": ("(1 - f_1)", "(f_1 - f)"),
        "second": ("(f_2 - f)", "(1 - f_2)"),
        "neither": ("(f_2 - f)", "(f_1 - f)"),
        "all_eggs": ("ε_1", "ε_2"),
        "egg_share": ("(f_2 - f + b * (e_1 / (e_1 + e_2)))", "(f_1 - f + b * (e_2 / (e_1 + e_2)))"),
    }[scenario.shared_host]


def equations(scenario: Scenario) -> list[Equation]:
    """The step from one generation to the next, then the terms that it uses."""
    host, second = scenario.host, scenario.second
    exposed = "E" if host.refuge else "H"
    crowding = " * exp(-d * H)" if host.crowding or host.capacity else ""
    escapers = "(φ * H + E * f)" if host.refuge else "H * f"
    adults = " + s * H" if host.adult_survival else ""
    step = [Equation("H_next", f"λ{crowding} * {escapers}{adults}", host.name)]
    terms = []
    wasps: list[tuple[Parasitoid, str, str | None]] = [(scenario.first, "", None)]
    if second:
        wasps = [(scenario.first, "_1", "_2"), (second, "_2", "_1")]
    for (wasp, own, rival), won in zip(wasps, _won(scenario), strict=False):
        born = f"c{own} * {exposed} * {won}"
        born += f" / (1 + u{own} * P{own})" if wasp.self_limitation else ""
        born += f" + I{own}" if wasp.release else ""
        step.append(Equation(f"P{own}_next", born, wasp.name))
        escape = f"(1 + ε{own} / k{own})**(-k{own})" if wasp.aggregation else f"exp(-ε{own})"
        whom = wasp.name if second else "attack"
        terms.append(Equation(f"f{own}", escape, f"share of hosts that escape {whom}"))
        terms += _encounters(wasp, own, rival, exposed)
        if scenario.correlation:
            terms.append(Equation(f"v{own}", f"ε{own} / (k{own} + ε{own})", "saturation of attack"))
        if second and scenario.shared_host == "egg_share":
            eggs = f"c{own} * ε{own} / (1 - f{own})"
            terms.append(Equation(f"e{own}", eggs, "eggs in a host that it attacks"))
    if second:
        overlap = " * (1 - r * v_1 * v_2)**(-min(k_1, k_2))" if scenario.correlation else ""
        step.append(Equation("f", f"f_1 * f_2{overlap}", "share of hosts that escape both"))
        if scenario.shared_host == "egg_share":
            both = "(1 - f_1) * (1 - f_2)" + (" + (f - f_1 * f_2)" if scenario.correlation else "")
            step.append(Equation("b", both, "share of hosts attacked by both"))
    if host.refuge:
        step.append(Equation("E", "(1 - φ) * H", "hosts outside the refuge"))
    if host.capacity:
        rate = "log(λ / (1 - s))" if host.adult_survival else "log(λ)"
        step.append(Equation("d", f"{rate} / K", "crowding"))
    return step + terms
