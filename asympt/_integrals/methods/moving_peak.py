"""A peak that no power of the parameter holds still, with its position T as the new parameter.

Perron's formula is applied at t = T as if the exponent were large. Its terms are then functions of
T, and form an expansion if their ratio tends to zero (de Bruijn, Asymptotic Methods in Analysis,
chapter 6).
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import sympy as sp

from asympt._integrals.assumptions import Assumptions, numeric
from asympt._integrals.integral import Derived, Integral
from asympt._integrals.integrand import OutOfReach, Piece
from asympt._integrals.locate.charts import Chart, Z
from asympt._integrals.locate.complex_zeros import in_exponentials_alone
from asympt._integrals.locate.critical_point import CriticalPoint, Ray, real_rays
from asympt._integrals.locate.minima import Findings, Range
from asympt._integrals.methods.rays.assembly import assemble
from asympt._integrals.methods.regions.scales import approach
from asympt._integrals.series.graded import Level, levels_at
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.transseries import Transseries, exponential, from_levels, logarithm
from asympt._integrals.series.truncated import H, Truncated, in_powers_of_h
from asympt._support.deadline import OutOfTime, time_limit
from asympt._support.errors import InputError

_S, _T, _X = (sp.Dummy(name, positive=True) for name in "sTX")
_MOST_TERMS, _SECONDS_TO_SOLVE = 12, 3
_PROBES = (sp.Integer(10**3), sp.Integer(10**6))


def by_moving_peak(integral: Integral, terms: int) -> Derived:
    span = integral.span
    for view in _views(integral) if terms <= _MOST_TERMS else ():
        steep, others = sp.sift(sp.Mul.make_args(view.f), _is_steep, binary=True)
        exponent = sp.Add(*map(_logarithm, steep))
        constant, amplitude = sp.Mul(*others).as_independent(_S, as_Add=False)
        if not exponent.has(_S) or amplitude.has(sp.I) or exponent.has(sp.I):
            continue
        inner = replace(span, variable=_S)
        for phase, parameter, place, sides in _peaks(exponent, view, span.assumptions):
            with contextlib.suppress(NoSeries, InputError):
                rest = amplitude * exponential(exponent - phase)
                rest, phase = (each.xreplace({H: parameter}) for each in (rest, phase))
                rays = real_rays(side * view.direction for side in sides)
                piece = Piece(sp.S.One, rest, -phase, sp.S.One)
                value = _at_peak(piece, inner, rays, terms + bool(place.is_algebraic_expr(H)))
                part = value.last.mapped(partial(_at, place=place))
                part = replace(part, prefactor=_at(part.prefactor * constant, place))
                value = Transseries((part,), _at(value.gauge, place))
                value = _in_powers(value, place, terms, span.assumptions)
                if view.direction == sp.I:
                    return Derived(value, "steepest descent through a saddle that moves")
                peak = view.position.xreplace({_S: place})
                return Derived(value, "Laplace's method at a moving peak", minima=(peak,))
    raise OutOfReach("")


class _View(NamedTuple):
    """The integrand in a variable s that grows towards the peak, with t at `position`.

    The path runs in the given `direction` there. It ends at each of the `limits`, on its side.
    """

    f: sp.Expr
    position: sp.Expr
    direction: sp.Expr = sp.S.One
    limits: tuple[tuple[sp.Expr, int], ...] = ()


def _views(integral: Integral) -> Iterator[_View]:
    f, span = integral.integrand, integral.span
    t, assumptions = span.variable, span.assumptions
    if assumptions.whole and not integral.discrete and (circle := _on_a_circle(f, span)):
        yield circle
        return
    for end, inwards in ((span.upper, -1), (span.lower, 1)):
        with contextlib.suppress(NoSeries):
            point, side = approach(end, assumptions)
            chart = Chart(point, side or inwards)
            position = chart.position(1 / _S)
            changed = f.xreplace({t: position}) * position.diff(_S) * -chart.side
            limit = (1 / chart.coordinate(end), -inwards * side)
            # A sum is an integral only about a wide peak, and not at a limit.
            yield _View(changed, position, limits=(limit,) * (side != 0 and not integral.discrete))


def _on_a_circle(f: sp.Expr, span: Range) -> _View | None:
    """Cauchy's integral: the circle s = exp(it) may pass through a saddle, where dt = |ds|/s.

    A real Fourier coefficient is one too, since putting 1/s for s keeps the circle.
    """
    t, angle = span.variable, -sp.I * sp.log(_S)
    turns = (span.upper - span.lower) / (2 * sp.pi)
    even = turns == sp.S.Half and (span.lower / sp.pi).is_integer and f == f.xreplace({t: -t})
    waves = [node for node in f.atoms(sp.sin, sp.cos) if node.has(t) and node.has(H)]
    if not (turns == 1 or even) or not (f.has(sp.I) or waves):
        return None
    halves = [f]
    if len(waves) == 1 and not (rest := f / waves[0]).has(*waves):
        # Its two exponentials, each turned so that it falls as s grows.
        phase, sine = waves[0].args[0], int(waves[0].func is sp.sin)
        first, second = (rest * sp.exp(k * sp.I * phase) / 2 * (-k * sp.I) ** sine for k in (1, -1))
        if sp.expand(phase).as_independent(H, as_Add=True)[1].could_extract_minus_sign():
            first, second = second, first
        halves = [first.xreplace({t: -t}), second]
    whole = in_exponentials_alone(sp.factor_terms(sp.Add(*halves)), t).xreplace({t: angle})
    whole = whole.replace(sp.exp, lambda z: sp.exp(sp.expand_mul(z)))
    return _View(turns * whole / _S, angle, sp.I)


def _is_steep(factor: sp.Expr) -> bool:
    base, exponent = factor.as_base_exp()
    return bool(factor.has(_S) and (exponent.has(_S, H) or base.func in (sp.gamma, sp.factorial)))


def _logarithm(factor: sp.Expr) -> sp.Expr:
    base, exponent = factor.as_base_exp()
    if base.func in (sp.gamma, sp.factorial):
        return exponent * sp.loggamma(base.rewrite(sp.gamma).args[0])
    return logarithm(factor)


def _at(value: sp.Expr, place: sp.Expr) -> sp.Expr:
    """With T written out, and exp(W(z)) as z/W(z)."""

    def reduced(exponent: sp.Expr) -> sp.Expr:
        exponent, powers = sp.expand_mul(exponent), sp.S.One
        for w in exponent.atoms(sp.LambertW):
            multiple = sp.Add(*(k / w for k in sp.Add.make_args(exponent) if (k / w).is_number))
            exponent, powers = exponent - multiple * w, powers * w.args[0] ** multiple / w**multiple
        return powers * sp.exp(exponent)

    value = value.xreplace({_T: place})
    if value.has(sp.LambertW):
        value = value.replace(sp.exp, reduced)
    return sp.powsimp(value, combine="exp")


def _peaks(
    exponent: sp.Expr, view: _View, assumptions: Assumptions
) -> Iterator[tuple[sp.Expr, sp.Expr, sp.Expr, tuple[int, ...]]]:
    """The phase, h in T, T in h, and the sides. Slow terms may be left to the amplitude."""
    if not exponent.has(H):
        yield from ((exponent, H, place, (side,)) for place, side in view.limits)
        return
    free, moving = sp.expand_mul(exponent).as_independent(H, as_Add=True)
    stirling = free.replace(sp.loggamma, lambda z: z.diff(_S) * _S * (sp.log(z.diff(_S) * _S) - 1))
    for rival in dict.fromkeys([stirling, *sp.Add.make_args(stirling)]):
        slope = (moving + rival).diff(_S).xreplace({_S: _T, H: 1 / _X})
        for x in _solved(slope, _X):
            for place in _solved(x - _X, _T):
                values = (assumptions.typical(place.xreplace({_X: n})) for n in _PROBES)
                near, far = (value.evalf(15, chop=True) for value in values)
                if near.is_positive and far.is_positive and near < far:
                    yield moving + rival, 1 / x, place.xreplace({_X: 1 / H}), (-1, 1)


def _solved(equation: sp.Expr, unknown: sp.Symbol) -> list[sp.Expr]:
    try:
        with time_limit(_SECONDS_TO_SOLVE):
            found = sp.solve(equation, unknown, check=False, simplify=False)
    except (OutOfTime, NotImplementedError):
        return []
    found = [s for s in found if isinstance(s, sp.Expr)]
    # The other real branch of Lambert's function leads to another peak.
    lower = (s.replace(sp.LambertW, lambda z, *_: sp.LambertW(z, -1)) for s in found)
    return list(dict.fromkeys([*found, *lower]))


def _in_powers(value: Transseries, place: sp.Expr, terms: int, known: Assumptions) -> Transseries:
    """As a series in h itself, where T is algebraic in h."""
    if value.gauge == H or not place.is_algebraic_expr(H):
        return value.first(terms)
    part = value.last
    whole = part.prefactor * sp.Add(*(c * value.gauge**k for k, c in part.terms))
    with contextlib.suppress(NoSeries):
        step = in_powers_of_h(value.gauge, known, 1)[0][0][0]
        depth = int(step * part.order) + 2
        levels = levels_at(whole, H, sp.S.Zero, 1, known, 2 * depth + 2, 1)
        plain = from_levels(levels, known).parts[0]
        order = min(plain.order, plain.terms[0][0] + step * part.order)
        kept = tuple(term for term in plain.terms if term[0] < order)
        if len(kept) >= terms:
            return Transseries((Truncated(plain.prefactor, kept, order).first(terms),))
    return value.first(terms)


def _at_peak(piece: Piece, span: Range, rays: tuple[Ray, ...], terms: int) -> Transseries:
    """In T, with its gauge."""
    known = span.assumptions
    far = Assumptions(known.bounds | {_T: (sp.Integer(3), sp.oo)})
    findings = Findings([CriticalPoint(_T, rays)])
    series = assemble(piece, replace(span, assumptions=far), findings, terms + 1, 0)
    if len(series.terms) <= terms:
        raise NoSeries("its series ends")
    (start, first), *later = series.terms
    ratios = [(power - start, sp.factor(sp.together(c / first))) for power, c in later]
    if not numeric(known.typical(first.xreplace({_T: 20}))).is_real:
        raise NoSeries("it has no maximum there")
    # The remainder is then just the size of the first term left out.
    gauge = _leading_size(ratios[-1][1], known)
    gauge = sp.Mul(*(b ** (e / ratios[-1][0]) for b, e in gauge.as_powers_dict().items()))
    kept = [(sp.S.Zero, sp.S.One), *((k, ratio / gauge**k) for k, ratio in ratios)]
    prefactor = sp.powsimp(series.prefactor.xreplace({H: 1}) * sp.factor(first), combine="exp")
    number, prefactor = prefactor.as_independent(_T, as_Add=False)
    part = Truncated(prefactor, tuple((k, number * c) for k, c in kept), sp.S(terms + 1))
    return Transseries((part.first(terms),), gauge)


def _leading_size(ratio: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """As T grows, which must make it small."""
    size = sp.S.One
    for factor in sp.Mul.make_args(ratio.as_independent(_T, as_Add=False)[1]):
        base, exponent = factor.as_base_exp()
        if not base.is_Add:
            size *= factor
            continue
        level = _first_level(base, assumptions)
        logs = max(level.series.terms[level.series.lead].by_log())
        monomial = sp.exp(level.growth.as_expr(Z)) * Z**level.series.lead * (-sp.log(Z)) ** logs
        size *= sp.expand_log(monomial.xreplace({Z: 1 / _T})) ** exponent
    near, far = (assumptions.typical(size.xreplace({_T: sp.Float(n)})) for n in _PROBES)
    if not 0 < far < near:
        raise NoSeries("its terms do not fall")
    return size


def _first_level(function: sp.Expr, assumptions: Assumptions) -> Level:
    return Chart(sp.oo, -1).levels(function, _T, assumptions)[0]
