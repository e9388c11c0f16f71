"""Paths of steepest ascent and descent of exp(-X phase), traced in floats.

A saddle or a singular point contributes once for each time that a path of ascent from it crosses
the range (Picard–Lefschetz). X is turned by a small angle, so that no path runs into another
critical point. That moves the contour, and leaves the integral as it is.
"""

import cmath
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from asympt._integrals.integrand import OutOfReach
from asympt._integrals.locate.closed_form import Sample
from asympt._integrals.locate.complex_zeros import in_floats
from asympt._integrals.locate.critical_point import Ray

_TURN = cmath.exp(0.0173j)
_ANGLES, _STEP, _MOST_STEPS = 96, 0.12, 1500


@dataclass(frozen=True)
class Landscape:
    """A phase with no symbols, its range, and the points that paths must not step over."""

    phase: sp.Expr
    t: sp.Symbol
    ends: tuple[float, float]
    marks: tuple[complex, ...] = ()

    def height(self, z: complex) -> float:
        """The phase's real part: the integrand is largest where this is least."""
        return in_floats(self.phase, self.t)(z).real

    def height_near(self, z: complex, side: int) -> float:
        """For a point at which the phase may have only a limit."""
        return self.height(z + side * 1e-14) if math.isnan(height := self.height(z)) else height

    @cached_property
    def _slope(self) -> sp.Expr:
        return self.phase.diff(self.t)

    def slope(self, z: complex) -> complex:
        return in_floats(self._slope, self.t)(z)

    @cached_property
    def floor(self) -> float:
        """The least height on the range, from values."""
        a, b = (math.atan(end) for end in self.ends)
        heights = (self.height(math.tan(a + (b - a) * (k + 0.5) / 400)) for k in range(400))
        return min((h for h in heights if not math.isnan(h)), default=0)

    def _room(self, z: complex, leaving: complex | None = None) -> float:
        others = (
            abs(z - mark) for mark in self.marks if leaving is None or abs(mark - leaving) > 1e-9
        )
        return min([1 + abs(z), *others])

    def starts(self, centre: complex, sense: int) -> tuple[list[complex], float]:
        """Points just off a centre from which the integrand rises (1) or falls (-1) fastest, and
        the power of the distance by which the phase changes. None leave an infinite phase."""
        radius = self._room(centre, centre) / 200
        circle = [cmath.rect(radius, cmath.tau * (k + 0.5) / _ANGLES) for k in range(_ANGLES)]
        rates = [-sense * (_TURN * self.slope(centre + d) * d).real for d in circle]
        best = max(range(_ANGLES), key=lambda k: abs(rates[k]))
        ratio = abs(self.slope(centre + circle[best]) / self.slope(centre + circle[best] / 4))
        degree = 1 + math.log(ratio, 4) if ratio > 0 else 0
        tops = (
            k for k, r in enumerate(rates) if 0 < r > rates[k - 1] and r >= rates[(k + 1) % _ANGLES]
        )
        return [centre + circle[k] for k in tops if degree > 0.05], degree

    def path(self, start: complex, sense: int, until: float) -> list[complex]:
        """By the classical Runge–Kutta rule, until the height passes `until`."""

        def heading(z: complex) -> complex:
            slope = _TURN * self.slope(z)
            return -sense * slope.conjugate() / abs(slope) if slope else 0

        points = [z := start]
        limit = _STEP * self._room(z)
        for _ in range(_MOST_STEPS):
            k1, step = heading(z), min(_STEP * self._room(z), 2 * limit)
            while abs((k2 := heading(z + step * k1 / 2)) - k1) > 0.1 and step > 1e-13:
                step /= 2
            k3 = heading(z + step * k2 / 2)
            z, limit = z + step * (k1 + 2 * k2 + 2 * k3 + heading(z + step * k3)) / 6, step
            if not abs(z) < 1e8 or step < 1e-12:
                break
            points.append(z)
            if sense * (until - self.height(z)) > 0:
                break
        return points

    def crossings(self, centre: complex, nodes: list[sp.Expr], sample: Sample) -> Iterator[Ray]:
        """A ray for each crossing. The `nodes` are the integrand's powers and logarithms."""
        starts, degree = self.starts(centre, 1)
        sectors = 4 if degree < 3.5 else 4 * round(degree)
        for start in starts:
            path = self.path(start, 1, self.floor - 0.05 * (1 + abs(self.floor)))
            angle = 2 * sp.pi * round(cmath.phase(start - centre) / cmath.tau * sectors) / sectors
            for k, (p, q) in enumerate(itertools.pairwise(path)):
                if (p.imag > 0) != (q.imag > 0):
                    crossing = (p + (q - p) * p.imag / (p.imag - q.imag)).real
                    if self.ends[0] < crossing < self.ends[1]:
                        back = [complex(crossing), *path[k::-1]]
                        branches = tuple((n, self.on_sheet(n, back, sample)) for n in nodes)
                        direction = sp.cos(angle) + sp.I * sp.sin(angle)
                        yield Ray(direction, 1 if p.imag > 0 else -1, branches)

    def on_sheet(self, node: sp.Expr, path: list[complex], sample: Sample) -> sp.Expr:
        """A power or logarithm, continued along a path from its principal value."""
        values = list(map(in_floats(node.args[0].xreplace(sample), self.t), path))
        turned = sum(cmath.phase(b / a) for a, b in itertools.pairwise(values))
        angle = cmath.phase(values[0]) + turned
        if node.is_Pow and self.phase.has(node.xreplace(sample)) and abs(angle) > math.pi + 0.01:
            raise OutOfReach("A path of steepest descent leaves the phase's principal branch.")
        turn = sp.I * sp.pi * round(2 * angle / math.pi) / 2
        base = sp.expand_mul(node.args[0] * sp.exp(-turn))
        return base**node.exp * sp.exp(turn * node.exp) if node.is_Pow else sp.log(base) + turn
