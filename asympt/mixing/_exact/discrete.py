"""The problem on a mesh: classes of choosers, Gauss nodes of offers, and observers of each."""

from dataclasses import dataclass

import numpy as np

from asympt._support.types import Array, Indices
from asympt.mixing._exact.mesh import Mesh, gauss_points, masses, subdivide
from asympt.mixing._exact.pool import PoolSide
from asympt.mixing._exact.problem import MixingProblem

# Less than this is nobody; products of it would underflow.
_LEAST_MASS = 1e-200


@dataclass(frozen=True)
class Laid:
    """A side, with the interval that each member is in and its place there (-1 if added)."""

    side: PoolSide
    interval: Indices
    place: Indices


def lay_out(
    problem: MixingProblem, mesh: Mesh, cuts: int, points: tuple[Array, Array], count: int
) -> tuple[Laid, Laid]:
    """The choosers, with each step cut in `cuts`, and the offers, with `count` nodes a panel."""
    steps = subdivide(mesh.steps, cuts)
    # A corner in f spoils Gauss rules. With the offers at the choosers' own risks it falls on
    # a node, and its error is extrapolated away with the steps'.
    panels, count = (steps, 1) if problem.has_kink else (mesh.panels, count)
    return lay_choosers(problem, steps, points[0]), lay_offers(problem, panels, points[1], count)


def lay_choosers(problem: MixingProblem, steps: Array, points: Array) -> Laid:
    """A class at the middle of each step, and an observer at each point, which is an edge."""
    middles = (steps[:-1] + steps[1:]) / 2
    mass = masses(problem.demand, steps)
    return _with_extras(steps, middles[:, None], mass[:, None], points, 0, True)


def lay_offers(problem: MixingProblem, panels: Array, points: Array, count: int) -> Laid:
    """Gauss nodes, an observer at each point, and a vanishing offer at each end of the range.

    The last offer left, when the totals balance, is at an end. A lone node takes its panel's
    exact mass.
    """
    nodes, weights = gauss_points(panels, count)
    mass = problem.supply(nodes) * weights if count > 1 else masses(problem.supply, panels)[:, None]
    vanishing = 1e-40 * np.where(mass[[0, -1]].any(axis=1), mass[[0, -1]].max(axis=1), 0)
    extra_mass = np.r_[np.zeros(len(points)), vanishing]
    watched = np.arange(len(points) + 2) < len(points)
    return _with_extras(panels, nodes, mass, np.r_[points, panels[[0, -1]]], extra_mass, watched)


def _with_extras(
    edges: Array,
    risk: Array,
    mass: Array,
    extra_risk: Array,
    extra_mass: Array | float,
    watched: np.ndarray | bool,
) -> Laid:
    intervals, count = risk.shape
    extra = np.ones(len(extra_risk), dtype=np.int64)
    extra_interval = np.clip(np.searchsorted(edges, extra_risk) - 1, 0, intervals - 1)
    order = np.argsort(np.r_[risk.ravel(), extra_risk], kind="stable")

    def merged(regular: np.ndarray, added: np.ndarray) -> np.ndarray:
        return np.concatenate([regular.ravel(), added])[order]

    return Laid(
        PoolSide(
            merged(risk, extra_risk),
            merged(mass * (mass > _LEAST_MASS), extra * extra_mass),
            merged(np.zeros(risk.size, dtype=bool), (extra > 0) & watched),
        ),
        merged(np.repeat(np.arange(intervals), count), extra_interval),
        merged(np.tile(np.arange(count), intervals), -extra),
    )
