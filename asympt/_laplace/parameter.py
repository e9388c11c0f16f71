"""The large or small parameter, and the way from working symbols back to the user's own."""

from dataclasses import dataclass, field

import sympy as sp

from asympt._laplace.assumptions import Assumptions
from asympt._laplace.truncated import LOG_H, H


@dataclass(frozen=True)
class Parameter:
    """`twins` gives, for each of the user's symbols, one that carries its assumptions."""

    symbol: sp.Symbol
    large: bool
    twins: dict[sp.Symbol, sp.Symbol] = field(default_factory=dict)
    assumptions: Assumptions = field(default_factory=Assumptions)

    @property
    def limit(self) -> sp.Expr:
        return sp.oo if self.large else sp.S.Zero

    def inward(self, expression: sp.Expr) -> sp.Expr:
        """In working symbols, with the parameter written in h."""
        return expression.xreplace(self.twins | {self.symbol: 1 / H if self.large else H})

    def outward(self, expression: sp.Expr) -> sp.Expr:
        """The inverse of `inward`."""
        positive = sp.Dummy(positive=True)
        log = -sp.log(positive) if self.large else sp.log(positive)
        expression = expression.xreplace({H: 1 / positive if self.large else positive, LOG_H: log})
        originals = {twin: symbol for symbol, twin in self.twins.items() if twin != symbol}
        return expression.xreplace(originals | {positive: self.symbol})
