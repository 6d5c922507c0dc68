import math

import numpy as np
import pytest

from parasitoid_lab.models.analysis.bifurcations.diagram import DiagramWork, differing
from parasitoid_lab.models.analysis.bifurcations.sweep import Sweep
from parasitoid_lab.models.analysis.bifurcations.turning_points import Kind
from parasitoid_lab.models.analysis.maps.axes import Axis, parse_axis
from parasitoid_lab.models.analysis.outcome.codes import Dynamics, Stability, split_outcome
from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from parasitoid_lab.models.wording.turning_points import TECHNICAL, words

CHAOS = load_scenario("chaos")
GENERALIST = parse_scenario(
    {
        "host": {"growth": 1.5, "capacity": 1000, "start": 10},
        "first": {"search": 0.002, "offspring": 1e-12, "host_exponent": 1, "egg_limit": 2}
        | {"release": 20, "start": 20},
    }
)


def diagram(scenario, axis, parts=("equilibria",), directions=("up", "down"), **sweep):
    scenario = load_scenario(scenario) if isinstance(scenario, str) else scenario
    return complete(DiagramWork(Sweep(scenario, parse_axis(axis), **sweep), directions, parts), 1)


def seen(found):
    return [point for point in found.points if point.stable]


def test_beddingtons_model_loses_stability_at_the_known_growth_rate():
    (point,) = seen(diagram(CHAOS, "host.growth=1.2:25:50:log", depression=0.4))
    assert (point.kind, point.above, point.species) == (Kind.NEIMARK_SACKER, True, 3)
    assert math.log(point.place) == pytest.approx(0.706952, abs=5e-7)

    capacity = float(
        Sweep(CHAOS, Axis("host.growth", 1, 3, 2), 0.4).values(point.place)["host.capacity"]
    )
    assert point.state[0] / capacity == pytest.approx(0.4)
    fixed = diagram(CHAOS.with_values({"host.capacity": capacity}), "host.growth=1.5:3:50")
    assert [math.log(p.place) for p in seen(fixed)] == [pytest.approx(0.706952, abs=5e-7)]


@pytest.mark.parametrize(
    ("scenario", "axis", "kind", "place", "above"),
    [
        ("may", "first.aggregation=0.1:4:9", Kind.NEIMARK_SACKER, 1, True),
        (
            "hassell-varley",
            "first.interference=0:0.9:9",
            Kind.NEIMARK_SACKER,
            1 - 0.5 / math.log(2),
            False,
        ),
        ("lecture-damped", "host.capacity=0.5:2:9", Kind.TRANSCRITICAL, 1, True),
        ("lecture-damped", "host.capacity=0.5:1.5:9", Kind.TRANSCRITICAL, 1, True),
        (
            CHAOS.with_values({"host.capacity": 0.5}),
            "host.growth=2:9:9",
            Kind.FLIP,
            math.e**2,
            True,
        ),
        ("nasonia-unequal", "host.growth=0.5:1.1:9", Kind.TRANSCRITICAL, 1, True),
        (
            "nasonia-unequal",
            "host.growth=1.1:1.14:9",
            Kind.TRANSCRITICAL,
            math.exp(2 / 3 / 5.25),
            True,
        ),
        ("nicholson-bailey", "host.refuge=0.5:0.9:9", Kind.INFINITY, 1 / 1.5, False),
        (
            load_scenario("may").with_values({"first.egg_limit": 5}),
            "first.egg_limit=1:3.1:9",
            Kind.INFINITY,
            0.5 * 2 * (2**2 - 1),
            True,
        ),
    ],
)
def test_turning_points_lie_at_their_closed_forms(scenario, axis, kind, place, above):
    (point,) = [p for p in diagram(scenario, axis).points if p.stable or p.kind == kind]
    assert (point.kind, point.above) == (kind, above)
    assert point.place == pytest.approx(place, rel=1e-6)


def test_an_end_that_floats_cannot_reach_is_extrapolated_and_says_so():
    (point,) = seen(diagram("hassell-varley", "first.interference=0.5:1.2:9"))
    assert point.kind == Kind.INFINITY
    assert abs(point.place - 1) < point.error < 1e-3


