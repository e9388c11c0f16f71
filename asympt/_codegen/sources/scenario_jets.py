"""A scenario's functions and their derivatives, by automatic differentiation.

Written out, high derivatives of an arbitrary formula are long, and their terms cancel or overflow.
Here each is a short step from earlier ones, and densities enter through their logarithms.
"""

from math import comb

import sympy as sp

from asympt._codegen.program.routines import UNNAMED
from asympt._formula.symbols import R
from asympt._support.types import SEXES
from asympt._theory.algebra import differentiate
from asympt._theory.substitution import Given
from asympt._theory.symbols import OFFERS, PARTNER_RATE, RATIO, is_jet, split


class ScenarioJets:
    """Stands in for `Given`. Its values are symbols, which `definitions` gives in terms of r."""

    def __init__(self, given: Given, offered: sp.Expr) -> None:
        self.definitions: dict[sp.Symbol, sp.Expr] = {}
        self._given, self._offered = given, offered
        self._known: dict[tuple[str, sp.Expr, int], sp.Expr] = {}

    def value(self, leaf: sp.Expr) -> sp.Expr:
        """As in `Given`, offers are relative to those of the sex that is chosen."""
        if not is_jet(leaf):
            return self._given.value(leaf)
        (function, n), q = split(leaf), self._given.ratio
        suffix = f"_d{n}" if n else ""
        if function == RATIO:
            scale = self._step("q", q)
            return self._step(f"q{suffix}", scale * self._relative(q, n)) if n else scale
        if function == OFFERS["M"]:
            return self._step(f"w_chosen{suffix}", self._relative(self._offered, n))
        if function == OFFERS["F"]:
            relative = self._relative(q * self._offered, n)
            return self._step(f"w_choosers{suffix}", self._step("q", q) * relative)
        for sex, scale in zip(SEXES, self._given.scales, strict=True):
            if function == PARTNER_RATE[sex]:
                return self._step(f"beta_r_{sex}{suffix}", self._derivative(scale, n))
        return leaf

    def _step(self, name: str, value: sp.Expr) -> sp.Expr:
        # Powers of r stay in sight, so that what cancels among them does so exactly.
        constant, power = value.as_independent(R, as_Add=False)
        if constant.is_number and (power == 1 or power.as_base_exp()[0] == R):
            return value
        self.definitions[sp.Symbol(name)] = value
        return sp.Symbol(name)

    def _remembered(self, key: tuple[str, sp.Expr, int], value: sp.Expr) -> sp.Expr:
        self._known[key] = self._step(f"{UNNAMED}{len(self._known)}", value)
        return self._known[key]

    def _relative(self, f: sp.Expr, n: int) -> sp.Expr:
        """f⁽ⁿ⁾/f, from f′ = f (log f)′."""
        if n == 0:
            return sp.S.One
        if (key := ("relative", f, n)) in self._known:
            return self._known[key]
        terms = (comb(n - 1, k) * self._relative(f, k) * self._log(f, n - k) for k in range(n))
        return self._remembered(key, sp.Add(*terms))

    def _log(self, f: sp.Expr, n: int) -> sp.Expr:
        """(log f)⁽ⁿ⁾, for n ≥ 1."""
        if (key := ("log", f, n)) in self._known:
            return self._known[key]
        base, exponent = f.as_base_exp()
        if f.is_Mul:
            value = sp.Add(*(self._log(factor, n) for factor in f.args))
        elif exponent.has(R):
            value = self._derivative(exponent * sp.log(base), n)
        elif exponent != 1:
            value = exponent * self._log(base, n)
        else:
            lower = (
                comb(n - 1, k) * self._derivative(f, k) * self._log(f, n - k) for k in range(1, n)
            )
            value = (self._derivative(f, n) - sp.Add(*lower)) / f
        return self._remembered(key, value)

    def _derivative(self, f: sp.Expr, n: int) -> sp.Expr:
        if n == 0:
            return f
        if (key := ("derivative", f, n)) in self._known:
            return self._known[key]
        if not f.has(R) or f == R:
            value = f.diff(R, n)
        elif f.is_Add:
            value = sp.Add(*(self._derivative(term, n) for term in f.args))
        elif f.is_Mul:
            u, v = f.as_two_terms()
            terms = (self._derivative(u, k) * self._derivative(v, n - k) for k in range(n + 1))
            value = sp.Add(*(comb(n, k) * term for k, term in enumerate(terms)))
        else:
            value = self._derivative(_slope(f), n - 1)
        return self._remembered(key, value)


def _slope(f: sp.Expr) -> sp.Expr:
    """The derivative of a power or a call. SymPy's 1 - tanh² would cancel in the tails."""
    base, exponent = f.as_base_exp()
    if f.is_Pow and not exponent.has(R):
        return exponent * base ** (exponent - 1) * _slope(base)
    if isinstance(f, sp.tanh):
        return sp.sech(f.args[0]) ** 2 * _slope(f.args[0])
    return sp.Add(*map(_slope, f.args)) if f.is_Add else differentiate(f)
