"""V_t = λ(1 - V) with the exact mixing, which is Kirschner (1996), (4), before any expansion.

    λ_F(r) = β r_F ∫ ρ_F(r, s) V_M(s) ds,    and likewise λ_M

Nobody enters or leaves, so ρ is found before the run, and λ is a matrix times V. There are no
boundary conditions. A table's classes are the unknowns as they stand; densities go on a mesh.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import sparse

from asympt._scenario.numeric import exposure
from asympt._scenario.population import Classes
from asympt._solvers.adjoint import adjoint_times, sensitivities
from asympt._solvers.averaging import evolve
from asympt._solvers.elements import ElementMesh
from asympt._solvers.partner_store import PartnerStore
from asympt._solvers.refinement import MAX_NODES, mesh_at, refine, split, step_tolerance
from asympt._solvers.request import Request, Run
from asympt._solvers.stepping import Stalled
from asympt._support.types import SEXES, Array, Sex

_MOST_ROUNDS = 20
# It gives up after this many rounds that do not halve the error.
_PATIENCE = 4
# An element may bring this share of the error that is allowed.
_SHARE = 0.25
_DROPPED = 2


def solve_exact(request: Request) -> Run:
    people = request.scenario.population
    if isinstance(people, Classes):
        return _solve_on_classes(request, np.array(people.risk, dtype=float))
    return _solve_on_meshes(request)


def _evolve(
    request: Request, nodes: list[Array], matrix: sparse.csr_array, rtol: float
) -> tuple[list[Array], Array]:
    """The matrix takes V_M and then V_F at the nodes to the partners' mean V at every point."""
    most = _exposure(request, nodes)
    return evolve(request, nodes, lambda V: most * (matrix @ V).clip(0, 1), rtol)


def _exposure(request: Request, nodes: list[Array]) -> Array:
    pairs = zip(SEXES, nodes, strict=True)
    return np.concatenate([exposure(request.scenario, s, np.r_[r, request.at]) for s, r in pairs])


def _joined(blocks: Iterable[sparse.csr_array]) -> sparse.csr_array:
    return sparse.csr_array(sparse.block_diag(list(blocks)))


def _solve_on_classes(request: Request, risk: Array) -> Run:
    identity = sparse.eye_array(len(risk), format="csr")
    store, points = PartnerStore(request.scenario, request.tol), np.r_[risk, request.at]
    store.add({"F": points, "M": points})
    matrix = _joined(
        store.averages(sex, points, lambda s: identity[np.searchsorted(risk, s)])[0]
        for sex in SEXES
    )

    def run_at(level: int) -> Run:
        _, asked = _evolve(request, [risk] * 2, matrix, step_tolerance(request.tol, level))
        return Run(asked, len(risk))

    return refine(run_at, request.tol)


def _solve_on_meshes(request: Request) -> Run:
    """Each sex has a mesh, whose elements are split where the answers' error comes from."""
    store, tol = PartnerStore(request.scenario, request.tol), request.tol
    meshes, runs = [mesh_at(request, 1)] * 2, list[Run]()
    for level in range(2, _MOST_ROUNDS + 2):
        _report(request, runs, sum(len(mesh.r) for mesh in meshes))
        try:
            run, by_element, doubtful = _attempt(request, store, meshes)
        except Stalled:
            if not runs:
                raise
            break
        is_cut = np.isinf(request.scenario.hi)
        if is_cut:  # The cut moves outwards in each round, and only that shows its error.
            moved = float(np.abs(run.V - runs[-1].V).max()) if runs else 1.0
            run = replace(run, error=max(run.error, moved))
        runs.append(run)
        errors = [each.error for each in runs]
        stuck = len(runs) > _PATIENCE and min(errors[-_PATIENCE:]) > min(errors[:-_PATIENCE]) / 2
        if run.error <= tol or stuck or 2 * run.nodes > MAX_NODES:
            break
        allowed = _SHARE * min(tol, max(map(np.max, by_element)))
        rough = max(map(np.sum, by_element)) > _SHARE * tol
        if not store.improve(doubtful) and not (rough or is_cut):
            break
        meshes = [
            split(mesh, own * rough / max(allowed, 1e-300), request, level)
            for mesh, own in zip(meshes, by_element, strict=True)
        ]
    return min(runs, key=lambda run: run.error)


