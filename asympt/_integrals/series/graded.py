"""Local series with exponential factors: Σ exp(growth) · series, the largest first.

So 1/(1 + exp(-1/u)), sin(1/u) and Γ(1/u) all have one. A series that is not exact hides every level
below it.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from functools import cmp_to_key
from typing import NamedTuple, TypeAlias

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.series.at_infinity import CIRCULAR, for_large_argument
from asympt._integrals.series.local import LocalSeries, deepening
from asympt._integrals.series.power_series import Exponent, NoSeries, Series, TooShallow, binomials
from asympt._integrals.series.ring import Polynomial, Ring
from asympt._integrals.series.taylor import in_simpler_functions
from asympt._integrals.series.waves import real_part

# exp(-exp(1/u)) is only bounded, by exp(-u^-_BEYOND).
_BEYOND = 1000
_MOST_LEVELS, _SHORT = 200, 7


class UnknownSign(NoSeries):
    """Which of two exponentials is the larger depends on a symbol."""


class Level(NamedTuple):
    """exp(growth) · series. The growth is a finite sum of terms that are not bounded."""

    growth: Series
    series: Series

    @property
    def is_bound(self) -> bool:
        """Whether only its size is known."""
        return not self.series.terms

    def as_expr(self, u: sp.Expr) -> sp.Expr:
        return sp.exp(self.growth.as_expr(u)) * self.series.as_expr(u)


Levels: TypeAlias = list[Level]


class _Given(sp.Function):
    """(index, variable): a function of which only the levels are known."""

    is_commutative = True


def growth_sign(growth: Series) -> int:
    """1 if exp(growth) outgrows every power, -1 if it falls faster than any, or else 0."""
    for c in growth.terms.values():
        for m, part in sorted(c.by_log().items(), reverse=True):
            real = real_part(part.as_expr(), growth.ring.assumptions)
            sign = growth.ring.assumptions.sampled_sign(real)
            if sign is None:
                raise UnknownSign(f"the sign of {real} is not known")
            if sign:
                return int(sign * (-1) ** m)
    return 0


def compare(a: Level, b: Level) -> int:
    return growth_sign(a.growth + -b.growth) if a.growth.terms or b.growth.terms else 0


def top(levels: Levels) -> Levels:
    """Those as large as the first. They differ by waves."""
    return [level for level in levels if level is levels[0] or not compare(level, levels[0])]


def is_plain(levels: Levels) -> bool:
    return not levels or (len(levels) == 1 and not levels[0].growth.terms)


class GradedSeries(LocalSeries):
    """It keeps `breadth` sizes of exponential, and a bound of the next."""

    def __init__(
        self,
        ring: Ring,
        variable: sp.Symbol,
        point: sp.Expr,
        side: int,
        depth: Exponent,
        breadth: int = 2,
    ) -> None:
        super().__init__(ring, variable, point, side, depth)
        self.breadth, self._none = breadth, Series(ring, {})
        self.known_levels = {variable: self._plain(self._known[variable])}
        self._one = self._plain(Series.constant(ring.one))

    def __call__(self, expression: sp.Expr) -> Series:
        levels = self.levels(expression)
        if not is_plain(levels):
            raise NoSeries(f"{expression} has an essential singularity there")
        return levels[0].series if levels else self._none

    def levels(self, expression: sp.Expr) -> Levels:
        if expression not in self.known_levels:
            self.known_levels[expression] = [
                # A short exact sum stays whole, so that its last term is never overlooked.
                level
                if level.series.exact and len(level.series.terms) < _SHORT
                else Level(level.growth, level.series.truncated(level.series.lead + self.depth + 1))
                for level in self._levels(expression)
            ]
        return self.known_levels[expression]

    def given(self, levels: Levels) -> sp.Expr:
        """An expression with these levels."""
        node = _Given(len(self.known_levels), self.variable)
        self.known_levels[node] = levels
        return node

    def bounded(self) -> sp.Expr:
        return self.given(self._plain(Series(self.ring, {}, 0)))

    def with_remainder(self, levels: Levels, u: sp.Expr) -> sp.Expr:
        """Levels in another variable, as an expression with `u` in its place."""
        total = sp.Add(*(level.as_expr(u) for level in levels))
        for growth, series in levels:
            if not series.exact:
                size = sp.exp(growth.as_expr(u)) * u ** (series.shift + series.precision)
                total += self.bounded() * size
        return total

    def _plain(self, series: Series) -> Levels:
        return [] if series.is_zero else [Level(self._none, series)]

    def _levels(self, node: sp.Expr) -> Levels:
        if self.variable not in node.free_symbols:
            return self._plain(Series.constant(self.ring(node)))
        if node.is_Add:
            return self._sum(level for term in node.args for level in self.levels(term))
        if node.is_Mul:
            product, *factors = map(self.levels, node.args)
            for factor in factors:
                product = self._times(product, factor)
            return product
        if isinstance(node, sp.exp):
            return self._exponential(self.levels(node.exp), node)
        if node.is_Pow:
            return self._raised(*node.args)
        if (simpler := in_simpler_functions(node)) is not None:
            return self.levels(simpler)
        moving = [a for a in node.args if self.variable in a.free_symbols]
        if len(moving) == 1 and isinstance(node, sp.Function):
            if not is_plain(self.levels(moving[0])):
                return self._of_levels(node, moving[0])
            if (large := self._for_large_argument(node, moving[0])) is not None:
                return self.levels(large)
        return self._plain(self._build(node))

    def _sum(self, parts: Iterable[Level]) -> Levels:
        merged: Levels = []
        for growth, series in parts:
            for k, other in enumerate(merged):
                if not (growth + -other.growth).stripped().terms:
                    merged[k] = Level(other.growth, other.series + series)
                    break
            else:
                merged.append(Level(growth, series))
        if is_plain(merged):
            return [level for level in merged if not level.series.is_zero]
        if len(merged) > _MOST_LEVELS:
            raise NoSeries(f"it has more than {_MOST_LEVELS} exponentials there")
        live = (Level(growth, series.stripped()) for growth, series in merged)
        rest = sorted((v for v in live if not v.series.is_zero), key=cmp_to_key(compare))[::-1]
        kept: Levels = []
        for _ in range(self.breadth):
            group = top(rest)
            kept, rest = kept + group, rest[len(group) :]
            if not all(level.series.exact for level in group):
                return kept
        return kept + self._bound(rest)

    def _product(self, left: Series, right: Series) -> Series:
        short = left.exact and right.exact and len(left.terms) * len(right.terms) < _SHORT
        return left * right if short else super()._product(left, right)

    def _bound(self, levels: Levels) -> Levels:
        return [Level(g, Series(self.ring, {}, s.lead, s.shift)) for g, s in top(levels)]

    def _times(self, left: Levels, right: Levels) -> Levels:
        pairs = itertools.product(left, right)
        return self._sum(
            Level((a[0] + b[0]).stripped(), self._product(a[1], b[1])) for a, b in pairs
        )

    def _composed(self, taylor: Iterator[Polynomial], small: Levels, node: sp.Expr) -> Levels:
        """Σ taylor[k] small^k."""
        count = self.breadth
        if small and growth_sign(small[0].growth) == 0:
            lead = min(level.series.lead for level in top(small))
            if not lead > 0:
                raise NoSeries(f"part of {node} oscillates ever faster there")
            count = math.ceil(self.depth / lead) + 1
        parts: Levels = []
        power = self._one
        for k, c in enumerate(taylor):
            if not power or k == count:
                return self._sum(parts + self._bound(power))
            parts += [Level(growth, series.scaled(c)) for growth, series in power if c]
            power = self._times(power, small)
        return self._sum(parts)

    def _factored(self, levels: Levels, node: sp.Expr) -> tuple[Level, Levels]:
        """(first, rest), where the levels are first · (1 + rest)."""
        first = min(top(levels), key=lambda level: level.series.lead)
        if first.is_bound:
            raise TooShallow if not first.growth.terms else NoSeries(f"{node} is too small there")
        inverse = self._free_of_logs(first.series, node).power(sp.S.NegativeOne, self.depth)
        others = [level for level in levels if level is not first]
        return first, self._times(others, [Level(-first.growth, inverse)])

    def _raised(self, base: sp.Expr, exponent: sp.Expr) -> Levels:
        if self.variable in exponent.free_symbols or self.ring.assumptions.varies(exponent):
            return self._exponential(self.levels(exponent * sp.log(base)), base**exponent)
        levels = self.levels(base)
        if exponent.is_Integer and exponent > 0:
            half = self.levels(base ** (exponent // 2))
            return self._times(self._times(half, half), levels if exponent % 2 else self._one)
        if is_plain(levels):
            return self._plain(self._power(base, exponent))
        first, rest = self._factored(levels, base)
        if not exponent.is_integer:
            self._require_no_wave(first, base)
        scaled = first.growth.scaled(self.ring(exponent))
        correction = self._composed(binomials(self.ring, exponent), rest, base)
        return self._times([Level(scaled, first.series.power(exponent, self.depth))], correction)

    def _require_no_wave(self, level: Level, node: sp.Expr) -> None:
        if level.growth.as_expr(self.variable).has(sp.I):
            raise NoSeries(f"{node} oscillates ever faster there")

    def _exponential(self, levels: Levels, node: sp.Expr) -> Levels:
        ring = self.ring
        if levels and growth_sign(levels[0].growth) > 0:
            first, _ = self._factored(levels, node)
            self._require_no_wave(first, node)
            if self._sign_of(first.series).as_expr() != -1:
                raise NoSeries(
                    "an exponent, or the phase of a wave, is itself an exponential there"
                )
            return [Level(Series(ring, {-_BEYOND: ring(-1)}), Series(ring, {}, 0))]
        main = next(
            (series.stripped() for growth, series in levels if not growth.terms), self._none
        )
        if main.shift != 0:
            raise NoSeries(f"it mixes whole powers with the symbolic power in {node}")
        if main.precision <= 0:
            raise TooShallow
        logs = main.terms.get(0, ring.zero).by_log()
        constant, power = (logs.pop(m, ring.zero).as_expr() for m in (0, 1))
        # u^power is no power if that varies, and is a wave if it is imaginary.
        shift = real_part(ring.assumptions.fixed_part(power), ring.assumptions)
        shift = sp.Rational(shift).limit_denominator(10**40) if shift.is_Float else shift
        logs[1] = ring(sp.expand(power - shift))
        slow = ring.dot((part, ring.log**m) for m, part in logs.items())
        growth = main.with_terms(
            [*(t for t in main.terms.items() if t[0] < 0), (0, slow)], math.inf
        )
        rest = main.with_terms((t for t in main.terms.items() if t[0] > 0), main.precision)
        series = rest.exp(self.depth).scaled(ring(sp.exp(constant))).shifted(shift)
        taylor = (ring.one.scaled(1, math.factorial(k)) for k in itertools.count())
        small = [level for level in levels if level.growth.terms]
        return self._times([Level(growth.stripped(), series)], self._composed(taylor, small, node))

    def _for_large_argument(self, node: sp.Expr, argument: sp.Expr) -> sp.Expr | None:
        series = self(argument).stripped()
        if not series.terms or series.shift != 0 or argument != node.args[-1]:
            return None
        if isinstance(node, CIRCULAR) and series.lead <= 0:
            slow = series.lead == 0 and set(series.terms[0].by_log()) == {0}
            return None if slow else node.rewrite(sp.exp, deep=False)
        if series.lead >= 0 or isinstance(node, sp.log | sp.Abs | sp.sign):
            return None
        sign = self._sign(argument).as_expr()
        return for_large_argument(node, sign) if sign.is_Integer else None

    def _of_levels(self, node: sp.Expr, argument: sp.Expr) -> Levels:
        """A function of an argument that has exponential parts."""
        ring, levels = self.ring, self.levels(argument)
        if isinstance(node, sp.log | sp.Abs | sp.sign):
            first, rest = self._factored(levels, argument)
            self._require_no_wave(first, argument)
            if isinstance(node, sp.log):
                taylor = (ring(-((-sp.S.One) ** k) / k if k else 0) for k in itertools.count())
                main = self._plain(first.growth + self._log_of(first.series))
                return self._sum(main + self._composed(taylor, rest, argument))
            if rest and not growth_sign(rest[0].growth) and not rest[0].series.lead > 0:
                raise NoSeries(f"{argument} oscillates ever faster there")
            unit = self._plain(Series.constant(self._sign_of(first.series)))
            return self._times(unit, levels) if isinstance(node, sp.Abs) else unit
        if any(level.growth.terms and not growth_sign(level.growth) for level in top(levels)):
            raise NoSeries(f"the argument of {node} oscillates ever faster there")
        if levels[0].is_bound and growth_sign(levels[0].growth) < 0:
            levels = [Level(self._none, self._none), *levels]
        large = growth_sign(levels[0].growth) > 0
        main = [] if levels[0].growth.terms else levels[:1]
        rest = levels[len(main) :]
        if rest[0].is_bound or (main and set(main[0].series.terms) != {0}):
            value = node.xreplace({argument: self.given(main) if main[0].series.terms else 0})
            blur = self.given(self._bound(rest)) * self.variable ** (-self.depth - 1)
            return self.levels(value + blur)
        sign = int(self._sign_of(rest[0].series).as_expr())
        y, size = sp.Dummy(positive=True), self.given(rest) * sign
        centre = main[0].series.terms[0].as_expr() if main else sp.S.Zero
        function = node.xreplace({argument: sign / y if large else centre + sign * y})
        outer = levels_at(function, y, sp.S.Zero, 1, ring.assumptions, self.breadth)
        size = self.given(self.levels(1 / size if large else size))
        return self.levels(self.with_remainder(outer, size))


def levels_at(
    expression: sp.Expr,
    variable: sp.Symbol,
    point: sp.Expr,
    side: int,
    assumptions: Assumptions,
    depth: Exponent = 1,
    breadth: int = 2,
) -> Levels:
    """Deep enough that the largest level, unless it is only a bound, has a term."""
    ring = Ring.fit_for(sp.Tuple(expression, point), assumptions)

    def attempt(depth: Exponent) -> Levels:
        levels = GradedSeries(ring, variable, point, side, depth, breadth).levels(expression)
        levels = [Level(growth, series.stripped()) for growth, series in levels]
        levels = [level for level in levels if not level.series.is_zero]
        if levels and all(v.is_bound for v in top(levels)) and growth_sign(levels[0].growth) >= 0:
            raise TooShallow
        return levels

    return deepening(attempt, depth)
