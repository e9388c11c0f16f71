"""The series of an expression on one side of a point, built up from those of its parts.

SymPy's `series` is never called: it can be silently wrong, and can take exponential time.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import TypeVar

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.series import taylor
from asympt._integrals.series.power_series import (
    Exponent,
    NoSeries,
    Series,
    TooShallow,
)
from asympt._integrals.series.ring import Polynomial, Ring

_DEEPEST_CANCELLATION = 64
T = TypeVar("T")


def deepening(work: Callable[[Exponent], T], depth: Exponent) -> T:
    """Call `work(depth)`, with more depth for as long as everything cancels."""
    for extra in (0, 2, 6, 16, _DEEPEST_CANCELLATION):
        try:
            return work(depth + extra)
        except TooShallow:
            continue
    raise NoSeries(f"part of it vanishes there, to order {_DEEPEST_CANCELLATION} at least")


class LocalSeries:
    """Series in u of expressions in variable = point + side·u, or side/u at an infinite point.

    Each is worked out to `depth` powers of u past its first term. With `flat`, an exponential
    that is below every power, such as exp(-1/u), counts as a remainder; otherwise it has no series.
    """

    def __init__(
        self,
        ring: Ring,
        variable: sp.Symbol,
        point: sp.Expr,
        side: sp.Expr | int,
        depth: Exponent,
        *,
        flat: bool = False,
    ) -> None:
        self.ring, self.variable, self.depth, self.flat = ring, variable, depth, flat
        if point.is_infinite:
            position = Series(ring, {-1: ring(-side)})
        else:
            position = Series.constant(ring(point)) + Series(ring, {1: ring(side)})
        self._known = {variable: position}

    def __call__(self, expression: sp.Expr) -> Series:
        if expression not in self._known:
            series = self._build(expression)
            self._known[expression] = series.truncated(series.lead + self.depth + 1)
        return self._known[expression]

    def _build(self, node: sp.Expr) -> Series:
        if self.variable not in node.free_symbols:
            return Series.constant(self.ring(node))
        if node.is_Add:
            return sum(map(self, node.args), Series(self.ring, {}))
        if node.is_Mul:
            product, *factors = map(self, node.args)
            for factor in factors:
                product = self._product(product, factor)
            return product
        if node.is_Pow:
            return self._power(*node.args)
        if isinstance(node, sp.exp):
            return self._exp(node.exp)
        if isinstance(node, sp.log):
            return self._log(node.args[0])
        if isinstance(node, sp.Abs | sp.sign):
            sign = self._sign(node.args[0])
            return self(node.args[0]).scaled(sign) if node.func is sp.Abs else Series.constant(sign)
        if (simpler := taylor.in_simpler_functions(node)) is not None:
            return self(simpler)
        return self._function(node)

    def _product(self, left: Series, right: Series) -> Series:
        return left.times(right, left.lead + right.lead + self.depth + 1)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Series:
        if self.variable in exponent.free_symbols:
            return self._exp(exponent * sp.log(base))
        if exponent.is_Integer and exponent > 0:
            half = self(base ** (exponent // 2))
            square = self._product(half, half)
            return self._product(square, self(base)) if exponent % 2 else square
        series = self._invertible(base, on_a_branch=not exponent.is_integer)
        if series.is_zero and exponent.is_positive:
            return series
        return series.power(exponent, self.depth)

    def _invertible(self, expression: sp.Expr, *, on_a_branch: bool) -> Series:
        series = self._free_of_logs(self(expression), expression)
        if on_a_branch and series.terms and expression.has(sp.I):
            first = series.terms[series.lead].as_expr()
            if self.ring.assumptions.sign(first) == -1:
                raise NoSeries(f"{expression} meets a branch cut there")
        return series

    def _free_of_logs(self, series: Series, expression: sp.Expr) -> Series:
        series = series.stripped()
        if series.terms and set(series.terms[series.lead].by_log()) != {0}:
            raise NoSeries(f"it needs more than whole powers of the logarithm in {expression}")
        return series

    def _log(self, argument: sp.Expr) -> Series:
        if isinstance(argument, sp.exp) and not argument.has(sp.I):
            return self(argument.exp)
        return self._log_of(self._invertible(argument, on_a_branch=True))

    def _log_of(self, series: Series) -> Series:
        ring = self.ring
        first, power, rest = series.factored()
        mercator = (ring.one.scaled(-((-1) ** k), k) if k else ring.zero for k in itertools.count())
        constant = ring(sp.expand_log(sp.log(first))) + ring(power) * ring.log
        return Series.constant(constant) + rest.substituted_in(mercator, self.depth)

    def _sign(self, argument: sp.Expr) -> Polynomial:
        if argument.has(sp.I):
            raise NoSeries(f"it takes the modulus of the complex {argument}")
        return self._sign_of(self(argument))

    def _sign_of(self, series: Series) -> Polynomial:
        series = series.stripped()
        if not series.terms and not series.exact:
            raise TooShallow
        if not series.terms:
            return self.ring.zero
        logs, first = max(series.terms[series.lead].by_log().items(), key=lambda pair: pair[0])
        sign = self.ring.assumptions.sign(first.as_expr())
        return self.ring(sp.sign(first.as_expr()) if sign is None else sign).scaled((-1) ** logs)

    def _limit_and_rest(self, argument: sp.Expr) -> tuple[sp.Expr, Series]:
        """The terms that do not tend to zero, which is infinity if a power grows, and the rest."""
        series = self(argument).stripped()
        if series.shift != 0:
            raise NoSeries(f"it mixes whole powers with the symbolic power in {argument}")
        if series.terms and series.lead < 0:
            return self._sign(argument).as_expr() * sp.oo, series
        if series.precision <= 0:
            raise TooShallow
        rest = series.with_terms(
            ((e, c) for e, c in series.terms.items() if e != 0), series.precision
        )
        return series.terms.get(0, self.ring.zero).as_expr(), rest

    def _exp(self, argument: sp.Expr) -> Series:
        limit, rest = self._limit_and_rest(argument)
        if self.flat and limit is sp.S.NegativeInfinity:
            self.ring.dropped_flat_part = True
            return Series(self.ring, {}, self.depth + 1)
        power = limit.diff(self.ring.log_symbol)
        if limit.has(sp.oo, -sp.oo) or power.has(self.ring.log_symbol):
            raise NoSeries(f"exp({argument}) has an essential singularity there")
        factor = self.ring(sp.exp(limit.xreplace({self.ring.log_symbol: 0})))
        return rest.exp(self.depth).scaled(factor).shifted(power)

    def _function(self, node: sp.Expr) -> Series:
        """f(argument), by Taylor's series about the argument's limit."""
        applied = node.expr if isinstance(node, sp.Derivative) else node
        moving = [a for a in applied.args if self.variable in a.free_symbols]
        undefined = isinstance(node, AppliedUndef | sp.Derivative | sp.Subs)
        if undefined and (len(moving) > 1 or not isinstance(node, AppliedUndef)):
            moving = [self.variable]
        if len(moving) != 1 or not (undefined or isinstance(node, sp.Function)):
            raise NoSeries(f"no series of {node} is known")
        limit, rest = self._limit_and_rest(moving[0])
        if limit.has(self.ring.log_symbol):
            raise NoSeries(f"the argument of {node} grows as a logarithm")
        if isinstance(node, taylor.INTEGRALS):
            return self._antiderivative(node, node.func(limit))
        if limit.has(sp.oo, -sp.oo):
            raise NoSeries(f"the argument of {node} grows without bound there")
        if (regular := taylor.without_singularity(node, limit)) is not None:
            return self(regular)
        values = taylor.derivatives(self.ring, node, moving[0], self.variable, limit)
        return rest.substituted_in(_over_factorials(values), self.depth)

    def _antiderivative(self, node: sp.Expr, limit: sp.Expr) -> Series:
        """f(g) = limit + ∫ f'(g) g' du, which holds at f's branch points too."""
        if (not limit.is_finite and limit.is_number) or limit.has(sp.oo, -sp.oo, sp.nan):
            raise NoSeries(f"{node} has no finite limit there")
        ring, inner = self.ring, self(node.args[0])
        integrand = self._product(self(node.fdiff()), log_derivative(inner)).stripped()
        if integrand.lead <= 0:
            raise TooShallow
        return Series.constant(ring(limit)) + log_antiderivative(integrand)


def _over_factorials(values: Iterator[Polynomial]) -> Iterator[Polynomial]:
    return (value.scaled(1, math.factorial(k)) for k, value in enumerate(values))


def _by_log_derivative(c: Polynomial) -> Polynomial:
    log = c.ring.log
    return c.ring.dot((part.scaled(m), log ** (m - 1)) for m, part in c.by_log().items() if m)


def log_derivative(series: Series) -> Series:
    """The derivative by log u."""
    ring = series.ring
    slopes = (
        (e, c * (ring(e) + ring(series.shift)) + _by_log_derivative(c))
        for e, c in series.terms.items()
    )
    return series.with_terms(slopes, series.precision)


def log_antiderivative(series: Series) -> Series:
    """The inverse of `log_derivative` that has no constant term."""

    def integral(c: Polynomial, e: sp.Expr) -> Polynomial:
        ring = c.ring
        if e == 0:
            return ring.dot(
                (p.scaled(1, m + 1), ring.log ** (m + 1)) for m, p in c.by_log().items()
            )
        return (c + integral(_by_log_derivative(c), e).scaled(-1)) * ring(1 / e) if c else c

    integrals = ((e, integral(c, series.shift + e)) for e, c in series.terms.items())
    return series.with_terms(integrals, series.precision)
