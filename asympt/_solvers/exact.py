"""V_t = λ(1 - V) with the exact mixing, which is Kirschner (1996), (4), before any expansion.

    λ_F(r) = β r_F ∫ ρ_F(r, s) V_M(s) ds,    and likewise λ_M

Nobody enters or leaves, so ρ is found before the run, and λ is a matrix times V. There are no
boundary conditions. A table's classes are the unknowns as they stand; densities go on a mesh.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from asympt._methods.exact.operator import exact_partners
from asympt._scenario.numeric import exposure
from asympt._scenario.population import Classes
from asympt._solvers.averaging import Average, evolve, solve_on_meshes
from asympt._solvers.elements import ElementMesh
from asympt._solvers.refinement import refine
from asympt._solvers.request import Request, Run
from asympt._support.types import SEXES, Array


def solve_exact(request: Request) -> Run:
    people = request.scenario.population
    if isinstance(people, Classes):
        return _solve_on_classes(request, np.array(people.risk, dtype=float))

    def average_on(mesh: ElementMesh) -> Average:
        # Beyond the cut in an infinite range, V is taken as at the cut.
        return _average(request, mesh.r, lambda s: mesh.interpolation(np.minimum(s, mesh.r[-1])))

    return solve_on_meshes(request, average_on)


def _solve_on_classes(request: Request, risk: Array) -> Run:
    identity = sparse.eye_array(len(risk), format="csr")
    average = _average(request, risk, lambda s: identity[np.searchsorted(risk, s)])
    return refine(
        lambda level: Run(evolve(request, risk, average, level)[1], len(risk)), request.tol
    )


def _average(
    request: Request, nodes: Array, interpolation: Callable[[Array], sparse.csr_array]
) -> Average:
    """`interpolation(s)` is the matrix from V at the nodes to V at the risks s."""
    request.report(f"Solving the mixing problem for {len(nodes)} nodes", 0)
    points = np.concatenate([nodes, request.at])
    rules, error = exact_partners(request.scenario, points, rtol=request.tol)
    blocks = []
    for sex in SEXES:
        rule = rules[sex]
        risks, column = np.unique(rule.risk, return_inverse=True)
        weights = sparse.csr_array((rule.weight, (rule.point, column)), (rule.size, len(risks)))
        blocks.append(weights @ interpolation(risks))
    matrix = sparse.block_diag(blocks, format="csr")
    most = np.concatenate([exposure(request.scenario, sex, points) for sex in SEXES])
    reach = abs(matrix).max(axis=0).toarray().reshape(2, -1)
    return Average(lambda V: most * (matrix @ V).clip(0, 1), reach, error)
