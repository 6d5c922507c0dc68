"""Templates to fill in, and examples simulated from published designs and estimates."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import expit

from parasitoid_lab.models.fitting import census, rivalry
from parasitoid_lab.models.fitting.likelihood import WIDTH, exposures

Rows = Iterable[Sequence[object]]

_HEADERS = {
    "response": "species,hosts_offered,females,hours,hosts_attacked",
    "assay": "treatment,block,hosts_offered,hosts_attacked",
    "life_table": "female,age,daughters",
    "aggregation": "eggs,frequency",
    "competition": "hosts,first,second,days,first_daughters,first_sons,second_daughters,second_sons",
    "census": "generation,unparasitized,parasitized",
}
_DESIGNS: dict[str, list[Sequence[object]]] = {
    "response": [("my wasp", h, p, 24, "") for p, h in product((1, 2, 4), (2, 5, 10, 20, 40, 80))],
    "assay": [(*each, 30, "") for each in product(("water", "my spray"), (1, 1, 2, 2, 3, 3))],
    "life_table": [(*each, "") for each in product((1, 2, 3), range(12, 20))],
    "aggregation": [(eggs, "") for eggs in range(11)],
    "competition": [
        (*each, 4, "", "", "", "") for each in product((18, 36, 72), (1, 4, 16), (0, 10))
    ],
    "census": [(generation, "", "") for generation in range(20)],
}


def _csv(header: str, rows: Rows) -> str:
    return "".join(f"{line}\n" for line in (header, *(",".join(map(str, row)) for row in rows)))


def template(analysis: str) -> str:
    """CSV with headings that are recognised, a suggested design, and the results left blank."""
    return _csv(_HEADERS[analysis], _DESIGNS[analysis])


def attacked_share(
    settings: np.ndarray,
    a: float,
    h: float = 0,
    m: float = 0,
    q: float = 0,
    depletion: bool = False,
    w: float = 0,
) -> np.ndarray:
    """The expected share attacked in trials whose rows are hosts, females and time."""
    hosts, females, time = np.asarray(settings, float).T
    design = np.zeros((len(hosts), WIDTH))
    design[:, :3] = np.c_[
        -np.log(hosts**q * females * time / (1 + w * (females - 1))),
        np.log(females),
        hosts / females / time,
    ]
    return -np.expm1(-exposures(design, np.array([-np.log(a), h, m]), depletion)[:, 0])


def overdispersed(
    generator: np.random.Generator, hosts: np.ndarray, share: np.ndarray, rho: float | np.ndarray
) -> np.ndarray:
    """Beta-binomial counts, in which the fates of two hosts in one trial correlate by `rho`."""
    size, share = 1 / rho - 1, share.clip(1e-12, 1 - 1e-12)
    return generator.binomial(hosts.astype(int), generator.beta(share * size, (1 - share) * size))


def _two_wasps(generator: np.random.Generator) -> str:
    design = np.array(list(product((4, 8, 16, 32, 64), (1, 2, 4, 8), (24,))) * 4)
    rows = []
    for name, truth in (("Wasp A", (0.053, 4.7, 0.53)), ("Wasp B", (0.013, 1.2, 0.54))):
        counts = overdispersed(generator, design[:, 0], attacked_share(design, *truth), 0.03)
        rows += [(name, *setting, count) for setting, count in zip(design, counts, strict=True)]
    return _csv(_HEADERS["response"], rows)


def _predator(generator: np.random.Generator) -> str:
    design = np.array(list(product((2, 4, 6, 10, 16, 24, 40), (1,), (1, 2))) * 5)
    share = attacked_share(design, 1.48, 0.143, depletion=True)
    eaten = overdispersed(generator, design[:, 0], share, 0.06)
    return _csv("prey_offered,predators,days,prey_eaten", np.c_[design, eaten].tolist())


def _sprays(generator: np.random.Generator) -> str:
    days, rows = generator.normal(0, 0.35, 6), []
    for name, logit in (("Water", 1.2), ("Soap", 0.9), ("Oil", 0.1), ("Pyrethroid", -1.6)):
        counts = overdispersed(generator, np.full(18, 30), expit(logit + days.repeat(3)), 0.05)
        rows += [(name, 1 + trial // 3, 30, count) for trial, count in enumerate(counts)]
    return _csv(_HEADERS["assay"], rows)


def _cohort(generator: np.random.Generator) -> str:
    rows: list[Sequence[object]] = []
    for female in range(1, 41):
        adult = generator.integers(11, 15)
        life = generator.integers(4, 16) * (generator.random() < 0.75)
        laid = generator.poisson(generator.gamma(8, 0.15) * np.exp(-np.arange(life) / 6))
        records = [(female, adult + day, n) for day, n in enumerate(laid)]
        rows += records or [(female, generator.integers(1, 11), 0)]  # she died young
    return _csv(_HEADERS["life_table"], rows)


def _eggs(generator: np.random.Generator) -> str:
    eggs = generator.poisson(generator.gamma(0.98, 1.66 / 0.98, 600))
    return _csv(_HEADERS["aggregation"], enumerate(np.bincount(eggs)))


def paired_counts(
    generator: np.random.Generator, hosts: int, means: Sequence[float], k: Sequence[float], r: float
) -> np.ndarray:
    """Attacks by two species on each host, from gamma risks that overlap by `r` (0 to below 1)."""
    shared, shapes = min(k), np.array(k)[:, None]
    link = generator.negative_binomial(shared, 1 - r, hosts)
    risks = generator.gamma(shared + link, 1 - r, (2, hosts))
    risks += generator.gamma(shapes - shared, 1, (2, hosts))
    return generator.poisson(np.array(means)[:, None] * risks / shapes)


def _paired(generator: np.random.Generator) -> str:
    counts = paired_counts(generator, 500, (1.2, 0.8), (0.81, 0.5), 0.4)
    return _csv("host,first_species,second_species", zip(range(1, 501), *counts, strict=True))


def _competition(generator: np.random.Generator) -> str:
    design = np.array(list(product((18, 36, 72), (1, 4, 16), (0, 10))) * 12)
    hosts, first, second = design.T
    arenas = rivalry.Arenas(hosts, first, second, np.ones(len(hosts)))
    shares = np.array(rivalry.offspring(np.array([0.00703, 1.004, 0.0441, 0.299, 0.115]), arenas))
    broods = generator.multinomial(hosts, np.c_[(shares / hosts).T, 0 * hosts]).T[:2]
    daughters = generator.binomial(broods, [np.where(second > 0, 0.55, 0.64), 0.5 + 0 * hosts])
    sons = broods - daughters
    rows = np.c_[design, 4 + 0 * hosts, daughters[0], sons[0], daughters[1], sons[1]]
    return _csv(_HEADERS["competition"], rows.tolist())


def _census(generator: np.random.Generator) -> str:
    path = census.trajectories(np.array([2.17, 0.068]), np.array([10.1, 11.9]), 19)
    path[1:] *= generator.lognormal(0, 0.12, path[1:].shape)
    return _csv(_HEADERS["census"], ((now, *counts) for now, counts in enumerate(path.round(1))))


@dataclass(frozen=True)
class Example:
    analysis: str
    title: str
    origin: str
    simulate: Callable[[np.random.Generator], str]
    depletion: bool = False
    lifetime: float = 5.0  # a plausible one, in the example's unit of time

    @property
    def text(self) -> str:
        """The same CSV every time, under a line that says it is simulated."""
        return f'"Simulated data: {self.origin}"\n' + self.simulate(np.random.default_rng(1))


EXAMPLES = {
    "two_wasps": Example(
        "response",
        "Two wasps, tested apart",
        "Wasp A follows our fit to Edwards' (1961) Nasonia trials, and Wasp B is invented.",
        _two_wasps,
        lifetime=48.0,
    ),
    "predator": Example(
        "response",
        "A predator, in trials of two lengths",
        "it follows our fit to Paterson et al.'s (2015) Gammarus trials.",
        _predator,
        depletion=True,
    ),
    "sprays": Example("assay", "Four sprays, on six days", "the effects are invented.", _sprays),
    "cohort": Example("life_table", "Forty females of a pest", "the insect is invented.", _cohort),
    "eggs": Example(
        "aggregation",
        "Eggs per host, as a frequency table",
        "it follows our fit to D'Auro et al.'s (2020) Pseudapanteles counts.",
        _eggs,
    ),
    "paired": Example(
        "aggregation",
        "Two species in the same hosts",
        "drawn with k = 0.81 and 0.5, and r = 0.4.",
        _paired,
    ),
    "bean_beetle": Example(
        "competition",
        "Two bean beetle wasps",
        "Zhang et al.'s (2021) design and estimates, with invented sex ratios.",
        _competition,
    ),
    "whitefly": Example(
        "census",
        "Whitefly and Encarsia",
        "it follows our fit to Burnett's (1958) census, with counting error added.",
        _census,
    ),
}
