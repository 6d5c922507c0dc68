"""Arithmetic as a graph of named operations. Equal expressions are one node."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any


def _total(function: Callable[..., float], *numbers: float) -> float:
    """The result that IEEE arithmetic gives where Python would raise."""
    try:
        return function(*numbers)
    except OverflowError:
        return math.inf
    except ValueError:
        return math.nan


def _times(a: float, b: float) -> float:
    """An absent species leaves nothing, even where its rate per head is undefined."""
    return 0.0 if a == 0 or b == 0 else a * b


def _over(a: float, b: float) -> float:
    return a / b if b else a * math.inf


def _power(base: float, exponent: float) -> float:
    return math.inf if base == 0 and exponent < 0 else _total(math.pow, base, exponent)


def _ln(value: float) -> float:
    return _total(math.log, value) if value else -math.inf


OPERATIONS: dict[str, Callable[..., Any]] = {
    # What equations may hold.
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": _times,
    "divide": _over,
    "power": _power,
    "negate": operator.neg,
    "exp": lambda x: _total(math.exp, x),
    "ln": _ln,
    "abs": abs,
    "min": lambda a, b: b if b < a or b != b else a,
    "max": lambda a, b: b if b > a or b != b else a,
    # What rewriting adds.
    "expm1": lambda x: _total(math.expm1, x),
    "log1p": lambda x: -math.inf if x == -1 else _total(math.log1p, x),
    "density": lambda x: x + 0.0 if x >= 0 else math.nan,
    "zero_below": lambda x, least: 0.0 if x < least or least == math.inf else x,
    "less": operator.lt,
    "equal": operator.eq,
    "and": lambda a, b: a and b,
    "or": lambda a, b: a or b,
}
INPUTS = ("parameter", "state", "event", "disturbance")


class Node:
    """An operation on earlier nodes; or a leaf, whose `value` is a number or an input's place."""

    __slots__ = ("arguments", "graph", "index", "operation", "value", "varies")

    def __init__(self, graph: Graph, operation: str, arguments: Nodes, value: Any) -> None:
        self.graph, self.operation, self.arguments, self.value = graph, operation, arguments, value
        self.index = len(graph.nodes)
        # Whether it can change from one generation to the next.
        self.varies: bool = operation in INPUTS[1:] or any(each.varies for each in arguments)

    def is_number(self, number: float) -> bool:
        return self.operation == "number" and self.value == number

    def apply(self, operation: str, *others: Node | float) -> Node:
        return self.graph.apply(operation, self, *others)

    def __add__(self, other: Node | float) -> Node:
        return self.apply("add", other)

    def __sub__(self, other: Node | float) -> Node:
        return self.apply("subtract", other)

    def __mul__(self, other: Node | float) -> Node:
        return self.apply("multiply", other)

    def __truediv__(self, other: Node | float) -> Node:
        return self.apply("divide", other)

    def __neg__(self) -> Node:
        return self.arguments[0] if self.operation == "negate" else self.apply("negate")

    def __lt__(self, other: Node | float) -> Node:
        return self.apply("less", other)

    def __and__(self, other: Node) -> Node:
        return self.apply("and", other)

    def __or__(self, other: Node) -> Node:
        return self.apply("or", other)

    def pick(self, if_true: Node | float, if_false: Node | float) -> Node:
        return self.apply("pick", if_true, if_false)


Nodes = tuple[Node, ...]


def _simplified(operation: str, arguments: Nodes) -> Node | None:
    """The node that an operation plainly comes to, if there is one."""
    first, last = arguments[0], arguments[-1]
    if operation == "pick":
        if first.operation == "number" or arguments[1] is last:
            return arguments[1] if first.value else last
    elif operation in ("and", "or"):
        for one, other in (arguments, arguments[::-1]):
            if one.operation == "number":
                return other if bool(one.value) == (operation == "and") else one
    elif operation in OPERATIONS and all(each.operation == "number" for each in arguments):
        return first.graph.number(OPERATIONS[operation](*(each.value for each in arguments)))
    elif operation in ("add", "subtract", "multiply", "divide"):
        neutral = 0 if operation in ("add", "subtract") else 1
        if last.is_number(neutral):
            return first
        if first.is_number(neutral) and operation != "divide":
            return -last if operation == "subtract" else last
        if operation == "multiply" and (first.is_number(0) or last.is_number(0)):
            return first.graph.number(0)
    return None


class Graph:
    """Nodes in an order in which each follows its arguments, so that no pass needs to recurse."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._known: dict[Any, Node] = {}

    def _node(self, operation: str, arguments: Nodes = (), value: Any = None) -> Node:
        key = (operation, arguments, repr(value))
        if key not in self._known:
            self._known[key] = Node(self, operation, arguments, value)
            self.nodes.append(self._known[key])
        return self._known[key]

    def number(self, value: float) -> Node:
        return self._node("number", value=float(value))

    def input(self, kind: str, place: int) -> Node:
        return self._node(kind, value=place)

    def apply(self, operation: str, *given: Node | float) -> Node:
        arguments = tuple(each if isinstance(each, Node) else self.number(each) for each in given)
        return _simplified(operation, arguments) or self._node(operation, arguments)


def needed(results: Iterable[Node]) -> list[Node]:
    """The nodes that some results rest on, in order."""
    found, queue = set(), list(results)
    while queue:
        if (node := queue.pop()) not in found:
            found.add(node)
            queue += node.arguments
    return sorted(found, key=lambda node: node.index)


def evaluated(nodes: Iterable[Node], inputs: Mapping[str, Sequence[float]]) -> dict[Node, float]:
    """The value of each node, in plain floats. `nodes` come from `needed`, and `inputs` are by kind."""
    values: dict[Node, float] = {}
    for node in nodes:
        if node.arguments:
            values[node] = OPERATIONS[node.operation](*(values[each] for each in node.arguments))
        elif node.operation == "number":
            values[node] = node.value
        else:
            values[node] = float(inputs[node.operation][node.value])
    return values
