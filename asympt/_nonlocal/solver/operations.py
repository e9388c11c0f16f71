"""The steps of a right side on a grid. Each is called with the time and the arrays that it needs.

`slopes` gives its derivative by each array, for the implicit stepper's Newton iteration. A matrix
that would be dear to factorise is left out, which costs shorter steps but no accuracy.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Protocol, TypeAlias

import numpy as np
from scipy import fft, sparse

from asympt._nonlocal.solver.grid import EvenGrid, difference_weights, sparse_rows
from asympt._support.types import Array

Slopes: TypeAlias = list[Any]

# Up to this many points, a dense product is quicker than any other.
DENSE_SIZE = 128
_SHORT_STENCIL, _LONGEST_DIRECT = 64, 2048
# Rows × band², the work of a factorisation.
_DEAREST = 2e8
_NUDGE = 6e-6


class TooLarge(Exception):
    """This grid would take too much memory."""


class Operation(Protocol):
    # Roughly, the multiplications in a call.
    cost: float

    def __call__(self, t: float, *arrays: Array) -> Array: ...

    def slopes(self, t: float, *arrays: Array) -> Slopes: ...


def _affordable(rows: int, band: float) -> bool:
    return rows * min(band, rows) ** 2 <= _DEAREST


class MatrixProduct:
    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix, self.cost = matrix, float(matrix.nnz)
        self._quickest = matrix.toarray() if matrix.shape[0] <= DENSE_SIZE else matrix

    def __call__(self, t: float, *arrays: Array) -> Array:
        return self._quickest @ arrays[0]

    def slopes(self, t: float, *arrays: Array) -> Slopes:
        rows = self.matrix.shape[0]
        return [self.matrix if _affordable(rows, self.matrix.nnz / rows) else None]


class Convolution:
    """Σⱼ weights[j] × the value `first + j` points further on."""

    def __init__(self, grid: EvenGrid, first: int, weights: Array) -> None:
        size = grid.size
        if grid.boundary != "open" and len(weights) > size:
            wrapped = np.bincount(grid.index(first + np.arange(len(weights))), weights)
            first, weights = 0, wrapped.astype(float)
        self._grid, self._weights = grid, weights
        self._offsets = first + np.arange(len(weights))
        self._gather = grid.index(first + np.arange(size + len(weights) - 1))
        self.cost = float(size * min(len(weights), _SHORT_STENCIL))

    def __call__(self, t: float, *arrays: Array) -> Array:
        values, taps = arrays[0][self._gather], len(self._weights)
        if taps > _SHORT_STENCIL and len(arrays[0]) > DENSE_SIZE:
            sizes = np.abs(values)
            # A plain sum keeps every digit of the small values that pull a front along.
            if taps > _LONGEST_DIRECT or np.mean(sizes < 1e-10 * sizes.max()) < 0.02:
                return self._by_transform(values)
        return np.correlate(values, self._weights, "valid")

    @cached_property
    def _spectrum(self) -> tuple[int, Any]:
        length = fft.next_fast_len(min(len(self._gather), 2 * len(self._weights)), real=True)
        return length, np.conj(fft.rfft(self._weights, length))

    def _by_transform(self, values: Array) -> Array:
        """In overlapping blocks. What is only rounding is dropped, lest it seed an empty region."""
        (length, spectrum), size = self._spectrum, self._grid.size
        kept = length - len(self._weights) + 1
        padded = np.r_[values, np.zeros(length)]
        blocks = np.lib.stride_tricks.sliding_window_view(padded, length)[:size:kept]
        sums = fft.irfft(fft.rfft(blocks) * spectrum, length)[:, :kept]
        noise = 1e-15 * np.abs(self._weights).sum() * np.abs(blocks).max(axis=1, keepdims=True)
        return np.where(np.abs(sums) < noise, 0, sums).ravel()[:size]

    @cached_property
    def _matrix(self) -> Any:
        cheap = _affordable(self._grid.size, len(self._weights))
        return self._grid.banded(self._offsets, self._weights) if cheap else None

    def slopes(self, t: float, *arrays: Array) -> Slopes:
        return [self._matrix]


class Differentiation:
    """Neighbours are subtracted first, which is exact, so that rounding leaves long waves alone."""

    def __init__(self, grid: EvenGrid, count: int, *, of_field: bool) -> None:
        self._grid, self._count = grid, count
        self._weights = difference_weights(count, count) / grid.step**count
        reach = len(difference_weights(count)) // 2
        j = np.arange(-reach, grid.size + reach)
        self._gather, self._inside = grid.index(j), None
        if grid.boundary == "open" and of_field:
            # A field meets its constant continuation with no slope, as it does its mirror image.
            self._gather = grid.margin + grid.mirrored(j - grid.margin)
            self._inside = np.zeros(grid.size)
            self._inside[grid.own] = 1
        self.cost = float(grid.size * len(self._weights))

    def __call__(self, t: float, *arrays: Array) -> Array:
        values = arrays[0][self._gather]
        for _ in range(self._count):
            values = values[1:] - values[:-1]
        values = np.correlate(values, self._weights, "valid")
        return values if self._inside is None else values * self._inside

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        weights = difference_weights(self._count) / self._grid.step**self._count
        columns = np.lib.stride_tricks.sliding_window_view(self._gather, len(weights))
        rows = weights if self._inside is None else np.outer(self._inside, weights)
        return sparse_rows(columns, rows, self._grid.size)

    def slopes(self, t: float, *arrays: Array) -> Slopes:
        return [self._matrix]


def smoothing(grid: EvenGrid, area: float, times: int, count: int) -> Operation:
    """Derivative `count` of (1 - area ∂²)^(-times), from the symbols of the grid's own stencils."""
    reach = math.ceil((40 + 3 * times) * math.sqrt(area) / grid.step) + 64
    length = min(2 * reach, 64 * grid.size) if grid.boundary == "open" else grid.size
    angles = 2 * np.pi * fft.rfftfreq(length)
    first, second = (difference_weights(n) / grid.step**n for n in (1, 2))
    turns = angles[:, None] * (np.arange(len(first)) - len(first) // 2)
    slope, curvature = 1j * np.sin(turns) @ first, -2 * np.sin(turns / 2) ** 2 @ second
    symbol = slope ** (count % 2) * curvature ** (count // 2) / (1 - area * curvature) ** times
    offsets = np.arange(-min(reach, length // 2), min(reach, length - length // 2))
    return Convolution(grid, offsets[0], fft.irfft(symbol, length)[-offsets])


class Crossing:
    """Heaviside(g), averaged over the two cells about each point with a triangular weight."""

    def __init__(self, grid: EvenGrid) -> None:
        self._gather, self.cost = grid.index(np.arange(-1, grid.size + 1)), 30.0 * grid.size

    def __call__(self, t: float, *arrays: Array) -> Array:
        g = arrays[0][self._gather]
        cells = (2 * g[1:-1] / (np.abs(g[2:] - g[:-2]) + 1e-300)).clip(-1, 1)
        return 0.5 + cells * (1 - np.abs(cells) / 2)

    def slopes(self, t: float, *arrays: Array) -> Slopes:
        return [None]


class Pointwise:
    """`function(t, *arrays)`, whose value at a point depends on the arrays there alone."""

    def __init__(self, function: Callable[..., Any], shape: tuple[int, ...], work: int) -> None:
        self._function, self._shape, self.cost = function, shape, float(work * math.prod(shape))

    def __call__(self, t: float, *arrays: Array) -> Array:
        value = self._function(t, *arrays)
        return value if np.shape(value) == self._shape else value + np.zeros(self._shape)

    def partials(self, t: float, arrays: Sequence[Array]) -> list[Array]:
        found = []
        for i, array in enumerate(arrays):
            step = _NUDGE * (np.abs(array) + 1e-2 * (np.abs(array).max() or 1))
            up, down = (self(t, *arrays[:i], array + s, *arrays[i + 1 :]) for s in (step, -step))
            found.append(np.nan_to_num((up - down) / (2 * step), posinf=0, neginf=0))
        return found

    def slopes(self, t: float, *arrays: Array) -> Slopes:
        return [sparse.diags_array(partial).tocsr() for partial in self.partials(t, arrays)]


class WeightedSum:
    """Σ weights × integrand over a row of nodes at each point; `shifts` take each array there."""

    def __init__(self, integrand: Pointwise, weights: Array, shifts: list[Any]) -> None:
        self._integrand, self._weights, self._shifts = integrand, weights, shifts
        self.cost = integrand.cost + sum(shift.nnz for shift in shifts if shift is not None)

    def _at_nodes(self, arrays: Sequence[Array]) -> list[Array]:
        return [
            array[:, None] if shift is None else (shift @ array).reshape(len(array), -1)
            for shift, array in zip(self._shifts, arrays, strict=True)
        ]

    def __call__(self, t: float, *arrays: Array) -> Array:
        terms = self._integrand(t, *self._at_nodes(arrays))
        return np.where(self._weights == 0, 0, terms * self._weights).sum(axis=1)

    def slopes(self, t: float, *arrays: Array) -> Slopes:
        found = []
        partials = self._integrand.partials(t, self._at_nodes(arrays))
        for shift, partial in zip(self._shifts, partials, strict=True):
            terms = partial * self._weights
            if shift is None:
                found.append(sparse.diags_array(terms.sum(axis=1)).tocsr())
            else:
                sums = sparse_rows(np.arange(terms.size).reshape(terms.shape), terms, terms.size)
                found += MatrixProduct(sums @ shift).slopes(t)
        return found
