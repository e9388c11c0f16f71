"""λ with U replaced by the full offers: the integrals that Kirschner (1996), Appendix A, expands.

With D(r) = ∫ f(r, s) supply(s) ds, a chooser's partners have the density f supply/D, and the
others' have demand(y) f(y, r)/D(y). The latter's total is the matched share, and can pass 1.
"""

import numpy as np
from scipy.special import logsumexp

from asympt._scenario import Scenario
from asympt._scenario.numeric import (
    SMALLEST_PREVALENCE,
    exposure,
    mixing_problem,
    prevalence,
    require_densities,
)
from asympt._support.types import Array, Function, opposite
from asympt._theory.method import Method, SexValues, Values
from asympt.mixing._exact.mesh import coarse_edges, gauss_points
from asympt.mixing._exact.problem import MixingProblem
from asympt.mixing._exact.solver import ROUNDING

_GAUSS_POINTS = (8, 12, 18, 27, 40)


def undepleted_values(scenario: Scenario, r: Array, rtol: float) -> Values:
    require_densities(scenario, "Method 'undepleted'")
    problem, V = mixing_problem(scenario), prevalence(scenario)
    edges = coarse_edges(problem, r.max(), [V])
    integrals, errors = np.stack([_converged(problem, edges, V, x, rtol) for x in r], axis=-1)
    by_sex = {}
    for side, sex in enumerate((scenario.choosing_sex, opposite(scenario.choosing_sex))):
        infected, matched, risk = integrals[side]
        mean = np.where(matched > 0, risk / np.where(matched > 0, matched, 1), r)
        rate = exposure(scenario, sex, r) * infected
        by_sex[sex] = SexValues(rate, mean, matched, errors[side, 0])
    note = "These rates ignore that partners are used up, so they are not the exact model's."
    return Values(by_sex, float(errors.max()), [note])


def _converged(problem: MixingProblem, edges: Array, V: Function, r: float, rtol: float) -> Array:
    values = _integrals(problem, edges, V, r, _GAUSS_POINTS[0])
    for count in _GAUSS_POINTS[1:]:
        previous, values = values, _integrals(problem, edges, V, r, count)
        # Rounding in s - r is magnified by 1/ε, where ε is the width relative to the risk.
        rounding = ROUNDING * (1 + abs(r) / (problem.eps * (r + problem.a)) / 100)
        change = np.abs(values - previous) / np.maximum(np.abs(values), SMALLEST_PREVALENCE)
        if change.max() <= max(rtol - rounding, rounding):
            break
    return np.array([values, change + rounding])


def _integrals(problem: MixingProblem, edges: Array, V: Function, r: float, count: int) -> Array:
    """The integrals of V, 1 and the risk, over a chooser's partners and over another's."""
    s, weight = (array[0] for array in _nodes(problem, edges, np.array([r]), count))
    with np.errstate(divide="ignore"):
        chosen = problem.log_f(r, s) + np.log(problem.supply(s) * weight)
        choosing = problem.log_f(s, r) + np.log(problem.demand(s) * weight)
        # Only choosers who could matter need their own D.
        near = np.flatnonzero(choosing > choosing.max() - 200)
        t, inner = _nodes(problem, edges, s[near], count)
        acceptable = problem.log_f(s[near, None], t) + np.log(problem.supply(t) * inner)
    moments = np.array([V(s), np.ones_like(s), s])
    return np.array(
        [
            moments @ np.exp(chosen - logsumexp(chosen)),
            moments[:, near] @ np.exp(choosing[near] - logsumexp(acceptable, axis=1)),
        ]
    )


def _nodes(problem: MixingProblem, edges: Array, centres: Array, count: int) -> tuple[Array, Array]:
    """For each centre, Gauss panels between `edges` that shrink to the kernel's width near it."""
    octaves = 8 * 2.0 ** np.arange(max(np.ceil(np.log2(0.25 / problem.eps)), 0) + 1)
    z = np.r_[1, 2, 4, 6, octaves]
    near = centres[:, None] + problem.eps * (centres[:, None] + problem.a) * np.r_[-z, 0, z]
    merged = np.c_[np.clip(near, edges[0], edges[-1]), np.tile(edges, (len(centres), 1))]
    nodes, weights = gauss_points(np.sort(merged), count)
    # Panels of no width lie at the ends, where a density may be singular.
    nodes = np.where(weights > 0, nodes, (edges[0] + edges[1]) / 2)
    return nodes.reshape(len(centres), -1), weights.reshape(len(centres), -1)


METHOD = Method(
    "undepleted",
    "The mixing integrals with no depletion of partners, by quadrature.",
    holds="as the reference for 'smooth', and not for the exact mixing.",
    evaluate=undepleted_values,
    ignores_depletion=True,
)
