"""The analysis of one scenario, as data."""

from dataclasses import asdict, dataclass
from typing import Any

from parasitoid_lab.models.analysis.attractor import Attractor
from parasitoid_lab.models.analysis.equilibria import Equilibrium


@dataclass(frozen=True)
class Analysis:
    """The long-run fate from a scenario's starting densities. None is always "not defined".

    `reasons` says why, under keys such as `invasion.first`. `cause` tells how an unregulated run
    leaves all bounds: `escape` (of the host), `swings` or `parasitoid` (its own growth).
    """

    survivors: tuple[str, ...]
    dynamics: str
    cause: str | None
    attractor: Attractor | None
    levels: dict[str, float] | None
    host_alone: float | None
    equilibria: tuple[Equilibrium, ...]
    invasion: dict[str, float | None]
    suppression: dict[str, float | None]
    reasons: dict[str, str]
    summary: str = ""
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `parasitoid-lab analyse` prints."""
        return vars(self) | {
            "survivors": list(self.survivors),
            "attractor": self.attractor and asdict(self.attractor),
            "equilibria": [equilibrium.to_dict() for equilibrium in self.equilibria],
            "notes": list(self.notes),
        }
