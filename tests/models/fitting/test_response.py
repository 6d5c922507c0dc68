import json
import math
from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import binom

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting import response
from parasitoid_lab.models.fitting.examples import attacked_share, overdispersed
from parasitoid_lab.models.fitting.ranking import cautions, curves, rank_models
from parasitoid_lab.models.fitting.response import MODELS, Experiment, Problem, fit_model
from parasitoid_lab.models.tables.columns import Selection

GRID = np.array(list(product((4, 8, 16, 32, 64), (1, 2, 4), (12, 24))) * 2, float)
TRUTH = {"a": 0.04, "h": 1.5, "m": 0.5}


def trials(settings, attacked):
    columns = dict(zip(("hosts", "parasitoids", "time"), np.array(settings, float).T, strict=True))
    return Selection(
        columns | {"attacked": np.array(attacked, float)}, np.arange(len(attacked)), {}
    )


def named(ranking):
    return {ranked.fit.model.name: ranked.fit for ranked in ranking.models}


def test_rogers_equation_holds_where_lamberts_w_overflows():
    assert 1000 * attacked_share([[1000, 1, 1]], 2, 0.5, depletion=True) == pytest.approx(
        1.998, abs=1e-3
    )
    hosts, females, time = GRID.T
    for a in (1e-6, 0.05, 1e4):
        eaten = hosts * attacked_share(GRID, a, 1.5, 0.5, depletion=True)
        rate = a * females**-0.5
        assert eaten == pytest.approx(-hosts * np.expm1(-rate * (females * time - 1.5 * eaten)))


@pytest.mark.parametrize("depletion", [False, True])
@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_each_model_is_recovered_from_trials_of_mixed_length(model, depletion):
    settings = GRID * [1000, 1, 1]
    truth = {
        name: (TRUTH | {"q": 0.5, "w": 0.4})[name] / (1000 if name == "h" else 1)
        for name in model.free
    }
    truth["a"] /= 20_000 ** truth.get("q", model.exponent)
    share = attacked_share(settings, **{"q": model.exponent} | truth, depletion=depletion)
    ranking = rank_models(trials(settings, (settings[:, 0] * share).round()), depletion)
    assert ranking.models[0].fit.model is model
    found = {name: each.value for name, each in ranking.models[0].fit.estimates.items()}
    assert found == pytest.approx(truth, rel=2e-3)


def test_the_optimum_is_that_of_a_plain_likelihood():
    hosts, females, time = GRID.T
    attacked = overdispersed(np.random.default_rng(0), hosts, attacked_share(GRID, **TRUTH), 0.1)

    def nll(x):
        rate = math.exp(x[0]) * females ** -x[2]
        share = 1 - np.exp(-rate * females * time / (1 + rate * math.exp(x[1]) * hosts))
        return -binom.logpmf(attacked, hosts, share).sum()

    plain = minimize(nll, [-3, 0, 0.5], method="Nelder-Mead").fun
    ranking = rank_models(trials(GRID, attacked))
    assert named(ranking)["arditi_akcakaya"].nll == pytest.approx(plain, abs=1e-4)
    best = ranking.models[0]
    count, rows = len(best.fit.model.free), len(GRID)
    assert best.aicc == pytest.approx(
        2 * best.fit.nll + 2 * count + 2 * count * (count + 1) / (rows - count - 1)
    )
    assert ranking.criterion == "qaicc"
    assert [m.qaicc for m in ranking.models] == sorted(m.qaicc for m in ranking.models)


