"""An integral's value at one h, by the quadrature that suits it."""

import mpmath
import sympy as sp

from asympt._formula.precise import Estimate, Number
from asympt._integrals.check.quadrature import THOROUGH, integrate, integrate_periodic
from asympt._integrals.check.tails import AIRY, WAVES
from asympt._integrals.integral import Integral
from asympt._integrals.integrand import pieces
from asympt._integrals.locate.periodic import period
from asympt._integrals.series.truncated import H
from asympt._support.errors import InputError


def is_costly(integral: Integral) -> bool:
    """Whether it has ever more waves as h falls."""
    f, t = integral.integrand, integral.span.variable
    turning = (node for node in f.atoms(sp.exp, sp.Pow) if node.has(sp.I) and node.exp.has(t, H))
    waves = [node for node in (*f.atoms(*WAVES, *AIRY), *turning) if node.has(t)]
    return any(node.has(H) or sp.Tuple(*integral.formulas[1:]).has(H) for node in waves)


def value_at(
    integral: Integral, h: sp.Expr, digits: int, tolerance: Number | None, effort: float = THOROUGH
) -> Estimate:
    t, (f, lower, upper) = integral.span.variable, integral.formulas.xreplace({H: h})
    if f == 0 or lower == upper:
        return Estimate(mpmath.mpf(0), mpmath.mpf(0))
    if lower > upper:  # Limits that move are in order only in the end.
        f, lower, upper = -f, upper, lower
    elif lower.is_infinite or upper.is_infinite:
        try:
            parts = pieces(integral.integrand, t, integral.span.assumptions)
        except InputError:  # It has no phase as it stands.
            parts = []
        if len(parts) == 1 and (length := period(parts[0].phase, t)) is not None:
            (piece,) = parts
            wave = (piece.prefactor * sp.exp(-piece.phase / H**piece.scale)).xreplace({H: h})
            envelope = piece.amplitude.xreplace({H: h})
            return integrate_periodic(wave, envelope, t, (lower, upper), length, digits)
    return integrate(f, t, lower, upper, digits, tolerance=tolerance, effort=effort)
