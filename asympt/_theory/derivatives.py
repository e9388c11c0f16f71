"""Every derivative in r, at a cost that is predictable: in closed form, or as a chain of steps."""

from functools import lru_cache
from math import comb

import sympy as sp

from asympt._formula.symbols import R
from asympt._theory.algebra import POSITIVE_R, tidy
from asympt._theory.symbols import B, is_jet, nth, split


@lru_cache(maxsize=1 << 16)
def differentiate(expression: sp.Expr) -> sp.Expr:
    """d/dr as a flat sum, so that like terms gather. At a kink it is the mean of the two sides."""
    if expression in (R, B):
        return sp.S.One
    if not expression.has(R, B):
        return sp.S.Zero
    if is_jet(expression):
        function, count = split(expression)
        return nth(function, count + 1)
    parts = expression.args
    if expression.is_Add:
        return sp.Add(*map(differentiate, parts))
    if expression.is_Mul:
        return sp.Add(*(_chain(parts[:i] + parts[i + 1 :], part) for i, part in enumerate(parts)))
    if expression.is_Pow and not parts[1].has(R):
        return _chain((parts[1], parts[0] ** (parts[1] - 1)), parts[0])
    if any(map(is_jet, sp.preorder_traversal(expression))):
        return _chain((expression.fdiff(len(parts)),), parts[-1])
    slope = expression.xreplace({R: POSITIVE_R}).diff(POSITIVE_R)
    return slope.replace(sp.DiracDelta, lambda *_: sp.S.Zero).xreplace({POSITIVE_R: R})


def derivative(expression: sp.Expr, count: int) -> sp.Expr:
    return differentiate(derivative(expression, count - 1)) if count else expression


def _chain(outer: tuple[sp.Expr, ...], inner: sp.Expr) -> sp.Expr:
    return sp.Add(*(sp.Mul(*outer, term) for term in sp.Add.make_args(differentiate(inner))))


def log_slope(expression: sp.Expr) -> sp.Expr:
    """f′/f, factor by factor, so that it stays finite where f underflows."""
    if expression.is_Mul:
        return sp.Add(*map(log_slope, expression.args))
    base, exponent = expression.as_base_exp()
    if exponent == 1:
        return differentiate(base) / base
    return differentiate(exponent) * sp.log(base) + exponent * log_slope(base)


@lru_cache(maxsize=1024)
def weighted_derivative(expression: sp.Expr, slope: sp.Expr, count: int) -> sp.Expr:
    """A derivative of (w × expression), over w, where `slope` is w′/w."""
    if count == 0:
        return expression
    lower = weighted_derivative(expression, slope, count - 1)
    products = (x * y for x in sp.Add.make_args(slope) for y in sp.Add.make_args(lower))
    return tidy(sp.Add(differentiate(lower), *products))


class Stepwise:
    """Derivatives as symbols, each of which `definitions` gives in terms of r and earlier ones.

    Written out, high derivatives are long, and their terms cancel or overflow. Here densities
    enter through their logarithms. The names of steps that were not asked for start with `prefix`.
    """

    def __init__(self, prefix: str) -> None:
        self.definitions: dict[sp.Symbol, sp.Expr] = {}
        self._prefix = prefix
        self._known: dict[tuple[str, sp.Expr, int], sp.Expr] = {}

    def step(self, name: str, value: sp.Expr) -> sp.Expr:
        # Powers of r stay in sight, so that what cancels among them does so exactly.
        constant, power = value.as_independent(R, as_Add=False)
        if constant.is_number and (power == 1 or power.as_base_exp()[0] == R):
            return value
        self.definitions[sp.Symbol(name)] = value
        return sp.Symbol(name)

    def _remembered(self, key: tuple[str, sp.Expr, int], value: sp.Expr) -> sp.Expr:
        self._known[key] = self.step(f"{self._prefix}{len(self._known)}", value)
        return self._known[key]

    def relative(self, f: sp.Expr, n: int) -> sp.Expr:
        """f⁽ⁿ⁾/f, from f′ = f (log f)′."""
        if n == 0:
            return sp.S.One
        if (key := ("relative", f, n)) in self._known:
            return self._known[key]
        terms = (comb(n - 1, k) * self.relative(f, k) * self._log(f, n - k) for k in range(n))
        return self._remembered(key, sp.Add(*terms))

    def _log(self, f: sp.Expr, n: int) -> sp.Expr:
        """(log f)⁽ⁿ⁾, for n ≥ 1."""
        if (key := ("log", f, n)) in self._known:
            return self._known[key]
        base, exponent = f.as_base_exp()
        if f.is_Mul:
            value = sp.Add(*(self._log(factor, n) for factor in f.args))
        elif exponent.has(R):
            value = self.derivative(exponent * sp.log(base), n)
        elif exponent != 1:
            value = exponent * self._log(base, n)
        else:
            lower = (
                comb(n - 1, k) * self.derivative(f, k) * self._log(f, n - k) for k in range(1, n)
            )
            value = (self.derivative(f, n) - sp.Add(*lower)) / f
        return self._remembered(key, value)

    def derivative(self, f: sp.Expr, n: int) -> sp.Expr:
        if n == 0:
            return f
        if (key := ("derivative", f, n)) in self._known:
            return self._known[key]
        if not f.has(R) or f == R:
            value = f.diff(R, n)
        elif f.is_Add:
            value = sp.Add(*(self.derivative(term, n) for term in f.args))
        elif f.is_Mul:
            u, v = f.as_two_terms()
            terms = (self.derivative(u, k) * self.derivative(v, n - k) for k in range(n + 1))
            value = sp.Add(*(comb(n, k) * term for k, term in enumerate(terms)))
        else:
            value = self.derivative(_slope(f), n - 1)
        return self._remembered(key, value)


def _slope(f: sp.Expr) -> sp.Expr:
    """The derivative of a power or a call. SymPy's 1 - tanh² would cancel in the tails."""
    base, exponent = f.as_base_exp()
    if f.is_Pow and not exponent.has(R):
        return exponent * base ** (exponent - 1) * _slope(base)
    if isinstance(f, sp.tanh):
        return sp.sech(f.args[0]) ** 2 * _slope(f.args[0])
    return sp.Add(*map(_slope, f.args)) if f.is_Add else differentiate(f)
