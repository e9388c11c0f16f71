"""A polynomial whose terms cancel, as a product of real factors, in which nothing does.

Multiplied out, ((r - 25)**2 + 100)**4 loses five digits near r = 25.
"""

from itertools import pairwise

import numpy as np
import sympy as sp
from mpmath.libmp import NoConvergence

_HIGHEST_DEGREE = 80
_TOLERATED_AMPLIFICATION = 100
_PROBES = np.geomspace(1e-3, 1e3, 5000)
_DIGITS = 25


def real_factors(total: sp.Add) -> tuple[sp.Expr, list[sp.Expr]] | None:
    """The leading coefficient and the factors; None unless it is a polynomial that needs them."""
    polynomial = _as_polynomial(total)
    if polynomial is None or not _cancels(polynomial):
        return None
    x, factors = polynomial.gen, []
    for part, multiplicity in polynomial.factor_list()[1]:
        try:
            roots = part.nroots(_DIGITS, maxsteps=500)
        except NoConvergence:
            return None
        for real, imaginary in (root.as_real_imag() for root in roots):
            if imaginary == 0:
                factors.append((x - real) ** multiplicity)
            elif imaginary > 0:
                factors.append(((x - real) ** 2 + imaginary**2) ** multiplicity)
    return polynomial.LC(), factors


def _as_polynomial(total: sp.Add) -> sp.Poly | None:
    """Only a sum of three or more numbers times powers of one symbol."""
    coefficients, bases = {}, set()
    for term in total.args:
        number, power = term.as_coeff_Mul()
        base, degree = (power, sp.S.Zero) if power == 1 else power.as_base_exp()
        if not (degree.is_Integer and 0 <= degree <= _HIGHEST_DEGREE):
            return None
        coefficients[int(degree),] = sp.Rational(number)
        bases.add(base)
    bases.discard(sp.S.One)
    if len(coefficients) < 3 or len(bases) != 1 or not (x := bases.pop()).is_Symbol:
        return None
    return sp.Poly(coefficients, x)


def _cancels(polynomial: sp.Poly) -> bool:
    """Whether, at some positive x, rounding its terms does far more harm than rounding x."""
    signs = [bool(c > 0) for c in polynomial.coeffs()]
    if sum(left != right for left, right in pairwise(signs)) < 2:
        return False
    largest = max(map(abs, polynomial.coeffs()))
    c = np.array([float(coefficient / largest) for coefficient in polynomial.all_coeffs()])
    terms = np.polyval(abs(c), _PROBES)
    inherent = abs(np.polyval(c, _PROBES)) + abs(_PROBES * np.polyval(np.polyder(c), _PROBES))
    return bool((terms > _TOLERATED_AMPLIFICATION * inherent).any())
