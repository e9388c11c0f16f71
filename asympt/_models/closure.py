"""A local model that is well posed: smooth the partners' V, and then shift it.

    (1 - (v/2) ∂²) W = V_M,    λ_F(r) = C0 W(r + d),    d = C1/C0,    v = 2 C2/C0 - d²

and likewise for λ_M. Here d and v are the mean and variance of a partner's risk less one's own.
Taylor's series gives back C0 V + C1 V′ + C2 V″ + O(ε³). With no flux of W through the ends, and
r + d kept in the range, W is an average of V: so 0 ≤ λ ≤ C0, and V rises and stays in [0, 1].
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dpbtrs

from asympt._models.coefficients import Coefficients
from asympt._models.elements import Mesh, bands_for_both_sexes
from asympt._models.problem import Problem, Run
from asympt._models.refinement import mesh_at, refine, step_tolerance
from asympt._models.stepping import infected, march
from asympt._support.errors import InputError
from asympt._support.types import Array

# From points r to C0, d and v there, each as [sex, point].
PartnerMoments = Callable[[Array], tuple[Array, Array, Array]]
# Stands in for v = 0, which is no smoothing.
LEAST_VARIANCE = 1e-100


def solve_closure(problem: Problem, moments: PartnerMoments) -> Run:
    return refine(lambda level: _run(problem, moments, level), problem.tol)


def moments_of_expansion(coefficients: Coefficients) -> PartnerMoments:
    def moments(r: Array) -> tuple[Array, Array, Array]:
        C0, C1, C2 = coefficients.C(r).transpose(1, 0, 2)
        if (C0 < 0).any():
            sex, point = np.argwhere(C0 < 0)[0]
            raise InputError(
                f"'{coefficients.method}' gives a negative rate of infection, C{3 * sex} = "
                f"{C0[sex, point]:.3g} at r = {r[point]:.4g}. Try a smaller eps, another method, "
                "or the model 'exact'."
            )
        divisor = np.where(C0 > 0, C0, 1)
        return C0, C1 / divisor, 2 * C2 / divisor - (C1 / divisor) ** 2

    return moments


def _run(problem: Problem, moments: PartnerMoments, level: int) -> Run:
    """The points asked for are stepped along with the nodes, so V is never interpolated."""
    mesh = mesh_at(problem, level)
    points = np.concatenate([mesh.r, problem.at])
    # At an end itself C0 may vanish, and leave d and v undefined.
    margin = 1e-9 * mesh.half_widths[[0, -1]]
    inside = points.clip(mesh.r[0] + margin[0], mesh.r[-1] - margin[1])
    rate = _rate(mesh, points, *moments(inside))
    start = np.tile(problem.initial(points), 2)
    what = f"closure, {len(mesh.r)} nodes"
    V = march(rate, start, problem, step_tolerance(problem.tol, level), what)
    V = V.reshape(len(V), 2, -1).swapaxes(0, 1)[..., len(mesh.r) :]
    return Run(V.clip(0, 1), len(mesh.r))


def _rate(mesh: Mesh, points: Array, C0: Array, d: Array, v: Array) -> Callable[[Array], Array]:
    """λ from the hazard, both at `points`, which start with the nodes: women's, and then men's."""
    n = len(mesh.r)
    weight = (2 * mesh.mass / np.maximum(v[:, :n], LEAST_VARIANCE)).ravel()
    bands = bands_for_both_sexes(mesh.stiffness(), mesh.degree)[mesh.degree :]
    bands[0] += weight
    factor = cholesky_banded(bands, lower=True)
    shifted = (points + d).clip(mesh.r[0], mesh.r[-1])
    shift = sparse.block_diag([mesh.interpolation(to) for to in shifted], format="csr")
    partner = np.r_[len(points) : len(points) + n, :n]
    C0 = C0.ravel()

    def rate(H: Array) -> Array:
        W = dpbtrs(factor, weight * infected(H[partner]), lower=1)[0]
        # W is in [0, 1] but for the error of the mesh, which clipping can only lessen.
        return C0 * (shift @ W).clip(0, 1)

    return rate
