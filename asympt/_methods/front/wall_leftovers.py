"""Who takes the very lowest men, when the totals balance and so nobody is left.

The lower front is δ = σ²/(r - l) wide. As it closes on the wall the leftovers become thinner than
that, and the last women share them out: each depletes them as U ← U exp(-τ f), with τ fixed by
what she takes. That layer is O(ε^(4/3)) thick for densities like r⁻³, and sets the men's partners.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from asympt._methods.front.cells import Cells
from asympt._support.types import Array

# The layer is followed this many front widths up, and used for the lower half of that.
_WIDTHS = 12
_GROUPS_IN_RISK, _GROUPS_AN_E_FOLD = 60, 25
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class WallLeftovers:
    """At rising risks, the mean and variance of the back-filling women's risk."""

    risk: Array
    mean: Array
    variance: Array
    lo: float
    thickness: float

    def blend(self, s: Array, mean: Array, variance: Array) -> tuple[Array, Array]:
        """A sharp front's values for the men at s, replaced by this layer's near the wall."""
        weight = np.interp(s - self.lo, (self.thickness / 4, self.thickness / 2), (1, 0))
        return (
            mean + weight * (np.interp(s, self.risk, self.mean) - mean),
            variance + weight * (np.interp(s, self.risk, self.variance) - variance),
        )


def share_wall_leftovers(
    cells: Cells, men: Array, women: Array, amount: Array
) -> WallLeftovers | None:
    """From a sharp front's pairs, in rising order of the men; None if they miss the wall."""
    lo = float(cells.edges[0])
    width = np.interp(women, cells.edges, cells.width)
    front = width**2 / np.maximum(women - men, width)
    thickness = _WIDTHS * float(np.minimum(front, men - lo).max())
    inside = men - lo < thickness
    if not inside.any() or men[0] - lo > front[0]:
        return None
    men, women, width, amount = (x[inside] for x in (men, women, width, amount))
    label = np.floor([_GROUPS_IN_RISK * (men - lo) / thickness, _GROUPS_AN_E_FOLD * np.log(width)])
    new = np.diff(label).any(axis=0) & (np.cumsum(amount)[:-1] > _NEGLIGIBLE * amount.sum())
    starts = np.flatnonzero(np.r_[True, new])
    mass = np.add.reduceat(amount, starts)
    men, women, width = (np.add.reduceat(x * amount, starts) / mass for x in (men, women, width))

    depth, shares = np.zeros(len(men)), np.zeros((len(men), len(men)))
    for group in np.argsort(women).tolist():
        log_f = -(((women[group] - men) / width[group]) ** 2) / 2
        rest = mass[women > women[group]].sum()
        hazard = _hazard(np.log(mass) - depth, log_f - log_f.max(), rest)
        shares[group] = np.exp(-depth) * -np.expm1(-hazard)
        depth += hazard
    mean = women @ shares
    variance = ((women[:, None] - mean) ** 2 * shares).sum(axis=0)
    return WallLeftovers(men, mean, variance, lo, thickness)


def _hazard(log_left: Array, log_f: Array, rest: float) -> Array:
    """τf, for the τ that leaves `rest` in all."""

    def hazard(log_tau: float) -> Array:
        return np.exp(np.minimum(log_tau + log_f, 30))

    def excess(log_tau: float) -> float:
        return float(np.exp(log_left - hazard(log_tau)).sum() - rest)

    least, most = -60.0, 30 - float(log_f.min())
    if rest == 0 or excess(least) <= 0:
        return hazard(least if rest else most)
    return hazard(brentq(excess, least, most, xtol=1e-9, maxiter=500))
