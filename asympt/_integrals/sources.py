"""What an expansion stands for: something with more terms to give, and with a numerical value."""

import operator
from dataclasses import dataclass
from typing import Protocol

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._formula.precise import Estimate, to_mpmath
from asympt._integrals.assumptions import Assumptions
from asympt._integrals.check.reference import is_costly, value_at
from asympt._integrals.check.values import Numbers
from asympt._integrals.integral import Integral, Way
from asympt._integrals.locate.closed_form import Sample
from asympt._integrals.methods.laplace import by_laplace
from asympt._integrals.series.transseries import Transseries, combined, from_expression
from asympt._integrals.series.truncated import H
from asympt._support.deadline import OutOfTime, time_limit
from asympt._support.errors import InputError

_SECONDS_FOR_MORE_TERMS = 5
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


class Source(Protocol):
    @property
    def formulas(self) -> sp.Tuple:
        """Expressions that hold all its symbols and undefined functions."""

    @property
    def costly(self) -> bool:
        """Whether its value takes ever longer to find as h falls."""

    def at(self, sample: Sample) -> "Source":
        """With numbers for its symbols."""

    def expanded(self, terms: int) -> Transseries: ...

    def value(self, h: sp.Expr, digits: int) -> Estimate: ...


@dataclass(frozen=True)
class OfIntegral:
    """`leading` is its first term, which tells quadrature how many digits will cancel."""

    integral: Integral
    way: Way
    leading: Transseries

    @property
    def formulas(self) -> sp.Tuple:
        return sp.Tuple(
            *self.integral.symbols,
            *(f.func(H) for f in self.integral.integrand.atoms(AppliedUndef)),
        )

    @property
    def costly(self) -> bool:
        return is_costly(self.integral)

    def at(self, sample: Sample) -> Source:
        integral = self.integral.with_numbers(lambda formula: formula.xreplace(sample))
        return OfIntegral(integral, self.way, self.leading.at(sample))

    def expanded(self, terms: int) -> Transseries:
        if not self.leading.count:
            return self.leading
        if self.way is by_laplace:
            return by_laplace(self.integral, terms).value
        try:
            with time_limit(_SECONDS_FOR_MORE_TERMS):
                return self.way(self.integral, terms).value
        except OutOfTime:
            raise InputError("So many terms take too long for a check.") from None

    def value(self, h: sp.Expr, digits: int) -> Estimate:
        sizes = Numbers(self.leading, whole=self.integral.span.assumptions.whole).sizes(h)
        tolerance = sizes[0] / mpmath.mpf(10) ** digits if sizes else None
        return value_at(self.integral, h, digits, tolerance)


@dataclass(frozen=True)
class Known:
    """A function of h."""

    expression: sp.Expr
    costly = False

    @property
    def formulas(self) -> sp.Tuple:
        return sp.Tuple(self.expression)

    def at(self, sample: Sample) -> Source:
        return Known(self.expression.xreplace(sample))

    def expanded(self, terms: int) -> Transseries:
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
    whole: bool

    @property
    def formulas(self) -> sp.Tuple:
        return self.left.formulas + self.right.formulas

    @property
    def costly(self) -> bool:
        return self.left.costly or self.right.costly

    def at(self, sample: Sample) -> Source:
        return Combination(self.sign, self.left.at(sample), self.right.at(sample), self.whole)

    def expanded(self, terms: int) -> Transseries:
        left, right = self.left.expanded(terms), self.right.expanded(terms)
        return combined(left, self.sign, right, Assumptions(whole=self.whole)).first(terms)

    def value(self, h: sp.Expr, digits: int) -> Estimate:
        a, b = self.left.value(h, digits), self.right.value(h, digits)
        operation = _ARITHMETIC[self.sign]
        with mpmath.workdps(digits + 10):
            value = operation(a.value, b.value)
            moved = (operation(a.value + a.error, b.value), operation(a.value, b.value + b.error))
            return Estimate(value, sum(abs(other - value) for other in moved))
