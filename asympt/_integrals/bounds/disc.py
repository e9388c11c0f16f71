"""Functions near a point, as u^e times a function that is shown to be analytic in a disc.

If a function is analytic in a disc, and its real part keeps one sign on the circle, then it has no
zero inside, and its powers and logarithm are analytic too. So every test is made on the circle.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import sympy as sp
from flint import acb, arb

from asympt._formula.complex_balls import ball_of
from asympt._integrals.assumptions import Assumptions
from asympt._integrals.locate.singularities import ENTIRE
from asympt._integrals.series.local import LocalSeries, deepening
from asympt._integrals.series.power_series import NoSeries, TooShallow
from asympt._integrals.series.ring import Ring
from asympt._integrals.series.taylor import in_simpler_functions
from asympt._support.errors import InputError

_ARCS, _MOST_HALVINGS = 16, 6
_IN_LOGARITHMS = {
    sp.atan: lambda z: (sp.log(1 + sp.I * z) - sp.log(1 - sp.I * z)) / (2 * sp.I),
    sp.asin: lambda z: -sp.I * sp.log(sp.I * z + sp.sqrt(1 - z**2)),
    sp.acos: lambda z: sp.pi / 2 + sp.I * sp.log(sp.I * z + sp.sqrt(1 - z**2)),
}


class NoProof(InputError):
    def __init__(self, step: str) -> None:
        super().__init__(f"No bound was proved: {step}.")


class NotShown(Exception):
    """A ball was too wide, or the disc too large."""


def real_ball(number: sp.Expr) -> arb:
    return ball_of(sp.S(number), {}).real


@dataclass
class Germs:
    """Functions of t = point + side · u^root. `centre` encloses the point, which may be a
    decimal."""

    t: sp.Symbol
    point: sp.Expr
    centre: arb
    side: int
    root: int = 1

    def __post_init__(self) -> None:
        self._ring = Ring.fit_for(self.point, Assumptions())
        self._leads: dict[sp.Expr, tuple[sp.Expr, int]] = {}

    def lead(self, node: sp.Expr) -> tuple[sp.Expr, int]:
        """The first power of u, and the sign of its coefficient's real part."""

        def attempt(depth: int) -> tuple[sp.Expr, int]:
            series = LocalSeries(self._ring, self.t, self.point, self.side, depth)(node).stripped()
            if not series.terms:
                raise TooShallow
            first = series.terms[series.lead]
            if set(first.by_log()) != {0}:
                raise NoSeries("it has a logarithm")
            return sp.S(series.lead) * self.root, 1 if sp.re(first.as_expr().evalf(20)) > 0 else -1

        if node not in self._leads:
            try:
                self._leads[node] = deepening(attempt, 1)
            except NoSeries:
                raise NoProof(
                    f"{node} is not algebraic at {self.t} = {self.point.evalf(6)}"
                ) from None
        return self._leads[node]

    def at(self, u: acb) -> Callable[[sp.Expr], acb]:
        """Each function over its first power of u, for u on a circle."""
        known: dict[sp.Expr, acb] = {}

        def whole(node: sp.Expr, less: sp.Expr = sp.S.Zero) -> acb:
            """The node over u^less."""
            power = (self.lead(node)[0] if node.has(self.t) else sp.S.Zero) - less
            if not power.is_Integer:
                raise NoProof(f"the powers of {self.t} in {node} differ by no fraction")
            return regular(node) * u ** int(power)

        def regular(node: sp.Expr) -> acb:
            if node not in known:
                known[node] = (
                    self._regular(node, u, regular, whole)
                    if node.has(self.t)
                    else ball_of(node, {})
                )
                if not known[node].is_finite():
                    raise NotShown
            return known[node]

        return regular

    def _regular(
        self, node: sp.Expr, u: acb, regular: Callable[[sp.Expr], acb], whole: Callable[..., acb]
    ) -> acb:
        def one_signed(base: sp.Expr) -> tuple[acb, int]:
            sign = self.lead(base)[1] if base.has(self.t) else 1
            if not (sign * regular(base)).real > 0:
                raise NotShown
            return sign * regular(base), sign

        def argument(z: sp.Expr) -> acb:
            if z.has(self.t) and self.lead(z)[0] < 0:
                raise NoProof(f"{node} is not algebraic at {self.t} = {self.point.evalf(6)}")
            return whole(z)

        power, first, last = self.lead(node)[0], node.args[:1], node.args[-1:]
        if node == self.t:
            return acb(self.side) if power else self.centre + self.side * u**self.root
        if node.is_Add:
            # Terms that cancel must do so before they are divided by the ball u.
            least = min(self.lead(z)[0] if z.has(self.t) else sp.S.Zero for z in node.args)
            return sum((whole(term, least) for term in node.args), acb(0)) / u ** int(power - least)
        if node.is_Mul:
            return math.prod(map(regular, node.args), start=acb(1))
        if node.is_Pow and node.exp.has(self.t):
            return regular(sp.exp(node.exp * sp.log(node.base), evaluate=False))
        if node.is_Pow and node.exp.is_Integer and node.exp > 0:
            return regular(node.base) ** int(node.exp)
        if node.is_Pow or isinstance(node, sp.Abs | sp.sign):
            size, sign = one_signed(*first)
            if node.is_Pow:
                return size ** ball_of(node.exp, {}) * ball_of(sp.S(sign) ** node.exp, {})
            return size if node.func is sp.Abs else acb(sign)
        simpler = (
            _IN_LOGARITHMS[node.func](*first)
            if node.func in _IN_LOGARITHMS
            else in_simpler_functions(node)
        )
        if simpler is not None:
            return regular(simpler)
        entire = isinstance(node, ENTIRE) or (
            node.func in (sp.besselj, sp.besseli) and first[0].is_Integer
        )
        if not entire and (
            self.lead(*last) != (0, 1) or not isinstance(node, sp.log | sp.gamma | sp.besselk)
        ):
            raise NoProof(f"{node} is not known to be analytic at {self.t} = {self.point.evalf(6)}")
        value = argument(*last) if entire else one_signed(*last)[0]
        z = sp.Dummy()
        return ball_of(node.func(*node.args[:-1], z), {z: value}) / u ** int(power)


