"""The monotone iteration of Kirschner and Morgan (1998), equation (8), on a dense grid:

    T(U)(r, s) = supply(s) exp(-∫_lo^r f(y, s) demand(y) / ∫ f(y, t) U(y, t) dt dy).

From U = supply the iterates fall to the solution (their Lemma 2). The cells are equal in
log(r + a), with f taken at their middles. U is averaged over each cell in r, which keeps T
monotone and makes its fixed point conserve partnerships.
"""

from collections.abc import Iterator

import numpy as np

from asympt._support.types import Array
from asympt.mixing._exact.mesh import PANEL_POINTS, coarse_edges, masses
from asympt.mixing._exact.problem import MixingProblem, totals_balance

_TINY = 1e-250


class MonotoneGrid:
    """The problem on `size` cells. Iterates are shares left, U/supply, indexed [r, s]."""

    def __init__(self, problem: MixingProblem, size: int) -> None:
        edges = coarse_edges(problem, problem.lo, ())
        demand, supply = (masses(w, edges, PANEL_POINTS) for w in (problem.demand, problem.supply))
        self.balanced = totals_balance(demand.sum(), supply.sum(), problem.names)
        x = np.linspace(0, float(problem.to_log(problem.hi)), 2 * size + 1)
        edges, self.risk = problem.from_log(x[::2]), problem.from_log(x[1::2])
        self.demand, self.supply = masses(problem.demand, edges), masses(problem.supply, edges)
        log_f = problem.log_f(self.risk[:, None], self.risk)
        self.f = np.exp(log_f - log_f.max(axis=1, keepdims=True))

    def iterates(self) -> Iterator[Array]:
        left = np.ones(self.f.shape)
        while True:
            yield left
            hazard = self._hazard(left)
            left = self._taken(hazard)
            left /= hazard

    def averages(self, left: Array, values: Array) -> tuple[Array, Array]:
        """∫ ρ · values, over the partners of the choosers and of the others, at each cell."""
        taken = self._taken(self._hazard(left))
        return taken @ (self.supply * values) / np.maximum(
            taken @ self.supply, _TINY
        ), values @ taken

    def _hazard(self, left: Array) -> Array:
        acceptable = np.maximum((self.f * left) @ self.supply, _TINY * self.supply.sum())
        hazard = self.f * (self.demand / acceptable)[:, None] + _TINY
        if self.balanced:  # The last cell takes all, which sweeps would reach only in the limit.
            hazard[-1] = 1 / _TINY
        return hazard

    @staticmethod
    def _taken(hazard: Array) -> Array:
        taken = -np.expm1(-hazard)
        taken[1:] *= np.exp(-np.cumsum(hazard[:-1], axis=0))
        return taken
