"""Static files compressed once and cacheable; other large replies compressed as they go."""

import gzip
import hashlib
import re
import threading
from typing import NamedTuple

from flask import Flask, Response, request

try:
    from compression import zstd
except ImportError:  # Python can be built without it
    zstd = None  # type: ignore[assignment]

_LIBRARIES = "/_dash-component-suites/"
_ASSETS = "/assets/"
_VERSION = re.compile(r"\.v[\w-]+m[0-9a-fA-F]+(?=\.[^/]*$)")
_TEXT = re.compile(r"text/|.*(javascript|json|xml)")
_LARGE = 16_000  # below this, compressing a reply costs a class more time than it saves
_KEPT_FILES = 256


class _File(NamedTuple):
    packed: bytes
    content_type: str | None
    tag: str


def _accepts_gzip() -> bool:
    return request.accept_encodings["gzip"] > 0


def _reply(file: _File) -> Response:
    packed = _accepts_gzip()
    body = file.packed if packed else gzip.decompress(file.packed)
    response = Response(body, content_type=file.content_type)
    if packed:
        response.content_encoding = "gzip"
    response.set_etag(file.tag, weak=True)
    response.vary.add("Accept-Encoding")
    versioned = _VERSION.search(request.path) or "m" in request.args
    response.headers["Cache-Control"] = (
        "public, max-age=31536000, immutable" if versioned else "public, no-cache"
    )
    response.make_conditional(request)
    return response


class _Compression:
    def __init__(self) -> None:
        self._files: dict[str, _File] = {}
        self._packing = threading.Lock()

    def known_library(self) -> Response | None:
        """A library cannot change while the server runs, so it is not even read again."""
        if request.method == "GET" and request.path.startswith(_LIBRARIES):
            file = self._files.get(_VERSION.sub("", request.path, count=1))
            return _reply(file) if file else None
        return None

    def _pack(self, response: Response) -> _File:
        response.direct_passthrough = False
        body = response.get_data()
        response.close()
        name, tag = _VERSION.sub("", request.path, count=1), hashlib.sha256(body).hexdigest()[:24]
        with self._packing:  # so that a crowd of first visitors compresses each file once
            file = self._files.get(name)
            if file is None or file.tag != tag:
                file = _File(gzip.compress(body, 6, mtime=0), response.content_type, tag)
                if name in self._files or len(self._files) < _KEPT_FILES:
                    self._files[name] = file
            return file

    def compress(self, response: Response) -> Response:
        done = "Accept-Encoding" in response.vary or response.content_encoding
        if done or response.status_code != 200 or not _TEXT.match(response.mimetype or ""):
            return response
        if request.path.startswith((_LIBRARIES, _ASSETS)) and response.mimetype != "text/html":
            return _reply(self._pack(response))
        if not response.is_streamed and (response.content_length or 0) > _LARGE:
            response.vary.add("Accept-Encoding")
            # Browsers take Zstandard over TLS and on their own computer. It is several times as quick.
            if zstd and request.accept_encodings["zstd"]:
                response.set_data(zstd.compress(response.get_data(), 1))
                response.content_encoding = "zstd"
            elif _accepts_gzip():
                response.set_data(gzip.compress(response.get_data(), 1, mtime=0))
                response.content_encoding = "gzip"
        return response


def compress_replies(server: Flask) -> None:
    compression = _Compression()
    server.before_request(compression.known_library)
    server.after_request(compression.compress)
