"""The shape of a steady depletion layer of depth κ, in units of the kernel's width.

Partners have the density κφ exp(-κQ)/p over z, where p = 1 - exp(-κ). Integration by parts gives
M(κ) = ∫ z κφ exp(-κQ) dz = κ² L₁₀(κ) and ∫ z² κφ exp(-κQ) dz = p + κ³ L₂₀(κ)/2.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from asympt._support.types import Array
from asympt._theory.layer_integral import LARGEST_KAPPA, layer_integrals

_GUMBEL_VARIANCE = np.pi**2 / 6


@dataclass(frozen=True)
class Profile:
    """p, M, and the partners' variance at rising κ. The table ends where p is 1 to rounding."""

    taken: Array
    backlog: Array
    _kappa: Array
    _mean: Array
    _variance: Array

    @property
    def deepest(self) -> float:
        """The M past which nobody is left behind."""
        return float(self.backlog[-1])

    def backlog_at(self, kappa: Array) -> Array:
        return np.interp(kappa, self._kappa, self.backlog)

    def variance(self, mean: Array) -> Array:
        """Past the table the front is a Gumbel density of scale 1/mean, matched at the join."""
        shift = _GUMBEL_VARIANCE / self._variance[-1] - self._mean[-1] ** 2
        near = np.interp(mean, self._mean, self._variance)
        return np.where(mean < self._mean[-1], near, _GUMBEL_VARIANCE / (mean**2 + shift))


@cache
def profile() -> Profile:
    kappa = np.r_[np.geomspace(1e-12, 1e-3, 1000)[:-1], np.geomspace(1e-3, LARGEST_KAPPA, 12000)]
    first, second = layer_integrals(((1, 0), (2, 0)), kappa)
    taken, backlog = -np.expm1(-kappa), kappa**2 * first
    mean = backlog / taken
    variance = 1 + kappa**3 * second / (2 * taken) - mean**2
    return Profile(
        np.r_[0, taken], np.r_[0, backlog], np.r_[0, kappa], np.r_[0, mean], np.r_[1, variance]
    )