def _attempt(
    request: Request, store: PartnerStore, meshes: list[ElementMesh]
) -> tuple[Run, list[Array], dict[Sex, Array]]:
    """A run, each element's part in its error, and the points whose partners are too uncertain.

    The error is the change when each element's polynomial loses its two highest terms and the
    time steps are looser. Aliasing, or the partners' own errors, count instead if they bring more.
    """
    times = np.union1d(request.times, adjoint_times(request.times[-1]))
    dense, own = replace(request, times=times, progress=None), np.isin(times, request.times)
    nodes = [mesh.r for mesh in meshes]
    points = {sex: np.r_[r, request.at] for sex, r in zip(SEXES, nodes, strict=True)}
    store.add(points)
    found = [
        store.averages(s, points[s], m.legendre) for s, m in zip(SEXES, meshes[::-1], strict=True)
    ]
    means, errors = _joined(x for x, _ in found), np.concatenate([error for _, error in found])
    whole, rough = (_joined(m.to_legendre(n) for m in meshes[::-1]) for n in (0, _DROPPED))
    nodal, asked = _evolve(dense, nodes, means @ whole, step_tolerance(request.tol, 4))
    change = _evolve(dense, nodes, means @ rough, step_tolerance(request.tol, 2))[1] - asked
    change[:, ~own] = 0

    women, men, count = len(nodes[0]), len(nodes[1]), len(request.at)
    of_nodes = sparse.eye_array(len(errors), format="csr")[
        np.r_[women + count + np.arange(men), :women]
    ]
    answers = np.r_[women + np.arange(count), women + count + men + np.arange(count)]
    size = meshes[0].degree + 1
    by_coefficient, by_rate = sensitivities(
        sparse.csr_array(sparse.diags_array(_exposure(request, nodes)) @ means),
        whole @ of_nodes,
        times,
        np.hstack([nodal[0], asked[0], nodal[1], asked[1]]),
        answers,
        np.hstack(list(change)),
        lambda coefficients: _defect(coefficients.reshape(-1, size)).ravel(),
    )
    parts = by_coefficient.reshape(-1, size, by_coefficient.shape[1])
    largest = max(float(np.abs(change).max()), parts[:, 0].sum(axis=0).max())
    # The parts must account for the whole, though the adjoint is rough.
    shortfall = max(largest / max(parts.sum(axis=(0, 1)).max(), 1e-300), 1)
    by_element = np.split(parts.sum(axis=1).max(axis=1), [len(meshes[1].half_widths)])[::-1]
    by_rate[answers] = 1
    felt = np.split(errors * by_rate.clip(max=1), [women + count])
    return (
        Run(asked[:, own], max(women, men), max(largest, *map(np.max, felt))),
        [shortfall * x for x in by_element],
        {sex: points[sex][x > request.tol] for sex, x in zip(SEXES, felt, strict=True)},
    )


def _defect(coefficients: Array) -> Array:
    """The error in each element's Legendre coefficients: the last two, and aliasing in the mean.

    The nodes mistake the term of twice the degree for a constant. Its size is extrapolated.
    """
    middle = coefficients.shape[1] // 2
    tail, centre = (
        np.abs(coefficients[:, k:][:, :_DROPPED]).sum(axis=1) for k in (-_DROPPED, middle - 1)
    )
    defect = np.zeros(coefficients.shape)
    defect[:, -_DROPPED:] = coefficients[:, -_DROPPED:]
    defect[:, 0] = tail * np.minimum(tail / np.maximum(centre, 1e-300), 1) ** 2
    return defect


def _report(request: Request, runs: list[Run], nodes: int) -> None:
    """Progress is the share of the digits asked for that have been won."""
    if request.progress:
        error = min((run.error for run in runs), default=1.0)
        so_far = f"; the error so far is {error:.0e}" * bool(runs)
        done = int(100 * np.clip(np.log(error) / np.log(request.tol), 0, 0.99))
        request.progress(f"Solving the mixing problem at {nodes} nodes{so_far}", done, 100)
