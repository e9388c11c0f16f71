"""The range cut into fine cells, with the partnerships wanted and offered in each."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import exprel

from asympt._formula.breakpoints import breakpoints
from asympt._formula.numeric import vectorised
from asympt._formula.symbols import R
from asympt._scenario import Scenario
from asympt._support.types import SEXES, Array, Function, Sex, opposite

# Steps are in x = log((r + a)/(lo + a)), in which the kernel's width is ε everywhere.
_SHORTEST_STEP, _LONGEST_STEP = 4e-4, 2e-3
_FEWEST_CELLS = 1500
# Steps grow past the first of these, and an infinite range stops at the second.
_EVEN_SPAN, _FARTHEST = 7, 80
# A cell is halved while a density changes by more than this logarithm across it.
_LARGEST_CHANGE = 0.04
_HALVINGS = 8
_MOST_CELLS = 40_000
UNDERFLOW = 1e-250


@dataclass(frozen=True, eq=False)
class Cells:
    """`demand` and `supply` are integrals over cells; `offers` and `width` (σ) are at the edges."""

    edges: Array
    demand: Array
    supply: Array
    offers: Array
    width: Array

    @property
    def widths_up(self) -> Array:
        """(r - lo)/σ(lo)."""
        return np.asarray((self.edges - self.edges[0]) / self.width[0])

    @cached_property
    def below(self) -> Array:
        return np.r_[0, np.cumsum(self.supply)]

    @cached_property
    def above(self) -> Array:
        return np.r_[np.cumsum(self.supply[::-1])[::-1], 0]

    def reach(self, amount: Array) -> Array:
        """For each edge r, the s at which ∫ supply from r to s is `amount`, or else the top."""
        # Counting from the nearer end keeps the digits of a thin tail.
        cell, share = np.where(
            self.below < self.above,
            self._locate(self.below, self.below + amount),
            self._locate(-self.above, amount - self.above),
        )
        cell = cell.astype(int)
        # Within a cell the density is taken to be exponential.
        with np.errstate(all="ignore"):
            growth = np.nan_to_num(np.diff(np.log(self.offers)).clip(-1, 1))[cell]
            rise = share * np.expm1(growth)
            part = share * exprel(growth) * np.where(rise == 0, 1, np.log1p(rise) / rise)
        return np.maximum(self.edges[cell] + part * np.diff(self.edges)[cell], self.edges)

    def _locate(self, running: Array, target: Array) -> Array:
        cell = (np.searchsorted(running, target) - 1).clip(0, len(self.supply) - 1)
        share = (target - running[cell]) / np.maximum(self.supply[cell], UNDERFLOW)
        return np.array([cell, share.clip(0, 1)])


def cells_between(scenario: Scenario, edges: Array) -> Cells:
    demand, supply = _densities(scenario)
    nodes, weights = np.polynomial.legendre.leggauss(4)
    half = np.diff(edges) / 2
    points = edges[:-1, None] + half[:, None] * (1 + nodes)
    wanted, offered = (half * (density(points) @ weights) for density in (demand, supply))
    return Cells(edges, wanted, offered, supply(edges), scenario.eps * (edges + float(scenario.a)))


def fine_edges(scenario: Scenario, coarseness: int = 1) -> Array:
    """Edges that resolve the densities. An infinite range ends where they underflow."""
    demand, supply = _densities(scenario)
    marks = [
        x for sex in SEXES for x in breakpoints(scenario.offers(sex), R, scenario.lo, scenario.hi)
    ]
    edges = _resolved(_first_edges(scenario, marks, coarseness), demand, supply)
    if math.isinf(scenario.hi):
        return edges[: np.flatnonzero(demand(edges) + supply(edges) > UNDERFLOW)[-1] + 2]
    return edges


def _densities(scenario: Scenario) -> tuple[Function, Function]:
    """Demand and supply. Once checked they fail only at lone points, or by overflow far out."""

    def of(sex: Sex) -> Function:
        density = vectorised(scenario.offers(sex), R)
        return lambda r: np.nan_to_num(density(r), posinf=0).clip(min=0)

    return of(scenario.choosing_sex), of(opposite(scenario.choosing_sex))


def _first_edges(scenario: Scenario, marks: list[float], coarseness: int) -> Array:
    lo, hi, base = scenario.lo, scenario.hi, scenario.lo + float(scenario.a)
    span = min(math.log1p((hi - lo) / base), _FARTHEST)
    step = min(max(scenario.eps / 4, _SHORTEST_STEP), _LONGEST_STEP, span / _FEWEST_CELLS)
    x = [0.0]
    while x[-1] < span:
        # Fine at the wall, whose leftovers the last women share out, and coarse far away.
        fine = (scenario.eps + x[-1]) / 300
        x.append(x[-1] + coarseness * min(fine, step * (1 + max(x[-1] - _EVEN_SPAN, 0) ** 2), 0.1))
    edges = lo + base * np.expm1(np.array(x) * span / x[-1])
    edges[-1] = hi if span < _FARTHEST else edges[-1]
    # Cells shrink towards each place where a density may be singular.
    centres = np.array([lo, *marks, edges[-1]])[:, None]
    offsets = (centres + float(scenario.a)) * step * 0.7 ** np.arange(1, 56)
    graded = np.r_[centres.ravel(), (centres - offsets).ravel(), (centres + offsets).ravel()]
    return np.union1d(edges, graded[(graded > lo) & (graded < edges[-1])])


def _resolved(edges: Array, *densities: Function) -> Array:
    for _ in range(_HALVINGS):
        values = np.array([density(edges) for density in densities])
        floor = np.maximum(1e-30 * values.max(axis=1, keepdims=True), UNDERFLOW)
        change = np.abs(np.diff(np.log(values + floor))).max(axis=0)
        mass = np.diff(edges) * values[:, 1:].sum(axis=0)
        coarse = np.flatnonzero((change > _LARGEST_CHANGE) & (mass > 1e-13 * mass.sum()))
        if not 0 < len(coarse) <= _MOST_CELLS - len(edges):
            break
        edges = np.union1d(edges, (edges[coarse] + edges[coarse + 1]) / 2)
    return edges
