"""What every model is asked, and what it answers."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from asympt._formula.breakpoints import breakpoints
from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._scenario.model import Scenario
from asympt._support.errors import InputError
from asympt._support.types import Array, Progress

ROUNDING = 1e-12
# In kernel widths.
END_WIDTHS = 5


@lru_cache(maxsize=128)
def _breakpoints(initial: sp.Expr, lo: float, hi: float) -> tuple[float, ...]:
    return tuple(breakpoints(initial, R, lo, hi))


@dataclass(frozen=True)
class Request:
    """`times` rise strictly, from 0 or later."""

    scenario: Scenario
    times: Array
    at: Array
    tol: float
    progress: Progress | None = None

    def initial(self, r: Array) -> Array:
        """The fraction infected at t = 0, the same in both sexes."""
        V = vectorised(self.scenario.initial, R)(r)
        wrong = ~(np.abs(V - 0.5) <= 0.5 + ROUNDING)
        if wrong.any():
            raise InputError(
                "The initial fraction infected must lie between 0 and 1, "
                f"but is {V[wrong][0]:.4g} at r = {r[wrong][0]:.4g}."
            )
        return np.clip(V, 0, 1)

    @property
    def breakpoints(self) -> tuple[float, ...]:
        """Where the initial curve may peak or jump."""
        return _breakpoints(self.scenario.initial, self.scenario.lo, self.scenario.hi)

    def clear_of_ends(self, r: Array) -> NDArray[np.bool_]:
        """Whether each r is far enough from both ends for them to leave an expansion alone."""
        scenario = self.scenario
        room = np.minimum(r - scenario.lo, scenario.hi - r)
        return room >= END_WIDTHS * scenario.eps * (r + float(scenario.a))

    def report(self, what: str, t: float) -> None:
        """Tell the caller that a run has reached time t."""
        if self.progress is not None:
            self.progress(what, int(100 * t / (self.times[-1] or 1)), 100)


@dataclass(frozen=True)
class Run:
    """`V[sex, time, point]`, women first, with an estimate of its greatest absolute error.

    `lowest` is the least V on the grid.
    A run that blew up holds fewer times than were asked for.
    """

    V: Array
    nodes: int
    error: float = np.inf
    lowest: float = 0.0
    growth_rate: float | None = None
    blow_up_time: float | None = None
