"""From a built-in model to typed equations, and from one text to the next."""

from parasitoid_lab.models.compiler.generations import with_primes
from parasitoid_lab.models.compiler.reading import FUNCTIONS
from parasitoid_lab.models.compiler.tokens import Token, split_up
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.fields import LONGEST_LABEL
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario
from parasitoid_lab.models.scenarios.schedule import renamed

NEW_PARAMETER, NEW_START = 1.0, 10.0


def as_typed(scenario: Scenario) -> Scenario:
    """The same system, to be edited freely."""
    if scenario.extinct_below:
        raise InputError(
            "Typed equations have no extinct_below. Set it to 0 first.", "extinct_below"
        )
    equations, paths = scenario.equations, scenario.system(scenario.values()).paths
    parameters = dict(zip(equations.parameters, paths, strict=True))
    variable = dict(zip(scenario.species, equations.variables, strict=True))
    labels = {name: scenario.describe(path).label for name, path in parameters.items()}
    labels |= {variable[species]: name for species, name in scenario.names.items()}
    return parse_scenario(
        {
            "equations": equations.text.replace(" * ", "*").replace(" / ", "/"),
            "parameters": {name: scenario.get(path) for name, path in parameters.items()},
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


def retyped(model: Scenario, text: str) -> Scenario:
    """The model with other equations. Names keep their values, and new ones get a first value."""
    data = model.to_dict()
    lines = with_primes(split_up(text), data["start"], data["parameters"])
    heads = {line[0].text: line[1].text for line in lines if line[0].kind == "name"}
    variables = [name for name, after in heads.items() if after in ("'", "(", "[")]
    if lines and not variables:
        lines[-1][0].refuse("no line gives a next value, as H' = … does.")
    values = data["start"] | data["parameters"]
    used = (
        token.text
        for line in lines
        for at, token in enumerate(line[:-1])
        if at and token.text not in heads and (token.text in values or _is_new_number(line, at))
    )
    parameters = dict.fromkeys(sorted(used, key=lambda name: [*values, name].index(name)))
    data["parameters"] = {name: values.get(name, NEW_PARAMETER) for name in parameters}
    data["start"] = {name: data["start"].get(name, NEW_START) for name in variables}
    for key in ("labels", "ranges"):
        data[key] = {
            name: each
            for name, each in data.get(key, {}).items()
            if name in (*variables, *parameters)
        }
    kept = ("kind", "side", "edges", *(f"{name}_dispersal" for name in variables))
    space = {key: value for key, value in data.get("simulation", {}).items() if key in kept}
    return parse_scenario(data | {"equations": text, "simulation": space or None})
