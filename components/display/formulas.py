"""Typesets a model's equations from their graph, as plain HTML that needs no library and wraps on a phone."""

from functools import lru_cache
from typing import Any

from parasitoid_lab.components.display.widgets import Element, el, hint
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.models.compiler.graph import Node
from parasitoid_lab.models.compiler.reading import read
from parasitoid_lab.models.compiler.system import Equations
from parasitoid_lab.models.scenarios.scenario import Scenario

_SUM, _SIGNED, _QUOTIENT, _PRODUCT, _POWER, _ATOM = range(6)  # how tightly each holds together
_BINDING = {
    "add": _SUM,
    "subtract": _SUM,
    "negate": _SIGNED,
    "divide": _QUOTIENT,
    "multiply": _PRODUCT,
    "power": _POWER,
    "exp": _POWER,
}


def symbol(name: str) -> list[Any]:
    """What follows an underscore is a subscript."""
    letter, _, subscript = name.partition("_")
    return [el("i", letter), el("sub", subscript)] if letter and subscript else [el("i", name)]


class _Typesetter:
    def __init__(self, equations: Equations) -> None:
        self.inputs = {"state": equations.variables, "parameter": equations.parameters}
        self.names: dict[Node, str] = {}  # the quantities of earlier lines

    def binding(self, node: Node, raised: bool) -> int:
        if node.operation == "number":
            return _SIGNED if node.value < 0 else _ATOM
        if node in self.names:
            return _ATOM
        return _POWER if self.stacked(node, raised) else _BINDING.get(node.operation, _ATOM)

    def stacked(self, node: Node, raised: bool) -> bool:
        return (
            node.operation == "divide"
            and not raised
            and self.binding(node.arguments[1], True) < _POWER
        )

    def part(self, node: Node, raised: bool, least: int) -> list[Any]:
        parts = self.set(node, raised)
        return parts if self.binding(node, raised) >= least else ["(", *parts, ")"]

    def set(self, node: Node, raised: bool = False) -> list[Any]:
        """`raised`: inside an exponent or a fraction, where fractions stay on the line."""
        if node.operation == "number":
            return [amount(node.value, 12, "undefined")]
        if node in self.names or not node.arguments:
            return symbol(self.names.get(node) or self.inputs[node.operation][node.value])
        first, last = node.arguments[0], node.arguments[-1]
        match node.operation:
            case "add" | "subtract":
                sign = " + " if node.operation == "add" else " − "
                return [*self.set(first, raised), sign, *self.part(last, raised, _QUOTIENT)]
            case "negate":
                return ["−", *self.part(first, raised, _QUOTIENT)]
            case "multiply":
                sign = (
                    " × "
                    if self.starts_with_digit(last) or self.binding(first, raised) == _QUOTIENT
                    else "\u2009"
                )
                return [
                    *self.part(first, raised, _SIGNED),
                    sign,
                    *self.part(last, raised, _PRODUCT),
                ]
            case "divide" if self.stacked(node, raised):
                above, below = (el("span", *self.set(each, True)) for each in (first, last))
                return [
                    el("span", above, el("span", " over ", cls="unseen"), below, cls="fraction")
                ]
            case "divide":
                return [*self.part(first, True, _SIGNED), "/", *self.part(last, True, _POWER)]
            case "power":
                return [*self.part(first, raised, _ATOM), el("sup", *self.set(last, True))]
            case "exp":
                return ["e", el("sup", *self.set(first, True))]
        listed = [part for each in node.arguments for part in (", ", *self.set(each, raised))]
        return [f"{node.operation}(", *listed[1:], ")"]

    def starts_with_digit(self, node: Node) -> bool:
        while node not in self.names and node.operation in ("multiply", "power"):
            node = node.arguments[0]
        return node.operation == "number"


@lru_cache(maxsize=64)
def _typeset(equations: Equations, labels: tuple[tuple[str, str], ...] = ()) -> Element:
    """The next values first, then the quantities that they use, the latest first."""
    setter, rows = _Typesetter(equations), list[Element]()
    following = 0
    for line in read(*equations):
        left = [*symbol(line.name), "′" * line.is_next]
        meaning = line.comment or dict(labels).get(line.name)
        rows.insert(
            following, el("div", el("dt", *left, " = ", *setter.set(line.value)), el("dd", meaning))
        )
        following += line.is_next
        if not line.is_next and line.value.arguments:
            setter.names.setdefault(line.value, line.name)
    return el("dl", *rows, cls="formulas")


def formulas(scenario: Scenario) -> list[Element]:
    """The equations in force, each with its meaning."""
    prime, floor = "A prime (′) marks the next generation.", scenario.extinct_below
    cut = f" A density under {floor:g} becomes 0." if floor else ""
    return [_typeset(scenario.equations, tuple(scenario.labels.items())), hint(prime + cut)]
