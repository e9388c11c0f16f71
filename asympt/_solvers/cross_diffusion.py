"""The unregularised system of Kirschner (1996), (14), which is ill-posed.

    U_t = (1 - U) (C0 V + C1 V_r + C2 V_rr),    V_t = (1 - V) (C3 U + C4 U_r + C5 U_rr)

A ripple of wavenumber k in U - V grows at the rate k² √((1 - U)(1 - V) C2 C5). Central differences
on a step h turn the largest k² into 4/h², so a finer grid blows up sooner.
"""

import numpy as np
from scipy.integrate import RK45

from asympt._solvers.coefficients import Coefficients
from asympt._solvers.request import Request, Run
from asympt._solvers.stepping import MAX_STEPS, Stalled
from asympt._solvers.uniform_grid import held_initial, sample, uniform_grid
from asympt._support.errors import InputError
from asympt._support.types import Array

# A run has blown up once some V is this far outside [0, 1].
BLOW_UP_MARGIN = 0.1


def solve_cross_diffusion(request: Request, coefficients: Coefficients, dr: float) -> Run:
    """The error estimate is the change from a run on every other node."""
    r = uniform_grid(request, dr)
    C = coefficients.C(r[1:-1])
    if not C[:, 2].any():
        raise InputError("The cross-diffusion system needs C2 and C5, so an order of 2 or more.")
    susceptible = 1 - request.initial(r[1:-1])
    ripple = susceptible * np.sqrt(np.maximum(C[0, 2] * C[1, 2], 0))
    nodal, stop = _march(request, C, r)
    coarse, _ = _march(request, C[..., 1::2], r[::2])
    V = sample(nodal, r, request.at)
    # Should the coarse run stop first, nothing is known of the error.
    error = 1.0
    if len(coarse) >= len(nodal):
        error = np.abs(V - sample(coarse[: len(nodal)], r[::2], request.at)).max(initial=0)
    return Run(
        V,
        len(r),
        error,
        lowest=nodal.min(initial=0),
        growth_rate=float(4 * ripple.max() / (r[1] - r[0]) ** 2),
        blow_up_time=stop,
    )


def _march(request: Request, C: Array, r: Array) -> tuple[Array, float | None]:
    """V[time, sex, node] for the times reached, and the time of the blow-up if there was one."""
    h = r[1] - r[0]

    def change(_: float, flat: Array) -> Array:
        state = flat.reshape(2, -1)
        below, V, above = state[::-1, :-2], state[::-1, 1:-1], state[::-1, 2:]
        terms = [V, (above - below) / (2 * h), (above - 2 * V + below) / h**2]
        rate = sum(C[:, k] * term for k, term in enumerate(terms))
        return np.pad((1 - state[:, 1:-1]) * rate, ((0, 0), (1, 1))).ravel()

    start = held_initial(request, r).ravel()
    solver = RK45(change, 0, start, request.times[-1], rtol=1e-8, atol=1e-11)
    history = [start] if request.times[0] == 0 else []
    stop = None
    for _ in range(MAX_STEPS):
        if len(history) == len(request.times):
            break
        solver.step()
        if solver.status == "failed" or np.abs(solver.y - 0.5).max() > 0.5 + BLOW_UP_MARGIN:
            stop = float(solver.t)
            break
        waiting = request.times[len(history) :]
        history.extend(map(solver.dense_output(), waiting[waiting <= solver.t]))
        request.report(f"Stepping on {len(r)} nodes", solver.t)
    else:
        raise Stalled.at(solver.t)
    return np.reshape(history, (len(history), 2, len(r))), stop
