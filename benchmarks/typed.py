"""Typed models: agreement with long plain runs, the speed of maps and edits, and memory. Needs Linux.

python benchmarks/typed.py [agreement] [speed] [memory]
"""

import gc
import re
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import parasitoid_lab as lab
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.maps.grid import MapWork
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.scenarios.editing import as_typed
from parasitoid_lab.models.scenarios.presets import PRESETS

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.food_webs import FoodWeb, compared

AGREEMENT_TARGET, TWIN_TARGET, EDIT_TARGET, MEMORY_TARGET = 0.99, 1.5, 50, 1.1


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def seconds(work: Callable[..., Any], *arguments: Any) -> float:
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began


def one_web(size: int, seed: int) -> list[bool]:
    return [ours == right for ours, right in compared(FoodWeb(size, seed), 16, 50_000)]


def agreement() -> None:
    with ProcessPoolExecutor() as pool:
        for size in range(2, 7):
            cells = [same for web in pool.map(one_web, [size] * 4, range(10, 14)) for same in web]
            share = statistics.mean(cells)
            print(
                f"{size} variables: {share:.2%} of {len(cells)} decisive cells ({verdict(share >= AGREEMENT_TARGET)})"
            )


def speed() -> None:
    for name in ("nasonia-unequal", "chaos"):
        preset = PRESETS[name]
        model, spans = as_typed(preset.scenario), (preset.x, preset.y)
        spans = ((spans[0][0].replace("both.", "first."), *spans[0][1:]), spans[1])
        symbols = dict(
            zip(
                preset.scenario.system(preset.scenario.values()).paths, model.values(), strict=False
            )
        )
        axes = [Axis(path, low, high, 200, log) for path, low, high, log in spans]
        works = (
            MapWork(preset.scenario, *axes),
            MapWork(model, *(replace(axis, path=symbols[axis.path]) for axis in axes)),
        )
        own, twin = (min(seconds(complete, work) for _ in range(5)) for work in works)
        print(
            f"Map of {name}: {twin:.2f} s as equations, {twin / own:.1f}× (target {TWIN_TARGET}×: {verdict(twin <= TWIN_TARGET * own)})"
        )
    for name in ("may", "two-wasps"):
        plain = answer_lead({"route": "/", "address": f"preset={name}"})
        typed = answer_lead({"route": "/", "address": plain["address"], "action": "edit_equations"})

        def change(page: Any, key: str, text: str) -> float:
            request = {"route": "/", "address": page["address"], "structure": page["structure"]}
            return seconds(answer_lead, request | {"changes": {key: text}})

        move, typed_move = (
            statistics.median(change(page, key, f"{2 + n / 100}") for n in range(40))
            for page, key in ((plain, "host.growth"), (typed, "parameters.λ"))
        )
        texts = [typed["values"]["equations"].replace("λ*", f"1.0{n}*λ*") for n in range(1, 10)]
        edit = statistics.median(change(typed, "equations", text) for text in texts)
        print(
            f"Editing {name}: {edit:.2f} s, {edit / move:.0f} built-in slider moves (target {EDIT_TARGET}: "
            f"{verdict(edit <= EDIT_TARGET * move)}); its own slider costs {typed_move / move:.1f}"
        )


def memory() -> None:
    sizes = []
    for number in range(2000):
        model = {"equations": f"x' = x*exp(1.{number:04} - x)", "start": {"x": 1}}
        lab.analyse(lab.parse_scenario(model))
        if number in (199, 1999):
            gc.collect()
            sizes.append(
                int(re.findall(r"VmRSS:\s+(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
            )
    early, late = sizes
    print(
        f"Memory: {early:.0f} MB after 200 models, {late:.0f} MB after 2,000 (target {MEMORY_TARGET}×: {verdict(late <= MEMORY_TARGET * early)})"
    )


if __name__ == "__main__":
    for part in (agreement, speed, memory):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
