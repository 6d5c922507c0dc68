"""The Jacobian of a step in logarithms, as its product with a tangent vector."""

import math
from collections.abc import Sequence

from parasitoid_lab.models.system.graph import Node, needed


def _scaled(change: Node, factor: Node) -> Node:
    """What has reached 0 stays there, however fast its logarithm would change."""
    return change if change.is_number(0) else factor.apply("equal", 0).pick(0, change * factor)


def _change(node: Node, da: Node, db: Node) -> Node:
    """`da` and `db` are the changes in the last two arguments, or both in the only one."""
    a, b = node.arguments[-2:][0], node.arguments[-1]
    match node.operation:
        case "add":
            return da + db
        case "subtract":
            return da - db
        case "negate":
            return -da
        case "multiply":
            return da * b + db * a
        case "divide":
            return (da - db * node) / b
        case "abs":
            return (a < 0).pick(-da, da)
        case "exp":
            return _scaled(da, node)
        case "ln":
            return a.apply("equal", 0).pick(0, da / a)
        case "log1p_exp":
            weight = node.apply("equal", -math.inf).pick(0, (a - node).apply("exp"))
            return _scaled(da, b * weight)
        case "pick":
            return node.arguments[0].pick(da, db)
    return node.graph.number(0)  # a comparison, or a whole number


def tangents(logarithms: Sequence[Node]) -> list[Node]:
    """The change in each next logarithm, for the changes in the state that the `tangent` inputs give."""
    graph, changes = logarithms[0].graph, dict[Node, Node]()
    for node in needed(logarithms):
        given = [changes[each] for each in node.arguments[-2:]]
        if node.operation == "state":
            changes[node] = graph.input("tangent", node.value)
        elif all(each.is_number(0) for each in given):
            changes[node] = graph.number(0)
        else:
            changes[node] = _change(node, given[0], given[-1])
    return [each.apply("equal", -math.inf).pick(0, changes[each]) for each in logarithms]
