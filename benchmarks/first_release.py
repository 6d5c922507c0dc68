"""Maps, verdicts and slider moves, against the first release on the same work.

python benchmarks/first_release.py [maps] [verdicts] [moves] [--against COMMIT]

Times are processor times on one core: the least of several, or for a slider the median.
"""

import argparse
import importlib
import json
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

from releases import FIRST_RELEASE, workers

TARGET = 1.1
SIDE, ROUNDS, MOVES = 100, 5, 40
# Where the names that this script needs have been, from release to release.
HOMES = {
    "PRESETS": ("models.scenarios.presets", "models.presets"),
    "Axis": ("models.analysis.maps.axes", "models.analysis.axes"),
    "MapWork": ("models.analysis.maps.grid", "models.analysis.maps"),
}


def found(name: str) -> Any:
    *later, first = (f"parasitoid_lab.{home}" for home in HOMES[name])
    try:
        return getattr(importlib.import_module(later[0]), name)
    except ImportError:
        return getattr(importlib.import_module(first), name)


def seconds(work: Callable[[], Any]) -> float:
    began = time.thread_time()
    work()
    return time.thread_time() - began


def presets() -> dict[str, Any]:
    """Each preset's scenario, without any simulation, and the axes of its map."""
    return {
        name: [each.scenario.to_dict() | {"simulation": None}, each.x, each.y]
        for name, each in found("PRESETS").items()
    }


def maps(data: Any, *axes: Any) -> float:
    import parasitoid_lab as lab

    x, y = (found("Axis")(path, low, high, SIDE, log) for path, low, high, log in axes)
    work = found("MapWork")(lab.parse_scenario(data), x, y)
    return seconds(lambda: work.assemble({k: work.compute(k) for k in range(work.pieces)}))


def growths(data: Any) -> list[float]:
    """Values that differ from each other and from all earlier ones, so that no cache can serve."""
    return [
        data["host"]["growth"] * (1 + 1e-9 * (time.time() % 1000) + 1e-6 * k) for k in range(MOVES)
    ]


def verdicts(data: Any, *_: Any) -> float:
    import parasitoid_lab as lab

    moved = [lab.parse_scenario(data).with_values({"host.growth": each}) for each in growths(data)]
    return statistics.median(seconds(lambda one=one: lab.analyse(one)) for one in moved)


def moves(data: Any, *_: Any) -> float:
    """The server's whole answer to one move on Explore."""
    from parasitoid_lab.app import server

    client = server.test_client()
    blocks = {key: value for key, value in data.items() if isinstance(value, dict)}
    fields = {
        f"{key}.{name}": value for key, block in blocks.items() for name, value in block.items()
    }
    fields |= {key: value for key, value in data.items() if key not in blocks and value is not None}
    request = {"route": "/", "address": "&".join(f"{key}={value}" for key, value in fields.items())}

    def ask(**more: Any) -> Any:
        inputs = [{"id": "ask-lead", "property": "data", "value": request | more}]
        output = {"id": "answer-lead", "property": "data"}
        body = {"output": "answer-lead.data", "outputs": output, "inputs": inputs}
        answer = client.post("/_dash-update-component", json=body)
        assert b'"figure"' in answer.data, answer.data[:300]
        return answer

    opened = ask().json["response"]["answer-lead"]["data"]
    request |= {"address": opened["address"], "structure": opened["structure"]}
    changes = [{"host.growth": repr(each)} for each in growths(data)]
    return statistics.median(seconds(lambda one=one: ask(changes=one)) for one in changes)


JOBS = {job.__name__: job for job in (maps, verdicts, moves, presets)}


def serve() -> None:
    for line in sys.stdin:
        job, *arguments = json.loads(line)
        print(json.dumps(JOBS[job](*arguments)), flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", default=["maps", "verdicts", "moves"])
    parser.add_argument("--against", default=FIRST_RELEASE)
    arguments, misses = parser.parse_args(), 0
    with workers(__file__, arguments.against) as pair:
        work = {json.dumps(each): name for name, each in reversed(pair[0].ask("presets").items())}
        for job in arguments.jobs:
            print(f"{job}: {arguments.against}, this code, and their ratio (target {TARGET})")
            for each, name in reversed(work.items()):
                rounds = [[one.ask(job, *json.loads(each)) for one in pair] for _ in range(ROUNDS)]
                before, now = map(min, zip(*rounds, strict=True))
                misses += now > TARGET * before
                verdict = "MISSED" if now > TARGET * before else "met"
                print(
                    f"  {name:24}{before * 1e3:8.2f} ms{now * 1e3:8.2f} ms{now / before:6.2f}  {verdict}",
                    flush=True,
                )
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(serve() if sys.argv[1:] == ["--worker"] else main())
