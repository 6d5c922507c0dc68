"""Turns a step on densities into one on their logarithms, in which no trough is too deep.

Each quantity has three forms, and each operation takes those that keep its digits. Only the forms
that a result rests on are ever compiled. The new graph adds three operations: `pick`, `floor`,
and `log1p_exp(d, s)`, which is ln(1 + s·e^d) for d ≤ 0 and s = ±1.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from parasitoid_lab.models.compiler.graph import Graph, Node, needed

_LINEAR = -36.0  # under this logarithm of z, ln(1 + z) and e^z − 1 equal z to the last bit
_NOTHING = -math.inf


class _Forms(NamedTuple):
    value: Node  # which may have underflowed or overflowed
    size: Node  # ln |value|
    sign: Node  # ±1

    @property
    def negative(self) -> Node:
        return (self.sign < 0) & self.size.graph.apply("less", _NOTHING, self.size)

    def defined(self, result: Node) -> Node:
        return self.size.apply("equal", self.size).pick(result, math.nan)


def _from_value(value: Node) -> _Forms:
    return _Forms(value, value.apply("abs").apply("ln"), (value < 0).pick(-1, 1))


def _from_size(size: Node, sign: Node) -> _Forms:
    return _Forms(sign * size.apply("exp"), size, sign)


def _chosen(first: Node, a: _Forms, b: _Forms) -> _Forms:
    return _Forms(*(first.pick(one, other) for one, other in zip(a, b, strict=True)))


def _negated(a: _Forms) -> _Forms:
    return _Forms(-a.value, a.size, -a.sign)


def _sum(a: _Forms, b: _Forms) -> _Forms:
    swap = a.size < b.size
    high, low = swap.pick(b.size, a.size), swap.pick(a.size, b.size)
    gap = low.apply("equal", _NOTHING).pick(_NOTHING, low - high)
    size = high + gap.apply("log1p_exp", a.sign * b.sign)
    return _Forms(a.value + b.value, size, swap.pick(b.sign, a.sign))


def _product(a: _Forms, b: _Forms) -> _Forms:
    zero = a.size.apply("equal", _NOTHING) | b.size.apply("equal", _NOTHING)
    forms = _from_size(zero.pick(_NOTHING, a.size + b.size), a.sign * b.sign)
    if a.value.varies and b.value.varies:
        return forms
    return forms._replace(value=zero.pick(0, a.value * b.value))


def _quotient(a: _Forms, b: _Forms) -> _Forms:
    forms = _from_size(a.size - b.size, a.sign * b.sign)
    return forms if b.value.varies else forms._replace(value=a.value / b.value)


def _power(base: _Forms, exponent: _Forms) -> _Forms:
    power = exponent.value
    whole, even = (part.apply("floor").apply("equal", part) for part in (power, power * 0.5))
    size = power.apply("equal", 0).pick(0, power * base.size)
    size = base.negative.pick(whole.pick(size, math.nan), size)
    return _from_size(size, base.negative.pick(even.pick(1, -1), base.sign.graph.number(1)))


def _least(a: _Forms, b: _Forms) -> _Forms:
    alike = a.sign.apply("equal", b.sign)
    first = (a.sign < b.sign) | (alike & (a.sign * a.size < a.sign * b.size))
    value, size, sign = _chosen(first, a, b)
    return _Forms(a.defined(value), a.defined(b.defined(size)), sign)


def _ln(a: _Forms) -> Node:
    return a.negative.pick(math.nan, a.size)


def _forms(operation: str, a: _Forms, b: _Forms) -> _Forms:
    """`b` is the last argument, which for an operation on one is `a` again."""
    graph = a.size.graph
    one = _from_value(graph.number(1))
    match operation:
        case "add":
            return _sum(a, b)
        case "subtract":
            return _sum(a, _negated(b))
        case "multiply":
            return _product(a, b)
        case "divide":
            return _quotient(a, b)
        case "power":
            return _power(a, b)
        case "negate":
            return _negated(a)
        case "abs":
            return _Forms(a.value.apply("abs"), a.size, one.sign)
        case "min":
            return _least(a, b)
        case "max":
            return _negated(_least(_negated(a), _negated(b)))
        case "exp":
            return _from_size(a.value, one.sign)
        case "ln":
            return _from_value(_ln(a))
        case "log1p":
            value, size, _ = _from_value(_ln(_sum(one, a)))
            return _Forms(value, (a.size < _LINEAR).pick(a.size, size), a.sign)
        case "expm1":
            size = (a.value < 0).pick(0, a.value) + (-a.value.apply("abs")).apply("log1p_exp", -1)
            return _from_size((a.size < _LINEAR).pick(a.size, size), a.sign)
        case "density":
            return _from_size(_ln(a), one.sign)
        case "zero_below":
            return _from_size(
                ((a.size < b.size) | b.value.apply("equal", math.inf)).pick(_NOTHING, a.size),
                one.sign,
            )
    raise KeyError(operation)


def in_logarithms(densities: Sequence[Node]) -> list[Node]:
    """The logarithms of some densities, in a new graph whose states are logarithms."""
    graph, new = Graph(), dict[Node, _Forms]()
    for node in needed(densities):
        if node.operation == "number":
            new[node] = _from_value(graph.number(node.value))
        elif node.operation in ("parameter", "event"):
            new[node] = _from_value(graph.input(node.operation, node.value))
        elif not node.arguments:
            new[node] = _from_size(graph.input(node.operation, node.value), graph.number(1))
        else:
            new[node] = _forms(node.operation, new[node.arguments[0]], new[node.arguments[-1]])
    return [new[each].size for each in densities]
