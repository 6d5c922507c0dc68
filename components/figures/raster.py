"""Clouds of points as one small picture, which a browser paints far faster than the points."""

import base64
import struct
import zlib
from collections.abc import Sequence
from itertools import product

import numpy as np

from parasitoid_lab.components.display.theme import COLOURS

ROWS = 640
_OPACITIES = (0, 130, 175, 210, 235, 255)  # by the number of points on a pixel
_REPEATED = 24  # points on one pixel, which a cycle gives and a cloud does not


def _chunk(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def _png(pixels: np.ndarray, palette: bytes, opacities: bytes) -> bytes:
    height, width = pixels.shape
    lines = np.pad(pixels, ((0, 0), (1, 0))).tobytes()
    parts = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),
        b"PLTE": palette,
        b"tRNS": opacities,
        b"IDAT": zlib.compress(lines, 1),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(_chunk(*part) for part in parts.items())


def counts(heights: np.ndarray) -> np.ndarray:
    """How many points fall on each pixel, top row first. `heights` run from 0 to 1, a row a column."""
    width = len(heights)
    rows = np.fmin(np.fmax((1 - heights) * ROWS + 1, 0), ROWS + 1).astype(np.intp)
    rows += np.arange(width)[:, None] * (ROWS + 2)
    hits = np.bincount(rows.ravel(), minlength=width * (ROWS + 2))
    hits = np.minimum(hits, _REPEATED).astype("u1").reshape(width, -1)[:, 1:-1].T
    thick = hits.copy()
    thick[1:] += hits[:-1]
    thick[:-1] += hits[1:] >> 1
    # The few points of a short cycle would be hairlines beside a cloud, so they are drawn bold.
    rows, columns = np.nonzero(hits == _REPEATED)
    for down, across in product((-1, 0, 1, 2), (-1, 0, 1)):
        thick[(rows + down).clip(0, ROWS - 1), (columns + across).clip(0, width - 1)] = _REPEATED
    return np.minimum(thick, len(_OPACITIES) - 1)


def raster(layers: Sequence[tuple[np.ndarray, str]]) -> str:
    """A PNG's data address, from layers of (heights, the theme's colour). The first lies on top."""
    pixels, palette = np.zeros((ROWS, len(layers[0][0])), "u1"), b""
    for place, (heights, shade) in enumerate(layers):
        hits = counts(heights)
        pixels += ((pixels == 0) & (hits > 0)) * (hits + np.uint8(place * len(_OPACITIES)))
        # A picture cannot follow the theme, so it takes a colour between the two.
        light, dark = (bytes.fromhex(each[1:]) for each in COLOURS[shade])
        between = bytes((2 * a + b) // 3 for a, b in zip(light, dark, strict=True))
        palette += between * len(_OPACITIES)
    picture = _png(pixels, palette, bytes(_OPACITIES) * len(layers))
    return f"data:image/png;base64,{base64.b64encode(picture).decode()}"
