"""A minimum, stationary point, end, saddle, pole or branch point, and the rays that leave it."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp

from asympt._integrals.locate.lattice import Lattice


@dataclass(frozen=True)
class Ray:
    """The half-line point + direction · u, for u > 0.

    The contour runs along it, or with `turns` crosses it, coming from the valley on one side and
    leaving by that on the other: 1 is anticlockwise. `branches` rewrites many-valued parts for the
    sheet that the ray lies on. At a `pole` the amplitude has one value, and the phase a slope.
    """

    direction: sp.Expr | int
    turns: int = 0
    branches: tuple[tuple[sp.Expr, sp.Expr], ...] = ()
    pole: bool = False


@dataclass(frozen=True)
class CriticalPoint:
    """At a `minimum` the phase must rise along every ray.

    `order` is that of the first derivative that is not zero, where the user has to state it.
    """

    point: sp.Expr
    rays: tuple[Ray, ...]
    order: int | None = None
    lattice: Lattice | None = None
    minimum: bool = True

    @property
    def is_a_line(self) -> bool:
        """Whether the contour runs straight through."""
        return len(self.rays) == 2 and sum(self.sides) == 0 and not any(r.turns for r in self.rays)

    @property
    def sides(self) -> tuple[int, ...]:
        return tuple(ray.direction for ray in self.rays)


def real_rays(sides: Iterable[int]) -> tuple[Ray, ...]:
    return tuple(map(Ray, sides))
