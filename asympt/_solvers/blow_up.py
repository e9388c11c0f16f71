"""Runs of the regularised system that end early, as with a wide kernel they can."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from asympt._solvers.request import Request, Run

# Below zero, V_t = λ(1 - V) runs away to -∞ in a finite time. A run stops at this |V|.
RUNAWAY = 10


class BlowUp(Exception):
    def __init__(self, t: float) -> None:
        self.t = t


def until_blow_up(solve: Callable[[Request], Run], request: Request) -> Run:
    """The solution at those of the times that come before any `BlowUp`."""
    try:
        return solve(request)
    except BlowUp as stop:
        earlier = replace(request, times=request.times[request.times < stop.t])
        if len(earlier.times) == 0:
            return Run(np.empty((2, 0, len(request.at))), nodes=0, error=0, blow_up_time=stop.t)
        run = until_blow_up(solve, earlier)
        return replace(run, blow_up_time=run.blow_up_time or stop.t)
