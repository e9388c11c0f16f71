"""One class of choosers, which depletes each offer U_j exactly, to U_j exp(-f_j τ)."""

import math

import numpy as np

from asympt._support.types import Array
from asympt.mixing._exact.jit import BORROWS, jit

# exp(-CERTAIN) is below rounding, so a hazard of this size takes all.
CERTAIN = 40.0
_LARGEST_LOG = 600.0
_MOST_ITERATIONS = 200


@jit(inline="always")
def taken_share(hazard: float) -> float:
    """1 - exp(-hazard), by its series where that is exact to rounding."""
    if hazard < 1e-3:
        return hazard * (1 - hazard / 2 * (1 - hazard / 3 * (1 - hazard / 4 * (1 - hazard / 5))))
    return 1.0 if hazard > CERTAIN else -math.expm1(-hazard)


@jit(**BORROWS)
def drain(offers: Array, log_f: Array, count: int, demand: float, hazard: Array) -> float:
    """Solve Σ U_j (1 - exp(-f_j τ)) = demand over j < count, and return log τ.

    `hazard` is filled with f_j τ. The offers must exceed the demand. With no demand,
    τ = 1/Σ U_j f_j, the limit of τ/demand. Halley's method runs inside a bracket.
    """
    level, better = _marginal_level(offers, log_f, count, demand)
    acceptable = 0.0
    for j in range(count):
        hazard[j] = math.exp(min(log_f[j] - level, _LARGEST_LOG))
        acceptable += offers[j] * hazard[j] if log_f[j] <= level else 0.0
    # log τ = shift - level, and 1 - exp(-x) ≤ x bounds the shift from below.
    wanted = max(demand - better, 1e-20 * demand) if demand > 0 else 1.0
    shift = low = math.log(wanted) - math.log(acceptable)
    high = CERTAIN + math.log(CERTAIN)
    for _ in range(_MOST_ITERATIONS if demand > 0 else 0):
        scale = math.exp(shift)
        excess, slope, bend = -demand, 0.0, 0.0
        for j in range(count):
            x = hazard[j] * scale
            share = taken_share(x)
            growth = offers[j] * (1 - share) * x
            excess += offers[j] * share
            slope += growth
            bend += growth * (1 - x)
        if excess < 0:
            low = shift
        else:
            high = shift
        step = np.inf
        if abs(excess) < 2 * slope:
            step = -excess / slope
            step /= max(0.5, 1 + step * bend / (2 * slope))
        if abs(step) < 3e-6:  # The error left is the cube of the step.
            shift += step
            break
        if excess == 0 or high - low < 1e-14:
            break
        shift = shift + step if low < shift + step < high else (low + high) / 2
    scale = math.exp(shift)
    for j in range(count):
        hazard[j] *= scale
    return shift - level


@jit(**BORROWS)
def _marginal_level(offers: Array, log_f: Array, count: int, demand: float) -> tuple[float, float]:
    """The log f at which the demand is met, to within `CERTAIN`, and the offers better than that.

    f can span far more than the range of a double, so it is used only relative to this level.
    """
    level, floor, better, supply = 0.0, np.inf, 0.0, 0.0
    while supply <= demand:
        best = -np.inf
        for j in range(count):
            if offers[j] > 0 and best < log_f[j] < floor:
                best = log_f[j]
        if best == -np.inf:
            break
        level, floor, better, supply = best, best - CERTAIN, supply, 0.0
        for j in range(count):
            supply += offers[j] if log_f[j] >= floor else 0.0
    return level, better
