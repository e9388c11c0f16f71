"""log f as a function of z = (s - r)/(ε(r + a)), in a form that compiled code can evaluate."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from asympt._support.errors import InputError
from asympt._support.types import Array, Function
from asympt.mixing._exact.jit import BORROWS, jit

_DEGREE = 9
_NODES = chebyshev.chebpts1(_DEGREE + 1)
_CHECKS = np.linspace(-1, 1, 2 * _DEGREE)
_MOST_PIECES = 200_000


class Kernel(NamedTuple):
    """Polynomials on the pieces between `breaks`; with no pieces, the Gaussian.

    `ceiling[k]` bounds log f on piece k and on every piece further from z = 0.
    """

    breaks: Array
    coefficients: Array
    ceiling: Array


GAUSSIAN = Kernel(np.empty(0), np.empty((0, _DEGREE + 1)), np.empty(0))


def tabulate(log_kernel: Function, lowest: float, highest: float) -> Kernel:
    """Interpolate log f over [lowest, highest] to near rounding, halving pieces as needed."""
    octaves = 2.0 ** np.arange(np.ceil(np.log2(max(-lowest, highest, 1.0))) + 1)
    edges = np.unique(np.clip(np.r_[-octaves, 0, octaves], min(lowest, -1e-3), max(highest, 1e-3)))
    left, right = edges[:-1], edges[1:]
    finished = []
    while len(left):
        centre, half = (left + right)[:, None] / 2, (right - left)[:, None] / 2
        values, checks = (_sample(log_kernel, centre + half * x) for x in (_NODES, _CHECKS))
        coefficients = np.linalg.solve(np.vander(_NODES), values.T).T
        misfit = np.abs(coefficients @ np.vander(_CHECKS, _DEGREE + 1).T - checks).max(axis=1)
        good = misfit <= 1e-13 + 2e-14 * np.abs(checks).max(axis=1)
        good |= half[:, 0] < 1e-12 * (1 + np.abs(left))
        finished.append((left[good], coefficients[good], checks[good].max(axis=1)))
        middle = centre[~good, 0]
        left, right = np.r_[left[~good], middle], np.r_[middle, right[~good]]
        if len(left) > _MOST_PIECES:
            raise InputError(
                f"The kernel varies too fast to resolve for z from {lowest:.3g} to {highest:.3g}."
            )
    starts, coefficients, peaks = map(np.concatenate, zip(*finished, strict=True))
    order = np.argsort(starts)
    starts, peaks = starts[order], peaks[order]
    below, above = peaks[starts < 0], peaks[starts >= 0]
    ceiling = np.r_[np.maximum.accumulate(below), np.maximum.accumulate(above[::-1])[::-1]]
    return Kernel(np.r_[starts, edges[-1]], np.ascontiguousarray(coefficients[order]), ceiling)


def _sample(log_kernel: Function, z: Array) -> Array:
    values = log_kernel(z)
    if not np.isfinite(values).all():
        wrong = z[~np.isfinite(values)]
        raise InputError(
            "The kernel must be positive and finite, and is not at "
            f"z = {wrong[np.abs(wrong).argmin()]:.6g}."
        )
    return values


@jit(**BORROWS)
def _from_table(kernel: Kernel, z: float) -> tuple[float, float]:
    piece, last = 0, len(kernel.ceiling) - 1
    while piece < last:
        middle = (piece + last + 1) // 2
        if kernel.breaks[middle] <= z:
            piece = middle
        else:
            last = middle - 1
    left, right = kernel.breaks[piece], kernel.breaks[piece + 1]
    x = (2 * z - left - right) / (right - left)
    value = 0.0
    for power in range(_DEGREE + 1):
        value = value * x + kernel.coefficients[piece, power]
    return value, kernel.ceiling[piece]


@jit(inline="always")
def log_acceptance(kernel: Kernel, z: float) -> tuple[float, float]:
    """log f(z), and a bound on log f from there outwards."""
    if len(kernel.ceiling) == 0:
        return -z * z / 2, -z * z / 2
    return _from_table(kernel, z)
