"""The value of an expansion: a sum of prefactors, each times its own series, and its arithmetic.

A prefactor is positive. Waves such as exp(ix) stay in the coefficients, so that all that has one
size is one term.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cmp_to_key

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.locate.closed_form import as_surd
from asympt._integrals.series import truncated
from asympt._integrals.series.graded import Levels, growth_sign, levels_at, top
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.truncated import LOCATED_DIGITS, LOG_H, H, Truncated, log_degree
from asympt._integrals.series.waves import harmonics, in_complex_terms, in_real_terms, rectangular
from asympt._support.errors import InputError

INVERSE_LOG = -1 / sp.log(H)
NOTHING = Truncated(sp.S.One, (), sp.oo, ended=True)


@dataclass(frozen=True)
class Transseries:
    """The `parts` fall in size, and all but the last are exact.

    Their powers are those of `gauge`, a function of h that tends to 0, and LOG_H is its logarithm.
    Where a coefficient holds h itself, it is bounded.
    """

    parts: tuple[Truncated, ...] = (NOTHING,)
    gauge: sp.Expr = H

    @property
    def last(self) -> Truncated:
        """The part that has the remainder."""
        return self.parts[-1]

    @property
    def count(self) -> int:
        return sum(len(part.terms) for part in self.parts)

    @property
    def is_exact(self) -> bool:
        return self.last.order is sp.oo

    @property
    def coefficients(self) -> sp.Tuple:
        return sp.Tuple(*(c for part in self.parts for _, c in part.terms))

    def at(self, sample: Mapping[sp.Symbol, sp.Expr]) -> "Transseries":
        return Transseries(tuple(p.at(sample) for p in self.parts), self.gauge.xreplace(sample))

    def mapped(self, change: Callable[[sp.Expr], sp.Expr]) -> "Transseries":
        parts = [part.mapped(change) for part in self.parts]
        kept = tuple(part for part in parts if not part.is_zero)
        return replace(self, parts=kept or (NOTHING,))

    def first(self, count: int) -> "Transseries":
        """With the terms past `count` moved into the remainder."""
        for k, part in enumerate(self.parts):
            if len(part.terms) > count:
                return replace(self, parts=(*self.parts[:k], part.first(count)))
            count -= len(part.terms)
        return self

    def with_omitted(self) -> "Transseries":
        """With the first term of the remainder too, where that is known. It is for sizes alone."""
        last = self.last
        if last.omitted is None:
            return self
        longer = replace(last, terms=(*last.terms, (last.order, last.omitted)), omitted=None)
        return replace(self, parts=(*self.parts[:-1], longer))

    def inexact(self) -> "Transseries":
        """For a sum that leaves out something below every power of its last part."""
        if not self.is_exact:
            return self
        order = self.last.terms[-1][0] + 1 if self.last.terms else sp.S.One
        return replace(self, parts=(*self.parts[:-1], replace(self.last, order=order, ended=True)))

    def regauged(self, gauge: sp.Expr) -> "Transseries":
        """This, with h replaced by a function of h."""

        def changed(value: sp.Expr) -> sp.Expr:
            return value.xreplace({H: gauge})

        parts = (replace(p.mapped(changed), prefactor=changed(p.prefactor)) for p in self.parts)
        return Transseries(tuple(parts), changed(self.gauge))


def exponential(exponent: sp.Expr) -> sp.Expr:
    """exp(exponent), with exp(c log b) written as b**c."""
    powers, rest = sp.S.One, sp.S.Zero
    for term in sp.Add.make_args(sp.expand_mul(exponent) if exponent.has(sp.log) else exponent):
        logs = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.log)]
        if len(logs) == 1:
            powers *= logs[0].args[0] ** (term / logs[0])
        else:
            rest += term
    return powers * sp.exp(rest)


def plain_exponential(exponent: sp.Expr) -> sp.Expr:
    """With logarithms gathered where they make that of a fraction or a quadratic surd."""
    terms = sp.Add.make_args(sp.expand_mul(exponent))
    product = sp.S.One
    for power, group in sp.sift(
        terms, lambda term: term.as_independent(H, as_Add=False)[1]
    ).items():
        logs = [term / power for term in group if (term / power).has(sp.log)]
        if len(logs) > 1 and (base := as_surd(sp.exp(sp.Add(*logs), evaluate=False))) is not None:
            product, group = product * base**power, [t for t in group if t / power not in logs]
        product *= exponential(sp.Add(*group))
    return product


def logarithm(prefactor: sp.Expr) -> sp.Expr:
    pairs = (factor.as_base_exp() for factor in sp.Mul.make_args(prefactor))
    return sp.Add(*(e * sp.expand_log(sp.log(base)) for base, e in pairs))


def with_real_prefactor(part: Truncated, assumptions: Assumptions) -> Truncated:
    size, phase = rectangular(logarithm(part.prefactor), assumptions)
    if phase == 0 and not part.prefactor.has(sp.I):
        return part
    return replace(part.mapped(lambda c: c * sp.exp(sp.I * phase)), prefactor=exponential(size))


def has_waves(coefficient: sp.Expr) -> bool:
    turning = (f for f in coefficient.atoms(sp.exp) if f.has(sp.I))
    signs = (p for p in coefficient.atoms(sp.Pow) if p.base == -1)
    return any(f.has(H) for f in (*coefficient.atoms(sp.sin, sp.cos), *turning, *signs))


def with_plain_waves(value: Transseries, assumptions: Assumptions) -> Transseries:
    """In sines and cosines if it is real. Coefficients that then cancel are dropped."""
    coefficients = value.with_omitted().coefficients
    if not (coefficients.has(sp.I) or has_waves(coefficients)):
        return value
    forms = {}
    for c in coefficients:
        if (real := in_real_terms(c, H, assumptions)) is None:
            return value.mapped(lambda c: in_complex_terms(c, H, assumptions))
        forms[c] = real
    return value.mapped(forms.__getitem__)


def compare_prefactors(a: sp.Expr, b: sp.Expr, gauge: sp.Expr, assumptions: Assumptions) -> int:
    """1 if a/b outgrows every power of the gauge, -1 if b/a does, and 0 if a = b."""
    rate = sp.expand(sp.expand_log(sp.log(a / b), force=True)) if a != b else sp.S.Zero
    sizes = [term.as_coeff_Mul()[0] for term in sp.Add.make_args(rate)]
    if all(size.is_Float and abs(size) < 10 ** (5 - LOCATED_DIGITS) for size in sizes):
        return 0
    if assumptions.vanishes(rate):
        return 0
    try:
        (growth, series), *_ = levels_at(rate, H, sp.S.Zero, 1, assumptions)
        logs, first = max(series.terms[series.lead].by_log().items())
        fast = growth_sign(growth) or -series.lead or logs - (gauge == H)
        if fast > 0 and (sign := assumptions.sampled_sign(first.as_expr())):
            return int(sign * (-1) ** logs)
    except (NoSeries, KeyError):
        pass
    raise InputError(f"Cannot add terms in {a} and in {b}: neither is known to be the larger.")


def total(parts: Iterable[Truncated], assumptions: Assumptions, gauge: sp.Expr = H) -> Transseries:
    def falling(a: Truncated, b: Truncated) -> int:
        return compare_prefactors(b.prefactor, a.prefactor, gauge, assumptions)

    key, kept = cmp_to_key(falling), list[Truncated]()
    rest = sorted((part for part in parts if not part.is_zero), key=key)
    while rest and (not kept or kept[-1].order is sp.oo):
        size = 1 + sum(key(part) == key(rest[0]) for part in rest[1:])
        kept, rest = [*kept, truncated.add(rest[:size], assumptions)], rest[size:]
    return Transseries(tuple(part for part in kept if not part.is_zero) or (NOTHING,), gauge)


def from_levels(levels: Levels, assumptions: Assumptions) -> Transseries:
    """Of levels in h."""
    parts = []
    for growth, series in levels:
        log = {series.ring.log_symbol: LOG_H}
        live = ((e, c) for e, c in series.terms.items() if not c.vanishes())
        terms = tuple((series.shift + e, c.as_expr().xreplace(log)) for e, c in live)
        order = sp.oo if series.exact else series.shift + series.precision
        logs = max((log_degree(c) for _, c in terms), default=0)
        part = Truncated(exponential(growth.as_expr(H)), terms, order, logs, series.exact)
        parts.append(with_real_prefactor(part, assumptions))
    return with_plain_waves(total(parts, assumptions), assumptions)


def from_expression(expression: sp.Expr, assumptions: Assumptions, reach: int) -> Transseries:
    """A function of h. A factor with no series, such as Γ(1/h), stays whole as a prefactor."""
    part = truncated.from_expression(expression, assumptions, reach)
    factors = sp.Mul.make_args(part.prefactor)
    if not any(f.is_Add or has_waves(f) for f in factors):
        return Transseries((part,))
    try:
        levels = levels_at(expression, H, sp.S.Zero, 1, assumptions, 2 * reach + 4, reach + 2)
    except NoSeries:
        return Transseries((part,))
    return from_levels(levels, assumptions) if top(levels) else Transseries()


def _in_gauge(value: Transseries, gauge: sp.Expr) -> Transseries:
    """A series in powers of h, on a scale where each of them is a prefactor."""
    if value.gauge == gauge:
        return value
    parts = []
    for part in value.parts:
        for power, c in part.terms:
            prefactor, slow = part.prefactor * H**power, sp.expand(c.xreplace({LOG_H: -1 / LOG_H}))
            terms = [term.as_coeff_exponent(LOG_H)[::-1] for term in sp.Add.make_args(slow)]
            if any(k.has(LOG_H) for _, k in terms):
                raise InputError(f"Cannot put {c} on the scale of the other expansion.")
            parts += [Truncated(prefactor, (term,), sp.oo, ended=True) for term in terms]
        if part.order is not sp.oo:
            parts.append(Truncated(part.prefactor * H**part.order, (), -sp.S(part.logs)))
    return Transseries(tuple(parts), gauge)


def _on_one_scale(a: Transseries, b: Transseries) -> tuple[Transseries, Transseries]:
    if a.gauge == b.gauge:
        return a, b
    if {a.gauge, b.gauge} == {H, INVERSE_LOG}:
        return _in_gauge(a, INVERSE_LOG), _in_gauge(b, INVERSE_LOG)
    for known, other, order in ((a, b, 1), (b, a, -1)):
        if known.gauge == H and known.is_exact and known.count <= 1:
            power, c = known.last.terms[0] if known.count else (sp.S.Zero, sp.S.Zero)
            constant, slow = c.xreplace({LOG_H: sp.log(H)}).as_independent(H, as_Add=False)
            terms = ((sp.S.Zero, constant),) * known.count
            part = replace(
                known.last, prefactor=known.last.prefactor * H**power * slow, terms=terms
            )
            first, second = (Transseries((part,), other.gauge), other)[::order]
            return first, second
    raise InputError("Cannot combine these expansions: they run in powers of different quantities.")


def _sum(a: Transseries, b: Transseries, assumptions: Assumptions) -> Transseries:
    return total(a.parts + b.parts, assumptions, a.gauge)


def _difference(a: Transseries, b: Transseries, assumptions: Assumptions) -> Transseries:
    return _sum(a, b.mapped(lambda c: -c), assumptions)


def _product(a: Transseries, b: Transseries, assumptions: Assumptions) -> Transseries:
    products = (truncated.multiply(p, q, assumptions) for p in a.parts for q in b.parts)
    return total(products, assumptions, a.gauge)


def _quotient(a: Transseries, b: Transseries, assumptions: Assumptions) -> Transseries:
    """With b = first · (1 - q), the sum a/first · (1 + q + q² + ...)."""
    first, *rest = total(b.parts, assumptions, b.gauge).parts
    if first.terms and len(harmonics(first.terms[0][1], H, assumptions)) > 1:
        raise InputError("Cannot divide by an expansion whose first term oscillates.")
    term, q = (
        total((truncated.divide(p, first, assumptions) for p in parts), assumptions, a.gauge)
        for parts in (a.parts, rest)
    )
    parts = list[Truncated]()
    for _ in range(b.count if rest else 1):
        parts, term = [*parts, *term.parts], _product(term, q.mapped(lambda c: -c), assumptions)
    return total([*parts, *term.first(0).parts], assumptions, a.gauge)


_OPERATIONS = {"+": _sum, "-": _difference, "*": _product, "/": _quotient}


def combined(a: Transseries, sign: str, b: Transseries, assumptions: Assumptions) -> Transseries:
    value = _OPERATIONS[sign](*_on_one_scale(a, b), assumptions)
    return with_plain_waves(value, assumptions) if has_waves(value.coefficients) else value
