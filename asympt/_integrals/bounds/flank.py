"""One side of a minimum: ∫ v^a G(v) exp(-X v^μ) dv, where v^μ is the phase above its least value.

With t - t₀ = ±u^q, phase = u^μ ψ(u) and amplitude · dt/du = u^a A(u), Lagrange's formula gives G's
coefficient g_k as that of u^k in A ψ^(-(k + a + 1)/μ). Cauchy's formula bounds the rest near v = 0.
Further on the rest is enclosed piece by piece, as M v^N exp(σ v^μ) (Olver, Asymptotics and Special
Functions, chapter 3).
"""

import contextlib
from dataclasses import dataclass

import sympy as sp
from flint import acb, arb

from asympt._formula.complex_balls import ball_of, in_complex_balls
from asympt._integrals.bounds.disc import Germs, NoProof, NotShown, around, radii, real_ball

# G's coefficients are found by the trapezoidal rule, on a circle of this share of the radius.
_NODES, _INNER = 96, 0.125
COEFFICIENTS, _SHARE, _LEAST_SHARE = 64, 0.7, 0.2
# The walk stops where the integrand has fallen by e to this power, or after this many pieces.
_FALL, _MOST_PIECES = 40, 1500


@dataclass(frozen=True)
class Walk:
    """From the minimum to the distance `length`, where v is `end`, the rest of G is below
    `size` · v^N exp(σ v^μ), and below `plain` · v^N."""

    size: arb
    plain: arb
    end: arb
    length: arb


