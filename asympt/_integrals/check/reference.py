"""An integral's value at one h, by the quadrature that suits it."""

import mpmath
import sympy as sp

from asympt._formula.precise import Estimate, Number
from asympt._integrals.check.adding import add_up
from asympt._integrals.check.cubature import cubature
from asympt._integrals.check.quadrature import THOROUGH, integrate, integrate_periodic
from asympt._integrals.check.tails import AIRY, WAVES
from asympt._integrals.check.values import evaluated
from asympt._integrals.integral import Integral
from asympt._integrals.integrand import pieces
from asympt._integrals.locate.periodic import period
from asympt._integrals.series.taylor import in_simpler_functions
from asympt._integrals.series.truncated import H
from asympt._support.errors import InputError

_SPARE_DIGITS = 250


def is_costly(integral: Integral) -> bool:
    """Whether it has ever more waves as h falls, or more than one variable."""
    if integral.outer:
        return True
    f, t = integral.integrand, integral.span.variable
    turning = (node for node in f.atoms(sp.exp, sp.Pow) if node.has(sp.I) and node.exp.has(t, H))
    waves = [node for node in (*f.atoms(*WAVES, *AIRY), *turning) if node.has(t)]
    return any(node.has(H) or sp.Tuple(*integral.formulas[1:]).has(H) for node in waves)


def value_at(
    integral: Integral, h: sp.Expr, digits: int, tolerance: Number | None, effort: float = THOROUGH
) -> Estimate:
    if integral.outer:
        return cubature(integral, h, tolerance, effort)
    t = integral.span.variable
    f, lower, upper = _with_h_at(integral.formulas, t, h, digits)
    if integral.discrete:
        return add_up(f, t, (lower, upper), digits, tolerance, effort)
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


def _with_h_at(formulas: sp.Tuple, t: sp.Symbol, h: sp.Expr, digits: int) -> sp.Tuple:
    """SymPy would work out 4^x and x! exactly, however large x is, so they become decimals."""
    formulas = formulas.replace(
        lambda f: f.func in (sp.binomial, sp.factorial), in_simpler_functions
    )
    powers = (power for power in formulas[0].atoms(sp.Pow) if power.exp.has(H))
    huge = [
        node for node in (*formulas[0].atoms(sp.gamma), *powers) if node.has(H) and not node.has(t)
    ]
    with mpmath.workdps(digits + _SPARE_DIGITS):
        decimals = {node: sp.sympify(evaluated(node, h)) for node in huge}
    return sp.Tuple(formulas[0].xreplace(decimals), *formulas[1:]).xreplace({H: h})
