"""The special functions of the depletion layer for a kernel that is not Gaussian."""

import math
from functools import cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from asympt._formula.precise import own_precision
from asympt._formula.symbols import Z
from asympt._support.types import Array
from asympt._theory.kernel import kernel_rule
from asympt._theory.layer_integral import (
    LARGEST_KAPPA,
    LayerIntegral,
    layer_integrals,
    taylor_table,
)

HIGHEST_PARTIAL_MOMENT = 4


def first_index(powers: tuple[int, ...]) -> int:
    """The k whose digits, from the right, are the powers of z, P₁, P₂, ..."""
    return sum(power * 10**place for place, power in enumerate(powers))


def _powers(k: Any) -> list[Any]:
    return [k // 10**place % 10 for place in range(HIGHEST_PARTIAL_MOMENT + 1)]


@cache
def layer_family(kernel: sp.Expr) -> Any:
    """A function like `LayerIntegral` for this kernel. Its values are good to about 1e-14."""
    rule = kernel_rule(kernel)

    class KernelIntegral(LayerIntegral):
        @classmethod
        def _rule(cls, indices: tuple[tuple[int, int], ...]) -> tuple[Array, Array]:
            tail, *partial = map(rule.partial_moment, range(HIGHEST_PARTIAL_MOMENT + 1))
            factors = (rule.z, *partial)
            weights = [
                rule.mass * tail**l * math.prod(map(pow, factors, _powers(k))) for k, l in indices
            ]
            return np.reshape(weights, (len(indices), -1)), tail.ravel().clip(0, 1)

        @classmethod
        def _definition(cls) -> str:
            return (
                "KernelIntegral(k, l, κ) = ∫ f z^a P₁^b P₂^c ... Q^l exp(-κ Q) dz, where "
                f"a, b, c, ... are the digits of k from the right, f is {kernel} over its "
                "integral, Q(z) is its upper tail, and P_n(z) is the upper tail of z^n f."
            )

        def _eval_is_positive(self) -> bool | None:
            return super()._eval_is_positive() if self.args[0] == 0 else None

        def _eval_rewrite_as_Integral(self, k: Any, l: Any, kappa: Any, **_: Any) -> sp.Expr:
            # As an Integral, SymPy would evaluate the total again and again, to learn its sign.
            u, total = sp.Symbol("u"), sp.exp(rule.log_total)
            tail, *partial = (
                sp.Integral(u**n * kernel.subs(Z, u), (u, Z, sp.oo)) / total
                for n in range(HIGHEST_PARTIAL_MOMENT + 1)
            )
            weight = sp.Mul(*map(sp.Pow, (Z, *partial), _powers(k))) * tail**l * kernel / total
            return sp.Integral(weight * sp.exp(-kappa * tail), (Z, -sp.oo, sp.oo))

        @own_precision()
        def _eval_evalf(self, precision: int) -> sp.Expr | None:
            k, l, kappa = self.args
            if not (self.is_number and kappa.is_real and 0 <= kappa <= LARGEST_KAPPA):
                return None
            with mpmath.workprec(precision + 10):
                value = self._imp_(k, l, kappa._to_mpmath(precision + 10, allow_ints=False))
            return sp.Expr._from_mpmath(value, precision)

        @staticmethod
        def _imp_(k: int, l: int, kappa: Any) -> Any:
            indices = ((int(k), int(l)),)
            if isinstance(kappa, mpmath.mpf):
                series = taylor_table(indices, KernelIntegral)[0, ::-1].tolist()
                return mpmath.exp(-kappa) * mpmath.polyval(series, kappa)
            return layer_integrals(indices, kappa, KernelIntegral)[0]

    return KernelIntegral
