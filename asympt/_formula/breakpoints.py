"""Where a formula in one variable may peak, jump or blow up, and points that sample it well."""

import math
from functools import lru_cache
from itertools import combinations

import numpy as np
import sympy as sp

from asympt._formula.numeric import vectorised
from asympt._support.types import Array, Function

MAX_LANDMARKS = 24
# An infinite range is sampled this far.
FARTHEST = 1e12

_ZOOM_POINTS = 33
_ZOOMS = 14
_BISECTIONS = 30
_MAX_PARTS = 100


def grid(lo: float, hi: float) -> Array:
    """Points strictly inside the range: evenly spread, and crowding towards each finite end."""
    span = min(hi - lo, FARTHEST)
    offsets = np.geomspace(1e-9 * min(span, 1), span, 1500)
    points = [lo + offsets]
    if hi < math.inf:
        points += [np.linspace(lo, hi, 1001), hi - offsets[::10]]
    ordered = np.unique(np.concatenate(points))
    apart = np.diff(ordered, prepend=lo) > 1e-12 * abs(ordered)
    return ordered[apart & (lo < ordered) & (ordered < hi - 1e-12 * abs(ordered))]


def breakpoints(expression: sp.Expr, x: sp.Symbol, lo: float, hi: float) -> list[float]:
    """The points inside the range where an inner part of the formula is nearest to zero.

    A peak such as exp(-1e9 (x - 3)²) slips through any grid, but its part x - 3 does not.
    """
    points = grid(lo, hi)
    found: list[float] = []
    for part in _inner_parts(expression, x):
        function = vectorised(part, x)
        size = abs(function(points))
        middle = size[1:-1]
        dips = (middle < size[:-2]) & (middle <= size[2:])
        # Rounding makes dips too shallow to count.
        dips &= middle < (1 - 1e-9) * np.minimum(np.roll(size, 2), np.roll(size, -2))[1:-1]
        for index in np.flatnonzero(dips)[:MAX_LANDMARKS]:
            point = _lowest(function, points[index], points[index + 2])
            if not any(math.isclose(point, other, rel_tol=1e-14) for other in found):
                found.append(point)
    return sorted(found[:MAX_LANDMARKS])


@lru_cache(maxsize=128)
def corners(expression: sp.Expr, x: sp.Symbol, lo: float, hi: float) -> tuple[float, ...]:
    """The points inside the range where a piecewise function in the formula changes branch."""
    branches = [sp.sign(node.args[0]) for node in expression.atoms(sp.Abs, sp.sign, sp.Heaviside)]
    branches += expression.atoms(sp.floor, sp.ceiling)
    for node in expression.atoms(sp.Min, sp.Max):
        branches += [sp.sign(one - other) for one, other in combinations(node.args, 2)]
    found: list[float] = []
    for branch in branches:
        function, points = vectorised(branch, x), grid(lo, hi)
        changes = np.flatnonzero(np.abs(np.diff(function(points))) > 0)
        left, right = points[changes], points[changes + 1]
        for _ in range(_BISECTIONS):
            middle = (left + right) / 2
            same = function(middle) == function(left)
            left, right = np.where(same, middle, left), np.where(same, right, middle)
        found += right.tolist()
    return tuple(found)


def _inner_parts(expression: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    parts = []
    for node in sp.postorder_traversal(expression):
        if node.is_Pow:
            parts += node.args
        elif isinstance(node, sp.Min | sp.Max):
            parts += [node.args[0] - other for other in node.args[1:]]
        elif node.is_Function:
            parts += [1 / node, *node.args] if node.func in (sp.tan, sp.gamma) else node.args
    return [part for part in dict.fromkeys(parts) if part.has(x)][:_MAX_PARTS]


def _lowest(function: Function, left: float, right: float) -> float:
    for _ in range(_ZOOMS):
        points = np.linspace(left, right, _ZOOM_POINTS)
        best = int(np.argmin(np.nan_to_num(abs(function(points)), nan=np.inf)))
        left, right = points[max(best - 1, 0)], points[min(best + 1, _ZOOM_POINTS - 1)]
    # The shortest decimal that does as well is the one that was typed.
    candidates = np.array([float(f"{points[best]:.{digits}e}") for digits in range(7, 17)])
    return float(candidates[np.argmin(np.nan_to_num(abs(function(candidates)), nan=np.inf))])
