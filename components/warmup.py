"""Gets the server ready: compiles what the first page needs, then computes the presets' maps."""

import logging
import threading

from parasitoid_lab.components.address import decode
from parasitoid_lab.components.exchange import answer_lead, answer_view
from parasitoid_lab.components.routes import page_at
from parasitoid_lab.models.jit import was_compiled
from parasitoid_lab.models.presets import PRESETS
from parasitoid_lab.runtime.jobs import runner
from parasitoid_lab.runtime.settings import settings

_SIMULATIONS = (
    ("nasonia-within-host", "exact"),
    ("nasonia-within-host", "fast"),
    ("okuyama-risk", "exact"),
    ("lattice-spirals", "exact"),
)


def needs_compiling() -> bool:
    return not was_compiled("parasitoid_lab.models.analysis.report")


def compile_kernels() -> None:
    """Compile, or load from disk, all that the Explore page calls."""
    from parasitoid_lab.components.pages.explore.page import map_work

    for query in ("", "preset=chaos"):
        page_at("/").update(decode(query))
    map_work(decode("")).compute(0)


def compile_other_pages() -> None:
    """Compile the simulators and the fit too. Without this, each waits for its first use."""
    from parasitoid_lab.models.simulators.replicates import run_one

    for name, engine in _SIMULATIONS:
        run_one(PRESETS[name].scenario, 2, 1, engine)
    example = answer_lead({"route": "/fit", "address": "fit.example=predator"})["address"]
    answer_view({"route": "/fit", "view": "fit", "address": example})


def _warm_maps() -> None:
    from parasitoid_lab.components.pages.explore.page import map_work

    try:
        for name in PRESETS:
            runner().finish(map_work(decode(f"preset={name}")), background=True)
    except Exception:
        logging.getLogger(__name__).exception("The presets' maps were not computed ahead")


def warm() -> None:
    """Start computing the presets' maps, and return at once."""
    if settings().warm_maps:
        threading.Thread(target=_warm_maps, name="warm-up", daemon=True).start()
