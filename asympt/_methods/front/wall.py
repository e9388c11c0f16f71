"""The boundary layer at the lowest risk, where women have nobody below them to choose.

In x = (r - lo)/σ and z = (s - lo)/σ the problem has no ε, and depends on q(lo) alone:

    ∂A/∂x = q φ(z - x) / ∫₀^∞ φ(z - x) exp(-A) dz.

It leaves behind a share exp(-A(∞, x)) of the men, and so has the backlog qx - ∫₀^x p dx. A steady
layer would need the backlog M(A(∞, x)) to leave as many. The difference is the shift μ(x).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.integrate import cumulative_simpson
from scipy.interpolate import Akima1DInterpolator

from asympt._methods.front.profile import profile
from asympt._support.types import Array
from asympt._theory.layer_integral import LARGEST_KAPPA

# The shift fades out between these distances, in widths.
_FADE = (8, 12)
# Women up to here are followed, since they still reach the men inside the layer.
_LAST_WOMAN = 18
_STEP = 1 / 24
# From this q on the front moves away at least as fast as the wall does, so no man is left.
_LEAVES_NOBODY = 2


@dataclass(frozen=True, eq=False)
class Wall:
    """μ and A(∞) at some points, and a weight that falls from 1 inside the layer to 0 outside."""

    shift: Array
    depth: Array
    weight: Array


def wall_layer(q: float | None, x: Array) -> Wall:
    """The layer at x widths above the lowest risk, or no layer if q is None."""
    weight = np.interp(x, _FADE, (1, 0)) * (q is not None)
    if q is None or q >= _LEAVES_NOBODY:
        shift = np.maximum(profile().deepest - x / 2, 0) * weight
        return Wall(shift, np.full(len(x), LARGEST_KAPPA, float), weight)
    z, *columns = _table(q)
    # A linear interpolant would leave an error of first order in ε.
    shift, depth = (Akima1DInterpolator(z, column)(x.clip(0, z[-1])) for column in columns)
    return Wall(shift * weight, np.minimum(depth, LARGEST_KAPPA), weight)


@lru_cache(maxsize=64)
def _table(q: float) -> tuple[Array, Array, Array]:
    z, depth = _final_depth(q)
    backlog = q * z - cumulative_simpson(-np.expm1(-depth), x=z, initial=0)
    steady = profile().backlog_at(depth)
    shift = steady - backlog
    # Once nobody is left behind, any shift that is large enough will do.
    return z, np.where(steady < profile().deepest, shift, np.maximum(shift, 0)), depth


def _final_depth(q: float) -> tuple[Array, Array]:
    """z and A(∞, z), by the classical Runge-Kutta rule in x and Gregory's rule in z."""
    z = np.arange(0, max(q, 1) * _LAST_WOMAN + 8, _STEP)
    weights = np.r_[3 / 8, 7 / 6, 23 / 24, np.ones(len(z) - 3)] * _STEP

    def slope(x: float, depth: Array) -> Array:
        log_kernel = -((z - x) ** 2) / 2
        top = (log_kernel - depth).max()
        return q * np.exp(log_kernel - top) / (weights @ np.exp(log_kernel - depth - top))

    depth, step = np.zeros(len(z)), _STEP / max(q, 1) ** 2
    for x in np.arange(0, _LAST_WOMAN, step):
        k1 = slope(x, depth)
        k2 = slope(x + step / 2, depth + step / 2 * k1)
        k3 = slope(x + step / 2, depth + step / 2 * k2)
        k4 = slope(x + step, depth + step * k3)
        depth = depth + step / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    return z, depth
