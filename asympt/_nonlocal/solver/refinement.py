"""Grids that halve and steps that tighten, level by level, until two levels agree."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from asympt._nonlocal.solver.operations import TooLarge
from asympt._nonlocal.solver.scheme import Scheme
from asympt._nonlocal.solver.stepping import Halt, TimeStepper
from asympt._nonlocal.solver.system import GridSystem, first_cells, initial_values
from asympt._support.errors import InputError
from asympt._support.types import Array

MOST_CELLS = 2**15
# In multiplications, for one level: about half a minute.
_MOST_WORK = 2e10
# The next level takes at least this many times the work.
_DEARER = 3
_PROBES = 61
_SAME_HALT = 0.05


@dataclass(frozen=True)
class Refined:
    """`values[time, field, point]`, for the times that were reached."""

    values: Array
    nodes: int
    halt: Halt | None
    error: float = math.inf


def refine(
    scheme: Scheme,
    eps: float,
    times: Array,
    at: Array,
    tol: float,
    report: Callable[[int, float], None] = lambda *_: None,
) -> Refined:
    """The first run within `tol` of the one before; failing that, the one that came nearest.

    The change is the largest at the points `at`, or the mean across the range if that is more.
    """
    model, cells = scheme.model, first_cells(scheme.model, eps)
    lo, hi = model.range
    x = np.r_[at, lo + (hi - lo) * (np.arange(_PROBES) + 0.5) / _PROBES]

    def distance(a: Array, b: Array) -> float:
        gaps = np.abs(a[: len(b)] - b[: len(a)])
        return float(max(gaps[..., : len(at)].max(initial=0), gaps.mean(axis=-1).max(initial=0)))

    runs: list[Refined] = []
    candidates: list[Refined] = []
    extrapolated, changes = None, [math.inf]
    for level in range(round(math.log2(MOST_CELLS / cells)) + 1):
        try:
            system = GridSystem.of(scheme, eps, cells << level, level)
        except TooLarge:
            break
        step_tol = max(min(tol, 1e-4) / 4 ** (level + 1), 1e-14)
        done = TimeStepper(system, step_tol)
        halt = done.run(times, _MOST_WORK, partial(report, system.grid.count))
        states = np.reshape(done.states, (-1, system.fields, system.grid.count))
        values = system.grid.interpolate(states, x)
        if times[0] == 0:
            values[0] = initial_values(model, eps, x)
        runs.append(Refined(values, system.grid.count, halt))
        if len(runs) > 1 and _end_alike(*runs[-2:]):
            coarse = runs[-2].values
            changes.append(distance(values, coarse))
            ratio = changes[-1] / changes[-2] if changes[-2] else 0
            # A change that falls slowly is less than the error that remains.
            error = changes[-1] * (min(ratio / (1 - ratio), 4) if 0.5 < ratio < 1 else 1)
            candidates.append(replace(runs[-1], error=error + step_tol * bool(error)))
            # A corner, at an end or in the data, leaves an error of second order to take out.
            earlier, extrapolated = extrapolated, values + (values - coarse) / 3
            if earlier is not None and 0.2 < ratio < 0.3:
                error = distance(extrapolated, earlier) + step_tol
                candidates.append(replace(runs[-1], values=extrapolated, error=error))
            if min(each.error for each in candidates) <= tol or _is_rounding(changes, values):
                break
        else:
            # Finer grids overrule what coarser ones said of where the run ends.
            extrapolated, changes = None, [math.inf]
            candidates = [each for each in candidates if len(each.values) >= len(values)]
        if _DEARER * done.work > _MOST_WORK and level:
            break
    if not runs:
        raise InputError("The kernels are too wide for the grid that this model needs.")
    best = min(candidates, key=lambda each: each.error) if candidates else _earliest(runs, distance)
    return replace(best, values=best.values[..., : len(at)])


def _end_alike(coarse: Refined, fine: Refined) -> bool:
    if coarse.halt is None or fine.halt is None:
        return coarse.halt is fine.halt
    is_near = abs(coarse.halt.t - fine.halt.t) <= _SAME_HALT * fine.halt.t
    return len(coarse.values) == len(fine.values) and (is_near or fine.halt.is_ill_posed)


def _is_rounding(changes: list[float], values: Array) -> bool:
    """Whether a change that was already tiny has stopped falling."""
    return changes[-2] <= min(changes[-1], 1e-7 * np.abs(values).max(initial=0))


def _earliest(runs: list[Refined], distance: Callable[[Array, Array], float]) -> Refined:
    """Where no two levels ended alike: the times that the last two both reached."""
    if len(runs) == 1:
        return runs[0]
    coarse, fine = runs[-2:]
    halt = min((run.halt for run in (coarse, fine) if run.halt), key=lambda halt: halt.t)
    error = distance(coarse.values, fine.values)
    return Refined(fine.values[: len(coarse.values)], fine.nodes, halt, error)
