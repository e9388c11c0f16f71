"""The complex zeros of a function, exactly where it is a polynomial in t or in one exponential."""

import cmath
import contextlib
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import mpmath
import sympy as sp
from flint import acb

from asympt._formula.balls import ball_precision
from asympt._formula.complex_balls import in_complex_balls
from asympt._formula.precise import precise
from asympt._integrals.assumptions import Assumptions, numeric
from asympt._integrals.integrand import OutOfReach
from asympt._integrals.locate.closed_form import Sample, recognised
from asympt._integrals.locate.special_points import BITS
from asympt._integrals.series.at_infinity import CIRCULAR
from asympt._integrals.series.taylor import in_simpler_functions
from asympt._integrals.series.waves import polar, rectangular

_HIGHEST_DEGREE = 40
_GRID = 13


@dataclass(frozen=True)
class ComplexZero:
    """`value` is at the sample. The `point` is a formula, or else a long decimal."""

    value: complex
    _point: Callable[[], sp.Expr]

    @cached_property
    def point(self) -> sp.Expr:
        return self._point()


def in_floats(function: sp.Expr, t: sp.Symbol) -> Callable[[complex], complex]:
    """NaN where it has no value."""
    compiled = in_complex_balls(function, t)

    def evaluate(z: complex) -> complex:
        value = compiled(acb(z.real, z.imag))
        return complex(value) if value.is_finite() and abs(value) < 1e300 else cmath.nan

    return evaluate


