"""Peaked, singular and oscillatory integrals by quadrature. No series is used here.

The range is cut at every singular point and peak, and each stretch is integrated outwards from
its ends.
"""

from collections.abc import Callable
from functools import cache, lru_cache

import mpmath
import numpy as np
import sympy as sp
from flint import acb

from asympt._formula.complex_balls import as_ball, as_mpmath, in_complex_balls
from asympt._formula.precise import Estimate, Number, precise, to_mpmath
from asympt._integrals.check.panels import Effort, Sweep, integrate_sweeps, sweeps_between
from asympt._integrals.check.tails import AIRY, WAVES, WavyTail, oscillates, wavy_tail
from asympt._integrals.locate.closed_form import Place
from asympt._integrals.locate.singularities import critical_arguments, singular_points
from asympt._integrals.locate.zeros import Zeros, find_zeros, smooth_branches

# In evaluations of the integrand: about a second, and about ten.
QUICK, THOROUGH = 1e5, 1e6
_GUARD_DIGITS, _MOST_CANCELLED = 10, 200
_FOLDED_DIGITS = 30


def integrate(
    integrand: sp.Expr,
    t: sp.Symbol,
    lower: sp.Expr,
    upper: sp.Expr,
    digits: int,
    *,
    tolerance: Number | None = None,
    effort: float = THOROUGH,
) -> Estimate:
    """The integral, for lower < upper, to `digits` digits of its largest peak, or to an absolute
    `tolerance` if that is given. With a thorough effort, peaks are isolated by interval arithmetic.
    """
    with mpmath.workdps(digits + _GUARD_DIGITS):
        parts = [
            _Part(f, t, a, b, digits, thorough=effort >= THOROUGH)
            for f, a, b in _with_waves_at_infinity(integrand, t, lower, upper)
        ]
        size = max(part.size for part in parts)
        if not size:
            return Estimate(size, size)
        goal, budget = tolerance or size / mpmath.mpf(10) ** digits, Effort(effort)
        needed = max(float(mpmath.log10(size / goal)), 6)
    if needed > digits + _MOST_CANCELLED:
        return Estimate(mpmath.mpf(0), size)
    with mpmath.workdps(int(needed) + _GUARD_DIGITS):
        estimates = [each for part in parts for each in part.integrals(goal / 4, needed, budget)]
        return Estimate(*(mpmath.fsum(column) for column in zip(*estimates, strict=True)))


def _with_waves_at_infinity(
    f: sp.Expr, t: sp.Symbol, lower: sp.Expr, upper: sp.Expr
) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """Integrals with the same sum, which oscillate without end towards +∞ or nowhere."""
    if not f.has(sp.I, *WAVES, *AIRY):
        return [(f, lower, upper)]
    middle = (lower + upper) / 2 if (upper - lower).is_finite else sp.S.Zero
    if lower.is_finite != upper.is_finite:
        middle = lower + 1 if lower.is_finite else upper - 1
    if lower.is_infinite and oscillates(mirror := f.xreplace({t: -t}), t):
        if upper.is_finite:
            return _with_waves_at_infinity(mirror, t, -upper, sp.oo)
        return _with_waves_at_infinity(f + mirror, t, middle, upper)
    for end, other, side in ((lower, upper, 1), (upper, lower, -1)):
        if end.is_finite and oscillates(turned := f.xreplace({t: end + side / t}) / t**2, t):
            rest = _with_waves_at_infinity(f, t, *(middle, other)[::side])
            return [(turned, 1 / abs(middle - end), sp.oo), *rest]
    return [(f, lower, upper)]


class _Part:
    """An integral, surveyed for its size."""

    def __init__(
        self, f: sp.Expr, t: sp.Symbol, a: sp.Expr, b: sp.Expr, digits: int, *, thorough: bool
    ) -> None:
        self.f, self.t, self.reach = f, t, _reach(sp.Tuple(f, a, b))
        self.tail = wavy_tail(f, t) if b is sp.oo else None
        self.marks = landmarks(f, t, a, b, thorough=thorough and self.tail is None)
        if self.tail is not None:
            self.after = _past_features(f, t, self.marks[-2])
            self.marks[-1] = Place.at(next(self.tail.windows(self.after, digits))[0])
        self.sweeps = sweeps_between(in_complex_balls(f, t), self.marks, self.reach)
        self.size = as_mpmath(max(sweep.size for sweep in self.sweeps))

    def _sweeps(self, f: sp.Expr, a: sp.Expr, b: sp.Expr) -> list[Sweep]:
        return sweeps_between(in_complex_balls(f, self.t), [Place.at(a), Place.at(b)], self.reach)

    def integrals(self, tolerance: Number, digits: float, effort: Effort) -> list[Estimate]:
        main = integrate_sweeps(self.sweeps, tolerance, effort)
        if self.tail is None:
            return [main]
        return [main, *self._tail(self.tail, tolerance, digits, effort)]

    def _tail(
        self, tail: WavyTail, tolerance: Number, digits: float, effort: Effort
    ) -> list[Estimate]:
        """The difference that a later window makes counts as error."""
        start, waves = self.marks[-1].given, self.f - tail.mean
        windows = tail.windows(float(self.marks[-1].value), digits)
        both = [
            integrate_sweeps(self._sweeps(waves * window, start, end), tolerance, effort)
            for _, end, window in (next(windows), next(windows))
        ]
        found = [Estimate(both[1].value, both[1].error + abs(both[1].value - both[0].value))]
        if tail.mean != 0:
            sweeps = self._sweeps(tail.mean, start, sp.oo)
            found.append(integrate_sweeps(sweeps, tolerance, effort))
        return found


