"""The small language of a lesson's conditions, such as `steady and host_level < before.host_level`.

It has numbers, facts, scenario paths, + − * /, comparisons, and `and`, `or`, `not`. Nothing else is
accepted, and the text is never handed to Python to run.
"""

import ast
import math
import operator
from collections.abc import Callable
from difflib import get_close_matches
from functools import lru_cache
from itertools import pairwise

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.lessons.facts import Facts, facts_about
from parasitoid_lab.models.scenarios.parameters import PARAMETERS
from parasitoid_lab.models.scenarios.paths import did_you_mean
from parasitoid_lab.models.scenarios.scenario import Scenario

Reading = Callable[[Facts, Facts], float]
"""From the facts now, and those before the step's change."""

_LONGEST = 300  # characters
_TOLERANCE = 1e-4  # relative: numbers that agree to four digits are the same to a student
_ZERO = 1e-12  # and a difference below this is rounding error
_MISSPELT = 0.85  # difflib's likeness, which one wrong letter in seven still reaches


def _same(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=_TOLERANCE, abs_tol=_ZERO)


_ARITHMETIC: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: lambda a, b: a / b if b else math.nan,
}
# Less, equal and more exclude one another, so rounding error can never make two choices true.
_COMPARISONS: dict[type, Callable[[float, float], bool]] = {
    ast.Eq: _same,
    ast.Lt: lambda a, b: a < b and not _same(a, b),
    ast.Gt: lambda a, b: a > b and not _same(a, b),
    ast.LtE: lambda a, b: a < b or _same(a, b),
    ast.GtE: lambda a, b: a > b or _same(a, b),
}


def true(value: float) -> bool:
    return value != 0 and not math.isnan(value)


def _name(dotted: str) -> Reading:
    name = dotted.removeprefix("before.")
    return lambda now, before: (now if name == dotted else before)[name]


def _build(node: ast.expr) -> Reading:
    match node:
        case ast.Constant(value=int(number) | float(number)):
            return lambda now, before: float(number)
        case ast.Name() | ast.Attribute():
            return _name(ast.unparse(node))
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            denied = _build(operand)
            return lambda *facts: not true(denied(*facts))
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            negated = _build(operand)
            return lambda *facts: -negated(*facts)
        case ast.BoolOp(op=joint, values=values):
            parts, join = [_build(v) for v in values], all if isinstance(joint, ast.And) else any
            return lambda *facts: join(true(part(*facts)) for part in parts)
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _ARITHMETIC:
            a, b = _build(left), _build(right)
            return lambda *facts: _ARITHMETIC[type(sign)](a(*facts), b(*facts))
        case ast.Compare(left=left, ops=signs, comparators=rest) if all(
            type(s) in _COMPARISONS for s in signs
        ):
            terms = [_build(term) for term in (left, *rest)]
            return lambda *facts: all(
                _COMPARISONS[type(sign)](*pair)
                for sign, pair in zip(signs, pairwise(term(*facts) for term in terms), strict=True)
            )
    raise InputError(f"{quoted(ast.unparse(node))} is not allowed in a condition.")


@lru_cache(maxsize=512)
def reading(text: str) -> Reading:
    """A condition or a number, ready to be read off the model."""
    if len(text) > _LONGEST:
        raise InputError(f"A condition holds at most {_LONGEST} characters.")
    try:
        return _build(ast.parse(text.strip(), mode="eval").body)
    except InputError:
        raise
    except SyntaxError, ValueError, RecursionError, MemoryError:
        raise InputError(f"{quoted(text)} cannot be read as a condition.") from None


def names_in(text: str) -> list[str]:
    """The facts and paths that a readable condition asks about, once each, without `before.`."""
    nodes = list(ast.walk(ast.parse(text.strip(), mode="eval")))
    parts = {node.value for node in nodes if isinstance(node, ast.Attribute)}
    whole = [
        node for node in nodes if isinstance(node, ast.Name | ast.Attribute) and node not in parts
    ]
    whole.sort(key=lambda node: node.col_offset)
    return list(dict.fromkeys(ast.unparse(node).removeprefix("before.") for node in whole))


def _known_names(model: Scenario) -> list[str]:
    return [*facts_about(model), *(model.values() if not model.is_built_in else PARAMETERS)]


def is_formula(braced: str, model: Scenario) -> bool:
    """Whether what stands in braces asks for a number. `{host_level}` does, and `{t+1}` is text.

    So do the slips `{host_levle}` and `{host_level^2}`, so that their author is told of them.
    """
    known = _known_names(model)
    try:
        reading(braced)
    except InputError:  # only a name that is no English word shows what was meant
        return any(name in braced for name in known if not name.isalpha())
    if not (names := names_in(braced)):  # a sum such as {1/3}, but not the {2} of x^{2}
        return isinstance(ast.parse(braced.strip(), mode="eval").body, ast.BinOp)
    return any(name in known or get_close_matches(name, known, 1, _MISSPELT) for name in names)


def check_names(text: str, model: Scenario, field: str) -> None:
    """Refuse a readable condition that asks what this model cannot tell."""
    known = _known_names(model)
    for name in names_in(text):
        if name not in known:
            raise InputError(
                f"in {field}, {quoted(name)} is neither a fact nor a parameter.{did_you_mean(name, known)}"
            )
