"""The range of an axis of densities, and the marks for what lies below a logarithmic one."""

import math
from typing import Any

import numpy as np

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.figures.base import Trace, scatter

# A log axis ends this many powers of ten under the rarest species' start. That leaves a millionth
# of a founding population in view, and keeps troughs of 10⁻²⁴⁰ from flattening all else.
FLOOR_DECADES = 6
_TINIEST = -300  # the power of ten near which floats end


def log_floor(*runs: np.ndarray) -> float:
    """The least density that a log axis shows of these runs: a power of ten."""
    firsts = [column[column > 0][:1] for run in runs for column in run.T]
    rarest = np.concatenate(firsts).min(initial=math.inf)
    power = math.floor(math.log10(rarest)) - FLOOR_DECADES if rarest < math.inf else 0
    return 10.0 ** max(power, _TINIEST)


def fallen(densities: np.ndarray, floor: float) -> np.ndarray:
    """Where a species that has been present lies under the floor, or has gone."""
    return (densities < floor) & np.logical_or.accumulate(densities > 0)


def span(values: np.ndarray, log: bool) -> list[float]:
    """An axis range that holds every value, so that it stands still while a run is played."""
    above = values[values > 0]
    if not above.size:
        return [-1, 1] if log else [0, 1]
    if not log:
        top = float(above.max())
        return [-0.03 * top, 1.06 * top]
    low, high = float(np.log10(above.min())), float(np.log10(above.max()))
    margin = 0.05 * (high - low) + 0.05
    return [max(low - margin, -320), min(high + margin, 305)]


def floor_marks(x: Any, y: Any, shade: str, side: str = "down") -> Trace:
    """Arrowheads at the floor, in step with the run. Where a coordinate is NaN there is none."""
    look = {"size": 7, "color": colour(shade), "line": {"width": 1}}
    mark = {"symbol": f"triangle-{side}-open"} | look
    return scatter(
        "markers", x, y, marker=mark, meta={"run": {}}, hoverinfo="skip", showlegend=False
    )


def floor_key(floor: float) -> dict[str, Any]:
    """The legend's entry for those arrowheads."""
    power = f"{round(math.log10(floor))}".replace("-", "−")
    key = {"name": f"Under 10<sup>{power}</sup>", "showlegend": True, "meta": None}
    return floor_marks([None], [None], "muted") | key
