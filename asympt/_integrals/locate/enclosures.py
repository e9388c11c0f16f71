"""Bounds of an expression that hold on a whole interval, however narrow a dip is.

Every value of a function comes from Arb as a ball. An interval keeps its two ends, rounded
outwards to floats, since a ball can be neither half-infinite nor tight over many scales.
"""

import math
import sys
from collections.abc import Callable
from functools import lru_cache, partial, reduce
from operator import itemgetter
from typing import Any, TypeAlias

import sympy as sp
from flint import arb

from asympt._formula.balls import ball_precision
from asympt._integrals.series.taylor import in_simpler_functions

Interval: TypeAlias = tuple[float, float]
Enclosure: TypeAlias = Callable[[Any], Interval]
BallFunction: TypeAlias = Callable[[arb], arb]

INF = math.inf
EVERYTHING, _POSITIVE, _UNIT = (-INF, INF), (0.0, INF), (-1.0, 1.0)
_LARGEST = sys.float_info.max
# Past this argument, whatever grows or decays exponentially has left the range of floats.
_SATURATED = 1e3
_BITS = (256, 4096)
_GAMMA_MINIMUM = (1.4616321449683, 1.4616321449684)


class NotReal(Exception):
    """The expression is real nowhere on the interval."""


def _down(value: float) -> float:
    return math.nextafter(value, -INF)


def _up(value: float) -> float:
    return math.nextafter(value, INF)


def _ends(ball: arb) -> Interval:
    if not ball.is_finite():
        return EVERYTHING
    lower, upper = ball.lower(), ball.upper()
    low, high = min(float(lower), _LARGEST), max(float(upper), -_LARGEST)
    return (low if low <= lower else _down(low)), (high if high >= upper else _up(high))


def _at(function: BallFunction, z: float) -> Interval:
    """The precision rises until the ball is about as narrow as a float can show."""
    ball = function(arb(z))
    for bits in _BITS:
        if ball.rel_accuracy_bits() >= 48:
            break
        with ball_precision(bits):
            ball = function(arb(z))
    return _ends(ball)


def _hull(*intervals: Interval) -> Interval:
    return min(low for low, _ in intervals), max(high for _, high in intervals)


def _add(a: Interval, b: Interval) -> Interval:
    low, high = a[0] + b[0], a[1] + b[1]
    # A sum of floats that rounds to zero is zero.
    return low and _down(low), high and _up(high)


def _rounded(value: float) -> Interval:
    """Around the rounded value of a product or a quotient that is not zero. It keeps its sign."""
    if math.copysign(1, value) > 0:
        return max(_down(value), 0.0), _up(value)
    return _down(value), min(_up(value), 0.0)


def _multiply(a: Interval, b: Interval) -> Interval:
    products = [p * q for p in a for q in b if p and q]
    zero = [(0.0, 0.0)] * (len(products) < 4)
    if not products:
        return zero[0]
    # The sign tells -0.0 from 0.0, where products have underflowed.
    products.sort(key=lambda value: (value, math.copysign(1, value)))
    return _hull(_rounded(products[0]), _rounded(products[-1]), *zero)


def _abs(a: Interval) -> Interval:
    return max(a[0], -a[1], 0.0), max(-a[0], a[1])


def _reciprocal(a: Interval) -> Interval:
    if a[0] < 0 < a[1] or a[0] == a[1] == 0:
        return EVERYTHING
    return _rounded(1 / a[1] if a[1] else -INF)[0], _rounded(1 / a[0] if a[0] else INF)[1]


