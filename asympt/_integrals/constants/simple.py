"""Special values in simpler constants: by their identities, or by a guess from their digits."""

import itertools

import mpmath
import sympy as sp

from asympt._formula.precise import to_mpmath

_QUARTER = sp.Rational(1, 4)
_LOG_2 = sp.log(2)
# Each set holds constants of one weight or less, as integrals of logarithms give them.
_BASES = (
    (sp.S.One, sp.pi, _LOG_2, sp.sqrt(2)),
    (sp.S.One, _LOG_2, sp.pi, sp.pi**2, sp.pi * _LOG_2, _LOG_2**2, sp.Catalan),
    (sp.pi**2, sp.zeta(3), sp.pi**3, sp.pi**2 * _LOG_2, sp.pi * _LOG_2**2, _LOG_2**3),
    (sp.zeta(3), sp.pi**4, sp.zeta(3) * sp.pi, sp.pi**3 * _LOG_2, sp.pi * _LOG_2**3),
)
_SEARCH_DIGITS, _TEST_DIGITS, _LARGEST_COEFFICIENT = 24, 44, 600


def in_simple_constants(value: sp.Expr) -> sp.Expr:
    """With Γ of a fraction reduced to (0, 1], and ζ(n, 1/4) and ζ(n, 3/4) in Dirichlet's β."""
    # Under a sum, u Γ(u) in place of Γ(u + 1) would have no value at 0.
    indices = {j for total in value.atoms(sp.Sum) for j in total.variables}
    value = value.replace(sp.gamma, lambda z: sp.gamma(z) if z.has(*indices) else _gamma(z))
    value = value.replace(sp.zeta, _zeta)
    value = value.replace(sp.polygamma, lambda n, z: sp.expand_func(sp.polygamma(n, z)))
    if value.has(sp.gamma):
        fractions = {g.args[0] for g in value.atoms(sp.gamma) if g.args[0].is_Rational}
        pairs = (z for z in fractions if 1 - z in fractions and 2 * z > 1)
        value = value.xreplace(
            {sp.gamma(z): sp.pi / sp.sin(sp.pi * z) / sp.gamma(1 - z) for z in pairs}
        )
    return value


def _gamma(z: sp.Expr) -> sp.Expr:
    whole = sp.ceiling(z.as_coeff_Add()[0]) - int(z.is_number)
    return sp.gamma(z - whole) * sp.rf(z - whole, whole) if abs(whole) < 200 else sp.gamma(z)


def _zeta(s: sp.Expr, *a: sp.Expr) -> sp.Expr:
    if not (
        a and a[0] in (_QUARTER, 3 * _QUARTER) and s.is_Integer and (s == 2 or s.is_odd) and s > 1
    ):
        return sp.zeta(s, *a)
    beta = sp.Catalan if s == 2 else abs(sp.euler(s - 1)) * (sp.pi / 2) ** s / (2 * sp.gamma(s))
    return ((4**s - 2**s) * sp.zeta(s) + 4**s * beta * (1 if a[0] == _QUARTER else -1)) / 2


def guessed(number: sp.Expr) -> sp.Expr | None:
    """A short rational combination of common constants, which 20 further digits bear out."""
    for basis in _BASES:
        with mpmath.workdps(_SEARCH_DIGITS):
            values = [
                number.evalf(_SEARCH_DIGITS)._to_mpmath(mpmath.mp.prec),
                *map(to_mpmath, basis),
            ]
            if not (isinstance(values[0], mpmath.mpf) and 1e-6 < abs(values[0]) < 1e6):
                return None
            relation = mpmath.pslq(values, 1e-21, _LARGEST_COEFFICIENT, 1000)
        if relation and relation[0]:
            guess = (
                -sp.Add(*itertools.starmap(sp.Mul, zip(relation[1:], basis, strict=True)))
                / relation[0]
            )
            if abs(number.evalf(_TEST_DIGITS) / guess.evalf(_TEST_DIGITS) - 1) < 1e-40:
                return guess
    return None
