"""A multiple integral over a box, to which limits that hold outer variables are mapped."""

from dataclasses import dataclass, replace

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.integral import Integral
from asympt._integrals.integrand import Piece, in_exponentials, pieces
from asympt._integrals.series.at_infinity import CIRCULAR


@dataclass(frozen=True)
class OverBox:
    """`positions` are the user's variables, in the box's."""

    f: sp.Expr
    variables: tuple[sp.Symbol, ...]
    bounds: tuple[tuple[sp.Expr, sp.Expr], ...]
    positions: sp.Tuple
    assumptions: Assumptions

    @classmethod
    def of(cls, integral: Integral) -> "OverBox":
        variables = tuple(span.variable for span in integral.ranges)
        f, positions, bounds = integral.integrand, sp.Tuple(*variables), []
        for span in integral.ranges:
            t, a, b = span.variable, span.lower, span.upper
            position = t
            if sp.Tuple(a, b).has(*variables):
                position = b - t if a.is_infinite else a + t if b.is_infinite else a + (b - a) * t
                f = f.xreplace({t: position}) * (
                    b - a if a.has(sp.oo, -sp.oo) == b.has(sp.oo) else 1
                )
                a, b = sp.S.Zero, sp.oo if a.is_infinite or b.is_infinite else sp.S.One
            positions = positions.xreplace({t: position})
            bounds.append((a, b))
        return cls(f, variables, tuple(bounds), positions, integral.span.assumptions)

    def pieces(self) -> list[Piece]:
        """Each is prefactor · amplitude · exp(-phase/h^scale), found along a line in general
        position."""
        along = sp.Dummy(real=True)
        line = {t: t + sp.Dummy(real=True) * along for t in self.variables}
        f = in_exponentials(self.f.xreplace(line), CIRCULAR, along, self.assumptions)
        return [
            replace(
                p,
                amplitude=p.amplitude.xreplace({along: 0}),
                phase=_smooth(p.phase.xreplace({along: 0})),
            )
            for p in pieces(f, along, self.assumptions)
        ]


def _smooth(phase: sp.Expr) -> sp.Expr:
    """With log |z| as log(z²)/2, whose derivatives are plain."""
    logs = (node for node in phase.atoms(sp.log) if isinstance(node.args[0], sp.Abs))
    return phase.xreplace({n: sp.log(n.args[0].args[0] ** 2, evaluate=False) / 2 for n in logs})
