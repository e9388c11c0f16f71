"""A spectral radius, the rate at which it equals 1, and a positive fixed point."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from asympt._support.errors import InputError
from asympt._support.types import Array, Function

_LARGEST_DENSE = 30
_MEMORY = 6
_MAX_ITERATIONS = 400


def spectral_radius(apply: Function, size: int) -> float:
    """That of a non-negative linear map, which is infinite if the map overflows."""
    image = apply(np.ones(size))
    if not image.max() < 1e150:
        return math.inf
    scale = float(abs(image).max())
    if scale == 0:
        return 0.0
    if size > _LARGEST_DENSE:
        operator = LinearOperator((size, size), lambda x: apply(x.ravel()) / scale, dtype=float)
        try:
            values = eigs(operator, k=1, v0=image, maxiter=50, return_eigenvectors=False)
            return float(abs(values[0]) * scale)
        except ArpackError:
            pass
    return float(abs(np.linalg.eigvals([apply(unit) for unit in np.eye(size)])).max())


def growth_root(radius: Callable[[float], float], at_zero: float, lowest: float) -> float | None:
    """The x > `lowest` at which a falling `radius` is 1; `lowest` if it never rises that far."""
    if at_zero == 0:
        return None

    def excess(x: float) -> float:
        return 2 / (1 + radius(x)) - 1

    near, far = 0.0, 0.1 if at_zero > 1 else max(-0.1, lowest / 2)
    while (excess(far) < 0) == (at_zero > 1):
        near, far = far, 2 * far if at_zero > 1 else max(2 * far, (far + lowest) / 2)
        if far - lowest <= 1e-14 * abs(lowest):
            return lowest
    return float(brentq(excess, near, far, xtol=1e-15, rtol=1e-14))


def fixed_point(respond: Function, importance: Array) -> tuple[Array, float]:
    """A fixed point other than zero, and its relative error, by Anderson's method on log k.

    The error of each entry counts in proportion to its size and its `importance`.
    """
    k = respond(np.full(len(importance), 1e-3))
    points: list[Array] = []
    moves: list[Array] = []
    for _ in range(_MAX_ITERATIONS):
        image = np.maximum(respond(k), 0)
        if not (importance * image).any():
            break
        floor = 1e-30 * image.max()
        point = np.log(np.maximum(k, floor))
        move = np.log(np.maximum(image, floor)) - point
        weight = importance * image / (importance * image).max()
        # Far from the root, plain damped steps are safer than any extrapolation.
        keep = _MEMORY if abs(weight * move).max() < 0.3 else 0
        points, moves = [*points, point][-keep - 1 :], [*moves, move][-keep - 1 :]
        step = 0.7 * move
        if len(points) > 1:
            d_points, d_moves = np.diff(points, axis=0).T, np.diff(moves, axis=0).T
            blend = np.linalg.lstsq(weight[:, None] * d_moves, weight * move, rcond=1e-10)[0]
            faster = step - (d_points + 0.7 * d_moves) @ blend
            # Towards k = 0 the residual levels off, and extrapolation may point the wrong way.
            if weight**2 * faster @ move > 0 or abs(weight * faster).max() < 0.1:
                step = np.clip(faster, -2, 2)
        error = float(max(abs(weight * step).max(), abs(weight * move).max()))
        if abs(weight * move).max() < 1e-12:
            return image, error
        k = np.exp(point + step)
    else:
        if error < 1e-6:
            return image, error
    raise InputError("The iteration did not converge; a long run shows where the model goes.")
