"""The right side of an equation, from text with `diff`, `integrate`, fields and kernels."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp

from asympt._formula.names import FUNCTIONS
from asympt._formula.parse import parse_formula
from asympt._formula.symbols import EPS
from asympt._formula.tokens import FormulaError
from asympt._nonlocal.calculus import T, X, calls_in
from asympt._nonlocal.kernels import Weighting
from asympt._scenario.values import formula
from asympt._support.checks import suggestion
from asympt._support.errors import InputError, warn

_MOST_DERIVATIVES = 8


def _derivative(expression: sp.Expr, *by: sp.Expr) -> sp.Expr:
    variables: list[sp.Expr] = []
    for item in sp.flatten(by):
        if item.is_Integer and variables and 0 <= item <= _MOST_DERIVATIVES:
            variables += [variables.pop()] * int(item)
        elif item.is_Symbol and item not in (T, EPS):
            variables.append(item)
        else:
            by = ()
    if not by or not isinstance(expression, sp.Expr) or len(variables) > _MOST_DERIVATIVES:
        raise FormulaError(
            f"diff takes a formula, a position and an order up to {_MOST_DERIVATIVES}, as in "
            "diff(u, x, 2)"
        )
    return sp.Derivative(expression, *variables) if variables else expression


def _integral(expression: sp.Expr, *over: sp.Expr) -> sp.Expr:
    ranges = [(x, -sp.oo, sp.oo) if x.is_Symbol else x for x in over]
    usable = all(isinstance(x, tuple | sp.Tuple) and len(x) == 3 and x[0].is_Symbol for x in ranges)
    if not (over and usable and isinstance(expression, sp.Expr)):
        raise FormulaError("write integrate(formula, y) or integrate(formula, (y, lower, upper))")
    return sp.Integral(expression, *ranges)


OPERATORS = {
    "diff": _derivative,
    "Derivative": _derivative,
    "integrate": _integral,
    "Integral": _integral,
}


def _function(name: str) -> Callable[..., sp.Expr]:
    def call(*arguments: sp.Expr) -> sp.Expr:
        if len(arguments) != 1 or not isinstance(arguments[0], sp.Expr):
            raise FormulaError(f"{name} takes one argument")
        return sp.Function(name)(*arguments)

    return call


def read_equation(
    field: str,
    value: Any,
    parameters: Mapping[str, sp.Expr],
    fields: Sequence[str],
    kernels: dict[str, Weighting],
) -> sp.Expr:
    """An unknown function of a position over ε is added to `kernels`, with no formula."""
    what = f"the equation for {field}"
    if not isinstance(value, str | sp.Expr):
        return formula(value, what=what, symbols={})
    symbols = {**parameters, "x": X, "t": T, **{name: sp.Function(name)(X) for name in fields}}
    calls = OPERATORS | {name: _function(name) for name in (*fields, *kernels)}
    side = parse_formula(str(value), what=what, symbols=symbols, free=True, calls=calls)
    known = {X, T, *sp.Tuple(*parameters.values()).free_symbols}
    bound = {v for integral in side.atoms(sp.Integral) for v in integral.variables}
    for call in calls_in(side):
        if call.name in (*fields, *kernels):
            continue
        argument, *others = call.args
        is_scaled = argument.has(*bound) and sp.denom(sp.together(argument)).has(EPS)
        if others or not is_scaled:
            hint = suggestion(call.name, [*fields, *kernels])
            hint = hint if hint.startswith("Did") else suggestion(call.name, FUNCTIONS)
            hint = hint if hint.startswith("Did") else f"The fields are {', '.join(fields)}."
            hint = _on_derivatives(call.name, fields) or hint
            raise InputError(f"Unknown field or kernel '{call.name}' in {what}. {hint}")
        kernels[call.name] = Weighting(call.name, None)
    if unknown := sorted(map(str, side.free_symbols - known)):
        hint = _on_derivatives(unknown[0], fields) or suggestion(unknown[0], list(symbols))
        raise InputError(f"Unknown field or parameter '{unknown[0]}' in {what}. {hint}")
    if taken := sorted(map(str, bound & known)):
        raise InputError(f"In {what}, {taken[0]} has a meaning, so integrate over another name.")
    by = {v for derivative in side.atoms(sp.Derivative) for v in derivative.variables}
    if wrong := sorted(map(str, by - bound - {X})):
        raise InputError(f"In {what}, diff is by {wrong[0]}, which is not a position.")
    outside = side.xreplace({x: sp.Dummy() for x in side.atoms(sp.Integral)})
    if loose := [call.name for call in calls_in(outside) if call.name in kernels]:
        raise InputError(f"In {what}, the kernel {loose[0]} stands outside any integral.")
    if side.has(sp.I):
        raise InputError(f"In {what}, I is neither a field nor a parameter. Equations are real.")
    if outside.has(sp.oo, -sp.oo):
        raise InputError(f"In {what}, oo can only be a limit of an integral.")
    _warn_of_local_integrals(side, what, fields, kernels)
    return side


def _warn_of_local_integrals(
    side: sp.Expr, what: str, fields: Sequence[str], kernels: Mapping[str, Weighting]
) -> None:
    """A bare `u` is u(x), and inside an integral it is often a slip for u(y)."""
    bound = {y for integral in side.atoms(sp.Integral) for y in integral.variables}
    for integral in side.atoms(sp.Integral):
        calls, y = calls_in(integral), integral.variables[0]
        weighed = integral.function.xreplace({x: sp.Dummy() for x in calls if x.name in kernels})
        held = sorted(x.name for x in calls_in(weighed) if x.name in fields)
        if held and not any(x.has(*bound) for x in calls if x.name in fields):
            warn(
                f"In {what}, an integral over {y} holds {held[0]} only at x, and so is local. For "
                f"its value at {y}, write {held[0]}({y})."
            )


def _on_derivatives(name: str, fields: Sequence[str]) -> str:
    """Advice if a derivative was written as a subscript, here or as an equation's name."""
    if f"{name}_t" in fields:
        return f'Each equation gives a time derivative, so write {name} = "..." for {name}_t.'
    field, _, by = name.rpartition("_")
    if field in fields and set(by) == {"x"}:
        return f"Write diff({field}, x{f', {len(by)}' * (len(by) > 1)})."
    return ""
