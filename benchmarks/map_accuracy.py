"""Map cells against very long runs of a plain implementation, wherever those are decisive.

python benchmarks/map_accuracy.py [CELLS] [GENERATIONS] [SEED]
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.maps.batch import fates
from parasitoid_lab.models.analysis.outcome.codes import outcome_words
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.scenarios.scenario import parse_scenario

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.population import FAMILIES, agrees, scenarios, verdict

TARGET = 0.99
MAPS = ("nasonia-unequal", "alternative-states", "hassell-varley", "nicholson-bailey", "zhang")


def map_cells(name: str, count: int, seed: int) -> list[Any]:
    """Cells drawn at random from a preset's own map."""
    preset, rng = PRESETS[name], np.random.default_rng(seed)
    axes = [Axis(path, low, high, 200, log) for path, low, high, log in (preset.x, preset.y)]
    draws = [{axis.path: float(rng.choice(axis.values)) for axis in axes} for _ in range(count)]
    return [preset.scenario.with_values(draw).to_dict() for draw in draws]


def main(cells: int = 1000, generations: int = 100_000, seed: int = 0) -> None:
    groups = {f"random: {family}": scenarios(family, cells, seed) for family in FAMILIES}
    groups |= {f"map: {name}": map_cells(name, cells, seed) for name in MAPS}
    print(f"{cells} cells a group, against {generations:,} generations; target {TARGET:.0%}")
    for title, group in groups.items():
        ours = [outcome_words(int(fates(parse_scenario(data), {}).outcome)) for data in group]
        with ThreadPoolExecutor() as pool:
            plain = pool.map(lambda data: verdict(data, generations), group)
        same = [agrees(*one, other) for one, other in zip(ours, plain, strict=True) if other]
        undecided = sum(dynamics == "undecided" for _, dynamics in ours)
        print(
            f"  {title:28} {sum(same)} of {len(same)} agree ({np.mean(same):.1%}), "
            f"{undecided} undecided: {'met' if np.mean(same) >= TARGET else 'MISSED'}",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
