FROM python:3.14-slim

# Optional extras: "redis", "dask" or "redis,dask".
ARG EXTRAS=redis
COPY . /source
RUN pip install --no-cache-dir "/source[${EXTRAS}]" \
    && rm -r /source \
    && useradd --uid 10001 --no-create-home lab \
    && install -d -o lab -m 700 /cache

# The only place written to: compiled models and cached results. Models are compiled at the first
# start and not here, since the code is made for the processor that it runs on.
VOLUME /cache
ENV XDG_CACHE_HOME=/cache \
    TMPDIR=/cache \
    PARASITOID_LAB_HOST=0.0.0.0 \
    PARASITOID_LAB_PORT=8050 \
    PARASITOID_LAB_WORKERS=2

USER 10001
EXPOSE 8050
HEALTHCHECK --start-period=3m CMD python -c "import os, urllib.request as web; \
    web.urlopen('http://127.0.0.1:%s/health' % os.environ['PARASITOID_LAB_PORT'], timeout=5)"
CMD ["parasitoid-lab", "serve"]
