"""An integral in working symbols, and what a method makes of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.locate.minima import Range
from asympt._integrals.series.transseries import Transseries
from asympt._integrals.series.truncated import H

if TYPE_CHECKING:
    from asympt._integrals.methods.descent.picture import Contour

MAX_TERMS = 200


@dataclass(frozen=True)
class Integral:
    """`minimum` and its `order` are the user's word, needed where the phase is undefined.

    If `rounded`, irrational coefficients are worked out as long decimals, which is quicker.
    A multiple integral has the ranges `outer` around its span, and a `discrete` one is a sum.
    """

    integrand: sp.Expr
    span: Range
    minimum: sp.Expr | None = None
    order: int | None = None
    rounded: bool = False
    outer: tuple[Range, ...] = ()
    discrete: bool = False

    @property
    def formulas(self) -> sp.Tuple:
        return sp.Tuple(self.integrand, self.span.lower, self.span.upper)

    @property
    def ranges(self) -> tuple[Range, ...]:
        """The innermost first."""
        return (self.span, *self.outer)

    @property
    def symbols(self) -> set[sp.Symbol]:
        """All but h and the variables."""
        limits = sp.Tuple(*((span.lower, span.upper) for span in self.ranges))
        found = self.integrand.free_symbols | limits.free_symbols
        return set(found) - {H, *(span.variable for span in self.ranges)}

    def with_numbers(self, change: Callable[[sp.Expr], sp.Expr]) -> "Integral":
        """With each formula changed so that it holds no other symbols."""
        plain = Assumptions(whole=self.span.assumptions.whole)
        span, *outer = (
            Range(r.variable, change(r.lower), change(r.upper), plain) for r in self.ranges
        )
        return Integral(change(self.integrand), span, None, None, True, tuple(outer), self.discrete)

    def is_odd(self) -> bool:
        """About the middle of the range."""
        t, lower, upper = self.span.variable, self.span.lower, self.span.upper
        if lower.is_infinite != upper.is_infinite:
            return False
        mirror = self.integrand.xreplace({t: (0 if lower.is_infinite else lower + upper) - t})
        return bool(sp.expand(mirror + self.integrand) == 0)


@dataclass
class Derived:
    """`method` says in words how the value was found, and `doubts` what was not established.

    One that is not `proved` rests on a search that could miss a part: quadrature must confirm it.
    An `assumed` one rests on the user's word. `change` is a variable and what was put for it,
    and `scales` are the inner regions' forms of the variable. Laplace's method gives the integral
    in its `standard` form.
    """

    value: Transseries
    method: str
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    minima: tuple[sp.Expr, ...] = ()
    proved: bool = False
    assumed: bool = False
    change: tuple[sp.Symbol, sp.Expr] | None = None
    scales: tuple[sp.Expr, ...] = ()
    standard: Integral | None = None
    contour: "Contour | None" = None


# It takes the number of terms, and raises `InputError` for an integral that it does not cover.
Way: TypeAlias = Callable[[Integral, int], Derived]
