"""A small site around the real runner and servers: `python -m support.job_site PORT WORKERS FILE`."""

import os
import sys
from pathlib import Path

from flask import Flask, request

from parasitoid_lab.runtime.jobs import runner
from parasitoid_lab.runtime.servers import listen, run_gunicorn, run_waitress
from parasitoid_lab.runtime.web import harden
from support.works import Squares

if __name__ == "__main__":
    port, workers, record = int(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3])
    site = Flask("site")
    harden(site, warm=lambda: None)

    @site.post("/poll")
    def poll():
        progress = runner().poll(
            Squares(record, **request.json["work"]), request.json["tab"], "map"
        )
        values = list(progress.result[1].values())
        return {"state": progress.state, "values": values, "process": os.getpid()}

    runner().finish(Squares(record, offset=-1))  # so the fork inherits a runner without its threads
    if workers > 1:
        run_gunicorn(site, listen("127.0.0.1", port), workers, warm=lambda: None)
    else:
        run_waitress(site, listen("127.0.0.1", port))
