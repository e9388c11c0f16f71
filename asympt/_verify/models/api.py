"""Plan the measurements of a model, share them out, and judge them."""

import math
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor

import numpy as np
import sympy as sp

from asympt._formula.breakpoints import corners
from asympt._nonlocal.calculus import PIECEWISE, X, differentiate
from asympt._nonlocal.limit.closure import closed_model
from asympt._nonlocal.limit.local import MAX_ORDER, local_model
from asympt._nonlocal.model import NonlocalModel
from asympt._nonlocal.solver.api import points_in
from asympt._nonlocal.solver.scheme import scheme_of
from asympt._nonlocal.solver.system import first_cells
from asympt._support.checks import finite_list, positive, whole
from asympt._support.errors import InputError, warn
from asympt._support.files import PathLike
from asympt._support.orders import AS_CLAIMED, UNRESOLVED
from asympt._support.sweep import sweep
from asympt._support.types import Array, Progress
from asympt._theory.method import Claim
from asympt._verify.models.dispersion import dispersion, widths
from asympt._verify.models.measure import (
    RIGHT_SIDE,
    Approximation,
    Gaps,
    initial_rates,
    measure_model,
)
from asympt._verify.models.result import ModelRow, ModelVerification
from asympt._verify.rows import judge

_USUAL = [("local", 0), ("local", 2), ("local", 4), ("closure", 2), ("closure", 4)]
# The next error, ε⁶, sinks into the solver's own too soon for its slope to settle.
_HIGHEST_SOLVED = 2
_RUNGS, _FEWEST_RUNGS, _MOST_HALVINGS = 5, 3, 20
# At the largest ε, the widest kernel times the initial values' wavenumber is at most this.
_WIDEST = 0.3
_WIDTHS_FROM_AN_END = 10


def verify_model(
    model: NonlocalModel,
    *,
    order: int | None,
    eps: list[float] | None,
    at: Iterable[float] | float | None,
    solutions: bool,
    out: PathLike | None,
    executor: Executor | None,
    progress: Progress | None,
) -> ModelVerification:
    model._require_initial()
    scheme_of(model, "nonlocal", 0)
    if not widths(model, model.eps):
        raise InputError(f"{model.name} holds no integral, so there is nothing to verify.")
    methods, notes = _methods(model, order)
    ladder = (
        _ladder(model) if eps is None else [positive("eps", e) for e in finite_list("eps", eps)]
    )
    ladder = sorted(set(ladder), reverse=True)
    x = _points(model, ladder[0]) if at is None else points_in(model, at)
    if jump := _first_jump(model):
        solutions = False
        notes.append(f"{jump} The claims are for smooth fields, so solutions are not compared.")
        warn(notes[-1])
    solved = [m for m in methods if solutions and (order is not None or m[1] <= _HIGHEST_SOLVED)]
    horizon = _horizon(model, ladder[0], x) if solved else None
    measured = sweep(
        measure_model,
        [(model, e, x, methods, solved, horizon) for e in ladder],
        executor=executor,
        progress=progress,
        describe=lambda _, e, *__: f"{model.name}: orders at ε = {e:g}",
    )
    rows: list[ModelRow] = []
    for quantity, method in measured[0]:
        found = {e: each[quantity, method] for e, each in zip(ladder, measured, strict=True)}
        reasons = [each for each in found.values() if isinstance(each, str)]
        gaps = {e: each for e, each in found.items() if isinstance(each, Gaps)}
        is_enough = len(gaps) >= min(_FEWEST_RUNGS, len(ladder))
        rows += _rows(model, quantity, method, x, gaps) if is_enough else []
        if reasons:
            where = " at every ε" * is_enough
            label = f"The {quantity} of {method[0]} ε^{method[1]}"
            notes.append(f"{label} is not measured{where}: {reasons[-1]}.")
    if any(row.verdict not in (AS_CLAIMED, UNRESOLVED) for row in rows):
        if not jump and sp.Tuple(*model.initial.values(), *model._sides.values()).has(*PIECEWISE):
            notes.append("The claims are for smooth fields, which a jump or a corner may spoil.")
        if model.boundary != "periodic":
            notes.append(
                "An end lowers a solution's order, unless the model is symmetric about it."
            )
    drawn = min({n for _, n in methods}, key=lambda n: abs(n - 2))
    waves = dispersion(model, model.eps, [method for method in methods if method[1] == drawn])
    if isinstance(waves, str):
        notes.append(f"There is no dispersion relation, since {waves}.")
    result = ModelVerification(
        tuple(rows), None if isinstance(waves, str) else waves, horizon, tuple(notes), model.name
    )
    if out is not None:
        result._save(out)
    return result


