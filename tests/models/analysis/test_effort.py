"""Which test decides a run, and after how many generations. Counts need no clock, so they guard the speed."""

import numpy as np
import pytest

import parasitoid_lab as lab
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.outcome.classifier import classify
from parasitoid_lab.models.analysis.outcome.evidence import Evidence
from parasitoid_lab.models.compiler.sets import chunks, one_cell
from parasitoid_lab.models.scenarios.presets import PRESETS
from support import ROOT

# Mean generations run for a cell of each preset's map: half as many again as when these were set.
BUDGETS = {
    "two-wasps": 390,
    "nasonia-unequal": 135,
    "nasonia-all-eggs": 2050,
    "nicholson-bailey": 48,
    "may": 84,
    "hassell-varley": 810,
    "chaos": 1230,
    "lane": 100,
    "zhang": 1700,
    "okuyama-risk": 48,
}


@pytest.mark.parametrize("name", BUDGETS)
def test_generations_a_cell(name):
    preset = PRESETS[name]
    x, y = (Axis(path, low, high, 100, log) for path, low, high, log in (preset.x, preset.y))
    grid = dict(zip((x.path, y.path), np.meshgrid(x.values, y.values), strict=True))
    times = [classify(cells).runs["time"] for _, cells in chunks(preset.scenario, grid)]
    assert np.concatenate(times).mean() <= BUDGETS[name]


@pytest.mark.parametrize(
    ("equations", "evidence"),
    [
        ("H' = H - 3", Evidence.UNDEFINED_VALUE),
        ("H' = H*exp(1.5*(1 - H))", Evidence.NEARS_EQUILIBRIUM),
        ("H' = H*exp(3*(1 - H))", Evidence.ALL_CAN_INVADE),
        ("H' = 3.2*H*(1 - H)", Evidence.REPEATS),
        ("H' = 3.9*H*(1 - H)", Evidence.NO_TREND),
        ("H' = 1.001*H", Evidence.PASSES_CEILING),
        ("H' = H + 1", Evidence.KEEPS_CLIMBING),
        ("H' = 2*H*exp(-P)\nP' = H*(1 - exp(-P))", Evidence.STRETCHES_AREAS),
        ("H' = 4*H*exp(-P^0.99)\nP' = H*(1 - exp(-P^0.99))", Evidence.ENDLESS_TROUGH),
    ],
)
def test_each_kind_of_evidence_decides_its_textbook_case(equations, evidence):
    start = {name: 0.3 for name in "HP" if f"{name}'" in equations}
    found = classify(one_cell(lab.parse_scenario({"equations": equations, "start": start})))
    assert Evidence(found.runs["evidence"][0]) == evidence


@pytest.mark.parametrize("name", ["22_yearly_spray", "23_slow"])
def test_a_long_schedule_does_not_multiply_the_generations(name):
    scenario = lab.load_scenario(ROOT / "tests" / "cases" / "ordinary" / f"{name}.json")
    assert classify(one_cell(scenario)).runs["time"][0] * scenario.schedule.period <= 300_000
