"""The one rule that measures and judges the order p of an error that falls as h^p |log h|^m.

Errors keep their signs, and may be given at several places at once. If the next term is of higher
order, the slope between neighbouring steps moves less and less. If a term of lower order is
hiding, the slope moves more and more, or the error changes sign. docs/verify.md has the rule.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import linear_regression
from typing import Any

import mpmath

AS_CLAIMED, CONVERGES, SLOWER, STALLS = (
    "converges as claimed",
    "converges",
    "slower than claimed",
    "does not converge",
)
NOT_SETTLED, NOT_FINITE, UNRESOLVED = "not settled", "not finite", "unresolved"

# An error counts only where it is this many times its uncertainty.
RESOLUTION = 10
ORDER_TOLERANCE = 0.2
# The most that a settled slope moves in a halving: in any case, and while it moves less and less.
_STEADY, _SLOWING = 0.03, 0.15
# A term of lower order doubles that movement at each halving, and one of higher order halves it.
_GROWING, _SHRINKING = 1.3, 0.9
# The most that the errors at several places may turn, as a unit vector. A change of sign is 2.
_LARGEST_TURN = 0.3
_FEWEST_WITH_LOGS = 4


@dataclass(frozen=True)
class OrderFit:
    """`order` is the slope between the last two resolved steps, or None if there are not two."""

    order: float | None
    resolved: tuple[bool, ...]
    settled: bool = False
    finite: bool = True
    # Whether the error at the smallest step is lost in its uncertainty.
    floored: bool = False
    # How far declared logarithms can lower the slope.
    slack: float = 0.0

    def verdict(self, claimed: float | None, tolerance: float = ORDER_TOLERANCE) -> str:
        """With no claim, any settled order that can be told from zero is convergence."""
        if not self.finite:
            return NOT_FINITE
        if self.order is None:
            return UNRESOLVED if self.floored else NOT_SETTLED
        least = ORDER_TOLERANCE if claimed is None else claimed - tolerance - self.slack
        meets = self.order >= least
        if not self.settled:
            return UNRESOLVED if self.floored and meets else NOT_SETTLED
        if meets:
            return CONVERGES if claimed is None else AS_CLAIMED
        return STALLS if self.order < ORDER_TOLERANCE else SLOWER


@dataclass(frozen=True)
class _Reading:
    """An error at one step: log₂ of the step and of the error, its direction, and its blur."""

    step: float
    size: float
    direction: list[complex]
    blur: float


def fit_order(
    steps: Sequence[Any], errors: Sequence[Any], uncertainty: Sequence[Any], logs: int = 0
) -> OrderFit:
    """Each error is a number, or numbers at the same places. Any may be complex, or mpmath's.

    An uncertainty bounds the largest of them. `logs` is m, which is declared and not fitted.
    """
    vectors = [list(error) if hasattr(error, "__len__") else [error] for error in errors]
    finite = [all(map(mpmath.isfinite, [*v, u])) for v, u in zip(vectors, uncertainty, strict=True)]
    sizes = [max(map(abs, v)) if ok else 0 for v, ok in zip(vectors, finite, strict=True)]
    resolved = tuple(bool(0 < e >= RESOLUTION * u) for e, u in zip(sizes, uncertainty, strict=True))
    if not all(finite):
        return OrderFit(None, resolved, finite=False)
    falling = sorted(range(len(steps)), key=lambda k: -steps[k])
    # The last unbroken run counts. A gap before it is a change of sign.
    run: list[_Reading] = []
    for before, k in pairwise([falling[0], *falling]):
        if resolved[k]:
            unit = [complex(x / sizes[k]) for x in vectors[k]]
            length, step = math.hypot(*map(abs, unit)), float(mpmath.log(steps[k], 2))
            size = float(mpmath.log(sizes[k], 2))
            blur = float(uncertainty[k] / sizes[k]) + 1e-9
            run = [*run * resolved[before], _Reading(step, size, [x / length for x in unit], blur)]
    slopes = [(a.size - b.size) / (a.step - b.step) for a, b in pairwise(run)]
    floored = not resolved[falling[-1]]
    if not slopes:
        return OrderFit(None, resolved, floored=floored)
    order, settled = slopes[-1], _has_settled(run, slopes)
    slack = logs / max(-run[-1].step * math.log(2), 1)
    if logs and not settled and len(run) >= _FEWEST_WITH_LOGS:
        # A polynomial in log h passes through zero, so the slope swings about its mean. A lower
        # order would end the run on a shallower slope than that.
        order = linear_regression([x.step for x in run], [x.size for x in run]).slope
        settled = slopes[-1] >= order - ORDER_TOLERANCE - slack
    return OrderFit(order, resolved, settled, floored=floored, slack=slack)


def _has_settled(run: list[_Reading], slopes: list[float]) -> bool:
    # Each comes with how much of it the uncertainties could explain.
    turns = [(_turn(a, b), a.blur + b.blur) for a, b in pairwise(run)]
    moves = []
    for a, b, c, (early, late) in zip(run, run[1:], run[2:], pairwise(slopes), strict=False):
        halvings = min((a.step - c.step) / 2, 1)
        blur = (a.blur + b.blur) / (a.step - b.step) + (b.blur + c.blur) / (b.step - c.step)
        moves.append(((late - early) / halvings, blur / math.log(2) / halvings))
    if not moves or max(turns[-2:])[0] > _LARGEST_TURN or _grows(moves) or _grows(turns):
        return False
    last, noise = abs(moves[-1][0]), moves[-1][1]
    slowing = len(moves) > 1 and last - noise <= _SHRINKING * abs(moves[-2][0])
    return last <= _SLOWING and (slowing or last - noise <= _STEADY)


def _grows(changes: list[tuple[float, float]]) -> bool:
    """Twice running. One that has passed through zero on its way down grows only once."""
    return len(changes) > 2 and all(
        a * b > 0 and abs(b) - noise > _GROWING * abs(a)
        for (a, _), (b, noise) in pairwise(changes[-3:])
    )


def _turn(a: _Reading, b: _Reading) -> float:
    return math.hypot(*(abs(x - y) for x, y in zip(a.direction, b.direction, strict=True)))
