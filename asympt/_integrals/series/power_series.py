"""Truncated series Σ c_e u^e as u → 0+, with real exponents and coefficients in a `Ring`.

Every operation tracks how far its result is known, so cancellation costs terms, never accuracy.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import sympy as sp

from asympt._integrals.series.ring import Polynomial, Ring, is_short
from asympt._integrals.series.waves import polar

# An int where whole, for speed, and otherwise a SymPy number; a precision may be math.inf.
Exponent: TypeAlias = Any


class NoSeries(Exception):
    """There is no series in powers of u and whole powers of log u. The text says why."""


class TooShallow(Exception):
    """Every known term cancelled, so the work must be done again with more."""


def as_exponent(value: Exponent) -> Exponent:
    if isinstance(value, int | float):
        return value
    if value.is_Rational:
        return value.p if value.q == 1 else value
    return math.inf if value is sp.oo else sp.expand(value)


@dataclass(frozen=True)
class Series:
    """u^shift (Σ terms[e] u^e + O(u^precision)), in rising e. Only `shift` may hold symbols."""

    ring: Ring
    terms: dict[Exponent, Polynomial]
    precision: Exponent = math.inf
    shift: sp.Expr = sp.S.Zero

    @classmethod
    def constant(cls, value: Polynomial) -> "Series":
        return cls(value.ring, {0: value} if value else {})

    @property
    def lead(self) -> Exponent:
        return next(iter(self.terms), self.precision)

    @property
    def exact(self) -> bool:
        return bool(self.precision == math.inf)

    @property
    def is_zero(self) -> bool:
        return self.exact and not self.terms

    def with_terms(
        self, terms: Iterable[tuple[Exponent, Polynomial]], precision: Exponent
    ) -> "Series":
        kept = sorted(((e, c) for e, c in terms if c and e < precision), key=lambda pair: pair[0])
        terms_by_exponent = {as_exponent(e): c for e, c in kept}
        return Series(self.ring, terms_by_exponent, as_exponent(precision), self.shift)

    def truncated(self, precision: Exponent) -> "Series":
        """Without the terms from u^precision on. A finite sum that loses none stays exact."""
        if self.exact and all(e < precision for e in self.terms):
            return self
        return self.with_terms(self.terms.items(), min(precision, self.precision))

    def stripped(self) -> "Series":
        """With a first term that is truly not zero, if any is known."""
        terms = itertools.dropwhile(lambda pair: pair[1].vanishes(), self.terms.items())
        return self.with_terms(terms, self.precision)

    def as_expr(self, u: sp.Expr) -> sp.Expr:
        """The known terms."""
        total = sp.Add(*(c.as_expr() * u ** (self.shift + e) for e, c in self.terms.items()))
        return total.xreplace({self.ring.log_symbol: sp.log(u)})

    def scaled(self, factor: Polynomial) -> "Series":
        return self.with_terms(((e, c * factor) for e, c in self.terms.items()), self.precision)

    def shifted(self, power: Exponent) -> "Series":
        """Times u^power."""
        total = sp.expand(self.shift + power)
        number, shift = total.as_independent(*total.free_symbols, as_Add=True)
        number, shift = (total, sp.S.Zero) if total.is_number else (number, shift)
        step = as_exponent(number)
        terms = {as_exponent(e + step): c for e, c in self.terms.items()}
        return Series(self.ring, terms, as_exponent(self.precision + step), shift)

    def __neg__(self) -> "Series":
        return self.scaled(self.ring(-1))

    def __add__(self, other: "Series") -> "Series":
        if self.is_zero or other.is_zero:
            return other if self.is_zero else self
        if self.shift != other.shift:
            raise NoSeries(f"its powers differ by {self.shift - other.shift}, and have no order")
        terms = dict(self.terms)
        for e, c in other.terms.items():
            terms[e] = terms[e] + c if e in terms else c
        return self.with_terms(terms.items(), min(self.precision, other.precision))

    def __mul__(self, other: "Series") -> "Series":
        return self.times(other, math.inf)

    def times(self, other: "Series", cutoff: Exponent) -> "Series":
        """The product, worked out below u^cutoff only."""
        precision = min(self.precision + other.lead, other.precision + self.lead)
        if self.terms and other.terms and max(self.terms) + max(other.terms) >= cutoff:
            precision = min(precision, cutoff)
        (left, p), (right, q) = self._over_one_denominator(), other._over_one_denominator()
        sums: dict[Exponent, dict[int, int]] = {}
        for e, a in left:
            room, work, size = precision - e, 0, len(a)
            for f, b in right:
                if f >= room:
                    break
                work += size * len(b)
                if (total := sums.get(e + f)) is None:
                    total = sums[e + f] = {}
                for m, c in a:
                    for n, d in b:
                        total[m + n] = total.get(m + n, 0) + c * d
            self.ring.spend(work)
        terms = ((e, self.ring.polynomial(total, p * q)) for e, total in sums.items())
        return Series(self.ring, {}, shift=self.shift + other.shift).with_terms(terms, precision)

    def _over_one_denominator(self) -> tuple[list[tuple[Exponent, list[tuple[int, int]]]], int]:
        common = math.lcm(*(c.denominator for c in self.terms.values()))
        return [
            (e, [(m, n * (common // c.denominator)) for m, n in c.terms.items()])
            for e, c in self.terms.items()
        ], common

    def factored(self) -> tuple[sp.Expr, sp.Expr, "Series"]:
        """(c, e, rest), where this is c u^e (1 + rest) and rest tends to zero."""
        series = self.stripped()
        if not series.terms:
            raise NoSeries("it divides by zero") if series.exact else TooShallow()
        (e, c), *later = series.terms.items()
        first = c.as_expr()
        if 1 < len(c.terms) < 12 and is_short(first):
            # A function of the variable of integration keeps sums such as 1 - u³ whole.
            varies = self.ring.assumptions.varies(first)
            first = sp.factor_terms(sp.together(first)) if varies else sp.factor(first)
            if not varies and first.free_symbols and first.has(sp.I):
                size, angle = polar(first, self.ring.assumptions)
                first = first if angle.has(sp.atan2, sp.atan) else size * sp.exp(sp.I * angle)
        rest = Series(self.ring, dict(later), series.precision).shifted(-e)
        return first, series.shift + e, rest.scaled(self.ring(1 / first))

    def powers(self, start: "Series", cutoff: Exponent) -> Iterator["Series"]:
        """start, start·self, start·self², ..., below u^cutoff; self must tend to zero."""
        power = start.truncated(cutoff)
        yield power
        while power.terms:
            power = power.times(self, cutoff)
            yield power

    def substituted_in(self, taylor: Iterable[Polynomial], depth: Exponent) -> "Series":
        """Σ taylor[k] self^k, as far as `depth` past its first term in u."""
        if self.lead <= 0:
            raise TooShallow
        columns: dict[Exponent, list[tuple[Polynomial, Polynomial]]] = {}
        precision = math.inf
        powers = self.powers(Series.constant(self.ring.one), self.lead + depth)
        for power, coefficient in zip(powers, taylor, strict=False):
            precision = min(precision, power.precision)
            for e, c in power.terms.items() if coefficient else ():
                columns.setdefault(e, []).append((c, coefficient))
        known = ((e, self.ring.dot(pairs)) for e, pairs in columns.items() if e < precision)
        return self.with_terms(known, precision)

    def power(self, exponent: sp.Expr, depth: Exponent) -> "Series":
        if exponent.is_Integer and exponent == 1:
            return self
        first, e, rest = self.factored()
        result = rest.substituted_in(binomials(self.ring, exponent), depth)
        return result.scaled(self.ring(first**exponent)).shifted(e * exponent)

    def exp(self, depth: Exponent) -> "Series":
        """The exponential of a series that tends to zero."""
        inverse_factorials = (self.ring.one.scaled(1, math.factorial(k)) for k in itertools.count())
        return self.substituted_in(inverse_factorials, depth)


def binomials(ring: Ring, exponent: sp.Expr) -> Iterator[Polynomial]:
    coefficient, top = ring.one, ring(exponent)
    for k in itertools.count(1):
        yield coefficient
        coefficient = (coefficient * (top + ring(1 - k))).scaled(1, k)
        if not coefficient:
            return
