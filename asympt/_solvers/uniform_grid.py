"""The grid of Kirschner (1996), §4.1.3: equal steps in r, with V held at 0 and 1 at its ends."""

import math

import numpy as np

from asympt._solvers.request import Request
from asympt._support.errors import InputError
from asympt._support.types import Array

PAPER_DR = 0.1
CELL_RANGE = (8, 200_000)


def uniform_grid(request: Request, dr: float) -> Array:
    """Steps of at most `dr`, and an even number, so that every other node is a grid too."""
    lo, hi = request.scenario.lo, request.scenario.hi
    if math.isinf(hi):
        raise InputError(
            "The paper's scheme and the model 'cross-diffusion' take equal steps in r, so they "
            "need a finite range. The other models, with the adaptive scheme, take an infinite one."
        )
    cells = (hi - lo) / dr
    if not CELL_RANGE[0] <= cells <= CELL_RANGE[1]:
        raise InputError(
            f"dr = {dr:g} divides the range into {cells:.3g} steps; "
            f"choose dr to make between {CELL_RANGE[0]} and {CELL_RANGE[1]}."
        )
    return np.linspace(lo, hi, 2 * math.ceil(cells / 2 - 1e-9) + 1)


def held_initial(request: Request, r: Array) -> Array:
    """V[sex, node] at t = 0."""
    return np.tile(np.r_[0, request.initial(r[1:-1]), 1], (2, 1))


def sample(nodal: Array, r: Array, at: Array) -> Array:
    """From V[time, sex, node] to V[sex, time, point], by straight lines between nodes."""
    values = [[np.interp(at, r, curve) for curve in nodal[:, sex]] for sex in range(2)]
    return np.reshape(values, (2, len(nodal), len(at)))
