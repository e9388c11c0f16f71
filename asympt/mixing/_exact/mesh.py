"""Steps for the choosers and Gauss panels for the offers, before any front is known."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from asympt._support.errors import InputError
from asympt._support.types import Array, Function
from asympt.mixing._exact.problem import MixingProblem, totals_balance

PANEL_POINTS = 12
MOST_STEPS = 2_000_000
_STEPS_PER_PANEL = 4
# Panels span 4 widths of the kernel, but no more than this in log(r + a).
_WIDEST_PANEL = 0.4
_LONGEST_LOG_RANGE = 150

gauss_rule = cache(leggauss)


@dataclass(frozen=True)
class Mesh:
    """The edges of the choosers' steps and of the offers' panels."""

    steps: Array
    panels: Array
    balanced: bool


def gauss_points(edges: Array, count: int) -> tuple[Array, Array]:
    """Nodes and weights, a row for each interval."""
    nodes, weights = gauss_rule(count)
    half = np.diff(edges)[..., None] / 2
    return edges[..., :-1, None] + half * (1 + nodes), half * weights


def masses(density: Function, edges: Array, count: int = 8) -> Array:
    nodes, weights = gauss_points(edges, count)
    return (density(nodes) * weights).sum(axis=1)


def subdivide(edges: Array, pieces: np.ndarray | int) -> Array:
    """Cut each interval into its number of equal pieces."""
    pieces = np.broadcast_to(pieces, len(edges) - 1)
    ends = np.cumsum(pieces)
    within = np.arange(ends[-1]) - np.repeat(ends - pieces, pieces)
    starts = np.repeat(edges[:-1], pieces) + within * np.repeat(np.diff(edges) / pieces, pieces)
    return np.append(starts, edges[-1])


def first_mesh(problem: MixingProblem, points: Array, shapes: Sequence[Function]) -> Mesh:
    """A mesh that resolves the kernel, both densities and `shapes`, with an edge at each point."""
    coarse = coarse_edges(problem, points.max(), shapes)
    demand, supply = (masses(w, coarse, PANEL_POINTS) for w in (problem.demand, problem.supply))
    balanced = totals_balance(demand.sum(), supply.sum(), problem.names)

    # Far above the last point, where few choosers are left to matter, panels may be wider.
    to_come = np.cumsum(demand[::-1])[::-1]
    matters = to_come[min(np.searchsorted(coarse, points.max()), len(to_come) - 1)]
    widening = np.maximum(1e-4 * matters / np.maximum(to_come, 1e-300), 1) ** (1 / 6)
    width = 4 * problem.eps * (coarse[:-1] + problem.a)
    width[1:] *= np.where(coarse[1:-1] > points.max(), widening[1:], 1)
    pieces = np.ceil(np.diff(coarse) / width)
    if pieces.sum() * _STEPS_PER_PANEL > MOST_STEPS / 4:
        raise InputError(
            f"eps = {problem.eps:g} needs {pieces.sum() * _STEPS_PER_PANEL:.3g} steps on this "
            f"range, and the limit is {MOST_STEPS // 4}. Raise eps, or shorten the range."
        )
    panels = subdivide(coarse, pieces.astype(int))
    return Mesh(np.union1d(subdivide(panels, _STEPS_PER_PANEL), points), panels, balanced)


def coarse_edges(problem: MixingProblem, last_point: float, shapes: Sequence[Function]) -> Array:
    """Finitely many intervals, on which one Gauss rule resolves both densities and `shapes`."""
    top = problem.hi if np.isfinite(problem.hi) else _truncation(problem, last_point)
    span = float(problem.to_log(top))
    edges = problem.from_log(np.linspace(0, span, int(np.ceil(span / _WIDEST_PANEL)) + 1))
    edges[-1] = top
    return _resolve(edges, problem, shapes)


def _resolve(edges: Array, problem: MixingProblem, shapes: Sequence[Function]) -> Array:
    """Halve intervals until a Gauss rule on each agrees with the rules on its eighths."""
    nodes, weights = gauss_rule(PANEL_POINTS)
    eighths = ((nodes + np.arange(-7, 8, 2)[:, None]) / 8).ravel()
    x, whole, parts = np.r_[nodes, eighths], weights, np.tile(weights / 8, 8)
    functions = (problem.demand, problem.supply, *shapes)
    left, right = edges[:-1], edges[1:]
    found, negligible = [edges], None
    while len(left) and sum(map(len, found)) < MOST_STEPS // 100:
        half = (right - left) / 2
        risks = left[:, None] + half[:, None] * (1 + x)
        values = np.array([function(risks) for function in functions])
        _require_densities(values, risks, problem)
        rough = values[..., :PANEL_POINTS] @ whole * half
        fine = values[..., PANEL_POINTS:] @ parts * half
        # A kink or a singularity never agrees relatively, and ends when it holds next to nothing.
        if negligible is None:
            negligible = 1e-15 * np.abs(fine)
            negligible[2:] = np.maximum(negligible[2:], 1e-20 * half)
        split = (np.abs(fine - rough) > 1e-13 * np.abs(fine) + negligible + 1e-290).any(axis=0)
        split &= half > 1e-13 * np.abs(left) + 1e-100
        middle = (left + half)[split]
        found.append(middle)
        left, right = np.r_[left[split], middle], np.r_[middle, right[split]]
        negligible = np.tile(negligible[:, split], 2)
    return np.unique(np.concatenate(found))


def _require_densities(values: Array, risks: Array, problem: MixingProblem) -> None:
    for name, density in zip(problem.names, values, strict=False):
        wrong = ~(np.isfinite(density) & (density >= 0))
        if wrong.any():
            raise InputError(
                f"The partnerships that {name} offer must be finite and not negative, and are "
                f"not at r = {risks[wrong][0]:.6g}."
            )


def _truncation(problem: MixingProblem, last_point: float) -> float:
    """Where to end an infinite range: the tail beyond holds some 1e-20 of what matters."""
    risks = problem.from_log(np.arange(1, 10 * _LONGEST_LOG_RANGE) / 10)
    size = (risks + problem.a) * (problem.demand(risks) + problem.supply(risks))
    # Far out, a formula such as r**9*exp(-r) gives inf * 0.
    size[~np.isfinite(size)] = 0
    start = min(int(np.searchsorted(risks, last_point)) + 1, len(risks) - 1)
    beyond = np.maximum.accumulate(size[::-1])[::-1]
    ended = beyond[start:] <= 1e-20 * beyond[start]
    if ended.any():
        return float(risks[start + ended.argmax()])
    if size[-1] > 1e-12 * size.max():
        raise InputError(
            f"The population falls off too slowly: partnerships beyond r = {risks[-1]:.2g} still "
            "count. Give the range a finite upper end."
        )
    return float(risks[-1])
