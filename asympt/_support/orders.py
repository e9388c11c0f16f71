"""The order p of an error that falls as h^p, measured by one rule for the whole package."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import linear_regression
from typing import Any

import mpmath

# An error counts only where it is this many times the uncertainty of its reference.
RESOLUTION = 10
# The slope is fitted through this many of the smallest resolved steps.
FITTED_POINTS = 3
ORDER_TOLERANCE = 0.2


@dataclass(frozen=True)
class OrderFit:
    """`order` is None where fewer than two steps are resolved."""

    order: float | None
    resolved: tuple[bool, ...]

    def verdict(self, claimed: float) -> str:
        if self.order is None:
            return "unresolved"
        return "converges as claimed" if self.meets(claimed) else self._shortfall(self.order)

    def meets(self, claimed: float) -> bool:
        return self.order is not None and self.order >= claimed - ORDER_TOLERANCE

    @staticmethod
    def _shortfall(order: float) -> str:
        return "does not converge" if order < ORDER_TOLERANCE else "slower than claimed"


def fit_order(steps: Sequence[Any], errors: Sequence[Any], uncertainty: Sequence[Any]) -> OrderFit:
    """The least-squares slope of log(error) on log(step). Values may be floats or mpmath's."""
    resolved = tuple(
        bool(0 < error < math.inf and error >= RESOLUTION * doubt)
        for error, doubt in zip(errors, uncertainty, strict=True)
    )
    points = sorted(
        (float(mpmath.log(step)), float(mpmath.log(error)))
        for step, error, counts in zip(steps, errors, resolved, strict=True)
        if counts
    )[:FITTED_POINTS]
    if len({step for step, _ in points}) < 2:
        return OrderFit(None, resolved)
    return OrderFit(linear_regression(*zip(*points, strict=True)).slope, resolved)