def _reach(formulas: sp.Tuple) -> float:
    """The logarithm of the most extreme scale that the formulas' numbers are likely to make."""
    sizes = [max(abs(n.p), n.q).bit_length() for n in formulas.atoms(sp.Rational)]
    return 12 + 1.5 * min(max(sizes, default=0), 400)


def _past_features(f: sp.Expr, t: sp.Symbol, mark: Place) -> float:
    """Beyond the last mark, and beyond the complex zeros of polynomials in denominators."""
    reach = [0.5, float(mark.value)]
    for argument, _ in critical_arguments(f, t):
        if argument.is_polynomial(t) and 0 < sp.degree(argument, t) < 100:
            reach += list(np.roots([complex(c) for c in sp.Poly(argument, t).all_coeffs()]).real)
    return 2 * max(reach)


def landmarks(
    integrand: sp.Expr, t: sp.Symbol, lower: sp.Expr, upper: sp.Expr, *, thorough: bool
) -> list[Place]:
    """The ends, the singular points, the steps and the peaks, where the integrand matters."""
    cuts = singular_points(integrand, t, [Place.at(lower), Place.at(upper)])[0].sorted()
    found = Zeros(list(cuts))
    for node in integrand.atoms(sp.exp, sp.tanh, sp.cosh, sp.atan, sp.erf, sp.erfc):
        if node.args[0].is_polynomial(t) and sp.degree(node.args[0], t) == 1:
            find_zeros(node.args[0], t, cuts, found)
    for argument, _ in critical_arguments(integrand, t):
        if argument.is_polynomial(t):  # It may come close to zero.
            find_zeros(argument.diff(t), t, cuts, found)
    for shape in _shapes(_without_fast_waves(integrand, t), t) if thorough else ():
        for branch in smooth_branches(shape):
            find_zeros(branch.diff(t), t, cuts, found)
    peaks = [Place.at_number(place.value) for place in found.places[len(cuts) :]]
    marks = Zeros(cuts + peaks).sorted()
    if len(marks) == 2 and lower.is_infinite and upper.is_infinite:
        return [marks[0], Place.at(sp.S.Zero), marks[1]]
    if len(marks) < 5:
        return marks
    function, nudge = precise(integrand, t), mpmath.mpf(10) ** -15
    sizes = [
        max(abs(function(mark.value + side * nudge)) for side in (1, -1)) for mark in marks[1:-1]
    ]
    negligible = max(filter(mpmath.isfinite, sizes), default=0) * mpmath.eps / 10**10
    quiet = [False, *(size < negligible for size in sizes), False]
    return [mark for i, mark in enumerate(marks) if not all(quiet[max(i - 1, 0) : i + 2])]


def _without_fast_waves(integrand: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """Their crests are no peaks."""
    waves = [node for node in integrand.atoms(*WAVES) if _reach(sp.Tuple(node)) > 16]
    turning = {
        node: sp.exp(sp.expand_mul(node.exp).xreplace({sp.I: 0}))
        for node in integrand.atoms(sp.exp)
        if node.has(sp.I)
    }
    envelope = integrand.xreplace(dict.fromkeys(waves, sp.S.Half) | turning)
    return sp.S.One if envelope.has(sp.I, sp.zoo, sp.nan) else envelope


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
    function = in_complex_balls(wave, t)

    def product(z: acb) -> acb:
        with mpmath.workdps(3 * _FOLDED_DIGITS):
            return function(z) * as_ball(folded(as_mpmath(z)))

    with mpmath.workdps(digits + _GUARD_DIGITS):
        marks = landmarks(wave, t, start, start + period, thorough=True)
        sweeps = sweeps_between(product, marks, _reach(sp.Tuple(wave)))
        size = as_mpmath(max(sweep.size for sweep in sweeps))
        value, error = integrate_sweeps(sweeps, size / mpmath.mpf(10) ** digits, Effort(THOROUGH))
        weight = integrate(wave, t, start, start + period, 10).value
        return Estimate(value, error + doubt * abs(weight))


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
