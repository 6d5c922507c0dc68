import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from parasitoid_lab.models.analysis.maps import batch
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.papers import lane_maps, murdoch, okuyama, sampling, zhang
from parasitoid_lab.models.papers.catalogue import FIGURES, figure_named
from parasitoid_lab.models.papers.claims import percent, series
from parasitoid_lab.models.papers.figure import FigureWork
from parasitoid_lab.models.papers.findings import every
from parasitoid_lab.models.papers.panels import WITHOUT, Effort, listed
from parasitoid_lab.models.papers.sampling import Sample

PANELS = {
    "van-velzen-4.1": 16,
    "van-velzen-4.2": 2,
    "van-velzen-4.3": 8,
    "van-velzen-4.4": 6,
    "lane-1": 5,
    "lane-2": 6,
    "lane-3": 8,
    "lane-4": 6,
    "lane-5": 4,
    "okuyama-1": 1,
    "okuyama-2": 1,
    "okuyama-3": 3,
    "okuyama-4": 1,
    "zhang-1": 2,
    "zhang-2": 1,
    "zhang-3": 3,
    "zhang-4": 2,
    "lecture-4": 2,
    "lecture-5": 1,
    "lecture-6": 3,
}


def test_every_panel_is_there():
    assert {name: len({p.name for p in each.panels()}) for name, each in FIGURES.items()} == PANELS


def test_full_runs_are_the_papers():
    sizes = {name: each.effort(full=True)[:2] for name, each in FIGURES.items() if each.runs}
    assert sizes == {f"van-velzen-4.{n}": (50, 20_000) for n in (2, 3, 4)} | {
        f"okuyama-{n}": (100, 1000) for n in (1, 2, 3)
    }


@pytest.mark.parametrize("name", FIGURES)
def test_work_can_go_to_a_cluster_and_judges_nothing_half_done(name):
    figure = FIGURES[name]
    work = FigureWork(figure, figure.effort())
    sent = pickle.loads(pickle.dumps(work))
    assert sent.key() == work.key()
    assert work.assemble({}).findings() == []
    assert bool(work.assemble({0: sent.compute(0)}).findings()) == (work.pieces == 1)


def test_variants_and_efforts_never_share_a_key():
    figures = [FIGURES[name] for name in ("lane-5", "lecture-6", "okuyama-2")]
    works = [
        FigureWork(figure, effort, variant)
        for figure in figures
        for variant in figure.variants
        for effort in {figure.effort(), figure.effort(True), figure.effort(seed=2)}
    ]
    assert len({repr(work.key()) for work in works}) == len(works) == 7


@pytest.mark.parametrize("name", lane_maps.PANELS)
def test_lanes_frames_hold_all_of_the_coexistence(name):
    """Or their areas could not be compared."""
    panel = lane_maps.PANELS[name]
    x, y = panel.x, panel.y
    edges = {x.path: [x.high, x.high, x.low], y.path: [y.low, y.high, 1.01 * y.high]}
    resident = 3 if name[0] == "4" else 5
    assert batch.fates(panel.scenario, edges, panel.start).survivors.tolist() == [resident] * 3


@pytest.mark.parametrize(("name", "invader"), [("2E", "first"), ("4E", "second")])
def test_a_point_of_lanes_starts_at_the_residents_equilibrium(name, invader):
    panel = lane_maps.PANELS[name]
    point = panel.at(0.5, 2)
    assert (point.get(f"{invader}.search"), point.get(f"{invader}.egg_limit")) == (0.2, 25)
    start = [point.get(f"{species}.start") for species in point.species]
    alone = batch.fates(point, {f"{invader}.start": 0}).state
    assert start == pytest.approx(alone, rel=1e-3, abs=0.02)
    assert 0 < point.get(f"{invader}.start") < 0.02


def test_a_listed_axis_can_leave_its_parameter_out():
    panel = replace(
        okuyama.RISK,
        x=listed("first.egg_limit", 2, WITHOUT),
        y=listed("simulation.risk_evenness", 0.4, WITHOUT),
    )
    assert panel.at(WITHOUT, WITHOUT).first.egg_limit is None
    header, rows = panel.table(complete(panel.work(Effort(4, 1000))))
    assert header == ("x", "y", "both", "first_only", "second_only", "neither")
    assert [(x, y, lasted) for x, y, _, lasted, *_ in rows] == [
        (2, 0.4, 4), (None, 0.4, 4), (2, None, 0), (None, None, 0),
    ]  # fmt: skip


def test_zhangs_lines_are_the_printed_equations():
    f = 0.00703 * 36 * 16 ** (1 - 1.004 / (1 + 0.0441 * 10))
    g = 0.299 * 10 / (1 + 0.299 * 0.115 * 36)
    native, rival = (complete(panel.work(Effort())) for panel in (zhang.NATIVE, zhang.RIVAL))
    assert native["16 ♀, with rival"][36] == pytest.approx(36 * -math.expm1(-f) * math.exp(-g))
    assert rival["Against 16 ♀"][36] == pytest.approx(36 * -math.expm1(-g) * math.exp(-f))


@pytest.mark.parametrize("name", ["zhang-1", "zhang-2", "zhang-3"])
def test_simulated_dishes_say_so_wherever_they_go(name):
    figure = FIGURES[name]
    assert "not the authors' data" in figure.explanation
    rows = complete(FigureWork(figure, Effort())).table()[1]
    assert sum("simulated dish" in line for _, line, _, _ in rows) > 100


def test_fast_development_is_not_adult_survival_under_another_name():
    slow, fast = (murdoch.grove(0.8, steps) for steps in (murdoch.STAGES, 1))
    assert slow.to_dict()["parameters"] == fast.to_dict()["parameters"]
    assert murdoch.radius(0.8, 1) < 1 < murdoch.radius(0.8, murdoch.STAGES)


def runs(hits, each, cells=4):
    return Sample(np.full(cells, hits), np.full(cells, each))


def test_what_a_sample_can_decide():
    assert sampling.exceeds(runs(4, 5), runs(3, 5)) is None
    assert sampling.exceeds(runs(80, 100), runs(60, 100)) is True
    assert sampling.exceeds(runs(60, 100), runs(80, 100)) is False
    assert sampling.exceeds(runs(1, 1, 1), runs(0, 1, 1)) is None
    assert [sampling.never(each, 50) for each in (runs(0, 5), runs(0, 50), runs(1, 5))] == [
        None,
        True,
        False,
    ]
    assert [every(True, other) for other in (True, None, False)] == [True, None, False]
    assert "too close to call" in sampling.judged(None, "", runs(25, 50), 50).evidence


def test_words_for_numbers():
    assert [percent(share) for share in (0, 1e-6, 0.004, 0.5, 0.999, 1)] == [
        "0%", "under 0.01%", "0.4%", "50%", "over 99%", "100%",
    ]  # fmt: skip
    assert series([1, 2.5, 1234]) == "1, 2.5 and 1,230"


def test_an_unknown_figure_is_refused_with_a_suggestion():
    with pytest.raises(InputError, match="Did you mean lane-1"):
        figure_named("lane1")
