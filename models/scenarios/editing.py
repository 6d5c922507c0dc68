"""From a built-in model to typed equations, and from one text to the next."""

from parasitoid_lab.models.compiler.generations import with_primes
from parasitoid_lab.models.compiler.reading import FUNCTIONS
from parasitoid_lab.models.compiler.tokens import Token, split_up
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.family import as_equations
from parasitoid_lab.models.scenarios.fields import LONGEST_LABEL
from parasitoid_lab.models.scenarios.model import BuiltInModel, TypedModel
from parasitoid_lab.models.scenarios.offered import describe

NEW_PARAMETER, NEW_START = 1.0, 10.0


def as_typed(model: BuiltInModel) -> TypedModel:
    """The same system, to be edited freely."""
    scenario = model.scenario
    if scenario.extinct_below:
        raise InputError(
            "Typed equations have no extinct_below. Set it to 0 first.", "extinct_below"
        )
    equations, paths = as_equations(scenario)
    parameters = dict(zip(equations.parameters, paths, strict=True))
    variable = dict(zip(scenario.species, equations.variables, strict=True))
    labels = {name: describe(path, scenario).label for name, path in parameters.items()}
    labels |= {variable[species]: name for species, name in scenario.names.items()}
    events = [
        event
        | {
            kind: {variable[s]: size for s, size in event[kind].items()}
            for kind in ("kill", "add")
            if event.get(kind)
        }
        for event in model.events
    ]
    return TypedModel(
        {
            "equations": equations.text.replace(" * ", "*").replace(" / ", "/"),
            "parameters": {name: scenario.get(path) for name, path in parameters.items()},
            "start": {name: scenario.get(f"{species}.start") for species, name in variable.items()},
            "labels": {name: words[:LONGEST_LABEL] for name, words in labels.items()},
            "schedule": events,
        }
    )


def _is_new_number(line: list[Token], at: int) -> bool:
    """Unless it is the e of e^x, or likely a slip that the reader then explains, as log(x) is."""
    token, after = line[at], line[at + 1].text
    other = after == "(" or (token.text == "e" and after == "^")
    return token.kind == "name" and token.text not in FUNCTIONS and not other


def retyped(model: TypedModel, text: str) -> TypedModel:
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
    space = {key: value for key, value in model.space.items() if key in kept}
    return TypedModel(data | {"equations": text, "simulation": space or None})
