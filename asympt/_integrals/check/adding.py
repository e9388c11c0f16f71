"""Long and infinite sums as numbers. No series is used here.

Near its ends and its sharp features a sum is added term by term, under a window that falls smoothly
to 0. What is left is smooth, and by Poisson's formula its sum is its integral. For a window of
width σ the error is about exp(-(πσ)²/4), even where the terms alternate.
"""

import itertools
import math

import mpmath
import sympy as sp
from flint import acb, arb

from asympt._formula.balls import ball_precision
from asympt._formula.complex_balls import as_ball, as_mpmath, in_complex_balls
from asympt._formula.precise import Estimate, Number
from asympt._integrals.check.quadrature import integrate, landmarks

_MOST_DIRECT, _CLEARANCE = 2000, 12


def add_up(
    f: sp.Expr,
    k: sp.Symbol,
    ends: tuple[sp.Expr, sp.Expr],
    digits: int,
    tolerance: Number | None,
    effort: float,
) -> Estimate:
    """To `digits` digits of the largest term, or to an absolute `tolerance` if that is given."""
    lower, upper = ends
    f = f.replace(lambda n: n.is_Pow and n.base.is_negative and n.exp.has(k), _as_wave)
    if upper - lower < _MOST_DIRECT:
        return _directly(f, k, range(lower, upper + 1), digits, tolerance)
    fall = (digits + 4) * math.log(10)
    half, width = math.ceil(2 * fall / math.pi), sp.Rational(f"{2 * math.sqrt(fall) / math.pi:.3f}")
    marks: list[sp.Expr] = [
        mark.given if mpmath.isinf(mark.value) else sp.Integer(int(mark.value))
        for mark in landmarks(f, k, lower, upper, thorough=False)
    ]
    parts = []
    for a, b in itertools.pairwise([lower, *marks[1:-1], upper + 1]):
        reach = _CLEARANCE + 2 * half
        if b - a <= 2 * reach:
            parts.append(_directly(f, k, range(a, b), digits, tolerance))
            continue
        middle = sp.S.One
        for end, side in ((a, 1), (b, -1)):
            if end.is_finite:
                distance = (side * (k - end) - _CLEARANCE - half) / width
                middle *= sp.erfc(-distance) / 2
                points = range(end, end + reach) if side > 0 else range(end - reach, end)
                parts.append(_directly(f * sp.erfc(distance) / 2, k, points, digits, tolerance))
        inner = (a + _CLEARANCE, b - _CLEARANCE)
        parts.append(integrate(f * middle, k, *inner, digits, tolerance=tolerance, effort=effort))
    return Estimate(*(mpmath.fsum(column) for column in zip(*parts, strict=True)))


def _as_wave(power: sp.Expr) -> sp.Expr:
    return (-power.base) ** power.exp * sp.cos(sp.pi * power.exp)


def _directly(
    f: sp.Expr, k: sp.Symbol, points: range, digits: int, tolerance: Number | None
) -> Estimate:
    function, bits = in_complex_balls(f, k), 4 * digits + 64
    for _ in range(5):
        with ball_precision(bits), mpmath.workprec(bits):
            terms = [function(acb(n)) for n in points]
            total, size = sum(terms, acb(0)), max((z.abs_upper() for z in terms), default=arb(0))
            goal = size / 10**digits if tolerance is None else as_ball(tolerance).real
            if total.is_finite() and total.rad() <= goal:
                return Estimate(as_mpmath(total), as_mpmath(goal))
        bits *= 2
    return Estimate(mpmath.mpf(0), mpmath.inf)
