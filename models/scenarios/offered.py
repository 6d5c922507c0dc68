"""The paths that a scenario offers to vary, and what each is called there."""

from dataclasses import replace

from parasitoid_lab.models.scenarios.parameters import PARAMETERS, Parameter
from parasitoid_lab.models.scenarios.paths import targets
from parasitoid_lab.models.scenarios.scenario import Scenario


def describe(path: str, scenario: Scenario) -> Parameter:
    """The declaration behind any path, labelled with the scenario's own species."""
    values = scenario.values()
    places = targets(values, path)
    if "/" in path:
        held, varied = (describe(part, scenario) for part in path.split("/"))
        return Parameter(
            f"{held.label} ÷ {varied.label}",
            f"{held.symbol}/{varied.symbol}" if held.symbol and varied.symbol else "",
            "A ratio that holds the first parameter and varies the second.",
            "positive",
            (0.1, 10.0),
            varied.group,
            log=True,
        )
    parameter = PARAMETERS[places[0]]
    block = path.partition(".")[0]
    if block not in ("first", "second") or scenario.second is None:
        return parameter
    mark = "₁" if block == "first" else "₂"
    symbol = f"P{mark}" if parameter.symbol == "P₀" else parameter.symbol + mark
    return replace(parameter, label=f"{parameter.label}, {scenario.names[block]}", symbol=symbol)


def available(scenario: Scenario) -> list[str]:
    """The paths that can be varied in a scenario: plain ones, and `both.…` with two parasitoids."""
    places = list(scenario.values())
    if scenario.second is None:
        idle = ("correlation", "first.interference_relief")
        return [place for place in places if place not in idle]
    linked = [f"both.{place[6:]}" for place in places if place.startswith("first.")]
    hosts = [place for place in places if place.startswith("host.")]
    return hosts + linked + [place for place in places if place not in hosts]
