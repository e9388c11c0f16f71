"""`asympt.expand`: the expansion of an integral as its user writes it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeAlias

import sympy as sp

from asympt._formula.precise import own_precision
from asympt._integrals.expansion import Expansion, from_integral
from asympt._integrals.integral import MAX_TERMS, Integral
from asympt._integrals.integrand import with_plain_switches
from asympt._integrals.locate.minima import Range
from asympt._integrals.parameter import Parameter, with_assumptions
from asympt._integrals.reading import read_expression, read_parameter, read_symbol
from asympt._integrals.series.graded import levels_at
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.truncated import H
from asympt._support.checks import positive, whole
from asympt._support.errors import InputError

Formula: TypeAlias = sp.Expr | str | float
MAX_MINIMUM_ORDER = 12


@own_precision()
def expand(
    integrand: Formula,
    lower: Formula,
    upper: Formula,
    *,
    var: sp.Symbol | str = "t",
    large: sp.Symbol | str | None = None,
    small: sp.Symbol | str | None = None,
    terms: int = 4,
    assume: str | sp.Basic | Iterable[str | sp.Basic] = (),
    minimum: Formula | None = None,
    minimum_order: int | None = None,
    time_limit: float | None = None,
) -> Expansion:
    """The first `terms` non-zero terms of ∫ integrand d(var), as `large` → ∞ or `small` → 0+.

    The parameter is a large x by default, or else a small eps. `assume` takes statements such as
    "a > 0" and "0 < a < b"; SymPy symbols bring their own. An undefined phase needs its `minimum`
    named. `minimum_order` is then the order of its first non-zero derivative there, which is
    2 inside the range and 1 at an end by default. The search gives up after `time_limit` seconds,
    or by default 60 s after Laplace's method has failed. See docs/expand.md.
    """
    terms = whole("The number of terms", terms, 1, MAX_TERMS)
    seconds = None if time_limit is None else positive("The time limit", time_limit)
    if minimum_order is not None:
        minimum_order = whole("The order of the minimum", minimum_order, 1, MAX_MINIMUM_ORDER)
    given = [integrand, lower, upper, var, large, small, minimum]
    t = read_symbol(var, "The variable", given)
    # Names that the user has chosen, such as e or I, then come before the constants.
    given += [t, *(read_symbol(s, "The parameter", given) for s in (large, small) if s is not None)]
    f = read_expression(integrand, "the integrand", given)
    points = [read_expression(lower, "the lower limit", given)]
    points += [read_expression(upper, "the upper limit", given)]
    points += [] if minimum is None else [read_expression(minimum, "the minimum", given)]
    symbols = sp.Tuple(f, *points).free_symbols
    symbol, is_large = read_parameter(large, small, symbols - {t}, given)
    _check_symbols(f, points, t, symbol)
    parameter = with_assumptions(
        symbol,
        is_large,
        symbols | {t, symbol},
        [assume] if isinstance(assume, str | sp.Basic) else assume,
        lambda text: read_expression(text, "the assumption", given),
    )
    parameter = replace(parameter, twins=parameter.twins | {t: sp.Symbol(t.name, real=True)})
    inner = [parameter.inward(point) for point in points]
    parameter, sign, notes = _oriented(parameter, *inner[:2])
    start, end = inner[:2][::sign]
    span = Range(parameter.twins[t], start, end, parameter.assumptions)
    working = sign * with_plain_switches(parameter.inward(f), span.variable)
    integral = Integral(working, span, None if minimum is None else inner[2], minimum_order)
    description = f"integral of {f} over {t} from {points[0]} to {points[1]}"
    return from_integral(description, integral, parameter, terms, notes, seconds)


def _check_symbols(f: sp.Expr, points: list[sp.Expr], t: sp.Symbol, symbol: sp.Symbol) -> None:
    if f.has(sp.oo, -sp.oo, sp.Integral, sp.Sum, sp.Order):
        raise InputError("The integrand must be finite, and hold no integral, sum or order term.")
    if t == symbol:
        raise InputError(f"{t} cannot be both the variable (--var) and the parameter.")
    if f != 0 and t not in f.free_symbols:
        raise InputError(f"The integrand does not hold {t}. Name its variable with --var.")
    if f != 0 and not sp.Tuple(f, *points).has(symbol):
        raise InputError(
            f"The integral does not hold {symbol}. Name its parameter with --large or --small."
        )
    if points[2:] and sp.Tuple(*points).has(symbol):
        raise InputError(f"A named minimum, and the limits with it, must be free of {symbol}.")
    for point in points:
        if point.has(t):
            raise InputError(f"The limits and the minimum must be free of {t}, unlike {point}.")
        if (
            point.is_extended_real is False
            or point.has(sp.I)
            or (point.has(sp.oo, -sp.oo) and not point.is_Number)
        ):
            raise InputError(f"The limits and the minimum must be real, unlike {point}.")


def _oriented(
    parameter: Parameter, lower: sp.Expr, upper: sp.Expr
) -> tuple[Parameter, int, list[str]]:
    """With -1 for reversed limits. Limits whose order is unknown are assumed to be in order."""
    if sp.Tuple(lower, upper).has(H):
        lower, upper = sp.S.Zero, _gap(lower, upper, parameter)
    sign = 1 if lower == upper else parameter.assumptions.sign(upper - lower)
    if sign is not None:
        return parameter, sign or 1, []
    assumptions = parameter.assumptions.given_positive(upper - lower)
    if assumptions is None:
        raise InputError(f"State assumptions that put the limits {lower} and {upper} in order.")
    return replace(parameter, assumptions=assumptions), 1, [f"This assumes {lower} < {upper}."]


def _gap(lower: sp.Expr, upper: sp.Expr, parameter: Parameter) -> sp.Expr:
    """A number with the sign that upper - lower has in the end."""
    if lower.is_infinite or upper.is_infinite:
        return upper if upper.is_infinite else -lower
    try:
        levels = levels_at(upper - lower, H, sp.S.Zero, 1, parameter.assumptions)
        if not levels:
            return sp.S.Zero
        (_, series), *_ = levels
        logs, first = max(series.terms[series.lead].by_log().items())
        return first.as_expr() * (-1) ** logs
    except (NoSeries, KeyError):
        raise InputError(
            f"The limits have no series in {parameter.symbol}, so their order is not known."
        ) from None
