"""Proofs by interval arithmetic on a box: that minima are global, and that a function has no
zero."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np
import sympy as sp

from asympt._integrals.locate.enclosures import EVERYTHING, Interval, NotReal, enclosure
from asympt._integrals.locate.in_a_box import Surface
from asympt._integrals.locate.singularities import critical_arguments
from asympt._integrals.locate.zeros import middle
from asympt._support.types import Array

Cell = tuple[Interval, ...]
_MOST_WORK = 2_000_000  # nodes of expressions bounded: a few seconds
# About a minimum where the phase cannot be shown convex, the search stops this far short.
_MOST_CELLS = 1000
_NEAREST, _FURTHEST = 1e-6, 1e30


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


def _throughout(holds: Callable[[Cell], bool], cells: list[Cell]) -> bool:
    for _ in range(_MOST_CELLS):
        if not cells:
            return True
        cells += [] if holds(cell := cells.pop()) else _halves(cell)
    return False


def has_no_zero(f: sp.Expr, surface: Surface) -> bool:
    """Inside the box, to within a small distance of its faces."""
    bounds = _bounds(f.xreplace(surface.sample), surface.variables)
    inside = tuple((a + _NEAREST, b - _NEAREST) for a, b in surface.box)
    return _throughout(lambda cell: bounds(cell)[0] > 0 or bounds(cell)[1] < 0, [inside])


class Rivals:
    """The cells that may hold a point as low as the given minima, besides those minima."""

    def __init__(self, surface: Surface) -> None:
        self.surface, t = surface, surface.variables
        slopes = [slope.xreplace(surface.sample) for slope in surface.gradient]
        self.value, self.slopes = _bounds(surface.sampled, t), [_bounds(s, t) for s in slopes]
        # A term g(a · t) adds at least min g'' · a aᵀ to the Hessian, however much g'' varies.
        self.ridges, rest = [], sp.S.Zero
        for term in sp.Add.make_args(surface.sampled):
            if (ridge := _as_ridge(term, t)) is None:
                rest += term
            else:
                self.ridges.append((ridge[0], _bounds(ridge[1], t)))
        self.bends = [[_bounds(rest.diff(y, z), t) for y in t] for z in t]
        singular = {a for y in t for a, _ in critical_arguments(surface.sampled, y)}
        self.singular = [_bounds(argument, t) for argument in singular]
        self.cost = sum(1 for _ in sp.preorder_traversal(sp.Tuple(surface.sampled, *slopes)))

    def left(self, minima: list[Array]) -> list[Cell]:
        least = min(self.value(self._around(z, 1e-15))[1] for z in minima)
        own = [self._own_cell(z) for z in minima]
        cells = deque([tuple(self.surface.box)])
        if not any(_holds(mine, cells[0]) for mine in own):
            cells = deque([self._around(np.zeros(len(cells[0])), self._reach(least))])
        for _ in range(_MOST_WORK // (self.cost + 50)):
            if not cells:
                break
            if max(max(a, -b) for a, b in cells[0]) > _FURTHEST:
                break
            cell = cells.popleft()
            if any(_holds(mine, cell) for mine in own) or self.value(cell)[0] > least:
                continue
            slopes = [
                slope(cell) if a < b else (0, 0)
                for slope, (a, b) in zip(self.slopes, cell, strict=True)
            ]
            lowest = self._lowest_face(cell, slopes)
            if lowest is not None and not self._from_its_centre(cell, slopes) > least:
                cells += [lowest] if lowest != cell else _cut_along(cell, own) or _halves(cell)
        return list(cells)

    def _reach(self, least: float) -> float:
        """For a polynomial, the size of a cube outside which it is above `least`, if one is found.

        With t = y/w and y on a face of the unit cube, that is the sign of a polynomial in y and w.
        """
        f, t, w = self.surface.sampled, self.surface.variables, sp.Dummy()
        if not f.is_polynomial(*t) or np.isfinite(self.surface.box).all():
            return math.inf
        degree = sp.Poly(f, *t).total_degree()
        far = _bounds(
            sp.expand((f - math.ceil(least + 1)).xreplace({y: y / w for y in t}) * w**degree),
            (*t, w),
        )
        cube = [(-float(a == -math.inf), float(b == math.inf)) for a, b in self.surface.box]
        finite = float(abs(np.nan_to_num(self.surface.box, posinf=0, neginf=0)).max())
        for reach in (4.0 + finite, 32 + finite, 1000 + finite):
            sides = [(a or -finite / reach, b or finite / reach) for a, b in cube]
            ends = ((k, end) for k, side in enumerate(cube) for end in side if end)
            faces = [
                (*sides[:k], (end, end), *sides[k + 1 :], (0, 1.01 / reach)) for k, end in ends
            ]
            if _throughout(lambda cell: far(cell)[0] > 0, faces):
                return float(reach)
        return math.inf

    def _around(self, z: Array, radius: float) -> Cell:
        pairs = zip(map(float, z), self.surface.box, strict=True)
        return tuple((max(y - radius, a), min(y + radius, b)) for y, (a, b) in pairs)

    def _own_cell(self, z: Array) -> Cell:
        """The widest in which it is the one lowest point: the phase rises off a face, or is
        convex."""
        for radius in (math.inf, *(2 * 0.7**k for k in range(30))):
            cell = self._around(z, radius)
            face = list(cell)
            for k, (y, (a, b)) in enumerate(zip(z, self.surface.box, strict=True)):
                low, high = self.slopes[k](cell) if y in (a, b) else EVERYTHING
                face[k] = (
                    (a, a) if y == a and low > 0 else (b, b) if y == b and high < 0 else cell[k]
                )
            near = tuple(
                s if s[0] == s[1] else own
                for s, own in zip(face, self._around(z, _NEAREST), strict=True)
            )
            if self._least_bend(tuple(face)) >= 0 and self._least_bend(near) > 0:
                return cell
        return self._around(z, _NEAREST)

    def _least_bend(self, cell: Cell) -> float:
        """A number that is positive only if the Hessian is definite, and 0 only if it is
        semi-definite."""
        free = [k for k, (a, b) in enumerate(cell) if a < b]
        if not free:
            return 1
        if any(low <= 0 <= high for low, high in (bounds(cell) for bounds in self.singular)):
            return -1
        entries = np.array([[self.bends[i][j](cell) for j in free] for i in free])
        diagonal, lows = np.arange(len(free)), [(a[free], bend(cell)[0]) for a, bend in self.ridges]
        entries[diagonal, diagonal, 1] = entries[diagonal, diagonal, 0]  # Larger ones only help.
        if not (np.isfinite(entries).all() and all(math.isfinite(low) for _, low in lows)):
            return -1
        centre = entries.mean(axis=2) + sum(low * np.outer(a, a) for a, low in lows)
        margin = np.linalg.norm(np.ptp(entries, axis=2) / 2, 2) + 1e-9 * (1 + abs(centre).max())
        least = float(np.linalg.eigvalsh((centre + centre.T) / 2)[0] - margin)
        return least if entries.any() or any(low < 0 for _, low in lows) else max(least, 0)

    def _from_its_centre(self, cell: Cell, slopes: list[Interval]) -> float:
        """A lower bound by the mean value theorem, which is the tighter in a small cell."""
        drop = sum(
            (b - a) / 2 * max(-low, high) for (a, b), (low, high) in zip(cell, slopes, strict=True)
        )
        if not drop < math.inf:
            return -math.inf
        low = self.value(tuple(((a + b) / 2, (a + b) / 2) for a, b in cell))[0]
        return low - drop - 1e-12 * (abs(low) + drop + 1)

    def _lowest_face(self, cell: Cell, slopes: list[Interval]) -> Cell | None:
        """Where the phase is monotone, only a face of the whole box can hold a minimum."""
        for k, ((a, b), (low, high), ends) in enumerate(
            zip(cell, slopes, self.surface.box, strict=True)
        ):
            end = a if low > 0 else b if high < 0 else math.inf
            if math.isfinite(end):
                return (*cell[:k], (end, end), *cell[k + 1 :]) if end in ends else None
        return cell


def _as_ridge(term: sp.Expr, variables: tuple[sp.Symbol, ...]) -> tuple[Array, sp.Expr] | None:
    """The a and the g'' of a term g(a · t)."""
    slopes = [term.diff(t) for t in variables]
    first = next((k for k, slope in enumerate(slopes) if slope != 0), 0)
    ratios = [sp.powsimp(slope / slopes[first]) if slope != 0 else slope for slope in slopes]
    if not all(ratio.is_number and ratio.is_real for ratio in ratios):
        return None
    return np.array(ratios, dtype=float), slopes[first].diff(variables[first])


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
