"""The next scale near a point: where a term h^k c(u) that was small catches up with the first.

If their ratio is h^k z^-a in a chart's coordinate z, that is at z = h^(k/a). A scale that turns out
to be idle does no harm, since the finite part of a pure power is zero.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.locate.charts import Chart, Pace, Z, near_zero
from asympt._integrals.methods.regions.stretch import (
    FixedSeries,
    Terms,
    first_coefficient,
    terms_of,
)
from asympt._integrals.series.graded import growth_sign, top
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.truncated import LOG_H, H


class Scale(NamedTuple):
    """z = size · v, where the size is about h^power."""

    chart: Chart
    power: sp.Expr
    size: sp.Expr

    def rank(self, assumptions: Assumptions) -> tuple[int, sp.Expr]:
        """The least is the widest."""
        return self.chart.pace, assumptions.typical(self.power)


class _TooFast(Exception):
    """A ratio grows faster than every power of the chart's coordinate."""


def next_scale(stretch: FixedSeries, point: sp.Expr, side: int) -> Scale | None:
    """The widest, or None if the series holds right up to the point."""
    try:
        return _in_chart(stretch, Chart(point, side)) or _in_chart(
            stretch, Chart(point, side, Pace.LOGARITHMIC), strict=False
        )
    except _TooFast:
        if point.is_infinite and (scale := exponential_scale(stretch, point, side)):
            return scale
        if scale := _in_chart(stretch, Chart(point, side), strict=False):
            return scale
    raise NoSeries(f"its scale near {point} is no power of the parameter")


def exponential_scale(stretch: FixedSeries, point: sp.Expr, side: int) -> Scale | None:
    if not any(f.has(sp.exp, sp.cosh, sp.sinh, sp.gamma) for f in stretch.functions):
        return None
    return _in_chart(stretch, Chart(point, side, Pace.EXPONENTIAL), strict=False)


def _in_chart(stretch: FixedSeries, chart: Chart, *, strict: bool = True) -> Scale | None:
    powers = []
    pairs = ((terms[0], later) for terms in _rivals(stretch, chart) for later in terms[1:])
    for first, later in dict.fromkeys(pairs):
        try:
            powers += _balance(first, later, stretch.assumptions)
        except _TooFast:
            if strict:
                raise
        except NoSeries:
            continue
    power = min(powers, key=stretch.assumptions.typical, default=None)
    return None if power is None else Scale(chart, power, H**power)


def _rivals(stretch: FixedSeries, chart: Chart) -> Iterator[Terms]:
    """In the chart, series whose first term must outweigh the others."""

    def moved(terms: Terms) -> Terms:
        return [(k, c.xreplace({stretch.u: chart.position(Z)})) for k, c in terms]

    def with_amplitude(exponent: Terms, amplitude: sp.Expr) -> Terms:
        ((_, c),) = moved([(0, amplitude)])
        rates = [Z * slope for slope in _logarithmic_slopes(c)]
        if len(rates) > 1 and any(term.has(LOG_H) for _, term in exponent):
            rates.append(sp.Add(*rates))  # Several factorials balance a power of h together.
        return [*exponent, (sp.S.Zero, sp.S.One), *((sp.S.Zero, rate) for rate in rates)]

    for terms in stretch.ordered:
        # In the logarithmic chart a rational function is an exponential, and balances nothing.
        if chart.pace != Pace.LOGARITHMIC or not all(
            c.is_rational_function(stretch.u) for _, c in terms
        ):
            yield moved(terms)
    for exponent, amplitude in stretch.contests:
        yield with_amplitude(moved(exponent), amplitude)
    for level in stretch.levels:
        moving = [(k, c) for k, c in terms_of(level.growth) if stretch.pinned.varies(c)]
        if moving:
            slopes = [(k, Z * c.diff(Z)) for k, c in moved(moving + stretch.small_exponents)]
            yield with_amplitude(slopes, first_coefficient(level) * chart.position(Z).diff(Z))


