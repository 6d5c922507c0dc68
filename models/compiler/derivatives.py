"""Differentiates a step by the chain rule, which gives its exact Jacobian."""

import math
from collections.abc import Sequence

from parasitoid_lab.models.compiler.graph import Node, needed


def _slope(node: Node, slopes: Sequence[Node]) -> Node:
    """How fast a node changes, given how fast each of its arguments does."""
    a, b = node.arguments[0], node.arguments[-1]
    slope_a, slope_b = slopes[0], slopes[-1]
    match node.operation:
        case "add":
            return slope_a + slope_b
        case "subtract":
            return slope_a - slope_b
        case "negate":
            return -slope_a
        case "multiply":
            return slope_a * b + a * slope_b
        case "divide":
            return (slope_a - node * slope_b) / b
        case "abs":
            return (a < 0).pick(-slope_a, slope_a)
        case "exp":  # the slope of an absent variable's logarithm is undefined, and must not spread
            return node.apply("equal", 0).pick(0, node * slope_a)
        case "ln":
            return slope_a / a
        case "expm1":
            return a.apply("exp") * slope_a
        case "log1p":
            return slope_a / (a + 1)
        case "log1p_exp":
            return -(-node).apply("expm1") * slope_a
        case "pick":
            return a.pick(slopes[1], slope_b)
        case "floor" | "less" | "equal" | "and" | "or":
            return node.graph.number(0)
    raise KeyError(node.operation)


def disturbances_after(results: Sequence[Node], in_logs: bool) -> list[Node]:
    """What one generation makes of a small disturbance of the log densities.

    Args:
        results: The next state, from `in_logarithms` or from `in_plain`.
        in_logs: Which of the two it is.

    Returns:
        The disturbance of each variable's logarithm, in the same graph. It is linear in the inputs
        of kind `disturbance`, and is 0 for a variable that is absent.
    """
    graph, slopes = results[0].graph, dict[Node, Node]()
    for node in needed(results):
        given = [slopes[each] for each in node.arguments]
        if node.operation == "state":
            slopes[node] = graph.input("disturbance", node.value) * (1 if in_logs else node)
        elif all(each.is_number(0) for each in given):
            slopes[node] = graph.number(0)
        else:
            slopes[node] = _slope(node, given)
    if in_logs:
        return [each.apply("equal", -math.inf).pick(0, slopes[each]) for each in results]
    return [each.apply("equal", 0).pick(0, slopes[each] / each) for each in results]
