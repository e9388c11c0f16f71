"""What a method contributes: the terms of λ for undefined functions, as women choose."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import sympy as sp

from asympt._theory.derivatives import derivative
from asympt._theory.symbols import split

# table[m][n] multiplies εⁿ and the m-th derivative of the partners' V, in λ/(β r_i).
TermTable: TypeAlias = list[list[sp.Expr]]


@dataclass(frozen=True, eq=False)
class Terms:
    """Expressions in b, q(r), w_F(r), w_M(r) and the functions that `where` defines.

    Scaling w_F and w_M together leaves each unchanged. A definition uses only earlier ones.
    """

    choosers: TermTable
    chosen: TermTable
    where: dict[sp.Expr, sp.Expr] = field(default_factory=dict)
    # The special function that they hold, if any: `LayerIntegral`, or one like it.
    family: Any = None

    def definition(self, jet: sp.Expr) -> sp.Expr:
        """Of a function in `where`, or of a derivative of one."""
        function, count = split(jet)
        return derivative(self.where[function], count)
