"""Gauss panels in age, for the steady states, which need far more accuracy than a grid gives."""

from collections.abc import Iterable, Mapping
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from asympt._epidemics.rate import Rate
from asympt._support.types import Array

_TEST_ORDER = 10
_MAX_PANELS = 300


@cache
def _reference(order: int) -> tuple[Array, Array, Array, Array]:
    """On [0, 1]: nodes, weights, values to Legendre coefficients, and values to ∫_0^node."""
    nodes, weights = legendre.leggauss(order)
    to_series = np.linalg.inv(legendre.legvander(nodes, order - 1)).astype(float)
    integrals = legendre.legvander(nodes, order) @ legendre.legint(to_series, lbnd=-1) / 2
    return (nodes + 1) / 2, weights / 2, to_series, integrals


class Panels:
    """Arrays of values end in an axis that runs over `nodes`."""

    def __init__(self, edges: Array, order: int) -> None:
        self.edges, self.order = edges, order
        self._widths = np.diff(edges)[:, None]
        nodes, self._weights, self._to_series, self._integrals = _reference(order)
        self.nodes = (edges[:-1, None] + self._widths * nodes).ravel()
        self.weights = (self._widths * self._weights).ravel()

    def _by_panel(self, values: Array) -> Array:
        full = np.broadcast_to(values, (*values.shape[:-1], len(self.nodes)))
        return full.reshape(*values.shape[:-1], -1, self.order)

    def cumulative(self, values: Array) -> Array:
        """The integral from the first edge to each node."""
        scaled = self._by_panel(values) * self._widths
        whole = scaled @ self._weights
        before = np.zeros(whole.shape)
        before[..., 1:] = np.cumsum(whole, axis=-1)[..., :-1]
        return (before[..., None] + scaled @ self._integrals.T).reshape(*values.shape[:-1], -1)

    def survivors(self, loss: Array, source: Array, start: float = 0) -> Array:
        """u × weights, where u′ = source - loss × u and u(0) = start, by Gauss collocation."""
        loss, source = (self._by_panel(x) * self._widths for x in np.broadcast_arrays(loss, source))
        matrices = np.eye(self.order) + self._integrals * loss[..., None, :]
        sides = np.stack([np.ones(loss.shape), source @ self._integrals.T], axis=-1)
        carried, fed = np.moveaxis(np.linalg.solve(matrices, sides), -1, 0)
        kept, gained = 1 - (loss * carried) @ self._weights, (source - loss * fed) @ self._weights
        entering = np.full(kept.shape, float(start))
        for i in range(1, len(self._widths)):
            entering[..., i] = entering[..., i - 1] * kept[..., i - 1] + gained[..., i - 1]
        return (entering[..., None] * carried + fed).reshape(*kept.shape[:-1], -1) * self.weights

    def interpolation(self, points: Array) -> Array:
        """The matrix from values at the nodes to values at these points."""
        panel = np.clip(np.searchsorted(self.edges, points) - 1, 0, len(self._widths) - 1)
        local = 2 * (points - self.edges[panel]) / self._widths[panel, 0] - 1
        matrix = np.zeros((len(points), len(self._widths), self.order))
        basis = legendre.legvander(local, self.order - 1) @ self._to_series
        matrix[np.arange(len(points)), panel] = basis
        return matrix.reshape(len(points), -1)


def fitted_edges(
    end: float,
    rates: Iterable[Rate],
    variables: tuple[str, ...],
    probes: Mapping[str, Array],
    *,
    first: float,
    tolerance: float,
) -> Array:
    """Edges on [0, end] that widen with age, and are bisected wherever a rate jumps or bends.

    Each rate is followed along each of `variables` in turn. The others take the values of
    `probes`, which are arrays of one length. No panel is wider than `first` at age 0.
    """
    followed = [(rate, name) for rate in rates for name in variables if name in rate.uses]
    caps = [rate.caps[name] for rate, name in followed if name in rate.caps]
    doubling = first * 2.0 ** np.arange(64)
    ladder = np.concatenate([[0, end], doubling, 3 * doubling, caps])
    edges = np.unique(ladder[ladder <= end])
    nodes, _, to_series, _ = _reference(_TEST_ORDER)
    ends = np.array([1e-7, 1 - 1e-7])
    to_ends = legendre.legvander(2 * ends - 1, _TEST_ORDER - 1) @ to_series
    others = {name: values[:, None, None] for name, values in probes.items()}
    while len(edges) < _MAX_PANELS:
        widths = np.diff(edges)
        points = edges[:-1, None] + widths[:, None] * np.concatenate([nodes, ends])
        rough = np.zeros(len(widths), dtype=bool)
        for rate, name in followed:
            values = rate(others | {name: points[None]})
            misfit = abs(values[..., :-2] @ to_ends.T - values[..., -2:]).max(axis=(0, 2))
            scale = np.maximum.accumulate(values.max(axis=(0, 2)))
            rough |= misfit * np.minimum(widths, 1) > tolerance * scale
        rough &= widths > tolerance * first
        if not rough.any():
            break
        edges = np.union1d(edges, (edges[:-1] + widths / 2)[rough])
    return edges


def lifespan(max_age: float, last_death_rate: float) -> float:
    """An age that nobody reaches, to rounding, when the rates stay constant past `max_age`."""
    return max_age + 32 / last_death_rate
