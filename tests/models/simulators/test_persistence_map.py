import numpy as np
import pytest

from parasitoid_lab.models.analysis.maps.axes import parse_axis
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.simulators import persistence_map
from parasitoid_lab.models.simulators.persistence_map import PersistenceMap

RISK = load_scenario("okuyama-risk")
EGGS, EVENNESS = "first.egg_limit=2:4:3", "simulation.risk_evenness=0.4:2:3"


def sweep(x=EGGS, y=EVENNESS, scenario=RISK, replicates=12, generations=400):
    return PersistenceMap(scenario, parse_axis(x), parse_axis(y), replicates, generations, seed=1)


def test_uneven_risk_persists_and_even_risk_does_not():
    counts = complete(sweep())
    assert np.all(counts.runs == 12)
    assert counts.persistence[[0, 2]].tolist() == [[1, 1, 1], [0, 0, 0]]
    assert np.isnan(counts.mean_loss[0]).all()
    assert np.all((counts.mean_loss[2] > 20) & (counts.mean_loss[2] < 400))


@pytest.mark.parametrize("seconds", [1e-4, 0.02])
def test_a_seed_fixes_the_map_whatever_the_threads_or_tiling(monkeypatch, seconds):
    whole, pieces = complete(sweep(), threads=1), sweep().pieces
    monkeypatch.setattr(persistence_map, "PIECE_SECONDS", seconds)
    assert sweep().pieces > pieces
    assert np.array_equal(complete(sweep(), threads=3).tally, whole.tally)


def test_every_cell_gets_its_first_runs_before_any_gets_its_last(monkeypatch):
    monkeypatch.setattr(persistence_map, "PIECE_SECONDS", 1e-4)
    work = sweep()
    assert np.isnan(work.assemble({}).persistence).all()
    early = work.assemble({index: work.compute(index) for index in range(work.cells)})
    assert np.all((early.runs > 0) & (early.runs < 12))


def test_an_axis_of_individuals_is_rounded_and_says_so():
    work = sweep("first.start=1:10:8:log", generations=1)
    counts = complete(work)
    assert counts.x.tolist() == [1, 2, 3, 4, 5, 7, 10]
    assert "first.start counts whole units" in work.remarks(counts)[0]


def test_an_invalid_cell_is_marked_and_does_not_fail_the_map():
    work = sweep(y="simulation.risk_evenness=0:1:3", generations=5)
    counts = complete(work)
    assert counts.invalid.tolist() == [[True] * 3, [False] * 3, [False] * 3]
    assert next(counts.rows()) == (2, 0, None, None, None, None)
    assert "3 of 9 cells are invalid" in work.remarks(counts)[0]


@pytest.mark.parametrize(
    ("y", "named"),
    [
        ("host.refuge=0:0.5:3", "host.refuge"),
        ("host.grwth=1:2:3", "host.grwth"),
        ("both.egg_limit=1:2:2", "first.egg_limit"),
        ("host.growth=-2:-1:3", "host.growth"),
    ],
)
def test_a_bad_axis_is_refused_at_once_by_name(y, named):
    with pytest.raises(InputError, match=named):
        sweep(y=y)


def test_a_lattice_persists_only_when_it_is_large_enough():
    waves = load_scenario("lattice-spirals")
    work = sweep("simulation.side=3:30:2", "host.growth=2:2.1:2", waves, 4, 300)
    assert complete(work).outcomes[..., 1].tolist() == [[0, 4], [0, 4]]
