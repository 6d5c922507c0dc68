"""Read by a plain `gunicorn app:server` in this folder. `parasitoid-lab serve` does not need it."""

threads = 8  # so that a slow request holds up no other
limit_request_line = 8190  # the address holds the whole state
