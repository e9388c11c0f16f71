"""Runs of the regularised system that end early, as with a wide kernel they can."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from asympt._models.problem import Problem, Run

# Below zero, V_t = λ(1 - V) runs away to -∞ in a finite time. A run stops at this |V|.
RUNAWAY = 10


class BlowUp(Exception):
    def __init__(self, t: float) -> None:
        self.t = t


def until_blow_up(solve: Callable[[Problem], Run], problem: Problem) -> Run:
    """The solution at those of the times that come before any `BlowUp`."""
    try:
        return solve(problem)
    except BlowUp as stop:
        earlier = replace(problem, times=problem.times[problem.times < stop.t])
        if len(earlier.times) == 0:
            return Run(np.empty((2, 0, len(problem.at))), nodes=0, error=0, blow_up_time=stop.t)
        run = until_blow_up(solve, earlier)
        return replace(run, blow_up_time=run.blow_up_time or stop.t)
