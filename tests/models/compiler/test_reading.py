import builtins
import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import parasitoid_lab as lab
from parasitoid_lab.models.scenarios.editing import retyped
from support import ROOT, cases


def typed(equations, start=None, **parameters):
    return lab.parse_scenario(
        {"equations": equations, "parameters": parameters, "start": start or {"x": 4}}
    )


@pytest.mark.parametrize(
    "case", cases("equations")["reading"], ids=lambda case: case["scenario"]["equations"]
)
def test_signs_and_powers_bind_as_in_print(case):
    assert lab.run(lab.parse_scenario(case["scenario"]), 1)[1, 0] == pytest.approx(
        case["next"], rel=1e-15
    )


@pytest.mark.parametrize(
    "text",
    [
        "x′ = λ·x²",
        "x(t+1) = λ×x(t)**2",
        "x[t + 1] = lambda*x[t]^2",
        "# growth\r\n\r\nsquare = x / x⁻¹\r\nx’ = λ*square  # a year on",
        "x' = max(1, 2, λ*x*x) − min(0, abs(x)) + sqrt(x) – 2",
    ],
)
def test_what_people_type_or_paste(text):
    assert lab.run(typed(text, **{"λ": 3, "lambda": 3}), 1)[1, 0] == 48


NICHOLSON_BAILEY = [2 * 20 * math.exp(-0.5), 20 * (1 - math.exp(-0.5))]


@pytest.mark.parametrize("case", ["10_subscripts", "11_subscript_advice"])
def test_subscripts_mark_the_generation(case):
    model = lab.load_scenario(ROOT / "tests/cases/ordinary" / f"{case}.json")
    assert lab.run(model, 1)[1] == pytest.approx([24.2612, 7.8694], abs=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "N(n+1) = R*N(n)*exp(-a*P(n));\nP(n+1) = N(n) - N(n+1)/R.",
        "N[t+1] = R∙N[t]∙e^{‑a∙P[t]},\nP[t+1] = N[t]*{1 - exp[-a*P[t]]}",
        "Nₜ₊₁ = R·Nₜ·e^(−a·Pₜ)\nPₜ₊₁ = Nₜ − Nₜ₊₁/R",
        "Nt+1 = R*Nt*exp(-a*Pt)\nPt+1 = Nt*(1 - exp(-a*Pt))",
        "N_t = R*N_{t-1}*exp(-a*P_{t-1})\nP_t = N_{t-1} - N_t/R",
        "f(g) = e^(-a*P(g))\nN(g+1) = R*N(g)*f(g)\nP(g+1) = N(g)*[1 - f(g)]",
        "f_{t} = exp(-a*P_{t})\nN_(t+1) = R*N_t*f_t\nP_(t+1) = N_t*(1 - f_{t})",
        "N' = R*N_t*exp(-a*P_t)\nP' = N_t - N'/R",
    ],
)
def test_equations_as_papers_print_them_in_a_file_and_in_the_editor(text):
    start, parameters = {"N": 20, "P": 10}, {"R": 2, "a": 0.05}
    model = typed(text, start, **parameters)
    assert lab.run(model, 1)[1] == pytest.approx(NICHOLSON_BAILEY)
    assert retyped(typed("N' = R*N\nP' = a*P", start, **parameters), text) == model


@pytest.mark.parametrize(
    ("text", "following"),
    [("x' = e^x", 81), ("x(t+1) = x(t)*t*n", 36), ("x(t+1) = x_t + xt + x", 10)],
)
def test_a_parameter_keeps_its_meaning_whatever_its_name(text, following):
    assert lab.run(typed(text, e=3, t=3, n=3, x_t=3, xt=3), 1)[1, 0] == pytest.approx(following)


def test_a_parameter_that_reads_as_a_generation_is_not_passed_over():
    with pytest.raises(lab.InputError, match="“x_t” is a parameter, but also reads as"):
        typed("x_{t+1} = 2*x_t", x_t=3)


