import numpy as np
import pytest

from parasitoid_lab.models.analysis.maps import batch, measures
from parasitoid_lab.models.analysis.maps.axes import Axis, parse_axis
from parasitoid_lab.models.analysis.maps.grid import MapWork
from parasitoid_lab.models.analysis.outcome.codes import outcome_code, outcome_words
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.wording.outcomes import outcome_label
from parasitoid_lab.models.wording.report import analyse

NASONIA = load_scenario("nasonia-unequal")
CLUMPING, GROWTH = Axis("both.aggregation", 0.05, 2, 5), Axis("host.growth", 1.05, 3, 4)


@pytest.mark.parametrize("measure", list(measures.measures(NASONIA)))
def test_a_cell_holds_what_analyse_gives(measure):
    grid = complete(MapWork(NASONIA, CLUMPING, GROWTH, measure))
    for x, y, *cell in grid.rows():
        found = analyse(NASONIA.with_values({CLUMPING.path: x, GROWTH.path: y}))
        together = [one.stability for one in found.equilibria if one.first and one.second]
        expected = {
            "outcome": ["+".join(found.survivors), found.dynamics],
            "stability": together or ["none"],
            "host_level": [found.levels["host"]],
            "lyapunov": [found.attractor.lyapunov],
        }.get(measure) or [getattr(found, measure.split("_")[0])[measure.split("_")[1]]]
        worded = measure in ("outcome", "stability")
        assert cell == (expected if worded else pytest.approx(expected, rel=2e-3, abs=1e-6))


def test_a_cell_does_not_depend_on_its_neighbours_or_the_threads():
    scenario = load_scenario("chaos")  # where a last-bit difference would show
    x, y = Axis("host.refuge", 0, 0.02, 6), Axis("first.interference", 0, 0.05, 6)
    grid = complete(MapWork(scenario, x, y, "lyapunov"), threads=3)
    assert grid.values[0, 0] > 0.1
    for row, column in ((0, 0), (0, 3), (4, 0)):
        values = {x.path: x.values[column], y.path: y.values[row]}
        assert measures.measure(scenario, values, "lyapunov") == grid.values[row, column]


def test_pieces_run_coarse_to_fine_and_any_subset_paints():
    work = MapWork(NASONIA, Axis("both.aggregation", 0.05, 2, 101), Axis("host.growth", 1, 3, 77))
    done = {index: work.compute(index) for index in range(work.pieces)}
    assert sum(len(piece["values"]) for piece in done.values()) == 101 * 77
    whole, first = work.assemble(done), work.assemble({0: done[0]})
    assert whole.computed.all()
    assert first.computed.mean() < 0.1
    assert np.mean(first.values == whole.values) > 0.85
    assert np.isnan(work.assemble({}).values).all()
    last = work.assemble({work.pieces - 1: done[work.pieces - 1]})
    assert (last.values == whole.values)[last.computed].all()


def test_invalid_and_diverging_cells_do_not_fail_the_map():
    axes = Axis("first.aggregation", -1, 3, 5), Axis("host.growth", 2, 1e6, 3, log=True)
    grid = complete(MapWork(load_scenario("may"), *axes))
    assert grid.invalid.tolist() == [[True, True, False, False, False]] * 3
    words = [outcome_words(code)[1] for code in grid.values[0]]
    assert words == ["invalid", "invalid", "fluctuating", "unregulated", "unregulated"]


def test_lanes_start_is_the_residents_equilibrium_with_a_rare_invader():
    scenario = load_scenario("lane").with_values({"first.start": 0})
    values = {"second.search/first.search": [0.5, 1, 2]}
    assert batch.fates(scenario, values).survivors.tolist() == [5, 5, 5]
    assert batch.fates(scenario, values, "first_invades").survivors.tolist() == [3, 7, 5]


def test_the_key_ignores_only_what_changes_no_cell():
    def key(**changes):
        return MapWork(NASONIA.with_values(changes), CLUMPING, GROWTH).key()

    assert key() == key(**{"host.growth": 2, "first.name": "Other"})
    assert key() != key(correlation=0.31)
    assert key() != key(shared_host="first")


def test_every_outcome_has_its_own_label():
    codes = [0, 1, 2, 3, 4, 5, 6, 7, 9, 15, 17, 19, 21, 23, 25, 27, 29, 31, 39, 40]
    scenario = load_scenario("two-wasps")
    assert len({outcome_label(outcome_code(*divmod(code, 8)), scenario) for code in codes}) == len(
        codes
    )


def test_axes_include_their_ends_and_hit_round_numbers():
    assert parse_axis("correlation=-0.3:0.6:10").values[[0, 3, 6, 9]].tolist() == [
        -0.3,
        0,
        0.3,
        0.6,
    ]
    axis = parse_axis("first.search=1e-5:1e-2:4:log")
    assert axis.values == pytest.approx([1e-5, 1e-4, 1e-3, 1e-2], rel=1e-14)
    assert parse_axis(str(axis)) == axis


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("host.grwth=1:2:5", "host.grwth.*host.growth"),
        ("correlation=1:1:5", "correlation.*empty range"),
        ("correlation=1:0:5", "correlation.*empty range"),
        ("correlation=0:1:5:log", "correlation.*above 0"),
        ("correlation=0:nan:5", "correlation.*finite"),
        ("correlation=0:1:1", "correlation.*2 or more"),
        ("correlation=0:1:2.5", "correlation.*PATH=LO:HI:N"),
        ("correlation", "correlation.*PATH=LO:HI:N"),
        ("correlation=0:1:1500000", "correlation.*too many cells"),
        ("first.aggregation=1:2:5", "first.aggregation.*same parameter"),
        ("simulation.advantage=1:2:5", "simulation.advantage"),
    ],
)
def test_a_bad_axis_is_refused_by_name(text, complaint):
    with pytest.raises(InputError, match=complaint):
        MapWork(NASONIA, parse_axis(text), CLUMPING)


def test_a_typed_model_has_measures_of_each_variable_under_its_own_names():
    ricker = load_scenario("ricker")
    ((variable, name),) = ricker.names.items()
    titles = {key: each.title for key, each in measures.measures(ricker).items()}
    assert titles == {
        "outcome": "Outcome",
        "stability": "Stability",
        f"level_{variable}": f"Level of {name}",
        f"invasion_{variable}": f"Invasion rate of {name}",
        "lyapunov": "Lyapunov exponent",
    }
    assert measures.SUPPRESSION.described(ricker) == f"{name}'s level with it ÷ without it"


def test_the_help_of_map_names_every_measure(command, capsys):
    with pytest.raises(SystemExit):
        command("map", "--help")
    printed = capsys.readouterr().out
    assert [kind.name for kind in measures.KINDS if kind.name not in printed] == []
