"""An integral in working symbols, and what a method makes of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

import sympy as sp

from asympt._integrals.locate.minima import Range
from asympt._integrals.series.transseries import Transseries

if TYPE_CHECKING:
    from asympt._integrals.methods.descent.picture import Contour

MAX_TERMS = 200


@dataclass(frozen=True)
class Integral:
    """`minimum` and its `order` are the user's word, needed where the phase is undefined.

    If `rounded`, irrational coefficients are worked out as long decimals, which is quicker.
    """

    integrand: sp.Expr
    span: Range
    minimum: sp.Expr | None = None
    order: int | None = None
    rounded: bool = False

    @property
    def formulas(self) -> sp.Tuple:
        return sp.Tuple(self.integrand, self.span.lower, self.span.upper)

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
    and `scales` are the inner regions' forms of the variable.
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
    contour: "Contour | None" = None


# It takes the number of terms, and raises `InputError` for an integral that it does not cover.
Way: TypeAlias = Callable[[Integral, int], Derived]
