"""Assays at one density, life tables, and censuses by date."""

from datetime import date, timedelta

import numpy as np
import pytest
from scipy.special import expit

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.census import trajectories
from parasitoid_lab.models.fitting.examples import overdispersed
from support.tables import csv, report


def test_an_assay_allows_for_overdispersion_and_blocks():
    generator, covered, rejected, blind = np.random.default_rng(0), [], [], []
    blocks = np.tile(np.arange(8).repeat(3), 2)
    for _ in range(300):
        share = expit(generator.normal(0, 0.7, 8)[blocks])
        counts = overdispersed(generator, np.full(48, 20), share, 0.1)
        text = csv(
            "spray,block,hosts,mummies",
            zip(["A"] * 24 + ["B"] * 24, blocks, [20] * 48, counts, strict=True),
        )
        found, ignoring = (
            report("assay", text),
            report("assay", text, {"block": None, "by": "spray"}),
        )
        for hits, each in ((covered, found), (blind, ignoring)):
            _, low, high = each.results["A"].estimates["parasitism"]
            hits.append(low < 0.5 < high)
        rejected.append(found.comparison.p < 0.05)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.04) and np.mean(blind) < 0.91
    assert np.mean(rejected) == pytest.approx(0.05, abs=0.04)


def test_an_assay_with_no_attack_has_a_wide_interval():
    found = report("assay", csv("hosts,attacked", [(50, 0)] * 6)).results[""]
    assert found.estimates["parasitism"] == pytest.approx((0, 0, 0.39), abs=0.005)


COHORT = [(1, 10, 2), (1, 11, 4), (1, 12, 0), (2, 4, 0), (3, 10, 0), (3, 11, 6), (4, 10, 4)]


def estimates(text, **settings):
    return {
        k: v.value for k, v in report("life_table", text, **settings).results[""].estimates.items()
    }


def test_individuals_give_the_table_of_their_schedule():
    schedule = estimates("age,lx,mx\n4,1,0\n10,0.75,2\n11,0.5,5\n12,0.25,0")
    assert schedule["net_reproduction"] == 4 and schedule["adult_life"] == 2
    assert 1.5 * np.exp(-10 * schedule["rate"]) + 2.5 * np.exp(
        -11 * schedule["rate"]
    ) == pytest.approx(1)
    long = csv("female,age,daughters", [*COHORT, (2, 3, 0)])
    assert estimates(long) == pytest.approx(schedule)
    wide = "female,day 1,day 2,day 3\n1,4,8,0\n3,0,12,\n4,8,,\n"
    adults = estimates(wide, development=9, immature_survival=0.75, daughter_share=0.5)
    assert adults == pytest.approx(schedule | {"lifetime_offspring": 32 / 3})


def test_a_life_tables_intervals_cover_the_truth():
    generator, ages, covered = np.random.default_rng(1), np.arange(10, 16), []
    fertility = 3 * 0.8 ** np.arange(6)
    truth = estimates(csv("age,survival,daughters", np.c_[ages, fertility / 3, [3] * 6]))
    for _ in range(150):
        rows = [
            (n, age, generator.poisson(3))
            for n in range(30)
            for age in ages[: generator.geometric(0.2)]
        ]
        found = report("life_table", csv("female,age,daughters", rows)).results[""].estimates
        covered.append([each.low < truth[name] < each.high for name, each in found.items()])
    assert np.mean(covered, axis=0) == pytest.approx([0.95] * 5, abs=0.055)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,survival,daughters\n1,0.5,0\n2,0.9,3", "survival rises"),
        ("age,survival,daughters\n1,1,0\n1,0.9,3", "comes twice"),
        ("age,survival,daughters\n1,1,0\n2,0.9,0", "some daughters"),
    ],
)
def test_a_wrong_life_table_says_why(text, message):
    with pytest.raises(InputError, match=message):
        report("life_table", text)


@pytest.mark.parametrize(
    ("heading", "unit", "days"),
    [
        ("age", "days", 1),
        ("age (min)", "minutes", 1 / 1440),
        ("age (s)", "seconds", 1 / 86400),
        ("age (h)", "hours", 1 / 24),
        ("age in weeks from day 0", "weeks", 7),
        ("age (months)", "months", 365.25 / 12),
        ("age(s)", "days", 1),
        ("age of second brood", "days", 1),
    ],
)
def test_ages_are_in_the_unit_that_their_heading_names(heading, unit, days):
    text = csv(f"{heading},survival,daughters", [(10, 1, 0), (20, 0.5, 4), (30, 0.2, 1)])
    assert report("life_table", text, {"age": heading}).results[""].unit == (unit, days)


def test_what_a_life_table_assumes_is_said():
    said = " ".join(report("life_table", "age,survival,eggs\n1,1,5\n2,0.9,3").results[""].warnings)
    assert all(
        flag in said for flag in ("--daughter-share", "--development", "--immature-survival")
    )


PATH = trajectories(np.array([2.0, 0.05]), np.array([15.0, 12.0]), 11)


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d %b %Y"])
def test_weekly_samples_are_gathered_into_generations(form):
    days = [(date(2024, 3, 1) + timedelta(7 * week)).strftime(form) for week in range(36)]
    text = csv("date,unparasitized,parasitized", zip(days, *PATH.repeat(3, axis=0).T, strict=True))
    found = report("census", text, generation_days=21)
    assert [each.value for each in found.results[""].estimates.values()] == pytest.approx([2, 0.05])
    assert "36 samples were averaged into 12 generations." in found.warnings


def test_a_series_of_overlapping_generations_is_said_not_to_suit():
    weeks = np.arange(60)
    rows = np.c_[weeks, 300 + 200 * np.sin(weeks / 4), 20 + 10 * np.cos(weeks / 9)]
    found = report("census", csv("week,unparasitized,parasitized", rows)).results[""]
    assert "does not suit this series" in found.warnings[0] and "overlap" in found.warnings[0]
