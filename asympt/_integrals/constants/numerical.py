"""Integrals and sums that stay unevaluated, but give their value to any precision."""

import math
from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._formula.precise import Estimate, Number, own_precision
from asympt._integrals.check.adding import add_up
from asympt._integrals.check.quadrature import QUICK, integrate
from asympt._support.errors import InputError

_STEP = 24  # in digits, so that one quadrature serves many requests


class _ByQuadrature(sp.Expr):
    def _eval_evalf(self, bits: int) -> sp.Expr | None:
        if self.free_symbols or self.atoms(AppliedUndef):
            return None
        digits = _STEP * max(math.ceil((bits / 3.32 - 3) / _STEP), 1)
        with own_precision():
            value = _value(self, digits)
            return sp.Expr._from_mpmath(value, bits) if value else sp.S.Zero

    def _eval_expand_basic(self, **_: Any) -> "_ByQuadrature":
        """Its terms may diverge one by one."""
        return self


class NumericalIntegral(_ByQuadrature, sp.Integral):
    """SymPy's `Integral`, with an `evalf` that copes with cancellation, slow tails and waves."""


class NumericalSum(_ByQuadrature, sp.Sum):
    """SymPy's `Sum`, likewise."""


@lru_cache(maxsize=256)
def _value(constant: _ByQuadrature, digits: int) -> Number:
    ((variable, lower, upper),), t = constant.limits, sp.Dummy(real=True)
    f, effort = constant.function.xreplace({variable: t}), QUICK * digits / 25

    def estimate(digits: int) -> Estimate:
        if isinstance(constant, sp.Sum):
            return add_up(f, t, (lower, upper), digits, None, effort)
        return integrate(f, t, lower, upper, digits, effort=effort)

    with mpmath.workdps(digits + 10):
        (value, error), goal = estimate(digits + 4), mpmath.mpf(10) ** -digits
        # A value far below its integrand is known only to that many digits of the integrand.
        close = error <= goal * abs(value) or error <= goal * 1e8 * estimate(6).error
        if not (close and mpmath.isfinite(error)):
            raise InputError(f"A coefficient, {constant}, cannot be evaluated to {digits} digits.")
        return value if abs(value) > 10 * error else mpmath.mpf(0)
