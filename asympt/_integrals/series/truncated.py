"""The value of an expansion, prefactor · (Σ c h^p + O(h^q log^m h)), and its arithmetic."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.series.local import LocalSeries, deepening
from asympt._integrals.series.power_series import Exponent, NoSeries, Series, TooShallow
from asympt._integrals.series.ring import Ring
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
    """

    prefactor: sp.Expr
    terms: tuple[tuple[sp.Expr, sp.Expr], ...]
    order: sp.Expr
    logs: int = 0
    ended: bool = False

    @property
    def is_zero(self) -> bool:
        return not self.terms and self.order is sp.oo

    def at(self, sample: Mapping[sp.Symbol, sp.Expr]) -> "Truncated":
        prefactor, terms, order = sp.Tuple(self.prefactor, self.terms, self.order).xreplace(sample)
        return replace(self, prefactor=prefactor, terms=tuple(map(tuple, terms)), order=order)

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
        return Truncated(self.prefactor, self.terms[:count], power, log_degree(coefficient))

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


def _log_ratio(a: Truncated, b: Truncated) -> sp.Expr:
    return sp.expand(sp.expand_log(sp.log(b.prefactor / a.prefactor), force=True))


def same_prefactor(a: Truncated, b: Truncated, assumptions: Assumptions) -> bool:
    rate = _log_ratio(a, b)
    return assumptions.vanishes(rate) or _only_rounding(rate)


def add(a: Truncated, b: Truncated, assumptions: Assumptions) -> Truncated:
    if a.is_zero or b.is_zero:
        return b if a.is_zero else a
    if same_prefactor(a, b, assumptions):
        return _combine(a, b, assumptions, a.prefactor, lambda p, q: p + q)
    larger = a if _growth(_log_ratio(a, b), assumptions) < 0 else b
    if larger.order is sp.oo:
        return replace(larger, order=larger.terms[-1][0] + 1)
    return larger


def subtract(a: Truncated, b: Truncated, assumptions: Assumptions) -> Truncated:
    return add(a, replace(b, terms=tuple((p, -c) for p, c in b.terms)), assumptions)


def multiply(a: Truncated, b: Truncated, assumptions: Assumptions) -> Truncated:
    return _combine(a, b, assumptions, a.prefactor * b.prefactor, lambda p, q: p * q)


def divide(a: Truncated, b: Truncated, assumptions: Assumptions) -> Truncated:
    if not b.terms:
        raise InputError("Cannot divide by an expansion that has no non-zero term.")

    def quotient(p: Series, q: Series) -> Series:
        known = [s.precision - s.lead for s in (p, q) if not s.exact]
        spans = [max(s.terms) - s.lead for s in (p, q) if s.terms]
        return p * q.power(sp.S.NegativeOne, min(known, default=4 * max(spans) + 1))

    return _combine(a, b, assumptions, a.prefactor / b.prefactor, quotient)


OPERATIONS = {"+": add, "-": subtract, "*": multiply, "/": divide}


def _only_rounding(rate: sp.Expr) -> bool:
    sizes = [term.as_coeff_Mul()[0] for term in sp.Add.make_args(rate)]
    return all(size.is_Float and abs(size) < 10 ** (5 - LOCATED_DIGITS) for size in sizes)


def _growth(rate: sp.Expr, assumptions: Assumptions) -> int:
    """1 if exp(rate) outgrows every power of h, and -1 if it falls faster than every one."""
    try:
        terms, _ = in_powers_of_h(rate, assumptions, 2)
    except NoSeries:
        terms = []
    if terms and assumptions.sign(terms[0][0]) == -1:
        sign = assumptions.sign(sp.LC(terms[0][1].xreplace({LOG_H: -H}), H))
        if sign:
            return sign
    raise InputError("Cannot add these expansions: neither prefactor is known to be the larger.")


def _combine(
    a: Truncated,
    b: Truncated,
    assumptions: Assumptions,
    prefactor: sp.Expr,
    operation: Callable[[Series, Series], Series],
) -> Truncated:
    decimals = sp.Tuple(*a.terms, *b.terms).atoms(sp.Float)
    ring = Ring(assumptions, min((f._prec for f in decimals), default=0) * 3 // 4)
    if not all(ring(c) for _, c in a.terms + b.terms):
        raise InputError("A coefficient is too small to combine. Rescale the integrand.")
    try:
        series = operation(a.as_series(ring, _UNKNOWN[0]), b.as_series(ring, _UNKNOWN[1]))
    except (NoSeries, TooShallow) as cause:
        raise InputError(f"Cannot combine these expansions: {cause}.") from None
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
    return Truncated(sp.powsimp(prefactor), tuple(terms), order, logs, ended=series.exact)
