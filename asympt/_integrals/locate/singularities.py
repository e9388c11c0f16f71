"""Where a function is not analytic, how it behaves there, and whether an integral converges."""

import itertools
import math
from collections.abc import Callable, Iterator

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._formula.precise import Number, precise, to_mpmath
from asympt._integrals.assumptions import Assumptions
from asympt._integrals.locate.closed_form import DIGITS, Place
from asympt._integrals.locate.enclosures import Interval, enclosure
from asympt._integrals.locate.zeros import Zeros, find_zeros
from asympt._integrals.series.local import LocalSeries, deepening
from asympt._integrals.series.power_series import NoSeries, Series, TooShallow
from asympt._integrals.series.ring import Ring
from asympt._integrals.series.taylor import OwnSeries, in_simpler_functions
from asympt._support.errors import InputError

_BITS = 1024
ENTIRE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.erf, sp.erfc, sp.erfi, sp.Si, sp.Shi)
_SMOOTH: tuple[type, ...] = (*ENTIRE, sp.atan, sp.asinh, sp.tanh, sp.sech, sp.airyai, sp.airybi)
_SMOOTH += (AppliedUndef, OwnSeries)
_SINGULAR_AT_ZERO = (sp.bessely, sp.besselk, sp.expint, sp.lowergamma, sp.uppergamma)
_MILD_AT_ZERO = (sp.Abs, sp.sign, sp.log, sp.Ei, sp.Ci)
# With no series to go by, a function is probed at these powers of ten from the point.
_PROBES = (64, 32, 16, 8, 4, 2, 1)


def critical_arguments(expression: sp.Expr, t: sp.Symbol) -> Iterator[tuple[sp.Expr, bool]]:
    """Functions that vanish where the expression is not analytic, innermost first.

    With each comes whether the singularity could be too strong to integrate.
    """
    if not expression.has(t) or isinstance(expression, sp.Derivative | sp.Subs):
        return
    for argument in expression.args:
        yield from critical_arguments(argument, t)
    if not isinstance(expression, sp.Pow | sp.Function) or isinstance(expression, _SMOOTH):
        return
    first, z = expression.args[0], expression.args[-1]
    if expression.is_Pow:
        if not (z.is_Integer and z > 0):
            yield first, not z.is_positive
    elif isinstance(expression, _MILD_AT_ZERO + _SINGULAR_AT_ZERO):
        yield z, isinstance(expression, _SINGULAR_AT_ZERO)
    elif isinstance(expression, sp.besselj | sp.besseli):
        yield from [(z, not first.is_positive)] * (not first.is_integer)
    elif isinstance(expression, sp.asin | sp.acos):
        yield from [(z - 1, False), (z + 1, False)]
    elif isinstance(expression, sp.gamma | sp.loggamma | sp.polygamma):
        yield GammaPoles(z), True
    elif isinstance(expression, sp.LambertW):
        yield from [(first + 1 / sp.E, False)] + [(first, False)] * (len(expression.args) - 1)
    elif isinstance(expression, sp.zeta) and len(expression.args) == 1:
        yield z - 1, True
    elif (simpler := in_simpler_functions(expression)) is not None:
        yield from critical_arguments(simpler, t)
    else:
        raise InputError(f"Cannot expand an integrand that holds {expression.func}.")


class GammaPoles(sp.Function):
    """Stands for a function that vanishes where its argument is 0, -1, -2, ..."""


def singular_points(
    expression: sp.Expr,
    t: sp.Symbol,
    ends: list[Place],
    skip: Callable[[Interval], bool] = lambda _: False,
) -> tuple[Zeros, Zeros]:
    """The ends with every singular point between them, and the strong ones of these alone.

    `skip` marks intervals where kinks do not matter.
    """
    every, strong = Zeros(list(ends)), Zeros(list(ends))
    arguments = dict.fromkeys(critical_arguments(expression, t))
    kinks = {node.args[0] for node in expression.atoms(sp.Abs, sp.sign)}
    for argument, is_strong in arguments:
        if argument.atoms(AppliedUndef):
            continue
        found = Zeros()
        if isinstance(argument, GammaPoles):
            (z,) = argument.args
            find_zeros(sp.sin(sp.pi * z), t, every.sorted(), found, _where_positive(z, t))
        elif (argument in kinks or isinstance(argument, sp.Abs)) and not is_strong:
            find_zeros(argument, t, every.sorted(), found, skip)
        else:
            find_zeros(argument, t, every.sorted(), found)
        for zeros in (every, strong) if is_strong else (every,):
            zeros.unresolved += found.unresolved
            for place in found.places:
                zeros.add(place)
    return every, strong


def _where_positive(function: sp.Expr, t: sp.Symbol) -> Callable[[Interval], bool]:
    return lambda interval: enclosure(function, t)(interval)[0] > 0


