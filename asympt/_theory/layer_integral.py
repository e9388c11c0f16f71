"""The special functions of the depletion layer."""

from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from scipy.special import ndtr

from asympt._formula.precise import own_precision
from asympt._formula.symbols import Z
from asympt._support.errors import InputError
from asympt._support.types import Array

# -log(1 - q) stays below this for every double q < 1.
LARGEST_KAPPA = 40
LARGEST_INDEX = 16
_STEP = 0.125
_REACH = 9


@cache
def nodes() -> tuple[Array, Array, float]:
    """φ and Q at the nodes z = -9, -9 + h, ..., 9 of the trapezoidal rule, and the step h."""
    z = np.arange(-_REACH, _REACH + _STEP / 2, _STEP)
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), ndtr(-z), _STEP


def layer_integrals(
    indices: tuple[tuple[int, int], ...], kappa: ArrayLike, family: Any = None
) -> Array:
    """L_kl(κ) for each pair (k, l), along a new first axis.

    The rule is summed as e^(-κ) Σ κⁿ/n! ∫ φ^(k+1) Q^l (1 - Q)ⁿ dz. Its terms are positive, and it
    takes one exponential a point, not one a node.
    """
    points = np.asarray(kappa, dtype=float)
    flat = points.ravel()
    largest = flat.max(initial=0)
    if not (flat.min(initial=0) >= 0 and largest <= LARGEST_KAPPA):
        raise InputError(
            f"On arrays, LayerIntegral needs κ between 0 and {LARGEST_KAPPA}, which covers "
            "κ = -log(1 - q) for 0 ≤ q < 1. Use evalf elsewhere."
        )
    powers = np.empty((_terms_needed(largest), flat.size))
    powers[0] = np.exp(-flat)
    for n in range(1, len(powers)):
        np.multiply(powers[n - 1], flat, out=powers[n])
    values = taylor_table(indices, family or LayerIntegral)[:, : len(powers)] @ powers
    return values.reshape(len(indices), *points.shape)


def _terms_needed(kappa: float) -> int:
    """Past this many terms, Poisson's distribution with mean κ holds less than 1e-16."""
    return int(kappa + 9 * np.sqrt(kappa) + 10)


@cache
def taylor_table(indices: tuple[tuple[int, int], ...], family: Any) -> Array:
    """The coefficients of κⁿ in exp(κ) L_kl(κ), one row for each pair (k, l)."""
    weights, tail = family._rule(indices)
    counts = np.arange(1, _terms_needed(LARGEST_KAPPA))
    factors = np.column_stack([np.ones_like(tail), np.outer(1 - tail, 1 / counts)])
    return weights @ np.cumprod(factors, axis=1)


