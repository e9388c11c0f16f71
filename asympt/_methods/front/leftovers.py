"""The men whom the upper front passed over, and whom back-fill takes from the top down."""

from collections.abc import Callable
from typing import NamedTuple

from scipy.optimize import brentq


class Portion(NamedTuple):
    """`amount` partnerships with the men from `top` down to `bottom`.

    They go to the women of `cell`, once `before` partnerships of theirs have been back-filled.
    """

    cell: int
    before: float
    amount: float
    bottom: float
    top: float


class Leftovers:
    """A stack of stretches [bottom, top], each with its partnerships spread evenly."""

    def __init__(self) -> None:
        self._stack: list[tuple[float, float, float]] = []
        self.pieces: list[Portion] = []

    def __len__(self) -> int:
        return len(self._stack)

    @property
    def top(self) -> float:
        return self._stack[-1][1]

    def leave(self, bottom: float, top: float, amount: float) -> None:
        if amount > 0:
            self._stack.append((bottom, top, amount))

    def take(self, cell: int, most: float, advantage: Callable[[float, float], float]) -> float:
        """Take up to `most`, while `advantage(amount taken, risk reached)` stays positive."""
        taken = 0.0
        while self._stack and taken < most and advantage(taken, self.top) > 0:
            bottom, top, amount = self._stack.pop()
            share = _share(bottom, top, amount, taken, most, advantage)
            reached = bottom + (1 - share) * (top - bottom)
            self.pieces.append(Portion(cell, taken, share * amount, reached, top))
            taken += share * amount
            if share < 1:
                self.leave(bottom, reached, (1 - share) * amount)
                break
        return taken


def _share(
    bottom: float,
    top: float,
    amount: float,
    taken: float,
    most: float,
    advantage: Callable[[float, float], float],
) -> float:
    """How much of one stretch is taken."""

    def margin(share: float) -> float:
        return advantage(taken + share * amount, top - share * (top - bottom))

    limit = 1.0 if amount <= most - taken else (most - taken) / amount
    if margin(limit) >= 0:
        return limit
    return limit * float(brentq(lambda part: margin(part * limit), 0, 1, xtol=1e-9, disp=False))
