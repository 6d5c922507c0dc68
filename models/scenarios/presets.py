"""Ready-made scenarios on the papers' own parameters, and loading a scenario by name or file."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.files import LARGEST_FILE, SETTINGS_FIELD, read_json
from parasitoid_lab.models.scenarios.paths import did_you_mean
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario

Span = tuple[str, float, float, bool]  # path, low, high, on a log scale


@dataclass(frozen=True)
class Preset:
    title: str
    family: str
    source: str
    scenario: Scenario
    x: Span  # the axes of a map that shows what the preset is about
    y: Span
    sliders: tuple[str, ...]  # the parameters that it is about, which lead the sidebar
    generations: int = 150
    portrait: str | None = None  # the species whose phase portrait tells most, if not the last two
    log: bool = False  # densities so far apart that a linear axis would show only the largest
    sweep: str | None = None  # for a bifurcation diagram, if not `x`. Released maps had it across


def _both(name: str) -> tuple[str, str]:
    return f"first.{name}", f"second.{name}"


def _single(host: dict[str, Any], first: dict[str, Any], **rest: Any) -> Scenario:
    return parse_scenario({"host": host, "first": {"name": "Parasitoid"} | first} | rest)


def _classic(title: str, source: str, x: Span, generations: int = 100, **wasp: float) -> Preset:
    first = {"search": 0.068, "offspring": 1, "start": 10} | wasp
    scenario = _single({"growth": 2, "start": 25}, first)
    sliders = (x[0], "host.growth", "first.search", "first.offspring")
    return Preset(title, "One parasitoid", source, scenario, x, _GROWTH, sliders, generations)


def _crowded(
    title: str,
    source: str,
    rate: float,
    capacity: float,
    start: tuple[float, float] = (1, 0.5),
    sliders: tuple[str, ...] = ("first.search", "first.offspring"),
) -> Preset:
    host = {"growth": math.exp(rate), "capacity": capacity, "start": start[0]}
    scenario = _single(host, {"search": 1, "offspring": 1, "start": start[1]})
    x, y = ("host.capacity", 0.5, 6, False), ("host.growth", 1.1, 30, True)
    return Preset(title, "Host self-regulation", source, scenario, x, y, (x[0], y[0], *sliders))


def _two_wasps() -> Preset:
    wasp = {"search": 0.007, "aggregation": 0.58}
    data = {
        "host": {"growth": 2, "capacity": 1000, "start": 180},
        "first": wasp | {"offspring": 3, "start": 40},
        "second": wasp | {"offspring": 3.3, "start": 1},
        "correlation": 0.3,
        "shared_host": "egg_share",
    }
    return Preset(
        "A second wasp arrives",
        "Two wasps on one host",
        "The model of van Velzen and Etienne 2015; the values are ours",
        parse_scenario(data),
        ("both.aggregation", 0.1, 2, True),
        _GROWTH,
        TWO_WASP_SLIDERS,
        generations=100,
        portrait="host-second",
    )


def _nasonia(
    title: str,
    source: str,
    fecundities: tuple[float, float],
    k: tuple[float, float],
    r: float,
    growth: float = 1.3,
    **rest: Any,
) -> Preset:
    wasps = {
        species: {"name": name, "search": 3e-5, "offspring": c, "aggregation": own, "start": start}
        for species, name, c, own, start in zip(
            ("first", "second"),
            ("N. vitripennis", "N. giraulti"),
            fecundities,
            k,
            (1000, 1000 if "simulation" in rest else 800),
            strict=True,
        )
    }
    host = {"growth": growth, "crowding": 2e-5, "start": 9000}
    data = {"host": host, **wasps, "correlation": r, "shared_host": "egg_share"} | rest
    family = "Individuals and space" if "simulation" in rest else "Two Nasonia wasps"
    x = ("both.aggregation" if k[0] == k[1] else "first.aggregation", 0.05, 2, True)
    cited = f"van Velzen and Etienne 2015, {source}"
    y = ("host.growth", 1.02, 3, False)
    return Preset(title, family, cited, parse_scenario(data), x, y, TWO_WASP_SLIDERS, 100)


def _lane(title: str, figure: str, host: dict[str, float], starts: tuple[float, float]) -> Preset:
    wasp = {"search": 0.1, "offspring": 0.2, "aggregation": 0.25, "egg_limit": 50}
    first = wasp | {"name": "Early wasp", "start": starts[0]}
    second = wasp | {"name": "Late wasp", "start": starts[1]}
    return Preset(
        title,
        "Two wasps on one host",
        f"Lane, St. Mary and Getz 2006, Fig. {figure} at the point (1, 1)",
        parse_scenario({"host": host, "first": first, "second": second}),
        ("second.search/first.search", 0.1, 10, True),
        ("second.egg_limit/first.egg_limit", 0.1, 10, True),
        (*_both("search"), *_both("egg_limit"), "both.aggregation", "host.growth"),
        generations=200,
        log=True,
    )


def _zhang() -> Preset:
    native = {"name": "A. calandrae", "search": 0.00703, "offspring": 1, "host_exponent": 1}
    native |= {"interference": 1.004, "interference_relief": 0.0441, "start": 4}
    rival = {"name": "H. prosopidis", "search": 0.299, "offspring": 1, "egg_limit": 1 / 0.115}
    data = {
        "host": {"name": "Bean beetle", "growth": 2, "capacity": 100, "start": 36},
        "first": native,
        "second": rival | {"start": 10},
        "shared_host": "neither",
    }
    return Preset(
        "Bean beetle wasps",
        "Two wasps on one host",
        "Zhang et al. 2021, fitted wasps. The paper has no host equation: growth and capacity are ours",
        parse_scenario(data),
        ("first.interference", 0, 1.5, False),
        _GROWTH,
        ("first.interference", "first.interference_relief", *_both("search"), "host.growth"),
    )


def _okuyama(title: str, source: str, eggs: int, **variation: float) -> Preset:
    scenario = _single(
        {"growth": 1.2},
        {"search": 0.001, "offspring": 1, "egg_limit": eggs},
        simulation={"kind": "egg_limited"} | variation,
    )
    x, y = ("first.egg_limit", 1, 10, False), ("host.growth", 1.05, 2, False)
    sliders = (x[0], y[0], "first.search", "first.aggregation")
    cited = f"Okuyama 2017, {source}"
    return Preset(title, "Individuals and space", cited, scenario, x, y, sliders, log=True)


def _lattice(title: str, hosts: float, parasitoids: float) -> Preset:
    space = {"kind": "lattice", "host_dispersal": hosts, "parasitoid_dispersal": parasitoids}
    scenario = _single({"growth": 2}, {"search": 0.068, "offspring": 1}, simulation=space)
    source = "Hassell, Comins and May 1991"
    family = "Individuals and space"
    return Preset(title, family, source, scenario, *_RANDOM_SEARCH, log=True, sweep="host.refuge")


def _whole_slider(scenario: Scenario, path: str) -> Span:
    parameter = scenario.describe(path)
    return path, *parameter.slider, parameter.log


Number = tuple[float, str, float, float]  # its value, its label, and the ends of its slider


def _typed(
    title: str,
    source: str,
    lines: str,
    variables: dict[str, tuple[float, str]],
    axes: str,
    **numbers: Number,
) -> Preset:
    data = {
        "equations": "\n".join(line.strip() for line in lines.strip().splitlines()),
        "parameters": {name: each[0] for name, each in numbers.items()},
        "start": {name: each[0] for name, each in variables.items()},
        "labels": {name: each[1] for name, each in (*variables.items(), *numbers.items())},
        "ranges": {name: each[2:] for name, each in numbers.items()},
    }
    scenario, sliders = parse_scenario(data), tuple(f"parameters.{name}" for name in numbers)
    x, y = (_whole_slider(scenario, f"parameters.{name}") for name in axes.split())
    return Preset(title, "Food webs, as typed equations", source, scenario, x, y, sliders, 100)


def _sprayed(title: str, source: str, event: dict[str, Any], **host: float) -> Preset:
    wasp = {"name": "Parasitoid", "search": 0.05, "offspring": 1, "aggregation": 0.6, "start": 24}
    scenario = parse_scenario(
        {"host": {"name": "Pest", "growth": 2, "start": 50} | host, "first": wasp}
    )
    x, y = (_whole_slider(scenario, path) for path in ("first.aggregation", "host.growth"))
    return Preset(
        title, "Sprays", source, scenario.with_events([event]), x, y, ONE_WASP_SLIDERS, 50
    )


def _hassell(number: int, title: str, timing: str, **kill: float) -> Preset:
    source = f"Timing {number} of Hassell 1984; the values are ours"
    return _sprayed(title, source, {"every": 1, "timing": timing, "kill": kill})


_POPULUS = "A model in Alstad's Populus; the values are ours"
_TWO_HOSTS: dict[str, tuple[float, str]] = {
    "X": (25, "Host X"),
    "Y": (25, "Host Y"),
    "P": (10, "Parasitoid"),
}
_GROWTH: Span = ("host.growth", 1.05, 4, False)
# Nicholson-Bailey is unregulated for every a and λ, but only at the very edge of any other axis.
_RANDOM_SEARCH: tuple[Span, Span, tuple[str, ...]] = (
    ("first.search", 0.005, 0.5, True),
    ("host.growth", 0.5, 3, False),
    ("first.search", "host.growth", "first.offspring", "host.capacity", "first.aggregation"),
)
_LECTURE = "Lecture notes on host-parasitoid interactions"
_BEDDINGTON = "The model of Beddington, Free and Lawton 1975"
_UNEQUAL = (5.25, 4.75)

ONE_WASP_SLIDERS = ("host.growth", "first.aggregation", "first.offspring", "first.interference")
TWO_WASP_SLIDERS = (
    "host.growth",
    "both.aggregation",
    "correlation",
    *_both("offspring"),
    "both.interference",
)
OPENING_PRESET = "two-wasps"
DEFAULT_PRESET = "nasonia-unequal"  # what a link with no scenario amends, so it can never change

# Shared links name these, so a released preset's scenario never changes.
# fmt: off
PRESETS: dict[str, Preset] = {
    "two-wasps": _two_wasps(),
    "nasonia-unequal": _nasonia(
        "Nasonia: unequal fecundity", "Fig. 4.1i–l", _UNEQUAL, (0.1, 0.1), 0.3),
    "nasonia-equal": _nasonia(
        "Nasonia: equal fecundity", "Fig. 4.1a–d", (5, 5), (0.5, 0.5), 0.5),
    "nasonia-field": _nasonia(
        "Nasonia: field estimates", "pooled field estimates of k and r",
        _UNEQUAL, (0.61, 0.61), 0.8),
    "nasonia-field-separate": _nasonia(
        "Nasonia: each wasp's own k", "field estimates of k, through our extension to unequal k",
        _UNEQUAL, (0.81, 0.1), 0.8),
    "nasonia-all-eggs": _nasonia(
        "Nasonia: every egg emerges", "eq. 4.10",
        (5, 5), (0.5, 0.5), 0.3, growth=1.25, shared_host="all_eggs"),
    "nicholson-bailey": Preset(
        "Nicholson-Bailey", "One parasitoid",
        "Nicholson and Bailey 1935, with the values of the lecture notes' Fig. 5",
        _single({"growth": 1.5, "start": 20}, {"search": 0.05, "offspring": 2, "start": 5}),
        *_RANDOM_SEARCH, generations=40, sweep="host.refuge"),
    "may": _classic(
        "May's aggregation", "May 1978", ("first.aggregation", 0.1, 4, True), aggregation=0.5),
    "hassell-varley": _classic(
        "Hassell-Varley interference", "Hassell and Varley 1969",
        ("first.interference", 0, 1.2, False), search=0.2, interference=0.4),
    "lecture-cycles": _crowded("Slowly fading cycles", f"{_LECTURE}, Fig. 6(i)", 0.8, 3),
    "lecture-damped": _crowded("Damped oscillations", f"{_LECTURE}, Fig. 6(ii)", 1.8, 3),
    "lecture-extinction": _crowded("The parasitoid fades", f"{_LECTURE}, Fig. 6(iii)", 1.8, 1),
    "chaos": _crowded(
        "Chaos", f"{_BEDDINGTON}, q\u00a0=\u00a00.4", 2.65, 4.9932519606105705, (2.25, 1.59)),
    "alternative-states": _crowded(
        "Alternative states", f"{_BEDDINGTON}; the values are ours", 3.2, 2.2, (1.32, 1),
        ("host.start", "first.start")),
    "lane": _lane("Sequential attack", "1C", {"growth": 1.1, "start": 70}, (0.5, 1)),
    "lane-crowding": _lane(
        "Sequential attack, host crowding", "2E",
        {"growth": 2, "capacity": 1000, "start": 300}, (1, 30)),
    "zhang": _zhang(),
    "nasonia-within-host": _nasonia(
        "Nasonia, host by host", "Fig. 4.2b", _UNEQUAL, (0.1, 0.1), 0.3,
        simulation={"kind": "within_host", "larval_capacity": 5}),
    "okuyama-foraging": _okuyama(
        "Egg limit, uneven foraging", "Fig. 1; the formula for evenness is our assumption",
        5, foraging_evenness=100, foraging_decay=0.02),
    "okuyama-risk": _okuyama("Egg limit, uneven risk", "Fig. 2", 2, risk_evenness=0.9),
    "lattice-spirals": _lattice("Lattice: curled waves", 1, 0.89),
    "lattice-chaos": _lattice("Lattice: irregular fronts", 0.2, 0.89),
    "lattice-crystal": _lattice("Lattice: frozen pattern", 0.05, 1),
    "hyperparasitoid": _typed(
        "A hyperparasitoid", _POPULUS,
        """
        f = (1 + a_1*P/k_1)^(-k_1)  # share of hosts that escape the parasitoid
        g = (1 + a_2*Q/k_2)^(-k_2)  # share of its larvae that escape in turn
        H' = λ*H*f
        P' = H*(1 - f)*g
        Q' = H*(1 - f)*(1 - g)
        """,
        {"H": (50, "Host"), "P": (20, "Parasitoid"), "Q": (30, "Hyperparasitoid")}, "a_2 k_1",
        λ=(2, "Host growth", 1.05, 4),
        a_1=(0.1, "Parasitoid's search", 0.005, 0.5), a_2=(0.15, "Hyperparasitoid's search", 0.005, 0.5),
        k_1=(0.6, "Parasitoid's aggregation", 0.1, 2), k_2=(0.5, "Hyperparasitoid's aggregation", 0.1, 2)),
    "apparent-competition": _typed(
        "Two hosts: apparent competition", "May's 1978 model with a second host; the values are ours",
        """
        f = (1 + a_1*P/k)^(-k)  # share of host X that escapes
        g = (1 + a_2*P/k)^(-k)  # share of host Y that escapes
        X' = λ_1*X*f
        Y' = λ_2*Y*g
        P' = X*(1 - f) + Y*(1 - g)
        """,
        _TWO_HOSTS, "a_2 λ_2",
        λ_1=(2, "Growth of X", 1.05, 5), λ_2=(3, "Growth of Y", 1.05, 5),
        a_1=(0.05, "Search for X", 0.005, 0.5), a_2=(0.15, "Search for Y", 0.005, 0.5),
        k=(0.5, "Aggregation", 0.1, 2)),
    "switching": _typed(
        "Two hosts: switching", _POPULUS,
        """
        E = s*(X - Y)/(X + Y)  # preference for the commoner host
        u = (1 + E)*a_1*P^(1 - m)  # attacks on each X
        v = (1 - E)*a_2*P^(1 - m)  # attacks on each Y
        X' = λ_1*X*exp(-g*(X + α*Y) - u)
        Y' = λ_2*Y*exp(-g*(Y + β*X) - v)
        P' = X*(1 - exp(-u)) + Y*(1 - exp(-v))
        """,
        _TWO_HOSTS, "a_2 s",
        s=(0.5, "Switching", 0, 1),
        a_1=(0.05, "Search for X", 0.005, 0.5), a_2=(0.08, "Search for Y", 0.005, 0.5),
        λ_1=(3, "Growth of X", 1.05, 5), λ_2=(4, "Growth of Y", 1.05, 5),
        m=(0.2, "Interference", 0, 0.9), g=(0.01, "Crowding", 0.001, 0.1),
        α=(0.6, "Effect of Y on X", 0, 2), β=(0.7, "Effect of X on Y", 0, 2)),
    "three-parasitoids": _typed(
        "Three parasitoids", "Sequential attack as in Lane, St. Mary and Getz 2006; the third wasp is ours",
        """
        f_1 = (1 + a_1*P_1/k)^(-k)  # share of hosts that escape the early wasp
        f_2 = (1 + a_2*P_2/k)^(-k)  # the middle wasp
        f_3 = (1 + a_3*P_3/k)^(-k)  # the late wasp
        H' = λ*H*f_1*f_2*f_3
        P_1' = H*(1 - f_1)
        P_2' = H*f_1*(1 - f_2)
        P_3' = H*f_1*f_2*(1 - f_3)
        """,
        {"H": (100, "Host"), "P_1": (20, "Early wasp"), "P_2": (5, "Middle wasp"), "P_3": (1, "Late wasp")},
        "a_3 k",
        k=(0.25, "Aggregation", 0.1, 0.4), λ=(3, "Host growth", 1.05, 5),
        a_1=(0.05, "Early wasp's search", 0.005, 0.5), a_2=(0.07, "Middle wasp's search", 0.005, 0.5),
        a_3=(0.1, "Late wasp's search", 0.005, 0.5)),
    "life-stages": _typed(
        "A host with life stages", "The flour beetle of Costantino et al. 1997",
        """
        L' = b*A*exp(-c_el*L - c_ea*A)
        P' = L*(1 - μ_l)
        A' = P*exp(-c_pa*A) + A*(1 - μ_a)
        """,
        {"L": (250, "Larvae"), "P": (5, "Pupae"), "A": (100, "Adults")}, "c_pa μ_a",
        c_pa=(0.35, "Pupae eaten by adults", 0, 1), μ_a=(0.96, "Adult deaths", 0, 1),
        b=(6.598, "Larvae per adult", 0, 20), μ_l=(0.2055, "Larval deaths", 0, 1),
        c_el=(0.01209, "Eggs eaten by larvae", 0, 0.05), c_ea=(0.01155, "Eggs eaten by adults", 0, 0.05)),
    "ricker": _typed(
        "The Ricker map", "Ricker 1954; the values are ours",
        "N' = N*exp(r*(1 - N/K))",
        {"N": (10, "Population")}, "r K",
        r=(2.6, "Growth rate", 0.1, 4), K=(100, "Carrying capacity", 10, 200)),
    "spray-before": _hassell(1, "Spraying the pest before the wasps search", "before", host=0.2),
    "spray-after": _hassell(2, "Spraying unparasitized pests afterwards", "after", host=0.2),
    "spray-after-both": _hassell(3, "Spraying pests and wasp larvae afterwards", "after", host=0.2, first=0.2),
    "spray-before-both": _hassell(4, "Spraying pests and adult wasps", "before", host=0.2, first=0.5),
    "resurgence": _sprayed(
        "Pest resurgence", "May's 1978 model with crowding and three sprays; the values are ours",
        {"at": [10, 11, 12], "kill": {"host": 0.6, "first": 0.8}}, capacity=1000),
}
# fmt: on
PLAIN_PRESETS = {name: each for name, each in PRESETS.items() if each.scenario.is_plain}


def preset(name: str) -> Preset:
    if name not in PRESETS:
        hint = did_you_mean(name, PRESETS) or " `parasitoid-lab presets` lists them."
        raise InputError(f"There is no preset {quoted(name)}.{hint}", "preset")
    return PRESETS[name]


def load_scenario(source: str | os.PathLike[str]) -> Scenario:
    """Read a scenario from a JSON file, or take a preset by its name.

    Args:
        source: A file's path or a preset's name. A file wins over a preset of the same name.

    Returns:
        The scenario, whether it is built in or has typed equations, with any schedule.

    Raises:
        InputError: If there is no such file or preset, or the file is not a valid scenario.

    Example:
        >>> load_scenario("may").first.aggregation
        0.5
    """
    return load_with_settings(source)[0]


def load_with_settings(source: str | os.PathLike[str]) -> tuple[Scenario, Any]:
    """The scenario, and any settings of a release decision that its file holds."""
    name = os.fspath(source)
    if name in PRESETS and not os.path.isfile(name):
        return PRESETS[name].scenario, None
    try:
        with Path(name).open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except FileNotFoundError:
        hint = did_you_mean(name, PRESETS) or " `parasitoid-lab presets` lists the presets."
        raise InputError(f"{quoted(name, 200)} is neither a file nor a preset.{hint}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "its name is not valid"
        raise InputError(f"{quoted(name, 200)} cannot be read: {reason}.") from None
    try:
        data = read_json(content)
        return parse_scenario(data), data.get(SETTINGS_FIELD)
    except InputError as error:
        raise InputError(f"{name}: {error}", error.field) from None
