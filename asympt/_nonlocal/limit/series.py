"""The series in ε of a formula that holds integrals over narrow kernels.

Let a kernel's argument be (G(y) + R(y, ε))/εᵖ, where G vanishes at y = x and R with ε. Write
h = y - x and b = h/G. With μₙ the moments of J, Lagrange's inversion theorem gives

    ∫ J F dy = ± εᵖ Σₙ Σₖ C(n + k, n) μₙ εᵖⁿ [hⁿ⁺ᵏ] bⁿ⁺ᵏ⁺¹ (-R)ᵏ F,

where ± is the sign of b. The width may depend on x, y and the fields, and F may hold integrals.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import count, islice
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._formula.symbols import EPS
from asympt._integrals.series.power_series import (
    Exponent,
    NoSeries,
    Series,
    TooShallow,
    as_exponent,
)
from asympt._integrals.series.ring import Polynomial
from asympt._nonlocal.calculus import differentiate
from asympt._nonlocal.integrals import parts_of, positions_in
from asympt._nonlocal.kernels import Weighting
from asympt._nonlocal.limit.jet_ring import JetRing
from asympt._support.errors import InputError

# How many powers of ε may cancel before the search for a term is given up.
_MOST_CANCELLED = 12
# How far past an order the first omitted term is looked for.
LOOK_AHEAD = (2, 4)

# powers[n][product of fields and their derivatives] is its coefficient at εⁿ.
PowerTable = dict[Exponent, dict[sp.Expr, sp.Expr]]


class Narrowing(NamedTuple):
    """A kernel's width is εᵖ b at its centre. G and R are as above."""

    power: Exponent
    centre: sp.Symbol
    breadth: sp.Expr
    G: Polynomial
    R: Series


