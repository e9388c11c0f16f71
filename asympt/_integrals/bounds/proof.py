"""B(h) with |integral - expansion| ≤ B(h) for every h ≤ h₀.

The terms just past the last one shown are bounded as they stand, so that B is sharp as h → 0. Then
come a higher power for the rest of each flank, and an exponential for what lies beyond the flanks.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator

import sympy as sp
from flint import acb, arb

from asympt._formula.balls import ball_precision
from asympt._formula.complex_balls import ball_of
from asympt._integrals.bounds.beyond import Beyond
from asympt._integrals.bounds.disc import Germs, NoProof, real_ball, root_for
from asympt._integrals.bounds.flank import COEFFICIENTS, Flank
from asympt._integrals.integral import Integral
from asympt._integrals.integrand import Piece, pieces
from asympt._integrals.locate.critical_point import CriticalPoint
from asympt._integrals.locate.minima import find_minima
from asympt._integrals.locate.periodic import period
from asympt._integrals.locate.special_points import BITS, inside, special_points
from asympt._integrals.methods.rays.local_form import Side
from asympt._integrals.series.ring import Ring
from asympt._integrals.series.transseries import compare_prefactors, exponential
from asympt._integrals.series.truncated import LOCATED_DIGITS, LOG_H, H, Truncated, rounded_to

_BITS = 256
_SIGMA = 0.25  # as a share of the least X


def proved_bound(integral: Integral, shown: Truncated, h: sp.Expr) -> sp.Expr:
    """For an integral in Laplace's form, whose expansion is `shown`."""
    if integral.span.released:
        raise NoProof("a limit still moves after the variable is rescaled")
    if shown.logs or any(c.has(LOG_H) for _, c in shown.terms):
        raise NoProof("the amplitude has a logarithm at a minimum")
    parts = pieces(integral.integrand, integral.span.variable, integral.span.assumptions)
    if len({(piece.prefactor, piece.scale) for piece in parts}) > 1:
        raise NoProof("the exponentials of the integrand have no one scale and prefactor")
    with ball_precision(_BITS):
        return _Proof(integral, parts, shown, h).bound()


def _exactly(number: arb) -> sp.Expr:
    mantissa, exponent = number.man_exp()
    return int(mantissa) * sp.Integer(2) ** int(exponent)


def _rounded(ball: arb, direction: int = 1) -> sp.Expr:
    """Up or down, to three digits."""
    if not ball.is_finite():
        raise NoProof("an enclosure has no finite end")
    if abs(ball) < arb(10) ** -700:  # too small to write out
        return sp.Rational(int(direction > 0), 10**700)
    exact = _exactly(ball.upper() if direction > 0 else ball.lower())
    unit = (
        sp.Integer(10) ** (int(sp.floor(sp.log(abs(exact), 10).evalf())) - 2) if exact else sp.S.One
    )
    return (sp.ceiling if direction > 0 else sp.floor)(exact / unit) * unit


