"""Gauss's rule for an integral over h = y - x, and its weights on a grid.

Panels end at the kernel's corners, and span a few cells at most. The variable is y and not the
kernel's argument, which need not rise with y where the width depends on y.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from asympt._nonlocal.kernels import Weighting, panel_rule
from asympt._nonlocal.solver.grid import STENCIL, EvenGrid
from asympt._nonlocal.solver.operations import Convolution, MatrixProduct, Operation, TooLarge
from asympt._support.types import Array, Indices, Mask

# Of a column of x and a row of h for each.
Surface: TypeAlias = Callable[[Array, Array], Array]

_CELLS_A_PANEL, _NODES = 4, 14
_NEWTON_STEPS = 30
_MOST_NODES, _NODES_AT_ONCE = 1.2e7, 20_000
# A width that depends on the fields may grow by this factor.
ROOM_TO_GROW = 3


class Outgrown(Exception):
    """A kernel has spread past its nodes."""


@dataclass(frozen=True)
class Footprint:
    """A kernel and its argument, at t = 0 if that `moves` with the fields."""

    kernel: Weighting
    argument: Surface
    slope: Surface
    is_linear: bool
    moves: bool

    def edges(self, x: Array, farthest: float, level: int) -> Array:
        """A rising row of h for each x."""
        z, pins, origin = self.kernel.edges, self.kernel.corners, np.zeros((len(x), 1))
        with np.errstate(all="ignore"):
            breadth = 1 / self.slope(x, origin)
            edges = (z - self.argument(x, origin)) * breadth
            if not self.is_linear:
                guess = (pins - self.argument(x, origin)) * breadth
                h = guess
                for _ in range(_NEWTON_STEPS):
                    h = h - (miss := self.argument(x, h) - pins) / self.slope(x, h)
                moved = np.where(np.abs(miss) < 1e-9, h - guess, 0)
                edges = edges + moved @ np.array([np.interp(z, pins, e) for e in np.eye(len(pins))])
        # Beyond an open range a width may be undefined, where no value depends on it.
        edges = np.sort(np.nan_to_num(edges, posinf=0, neginf=0), axis=1)
        if not self.is_linear:
            edges = self._extended(x, self._extended(x, edges, farthest)[:, ::-1], farthest)
            edges = edges[:, ::-1]
        if self.moves:
            pieces = np.linspace(1, ROOM_TO_GROW, 2 * len(z))[1:]
            edges = np.hstack([edges[:, :1] * pieces[::-1], edges, edges[:, -1:] * pieces])
            edges = _split(np.sort(edges, axis=1), np.full(edges.shape[1] - 1, 1 + level))
        return edges

    def times(self, argument: Callable[..., Array], rest: Callable[..., Array], *now: Any) -> Array:
        """The integrand at its nodes, where the kernel moves."""
        values = self.kernel(argument(*now))
        ends = np.abs(values[:, [0, -1]])[:, self.kernel.edges[[0, -1]] != 0]
        if ends.max(initial=0) > 1e-10 * np.abs(values).max():
            raise Outgrown(f"a kernel has grown to over {ROOM_TO_GROW} times its first width")
        return values * rest(*now)

    def _extended(self, x: Array, edges: Array, farthest: float) -> Array:
        """Onwards from the last, while a width that varies keeps the kernel from ending."""
        first, last = self.kernel.edges[[0, -1]]
        step = (edges[:, -1:] - edges[:, :1]) / 32
        while np.abs(edges[:, -1]).max() < farthest:
            z = self.argument(x, edges[:, -1:] + 1e-6 * step)
            if not ((first < z) & (z < last) & (step != 0)).any():
                break
            edges, step = np.hstack([edges, edges[:, -1:] + step]), 1.2 * step
        return edges


def kernel_values(kernel: Weighting, z: Array) -> Array:
    """Once it has died away along a row, its argument need have no value, as log(y/x) has none."""
    values, is_lost = kernel(z), np.isnan(z)
    if is_lost.any():
        sizes = np.where(is_lost, 0, np.abs(values))
        beside = np.where(np.diff(is_lost), sizes[:, 1:] + sizes[:, :-1], 0).max(axis=1)
        has_ended = beside < 1e-14 * sizes.max(axis=1)
        return np.where(is_lost, np.where(has_ended, 0, np.nan)[:, None], values)
    return values


def _split(edges: Array, pieces: Indices) -> Array:
    panel = np.repeat(np.arange(len(pieces)), pieces)
    share = (np.arange(len(panel)) - (np.cumsum(pieces) - pieces)[panel]) / pieces[panel]
    return np.hstack([edges[:, panel] + share * np.diff(edges)[:, panel], edges[:, -1:]])


def nodes(
    grid: EvenGrid, footprint: Footprint, x: Array, level: int, most: float = _MOST_NODES
) -> tuple[Array, Array, Mask]:
    """h, its weights, and which lie in a heavy tail, too far out to follow the grid.

    The rule and its reach change with the level, so that their errors show between levels.
    """
    span = grid.hi - grid.lo
    near = max(span * (2 + level), 2**14 * grid.step * (len(x) == 1))
    edges = footprint.edges(x, 4 * near, level)
    if len(x) > 1 and grid.boundary != "periodic":
        # A field or a coefficient may have a corner at an end.
        left = grid.lo + span * np.floor((x - grid.lo) / span) * (grid.boundary == "reflecting")
        ends = (left + np.array([0, span]) - x).clip(edges[:, :1], edges[:, -1:])
        edges = np.sort(np.hstack([edges, ends]), axis=1)
    is_far = np.minimum(np.abs(edges[:, 1:]), np.abs(edges[:, :-1])).min(axis=0) > near
    lengths = np.where(is_far, 0, np.diff(edges).max(axis=0))
    pieces = np.maximum(np.ceil(lengths / (_CELLS_A_PANEL * grid.step)), 1)
    count = _NODES + level % 3
    if len(x) * pieces.sum() * count > most:
        raise TooLarge
    pieces = pieces.astype(np.int64)
    h, weights = (a.reshape(len(x), -1) for a in panel_rule(_split(edges, pieces), count))
    return h, weights, np.repeat(is_far, pieces * count)


def linear_integral(
    grid: EvenGrid, footprint: Footprint, weight: Surface, level: int, *, is_uniform: bool
) -> Operation:
    """From f to ∫ weight(x, h) f(x + h) dh, which is a convolution if the weight `is_uniform`."""
    x = grid.canvas[: 1 if is_uniform else None, None]
    h, weights, is_far = nodes(grid, footprint, x, level)
    reach = min(int(np.abs(h).max() / grid.step), grid.size) + 2 * len(STENCIL)
    band, far = np.zeros((len(x), 2 * reach + 1)), np.zeros(len(x))
    rows = max(_NODES_AT_ONCE // h.shape[1], 1)
    for part in (slice(i, i + rows) for i in range(0, len(x), rows)):
        terms = weight(x[part], h[part]) * weights[part]
        if grid.boundary != "open":
            # Over many periods, only the mean of f is felt.
            far[part], terms = terms[:, is_far].sum(axis=1), terms * ~is_far
        cells, shares = grid.located(h[part])
        places = (cells + reach + band.shape[1] * np.arange(len(cells))[:, None])[..., None]
        sums = np.bincount(
            (places + STENCIL).ravel(), (terms[..., None] * shares).ravel(), band[part].size
        )
        band[part] = sums.reshape(len(cells), -1)
    if far.any():
        band[:, reach - grid.size // 2 : reach + grid.size // 2] += far[:, None] / grid.size
    used = np.flatnonzero(band.any(axis=0))
    first, last = (used[0], used[-1]) if len(used) else (reach, reach)
    band = band[:, first : last + 1]
    if is_uniform:
        return Convolution(grid, first - reach, band[0])
    return MatrixProduct(grid.banded(np.arange(first, last + 1) - reach, band))
