"""An even grid, continued past its ends as the boundary says, with stencils of order 14."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import accumulate

import numpy as np
from scipy import sparse

from asympt._support.types import Array, Indices

_REACH = 7
# The points that interpolate in a cell, counted from its left end.
STENCIL = np.arange(1 - _REACH, _REACH + 1)
_BARYCENTRIC = 1 / np.prod(STENCIL[:, None] - STENCIL + np.eye(len(STENCIL)), axis=1)


def lagrange_weights(offsets: Array) -> Array:
    """Those of the stencil's points, on a last axis, at offsets in cells from its origin."""
    gaps = offsets[..., None] - STENCIL
    gaps[gaps == 0] = 1e-100
    return gaps.prod(axis=-1, keepdims=True) / gaps * _BARYCENTRIC


@cache
def difference_weights(count: int, differences: int = 0) -> Array:
    """The central stencil for a derivative at unit spacing, to apply after some `differences`."""
    reach = _REACH + (count - 1) // 2
    points, weights = range(-reach, reach + 1), []
    for j in points:
        product = [1] + [0] * count  # of (x - k) over the other points, through x^count
        for k in (k for k in points if k != j):
            product = [low - k * c for low, c in zip([0, *product], product, strict=False)]
        scale = math.prod(j - k for k in points if k != j)
        weights.append(Fraction(product[count] * math.factorial(count), scale))
    for _ in range(differences):
        weights = [-total for total in accumulate(weights[:-1])]
    return np.array(weights, dtype=float)


@dataclass(frozen=True)
class EvenGrid:
    """Fields are held at the `nodes`, and formulas are worked out on a wider `canvas`.

    That is the range itself if it is periodic, the range and its mirror image if it reflects,
    and the range with `margin` more cells at each end if it is open.
    """

    lo: float
    hi: float
    boundary: str
    cells: int
    margin: int = 0

    @property
    def step(self) -> float:
        return (self.hi - self.lo) / self.cells

    @property
    def count(self) -> int:
        return self.cells + (self.boundary != "periodic")

    @property
    def size(self) -> int:
        return 2 * self.cells if self.boundary == "reflecting" else self.count + 2 * self.margin

    @property
    def own(self) -> slice:
        """Where the nodes are on the canvas."""
        return slice(self.margin, self.margin + self.count)

    @property
    def nodes(self) -> Array:
        return self.canvas[self.own]

    @cached_property
    def canvas(self) -> Array:
        return self.lo + self.step * (np.arange(self.size) - self.margin)

    @cached_property
    def medium(self) -> Array:
        """The x at which each point of the canvas takes its coefficients."""
        return self.nodes[self.spread] if self.boundary == "reflecting" else self.canvas

    @cached_property
    def spread(self) -> Indices:
        """The node whose value each point of the canvas takes."""
        j = np.arange(self.size) - self.margin
        return self.mirrored(j) if self.boundary == "reflecting" else j.clip(0, self.cells)

    def mirrored(self, j: Indices) -> Indices:
        return self.cells - np.abs(j % (2 * self.cells) - self.cells)

    def index(self, j: Indices) -> Indices:
        """The point of the canvas that stands for any other."""
        return j.clip(0, self.size - 1) if self.boundary == "open" else j % self.size

    def located(self, distances: Array) -> tuple[Indices, Array]:
        """For distances from any point of the canvas: the nearest equivalent cell, and weights."""
        cells, size = distances / self.step, self.size
        if self.boundary == "open":
            cells = cells.clip(-size - _REACH, size + _REACH)
        else:
            cells = cells - size * np.round(cells / size)
        whole = np.floor(cells)
        return whole.astype(np.int64), lagrange_weights(cells - whole)

    def banded(
        self, offsets: Indices, weights: Array, rows: Indices | None = None
    ) -> sparse.csr_array:
        """The matrix with a row of `weights` at these offsets from each of the `rows`."""
        rows = np.arange(self.size) if rows is None else rows
        return sparse_rows(self.index(rows[:, None] + offsets), weights, self.size)

    def shifted(self, distances: Array) -> sparse.csr_array:
        """To the values at a row of distances from each point of the canvas, row after row."""
        cells, weights = self.located(distances)
        starts = (np.arange(self.size)[:, None] + cells).ravel()
        weights = np.broadcast_to(weights, (self.size, *weights.shape[1:]))
        return self.banded(STENCIL, weights.reshape(-1, len(STENCIL)), starts)

    def interpolate(self, values: Array, x: Array) -> Array:
        """From the nodes, on the last axis. Near an end the stencil stays inside the range."""
        cells = (x - self.lo) / self.step
        whole = np.floor(cells).astype(np.int64)
        if self.boundary != "periodic":
            whole = whole.clip(_REACH - 1, self.cells - _REACH)
        near = values[..., (whole[:, None] + STENCIL) % self.count]
        return np.einsum("...ij,ij->...i", near, lagrange_weights(cells - whole))


def sparse_rows(columns: Indices, weights: Array, size: int) -> sparse.csr_array:
    """A column may come twice in a row, and then its weights add."""
    entries = np.broadcast_to(weights, columns.shape).flatten()
    starts = np.arange(0, columns.size + 1, columns.shape[1])
    return sparse.csr_array((entries, columns.ravel(), starts), shape=(len(columns), size))