def _precise(k: int, l: int, kappa: Any) -> Any:
    """The trapezoidal rule at mpmath's working precision, its step halved until it settles."""
    target = +mpmath.mp.eps / 2**30
    # Nearby precisions share their nodes.
    with mpmath.workprec(64 * (mpmath.mp.prec // 64 + 2)):
        # A large |κ| moves the mass outwards, to where Q or 1 - Q is near 1/|κ|.
        reach = mpmath.sqrt(2 * ((l + 1) * mpmath.log(2 + abs(kappa)) - mpmath.log(target)))

        def total(points: Iterable[Any]) -> Any:
            heights = (_node(z, mpmath.mp.prec) for z in points)
            return mpmath.fsum(
                density ** (k + 1) * tail**l * mpmath.exp(-kappa * tail)
                for density, *tails in heights
                for tail in tails
            )

        step = mpmath.mpf(1) / 2
        value = step * (total([mpmath.mpf(0)]) / 2 + total(mpmath.arange(step, reach, step)))
        while True:
            midpoints = mpmath.arange(step / 2, reach, step)
            step /= 2
            previous, value = value, value / 2 + step * total(midpoints)
            # Each halving at least doubles the correct digits.
            if abs(value - previous) ** 2 <= target * abs(value) ** 2:
                return value


@lru_cache(maxsize=1 << 15)
def _node(z: Any, precision: int) -> tuple[Any, Any, Any]:
    """φ(z), Q(z) and Q(-z). The precision is the working one, and only keys the cache."""
    tail = mpmath.ncdf(-z)
    return mpmath.npdf(z), tail, 1 - tail


class LayerIntegral(sp.Function):
    """`LayerIntegral(k, l, kappa)` is L_kl(κ) = ∫ φ(z)^(k+1) Q(z)^l exp(-κ Q(z)) dz over all z.

    φ is the standard normal density, Q its upper tail, and k, l are whole numbers. The family is
    closed under d/dκ, and integration by parts brings a factor z^j into it.
    It evaluates with `evalf` at any precision, and with `lambdify` on arrays to 1e-12 for
    0 ≤ κ ≤ 40. `rewrite(Integral)` gives the definition.

    Example:
        >>> asympt.LayerIntegral(0, 0, 1).evalf(6)  # 1 - 1/e
        0.632121
    """

    nargs = 3

    @classmethod
    def eval(cls, k: sp.Expr, l: sp.Expr, kappa: sp.Expr) -> None:
        if any(index.is_number and not (index.is_Integer and index >= 0) for index in (k, l)):
            raise InputError(f"LayerIntegral's indices must be whole numbers, not {k} and {l}.")

    @classmethod
    def _rule(cls, indices: tuple[tuple[int, int], ...]) -> tuple[Array, Array]:
        """The weights of exp(-κQ) at some nodes, with a row for each pair (k, l), and Q there."""
        if max(map(max, indices)) > LARGEST_INDEX:
            raise InputError(f"On arrays, LayerIntegral takes indices up to {LARGEST_INDEX}.")
        density, tail, step = nodes()
        return np.array([step * density ** (k + 1) * tail**l for k, l in indices]), tail

    @classmethod
    def _definition(cls) -> str:
        return (
            "LayerIntegral(k, l, κ) = ∫ φ^(k+1) Q^l exp(-κ Q) dz, where φ(z) is the standard "
            "normal density and Q(z) its upper tail."
        )

    def fdiff(self, argindex: int = 3) -> sp.Expr:
        """The derivative, for SymPy's `diff`.

        Args:
            argindex: 3, which stands for κ.
        """
        if argindex != 3:
            raise sp.core.function.ArgumentIndexError(self, argindex)
        k, l, kappa = self.args
        return -self.func(k, l + 1, kappa)

    def _eval_is_positive(self) -> bool | None:
        return True if self.args[2].is_real else None

    def _eval_rewrite_as_Integral(self, k: Any, l: Any, kappa: Any, **_: Any) -> sp.Expr:
        z = sp.Dummy("z") if kappa.has(Z) else Z
        density, tail = sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi), sp.erfc(z / sp.sqrt(2)) / 2
        return sp.Integral(density ** (k + 1) * tail**l * sp.exp(-kappa * tail), (z, -sp.oo, sp.oo))

    def _eval_evalf(self, precision: int) -> sp.Expr | None:
        k, l, kappa = self.args
        if not (self.is_number and kappa.is_finite):
            return None
        return _evalf(int(k), int(l), kappa, precision)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        k, l, kappa = map(printer._print, self.args)
        power = "" if exp is None else f"^{{{exp}}}"
        return rf"L_{{{k},{l}}}{power}\left({kappa}\right)"

    @staticmethod
    def _imp_(k: int, l: int, kappa: Any) -> Any:
        """What `lambdify` calls: NumPy's evaluation, or mpmath's on an mpmath number."""
        if isinstance(kappa, mpmath.mpf | mpmath.mpc):
            return +_precise(int(k), int(l), kappa)
        return layer_integrals(((int(k), int(l)),), kappa)[0]


@lru_cache(maxsize=1024)
@own_precision()
def _evalf(k: int, l: int, kappa: sp.Expr, precision: int) -> sp.Expr:
    with mpmath.workprec(precision + 10):
        value = _precise(k, l, kappa._to_mpmath(precision + 20, allow_ints=False))
    return sp.Expr._from_mpmath(value, precision)