def test_folds_bound_the_generalists_two_states():
    hosts = np.geomspace(1, 999, 400_001)
    search = 0.002 * hosts / (1 + 0.002 * hosts**2 / 2)
    needed = math.log(1.5) * (1 - hosts / 1000) / search
    turns = sorted(needed[1:-1][np.diff(np.sign(np.diff(needed))) != 0])

    found = diagram(GENERALIST, "first.release=1:200:200", ("equilibria", "orbits"))
    assert [(p.kind, p.above) for p in found.points] == [(Kind.FOLD, True), (Kind.FOLD, False)]
    assert [p.place for p in found.points] == pytest.approx(turns, rel=1e-7)
    middle = min((c for c in found.curves if c.species == 3), key=lambda c: np.ptp(c.along))
    assert np.median(middle.stability) == Stability.UNSTABLE

    along = found.sweep.axis.values
    history = along[differing(found.runs["up"], found.runs["down"])]
    assert [history.min(), history.max()] == pytest.approx(turns, abs=1)
    at = np.searchsorted(along, 20)
    levels = [np.exp(found.runs[way].orbits[at, 0, 0]) for way in ("up", "down")]
    assert levels == pytest.approx([889.2, 11.30], rel=1e-3)


def test_a_close_up_stays_on_the_attractor_that_the_whole_sweep_reached():
    found = diagram(GENERALIST, "first.release=20:21:5", ("orbits",), whole=(1, 200))
    assert np.exp(found.runs["up"].orbits[0, 0, 0]) == pytest.approx(889.2, rel=1e-3)


@pytest.mark.parametrize("floor", [0, 1e-3])
def test_a_lost_parasitoid_hides_no_coexistence_further_on(floor):
    scenario = load_scenario("nasonia-unequal").with_values({"extinct_below": floor})
    found = diagram(scenario, "host.growth=0.8:2:61", ("orbits",))
    expected = np.select([found.sweep.axis.values > x for x in (1.1933, 1.1354, 1)], [7, 3, 1])
    for run in found.runs.values():
        assert np.delete(run.outcome, 10).tolist() == np.delete(expected, 10).tolist()


def test_a_sweep_recovers_from_runs_that_explode():
    run = diagram("may", "first.aggregation=0.25:4:16", ("orbits",), ("down",)).runs["down"]
    assert split_outcome(run.outcome)[1][[0, 2, 4, 15]].tolist() == [0, 0, 3, 3]
    assert np.isnan(run.orbits[4:]).all() and np.isfinite(run.orbits[:3, :, :2]).all()


def test_orbits_and_exponents_match_the_reference_rows():
    axis = f"host.growth={math.exp(2.2)}:{math.exp(2.65)}:2"
    run = diagram(CHAOS, axis, ("orbits", "lyapunov"), ("start",), depression=0.4).runs["start"]
    assert run.lyapunov == pytest.approx([-0.021, 0.128], abs=0.02)
    assert len(np.unique(run.orbits[0, :, 0].round(4))) == 5


def test_invasion_of_a_cycling_host_is_found_where_no_equilibrium_shows_it():
    host = CHAOS.with_values({"host.growth": math.exp(2.3), "host.capacity": 1})
    cycle = trajectory(host.with_values({"first.start": 0}), 400).densities[-2:, 0]
    found = diagram(host, "first.search=0.5:2:9", ("equilibria", "invasions"))
    (point,) = [p for p in seen(found) if p.invader == 1]
    assert (point.kind, point.above) == (Kind.CYCLE_INVASION, True)
    assert abs(point.place - 1 / math.sqrt(cycle.prod())) <= point.error < 1e-4


def test_invalid_columns_are_marked_and_spare_the_rest():
    parts = ("orbits", "equilibria", "lyapunov", "invasions")
    run = diagram("nasonia-equal", "correlation=-1:0.5:4", parts).runs["up"]
    assert split_outcome(run.outcome)[1].tolist() == [Dynamics.INVALID, 0, 0, 0]
    nothing = diagram("nasonia-equal", "correlation=2:3:4", parts)
    assert nothing.curves == nothing.points == []


def test_every_kind_of_point_has_words():
    (point,) = seen(diagram("may", "first.aggregation=0.1:4:9"))
    assert words(point, CHAOS).headline == "Stability is lost"
    for kind in Kind:
        assert TECHNICAL[kind] and all(words(point._replace(kind=kind, invader=1), CHAOS))


@pytest.mark.parametrize(
    ("scenario", "axis", "depression", "named"),
    [
        ("may", "host.growth=1:2:9", 0.4, "Beddington"),
        ("chaos", "first.search=1:2:9", 0.4, "host.growth"),
        ("chaos", "host.growth=1:2:9", 1.0, "between 0 and 1"),
        ("chaos", "host.grwoth=1:2:9", None, "host.grwoth"),
        ("chaos", "host.growth=1:2:99999", None, "columns"),
        ("lattice-chaos", "simulation.host_dispersal=0:1:9", None, "plays no part"),
    ],
)
def test_bad_sweeps_are_refused_by_name(scenario, axis, depression, named):
    with pytest.raises(InputError, match=named):
        Sweep(load_scenario(scenario), parse_axis(axis), depression)
