"""What the kernels keep about each run and each equilibrium. Densities here are all logarithms."""

import numpy as np

from parasitoid_lab.models.analysis.outcomes import Cause, Dynamics

MEMORY = 4
CEILING = 575.0  # about 1e250: past it a run has left all bounds
ABYSS = -700.0

PENDING = -1
STEADY, NEUTRAL, FLUCTUATING, UNREGULATED, UNDECIDED, INVALID = map(int, Dynamics)
_, ESCAPE, SWINGS, PARASITOID = map(int, Cause)

# A run is watched in windows. Row 0 of each (MEMORY, 3) field is the latest window. Its averages
# are weighted by a smooth bump, so on a cycle they converge far faster than 1/length.
RUN = np.dtype(
    [
        ("state", "f8", 3),
        ("change", "f8", 3),  # in the last generation
        ("bend", "f8", 3),  # the change in that change
        ("mean", "f8", (MEMORY, 3)),
        ("drift", "f8", (MEMORY, 3)),  # mean change
        ("motion", "f8", (MEMORY, 3)),  # mean square change
        ("high", "f8", (MEMORY, 3)),
        ("low", "f8", 3),
        ("deepest", "f8", 3),  # in the whole run
        ("effect", "f8", 3),  # a parasitoid's greatest influence on any growth rate
        ("length", "f8", MEMORY),
        ("seen", "i8"),  # windows since the run last jumped
        ("streak", "i8"),  # windows in a row that looked like a settled cycle
        ("sought", "i8"),  # the species whose equilibrium it may be bound for
        ("barred", "i8"),  # bit s: the species set s rests where another invades
        ("returns", "i8"),  # deep troughs climbed out of
        ("landing", "f8", 3),  # where the last leap ended
        ("restless", "?"),  # whether it is known that no equilibrium attracts
        ("gap", "f8"),  # first over second, at the last outbreak
        ("widening", "i8"),  # outbreaks in a row at which that gap had grown
        ("summit", "f8"),  # the host's highest peak
        ("records", "i8"),  # windows in a row that passed it
        ("missed", "i8", 3),  # troughs since that was passed, or a parasitoid last mattered
        ("cycling", "i8"),  # the species that fluctuate and are not fading, if any
        ("generations", "i8"),
        ("dynamics", "i8"),
        ("survivors", "i8"),
        ("cause", "i8"),
    ],
    align=True,
)

ROOT = np.dtype(
    [
        ("owner", "i8"),  # the row of its parameters
        ("point", "f8", 3),
        ("species", "i8"),
        ("found", "?"),
        ("line", "?"),  # an eigenvalue is 1: it lies on a line of equilibria
        ("radius", "f8"),  # spectral, over the species present and without a line's own 1
        ("invasion", "f8", 3),  # log growth rate of each absent species when rare
        ("jacobian", "f8", (3, 3)),
        ("strain", "f8"),  # the greatest residual on the way to it
    ],
    align=True,
)
