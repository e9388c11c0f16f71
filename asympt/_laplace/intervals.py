"""Interval arithmetic in floats: bounds that hold on a whole interval, however narrow a dip is."""

import math
from collections.abc import Callable
from functools import lru_cache, reduce
from typing import Any, TypeAlias

import mpmath
import sympy as sp

from asympt._laplace.taylor import in_simpler_functions

Interval: TypeAlias = tuple[float, float]
Enclosure: TypeAlias = Callable[[Interval], Interval]

EVERYTHING = (-math.inf, math.inf)
_ROUNDING = 2.0**-50
_LARGEST = 1e308
_GAMMA_MINIMUM = 1.4616321449683623


class NotReal(Exception):
    """The expression is real nowhere on the interval."""


def _outward(*values: float) -> Interval:
    if any(map(math.isnan, values)):
        return EVERYTHING
    low, high = min(*values, _LARGEST), max(*values, -_LARGEST)
    return low - abs(low) * _ROUNDING, high + abs(high) * _ROUNDING


def _add(a: Interval, b: Interval) -> Interval:
    return _outward(a[0] + b[0], a[1] + b[1])


def _multiply(a: Interval, b: Interval) -> Interval:
    return _outward(*(p * q if p and q else 0.0 for p in a for q in b))


def _abs(a: Interval) -> Interval:
    return max(a[0], -a[1], 0.0), max(-a[0], a[1])


def _reciprocal(a: Interval) -> Interval:
    if a[0] < 0 < a[1] or a[0] == a[1] == 0:
        return EVERYTHING
    return _outward(1 / a[1] if a[1] else -math.inf, 1 / a[0] if a[0] else math.inf)


def _monotone(
    function: Callable[[float], Any], domain: Interval = EVERYTHING, *, real_outside: bool = False
) -> Enclosure:
    def at(z: float) -> float:
        try:
            return float(function(z))
        except OverflowError:
            return math.copysign(math.inf, z)
        except (ArithmeticError, ValueError, TypeError):
            return math.nan

    def enclose(a: Interval) -> Interval:
        if real_outside and (a[0] < domain[0] or a[1] > domain[1]):
            return EVERYTHING
        if a[1] < domain[0] or a[0] > domain[1]:
            raise NotReal
        return _outward(at(max(a[0], domain[0])), at(min(a[1], domain[1])))

    return enclose


def _power(exponent: sp.Expr) -> Enclosure:
    if exponent.is_negative:
        positive = _power(-exponent)
        return lambda a: _reciprocal(positive(a))
    p = int(exponent) if exponent.is_Integer else float(exponent)
    rising = _monotone(lambda z: z**p, EVERYTHING if exponent.is_Integer else (0, math.inf))
    return (lambda a: rising(_abs(a))) if exponent.is_even else rising


def _wave(function: Callable[[float], float], crest: float) -> Enclosure:
    def enclose(a: Interval) -> Interval:
        if not a[1] - a[0] < 7 or max(map(abs, a)) > 1e12:
            return -1.0, 1.0
        first, last = _outward((a[0] - crest) / math.pi - 1e-15, (a[1] - crest) / math.pi + 1e-15)
        extremes = [(-1.0) ** k for k in range(math.ceil(first), math.floor(last) + 1)]
        low, high = _outward(function(a[0]), function(a[1]), *extremes)
        return max(low, -1.0), min(high, 1.0)

    return enclose


def _slope_below_one(function: Callable[[float], Any], bound: float) -> Enclosure:
    def enclose(a: Interval) -> Interval:
        radius = (a[1] - a[0]) / 2 + _ROUNDING
        if not radius < bound:
            return -bound, bound
        middle = float(function((a[0] + a[1]) / 2))
        return _outward(max(middle - radius, -bound), min(middle + radius, bound))

    return enclose


def _loggamma(a: Interval) -> Interval:
    if a[0] < 0:
        return EVERYTHING
    points = (*a, min(max(_GAMMA_MINIMUM, a[0]), a[1]))
    values = [math.lgamma(z) if 0 < z < 1e300 else math.inf for z in points]
    return _add(_outward(*values), (-_ROUNDING, _ROUNDING))


_POSITIVE = (0.0, math.inf)
_exp = _monotone(lambda z: math.exp(z) if z < 709 else math.inf)
_log = _monotone(lambda z: math.log(z) if z else -math.inf, _POSITIVE)
_rising_cosh = _monotone(math.cosh)
_FUNCTIONS: dict[Any, Enclosure] = {
    sp.exp: _exp,
    sp.log: _log,
    sp.sin: _wave(math.sin, math.pi / 2),
    sp.cos: _wave(math.cos, 0),
    sp.Abs: _abs,
    sp.sign: _monotone(lambda z: (z > 0) - (z < 0)),
    sp.cosh: lambda a: _rising_cosh(_abs(a)),
    sp.asin: _monotone(math.asin, (-1, 1)),
    sp.acos: _monotone(math.acos, (-1, 1)),
    sp.erfi: _monotone(mpmath.erfi),
    sp.Si: _slope_below_one(mpmath.si, 2),
    sp.sinc: _slope_below_one(mpmath.sinc, 1),
    sp.loggamma: _loggamma,
    sp.gamma: lambda a: _exp(_loggamma(a)) if a[0] >= 0 else EVERYTHING,
    sp.LambertW: _monotone(lambda z: mpmath.lambertw(z).real, (-1 / math.e, math.inf)),
    **{
        getattr(sp, name): _monotone(getattr(math, name))
        for name in ("sinh", "tanh", "atan", "asinh", "erf", "erfc")
    },
}
_MONOTONE_IF_POSITIVE = {
    sp.polygamma: mpmath.psi,
    sp.besseli: mpmath.besseli,
    sp.besselk: mpmath.besselk,
    sp.expint: mpmath.expint,
}


def _of_last_argument(node: sp.Expr) -> Enclosure | None:
    if len(node.args) == 1:
        return _FUNCTIONS.get(node.func)
    order = node.args[0]
    if len(node.args) != 2 or not order.is_Integer or order < 0:
        return None
    if node.func is sp.besselj:
        return _slope_below_one(lambda z: mpmath.besselj(int(order), z), 1)
    function = _MONOTONE_IF_POSITIVE.get(node.func)
    if function is None:
        return None
    return _monotone(lambda z: function(int(order), z), _POSITIVE, real_outside=True)


@lru_cache(maxsize=4096)
def enclosure(node: sp.Expr, variable: sp.Symbol) -> Enclosure:
    """Bounds of an expression's real values. An unknown function is bounded by infinity alone."""
    if node == variable:
        return lambda a: a
    if node.is_number:
        value = complex(node)
        constant = EVERYTHING if value.imag else _outward(value.real)
        return lambda _: constant
    if node.is_Add or node.is_Mul:
        parts = [enclosure(argument, variable) for argument in node.args]
        operation = _add if node.is_Add else _multiply
        return lambda a: reduce(operation, [part(a) for part in parts])
    if node.is_Pow:
        base, exponent = (enclosure(argument, variable) for argument in node.args)
        if not (node.exp.is_number and node.exp.is_real):
            return lambda a: _exp(_multiply(exponent(a), _log(base(a))))
        power = _power(node.exp)
        return lambda a: power(base(a))
    if outer := _of_last_argument(node):
        inner = enclosure(node.args[-1], variable)
        return lambda a: outer(inner(a))
    simpler = in_simpler_functions(node)
    return (lambda _: EVERYTHING) if simpler is None else enclosure(simpler, variable)
