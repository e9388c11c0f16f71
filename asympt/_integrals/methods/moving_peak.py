"""A peak that no power of the parameter holds still, with its position T as the new parameter.

Perron's formula is applied at t = T as if the exponent were large. Its terms are then functions of
T, and form an expansion if their ratio tends to zero (de Bruijn, Asymptotic Methods in Analysis,
chapter 6).
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from asympt._integrals.assumptions import Assumptions, numeric
from asympt._integrals.integral import Integral, Outcome
from asympt._integrals.integrand import OutOfReach, Piece
from asympt._integrals.locate.charts import Chart, Z
from asympt._integrals.locate.critical_point import CriticalPoint, real_rays
from asympt._integrals.locate.minima import Findings, Range
from asympt._integrals.methods.rays.assembly import assemble
from asympt._integrals.methods.regions.scales import approach
from asympt._integrals.series.graded import Level
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.transseries import Transseries, exponential, logarithm
from asympt._integrals.series.truncated import H, Truncated
from asympt._support.deadline import OutOfTime, time_limit
from asympt._support.errors import InputError

_T, _X = sp.Dummy("T", positive=True), sp.Dummy("X", positive=True)
_MOST_TERMS, _SECONDS_TO_SOLVE = 12, 3
_PROBES = (10**3, 10**6)


def by_moving_peak(integral: Integral, terms: int) -> Outcome:
    span, t = integral.span, integral.span.variable
    positive = sp.Dummy(positive=True)
    factors = sp.Mul.make_args(integral.integrand.xreplace({t: positive}))
    steep = sp.Mul(*(f for f in factors if f.as_base_exp()[1].has(positive, H) and f.has(positive)))
    exponent = logarithm(steep).xreplace({positive: t})
    amplitude = (sp.Mul(*factors) / steep).xreplace({positive: t})
    if not exponent.has(t) or amplitude.has(sp.I) or exponent.has(sp.I) or terms > _MOST_TERMS:
        raise OutOfReach("")
    constant, amplitude = amplitude.as_independent(t, as_Add=False)
    for phase, parameter, place, sides in _peaks(exponent, span):
        with contextlib.suppress(NoSeries, InputError):
            rest = amplitude * exponential(exponent - phase)
            piece = Piece(sp.S.One, *sp.Tuple(rest, -phase).xreplace({H: parameter}), sp.S.One)
            value = _at_peak(piece, span, sides, terms)
            prefactor = value.last.prefactor
            part = replace(value.last, prefactor=prefactor * constant).at({_T: place})
            part = replace(part, prefactor=sp.powsimp(part.prefactor, combine="exp"))
            value = Transseries((part,), value.gauge.xreplace({_T: place}))
            return Outcome(value, "Laplace's method at a moving peak", minima=(place,))
    raise OutOfReach("")


def _peaks(
    exponent: sp.Expr, span: Range
) -> Iterator[tuple[sp.Expr, sp.Expr, sp.Expr, tuple[int, ...]]]:
    """The phase, h in T, T in h, and the sides. Terms of the exponent may be left to the amplitude."""
    t = span.variable
    end, side = approach(span.upper, span.assumptions)
    if not exponent.has(H):
        yield from [(exponent, H, span.upper, (-1,))] * (side != 0 and end is sp.oo)
        return
    free, moving = sp.expand_mul(exponent).as_independent(H, as_Add=True)
    for rival in dict.fromkeys([free, *sp.Add.make_args(free)]):
        slope = (moving + rival).diff(t).xreplace({t: _T, H: 1 / _X})
        for x in _solved(slope, _X):
            for place in _solved(x - _X, _T):
                values = [span.assumptions.typical(place.xreplace({_X: n})) for n in _PROBES]
                near, far = (value.evalf(15, chop=True) for value in values)
                if near.is_positive and far.is_positive and (span.upper is sp.oo or far < near):
                    yield moving + rival, 1 / x, place.xreplace({_X: 1 / H}), (-1, 1)


def _solved(equation: sp.Expr, unknown: sp.Symbol) -> list[sp.Expr]:
    try:
        with time_limit(_SECONDS_TO_SOLVE):
            found = sp.solve(equation, unknown, check=False, simplify=False)
    except (OutOfTime, NotImplementedError):
        return []
    # The other real branch of Lambert's function leads to another peak.
    lower = (s.replace(sp.LambertW, lambda z, *_: sp.LambertW(z, -1)) for s in found)
    return list(dict.fromkeys([*found, *lower]))


def _at_peak(piece: Piece, span: Range, sides: tuple[int, ...], terms: int) -> Transseries:
    """In T, with its gauge."""
    known = span.assumptions
    far = Assumptions(known.bounds | {_T: (sp.Integer(3), sp.oo)})
    findings = Findings([CriticalPoint(_T, real_rays(sides))])
    series = assemble(piece, replace(span, assumptions=far), findings, terms + 1, 0)
    if len(series.terms) <= terms:
        raise NoSeries("its series ends")
    (start, first), *later = series.terms
    ratios = [(power - start, sp.factor(sp.together(c / first))) for power, c in later]
    if not numeric(known.typical(first.xreplace({_T: 20}))).is_real:
        raise NoSeries("it has no maximum there")
    gauge = _leading_size(ratios[0][1], known) ** (1 / ratios[0][0])
    kept = [(sp.S.Zero, sp.S.One), *((k, sp.factor(ratio / gauge**k)) for k, ratio in ratios)]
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
        monomial = sp.exp(level.growth.as_expr(Z)) * Z**level.series.lead * sp.log(1 / Z) ** logs
        size *= monomial.xreplace({Z: 1 / _T}) ** exponent
    near, far = (assumptions.typical(size.xreplace({_T: sp.Float(n)})) for n in _PROBES)
    if not 0 < far < near:
        raise NoSeries("its terms do not fall")
    return size


def _first_level(function: sp.Expr, assumptions: Assumptions) -> Level:
    return Chart(sp.oo, -1).levels(function, _T, assumptions)[0]
