"""The route from which `assets/lab/lattice.mjs` fetches a few frames at a time.

The server keeps nothing. An answer holds the exact densities at its first frame; to go on from any
of its frames, under the same or other settings, the browser sends those back with the number of
generations since.
"""

from base64 import b64decode, b64encode
from typing import TYPE_CHECKING, Any

import numpy as np
from flask import Blueprint, request

from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.runtime.limits import check
from parasitoid_lab.runtime.progress import NotYet

if TYPE_CHECKING:
    from parasitoid_lab.models.simulators.lattice import Landscape

ROUTE = "/_lattice"
_FEWEST_FRAMES, _MOST_FRAMES = 6, 30
_PATCHES_PER_ANSWER = 100_000
_PATCHES_PER_OPENING = 2_000_000  # about a tenth of a second
_TOP_QUANTILE = 0.98  # so that one teeming patch does not leave all the others blank

blueprint = Blueprint("lattice", __name__)


def _scenario(query: Any) -> Scenario:
    if not isinstance(query, str):
        raise InputError("The request's scenario is malformed.")
    check("link_length", len(query))
    scenario = decode(query).scenario
    if scenario.simulation_kind != "lattice":
        raise InputError("This scenario has no lattice.", "simulation.kind")
    side = scenario.get("simulation.side")
    check("lattice_side", side, command="parasitoid-lab run scenario.json")
    return scenario


def _count(value: Any, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or value < 0:
        raise InputError(f"The request's {name} must be a whole number, 0 or more.")
    return value


def _resumed(scenario: Scenario, earlier: Any) -> Landscape:
    from parasitoid_lab.models.simulators.lattice import Landscape

    try:
        patches = np.frombuffer(b64decode(earlier["patches"], validate=True), "<f8")
        generations = _count(earlier["generations"], "generations")
        before = _scenario(earlier["scenario"])
    except InputError:
        raise
    except KeyError, TypeError, ValueError:
        raise InputError("The request's earlier state is malformed.") from None
    if generations > _MOST_FRAMES:
        raise InputError(f"The request's generations must be at most {_MOST_FRAMES}.")
    landscape = Landscape(before, patches)
    landscape.advance(generations)
    return Landscape(scenario, landscape.patches)


def _first_peak(landscape: Landscape, generations: int) -> int:
    """The generation in which the hosts first stop rising."""
    hosts = [landscape.totals[0]]
    while len(hosts) < generations and landscape.advance():
        hosts.append(landscape.totals[0])
        if len(hosts) > 2 and hosts[-3] < hosts[-2] >= hosts[-1]:
            return len(hosts) - 2
    return int(np.argmax(hosts))


def _frame(landscape: Landscape, species: int) -> dict[str, Any]:
    """Each patch's shade, from 0 to 255 as the square root of its share of the top of the scale."""
    patches = landscape.patches[:species].reshape(species, -1)
    tops = np.quantile(patches, _TOP_QUANTILE, axis=1, method="higher")
    tops = np.maximum(tops, patches.max(axis=1) / 20)
    shares = np.divide(patches, tops[:, None], where=tops[:, None] > 0, out=np.zeros_like(patches))
    shades = np.rint(255 * np.sqrt(shares.clip(max=1))).astype(np.uint8)
    return {
        "shades": b64encode(shades.data).decode(),
        "tops": tops.tolist(),
        "totals": landscape.totals[:species],
    }


def frames(asked: Any) -> dict[str, Any]:
    """Frames of `scenario`, from the state `after`, or from its start and `opening` generations on.

    A `still` is the first of them alone, which is all that a slider's move needs before play begins.
    """
    from parasitoid_lab.models.simulators.lattice import Landscape
    from parasitoid_lab.models.simulators.replicates import stop_reason

    if not isinstance(asked, dict):
        raise InputError("The request is malformed.")
    scenario = _scenario(asked.get("scenario"))
    side, skipped = scenario.get("simulation.side"), 0
    if asked.get("after") is not None:
        landscape = _resumed(scenario, asked["after"])
    else:
        landscape = Landscape(scenario)
        affordable = _PATCHES_PER_OPENING // max(side**2, 900)
        skipped = landscape.advance(min(_count(asked.get("opening", 0), "opening"), affordable))
        if landscape.stop:  # open while there is still something to see
            landscape = Landscape(scenario)
            skipped = landscape.advance(_first_peak(Landscape(scenario), skipped))
    patches = b64encode(landscape.patches.astype("<f8").data).decode()
    species = len(scenario.names)
    wanted = min(max(_PATCHES_PER_ANSWER // side**2, _FEWEST_FRAMES), _MOST_FRAMES)
    shown = [_frame(landscape, species)]
    while not asked.get("still") and len(shown) <= wanted and landscape.advance():
        shown.append(_frame(landscape, species))
    if landscape.stop:
        reason = stop_reason(scenario, landscape.stop, landscape.totals[0])
        shown[-1]["ended"] = f"The run ends here because {reason}."
    return {"side": side, "skipped": skipped, "patches": patches, "frames": shown}


@blueprint.post(ROUTE)
def _serve() -> dict[str, Any]:
    try:
        return frames(request.get_json(silent=True))
    except InputError as error:
        return {"error": str(error)}
    except NotYet as delay:
        return {"wait": str(delay)}
    except RecursionError:
        return {"error": "The request is nested too deeply."}
