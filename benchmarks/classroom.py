"""A whole class on `serve --workers 2`, over loopback. Needs Linux.

Waits are against the idle time to build two plain `go.Figure` plots, and count from when a student
meant to move, so a late answer cannot thin the load. The simulated browsers share the cores.
The exit status is 1 if any target is missed.
"""

import argparse
import asyncio
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from visitors import Tab

WAIT_TARGET, MAPS_TARGET, MEMORY_TARGET = 20, 3, 1.1
LINGER_SECONDS = 90
BASELINE_REPEATS = 2000  # some ten seconds, over which a shared machine's speed evens out

GROWTH = {"host.growth": (1.1, 2.0)}  # an axis of the opening map, which therefore stays as it is
ANY_SLIDER = GROWTH | {
    "both.aggregation": (0.1, 1.5),
    "correlation": (0.0, 1.0),
    "first.offspring": (2.5, 4.0),
    "second.offspring": (2.5, 4.0),
}


@dataclass
class Server:
    port: int
    process: int
    cache: Path

    def megabytes(self) -> float:
        """The memory of the server and its workers, with shared pages counted once."""
        workers = Path(f"/proc/{self.process}/task/{self.process}/children").read_text().split()
        reports = (Path(f"/proc/{n}/smaps_rollup").read_text() for n in (self.process, *workers))
        return sum(int(re.findall(r"^Pss: +(\d+)", text, re.M)[0]) for text in reports) / 1024

    def cached_blocks(self) -> np.ndarray:
        """The blocks ever written to the cache, and those of its distinct pieces."""
        sizes = {path.name: path.stat().st_size for path in self.cache.glob("*results/*")}
        return np.array([sizes.pop("tally", 0), sum(size // 4096 + 1 for size in sizes.values())])


@dataclass
class Lesson:
    waits: list[float] = field(default_factory=list)
    map_waits: list[float] = field(default_factory=list)
    errors: list[BaseException] = field(default_factory=list)
    unfinished_maps: int = 0

    @property
    def slow_wait(self) -> float:
        return float(np.percentile(self.waits, 95)) if self.waits else np.inf

    def __str__(self) -> str:
        text = f"95% within {self.slow_wait * 1000:.0f} ms, {len(self.errors)} errors"
        if self.map_waits:
            text += f", {len(self.map_waits)} maps of {statistics.median(self.map_waits):.1f} s"
        if self.unfinished_maps:
            text += (
                f", {self.unfinished_maps} maps unfinished {LINGER_SECONDS} s after the last move"
            )
        return text + (f" ({self.errors[0]!r})" if self.errors else "")


def report(name: str, figures: object, ratio: float, target: float, sound: bool = True) -> bool:
    """Print a result, and return whether it met its target."""
    met = sound and ratio <= target
    verdict = "met" if met else "MISSED"
    print(f"{name}: {figures}; {ratio:.2f}× (target {target}×: {verdict})", flush=True)
    return met


def plain_plots_seconds() -> float:
    run, times = np.random.default_rng(0).random((3, 151)).tolist(), []
    for _ in range(BASELINE_REPEATS):
        began = time.thread_time()
        series = go.Figure([go.Scatter(y=column, mode="lines") for column in run])
        series.update_layout(xaxis_title="Generation", yaxis_title="Density")
        phase = go.Figure(go.Scatter(x=run[1], y=run[2], mode="lines+markers"))
        phase.update_layout(xaxis_title="First", yaxis_title="Second")
        times.append(time.thread_time() - began)
    return statistics.median(times)


@contextmanager
def serving(workers: int = 2, warm_maps: bool = True) -> Iterator[Server]:
    app = Path(__file__).resolve().parent.parent / "app.py"
    words = [sys.executable, str(app), "serve", "--port", "0", "--workers", str(workers)]
    plain = {k: v for k, v in os.environ.items() if not k.startswith("PARASITOID_LAB_")}
    with tempfile.TemporaryDirectory() as cache:
        variables = plain | {"PARASITOID_LAB_CACHE_DIR": cache}
        variables |= {"PARASITOID_LAB_WARM_MAPS": str(int(warm_maps))}
        with subprocess.Popen(words, env=variables, stdout=subprocess.PIPE, text=True) as process:
            try:
                assert process.stdout
                port = re.findall(r"127\.0\.0\.1:(\d+)", process.stdout.readline())[0]
                yield Server(int(port), process.pid, Path(cache))
            finally:
                process.terminate()


async def at_rest(server: Server) -> None:
    """Wait until no job has cached anything for a while, as once the presets' maps are warm."""
    while True:
        before = server.cached_blocks()
        await asyncio.sleep(2)
        if before[0] and (before == server.cached_blocks()).all():
            return


def unseen_map(port: int) -> Tab:
    """A tab on a map, mostly of cycles and chaos, that nobody has asked for yet."""
    return Tab(port, f"preset=chaos&first.offspring={random.uniform(0.99, 1.01)}")


async def teach(
    port: int,
    students: int,
    seconds: int,
    sliders: dict[str, tuple[float, float]],
    maps: int = 0,
    linger: int = 0,
) -> Lesson:
    """Students move a slider once a second, while `maps` others ask for one map after another.

    The students then wait for the maps of their last moves, for up to `linger` seconds.
    """
    lesson, tabs = Lesson(), [Tab(port) for _ in range(students)]
    own_maps: set[asyncio.Task[None]] = set()

    async def draw_map(tab: Tab) -> None:
        began = time.monotonic()
        try:
            if await tab.watch_map():
                lesson.map_waits.append(time.monotonic() - began)
        except Exception as error:
            lesson.errors.append(error)

    async def one_map_after_another() -> None:
        while not lesson.errors:
            tab = unseen_map(port)
            try:
                await tab.change()
                await draw_map(tab)
            finally:
                tab.close()

    async def student(tab: Tab, start: float) -> None:
        for second in range(seconds):
            await asyncio.sleep(start + second - time.monotonic())
            path = random.choice(list(sliders))
            await tab.change({path: random.uniform(*sliders[path])})
            lesson.waits.append(time.monotonic() - start - second)
            if tab.map_is_rough:
                own_maps.add(task := asyncio.create_task(draw_map(tab)))
                task.add_done_callback(own_maps.discard)

    for tab in tabs:
        await tab.change()
    background = [asyncio.create_task(one_map_after_another()) for _ in range(maps)]
    starts = [time.monotonic() + 0.5 + random.random() for _ in tabs]
    ends = await asyncio.gather(*map(student, tabs, starts, strict=False), return_exceptions=True)
    if own_maps and linger:
        lesson.unfinished_maps = len((await asyncio.wait(own_maps, timeout=linger))[1])
    for task in (*background, *own_maps):
        task.cancel()
    ends += await asyncio.gather(*background, *own_maps, return_exceptions=True)
    lesson.errors += [end for end in ends if isinstance(end, Exception)]
    for tab in tabs:
        tab.close()
    return lesson


async def first_visits(server: Server, count: int) -> bool:
    tabs = [Tab(server.port) for _ in range(count)]
    ends = await asyncio.gather(*(tab.first_visit() for tab in tabs), return_exceptions=True)
    for tab in tabs:
        tab.close()
    times = [end for end in ends if isinstance(end, float)]
    failures = [end for end in ends if not isinstance(end, float)]
    print(
        f"{count} first visits at once: {len(times)} loaded, {tabs[0].received / 1e6:.1f} MB each, "
        f"the last in {max(times, default=0):.1f} s "
        f"(target all: {f'MISSED, {failures[0]!r}' if failures else 'met'})"
    )
    return not failures


async def equal_maps(server: Server, count: int) -> bool:
    address = unseen_map(server.port).request["address"]
    tabs, before = [Tab(server.port, address) for _ in range(count)], server.cached_blocks()
    await asyncio.gather(*(tab.change() for tab in tabs))
    maps = await asyncio.gather(*(tab.watch_map() for tab in tabs))
    for tab in tabs:
        tab.close()
    written, distinct = server.cached_blocks() - before
    same = sum(each == maps[0] for each in maps)
    figures = f"{same} equal answers, computed against needed"
    return report(f"{count} equal map requests", figures, written / distinct, 1, same == count)


async def load(server: Server, students: int, seconds: int, plain: float) -> bool:
    met = [await first_visits(server, students), await equal_maps(server, max(students // 2, 2))]
    alone = await teach(server.port, students, seconds, GROWTH)
    ratio = alone.slow_wait / plain
    met.append(report(f"{students} students", alone, ratio, WAIT_TARGET, not alone.errors))

    held, crowd, lesson = 0, students, alone
    while not lesson.errors and lesson.slow_wait <= WAIT_TARGET * plain and held < 5 * students:
        held, crowd = crowd, crowd + max(students // 2, 1)
        lesson = await teach(server.port, crowd, min(seconds, 6), GROWTH)
    print(f"Students held within that target: {held} (with {crowd}: {lesson})")

    busy = await teach(server.port, students, seconds, GROWTH, maps=5)
    ratio = busy.slow_wait / alone.slow_wait
    met.append(report("With five uncached maps too", busy, ratio, MAPS_TARGET, not busy.errors))
    free = await teach(server.port, 2 * students, seconds, ANY_SLIDER, linger=LINGER_SECONDS)
    name = f"{2 * students} students on any slider, so that most moves outdate the map"
    met.append(report(name, free, free.slow_wait / plain, WAIT_TARGET, not free.errors))
    return all(met)


async def soak(server: Server, students: int, seconds: int) -> bool:
    """New visitors come and go, on any slider, with maps running throughout."""
    sizes, errors = [], 0
    for _ in range(10):
        lesson = await teach(server.port, students, max(seconds // 10, 1), ANY_SLIDER, maps=5)
        sizes.append(server.megabytes())
        errors += len(lesson.errors)
        print(f"  {sizes[-1]:.0f} MB; {lesson}", flush=True)
    early, late = statistics.mean(sizes[1:3]), statistics.mean(sizes[-2:])
    figures = f"{early:.0f} MB early, {late:.0f} MB at the end, {errors} errors"
    return report(f"Memory over {seconds} s", figures, late / early, MEMORY_TARGET, not errors)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=100, help="twice as many use any slider")
    parser.add_argument("--seconds", type=int, help="of each load (15), or of the soak (600)")
    parser.add_argument("--soak", action="store_true", help="measure memory instead")
    arguments = parser.parse_args()
    random.seed(0)
    plain = plain_plots_seconds()
    print(f"Two plain go.Figure plots, idle: {plain * 1000:.1f} ms", flush=True)
    with serving() as server:
        asyncio.run(at_rest(server))
        if arguments.soak:
            met = asyncio.run(soak(server, arguments.students, arguments.seconds or 600))
        else:
            met = asyncio.run(load(server, arguments.students, arguments.seconds or 15, plain))
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
