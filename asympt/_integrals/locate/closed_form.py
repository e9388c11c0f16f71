"""Points located numerically, and the closed forms of those that have one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import mpmath
import sympy as sp
from flint import fmpz_mat

from asympt._formula.balls import ball_precision
from asympt._formula.complex_balls import as_mpmath, ball_of
from asympt._formula.precise import Number, precise, to_mpmath
from asympt._integrals.assumptions import numeric

DIGITS, _SURD_BITS = 120, 800
# Places that agree to this many digits are one place.
SAME_DIGITS = 70
Sample = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Place:
    """A real number to `DIGITS` digits, which is `given`, or a simple zero of `equation`."""

    value: Number
    given: sp.Expr | None = None
    equation: sp.Expr | None = None

    @classmethod
    def at(cls, point: sp.Expr) -> "Place":
        with mpmath.workdps(DIGITS):
            return cls(to_mpmath(point), point)

    @classmethod
    def at_number(cls, value: Number) -> "Place":
        return cls(value, sp.Float(value, max(DIGITS, mpmath.mp.dps)))

    def is_at(self, value: Number) -> bool:
        with mpmath.workdps(DIGITS):
            if not mpmath.isfinite(self.value):
                return bool(self.value == value)
            return bool(abs(self.value - value) <= (1 + abs(self.value)) / 10**SAME_DIGITS)

    @cached_property
    def exact(self) -> sp.Expr | None:
        if self.equation is None:
            return self.given
        (variable,) = self.equation.free_symbols
        for guess in self.closed_forms([self.equation], variable, {}):
            if numeric(self.equation.xreplace({variable: guess})).is_zero:
                return guess
        return None

    def point(self, bits: int) -> sp.Expr:
        """The closed form, or else a float of more than `bits` bits."""
        if self.exact is not None or self.equation is None:
            return self.exact
        with mpmath.workprec(bits + 256):
            equation = precise(self.equation, *self.equation.free_symbols)
            near = self.value + (1 + abs(self.value)) / 10**SAME_DIGITS
            root = mpmath.findroot(equation, (self.value, near), verify=False)
            return sp.Float(mpmath.re(root), precision=bits + 256)

    def minimal_polynomial(self) -> sp.Expr | None:
        """The equation's factor that vanishes here, if it is rational over the rationals."""
        if self.equation is None:
            return None
        (variable,) = self.equation.free_symbols
        if not (
            self.equation.is_rational_function() and _is_of_low_degree(self.equation, variable)
        ):
            return None
        numerator = sp.Poly(sp.together(self.equation).as_numer_denom()[0], variable)
        if not (numerator.domain.is_ZZ or numerator.domain.is_QQ):
            return None
        factors = [factor.as_expr() for factor, _ in numerator.factor_list()[1]]
        with mpmath.workdps(DIGITS):
            return min(factors, key=lambda factor: abs(precise(factor, variable)(self.value)))

    def closed_forms(
        self, equations: list[sp.Expr], variable: sp.Symbol, sample: Sample
    ) -> Iterator[sp.Expr]:
        """Solutions of the equations, then simple constants, that lie here at the sample."""
        with mpmath.workdps(DIGITS):
            here = {**sample, variable: sp.Float(self.value, DIGITS)}
        solutions = (s for e in equations for s in _solutions(e, sp.S.Zero, variable, here))
        for source in (solutions, recognised(self.value)):
            for guess in source:
                if self.is_at(Place.at(guess.xreplace(sample)).value):
                    yield guess

    def __str__(self) -> str:
        return mpmath.nstr(self.value, 8) if self.exact is None else str(self.exact)


_INVERSES = {
    sp.exp: lambda v: [sp.log(v)],
    sp.log: lambda v: [sp.exp(v)],
    sp.sin: lambda v: [sp.asin(v), sp.pi - sp.asin(v)],
    sp.cos: lambda v: [sp.acos(v), -sp.acos(v)],
    sp.tan: lambda v: [sp.atan(v), sp.pi + sp.atan(v)],
    sp.sinh: lambda v: [sp.asinh(v)],
    sp.cosh: lambda v: [sp.acosh(v), -sp.acosh(v)],
    sp.tanh: lambda v: [sp.atanh(v)],
    sp.atan: lambda v: [sp.tan(v)],
    sp.asinh: lambda v: [sp.sinh(v)],
    sp.Abs: lambda v: [v, -v],
}


def _solutions(left: sp.Expr, right: sp.Expr, t: sp.Symbol, here: Sample) -> Iterator[sp.Expr]:
    """Candidates for t in left = right, by undoing one operation at a time."""
    if left == t:
        yield right
    if left == t or not left.has(t) or right.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        return
    for inner, value in _undone(left, right, t, here):
        yield from _solutions(inner, value, t, here)


