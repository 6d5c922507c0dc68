"""The compiled step in logarithms, its slopes, and whole runs."""

import math
import random
from decimal import Decimal, localcontext

import numpy as np
import pytest

import parasitoid_lab as lab
from parasitoid_lab.models.analysis.equilibria.search import roots_near
from parasitoid_lab.models.analysis.runs.orbits import record
from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.compiler.sets import one_cell
from parasitoid_lab.models.scenarios.editing import as_typed
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.wording.runs import stopped, underflow
from support import cases

NICHOLSON_BAILEY = "f = exp(-a*P)\nH' = L*H*f\nP' = c*H*(1 - f)"


def typed(equations, start, **parameters):
    return lab.parse_scenario({"equations": equations, "parameters": parameters, "start": start})


def log_step(model, *logs):
    return record(one_cell(model).at([logs]), 1, 1)[0, 0]


@pytest.mark.parametrize("case", cases("equations")["runs"], ids=lambda case: case["name"])
def test_runs_in_both_kinds_of_arithmetic(case):
    model = lab.parse_scenario(case["scenario"])
    plain, logs = lab.run(model, 10), record(one_cell(model), 0, 11, time=0)[0]
    for time, row in case["rows"].items():
        assert plain[int(time), : len(row)] == pytest.approx(row, rel=1e-10)
        assert np.exp(logs[int(time), : len(row)]) == pytest.approx(row, rel=1e-10)


def test_typed_nicholson_bailey_keeps_its_digits_through_its_troughs():
    model = typed(NICHOLSON_BAILEY, {"H": 25, "P": 10}, L=2, a=0.068, c=1)
    with localcontext(prec=1500):
        host, wasps, exact = Decimal(25), Decimal(10), []
        for _ in range(96):
            escaped = (-Decimal("0.068") * wasps).exp()
            host, wasps = 2 * host * escaped, host * (1 - escaped)
            exact.append((float(host), float(wasps)))
    assert min(wasps for _, wasps in exact) < 1e-140
    assert trajectory(model, 96).densities[1:] == pytest.approx(np.array(exact), rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "births",
    [
        "H*(1 - exp(-a*P))",
        "H - H*exp(-a*P)",
        "H*(-exp(-a*P) + 1)",
        "H*(1 - (1 + a*P/k)^(-k))",
        "H*(1 - (a*P/k + 1)^-k)",
        "H*(1 - 1/(1 + a*P))",
        "H*(1 - g*g)",
        "H*(f - f*exp(-a*P))/f",
        "H*ln(1 + a*P)",
        "H*min(a*P, 1)",
    ],
)
@pytest.mark.parametrize("depth", [-30, -900, -1e5])
def test_a_rare_wasp_has_the_same_births_however_they_are_written(births, depth):
    model = typed(
        f"f = exp(-H/50)\ng = sqrt(exp(-a*P))\nH' = H\nP' = {births}",
        {"H": 1, "P": 1},
        a=0.05,
        k=0.7,
    )
    assert log_step(model, math.log(40), depth)[1] - depth == pytest.approx(math.log(2), abs=1e-10)


def expression(rng, depth):
    if not depth:
        return rng.choice(["x", "y", "x", "y", "a", "b", "1", "2", "0.5"])
    forms = [
        "({} + {})",
        "({} - {})",
        "(1 - {})",
        "({}*{})",
        "({}/{})",
        "(-{})",
        "({})^2",
        "abs({})^{}",
        "exp({})",
        "ln(1 + {}^2)",
        "min({}, {})",
        "max({}, {})",
        "(1 - exp({}))",
    ]
    return rng.choice(forms).format(*(expression(rng, rng.randrange(depth)) for _ in range(2)))


