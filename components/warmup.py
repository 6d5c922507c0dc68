"""Gets the server ready: compiles what the first page needs, then computes the presets' maps."""

import logging
import threading

from parasitoid_lab.components.address import decode
from parasitoid_lab.components.routes import page_at
from parasitoid_lab.models.jit import was_compiled
from parasitoid_lab.models.presets import PRESETS
from parasitoid_lab.runtime.jobs import runner
from parasitoid_lab.runtime.settings import settings


def needs_compiling() -> bool:
    return not was_compiled("parasitoid_lab.models.analysis.report")


def compile_kernels() -> None:
    """Compile, or load from disk, all that the Explore page calls."""
    from parasitoid_lab.components.pages.explore.page import map_work

    for query in ("", "preset=chaos"):
        page_at("/").update(decode(query))
    map_work(decode("")).compute(0)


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
