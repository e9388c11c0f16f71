"""What one critical point of a multiple integral contributes.

Each variable is scaled by the power of h that makes its first term in the exponent of size 1. The
rest of the integrand is then a series in h, whose coefficients are integrated by their moments.
"""

import itertools
import math
from collections.abc import Callable

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.box import OverBox
from asympt._integrals.constants.finite_part import Constants
from asympt._integrals.integrand import Piece
from asympt._integrals.locate.closed_form import as_surd
from asympt._integrals.locate.in_a_box import NotIsolated, Point
from asympt._integrals.methods.multiple.moments import Moments
from asympt._integrals.series.local import LocalSeries, deepening
from asympt._integrals.series.power_series import NoSeries, Series, TooShallow
from asympt._integrals.series.ring import Polynomial, Ring
from asympt._integrals.series.transseries import plain_exponential, with_real_prefactor
from asympt._integrals.series.truncated import LOCATED_DIGITS, LOG_H, H, Truncated, rounded_to

_HIGHEST_ORDER = 8


class NearPoint:
    def __init__(self, piece: Piece, box: OverBox, point: Point, constants: Constants) -> None:
        self.piece, self.box, self.point, self.constants = piece, box, point, constants
        self.ring = Ring.fit_for(sp.Tuple(*point), box.assumptions)
        at = dict(zip(box.variables, point, strict=True))
        self.weights: dict[sp.Symbol, sp.Expr] = {}
        self.moves = {}
        for (t, centre), (lower, upper) in zip(at.items(), box.bounds, strict=True):
            side = 1 if centre == lower else -1 if centre == upper else 0
            z = sp.Dummy(t.name, real=True, positive=bool(side) or None)
            self.weights[z] = 1 / self._order(
                piece.phase.xreplace(at | {t: centre + (side or 1) * H})
            )
            self.moves[t] = centre + (side or 1) * z * H ** (piece.scale * self.weights[z])
        self.moments: Moments | None = None

    def _order(self, along: sp.Expr) -> sp.Expr:
        """That of the phase's first change along an axis. With none, a cross term may stand in."""
        series = LocalSeries(self.ring, H, sp.S.Zero, 1, _HIGHEST_ORDER)(along)
        orders = [sp.S(e) for e, c in series.terms.items() if e != 0 and not c.vanishes()]
        if self.piece.phase.has(sp.I) and not (orders and orders[0] <= 2) and len(self.point) > 1:
            at = dict(zip(self.box.variables, self.point, strict=True))
            bends = sp.hessian(self.piece.phase, self.box.variables).xreplace(at)
            if not self.ring.assumptions.is_negligible(bends.det()) or not orders:
                return sp.Integer(2)
        if not orders or orders[0] < 0:
            raise NotIsolated
        return orders[0]

    def contribution(self, reach: sp.Expr) -> Truncated:
        """As far as h^reach past the integrand's first term there."""
        try:
            height, series, restore = deepening(lambda extra: self._series(reach, extra), 0)
        except NoSeries:
            raise NotIsolated from None
        assert self.moments is not None
        shift, terms = self.piece.scale * sum(self.weights.values()) + series.shift, []
        for e, c in series.terms.items():
            monomials = sp.Add.make_args(self._multiplied_out(c))
            value = self.ring.dot((self.moments(term), self.ring.one) for term in monomials)
            terms += [] if value.vanishes() else [(shift + e, restore(value.as_expr()))]
        prefactor = self.piece.prefactor * plain_exponential(-height / H**self.piece.scale)
        powers = (*series.terms, *(self.piece.scale * weight for weight in self.weights.values()))
        steps = math.lcm(*(sp.S(power).q for power in powers if sp.S(power).is_Rational))
        missing = series.lead + reach + 1 if series.exact else series.precision
        order = shift + sp.ceiling(missing * steps) / steps
        part = Truncated(
            rounded_to(3 * LOCATED_DIGITS, prefactor), tuple(terms), order, ended=series.exact
        )
        return with_real_prefactor(part, self.box.assumptions)

    def _series(
        self, reach: sp.Expr, extra: int
    ) -> tuple[sp.Expr, Series, Callable[[sp.Expr], sp.Expr]]:
        ring, scale = self.ring, self.piece.scale
        depth = reach + extra - 1 + sp.Rational(1, 100)
        phase = LocalSeries(ring, H, sp.S.Zero, 1, depth + scale)(
            self.piece.phase.xreplace(self.moves)
        )
        if phase.precision <= scale + reach:
            raise TooShallow
        if any(e < scale and e != 0 and not c.vanishes() for e, c in phase.terms.items()):
            raise NotIsolated
        height = phase.terms.get(0, ring.zero).as_expr()
        form = self._shortened(phase.terms.get(scale, ring.zero)).as_expr()
        if form.has(ring.log_symbol) or form == 0:
            raise NotIsolated
        self.moments = self.moments or Moments(form, self.weights, ring, self.constants)
        rest = phase.with_terms(
            ((e, self._shortened(c)) for e, c in phase.terms.items() if e > scale), phase.precision
        )
        amplitude, restore = self._without_unknowns(reach)
        factor = LocalSeries(ring, H, sp.S.Zero, 1, depth + 1)(
            amplitude.xreplace(self.moves)
        ).stripped()
        if not factor.terms:
            raise TooShallow
        cutoff = factor.lead + reach + sp.Rational(1, 100)
        return (
            height,
            factor.times((-rest.shifted(-scale)).exp(reach), cutoff).truncated(cutoff),
            restore,
        )

    def _multiplied_out(self, c: Polynomial) -> sp.Expr:
        """In the scaled variables alone."""
        value = c.as_expr().xreplace({self.ring.log_symbol: LOG_H})
        sums = (total for total in value.atoms(sp.Add) if total is not value)
        return sp.expand(value) if any(total.has(*self.weights) for total in sums) else value

    def _shortened(self, c: Polynomial) -> Polynomial:
        """With each monomial's coefficient in lowest terms, so that their products stay short."""
        value = c.as_expr()
        if value.has(self.ring.log_symbol, sp.Float):
            return c
        terms = (
            term.as_independent(*self.weights, as_Add=False) for term in sp.Add.make_args(value)
        )
        groups = sp.sift(terms, lambda pair: pair[1]).items()
        return self.ring(
            sp.Add(*(z * _in_lowest_terms(sp.Add(*(k for k, _ in g))) for z, g in groups))
        )

    def _without_unknowns(self, reach: sp.Expr) -> tuple[sp.Expr, Callable[[sp.Expr], sp.Expr]]:
        """With Taylor's polynomial for each undefined function, and how to name its
        coefficients."""
        at, names, changes = dict(zip(self.box.variables, self.point, strict=True)), {}, {}
        order = int(reach / (self.piece.scale * min(self.weights.values()))) + 1
        for call in self.piece.amplitude.atoms(AppliedUndef):
            centre = [argument.xreplace(at) for argument in call.args]
            slots = [a if a.is_Symbol else sp.Symbol(f"xi{k}") for k, a in enumerate(call.args)]
            changes[call] = sp.S.Zero
            for powers in itertools.product(range(order + 1), repeat=len(slots)):
                if sum(powers) <= order:
                    name = sp.Dummy()
                    names[name] = (call.func, slots, powers, centre)
                    steps = (
                        (a - c) ** k / math.factorial(k)
                        for a, c, k in zip(call.args, centre, powers, strict=True)
                    )
                    changes[call] += name * sp.Mul(*steps)

        def restore(c: sp.Expr) -> sp.Expr:
            return c.xreplace(
                {name: _derivative(*names[name]) for name in c.free_symbols & names.keys()}
            )

        return self.piece.amplitude.xreplace(changes), restore


def _in_lowest_terms(value: sp.Expr) -> sp.Expr:
    if value.free_symbols:
        return sp.factor(value)
    nested = any(not power.base.is_Integer for power in value.atoms(sp.Pow))
    return value if not nested or (short := as_surd(value)) is None else short


def _derivative(
    function: sp.Function, slots: list[sp.Symbol], powers: tuple[int, ...], centre: list[sp.Expr]
) -> sp.Expr:
    if not any(powers):
        return function(*centre)
    # One variable at a time: SymPy takes two `Subs` for equal if their points' coordinates repeat.
    slots = [sp.Symbol(slot.name) for slot in slots]
    value = function(*(slot if k else c for slot, k, c in zip(slots, powers, centre, strict=True)))
    for slot, k, c in zip(slots, powers, centre, strict=True):
        value = sp.Subs(sp.Derivative(value, (slot, k)), slot, c) if k else value
    return value