def _methods(model: NonlocalModel, order: int | None) -> tuple[list[Approximation], list[str]]:
    """Those that exist, and why each other does not."""
    asked = _USUAL
    if order is not None:
        asked = [(kind, whole("order", order, 0, MAX_ORDER)) for kind in ("local", "closure")]
    methods, notes = [], []
    for method in asked:
        try:
            scheme_of(model, *method)
        except InputError as cause:
            if method == asked[0]:
                raise
            notes.append(str(cause))
        else:
            methods.append(method)
    return methods, list(dict.fromkeys(notes))


def _first_jump(model: NonlocalModel) -> str:
    """A sentence on it, if an initial value jumps. The solver would refine there for minutes."""
    lo, hi = model.range
    for name, curve in model.initial.items():
        for x in corners(curve.xreplace(model._values), X, lo, hi):
            left, right = model._sampled(curve, x + 1e-9 * (hi - lo) * np.array([-1, 1]))
            if abs(right - left) > 1e-4 * np.abs(model._sampled(curve)).max():
                return f"The initial value of {name} jumps at x = {x:.4g}."
    return ""


def _ladder(model: NonlocalModel) -> list[float]:
    """Halvings of the model's ε. No error has a say in where they start."""
    (lo, hi), eps = model.range, model.eps
    wavenumber = 2 * np.pi / (hi - lo) if model.boundary != "open" else 0
    for curve in model.initial.values():
        slope, third = (np.abs(model._sampled(differentiate(curve, X, n))).max() for n in (1, 3))
        wavenumber = max(wavenumber, math.sqrt(third / slope) if 0 < slope < math.inf else 0)
    for _ in range(_MOST_HALVINGS):
        if max(widths(model, eps)) * wavenumber > _WIDEST:
            eps /= 2
    return [eps / 2**k for k in range(_RUNGS)]


def _points(model: NonlocalModel, eps: float) -> Array:
    """As close as the first grid's nodes, and clear of any end."""
    (lo, hi), count = model.range, min(first_cells(model, eps), 512)
    gap = min(_WIDTHS_FROM_AN_END * max(widths(model, eps)), (hi - lo) / 3)
    gap *= model.boundary != "periodic"
    return lo + gap + (hi - lo - 2 * gap) * (np.arange(count) + 0.5) / count


def _horizon(model: NonlocalModel, eps: float, x: Array) -> float:
    """The model's last time, unless a field would change by its own size before then."""
    size = max(np.abs(model._sampled(curve)).max() for curve in model.initial.values())
    rate = np.abs(initial_rates(model, eps, ("nonlocal", 0), x, 1)).max()
    last = max(model.times) or 1
    return float(f"{size / rate:.2g}") if 0 < size < rate * last else last


def _rows(
    model: NonlocalModel,
    quantity: str,
    method: Approximation,
    x: Array,
    found: dict[float, Gaps],
) -> Iterator[ModelRow]:
    kind, order = method
    claims = (local_model if kind == "local" else closed_model)(model, order).claims
    # A moment that only just diverges may bring a logarithm.
    tails = {float(kernel.tail) for kernel in model._kernels_used}
    for i, field in enumerate(model.equations):
        claimed = claims[field] if quantity == RIGHT_SIDE else min(claims.values())
        if math.isinf(claimed):
            continue
        logs = int(any(tail.is_integer() and tail <= claimed + 2 for tail in tails))
        claim = Claim(kind, order, "nonlocal", claimed, checked=True, logs=logs)
        errors = [(gaps.signed[i], float(gaps.uncertainty[i])) for gaps in found.values()]
        row = vars(judge(claim, model.name, "F", x.tolist(), list(found), errors))
        shared = {name: value for name, value in row.items() if name not in ("sex", "r", "why")}
        yield ModelRow(**shared, field=field, quantity=quantity, x=row["r"])
