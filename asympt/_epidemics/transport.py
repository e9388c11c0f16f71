"""The transport step that every age-resolved model shares.

Along characteristics, (∂t + ∂a) u = F(u) splits into ageing and everything else (Strang). Ageing
moves each cell on by one, exactly, at the times (k + ½) × step. In between, F acts with each
cell's mean rates, through the four-stage, third-order strong-stability-preserving Runge-Kutta
method. That is a convex combination of Euler steps, so no cell turns negative and head counts
balance to rounding. The whole is second order in the step.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from asympt._epidemics.dynamics import Dynamics, State
from asympt._support.types import Array

# Given the time, and the Runge-Kutta steps still to take at the present rates.
Watcher = Callable[[float, float], None]


def age_by_one_cell(system: Dynamics, state: State) -> None:
    """Move everyone on along each resolved axis, in place. The last cell keeps its people."""
    for name, axes in system.axes.items():
        for place, axis in enumerate(axes.values(), start=1):
            if axis.cells > 1:
                cells = np.moveaxis(state[name], place, 0)
                cells[-1] += cells[-2]
                cells[1:-1] = cells[:-2]
                cells[0] = 0


def march(
    system: Dynamics, step: float, times: Array, halvings: float, watch: Watcher
) -> tuple[Array, State, float]:
    """The totals at each time, the last state, and how far that is past the middle of a step.

    Runge-Kutta steps shorten with the `halvings` of the grid even where fast rates, not `step`, set
    their length, so that comparing grids shows their error too.
    """
    end = float(times[-1])
    courant = 1.6 * 2 ** (-2 * halvings / 3)
    vector, now, moves = system.pack(system.initial), 0.0, 0
    rows: list[Array] = []
    while True:
        stop = min((moves + 0.5) * step, end)
        while now < stop:
            slope, fastest = system.derivative(vector)
            longest = min(courant / max(fastest, 1e-300), end / 2 ** (halvings + 1))
            watch(now, (end - now) / min(longest, step))
            length = (stop - now) / math.ceil((stop - now) / longest * (1 - 1e-12))
            advanced, length = _positive_step(system, vector, slope, length)
            later = stop if length >= (stop - now) * (1 - 1e-12) else now + length
            due = times[len(rows) : np.searchsorted(times, later, side="right")]
            if len(due):
                rows += _between(system, vector, slope * length, advanced, (due - now) / length)
            vector, now = advanced, later
        if stop == end:
            return np.array(rows), system.unpack(vector), end - moves * step
        age_by_one_cell(system, system.unpack(vector))
        moves += 1


def _positive_step(
    system: Dynamics, start: Array, slope: Array, length: float
) -> tuple[Array, float]:
    """One step, halved if the rates rise so fast within it that a cell would be overdrawn."""

    def euler(vector: Array) -> Array:
        change = system.derivative(vector)[0]
        change *= length / 2
        change += vector
        return change

    while True:
        result = euler(euler(euler(start + length / 2 * slope)) / 3 + 2 / 3 * start)
        if not result.min() < -1e-290:
            return np.maximum(result, 0, out=result), length
        length /= 2


def _between(
    system: Dynamics, start: Array, rise: Array, finish: Array, fractions: Array
) -> Iterator[Array]:
    """Totals inside a step, on the parabola with its first slope, which stays non-negative."""
    first, slope, last = (system.totals(vector) for vector in (start, rise, finish))
    for x in np.minimum(fractions, 1):
        yield np.maximum((1 - x**2) * first + x * (1 - x) * slope + x**2 * last, 0)
