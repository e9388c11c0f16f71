"""Derivatives of real formulas. A field's derivative is a function of its own, named as u''."""

from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

X = sp.Symbol("x")
T = sp.Symbol("t")
STEPS = (sp.sign, sp.Heaviside, sp.floor, sp.ceiling)
PIECEWISE = (*STEPS, sp.Abs, sp.Min, sp.Max)


def primed(name: str, count: int, position: sp.Expr = X) -> sp.Expr:
    return sp.Function(name + "'" * count)(position)


def unprimed(call: sp.Expr) -> tuple[str, int]:
    """The function's name, and the number of derivatives."""
    return call.name.rstrip("'"), call.name.count("'")


def calls_in(expression: sp.Expr) -> list[sp.Expr]:
    return sorted(expression.atoms(AppliedUndef), key=sp.default_sort_key)


def with_derivatives(expression: sp.Expr) -> sp.Expr:
    """With SymPy's `Derivative` in place of primes."""
    changes = {}
    for call in expression.atoms(AppliedUndef):
        name, count = unprimed(call)
        if count:
            changes[call] = sp.Derivative(primed(name, 0, *call.args), (*call.args, count))
    return expression.xreplace(changes)


def slope(node: sp.Expr, index: int) -> sp.Expr:
    """The derivative of a call or a power by one argument, away from any jump."""
    if isinstance(node, AppliedUndef):
        return primed(node.name, 1, *node.args)
    if node.is_Pow:
        base, exponent = node.args
        return node * sp.log(base) if index else exponent * base ** (exponent - 1)
    return sp.S.Zero if isinstance(node, STEPS) else node.fdiff(index + 1)


@lru_cache(maxsize=1 << 14)
def differentiate(expression: sp.Expr, variable: sp.Symbol, count: int = 1) -> sp.Expr:
    """Of a formula that holds no integral and no `Derivative`."""
    if count != 1:
        lower = differentiate(expression, variable, count - 1) if count else None
        return expression if lower is None else differentiate(lower, variable)
    if expression.is_Atom:
        return sp.S.One if expression == variable else sp.S.Zero
    parts = expression.args
    inner = {i: d for i, part in enumerate(parts) if (d := differentiate(part, variable)) != 0}
    if expression.is_Add:
        return sp.Add(*inner.values())
    if expression.is_Mul:
        return sp.Add(*(sp.Mul(*parts[:i], d, *parts[i + 1 :]) for i, d in inner.items()))
    return sp.Add(*(slope(expression, i) * d for i, d in inner.items()))
