"""The production servers: waitress in one process, gunicorn for several."""

import errno
import gc
import logging
import signal
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from wsgiref.types import WSGIApplication

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.runtime.limits import limit

_THREADS = 8
_BUSY = 4  # requests under way in a worker. With fewer, visitors would keep reconnecting
_CONNECTIONS = 1000  # a browser holds up to six
_MOST_SELECTED = 500  # Windows can watch 512 sockets at once
_SPARE_FILES = 64  # descriptors for the cache, the static files and the libraries
_IDLE_SECONDS, _IDLE_WHEN_SHORT = 30, 2  # after which a connection that nobody uses is closed


def listen(host: str, port: int) -> socket.socket:
    """Take the port before anything slow happens, so that a refusal is immediate."""
    if not 0 <= port <= 65535:
        raise InputError(f"The port must be from 0 (any free port) to 65535, not {port}.")
    try:
        family, *_, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        return socket.create_server(address, family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use, perhaps by a Parasitoid Lab that is already running. "
                "Stop that, or choose another port with --port."
            ) from None
        reason = getattr(error, "strerror", None) or "it is not a host name"
        raise InputError(f"Cannot serve on {quoted(host)}, port {port}: {reason}.") from None


def _connections() -> tuple[int, int]:
    """How many a worker can hold, and for how many idle seconds. A Mac's terminal allows 256 files."""
    if sys.platform == "win32":
        return _MOST_SELECTED, _IDLE_SECONDS
    import resource

    wanted, (soft, hard) = _CONNECTIONS + _SPARE_FILES, resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        with suppress(ValueError, OSError):
            most = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
            resource.setrlimit(resource.RLIMIT_NOFILE, (most, hard))
            soft = most
        if soft < wanted:
            return max(soft - _SPARE_FILES, 2 * _THREADS), _IDLE_WHEN_SHORT
    return _CONNECTIONS, _IDLE_SECONDS


def _freeze_loaded_objects() -> None:
    """Exempt all that is loaded from garbage collection.

    A full collection would otherwise stall every request, and copy the pages that workers share.
    """
    gc.freeze()


def run_waitress(application: WSGIApplication, listener: socket.socket) -> None:
    """Serve until interrupted or terminated."""
    from waitress import create_server

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a class is meant to queue
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    connections, idle = _connections()
    _freeze_loaded_objects()
    create_server(
        application,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=connections,
        channel_timeout=idle,
        cleanup_interval=1,
        backlog=2048,
        asyncore_use_poll=True,
        ident="parasitoid-lab",
        clear_untrusted_proxy_headers=False,  # PARASITOID_LAB_PROXIES decides whom to trust
        # Up to here the application refuses, and says why. Waitress reads a body whole first.
        max_request_body_size=4 * limit("request_bytes"),
        inbuf_overflow=limit("request_bytes"),  # an upload never touches the disk
        outbuf_overflow=2**26,  # nor does a reply need room on it
    ).run()


def _balancing() -> dict[str, Callable[..., None]]:
    """Hooks by which a busy worker hands a visitor back, for an idler one to accept.

    Otherwise one worker can accept a whole class, and keep it for the whole lesson.
    """
    answering: set[int] = set()

    def pre_request(_: Any, request: Any) -> None:
        if request.method == "POST" and len(answering) >= _BUSY:
            request.force_close()
        answering.add(threading.get_ident())

    def post_request(_: Any, request: Any) -> None:
        answering.discard(threading.get_ident())

    return {"pre_request": pre_request, "post_request": post_request}


def run_gunicorn(
    application: WSGIApplication, listener: socket.socket, workers: int, warm: Callable[[], object]
) -> None:
    """Fork workers from this process, which has already loaded the application and its kernels."""
    from gunicorn.app.base import BaseApplication

    connections, idle = _connections()
    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": _THREADS,
        "worker_connections": connections,
        "keepalive": idle,
        "graceful_timeout": 3,
        "limit_request_line": 8190 if limit("link_length") <= 8000 else 0,
        "loglevel": "warning",
        "control_socket_disable": True,
        "post_worker_init": lambda _: warm(),
        **_balancing(),
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name in options.keys() & self.cfg.settings.keys():
                self.cfg.set(name, options[name])

        def load(self) -> Any:
            return application

    _freeze_loaded_objects()
    Server().run()
