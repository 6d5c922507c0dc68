"""Read by a plain `gunicorn app:server` in this folder. `parasitoid-lab serve` does not need it."""

threads = 8  # a worker without threads is killed for the time that its first compilation takes
limit_request_line = 8190  # the address holds the whole state
