"""A quadrature rule for any kernel f, with its moments and its partial moments."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp
from numpy.polynomial import legendre

from asympt._formula.breakpoints import breakpoints
from asympt._formula.numeric import vectorised_log
from asympt._formula.symbols import Z
from asympt._support.errors import Refusal
from asympt._support.types import Array

_NODES, _WEIGHTS = legendre.leggauss(16)
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_NODES, len(_NODES) - 1))
# From values at the nodes to the integrals from each node to the panel's upper end.
_UPWARDS = -legendre.legvander(_NODES, len(_NODES)) @ legendre.legint(_TO_LEGENDRE, lbnd=1)
# Panels that double in length find a kernel of any width.
_OCTAVES = 2.0 ** np.arange(-10, 61)
# No panel holds more of the mass than this, so that exp(-κQ) is resolved for every κ.
_LARGEST_SHARE = 1 / 16
_HIGHEST_MOMENT = 12
_MOST_PANELS = 20_000
_ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class KernelRule:
    """∫ f g dz = Σ mass·g(z) for f = kernel/exp(log_total), with a row for each panel."""

    kernel: sp.Expr
    log_total: float
    z: Array
    mass: Array

    @cached_property
    def width(self) -> float:
        """That of the Gaussian with the same mean absolute deviation."""
        deviation = np.abs(self.z - (self.mass * self.z).sum())
        return float(f"{np.sqrt(np.pi / 2) * (self.mass * deviation).sum():.3g}")

    def beyond(self, z: Array) -> Array:
        """The share of the kernel that lies further out than z, on the same side of 0."""
        nodes, mass = self.z.ravel(), self.mass.ravel()
        below, above = np.cumsum(mass), np.cumsum(mass[::-1])[::-1]
        return np.where(
            z < 0, np.interp(z, nodes, below, left=0), np.interp(z, nodes, above, right=0)
        )

    def partial_moment(self, n: int) -> Array:
        """∫ uⁿ f(u) du from each node upwards."""
        terms = self.mass * self.z**n
        above = np.r_[np.cumsum(terms.sum(axis=1)[:0:-1])[::-1], 0]
        return above[:, None] + (terms / _WEIGHTS) @ _UPWARDS.T

    def moment(self, n: int) -> sp.Expr:
        """A short fraction if it is one to rounding, and else a decimal."""
        value, size = (float((self.mass * x**n).sum()) for x in (self.z, np.abs(self.z)))
        fraction = Fraction(value).limit_denominator(64)
        if abs(value) < 1e6 and abs(fraction - value) <= _ROUNDING * size:
            return sp.Rational(fraction)
        return sp.Float(value)

    def has_moment(self, n: int) -> bool:
        """Whether ∫ |z|ⁿ f has converged by the last octaves."""
        terms = self.mass * np.abs(self.z) ** n
        return bool(terms[np.abs(self.z) > _OCTAVES[-3]].sum() < 1e-11 * terms.sum() < np.inf)

    def require_moments(self, method: str, order: int, further: int) -> None:
        """An expansion's remainder is bounded by the `further` moments past its order."""
        if not self.has_moment(order + further):
            lower = [n for n in range(order) if self.has_moment(n + further)]
            raise Refusal(
                f"'{method}' at order {order} needs the kernel's moments up to "
                f"z**{order + further}, but for {self.kernel} they are infinite, or converge too "
                "slowly." + (f" It goes to order {lower[-1]}." if lower else "")
            )


@lru_cache(maxsize=32)
def kernel_rule(kernel: sp.Expr) -> KernelRule:
    """Panels are halved until f is a polynomial on each, to rounding, wherever it counts."""
    log_f = vectorised_log(kernel, Z)
    edges = np.unique(np.r_[-_OCTAVES, 0, _OCTAVES, breakpoints(kernel, Z, -1e3, 1e3)])
    while True:
        half = np.diff(edges)[:, None] / 2
        z = edges[:-1, None] + half * (1 + _NODES)
        with np.errstate(all="ignore"):
            # Far out a formula may give inf - inf. A kernel that grows fails `has_moment`.
            height = np.nan_to_num(log_f(z), nan=-np.inf, neginf=-np.inf)
            f = np.exp(height - height.max())
        area = (f * half * _WEIGHTS).sum()
        mass = f * half * _WEIGHTS / area
        share = mass.sum(axis=1)
        counts = (mass * (1 + np.abs(z)) ** _HIGHEST_MOMENT).sum(axis=1) > 1e-18
        rough = np.abs(f @ _TO_LEGENDRE[-2:].T).max(axis=1) > 1e-13 * f.max(axis=1)
        split = ((rough & counts) | (share > _LARGEST_SHARE)) & (
            half[:, 0] > 1e-13 * (1 + abs(z[:, 0]))
        )
        if not split.any() or len(edges) > _MOST_PANELS:
            return KernelRule(kernel, np.log(area) + height.max(), z[counts], mass[counts])
        edges = np.union1d(edges, (edges[:-1] + half[:, 0])[split])
