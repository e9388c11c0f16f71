"""The minima and the stationary points of a function of several variables, found and made exact."""

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from asympt._formula.precise import precise
from asympt._integrals.assumptions import Assumptions
from asympt._integrals.integrand import OutOfReach
from asympt._integrals.locate.closed_form import Sample, recognised
from asympt._integrals.locate.special_points import BITS
from asympt._support.deadline import OutOfTime, time_limit
from asympt._support.errors import InputError
from asympt._support.types import Array

_SAMPLES, _STARTS, _MOST_POINTS, _NEAR = 4000, 24, 64, 4e-3
_SECONDS_TO_SOLVE = 5
Point = tuple[sp.Expr, ...]


class NotIsolated(OutOfReach):
    def __init__(self) -> None:
        super().__init__("The critical points of the phase are not isolated, or are degenerate.")


@dataclass(frozen=True)
class Surface:
    """A real function on a box. The searches are made at the `sample` of its other symbols."""

    function: sp.Expr
    variables: tuple[sp.Symbol, ...]
    bounds: tuple[tuple[sp.Expr, sp.Expr], ...]
    assumptions: Assumptions
    sample: Sample

    @cached_property
    def sampled(self) -> sp.Expr:
        return self.function.xreplace(self.sample)

    @cached_property
    def box(self) -> list[tuple[float, float]]:
        return [
            (float(a.xreplace(self.sample)), float(b.xreplace(self.sample))) for a, b in self.bounds
        ]

    @cached_property
    def gradient(self) -> list[sp.Expr]:
        return [self.function.diff(t) for t in self.variables]

    def in_floats(self, f: sp.Basic) -> "_InFloats":
        return _InFloats(f.xreplace(self.sample), self.variables)

    def scattered(self, count: int) -> Array:
        """Points all over the box, one in each column."""
        shares = np.random.default_rng(0).uniform(size=(len(self.box), count))
        angles = np.arctan(self.box)
        return np.tan(angles[:, :1] + shares * (angles[:, 1:] - angles[:, :1]))

    def lowest(self, starts: Sequence[Array] = ()) -> list[Array]:
        """The lowest of the local minima reached from the best of many points, and from
        `starts`."""
        from scipy.optimize import minimize

        value, slope = self.in_floats(self.function), self.in_floats(sp.Tuple(*self.gradient))
        points = self.scattered(_SAMPLES)
        heights = value(points)
        if np.isnan(heights[abs(points).max(axis=0) < 20]).any():
            raise InputError(f"The phase {self.function} is not real throughout the range.")
        chosen = list(starts)
        for point in points.T[np.argsort(heights)[: _SAMPLES // 8]]:
            apart = all(abs(np.arctan(point) - np.arctan(p)).max() > 0.25 for p in chosen)
            chosen += [point] * (apart and len(chosen) < _STARTS + len(starts))
        found = []
        inner = [(a + 1e-13, b - 1e-13) for a, b in self.box]

        def objective(z: Array) -> tuple[float, Array]:
            return float(np.nan_to_num(value(z), nan=1e30, posinf=1e30)), np.nan_to_num(slope(z))

        for start in chosen:
            with np.errstate(all="ignore"):
                options = {"ftol": 1e-16, "gtol": 1e-12}
                best = minimize(
                    objective, start, jac=True, method="L-BFGS-B", bounds=inner, options=options
                )
            found.append((best.fun, best.x))
        least, where = min(found, key=lambda pair: pair[0])
        if not (least > -1e25 and abs(where).max() < 1e4):
            raise OutOfReach(
                f"The phase {self.function} has no minimum: its infimum is at infinity or at a "
                "singular point."
            )
        return _distinct([z for height, z in found if height <= least + 1e-7 * (1 + abs(least))])

    def stationary(self) -> list[Array]:
        """On the box and on each face, edge and corner, where the slope along it is zero."""
        from scipy.optimize import root

        slope, found = self.in_floats(sp.Tuple(*self.gradient)), []
        choices = ([math.nan, *(end for end in ends if math.isfinite(end))] for ends in self.box)
        lower, upper = np.array(self.box).T
        for face in map(np.array, itertools.product(*choices)):
            free = np.isnan(face)

            def placed(y: Array, face: Array = face, free: Any = free) -> Array:
                z = face.copy()
                z[free] = y
                return z

            for start in self.scattered(12 * 3 ** int(free.sum())).T if free.any() else [face]:
                z, settled = face, True
                if free.any():
                    best = root(
                        lambda y, free=free, placed=placed: slope(placed(y))[free],
                        start[free],
                        tol=1e-13,
                    )
                    z, settled = placed(best.x), bool(abs(best.fun).max() < 1e-10)
                if (
                    settled
                    and (lower - 1e-9 <= z).all()
                    and (z <= upper + 1e-9).all()
                    and abs(z).max() < 1e4
                ):
                    found.append(z)
        return _distinct(found)

    def exact(self, z: Array) -> Point:
        """In closed form, or else in long decimals. A coordinate next to a bound is that bound."""
        held = {
            t: end
            for t, y, ends, floats in zip(self.variables, z, self.bounds, self.box, strict=True)
            for end, value in zip(ends, floats, strict=True)
            if abs(y - value) < 1e-6
        }
        free = [t for t in self.variables if t not in held]
        equations = [self.function.xreplace(held).diff(t) for t in free]
        start = {t: y for t, y in zip(self.variables, z, strict=True) if t in free}
        for values in self._candidates(equations, start):
            point = held | dict(zip(free, values, strict=True))
            residuals = [equation.xreplace(point) for equation in equations]
            numbers = [complex(value.xreplace(self.sample)) for value in values]
            near = all(abs(a - b) < _NEAR for a, b in zip(numbers, start.values(), strict=True))
            if near and all(
                not r.has(sp.nan, sp.zoo) and self.assumptions.is_negligible(r) for r in residuals
            ):
                return tuple(point[t] for t in self.variables)
        raise NotIsolated

    def _candidates(
        self, equations: list[sp.Expr], start: dict[sp.Symbol, float]
    ) -> Iterator[list[sp.Expr]]:
        rounded = [
            [
                sp.Rational(y / float(unit)).limit_denominator(12) * unit
                for unit in (sp.S.One, sp.pi)
            ]
            for y in start.values()
        ]
        yield from map(list, itertools.product(*map(dict.fromkeys, rounded)))
        if sp.Tuple(*equations).free_symbols - set(start):
            solutions = []
            with contextlib.suppress(OutOfTime, NotImplementedError), time_limit(_SECONDS_TO_SOLVE):
                solutions = sp.solve(equations, list(start), dict=True, check=False)
            yield from ([sp.factor(s[t]) for t in start] for s in solutions if len(s) == len(start))
            raise InputError("No formula in the symbols gives the minimum. Give numbers for them.")
        functions = [precise(equation, *start) for equation in equations]
        with mpmath.workprec(BITS + 256):
            try:
                roots = mpmath.findroot(functions, list(start.values()), maxsteps=14)
            except (ValueError, ZeroDivisionError, TypeError):
                return
            values = [
                mpmath.re(y) for y in (roots if isinstance(roots, mpmath.matrix) else [roots])
            ]
            forms = [next(recognised(y), sp.sympify(y)) for y in values]
        yield forms


class _InFloats:
    def __init__(self, f: sp.Basic, variables: tuple[sp.Symbol, ...]) -> None:
        formulas = list(f) if isinstance(f, sp.Tuple) else f
        self.function = sp.lambdify(variables, formulas, ["scipy", "numpy"], docstring_limit=0)

    def __call__(self, z: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(self.function(*z), dtype=float)


def _distinct(points: list[Array]) -> list[Array]:
    kept: list[Array] = []
    for z in points:
        kept += [z] * all(abs(z - other).max() > _NEAR for other in kept)
    if len(kept) > _MOST_POINTS:
        raise NotIsolated
    return kept
