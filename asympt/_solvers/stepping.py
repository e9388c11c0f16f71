"""V_t = λ(1 - V), stepped as H_t = λ in the cumulative hazard H = -log(1 - V).

In this form V cannot pass 1, and groups that have saturated put no limit on the time step.
"""

from collections.abc import Callable

import numpy as np
from scipy.integrate import DOP853

from asympt._solvers.blow_up import RUNAWAY, BlowUp
from asympt._solvers.request import Request
from asympt._support.errors import Refusal
from asympt._support.types import Array

MAX_STEPS = 5000
# A smooth run takes fewer steps than this. More are allowed up to MAX_WORK, in steps × unknowns.
SMOOTH_STEPS = 100
MAX_WORK = 2_000_000
# exp(-H) is taken for H in this range, where it and its reciprocal stay far from overflow.
HAZARD_RANGE = (-30.0, 200.0)
# V grows exponentially from small values, so its error is held relative to V, down to this.
SMALLEST_RELATIVE = 1e-6


class Stalled(Refusal):
    """The time steps became too short to go on."""

    @classmethod
    def at(cls, t: float) -> "Stalled":
        return cls(
            f"The solver's steps became too short to get past t = {t:.4g}. "
            "The model may be singular there, as after a jump in the initial curve. "
            "Ask for earlier times."
        )


def hazard(V: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-V), HAZARD_RANGE[1])


def bounded(H: Array) -> Array:
    return np.minimum(np.maximum(H, HAZARD_RANGE[0]), HAZARD_RANGE[1])


def infected(H: Array) -> Array:
    return -np.expm1(-bounded(H))


def march(
    rate: Callable[[Array], Array], start: Array, request: Request, rtol: float, what: str
) -> Array:
    """V at each of the request's times, from V = `start` at t = 0, with λ = rate(H).

    The method is Dormand and Prince's, of order 8, with `rtol` the relative error of V in a step.
    """
    times = request.times
    V = np.tile(start, (len(times), 1))
    done = int(times[0] == 0)
    if done == len(times):
        return V
    H = hazard(start)
    moving = start < 1  # V = 1 stays so, whatever the sign of λ.
    first_step = times[-1] / (1 + times[-1] * np.abs(moving * rate(H)).max())
    options = {"first_step": first_step, "rtol": rtol, "atol": _allowance(H, rtol)}
    solver = DOP853(lambda _, H: moving * rate(H), 0, H, times[-1], **options)
    for _ in range(min(MAX_STEPS, SMOOTH_STEPS + MAX_WORK // len(H))):
        before = solver.y
        solver.step()
        if solver.status == "failed":
            break
        if solver.y.min() < -np.log1p(RUNAWAY):
            raise BlowUp(float(solver.t))
        reached = int(np.searchsorted(times, solver.t, side="right"))
        if reached > done:
            between = solver.dense_output()(times[done:reached]).T
            # Where V is 1 to rounding the error in H is barely held, and its interpolant can swing.
            V[done:reached] = infected(np.maximum(between, np.minimum(before, solver.y) - 1))
            done = reached
        request.report(what, solver.t)
        if solver.status == "finished":
            return V
        solver.atol = _allowance(solver.y, rtol)
    raise Stalled.at(solver.t)


def _allowance(H: Array, rtol: float) -> Array:
    """The error in H that makes a relative error `rtol` in V, but at most a tenth of H."""
    size = np.minimum(np.abs(H), HAZARD_RANGE[1])
    return np.minimum(rtol * np.expm1(size), size / 10) + rtol * SMALLEST_RELATIVE
