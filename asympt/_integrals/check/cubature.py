"""Multiple integrals in floats, by a product of Gauss–Legendre rules with panels of their own.

A panel is halved while its last Legendre coefficients are large, and dropped once it holds next to
nothing. No minimum and no series is used here.
"""

import math
from collections.abc import Callable
from functools import cache

import mpmath
import numpy as np
import sympy as sp

from asympt._formula.precise import Estimate, Number
from asympt._integrals.box import OverBox
from asympt._integrals.integral import Integral
from asympt._integrals.series.truncated import H
from asympt._support.errors import InputError
from asympt._support.types import Array

MOST_VARIABLES = 4
_ORDER, _ROUNDING, _MOST_PASSES = 14, 3e-14, 14
_POINTS_FOR_EACH_EFFORT, _CHUNK = 30, 2_000_000
Panels = list[tuple[float, float]]


@cache
def _rule(order: int) -> tuple[Array, Array, Array]:
    """Nodes and weights on (0, 1), and what takes weighted values to the last two coefficients."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    last = np.polynomial.legendre.legvander(nodes, order - 1)[:, -2:] * math.sqrt(2 * order)
    return (nodes + 1) / 2, weights / 2, np.asarray(last, dtype=float)


def _axis(panels: Panels, lower: float, upper: float, order: int) -> tuple[Array, Array]:
    """The map from (0, 1) is flat at its ends, which smooths a square root there."""
    nodes, weights, _ = _rule(order)
    starts, widths = np.array([(a, b - a) for a, b in panels]).T
    y, dy = (starts[:, None] + widths[:, None] * nodes).ravel(), np.outer(widths, weights).ravel()
    if math.isinf(lower) and math.isinf(upper):
        return np.tan(np.pi * (y - 0.5)), dy * np.pi / np.sin(np.pi * y) ** 2
    if math.isinf(lower) or math.isinf(upper):
        distance = (y / (1 - y)) ** 2
        return (upper - distance if math.isinf(lower) else lower + distance), dy * 2 * y / (
            1 - y
        ) ** 3
    return lower + (upper - lower) * y**2 * (3 - 2 * y), dy * (upper - lower) * 6 * y * (1 - y)


class _Grid:
    """The integrand is exp(`shift`) times what is summed, so that floats can hold it."""

    def __init__(self, box: OverBox, h: sp.Expr) -> None:
        powers, others = sp.sift(
            sp.Mul.make_args(box.f), lambda g: g.as_base_exp()[1].has(H), binary=True
        )
        logs = (
            e * sp.log(b if b.is_positive else b * (1 + sp.I * 1e-300))
            for b, e in (g.as_base_exp() for g in powers)
        )
        self.exponent, self.factor = (
            self._compiled(f, box, h) for f in (sp.Add(*logs), sp.Mul(*others))
        )
        self.bounds = [tuple(float(end.xreplace({H: h})) for end in ends) for ends in box.bounds]
        self.panels: list[Panels] = [[(0, 0.31), (0.31, 0.66), (0.66, 1)] for _ in self.bounds]
        self.shift = -math.inf

    @staticmethod
    def _compiled(f: sp.Expr, box: OverBox, h: sp.Expr) -> Callable[..., Array]:
        function = sp.lambdify([*box.variables, H], f, ["scipy", "numpy"], docstring_limit=0)
        return lambda *values: np.asarray(function(*values, float(h)))

    def size(self, order: int = _ORDER) -> int:
        return math.prod(order * len(panels) for panels in self.panels)

    def survey(self, order: int) -> tuple[complex, list[Array], list[Array]]:
        """The sum, and for each panel of each axis its mass and its last coefficients."""
        axes = [_axis(p, a, b, order) for p, (a, b) in zip(self.panels, self.bounds, strict=True)]
        masses, tails = ([np.zeros(len(p)) for p in self.panels] for _ in range(2))
        total, count = 0j, len(self.panels[0])
        step = max(1, _CHUNK * count // self.size(order))
        for first in range(0, count, step):
            rows = slice(first * order, (first + step) * order)
            values = self._weighted([(axes[0][0][rows], axes[0][1][rows]), *axes[1:]])
            if values is None:
                return self.survey(order)
            total += values.sum()
            sizes = abs(values)
            for k in range(values.ndim):
                where = slice(first, first + step) if k == 0 else slice(None)
                shape = (math.prod(values.shape[:k]), -1, order, math.prod(values.shape[k + 1 :]))
                masses[k][where] += sizes.reshape(shape).sum(axis=(0, 2, 3))
                last = _rule(order)[2].T @ values.reshape(shape)
                tails[k][where] += abs(last).sum(axis=(0, 2, 3))
        return total, masses, tails

    def _weighted(self, axes: list[tuple[Array, Array]]) -> Array | None:
        """None if the shift had to rise."""
        points, weights = (np.ix_(*part) for part in zip(*axes, strict=True))
        with np.errstate(all="ignore"):
            exponent = self.exponent(*points)
            if np.iscomplexobj(exponent) and np.nanmax(abs(exponent.imag)) < 1e-200:
                exponent = exponent.real
            highest = float(np.nanmax(exponent.real))
            if highest > self.shift + 100 and math.isfinite(highest):
                self.shift = highest
                return None
            size = np.exp(exponent - self.shift)
            values = np.where(size == 0, 0, size * self.factor(*points))
            return values * math.prod(weights[1:], start=weights[0])


def cubature(integral: Integral, h: sp.Expr, tolerance: Number | None, effort: float) -> Estimate:
    if len(integral.ranges) > MOST_VARIABLES:
        raise InputError(f"Quadrature can check an integral in at most {MOST_VARIABLES} variables.")
    grid = _Grid(OverBox.of(integral), h)
    dropped, rounding = mpmath.mpf(0), _ROUNDING * (1 + float(1 / h) / 20)
    for _ in range(_MOST_PASSES):
        total, masses, tails = grid.survey(_ORDER)
        unit, mass = mpmath.exp(grid.shift), float(masses[0].sum())
        if not 0 < mass < math.inf:
            return Estimate(mpmath.mpf(0), mpmath.inf)
        goal = max(float((tolerance or 0) / unit), rounding * mass)
        coarse, lost = grid.panels, 0.0
        grid.panels = [[] for _ in coarse]
        for k, panels in enumerate(coarse):
            # A rule's error is that of a coefficient of twice the degree of these.
            errors = tails[k] * np.minimum(tails[k] / (masses[k] + 1e-300), 1) ** 0.9 / 30
            for (a, b), held, error in zip(panels, masses[k], errors, strict=True):
                if held < goal / 100 and error < goal / 1e4 and max(errors) < mass / 1e3:
                    lost += held
                else:
                    grid.panels[k] += (
                        [(a, b)] if error < goal else [(a, (a + b) / 2), ((a + b) / 2, b)]
                    )
        if grid.panels == coarse or grid.size() > effort * _POINTS_FOR_EACH_EFFORT:
            grid.panels = coarse
            break
        dropped += lost * unit
    finer = mpmath.mpmathify(grid.survey(_ORDER + 3)[0]) * mpmath.exp(grid.shift)
    error = abs(finer - total * unit) + dropped + rounding * mass * unit
    return Estimate(finer.real if abs(finer.imag) < error else finer, error)
