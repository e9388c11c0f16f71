"""Models in which λ is a weighted average of the other sex's V: the exact model and the closure.

The weights are not negative, so V rises with time and stays in [0, 1]. They change sharply in a
few narrow places, such as where back-fill begins, so each level splits the elements in which the
level before found V rough. The risks asked for are stepped along with the nodes, not interpolated.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from asympt._solvers.elements import ElementMesh
from asympt._solvers.refinement import mesh_at, refine, split, step_tolerance
from asympt._solvers.request import Request, Run
from asympt._solvers.stepping import SMALLEST_RELATIVE, infected, march
from asympt._support.types import Array

# Shares of the whole time at which the mesh is judged, besides the times asked for.
_WATCHED_TIMES = np.array([1 / 64, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4])


@dataclass(frozen=True)
class Average:
    """`rate` takes V_M and then V_F at the nodes to λ_F and then λ_M at the nodes and risks asked.

    `reach[sex, node]` is the largest share that the node has in any of that sex's averages.
    """

    rate: Callable[[Array], Array]
    reach: Array


def evolve(
    request: Request, nodes: list[Array], rate: Callable[[Array], Array], rtol: float
) -> tuple[list[Array], Array]:
    """V[time, node] for each sex's nodes, and V[sex, time, point] at the risks asked for."""
    (women, men), asked = map(len, nodes), len(request.at)
    other_sex = np.r_[women + asked : women + asked + men, :women]
    V = march(
        lambda H: rate(infected(H[other_sex])),
        request.initial(np.r_[nodes[0], request.at, nodes[1], request.at]),
        request,
        rtol,
        f"Stepping on {max(women, men)} nodes",
    )
    parts = np.split(V.clip(0, 1), np.cumsum([women, asked, men]), axis=1)
    return parts[::2], np.array(parts[1::2])


def solve_on_meshes(request: Request, average_on: Callable[[ElementMesh], Average]) -> Run:
    times = np.union1d(request.times, request.times[-1] * _WATCHED_TIMES)
    watched, own = replace(request, times=times), np.isin(times, request.times)
    mesh = mesh_at(request, 0)

    def run_at(level: int) -> Run:
        nonlocal mesh
        average, nodes = average_on(mesh), [mesh.r] * 2
        nodal, asked = evolve(watched, nodes, average.rate, step_tolerance(request.tol, level))
        excess = _harm(mesh, np.array(nodal), average.reach) / (request.tol / 2**level)
        mesh = split(mesh, excess, request, level + 1)
        return Run(asked[:, own], len(nodes[0]))

    return refine(run_at, request.tol)


def _harm(mesh: ElementMesh, V: Array, reach: Array) -> Array:
    """Each element's relative error in V, times its largest share in an average."""
    size = V[..., mesh.element_nodes].max(axis=-1) + SMALLEST_RELATIVE
    share = np.minimum(reach[::-1, mesh.element_nodes].sum(axis=-1), 1)
    return (share * (mesh.roughness(V) / size).max(axis=1)).max(axis=0)
