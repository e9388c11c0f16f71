"""From an integral or a sum as its user writes it to one in working symbols."""

import re
from dataclasses import replace
from typing import Any, TypeAlias

import sympy as sp

from asympt._integrals.integral import Integral
from asympt._integrals.integrand import with_plain_switches
from asympt._integrals.locate.minima import Range
from asympt._integrals.parameter import Parameter
from asympt._integrals.reading import known_symbols, read_expression, read_symbol
from asympt._integrals.series.graded import levels_at
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.truncated import H
from asympt._support.errors import InputError, warn

Limits: TypeAlias = tuple[sp.Symbol, sp.Expr, sp.Expr]


def posed(
    integrand: Any, lower: Any, upper: Any, var: Any, given: list[Any], notes: list[str]
) -> tuple[sp.Expr, list[Limits], bool]:
    """The integrand, each variable with its limits from the innermost out, and whether it is a
    sum."""
    if lower is not None and upper is not None:
        t = read_symbol(var, "The variable", given)
        parts = zip(
            (integrand, lower, upper),
            ("the integrand", "the lower limit", "the upper limit"),
            strict=True,
        )
        f, a, b = (
            read_expression(value, what, [*given, t], ranges=True, notes=notes)
            for value, what in parts
        )
        return f, [(t, a, b)], False
    whole_form = read_expression(integrand, "the integral", given, ranges=True, notes=notes)
    ranged = whole_form.atoms(sp.Integral, sp.Sum)
    node = next((g for g in sp.Mul.make_args(whole_form) if g in ranged), None)
    if node is None or lower is not None or upper is not None:
        raise InputError(
            "Give both limits, --from and --to, or else one Integral(f, (t, a, b)) or "
            "Sum(f, (k, a, b)) and no limits."
        )
    variables = [limits[0] for limits in node.limits]
    if any(len(limits) != 3 for limits in node.limits) or len(set(variables)) < len(variables):
        raise InputError("Each variable must be named once, with both its limits.")
    factor = sp.Mul(*(g for g in sp.Mul.make_args(whole_form) if g is not node))
    if factor.has(*variables):
        raise InputError(f"The factor {factor} holds a variable of integration.")
    if isinstance(node, sp.Sum) and variables[1:]:
        raise InputError(f"A sum may have one index, not {len(variables)}.")
    return factor * node.function, [tuple(each) for each in node.limits], isinstance(node, sp.Sum)


def check_symbols(
    f: sp.Expr, limits: list[Limits], named: list[sp.Expr], symbol: sp.Symbol
) -> None:
    if f.has(sp.oo, -sp.oo, sp.Integral, sp.Sum, sp.Order):
        raise InputError("The integrand must be finite, and hold no integral, sum or order term.")
    variables = [t for t, _, _ in limits]
    if symbol in variables:
        raise InputError(f"{symbol} cannot be both the variable (--var) and the parameter.")
    if f != 0 and not f.free_symbols & set(variables):
        raise InputError(
            f"The integrand does not hold {variables[0]}. Name its variable with --var."
        )
    if f != 0 and not sp.Tuple(f, *limits, *named).has(symbol):
        raise InputError(
            f"The integral does not hold {symbol}. Name its parameter with --large or --small."
        )
    if named and sp.Tuple(*limits, *named).has(symbol):
        raise InputError(f"A named minimum, and the limits with it, must be free of {symbol}.")
    for k, (_, *ends) in enumerate(limits):
        for point in (*ends, *named):
            if inner := [t for t in variables[: k + 1] if point.has(t)]:
                order = " The innermost integral comes first." * bool(limits[1:])
                raise InputError(f"The limit or minimum {point} must be free of {inner[0]}.{order}")
            infinite = point.has(sp.oo, -sp.oo) and not point.is_Number
            if point.is_extended_real is False or point.has(sp.I, sp.Integral, sp.Sum) or infinite:
                raise InputError(f"The limits and the minimum must be real, unlike {point}.")


def warn_of_imaginary_names(
    symbols: set[sp.Symbol], given: list[Any], statements: list[Any]
) -> None:
    """In text, `i` and Python's `2j` hold real symbols, which is seldom what is meant."""
    stated = re.findall(r"\w+", " ".join(map(str, statements)))
    for name in {x.name for x in symbols} & {"i", "j"} - {*stated, *known_symbols(given)}:
        warn(
            f"{name} is read as a real symbol. The imaginary unit is I, as in exp(2*I*t). If the "
            f"symbol is meant, say so with --assume '{name} real'."
        )


def check_whole(ends: tuple[sp.Expr, ...], parameter: Parameter) -> None:
    n = (
        parameter.twins[parameter.symbol]
        if parameter.large
        else 1 / sp.Dummy(integer=True, positive=True)
    )
    for end in ends:
        if not (
            end.is_infinite or end.xreplace(parameter.twins | {parameter.symbol: n}).is_integer
        ):
            raise InputError(
                f"The limits of a sum must be known to be whole numbers, unlike {end}."
            )


def in_working_symbols(
    f: sp.Expr, limits: list[Limits], parameter: Parameter, *, discrete: bool
) -> tuple[Parameter, Integral, list[str]]:
    """With the limits in rising order, unless they hold an outer variable."""
    variables = [parameter.twins[t] for t, _, _ in limits]
    working, ends, notes = parameter.inward(f), [], []
    for t, (_, *pair) in zip(variables, limits, strict=True):
        (a, b), sign = map(parameter.inward, pair), 1
        if not sp.Tuple(a, b).has(*variables):
            parameter, sign, assumed = _oriented(parameter, a, b)
            notes += assumed
        elif a is sp.oo or b is -sp.oo:
            sign = -1
        if discrete and sign < 0:
            raise InputError(f"The lower limit of a sum must not lie above the upper, {pair[1]}.")
        working = sign * with_plain_switches(working, t)
        ends.append((a, b) if sign > 0 else (b, a))
    span, *outer = (
        Range(t, a, b, parameter.assumptions) for t, (a, b) in zip(variables, ends, strict=True)
    )
    return parameter, Integral(working, span, outer=tuple(outer), discrete=discrete), notes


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
