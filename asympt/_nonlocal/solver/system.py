"""A scheme on one grid: a system of ordinary differential equations."""

import math
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy import sparse

from asympt._formula.breakpoints import breakpoints, corners
from asympt._formula.numeric import vectorised
from asympt._nonlocal.calculus import PIECEWISE, X
from asympt._nonlocal.kernels import panel_rule
from asympt._nonlocal.limit.posedness import ill_posed
from asympt._nonlocal.model import NonlocalModel
from asympt._nonlocal.solver.grid import STENCIL, EvenGrid, sparse_rows
from asympt._nonlocal.solver.operations import Pointwise
from asympt._nonlocal.solver.scheme import Scheme, Setup
from asympt._support.errors import InputError
from asympt._support.types import Array

FEWEST_CELLS, _MOST_FIRST_CELLS = 16, 4096
# The first grid follows each curve to this share of its variation, on average.
_ROUGHLY = 1e-2
_POINTS_JUDGED = 256
# A coefficient that only touches zero may be carried just past it by the solver's error.
_SLACK = 1e-5


def numbers_of(model: NonlocalModel, eps: float) -> tuple[Any, ...]:
    values = {**model.parameters, "eps": eps}
    return tuple(np.float64(value) for value in values.values())


def initial_values(model: NonlocalModel, eps: float, x: Array) -> Array:
    """A row for each field."""
    curves = (vectorised(curve, X, *model._values) for curve in model.initial.values())
    values = np.array([curve(x, *numbers_of(model, eps)) for curve in curves])
    for name, row in zip(model.initial, values, strict=True):
        if not np.isfinite(row).all():
            place = x[~np.isfinite(row)][0]
            raise InputError(
                f"The initial value of {name} is not a finite real at x = {place:.4g}."
            )
    return values


def _in_numbers(model: NonlocalModel, eps: float, formula: sp.Expr) -> sp.Expr:
    return formula.xreplace(model._values | {sp.Symbol("eps"): sp.Rational(str(eps))})


@lru_cache(maxsize=64)
def first_cells(model: NonlocalModel, eps: float) -> int:
    """The coarsest grid that misses no feature of the initial values or of a coefficient."""
    (lo, hi), curves = model.range, set(model.initial.values())
    for side in model._sides.values():
        parts = side.atoms(sp.Function, sp.Pow)
        curves |= {x for x in parts if x.has(X) and not x.has(sp.core.function.AppliedUndef)}
    cells = FEWEST_CELLS
    for curve in (_in_numbers(model, eps, curve) for curve in curves):
        if curve.free_symbols != {X}:
            continue
        function, marks = vectorised(curve, X), breakpoints(curve, X, lo, hi)
        x = lo + (hi - lo) * (np.arange(2 * _MOST_FIRST_CELLS) + 0.4) / (2 * _MOST_FIRST_CELLS)
        # A peak that slips between these still shows at its mark.
        values = np.nan_to_num(function(x := np.r_[x, marks]), posinf=0, neginf=0)
        allowed = (
            _ROUGHLY * np.abs(values - np.median(values)).mean() + 1e-14 * np.abs(values).max()
        )
        while cells < _MOST_FIRST_CELLS:
            grid = EvenGrid(lo, hi, "open", cells)
            nodal = np.nan_to_num(function(grid.nodes), posinf=0, neginf=0)
            if np.abs(grid.interpolate(nodal, x) - values).mean() <= allowed:
                break
            cells *= 2
    return cells


