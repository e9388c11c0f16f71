"""Spectral elements: continuous piecewise polynomials, held by their values at Lobatto points.

The same points are the quadrature rule, so the mass matrix is diagonal and -∂² is banded.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse

from asympt._support.types import Array


@dataclass(frozen=True)
class ReferenceElement:
    """Polynomials of one degree on [-1, 1]."""

    nodes: Array
    weights: Array
    to_legendre: Array  # from nodal values to Legendre coefficients
    derivative: Array
    stiffness: Array


@cache
def reference_element(degree: int) -> ReferenceElement:
    highest = legendre.Legendre.basis(degree)
    nodes = np.concatenate([[-1], np.real(highest.deriv().roots()), [1]])
    weights = 2 / (degree * (degree + 1) * highest(nodes) ** 2)
    to_legendre = np.linalg.inv(legendre.legvander(nodes, degree)).astype(float)
    derivative = legendre.legvander(nodes, degree - 1) @ legendre.legder(to_legendre)
    stiffness = derivative.T @ (weights[:, None] * derivative)
    return ReferenceElement(nodes, weights, to_legendre, derivative, stiffness)


class ElementMesh:
    """Elements between `edges`. Its nodes are `r`, and their quadrature weights `mass`."""

    def __init__(self, edges: Array, degree: int) -> None:
        self.edges, self.degree = edges, degree
        self.reference = reference_element(degree)
        self.half_widths = np.diff(edges) / 2
        self.element_nodes = degree * np.arange(len(edges) - 1)[:, None] + np.arange(degree + 1)
        inside = edges[:-1, None] + self.half_widths[:, None] * (1 + self.reference.nodes[:-1])
        self.r = np.append(inside, edges[-1])
        weights = self.half_widths[:, None] * self.reference.weights
        self.mass = np.bincount(self.element_nodes.ravel(), weights.ravel())

    def stiffness(self) -> sparse.csr_array:
        """∫ φ_i′ φ_j′ dr. Divided by `mass`, it is -∂² with no flux at the ends."""
        return self._assemble(self.reference.stiffness / self.half_widths[:, None, None])

    def derivative(self) -> sparse.csr_array:
        """∂ at the nodes; where two elements meet, the mean of both sides."""
        weighted = self.reference.weights[:, None] * self.reference.derivative
        return self._assemble(weighted / self.mass[self.element_nodes][:, :, None])

    def extension(self) -> sparse.csr_array:
        """From values at the inner nodes to all nodes, by extrapolation in the end elements."""
        top, degree, inner = self.reference.to_legendre[-1], self.degree, len(self.r) - 2
        weights = np.concatenate([-top[1:] / top[0], np.ones(inner), -top[:-1] / top[-1]])
        columns = np.r_[:degree, :inner, inner - degree : inner]
        starts = np.r_[0, degree : degree + inner + 1, len(weights)]
        return sparse.csr_array((weights, columns, starts), shape=(inner + 2, inner))

    def interpolation(self, points: Array) -> sparse.csr_array:
        """The matrix from nodal values to values at `points`."""
        return self.legendre(points) @ self.to_legendre()

    def legendre(self, points: Array) -> sparse.csr_array:
        """Every element's Legendre polynomials at `points`, or at the end for a point past it."""
        points, size = np.minimum(points, self.edges[-1]), self.degree + 1
        element = np.clip(np.searchsorted(self.edges, points) - 1, 0, len(self.edges) - 2)
        local = (points - self.edges[element]) / self.half_widths[element] - 1
        columns = (size * element).astype(np.int32)[:, None] + np.arange(size, dtype=np.int32)
        starts = np.arange(0, columns.size + 1, size, dtype=np.int32)
        entries = (legendre.legvander(local, self.degree).ravel(), columns.ravel(), starts)
        return sparse.csr_array(entries, shape=(len(points), self.element_nodes.size))

    def to_legendre(self, dropped: int = 0) -> sparse.csr_array:
        """From nodal values to those polynomials' coefficients, with the last few set to zero."""
        size, count = self.degree + 1, len(self.half_widths)
        block = self.reference.to_legendre * (np.arange(size) < size - dropped)[:, None]
        columns = np.repeat(self.element_nodes, size, axis=0).ravel()
        entries = (np.tile(block.ravel(), count), columns, np.arange(0, len(columns) + 1, size))
        return sparse.csr_array(entries, shape=(count * size, len(self.r)))

    def roughness(self, values: Array) -> Array:
        """The size of each element's last two Legendre coefficients."""
        tail = values[..., self.element_nodes] @ self.reference.to_legendre[-2:].T
        return np.abs(tail).max(axis=-1)

    def _assemble(self, blocks: Array) -> sparse.csr_array:
        rows, columns = np.broadcast_arrays(
            self.element_nodes[:, :, None], self.element_nodes[:, None, :]
        )
        return sparse.csr_array((blocks.ravel(), (rows.ravel(), columns.ravel())))


def bands_for_both_sexes(matrix: sparse.csr_array, width: int) -> Array:
    """diag(matrix, matrix) in LAPACK's band storage: entry (j + k, j) is at [width + k, j].

    The rows from `width` on are the storage of a symmetric matrix by its lower half.
    """
    n = matrix.shape[0]
    rows = np.repeat(np.arange(n), np.diff(matrix.indptr))
    bands = np.zeros((2 * width + 1, 2 * n), order="F")
    for first in (0, n):
        bands[width + rows - matrix.indices, first + matrix.indices] = matrix.data
    return bands
