import json
from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import binom

from parasitoid_lab.models.compiler.quantities import quantities
from parasitoid_lab.models.fitting import ranking, transfer
from parasitoid_lab.models.fitting.examples import attacked_share, overdispersed
from parasitoid_lab.models.fitting.field import Answers
from parasitoid_lab.models.wording.comparisons import summary
from parasitoid_lab.models.wording.study import report_json
from support.tables import csv, report

GRID = np.array(list(product((4, 8, 16, 32, 64), (1,), (1,))) * 8, float)


def compared(generator, truths, rho=0.05, **settings):
    rows = [
        (f"G{group}", int(hosts), attacked)
        for group, truth in enumerate(truths)
        for hosts, attacked in zip(
            GRID[:, 0],
            overdispersed(generator, GRID[:, 0], attacked_share(GRID, *truth), rho),
            strict=True,
        )
    ]
    text = csv("kind,hosts,attacked", rows)
    return report("response", text, {"by": "kind"}, **{"model": "type2"} | settings), rows


def test_the_shared_fits_are_those_of_a_plain_likelihood():
    found, rows = compared(np.random.default_rng(0), [(1, 0.05), (2, 0.05), (1, 0.1)])
    group, hosts, attacked = (np.array(each) for each in zip(*rows, strict=True))
    group = np.unique(group, return_inverse=True)[1]
    shapes = {"same_a": (0, 1 + group), "same_h": (1 + group, 0), "same": (1, 0)}
    for name, (own_a, own_h) in shapes.items():

        def nll(x, own_a=own_a, own_h=own_h):
            a, h = np.exp(x[own_a]), 0.05 * np.exp(x[own_h])
            return -binom.logpmf(attacked, hosts, -np.expm1(-a / (1 + a * h * hosts))).sum()

        assert found.comparison.nll[name] == pytest.approx(minimize(nll, np.zeros(4)).fun, abs=1e-4)


@pytest.mark.parametrize("rho", [1e-9, 0.1])
def test_false_positives_are_near_5_percent_and_intervals_agree_with_tests(rho, monkeypatch):
    monkeypatch.setattr(ranking, "MODELS", ranking.MODELS[:2])  # the others would only take time
    generator, rejected = np.random.default_rng(1), []
    for _ in range(200):
        for each in compared(generator, [(1, 0.05)] * 2, rho)[0].comparison.differences:
            rejected.append(each.p < 0.05)
            assert abs(each.p - 0.05) < 0.002 or rejected[-1] != (
                each.estimate.low < 0 < each.estimate.high
            )
    assert 0.02 < np.mean(rejected) < 0.08  # 5% give or take three standard errors


def test_many_groups_are_adjusted_and_a_real_difference_is_found():
    found = compared(np.random.default_rng(2), [(1, 0.03)] * 4 + [(1, 0.2)], 0.02)[0].comparison
    apart = [each for each in found.differences if each.p_adjusted < 0.05]
    assert [(each.parameter, each.groups[1]) for each in apart] == [("h", "G4")] * 4
    assert all(each.estimate.low < -0.17 < each.estimate.high < 0 for each in apart)
    assert all(each.p_adjusted == min(1, 10 * each.p) for each in found.differences)
    assert "4 of the 10 pairs" in summary(found)


def test_rough_groups_always_give_sound_results():
    generator = np.random.default_rng(3)
    for model in ["type1", "type2", "type3", "flexible", None] * 8:
        truths = 10 ** generator.uniform([-2, -3], [2, 0], (3, 2))
        found = compared(generator, truths, 0.3, model=model)[0]
        assert "NaN" not in json.dumps(report_json(found))
        if found.comparison:
            nll = found.comparison.nll
            assert all(
                nll["separate"] - 1e-3 <= each <= nll["same"] + 0.05 for each in nll.values()
            )


def test_deaths_in_the_controls_are_corrected_for():
    hosts = 1000 * GRID[:, 0]
    lost = hosts * (1 - 0.8 * (1 - attacked_share(np.c_[hosts, GRID[:, 1:]], 1, 5e-5)))
    rows = [*np.c_[hosts, GRID[:, 1], lost.round()], *[(1000, 0, n) for n in (150, 200, 250)]]
    found = report("response", csv("hosts,females,attacked", rows))
    a, h = found.results[""].named("type2").fit.estimates.values()
    assert (a.value, h.value) == pytest.approx((1, 5e-5), rel=1e-3)
    assert a.high - a.low > 0.05 and "20%" in " ".join(found.warnings)  # the controls' doubt


@pytest.mark.parametrize(("name", "truth"), [("flexible", {"q": 0.5}), ("beddington", {"w": 0.4})])
def test_a_carried_model_attacks_as_the_fit_does(name, truth):
    grid = np.array(list(product((400, 1600, 6400, 25_600), (1, 2, 6), (1,))), float)
    share = attacked_share(grid, 0.02 if "q" in truth else 1, 3e-4, **truth)
    text = csv("hosts,females,attacked", np.c_[grid[:, :2], (grid[:, 0] * share).round()])
    fit = report("response", text).results[""].named(name).fit
    system = transfer.from_response(fit, Answers(2, 1), "Wasp", True)
    escape = quantities(system.scenario, [grid[5, 0], grid[5, 1]])["f"]
    assert 1 - escape == pytest.approx(share[5], rel=1e-3)
    assert len(system.uncertainty.spreads) == 3
