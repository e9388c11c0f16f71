"""The integral of a formula that is not negative, to about 1e-13.

The range is cut at the formula's landmarks, and each half of a piece is integrated in
u = log(distance from its own end). A narrow peak, a singular end and a heavy tail are all smooth
in u. Past the last panel the integrand is continued as C |u|^-k exp(-c|u|), which is exact for
powers and their logarithms, and which shows whether the integral diverges.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import mpmath
import numpy as np
import sympy as sp

from asympt._formula.breakpoints import breakpoints
from asympt._formula.numeric import vectorised_log
from asympt._support.types import Array, Function

_TOLERANCE = 1e-14
_MAX_PANELS = 20_000
# How far |u| goes: the first of these at which the formula can still be evaluated.
_REACHES = (300.0, 18.0)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True)
class Total:
    """`diverges_at` is the point, or the infinity, that makes the value infinite."""

    value: float
    error: float
    diverges_at: float | None = None


def integral(expression: sp.Expr, x: sp.Symbol, lo: float, hi: float) -> Total:
    """The integral over [lo, hi], where hi may be infinite, with an estimate of its error."""
    halves = []
    for left, right in pairwise([lo, *breakpoints(expression, x, lo, hi), hi]):
        length = math.inf if right == math.inf else float(_typed(right) - _typed(left)) / 2
        halves += [(left, 1, length)] + [(right, -1, length)] * (right < math.inf)
    with np.errstate(all="ignore"):
        parts = [_from_end(expression, x, *half) for half in halves]
    return Total(
        sum(part.value for part in parts),
        sum(part.error for part in parts),
        next((part.diverges_at for part in parts if part.diverges_at is not None), None),
    )


def _typed(point: float) -> sp.Rational:
    return sp.Rational(repr(float(point)))


def _from_end(expression: sp.Expr, x: sp.Symbol, end: float, way: int, length: float) -> Total:
    # The shift is exact, so that x - end loses no digits.
    shifted = expression.xreplace({x: _typed(end) + way * x}).replace(
        _is_small_polynomial, sp.expand
    )
    logarithm = vectorised_log(shifted, x)

    def log_integrand(u: Array) -> Array:
        return logarithm(np.exp(u)) + u

    def reach(side: int) -> float:
        usable = (far for far in _REACHES if log_integrand(np.array(side * far)) < np.inf)
        return side * next(usable, _REACHES[-1])

    top = reach(1) if length == math.inf else math.log(length)
    bottom = min(reach(-1), top - 1)
    steps = np.concatenate([np.arange(-40.0, 41), np.arange(-290.0, 300, 10)])
    edges = np.unique([bottom, *steps[(bottom < steps) & (steps < top)], top])
    value, error = _adaptive(lambda u: np.exp(log_integrand(u)), edges)
    for edge, point in [(bottom, end)] + [(top, math.inf)] * (length == math.inf):
        tail, doubt = _tail(log_integrand, edge, value)
        if tail == math.inf:
            return Total(math.inf, math.inf, point)
        value, error = value + tail, error + doubt
    return Total(value, error)


def _is_small_polynomial(part: sp.Expr) -> bool:
    if not (part.is_Add and part.is_polynomial()) or sp.count_ops(part) > 12:
        return False
    return math.prod(power.exp for power in part.atoms(sp.Pow) if power.free_symbols) <= 24


def _adaptive(function: Function, edges: Array) -> tuple[float, float]:
    """Gauss panels, each halved until halving no longer changes it."""

    def panels(left: Array, right: Array) -> Array:
        half = (right - left) / 2
        values = function((left + half)[:, None] + half[:, None] * _NODES)
        # Rounding can take a formula just below zero, which has no logarithm.
        return half * (np.where(np.isnan(values), 0.0, values) @ _WEIGHTS)

    left, right = edges[:-1], edges[1:]
    coarse, value, error, count = panels(left, right), 0.0, 0.0, 0
    while left.size:
        middle = (left + right) / 2
        first, second = panels(left, middle), panels(middle, right)
        fine, count = first + second, count + left.size
        change = abs(fine - coarse)
        split = (change > _TOLERANCE * (value + fine.sum())) & (count < _MAX_PANELS)
        value, error = value + fine[~split].sum(), error + change[~split].sum()
        left, right = np.r_[left[split], middle[split]], np.r_[middle[split], right[split]]
        coarse = np.r_[first[split], second[split]]
    return float(value), float(error)


def _tail(log_integrand: Function, edge: float, rest: float) -> tuple[float, float]:
    """The integral beyond an edge, and its distance from that of a second fit."""
    height = float(np.exp(log_integrand(np.array(edge))))
    if height == math.inf:
        inner, outer = log_integrand(np.array([0.5, 1]) * edge)
        return (math.inf if outer >= inner else 0.0), math.inf
    if not height > 1e-22 * rest:
        return 0.0, 0.0
    fits = []
    for shares in (np.array([0.5, 0.75]), np.array([0.7, 0.85])):
        rises = log_integrand(shares * edge) - log_integrand(np.array(edge))
        if not np.isfinite(rises).all():
            return 0.0, height * abs(edge)
        k, c = np.linalg.solve(np.column_stack([-np.log(shares), 1 - shares]), rises)
        fits.append(height * abs(edge) * _continuation(k, c))
    if min(fits) == math.inf:
        return math.inf, math.inf
    return min(fits), abs(fits[0] - fits[1])


def _continuation(k: float, c: float) -> float:
    """The integral of t^-k exp(-c(t - 1)) from 1 to infinity."""
    if abs(c) < 1e-9:
        return 1 / (k - 1) if k > 1 + 1e-6 else math.inf
    if c < 0:
        return math.inf
    return 1 / c if abs(k) < 1e-9 else float(mpmath.exp(c) * mpmath.expint(k, c))