class _Proof:
    """Sizes are in units of the prefactor, and `shift` is the power of h in the amplitude."""

    def __init__(
        self, integral: Integral, parts: list[Piece], shown: Truncated, h: sp.Expr
    ) -> None:
        self.span, self.t, self.shown, self.h = (
            integral.span,
            integral.span.variable,
            shown,
            real_ball(h),
        )
        self.scale, self.start = parts[0].scale, h ** -parts[0].scale
        self.parts, shifts = [], set()
        for piece in parts:
            amplitude, moving = sp.factor_terms(piece.amplitude).as_independent(H, as_Add=False)
            c, shift = sp.powsimp(sp.expand_power_base(moving)).as_coeff_exponent(H)
            if c.has(H) or not shift.is_number:
                raise NoProof(
                    f"the amplitude holds the parameter in {moving}, and not as a plain power"
                )
            self.parts.append((piece, c * amplitude))
            shifts.add(shift)
        if len(shifts) > 1:
            raise NoProof("the amplitudes hold different powers of the parameter")
        (self.shift,), self.order = shifts, shown.order
        if shown.omitted is None:  # The series may have ended, and its order is then nominal.
            self.order = min(self.order, shown.terms[-1][0] + 3 * self.scale)
        self.flanks: list[tuple[int, CriticalPoint, Flank]] = []
        self._find_flanks()

    def _find_flanks(self) -> None:
        endless = self.span.lower.is_infinite or self.span.upper.is_infinite
        for k, (piece, amplitude) in enumerate(self.parts):
            if endless and period(piece.phase, self.t) is not None:
                raise NoProof("the phase has infinitely many minima")
            minima = find_minima(piece, self.span, None, BITS).minima
            ring = Ring.fit_for(minima[0].point, self.span.assumptions)
            height = Side(ring, self.t, minima[0], minima[0].rays[0]).form(piece.phase, 1)[0]
            own = rounded_to(
                3 * LOCATED_DIGITS, piece.prefactor * exponential(-height / H**self.scale)
            )
            if compare_prefactors(own, self.shown.prefactor, H, self.span.assumptions):
                continue  # All of it lies beyond the flanks.
            self.height, self.exact = height, not any(m.point.is_Float for m in minima)
            if not self.exact and len(minima) * len(self.parts) > 1:
                raise NoProof("minima that have no closed form were not shown to be equally low")
            stops = [self.span.lower, *(m.point for m in minima), self.span.upper]
            for j, minimum in enumerate(minima):
                for side in minimum.sides:
                    share = 2 if 0 <= j + side < len(minima) else 1
                    end = minimum.point + (stops[j + 1 + side] - minimum.point) / share
                    self.flanks.append(
                        (k, minimum, self._flank(piece.phase, amplitude, minimum.point, side, end))
                    )

    def _flank(
        self, phase: sp.Expr, amplitude: sp.Expr, point: sp.Expr, side: int, end: sp.Expr
    ) -> Flank:
        """It stops short of the first kink on the way to `end`, and so can do without Abs."""
        t, both, centre = self.t, sp.Tuple(phase, amplitude), self._enclosed(phase, point)
        self.least = real_ball(self.height) if self.exact else ball_of(phase, {t: acb(centre)}).real
        switches = [node for node in both.atoms(sp.Abs, sp.sign) if node.has(t)]
        ends = (point, end) if side > 0 else (end, point)
        end = special_points(switches, [], t, ends, self.span.assumptions)[::side][1]
        within = {t: inside(*sorted((point, end)))}
        signs = {node: sp.sign(node.args[0].xreplace(within)) for node in switches}
        phase, amplitude = both.xreplace(
            {n: s * n.args[0] if n.func is sp.Abs else s for n, s in signs.items()}
        )
        rise = sp.Add(phase, -self.height, evaluate=False)
        root = root_for(sp.Tuple(rise, amplitude), t, point, side)
        root = math.lcm(root, Germs(t, point, centre, side).lead(rise)[0].as_coeff_Mul()[0].q)
        room = 0.999 * float(abs(end - point))
        flank = Flank(Germs(t, point, centre, side, root), phase, self.least, amplitude, rise, room)
        if not self.exact and (flank.degree, flank.power) != (2, 0):
            raise NoProof(
                "the amplitude or the curvature vanishes at a minimum with no closed form"
            )
        return flank

    def _enclosed(self, phase: sp.Expr, point: sp.Expr) -> arb:
        """A decimal is shown to be next to a zero of the slope, by a change of sign."""
        if not point.is_Float:
            return real_ball(point)
        ends = [real_ball(point).mid() + side * arb(2) ** (60 - _BITS) for side in (-1, 1)]
        left, right = (ball_of(phase.diff(self.t), {self.t: acb(end)}).real for end in ends)
        if not (left < 0 < right):
            raise NoProof(
                f"no zero of the phase's slope was shown near {self.t} = {point.evalf(6)}"
            )
        return ends[0].union(ends[1])

    def _power(self, flank: Flank, k: int) -> sp.Expr:
        return sp.expand(self.shift + self.scale * flank.exponent(k))

    def _count(self, flank: Flank) -> int:
        """How many of G's terms reach a whole power of X past the remainder's order."""
        count = next(
            k for k in itertools.count() if self._power(flank, k) >= self.order + self.scale
        )
        if count > COEFFICIENTS - 16:
            raise NoProof(
                f"it would take more than {COEFFICIENTS - 16} Taylor coefficients; ask for fewer "
                "terms"
            )
        return count

    def _terms(self) -> dict[sp.Expr, arb]:
        """Enclosures of the coefficient of each power of h."""
        sums: dict[sp.Expr, arb] = defaultdict(arb)
        for _, _, flank in self.flanks:
            for k in range(self._count(flank)):
                sums[self._power(flank, k)] += flank.coefficients[k] * flank.moment(k)
        return sums

    def bound(self) -> sp.Expr:
        terms, start = self._terms(), real_ball(self.start)
        shown = {power: real_ball(rounded_to(LOCATED_DIGITS, c)) for power, c in self.shown.terms}
        gaps = {power: c - shown.get(power, 0) for power, c in terms.items() if power < self.order}
        if shown.keys() - gaps.keys() or not all(
            abs(gap) < 1e-20 * (1 + abs(terms[p])) for p, gap in gaps.items()
        ):
            raise NoProof("the terms shown lie outside their enclosures")
        sizes = {power: abs(c) for power, c in terms.items() if power >= self.order}
        first = sum((c * self.h ** real_ball(p) for p, c in sizes.items()), arb(0))
        first = first.max(abs(shown[max(shown)]) * self.h ** real_ball(max(shown)) / 1e8)
        beyond = [
            Beyond(piece.phase, amplitude, self.t, self.least, self.start)
            for piece, amplitude in self.parts
        ]
        covered: list[list[tuple[sp.Expr, sp.Expr]]] = [[] for _ in self.parts]
        shifted: dict[sp.Expr, arb] = defaultdict(arb)  # coefficients of (X - σ)^-s
        for k, minimum, flank in self.flanks:
            count = self._count(flank)
            power, s = self._power(flank, count), real_ball(flank.exponent(count))
            unit = flank.moment(count) * (1 - arb(_SIGMA)) ** -s
            walk = flank.walk(
                count,
                start,
                _SIGMA * start,
                (first / (unit * self.h ** real_ball(power))).mid() / 2,
            )
            if walk.plain * flank.moment(count) < walk.size * unit:
                sizes[power] = sizes.get(power, arb(0)) + walk.plain * flank.moment(count)
            else:
                shifted[flank.exponent(count)] += walk.size * flank.moment(count)
            # The terms shown run on to v = ∞, where the integral does not.
            height = (walk.end**flank.mu).lower()
            for j, c in enumerate(flank.coefficients[:count]):
                s = real_ball(flank.exponent(j))
                beyond[k].mass += abs(c) * (start * height).gamma_upper(s) / (flank.mu * start**s)
            beyond[k].height = beyond[k].height.min(height)
            # The flank's far end is rounded inwards, so that nothing is left out.
            far = flank.germs.centre + flank.germs.side * walk.length
            edge = _exactly(far.lower() if flank.germs.side > 0 else far.upper())
            covered[k].append((minimum.point, edge)[:: flank.germs.side])
        for rest, stretches in zip(beyond, covered, strict=True):
            for lower, upper in self._uncovered(rest, stretches):
                rest.add(lower, upper)
        total, sigma = (
            self._powers(sizes) + self._exponential(beyond),
            self.start * sp.Rational(_SIGMA),
        )
        for s, size in shifted.items():
            total += _rounded(size) * H**self.shift * (H**-self.scale - sigma) ** -s
        return (
            self.shown.prefactor * total if self.exact else self._with_rounding(total, gaps, terms)
        )

    def _uncovered(
        self, rest: Beyond, covered: list[tuple[sp.Expr, sp.Expr]]
    ) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        edges = [self.span.lower, *itertools.chain(*sorted(covered)), self.span.upper]
        for lower, upper in zip(edges[::2], edges[1::2], strict=True):
            if lower < upper:
                points = special_points(
                    [rest.phase, rest.amplitude], [], self.t, (lower, upper), self.span.assumptions
                )
                yield from itertools.pairwise(points)

    def _powers(self, sizes: dict[sp.Expr, arb]) -> sp.Expr:
        """A coefficient that may be zero joins the one before it, since h ≤ h₀."""
        kept: dict[sp.Expr, arb] = {}
        for power, size in sorted(sizes.items()):
            if kept and size < 1e-30 * kept[last := max(kept)]:
                kept[last] += size * self.h ** real_ball(power - last)
            else:
                kept[power] = size
        return sp.Add(*(_rounded(size) * H**power for power, size in kept.items()))

    def _exponential(self, beyond: list[Beyond]) -> sp.Expr:
        """What has the mass m at the least X, and the height δ, is below m exp(-δ (X - X₀))."""
        mass, height = sum((b.mass for b in beyond), arb(0)), min(b.height for b in beyond)
        rate = _rounded(height, -1)
        return (
            _rounded(mass * (real_ball(rate * self.start)).exp())
            * H**self.shift
            * sp.exp(-rate / H**self.scale)
        )

    def _with_rounding(
        self, total: sp.Expr, gaps: dict[sp.Expr, arb], terms: dict[sp.Expr, arb]
    ) -> sp.Expr:
        """Decimals are shown to 30 digits. In an exponent their error grows with X."""
        shown = rounded_to(LOCATED_DIGITS, self.height)
        slip = (
            _rounded(abs(real_ball(shown) - self.least) + abs(self.least) * 1e-29 + 1e-60)
            / H**self.scale
        )
        sizes = sp.Add(*(_rounded(abs(real_ball(c)) * 1.01) * H**p for p, c in self.shown.terms))
        total += (
            sp.Add(*(_rounded(abs(gap) + abs(terms[p]) * 1e-29) * H**p for p, gap in gaps.items()))
            + slip * sizes
        )
        return self.shown.prefactor * sp.exp(slip) * total
