"""Whatever else a table holds, its trials are read rightly or the user is asked."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parasitoid_lab.models.errors import InputError
from support.tables import csv, study

HOSTS = np.tile([4, 8, 16, 32], 6)
FEMALES, HOURS = np.repeat([1, 2, 4], 8), np.repeat([12, 24] * 3, 4)
ATTACKED = np.random.default_rng(0).binomial(HOSTS, 0.4)
GOOD = {
    "hosts": (HOSTS, "hosts|Host density|N0|Nprey|aphids_in|Nymphs|no. offered|InitialDensity"),
    "attacked": (ATTACKED, "parasitized|Mummies|Nconsumed|hosts attacked|NumberParasitised|killed"),
    "parasitoids": (FEMALES, "females|Npredator|wasps|Number of wasps|parasitoid density|wasp"),
    "time": (HOURS, "hours|Time (h)|duration|exposure_time|Trial length"),
}
LABELS = """id|Wasp_line|wasp|Wasp no.|female ID|waspID|wasp_genotype|PredatorSize|predator_mass|batch
|start-year|start date|host_age|Host stage|hostinstar|host weight (mg)|host_plant|prey length|Temp|block
|Latitude_wasp|replicate|time of day|handling time|mummy weight|wasp colony|females emerged|wasp origin
|Predator|host_line|days since emergence|time to first attack|dead wasps|superparasitized|wasp tibia
|plant density|development time|female|host patch|parasitoid treatment|n|total|eggs|initial wasp age"""
VALUES = [
    np.arange(1, 25),
    np.tile([1, 2, 3], 8),
    np.full(24, 2019),
    np.repeat([20, 28], 12),
    np.random.default_rng(1).uniform(0.5, 60, 24).round(2),
    np.array(["A", "B"] * 12),
]
# Plain headings for the number of females, which only values that number things can give away.
BARE = {"wasp", "Wasp no.", "Predator", "female"}


@settings(max_examples=400)
@given(st.data())
def test_irrelevant_columns_change_nothing_or_raise_a_question(data):
    roles = ["hosts", "attacked", *data.draw(st.sets(st.sampled_from(["parasitoids", "time"])))]
    columns = {data.draw(st.sampled_from(GOOD[r][1].split("|"))): GOOD[r][0] for r in sorted(roles)}
    for name in data.draw(
        st.lists(st.sampled_from(LABELS.replace("\n", "").split("|")), max_size=4)
    ):
        columns.setdefault(name, data.draw(st.sampled_from(VALUES[:3] if name in BARE else VALUES)))
    names = data.draw(st.permutations(list(columns)))
    try:
        found = study("response", csv(",".join(names), zip(*map(columns.get, names), strict=True)))
    except InputError as question:
        assert "could be" in str(question) and len(columns) > len(roles)
    else:
        for role, (values, _) in GOOD.items():
            assert (found.selection[role] == (values if role in roles else 1)).all()


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("density,proportion parasitized", np.c_[HOSTS, (ATTACKED / HOSTS).round(3)]),
        ("density,Survival (%)", np.c_[HOSTS, (100 - 100 * ATTACKED / HOSTS).round()]),
        (
            "density,parasitized",
            [(h, f"{a / h:.1%}") for h, a in zip(HOSTS, ATTACKED, strict=True)],
        ),
        ("eggs,Mummies,Healthy", np.c_[2 * HOSTS, ATTACKED, HOSTS - ATTACKED]),
        ("N0,remaining", np.c_[HOSTS, HOSTS - ATTACKED]),
        ("density,Rep 1,Rep 2,Rep 3", np.c_[HOSTS[:8], ATTACKED.reshape(3, 8).T]),
        ("density,alive1,alive2,alive3", np.c_[HOSTS[:8], (HOSTS - ATTACKED).reshape(3, 8).T]),
    ],
)
def test_plain_layouts_need_no_flags(header, rows):
    found = study("response", csv(header, rows)).selection
    pairs = sorted(zip(found["hosts"], found["attacked"], strict=True))
    assert pairs == sorted(zip(HOSTS, ATTACKED, strict=True))


def test_counts_on_successive_days_are_not_replicates():
    rows = np.c_[HOSTS, ATTACKED, ATTACKED // 2, ATTACKED // 3]
    with pytest.raises(InputError, match="could be any of"):
        study("response", csv("density,eaten day 1,eaten day 2,eaten day 3", rows))


def test_means_of_percentages_scale_their_errors():
    rows = [(10, 35.5, 5, 4), (20, 30.2, 2, 4), (40, 22, 1, 4)]
    found = study("response", csv("density,mean % parasitism,SE,n", rows)).selection
    assert found["attacked"][:4].mean() == pytest.approx(3.55)
    assert found["attacked"][:4].std(ddof=1) == pytest.approx(1.0)


def test_empty_rows_of_a_single_column_are_blanks():
    text = "eggs\n1\n\n3\n\n2\n"
    assert study("aggregation", text).selection.blanks == 2
    assert study("aggregation", text, blank="zero").selection["counts"].tolist() == [1, 0, 3, 0, 2]


def test_labels_that_differ_only_in_spelling_are_pointed_out():
    rows = zip(["Oil"] * 23 + ["oil."], HOSTS, ATTACKED, strict=True)
    found = study("assay", csv("spray,hosts,attacked", rows)).selection
    assert "“Oil”, “oil.” are taken as different" in found.warnings[0]
