"""The offers that are left, and the part of them that one class of choosers can reach."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asympt._support.types import Array, Indices
from asympt.mixing._exact.jit import BORROWS, jit
from asympt.mixing._exact.kernel import Kernel, log_acceptance


class PoolSide(NamedTuple):
    """One sex as classes, in rising order of risk. The `watched` have their partners recorded.

    A class of no mass is an observer: it disturbs nobody, and its partners are the exact limit
    for one more person at that risk.
    """

    risk: Array
    mass: Array
    watched: NDArray[np.bool_]


class Pool(NamedTuple):
    """Node j has mass[j] * survival[j] left.

    Nodes not yet used up form a list, linked through `below` and `above`, that ends at -1
    and at the number of nodes.
    """

    risk: Array
    mass: Array
    survival: Array
    below: Indices
    above: Indices
    log_mass_below: Array
    log_mass_above: Array

    @classmethod
    def full(cls, offered: PoolSide) -> "Pool":
        size, mass = len(offered.risk), offered.mass
        below, above = np.cumsum(mass), np.cumsum(mass[::-1])[::-1]
        links = np.arange(-1, size), np.arange(1, size + 2)
        return cls(
            offered.risk,
            mass,
            np.ones(size),
            *links,
            np.log(below + 1e-300),
            np.log(above + 1e-300),
        )


class Window(NamedTuple):
    """Room for the nodes within one class's reach."""

    nodes: Indices
    offers: Array
    log_f: Array
    hazard: Array
    share: Array  # of the class's partnerships

    @classmethod
    def empty(cls, size: int) -> "Window":
        return cls(np.empty(size, np.int64), *np.empty((4, size)))


@jit(**BORROWS)
def reach(
    pool: Pool,
    window: Window,
    kernel: Kernel,
    r: float,
    width: float,
    up: int,
    demand: float,
    negligible: float,
) -> tuple[int, float, int, int]:
    """Fill `window` outwards from r, whose first live node above is `up`, best offers first.

    Offers U > 2 demand with f ≥ g show that τ ≤ 2 demand/(U g), and that bound says where to
    stop: at a share exp(-negligible).

    Returns the number of nodes, their offers, and the first node left out on each side.
    """
    size = len(pool.risk)
    down = pool.below[up]
    log_demand = math.log(demand) if demand > 0 else 0.0
    reached, supply, enough, least, log_tau = 0, 0.0, 2 * demand, np.inf, np.inf
    value_down = value_up = ceiling_down = ceiling_up = 0.0
    moved_down = moved_up = True
    while True:
        if moved_down and down >= 0:
            value_down, ceiling_down = log_acceptance(kernel, (pool.risk[down] - r) / width)
        if moved_up and up < size:
            value_up, ceiling_up = log_acceptance(kernel, (pool.risk[up] - r) / width)
        floor = -negligible - log_tau
        go_down = (
            down >= 0 and ceiling_down + max(pool.log_mass_below[down] - log_demand, 0) > floor
        )
        go_up = up < size and ceiling_up + max(pool.log_mass_above[up] - log_demand, 0) > floor
        if not (go_down or go_up):
            return reached, supply, down, up
        moved_up = go_up and (not go_down or ceiling_up >= ceiling_down)
        moved_down = not moved_up
        if moved_up:
            node, value, up = up, value_up, pool.above[up]
        else:
            node, value, down = down, value_down, pool.below[down]
        offer = pool.mass[node] * pool.survival[node]
        window.nodes[reached], window.offers[reached], window.log_f[reached] = node, offer, value
        reached += 1
        supply += offer
        if offer > 0:
            least = min(least, value)
        if supply > enough:
            enough = 2 * supply
            log_tau = min(log_tau, math.log(2 / supply) + log_demand - least)
