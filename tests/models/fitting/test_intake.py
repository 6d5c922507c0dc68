"""Layouts of the other studies, and what is said about how they were read."""

import numpy as np
import pytest

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.wording import comparisons, methods
from parasitoid_lab.models.wording.study import report_json
from support.tables import csv, report, study

TRIALS = [(5, 3), (10, 5), (20, 8), (40, 11), (5, 2), (10, 6), (20, 7), (40, 13)]


def said(found):
    return " ".join(found.selection.warnings)


def test_a_mean_and_its_error_in_one_cell():
    rows = [(5, "5.01 ± 0", 4), (10, "5.5 ± 1", 4), (20, "7.5 +/- 2", 4)]
    found = study("response", csv("density,eaten (mean ± SD),n", rows)).selection
    assert found["attacked"][:4].tolist() == [5] * 4
    assert found["attacked"][8:].std(ddof=1) == pytest.approx(2)
    with pytest.raises(InputError, match="may be a standard deviation"):
        study("response", csv("density,eaten,n", rows))


@pytest.mark.parametrize(
    ("heading", "idle", "other", "corrected"),
    [
        ("predator", "no", "yes", True),
        ("treatment", "control", "wasp", True),
        ("treatment", "No enemy", "oil", True),
        ("treatment", "control", "oil", False),
    ],
)
def test_controls_are_told_by_a_label_only_if_it_is_plain(heading, idle, other, corrected):
    rows = [(other, *each) for each in TRIALS] + [(idle, 20, 2)] * 4
    found = study("response", csv(f"{heading},hosts,killed", rows))
    assert ("background" in found.selection.values) == corrected
    assert ("fitted like any others" in said(found)) != corrected


def test_a_group_with_no_attacks_says_what_it_costs_the_comparison():
    rows = [("A", *each) for each in TRIALS] + [("B", hosts, 0) for hosts, _ in TRIALS]
    found = report("response", csv("g,hosts,attacked", rows), {"by": "g"}).comparison
    assert "Handling time cannot be fitted in “B”" in comparisons.warnings(found)[0]


def test_an_assay_with_a_row_for_each_host():
    rows = [("oil", "yes", ""), ("oil", "no", "late"), ("water", "yes", "wet")] * 4
    found = report("assay", csv("spray,parasitized,notes", rows), {"hosts": "1"})
    assert {label: each.share for label, each in found.results.items()} == {"oil": 0.5, "water": 1}


def test_a_treatment_is_not_hidden_by_the_individuals_within_it():
    rows = [("ab"[female // 3], female, age, 2) for female in range(6) for age in (10, 11)]
    assert study("life_table", csv("diet,female,age,daughters", rows)).pooled == ["diet"]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("age,survival,daughters", [(0, 10, ""), (5, 8, "-"), (10, 5, 4), (11, 2, 5)]),
        ("age,females alive,total eggs", [(0, 10, 0), (10, 5, 20), (11, 2, 10)]),
        ("x,nx,lx,mx,lxmx", [(0, 10, 1, 0, 0), (10, 5, 0.5, 4, 2), (11, 2, 0.2, 5, 1)]),
        ("Female,10,11,12", [(1, 2, 3, "dead"), (2, 1, "NA", "NA"), (3, 1, 1, 1)]),
    ],
)
def test_life_tables_as_they_are_kept(header, rows):
    found = report_json(report("life_table", csv(header, rows)))
    assert found["net_reproduction"] == pytest.approx(3) and not found["dropped"]


def test_a_life_table_says_what_it_assumed():
    text = csv("week,alive,eggs", [(0, 10, 0), (2, 5, 20), (3, 2, 10)])
    found = report("life_table", text, daughter_share=0.6)
    assert found.results[""].unit == ("weeks", 7)
    assert "among the offspring was taken as 0.6" in (written := methods.life_table(found))
    assert "put “total” in its heading" in written
    with pytest.raises(InputError, match="cannot replace herself at age 0"):
        report("life_table", csv("age,lx,mx", [(0, 1, 5), (1, 1, 1)]))


@pytest.mark.parametrize("header", ["eggs,hosts", "Eggs,Count", "Number of eggs,Observed", "x,f"])
def test_a_frequency_table_is_not_read_as_five_hosts(header):
    found = study("aggregation", csv(header, enumerate([40, 22, 12, 6, 3]))).selection
    assert found["frequency"].sum() == 83


def test_the_number_of_a_host_is_not_its_count():
    with pytest.raises(InputError, match="could be"):
        study("aggregation", csv("Egg,Wasps emerged", [(n, n % 3) for n in range(1, 30)]))


def test_a_census_of_all_hosts():
    hosts, part = np.array([40, 60, 50, 20, 25]), np.array([10, 30, 40, 10, 5])
    for header, second in (
        ("Total hosts,Parasitized", part),
        ("Hosts,% parasitism", 100 * part / hosts),
    ):
        found = study("census", csv(header, np.c_[hosts, second])).selection
        assert found["unparasitized"] == pytest.approx(hosts - part)
    with pytest.raises(InputError, match="may be only those that escaped"):
        study("census", csv("Hosts,Parasitized", np.c_[hosts, part]))
