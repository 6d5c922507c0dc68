"""Spells a step on densities in the operations that the machine has: the quick form of a step.

It need not cover every case. Wherever it gives an undefined or extreme value, the step in
logarithms takes over.
"""

import math
from collections.abc import Sequence

from parasitoid_lab.models.compiler.cancellation import above_one
from parasitoid_lab.models.compiler.graph import Graph, Node, needed

_MULTIPLIED_OUT = 4  # whole powers up to this are products, and so exact


def _has_pole(node: Node) -> bool:
    """Whether it divides by, or raises, something that may be 0 when a variable is. `k + x` is not."""
    if node.operation not in ("divide", "power"):
        return False
    part = node.arguments[node.operation == "divide"]
    return part.varies and (
        (part.operation != "add" and not above_one(part))
        or all(each.varies for each in part.arguments)
    )


class _Speller:
    def __init__(self) -> None:
        self.graph, self.new = Graph(), dict[Node, Node]()
        self.unbounded: set[Node] = set()  # those that may be ∞ or undefined while a variable is 0
        self.exponents: set[Node] = set()

    def product(self, a: Node, b: Node) -> Node:
        result = a * b
        for one, other in ((a, b), (b, a)):
            if one in self.unbounded and other.varies:
                result = other.apply("equal", 0).pick(0, result)
        return result

    def power(self, node: Node, base: Node, exponent: Node) -> Node:
        if exponent.operation == "number" and abs(exponent.value) in range(_MULTIPLIED_OUT + 1):
            result = math.prod([base] * int(abs(exponent.value)), start=self.graph.number(1))
            return result if exponent.value >= 0 else self.graph.number(1) / result
        if excess := above_one(node.arguments[0]):
            size = self.spelled(excess).apply("log1p")
        else:
            self.unbounded.add(size := base.apply("ln"))
            size = (base < 0).pick(math.nan, size)
            self.unbounded.add(size)
        return self.product(size, exponent).apply("exp")

    def less_one(self, x: Node) -> Node:
        """e^x − 1, which for a + b or −a follows from powers that are known already."""
        terms = [each for each in x.arguments if each in self.exponents and x not in self.exponents]
        if x.operation == "add" and len(terms) == 2:
            return terms[0].apply("expm1") + terms[0].apply("exp") * terms[1].apply("expm1")
        if x.operation == "multiply" and terms and x.arguments[1].is_number(-1):
            return -terms[0].apply("expm1") / terms[0].apply("exp")
        return x.apply("expm1")

    def spelled(self, node: Node) -> Node:
        if node not in self.new:
            self.new[node] = result = self.operation(node, *map(self.spelled, node.arguments))
            if result.operation == "exp":
                self.exponents.add(result.arguments[0])
            passed = any(self.new[each] in self.unbounded for each in node.arguments)
            if result.varies and (passed or _has_pole(node)):
                self.unbounded.add(result)
        return self.new[node]

    def operation(self, node: Node, *given: Node) -> Node:
        if not given:
            leaf = node.operation == "number"
            return (
                self.graph.number(node.value)
                if leaf
                else self.graph.input(node.operation, node.value)
            )
        a, b = given[0], given[-1]
        match node.operation:
            case "multiply":
                return self.product(a, b)
            case "power":
                return self.power(node, a, b)
            case "expm1":
                return self.less_one(a)
            case "min" | "max":
                first = a < b if node.operation == "min" else b < a
                return a.apply("equal", a).pick(first.pick(a, b), a)
            case "ln":
                return (a < 0).pick(math.nan, a.apply("ln"))
            case "density":
                return (a < 0).pick(math.nan, a.apply("abs"))
            case "zero_below":
                return (a < b).pick(0, a)
        return self.graph.apply(node.operation, *given)


def in_plain(densities: Sequence[Node]) -> list[Node]:
    """The same densities, in a new graph."""
    speller = _Speller()
    for node in needed(densities):  # in order, so that nothing recurses deeply
        speller.spelled(node)
    return [speller.new[each] for each in densities]
