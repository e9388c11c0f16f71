"""The choosers' march, class by class. Nothing of size classes × nodes is stored."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from asympt._support.errors import InputError
from asympt._support.types import Array, Function, Indices
from asympt.mixing._exact.drain import drain, taken_share
from asympt.mixing._exact.gauge import NO_GAUGE, Gauge, hidden_front, panel_errors, stiffness
from asympt.mixing._exact.jit import jit
from asympt.mixing._exact.kernel import GAUSSIAN, Kernel, tabulate
from asympt.mixing._exact.pool import Pool, PoolSide, Window, reach

# What the last offers keep when the totals balance, so that an observer can still find them.
_TRACE = 1e-20
# A march that is on course to look at more pairs than this gives up.
MOST_PAIRS = 1e9


@dataclass(frozen=True)
class Acceptance:
    """f(r, s) = kernel((s - r)/(eps (r + a))).

    A class ignores the offers that it would take less than exp(-negligible) of. Pairs with
    less than `least_share` of a watched person's partnerships are not recorded.
    """

    kernel: Kernel
    eps: float
    a: float
    negligible: float = 35.0
    least_share: float = 0.0

    @classmethod
    def over(
        cls, lo: float, hi: float, log_kernel: Function | None, eps: float, a: float
    ) -> "Acceptance":
        """For risks in [lo, hi]. With no `log_kernel`, the Gaussian."""
        if log_kernel is None:
            return cls(GAUSSIAN, eps, a)
        lowest, highest = (lo - hi) / (eps * (hi + a)), (hi - lo) / (eps * (lo + a))
        return cls(tabulate(log_kernel, lowest, highest), eps, a)


@dataclass(frozen=True)
class Record:
    """Each pair with a watched member: class `chooser` took `share` of `node`'s offers.

    For a class of no mass, the share is per unit of mass.
    """

    chooser: Indices
    node: Indices
    share: Array
    flaws: Array  # rows (class, panel, error, jump), from the gauge
    work: int  # the number of pairs looked at


class Tally(NamedTuple):
    """Functions of risk, as [member, function], and their sums over each member's partners.

    A march adds to the sums as it goes, and so need not record any pair.
    """

    at_choosers: Array
    at_offered: Array
    of_choosers: Array
    of_offered: Array


_NO_TALLY = Tally(*np.empty((4, 0, 0)))


def march(
    choosers: PoolSide,
    offered: PoolSide,
    acceptance: Acceptance,
    balanced: bool,
    gauge: Gauge = NO_GAUGE,
    tally: Tally = _NO_TALLY,
) -> Record:
    """Let each class choose in turn. If the totals are `balanced`, the last takes all."""
    pairs, flaws, work = _march(
        choosers,
        offered.watched,
        Pool.full(offered),
        Window.empty(len(offered.risk)),
        np.cumsum(choosers.mass[::-1])[::-1].copy() if balanced else np.zeros(len(choosers.mass)),
        max(1e-25 * choosers.mass[choosers.mass > 0].min() / choosers.mass.sum(), 1e-300),
        acceptance.kernel,
        float(acceptance.eps),
        float(acceptance.a),
        float(acceptance.negligible),
        float(acceptance.least_share),
        gauge,
        tally,
    )
    if work < 0:
        raise InputError(
            f"The exact solution needs more than the limit of {MOST_PAIRS:.0e} pairs of partners "
            f"on {len(choosers.risk)} steps, since the kernel reaches most of the range or the "
            "densities vary fast. Raise eps, or shorten the range."
        )
    return Record(
        pairs[:, 0].astype(np.int64), pairs[:, 1].astype(np.int64), pairs[:, 2], flaws, work
    )


@jit(nogil=True)
def _march(
    choosers: PoolSide,
    watched: np.ndarray,
    pool: Pool,
    window: Window,
    must_remain: Array,
    used_up: float,
    kernel: Kernel,
    eps: float,
    a: float,
    negligible: float,
    least_share: float,
    gauge: Gauge,
    tally: Tally,
) -> tuple[Array, Array, int]:
    """`must_remain` is the offers left before each class if the totals balance, and else 0.

    The work returned is -1 if the march gave up.
    """
    size, survival, hazard = len(pool.risk), pool.survival, window.hazard
    at_choosers, at_offered, of_choosers, of_offered = tally
    tallied = at_choosers.shape[1]
    pairs, flaws = [(0.0, 0.0, 0.0, 0.0)], [(0.0, 0.0, 0.0, 0.0)]
    first_above, rescale, rescale_below, work = 0, 1.0, np.inf, 0
    for i in range(len(choosers.risk)):
        if choosers.mass[i] == 0 and not choosers.watched[i] and not tallied:
            continue
        if 0 < must_remain[i] < rescale_below:
            # Keep rounding in the early classes from starving the late, much smaller ones.
            rescale, rescale_below = 0.0, must_remain[i] / 16
            for j in range(size):
                rescale += pool.mass[j] * survival[j] / must_remain[i]
        r, demand = choosers.risk[i], choosers.mass[i] * rescale
        width = eps * (r + a)
        while first_above < size and pool.risk[first_above] < r:
            first_above = pool.above[first_above]
        reached, supply, down, up = reach(
            pool, window, kernel, r, width, first_above, demand, negligible
        )
        work += reached
        if work > MOST_PAIRS / 50 and work / (i + 1) * len(choosers.risk) > MOST_PAIRS:
            return _rows(pairs), _rows(flaws), -1

        is_last = must_remain[i] > 0 and (i + 1 == len(must_remain) or must_remain[i + 1] == 0)
        takes_all = is_last or supply <= demand
        least, log_tau = np.inf, np.inf
        if takes_all:
            for k in range(reached):
                hazard[k] = np.inf
                least = min(least, window.log_f[k]) if window.offers[k] > 0 else least
        else:
            log_tau = drain(window.offers, window.log_f, reached, demand, hazard)

        per_demand = 1 / demand if demand > 0 else 1.0
        for k in range(reached):
            j = window.nodes[k]
            part = taken_share(hazard[k]) if demand > 0 else hazard[k]
            window.share[k] = window.offers[k] * part * per_demand
            for n in range(tallied):
                of_choosers[i, n] += window.share[k] * at_offered[j, n]
                if demand > 0:
                    of_offered[j, n] += survival[j] * part * at_choosers[i, n]
            if (choosers.watched[i] and window.share[k] >= least_share) or (
                watched[j] and (survival[j] * part >= least_share or demand == 0)
            ):
                pairs.append((float(i), float(j), survival[j] * part, 0.0))
            if takes_all and window.log_f[k] <= least + 1e-12:
                survival[j] = max(survival[j] * _TRACE, used_up)
            elif demand > 0:
                survival[j] *= 1 - part if part < 0.5 else math.exp(-hazard[k])
            if survival[j] < used_up:
                first_above = pool.above[j] if j == first_above else first_above
                pool.below[pool.above[j]] = pool.below[j]
                if pool.below[j] >= 0:
                    pool.above[pool.below[j]] = pool.above[j]

        if len(gauge.step) > 0:
            step = gauge.step[i]
            if demand > 0:
                gauge.stiffness[i] = stiffness(pool, window, reached, kernel, r, step, a, eps)
            panel_errors(gauge, window, reached, i, flaws)
            for k in range(reached + 2):
                j = window.nodes[k] if k < reached else (down if k == reached else up)
                inner = j - 1 if 0 <= j < size and pool.risk[j] >= r else j + 1
                if (
                    min(j, inner) >= 0
                    and max(j, inner) < size
                    and survival[inner] < survival[j] / 10
                ):
                    span = pool.risk[inner] - r, pool.risk[j] - r
                    error, jump = hidden_front(kernel, span, width, log_tau, demand)
                    error = min(error * gauge.cell[j] * survival[j], 1.0)
                    if jump > 2 and error > gauge.threshold:
                        flaws.append((float(i), float(gauge.panel[j]), error, jump))
                        flaws.append((float(i), float(gauge.panel[inner]), error, jump))
    return _rows(pairs), _rows(flaws), work


@jit()
def _rows(items: list) -> Array:
    """All but the first item, which is there to give the list its type."""
    rows = np.empty((len(items) - 1, 4))
    for i in range(len(rows)):
        rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3] = items[i + 1]
    return rows
