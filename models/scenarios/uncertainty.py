"""How uncertain a scenario's parameters are, small enough to travel in an address.

Each uncertain parameter is normal on some scale, around the scenario's own value, with its own
standard deviation on either side. The normals may be correlated. Draws outside the valid range
are drawn again, so a parameter that sits at a limit varies only away from it.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios import paths
from parasitoid_lab.models.scenarios.parameters import PARAMETERS
from parasitoid_lab.models.scenarios.scenario import Scenario

KEY = "view.uncertainty"
SCALES = ("log", "linear", "inverse")
Z95 = 1.959963984540054
_LONGEST = 4000
_WIDEST_LOG = 50.0
_ROUNDS = 200


def _refuse(reason: str) -> InputError:
    return InputError(f"{KEY} cannot be used: {reason}.", KEY)


def swapped_path(path: str) -> str:
    """The same trait of the other parasitoid."""
    block, dot, name = path.partition(".")
    return {"first": "second", "second": "first"}.get(block, block) + dot + name


@dataclass(frozen=True)
class Spread:
    """Standard deviations below and above a value, on its `log`, `linear` or `inverse` scale.

    On the inverse scale a parameter that is left out, such as no egg limit, stands at 0.
    """

    scale: str
    below: float
    above: float

    def __post_init__(self) -> None:
        if self.scale not in SCALES:
            raise _refuse(f"{quoted(self.scale)} is not one of the scales {', '.join(SCALES)}")
        widest = _WIDEST_LOG if self.scale == "log" else 1e100
        if not (0 <= self.below <= widest and 0 <= self.above <= widest):
            raise _refuse(f"a {self.scale} spread must lie between 0 and {widest:g}")

    def at(self, value: float, z: np.ndarray) -> np.ndarray:
        """The values that lie `z` standard deviations from `value`."""
        shift = z * np.where(z < 0, self.below, self.above)
        with np.errstate(all="ignore"):
            if self.scale == "log":
                return value * np.exp(shift)
            if self.scale == "linear":
                return value + shift
            return 1 / ((0.0 if math.isnan(value) else np.divide(1, value)) + shift)


@dataclass(frozen=True)
class Uncertainty:
    """Spreads by path, and correlations by pair of paths. Empty, and false, when all is certain."""

    spreads: Mapping[str, Spread] = field(default_factory=dict)
    correlations: Mapping[tuple[str, str], float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for path in self.spreads:
            if path not in PARAMETERS or path.startswith("simulation."):
                raise _refuse(f"{quoted(path)} is not a parameter of the population model")
        for (one, other), value in self.correlations.items():
            if one == other or not {one, other} <= set(self.spreads) or not -1 <= value <= 1:
                raise _refuse("a correlation joins two uncertain parameters and lies in −1 to 1")
        if self.correlations and np.linalg.eigvalsh(self._matrix(list(self.spreads)))[0] < -1e-3:
            raise _refuse("its correlations contradict each other")

    @classmethod
    def joint(cls, spreads: Mapping[str, Spread], correlation: np.ndarray) -> Uncertainty:
        """From a matrix of correlations, in the order of `spreads`."""
        pairs = combinations(enumerate(spreads), 2)
        found = {(one, other): float(correlation[i, j]) for (i, one), (j, other) in pairs}
        return cls(spreads, {pair: r for pair, r in found.items() if r})

    def __bool__(self) -> bool:
        return bool(self.spreads)

    def _matrix(self, order: list[str]) -> np.ndarray:
        matrix = np.eye(len(order))
        for (one, other), value in self.correlations.items():
            if one in order and other in order:
                i, j = order.index(one), order.index(other)
                matrix[i, j] = matrix[j, i] = value
        return matrix

    def without(self, places: Iterable[str]) -> Uncertainty:
        """With some paths, or whole blocks such as `first`, taken as certain."""
        gone = set(places)
        kept = {p: s for p, s in self.spreads.items() if not gone & {p, p.partition(".")[0]}}
        pairs = {pair: r for pair, r in self.correlations.items() if set(pair) <= set(kept)}
        return Uncertainty(kept, pairs)

    def only(self, paths: Iterable[str]) -> Uncertainty:
        return self.without(self.spreads.keys() - set(paths))

    def merge(self, newer: Uncertainty) -> Uncertainty:
        """Two independent sets of estimates as one. Where both cover a path, the newer stands."""
        older = self.without(newer.spreads)
        return Uncertainty(
            {**older.spreads, **newer.spreads}, {**older.correlations, **newer.correlations}
        )

    def swapped(self) -> Uncertainty:
        """For the scenario in which the two parasitoids have changed places."""
        return replace(
            self,
            spreads={swapped_path(path): spread for path, spread in self.spreads.items()},
            correlations={
                (swapped_path(a), swapped_path(b)): r for (a, b), r in self.correlations.items()
            },
        )

    def moved_to(self, wasp: str) -> Uncertainty:
        """An uncertainty that was written for `first`, for this wasp."""
        return self if wasp == "first" else self.swapped()

    def with_added(self, path: str, slopes: Mapping[str, float]) -> Uncertainty:
        """With so many times the error of each other path added to that of `path`, on its scale.

        The spreads concerned become symmetric: lopsided ones would not move together.
        """
        order = list(self.spreads)
        if path not in order or not slopes.keys() & set(order):
            return self
        sizes = np.array([(each.below + each.above) / 2 for each in self.spreads.values()])
        mixing = np.eye(len(order))
        mixing[order.index(path)] += [slopes.get(each, 0.0) for each in order]
        covariance = mixing @ (self._matrix(order) * sizes * sizes[:, None]) @ mixing.T
        sizes = np.sqrt(covariance.diagonal().clip(0))
        spreads = {
            each: Spread(spread.scale, size, size) if each == path or each in slopes else spread
            for (each, spread), size in zip(self.spreads.items(), sizes.tolist(), strict=True)
        }
        products = sizes * sizes[:, None]
        return self.joint(spreads, (covariance / np.where(products, products, 1)).clip(-1, 1))

    def give_or_take(self, path: str, percent: float) -> Uncertainty:
        """With 95% of a parameter's draws within `percent` of its value. 0 makes it certain."""
        if not 0 <= percent < 100:
            raise InputError(
                f"{path} can be uncertain by 0% to below 100%, not {percent:g}%.", path
            )
        if percent == 0:
            return self.without([path])
        share = percent / 100
        spread = Spread("log", -math.log1p(-share) / Z95, math.log1p(share) / Z95)
        return self.merge(Uncertainty({path: spread}))

    def percent(self, path: str) -> float | None:
        """The percentage that `give_or_take` set for a path; None if it has another spread."""
        spread = self.spreads.get(path)
        if spread is None or spread.scale != "log":
            return None
        down, up = -math.expm1(-Z95 * spread.below), math.expm1(Z95 * spread.above)
        return float(f"{100 * up:.4g}") if math.isclose(down, up, rel_tol=1e-4) else None

    def applicable(self, scenario: Scenario) -> list[str]:
        """The uncertain paths that this scenario has a value for."""
        values = scenario.values()
        clumping = [values.get(f"{wasp}.aggregation", math.nan) for wasp in ("first", "second")]
        return sorted(
            path
            for path, spread in self.spreads.items()
            if path in values
            and (spread.scale == "inverse" or not math.isnan(values[path]))
            and (path != "correlation" or not math.isnan(sum(clumping)))
        )

    def draw(self, scenario: Scenario, n: int, seed: int) -> dict[str, np.ndarray]:
        """`n` finite values for each applicable path. Together each set is a valid scenario."""
        order, values = self.applicable(scenario), scenario.values()
        if not order:
            return {}
        weights, axes = np.linalg.eigh(self._matrix(order))
        root = axes * np.sqrt(weights.clip(0)) @ axes.T
        generator, found = np.random.default_rng(seed), np.empty((len(order), 0))
        for _ in range(_ROUNDS):
            normal = root @ generator.standard_normal((max(n, 256), len(order))).T
            batch = {
                p: self.spreads[p].at(values[p], z) for p, z in zip(order, normal, strict=True)
            }
            table = np.array(list(batch.values()))
            valid = paths.valid(values | batch) & np.isfinite(table).all(axis=0)
            found = np.hstack([found, table[:, valid]])
            if found.shape[1] >= n:
                return dict(zip(order, found[:, :n], strict=True))
        raise _refuse("nearly all of it lies outside the parameters' valid ranges")

    def ranges(self, scenario: Scenario) -> dict[str, tuple[float, float]]:
        """The central 95% of each applicable path's draws, to show to the user."""
        drawn = self.draw(scenario, 4000, 0)
        ends = {path: np.quantile(values, [0.025, 0.975]) for path, values in drawn.items()}
        return {path: (float(low), float(high)) for path, (low, high) in ends.items()}

    def encode(self) -> str:
        """`PATH~SCALE~BELOW~ABOVE` for each spread, then `I~J~CORRELATION`, with commas between."""
        order = list(self.spreads)
        items = [f"{p}~{s.scale}~{s.below:.6g}~{s.above:.6g}" for p, s in self.spreads.items()]
        items += [
            f"{order.index(one)}~{order.index(other)}~{value:.6g}"
            for (one, other), value in self.correlations.items()
        ]
        return ",".join(items).replace("e+", "e")


def decode(text: str | None) -> Uncertainty:
    """The reverse of `Uncertainty.encode`. No text means that all is certain."""
    if not text:
        return Uncertainty()
    if len(text) > _LONGEST:
        raise _refuse(f"it is longer than {_LONGEST} characters")
    spreads: dict[str, Spread] = {}
    correlations: dict[tuple[str, str], float] = {}
    for item in text.split(","):
        order = {str(place): path for place, path in enumerate(spreads)}
        try:
            match item.split("~"):
                case [path, scale, below, above] if path not in spreads:
                    spreads[path] = Spread(scale, float(below), float(above))
                case [one, other, value]:
                    correlations[order[one], order[other]] = float(value)
                case _:
                    raise KeyError(item)
        except InputError:
            raise
        except KeyError, ValueError:
            raise _refuse(f"{quoted(item)} is neither a new spread nor a correlation") from None
    return Uncertainty(spreads, correlations)
