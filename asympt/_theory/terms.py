"""What a method contributes: the terms of λ for undefined functions, as women choose."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import sympy as sp

from asympt._support.types import Sex
from asympt._theory.derivatives import derivative
from asympt._theory.symbols import split

# table[m][n] multiplies εⁿ and the m-th derivative of the partners' V, in λ/(β r_i).
TermTable: TypeAlias = list[list[sp.Expr]]


class EquationGroup(NamedTuple):
    """Equations by their keys, after an introduction that defines their symbols."""

    heading: str
    intro: str
    equations: dict[str, sp.Eq]
    notes: Sequence[str] = ()


class Named(NamedTuple):
    """Terms as a reader wants them, in the names that `groups` define.

    Here `chosen` is over `matched`, the series of the share of partnerships that form. `values`
    gives some of the names in the symbols of the terms themselves.
    """

    groups: list[EquationGroup]
    choosers: TermTable
    chosen: TermTable
    matched: list[sp.Expr]
    values: dict[sp.Expr, sp.Expr]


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
    # What `derive` shows of terms that have a `where`, given the sex that chooses.
    named: Callable[[Sex], Named] | None = None

    def definition(self, jet: sp.Expr) -> sp.Expr:
        """Of a function in `where`, or of a derivative of one."""
        function, count = split(jet)
        return derivative(self.where[function], count)
