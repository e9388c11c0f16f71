"""Meshes and time tolerances that tighten level by level, until two levels agree."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from asympt._solvers.elements import ElementMesh
from asympt._solvers.request import Request, Run
from asympt._solvers.stepping import Stalled
from asympt._support.types import Array

LAST_LEVEL = 6
MAX_NODES = 20_000
# The widest element, in log(r + a). Fronts keep about the same width in that variable.
WIDEST = 0.3
# How often an element may be halved to follow the initial curve.
MAX_BISECTIONS = 16


def refine(run_at: Callable[[int], Run], tol: float) -> Run:
    """The first run within `tol` of the one before; failing that, the one that came nearest."""
    runs = [run_at(0)]
    for level in range(1, LAST_LEVEL + 1):
        try:
            finer = run_at(level)
        except Stalled:
            if level == 1:
                raise
            break
        change = float(np.abs(finer.V - runs[-1].V).max())
        runs.append(replace(finer, error=change))
        if change <= tol or 2 * finer.nodes > MAX_NODES:
            break
    return min(runs, key=lambda run: run.error)


def step_tolerance(tol: float, level: int) -> float:
    """It tightens with the mesh, so that the change between levels includes the error in time."""
    return max(min(tol, 1e-4) / 4**level, 1e-13)


def mesh_at(request: Request, level: int) -> ElementMesh:
    """Level 1 raises the degree of level 0; each later level halves the elements."""
    a, eps = float(request.scenario.a), request.scenario.eps
    lo, hi = request.scenario.lo, _upper_end(request, level)
    span = math.log((hi + a) / (lo + a))
    halvings = max(level - 1, 0)
    y = _graded(span, thinnest=eps / 2**halvings)
    y = np.interp(np.arange((len(y) - 1) * 2**halvings + 1) / 2**halvings, np.arange(len(y)), y)
    edges = lo + (lo + a) * np.expm1(y)
    edges[-1] = hi
    return _following_initial_curve(ElementMesh(edges, _degree(request.tol, level)), request)


def split(mesh: ElementMesh, excess: Array, request: Request, level: int) -> ElementMesh:
    """The mesh for `level`, from the one before and each element's error over what is allowed."""
    pieces = 2 ** np.searchsorted([1, 200, 40_000], excess)
    starts = map(np.linspace, mesh.edges[:-1], mesh.edges[1:], pieces + 1)
    edges = np.concatenate([*(cuts[:-1] for cuts in starts), mesh.edges[-1:]])
    if math.isinf(request.scenario.hi):
        edges = np.append(edges, np.linspace(edges[-1], _upper_end(request, level), 4)[1:])
    return ElementMesh(edges, _degree(request.tol, level))


def _degree(tol: float, level: int) -> int:
    return max(6, min(round(-math.log10(tol)) + 2, 10)) + 2 * min(level, 1)


def _upper_end(request: Request, level: int) -> float:
    """An infinite range is cut further out at each level, so the error estimate covers the cut."""
    scenario = request.scenario
    if math.isfinite(scenario.hi):
        return scenario.hi
    a = float(scenario.a)
    return (request.at.max() + a) * (1 + 10 * scenario.eps) * 2 ** (level + 1) - a


def _graded(span: float, thinnest: float) -> Array:
    """Edges on [0, span] that crowd towards the boundary layer at each end."""
    widest = min(WIDEST, span / 6)
    layer = [0.0]
    while (edge := max(thinnest, 3 * layer[-1])) < widest:
        layer.append(edge)
    count = math.ceil((span - 2 * layer[-1]) / widest)
    middle = np.linspace(layer[-1], span - layer[-1], count + 1)
    return np.concatenate([layer[:-1], middle, span - np.array(layer[:-1])[::-1]])


def _following_initial_curve(mesh: ElementMesh, request: Request) -> ElementMesh:
    marks = np.array(request.breakpoints)
    marks = marks[marks < mesh.edges[-1]]
    # A peak or a jump that the nodes miss shows as a gap between the curve and its interpolant.
    if len(marks):
        missed = mesh.interpolation(marks) @ request.initial(mesh.r) - request.initial(marks)
        mesh = ElementMesh(
            np.union1d(mesh.edges, marks[np.abs(missed) > 100 * request.tol]), mesh.degree
        )
    for _ in range(MAX_BISECTIONS):
        rough = mesh.roughness(request.initial(mesh.r)) > 100 * request.tol
        if not rough.any() or len(mesh.r) > MAX_NODES / 4:
            break
        middles = (mesh.edges[:-1] + mesh.half_widths)[rough]
        mesh = ElementMesh(np.sort(np.append(mesh.edges, middles)), mesh.degree)
    return mesh
