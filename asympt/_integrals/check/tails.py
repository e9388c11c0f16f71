"""Tails that oscillate without end, cut off by a smooth window.

If g(t) e^(iωt) is analytic around a window w = erfc((t - c)/σ)/2, then ∫ g e^(iωt) (1 - w) dt is of
the size exp(-(ωσ)²/4). So a window that spans 4N/ω costs a relative error of e^-N. Whatever part
of the tail does not oscillate is integrated by itself.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import mpmath
import sympy as sp

from asympt._formula.precise import Number, precise
from asympt._integrals.series.at_infinity import airy_in_bessel

WAVES = (sp.sin, sp.cos, sp.sinc, sp.besselj, sp.bessely)
AIRY = (sp.airyai, sp.airybi)
_MOST_HARMONICS = 64
_FAR = (10**6, 10**12)


@dataclass(frozen=True)
class WavyTail:
    """Towards +∞ an integrand is its `mean` plus waves, each with one of the `phases`."""

    variable: sp.Symbol
    mean: sp.Expr
    phases: tuple[sp.Expr, ...]

    def windows(self, after: float, digits: float) -> Iterator[tuple[sp.Expr, sp.Expr, sp.Expr]]:
        """Ever later windows, as (start, end, w), each beyond every stationary point."""
        t, fall = self.variable, (digits + 2) * math.log(10)
        slopes = [precise(phase.diff(t), t) for phase in self.phases]

        def rate(z: float) -> float:
            return float(min(abs(slope(mpmath.mpf(z))) for slope in slopes))

        start = after
        grid = [after * 2.0**k for k in range(100)]
        for slope in slopes:
            signs = [mpmath.re(slope(mpmath.mpf(z))) > 0 for z in grid[: 12 + 88 * _tame(slope)]]
            turns = (z for z, sign in zip(grid, signs, strict=False) if sign != signs[-1])
            start = max(start, 2 * max(turns, default=0))
        while start < 1e200:
            length = 5 * fall / rate(start)
            if length < 3 * start and rate(start + length) > 0.8 * rate(start):
                a, span = (sp.Rational(f"{value:.3g}") for value in (start, length))
                steepness = 2 * math.ceil(math.sqrt(fall)) / span
                yield a, a + span, sp.erfc((t - a - span / 2) * steepness) / 2
                start += length / 4
            else:
                start *= 1.25


def _tame(function: Callable[[Number], Number]) -> bool:
    """Whether it grows slowly enough to be evaluated far out."""
    return bool(abs(function(mpmath.mpf(1000))) < 1e100)


def is_unbounded(argument: sp.Expr, t: sp.Symbol) -> bool:
    """As t → +∞, judged from values."""
    function = precise(argument, t)
    if not _tame(function):
        return True
    near, far = (abs(function(mpmath.mpf(z))) for z in _FAR)
    return bool(far > 30 * near and far - near > 1e-40)


def _wave_phases(integrand: sp.Expr, t: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """The parts that oscillate towards +∞, each with its phase."""
    phases = {node: node.args[-1] for node in integrand.atoms(*WAVES)}
    for node in integrand.atoms(sp.exp):
        if node.has(sp.I):
            phases[node] = sp.expand_mul(node.exp).coeff(sp.I)
    return {node: p for node, p in phases.items() if p.has(t) and is_unbounded(p, t)}


def _without_airy(integrand: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """Airy's functions oscillate where their argument is negative, as Bessel's do."""
    nodes = (
        f for f in integrand.atoms(*AIRY) if precise(f.args[0], t)(mpmath.mpf(_FAR[0])).real < 0
    )
    return integrand.xreplace({f: airy_in_bessel(f, -f.args[0], -1) for f in nodes})


def oscillates(integrand: sp.Expr, t: sp.Symbol) -> bool:
    return bool(_wave_phases(_without_airy(integrand, t), t))


def wavy_tail(integrand: sp.Expr, t: sp.Symbol) -> WavyTail | None:
    """None unless the integrand is a polynomial in waves."""
    integrand = _without_airy(integrand, t)
    phases = _wave_phases(integrand, t)
    # Each symbol stands for exp(i phase).
    units = {phase: sp.Dummy() for phase in phases.values()}
    powers = [p.exp for p in integrand.atoms(sp.Pow) if p.base.has(*phases)]
    if not phases or not all(n.is_Integer and 0 < n <= _MOST_HARMONICS for n in powers):
        return None
    split = integrand.xreplace({node: _in_units(node, p, units[p]) for node, p in phases.items()})
    harmonics = _harmonics(split, {unit: phase for phase, unit in units.items()})
    if harmonics is None:
        return None
    moving = {p for p in harmonics if p.has(t) and is_unbounded(p, t)}
    mean = sp.Add(*(c for p, c in harmonics.items() if p not in moving))
    mean = mean.xreplace({unit: sp.exp(sp.I * phase) for phase, unit in units.items()})
    return WavyTail(t, mean, tuple(sp.ordered(moving))) if moving else None


def _in_units(node: sp.Expr, phase: sp.Expr, unit: sp.Symbol) -> sp.Expr:
    if isinstance(node, sp.exp):
        return sp.exp(sp.expand_mul(node.exp - sp.I * phase)) * unit
    if isinstance(node, sp.besselj | sp.bessely):
        # Hankel's functions, each as its wave times a factor that does not oscillate.
        j, y, wave = sp.besselj(*node.args), sp.bessely(*node.args), sp.exp(sp.I * phase)
        up, down = (j + sp.I * y) / wave * unit, (j - sp.I * y) * wave / unit
        return (up + down) / 2 if node.func is sp.besselj else (up - down) / (2 * sp.I)
    if isinstance(node, sp.cos):
        return (unit + 1 / unit) / 2
    return (unit - 1 / unit) / (2 * sp.I) / (phase if node.func is sp.sinc else 1)


def _harmonics(
    expression: sp.Expr, phases: dict[sp.Symbol, sp.Expr]
) -> dict[sp.Expr, sp.Expr] | None:
    """The terms of a Laurent polynomial in the symbols, gathered by their total phase."""
    base, exponent = expression.as_base_exp()
    if not expression.has(*phases):
        return {sp.S.Zero: expression}
    if base in phases:
        return {sp.expand_mul(exponent * phases[base]): expression}
    if not (expression.is_Add or expression.is_Mul or expression.is_Pow):
        return None
    total = {} if expression.is_Add else {sp.S.Zero: sp.S.One}
    for part in [base] * int(exponent) if expression.is_Pow else expression.args:
        if (terms := _harmonics(part, phases)) is None:
            return None
        pairs = [*total.items(), *terms.items()]
        if not expression.is_Add:
            pairs = [(p + q, c * d) for p, c in total.items() for q, d in terms.items()]
        total = {}
        for phase, c in pairs:
            total[phase] = total.get(phase, 0) + c
    return total
