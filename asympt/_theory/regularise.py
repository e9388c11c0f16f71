"""K0–K5, by the Benjamin–Bona–Mahony substitution of Kirschner (1996), §4.1.2."""

from functools import cache

import sympy as sp

from asympt._formula.symbols import R
from asympt._theory.symbols import C


@cache
def regularised() -> tuple[sp.Expr, ...]:
    """K0–K5 in terms of the undefined functions C0(r) to C5(r)."""
    return (*_one_equation(*C[:3]), *_one_equation(*C[3:]))


def _one_equation(c0: sp.Expr, c1: sp.Expr, c2: sp.Expr) -> tuple[sp.Expr, ...]:
    """Write c0 V + c1 V_r + c2 V_rr as K0 V + K1 V_r + K2 (U_t + c0 U V)_rr.

    At leading order U_t + c0 U V = c0 V, which is (16). Two derivatives in r give V_rr, (17).
    """
    V = sp.Function("V")(R)
    value, slope, curvature, substitute = sp.symbols("V V_r V_rr substitute", cls=sp.Dummy)
    jets = {V: value, V.diff(R): slope, V.diff(R, 2): curvature}
    leading = (c0 * V).diff(R, 2).xreplace(jets)
    (replacement,) = sp.solve(leading - substitute, curvature)
    rate = sp.expand(c0 * value + c1 * slope + c2 * replacement)
    return tuple(rate.coeff(unknown) for unknown in (value, slope, substitute))
