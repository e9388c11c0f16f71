"""Measurements, taken during a march, of where the mesh fails to resolve a class's choice."""

import math
from typing import NamedTuple

import numpy as np

from asympt._support.types import Array, Indices
from asympt.mixing._exact.drain import taken_share
from asympt.mixing._exact.jit import BORROWS, jit
from asympt.mixing._exact.kernel import Kernel, log_acceptance
from asympt.mixing._exact.pool import Pool, Window

_SUDDEN = 20.0


class Gauge(NamedTuple):
    """What a march needs to judge the mesh; with no `step`, it judges nothing."""

    step: Array  # by class: the range of risk that it stands for
    stiffness: Array  # by class, written by the march: how much changes within the step
    panel: Indices  # by node
    cell: Array  # by node: the mass that it stands for, or its neighbours do
    legendre: Array  # by node: 1 and the two highest Legendre polynomials of its panel
    sums: Array  # by panel: scratch
    threshold: float  # smaller errors are not reported


_NONE, _NO_ROWS = np.empty(0), np.empty((0, 3))
NO_GAUGE = Gauge(_NONE, _NONE, np.empty(0, np.int64), _NONE, _NO_ROWS, _NO_ROWS, 0.0)


@jit(**BORROWS)
def stiffness(
    pool: Pool,
    window: Window,
    reached: int,
    kernel: Kernel,
    r: float,
    step: float,
    a: float,
    eps: float,
) -> float:
    """The larger of two changes over a step: in the partners' survival, and in f among them.

    A change common to all f is absorbed by τ. The rest is measured in the 8-norm, so that
    a small share of partners on a second front is noticed. This overwrites `window.log_f`.
    """
    start, end = r - step / 2, r + step / 2
    at_start, at_end = 1 / (eps * (start + a)), 1 / (eps * (end + a))
    risk, shares, change = pool.risk, window.share, window.log_f
    depletion = mean = spread = upset = 0.0
    for k in range(reached):
        if shares[k] > 0:
            s, hazard = risk[window.nodes[k]], min(window.hazard[k], 1e300)
            change[k] = log_acceptance(kernel, (s - end) * at_end)[0]
            change[k] -= log_acceptance(kernel, (s - start) * at_start)[0]
            mean += shares[k] * change[k]
            # Behind a front the hazard grows e-fold in each width.
            depletion += shares[k] * (hazard if hazard < 1 else 1 + math.log(hazard))
    for k in range(reached):
        if shares[k] > 0:
            spread += shares[k] * (change[k] - mean) ** 8
            if change[k] - mean > _SUDDEN:  # By the step's end a tiny share may be the largest.
                upset = max(upset, change[k] - mean + math.log(shares[k]))
    return max(2 * depletion, spread**0.125, upset)


@jit()
def panel_errors(gauge: Gauge, window: Window, reached: int, index: int, flaws: list) -> None:
    """Append (class, panel, error, 0) where the panel's Gauss rule misses the class's partners.

    A rule of n points errs by about the Legendre coefficient 2n, the square of the last seen.
    """
    sums = gauge.sums
    for k in range(reached):
        node = window.nodes[k]
        for degree in range(3):
            sums[gauge.panel[node], degree] += window.share[k] * gauge.legendre[node, degree]
    for k in range(reached):
        panel = gauge.panel[window.nodes[k]]
        share = sums[panel, 0]
        if share > gauge.threshold:
            last = max(abs(sums[panel, 1]), abs(sums[panel, 2])) / share
            error = share * min(last, 1.0) ** 2
            if error > gauge.threshold:
                flaws.append((float(index), float(panel), error, 0.0))
        sums[panel, 0] = sums[panel, 1] = sums[panel, 2] = 0.0


@jit(inline="always")
def hidden_front(
    kernel: Kernel, span: tuple[float, float], width: float, log_tau: float, demand: float
) -> tuple[float, float]:
    """A bound on the class's partners per unit of offers between two nodes, and the jump in log f.

    Between a used-up node and a live one with far smaller f there may be offers that the class
    takes from, although neither node shows it. `span` has their distances from the class.
    """
    nearer = log_acceptance(kernel, span[0] / width)[0]
    hazard = math.exp(min(nearer + log_tau, 600.0))
    bound = taken_share(hazard) / demand if demand > 0 else hazard
    return bound, nearer - log_acceptance(kernel, span[1] / width)[0]
