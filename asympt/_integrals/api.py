"""`asympt.expand`: the expansion of an integral as its user writes it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeAlias

import sympy as sp

from asympt._formula.precise import own_precision
from asympt._integrals.expansion import Expansion, from_integral
from asympt._integrals.integral import MAX_TERMS
from asympt._integrals.parameter import with_assumptions
from asympt._integrals.posing import (
    check_symbols,
    check_whole,
    in_working_symbols,
    posed,
    warn_of_imaginary_names,
)
from asympt._integrals.reading import (
    declared_names,
    known_symbols,
    read_expression,
    read_parameter,
    read_symbol,
)
from asympt._support.checks import positive, whole
from asympt._support.errors import InputError

Formula: TypeAlias = sp.Expr | str | float
MAX_MINIMUM_ORDER = 12


@own_precision()
def expand(
    integrand: Formula,
    lower: Formula | tuple[Any, Formula, Formula] | None = None,
    upper: Formula | None = None,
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
    """The first terms of an integral or a sum, as a parameter grows or shrinks.

    It chooses the method: Laplace's, stationary phase, steepest descent, regions and others. What
    it cannot expand raises an `InputError` that names the cause.

    Args:
        integrand: Text or a SymPy expression. It may instead be a whole `Integral`, single or
            multiple, or a `Sum`, with no limits after it.
        lower: The lower limit, or the triple (variable, lower, upper). A limit may be infinite, and
            may hold the parameter.
        upper: The upper limit.
        var: The variable of integration.
        large: The parameter, if it tends to ∞. By default it is x.
        small: The parameter, if it tends to 0 from above. With no x, it is eps or epsilon.
        terms: How many non-zero terms to find.
        assume: Statements about other symbols, such as "a > 0", "0 < a < b" or "x integer". SymPy
            symbols bring their own.
        minimum: Where the phase is least. An undefined phase needs it.
        minimum_order: The order of an undefined phase's first non-zero derivative there; by default
            2 inside the range, and 1 at an end.
        time_limit: Give up after this many seconds; by default 60 after Laplace's method has
            failed.

    Returns:
        An `Expansion`.

    Example:
        >>> series = asympt.expand("exp(-x*t)/(1 + t)", 0, "oo", terms=3)
        >>> series.expansion
        1/x - 1/x**2 + 2/x**3
        >>> series.check().verdict
        'converges as claimed'
    """
    terms = whole("The number of terms", terms, 1, MAX_TERMS)
    seconds = None if time_limit is None else positive("The time limit", time_limit)
    if minimum_order is not None:
        minimum_order = whole("The order of the minimum", minimum_order, 1, MAX_MINIMUM_ORDER)
    if isinstance(lower, tuple | sp.Tuple) and upper is None and len(lower) == 3:
        var, lower, upper = lower
    given = [integrand, lower, upper, var, large, small, minimum]
    # Names that the user has chosen, such as e or I, come before the constants.
    given += [read_symbol(s, "The parameter", given) for s in (large, small) if s is not None]
    statements = (
        list(assume)
        if isinstance(assume, Iterable) and not isinstance(assume, str | sp.Basic)
        else [assume]
    )
    if not all(isinstance(statement, str | sp.Basic) for statement in statements):
        raise InputError(f"assume must be text such as 'a > 0', or a list of such, not {assume!r}.")
    given += [s for s in declared_names(statements) if s.name not in known_symbols(given)]
    readings: list[str] = []
    f, limits, discrete = posed(integrand, lower, upper, var, given, readings)
    variables = [t for t, _, _ in limits]
    given += variables
    named = [] if minimum is None else [read_expression(minimum, "the minimum", given)]
    if (named or minimum_order) and (discrete or limits[1:]):
        raise InputError("A minimum can be named only for a single integral.")
    symbols = sp.Tuple(f, *limits, *named).free_symbols
    symbol, is_large = read_parameter(large, small, symbols - set(variables), given)
    check_symbols(f, limits, named, symbol)
    warn_of_imaginary_names(symbols - set(variables), given, statements)
    if discrete and is_large and sp.Tuple(*limits).has(symbol):
        statements.append(f"{symbol} integer")
    parameter = with_assumptions(
        symbol,
        is_large,
        symbols | {symbol},
        statements,
        lambda text: read_expression(text, "the assumption", given),
    )
    if discrete:
        check_whole(limits[0][1:], parameter)
    real = {t: sp.Symbol(t.name, real=True) for t in variables}
    parameter, integral, notes = in_working_symbols(
        f, limits, replace(parameter, twins=parameter.twins | real), discrete=discrete
    )
    if named or minimum_order:
        point = parameter.inward(named[0]) if named else None
        integral = replace(integral, minimum=point, order=minimum_order)
    ranges = " and ".join(f"{t} from {a} to {b}" for t, a, b in limits)
    description = f"{'sum' if discrete else 'integral'} of {f} over {ranges}"
    return from_integral(
        description, integral, parameter, terms, [*dict.fromkeys(readings), *notes], seconds
    )
