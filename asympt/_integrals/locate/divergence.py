"""Whether an integral of any kind exists, judged at one small value of h."""

import contextlib

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.assumptions import SAMPLES, Assumptions
from asympt._integrals.locate.charts import charts, near_zero
from asympt._integrals.locate.closed_form import Place
from asympt._integrals.locate.minima import Range, advice, sample_text
from asympt._integrals.locate.singularities import singular_points, with_sides
from asympt._integrals.locate.special_points import BITS
from asympt._integrals.series.graded import Level, growth_sign, top
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.truncated import H
from asympt._support.errors import InputError

_MOST_POINTS = 40


def require_existence(integrand: sp.Expr, span: Range, *, discrete: bool = False) -> None:
    """An end or a singular point with no series passes."""
    t, formulas = span.variable, sp.Tuple(integrand, span.lower, span.upper)
    if integrand.atoms(AppliedUndef):
        return
    symbols = formulas.free_symbols - {t, H}
    if discrete:
        _require_a_sum(integrand, span)
        return
    h = sp.Rational(1, 1001) if span.assumptions.whole else sp.Rational(2, 2001)
    for sample in span.assumptions.samples(symbols, SAMPLES):
        f, lower, upper = formulas.xreplace(sample | {H: h})
        ends = sorted([Place.at(lower), Place.at(upper)], key=lambda place: place.value)
        places = singular_points(f, t, ends)[1].sorted()
        for place, side in with_sides(places[:_MOST_POINTS]):
            if _diverges(f, t, place.point(BITS), side):
                where = f"is not integrable at the end {t} = {place}"
                if place not in ends:
                    where = f"has a pole inside the range, at {t} = {place}"
                    where += f" when {sample_text({H: h})}" * _moves(integrand, t, place, sample)
                context = f"With {sample_text(sample)}: " * bool(sample)
                raise InputError(
                    f"{context}The integral diverges: the integrand {where}.{advice(symbols)}"
                )


def _require_a_sum(f: sp.Expr, span: Range) -> None:
    """By the integral test at infinity, and by its first terms and those beside its poles."""
    k, formulas = span.variable, sp.Tuple(f, span.lower, span.upper)
    symbols = formulas.free_symbols - {k, H}
    for sample in span.assumptions.samples(symbols, SAMPLES):
        term, lower, upper = formulas.xreplace(sample | {H: sp.Rational(1, 60)})
        context = f"With {sample_text(sample)}: " * bool(sample)
        for end, side in ((lower, 1), (upper, -1)):
            if end.is_infinite and _diverges(term, k, end, side):
                raise InputError(f"{context}The sum diverges as {k} -> {end}.{advice(symbols)}")
        poles = singular_points(term, k, [Place.at(lower), Place.at(upper)])[1].places
        for n in (
            int(mpmath.nint(p.value)) for p in poles[:_MOST_POINTS] if mpmath.isfinite(p.value)
        ):
            if term.xreplace({k: sp.Integer(n)}).has(sp.zoo, sp.nan, sp.oo, -sp.oo):
                raise InputError(f"{context}The term at {k} = {n} has no finite value.")


def _moves(
    integrand: sp.Expr, t: sp.Symbol, place: Place, sample: dict[sp.Symbol, sp.Expr]
) -> bool:
    other = integrand.xreplace(sample | {H: sp.Rational(1, 1003)})
    return not any(_diverges(other, t, place.point(BITS), side) for side in (1, -1))


def _diverges(f: sp.Expr, t: sp.Symbol, point: sp.Expr, side: int) -> bool:
    if point.is_Float:  # Among decimals, a tiny exponential would count as zero.
        factors = sp.Mul.make_args(f)
        f = sp.Mul(*(g for g in factors if g.func is not sp.exp or not g.exp.is_polynomial(t)))
    for chart in charts(point, side):
        with contextlib.suppress(NoSeries):
            return any(map(_is_too_large, top(near_zero(chart.density(f, t), Assumptions()))))
    return False


def _is_too_large(level: Level) -> bool:
    """For integration over log z. A wave gains the power of z by which its phase grows."""
    growth, series = level
    if sign := growth_sign(growth):
        return sign > 0
    return not level.is_bound and bool(series.lead - min(growth.lead, 0) <= 0)