class Expander:
    """`sign` tells that of a kernel's width. A depth is a number of powers past the first."""

    def __init__(self, kernels: Mapping[str, Weighting], sign: Callable[[sp.Expr], int]) -> None:
        self.kernels, self._sign = kernels, sign
        self.ring = JetRing()
        self._known: dict[tuple[sp.Expr, int], Series] = {}
        self._decimals: dict[sp.Expr, sp.Symbol] = {}
        # Each moment that was used, by kernel and power.
        self.moments: dict[tuple[str, int], sp.Expr] = {}

    def depth_for(self, expression: sp.Expr, order: int) -> int:
        """The depth at which its series is known through ε^order."""
        depth, reached = order, -math.inf
        while depth <= order + _MOST_CANCELLED:
            try:
                precision = self.series(expression, depth).precision
            except TooShallow:
                depth += 1
                continue
            if precision > order:
                return depth
            if precision == reached:
                break
            depth, reached = depth + math.floor(order - precision) + 1, precision
        used = (self.kernels[parts_of(x).kernel] for x in expression.atoms(sp.Integral))
        heaviest = min(used, key=lambda kernel: (kernel.tail, kernel.name), default=None)
        if heaviest is None or heaviest.tail > depth + _MOST_CANCELLED:
            raise NoSeries("it divides by something that vanishes at every order tried")
        lower = f" It goes to order {math.ceil(reached) - 1}." if reached > 0 else ""
        raise InputError(
            f"There is no local limit at order {order}: moment {math.ceil(heaviest.tail)} of the "
            f"kernel {heaviest} diverges, since it falls only as |z|^-{float(heaviest.tail) + 1:g}."
            + lower
        )

    def first_omitted(self, expression: sp.Expr, depth: int, after: Exponent) -> Exponent:
        """The first power of ε from `after` on that is there, or else a lower bound on it."""
        for extra in LOOK_AHEAD:
            series = self.series(expression, depth + extra)
            for power, coefficient in series.terms.items():
                if power >= after and not self.ring.cancels(coefficient):
                    return power
        return series.precision

    def table(self, series: Series, order: Exponent = math.inf) -> PowerTable:
        decimals = {symbol: value for value, symbol in self._decimals.items()}
        found = {
            power: {jets: c.as_expr().xreplace(decimals) for jets, c in self.ring.by_fields(terms)}
            for power, terms in series.terms.items()
            if power <= order and not self.ring.cancels(terms)
        }
        return {power: terms for power, terms in found.items() if terms}

    def series(self, node: sp.Expr, depth: int) -> Series:
        if (node, depth) not in self._known:
            self._known[node, depth] = self._build(node, depth)
        return self._known[node, depth]

    def _build(self, node: sp.Expr, depth: int) -> Series:
        ring = self.ring
        if node == EPS:
            return Series(ring, {1: ring.one})
        if not _moves(node):
            return Series.constant(ring(node))
        if isinstance(node, sp.Integral):
            return self._integral(node, depth)
        if isinstance(node, sp.Derivative):
            series = self.series(node.expr, depth)
            for variable in node.variables:
                slopes = ((e, ring.derivative(c, variable)) for e, c in series.terms.items())
                series = series.with_terms(slopes, series.precision)
            return series
        if node.is_Add or node.is_Mul:
            total = Series.constant(ring(node.func(*(x for x in node.args if not _moves(x)))))
            for part in (self.series(x, depth) for x in node.args if _moves(x)):
                total = total + part if node.is_Add else _product(total, part, depth)
            return total
        if node.is_Pow and not _moves(node.exp):
            return self._power(self.series(node.base, depth), node.exp, depth)
        if node.is_Pow:
            return self._call(sp.exp(node.exp * sp.log(node.base), evaluate=False), depth)
        if isinstance(node, sp.Min | sp.Max):
            a, b = node.args[0], node.func(*node.args[1:])
            gap = sp.Abs(a - b, evaluate=False) * (1 if isinstance(node, sp.Max) else -1)
            return self.series((a + b + gap) / 2, depth)
        return self._call(node, depth)

    def _power(self, base: Series, exponent: sp.Expr, depth: int) -> Series:
        if exponent.is_Integer and exponent > 0:
            total = base
            for _ in range(exponent - 1):
                total = _product(total, base, depth)
            return total
        result = base.power(exponent, depth + 1)
        if result.shift != 0:
            raise NoSeries(f"it holds ε to the power {result.shift}, which is not a number")
        return result

    def _call(self, node: sp.Expr, depth: int) -> Series:
        """By Taylor's series about the limit of the one argument that holds ε."""
        ring, (moving, *others) = self.ring, filter(_moves, node.args)
        inner = self.series(moving, depth).stripped()
        if not inner.terms and inner.precision <= 0:
            raise TooShallow
        if isinstance(node, sp.Abs | sp.sign | sp.Heaviside) and inner.terms:
            first = inner.terms[inner.lead].as_expr()
            if isinstance(node, sp.Abs):
                return inner.scaled(ring(sp.sign(first)))
            return Series.constant(ring(node.func(first)))
        if others or inner.lead < 0:
            raise NoSeries(f"an argument of {node.func} has no limit as ε → 0")
        limit, s = inner.terms.get(0, ring.zero).as_expr(), sp.Dummy()
        rest = inner.with_terms((x for x in inner.terms.items() if x[0] > 0), inner.precision)
        outer = node.func(*(s if argument == moving else argument for argument in node.args))

        def taylor() -> Iterator[Polynomial]:
            for k in count():
                value = differentiate(outer, s, k).xreplace({s: limit})
                if value.has(sp.zoo, sp.nan, sp.oo):
                    raise NoSeries(f"{node.func} is singular where ε = 0")
                yield ring(value).scaled(1, math.factorial(k))

        return rest.substituted_in(taylor(), depth + 1)

    def narrowing(self, integral: sp.Expr, depth: int = 1) -> Narrowing:
        y, _, argument, _ = parts_of(integral)
        series = self.series(argument, depth).stripped()
        if not series.terms or series.lead >= 0:
            raise NoSeries("the kernel's argument does not grow as ε → 0")
        G = series.terms[series.lead]
        R = series.with_terms(list(series.terms.items())[1:], series.precision)
        for centre in positions_in(integral):
            value, slope = islice(self.ring.taylor(G, y, centre), 2)
            if self.ring.cancels(value) and not self.ring.cancels(slope):
                power = -series.lead
                return Narrowing(power, centre, 1 / slope.as_expr(), G, R.shifted(power))
        raise NoSeries("the kernel's argument has no simple zero at x as ε → 0")

    def _integral(self, integral: sp.Expr, depth: int) -> Series:
        ring, (y, name, _, rest) = self.ring, parts_of(integral)
        p, centre, breadth, G, R = self.narrowing(integral, depth)
        F = self.series(rest, depth)
        if not F.terms:
            return F.shifted(p)
        cutoff = F.lead + min(depth + 1, as_exponent(p * self.kernels[name].tail))
        highest = math.ceil((cutoff - F.lead) / min(p, R.lead))
        slopes = enumerate(islice(ring.taylor(G, y, centre), 1, highest + 2))
        b = Series(ring, {}).with_terms(slopes, highest + 1).power(sp.S.NegativeOne, highest + 1)
        b_powers = [b]
        for _ in range(highest):
            b_powers.append(b_powers[-1].times(b, highest + 1))

        sums, precision = defaultdict(list), cutoff
        for k, H in enumerate((-R).powers(F, cutoff)):
            precision = min(precision, H.precision)
            for e, c in H.terms.items():
                coefficients, taylor = list[Polynomial](), ring.taylor(c, y, centre)
                for n in range(math.ceil((cutoff - e) / p)):
                    if moment := self._moment(name, n).scaled(math.comb(n + k, n)):
                        coefficients += islice(taylor, n + k + 1 - len(coefficients))
                        pairs = b_powers[n + k].terms.items()
                        term = ring.dot(
                            (x, coefficients[n + k - i]) for i, x in pairs if i <= n + k
                        )
                        sums[e + p * n].append((term, moment))
        total = F.with_terms(((e, ring.dot(pairs)) for e, pairs in sums.items()), precision)
        return total.scaled(ring(self._sign(breadth))).shifted(p)

    def _moment(self, name: str, n: int) -> Polynomial:
        value = self.moments[name, n] = self.kernels[name].moment(n)
        decimals = {x: self._decimals.setdefault(x, sp.Dummy()) for x in value.atoms(sp.Float)}
        return self.ring(value.xreplace(decimals))


def _moves(node: sp.Expr) -> bool:
    return bool(node.has(EPS, sp.Integral, sp.Derivative))


def _product(left: Series, right: Series, depth: int) -> Series:
    if left.is_zero or right.is_zero:
        return Series(left.ring, {})
    exact = left.exact and right.exact
    return left.times(right, math.inf if exact else left.lead + right.lead + depth + 1)


def summed(table: PowerTable) -> sp.Expr:
    """The formula that a table stands for, if every field in it is at one position."""
    total = sp.Add(
        *(EPS**n * sp.Add(*(c * jets for jets, c in terms.items())) for n, terms in table.items())
    )
    for call in total.atoms(AppliedUndef):
        if not call.args[0].is_Symbol:
            raise NoSeries(f"{call} stays at a distance from x as ε → 0")
    return total
