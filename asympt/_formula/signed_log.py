"""A formula evaluated as its sign and the logarithm of its size, part by part.

Call the results inside `np.errstate(all="ignore")`, with arrays of one shape.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from scipy import special

from asympt._support.types import Array

Pair: TypeAlias = tuple[Any, Any]
Plain: TypeAlias = Callable[..., Array]
Logged: TypeAlias = Callable[..., Pair]
Compiler: TypeAlias = Callable[[sp.Expr], Plain]

_LOG_2 = math.log(2)
_SMALLEST_NORMAL = np.finfo(float).tiny


def _log_cosh(x: Array) -> Array:
    return abs(x) + np.log1p(np.exp(-2 * abs(x))) - _LOG_2


def _log_sinh(x: Array) -> Array:
    return abs(x) + np.log(-np.expm1(-2 * abs(x))) - _LOG_2


def _log_erfc(x: Array) -> Array:
    return special.log_ndtr(-math.sqrt(2) * x) + _LOG_2


def _bessel(function: Plain, order: Array, x: Array) -> Array:
    """SciPy's scaled I and K stop near 1e9, where they fall as 1/√x."""
    near = np.clip(x, -1e9, 1e9)
    return function(order, near) / np.sqrt(np.maximum(abs(x) / 1e9, 1))


def _scaled(value: Array, log_scale: Any = 0.0) -> Pair:
    return np.sign(value), np.log(abs(value)) + log_scale


# Functions that leave the range of doubles, from the plain values of their arguments.
_RULES: dict[Any, Callable[..., Pair]] = {
    sp.exp: lambda x: (1.0, x),
    sp.cosh: lambda x: (1.0, _log_cosh(x)),
    sp.sech: lambda x: (1.0, -_log_cosh(x)),
    sp.sinh: lambda x: (np.sign(x), _log_sinh(x)),
    sp.csch: lambda x: (np.sign(x), -_log_sinh(x)),
    sp.erfc: lambda x: (1.0, _log_erfc(x)),
    sp.gamma: lambda x: (special.gammasgn(x), special.gammaln(x)),
    sp.factorial: lambda x: (special.gammasgn(x + 1), special.gammaln(x + 1)),
    sp.besselk: lambda order, x: _scaled(_bessel(special.kve, order, x), -x),
    sp.besseli: lambda order, x: _scaled(_bessel(special.ive, order, x), abs(x)),
}
# log(1 - |f(x)|) for the functions that level off at ±1, so that 1 - tanh(x) keeps its digits.
_SHORTFALLS: dict[Any, Plain] = {
    sp.tanh: lambda x: -abs(x) - _log_cosh(x),
    sp.erf: lambda x: _log_erfc(abs(x)),
}


def signed_log(expression: sp.Expr, plain: Compiler) -> Logged:
    """A function that returns (sign, log|value|); `plain` compiles a part in the ordinary way."""
    if expression.is_number and expression.is_extended_real:
        pair = float(sp.sign(expression)), -math.inf
        if pair[0]:
            pair = pair[0], float(sp.log(abs(expression.evalf(30))))
        return lambda *x: (pair[0], np.full(np.shape(x[0]) if x else (), pair[1]))
    if expression.func in _RULES:
        rule, arguments = _RULES[expression.func], [_value(x, plain) for x in expression.args]
        return lambda *x: rule(*(argument(*x) for argument in arguments))
    if expression.is_Pow:
        base, exponent = signed_log(expression.base, plain), _value(expression.exp, plain)
        return lambda *x: _power(base(*x), exponent(*x))
    if expression.is_Add:
        # 1 - tanh² cancels, where sech² does not.
        squares = [x for x in expression.atoms(sp.Pow) if x.base.func is sp.tanh and x.exp == 2]
        if squares:
            exact = {x: 1 - sp.sech(*x.base.args) ** 2 for x in squares}
            if (rewritten := expression.xreplace(exact)).as_coeff_add()[0] == 0:
                return signed_log(rewritten, plain)
        return _sum(expression, plain)
    if expression.func in _OF_PAIRS:
        combine, parts = _OF_PAIRS[expression.func], [signed_log(x, plain) for x in expression.args]
        return lambda *x: combine(*(part(*x) for part in parts))
    direct = plain(expression)
    return lambda *x: _scaled(direct(*x))


def _value(expression: sp.Expr, plain: Compiler) -> Plain:
    """The plain value, with a second try where a step on the way overflowed."""
    direct = plain(expression)
    if not expression.has(sp.log, sp.gamma, sp.factorial):
        return direct
    logged = signed_log(expression, plain)

    def evaluate(*x: Array) -> Array:
        value = direct(*x)
        if np.isfinite(value).all():
            return value
        sign, size = logged(*x)
        return np.where(np.isfinite(value), value, sign * np.exp(size))

    return evaluate


def _power(base: Pair, exponent: Array) -> Pair:
    sign, size = base
    size = np.where(exponent == 0, 0.0, exponent * size)
    return (sign if np.all(sign == 1) else np.power(sign + (sign == 0), exponent)), size


def _larger(first: Pair, second: Pair) -> Pair:
    wins = np.where(first[0] == second[0], first[0] * (first[1] - second[1]), first[0] - second[0])
    return np.where(wins > 0, first[0], second[0]), np.where(wins > 0, first[1], second[1])


def _negated(pair: Pair) -> Pair:
    return -pair[0], pair[1]


def _product(*pairs: Pair) -> Any:
    return math.prod(pair[0] for pair in pairs), sum(pair[1] for pair in pairs)


def _largest(*pairs: Pair) -> Pair:
    return reduce(_larger, pairs)


_OF_PAIRS: dict[Any, Any] = {
    sp.Mul: _product,
    sp.Abs: lambda pair: (abs(pair[0]), pair[1]),
    sp.log: lambda pair: _scaled(np.where(pair[0] >= 0, pair[1], np.nan)),
    sp.Max: _largest,
    sp.Min: lambda *pairs: _negated(_largest(*map(_negated, pairs))),
}


def _sum(expression: sp.Expr, plain: Compiler) -> Logged:
    constant, terms = expression.as_coeff_add()
    steps, others = [], []
    for term in terms:
        weight, function = term.as_coeff_Mul()
        if function.func in _SHORTFALLS:
            steps.append((float(weight), _SHORTFALLS[function.func], plain(function.args[0])))
        else:
            others.append(signed_log(term, plain))

    def from_terms(*x: Array) -> Pair:
        level, pairs = np.full(np.shape(x[0]), float(constant)), [other(*x) for other in others]
        for weight, shortfall, argument in steps:
            at = argument(*x)
            height = weight * np.sign(at)
            level = level + height
            pairs.append(_scaled(-height, shortfall(at)))
        pairs.append(_scaled(level))
        largest = reduce(np.maximum, (size for _, size in pairs))
        largest = np.where(np.isfinite(largest), largest, 0.0)
        total = sum(sign * np.exp(size - largest) for sign, size in pairs)
        return _scaled(np.asarray(total), largest)

    if not expression.is_polynomial():
        return from_terms
    direct = plain(expression)

    def evaluate(*x: Array) -> Pair:
        # Near a root, only the plain value is accurate.
        value = direct(*x)
        usable = np.isfinite(value) & (abs(value) >= _SMALLEST_NORMAL)
        if usable.all():
            return _scaled(value)
        sign, size = from_terms(*x)
        return np.where(usable, np.sign(value), sign), np.where(usable, np.log(abs(value)), size)

    return evaluate