def _monotone(
    function: BallFunction,
    limits: Interval,
    domain: Interval = EVERYTHING,
    far: float = _LARGEST,
    *,
    real_outside: bool = False,
) -> Enclosure:
    """`limits` are its values at the ends of the domain, or bounds beyond them."""
    least, most = sorted(limits)

    @lru_cache(maxsize=64)  # Neighbouring intervals share an end.
    def at(z: float) -> Interval:
        limit = limits[z > max(domain[0], 0)]
        if z == domain[0] == 0:
            return (_LARGEST, INF) if limit == INF else (limit, max(limit, -_LARGEST))
        if abs(z) > far:
            return _hull(_at(function, math.copysign(far, z)), (limit, limit))
        return _at(function, z)

    @lru_cache(maxsize=1024)
    def enclose(a: Interval) -> Interval:
        if real_outside and (a[0] < domain[0] or a[1] > domain[1]):
            return EVERYTHING
        if a[1] < domain[0] or a[0] > domain[1]:
            raise NotReal
        low, high = _hull(at(max(a[0], domain[0])), at(min(a[1], domain[1])))
        return max(low, least), min(high, most)

    return enclose


def _power(exponent: sp.Rational) -> Enclosure:
    if exponent.is_negative:
        positive = _power(-exponent)
        return lambda a: _reciprocal(positive(a))
    if not exponent.is_Integer:
        return _monotone(lambda z: z ** (arb(exponent.p) / exponent.q), _POSITIVE, _POSITIVE)
    rising = _monotone(lambda z: z**exponent.p, EVERYTHING)
    return (lambda a: rising(_abs(a))) if exponent.is_even else rising


def _wave(function: BallFunction, crest: float) -> Enclosure:
    """A sine wave whose crest is at `crest` × π."""

    @lru_cache(maxsize=1024)  # The cells of a box share their sides.
    def enclose(a: Interval) -> Interval:
        if not a[1] - a[0] < 7 or max(map(abs, a)) > 1e12:
            return _UNIT
        first, last = (_ends(arb(a[side]) / arb.pi() - crest)[side] for side in (0, 1))
        extremes = (((-1.0) ** k,) * 2 for k in range(math.ceil(first), math.floor(last) + 1))
        low, high = _hull(_at(function, a[0]), _at(function, a[1]), *extremes)
        return max(low, -1.0), min(high, 1.0)

    return enclose


def _slope_below_one(function: BallFunction, bound: float) -> Enclosure:
    def enclose(a: Interval) -> Interval:
        if not a[1] - a[0] < 2 * bound:
            return -bound, bound
        middle = a[0] / 2 + a[1] / 2
        radius = _up(max(middle - a[0], a[1] - middle))
        low, high = _add(_at(function, middle), (-radius, radius))
        return max(low, -bound), min(high, bound)

    return enclose


def _decaying(enclose: Enclosure, size: float, power: float) -> Enclosure:
    """For a function below size/|z|^power past 1. For Bessel's J that is Landau's bound."""

    def tighter(a: Interval) -> Interval:
        (low, high), nearest = enclose(a), _abs(a)[0]
        bound = size / nearest**power if nearest > 1 else INF
        return max(low, -bound), min(high, bound)

    return tighter


def _loggamma(a: Interval) -> Interval:
    if a[0] < 0:
        return EVERYTHING
    ends = [_at(arb.lgamma, z) if 0 < z < INF else (700.0, INF) for z in a]
    holds_minimum = a[0] <= _GAMMA_MINIMUM[1] and a[1] >= _GAMMA_MINIMUM[0]
    return _hull(*ends, *[_ends(arb(_GAMMA_MINIMUM[0], 1e-13).lgamma())] * holds_minimum)


def _constant(number: sp.Expr) -> Interval:
    if number.is_Rational:
        return _at(lambda _: arb(number.p) / number.q, 0)
    value = number.evalf(30)
    return _rounded(float(value)) if value.is_Float else EVERYTHING


