"""Whether an amplitude that holds the parameter stays weak beside the phase, far from the minimum.

exp(t²/x - t⁴/x¹⁰) tends to 1 at each t, and yet outweighs exp(-x t) where t is near x⁴.
"""

import mpmath
import sympy as sp

from asympt._formula.precise import Number, precise, to_mpmath
from asympt._integrals.integrand import NotLaplace
from asympt._integrals.locate.closed_form import Place
from asympt._integrals.locate.singularities import log_size, with_sides
from asympt._integrals.series.truncated import H

# The exponent's factor X is taken to be 10^12, and distances run over this many powers of ten.
_DECADES_OF_X, _DECADES, _POINTS_A_DECADE = 12, 150, 3
# The amplitude's logarithm may be this share of the exponent's fall, once that is large.
_SHARE, _LARGE_FALL = 0.01, 10**6
_SLOW = (sp.log, sp.Abs, sp.sign, sp.sin, sp.cos)


def mixed_factors(amplitude: sp.Expr, t: sp.Symbol) -> sp.Expr:
    return sp.Mul(*(f for f in sp.Mul.make_args(amplitude) if f.has(H) and f.has(t)))


def require_weak(
    amplitude: sp.Expr,
    phase: sp.Expr,
    scale: sp.Expr,
    t: sp.Symbol,
    cuts: list[Place],
    least: Number,
) -> None:
    """Judged from values on the way to each of the `cuts`. `least` is the phase's minimum."""
    functions = amplitude.atoms(sp.Function) - amplitude.atoms(*_SLOW)
    algebraic = not functions and all(power.exp.is_number for power in amplitude.atoms(sp.Pow))
    if algebraic or mixed_factors(amplitude, t) == 1:
        return
    size, height = precise(log_size(amplitude), t, H), precise(phase, t)
    for place, side in with_sides(cuts):
        for k in range(_DECADES * _POINTS_A_DECADE):
            with mpmath.workdps(60 + k // _POINTS_A_DECADE):
                far = mpmath.mpf(10) ** (mpmath.mpf(k) / _POINTS_A_DECADE)
                point = -side * far if mpmath.isinf(place.value) else place.value + side / far
                if not cuts[0].value < point < cuts[-1].value:
                    continue
                h = mpmath.mpf(10) ** (-_DECADES_OF_X / to_mpmath(scale))
                fall = (mpmath.re(height(point)) - least) * 10**_DECADES_OF_X
                if fall > _LARGE_FALL and mpmath.re(size(point, h)) > _SHARE * fall:
                    raise NotLaplace(
                        f"The amplitude {amplitude} rivals the exponential away from the minimum, "
                        "so there may be another peak, which moves with the parameter."
                    )
