import numpy as np
import pytest
from scipy.stats import nbinom

from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.compiler.quantities import quantities
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting import aggregation, census, examples, transfer
from parasitoid_lab.models.fitting.analyses import ANALYSES
from parasitoid_lab.models.fitting.examples import EXAMPLES
from parasitoid_lab.models.fitting.field import Answers
from parasitoid_lab.models.fitting.intake import guessed
from parasitoid_lab.models.tables.reader import read_tables
from support.tables import csv, report


def result(name, text, **switches):
    return report(name, text, **switches).results[""]


def example(name):
    return result(EXAMPLES[name].analysis, EXAMPLES[name].text)


@pytest.fixture(scope="module")
def wasps():
    found = report("response", EXAMPLES["two_wasps"].text, {"by": "species"}).results
    return [{m.fit.model.name: m.fit for m in each.models} for each in found.values()]


@pytest.fixture(scope="module")
def beetles():
    return example("bean_beetle")


@pytest.mark.parametrize("name", ANALYSES)
def test_a_filled_template_is_recognised(name):
    filled = "\n".join(
        ",".join(cell or "1" for cell in line.split(","))
        for line in examples.template(name).split("\n")[:-1]
    )
    assert guessed(read_tables(filled)[0], ANALYSES[name], {}).settled()


def test_examples_say_that_they_are_simulated():
    for each in EXAMPLES.values():
        assert each.text.startswith('"Simulated data:')


def test_controls_are_dropped_and_one_failing_group_spares_the_rest():
    rows = [("A", 10, 1, y) for y in (3, 4, 5, 6)] + [("A", 10, 0, 1), ("B", 10, 1, 2)]
    found = report("response", csv("kind,hosts,females,attacked", rows), {"by": "kind"})
    assert list(found.results) == ["A"]
    assert found.selection.dropped == (
        (6, "it is a control, used only for the deaths with no enemy"),
    )
    assert "“B” was not fitted" in found.warnings[-1]


def test_counts_and_their_frequency_table_agree_with_scipy():
    counts = np.random.default_rng(0).negative_binomial(0.7, 0.3, 300)
    (raw,) = result("aggregation", csv("eggs", zip(counts))).species
    (tallied,) = result("aggregation", csv("eggs,freq", enumerate(np.bincount(counts)))).species

    def nll(k):
        return -nbinom.logpmf(counts, k, k / (k + counts.mean())).sum()

    assert raw.k == pytest.approx(tallied.k)
    assert raw.nll(raw.k.value) == pytest.approx(nll(raw.k.value))
    assert [nll(end) - nll(raw.k.value) for end in raw.k[1:]] == pytest.approx(
        [1.9207] * 2, abs=1e-3
    )
    assert raw.histogram().clumped.sum() == pytest.approx(300)


def test_even_counts_have_no_finite_k():
    found = result("aggregation", csv("eggs", zip([0, 1, 1, 2, 1] * 20)))
    assert found.to_dict()["k"] is None
    assert found.to_dict()["interval"][1] is None
    assert "at its limit" in found.warnings[0]


@pytest.mark.parametrize(
    ("means", "k", "r"), [((1.2, 0.8), (0.8, 0.3), 0.4), ((6, 3), (2, 2), 0.8)]
)
def test_overlap_is_recovered_from_paired_counts(means, k, r):
    pair = examples.paired_counts(np.random.default_rng(1), 100_000, means, k, r).astype(float)
    hosts = np.ones(100_000)
    fits = [aggregation.clumping(each, hosts) for each in pair]
    assert [fit.k.value for fit in fits] == pytest.approx(k, rel=0.03)
    assert aggregation.overlap(pair, hosts, fits).r.value == pytest.approx(r, abs=0.02)


def test_species_that_avoid_each_other_have_a_negative_overlap():
    counts = np.random.default_rng(2).negative_binomial(1, 0.5, 400)
    pairs = zip(np.sort(counts), np.sort(counts)[::-1], strict=True)
    assert result("aggregation", csv("first,second", pairs)).overlap.r.high < 0


def test_the_two_species_fit_recovers_the_estimates_behind_the_example(beetles):
    truth = np.array([0.00703, 1.004, 0.0441, 0.299, 0.115])
    assert beetles.ranked[0][0].name == "full"
    assert (np.abs(beetles.forms[0].values - truth) < 2.5 * beetles.forms[0].errors).all()


