"""Hadamard's finite part: the constant term of an integral cut off at a distance δ from each end.

At an infinite end the cut is at |t| = 1/δ. A change of variable moves the cuts, and so adds the
constant term of the divergent part in the new variable.
"""

import contextlib
import itertools
from collections.abc import Iterator

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.constants.antiderivatives import by_recurrence, by_sympy, gaussian_wave
from asympt._integrals.constants.ends import constant_term, divergent_part
from asympt._integrals.constants.mellin import NoTransform, Y, over_half_line
from asympt._integrals.constants.numerical import NumericalIntegral
from asympt._integrals.constants.simple import guessed, in_simple_constants
from asympt._integrals.locate.charts import Chart, Z, charts
from asympt._integrals.locate.special_points import inside
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.taylor import in_simpler_functions
from asympt._integrals.series.waves import real_part, rectangular
from asympt._support.deadline import OutOfTime, time_limit
from asympt._typeset.notation import for_people

_TRIG = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)
_SECONDS_TO_SEARCH = 0.8
_SYMPY_FAILURES = (ArithmeticError, AttributeError, NotImplementedError, TypeError, ValueError)


class Constants:
    """The coefficients of one expansion.

    `finite_part` is quick, and leaves what it cannot do as integrals. `closed` searches further.
    """

    def __init__(self, assumptions: Assumptions, variable: sp.Symbol) -> None:
        self.assumptions, self.variable = assumptions, variable
        self._open: dict[sp.Expr, tuple[sp.Expr, sp.Expr]] = {}
        self._gave_up = False
        self.notes: list[str] = []

    def finite_part(self, f: sp.Expr, t: sp.Symbol, a: sp.Expr, b: sp.Expr) -> sp.Expr:
        """Of a function that is analytic between a and b."""
        u = self.variable
        f = self._without_switches(f.xreplace({t: u}), inside(a, b))
        total, left = sp.S.Zero, dict[sp.Expr, sp.Expr]()
        terms = list(sp.Add.make_args(f))
        while terms:
            term = terms.pop()
            constant, moving = term.as_independent(u, as_Add=False)
            try:
                total += constant * self._by_transform(moving, a, b)
            except NoTransform:
                if (antiderivative := by_recurrence(moving, u)) is not None:
                    total += constant * self._between(antiderivative, a, b)
                    continue
                if len(fractions := _in_partial_fractions(moving, u)) > 1:
                    terms += [constant * fraction for fraction in fractions]
                    continue
                number, symbols = constant.as_independent(*constant.free_symbols, as_Add=False)
                number, symbols = (constant, sp.S.One) if constant.is_number else (number, symbols)
                left[symbols] = left.get(symbols, 0) + number * moving
        parts = (
            (symbols * unit, part)
            for symbols, rest in left.items()
            for unit, part in self._parts(rest)
        )
        for symbols, rest in parts:
            number, rest = sp.factor_terms(rest).as_independent(u, as_Add=False)
            explicit, integrals = self._convergent(rest, a, b)
            self._open[integrals] = (sp.Integral(rest, (u, a, b)), explicit)
            total += symbols * number * (explicit + integrals)
        return total

    def _parts(self, f: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        """Its real and imaginary parts, each with 1 or i."""
        parts = rectangular(f, self.assumptions) if f.has(sp.I) else (f, sp.S.Zero)
        return [
            (unit, part) for unit, part in zip((sp.S.One, sp.I), parts, strict=True) if part != 0
        ]

    def closed(self, coefficient: sp.Expr) -> sp.Expr:
        """With the closed forms that SymPy finds in time, and that quadrature confirms."""
        forms: dict[sp.Expr, sp.Expr] = {}
        for integrals, (original, explicit) in self._open.items():
            first, *others = sp.Add.make_args(integrals)
            if first == 0 or not coefficient.has(first):
                continue
            value = self._searched(original)
            if value is None or not self.assumptions.vanishes(value - explicit - integrals):
                known = integrals.is_number and not integrals.atoms(AppliedUndef)
                if not known or (value := guessed(explicit + integrals)) is None:
                    continue
                self.notes.append(
                    f"That {for_people(integrals)} = {value - explicit} is a guess, which "
                    "holds to 40 digits."
                )
            forms |= {first: value - explicit} | dict.fromkeys(others, sp.S.Zero)
        return _shortest(coefficient.xreplace(forms))

    def _without_switches(self, f: sp.Expr, point: sp.Expr) -> sp.Expr:
        def resolved(node: sp.Expr) -> sp.Expr:
            sign = self.assumptions.sampled_sign(node.args[0].xreplace({self.variable: point}))
            return node if not sign else sign * (node.args[0] if node.func is sp.Abs else sp.S.One)

        return f.replace(lambda n: n.func in (sp.Abs, sp.sign) and n.has(self.variable), resolved)

    def _by_transform(self, f: sp.Expr, a: sp.Expr, b: sp.Expr, *, slowly: bool = False) -> sp.Expr:
        u = self.variable
        if f.atoms(AppliedUndef):
            raise NoTransform
        if a.is_infinite and b.is_infinite and (value := gaussian_wave(f, u)) is not None:
            return value if f.has(sp.I) else real_part(value, self.assumptions)
        for middle in _middles(f, u, a, b):
            with contextlib.suppress(NoTransform):
                return self._by_transform(f, a, middle) + self._by_transform(f, middle, b)
        for position, rising in _substitutions(f, u, a, b):
            with contextlib.suppress(NoTransform, NoSeries):
                slope = position.diff(Y) if rising else -position.diff(Y)
                changed = _with_trig_undone(f.xreplace({u: position})) * slope
                value = over_half_line(changed, self.assumptions, slowly=slowly)
                ends = zip((Chart(a, 1), Chart(b, -1)), (Z, 1 / Z)[:: 2 * rising - 1], strict=True)
                for chart, y in ends:
                    if (z := chart.coordinate(position.xreplace({Y: y}))) != Z:
                        singular = self._divergent(f, chart).xreplace({Z: z})
                        value += constant_term(singular, self.assumptions) if singular else 0
                return value
        raise NoTransform

    def _divergent(self, f: sp.Expr, chart: Chart) -> sp.Expr:
        return divergent_part(f, self.variable, chart, self.assumptions)

    def _divergent_in_u(self, f: sp.Expr, point: sp.Expr, side: int) -> sp.Expr:
        """Zero where there is no series, which leaves it to quadrature to find the tail small."""
        for chart in charts(point, side):
            with contextlib.suppress(NoSeries):
                return self._divergent(f, chart).xreplace({Z: chart.coordinate(self.variable)})
        return sp.S.Zero

    def _convergent(self, f: sp.Expr, a: sp.Expr, b: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The finite part as a formula plus integrals that converge."""
        u = self.variable
        rising, falling = self._divergent_in_u(f, a, 1), -self._divergent_in_u(f, b, -1)
        rising, falling = (real_part(each, self.assumptions) for each in (rising, falling))
        middle = sp.S.One if (a, b) == (0, sp.oo) else (a + b) / 2
        if not middle.is_finite:
            middle = abs(a) + 1 if a.is_finite else -abs(b) - 1 if b.is_finite else sp.S.Zero
        if rising == 0 and (falling == 0 or (a.is_finite and _is_regular(falling, u, a))):
            middle = a
        elif falling == 0 and b.is_finite:
            middle = b
        explicit, integrals = (rising - falling).xreplace({u: middle}), sp.S.Zero
        for lower, upper, singular in ((a, middle, rising), (middle, b, falling)):
            rest = f - sp.expand_mul(singular.diff(u))
            if lower != upper and not self.assumptions.vanishes(
                rest.xreplace({u: inside(lower, upper)})
            ):
                integrals += NumericalIntegral(rest, (u, lower, upper))
        return explicit, integrals

    def _between(self, antiderivative: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr:
        return self._end_value(antiderivative, b, -1) - self._end_value(antiderivative, a, 1)

    def _end_value(self, antiderivative: sp.Expr, point: sp.Expr, side: int) -> sp.Expr:
        for chart in charts(point, side):
            with contextlib.suppress(NoSeries):
                near = antiderivative.xreplace({self.variable: chart.position(Z)})
                return constant_term(near, self.assumptions)
        raise NoTransform

    def _searched(self, integral: sp.Integral) -> sp.Expr | None:
        """Later coefficients are harder than earlier ones, so one failure ends the search."""
        ((u, a, b),), f = integral.limits, integral.function
        if f.atoms(AppliedUndef) or self._gave_up:
            return None
        failures = (OutOfTime, NoTransform, NoSeries, sp.PolynomialError, *_SYMPY_FAILURES)
        with contextlib.suppress(*failures), time_limit(_SECONDS_TO_SEARCH):
            if f.has(sp.besselj, sp.bessely, sp.besseli, sp.besselk):
                return sum(self._by_transform(g, a, b, slowly=True) for g in sp.Add.make_args(f))
            if (found := by_sympy(f, u, positive=bool(a.is_extended_nonnegative))) is not None:
                return self._between(found, a, b)
        self._gave_up = True
        return None


def _in_partial_fractions(f: sp.Expr, u: sp.Symbol) -> list[sp.Expr]:
    """Where an improper fraction multiplies another function. Later coefficients share its
    parts."""
    rational, others = sp.sift(
        sp.Mul.make_args(f), lambda g: bool(g.is_rational_function(u)), binary=True
    )
    above, below = sp.Mul(*rational).as_numer_denom()
    if not others or f.has(sp.Float, sp.I) or not 0 < sp.degree(below, u) <= sp.degree(above, u):
        return [f]
    return [sp.Mul(part, *others) for part in sp.Add.make_args(sp.apart(above / below, u))]


def _shortest(value: sp.Expr) -> sp.Expr:
    expanded = sp.expand(value, power_base=False, power_exp=False, log=False, multinomial=False)
    return (
        value
        if value.has(sp.Integral)
        else min(in_simple_constants(expanded), value, key=sp.count_ops)
    )


def _is_regular(singular: sp.Expr, u: sp.Symbol, point: sp.Expr) -> bool:
    return bool(point >= 0) and bool(singular.xreplace({u: point}).is_finite)


def _middles(f: sp.Expr, u: sp.Symbol, a: sp.Expr, b: sp.Expr) -> Iterator[sp.Expr]:
    """Where to split the range: at the centre of a Gaussian, at 0, or after a quarter turn."""
    if a.is_infinite and b.is_infinite:
        exponent = sp.Add(*(g.exp for g in sp.Mul.make_args(f) if isinstance(g, sp.exp)))
        if exponent.is_polynomial(u) and sp.degree(exponent, u) == 2 and not exponent.has(sp.I):
            yield -exponent.diff(u).xreplace({u: 0}) / exponent.diff(u, 2)
        else:
            yield sp.S.Zero
    elif f.has(*_TRIG) and (2 * a / sp.pi).is_Integer and (2 * b / sp.pi).is_Integer:
        yield from [a + sp.pi / 2] * bool(sp.pi / 2 < b - a <= 4 * sp.pi)


def _substitutions(
    f: sp.Expr, u: sp.Symbol, a: sp.Expr, b: sp.Expr
) -> Iterator[tuple[sp.Expr, bool]]:
    """Maps of (0, ∞) in Y onto the range, and whether each rises."""
    powers = {p.exp for p in f.atoms(sp.Pow) if p.base == u and p.exp.is_positive}
    inner = [mu for mu in sp.ordered(powers) if any(s.has(u**mu) for s in f.atoms(sp.Add))]
    if a.is_infinite and b.is_infinite:
        yield from [(sp.log(Y), True)] * f.has(sp.exp, sp.cosh, sp.sinh)
    elif a.is_infinite or b.is_infinite:
        end, rising = (a, True) if b.is_infinite else (b, False)
        yield (end + Y if rising else end - Y), rising
        if (end if rising else -end).is_positive:
            yield from ((end * (1 + Y) ** (1 / mu), rising) for mu in inner)
            yield end * sp.exp(Y), rising
    elif f.has(*_TRIG):
        turns = 2 * (b - a) / sp.pi
        yield from [(a + turns * sp.atan(Y), True)] * (turns in (1, 2))
    else:
        for (start, end), mu in itertools.product(((a, b), (b, a)), [sp.S.One, *inner]):
            if start == 0 or (mu == 1 and start == a):
                yield start + (end - start) * (Y / (1 + Y)) ** (1 / mu), start == a
        if f.has(sp.log):
            yield from ((a + (b - a) * sp.exp(-Y), False), (b + (a - b) * sp.exp(-Y), True))


def _with_trig_undone(f: sp.Expr) -> sp.Expr:
    """Such as sin(2 atan y), as a rational function."""
    if not f.has(sp.atan(Y)):
        return f
    f = f.replace(lambda node: node.func in _TRIG[2:], in_simpler_functions)
    return f.replace(lambda node: node.func in _TRIG[:2], sp.expand_trig)
