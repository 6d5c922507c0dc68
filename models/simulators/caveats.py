"""What a simulation assumes or approximates, in words to stand beside its numbers."""

from parasitoid_lab.models.scenarios.scenario import Scenario

FAST = (
    "The fast engine is an approximation: it draws each generation from a normal distribution "
    "with the exact mean and covariance, corrected for skew, and draws only a rare species exactly."
)
ASSUMED_FORAGING = (
    "The formula for the evenness of foraging is assumed: k = κ·exp(−decay·P) + z. It fits "
    "Okuyama's description and gives his pattern, but has not been checked against his own."
)
LATTICE = "Numbers are totals over the lattice. Nothing in it is random, so every run is the same."


def caveats(scenario: Scenario, engine: str) -> list[str]:
    applies = {
        FAST: engine == "fast",
        ASSUMED_FORAGING: "foraging_evenness" in scenario.to_dict()["simulation"],
        LATTICE: scenario.simulation_kind == "lattice",
    }
    return [caveat for caveat, holds in applies.items() if holds]
