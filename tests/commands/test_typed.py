import json

import pytest

import parasitoid_lab as lab

MAY = {
    "equations": "f = (1 + a*P/k)^(-k)\nH' = λ*H*f\nP' = H*(1 - f)",
    "parameters": {"λ": 2, "a": 0.068, "k": 0.5},
    "start": {"H": 25, "P": 10},
}
AXES = ("--x", "parameters.k=0.5:2:2", "--y", "start.P=-1:10:2")


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "typed.json").write_text(json.dumps(MAY), encoding="utf-8")
    return path


def test_the_columns_and_keys_are_the_variables(command, file):
    assert command("run", file, "--generations", 0)[1].split() == ["generation,H,P", "0,25.0,10.0"]
    printed = json.loads(command("analyse", file)[1])
    assert printed == lab.analyse(lab.load_scenario(file)).to_dict()
    assert printed["levels"]["H"] == pytest.approx(
        lab.analyse(lab.load_scenario("may")).levels["host"]
    )
    _, table, remark = command("map", file, *AXES)
    outcomes = [line.split(",", 2)[2] for line in table.split()[1:]]
    assert (
        outcomes == [",invalid", ",invalid", "H+P,steady", "H+P,unregulated"]
        and "2 of the 4" in remark
    )
    assert lab.command("map", lab.parse_scenario(MAY), *AXES) == table


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("biocontrol",), "typed equations"),
        (("map", *AXES, "--measure", "host_level"), "level_H"),
        (("map", "--x", "k=1:2:2", *AXES[2:]), "Did you mean parameters.k"),
        (("run", "--engine", "fast"), "simulation block"),
    ],
)
def test_what_cannot_use_such_a_model_says_so(command, file, words, said):
    status, out, err = command(words[0], file, *words[1:])
    assert (status, out) == (2, "") and said in err


def test_so_it_does_for_a_presets_name(command):
    assert "a schedule" in command("biocontrol", "resurgence")[2]
