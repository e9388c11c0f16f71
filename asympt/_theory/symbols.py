"""The symbols of a general derivation. Plain `sympify` reads each name back as the same object."""

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._formula.symbols import R
from asympt._support.types import SEXES

A = sp.Symbol("a")
# The kernel's width over ε, r + a. It has a name of its own until a result is written out.
B = sp.Symbol("b")
BETA = {sex: sp.Symbol(f"beta_{sex}") for sex in SEXES}
PARTNER_RATE = {sex: sp.Function(f"r_{sex}")(R) for sex in SEXES}
OFFERS = {sex: sp.Function(f"w_{sex}")(R) for sex in SEXES}
INFECTED = {sex: sp.Function(f"V_{sex}")(R) for sex in SEXES}
# The choosers' offers over the others': w_F/w_M, as women choose.
RATIO = sp.Function("q")(R)
C = tuple(sp.Function(f"C{i}")(R) for i in range(6))


def kappa(n: int) -> sp.Expr:
    """The coefficient of εⁿ in the depth of the depletion layer."""
    return sp.Function(f"kappa_{n}")(R)


def nu(n: int) -> sp.Expr:
    """The coefficient of εⁿ in κ/q."""
    return sp.Function(f"nu_{n}")(R)


def is_jet(expression: sp.Expr) -> bool:
    """Whether this is an undefined function of r, or a derivative of one."""
    return isinstance(expression, AppliedUndef | sp.Derivative)


def nth(function: sp.Expr, count: int) -> sp.Expr:
    """The derivative in r of an undefined function, which is the function itself at count 0."""
    return sp.Derivative(function, (R, count)) if count else function


def split(jet: sp.Expr) -> tuple[sp.Expr, int]:
    """The inverse of `nth`."""
    return (jet.expr, int(jet.derivative_count)) if jet.is_Derivative else (jet, 0)
