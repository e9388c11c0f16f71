"""The shape of a steady depletion layer of depth κ, in units of the kernel's width.

These are tables of `equations.layer_functions`.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import sympy as sp
from sympy.codegen.cfunctions import expm1

from asympt._methods.front.equations import KAPPA, layer_functions
from asympt._support.types import Array
from asympt._theory.layer_integral import LARGEST_KAPPA

_GUMBEL_VARIANCE = np.pi**2 / 6


@dataclass(frozen=True)
class LayerProfile:
    """Tables over rising κ, up to where p is 1 to rounding: `taken` is p, and `backlog` is M."""

    taken: Array
    backlog: Array
    _kappa: Array
    _mean: Array
    _variance: Array
    _corrections: Array

    @property
    def deepest(self) -> float:
        """The M past which nobody is left behind."""
        return float(self.backlog[-1])

    def backlog_at(self, kappa: Array) -> Array:
        return np.interp(kappa, self._kappa, self.backlog)

    def depth_at(self, backlog: Array) -> Array:
        return np.interp(backlog, self.backlog, self._kappa)

    def corrections(self, kappa: Array) -> list[Array]:
        """G, H and J."""
        return [np.interp(kappa, self._kappa, column) for column in self._corrections]

    def variance(self, mean: Array) -> Array:
        """Past the table the front is a Gumbel density of scale 1/mean, matched at the join."""
        shift = _GUMBEL_VARIANCE / self._variance[-1] - self._mean[-1] ** 2
        near = np.interp(mean, self._mean, self._variance)
        return np.where(mean < self._mean[-1], near, _GUMBEL_VARIANCE / (mean**2 + shift))


@cache
def profile() -> LayerProfile:
    kappa = np.r_[np.geomspace(1e-12, 1e-3, 1000)[:-1], np.geomspace(1e-3, LARGEST_KAPPA, 12000)]
    derived = layer_functions()
    formulas = (derived.M, derived.mean, derived.variance, derived.G, derived.H, derived.J)
    # At κ = 0 each has its limit. p is written so that a small one keeps its digits.
    kappa = np.r_[0, kappa]
    taken = derived.p.replace(sp.exp, lambda x: expm1(x) + 1)
    taken, M, mean, variance, *corrections = sp.lambdify(KAPPA, [taken, *formulas])(kappa)
    return LayerProfile(taken, M, kappa, mean, variance, np.array(corrections))
