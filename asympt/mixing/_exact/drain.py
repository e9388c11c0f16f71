"""One class of choosers, which depletes each offer U_j exactly, to U_j exp(-f_j τ)."""

import math

import numpy as np
from numba import njit

from asympt._support.types import Array

# exp(-CERTAIN) is below rounding, so a hazard of this size takes all.
CERTAIN = 40.0
_LARGEST_LOG = 600.0
_MOST_ITERATIONS = 200


@njit(cache=True, inline="always")
def taken_share(hazard: float) -> float:
    """1 - exp(-hazard), by its series where that is exact to rounding."""
    if hazard < 1e-3:
        return hazard * (1 - hazard / 2 * (1 - hazard / 3 * (1 - hazard / 4 * (1 - hazard / 5))))
    return 1.0 if hazard > CERTAIN else -math.expm1(-hazard)


@njit(cache=True)
def _fill_hazards(log_f: Array, count: int, log_tau: float, hazard: Array) -> None:
    for j in range(count):
        hazard[j] = math.exp(min(log_f[j] + log_tau, _LARGEST_LOG))


@njit(cache=True)
def drain(offers: Array, log_f: Array, count: int, demand: float, hazard: Array) -> float:
    """Solve Σ U_j (1 - exp(-f_j τ)) = demand over j < count, and return log τ.

    `hazard` is filled with f_j τ. The offers must exceed the demand. With no demand,
    τ = 1/Σ U_j f_j, the limit of τ/demand. Halley's method runs on log τ inside a bracket,
    since f spans far more than the range of a double.
    """
    best, worst = -np.inf, np.inf
    for j in range(count):
        if offers[j] > 0:
            best, worst = max(best, log_f[j]), min(worst, log_f[j])
    _fill_hazards(log_f, count, -best, hazard)
    acceptable = 0.0
    for j in range(count):
        acceptable += offers[j] * hazard[j]
    # τ = exp(shift - best); `hazard` is exact for the shift `filled`.
    filled = 0.0
    shift = low = math.log(demand if demand > 0 else 1.0) - math.log(acceptable)
    high = best - worst + math.log(CERTAIN)
    for _ in range(_MOST_ITERATIONS):
        if abs(shift - filled) > CERTAIN:
            filled = shift
            _fill_hazards(log_f, count, shift - best, hazard)
        if demand == 0:
            break
        scale = math.exp(shift - filled)
        excess, slope, bend = -demand, 0.0, 0.0
        for j in range(count):
            x = hazard[j] * scale
            share = taken_share(x)
            growth = offers[j] * x * (1 - share)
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
        if excess == 0 or high - low < 1e-15 * (1 + abs(shift)):
            break
        shift = shift + step if low < shift + step < high else (low + high) / 2
    scale = math.exp(shift - filled)
    for j in range(count):
        hazard[j] *= scale
    return shift - best
