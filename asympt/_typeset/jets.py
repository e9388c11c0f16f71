"""Undefined functions and their derivatives, in whichever form SymPy holds them."""

from collections import Counter
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef


class Jet(NamedTuple):
    """A function's derivative, of the given order in each variable, at a point."""

    function: str
    point: tuple[sp.Expr, ...]
    orders: tuple[int, ...]

    def name(self, *, with_point: bool) -> str:
        point = "_".join(map(str, self.point)).replace("-", "minus")
        derivative = "_d" + "_".join(map(str, self.orders)) if any(self.orders) else ""
        return self.function + derivative + (f"_at_{point}" if with_point else "")

    @property
    def is_elsewhere(self) -> bool:
        """Whether its point is more than a name, and so cannot go without saying."""
        return not all(x.is_Symbol or isinstance(x, AppliedUndef) for x in self.point)

    def primed(self, name: str, prime: str, raised: str) -> str:
        """The name with its primes, or from the fourth on with its orders in the form `raised`."""
        if len(self.orders) == 1 and self.orders[0] < 4:
            return name + prime * self.orders[0]
        return name + raised.format(",".join(map(str, self.orders))) * any(self.orders)

    def meaning(self) -> str:
        point, orders = (", ".join(map(str, values)) for values in (self.point, self.orders))
        if any(self.orders):
            return f"the derivative of order {orders} of {self.function} at {point}"
        return f"the value of {self.function} at {point}"


def as_jet(expression: Any) -> Jet | None:
    if isinstance(expression, AppliedUndef):
        return Jet(expression.name, expression.args, (0,) * len(expression.args))
    if isinstance(expression, sp.Subs) and (jet := as_jet(expression.expr)):
        values = dict(zip(expression.variables, expression.point, strict=True))
        return jet._replace(point=tuple(x.xreplace(values) for x in jet.point))
    if isinstance(expression, sp.Derivative) and (jet := as_jet(expression.expr)):
        counts = Counter(expression.variables)
        if all(sum(x.has(v) for x in jet.point) == 1 and v in jet.point for v in counts):
            orders = (n + counts[x] for n, x in zip(jet.orders, jet.point, strict=True))
            return jet._replace(orders=tuple(orders))
    return None
