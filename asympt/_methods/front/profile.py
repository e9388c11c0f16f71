"""The shape of a steady depletion layer of depth κ, in units of the kernel's width.

Partners have the density κφ exp(-κQ)/p over z, where p = 1 - exp(-κ). Integration by parts gives
M(κ) = ∫ z κφ exp(-κQ) dz = κ² L₁₀(κ) and ∫ z² κφ exp(-κQ) dz = p + κ³ L₂₀(κ)/2.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from asympt._support.types import Array
from asympt._theory.layer_integral import LARGEST_KAPPA, layer_integrals, nodes

_GUMBEL_VARIANCE = np.pi**2 / 6


@dataclass(frozen=True)
class LayerProfile:
    """Tables over rising κ, up to where p is 1 to rounding: `taken` is p, and `backlog` is M."""

    taken: Array
    backlog: Array
    _kappa: Array
    _mean: Array
    _variance: Array
    _H: Array

    @property
    def deepest(self) -> float:
        """The M past which nobody is left behind."""
        return float(self.backlog[-1])

    def backlog_at(self, kappa: Array) -> Array:
        return np.interp(kappa, self._kappa, self.backlog)

    def depth_at(self, backlog: Array) -> Array:
        return np.interp(backlog, self.backlog, self._kappa)

    def corrections(self, kappa: Array) -> tuple[Array, Array]:
        """G = ½ ∫ z² κφ exp(-κQ) dz, and H = ½ exp(-κ) + ½ ∫ ((z² + 1)Q - zφ) κφ exp(-κQ) dz."""
        G = self.taken * (self._variance + self._mean**2) / 2
        return np.interp(kappa, self._kappa, G), np.interp(kappa, self._kappa, self._H)

    def variance(self, mean: Array) -> Array:
        """Past the table the front is a Gumbel density of scale 1/mean, matched at the join."""
        shift = _GUMBEL_VARIANCE / self._variance[-1] - self._mean[-1] ** 2
        near = np.interp(mean, self._mean, self._variance)
        return np.where(mean < self._mean[-1], near, _GUMBEL_VARIANCE / (mean**2 + shift))


@cache
def profile() -> LayerProfile:
    kappa = np.r_[np.geomspace(1e-12, 1e-3, 1000)[:-1], np.geomspace(1e-3, LARGEST_KAPPA, 12000)]
    first, second = layer_integrals(((1, 0), (2, 0)), kappa)
    taken, backlog = -np.expm1(-kappa), kappa**2 * first
    mean = backlog / taken
    variance = 1 + kappa**3 * second / (2 * taken) - mean**2
    phi, Q, step = nodes()
    z = step * (np.arange(len(Q)) - len(Q) // 2)
    lag = np.exp(-np.outer(kappa, Q)) @ (step * phi * ((z**2 + 1) * Q - z * phi))
    H = (np.exp(-kappa) + kappa * lag) / 2
    at_zero = (0, 0, 0, 0, 1, 0.5)
    columns = (taken, backlog, kappa, mean, variance, H)
    return LayerProfile(
        *(np.r_[start, column] for start, column in zip(at_zero, columns, strict=True))
    )