_exp = _monotone(arb.exp, _POSITIVE, far=_SATURATED)
_log = _monotone(arb.log, EVERYTHING, _POSITIVE)
_rising_cosh = _monotone(arb.cosh, (1, INF), _POSITIVE, _SATURATED)
_FUNCTIONS: dict[type, Enclosure] = {
    sp.exp: _exp,
    sp.log: _log,
    sp.sin: _wave(arb.sin, 0.5),
    sp.cos: _wave(arb.cos, 0),
    sp.Abs: _abs,
    sp.sign: lambda a: ((a[0] > 0) - (a[0] < 0), (a[1] > 0) - (a[1] < 0)),
    sp.cosh: lambda a: _rising_cosh(_abs(a)),
    sp.sinh: _monotone(arb.sinh, EVERYTHING, far=_SATURATED),
    sp.tanh: _monotone(arb.tanh, _UNIT, far=_SATURATED),
    sp.asinh: _monotone(arb.asinh, EVERYTHING),
    sp.asin: _monotone(arb.asin, EVERYTHING, _UNIT),
    sp.acos: _monotone(arb.acos, (INF, 0), _UNIT),
    sp.atan: _monotone(arb.atan, (_down(-math.pi / 2), _up(math.pi / 2))),
    sp.erf: _monotone(arb.erf, _UNIT, far=_SATURATED),
    sp.erfc: _monotone(arb.erfc, (2, 0), far=_SATURATED),
    sp.erfi: _monotone(arb.erfi, EVERYTHING, far=_SATURATED),
    sp.Si: _slope_below_one(arb.si, 2),
    sp.sinc: _decaying(_slope_below_one(arb.sinc, 1), 1.01, 1),
    sp.loggamma: _loggamma,
    sp.gamma: lambda a: _exp(_loggamma(a)) if a[0] >= 0 else EVERYTHING,
    sp.LambertW: _monotone(arb.lambertw, (-1, INF), (_down(-1 / math.e), INF)),
}


def _polygamma(n: int, z: arb) -> arb:
    return (-1) ** (n + 1) * math.factorial(n) * arb(n + 1).zeta(z) if n else z.digamma()


def _of_last_argument(node: sp.Expr) -> Enclosure | None:
    if len(node.args) == 1:
        return _FUNCTIONS.get(node.func)
    if len(node.args) != 2 or not node.args[0].is_Integer or node.args[0] < 0:
        return None
    n = int(node.args[0])
    if node.func is sp.besselj:
        return _decaying(_slope_below_one(lambda z: z.bessel_j(n), 1), 0.79, 0.333)
    # Each is monotone for z > 0: the function, its limits at 0 and at infinity, and how far to go.
    known: dict[type, tuple[BallFunction, Interval, float]] = {
        sp.polygamma: (partial(_polygamma, n), (-((-1) ** n) * INF, 0 if n else INF), _LARGEST),
        sp.besseli: (lambda z: z.bessel_i(n), (0 if n else 1, INF), _SATURATED),
        sp.besselk: (lambda z: z.bessel_k(n), (INF, 0), _SATURATED),
        sp.expint: (lambda z: z.expint(n), (_up(1 / (n - 1)) if n > 1 else INF, 0), _SATURATED),
    }
    if node.func not in known:
        return None
    function, limits, far = known[node.func]
    return _monotone(function, limits, _POSITIVE, far, real_outside=True)


@lru_cache(maxsize=4096)
def enclosure(node: sp.Expr, variable: sp.Symbol | tuple[sp.Symbol, ...]) -> Enclosure:
    """Bounds of an expression's real values. An unknown function is bounded by infinity alone.

    With a tuple of variables, it takes an interval for each.
    """
    if node == variable:
        return lambda a: a
    if isinstance(variable, tuple) and node in variable:
        return itemgetter(variable.index(node))
    if node.is_number:
        constant = _constant(node)
        return lambda _: constant
    if node.is_Add or node.is_Mul:
        parts = [enclosure(argument, variable) for argument in node.args]
        operation = _add if node.is_Add else _multiply
        return lambda a: reduce(operation, [part(a) for part in parts])
    if node.is_Pow:
        base, exponent = (enclosure(argument, variable) for argument in node.args)
        if not node.exp.is_Rational:
            return lambda a: _exp(_multiply(exponent(a), _log(base(a))))
        power = _power(node.exp)
        return lambda a: power(base(a))
    if outer := _of_last_argument(node):
        inner = enclosure(node.args[-1], variable)
        return lambda a: outer(inner(a))
    simpler = in_simpler_functions(node)
    return (lambda _: EVERYTHING) if simpler is None else enclosure(simpler, variable)
