"""The egg-limited engine against the plain NumPy simulator, per generation, on one core."""

import sys
import time
from pathlib import Path

import numpy as np

from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.simulators.replicates import Replicates

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support import plain_egg_limited as plain

TARGET = 10
RISK = load_scenario("okuyama-risk")
SCENARIOS = {
    "uneven foraging (Fig. 1)": load_scenario("okuyama-foraging"),
    "uneven risk (Fig. 2)": RISK,
    "uneven risk, no egg limit": RISK.with_values({"first.egg_limit": None}),
    "uneven risk, 100 times the insects": RISK.with_values(
        {"first.search": 1e-5, "host.start": 109_400, "first.start": 18_200}
    ),
}


def main() -> None:
    complete(Replicates(RISK, 1, 1, seed=0))  # compile
    rng = np.random.default_rng(1)
    for name, scenario in SCENARIOS.items():
        began, generations = time.process_time(), 0
        while time.process_time() - began < 1:
            generations += plain.run(rng, scenario, 200)[0]
        baseline = (time.process_time() - began) / generations

        began = time.process_time()
        ensemble = complete(Replicates(scenario, 200, 1000, seed=1), threads=1)
        ours = (time.process_time() - began) / ensemble.ends[:, 0].sum()
        ratio = baseline / ours
        print(
            f"{name}: plain {baseline * 1e6:.0f} µs, engine {ours * 1e6:.2f} µs a generation: "
            f"{ratio:.0f}× (target {TARGET}×) {'met' if ratio >= TARGET else 'MISSED'}"
        )


if __name__ == "__main__":
    main()