@pytest.mark.parametrize("seed", range(6))
def test_random_expressions_agree_with_python(seed):
    rng, values, texts = random.Random(seed), {"x": 0.7, "y": 1.9, "a": 0.6, "b": -1.3}, []

    def python(text):
        return abs(eval(text.replace("^", "**"), {"exp": math.exp, "ln": math.log}, values)) + 0.25

    while len(texts) < 8:
        try:
            if python(text := expression(rng, 5)) < 1e4 and len(text) > 25:
                texts.append(text)
        except ArithmeticError:
            continue
    names = ["x", "y", *"cdefgh"]
    lines = [f"{name}' = abs({text}) + 0.25" for name, text in zip(names, texts, strict=True)]
    model = typed("\n".join(lines), {name: values.get(name, 1) for name in names}, a=0.6, b=-1.3)
    right = [python(text) for text in texts]
    assert np.exp(record(one_cell(model), 1, 1)[0, 0]) == pytest.approx(right, rel=1e-11)
    in_a_trough = record(one_cell(model).at([[*np.log([0.7, 1.9]), *[-1000] * 6]]), 1, 1)
    assert np.exp(in_a_trough[0, 0]) == pytest.approx(right, rel=1e-11)
    assert lab.run(model, 1)[1] == pytest.approx(right, rel=1e-11)


EVERY_MECHANISM = [lab.parse_scenario(case["scenario"]) for case in cases("one_step")]


@pytest.mark.parametrize(
    "scenario",
    [
        *EVERY_MECHANISM,
        *(PRESETS[name].scenario for name in ("two-wasps", "zhang", "nasonia-field-separate")),
    ],
)
@pytest.mark.parametrize(
    "changes",
    [{}, {"first.start": 0}, {"first.start": 1e-200}, {"host.start": 0}],
)
def test_a_built_in_model_runs_as_its_typed_twin_does(scenario, changes):
    scenario = scenario.with_values(changes)
    own = lab.run(scenario, 4)[:, : len(scenario.species)]
    assert len(own) == 5 and (lab.run(as_typed(scenario), 4) == own).all()


@pytest.mark.parametrize(
    ("text", "rows", "said"),
    [
        ("x' = x - 2", [4, 2, 0], "generation 3, “x'” on line 1 is negative (-2)"),
        ("f = ln(x - 3)\nx' = f + 1", [4, 1], "generation 2, “f” on line 1 is undefined"),
        ("# a comment\nx' = 1/(x - 4)", [4], "generation 1, “x'” on line 2 is undefined"),
        ("x' = (x - 4)/(x - 4)", [4], "line 1 is undefined"),
        ("x' = 1e100*x", [4, 4e100, 4e200], "x passes 10²⁵⁰"),
    ],
)
def test_a_run_that_cannot_go_on_names_the_line_and_the_generation(text, rows, said):
    run = trajectory(scenario := typed(text, {"x": 4}), 10)
    assert run.densities[:, 0] == pytest.approx(rows) and said in stopped(run, scenario)


def test_a_trough_too_deep_to_write_is_not_extinction():
    run = trajectory(typed("x' = x*exp(10 - x)", {"x": 1010}), 110)
    assert run.densities[1, 0] == 0 and "generation 1 " in underflow(run)
    assert run.densities[90, 0] == pytest.approx(1010 * math.exp(-1000 + 890), rel=1e-9)


@pytest.mark.parametrize(
    ("text", "slope"),
    [
        ("x' = x*exp(0.7*(1 - x/4))", 0.3),
        ("x' = x*exp(x*(y - x)/20)", 0.2),
        ("x' = x*exp(0.5*ln(4/x)*x/y)", 0.5),
        ("x' = x*(2 - exp((x - y)/8))", 0.5),
    ],
)
def test_a_term_that_is_exactly_zero_keeps_its_slope(text, slope):
    cell = one_cell(typed(f"{text}\ny' = y", {"x": 4, "y": 4}))
    assert roots_near(cell, cell.starts)["jacobian"][0, 0, 0] == pytest.approx(slope)
