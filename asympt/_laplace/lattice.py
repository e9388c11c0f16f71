"""Sums over the equally spaced minima of a periodic phase on an infinite range."""

from dataclasses import dataclass

import mpmath
import sympy as sp

from asympt._laplace.assumptions import Assumptions
from asympt._laplace.closed_form import Place
from asympt._laplace.singularities import converges
from asympt._support.errors import InputError


@dataclass(frozen=True)
class Lattice:
    """The offsets index · step, with the index from `first`, which is 0 or -oo, to oo."""

    index: sp.Symbol
    step: sp.Expr
    first: sp.Expr

    @property
    def offset(self) -> sp.Expr:
        return self.index * self.step

    def total(self, summand: sp.Expr, assumptions: Assumptions) -> sp.Expr:
        """In closed form for a geometric series, and otherwise as a `Sum`."""
        n = self.index
        sample = assumptions.samples(summand.free_symbols - {n}, 1)[0]
        for end in {sp.oo, self.first} - {sp.S.Zero}:
            side = -int(mpmath.sign(Place.at(end).value))
            if not converges(
                summand.xreplace(sample), sp.S.Zero, n, Place.at(end), side, damped=False
            ):
                raise InputError(
                    "The phase has infinitely many equal minima, and the sum of their "
                    "contributions does not converge."
                )
        if self.first == 0:
            ratio = sp.powsimp(
                sp.expand(sp.factor_terms(summand).xreplace({n: n + 1}) / sp.factor_terms(summand))
            )
            ratio = sp.cancel(ratio)
            if not ratio.has(n):
                return summand.xreplace({n: 0}) / (1 - ratio)
        constant, moving = sp.factor_terms(summand).as_independent(n, as_Add=False)
        return constant * sp.Sum(moving, (n, self.first, sp.oo))
