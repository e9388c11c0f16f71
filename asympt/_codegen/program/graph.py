"""Floating-point operations as a graph in which equal subexpressions are one node."""

from typing import NamedTuple


class Node(NamedTuple):
    """`operation` is an operator, a function's name, or one of the kinds below."""

    operation: str
    operands: tuple[int, ...] = ()
    value: float = 0.0
    label: str = ""


ARGUMENT = "argument"  # `value` is its position
NUMBER = "number"  # never negative; `label` is its exact form, if that is worth showing
RATIO = "ratio"  # of two small whole numbers
NEGATIVE = "negative"
NAMED = "named"  # its operand, under the name in `label`
CALL = "call"  # of the routine named in `label`


class Graph:
    """Nodes are known by their position, and come after their operands.

    Signs move outwards, so that x*y and -x*y share their product.
    """

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._positions: dict[Node, int] = {}

    def node(self, operation: str, *operands: int, value: float = 0.0, label: str = "") -> int:
        node = Node(operation, operands, value, label)
        if node not in self._positions:
            self._positions[node] = len(self.nodes)
            self.nodes.append(node)
        return self._positions[node]

    def number(self, value: float, label: str = "") -> int:
        magnitude = self.node(NUMBER, value=abs(value), label=label)
        return self.negative(magnitude) if value < 0 else magnitude

    def negative(self, x: int) -> int:
        negated, magnitude = self._signed(x)
        return magnitude if negated else self.node(NEGATIVE, x)

    def add(self, x: int, y: int) -> int:
        (x_negated, x_magnitude), (y_negated, y_magnitude) = self._signed(x), self._signed(y)
        if x_negated and y_negated:
            return self.node("-", x, y_magnitude)
        if x_negated:
            return self.node("-", y, x_magnitude)
        return self.node("-" if y_negated else "+", x, y_magnitude)

    def multiply(self, x: int, y: int) -> int:
        return self._scale("*", x, y)

    def divide(self, x: int, y: int) -> int:
        return self._scale("/", x, y)

    def whole_power(self, x: int, exponent: int) -> int:
        """By repeated squaring, which is several times faster than pow."""
        if exponent == 1:
            return x
        if exponent % 2:
            return self.multiply(self.whole_power(x, exponent - 1), x)
        root = self.whole_power(x, exponent // 2)
        return self.multiply(root, root)

    def _scale(self, operation: str, x: int, y: int) -> int:
        (x_negated, x), (y_negated, y) = self._signed(x), self._signed(y)
        one = self.number(1.0)
        if y == one:
            result = x
        elif x == one and operation == "*":
            result = y
        else:
            result = self.node(operation, x, y)
        return self.negative(result) if x_negated != y_negated else result

    def _signed(self, x: int) -> tuple[bool, int]:
        node = self.nodes[x]
        return (True, node.operands[0]) if node.operation == NEGATIVE else (False, x)
