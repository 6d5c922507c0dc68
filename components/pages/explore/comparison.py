"""A pinned run beside the present one: its verdict, and what differs."""

from functools import lru_cache
from typing import Any

from parasitoid_lab.components.display.runs import verdict
from parasitoid_lab.components.display.widgets import el
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.models.scenarios.parameters import SHARED_HOST_RULES
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.wording.report import Analysis, analyse

_pinned_analysis = lru_cache(32)(analyse)  # it stays the same for every move of a slider


def _arrow(before: float | None, after: float | None, absent: str = "none") -> str:
    """With digits enough to tell the two apart."""
    digits = next((n for n in range(3, 16) if amount(before, n) != amount(after, n)), 3)
    return f"{amount(before, digits, absent)} → {amount(after, digits, absent)}"


def changed_settings(before: Scenario, after: Scenario) -> list[str]:
    """Each setting that differs. Two wasps that changed alike count once."""
    shared = [path for path in before.values() if path in after.values()]
    pairs = {path: (before.get(path), after.get(path)) for path in shared}
    changes = []
    for path, (old, new) in pairs.items():
        wasp, _, name = path.partition(".")
        twins = [pairs.get(f"{each}.{name}") for each in ("first", "second")]
        alike = wasp in ("first", "second") and twins[0] == twins[1]
        if old != new and not (alike and wasp == "second"):
            parameter = after.describe(f"both.{name}" if alike else path)
            words = f"{parameter.label} {parameter.symbol}".strip()
            changes.append(f"{words} {_arrow(old, new, parameter.absent or 'none')}")
    if before.species != after.species:
        name = (after if after.second else before).names["second"]
        changes.insert(0, f"{name} {'added' if after.second else 'removed'}")
    elif before.shared_host != after.shared_host:
        old_rule, new_rule = (SHARED_HOST_RULES[s.shared_host].lower() for s in (before, after))
        changes.append(f"In a shared host: {old_rule} → {new_rule}")
    return changes


def _changed_levels(then: Analysis, now: Analysis, scenario: Scenario) -> list[str]:
    if then.levels is None or now.levels is None:
        return []
    levels = {name: (then.levels[s], now.levels[s]) for s, name in scenario.names.items()}
    return [
        f"{name} {_arrow(*pair)}"
        for name, pair in levels.items()
        if amount(pair[0]) != amount(pair[1])
    ]


def comparison(pinned: Scenario, scenario: Scenario, analysis: Analysis) -> list[Any]:
    if pinned == scenario:
        return [el("p", "This run is pinned. Change a setting to compare.", cls="hint")]
    then = _pinned_analysis(pinned)
    lines = {
        "Changed": changed_settings(pinned, scenario) or ["Nothing that the model uses"],
        "Long-run means": _changed_levels(then, analysis, scenario),
    }
    differences = (
        el("span", el("strong", f"{title}: "), "; ".join(items), ". ")
        for title, items in lines.items()
        if items
    )
    return [
        el("div", el("strong", "Pinned"), *verdict(then), cls="then"),
        el("p", *differences, cls="differences"),
    ]
