"""Peaked and singular integrals by mpmath's quadrature. No series is used here.

The range is cut at every peak and singular point, and each stretch is integrated outwards from
its ends, in panels that start at the peak's own width and grow geometrically.
"""

import itertools
import math
from collections.abc import Callable
from functools import cache, lru_cache

import mpmath
import sympy as sp

from asympt._formula.precise import Estimate, Number, precise, to_mpmath
from asympt._integrals.locate.closed_form import DIGITS, Place
from asympt._integrals.locate.singularities import singular_points
from asympt._integrals.locate.zeros import Zeros, find_zeros, smooth_branches

_GUARD_DIGITS = 10
_GROWTH = 4
_NARROWEST, _WIDEST = -70, 60  # powers of _GROWTH
_FOLDED_DIGITS = 30


def _landmarks(integrand: sp.Expr, t: sp.Symbol, lower: sp.Expr, upper: sp.Expr) -> list[Place]:
    """The ends, the singular points, and the peaks, where the integrand is not negligible."""
    cuts = singular_points(integrand, t, [Place.at(lower), Place.at(upper)])[0].sorted()
    stationary = Zeros(list(cuts))
    for shape in _shapes(integrand, t):
        for branch in smooth_branches(shape):
            find_zeros(branch.diff(t), t, cuts, stationary)
    peaks = [Place(p.value, sp.Float(p.value, DIGITS)) for p in stationary.places[len(cuts) :]]
    marks = Zeros(cuts + peaks).sorted()
    if len(marks) == 2 and lower.is_infinite and upper.is_infinite:
        return [marks[0], Place.at(sp.S.Zero), marks[1]]
    function, nudge = precise(integrand, t), mpmath.mpf(10) ** -15
    sizes = [
        max(abs(function(mark.value + side * nudge)) for side in (1, -1)) for mark in marks[1:-1]
    ]
    negligible = max(filter(mpmath.isfinite, sizes), default=0) * mpmath.eps / 10**10
    quiet = [False, *(size < negligible for size in sizes), False]
    return [mark for i, mark in enumerate(marks) if not all(quiet[max(i - 1, 0) : i + 2])]


def _shapes(integrand: sp.Expr, t: sp.Symbol) -> set[sp.Expr]:
    """Functions that are stationary near each peak of the integrand's terms."""
    if integrand.is_Add:
        return set().union(*(_shapes(term, t) for term in integrand.args))
    factors = sp.Mul.make_args(integrand)
    for factor in factors:
        # Each exponential in a sum makes its own peak with the other factors.
        total = (
            factor.rewrite(sp.exp, deep=False) if isinstance(factor, sp.sinh | sp.cosh) else factor
        )
        if total.is_Add and any(f.has(t) for f in total.atoms(sp.exp)):
            rest = sp.Mul(*(other for other in factors if other != factor))
            return set().union(*(_shapes(rest * term, t) for term in total.args))
    logarithm, shapes = sp.S.Zero, set()
    for factor in factors:
        base, exponent = factor.as_base_exp()
        if factor.is_Add:
            shapes |= _shapes(factor, t)
        elif factor.has(t) and not (exponent.is_number and abs(exponent) < 2 and exponent > 0):
            logarithm += exponent * sp.log(base)
    return shapes | {logarithm}


def integrate(
    integrand: sp.Expr, t: sp.Symbol, lower: sp.Expr, upper: sp.Expr, digits: int
) -> Estimate:
    """The integral, for lower < upper, to `digits` digits of its largest peak."""
    with mpmath.workdps(digits + _GUARD_DIGITS):
        return _between(precise(integrand, t), _landmarks(integrand, t, lower, upper), digits)


def integrate_periodic(
    wave: sp.Expr,
    envelope: sp.Expr,
    t: sp.Symbol,
    limits: tuple[sp.Expr, sp.Expr],
    period: sp.Expr,
    digits: int,
) -> Estimate:
    """∫ wave · envelope over an infinite range, folded onto one period of the wave."""
    lower, upper = limits
    start = lower if lower.is_finite else upper - period if upper.is_finite else sp.S.Zero
    turns = (0 if lower.is_finite else -mpmath.inf, 0 if upper.is_finite else mpmath.inf)
    folded, doubt = _folded(envelope, t, start, period, turns)
    with mpmath.workdps(digits + _GUARD_DIGITS):
        marks, function = _landmarks(wave, t, start, start + period), precise(wave, t)
        value, error = _between(lambda z: function(z) * folded(z), marks, digits)
        return Estimate(value, error + doubt * abs(_between(function, marks, 10).value))


