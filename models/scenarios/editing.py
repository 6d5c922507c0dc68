"""From a built-in model to typed equations, and from one text to the next."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from parasitoid_lab.models.compiler.generations import with_primes
from parasitoid_lab.models.compiler.reading import FUNCTIONS
from parasitoid_lab.models.compiler.tokens import Token, split_up
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.fields import LONGEST_LABEL
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario
from parasitoid_lab.models.scenarios.schedule import KINDS, event_title, renamed

NEW_PARAMETER, NEW_START = 1.0, 10.0
BLOCKS = ("parameters", "start", "labels", "ranges")  # of a typed model's file, each by name
Blocks = Mapping[str, Mapping[str, Any]]


def symbols(scenario: Scenario, shared: Collection[str] = ()) -> dict[str, str]:
    """The path behind each parameter of `as_typed`. Two wasps share one only where they agree."""
    equations, paths = scenario.definition.equations_for(scenario.values())
    found: dict[str, str] = {}
    for name, path in zip(equations.parameters, paths, strict=True):
        both = f"both.{path.partition('.')[2]}"
        agree = both in shared and len({*map(scenario.get, scenario.targets(both))}) == 1
        found |= {name[:-2]: both} if agree and name[-2:] in ("_1", "_2") else {name: path}
    return found


def as_typed(scenario: Scenario, shared: Collection[str] = ()) -> Scenario:
    """The same system, to be edited freely. Each `both.…` path in `shared` becomes one parameter."""
    if scenario.extinct_below:
        raise InputError(
            "Typed equations have no extinct_below. Set it to 0 first.", "extinct_below"
        )
    equations, paths = scenario.equations, symbols(scenario, shared)
    text = equations.text.replace(" * ", "*").replace(" / ", "/")
    for name in (name for name, path in paths.items() if path.startswith("both.")):
        text = re.sub(rf"\b{name}_[12]\b", name, text).replace(f"min({name}, {name})", name)
    variable = dict(zip(scenario.species, equations.variables, strict=True))
    labels = {name: scenario.describe(path).label for name, path in paths.items()}
    labels |= {variable[species]: name for species, name in scenario.names.items()}
    return parse_scenario(
        {
            "equations": text,
            "parameters": {name: scenario.get(path) for name, path in paths.items()},
            "start": {name: scenario.get(f"{species}.start") for species, name in variable.items()},
            "labels": {name: words[:LONGEST_LABEL] for name, words in labels.items()},
            "schedule": renamed(scenario.events, variable),
        }
    )


def _is_new_number(line: list[Token], at: int) -> bool:
    """Unless it is the e of e^x, or likely a slip that the reader then explains, as log(x) is."""
    token, after = line[at], line[at + 1].text
    other = after == "(" or (token.text == "e" and after == "^")
    return token.kind == "name" and token.text not in FUNCTIONS and not other


def new_names(before: Sequence[str], after: Sequence[str]) -> dict[str, str]:
    """What each variable is called after an edit. Those that were removed are left out.

    If as many came as went, they are taken as renamed in order. Otherwise a variable is renamed
    only where a new one stands in its very place.
    """
    gone = [name for name in before if name not in after]
    came = [name for name in after if name not in before]
    pairs = zip(*((gone, came) if len(gone) == len(came) else (before, after)), strict=False)
    kept = {name: name for name in before if name in after}
    return kept | {old: new for old, new in pairs if old in gone and new in came}


def _followed(events: list[dict[str, Any]], names: Mapping[str, str]) -> list[dict[str, Any]]:
    for place, event in enumerate(events):
        sizes = (each for kind in KINDS for each in (event.get(kind) or {}).items())
        if lost := next((name for name, size in sizes if size and name not in names), None):
            raise InputError(
                f"{event_title(place, event)} acts on {lost}, which these equations lack. "
                "Remove it, or set its size to 0, first.",
                "equations",
            )
    return renamed(events, names)


def retyped(scenario: Scenario, text: str, earlier: Blocks | None = None) -> Scenario:
    """The scenario with other equations. Names keep their values, and new ones get a first value.

    Args:
        scenario: One with typed equations. Its schedule follows a variable that is renamed.
        text: The new equations.
        earlier: The values, labels and ranges of names that have been in it, for someone who is
            editing. Such a name comes back as it was, and a renamed variable keeps what it had.
    """
    data = scenario.to_dict()
    lines = with_primes(split_up(text), data["start"], data["parameters"])
    heads = {line[0].text: line[1].text for line in lines if line[0].kind == "name"}
    variables = [name for name, after in heads.items() if after in ("'", "(", "[")]
    if lines and not variables:
        lines[-1][0].refuse("no line gives a next value, as H' = … does.")
    present, names = data["start"] | data["parameters"], new_names(scenario.variables, variables)
    used = (
        token.text
        for line in lines
        for at, token in enumerate(line[:-1])
        if at and token.text not in heads and (token.text in present or _is_new_number(line, at))
    )
    known = {block: {**(earlier or {}).get(block, {}), **data.get(block, {})} for block in BLOCKS}
    space = data.get("simulation", {})
    for old, new in names.items() if earlier is not None else ():
        for each in known.values():
            each |= {new: each[old]} if old in each else {}
        space |= {f"{new}_dispersal": space[f"{old}_dispersal"]} if space else {}
    values = known["start"] | known["parameters"] | present
    parameters = dict.fromkeys(sorted(used, key=lambda name: [*values, name].index(name)))
    data["parameters"] = {name: values.get(name, NEW_PARAMETER) for name in parameters}
    data["start"] = {name: known["start"].get(name, NEW_START) for name in variables}
    for key in ("labels", "ranges"):
        data[key] = {
            name: each for name, each in known[key].items() if name in (*variables, *parameters)
        }
    kept = ("kind", "side", "edges", *(f"{name}_dispersal" for name in variables))
    data["simulation"] = {key: value for key, value in space.items() if key in kept} or None
    events = _followed(scenario.events, names) if variables else None
    return parse_scenario(data | {"equations": text, "schedule": events})
