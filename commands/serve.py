"""`serve`: the dashboard, on a production server."""

import argparse
import importlib.util
import os
import socket
from typing import Any

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.runtime.settings import PREFIX, settings


def register(commands: Any) -> None:
    parser = commands.add_parser("serve", help="serve the dashboard (the default command)")
    parser.add_argument("--host", help="127.0.0.1 unless set; 0.0.0.0 lets other machines in")
    parser.add_argument("--port", type=int, help="8050 unless set; 0 takes any free port")
    parser.add_argument(
        "--workers", type=int, metavar="N", help="processes: one a core for a class"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="compute maps on a Dask cluster")
    parser.set_defaults(run=_serve)


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://{f'[{host}]' if ':' in host else host}:{port}{settings().prefix}"


def _check_services(scheduler_flag: str | None) -> None:
    """Refuse a missing extra or a wrong flag now, and not at the first visitor's map."""
    from parasitoid_lab.runtime.cache import configured_stores
    from parasitoid_lab.runtime.computers import Cluster

    configured_stores()
    if scheduler_flag is not None:
        Cluster(scheduler_flag).close()


def _serve(arguments: argparse.Namespace) -> None:
    from parasitoid_lab.runtime.servers import listen, run_gunicorn, run_waitress

    if arguments.scheduler:
        os.environ[f"{PREFIX}SCHEDULER"] = arguments.scheduler
        settings.cache_clear()
    workers = settings().workers if arguments.workers is None else arguments.workers
    port = settings().port if arguments.port is None else arguments.port
    if workers < 1:
        raise InputError(f"--workers must be at least 1, not {workers}.")
    if workers > 1 and not (hasattr(os, "fork") and importlib.util.find_spec("gunicorn")):
        raise InputError("Several workers need gunicorn, which runs on Linux and macOS only.")

    with listen(arguments.host or settings().host, port) as listener:
        _check_services(arguments.scheduler)
        from parasitoid_lab.app import server
        from parasitoid_lab.components.framework import warmup

        if workers > 1:  # once, before the fork, so that the workers share what is loaded
            warmup.load_all()
        print(f"Parasitoid Lab is at {_address(listener)} (Ctrl-C stops it)", flush=True)
        if workers > 1:
            run_gunicorn(server, listener, workers, warmup.warm)
        else:
            warmup.warm()
            run_waitress(server, listener)
