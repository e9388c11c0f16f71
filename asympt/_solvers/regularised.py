"""The regularised system of Kirschner (1996), (20), by spectral elements.

    U_t = (1 - U) [K0 V + K1 V_r + K2 (U_t + C0 U V)_rr],    U = V_F,  V = V_M

and likewise for V, with K3, K4, K5 and C3. Both are held at 0 at the lower end and 1 at the upper.
For P = U_t + C0 U V this is a boundary value request, symmetric and positive definite:

    P / ((1 - U) K2) - P_rr = (C0 U V / (1 - U) + K0 V + K1 V_r) / K2,    P(lo) = 0,  P(hi) = C0

The held values enter through P alone, so an initial curve need not meet them.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dgbmv, dsbmv
from scipy.linalg.lapack import dpbsv

from asympt._solvers.blow_up import until_blow_up
from asympt._solvers.coefficients import Coefficients
from asympt._solvers.elements import ElementMesh, bands_for_both_sexes
from asympt._solvers.refinement import mesh_at, refine, step_tolerance
from asympt._solvers.request import Request, Run
from asympt._solvers.stepping import bounded, march
from asympt._support.errors import Refusal
from asympt._support.types import Array


def solve_regularised(request: Request, coefficients: Coefficients) -> Run:
    def solve(request: Request) -> Run:
        return refine(lambda level: _run(request, coefficients, level), request.tol)

    return until_blow_up(solve, request)


def regularised_terms(coefficients: Coefficients, r: Array) -> tuple[Array, Array]:
    """C0 and C3 at `r[1:]`, and the K at `r[1:-1]`, provided that they make (20) well posed."""
    K = coefficients.K(r[1:-1])
    if (K[:, 2] <= 0).any():
        sex, point = np.argwhere(K[:, 2] <= 0)[0]
        raise Refusal(
            f"The regularised system needs K2 > 0 and K5 > 0, but '{coefficients.method}' at order "
            f"{coefficients.order} has K{3 * sex + 2} = {K[sex, 2, point]:.3g} at "
            f"r = {r[point + 1]:.4g}."
        )
    # A density may vanish at the upper end, and leave C1 infinite there.
    inside = np.minimum(r[1:], r[-1] - 1e-9 * (r[-1] - r[-2]))
    return coefficients.C(inside)[:, 0], K


def _hold_ends(V: Array, request: Request) -> Array:
    """Put in the values at which the ends are held."""
    V[..., request.at == request.scenario.lo] = 0
    V[..., request.at == request.scenario.hi] = 1
    return V


def _run(request: Request, coefficients: Coefficients, level: int) -> Run:
    mesh = mesh_at(request, level)
    extension = mesh.extension()
    rate = _rate(mesh, extension, *regularised_terms(coefficients, mesh.r))
    start = np.tile(request.initial(mesh.r[1:-1]), 2)
    what = f"Stepping on {len(mesh.r)} nodes"
    nodal = march(rate, start, request, step_tolerance(request.tol, level), what)
    by_column = nodal.reshape(2 * len(request.times), -1).T
    V = (mesh.interpolation(request.at) @ (extension @ by_column)).reshape(len(request.at), -1, 2).T
    V[:, request.times == 0] = request.initial(request.at)
    return Run(_hold_ends(np.minimum(V, 1), request), len(mesh.r), lowest=nodal.min())


def _rate(
    mesh: ElementMesh, extension: sparse.csr_array, C0: Array, K: Array
) -> Callable[[Array], Array]:
    """λ from the hazard, both at the inner nodes: women's, and then men's."""
    n, width, stiffness = len(mesh.r) - 2, mesh.degree, mesh.stiffness()
    last_column = (stiffness @ (mesh.r == mesh.r[-1]))[1:-1]
    from_upper_end = np.outer(C0[:, -1], last_column).ravel()
    bands = np.asfortranarray(bands_for_both_sexes(stiffness[1:-1, 1:-1], width)[width:])
    slope = bands_for_both_sexes((mesh.derivative() @ extension)[1:-1], width)
    partner = np.r_[n : 2 * n, :n]
    C0, K0, K1 = C0[:, :-1].ravel(), K[:, 0].ravel(), K[:, 1].ravel()
    weight = (mesh.mass[1:-1] / K[:, 2]).ravel()

    def rate(H: Array) -> Array:
        minus_H = -bounded(H)
        U = -np.expm1(minus_H)
        V = U[partner]
        first_order = K0 * V + K1 * dgbmv(2 * n, 2 * n, width, width, 1, slope, V)
        diagonal = weight / np.exp(minus_H)
        matrix = bands.copy(order="F")
        matrix[0] += diagonal
        load = diagonal * C0 * U * V + weight * first_order - from_upper_end
        P = dpbsv(matrix, load, lower=1, overwrite_ab=1, overwrite_b=1)[1]
        return first_order - (dsbmv(width, 1, bands, P, lower=1) + from_upper_end) / weight

    return rate
