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
        ("density,1,2,3", np.c_[HOSTS[:8], ATTACKED.reshape(3, 8).T]),
        ("density,Female 1,Female 2,Female 3", np.c_[HOSTS[:8], ATTACKED.reshape(3, 8).T]),
        ("density,rep a,rep b,rep c,Mean", np.c_[HOSTS[:8], ATTACKED.reshape(3, 8).T, HOSTS[:8]]),
        ("Replicate,4,8,16,32", np.c_[1:7, ATTACKED.reshape(6, 4)]),
        ("density,% not parasitized", np.c_[HOSTS, (100 - 100 * ATTACKED / HOSTS).round()]),
        (
            "density,eaten",
            [("" if n % 6 else HOSTS[at], ATTACKED[at]) for n, at in enumerate(HOSTS.argsort())],
        ),
        ("density,alive1,alive2,alive3", np.c_[HOSTS[:8], (HOSTS - ATTACKED).reshape(3, 8).T]),
    ],
)
def test_plain_layouts_need_no_flags(header, rows):
    found = study("response", csv(header, rows)).selection
    pairs = sorted(zip(found["hosts"], found["attacked"], strict=True))
    assert pairs == sorted(zip(HOSTS, ATTACKED, strict=True))


SPARED = HOSTS - ATTACKED
KINDS = {
    "H": HOSTS,
    "A": ATTACKED,
    "S": SPARED,
    "P": FEMALES,
    "T": HOURS,
    "%": (100 * ATTACKED / HOSTS).round(1),
    "few": np.minimum(SPARED, np.arange(24) % 3),
    "emerged": ATTACKED // 2,
    "flag": np.arange(24) % 2,
    "123": np.repeat([1, 2, 3], 8),
    "row": np.arange(1, 25),
    "warm": np.repeat([20, 28], 12),
    "large": np.arange(24) * 37 % 200 + 40,
}


def table_of(columns):
    """Each column is written HEADING:KIND."""
    headings, kinds = zip(*(each.split(":") for each in columns.split(",")), strict=True)
    return csv(",".join(headings), zip(*map(KINDS.get, kinds), strict=True)), kinds


@pytest.mark.parametrize(
    "columns",
    [
        "Total eggs:H,Parasitized eggs:A",
        "No.:row,Number of 2nd instar larvae:H,Num_para:A",
        "N0:H,Ndead:A,pred.dens:P,Hours exposed:T",
        "Whiteflies:H,Parasitism:%",
        "Egg mass size:H,Nonparasitised:S",
        "Prey before:H,Prey remaining after 24 h:S",
        "Host plant:123,Total:H,parasitized:A,Host feeding:few",
        "Density:H,Female alive:flag,Aphids alive:few,Parasitism (%):%",
        "Density:H,Partially eaten:few,Alive:S",
        "Start hour:warm,Prey:H,Kills:A,Starvation duration:warm",
        "Huevos ofrecidos:H,Huevos parasitados:A,Hembras:P,Tiempo (h):T",
        "Densidad:H,No parasitados:S",
        "Densidad:H,No. parasitados:A",
        "Ovos parasitados:A,Ovos não parasitados:S,Nº de fêmeas:P",
        "Nombre d'hôtes:H,Hôtes parasités:A,Femelles:P,Durée (h):T",
        "Beutedichte:H,gefressen:A,Anzahl Räuber:P",
    ],
)
def test_headings_as_students_write_them(columns):
    text, kinds = table_of(columns)
    found = study("response", text).selection
    assert (found["hosts"] == HOSTS).all() and (found["attacked"] == ATTACKED).all()
    assert (found["parasitoids"] == (FEMALES if "P" in kinds else 1)).all()
    assert (found["time"] == (HOURS if "T" in kinds else 1)).all()


@pytest.mark.parametrize(
    ("columns", "offered"),
    [
        ("hosts:H,mummies:A,Wasps:emerged", "Wasps"),
        ("hosts:H,mummies:A,Wasp days:123", "Wasp days"),
        ("prey:H,eaten:A,T:warm", "T"),
        ("prey:H,eaten:A,Search time:large", "Search time"),
        ("Start:large,density:H,eaten:A", "density"),
        ("Plant density:large,Tuta:H,mummies:A", "Tuta"),
        ("density:H,Dead:few,Wasps emerged:A", "Wasps emerged"),
        ("density:H,eaten_control:few,eaten_sprayed:A", "eaten_control"),
        ("R:H,Plate:123,Left:S", "R"),
    ],
)
def test_a_doubt_is_asked_with_the_column_on_offer(columns, offered):
    with pytest.raises(InputError, match=f"could be [^.]*“{offered}”"):
        study("response", table_of(columns)[0])


@pytest.mark.parametrize(
    ("columns", "pointed"),
    [("N:H,Ne:A", True), ("hosts:H,killed:A", True), ("hosts:H,killed:A,wasps:P", False)],
)
def test_only_a_predator_is_pointed_to_depletion(columns, pointed):
    said = study("response", table_of(columns)[0]).selection.warnings
    assert any("--depletion" in each for each in said) == pointed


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
