"""V_t = λ(1 - V) with the exact mixing, which is Kirschner (1996), (4), before any expansion.

    λ_F(r) = β r_F ∫ ρ_F(r, s) V_M(s) ds,    and likewise λ_M

Nobody enters or leaves, so ρ is found before the run, and λ is a matrix times V. There are no
boundary conditions. A table's classes are the unknowns as they stand; densities go on a mesh.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from asympt._models.averaging import Average, evolve, solve_on_meshes
from asympt._models.elements import Mesh
from asympt._models.problem import Problem, Run
from asympt._models.refinement import refine
from asympt._rates.operator import exact_partners
from asympt._rates.setting import exposure
from asympt._scenario.population import Classes
from asympt._support.types import SEXES, Array


def solve_exact(problem: Problem) -> Run:
    people = problem.scenario.population
    if isinstance(people, Classes):
        return _solve_on_classes(problem, np.array(people.risk, dtype=float))

    def average_on(mesh: Mesh) -> Average:
        # Beyond the cut in an infinite range, V is taken as at the cut.
        return _average(problem, mesh.r, lambda s: mesh.interpolation(np.minimum(s, mesh.r[-1])))

    return solve_on_meshes(problem, average_on)


def _solve_on_classes(problem: Problem, risk: Array) -> Run:
    identity = sparse.eye_array(len(risk), format="csr")
    average = _average(problem, risk, lambda s: identity[np.searchsorted(risk, s)])
    return refine(
        lambda level: Run(evolve(problem, risk, average, level)[1], len(risk)), problem.tol
    )


def _average(
    problem: Problem, nodes: Array, interpolation: Callable[[Array], sparse.csr_array]
) -> Average:
    """`interpolation(s)` is the matrix from V at the nodes to V at the risks s."""
    problem.report(f"Solving the mixing problem for {len(nodes)} nodes", 0)
    points = np.concatenate([nodes, problem.at])
    rules, error = exact_partners(problem.scenario, points, rtol=problem.tol)
    blocks = []
    for sex in SEXES:
        rule = rules[sex]
        risks, column = np.unique(rule.risk, return_inverse=True)
        weights = sparse.csr_array((rule.weight, (rule.point, column)), (rule.size, len(risks)))
        blocks.append(weights @ interpolation(risks))
    matrix = sparse.block_diag(blocks, format="csr")
    most = np.concatenate([exposure(problem.scenario, sex, points) for sex in SEXES])
    reach = abs(matrix).max(axis=0).toarray().reshape(2, -1)
    return Average(lambda V: most * (matrix @ V).clip(0, 1), reach, error)
