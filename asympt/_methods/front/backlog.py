"""The backlog B(r), followed up the range with its two fronts.

    B′ = w_F - p w_M - D′,        σ w_M (M(κ) - μ) = B,        p = 1 - exp(-κ)

The upper front u has ∫ w_M = B/p between r and u. D counts the partnerships taken from the
leftovers w_M exp(-κ), whose highest is the lower front l. Women take whichever front is nearer,
so D′ > 0 only where r - l ≤ u - r, or u has reached the top of the range.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import partial

import numpy as np

from asympt._methods.front.cells import Cells
from asympt._methods.front.leftovers import Leftovers, Portion
from asympt._methods.front.profile import profile
from asympt._support.types import Array


@dataclass(frozen=True, eq=False)
class BacklogPath:
    """p, B and u at the edges; each cell's share of partners from below, and who those are."""

    cells: Cells
    taken: Array
    backlog: Array
    upper: Array
    from_below: Array
    pieces: list[Portion]


def follow(cells: Cells, shift: Array, balanced: bool) -> BacklogPath:
    """The ODE is stiff, so it is stepped by BDF2, in ∫ w_M rather than in r.

    The mean of p over a cell is then a weighted mean of the last cell's and the new edge's.
    """
    scale = cells.width * cells.offers
    edges, supply, above, scales, shifts = (
        array.tolist() for array in (cells.edges, cells.supply, cells.above, scale, shift * scale)
    )
    layer, fronts, deepest = _Layer(), _Fronts(cells), profile().deepest
    mean, filling = layer.taken(scales[0], 0, shifts[0]), False
    taken, backlog = [mean], [0.0]
    for cell, wanted in enumerate(cells.demand.tolist()):
        edge, offered, waiting = cell + 1, supply[cell], backlog[-1] + wanted
        if filling:
            p = mean = 1.0
        else:
            memory = offered / (supply[cell - 1] + 2 * offered) if cell and offered else 0.0
            known = waiting + shifts[edge] - offered * memory * mean
            p = layer.taken(scales[edge], offered * (1 - memory), known)
            mean = p + memory * (mean - p)
        if mean * offered > waiting:
            p = mean = waiting / offered
        fronts.leftovers.leave(edges[cell], edges[edge], (1 - mean) * offered)
        waiting -= mean * offered
        # A shallow layer has men on both sides of it, and p already counts those below.
        if filling or waiting > deepest * scales[edge] or (balanced and waiting > above[edge]):
            waiting, filling = fronts.share_out(cell, wanted, waiting)
        taken.append(p)
        backlog.append(max(waiting, 0))
    if balanced:
        # Rounding in the totals may have spared a sliver of the lowest men.
        fronts.leftovers.take(len(supply) - 1, math.inf, lambda *_: 1.0)
    shares, backlogs = np.array(taken), np.array(backlog)
    amount = np.divide(backlogs, shares, out=np.zeros(len(edges)), where=shares > 0)
    upper = np.where(np.isnan(fronts.upper), cells.reach(amount), fronts.upper)
    return BacklogPath(cells, shares, backlogs, upper, fronts.from_below, fronts.leftovers.pieces)


class _Layer:
    """The profile's table as lists, which are quicker than arrays for one value at a time."""

    def __init__(self) -> None:
        self._taken: list[float] = profile().taken.tolist()
        self._backlog: list[float] = profile().backlog.tolist()

    def taken(self, per_backlog: float, per_taken: float, total: float) -> float:
        """The p at which per_backlog M + per_taken p = total."""
        taken, backlog = self._taken, self._backlog

        def height(row: int) -> float:
            return per_backlog * backlog[row] + per_taken * taken[row]

        if total <= 0:
            return 0.0
        if total >= height(-1):
            return 1.0
        row = bisect_left(range(len(taken)), total, key=height)
        part = (height(row) - total) / (height(row) - height(row - 1))
        return taken[row] - part * (taken[row] - taken[row - 1])


class _Fronts:
    """The two fronts. `upper` is NaN at the edges where the backlog alone gives it."""

    def __init__(self, cells: Cells) -> None:
        self._edges: list[float] = cells.edges.tolist()
        self._running: list[float] = (-cells.above).tolist()
        self._highest = self._edges[0]
        self.leftovers = Leftovers()
        self.upper = np.full(len(cells.edges), np.nan)
        self.from_below = np.zeros(len(cells.demand))

    def share_out(self, cell: int, wanted: float, backlog: float) -> tuple[float, bool]:
        """The backlog once this cell's women have taken the nearer leftovers, and if they did."""
        edge, top = cell + 1, self._edges[-1]
        r, closed = self._edges[edge], self._highest == top
        taken = self.leftovers.take(cell, wanted, partial(self._advantage, edge, backlog))
        upper = self._reach(edge, backlog - taken)
        if taken > 0 and self.leftovers:
            # In a thin tail rounding hides u from the backlog, but l still brackets it.
            least, most = 2 * r - self.leftovers.pieces[-1].bottom, 2 * r - self.leftovers.top
            upper = min(max(upper, least), max(most, self._highest))
        self._highest = min(max(upper, self._highest), top)
        filling = taken > 0 or self._highest == top
        if filling:
            self.upper[edge] = self._highest
            self.from_below[cell] = 1.0 if closed else taken / wanted if taken else 0.0
        return min(backlog - taken, -self._running[edge]), filling

    def _advantage(self, edge: int, backlog: float, taken: float, lower: float) -> float:
        """How much nearer the lower front is than the upper one, kept finite."""
        r = self._edges[edge]
        return min(self._reach(edge, backlog - taken) - r, 2 * (r - self._edges[0])) - (r - lower)

    def _reach(self, edge: int, amount: float) -> float:
        """`Cells.reach` for one edge, with an even density in each cell, and inf past the top."""
        edges, running = self._edges, self._running
        target = running[edge] + amount
        right = bisect_left(running, target, edge)
        if right in (edge, len(edges)):
            return edges[edge] if right == edge else math.inf
        part = (running[right] - target) / (running[right] - running[right - 1])
        return edges[right] - part * (edges[right] - edges[right - 1])
