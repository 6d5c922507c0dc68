import json

import pytest

from parasitoid_lab.models.scenarios.presets import PRESETS

AXES = ("--x", "first.aggregation=0:2:5", "--y", "host.growth=1.5:2:2")


def test_a_printed_preset_is_a_scenario_file(command, tmp_path):
    assert command("presets")[1].split() == list(PRESETS)
    file = tmp_path / "may.json"
    file.write_text(command("presets", "may")[1], encoding="utf-8")
    status, out, _ = command("analyse", file, "may")
    from_file, from_name = map(json.loads, out.splitlines())
    assert status == 0
    assert from_file == from_name
    assert from_file["survivors"] == ["host", "first"]
    assert from_file["equilibria"][0]["spectral_radius"] == pytest.approx(0.75**0.5)
    assert from_file["invasion"]["second"] is from_file["suppression"]["first"] is None


def test_run_prints_every_generation_at_full_precision(command):
    status, out, err = command("run", "may", "--generations", 2)
    header, *rows = (line.split(",") for line in out.splitlines())
    assert (status, err, header) == (0, "", ["generation", "host", "first", "second"])
    assert [row[0] for row in rows] == ["0", "1", "2"]
    assert float(rows[1][1]) == pytest.approx(50 / 2.36**0.5, rel=1e-15)
    assert float(rows[1][3]) == 0


def test_run_says_when_the_numbers_leave_all_bounds(command):
    status, out, err = command("run", "nicholson-bailey", "--generations", 5000)
    assert status == 0
    assert "inf" not in out
    assert "nan" not in out
    assert "too small to write" in err


def test_map_prints_a_row_for_each_cell(command):
    status, out, err = command("map", "may", *AXES, "--no-cache")
    assert status == 0
    assert out.splitlines()[:6] == [
        "x,y,survivors,dynamics",
        "0.0,1.5,,invalid",
        "0.5,1.5,host+first,steady",
        "1.0,1.5,host+first,fluctuating",
        "1.5,1.5,host+first,unregulated",
        "2.0,1.5,host+first,unregulated",
    ]
    assert len(out.splitlines()) == 11
    assert "2 of the 10 cells" in err


def test_other_measures_have_one_column(command):
    header, *rows = command("map", "may", *AXES, "--measure", "host_level")[1].splitlines()
    levels = [row.split(",")[2] for row in rows[5:]]
    assert header == "x,y,host_level"
    assert (levels[0], float(levels[1]), levels[4]) == ("invalid", pytest.approx(44.117647), "")
    header, *rows = command("map", "may", *AXES, "--measure", "stability")[1].splitlines()
    assert [row.split(",")[2] for row in rows[:4]] == ["invalid", "stable", "neutral", "unstable"]


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (("presets", "mya"), "mya"),
        (("analyse", "may", "missing.json"), "missing.json"),
        (("run", "may", "--generations", "-1"), "generations"),
        (("run", "may", "--engine", "fast"), "--engine"),
        (("map", "may", *AXES, "--measure", "colour"), "colour"),
        (("map", "may", *AXES, "--measure", "invasion_second"), "second parasitoid"),
        (("map", "may", *AXES, "--start", "first_invades"), "second parasitoid"),
        (("map", "may", *AXES, "--replicates", "5"), "--replicates"),
        (("map", "may", "--x", "second.search=1:2:3", *AXES[2:]), "second.search"),
    ],
)
def test_bad_input_gets_one_message(command, words, named):
    status, out, err = command(*words)
    assert (status, out) == (2, "")
    assert named in err
    assert err.count("\n") == 1