@pytest.mark.parametrize(
    "scenario", cases("equations")["refused"], ids=lambda each: each["equations"]
)
def test_a_fault_is_refused_with_its_place(scenario):
    with pytest.raises(lab.InputError, match=r"Line 1, column \d+"):
        lab.parse_scenario(scenario)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("x' = ax", r"column 6: “ax” is one name.*a\*x"),
        ("x' = 2x", r"column 7: .*For a product, write \*"),
        ("x' = a(1 - x)", r"column 7: .*For a product"),
        ("x' = log(x)", "Write ln"),
        ("x' = e^-a*x", "unclear where this power ends"),
        ("x_{t+1} = ax_t", r"write a\*x_t"),
        ("x_t+1 = a/(x_t+1)", "could be the next generation or a sum"),
        ("x(n+1) = a*x(n+1)", "only after the line that gives it"),
        ("x' = x[1 - a]", "For a product"),
        ("x' = x*x_t", "“x_t” has no value"),
        ("x' = 0,5*x", "Decimals take a point"),
        ("x' = f\nf = 2", "before line 2"),
        ("f = f\nx' = f", "before line 1"),
        ("x' = x\nx' = a", "Line 2.*already defined on line 1"),
        ("x = a*x", "write x' ="),
        ("a = 2\nx' = a", "already a parameter"),
        ("y' = x\nx' = x", "add it to start"),
        ("x' = x(t-1)", "for a delay, add a variable"),
        ("f = 1", "no line x'"),
        ("x' = 1e999", "beyond the range"),
        ("x' = " + "(" * 51 + "x" + ")" * 51, "50 deep"),
        ("x' = x" + " " * 8000, "8,000"),
    ],
    ids=lambda value: value[:20],
)
def test_no_product_or_meaning_is_guessed(text, said):
    with pytest.raises(lab.InputError, match=said):
        typed(text, a=2)


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"start": {"x": -1}}, "start.x must be at least 0"),
        ({"start": {"x": "4"}}, "start.x must be a finite number"),
        ({"start": dict.fromkeys("abcdefghx", 1)}, "may have 8"),
        ({"parameters": {f"p{n}": 1 for n in range(61)}}, "may have 60"),
        ({"parameters": {"x": 1}}, "is a parameter"),
        ({"parameters": {"a b": 1}}, "cannot be a name"),
        ({"parameters": {"a": 10**400}}, "at most"),
        ({"parameters": {"a": None}}, "parameters.a must be a finite number"),
        ({"labels": {"x": "two\nlines"}}, "no line break"),
        ({"paramters": {}}, "Did you mean parameters"),
        ({"host": {"growth": 2}}, "not a field of a typed model"),
        ({"equations": 3}, "must be text"),
        ({"format": 2}, "newer"),
    ],
)
def test_a_bad_field_is_named(fields, said):
    with pytest.raises(lab.InputError, match=said):
        lab.parse_scenario({"equations": "x' = x", "start": {"x": 1}} | fields)


@pytest.mark.parametrize(
    ("text", "following"),
    [
        ("x' = x" + "+x" * 3990, 4 * 3991),
        ("x' = " + "-" * 7000 + "x", 4),
        ("x' = x" + "^1" * 3990, 4),
        ("x' = " + "(" * 50 + "x" + ")" * 50, 4),
        (
            "f0 = x\n" + "".join(f"f{n + 1} = f{n}/2 + f{n}/2\n" for n in range(300)) + "x' = f300",
            4,
        ),
    ],
    ids=lambda value: str(value)[:12],
)
def test_the_longest_texts_are_read_without_recursion_or_blowing_up(text, following):
    assert lab.run(typed(text), 1)[1, 0] == following


@pytest.mark.filterwarnings("ignore:The run ends", "ignore:In generation")
def test_random_text_is_refused_or_runs_and_is_never_executed(monkeypatch):
    lab.run(typed("x' = 1e-200*x"), 2)  # so that nothing remains to be imported
    for name in ("eval", "exec", "compile"):
        monkeypatch.setattr(builtins, name, None)
    words = [
        *"xxxaa+-*/^(),'=[]t\n#.²λ",
        "exp(",
        "ln(",
        "max(",
        ")",
        "0",
        "2",
        "1e9",
        "__import__",
        "x' =",
    ]
    rng, accepted = random.Random(0), 0
    for _ in range(20_000):
        try:
            model = typed("x' = " + "".join(rng.choices(words, k=rng.randint(1, 7))), a=-2)
        except lab.InputError:
            continue
        accepted += 1
        assert all(0 <= value < math.inf for value in lab.run(model, 1)[:, 0])
    monkeypatch.undo()
    assert accepted > 300


@given(st.text(max_size=40))
def test_any_text_gets_a_model_or_a_message(text):
    try:
        model = typed(f"x' = x{text}")
    except lab.InputError as error:
        assert error.field == "equations" and str(error).isprintable()
    else:
        assert lab.parse_scenario(model.to_dict()) == model


def test_a_label_may_hold_any_ordinary_text_and_a_blank_one_is_left_out():
    model = {"equations": "x' = a*x", "parameters": {"a": 1}, "start": {"x": 1}}
    labelled = lab.parse_scenario(model | {"labels": {"x": "E.\u00a0formosa", "a": " "}})
    assert labelled.to_dict()["labels"] == {"x": "E.\u00a0formosa"}
