"""Simulated browsers for `classroom.py`: the requests of `assets/lab/exchange.mjs`, at little cost."""

import asyncio
import gzip
import re
import secrets
import time
from compression import zstd
from typing import Any

import orjson

ENCODINGS = "gzip, deflate, br, zstd"  # as Chromium sends over TLS or loopback
# What a page asks for once its scripts have run.
LATER_FILES = (
    "/_dash-layout",
    "/_dash-dependencies",
    "/_dash-component-suites/plotly/package_data/plotly.min.js",
)


class Tab:
    """One browser tab, with its kept-alive connections."""

    def __init__(self, port: int, address: str = "", route: str = "/") -> None:
        self.port = port
        self.request: dict[str, Any] = {"route": route, "address": address, "ticket": None}
        self.stamps: dict[str, str] = {}
        self.received = 0
        self.map_is_rough = False
        self._delay = (
            0.0  # seconds without a move that the server wants before it is asked for the map
        )
        self._moves = 0
        self._visitor = secrets.token_hex(8)
        self._idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter]] = []
        self._connections = asyncio.Semaphore(6)

    async def _exchange(self, message: bytes) -> tuple[bytes, bytes]:
        reused = bool(self._idle)
        reader, writer = (
            self._idle.pop() if reused else await asyncio.open_connection("127.0.0.1", self.port)
        )
        try:
            writer.write(message)
            head = (await reader.readuntil(b"\r\n\r\n")).lower()
            body = await reader.readexactly(int(re.findall(rb"content-length: (\d+)", head)[0]))
        except (OSError, asyncio.IncompleteReadError, asyncio.CancelledError) as error:
            writer.close()
            if reused and isinstance(error, Exception):  # the server had closed it while idle
                return await self._exchange(message)
            raise
        if b"connection: close" in head:
            writer.close()
        else:
            self._idle.append((reader, writer))
        return head, body

    async def fetch(self, path: str, body: bytes = b"", unpack: bool = True) -> bytes:
        lines = (
            f"{'POST' if body else 'GET'} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n"
            f"Accept-Encoding: {ENCODINGS}\r\nContent-Type: application/json\r\n"
            f"Content-Length: {len(body)}\r\n\r\n"
        )
        async with self._connections, asyncio.timeout(60):
            head, reply = await self._exchange(lines.encode() + body)
        if head[9:12] != b"200":
            raise RuntimeError(f"{path}: status {head[9:12].decode()}")
        self.received += len(reply)
        for name, codec in ((b"zstd", zstd), (b"gzip", gzip)):
            if unpack and b"content-encoding: " + name in head:
                return bytes(codec.decompress(reply))
        return reply

    async def _ask(self, channel: str, **more: Any) -> dict[str, Any]:
        body = {
            "output": f"answer-{channel}.data",
            "outputs": {"id": f"answer-{channel}", "property": "data"},
            "inputs": [{"id": f"ask-{channel}", "property": "data", "value": self.request | more}],
            "changedPropIds": [f"ask-{channel}.data"],
        }
        reply = await self.fetch("/_dash-update-component", orjson.dumps(body))
        answer: dict[str, Any] = orjson.loads(reply)["response"][f"answer-{channel}"]["data"]
        if "error" in answer:
            raise RuntimeError(answer["error"]["message"])
        return answer

    async def change(self, changes: dict[str, float] | None = None) -> None:
        """Open the address, or move sliders; and check that the answer is this tab's own."""
        texts = {key: repr(value) for key, value in (changes or {}).items()}
        shown = {"stamps": self.stamps, "visitor": self._visitor, "moving": bool(changes)}
        self._moves += 1
        answer = await self._ask("lead", changes=texts, **shown)
        if any(answer["values"][key] != value for key, value in (changes or {}).items()):
            raise RuntimeError("an answer held another visitor's value")
        self.request |= {"address": answer["address"], "structure": answer["structure"]}
        self.stamps = dict(answer["views"])
        if rough := answer["ready"].get("map"):
            self.map_is_rough, self._delay = True, rough.get("delay", 0)

    async def watch_map(self) -> dict[str, Any] | None:
        """Poll until the map is complete, and return it; or None once a slider has outdated it."""
        if self.map_is_rough:
            moves = self._moves
            await asyncio.sleep(self._delay)
            if self._moves != moves:
                return None
            self.map_is_rough = False
        stamp, more, polls = self.stamps["map"], {}, 0
        while stamp == self.stamps["map"]:
            answer = await self._ask("view", view="map", visitor=self._visitor, **more)
            if not answer.get("again"):
                if refusal := answer["updates"]["status-map"]["children"]:
                    raise RuntimeError(f"the map was refused: {refusal}")
                return answer["updates"]["map"]
            more, polls = {"again": True, "seen": answer["seen"]}, polls + 1
            await asyncio.sleep(max(min(0.06 + 0.03 * polls, 1), answer["pause"]))
        return None

    async def first_visit(self) -> float:
        """Load the page with an empty browser cache. Returns the seconds until its map is drawn."""
        began = time.monotonic()
        page = (await self.fetch("/")).decode()
        for files in (re.findall(r'(?:src|href)="(/[^"]+)"', page), LATER_FILES):
            await asyncio.gather(*(self.fetch(path, unpack=False) for path in files))
        await self.change()
        await self.watch_map()
        return time.monotonic() - began

    def close(self) -> None:
        while self._idle:
            self._idle.pop()[1].close()
