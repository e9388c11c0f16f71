"""The regularised system by the scheme of Kirschner (1996), §4.1.3.

Central differences in r and forward differences in t, with 1 - U taken at the old time. A step
solves one tridiagonal system a sex, whose diagonal is 1 + 2 K2 (1 - U)/h² and whose other entries
are -K2 (1 - U)/h². The error is of first order in the time step and of second order in h.
"""

import math

import numpy as np
from scipy.linalg.lapack import dgtsv

from asympt._solvers.blow_up import RUNAWAY, BlowUp, until_blow_up
from asympt._solvers.coefficients import Coefficients
from asympt._solvers.regularised import regularised_terms
from asympt._solvers.request import Request, Run
from asympt._solvers.uniform_grid import held_initial, sample, uniform_grid
from asympt._support.errors import InputError
from asympt._support.types import Array

PAPER_DT = 0.5
MAX_TIME_STEPS = 5_000_000
MAX_NODE_STEPS = 5e9
STEPS_BETWEEN_REPORTS = 1000


def solve_by_paper_scheme(
    request: Request, coefficients: Coefficients, dr: float, dt: float
) -> Run:
    r = uniform_grid(request, dr)
    steps = request.times[-1] / dt
    if steps > MAX_TIME_STEPS or steps * len(r) > MAX_NODE_STEPS:
        raise InputError(
            f"The paper's scheme would take {steps:.3g} steps on {len(r)} nodes; the limits are "
            f"{MAX_TIME_STEPS:.0e} steps, and {MAX_NODE_STEPS:.0e} steps times nodes."
        )
    return until_blow_up(lambda earlier: _run(earlier, coefficients, r, dt), request)


def _run(request: Request, coefficients: Coefficients, r: Array, dt: float) -> Run:
    """The error estimate is the change from a run with both steps doubled."""
    # An even count in each interval, so that the coarse run's steps are exactly twice as long.
    gaps = np.diff(request.times, prepend=0)
    halves = [math.ceil(gap / dt / 2 * (1 - 1e-9)) for gap in gaps]
    nodal = paper_march(request, coefficients, r, [2 * count for count in halves])
    V = sample(nodal, r, request.at)
    try:
        coarse = paper_march(request, coefficients, r[::2], halves)
        error = np.abs(V - sample(coarse, r[::2], request.at)).max()
    except BlowUp:
        error = RUNAWAY
    return Run(V, len(r), error, lowest=nodal.min())


def paper_march(request: Request, coefficients: Coefficients, r: Array, counts: list[int]) -> Array:
    """V[time, sex, node], taking `counts[i]` equal steps from one time to the next."""
    h = r[1] - r[0]
    C0, K = regularised_terms(coefficients, r)
    C0 = np.pad(C0, ((0, 0), (1, 0)))  # U V = 0 at the lower end
    K0, K1, K2 = K[:, 0], K[:, 1] / (2 * h), K[:, 2] / h**2
    state = held_initial(request, r)
    U, V = state[:, 1:-1], state[::-1]
    # The sexes' systems are stacked in one; the rows of the held ends keep them apart.
    coupling, load = np.zeros_like(state), np.zeros_like(state)
    history = []
    for start, end, count in zip([0, *request.times], request.times, counts, strict=False):
        for step in range(count):
            if step % STEPS_BETWEEN_REPORTS == 0:
                request.report(f"Stepping on {len(r)} nodes", start + (end - start) * step / count)
            S, product = 1 - U, C0 * state * V
            coupling[:, 1:-1] = K2 * S
            bend = product[:, 2:] - 2 * product[:, 1:-1] + product[:, :-2]
            load[:, 1:-1] = S * (K0 * V[:, 1:-1] + K1 * (V[:, 2:] - V[:, :-2]) + K2 * bend)
            off = -coupling.ravel()
            change = dgtsv(off[1:], 1 - 2 * off, off[:-1], load.ravel())[3]
            state += (end - start) / count * change.reshape(state.shape)
            if not np.abs(state).max() < RUNAWAY:
                raise BlowUp(min(end, start + (end - start) * (step + 1) / count))
        history.append(state.copy())
    return np.array(history)
