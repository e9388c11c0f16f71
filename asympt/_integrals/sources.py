"""What an expansion stands for: something with more terms to give, and with a numerical value."""

import operator
from dataclasses import dataclass, replace
from typing import Protocol

import mpmath
import sympy as sp

from asympt._formula.precise import Estimate, to_mpmath
from asympt._integrals.assumptions import Assumptions
from asympt._integrals.check.quadrature import integrate, integrate_periodic
from asympt._integrals.integral import Integral
from asympt._integrals.integrand import pieces
from asympt._integrals.locate.closed_form import Sample
from asympt._integrals.locate.minima import Range
from asympt._integrals.locate.periodic import period
from asympt._integrals.series.truncated import OPERATIONS, H, Truncated, from_expression
from asympt._support.errors import InputError

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


class Source(Protocol):
    @property
    def formulas(self) -> sp.Tuple:
        """Every expression that it is made of."""

    def at(self, sample: Sample) -> "Source":
        """With numbers for its symbols."""

    def expanded(self, terms: int) -> Truncated: ...

    def value(self, h: sp.Expr, digits: int) -> Estimate: ...


@dataclass(frozen=True)
class OfIntegral:
    integral: Integral

    @property
    def formulas(self) -> sp.Tuple:
        span = self.integral.span
        return sp.Tuple(
            self.integral.integrand.xreplace({span.variable: H}), span.lower, span.upper
        )

    def at(self, sample: Sample) -> Source:
        old = self.integral.span
        span = Range(
            old.variable, old.lower.xreplace(sample), old.upper.xreplace(sample), Assumptions()
        )
        return OfIntegral(
            replace(
                self.integral,
                integrand=self.integral.integrand.xreplace(sample),
                span=span,
                minimum=None,
                rounded=True,
            )
        )

    def expanded(self, terms: int) -> Truncated:
        return self.integral.expanded(terms)[0]

    def value(self, h: sp.Expr, digits: int) -> Estimate:
        integrand, span = self.integral.integrand, self.integral.span
        t, lower, upper = span.variable, span.lower.xreplace({H: h}), span.upper.xreplace({H: h})
        if integrand == 0 or lower == upper:
            return Estimate(mpmath.mpf(0), mpmath.mpf(0))
        if lower > upper:  # limits that move are in order only in the end
            value, error = integrate(integrand.xreplace({H: h}), t, upper, lower, digits)
            return Estimate(-value, error)
        try:
            parts = pieces(integrand, t, span.assumptions)
        except InputError:  # it has a phase only once it is rescaled
            parts = []
        length = period(parts[0].phase, t) if len(parts) == 1 else None
        if length is None or (lower.is_finite and upper.is_finite):
            return integrate(integrand.xreplace({H: h}), t, lower, upper, digits)
        (piece,) = parts
        wave = piece.prefactor * sp.exp(-piece.phase / H**piece.scale)
        envelope = piece.amplitude.xreplace({H: h})
        return integrate_periodic(
            wave.xreplace({H: h}), envelope, t, (lower, upper), length, digits
        )


@dataclass(frozen=True)
class Known:
    """A function of h."""

    expression: sp.Expr

    @property
    def formulas(self) -> sp.Tuple:
        return sp.Tuple(self.expression)

    def at(self, sample: Sample) -> Source:
        return Known(self.expression.xreplace(sample))

    def expanded(self, terms: int) -> Truncated:
        return from_expression(self.expression, Assumptions(), terms)

    def value(self, h: sp.Expr, digits: int) -> Estimate:
        with mpmath.workdps(digits + 5):
            value = to_mpmath(self.expression, {H: h})
            return Estimate(value, abs(value) / 10**digits)


@dataclass(frozen=True)
class Combination:
    sign: str
    left: Source
    right: Source

    @property
    def formulas(self) -> sp.Tuple:
        return self.left.formulas + self.right.formulas

    def at(self, sample: Sample) -> Source:
        return Combination(self.sign, self.left.at(sample), self.right.at(sample))

    def expanded(self, terms: int) -> Truncated:
        operands = (self.left.expanded(terms), self.right.expanded(terms))
        return OPERATIONS[self.sign](*operands, Assumptions()).first(terms)

    def value(self, h: sp.Expr, digits: int) -> Estimate:
        a, b = self.left.value(h, digits), self.right.value(h, digits)
        operation = _ARITHMETIC[self.sign]
        with mpmath.workdps(digits + 10):
            value = operation(a.value, b.value)
            moved = (operation(a.value + a.error, b.value), operation(a.value, b.value + b.error))
            return Estimate(value, sum(abs(other - value) for other in moved))