def around(radius: arb, test: Callable[[acb], Sequence[acb]]) -> Iterator[Sequence[acb]]:
    """What `test` gives on arcs that cover a circle. It halves an arc while that is not shown."""
    arcs = [(arb(2 * k + 1) / _ARCS, arb(1) / _ARCS, 0) for k in range(_ARCS)]
    while arcs:
        middle, half, depth = arcs.pop()
        try:
            sizes = test(radius * acb(middle + half * arb(0, 1)).exp_pi_i())
            if depth < 4 and any(3 * size.rad() > size.abs_upper() for size in sizes):
                raise NotShown
            yield sizes
        except NotShown:
            if depth == _MOST_HALVINGS:
                raise
            arcs += [(middle + side * half / 2, half / 2, depth + 1) for side in (1, -1)]


def radii(most: float) -> Iterator[arb]:
    return (arb(most * 0.75**k) for k in range(40))


def root_for(formulas: sp.Basic, t: sp.Symbol, point: sp.Expr, side: int) -> int:
    """The q that makes their powers of (t - point)^(1/q) differ by whole numbers."""
    germs, root = Germs(t, point, arb(0), side), 1
    for node in formulas.atoms(sp.Add, sp.Function):
        leads = (
            [germs.lead(part)[0] if part.has(t) else sp.S.Zero for part in node.args]
            if node.has(t)
            else []
        )
        gaps = [lead - leads[0] for lead in leads] if node.is_Add else leads[-1:]
        root = math.lcm(root, *(gap.q for gap in gaps if gap.is_Rational))
    return root