class Flank:
    def __init__(
        self,
        germs: Germs,
        phase: sp.Expr,
        least: arb,
        amplitude: sp.Expr,
        rise: sp.Expr,
        room: float,
    ) -> None:
        """`rise` is the phase less its minimum. The side is free of other minima for `room`."""
        self.germs, self.phase, self.least, self.amplitude = germs, phase, least, amplitude
        self.degree, self.power = germs.lead(rise)[0], germs.root - 1
        self.power += germs.lead(amplitude)[0] if amplitude.has(germs.t) else sp.S.Zero
        if not self.degree.is_Integer:
            raise NoProof(f"the phase {phase} leaves its minimum as no whole power")
        self.mu, self.a, self.room = (
            int(self.degree),
            real_ball(self.power),
            room ** (1 / germs.root),
        )
        self._choose_disc()
        self.coefficients = self._lagrange()

    def _parts(self, u: acb) -> tuple[acb, acb]:
        """A and ψ."""
        regular, germs = self.germs.at(u), self.germs
        power = int(germs.lead(self.phase)[0]) - self.mu
        psi = (
            regular(self.phase) * u**power
            if power == 0
            else (regular(self.phase) - self.least) * u**power
        )
        if not psi.real > 0:
            raise NotShown
        return germs.root * regular(self.amplitude), psi

    def _choose_disc(self) -> None:
        """The one, of those tried, on whose circle v stays largest."""
        best = None
        for radius in radii(min(4.0, 2 * self.room)):
            with contextlib.suppress(NotShown):
                for k in range(8):  # Points are quicker to rule a circle out.
                    self._parts(radius * acb(arb(k) / 7).exp_pi_i())
                sizes = list(around(radius, self._parts))
                flattest = min(psi.abs_lower() for _, psi in sizes)
                reach = (radius * flattest.root(self.mu)).lower()
                if best is not None and not reach > best[0]:
                    break
                if reach > 0:
                    best = (
                        reach,
                        radius,
                        flattest,
                        max(psi.abs_upper() for _, psi in sizes),
                        max(a.abs_upper() for a, _ in sizes),
                    )
        if best is None:
            raise NoProof("the integrand was not shown to be analytic in any disc about a minimum")
        self.reach, self.radius, self._flattest, self._steepest, self._largest = best

    def _on_circle(self, exponent: arb) -> arb:
        """A bound of |A ψ^-exponent| there."""
        return self._largest * (self._flattest**-exponent).max(self._steepest**-exponent)

    def _lagrange(self) -> list[arb]:
        """The rule's error is the sum of every `_NODES`th later coefficient, which Cauchy
        bounds."""
        sums, aliased = [acb(0)] * COEFFICIENTS, arb(_INNER) ** _NODES / (1 - arb(_INNER) ** _NODES)
        for n in range(_NODES):
            u = self.radius * _INNER * acb(arb(2 * n) / _NODES).exp_pi_i()
            amplitude, psi = self._parts(u)
            term, step = (
                amplitude * psi ** (-(self.a + 1) / self.mu),
                psi ** (-arb(1) / self.mu) / u,
            )
            for k in range(COEFFICIENTS):
                sums[k], term = sums[k] + term, term * step
        return [
            total.real / _NODES
            + arb(0, 1) * aliased * self._on_circle((k + self.a + 1) / self.mu) / self.radius**k
            for k, total in enumerate(sums)
        ]

    def exponent(self, k: int) -> sp.Expr:
        """The power of 1/X that v^k gives."""
        return (k + self.power + 1) / self.degree

    def moment(self, k: int) -> arb:
        return ((k + self.a + 1) / self.mu).gamma() / self.mu

    def _near(self, count: int, enough: arb) -> tuple[arb, arb]:
        """A u within the disc, and a bound up to it of G's remainder after `count` terms, over
        v^count.

        A smaller u gives a closer bound, but leaves the walk more digits that cancel.
        """
        u = arb(min(float(self.radius), 0.9 * self.room))
        goal = enough.max(1.2 * abs(self.coefficients[count]))
        while True:
            u = (u * 0.93).mid()
            v = self._v(u).upper()
            if v < _SHARE * self.reach:
                rest = self.radius * self._on_circle(self.a / self.mu) / (self.reach - v)
                terms = [*map(abs, self.coefficients[count:]), rest / self.reach**COEFFICIENTS]
                size = sum((c * v**k for k, c in enumerate(terms)), arb(0)).upper()
                if size < goal or v < _LEAST_SHARE * self.reach:
                    return u, size

    def _t(self, u: arb) -> acb:
        return acb(self.germs.centre + self.germs.side * u**self.germs.root)

    def _v(self, u: arb) -> arb:
        return (in_complex_balls(self.phase, self.germs.t)(self._t(u)).real - self.least).root(
            self.mu
        )

    def walk(self, count: int, start: arb, sigma: arb, enough: arb) -> Walk:
        """`start` is the least X. A size below `enough` need not be found closely.

        On a piece the remainder R(t) lies within w²/8 · max |R''| of the chord between its ends.
        """
        germs, t = self.germs, self.germs.t
        u, size = self._near(count, enough)
        remainder, known = self._remainder(count)
        bend, slope = remainder.diff(t, 2), germs.side * self.phase.diff(t)

        def value(f: sp.Expr, distance: arb) -> arb:
            z = ball_of(f, known | {t: acb(germs.centre + germs.side * distance)})
            return z.real if z.imag.is_zero() else arb.nan()

        here = (u**germs.root).lower()
        width, last = here / 64, value(remainder, here)
        plain = size
        v, ceiling = self._v(here.root(germs.root)), 30 * size.max(enough)
        for _ in range(_MOST_PIECES):
            there = (here + width).mid()
            if not (
                there < self.room**germs.root and start * v**self.mu < _FALL and width > here / 1e5
            ):
                break
            piece, following = here.union(there), value(remainder, there)
            unit = (v**count * (sigma * v**self.mu).exp()).lower()
            chord = abs(last).max(abs(following)) / unit
            slack = abs(value(bend, piece)) * (there - here) ** 2 / 8 / unit
            if not (value(slope, piece) > 0 and slack < size.max(enough).max(chord) / 6):
                width /= 2
                continue
            if not chord < ceiling:
                break
            plain = plain.max((chord + slack) * (sigma * v**self.mu).exp()).upper()
            size, here, last = size.max(chord + slack).upper(), there, following
            v, width = self._v(here.root(germs.root)), width * 1.3
        return Walk(size, plain, v, here)

    def _remainder(self, count: int) -> tuple[sp.Expr, dict[sp.Expr, acb]]:
        """G less its first terms, in t, with the values of its other symbols."""
        t, least, g = (
            self.germs.t,
            sp.Dummy(real=True),
            sp.symbols(f"g:{count}", cls=sp.Dummy, real=True),
        )
        rise = self.phase - least
        whole = (
            self.amplitude
            * self.degree
            * rise ** (1 - (self.power + 1) / self.degree)
            / (self.germs.side * self.phase.diff(t))
        )
        first = sp.Add(*(c * rise ** (k / self.degree) for k, c in enumerate(g)))
        return whole - first, {
            least: acb(self.least),
            **{c: acb(b) for c, b in zip(g, self.coefficients, strict=False)},
        }
