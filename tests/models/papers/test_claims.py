"""The verdict on every claim of every paper, from coarser grids than the page draws."""

import re
from collections import Counter
from dataclasses import replace
from functools import cache

import pytest

from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.papers.catalogue import FIGURES
from parasitoid_lab.models.papers.findings import Verdict
from parasitoid_lab.models.papers.lane_maps import system
from parasitoid_lab.models.papers.panels import WITHOUT, MapPanel, RunsPanel, listed
from support import ROOT

CLAIMS = {claim.name: (figure, claim) for figure in FIGURES.values() for claim in figure.claims}
# Every other claim must be reproduced.
VERDICTS = {
    "never_at_high_overlap": "Not reproduced",
    "hump_in_panel_e": "Not reproduced",
    "converse_of_the_reversal": "Not reproduced",
    "level_falls_with_growth": "Not reproduced",
    "level_falls_with_capacity": "Not reproduced",
    "stronger_with_uneven_risk": "Not reproduced",
    "cycles_are_sustained": "Not reproduced",
    "overlap_hurts_unequal": "Depends on the range of k and λ",
    "overlap_hurts_equal": "Depends on the range of k and λ",
    "all_eggs_ignore_overlap": "Depends on the range of λ",
    "search_gap_restricts_more": "Depends on which model is meant",
    "pattern_survives_quality": "Depends on how much hosts vary",
    "the_weaker_is_excluded": "Depends on how much worse it is",
    "crowding_removes_cycles": "Depends on how close to the axis one looks",
    "host_escapes": "Depends on what counts as escape",
    "search_destabilises": "Depends on the host's crowding",
    "eggs_destabilise": "Depends on crowding and searching",
    "ratio_falls_with_growth": "Depends on the range of λ",
    "level_falls_with_fewer_eggs": "Depends on the other traits of the wasps",
    "plain_model_collapses": "Depends on what counts as negligible",
    "both_mechanisms_are_needed": "Depends on how long adults live",
    "escape_only_in_a": "Cannot be decided",
    "fewer_daughters": "Cannot be decided",
}
NUMBERS = {
    "cycles_are_sustained": ["0.99466"],
    "swings_widen": ["1.103"],
    "parasitoid_dies_out": ["0.00894", "9.4 × 10⁻⁴"],
    "collapse": ["0%, 100% and 100%", "0%, 0% and 0% with room for 5"],
    "eggs_destabilise": ["0.9786 becomes 0.9819"],
    "level_falls_with_growth": ["61.1 to 152"],
    "level_falls_with_fewer_eggs": ["148 to 159", "688 hosts become 682"],
    "ratio_falls_with_growth": ["0.91, 0.68 and 0.57", "0.57 and 0.71"],
    "twins_coexist_on_a_slow_host": ["1.160"],  # k(λ^(1/k) − 1)/(λ − 1)
    "lower_host_level_does_not_win": ["3,000", "1,500"],
    "interference_is_eased": ["1.00 and 0.82", "0.70"],  # the paper's slopes, and m/(1 + 10 c_m)
    "limit_raises_variation": ["1.89"],  # √(2000/(1000(1 − e⁻²)) + 1/0.8) is 1.888
}
KEPT = {
    "correlation": (0, 0.2, 0.4, 0.6, 0.8, 1),
    "both.aggregation": (0.1, 0.3, 0.5, 1),
    "simulation.larval_capacity": (5, 15),
    "simulation.advantage": (1, 1.5, 2.5, 3.5),
    "simulation.foraging_decay": (0, 0.02),
    "simulation.risk_evenness": (0.4, 0.9, WITHOUT),
    "first.egg_limit": (1, 2, 5, WITHOUT),
    "host.start": (200, 1000, 5000),
    "first.start": (20, 200, 2000),
}
# These claims turn on a panel or two, so the others need no more runs than the preview's.
DECIDING = {"middling_is_best": "b", "hump_in_panel_e": "e", "roomy_needs_aggregation": "f"}
# These need more runs than a preview's, but fewer than the paper's.
ENOUGH = {"needs_severe_competition": 15, "worse_when_unequal": 35, "risk_under_other_defaults": 70}
NEAR_THE_EDGE = listed("simulation.risk_evenness", 0.85, 0.9, 0.95, 1)


def fewer(axis):
    return listed(axis.path, *KEPT[axis.path]) if axis.count > 4 and axis.path in KEPT else axis


@cache
def result(panel, effort):
    if isinstance(panel, MapPanel):
        x, y = (replace(axis, count=max(axis.count // 3, 30)) for axis in (panel.x, panel.y))
        panel = replace(panel, x=x, y=y)
    elif panel in CLAIMS["risk_under_other_defaults"][1].panels:
        panel = replace(panel, y=NEAR_THE_EDGE)
    elif isinstance(panel, RunsPanel):
        panel = replace(panel, x=fewer(panel.x), y=fewer(panel.y))
    return complete(panel.work(effort))


def check(figure, claim, full):
    efforts = [
        figure.effort(full and p.name in DECIDING.get(claim.name, p.name)) for p in claim.panels
    ]
    if claim.name in ENOUGH:
        efforts = [each._replace(replicates=ENOUGH[claim.name]) for each in efforts]
    return claim.check(*map(result, claim.panels, efforts, strict=False))


@pytest.mark.parametrize("name", CLAIMS)
def test_verdict(name):
    finding = check(*CLAIMS[name], full=False)
    if finding.kind is Verdict.OPEN:
        assert "A preview cannot decide" in finding.evidence
        finding = check(*CLAIMS[name], full=True)
    assert finding.verdict == VERDICTS.get(name, "Reproduced"), finding.evidence
    assert re.search(r"\d", finding.evidence) and not re.search(r"\b(nan|inf)\b", finding.evidence)
    for number in NUMBERS.get(name, ()):
        assert number in finding.evidence
    if finding.kind is Verdict.DEPENDS:
        assert {side.split()[0] for side in finding.sides} >= {"Holds", "Fails"}


def test_the_expectations_name_real_claims():
    assert len(CLAIMS) == sum(len(figure.claims) for figure in FIGURES.values())
    assert {*VERDICTS, *NUMBERS, *DECIDING, *ENOUGH} <= set(CLAIMS)


def test_the_manual_counts_the_same_verdicts():
    manual = (ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
    counts = Counter(VERDICTS.get(name, "Reproduced").split(" on ")[0] for name in CLAIMS)
    rows = re.findall(r"^\| ([A-Za-z ]+?)(?: on …)? \| (\d+) \|", manual, re.MULTILINE)
    assert {verdict: int(count) for verdict, count in rows if verdict in counts} == counts
    assert all(f"`{name}`" in manual for name in FIGURES)


@pytest.mark.parametrize(("eggs", "hosts"), [(200, 687.6), (50, 682.0)])
def test_a_plain_run_agrees_that_fewer_eggs_can_lower_the_host(eggs, hosts):
    scenario = system(2, 0.01, 50, (0.25, 2), 1000).with_values({"first.egg_limit": eggs})
    end = trajectory(scenario, 5000).densities[-1]
    assert end[0] == pytest.approx(hosts, abs=0.05) and end.min() > 0.01
