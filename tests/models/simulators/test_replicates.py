import pickle

import numpy as np
import pytest
from scipy import stats

from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.simulators import replicates
from parasitoid_lab.models.simulators.engine import Stop
from parasitoid_lab.models.simulators.replicates import (
    OUTCOMES,
    Replicates,
    classify,
    run_one,
    wilson_interval,
)

FRAIL = load_scenario("okuyama-risk").with_values({"simulation.risk_evenness": 1.3})


def test_a_seed_fixes_the_runs_whatever_the_threads_pieces_or_traces(monkeypatch):
    whole = complete(Replicates(FRAIL, 30, 300, seed=1), threads=1)
    monkeypatch.setattr(replicates, "PIECE_SECONDS", 1e-3)
    work = pickle.loads(pickle.dumps(Replicates(FRAIL, 30, 300, seed=1, traces=7)))
    assert work.pieces > 5
    assert list(complete(work, threads=3).rows()) == list(whole.rows())
    assert len({row[1:] for row in whole.rows()}) == 30
    assert not np.array_equal(complete(Replicates(FRAIL, 30, 300, seed=2)).ends, whole.ends)
    partial = work.assemble({3: work.compute(3)})
    assert partial.runs
    assert set(partial.rows()) <= set(whole.rows())


def test_any_replicate_can_be_repeated_alone():
    ensemble = complete(Replicates(FRAIL, 9, 300, seed=3, traces=9))
    run = run_one(FRAIL, 300, seed=3, replicate=9)
    assert list(ensemble.rows())[-1] == (9, run.generations, *run.state, run.loss)
    assert np.array_equal(ensemble.traces[-1, : run.generations + 1], run.trajectory)


def test_memory_does_not_grow_with_generations_times_replicates():
    def held(runs, generations):
        work = Replicates(FRAIL, runs, generations, seed=4, traces=runs)
        return sum(work.compute(index)["traces"].nbytes for index in range(work.pieces))

    assert held(400, 100_000) == held(100, 1000)


def test_the_band_holds_the_quantiles_of_the_runs_still_going():
    ensemble = complete(Replicates(FRAIL, 40, 1000, seed=5, traces=40))
    band, going = ensemble.band(), np.sum(~np.isnan(ensemble.traces[..., 0]), axis=0)
    assert going.min() < 5
    expected = np.nanquantile(ensemble.traces[:, going >= 5], [0.05, 0.5, 0.95], axis=0)
    assert band[:, going >= 5] == pytest.approx(expected, rel=1e-5)
    assert np.isnan(band[:, going < 5]).all()


def test_nothing_done_is_an_empty_ensemble():
    empty = Replicates(FRAIL, 5, 10, seed=6, traces=5).assemble({})
    assert (empty.runs, empty.persisted, empty.interval) == (0, 0, (0, 1))
    assert np.isnan(empty.band()).all()


@pytest.mark.parametrize(
    ("state", "stop", "outcome"),
    [
        ((5, 1, 1), Stop.FINISHED, "both"),
        ((5, 1, 0), Stop.FINISHED, "first_only"),
        ((5, 0, 1), Stop.FINISHED, "second_only"),
        ((5, 0, 0), Stop.NO_PARASITOID, "neither"),
        ((0, 1, 1), Stop.FINISHED, "neither"),
        ((2e7, 1, 1), Stop.CEILING, "neither"),
    ],
)
def test_outcomes(state, stop, outcome):
    assert OUTCOMES[classify(np.array([[9, *state, -1, stop]]))[0]] == outcome


@pytest.mark.parametrize(("successes", "trials"), [(0, 20), (7, 50), (100, 100)])
def test_the_interval_is_wilsons(successes, trials):
    expected = stats.binomtest(successes, trials).proportion_ci(method="wilson")
    assert wilson_interval(successes, trials) == pytest.approx(expected)


@pytest.mark.parametrize(
    "bad", [{"replicates": 0}, {"generations": -1}, {"seed": -1}, {"seed": 1.5}, {"engine": "fast"}]
)
def test_bad_sizes_are_refused_by_name(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        Replicates(FRAIL, **{"replicates": 1, "generations": 1, "seed": 1} | bad)