def _logarithmic_slopes(product: sp.Expr) -> Iterator[sp.Expr]:
    """Of the factors that could be exponentials or waves in z."""
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        if isinstance(base, sp.sin | sp.cos):
            yield base.args[0].diff(Z)
        elif factor.has(Z) and not factor.is_rational_function(Z):
            yield factor.diff(Z) / factor if exponent.has(Z) else exponent * base.diff(Z) / base


def _balance(
    first: tuple[sp.Expr, sp.Expr], later: tuple[sp.Expr, sp.Expr], assumptions: Assumptions
) -> list[sp.Expr]:
    """The p > 0, if there is one, that makes two terms alike in size at z = h^p."""
    gap, ratio = later[0] - first[0], later[1] / first[1]
    if not ratio.has(Z):
        return []
    if gap == 0:
        return _balance_of_logs(first[1] + later[1], assumptions)
    try:
        levels = top(near_zero(ratio, assumptions))
        sign, power = growth_sign(levels[0].growth), min(v.series.lead for v in levels)
        power += levels[0].series.shift
    except IndexError:
        return []
    except NoSeries:  # A logarithm may divide it.
        found = [near_zero(c, assumptions) for c in (later[1], first[1])]
        if not all(found):
            return []
        above, below = found[0][0], found[1][0]
        sign = growth_sign(above.growth + -below.growth)
        power = above.series.shift + above.series.lead - below.series.shift - below.series.lead
    if sign > 0:
        raise _TooFast
    return [-gap / power] if sign == 0 and assumptions.sampled_sign(sp.S(power)) == -1 else []


def _balance_of_logs(total: sp.Expr, assumptions: Assumptions) -> list[sp.Expr]:
    """Where it starts with a log h + b log z, as the slope of log(x^t/t!) does."""
    levels = near_zero(total, assumptions) if total.has(LOG_H) else []
    if not levels or levels[0].is_bound:
        return []
    series = levels[0].series
    first = series.terms[series.lead].as_expr()
    a, b = first.diff(LOG_H), first.diff(series.ring.log_symbol)
    plain = b != 0 and not (a / b).has(LOG_H, series.ring.log_symbol)
    return [-a / b] if plain and assumptions.sampled_sign(a / b) == -1 else []


def approach(limit: sp.Expr, assumptions: Assumptions) -> tuple[sp.Expr, int]:
    """The point that a function of h tends to, and the side that it comes from, or 0."""
    if not limit.has(H):
        return limit, 0
    growth, series = near_zero(limit.xreplace({H: Z}), assumptions)[0]
    if not series.terms or (growth.terms and not growth_sign(growth)):
        raise NoSeries(f"the limit {limit} oscillates")
    logs, first = max(series.terms[series.lead].by_log().items())
    size = growth_sign(growth) or -assumptions.typical(series.shift + series.lead) or logs
    if size == 0:
        if assumptions.vanishes(limit - first.as_expr()):
            return first.as_expr(), 0
        return first.as_expr(), approach(limit - first.as_expr(), assumptions)[1]
    sign = assumptions.sampled_sign(first.as_expr())
    if not sign:
        raise NoSeries(f"the sign of {first.as_expr()} in a limit is not known")
    sign *= (-1) ** logs
    return (sign * sp.oo, -sign) if size > 0 else (sp.S.Zero, sign)


def scale_of_limit(limit: sp.Expr, point: sp.Expr, side: int, assumptions: Assumptions) -> Scale:
    """The one that holds a moving limit at v = 1."""
    for pace in (Pace.POWER, *[Pace.EXPONENTIAL] * bool(point.is_infinite), Pace.LOGARITHMIC):
        chart = Chart(point, side, pace)
        size = sp.factor_terms(sp.together(chart.coordinate(limit)))
        try:
            growth, series = near_zero(size.xreplace({H: Z}), assumptions)[0]
        except NoSeries:
            continue
        if not growth.terms and set(series.terms[series.lead].by_log()) == {0}:
            power = series.shift + series.lead
            if assumptions.sampled_sign(sp.S(power)) == 1:
                return Scale(chart, power, size)
    raise NoSeries(f"the limit {limit} moves as no power of the parameter")
