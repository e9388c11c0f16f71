"""An integrand free of the parameter, between limits that move: a constant, and a tail at each.

A tail is the antiderivative's series at the point that the limit tends to. The constant is exact,
so terms beyond all orders are kept, as in erf(x) = 1 - exp(-x²)/(√π x) + ....
"""

import itertools

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.constants.ends import antiderivative
from asympt._integrals.constants.finite_part import Constants
from asympt._integrals.integral import Derived, Integral
from asympt._integrals.integrand import OutOfReach
from asympt._integrals.locate.charts import Chart
from asympt._integrals.locate.special_points import special_points
from asympt._integrals.methods.regions.scales import approach
from asympt._integrals.reading import fresh_variable
from asympt._integrals.series.graded import GradedSeries
from asympt._integrals.series.local import deepening
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.ring import Ring
from asympt._integrals.series.transseries import (
    Transseries,
    compare_prefactors,
    from_levels,
    total,
    with_plain_waves,
)
from asympt._integrals.series.truncated import H, Truncated


def by_antiderivative(integral: Integral, terms: int) -> Derived:
    span = integral.span
    if integral.integrand.has(H):
        raise OutOfReach("")
    constants = Constants(span.assumptions, fresh_variable(integral.formulas))
    try:
        for depth in (terms + 1, 2 * terms + 2, 4 * terms + 8, 10 * terms + 20):
            value = deepening(lambda d: _tails(integral, d, terms + 1), depth)
            if value.count > terms or value.is_exact:
                break
        hidden = compare_prefactors(value.last.prefactor, sp.S.One, H, span.assumptions) > 0
        if value.is_exact or not hidden:
            constant = Truncated(
                sp.S.One, ((sp.S.Zero, _constant(integral, constants)),), sp.oo, ended=True
            )
            value = total([*value.parts, constant.mapped(lambda c: c)], span.assumptions)
    except NoSeries as cause:
        raise OutOfReach(f"The integrand has no series where a limit tends: {cause}.") from None
    value = with_plain_waves(value.first(terms), span.assumptions)
    return Derived(value, "the antiderivative's series at a moving limit", constants.notes)


def _tails(integral: Integral, depth: int, breadth: int) -> Transseries:
    span = integral.span
    series = GradedSeries(Ring(span.assumptions), H, sp.S.Zero, 1, depth, breadth)
    tails = sp.S.Zero
    for end, sign in ((span.lower, -1), (span.upper, 1)):
        point, side = approach(end, span.assumptions)
        if side:
            chart = Chart(point, side)
            levels = antiderivative(
                integral.integrand, span.variable, chart, span.assumptions, depth, breadth
            )
            tails += sign * side * series.with_remainder(levels, chart.coordinate(end))
    return from_levels(series.levels(tails), span.assumptions)


def _constant(integral: Integral, constants: Constants) -> sp.Expr:
    """The finite part between the points that the limits tend to."""
    f, t = integral.integrand, integral.span.variable
    assumptions: Assumptions = integral.span.assumptions
    a, b = (approach(end, assumptions)[0] for end in (integral.span.lower, integral.span.upper))
    if a == b:
        return sp.S.Zero
    stretches = itertools.pairwise(special_points([f], [], t, (a, b), assumptions))
    value = constants.closed(sp.Add(*(constants.finite_part(f, t, *ends) for ends in stretches)))
    return sp.S.Zero if assumptions.vanishes(value) else value