class GridSystem:
    """The state holds each field's values at the nodes, one field after another."""

    def __init__(self, scheme: Scheme, eps: float, grid: EvenGrid, level: int = 0) -> None:
        self.scheme, self.eps = scheme, eps
        self._setup = Setup(grid, numbers_of(scheme.model, eps), level)
        self.fields = len(scheme.results)
        with np.errstate(all="ignore"):
            if grid.boundary == "open":
                grid = EvenGrid(grid.lo, grid.hi, "open", grid.cells, self._margin(grid))
            self.grid, self._setup = grid, self._setup._replace(grid=grid)
            self._steps = [(step.build(self._setup), step.sources) for step in scheme.steps]
        self._gather = grid.spread + grid.count * np.arange(self.fields)[:, None]
        self._own = grid.own
        self.cost = sum(operation.cost for operation, _ in self._steps)

    @classmethod
    def of(cls, scheme: Scheme, eps: float, cells: int, level: int = 0) -> "GridSystem":
        return cls(scheme, eps, EvenGrid(*scheme.model.range, scheme.model.boundary, cells), level)

    def _margin(self, grid: EvenGrid) -> int:
        """Enough for every integral to stand inside every other."""
        ends, span = np.array([[grid.lo], [grid.hi]]), grid.hi - grid.lo
        footprints = (footprint(self._setup) for footprint in self.scheme.footprints)
        reach = sum(np.abs(each.edges(ends, span, 0)).max() for each in footprints)
        return math.ceil(min(reach, 2 * span) / grid.step) + 2 * len(STENCIL)

    def start(self) -> Array:
        """A curve with corners is averaged about each node, so that its error falls evenly."""
        model, grid = self.scheme.model, self.grid
        values = initial_values(model, self.eps, grid.nodes)
        for i, curve in enumerate(model.initial.values()):
            if curve.has(*PIECEWISE):
                marks = corners(_in_numbers(model, self.eps, curve), X, grid.lo, grid.hi)
                edges = np.union1d(np.linspace(grid.lo, grid.hi, grid.cells + 1), marks)
                x, weights = (a.ravel() for a in panel_rule(edges, 4))
                cell, share = np.divmod((x - grid.lo) / grid.step, 1)
                nodes = (np.r_[cell, cell + 1] % grid.count).astype(np.int64)
                hats = np.r_[weights * (1 - share), weights * share]
                heights = np.tile(initial_values(model, self.eps, x)[i], 2)
                values[i] = np.bincount(nodes, hats * heights) / np.bincount(nodes, hats)
        return values.ravel()

    def _arrays(self, t: float, state: Array) -> list[Array]:
        arrays = list(state[self._gather])
        for operation, sources in self._steps:
            arrays.append(operation(t, *[arrays[i] for i in sources]))
        return arrays

    def rate(self, t: float, state: Array) -> Array:
        arrays = self._arrays(t, state)
        return np.concatenate([arrays[i][self._own] for i in self.scheme.results])

    def term_sizes(self, state: Array) -> Array:
        """For each field, the largest of the terms that may cancel in its right side at t = 0."""
        arrays, sizes = self._arrays(0, state), []
        for i in self.scheme.results:
            terms = [arrays[i]]
            operation, sources = self._steps[i - self.fields] if i >= self.fields else (None, ())
            if isinstance(operation, Pointwise):
                inputs = [arrays[j] for j in sources]
                terms += map(np.multiply, operation.partials(0, inputs), inputs)
            sizes.append(np.abs(terms)[:, self._own].max())
        return np.array(sizes)

    def jacobian(self, t: float, state: Array) -> sparse.csc_array:
        arrays, nothing = self._arrays(t, state), sparse.csr_array((self.grid.size, len(state)))
        chain = [sparse_rows(columns[:, None], np.ones(1), len(state)) for columns in self._gather]
        for operation, sources in self._steps:
            slopes = zip(operation.slopes(t, *[arrays[i] for i in sources]), sources, strict=True)
            chain.append(sum((s @ chain[i] for s, i in slopes if s is not None), nothing))
        matrix = sparse.vstack([chain[i][self._own] for i in self.scheme.results], format="csc")
        matrix.data = np.nan_to_num(matrix.data, posinf=0, neginf=0)
        return matrix

    @cached_property
    def may_turn_ill_posed(self) -> bool:
        places, _, sources = self.scheme.frozen
        return bool(places) and bool(sources or not self.scheme.is_uniform)

    def ill_posed_at(self, t: float, state: Array) -> float | None:
        """An x at which the frozen equations are ill-posed, if there is one."""
        places, function, sources = self.scheme.frozen
        if not places:
            return None
        grid, arrays = self.grid, self._arrays(t, state) if sources else []
        some = slice(grid.margin, grid.margin + grid.count, max(grid.cells // _POINTS_JUDGED, 1))
        x = grid.canvas[some]
        values = function(*self._setup.numbers, x, t, *(arrays[i][some] for i in sources))
        length = min(self.eps, grid.hi - grid.lo)
        ill = ill_posed(
            dict(zip(places, values, strict=True)), self.fields, length, _SLACK * (t > 0)
        )
        return float(x[ill.argmax()]) if ill.any() else None
