"""A local model that is well posed: smooth the partners' V, and then shift it.

    (1 - (v/2) ∂²) W = V_M,    λ_F(r) = C0 W(r + d),    d = C1/C0,    v = 2 C2/C0 - d²

and likewise for λ_M. Here d and v are the mean and variance of a partner's risk less one's own.
Taylor's series gives back C0 V + C1 V′ + C2 V″ + O(ε³). With no flux of W through the ends, and
r + d kept in the range, W is an average of V, so that 0 ≤ λ ≤ C0. The method `front` has two
groups of partners, each with a term of this form.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dpbtrs

from asympt._methods.lookup import method_named
from asympt._scenario import Scenario
from asympt._scenario.numeric import exposure
from asympt._solvers.averaging import Average, solve_on_meshes
from asympt._solvers.coefficients import Coefficients
from asympt._solvers.elements import ElementMesh, bands_for_both_sexes
from asympt._solvers.request import Request, Run
from asympt._support.errors import Refusal
from asympt._support.types import SEXES, Array

# From points r to C0, r + d and v there, as [group, quantity, sex, point].
GroupsAt = Callable[[Array], Array]
# Stands in for v ≤ 0, which is no smoothing. Below order 2 an expansion gives no variance.
LEAST_VARIANCE = 1e-100


def solve_closure(request: Request, method: str, order: int) -> Run:
    scenario = request.scenario
    if partners := method_named(method).partners:
        groups = _given_groups(scenario, partners)
    else:
        groups = _expansion_group(request, Coefficients(scenario, method, order))
    return solve_on_meshes(request, lambda mesh: _average(mesh, request.at, groups))


def _expansion_group(request: Request, coefficients: Coefficients) -> GroupsAt:
    """Near an end, where no expansion holds and a density may vanish, C0 < 0 is taken as 0."""

    def group(r: Array) -> Array:
        C0, C1, C2 = coefficients.C(r).swapaxes(0, 1)
        if (negative := (C0 < 0) & request.clear_of_ends(r)).any():
            sex, point = np.argwhere(negative)[0]
            raise Refusal(
                f"'{coefficients.method}' gives a negative rate of infection, C{3 * sex} = "
                f"{C0[sex, point]:.3g} at r = {r[point]:.4g}, since ε is too large there."
            )
        divisor = np.where(C0 > 0, C0, 1)
        offset = C1 / divisor
        return np.array([[np.maximum(C0, 0), r + offset, 2 * C2 / divisor - offset**2]])

    return group


def _given_groups(scenario: Scenario, partners: Callable[..., Any]) -> GroupsAt:
    def groups(r: Array) -> Array:
        found = partners(scenario, r)
        by_sex = [
            [exposure(scenario, sex, r) * found[sex].shares, found[sex].risks, found[sex].variances]
            for sex in SEXES
        ]
        return np.array(by_sex).swapaxes(0, 2)

    return groups


def _average(mesh: ElementMesh, at: Array, groups: GroupsAt) -> Average:
    # At an end itself C0 may vanish, and leave d and v undefined.
    margin = 1e-9 * (mesh.r[-1] - mesh.r[0])
    found = groups(np.concatenate([mesh.r, at]).clip(mesh.r[0] + margin, mesh.r[-1] - margin))
    found[:, 2] = np.maximum(found[:, 2], LEAST_VARIANCE)
    terms = [_term(mesh, *group) for group in found]
    narrowest = np.sqrt(2 * found[:, 2, :, : len(mesh.r)].min(axis=0))
    return Average(lambda V: np.sum([term(V) for term in terms], axis=0), mesh.mass / narrowest)


def _term(mesh: ElementMesh, C0: Array, mean: Array, variance: Array) -> Callable[[Array], Array]:
    """The banded matrix is factored once, so that each λ costs O(n)."""
    weight = (2 * mesh.mass / variance[:, : len(mesh.r)]).ravel()
    bands = bands_for_both_sexes(mesh.stiffness(), mesh.degree)[mesh.degree :]
    bands[0] += weight
    factor = cholesky_banded(bands, lower=True)
    shifts = [mesh.interpolation(to) for to in mean.clip(mesh.r[0], mesh.r[-1])]
    shift, most = sparse.block_diag(shifts, format="csr"), C0.ravel()

    def rate(V: Array) -> Array:
        W = dpbtrs(factor, weight * V, lower=1)[0]
        # W is in [0, 1] but for the error of the mesh, which clipping can only lessen.
        return most * (shift @ W).clip(0, 1)

    return rate
