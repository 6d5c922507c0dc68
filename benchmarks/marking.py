"""Marking 300 answer sheets on the page, beside 300 plain analyses of May's model. In processor time.

python benchmarks/marking.py [LESSON…]
"""

import sys
import time
from pathlib import Path

import parasitoid_lab as lab
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.pages.lessons.library import lesson_files
from parasitoid_lab.models.lessons.marking import faults

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.classes import held, lesson, whole_class

SHEETS = 300
TARGET = 10  # times the baseline: a few analyses for each sheet


def baseline() -> float:
    may = lab.load_scenario("may")
    lab.analyse(may)
    began = time.process_time()
    for number in range(SHEETS):
        lab.analyse(may.with_values({"first.aggregation": 0.2 + 2 * number / SHEETS}))
    return time.process_time() - began


def marking(name: str) -> float:
    """Every sheet has its own numbers and its own try at each challenge, so little is marked only once."""
    faults(lesson(name).model_copy(update={"step": lesson(name).step[:1]}))  # loads the kernels
    request = {"route": "/lessons", "address": "lessons.view=marks"}
    request |= {"held": held(whole_class(lesson(name), SHEETS))}
    began = time.process_time()
    while "wait" in (answer := answer_lead(request)):
        pass
    assert f"Student {SHEETS - 1}" in str(answer["ready"]["desk"]), answer
    return time.process_time() - began


if __name__ == "__main__":
    plain = baseline()
    print(f"{SHEETS} analyses: {plain:.2f} s")
    for name in sys.argv[1:] or lesson_files():
        ratio = (took := marking(name)) / plain
        print(
            f"{name}: {took:.2f} s, {ratio:.1f}×: {'met' if ratio <= TARGET else 'MISSED'}",
            flush=True,
        )