@pytest.mark.parametrize(("depletion", "rho"), [(False, 0.1), (True, 2 / (GRID[:, 0] - 1))])
def test_intervals_and_bands_cover_the_truth_when_overdispersed(depletion, rho):
    generator, share = np.random.default_rng(1), attacked_share(GRID, **TRUTH, depletion=depletion)
    middle = 20 * attacked_share([[20, 2, 24]], **TRUTH, depletion=depletion)[0]
    covered = []
    for _ in range(400):
        data = trials(GRID, overdispersed(generator, GRID[:, 0], share, rho))
        fit = fit_model(Problem(MODELS[4], Experiment(data, depletion)))
        band = fit.band(np.array([20.0]), 2, 24)
        hits = [found.low <= TRUTH[name] <= found.high for name, found in fit.estimates.items()]
        covered.append([*hits, band.low[0] <= middle <= band.high[0]])
    assert np.mean(covered, axis=0) == pytest.approx([0.95] * 4, abs=0.03)


def test_with_plenty_of_trials_the_parabola_matches_the_profile(monkeypatch):
    generator, settings = np.random.default_rng(3), np.tile(GRID, (60, 1))
    settings[:, 2] += generator.random(len(settings))
    attacked = generator.binomial(settings[:, 0].astype(int), attacked_share(settings, **TRUTH))
    problem = Problem(MODELS[4], Experiment(trials(settings, attacked), False))
    quick = np.array(list(fit_model(problem).estimates.values()))
    monkeypatch.setattr(response, "_PLENTY", math.inf)
    exact = np.array(list(fit_model(problem).estimates.values()))
    assert np.diff(quick) == pytest.approx(np.diff(exact), rel=0.03)
    assert (quick != exact).any()


def test_parameters_at_their_limits_are_said_to_be():
    settings = [(hosts, 1, 1) for hosts in (10, 20, 40, 80)] * 3
    rising = named(rank_models(trials(settings, [1, 3, 8, 20] * 3)))["type2"]
    assert rising.estimates["h"][:2] == (0, 0)
    assert "h is at its limit of 0" in cautions(rising)[0]
    ranking = rank_models(trials(settings, [6, 6, 5, 5] * 3))
    flat = named(ranking)["type2"]
    assert flat.estimates["a"].value == flat.estimates["a"].high == math.inf
    assert 0 < flat.estimates["a"].low < math.inf
    assert "a is at its limit, infinity" in cautions(flat)[0]
    assert '"a": null' in json.dumps(ranking.to_dict(), allow_nan=False)


def test_models_that_the_design_cannot_identify_are_left_out_with_the_reason():
    ranking = rank_models(trials([(10, 1, 1)] * 12, [3, 4, 5] * 4))
    assert list(named(ranking)) == ["type1"]
    assert "same number of hosts" in ranking.remarks[0]
    assert "same number of females" in ranking.remarks[1]
    with pytest.raises(InputError, match="at least 3 trials"):
        rank_models(trials([(10, 1, 1)] * 2, [3, 4]))


def test_with_no_attack_at_all_only_an_upper_limit_is_given():
    (only,) = rank_models(trials([(10, 1, 1), (30, 1, 1)] * 5, [0] * 10)).models
    assert only.fit.estimates["a"] == pytest.approx((0, 0, 1.96**2 / 2 / 200), rel=1e-3)


def test_rough_experiments_always_give_sound_results():
    generator = np.random.default_rng(2)
    for index in range(80):
        levels = ([1, 5, 40, 1000], [1, 2, 30], [1, 24, 0.01])
        rows = generator.integers(3, 40)
        settings = np.column_stack(
            [generator.choice(v[: generator.integers(1, 5)], rows) for v in levels]
        )
        share = attacked_share(settings, *10 ** generator.uniform([-3, -2, -1], [2, 0.5, 0.3]))
        data = trials(settings, overdispersed(generator, settings[:, 0], share, 0.2))
        ranking = rank_models(data, depletion=bool(index % 2))
        json.dumps(ranking.to_dict(), allow_nan=False)
        fits = named(ranking)
        for name, fit in fits.items():
            assert name == "type3" or fit.nll <= fits["type1"].nll + 1e-6
            assert not any(e.value < e.low or e.value > e.high for e in fit.estimates.values())
            assert all(np.isfinite(curve.band).all() for curve in curves(fit))
