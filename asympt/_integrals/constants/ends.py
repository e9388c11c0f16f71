"""The antiderivative of a function near a point, term by term."""

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.locate.charts import Chart, Z, near_zero
from asympt._integrals.series.graded import Level, Levels, growth_sign
from asympt._integrals.series.local import log_antiderivative, log_derivative
from asympt._integrals.series.power_series import NoSeries, Series

_BREADTH = 24


def antiderivative(
    f: sp.Expr, t: sp.Symbol, chart: Chart, assumptions: Assumptions, depth: int, breadth: int
) -> Levels:
    """The finite part of the integral over the stretch from the point to z, as z → 0."""
    levels = near_zero(chart.density(f, t), assumptions, depth, breadth)
    return [Level(growth, _by_parts(growth, series, depth)) for growth, series in levels]


def _by_parts(growth: Series, series: Series, depth: int) -> Series:
    """The A with (exp(growth) A)' = exp(growth) series, where the derivative is by log z."""
    if not growth.terms:
        return log_antiderivative(series)
    slope = log_derivative(growth).stripped()
    if slope.lead >= 0 or set(slope.terms[slope.lead].by_log()) != {0}:
        raise NoSeries("its exponent grows with a logarithm there")
    inverse = slope.power(sp.S.NegativeOne, depth)
    total = term = series * inverse
    cutoff = total.lead + depth
    while term.terms:
        term = (-log_derivative(term)).times(inverse, cutoff).truncated(cutoff)
        total += term
    return total


def divergent_part(f: sp.Expr, t: sp.Symbol, chart: Chart, assumptions: Assumptions) -> sp.Expr:
    """The terms of the antiderivative that do not tend to zero, in Z."""
    depth, breadth = 1, 1
    while depth < 200:
        total, missing = sp.S.Zero, 0
        for growth, density in near_zero(chart.density(f, t), assumptions, depth, breadth):
            if (sign := growth_sign(growth)) < 0:
                continue
            series = _by_parts(growth, density, depth)
            shift = assumptions.typical(series.shift)
            if sign > 0 and not series.exact:
                if breadth == _BREADTH and depth > 16:
                    raise NoSeries("it grows exponentially there")
                missing, breadth = depth, _BREADTH
            elif sign == 0 and not series.exact:
                missing = max(missing, int(sp.floor(-shift - series.precision)) + 1)
            kept = ((e, c) for e, c in series.terms.items() if sign > 0 or e + shift <= 0)
            total += Level(growth, series.with_terms(kept, sp.oo)).as_expr(Z)
        if missing <= 0:
            return total
        depth += missing
    raise NoSeries("it is too singular there")


def constant_term(function: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """Of a function of Z, as that tends to zero."""
    depth = 1
    while depth < 200:
        levels = near_zero(function, assumptions, depth, _BREADTH)
        if any(growth_sign(growth) > 0 and not series.exact for growth, series in levels):
            break
        series = next((series for growth, series in levels if not growth.terms), None)
        if series is None or series.shift != 0:
            return sp.S.Zero
        if series.precision > 0:
            zero = series.ring.zero
            return series.terms.get(0, zero).by_log().get(0, zero).as_expr()
        depth += 1 - int(series.precision)
    raise NoSeries("its constant term is not known")
