"""Rewrites differences such as 1 − exp(−x), whose digits cancel as x falls, with expm1 and log1p.

A product is kept as plain factors times e to a sum of terms. Two products with the same factors
then differ by expm1 of the terms that they do not share, however they were named or grouped.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from parasitoid_lab.models.compiler.graph import Graph, Node, needed

Multiples = dict[Node, float]


class _Product(NamedTuple):
    factors: Multiples  # and their powers
    exponent: Multiples  # terms, and their coefficients


def _combined(one: Multiples, other: Multiples, sign: float) -> Multiples:
    total = {node: one.get(node, 0) + sign * other.get(node, 0) for node in one | other}
    return {node: multiple for node, multiple in total.items() if multiple}


def above_one(node: Node) -> Node | None:
    """z, where the node is written as 1 + z."""
    if node.operation in ("add", "subtract") and node.arguments[0].is_number(1):
        return node.arguments[1] if node.operation == "add" else -node.arguments[1]
    return node.arguments[0] if node.operation == "add" and node.arguments[1].is_number(1) else None


class _Rewriter:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.products: dict[Node, _Product] = {graph.number(1): _Product({}, {})}
        self.subtracts: set[Node] = set()  # nodes that may be negative though no parameter is

    def product(self, node: Node) -> _Product:
        return self.products.get(node) or _Product({node: 1}, {})

    def total(self, terms: Multiples) -> Node:
        return sum((node * times for node, times in terms.items()), self.graph.number(0))

    def logarithm(self, node: Node) -> Node | None:
        """ln of a node that is near 1 while its terms are small."""
        if not self.product(node).factors:
            return self.total(self.product(node).exponent)
        excess = above_one(node)
        return excess and excess.apply("log1p")

    def difference(self, left: Node, right: Node) -> Node:
        one, other = self.product(left), self.product(right)
        if one.factors != other.factors or not (one.exponent or other.exponent):
            return left - right
        return left * -self.total(_combined(other.exponent, one.exponent, -1)).apply("expm1")

    def factorised(self, node: Node) -> _Product | None:
        first, last = node.arguments[0], node.arguments[-1]
        if node.operation == "exp":
            return _Product({}, {first: 1})
        if node.operation in ("multiply", "divide"):
            pairs = zip(self.product(first), self.product(last), strict=True)
            return _Product(
                *(_combined(a, b, -1 if node.operation == "divide" else 1) for a, b in pairs)
            )
        if node.operation == "power" and (base := self.logarithm(first)):
            whole = last.operation == "number" and last.value.is_integer()  # allows a negative base
            return None if whole and first in self.subtracts else _Product({}, {base * last: 1})
        if (excess := above_one(node)) and node not in self.subtracts:
            return _Product({}, {excess.apply("log1p"): 1})
        return None

    def rewritten(self, operation: str, arguments: Sequence[Node]) -> Node:
        first, last = arguments[0], arguments[-1]
        if operation == "add" and "negate" in (first.operation, last.operation):
            first, last = (first, -last) if last.operation == "negate" else (last, -first)
            operation = "subtract"
        if operation == "subtract":
            node = self.difference(first, last)
        elif operation == "ln":
            node = self.logarithm(first) or first.apply("ln")
        else:
            node = self.graph.apply(operation, *arguments)
        signed = operation in ("subtract", "negate", "ln") or any(
            each in self.subtracts or (each.operation == "number" and each.value < 0)
            for each in arguments
        )
        if signed and operation not in ("exp", "abs"):
            self.subtracts.add(node)
        if node.arguments and node not in self.products and (found := self.factorised(node)):
            self.products[node] = found
        return node


def without_cancellation(results: Sequence[Node], replaced: Mapping[Node, Node]) -> list[Node]:
    """Equal expressions in the same graph, with some leaves `replaced`."""
    rewriter, new = _Rewriter(results[0].graph), dict[Node, Node]()
    for node in needed(results):
        arguments = [new[each] for each in node.arguments]
        new[node] = (
            rewriter.rewritten(node.operation, arguments) if arguments else replaced.get(node, node)
        )
    return [new[each] for each in results]
