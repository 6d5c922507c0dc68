"""Every parameter, declared once: validation, sliders, map axes and the manual all derive from here."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator


@dataclass(frozen=True)
class Parameter:
    """A number in a scenario. `valid` is its mathematical range; `slider` is only a convenience."""

    label: str
    symbol: str
    meaning: str
    valid: Literal[
        "positive", "non-negative", "share", "share below 1", "correlation", "count", "any"
    ]
    slider: tuple[float, float]
    group: str
    log: bool = False
    absent: str | None = None  # what leaving it out means, where it may be left out
    tailored: bool = False  # `slider` was chosen for one scenario, and holds its value

    def allows(self, value: Any) -> Any:
        """Whether a number, or each number of an array, lies in the valid range."""
        match self.valid:
            case "positive":
                return (value > 0) & (value < math.inf)
            case "non-negative":
                return (value >= 0) & (value < math.inf)
            case "share":
                return (value >= 0) & (value <= 1)
            case "share below 1":
                return (value >= 0) & (value < 1)
            case "correlation":
                return (value >= -1) & (value <= 1)
            case "count":
                return (value >= 1) & (value % 1 == 0)
            case "any":
                return abs(value) < math.inf

    @property
    def title(self) -> str:
        return f"{self.label} {self.symbol}".strip()

    @property
    def range_in_words(self) -> str:
        return {
            "positive": "above 0",
            "non-negative": "0 or more",
            "share": "from 0 to 1",
            "share below 1": "at least 0 and below 1",
            "correlation": "from −1 to 1",
            "count": "a whole number, 1 or more",
            "any": "a finite number",
        }[self.valid]


class Section(BaseModel):
    """A block of a scenario file, in which null means the default and nothing unknown passes."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _null_is_absent(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = cls.model_fields
        return {key: value for key, value in data.items() if value is not None or key not in known}


GROWTH = "Host growth and crowding"
SHELTER = "Refuges and adults"
ATTACK = "Search and fecundity"
CLUMPING = "Aggregation and overlap"
RESPONSE = "Functional response"
RIVALRY = "Interference and self-limitation"
RELEASES = "Releases"
START = "Starting numbers"
LARVAE = "Inside the host"
VARIATION = "Individual variation"
SPACE = "Space"
GROUPS = (
    LARVAE,
    VARIATION,
    SPACE,
    GROWTH,
    SHELTER,
    ATTACK,
    CLUMPING,
    RESPONSE,
    RIVALRY,
    RELEASES,
    START,
)


# fmt: off
class Host(Section):
    name: str = "Host"
    growth: Annotated[float, Parameter(
        "Host growth", "λ", "Offspring of a host that escapes attack.",
        "positive", (1.01, 4.0), GROWTH)]
    crowding: Annotated[float, Parameter(
        "Crowding", "d", "How fast host survival falls as hosts grow denser.",
        "non-negative", (1e-6, 1.0), GROWTH, log=True)] = 0.0
    capacity: Annotated[float | None, Parameter(
        "Carrying capacity", "K", "The host's level without parasitoids; replaces crowding.",
        "positive", (0.5, 1e5), GROWTH, log=True, absent="none")] = None
    refuge: Annotated[float, Parameter(
        "Refuge", "φ", "Share of hosts that cannot be attacked.",
        "share below 1", (0.0, 0.95), SHELTER)] = 0.0
    adult_survival: Annotated[float, Parameter(
        "Adult survival", "s", "Share of invulnerable adults that live another generation.",
        "share below 1", (0.0, 0.95), SHELTER)] = 0.0
    start: Annotated[float, Parameter(
        "Starting hosts", "H₀", "Hosts in generation 0.",
        "non-negative", (0.1, 1e5), START, log=True)]


class Parasitoid(Section):
    name: str
    search: Annotated[float, Parameter(
        "Searching efficiency", "a", "Share of the habitat that one female searches in her life.",
        "positive", (1e-6, 3.0), ATTACK, log=True)]
    offspring: Annotated[float, Parameter(
        "Fecundity", "c", "Females that emerge from one parasitized host.",
        "positive", (0.1, 10.0), ATTACK)]
    aggregation: Annotated[float | None, Parameter(
        "Aggregation", "k", "Lower clumps the attacks.",
        "positive", (0.05, 10.0), CLUMPING, log=True, absent="random")] = None
    egg_limit: Annotated[float | None, Parameter(
        "Egg limit", "β", "Most attacks that one female can make.",
        "positive", (1.0, 1000.0), RESPONSE, log=True, absent="none")] = None
    host_exponent: Annotated[float, Parameter(
        "Host exponent", "q", "Search rises with host density; 1, with an egg limit, is type III.",
        "non-negative", (0.0, 2.0), RESPONSE)] = 0.0
    half_search: Annotated[float, Parameter(
        "Hosts for half search", "h", "Search levels off as hosts grow denser, and is half here (Hassell's type III).",
        "non-negative", (0.1, 1e5), RESPONSE, log=True)] = 0.0
    interference: Annotated[float, Parameter(
        "Interference", "m", "How much females hinder each other's search.",
        "non-negative", (0.0, 1.5), RIVALRY)] = 0.0
    interference_relief: Annotated[float, Parameter(
        "Interference relief", "cₘ", "How much each rival female weakens that interference.",
        "non-negative", (0.0, 0.2), RIVALRY)] = 0.0
    time_wasting: Annotated[float, Parameter(
        "Time wasted", "w", "Search time that a female loses for each other female (Beddington).",
        "non-negative", (1e-5, 1.0), RIVALRY, log=True)] = 0.0
    self_limitation: Annotated[float, Parameter(
        "Self-limitation", "u", "Fecundity falls as the parasitoid grows denser.",
        "non-negative", (1e-6, 1.0), RIVALRY, log=True)] = 0.0
    upkeep: Annotated[float, Parameter(
        "Upkeep", "θ", "Hosts that a female must use before she leaves any offspring.",
        "non-negative", (0.0, 2.0), ATTACK)] = 0.0
    release: Annotated[float, Parameter(
        "Release", "I", "Females added each generation.",
        "non-negative", (0.01, 1e4), RELEASES, log=True)] = 0.0
    start: Annotated[float, Parameter(
        "Starting females", "P₀", "Females in generation 0.",
        "non-negative", (0.001, 1e5), START, log=True)]