def test_the_two_species_fit_names_impossible_rows_and_what_it_cannot_identify():
    _, header, *lines = EXAMPLES["bean_beetle"].text.splitlines()
    with pytest.raises(InputError, match="Row 3: more offspring emerged than there were hosts"):
        result("competition", "\n".join([header, lines[0], "18,1,10,4,9,9,1,0"]))
    found = result(
        "competition", "\n".join([header, *(x for x in lines if x.split(",")[1] == "1")])
    )
    assert list(found.estimates) == ["a_first", "a_second", "t_h"]
    assert "cannot identify m" in found.warnings[0]


@pytest.mark.parametrize("truth", [(2.0, 0.05), (3.0, 0.04, 0.01)])
def test_a_census_with_a_missing_generation_is_retraced(truth):
    path = census.trajectories(np.array(truth), np.array([12.0, 11.0]), 14).tolist()
    path[5][0] = "NA"
    found = result("census", csv("unparasitized,parasitized", path), crowding=len(truth) == 3)
    assert [each.value for each in found.estimates.values()] == pytest.approx(truth, rel=1e-4)
    run = trajectory(transfer.from_census(found, "Wasp", False).scenario, 14).densities
    assert run[:, :2] / [truth[0], 1] == pytest.approx(found.paths[0], rel=1e-3)


@pytest.mark.parametrize("model", ["type1", "type3", "arditi_akcakaya"])
@pytest.mark.parametrize("area", [1, 500])
def test_a_scenario_attacks_as_the_fit_does_whatever_the_area(wasps, model, area):
    fit = wasps[0][model]
    system = transfer.from_response(fit, Answers(2, 48, area=area, offspring=1), "A", False)
    band = fit.band(np.array([20.0]), 3, 48)

    def attacked(scenario):
        return quantities(scenario, (20.0 * area, 3.0 * area))["P'"] / area

    assert attacked(system.scenario) == pytest.approx(band.y[0])
    drawn = system.uncertainty.draw(system.scenario, 300, 0)
    each = [
        attacked(system.scenario.with_values({p: v[i] for p, v in drawn.items()}))
        for i in range(300)
    ]
    assert np.quantile(each, [0.025, 0.975]) == pytest.approx([band.low[0], band.high[0]], rel=0.07)


def test_a_second_wasp_joins_the_first_with_both_uncertainties(wasps):
    answers = Answers(2, 48, capacity=100)
    alone = transfer.from_response(wasps[1]["type2"], answers, "B", True)
    both = transfer.from_response(wasps[0]["type1"], answers, "A", False, alone)
    assert (both.candidate, list(both.scenario.names.values())) == ("first", ["Host", "B", "A"])
    assert set(both.uncertainty.spreads) == {"first.search", "first.egg_limit", "second.search"}
    clumped = transfer.from_aggregation(example("paired"), False, both)
    assert clumped.scenario.second.aggregation == example("paired").species[0].k.value
    assert "correlation" in clumped.uncertainty.draw(clumped.scenario, 10, 0)
    with pytest.raises(InputError, match="no resident"):
        transfer.from_aggregation(example("eggs"), False, alone)


@pytest.mark.parametrize("attacked", [[1, 3, 8, 20], [6, 6, 5, 5]], ids=["h at 0", "a at infinity"])
def test_estimates_at_a_limit_still_carry_over(attacked):
    ranking = result(
        "response", csv("hosts,attacked", list(zip((10, 20, 40, 80), attacked, strict=True)) * 3)
    )
    fit = next(m.fit for m in ranking.models if m.fit.model.name == "type2")
    system = transfer.from_response(fit, Answers(2, 1), "A", False)
    ranges = system.uncertainty.ranges(system.scenario)
    assert ranges["first.search"][0] == pytest.approx(fit.estimates["a"].low, rel=0.15)
    assert ranges["first.egg_limit"][0] == pytest.approx(1 / fit.estimates["h"].high, rel=0.15)


def test_the_two_species_scenario_breeds_as_the_fit_does(beetles):
    scenario = transfer.from_competition(beetles, Answers(2, 4), ("A", "B"), "second").scenario
    offspring = np.ravel(beetles.response(np.array([36.0]), 4, 10))
    daughters = offspring * [beetles.daughters(wasp)[0] for wasp in ("first", "second")]
    following = quantities(scenario, (36.0, 4.0, 10.0))
    assert [following["P_1'"], following["P_2'"]] == pytest.approx(daughters)
