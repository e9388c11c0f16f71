"""An integrand's series in h along a stretch, and what must hold for it to be valid."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.locate.singularities import ENTIRE
from asympt._integrals.locate.special_points import inside
from asympt._integrals.series.graded import (
    GradedSeries,
    Level,
    Levels,
    compare,
    growth_sign,
    is_plain,
    top,
)
from asympt._integrals.series.local import deepening
from asympt._integrals.series.power_series import Exponent, Series, TooShallow
from asympt._integrals.series.ring import Ring
from asympt._integrals.series.taylor import OwnSeries
from asympt._integrals.series.truncated import LOG_H, H
from asympt._integrals.series.waves import rectangular

_DEEPEST_LOOK = 4
Terms = list[tuple[sp.Expr, sp.Expr]]  # Σ h^k c(u), as pairs (k, c)


@dataclass(frozen=True)
class Pinned(Assumptions):
    """Signs are those at one point of a stretch. They hold up to its special points."""

    pin: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)

    def sign(self, value: sp.Expr) -> int | None:
        return self._plain.sampled_sign(value.xreplace(self.pin))

    def sampled_sign(self, value: sp.Expr) -> int | None:
        return self.sign(value)

    def vanishes(self, value: sp.Expr) -> bool:
        return self._plain.vanishes(value.xreplace(self.pin))

    def varies(self, value: sp.Expr) -> bool:
        return any(value.has(u) and not self.vanishes(value.diff(u)) for u in self.pin)

    def fixed_part(self, value: sp.Expr) -> sp.Expr:
        if not self.varies(value):
            return value.xreplace(self.pin)
        return sp.expand_mul(value).as_independent(*self.pin, as_Add=True)[0]

    @cached_property
    def _plain(self) -> Assumptions:
        return Assumptions(self.bounds, self.whole)


def terms_of(series: Series) -> Terms:
    log = {series.ring.log_symbol: LOG_H}
    return [(series.shift + e, c.as_expr().xreplace(log)) for e, c in series.terms.items()]


class FixedSeries:
    """The integrand for `lower` < u < `upper`."""

    def __init__(
        self, f: sp.Expr, u: sp.Symbol, lower: sp.Expr, upper: sp.Expr, assumptions: Assumptions
    ) -> None:
        self.f, self.u, self.lower, self.upper, self.assumptions = f, u, lower, upper, assumptions
        self.pinned = Pinned(assumptions.bounds, assumptions.whole, pin={u: inside(lower, upper)})
        self.ring = Ring.fit_for(sp.Tuple(f, lower, upper), self.pinned)
        self._first = self._series = deepening(self._expanded, 1)
        # A part that shows no correction yet, as cos(h⁴) - cos(u) does not, hides its scales.
        while self._first.depth < _DEEPEST_LOOK and any(
            len(s.terms) == 1 and not s.exact
            for _, args in self._nodes()
            for v in args
            for _, s in v[:1]
            if not v[0].growth.terms and s.lead == 0
        ):
            self._first = self._series = deepening(self._expanded, 2 * self._first.depth)
        self.levels = top(self._first.levels(f))

    def _expanded(self, depth: Exponent) -> GradedSeries:
        series = GradedSeries(self.ring, H, sp.S.Zero, 1, depth)
        levels = top(series.levels(self.f))
        known = [level.series.stripped() for level in levels]
        if levels and not any(s.terms for s in known) and growth_sign(levels[0].growth) >= 0:
            raise TooShallow
        # The first correction shows the scales on which the series fails.
        if any(s.terms and s.precision <= s.lead + 1 for s in known):
            raise TooShallow
        return series

    def moves(self, level: Level) -> bool:
        """Whether its exponential varies, so that its integral comes from the ends."""
        return level.is_bound or any(self.pinned.varies(c) for _, c in terms_of(level.growth))

    @property
    def still(self) -> Levels:
        """The largest levels, where they can be integrated term by term."""
        return [level for level in top(self._series.levels(self.f)) if not self.moves(level)]

    @property
    def has_lower_levels(self) -> bool:
        return any(not is_plain(levels) for levels in self._series.known_levels.values())

    @property
    def is_complex(self) -> bool:
        """Whether its largest exponential both oscillates and changes in size, to leading order."""
        firsts = (
            c for level in self.levels for _, c in terms_of(level.growth) if self.pinned.varies(c)
        )
        first = next(firsts, sp.S.Zero)
        return bool(first.has(sp.I)) and all(
            map(self.pinned.varies, rectangular(first, self.pinned))
        )

    def deepen(self, power: sp.Expr) -> None:
        """Until every term below h^power is known."""
        for _ in range(8):
            gaps = [
                power - v.series.shift - v.series.precision
                for v in self.still
                if not v.series.exact
            ]
            missing = max(map(self.assumptions.typical, gaps), default=0)
            if missing <= 0:
                return
            self._series = deepening(self._expanded, self._series.depth + int(sp.ceiling(missing)))

    def real_growth(self, growth: Series) -> Terms:
        parts = (
            (k, rectangular(c, self.pinned)[0] if c.has(sp.I) else c) for k, c in terms_of(growth)
        )
        return [(k, c) for k, c in parts if not self.pinned.vanishes(c)]

    def varying(self, exponent: Terms) -> sp.Expr | None:
        """The coefficient of the largest part of an exponent that varies along the stretch."""
        parts = (part for _, c in exponent for _, part in by_logarithm(c))
        return next(filter(self.pinned.varies, parts), None)

    def _nodes(self) -> Iterator[tuple[sp.Expr, list[Levels]]]:
        """Each part of the integrand that holds h and u, with the levels of its arguments."""
        known = self._first.known_levels
        for node in list(known):
            if node.has(self.u):
                arguments = node.args
                if node.is_Pow and node.exp.has(H, self.u):
                    node, arguments = sp.exp(H), (node.exp * sp.log(node.base),)
                yield node, [known[a] for a in arguments if a in known]

    @cached_property
    def ordered(self) -> list[Terms]:
        """Series whose first term must outweigh the others."""
        found = []
        if self._as_one_exponential and not self.is_steep:
            found += [terms_of(level.series.stripped()) for level in self.levels]
        for node, arguments in self._nodes():
            if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer and node.exp > 0):
                continue
            for levels in filter(None, arguments):
                terms = terms_of(levels[0].series.stripped())
                exponential = self._as_one_exponential and levels[0].growth.terms
                if not (exponential or isinstance(node, (*ENTIRE, OwnSeries))):
                    found.append(terms)
                if not (node.is_Pow or isinstance(node, sp.log | sp.Abs | sp.sign)):
                    small = [
                        (k, c) for k, c in terms if k.is_positive and not levels[0].growth.terms
                    ]
                    if node.func is not sp.exp or not self._as_one_exponential:
                        found.append([(sp.S.Zero, sp.S.One), *small])
        return [terms for terms in found if sp.Tuple(*terms).has(self.u)]

    @cached_property
    def _as_one_exponential(self) -> bool:
        """Whether to judge its exponents together. Those of a product of factorials can cancel."""
        factorials = (sp.gamma, sp.factorial, sp.binomial)
        summed = any(total.has(*factorials) for total in self.f.atoms(sp.Add))
        return self.is_steep or (self.f.has(*factorials) and not summed)

    @cached_property
    def is_steep(self) -> bool:
        """Whether its size varies exponentially. Then small terms of an exponent matter only where
        they rival that, and not where they reach 1."""
        growths = [self.real_growth(level.growth) for level in self.levels]
        return bool(growths) and all(self.varying(growth) is not None for growth in growths)

    @property
    def small_exponents(self) -> Terms:
        """Those that `ordered` leaves out."""
        exponents = (
            args[0][0] for node, args in self._nodes() if node.func is sp.exp and args and args[0]
        )
        terms = (
            term for growth, series in exponents if not growth.terms for term in terms_of(series)
        )
        return [(k, c) for k, c in terms if k.is_positive and self.is_steep]

    @cached_property
    def contests(self) -> list[tuple[Terms, sp.Expr]]:
        """Ratios of exponentials that must stay far from 1, as (exponent, amplitude)."""
        one = Level(Series(self.ring, {}), Series.constant(self.ring.one))
        found = []
        for node, arguments in self._nodes():
            largest = [levels[0] for levels in arguments if levels]
            if node.is_Add:
                best = next((a for a in largest if all(compare(a, b) >= 0 for b in largest)), one)
            elif node.is_Mul or node.is_Pow or isinstance(node, sp.log | sp.Abs | sp.sign):
                continue
            else:
                best = one
            for other in largest:
                exponent = self.real_growth(other.growth + -best.growth)
                if exponent and not (other.is_bound or best.is_bound):
                    found.append((exponent, first_coefficient(other) / first_coefficient(best)))
        return found

    @property
    def functions(self) -> list[sp.Expr]:
        """Those whose singular points are special."""
        series = [*self.ordered, *(terms_of(part) for level in self.levels for part in level)]
        series += [exponent for exponent, _ in self.contests]
        return [c.xreplace({LOG_H: -sp.pi}) for terms in series for _, c in terms]

    @property
    def equations(self) -> list[sp.Expr]:
        """Those whose zeros are special: where two sizes cross, or an exponent is stationary."""
        found = [by_logarithm(exponent[0][1])[0][1] for exponent, _ in self.contests]
        found += [node.args[0] for node in self.f.atoms(sp.Abs, sp.sign) if not node.has(H)]
        for node, arguments in self._nodes():
            signed = isinstance(node, sp.Abs | sp.sign)
            firsts = (levels[0] for levels in arguments if levels)
            # The sign of an exponent that is itself an exponential matters too.
            found += [
                first_coefficient(v)
                for v in firsts
                if signed or (node.func is sp.exp and v.growth.terms)
            ]
        for level in self.levels:
            moving = self.varying(self.real_growth(level.growth))
            if moving is None and (moving := self.varying(terms_of(level.growth))) is not None:
                moving /= sp.I
            found += [] if moving is None else [sp.expand_mul(moving.diff(self.u))]
        return [c.xreplace({LOG_H: -sp.pi}) for c in found]


def by_logarithm(c: sp.Expr) -> list[tuple[int, sp.Expr]]:
    """The coefficient of each power of -log h, the highest first."""
    parts = sp.collect(sp.expand_mul(c), LOG_H, evaluate=False) if c.has(LOG_H) else {sp.S.One: c}
    powers = ((int(log.as_coeff_exponent(LOG_H)[1]), part) for log, part in parts.items())
    return sorted(((m, (-1) ** m * part) for m, part in powers), key=lambda pair: -pair[0])


def first_coefficient(level: Level) -> sp.Expr:
    terms = terms_of(level.series.stripped())
    return terms[0][1] if terms else sp.S.One
