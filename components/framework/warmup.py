"""Gets a server ready while it serves: loads or compiles the models, then computes the presets' maps."""

import logging
import threading
import time
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path

# Before there are threads. Numba imports a part of this package with its first kernel, and that can
# deadlock with a page that is importing the whole of it.
import scipy.linalg  # noqa: F401

from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.components.framework.page import Job
from parasitoid_lab.components.framework.routes import page_at
from parasitoid_lab.models.scenarios.presets import PLAIN_PRESETS
from parasitoid_lab.runtime import compiling
from parasitoid_lab.runtime.jobs import runner
from parasitoid_lab.runtime.progress import NotYet
from parasitoid_lab.runtime.settings import settings

_RUNS = "simulate.replicates=1&simulate.generations=2"
_MAP = "preset=chaos&maps.x_cells=2&maps.y_cells=2"

LINKS = (
    (
        "/?",
        "/?preset=chaos",
        "/biocontrol?",
        f"/maps?{_MAP}&maps.measure=stability",
        "/maps?preset=chaos&maps.view=bifurcation&maps.sweep_cells=8",
        "/maps?preset=chaos&maps.view=basins&maps.basin_x_cells=4&maps.basin_y_cells=4",
    ),
    (
        f"/simulate?{_RUNS}",
        f"/simulate?{_RUNS}&simulate.engine=fast",
        f"/simulate?{_RUNS}&preset=okuyama-risk",
        f"/simulate?{_RUNS}&preset=lattice-spirals",
        "/fit?fit.example=predator",
    ),
)
"""Views that between them call every kernel, the likeliest first. Each group has a compiler."""

_APP = Path(__file__).resolve().parents[2] / "app.py"
PROGRAMS = [
    f"import runpy; runpy.run_path({str(_APP)!r})\n"
    f"from parasitoid_lab.components.framework import warmup; warmup.load(*warmup.LINKS[{group}])"
    for group in range(len(LINKS))
]
_POLL_SECONDS = 0.5


def load(*links: str) -> None:
    """Compile, or load from disk, the kernels behind some views."""
    for link in links:
        route, _, query = link.partition("?")
        page = page_at(route)
        state = page.settle(decode(query, page.options, page.preset), ())
        page.meanwhile(state)
        page.update(state)
        for view in page.views:
            if not isinstance(view, Job):
                view.render(state)
            elif work := view.draft(state) if route == "/" else view.work(state):
                pieces = {index: work.compute(index) for index in range(work.pieces)}
                view.paint(state, work.assemble(pieces), True)


def load_all() -> None:
    """Load every kernel, or else start the compilers and return."""
    compiling.delegate(PROGRAMS)
    with suppress(NotYet):
        for links in zip_longest(*LINKS):
            load(*filter(None, links))
        compiling.all_loaded()


def _warm() -> None:
    from parasitoid_lab.components.pages.explore.page import map_work

    try:
        load_all()
        if compiling.under_way():
            while compiling.under_way():
                time.sleep(_POLL_SECONDS)
            load_all()
        for name in PLAIN_PRESETS if settings().warm_maps else ():
            if work := map_work(decode(f"preset={name}")):
                runner().finish(work, background=True)
    except Exception:
        logging.getLogger(__name__).exception("The server was not made ready ahead")


def warm() -> None:
    """Start getting ready, and return at once."""
    compiling.delegate(PROGRAMS)
    threading.Thread(target=_warm, name="warm-up", daemon=True).start()
