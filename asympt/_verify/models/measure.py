"""A model's errors at one ε. This is the unit of work that an executor is given."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from asympt._nonlocal.model import NonlocalModel
from asympt._nonlocal.solver.operations import TooLarge
from asympt._nonlocal.solver.refinement import refine
from asympt._nonlocal.solver.scheme import scheme_of
from asympt._nonlocal.solver.system import GridSystem, first_cells, initial_values
from asympt._support.types import Array

RIGHT_SIDE, SOLUTION = "right side", "solution"
# A method and its order.
Approximation = tuple[str, int]

_MOST_GRIDS = 7
# The same on every grid, relative to an integral.
_QUADRATURE_ERROR = 4e-15
# As a share of the fields' size. Corners at the ends put the tighter one out of reach.
_SOLVER_TOL = {"periodic": 1e-11, "reflecting": 1e-9, "open": 1e-9}


@dataclass(frozen=True)
class Gaps:
    """`signed[field]` lists errors at several places, each within `uncertainty[field]`."""

    signed: Array
    uncertainty: Array


def measure_model(
    model: NonlocalModel,
    eps: float,
    x: Array,
    methods: list[Approximation],
    solved: list[Approximation],
    horizon: float,
) -> dict[tuple[str, Approximation], Gaps | str]:
    """Right sides of the `methods`, and solutions of the `solved`, or words that say why not."""
    found = {(RIGHT_SIDE, method): gaps for method, gaps in _right_sides(model, eps, x, methods)}
    if not solved:
        return found
    size = np.abs(initial_values(model, eps, model._x)).max() or 1
    request = (eps, np.array([horizon / 2, horizon]), x, _SOLVER_TOL[model.boundary] * size)
    exact = refine(scheme_of(model, "nonlocal", 0), *request)
    for method in solved:
        run = exact if exact.halt else refine(scheme_of(model, *method), *request)
        if run.halt:
            whose = "the nonlocal model" if run is exact else "it"
            stop = f"at ε = {eps:g} {whose} stops at t = {run.halt.t:.3g}, since {run.halt.cause}"
            found[SOLUTION, method] = stop
        else:
            signed = np.hstack(list(run.values - exact.values))
            found[SOLUTION, method] = Gaps(signed, np.full(len(signed), run.error + exact.error))
    return found


def initial_rates(
    model: NonlocalModel, eps: float, method: Approximation, x: Array, level: int
) -> Array:
    cells = first_cells(model, eps) << level
    system = GridSystem.of(scheme_of(model, *method), eps, cells, level)
    start = initial_values(model, eps, system.grid.nodes)
    with np.errstate(all="ignore"):
        return system.grid.interpolate(system.rate(0, start.ravel()).reshape(start.shape), x)


def _right_sides(
    model: NonlocalModel, eps: float, x: Array, methods: list[Approximation]
) -> list[tuple[Approximation, Gaps | str]]:
    """On the grid where they change least, past which rounding grows in the high derivatives."""
    gaps: dict[Approximation, list[Array]] = {method: [] for method in methods}
    changes: dict[Approximation, list[Array]] = {}
    for level in range(_MOST_GRIDS):
        try:
            exact = initial_rates(model, eps, ("nonlocal", 0), x, level)
        except TooLarge:
            break
        for method, found in gaps.items():
            found.append(initial_rates(model, eps, method, x, level) - exact)
            changes[method] = [np.abs(a - b).max(axis=1) for a, b in pairwise(found)]
        if level > 1 and all(c[-1].max() > c[-2].max() / 2 for c in changes.values()):
            break
    coarsest = GridSystem.of(scheme_of(model, "nonlocal", 0), eps, first_cells(model, eps))
    with np.errstate(all="ignore"):
        floor = _QUADRATURE_ERROR * coarsest.term_sizes(coarsest.start())
    results: list[tuple[Approximation, Gaps | str]] = []
    for method, found in gaps.items():
        if len(found) < 2:
            results.append((method, f"at ε = {eps:g} the kernels are too wide for the grid"))
        else:
            best = int(np.argmin([change.max() for change in changes[method]]))
            results.append((method, Gaps(found[best + 1], changes[method][best] + floor)))
    return results
