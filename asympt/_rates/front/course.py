"""The backlog B(r), followed up the range with its two fronts.

    B′ = w_F - p w_M - D′,        σ w_M (M(κ) - μ) = B,        p = 1 - exp(-κ)

The upper front u has ∫ w_M = B/p between r and u. D counts the partnerships taken from the
leftovers w_M exp(-κ), whose highest is the lower front l. Women take whichever front is nearer,
so D′ > 0 only where r - l ≤ u - r, or u has reached the top of the range.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._rates.front.cells import Cells, cut
from asympt._rates.front.leftovers import Leftovers, Piece
from asympt._rates.front.profile import profile
from asympt._rates.front.wall import wall_shift
from asympt._rates.setting import PLURAL, require_densities
from asympt._scenario import Scenario
from asympt._scenario.population import Densities, wished_total
from asympt._support.errors import InputError
from asympt._support.types import Array, opposite
from asympt.mixing._exact.problem import totals_balance


@dataclass(frozen=True, eq=False)
class Course:
    """At each edge of the cells: p, B and the upper front. `pieces` is all that was back-filled."""

    cells: Cells
    taken: Array
    backlog: Array
    upper: Array
    pieces: list[Piece]


def covers(scenario: Scenario) -> bool:
    """Whether the front model applies, provided that the mixing problem has a solution."""
    return isinstance(scenario.population, Densities) and scenario.is_gaussian


def is_balanced(scenario: Scenario) -> bool:
    """Whether the totals are equal. A surplus of choosers raises `InputError`."""
    if scenario.balance == "harmonic":
        return True
    sexes = scenario.choosing_sex, opposite(scenario.choosing_sex)
    demand, supply = (wished_total(scenario.population, sex).value for sex in sexes)
    return totals_balance(demand, supply, (PLURAL[sexes[0]], PLURAL[sexes[1]]))


@lru_cache(maxsize=32)
def course(scenario: Scenario) -> Course:
    require_densities(scenario, "Method 'front'")
    if not scenario.is_gaussian:
        raise InputError(
            f"'front' covers only the Gaussian kernel, not {scenario.kernel}. Use method 'exact'."
        )
    balanced, cells = is_balanced(scenario), cut(scenario)
    x = (cells.edges - scenario.lo) / cells.width[0]
    q = wall_ratio(scenario)
    return _follow(cells, wall_shift(q, x) if q else np.zeros(len(x)), balanced)


def wall_ratio(scenario: Scenario) -> float | None:
    """q(lo), or None if a density vanishes or is infinite there, and so has another wall layer."""
    sexes = scenario.choosing_sex, opposite(scenario.choosing_sex)
    demand, supply = (float(vectorised(scenario.offers(sex), R)(scenario.lo)) for sex in sexes)
    return demand / supply if 0 < demand < math.inf and 0 < supply < math.inf else None


def _follow(cells: Cells, shift: Array, balanced: bool) -> Course:
    """The ODE is stiff, so it is stepped by BDF2, in ∫ w_M rather than in r.

    The mean of p over a cell is then a weighted mean of the last cell's and the new edge's.
    """
    edges, demand, supply, above = (
        array.tolist() for array in (cells.edges, cells.demand, cells.supply, cells.above)
    )
    scale = (cells.width * cells.offers).tolist()
    shifts, deepest = (shift * scale).tolist(), profile().deepest
    solve, upper_front, leftovers = _solver(), _upper_front(cells), Leftovers()
    taken, backlog = [solve(scale[0], 0, shifts[0]) if scale[0] else 0.0], [0.0]
    mean, exhausted = taken[0], False
    for cell, (wanted, offered) in enumerate(zip(demand, supply, strict=True)):
        edge, waiting = cell + 1, backlog[-1] + wanted
        memory = offered / (supply[cell - 1] + 2 * offered) if cell and offered else 0.0
        known = waiting + shifts[edge] - offered * memory * mean
        p = 1.0 if exhausted else solve(scale[edge], offered * (1 - memory), known)
        mean = 1.0 if exhausted else p + memory * (mean - p)
        if mean * offered > waiting:
            mean = waiting / offered
        leftovers.leave(edges[cell], edges[edge], (1 - mean) * offered)
        B = waiting - mean * offered

        # A shallower front still has men on both sides of it, and p already counts those.
        spare = B - deepest * scale[edge]
        exhausted = B > above[edge] * (1 - 1e-9) and (spare > 0 or balanced or exhausted)
        if exhausted:
            leftovers.take(cell, B - above[edge], lambda *_: 1.0)
            B = above[edge]
        elif spare > 0:
            nearer = _advantage(upper_front, edge, edges[edge], B)
            B -= leftovers.take(cell, min(wanted, spare), nearer)
        taken.append(p)
        backlog.append(B)
    shares, backlogs = np.array(taken), np.array(backlog)
    amount = np.divide(backlogs, shares, out=np.zeros(len(edges)), where=shares > 0)
    return Course(cells, shares, backlogs, cells.reach(amount), leftovers.pieces)


def _solver() -> Callable[[float, float, float], float]:
    taken, backlog = profile().taken.tolist(), profile().backlog.tolist()
    rows = range(len(taken))

    def solve(per_backlog: float, per_taken: float, total: float) -> float:
        """The p at which per_backlog M + per_taken p = total."""

        def height(row: int) -> float:
            return float(per_backlog * backlog[row] + per_taken * taken[row])

        if total <= 0:
            return 0.0
        if total >= height(-1):
            return 1.0
        row = bisect_left(rows, total, key=height)
        part = (height(row) - total) / (height(row) - height(row - 1))
        return float(taken[row] - part * (taken[row] - taken[row - 1]))

    return solve


def _upper_front(cells: Cells) -> Callable[[int, float], float]:
    """`Cells.reach` for one edge, quickly, with an even density in each cell."""
    edges, running = cells.edges.tolist(), (-cells.above).tolist()

    def position(edge: int, amount: float) -> float:
        target = running[edge] + amount
        right = bisect_left(running, target, edge, len(edges) - 1)
        if right == edge or running[right] <= target:
            return float(edges[right])
        part = (running[right] - target) / (running[right] - running[right - 1])
        return float(edges[right] - part * (edges[right] - edges[right - 1]))

    return position


def _advantage(
    upper_front: Callable[[int, float], float], edge: int, r: float, backlog: float
) -> Callable[[float, float], float]:
    """How much nearer to r the lower front is than the upper one."""
    return lambda back_filled, lower: upper_front(edge, backlog - back_filled) - r - (r - lower)
