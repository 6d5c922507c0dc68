"""Builds the Dash app. `python app.py` serves it; `app:server` is the WSGI entry point."""

import importlib.util
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent

if "parasitoid_lab" not in sys.modules:  # run from a checkout, whose top level is the package
    _spec = importlib.util.spec_from_file_location("parasitoid_lab", ROOT / "__init__.py")
    assert _spec is not None and _spec.loader is not None
    sys.modules["parasitoid_lab"] = importlib.util.module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules["parasitoid_lab"])

if __name__ == "__main__":
    from parasitoid_lab.cli import main

    sys.exit(main())

from parasitoid_lab.components.display import lattice_frames  # noqa: E402
from parasitoid_lab.components.documents.dashboard import Dashboard  # noqa: E402
from parasitoid_lab.components.framework import shell, warmup  # noqa: E402
from parasitoid_lab.runtime.settings import settings  # noqa: E402
from parasitoid_lab.runtime.web import harden  # noqa: E402

app = Dashboard(
    "parasitoid_lab",
    assets_folder=str(ROOT / "assets"),
    assets_ignore=r".*\.mjs",
    title="Parasitoid Lab",
    update_title="",
    requests_pathname_prefix=settings().prefix,
    routes_pathname_prefix="/",
    suppress_callback_exceptions=True,
    compress=False,
)
shell.install(app)
server = app.server
server.register_blueprint(lattice_frames.blueprint)
harden(server, warm=warmup.warm)
