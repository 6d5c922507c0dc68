"""The built-in family, as equations that could have been typed. A mechanism is written here and nowhere else.

Only the active terms are written. Differences such as 1 − f keep their digits (`cancellation.py`),
but a longer sum of nearly equal terms would not.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.models.compiler.system import Equations
from parasitoid_lab.models.compiler.tokens import NAME
from parasitoid_lab.models.scenarios.parameters import PARAMETERS

Line = tuple[str, str, str]  # left, right, meaning
Test = Callable[[str], bool]

_WON = {  # the share of exposed hosts that each of two species turns into offspring
    "first": ("(1 - f_1)", "(f_1 - f)"),
    "second": ("(f_2 - f)", "(1 - f_2)"),
    "neither": ("(f_2 - f)", "(f_1 - f)"),
    "all_eggs": ("ε_1", "ε_2"),
    "egg_share": ("(f_2 - f + b * (e_1 / (e_1 + e_2)))", "(f_1 - f + b * (e_2 / (e_1 + e_2)))"),
}


class Form(NamedTuple):
    """All that decides which equations a scenario has."""

    active: frozenset[str]  # the paths whose values are neither 0 nor left out
    shared_host: str
    names: tuple[str, ...]  # for the comments


def form_of(names: Iterable[str], shared_host: str, values: Mapping[str, Any]) -> Form:
    """`values` may hold arrays: a term is then written if any of them needs it."""
    active = (
        path
        for path, value in values.items()
        if ((abs(value) > 0).any() if isinstance(value, np.ndarray) else abs(value) > 0)
    )
    return Form(frozenset(active), shared_host, tuple(names))


def _attacks(has: Test, n: str, rival: str, hosts: str) -> Iterator[Line]:
    """One parasitoid's attacks per host. `n` is its subscript."""
    search = f"a{n}"
    search += f" * {hosts}^q{n}" if has("host_exponent") else ""
    search += f" * {hosts} / (h{n} + {hosts})" if has("half_search") else ""
    if has("interference"):
        relief = f" / (1 + c_m{n[1:]} * P{rival})" if has("interference_relief") and rival else ""
        search += f" * P{n}^(-m{n}{relief})"
    search += f" / (1 + w{n} * max(P{n} - 1, 0))" if has("time_wasting") else ""
    if search != f"a{n}":
        yield f"A{n}", search, "rate of search"
        search = f"A{n}"
    limit = f" / (1 + {search} * {hosts} / β{n})" if has("egg_limit") else ""
    yield f"ε{n}", f"{search} * P{n}{limit}", "attacks per host"


def _births(has: Test, n: str, won: str) -> str:
    won = f"max({won} - θ{n} * P{n}, 0)" if has("upkeep") else won
    born = f"c{n} * {won}"
    born += f" / (1 + u{n} * P{n})" if has("self_limitation") else ""
    return born + (f" + I{n}" if has("release") else "")


def _lines(form: Form) -> Iterator[Line]:
    def within(block: str) -> Test:
        return lambda field: f"{block}.{field}" in form.active

    host, paired, overlap = within("host"), len(form.names) == 3, "correlation" in form.active
    wasps = [("first", "_1", "_2"), ("second", "_2", "_1")] if paired else [("first", "", "")]
    hosts = "E" if host("refuge") else "H"
    if host("refuge"):
        yield "E", "(1 - φ) * H", "hosts outside the refuge"
    if host("capacity"):
        yield "d", f"ln({'λ / (1 - s)' if host('adult_survival') else 'λ'}) / K", "crowding"
    for (block, n, rival), name in zip(wasps, form.names[1:], strict=True):
        yield from _attacks(within(block), n, rival, hosts)
        escape = f"(1 + ε{n} / k{n})^(-k{n})" if within(block)("aggregation") else f"exp(-ε{n})"
        yield f"f{n}", escape, f"share of hosts that escape {name if paired else 'attack'}"
        if paired and overlap:
            yield f"v{n}", f"ε{n} / (k{n} + ε{n})", "saturation of attack"
        if paired and form.shared_host == "egg_share":
            yield f"e{n}", f"c{n} * ε{n} / (1 - f{n})", "eggs in a host that it attacks"
    if paired:
        joint = " * (1 - r * v_1 * v_2)^(-min(k_1, k_2))" if overlap else ""
        yield "f", f"f_1 * f_2{joint}", "share of hosts that escape both"
        if form.shared_host == "egg_share":
            both = "(1 - f_1) * (1 - f_2)" + (" + (f - f_1 * f_2)" if overlap else "")
            yield "b", both, "share of hosts attacked by both"
    crowding = " * exp(-d * H)" if host("crowding") or host("capacity") else ""
    escapers = "(φ * H + E * f)" if host("refuge") else "H * f"
    adults = " + s * H" if host("adult_survival") else ""
    yield "H'", f"λ{crowding} * {escapers}{adults}", form.names[0]
    alone = "ε" if form.shared_host == "all_eggs" else "(1 - f)"
    shares = _WON[form.shared_host] if paired else (alone,)
    for (block, n, _), share, name in zip(wasps, shares, form.names[1:], strict=True):
        yield f"P{n}'", _births(within(block), n, f"{hosts} * {share}"), name


def _symbol(path: str, paired: bool) -> str:
    symbol = PARAMETERS[path].symbol.removesuffix("₀")
    number = {"first": "1", "second": "2"}.get(path.partition(".")[0], "") if paired else ""
    return f"c_m{number}" if symbol == "cₘ" else f"{symbol}_{number}".rstrip("_")


@lru_cache(256)
def equations_of(form: Form) -> tuple[Equations, tuple[str, ...]]:
    """The equations, and the path of each of their parameters."""
    lines, paired = list(_lines(form)), len(form.names) == 3
    defined = [left.removesuffix("'") for left, _, _ in lines]
    used = {name for _, right, _ in lines for name in NAME.findall(right)} - {*defined}
    blocks = ("host", "first", "second", "correlation") if paired else ("host", "first")
    symbols = {path: _symbol(path, paired) for path in PARAMETERS if path.startswith(blocks)}
    paths = tuple(path for path, symbol in symbols.items() if symbol in used)
    text = "\n".join(f"{left} = {right}  # {meaning}" for left, right, meaning in lines)
    variables = tuple(defined[-len(form.names) :])
    return Equations(text, variables, tuple(symbols[path] for path in paths)), paths
