"""Proofs by interval arithmetic on a box: that minima are global, and that a function has no zero."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np
import sympy as sp

from asympt._integrals.locate.enclosures import EVERYTHING, Interval, NotReal, enclosure
from asympt._integrals.locate.in_a_box import Surface
from asympt._integrals.locate.zeros import middle
from asympt._support.types import Array

Cell = tuple[Interval, ...]
_MOST_WORK = 1_500_000  # nodes of expressions bounded: a few seconds
# About a minimum where the phase cannot be shown convex, the search stops this far short.
_NEAREST = 1e-6


def _bounds(f: sp.Expr, variables: tuple[sp.Symbol, ...]) -> Callable[[Cell], Interval]:
    enclose = enclosure(f, variables)

    def bounds(cell: Cell) -> Interval:
        try:
            low, high = enclose(cell)
        except NotReal:
            return EVERYTHING
        return (low, high) if low <= high else EVERYTHING

    return bounds


def _halves(cell: Cell) -> list[Cell]:
    k = max(range(len(cell)), key=lambda k: math.atan(cell[k][1]) - math.atan(cell[k][0]))
    (a, b), split = cell[k], middle(cell[k])
    return [(*cell[:k], half, *cell[k + 1 :]) for half in ((a, split), (split, b))]


def has_no_zero(f: sp.Expr, surface: Surface) -> bool:
    """Inside the box, to within a small distance of its faces."""
    bounds = _bounds(f.xreplace(surface.sample), surface.variables)
    cells = [tuple((a + _NEAREST, b - _NEAREST) for a, b in surface.box)]
    for _ in range(2000):
        if not cells:
            return True
        low, high = bounds(cell := cells.pop())
        cells += _halves(cell) if low <= 0 <= high else []
    return False


class Rivals:
    """The cells that may hold a point as low as the given minima, besides those minima."""

    def __init__(self, surface: Surface) -> None:
        self.surface, t = surface, surface.variables
        slopes = [slope.xreplace(surface.sample) for slope in surface.gradient]
        self.value, self.slopes = _bounds(surface.sampled, t), [_bounds(s, t) for s in slopes]
        self.bends = [[_bounds(slope.diff(y), t) for y in t] for slope in slopes]
        self.cost = sum(1 for _ in sp.preorder_traversal(sp.Tuple(surface.sampled, *slopes)))

    def left(self, minima: list[Array]) -> list[Cell]:
        least = min(self.value(self._around(z, 1e-15))[1] for z in minima)
        own = [self._own_cell(z) for z in minima]
        cells = deque([tuple(self.surface.box)])
        for _ in range(_MOST_WORK // (self.cost + 50)):
            if not cells:
                break
            cell = cells.popleft()
            if any(_holds(mine, cell) for mine in own) or self.value(cell)[0] > least:
                continue
            if (lowest := self._lowest_face(cell)) is not None:
                cells += [lowest] if lowest != cell else _cut_along(cell, own) or _halves(cell)
        return list(cells)

    def _around(self, z: Array, radius: float) -> Cell:
        pairs = zip(map(float, z), self.surface.box, strict=True)
        return tuple((max(y - radius, a), min(y + radius, b)) for y, (a, b) in pairs)

    def _own_cell(self, z: Array) -> Cell:
        """The widest in which it is the one lowest point: the phase rises off a face, or is convex."""
        for radius in (math.inf, *(2 * 0.7**k for k in range(30))):
            cell = self._around(z, radius)
            face = list(cell)
            for k, (y, (a, b)) in enumerate(zip(z, self.surface.box, strict=True)):
                low, high = self.slopes[k](cell) if y in (a, b) else EVERYTHING
                face[k] = (
                    (a, a) if y == a and low > 0 else (b, b) if y == b and high < 0 else cell[k]
                )
            if self._is_convex(tuple(face)):
                return cell
        return self._around(z, _NEAREST)

    def _is_convex(self, cell: Cell) -> bool:
        free = [k for k, (a, b) in enumerate(cell) if a < b]
        if not free:
            return True
        entries = np.array([[self.bends[i][j](cell) for j in free] for i in free])
        diagonal = np.arange(len(free))
        entries[diagonal, diagonal, 1] = entries[diagonal, diagonal, 0]  # Larger ones only help.
        if not np.isfinite(entries).all():
            return False
        centre, radius = entries.mean(axis=2), np.ptp(entries, axis=2) / 2
        margin = np.linalg.norm(radius, 2) + 1e-9 * (1 + abs(centre).max())
        return bool(np.linalg.eigvalsh((centre + centre.T) / 2)[0] > margin)

    def _lowest_face(self, cell: Cell) -> Cell | None:
        """Where the phase is monotone, only a face of the whole box can hold a minimum."""
        for k, ((a, b), slope, ends) in enumerate(
            zip(cell, self.slopes, self.surface.box, strict=True)
        ):
            low, high = slope(cell) if a < b else EVERYTHING
            end = a if low > 0 else b if high < 0 else math.inf
            if math.isfinite(end):
                return (*cell[:k], (end, end), *cell[k + 1 :]) if end in ends else None
        return cell


def _holds(outer: Cell, inner: Cell) -> bool:
    return all(a <= c and d <= b for (a, b), (c, d) in zip(outer, inner, strict=True))


def _cut_along(cell: Cell, others: list[Cell]) -> list[Cell]:
    """Along a side of another cell that it overlaps, once it is not much the larger."""
    for other in others:
        pairs = list(zip(cell, other, strict=True))
        if all(a <= d and c <= b and b - a < 8 * (d - c) for (a, b), (c, d) in pairs):
            for k, ((a, b), ends) in enumerate(pairs):
                for end in (end for end in ends if a < end < b):
                    return [(*cell[:k], part, *cell[k + 1 :]) for part in ((a, end), (end, b))]
    return []
