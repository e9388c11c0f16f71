"""Floats that stand for a short fraction, or for a multiple of π."""

import math
from fractions import Fraction

import sympy as sp

_LARGEST_PART = 1000
_ROUNDING = 2 * 2.0**-52


def meant(value: float) -> sp.Expr | None:
    """1/3 for 0.3333333333333333, and π/2 for 1.5707963267948966. None for any other float."""
    if not math.isfinite(value) or float(f"{value:.12g}") == value:
        return None
    for unit in (sp.S.One, sp.pi):
        ratio = value / float(unit)
        near = Fraction(ratio).limit_denominator(_LARGEST_PART)
        if abs(near.numerator) <= _LARGEST_PART and abs(near - ratio) <= _ROUNDING * abs(ratio):
            return sp.Rational(near.numerator, near.denominator) * unit
    return None


def unrounded(expression: sp.Expr) -> sp.Expr:
    """With each such float replaced by what it stands for."""
    exact = {x: meant(float(x)) for x in expression.atoms(sp.Float)}
    return expression.xreplace({x: value for x, value in exact.items() if value is not None})
