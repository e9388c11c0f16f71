"""V_t = λ(1 - V) with the exact mixing, which is Kirschner (1996), (4), before any expansion.

    λ_F(r) = β r_F ∫ ρ_F(r, s) V_M(s) ds,    and likewise λ_M

Nobody enters or leaves, so ρ is found before the run, and λ is a matrix times V. There are no
boundary conditions. A table's classes are the unknowns as they stand; densities go on a mesh.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from asympt._models.elements import Mesh
from asympt._models.problem import Problem, Run
from asympt._models.refinement import mesh_at, refine, split, step_tolerance
from asympt._models.stepping import SMALLEST_RELATIVE, infected, march
from asympt._rates.operator import exact_partners
from asympt._rates.setting import exposure
from asympt._scenario.population import Classes
from asympt._support.types import SEXES, Array

# Shares of the whole time at which the mesh is judged, besides the times asked for.
_WATCHED_TIMES = np.array([1 / 64, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4])


def solve_exact(problem: Problem) -> Run:
    people = problem.scenario.population
    if not isinstance(people, Classes):
        return refine(_MeshRuns(problem).run_at, problem.tol)
    classes = np.array(people.risk)
    identity = sparse.eye_array(len(classes), format="csr")
    mixing = _Mixing.of(problem, classes, lambda risks: identity[np.searchsorted(classes, risks)])

    def run_at(level: int) -> Run:
        return Run(mixing.evolve(problem, level)[..., len(classes) :], len(classes))

    return refine(run_at, problem.tol)


@dataclass(frozen=True)
class _Mixing:
    """`partners[sex]` takes the other sex's V at the nodes to ∫ ρ V ds at `points`.

    The points are the nodes and then the risks asked for, so that no result is interpolated.
    """

    points: Array
    partners: list[sparse.csr_array]
    error: float

    @classmethod
    def of(
        cls, problem: Problem, nodes: Array, interpolation: Callable[[Array], sparse.csr_array]
    ) -> "_Mixing":
        problem.report(f"exact mixing, {len(nodes)} nodes", 0)
        points = np.concatenate([nodes, problem.at])
        rules, error = exact_partners(problem.scenario, points, rtol=problem.tol)
        partners = []
        for rule in map(rules.__getitem__, SEXES):
            risks, column = np.unique(rule.risk, return_inverse=True)
            weights = sparse.csr_array((rule.weight, (rule.point, column)), (rule.size, len(risks)))
            partners.append(weights @ interpolation(risks))
        return cls(points, partners, error)

    def evolve(self, problem: Problem, level: int) -> Array:
        """V[sex, time, point]."""
        count, n = self.partners[0].shape
        matrix = sparse.block_diag(self.partners, format="csr")
        most = np.concatenate([exposure(problem.scenario, sex, self.points) for sex in SEXES])
        other_sex = np.r_[count : count + n, :n]

        def rate(H: Array) -> Array:
            return most * (matrix @ infected(H[other_sex])).clip(0, 1)

        start = np.tile(problem.initial(self.points), 2)
        V = march(rate, start, problem, step_tolerance(problem.tol, level), f"exact, {n} nodes")
        return V.reshape(len(V), 2, -1).swapaxes(0, 1).clip(0, 1)


class _MeshRuns:
    """Each level splits the elements in which the level before found V rough.

    V is steep in a few narrow places, such as where choosers begin to take leftovers from below.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.mesh = mesh_at(problem, 0)

    def run_at(self, level: int) -> Run:
        problem, mesh = self.problem, self.mesh
        # Beyond the cut in an infinite range, V is taken as at the cut.
        mixing = _Mixing.of(problem, mesh.r, lambda s: mesh.interpolation(s.clip(max=mesh.r[-1])))
        times = np.union1d(problem.times, problem.times[-1] * _WATCHED_TIMES)
        V = mixing.evolve(replace(problem, times=times), level)
        nodal, asked = np.split(V, [len(mesh.r)], axis=-1)
        harm = np.maximum(*map(self._harm, nodal, mixing.partners[::-1]))
        self.mesh = split(mesh, harm / (problem.tol / 2**level), problem, level + 1)
        return Run(asked[:, np.isin(times, problem.times)], len(mesh.r), floor=mixing.error)

    def _harm(self, V: Array, read_by: sparse.csr_array) -> Array:
        """Each element's relative error in V, times the largest share of partners found in it."""
        mesh = self.mesh
        size = V[:, mesh.element_nodes].max(axis=-1) + SMALLEST_RELATIVE
        weights = abs(read_by).max(axis=0).toarray().ravel()
        share = np.minimum(weights[mesh.element_nodes].sum(axis=1), 1)
        return share * (mesh.roughness(V) / size).max(axis=0)
