"""Coordinates that tend to 0+ as a point is approached from one side."""

from dataclasses import dataclass
from enum import IntEnum

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.series.graded import Levels, levels_at

Z = sp.Dummy("z", positive=True)


class Pace(IntEnum):
    """With w the distance to the point, or 1/|t| at infinity. A later one needs w to be smaller."""

    EXPONENTIAL = 0  # z = exp(-1/w), at infinity only
    POWER = 1  # z = w
    LOGARITHMIC = 2  # z = 1/log(1/w)


@dataclass(frozen=True)
class Chart:
    """`side` is the direction from the point into the range, so it is -1 at +∞."""

    point: sp.Expr
    side: int
    pace: Pace = Pace.POWER

    def position(self, z: sp.Expr) -> sp.Expr:
        w = (-1 / sp.log(z), z, sp.exp(-1 / z))[self.pace]
        return -self.side / w if self.point.is_infinite else self.point + self.side * w

    def coordinate(self, position: sp.Expr) -> sp.Expr:
        w = -self.side / position if self.point.is_infinite else self.side * (position - self.point)
        log = -sp.log(1 / w) if self.point.is_infinite else sp.log(w)
        return (sp.exp(-1 / w), w, -1 / sp.expand_log(log))[self.pace]

    def density(self, integrand: sp.Expr, t: sp.Symbol) -> sp.Expr:
        """The integrand for integration over log z."""
        position = self.position(Z)
        return integrand.xreplace({t: position}) * (self.side * Z * position.diff(Z))

    def levels(self, function: sp.Expr, t: sp.Symbol, assumptions: Assumptions) -> Levels:
        return near_zero(function.xreplace({t: self.position(Z)}), assumptions)


def near_zero(
    function: sp.Expr, assumptions: Assumptions, depth: int = 1, breadth: int = 2
) -> Levels:
    return levels_at(function, Z, sp.S.Zero, 1, assumptions, depth, breadth)


def charts(point: sp.Expr, side: int) -> list[Chart]:
    """The power's first."""
    paces = [Pace.POWER, *[Pace.EXPONENTIAL] * bool(point.is_infinite), Pace.LOGARITHMIC]
    return [Chart(point, side, pace) for pace in paces]