def in_exponentials_alone(function: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """With trigonometric functions and their inverses in exp and log."""
    plain = function.replace(
        lambda node: node.has(t) and in_simpler_functions(node) is not None, in_simpler_functions
    )
    plain = plain.replace(
        lambda node: isinstance(node, sp.atan) and node.has(t),
        lambda node: node.rewrite(sp.log, deep=False),
    )
    return plain.replace(
        lambda node: isinstance(node, CIRCULAR) and node.has(t),
        lambda node: node.rewrite(sp.exp, deep=False),
    )


@dataclass(frozen=True)
class ZeroFinder:
    """Of a family with a period, `turns` are taken each way. Others are sought within `reach`."""

    t: sp.Symbol
    sample: Sample
    assumptions: Assumptions
    turns: int
    reach: float

    def zeros(self, function: sp.Expr) -> Iterator[ComplexZero]:
        for factor in sp.Mul.make_args(sp.factor_terms(sp.together(function).as_numer_denom()[0])):
            base, exponent = factor.as_base_exp()
            if base.has(self.t) and not exponent.has(self.t):
                base = base.args[0] - 1 if isinstance(base, sp.log) else base
                yield from self._of_factor(sp.expand(base))

    def _of_factor(self, f: sp.Expr) -> Iterator[ComplexZero]:
        t, y = self.t, sp.Dummy()
        rates = {e: e.exp.diff(t) for e in f.atoms(sp.exp) if e.has(t)}
        unit = next(iter(sp.ordered(rates.values())), sp.S.One)
        if f.is_polynomial(t):
            yield from self._roots(f, t)
        elif rates and not unit.has(t) and all((r / unit).is_Rational for r in rates.values()):
            unit *= sp.gcd_list([abs(rate / unit) for rate in rates.values()])
            powers = {e: e.xreplace({t: 0}) * y ** (rate / unit) for e, rate in rates.items()}
            g = sp.expand(sp.together(f.xreplace(powers)).as_numer_denom()[0])
            yield from self._by_newton(f) if g.has(t) else self._logarithms(g, y, unit)
        elif len(outer := [e for e in rates if rates[e].has(t)]) == 1 and not f.xreplace(
            {outer[0]: y}
        ).has(t):
            for zero in replace(self, t=y, turns=2)._logarithms(
                f.xreplace({outer[0]: y}), y, sp.S.One
            ):
                yield from self.zeros(outer[0].exp - zero.point)
        else:
            yield from self._by_newton(f)

    def _logarithms(self, g: sp.Expr, y: sp.Symbol, rate: sp.Expr) -> Iterator[ComplexZero]:
        step = complex(rate.xreplace(self.sample))
        turns = self.turns + int(self.reach * abs(step.imag) / 6)

        def point(root: ComplexZero, value: complex) -> sp.Expr:
            size, angle = polar(root.point, self.assumptions)
            principal = (sp.log(size) + sp.I * angle) / rate
            gap = (value - complex(principal.xreplace(self.sample))) * step
            return self._plain(principal + 2 * sp.pi * sp.I * round(gap.imag / cmath.tau) / rate)

        for root in self._roots(g, y):
            for k in range(-turns, turns + 1) if abs(root.value) > 1e-30 else ():
                value = (cmath.log(root.value) + 1j * cmath.tau * k) / step
                yield ComplexZero(value, partial(point, root, value))

    def _plain(self, z: sp.Expr) -> sp.Expr:
        if z.is_number and z != 0:
            size, angle = polar(z, self.assumptions)
            if (angle / sp.pi).is_Rational and 12 % (angle / sp.pi).q:
                return size * sp.exp(sp.I * angle)  # Its parts would be nested roots.
        real, imaginary = rectangular(z, self.assumptions)
        return real + sp.I * imaginary

    def _roots(self, f: sp.Expr, t: sp.Symbol) -> Iterator[ComplexZero]:
        if not f.is_polynomial(t) or sp.degree(f, t) > _HIGHEST_DEGREE:
            raise OutOfReach(f"The complex zeros of {f} cannot be listed.")
        polynomial = sp.Poly(f, t)
        exact = sp.roots(polynomial, cubics=False, quartics=False)
        values = [complex(root.xreplace(self.sample)) for root in exact]
        yield from map(ComplexZero, values, (partial(self._plain, root) for root in exact))
        if sum(exact.values()) < polynomial.degree():
            numerical = sp.Poly(f.xreplace(self.sample), t).sqf_part()
            for value in map(complex, numerical.nroots(maxsteps=200)):
                if all(abs(value - other) > 1e-8 for other in values):
                    yield ComplexZero(value, partial(self._refined, f, value))

    def _by_newton(self, f: sp.Expr) -> Iterator[ComplexZero]:
        """On f/f', whose zeros are all simple, from each point of a grid."""
        t, g = self.t, f.xreplace(self.sample)
        value, slope, bend = (in_floats(g.diff(t, k), t) for k in range(3))
        axis = [self.reach * sp.sinh(2.5 * (2 * k + 1.1) / _GRID - 2.5) / 6 for k in range(_GRID)]
        found: list[complex] = []
        for z in itertools.starmap(complex, itertools.product(map(float, axis), repeat=2)):
            with ball_precision(128), contextlib.suppress(ZeroDivisionError, OverflowError):
                for _ in range(25):
                    a, b = value(z), slope(z)
                    step = a * b / (b * b - a * bend(z)) if a else 0
                    z -= step
                    if not 1e-13 < abs(step) < 4 * self.reach:
                        break
                settled = abs(step) <= 1e-13 and abs(value(z)) < 1e-8 and abs(z) < 2 * self.reach
                found += [z] * (settled and all(abs(z - other) > 1e-7 for other in found))
        yield from (ComplexZero(z, partial(self._refined, f, z)) for z in found)

    def _refined(self, f: sp.Expr, value: complex) -> sp.Expr:
        t = self.t
        if f.free_symbols != {t}:
            raise OutOfReach(
                f"A complex zero of {f} has no closed form. Give numbers for its symbols."
            )
        with mpmath.workprec(BITS + 256):
            ratio = precise(f / f.diff(t), t)
            root = mpmath.findroot(
                ratio, (value + 1e-11, value + 2e-11j), verify=False, maxsteps=30
            )
            root = mpmath.chop(
                root if mpmath.isfinite(root) else mpmath.mpc(value), mpmath.mpf(2) ** -BITS
            )
            for real, imaginary in itertools.product(recognised(root.real), recognised(root.imag)):
                if numeric(f.xreplace({t: real + sp.I * imaginary})).is_zero:
                    return real + sp.I * imaginary
            return sp.sympify(root)
