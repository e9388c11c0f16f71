"""A simple saddle or an end, where a slower part of the exponent grows as well.

The saddle then drifts by many widths. The integrand is expanded about where it has gone, in the
distance w on the scale of its width, and each power of w is replaced by its mean under the phase.
"""

from dataclasses import replace

import sympy as sp

from asympt._integrals.integrand import OutOfReach
from asympt._integrals.locate.minima import Findings, Range
from asympt._integrals.methods.descent.sites import Site
from asympt._integrals.methods.rays.assembly import assemble
from asympt._integrals.series.graded import levels_at
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.transseries import (
    Transseries,
    combined,
    from_levels,
    with_real_prefactor,
)
from asympt._integrals.series.truncated import H, Truncated, in_powers_of_h
from asympt._integrals.series.waves import rectangular

_MOST_STEPS = 8
_CAUSE = "The exponent grows on two scales, at a point that is no simple saddle and no plain end."


def with_drift(site: Site, span: Range, count: int) -> list[Truncated]:
    """About `count` terms of the site's contribution."""
    piece, t, known, point = site.piece, span.variable, span.assumptions, site.centre.point
    rays, w = site.centre.rays, sp.Dummy(real=True)
    phase, amplitude, drift = sp.Tuple(piece.phase, piece.amplitude, piece.drift).xreplace(
        dict(rays[0].branches)
    )
    at_end = point in (span.lower, span.upper)
    degree = 1 if at_end else 2
    slope, steepness = (sp.expand(phase.diff(t, n).xreplace({t: point})) for n in (1, degree))
    if point.has(sp.Float) or not steepness.is_finite or known.vanishes(steepness):
        raise OutOfReach(_CAUSE)
    if not (at_end or known.vanishes(slope)):
        raise OutOfReach(_CAUSE)

    real, imaginary = rectangular(1 / steepness, known)
    width = real + sp.I * imaginary

    def mean(polynomial: sp.Expr) -> sp.Expr:
        if not polynomial.is_polynomial(w):
            raise OutOfReach(_CAUSE)
        moment = sp.factorial if at_end else lambda n: sp.factorial2(n - 1) * (1 - n % 2)
        terms = sp.Poly(polynomial, w).terms()
        return sp.expand_mul(
            sum(c * moment(n) * sp.expand(width ** (n // degree)) for (n,), c in terms)
        )

    exponent = drift - (phase - phase.xreplace({t: point})) / H**piece.scale
    try:
        centre = point if at_end else _drifted(exponent, span, point, width, piece.scale)
        local = (amplitude * sp.exp(exponent + steepness * w**degree / degree)).xreplace(
            {t: centre + H ** (piece.scale / degree) * w}
        )
        gap = min(piece.scale + min(in_powers_of_h(drift, known, 1)[0])[0], piece.scale / degree)
        depth = int(sp.ceiling(piece.scale + gap * count))
        series = from_levels(levels_at(local, H, sp.S.Zero, 1, known, depth, 1), known)
    except NoSeries:
        raise OutOfReach(_CAUSE) from None
    if any(part.prefactor.has(w) for part in series.parts):
        raise OutOfReach(_CAUSE)
    means = Transseries(tuple(part.mapped(mean) for part in series.parts))
    # The phase alone gives the first factor, with the sign of the way that the contour runs.
    bare = replace(piece, amplitude=sp.S.One, drift=sp.S.Zero)
    first = assemble(bare, span, Findings([site.centre], open_ended=True), 1, 0)
    first = with_real_prefactor(replace(first, order=sp.oo, ended=True, omitted=None), known)
    return list(combined(Transseries((first,)), "*", means, known).inexact().parts)


def _drifted(
    exponent: sp.Expr, span: Range, point: sp.Expr, variance: sp.Expr, scale: sp.Expr
) -> sp.Expr:
    """The saddle to within less than its width h^(scale/2), by Newton's method."""
    slope, centre = exponent.diff(span.variable) * H**scale * variance, point
    for _ in range(_MOST_STEPS):
        step = slope.xreplace({span.variable: centre})
        terms, _order = in_powers_of_h(step, span.assumptions, int(scale) + 1)
        if not (large := [sp.expand(c) * H**power for power, c in terms if 2 * power <= scale]):
            return centre
        centre += large[0]
    raise NoSeries("it drifts too far")