def with_sides(places: list[Place]) -> Iterator[tuple[Place, int]]:
    """Each of some sorted places, with each direction from it that stays between the ends."""
    for left, right in itertools.pairwise(places):
        yield from ((left, 1), (right, -1))


def leading(expression: sp.Expr, t: sp.Symbol, place: Place, side: int) -> Series | None:
    point = place.point(_BITS)
    ring = Ring(Assumptions(), _BITS if point.is_Float else 0)

    def attempt(depth: int) -> Series:
        series = LocalSeries(ring, t, point, side, depth)(expression).stripped()
        if not series.terms and series.precision <= 2:
            raise TooShallow
        return series

    try:
        return deepening(attempt, 1)
    except NoSeries:
        return None


def _probe(
    expression: sp.Expr, t: sp.Symbol, place: Place, side: int, envelope: Callable[..., Number]
) -> list[tuple[int, Number]]:
    """Pairs (k, the envelope of a few values at a distance near 10^-k, or 10^k from the origin)."""
    function = precise(expression, t)
    results: list[tuple[int, Number]] = []
    point = place.point(_BITS)
    for k in _PROBES:
        with mpmath.workdps(30 + 4 * k):
            origin = to_mpmath(point)
            sizes = [mpmath.mpf(10) ** k * (1 + mpmath.mpf(j) / 61) for j in range(6)]
            points = [-side * s if mpmath.isinf(origin) else origin + side / s for s in sizes]
            values = [mpmath.re(function(z)) for z in points]
        if not any(map(mpmath.isnan, values)):
            results.insert(0, (k, envelope(values)))
        if sum(mpmath.isfinite(value) for _, value in results) == 4:
            break
    return results


def limit(expression: sp.Expr, t: sp.Symbol, place: Place, side: int) -> tuple[Number, bool]:
    """The lower limit from one side, and whether it is exact rather than a probe's estimate."""
    series = leading(expression, t, place, side)
    with mpmath.workdps(DIGITS):
        if series is not None:
            if series.lead > 0:
                return mpmath.mpf(0), True
            logs, first = max(series.terms[series.lead].by_log().items(), key=lambda p: p[0])
            value = mpmath.re(to_mpmath(first.as_expr())) * (-1) ** logs
            return value * mpmath.inf if logs or series.lead < 0 else value, True
        values = [value for _, value in _probe(expression, t, place, side, min)][-4:]
        if len(values) < 3:
            raise InputError(f"Cannot evaluate {expression} near {t} = {place}.")
        steps = [b - a for a, b in itertools.pairwise(values)]
        if mpmath.isinf(values[-1]) or not all(a * b > 0 for a, b in itertools.pairwise(steps)):
            return values[-1], False
        ratios = [b / a for a, b in itertools.pairwise(steps)]
        if min(ratios) > 0.9:
            return steps[-1] * mpmath.inf, False
        return values[-1] + steps[-1] * ratios[-1] / (1 - min(ratios[-1], 0.9)), False


def log_size(amplitude: sp.Expr) -> sp.Expr:
    """log |amplitude|, in a form that does not overflow."""
    sizes = (
        factor.exp if isinstance(factor, sp.exp) else sp.log(factor, evaluate=False)
        for factor in sp.Mul.make_args(amplitude)
    )
    return sp.Add(*sizes)


def converges(
    amplitude: sp.Expr, t: sp.Symbol, place: Place, side: int, phase: sp.Expr | None = None
) -> bool:
    """Whether |amplitude| is integrable at a place.

    With a phase that tends to +∞ there, whether |amplitude| exp(-X phase) is, for large enough X.
    """
    damped = phase is not None
    at_infinity = mpmath.isinf(place.value)
    series = leading(amplitude, t, place, side)
    if series is not None and not damped:
        return bool(series.lead > (1 if at_infinity else -1))
    if series is not None and leading(phase, t, place, side) is not None:
        return True
    per_decade = math.log(10) * (1 if at_infinity else -1)
    sizes = _probe(log_size(amplitude), t, place, side, max)
    heights = dict(_probe(phase, t, place, side, min)) if damped else dict.fromkeys(_PROBES, 0)
    rows = [(size + k * per_decade, heights[k]) for k, size in sizes if k in heights]
    if rows and rows[-1][0] == -mpmath.inf:
        return True
    rows = [row for row in rows if all(map(mpmath.isfinite, row))]
    # Between probes, log(distance × integrand) must fall by more than the log 2 of 1/(t log t).
    excess = [(b[0] - a[0] + 0.75, b[1] - a[1]) for a, b in itertools.pairwise(rows)][-3:]
    if excess and excess[-1][0] < 0:
        return True
    if not damped or not excess:
        return damped
    needed = [growth / rise if rise > 0 else mpmath.inf for growth, rise in excess]
    steps = [b - a for a, b in itertools.pairwise(needed)]
    return not (steps and steps[-1] > 1e-6 and steps[-1] > 0.9 * steps[0] > 0)
