import csv
import io
import math

import pytest


def rows(command, words):
    status, out, _ = command(*words.split(), "--no-cache")
    assert status == 0
    return list(csv.DictReader(io.StringIO(out)))


def test_turning_points_are_printed_by_default(command):
    found = rows(command, "bifurcation chaos --x host.growth=1.5:3:10 --depression 0.4")
    assert [(row["kind"], row["species"], row["stable"]) for row in found] == [
        ("neimark_sacker", "host+first", "yes")
    ]
    assert math.log(float(found[0]["x"])) == pytest.approx(0.706952, abs=5e-7)


def test_the_curves_agree_with_each_other(command):
    sweep = "bifurcation may --x first.aggregation=0.5:2:2 --print"
    orbits, exponents, branches = (
        rows(command, f"{sweep} {what}") for what in ("orbits", "lyapunov", "branches")
    )
    assert [(row["sweep"], row["dynamics"]) for row in orbits[:2]] == [
        ("up", "steady"),
        ("up", "unregulated"),
    ]
    resting = next(row for row in branches if row["species"] == "host+first")
    assert float(orbits[0]["first"]) == pytest.approx(0.5 * 3 / 0.068) == float(resting["first"])
    assert float(exponents[0]["lyapunov"]) == pytest.approx(0.5 * math.log(0.75))
    assert orbits[1]["host"] == exponents[1]["lyapunov"] == ""


def test_basins_print_a_row_for_each_start(command):
    found = rows(command, "basins alternative-states --x host.start=1.32:9:2 --y first.start=1:9:2")
    assert [row["attractor"] == "equilibrium" for row in found] == [True, False, False, False]


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("bifurcation may --x host.growth=0:2:9:log", "host.growth"),
        ("bifurcation may --x host.growth=1:2:9 --keep 0", "generations kept"),
        ("bifurcation may --x host.growth=1:2:9 --depression nan", "depression"),
        ("basins may --x host.start=1:2:9 --y second.start=1:2:9", "second.start"),
    ],
)
def test_bad_input_is_refused_by_name(command, words, named):
    status, out, error = command(*words.split())
    assert (status, out) == (2, "") and named in error
