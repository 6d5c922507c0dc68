"""Families of models chosen to be hard to classify, each with a plain step that shares no code with the product."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import exp, maximum

QUARTERS = 4
_UNDERFLOW = -700  # where plain floats lose their digits, and a fading density sticks


class Family(NamedTuple):
    equations: str
    step: Callable  # of the variables and then the parameters, each an array
    start: dict  # ranges, drawn evenly in logarithms
    parameters: dict


def _may(h, p, a, k, growth, c):
    log_escape = -k * np.log1p(a * p / k)
    return growth * h * exp(log_escape), -c * h * np.expm1(log_escape)


def _two_year_host(young, old, wasps, a, growth, c, w):
    log_escape = -0.5 * np.log1p(a * wasps / 0.5)
    born = growth * old * exp(log_escape - c * young) / (1 + 0.01 * old)
    return born, 0.5 * young, w * wasps - old * np.expm1(log_escape)


def _mates_and_wasp(h, p, r, half, a):
    return h * exp(r * (1 - h / 100) - a * p) * h / (half + h), -h * np.expm1(-a * p)


FAMILIES = {
    "Allee effect": Family(
        "H' = H*exp(r*(1 - H/100))*H/(A + H)",
        lambda h, r, half: (h * exp(r * (1 - h / 100)) * h / (half + h),),
        {"H": (1, 300)},
        {"r": (1.5, 4.5), "A": (0.2, 60)},
    ),
    "Allee effect in a long-lived host": Family(
        "H' = s*H + b*H*exp(-H/100)*H/(A + H)",
        lambda h, s, b, half: (s * h + b * h * exp(-h / 100) * h / (half + h),),
        {"H": (1, 1e7)},
        {"s": (0.8, 0.995), "b": (0.02, 3), "A": (5, 100)},
    ),
    "Allee effect with a wasp": Family(
        "H' = H*exp(r*(1 - H/100) - a*P)*H/(A + H)\nP' = H*(1 - exp(-a*P))",
        _mates_and_wasp,
        {"H": (10, 150), "P": (0.1, 30)},
        {"r": (0.5, 3.5), "A": (0.1, 20), "a": (0.005, 0.05)},
    ),
    "slow Allee effect beside a swinging host": Family(
        "H' = H*exp(r*(1 - H))\nP' = P*exp(s*H*(P - A)*(1 - P)/(1 + P^2))",
        lambda h, p, r, s, threshold: (
            h * exp(r * (1 - h)),
            p * exp(s * h * (p - threshold) * (1 - p) / (1 + p**2)),
        ),
        {"H": (0.1, 2), "P": (0.03, 1e5)},
        {"r": (1.5, 3.2), "s": (0.01, 0.3), "A": (0.2, 0.7)},
    ),
    "harvest": Family(
        "H' = max(H*exp(r*(1 - H/100)) - h, 0)",
        lambda h, r, harvest: (maximum(h * exp(r * (1 - h / 100)) - harvest, 0),),
        {"H": (3, 200)},
        {"r": (0.5, 3.8), "h": (0.1, 60)},
    ),
    "chaos that ends": Family(
        "H' = max((4 + d)*H*(1 - H), 0)",
        lambda h, excess: (maximum((4 + excess) * h * (1 - h), 0),),
        {"H": (0.05, 0.95)},
        {"d": (2e-7, 0.1)},
    ),
    "chaos that nearly ends": Family(
        "H' = max((4 - d)*H*(1 - H), 0)",
        lambda h, shortfall: (maximum((4 - shortfall) * h * (1 - h), 0),),
        {"H": (0.05, 0.95)},
        {"d": (1e-6, 0.5)},
    ),
    "cohorts": Family(
        "G' = R*B*exp(-c*G - 0.01*B)\nB' = 0.4*G",
        lambda g, b, growth, c: (growth * b * exp(-c * g - 0.01 * b), 0.4 * g),
        {"G": (1, 100), "B": (1, 100)},
        {"R": (1, 60), "c": (0.001, 0.1)},
    ),
    "cohorts with a wasp": Family(
        "f = (1 + a*W/0.5)^(-0.5)\nY' = R*O*f*exp(-c*Y)/(1 + 0.01*O)\nO' = 0.5*Y\nW' = O*(1 - f) + w*W",
        _two_year_host,
        {"Y": (3, 100), "O": (3, 100), "W": (0.3, 10)},
        {"a": (0.002, 0.5), "R": (1.5, 20), "c": (0.002, 0.1), "w": (0.1, 0.9)},
    ),
    "tiny units": Family(
        "f = (1 + a*P/k)^(-k)\nH' = L*H*f\nP' = c*H*(1 - f)",
        _may,
        {"H": (1e-60, 1e-58), "P": (1e-21, 1e-19)},
        {"a": (1e19, 1e21), "k": (0.2, 0.95), "L": (1.1, 6), "c": (1e38, 1e40)},
    ),
}


def drawn(family, count, seed):
    """Values for each path of the family's scenario."""
    rng = np.random.default_rng(seed)
    ranges = {f"start.{name}": ends for name, ends in family.start.items()}
    ranges |= {f"parameters.{name}": ends for name, ends in family.parameters.items()}
    return {path: exp(rng.uniform(*np.log(ends), count)) for path, ends in ranges.items()}


def scenario_of(family):
    start, parameters = ({name: ends[0] for name, ends in each.items()} for each in family[2:4])
    return {"equations": family.equations, "parameters": parameters, "start": start}


@np.errstate(all="ignore")
def extremes(family, values, generations):
    """The highest and lowest log densities, by run, quarter of the run and variable."""
    columns = list(values.values())
    state, parameters = columns[: len(family.start)], columns[len(family.start) :]
    high, low = (
        np.zeros((QUARTERS, *np.shape(state))),
        np.full((QUARTERS, *np.shape(state)), np.inf),
    )
    for time in range(generations):
        state, quarter = family.step(*state, *parameters), QUARTERS * time // generations
        np.maximum(high[quarter], state, out=high[quarter])
        np.minimum(low[quarter], state, out=low[quarter])
    return np.log(high).transpose(2, 0, 1), np.log(low).transpose(2, 0, 1)


@np.errstate(invalid="ignore")
def judged(high, low, names):
    """(survivors, dynamics) from one long run's `extremes`, or None where it leaves any doubt."""
    if not (high < 250).all() or ((-np.inf < high[-1]).any() and (high[-1] < -1e5).all()):
        return None
    before, last = high[-2:]
    lost = (last < _UNDERFLOW) & ~(last > before) | (
        (last < -200) & (last < before - 10) & (before < high[1] - 10)
    )
    if (last[~lost] < -140).any():  # too rare for any change to show
        return None
    swings = np.minimum(high[-2:] - low[-2:], 25)[:, ~lost]
    if not (np.abs(last - before)[~lost] <= 1e-7 + 0.02 * swings[-1]).all():
        return None
    survivors, (earlier, latest) = "+".join(np.array(names)[~lost]), swings.max(axis=1, initial=0)
    if latest < 1e-7:
        return survivors, "steady"
    return (survivors, "fluctuating") if latest > 1e-3 and 0.97 < latest / earlier < 1.03 else None
