"""Sums over the equally spaced minima of a periodic phase on an infinite range."""

from dataclasses import dataclass

import mpmath
import sympy as sp

from asympt._formula.precise import precise
from asympt._integrals.assumptions import Assumptions
from asympt._integrals.locate.closed_form import Place
from asympt._integrals.locate.singularities import converges
from asympt._integrals.series.truncated import LOCATED_DIGITS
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
        """A closed form if it is geometric, or else a decimal, or with symbols a `Sum`."""
        n = self.index
        sample = assumptions.samples(summand.free_symbols - {n}, 1)[0]
        for end in {sp.oo, self.first} - {sp.S.Zero}:
            if not converges(summand.xreplace(sample), n, Place.at(end), -int(sp.sign(end))):
                raise InputError(
                    "The phase has infinitely many equal minima, and the sum of their "
                    "contributions does not converge."
                )
        if self.first != 0:
            # SymPy evaluates one-sided sums only, and pairing lets odd summands cancel.
            m = sp.Symbol(n.name, integer=True, nonnegative=True)
            pairs = summand.xreplace({n: m}) + summand.xreplace({n: -m - 1})
            return sp.S.Zero if assumptions.vanishes(pairs) else _from_zero(pairs, m)
        return _from_zero(summand, n)


def _from_zero(summand: sp.Expr, n: sp.Symbol) -> sp.Expr:
    exponentials = [node for node in summand.atoms(sp.exp, sp.Pow) if node.exp.has(n)]
    if not summand.xreplace({node: sp.Dummy() for node in exponentials}).has(n):
        terms = sp.Add.make_args(sp.expand(summand))
        ratios = [sp.powsimp(sp.expand(term.xreplace({n: n + 1}) / term)) for term in terms]
        if not any(ratio.has(n) for ratio in ratios):
            return sp.Add(
                *(a.xreplace({n: 0}) / (1 - r) for a, r in zip(terms, ratios, strict=True))
            )
    if summand.free_symbols != {n}:
        return sp.Sum(summand, (n, 0, sp.oo))
    function = precise(summand, n)
    with mpmath.workdps(LOCATED_DIGITS + 5):
        rough = mpmath.nsum(function, [0, mpmath.inf])
        tolerance = sum(abs(function(mpmath.mpf(k))) for k in range(5)) / 10**LOCATED_DIGITS
    with mpmath.workdps(2 * LOCATED_DIGITS):
        fine = mpmath.nsum(function, [0, mpmath.inf])
        if not abs(fine - rough) <= tolerance:
            raise InputError("The sum over infinitely many equal minima converges too slowly.")
        return sp.sympify(fine) if abs(fine) > tolerance else sp.S.Zero