def _undone(
    left: sp.Expr, right: sp.Expr, t: sp.Symbol, here: Sample
) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    constant, moving = left.as_independent(t, as_Add=left.is_Add)
    if moving != left:
        yield moving, right - constant if left.is_Add else right / constant
    elif left.is_Mul and right == 0:
        yield from ((factor, right) for factor in left.args)
    elif left.is_Pow and not left.exp.has(t):
        root = right ** (1 / left.exp)
        yield from ((left.base, value) for value in {root: 0, -root: 0})
    elif left.is_Pow and not left.base.has(t):
        yield left.exp, sp.log(right) / sp.log(left.base)
    elif left.func in _INVERSES:
        (inner,) = left.args
        for value in _INVERSES[left.func](right):
            if left.func in (sp.sin, sp.cos, sp.tan):
                turns = ((inner - value).xreplace(here) / (2 * sp.pi)).evalf(30)
                value += 2 * sp.pi * round(turns) if turns.is_real else 0
            yield inner, value
    elif left.is_Add or left.is_Mul:
        yield from _polynomial_roots(left - right, t)


def _polynomial_roots(equation: sp.Expr, t: sp.Symbol) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Where the equation is a polynomial in one function of t, that function and its roots."""
    if not _is_of_low_degree(equation, t):
        return
    tangents = {s: sp.tan(s.args[0]) * sp.cos(s.args[0]) for s in equation.atoms(sp.sin)}
    for form in dict.fromkeys([equation, equation.xreplace(tangents)]):
        numerator = sp.expand(sp.together(sp.expand_trig(form)).as_numer_denom()[0])
        if not numerator.has(t):
            continue
        for factor, _ in sp.Poly(numerator).factor_list()[1]:
            generators = [g for g in factor.gens if g.has(t) and factor.degree(g) > 0]
            if len(generators) == 1:
                roots = sp.roots(sp.Poly(factor, *generators), cubics=False, quartics=False)
                yield from ((generators[0], root) for root in roots)


def _is_of_low_degree(equation: sp.Expr, t: sp.Symbol) -> bool:
    """To SymPy's polynomials exp(1000 t) has degree 1000, and sin(1000 t) expands as far."""
    waves = [f.args[0] for f in equation.atoms(sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tan)]
    multiples = sp.Tuple(*waves).atoms(sp.Rational)
    powers = sp.Tuple(*(p.exp for p in equation.atoms(sp.Pow) if p.has(t))).atoms(sp.Rational)
    return (
        len(waves) <= 4
        and all(max(abs(n.p), n.q) <= 6 for n in multiples)
        and all(max(abs(n.p), n.q) <= 24 for n in powers)
    )


def recognised(value: Number) -> Iterator[sp.Expr]:
    """Short fractions of 1, π or e, the roots, logarithms and powers of fractions, and surds."""
    sign = 1 if value > 0 else -1
    forms: list[tuple[Callable[[Number], Number], Callable[[sp.Expr], sp.Expr]]] = [
        (lambda z: z, lambda r: r),
        (lambda z: z / mpmath.pi, lambda r: r * sp.pi),
        (lambda z: z / mpmath.e, lambda r: r * sp.E),
        (lambda z: z * z, lambda r: sign * sp.sqrt(r)),
        (lambda z: mpmath.exp(min(z, 100)), sp.log),
        (lambda z: mpmath.log(abs(z) or 1), sp.exp),
        (lambda z: z * mpmath.exp(min(z, 100)), sp.LambertW),
        *((lambda z, n=n: abs(z) ** n, lambda r, n=n: sign * sp.root(r, n)) for n in (3, 4, 5, 6)),
    ]
    for forward, back in forms:
        with mpmath.workdps(DIGITS):
            image = forward(value)
            fraction = sp.Rational(float(image)).limit_denominator(10**5)
            close = (
                abs(image - mpmath.mpf(fraction.p) / fraction.q) < mpmath.mpf(10) ** -SAME_DIGITS
            )
        if close:
            yield back(fraction)
    with mpmath.workdps(DIGITS):
        surd = quadratic_surd(value)
    yield from [] if surd is None else [surd]


def quadratic_surd(value: Number) -> sp.Expr | None:
    """The a + b √c that a number equals to `DIGITS` digits, by lattice reduction on 1, z and z²."""
    if not 1e-12 < abs(value) < 1e12:
        return None
    scale = mpmath.mpf(10) ** (DIGITS - 40)
    rows = [
        [*(int(j == k) for j in range(3)), int(mpmath.nint(scale * value**k))] for k in range(3)
    ]
    shortest = fmpz_mat(rows).lll()
    c, b, a = (sp.Integer(int(shortest[0, k])) for k in range(3))
    if max(abs(a), abs(b), abs(c)) > 10**18 or b**2 < 4 * a * c or not (a or b):
        return None
    roots = (
        [(-b + sign * sp.sqrt(b**2 - 4 * a * c)) / (2 * a) for sign in (1, -1)] if a else [-c / b]
    )
    return next((root for root in roots if abs(to_mpmath(root) / value - 1) < 1e-100), None)


def as_surd(number: sp.Expr) -> sp.Expr | None:
    """A real constant as a + b √c, if it is that."""
    if not number.is_number or number.has(sp.Float, sp.I):
        return None
    with ball_precision(_SURD_BITS), mpmath.workdps(DIGITS):
        ball = ball_of(number, {})
        if ball.contains(0):
            return sp.S.Zero if ball.abs_upper() < 1e-150 else None
        return quadratic_surd(as_mpmath(ball)) if ball.rel_accuracy_bits() > 400 else None
