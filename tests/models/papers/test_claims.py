"""Every claim of every paper, checked on coarser grids than the page draws."""

from dataclasses import replace
from functools import cache

import pytest

from parasitoid_lab.models.papers.catalogue import FIGURES
from parasitoid_lab.models.papers.panels import WITHOUT, MapPanel, RunsPanel, listed
from parasitoid_lab.models.work import complete

# Where the equations differ from the text. All other claims must be reproduced.
NOT_REPRODUCED = {
    "van-velzen-4.1": {"aggregation_stabilises", "overlap_hurts_equal", "all_eggs_ignore_overlap"},
    "van-velzen-4.2": {"never_at_high_overlap"},
    "van-velzen-4.3": {"collapse"},
    "van-velzen-4.4": {"hump_in_panel_e"},
    "lane-1": {"escape_only_in_a"},
    "lane-2": {"crowding_removes_cycles"},
    "lane-3": {"search_and_eggs_destabilise"},
    "lane-5": {
        "converse_of_the_reversal",
        "level_falls_with_growth",
        "level_falls_with_capacity",
        "level_falls_with_fewer_eggs",
    },
    "okuyama-4": {"stronger_with_uneven_risk"},
    "zhang-4": {"native_is_type_one"},
    "lecture-5": {"type_three_steadies"},
    "lecture-6": {"cycles_are_sustained"},
}
NUMBERS = {
    "cycles_are_sustained": ["0.99466"],
    "swings_widen": ["1.103"],
    "parasitoid_dies_out": ["0.00894", "9.4 × 10⁻⁴"],
    "generalist_steadies": ["11.3", "889.2"],
    "fast_development_steadies": ["a fluctuating run", "a steady one"],
    "level_falls_with_growth": ["61.1, 99.2 and 152"],
    "ratio_falls_with_growth": ["0.91, 0.68 and 0.57"],
    "twins_coexist_on_a_slow_host": ["1.160"],  # k(λ^(1/k) − 1)/(λ − 1)
    "lower_host_level_does_not_win": ["3,000", "1,500"],
    "rival_relieves_interference": ["1.00 alone", "0.70 beside"],  # m and m/(1 + 10 c_m)
    "limit_raises_variation": ["1.89"],  # √(2000/(1000(1 − e⁻²)) + 1/0.8) is 1.888
}
KEPT = {
    "correlation": (0, 0.2, 0.4, 0.6, 0.8, 1),
    "both.aggregation": (0.1, 0.4, 0.7, 1),
    "simulation.larval_capacity": (5, 15),
    "simulation.advantage": (1, 1.5, 2.5, 3.5),
    "simulation.foraging_decay": (0, 0.02),
    "simulation.risk_evenness": (0.4, 0.9, WITHOUT),
    "first.egg_limit": (1, 2, 5, WITHOUT),
    "host.start": (200, 1000, 5000),
    "first.start": (20, 200, 2000),
}

# These claims turn on a panel or two, so the others need no more runs than the preview's.
DECIDING = {"middling_is_best": "b", "hump_in_panel_e": "e", "roomy_needs_aggregation": "ef"}


def fewer(axis):
    return listed(axis.path, *KEPT[axis.path]) if axis.count > 3 and axis.path in KEPT else axis


@cache
def result(panel, effort):
    if isinstance(panel, MapPanel):
        x, y = (replace(axis, count=max(axis.count // 3, 30)) for axis in (panel.x, panel.y))
        panel = replace(panel, x=x, y=y)
    elif isinstance(panel, RunsPanel):
        panel = replace(panel, x=fewer(panel.x), y=fewer(panel.y))
    return complete(panel.work(effort))


def check(figure, claim, full):
    efforts = [
        figure.effort(full and p.name in DECIDING.get(claim.name, p.name)) for p in claim.panels
    ]
    return claim.check(*map(result, claim.panels, efforts))


@pytest.mark.parametrize(
    ("figure", "claim"),
    [
        pytest.param(figure, claim, id=f"{name}-{claim.name}")
        for name, figure in FIGURES.items()
        for claim in figure.claims
    ],
)
def test_claim(figure, claim):
    finding = check(figure, claim, full=False)
    if finding.holds is None:
        assert "A preview cannot decide" in finding.evidence
        finding = check(figure, claim, full=True)
    expected = claim.name not in NOT_REPRODUCED.get(figure.name, ())
    assert finding.holds is expected, finding.evidence
    assert any(letter.isdigit() for letter in finding.evidence)
    assert "nan" not in finding.evidence.split()
    for number in NUMBERS.get(claim.name, ()):
        assert number in finding.evidence


def test_the_expectations_name_real_claims():
    names = [claim.name for figure in FIGURES.values() for claim in figure.claims]
    assert len(names) == len(set(names))
    assert set(NUMBERS).union(*NOT_REPRODUCED.values()) <= set(names)
