"""One series of an expansion, prefactor · (Σ c h^p + O(h^q log^m h)), and its arithmetic."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cmp_to_key
from typing import Any

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.series.local import LocalSeries, deepening
from asympt._integrals.series.power_series import Exponent, NoSeries, Series, TooShallow
from asympt._integrals.series.ring import Polynomial, Ring
from asympt._support.errors import InputError

# The small quantity, which is eps or 1/x, and its logarithm as it stands in coefficients.
H = sp.Dummy("h", positive=True)
LOG_H = sp.Dummy("log_h", negative=True)
# In arithmetic a remainder is carried as a term with an unknown coefficient, one for each operand.
_UNKNOWN = (sp.Dummy("theta"), sp.Dummy("theta"))
_JUST_PAST = sp.Rational(1, 10**6)
# Where a minimum has no closed form, results show this many digits, and carry many more.
LOCATED_DIGITS = 30


@dataclass(frozen=True)
class Truncated:
    """`terms` are (p, c) in rising p. `order` is q, and oo if the sum is exact; `logs` is m.

    A sum that has `ended` has no further terms: its remainder is below every power of h.
    `omitted` is the coefficient of h^q, where that is known.
    """

    prefactor: sp.Expr
    terms: tuple[tuple[sp.Expr, sp.Expr], ...]
    order: sp.Expr
    logs: int = 0
    ended: bool = False
    omitted: sp.Expr | None = None

    @property
    def is_zero(self) -> bool:
        return not self.terms and self.order is sp.oo

    def at(self, sample: Mapping[sp.Symbol, sp.Expr]) -> "Truncated":
        prefactor, terms, order = sp.Tuple(self.prefactor, self.terms, self.order).xreplace(sample)
        omitted = None if self.omitted is None else self.omitted.xreplace(sample)
        return Truncated(prefactor, tuple(map(tuple, terms)), order, self.logs, self.ended, omitted)

    def mapped(self, change: Callable[[sp.Expr], sp.Expr]) -> "Truncated":
        """With each coefficient changed, and dropped if it becomes 0."""
        changed = ((power, change(c)) for power, c in self.terms)
        omitted = None if self.omitted is None else change(self.omitted) or None
        return replace(self, terms=tuple(t for t in changed if t[1] != 0), omitted=omitted)

    @property
    def reach(self) -> int:
        """A whole number beyond the size of every power, but for their symbols."""
        powers = [power for power, _ in self.terms] + [self.order] * (self.order is not sp.oo)
        return 1 + int(max((abs(power.as_coeff_Add()[0]) for power in powers), default=0))

    def first(self, count: int) -> "Truncated":
        """With the terms past `count` moved into the remainder."""
        if len(self.terms) <= count:
            return self
        power, coefficient = self.terms[count]
        logs = log_degree(coefficient)
        return Truncated(self.prefactor, self.terms[:count], power, logs, omitted=coefficient)

    def as_series(self, ring: Ring, unknown: sp.Symbol) -> Series:
        total = Series(ring, {})
        for power, coefficient in self.terms:
            total += Series.constant(ring(coefficient)).shifted(power)
        if self.order is not sp.oo:
            total += Series(ring, {0: ring(unknown * LOG_H**self.logs)}, _JUST_PAST).shifted(
                self.order
            )
        return total


def in_powers_of_h(
    expression: sp.Expr, assumptions: Assumptions, depth: Exponent
) -> tuple[list[tuple[sp.Expr, sp.Expr]], sp.Expr]:
    """The pairs (p, c) of a function of h, and the power from which on some are missing."""
    ring = Ring(assumptions)
    series = deepening(lambda d: LocalSeries(ring, H, sp.S.Zero, 1, d)(expression), depth)
    terms = [
        (series.shift + e, c.as_expr().xreplace({ring.log_symbol: LOG_H}))
        for e, c in series.terms.items()
    ]
    return terms, sp.oo if series.exact else series.shift + series.precision


def split_prefactor(expression: sp.Expr, assumptions: Assumptions) -> tuple[sp.Expr, sp.Expr]:
    """A function of h as the factors that have no series, such as exp(-1/h), and the others."""
    prefactor = rest = sp.S.One
    for factor in sp.Mul.make_args(expression):
        try:
            in_powers_of_h(factor, assumptions, 1)
            rest *= factor
        except NoSeries:
            prefactor *= factor
    return prefactor, rest


def from_expression(expression: sp.Expr, assumptions: Assumptions, reach: int) -> Truncated:
    """A function of h, with terms enough that it limits no sum or product of that `reach`."""
    prefactor, rest = split_prefactor(expression, assumptions)
    first, _ = in_powers_of_h(rest, assumptions, 1)
    reach += int(abs(first[0][0].as_coeff_Add()[0])) if first else 0
    terms, order = in_powers_of_h(rest, assumptions, 2 * reach + 4)
    logs = max((log_degree(c) for _, c in terms), default=0)
    return Truncated(prefactor, tuple(terms), order, logs, ended=order is sp.oo)


def rounded_to(digits: int, expression: sp.Basic) -> sp.Basic:
    return expression.xreplace({f: sp.Float(f, digits) for f in expression.atoms(sp.Float)})


def log_degree(coefficient: sp.Expr) -> int:
    """The power of log h that bounds a coefficient."""
    if not coefficient.has(LOG_H):
        return 0
    numerator, denominator = sp.together(coefficient).as_numer_denom()
    return max(0, int(sp.degree(numerator, LOG_H) - sp.degree(denominator, LOG_H)))


def power_order(assumptions: Assumptions) -> Callable[[sp.Expr], Any]:
    """A key that sorts powers of h."""

    def compare(p: sp.Expr, q: sp.Expr) -> int:
        gap = sp.expand(p - q)
        sign = int(sp.sign(gap)) if gap.is_Number else assumptions.sign(gap)
        if sign is None:
            raise InputError(
                f"The powers {p} and {q} have no order. Give numbers for their symbols, or "
                "assume bounds that put them in order."
            )
        return sign

    return cmp_to_key(compare)


def _ring_for(parts: Sequence[Truncated], assumptions: Assumptions) -> Ring:
    coefficients = [c for part in parts for _, c in part.terms]
    ring = Ring.fit_for(sp.Tuple(*coefficients), assumptions)
    if ring.bits and not all(map(ring, coefficients)):
        raise InputError("A coefficient is too small to combine. Rescale the integrand.")
    return ring


def _gathered(
    prefactor: sp.Expr,
    terms: Iterable[tuple[sp.Expr, Polynomial]],
    remainders: Iterable[tuple[sp.Expr, int, bool]],
    assumptions: Assumptions,
) -> Truncated:
    """Each remainder is (order, logs, ended). One that has ended cuts no term off."""
    key, sums = power_order(assumptions), dict[sp.Expr, Polynomial]()
    for power, c in terms:
        sums[power] = sums[power] + c if power in sums else c
    inexact = [remainder for remainder in remainders if remainder[0] is not sp.oo]
    binding = [remainder for remainder in inexact if not remainder[2]]
    order = min((q for q, _, _ in binding or inexact), key=key, default=sp.oo)
    powers = sorted((p for p in sums if not binding or key(p) < key(order)), key=key)
    kept = tuple((p, sums[p].as_expr()) for p in powers if not sums[p].vanishes())
    if inexact and not binding and kept:
        order = max(order, kept[-1][0] + 1, key=key)
    logs = max((m for q, m, _ in binding if q == order), default=0)
    return Truncated(prefactor, kept, order, logs, ended=not binding)


def add(parts: Sequence[Truncated], assumptions: Assumptions) -> Truncated:
    """They share their prefactor."""
    if len(parts) == 1:
        return parts[0]
    ring = _ring_for(parts, assumptions)
    terms = ((power, ring(c)) for part in parts for power, c in part.terms)
    remainders = ((part.order, part.logs, part.ended) for part in parts)
    return _gathered(parts[0].prefactor, terms, remainders, assumptions)


def multiply(a: Truncated, b: Truncated, assumptions: Assumptions) -> Truncated:
    ring = _ring_for((a, b), assumptions)
    terms = ((sp.expand(p + q), ring(c) * ring(d)) for p, c in a.terms for q, d in b.terms)
    remainders = []
    for one, other in ((a, b), (b, a)):
        power, c = other.terms[0] if other.terms else (other.order, LOG_H**other.logs)
        if sp.oo not in (one.order, power):
            remainders.append((sp.expand(one.order + power), one.logs + log_degree(c), one.ended))
    return _gathered(sp.powsimp(a.prefactor * b.prefactor), terms, remainders, assumptions)


def divide(a: Truncated, b: Truncated, assumptions: Assumptions) -> Truncated:
    if not b.terms:
        raise InputError("Cannot divide by an expansion that has no non-zero term.")
    ring = _ring_for((a, b), assumptions)
    try:
        p, q = a.as_series(ring, _UNKNOWN[0]), b.as_series(ring, _UNKNOWN[1])
        known = [s.precision - s.lead for s in (p, q) if not s.exact]
        spans = [max(s.terms) - s.lead for s in (p, q) if s.terms]
        series = p * q.power(sp.S.NegativeOne, min(known, default=4 * max(spans) + 1))
    except (NoSeries, TooShallow) as cause:
        raise InputError(f"Cannot divide these expansions: {cause}.") from None
    terms = []
    order = sp.oo if series.exact else series.shift + series.precision
    logs = 0 if series.exact else a.logs + b.logs
    for e, c in series.terms.items():
        coefficient = c.as_expr()
        if coefficient.has(*_UNKNOWN):
            order, logs = series.shift + e, log_degree(coefficient)
            break
        if not c.vanishes():
            terms.append((series.shift + e, coefficient))
    prefactor = sp.powsimp(a.prefactor / b.prefactor)
    return Truncated(prefactor, tuple(terms), order, logs, ended=series.exact)