Correlation = Annotated[float, Parameter(
    "Correlation", "r", "How far the two species attack the same hosts.",
    "correlation", (0.0, 1.0), CLUMPING)]
ExtinctBelow = Annotated[float, Parameter(
    "Extinct below", "", "A density under this counts as zero.",
    "non-negative", (1e-9, 10.0), START, log=True)]


class WithinHost(Section):
    kind: Literal["within_host"]
    larval_capacity: Annotated[float | None, Parameter(
        "Larval capacity", "cₘₐₓ", "Larvae that one host can feed.",
        "positive", (1.0, 15.0), LARVAE, absent="no limit")] = None
    advantage: Annotated[float, Parameter(
        "Larval advantage", "w", "The second species' edge in a crowded, shared host.",
        "positive", (0.5, 4.0), LARVAE)] = 1.0
    host_quality_sd: Annotated[float, Parameter(
        "Spread of host quality", "σ", "Standard deviation of larval capacity among hosts.",
        "non-negative", (0.0, 4.0), LARVAE)] = 0.0
    repeat_clutch: Annotated[float, Parameter(
        "Repeat clutch", "", "Share of a clutch laid in a host that already holds eggs.",
        "share", (0.0, 1.0), LARVAE)] = 1.0


class EggLimited(Section):
    kind: Literal["egg_limited"]
    risk_evenness: Annotated[float | None, Parameter(
        "Evenness of risk", "α", "Small α: some hosts are far easier to find than others.",
        "positive", (0.1, 10.0), VARIATION, log=True, absent="equal")] = None
    foraging_evenness: Annotated[float | None, Parameter(
        "Evenness of foraging", "κ", "Small κ: some females meet far more hosts than others.",
        "positive", (0.1, 1000.0), VARIATION, log=True, absent="equal")] = None
    foraging_decay: Annotated[float, Parameter(
        "Loss of evenness", "", "How fast foraging grows uneven as females grow denser.",
        "non-negative", (0.0, 0.05), VARIATION)] = 0.0
    foraging_floor: Annotated[float, Parameter(
        "Least evenness", "z", "The evenness of foraging that is left in any crowd.",
        "positive", (0.01, 10.0), VARIATION, log=True)] = 0.1


_EDGE_WORDS = {"absorbing": "absorb", "reflecting": "reflect", "wrapping": "wrap", "periodic": "wrap"}


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _edge(value: Any) -> Any:
    return _EDGE_WORDS.get(value, value) if isinstance(value, str) else value


class Lattice(Section):
    kind: Literal["lattice"]
    side: Annotated[int, BeforeValidator(_whole), Parameter(
        "Lattice side", "n", "Patches along each edge of the square.",
        "count", (3, 100), SPACE)] = 30
    host_dispersal: Annotated[float, Parameter(
        "Host dispersal", "μₕ", "Share of hosts that move to the eight neighbouring patches.",
        "share", (0.0, 1.0), SPACE)] = 1.0
    parasitoid_dispersal: Annotated[float, Parameter(
        "Parasitoid dispersal", "μₚ", "Share of females that move to the eight neighbouring patches.",
        "share", (0.0, 1.0), SPACE)] = 0.89
    edges: Annotated[Literal["absorb", "reflect", "wrap"], BeforeValidator(_edge)] = "absorb"
# fmt: on


SharedHost = Literal["first", "second", "egg_share", "neither", "all_eggs"]
SHARED_HOST_RULES = {
    "first": "The first species wins",
    "second": "The second species wins",
    "egg_share": "Shared in proportion to eggs",
    "neither": "Neither emerges",
    "all_eggs": "Every egg emerges",
}
SIMULATIONS: dict[str, type[Section]] = {
    "within_host": WithinHost,
    "egg_limited": EggLimited,
    "lattice": Lattice,
}


def _declared(prefix: str, section: type[Section]) -> dict[str, Parameter]:
    return {
        f"{prefix}.{name}": note
        for name, field in section.model_fields.items()
        for note in field.metadata
        if isinstance(note, Parameter)
    }


PARAMETERS: dict[str, Parameter] = {
    **_declared("host", Host),
    **_declared("first", Parasitoid),
    **_declared("second", Parasitoid),
    "correlation": vars(Correlation)["__metadata__"][0],
    "extinct_below": vars(ExtinctBelow)["__metadata__"][0],
    **_declared("simulation", WithinHost),
    **_declared("simulation", EggLimited),
    **_declared("simulation", Lattice),
}
"""Every numeric parameter by its path."""
