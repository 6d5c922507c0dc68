"""Typesets the equations in force as plain HTML, which needs no library and wraps on a phone."""

import ast
from functools import lru_cache
from typing import Any

from parasitoid_lab.components.widgets import Element, el, hint
from parasitoid_lab.models.equations import Equation, equations
from parasitoid_lab.models.scenario import Scenario


def _symbol(name: str) -> list[Any]:
    letter, _, subscript = name.removesuffix("_next").partition("_")
    prime = ["′"] if name.endswith("_next") else []
    return [el("i", letter), *([el("sub", subscript)] if subscript else []), *prime]


def _is(node: ast.expr, *operators: type) -> bool:
    return isinstance(node, ast.BinOp) and isinstance(node.op, operators)


def _factor(node: ast.expr, raised: bool) -> list[Any]:
    parts = _set(node, raised)
    return ["(", *parts, ")"] if _is(node, ast.Add, ast.Sub) else parts


def _set(node: ast.expr, raised: bool = False) -> list[Any]:
    """`raised`: inside an exponent, where fractions stay on the line."""
    match node:
        case ast.Name(id=name):
            return _symbol(name)
        case ast.UnaryOp(operand=operand):
            return ["−", *_factor(operand, raised)]
        case ast.Call(func=ast.Name(id="exp"), args=[power]):
            return ["e", el("sup", *_set(power, True))]
        case ast.Call(func=ast.Name(id=name), args=arguments):
            listed = [part for item in arguments for part in (", ", *_set(item, raised))][1:]
            return ["ln(" if name == "log" else f"{name}(", *listed, ")"]
        case ast.BinOp(left=left, op=ast.Pow(), right=right):
            return [*_factor(left, raised), el("sup", *_set(right, True))]
        case ast.BinOp(left=left, op=ast.Mult(), right=right):
            return [*_factor(left, raised), "\u2009", *_factor(right, raised)]
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            if raised or isinstance(right, ast.Name):
                return [*_factor(left, True), "/", *_factor(right, True)]
            above, below = el("span", *_set(left, True)), el("span", *_set(right, True))
            return [el("span", above, el("span", " over ", cls="unseen"), below, cls="fraction")]
        case ast.BinOp(left=left, op=operator, right=right):
            sign = " + " if isinstance(operator, ast.Add) else " − "
            return [*_set(left, raised), sign, *_factor(right, raised)]
        case _:
            return [ast.unparse(node)]


@lru_cache(maxsize=64)
def _typeset(lines: tuple[Equation, ...]) -> Element:
    rows = [
        el(
            "div",
            el("dt", *_symbol(left), " = ", *_set(ast.parse(right, mode="eval").body)),
            el("dd", meaning),
        )
        for left, right, meaning in lines
    ]
    return el("dl", *rows, cls="formulas")


def formulas(scenario: Scenario) -> list[Element]:
    """The equations in force, each with its meaning."""
    floor = scenario.extinct_below
    cut = f" A density under {floor:g} becomes 0." if floor else ""
    return [
        _typeset(tuple(equations(scenario))),
        hint(f"A prime (′) marks the next generation.{cut}"),
    ]