@lru_cache(maxsize=4)
def _folded(
    envelope: sp.Expr, t: sp.Symbol, start: sp.Expr, period: sp.Expr, turns: tuple[Number, Number]
) -> tuple[Callable[[Number], Number], Number]:
    """Σ envelope(t + k period) as a Chebyshev polynomial, and the error of that."""
    function = precise(envelope, t)
    with mpmath.workdps(3 * _FOLDED_DIGITS):
        origin, length = to_mpmath(start), to_mpmath(period)

        @cache  # chebyfit returns to each node for every coefficient
        def total(z: Number) -> Number:
            with mpmath.workdps(_FOLDED_DIGITS):
                return mpmath.nsum(lambda k: function(origin + (z + k) * length), turns)

        coefficients, error = mpmath.chebyfit(total, [0, 1], 2 * _FOLDED_DIGITS, error=True)

    def folded(point: Number) -> Number:
        with mpmath.workdps(3 * _FOLDED_DIGITS):
            return mpmath.polyval(coefficients, (point - origin) / length)

    return folded, error


def _between(function: Callable[[Number], Number], marks: list[Place], digits: int) -> Estimate:
    with mpmath.workdps(digits + _GUARD_DIGITS):
        stretches = []
        for left, right in itertools.pairwise(marks):
            length = (_position(right, mpmath.mp.prec) - _position(left, mpmath.mp.prec)) / 2
            finite = [(p, side) for p, side in ((left, 1), (right, -1)) if mpmath.isfinite(p.value)]
            stretches += [_Stretch(function, place, side, length) for place, side in finite]
        scale = max(stretch.size for stretch in stretches)
        if not scale:
            return Estimate(scale, scale)
        tolerance = mpmath.mpf(10) ** -digits
        parts = [stretch.integral(scale, tolerance) for stretch in stretches]
        value, error = (mpmath.fsum(column) * scale for column in zip(*parts, strict=True))
        return Estimate(value, error + tolerance * scale)


@lru_cache(maxsize=256)
def _position(place: Place, bits: int) -> Number:
    with mpmath.workprec(bits):
        return to_mpmath(place.point(bits))


class _Stretch:
    """From a mark, in the direction `side`, over the distance `length`."""

    def __init__(
        self, function: Callable[[Number], Number], place: Place, side: int, length: Number
    ) -> None:
        self.function, self.place, self.side = function, place, side
        self.unit = length if mpmath.isfinite(length) else mpmath.mpf(1)
        self.endless = not mpmath.isfinite(length)
        steps = range(_NARROWEST, _WIDEST if self.endless else 1)
        self.edges = [self.unit * mpmath.mpf(_GROWTH) ** k for k in steps]
        with mpmath.workdps(20):
            sizes = [u * abs(self(u)) for u in self.edges]
        self.sizes = [size if mpmath.isfinite(size) else mpmath.mpf(0) for size in sizes]
        self.size = max(self.sizes)

    def __call__(self, u: Number) -> Number:
        """The integrand at distance u, with digits enough for what cancels so close to the mark."""
        extra = 256 * math.ceil(max(0, -3 * mpmath.mag(u) - 20) / 256) if u else 0
        bits = mpmath.mp.prec + min(extra, 8 * mpmath.mp.prec + 1024)
        with mpmath.workprec(bits):
            return self.function(_position(self.place, bits) + self.side * u)

    def integral(self, scale: Number, tolerance: Number) -> tuple[Number, Number]:
        """In units of `scale`."""
        matter = [k for k, size in enumerate(self.sizes) if size > tolerance * scale / 1000]
        if not matter:
            return mpmath.mpf(0), self.size / scale
        first = max(self.sizes.index(self.size) - 1, 0)
        last = min(matter[-1] + 1, len(self.edges) - 1)
        # u = width · v^n takes away an algebraic singularity at the mark.
        inner, outer = self.sizes[:2]
        power = mpmath.log(outer / inner, _GROWTH) if inner and outer > inner else 1
        n, width = min(math.ceil(1 / power - 1e-3), 1000) or 1, self.edges[first]

        def near(v: Number) -> Number:
            return n * width * v ** (n - 1) * self(width * v**n) / scale

        # Gauss's nodes take too long to find at high precision.
        smooth = "gauss-legendre" if mpmath.mp.dps <= 60 else "tanh-sinh"
        parts = [_quad(near, 0, 1, tolerance, "tanh-sinh")]
        for a, b in zip(self.edges[first:last], self.edges[first + 1 :], strict=False):
            parts.append(_quad(lambda u: self(u) / scale, a, b, tolerance, smooth))
        if self.endless and last == len(self.edges) - 1:
            parts.append((mpmath.mpf(0), self.sizes[-1] / scale * 100))
        return mpmath.fsum(v for v, _ in parts), mpmath.fsum(e for _, e in parts)


def _quad(
    f: Callable[[Number], Number],
    a: Number,
    b: Number,
    tolerance: Number,
    method: str,
    depth: int = 3,
) -> tuple[Number, Number]:
    value, error = mpmath.quad(f, [a, b], error=True, method=method)
    if not mpmath.isfinite(value):
        return mpmath.mpf(0), mpmath.inf
    if error <= tolerance or not depth:
        return value, error
    middle = (a + b) / mpmath.mpf(2)
    halves = [_quad(f, *ends, tolerance, method, depth - 1) for ends in ((a, middle), (middle, b))]
    return halves[0][0] + halves[1][0], halves[0][1] + halves[1][1]
