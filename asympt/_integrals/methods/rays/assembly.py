"""The contributions of critical points of one height, until enough terms are not zero."""

import itertools
import math
from dataclasses import dataclass, field

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.integrand import OutOfReach, Piece
from asympt._integrals.locate.critical_point import CriticalPoint, Ray
from asympt._integrals.locate.lattice import Lattice
from asympt._integrals.locate.minima import Findings, Range
from asympt._integrals.methods.rays.local_form import Side
from asympt._integrals.methods.rays.watson import Contribution, LocalForm, watson
from asympt._integrals.series.power_series import NoSeries, Series, TooShallow
from asympt._integrals.series.ring import Polynomial, Ring
from asympt._integrals.series.transseries import exponential
from asympt._integrals.series.truncated import (
    LOCATED_DIGITS,
    LOG_H,
    H,
    Truncated,
    in_powers_of_h,
    power_order,
    rounded_to,
)

# The search for a further term stops after this many powers of u with none. It goes on to
# _DEEPEST in a series so sparse that the work stays below _LITTLE_WORK.
_BARREN_RUN = 16
_DEEPEST = 1000
_LITTLE_WORK = 30_000


class Silent(OutOfReach):
    """The critical points contribute nothing."""


@dataclass
class _Coefficient:
    """Σ factor · polynomial, and a sum over a lattice of minima."""

    parts: dict[sp.Expr, Polynomial] = field(default_factory=dict)
    series: sp.Expr = sp.S.Zero

    def add(self, factor: sp.Expr, polynomial: Polynomial) -> None:
        ring = polynomial.ring
        number, factor = (factor, sp.S.One) if ring.bits else factor.as_coeff_Mul()
        self.parts[factor] = self.parts.get(factor, ring.zero) + polynomial * ring(number)

    def as_expr(self) -> sp.Expr:
        return sp.Add(*(f * p.as_expr() for f, p in self.parts.items())) + self.series

    def vanishes(self, assumptions: Assumptions) -> bool:
        live = [p for p in self.parts.values() if not p.vanishes()]
        if self.series != 0:
            return False
        return assumptions.vanishes(self.as_expr()) if len(live) > 1 else not live

    @property
    def logs(self) -> int:
        return max((p.degree(LOG_H) for p in self.parts.values()), default=0)


class Assembly:
    """One pass over a piece's minima, `depth` powers of u deep."""

    def __init__(
        self, piece: Piece, span: Range, findings: Findings, ring: Ring, depth: int
    ) -> None:
        self.piece, self.t, self.ring, self.depth = piece, span.variable, ring, depth
        self.conditions: dict[str, None] = {}
        self.cutoffs: list[sp.Expr] = []
        self.coefficients: dict[sp.Expr, _Coefficient] = {}
        self.height, self.silent = sp.S.Zero, True
        self.parts, self.parts_order = [(sp.S.Zero, piece.amplitude)], sp.oo
        if piece.amplitude.has(H):
            self._expand_amplitude_in_h()
        for minimum in findings.minima:
            self._add(minimum)

    def _expand_amplitude_in_h(self) -> None:
        constant, moving = self.piece.amplitude.as_independent(H, as_Add=False)
        reach = max(4, math.ceil(self.depth * self.piece.scale))
        try:
            parts, self.parts_order = in_powers_of_h(moving, self.ring.assumptions, reach)
        except NoSeries as cause:
            raise OutOfReach(
                f"The amplitude {self.piece.amplitude} has no series in the parameter ({cause}), "
                "so the integral is not of Laplace type."
            ) from None
        self.parts = [(power, constant * part) for power, part in parts]

    def _add(self, minimum: CriticalPoint) -> None:
        sides = [Side(self.ring, self.t, minimum, s, self.conditions) for s in minimum.rays]
        offset = minimum.lattice.offset if minimum.lattice else sp.S.Zero
        data = []
        for side in sides:
            self.height, form = side.form(self.piece.phase, self.depth)
            amplitudes = [side.amplitude(part, self.depth, offset) for _, part in self.parts]
            if self.piece.amplitude.has(H):
                finite = self.parts_order is sp.oo
                floor = side.uniform_floor(self.piece.amplitude, amplitudes, finite)
                self.cutoffs.append(self.parts_order + self.piece.scale * (floor + 1) / form.degree)
            for amplitude in amplitudes:
                side.require_integrable(amplitude, whole=not self.piece.amplitude.has(H))
                self.silent &= not amplitude.terms
            data.append((form, amplitudes))
        mirrored = minimum.is_a_line and _mirrored(*data)
        sums = {} if minimum.lattice else self.coefficients
        for ray, (form, amplitudes) in list(zip(minimum.rays, data, strict=True))[mirrored:]:
            for (shift, _), amplitude in zip(self.parts, amplitudes, strict=True):
                for c in self._contributions(amplitude, form, shift, ray):
                    # Between mirrored sides the odd powers of u cancel, and the even ones double.
                    weight = 2 * ((c.power * form.degree) % 2) if mirrored else 1
                    weight *= ray.turns * ray.direction or 1
                    power = sp.expand(shift + self.piece.scale * c.power)
                    if weight:
                        sums.setdefault(power, _Coefficient()).add(weight * c.factor, c.polynomial)
        if minimum.lattice:
            self._add_over(minimum.lattice, sums)

    def _contributions(
        self, amplitude: Series, form: LocalForm, shift: sp.Expr, ray: Ray
    ) -> list[Contribution]:
        scale = self.piece.scale
        # A later power of h needs that much less of its series in u.
        spent = (shift - self.parts[0][0]) * form.degree / scale
        depth = max(1, self.depth - int(spent)) if spent.is_number else self.depth
        log_scale = self.ring(-scale * LOG_H)
        contributions, cutoff = watson(amplitude, form, log_scale, depth, loop=bool(ray.turns))
        if ray.pole and cutoff > 0:
            cutoff = sp.oo  # A residue ends.
        self.cutoffs.append(sp.oo if cutoff is sp.oo else sp.expand(shift + scale * cutoff))
        return contributions

    def _add_over(self, lattice: Lattice, summands: dict[sp.Expr, _Coefficient]) -> None:
        for power, summand in summands.items():
            if not summand.vanishes(self.ring.assumptions):
                total = lattice.total(summand.as_expr(), self.ring.assumptions)
                self.coefficients.setdefault(power, _Coefficient()).series += total

    def terms(self, most: int) -> tuple[list[tuple[sp.Expr, _Coefficient]], sp.Expr]:
        """The first terms that are not zero, and the power from which on some are missing."""
        assumptions = self.ring.assumptions
        key = power_order(assumptions)
        cutoff = min((c for c in self.cutoffs if not c.has(sp.oo)), key=key, default=sp.oo)
        known = [p for p in self.coefficients if cutoff is sp.oo or key(p) < key(cutoff)]
        pairs = ((power, self.coefficients[power]) for power in sorted(known, key=key))
        live = ((power, c) for power, c in pairs if not c.vanishes(assumptions))
        return list(itertools.islice(live, most)), cutoff


