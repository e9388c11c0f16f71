"""The surroundings of some risks, and how far a disturbance there is felt.

A local formula cannot see trouble elsewhere. But a change δκ in the depletion at one risk changes
what is left for those just above, and so dies away only as exp(-γx), x kernel widths further up.
Linearising the equation for κ gives the rate:

    (κ²/q) ∫ f(z) exp(-κQ(z)) ∫_z^∞ f(u) exp(γ(u - z)) du dz = 1,    κ = -log(1 - q).
"""

from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from scipy.ndimage import maximum_filter1d

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._scenario import Scenario
from asympt._scenario.numeric import ratio
from asympt._support.types import Array, opposite
from asympt._theory.kernel import kernel_rule

# Points in a width, and the widths below and above a risk that are looked at.
_DENSITY, _BELOW, _ABOVE = 3, 80, 10
_SLOWEST_DECAY, _DECAY_FROM_AFAR = 0.2, 1.0
_ESTIMATE_RANGE = (1e-12, 1e3)


class Neighbourhood:
    """Rising risks `y`, evenly spread in log(r + a) around each of the risks `r`.

    `x` counts the kernel's standard widths from the lower end, and `to_top` those to the upper.
    `tilt` is the change in log w_M across a width, or what its curvature amounts to if more.
    """

    def __init__(self, scenario: Scenario, r: Array, top: float) -> None:
        a, self._kernel = float(scenario.a), scenario.kernel
        eps, base = scenario.eps * kernel_rule(scenario.kernel).width, scenario.lo + a
        self._asked = np.log((r + a) / base) / eps
        last = np.log((top + a) / base) / eps
        blocks = np.unique(self._asked // _ABOVE).astype(int)[:, None]
        blocks = np.unique(blocks + np.arange(-_BELOW // _ABOVE, 2))[:, None]
        x = (_ABOVE * blocks + np.arange(_ABOVE * _DENSITY) / _DENSITY).ravel()
        # The ends themselves may be singular.
        self.x = np.unique(x.clip(1e-6 * min(last, 1), last - 1e-6 * min(last, 1)))
        self.y = base * np.exp(eps * self.x) - a
        self.eps, self.to_top = eps, last - self.x
        self.supply = vectorised(scenario.offers(opposite(scenario.choosing_sex)), R)(self.y)
        self.q = ratio(scenario, self.y)
        changes = (self.difference(np.log(self.supply + 1e-300), n) ** (1 / n) for n in (1, 2, 3))
        self.tilt = self.nearby(np.max(list(changes), axis=0))

    def weighed(self, sizes: dict[str, Array], weights: dict[str, float]) -> Array:
        """Their weighted sum at each risk asked for: the larger of those on its two sides."""
        total = np.nan_to_num(sum(weights[name] * size for name, size in sizes.items()), nan=1)
        above = np.searchsorted(self.x, self._asked).clip(1, len(self.x) - 1)
        return np.maximum(total[above - 1], total[above]).clip(*_ESTIMATE_RANGE)

    def difference(self, values: Array, order: int) -> Array:
        """The size of the central difference of this order, over steps of one width."""
        for _ in range(order):
            values = np.subtract(
                *(np.interp(self.x + step, self.x, values) for step in (0.5, -0.5))
            )
        return np.abs(values)

    def nearby(self, values: Array) -> Array:
        """The largest within a width."""
        return np.asarray(maximum_filter1d(values, 2 * _DENSITY + 1, mode="nearest"))

    def from_ends(self, last_reach: float) -> dict[str, Array]:
        """The upper end disturbs all that lies above `last_reach`."""
        return {
            "lower end": self.felt(self.x < 0.1),
            "upper end": self.felt((self.to_top < 0.1) | (self.y > last_reach)),
        }

    def felt(self, source: ArrayLike, from_afar: bool = False) -> Array:
        """The largest disturbance that reaches each point. Downwards only the kernel carries it.

        An edge of back-fill is made `from_afar`, by wider kernels, and blurs without being carried.
        """
        ratios, rates = _decay_rates(self._kernel)
        # What is carried is a number of partnerships, which counts for more as the supply falls.
        thinning = np.diff(np.log(self.supply + 1e-300), prepend=np.nan).clip(max=0)
        decay = np.interp(self.q, ratios, rates) * np.diff(self.x, prepend=0)
        upwards, downwards = np.cumsum(np.fmax(decay + thinning, 0)), rates[0] * self.x
        if from_afar:
            upwards, downwards = downwards, _DECAY_FROM_AFAR * self.x
        size = np.log(np.maximum(source, 1e-300))
        from_below = np.maximum.accumulate(size + upwards) - upwards
        from_above = np.maximum.accumulate((size - downwards)[::-1])[::-1] + downwards
        return np.exp(np.maximum(from_below, from_above))


@lru_cache(maxsize=32)
def _decay_rates(kernel: sp.Expr) -> tuple[Array, Array]:
    """Values of q, and γ for each. A heavy tail is cut off, and must be allowed for separately."""
    rule = kernel_rule(kernel)
    z = (rule.z.ravel() - float(rule.moment(1))) / rule.width
    near = np.abs(z) < 12
    z, mass, tail = z[near], rule.mass.ravel()[near], rule.partial_moment(0).ravel()[near]
    q, rates = np.linspace(0.03, 0.99, 33), np.linspace(_SLOWEST_DECAY, 4, 60)
    terms = mass * np.exp(np.outer(rates, z))
    inner = (np.cumsum(terms[:, ::-1], axis=1)[:, ::-1] - terms / 2) * np.exp(-np.outer(rates, z))
    kappa = -np.log1p(-q)[:, None]
    balance = kappa**2 / q[:, None] * (mass * np.exp(-kappa * tail)) @ inner.T
    return q, np.array([np.interp(0, np.log(row), rates) for row in balance])
