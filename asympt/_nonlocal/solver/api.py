"""`solve` for a model: check the request, run it, and say what is doubtful in the answer."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from asympt._nonlocal.limit.local import MAX_ORDER
from asympt._nonlocal.model import NonlocalModel
from asympt._nonlocal.reading import LATEST_TIME
from asympt._nonlocal.solver.refinement import Refined, refine
from asympt._nonlocal.solver.scheme import KINDS, scheme_of
from asympt._nonlocal.solver.solution import ModelDistance, ModelSolution
from asympt._support import checks
from asympt._support.errors import InputError, warn
from asympt._support.files import PathLike
from asympt._support.types import Array, Progress

DEFAULT_TOL, TOL_RANGE = 1e-6, (1e-12, 0.1)
_DEFAULT_POINTS = 101
_MOST_TIMES, _MOST_POINTS = 2000, 20_000


def solve_model(
    model: NonlocalModel,
    *,
    kind: str,
    order: int,
    eps: float | None,
    times: Iterable[float] | float | None,
    at: Iterable[float] | float | None,
    tol: float | None,
    out: PathLike | None,
    within: float | None,
    progress: Progress | None,
) -> ModelSolution:
    """`within` asks for a check against the nonlocal model."""
    kind, order = checks.choice("model", kind, KINDS), checks.whole("order", order, 0, MAX_ORDER)
    model._require_initial()
    eps = model.eps if eps is None else checks.positive("eps", eps)
    tol = DEFAULT_TOL if tol is None else checks.within("tol", tol, *TOL_RANGE)
    t = _listed("times", model.times if times is None else times, 0, LATEST_TIME, _MOST_TIMES)
    x = np.linspace(*model.range, _DEFAULT_POINTS) if at is None else points_in(model, at)
    if within is not None:
        within = checks.within("within", within, 1e-9, 1e6)
        if kind == "nonlocal":
            raise InputError(
                "A check measures the distance from the nonlocal model, and this is it."
            )
    distinct, positions = np.unique(t, return_inverse=True)

    def run(kind: str, tol: float) -> Refined:
        def report(nodes: int, now: float) -> None:
            if progress:
                progress(f"The {kind} model on {nodes} nodes", int(100 * now / distinct[-1]), 100)

        scheme = scheme_of(model, kind, 0 if kind == "nonlocal" else order)
        return refine(scheme, eps, distinct, x, tol, report)

    found = run(kind, tol)
    halt, reached, notes = found.halt, positions < len(found.values), []
    if halt and halt.t == 0 and not halt.is_ill_posed:
        raise InputError(f"The {kind} model cannot start: {halt.cause}.")
    if halt:
        advice = " Try the closure." * (halt.is_ill_posed and kind == "local")
        notes.append(f"The {kind} model stops at t = {halt.t:.4g}: {halt.cause}.{advice}")
    if found.error > tol:
        size = f"about {found.error:.1e}" if math.isfinite(found.error) else "unknown"
        notes.append(
            f"The tolerance {tol:g} was missed: on {found.nodes} nodes the error is {size}."
        )
    for note in notes:
        warn(note)
    solution = ModelSolution(
        name=model.name,
        model=kind,
        order=None if kind == "nonlocal" else order,
        eps=eps,
        t=t[reached],
        x=x,
        fields={
            name: found.values[positions[reached], i] for i, name in enumerate(model.equations)
        },
        error_estimate=found.error,
        nodes=found.nodes,
        stopped_at=halt.t if halt else None,
        notes=tuple(notes),
        _source=model,
        _last_time=float(distinct[-1]),
    )
    if within is not None:
        exact = run("nonlocal", min(within / 100, 1e-4))
        is_whole = not (halt or exact.halt)
        distance = float(np.abs(found.values - exact.values).max()) if is_whole else math.inf
        check = ModelDistance(distance, found.error + exact.error, within)
        solution = replace(solution, check=check)
    if out is not None:
        solution._save(out)
    return solution


def points_in(model: NonlocalModel, at: Iterable[float] | float) -> Array:
    """An end typed to a few digits, such as 6.2832, counts as that end."""
    lo, hi = model.range
    x, slack = np.array(checks.finite_list("at", at)), 1e-5 * (hi - lo)
    inside = np.where((lo - slack < x) & (x < hi + slack), x.clip(lo, hi), x)
    return _listed("at", inside, lo, hi, _MOST_POINTS)


def _listed(name: str, given: Iterable[float] | float, lo: float, hi: float, most: int) -> Array:
    values = checks.finite_list(name, given)
    if len(values) > most:
        raise InputError(f"{name} has {len(values)} values; the limit is {most}.")
    return np.array([checks.within(name, value, lo, hi) for value in values])