def _mirrored(left: tuple[LocalForm, list[Series]], right: tuple[LocalForm, list[Series]]) -> bool:
    """Whether one side is the other with u → -u, as it is where all is analytic."""
    (a, left_amplitudes), (b, right_amplitudes) = left, right
    if (a.steepness, a.degree) != (b.steepness, b.degree) or not a.degree.is_even:
        return False
    pairs = zip([a.shape, *left_amplitudes], [b.shape, *right_amplitudes], strict=True)
    return all(
        p.shift == q.shift == 0
        and (p.precision, list(p.terms)) == (q.precision, list(q.terms))
        and all(isinstance(e, int) for e in p.terms)
        and not any(c + q.terms[e].scaled(1 if e % 2 else -1) for e, c in p.terms.items())
        for p, q in pairs
    )


def _first_depth(piece: Piece, findings: Findings, t: sp.Symbol, terms: int) -> int:
    """What a dense series needs for one term more than was asked for."""
    powers = (piece.amplitude * piece.phase).atoms(sp.Pow) | piece.phase.atoms(sp.Pow)
    step = max((p.exp.q for p in powers if p.has(t) and p.exp.is_Rational), default=1)
    return math.ceil(terms * min(len(m.rays) for m in findings.minima) / step) + 1


def assemble(piece: Piece, span: Range, findings: Findings, terms: int, bits: int) -> Truncated:
    """The first `terms` terms that are not zero. What they rest on joins the findings' notes."""
    depth = _first_depth(piece, findings, span.variable, terms)
    most, fruitful_depth = 0, 0
    while True:
        ring = Ring(span.assumptions, bits)
        try:
            assembly = Assembly(piece, span, findings, ring, depth)
        except TooShallow:
            if depth > fruitful_depth + 4 * _BARREN_RUN:
                raise OutOfReach(
                    "Part of the amplitude vanishes to every order examined."
                ) from None
            depth *= 2
            continue
        found, cutoff = assembly.terms(terms + 1)
        if len(found) > most:
            most, fruitful_depth = len(found), depth
        costly = (
            not findings.minima[0].minimum
            or ring.work > _LITTLE_WORK
            or depth > _DEEPEST
            or assembly.parts_order is not sp.oo
        )
        costly = (
            costly or ring.dropped_flat_part or any(minimum.lattice for minimum in findings.minima)
        )
        if most > terms or cutoff is sp.oo or (costly and depth >= fruitful_depth + _BARREN_RUN):
            break
        depth = (
            min(2 * depth, depth + _BARREN_RUN) if costly and fruitful_depth < depth else 2 * depth
        )
    if assembly.silent:
        raise Silent(
            "The amplitude vanishes all around the minimum of the phase, or faster than every "
            "power, so the integral comes from elsewhere."
        )
    if assembly.conditions:
        findings.notes.append(f"This assumes {', '.join(assembly.conditions)}.")
    prefactor = piece.prefactor * exponential(-assembly.height * H**-piece.scale)
    # Rounded alike at any working precision, so that equal prefactors cancel in a ratio.
    prefactor = rounded_to(3 * LOCATED_DIGITS, prefactor)
    kept = [(power, c.as_expr()) for power, c in found[:terms]]
    if len(found) > terms:
        power, following = found[terms]
        general = (piece.amplitude * piece.phase).atoms(AppliedUndef)  # and so very long
        omitted = None if general else following.as_expr()
        return Truncated(prefactor, tuple(kept), power, following.logs, omitted=omitted)
    if cutoff is not sp.oo:
        logs = max((c.logs for _, c in found), default=0)
        return Truncated(prefactor, tuple(kept), cutoff, logs)
    if not findings.open_ended:
        cutoff = (found[-1][0] if found else sp.S.Zero) + terms - len(found) + 1
    return Truncated(prefactor, tuple(kept), cutoff, ended=True)
