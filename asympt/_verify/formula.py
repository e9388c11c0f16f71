"""The measured order of a user's own formula, against their own integral or function."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._formula.precise import Estimate, own_precision, to_mpmath
from asympt._integrals import Expansion
from asympt._integrals.check.convergence import Convergence
from asympt._integrals.check.quadrature import integrate
from asympt._integrals.integrand import with_plain_switches
from asympt._integrals.locate.closed_form import Place
from asympt._integrals.locate.singularities import converges, singular_points, with_sides
from asympt._integrals.reading import (
    known_symbols,
    read_expression,
    read_number,
    read_parameter,
    read_symbol,
)
from asympt._support.arguments import typed_options
from asympt._support.checks import finite, finite_list, positive, whole, within
from asympt._support.errors import InputError
from asympt._support.orders import fit_order
from asympt._support.types import Progress

MAX_DIGITS = 500
MAX_POINTS = 100
# Closed forms go through them all. Past the first six, others go on only until the slope settles.
_DEFAULT_SCALES, _LEAST_POINTS = tuple(10 * 2**k for k in range(14)), 6
_FLOAT_ERROR = 1e-15

Evaluator = Callable[[sp.Expr], Estimate]


@own_precision()
@typed_options
def verify_formula(
    formula: Any,
    reference: Any,
    *,
    var: sp.Symbol | str = "t",
    large: sp.Symbol | str | None = None,
    small: sp.Symbol | str | None = None,
    claimed_order: float | None = None,
    at: Iterable[float] | float | None = None,
    values: Mapping[Any, Any] | None = None,
    relative: bool = True,
    digits: int = 30,
    accuracy: float = 0.0,
    logs: int = 0,
    progress: Progress | None = None,
) -> Convergence:
    """Fit the order p of a formula's error, which falls as small^p or as large^-p.

    Args:
        formula: Text, a SymPy expression (which may hold integrals), a triple (integrand, lower,
            upper), an `Expansion`, or a Python function of the parameter.
        reference: What it approximates, in any of those forms.
        var: The variable of integration in a triple.
        large: The parameter, if it tends to ∞.
        small: The parameter, if it tends to 0.
        claimed_order: The order to judge it against.
        at: The parameter's values; by default x or 1/ε = 10, 20, 40, ...
        values: Numbers for other symbols.
        relative: Whether the error is divided by the reference.
        digits: The working precision. A function that returns floats counts for 15.
        accuracy: The relative error of a reference that is less accurate than its digits.
        logs: The power of a logarithm that the error is known to carry.
        progress: Called with a description, the steps done and their total.

    Returns:
        A `Convergence`.

    Example:
        >>> stirling = "sqrt(2*pi*x)*(x/E)**x"
        >>> found = asympt.verify_formula(stirling, "gamma(x + 1)", large="x", claimed_order=2)
        >>> round(found.measured_order, 1), found.verdict
        (1.0, 'slower than claimed')
    """
    digits = whole("digits", digits, 15, MAX_DIGITS)
    logs = whole("logs", logs, 0, 20)
    accuracy = within("accuracy", accuracy, 0, 1)
    claimed = None if claimed_order is None else finite("The claimed order", claimed_order)
    if isinstance(formula, Expansion) and large is None and small is None:
        large, small = (formula.parameter.name, None)[:: 1 if formula._parameter.large else -1]
    sides, given = [], [var, large, small]
    for side in (formula, reference):
        given += side if isinstance(side, tuple) else [side]
    for side in (formula, reference):
        if isinstance(side, Expansion):
            # One made from text has plain symbols, which stand for the caller's of the same name.
            known = known_symbols(given)
            plain = (s for s in side.expansion.free_symbols if s.is_real is None)
            side = side.expansion.xreplace({s: known.get(s.name, s) for s in plain})
            given.append(side)
        sides.append(side)
    names = ("the formula", "the reference")
    sides = [_read(side, name, var, given) for side, name in zip(sides, names, strict=True)]
    written = sp.Tuple(*(side for side in sides if isinstance(side, sp.Expr)))
    parameter, is_large = read_parameter(large, small, written.free_symbols, given)
    given_values = () if values is None else values.items()
    numbers = {str(s): read_number(v, f"the value of {s}") for s, v in given_values}
    approximate, exact = (
        _evaluator(side, name, parameter, numbers, digits)
        for side, name in zip(sides, names, strict=True)
    )

    def error_at(point: float) -> Estimate:
        with mpmath.workdps(digits + 10):
            ours, theirs = (f(sp.Rational(str(point))) for f in (approximate, exact))
            for name, estimate in zip(names, (ours, theirs), strict=True):
                if not all(map(mpmath.isfinite, estimate)):
                    raise InputError(f"At {parameter} = {point:g}, {name} has no finite value.")
            if relative and not theirs.value:
                raise InputError(
                    f"The reference is 0 at {parameter} = {point:g}: pass relative=False."
                )
            unit = abs(theirs.value) if relative else 1
            doubt = ours.error + theirs.error + accuracy * abs(theirs.value)
            return Estimate((ours.value - theirs.value) / unit, doubt / unit)

    points, found = _points(at, is_large), list[Estimate]()
    steps = [1 / point if is_large else point for point in points]
    closed = all(isinstance(side, sp.Expr) and not side.has(sp.Integral, sp.Sum) for side in sides)
    for done, point in enumerate(points):
        optional = at is None and done >= _LEAST_POINTS
        if progress:
            progress(f"{parameter} = {point:g}", done, len(points))
        try:
            found.append(error_at(point))
        except InputError:
            if closed or not optional:
                raise
            break  # A function of floats may overflow this far out.
        errors, doubts = zip(*found, strict=True)
        fit = fit_order(steps[: done + 1], errors, doubts, logs)
        lost = not any(fit.resolved[-2:])
        enough = lost or (fit.settled and not fit.floored and not closed)
        if at is None and done + 1 >= _LEAST_POINTS and enough:
            break
    return Convergence(
        parameter=str(parameter),
        at=tuple(points[: len(found)]),
        error=tuple(map(abs, errors)),
        uncertainty=tuple(doubts),
        resolved=fit.resolved,
        claimed_order=claimed,
        measured_order=fit.order,
        verdict=fit.verdict(claimed),
        _large=is_large,
        _quantity=f"{'Relative' if relative else 'Absolute'} error of the formula",
    )


def _points(at: Iterable[float] | float | None, large: bool) -> list[float]:
    if at is None:
        return [float(scale) if large else 1 / scale for scale in _DEFAULT_SCALES]
    points = sorted({positive("at", value) for value in finite_list("at", at)}, reverse=not large)
    if not 2 <= len(points) <= MAX_POINTS:
        raise InputError(f"at needs between 2 and {MAX_POINTS} different values.")
    return points


def _read(side: Any, name: str, var: sp.Symbol | str, given: list[Any]) -> Any:
    if isinstance(side, tuple):
        if len(side) != 3:
            raise InputError(f"Give {name} as (integrand, lower, upper), if it is an integral.")
        integrand, lower, upper = (read_expression(part, name, given) for part in side)
        return sp.Integral(integrand, (read_symbol(var, "The variable", given), lower, upper))
    if callable(side) and (isinstance(side, sp.Lambda) or not isinstance(side, sp.Expr)):
        return lambda value: side(value)
    return read_expression(side, name, given)


def _evaluator(
    side: Any, name: str, parameter: sp.Symbol, numbers: dict[str, sp.Expr], digits: int
) -> Evaluator:
    if not isinstance(side, sp.Expr):
        return lambda point: _called(side, name, point, digits)
    if side.has(sp.Order):
        raise InputError(f"Remove the order term from {name}, and give claimed_order instead.")
    expression = side.subs({s: numbers[s.name] for s in side.free_symbols if s.name in numbers})
    unknown = (expression.free_symbols - {parameter}) | expression.atoms(AppliedUndef)
    if unknown:
        raise InputError(
            f"In {name}, {min(map(str, unknown))} has no value. Give it one in values, or name "
            "the parameter with large or small."
        )
    return lambda point: _evaluated(expression, {parameter: point}, digits)


def _evaluated(expression: sp.Expr, at: dict[sp.Symbol, sp.Expr], digits: int) -> Estimate:
    integrals = {i: _integrated(i, at, digits) for i in expression.atoms(sp.Integral)}

    def value(moved: sp.Integral | None) -> Any:
        numbers = {i: sp.sympify(e.value + e.error * (i == moved)) for i, e in integrals.items()}
        return to_mpmath(expression.xreplace(numbers), at)

    central = value(None)
    errors = [abs(value(integral) - central) for integral in integrals]
    with mpmath.workdps(2 * digits + 20):
        finer = value(None)
    return Estimate(finer, sum(errors) + abs(finer - central) + abs(finer) / 10**digits)


def _integrated(integral: sp.Integral, at: dict[sp.Symbol, sp.Expr], digits: int) -> Estimate:
    (variable, *ends), *further = integral.limits
    if further or len(ends) != 2 or integral.function.has(sp.Integral):
        raise InputError("An integral must be a single one, with both limits.")
    t = sp.Symbol(variable.name, real=True)
    lower, upper = (end.xreplace(at) for end in ends)
    if not (lower.is_extended_real and upper.is_extended_real):
        raise InputError(f"The limits must be real, unlike {lower} and {upper}.")
    if lower == upper:
        return Estimate(mpmath.mpf(0), mpmath.mpf(0))
    integrand = with_plain_switches(integral.function.xreplace({**at, variable: t}), t)
    if upper < lower:
        integrand, lower, upper = -integrand, upper, lower
    _, strong = singular_points(integrand, t, [Place.at(lower), Place.at(upper)])
    for place, side in with_sides(strong.sorted()):
        if not converges(integrand, t, place, side):
            raise InputError(f"The integral of {integrand} diverges at {t} = {place}.")
    return integrate(integrand, t, lower, upper, digits)


def _called(function: Callable[[Any], Any], name: str, point: sp.Expr, digits: int) -> Estimate:
    """It is called with an mpmath number at two precisions, or with a float if it takes none."""
    try:
        try:
            rough = function(to_mpmath(point))
            with mpmath.workdps(2 * digits + 20):
                fine = function(to_mpmath(point))
        except (TypeError, AttributeError):
            rough = fine = function(float(point))
    except (ArithmeticError, ValueError) as error:
        raise InputError(f"At {float(point):g}, {name} fails: {error}.") from error
    if isinstance(fine, mpmath.mpf | mpmath.mpc):
        return Estimate(fine, abs(fine - rough) + abs(fine) / 10**digits)
    try:
        value = mpmath.mpmathify(complex(fine))
    except (TypeError, ValueError):
        raise InputError(f"As a function, {name} must return a number, not {fine!r}.") from None
    return Estimate(value, abs(value) * _FLOAT_ERROR)
