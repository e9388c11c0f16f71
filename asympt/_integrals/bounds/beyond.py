"""Away from the minima: the least height of the phase, and a bound of ∫ |integrand| at the least X.

Each piece is bounded by interval arithmetic. Next to a singular point or infinity that fails, and
the integrand is shown to fall there at least as a power of the distance.
"""

import contextlib
import heapq
import itertools
import math
from collections.abc import Iterator

import sympy as sp
from flint import arb

from asympt._integrals.bounds.disc import (
    Germs,
    NoProof,
    NotShown,
    around,
    radii,
    real_ball,
    root_for,
)
from asympt._integrals.locate.charts import Chart, Z
from asympt._integrals.locate.enclosures import EVERYTHING, Interval, NotReal, enclosure
from asympt._integrals.locate.zeros import middle
from asympt._integrals.series.at_infinity import CIRCULAR
from asympt._integrals.series.transseries import exponential

_MOST_PIECES, _REFINED = 3000, 300
_WAVES = (sp.sin, sp.cos, sp.sinc, sp.besselj, sp.sign)


def _bounds(f: sp.Expr, t: sp.Symbol, interval: Interval) -> Interval:
    try:
        low, high = enclosure(f, t)(interval)
    except NotReal:
        return EVERYTHING
    return (low, high) if low <= high else EVERYTHING


def _spanning(a: float, b: float) -> Interval:
    return min(a, b), max(a, b)


def _size(interval: Interval) -> arb:
    return arb(max(-interval[0], interval[1]))


def _dominant_first(node: sp.Expr, z: float) -> sp.Expr:
    """With each sum in Z as its largest term times (1 + ...), so that no ∞ - ∞ or ∞/∞ is left."""
    if not node.has(Z) or node.is_Atom:
        return node
    node = node.func(*(_dominant_first(argument, z) for argument in node.args))
    if node.is_Mul:
        return sp.powsimp(node, combine="exp")
    if not node.is_Add:
        return node
    largest = max(node.args, key=lambda term: abs(term.xreplace({Z: sp.Float(z)}).evalf(15)))
    largest = sp.Mul(
        *(g for g in sp.Mul.make_args(largest) if g.has(Z) and not (g.is_Add or g.has(*_WAVES)))
    )
    return sp.Mul(
        largest, sp.Add(*(sp.powsimp(term / largest, combine="exp") for term in node.args))
    )


def _near_zero(f: sp.Expr, z: float) -> Interval:
    """Bounds on (0, z]. A product such as z log z is shown to be monotone, by its logarithm's
    slope."""
    f = _dominant_first(f, z / 50)
    known = {}
    for product in f.atoms(sp.Mul):
        plain = product.has(Z) and not product.has(sp.Add, *_WAVES)
        if plain and not _size(_bounds(product, Z, (0, z))).is_finite():
            rate = _dominant_first(_rate(product), z / 50)
            low, high = _bounds(product, Z, (z, z))
            if _bounds(rate, Z, (0, z))[0] >= 0 and low * high > 0:
                known[product] = (min(low, 0), max(high, 0))
    names = {product: sp.Dummy() for product in known}
    try:
        low, high = enclosure(f.xreplace(names), (Z, *names.values()))(((0, z), *known.values()))
    except NotReal:
        return EVERYTHING
    return (low, high) if low <= high else EVERYTHING


def _rate(product: sp.Expr) -> sp.Expr:
    """d log |product| / d log z."""
    rates = []
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        base = base.args[0] if isinstance(base, sp.Abs) else base
        slope = exponent.diff(Z) * sp.log(base) + exponent * base.diff(Z) / base
        rates += [sp.expand_mul(Z * slope) if exponent.has(Z) else Z * slope]
    return sp.Add(*rates)


class Beyond:
    """`height` is a lower bound of the phase above `least`, and `mass` bounds the integral of
    |amplitude| exp(-start · (phase - least)), over the stretches added so far."""

    def __init__(
        self, phase: sp.Expr, amplitude: sp.Expr, t: sp.Symbol, least: arb, start: sp.Expr
    ) -> None:
        self.phase, self.amplitude, self.t, self.least, self.start = (
            phase,
            amplitude,
            t,
            least,
            start,
        )
        self.height, self.mass = arb.pos_inf(), arb(0)

    def add(self, lower: sp.Expr, upper: sp.Expr) -> None:
        """A stretch with no singular point inside it."""
        ends = [_outwards(lower, -1), _outwards(upper, 1)]
        room = min((ends[1] - ends[0]) / 4, 1)
        for k, (point, side) in enumerate(((lower, 1), (upper, -1))):
            tiny = _spanning(ends[k], ends[k] + side * room * 1e-6)
            if point.is_infinite or self._piece(tiny) is None:
                ends[k] = self._last_piece(Chart(point, side), room, ends[1 - k])
        if ends[0] < ends[1]:
            self._refined((ends[0], ends[1]))

    def _piece(self, interval: Interval) -> tuple[arb, arb] | None:
        """Its mass and its height."""
        low, size = (
            _bounds(self.phase, self.t, interval)[0],
            _size(_bounds(self.amplitude, self.t, interval)),
        )
        height = (arb(min(low, 1e300)) - self.least).lower()
        if not (height > 0 and size.is_finite()):
            return None
        return (
            size * (arb(interval[1]) - interval[0]) * (-real_ball(self.start) * height).exp()
        ).upper(), height

    def _refined(self, whole: Interval) -> None:
        """Pieces are split until all are bounded, and then those with the most mass."""
        queue: list[tuple[float, int, Interval, tuple[arb, arb] | None]] = []
        counter, fresh = itertools.count(), [whole]
        for step in range(_MOST_PIECES):
            for interval in fresh:
                found = self._piece(interval)
                heapq.heappush(
                    queue,
                    (
                        -math.inf if found is None else -float(found[0].log()),
                        next(counter),
                        interval,
                        found,
                    ),
                )
            if queue[0][3] is not None and step >= _REFINED:
                break
            (a, b), split = queue[0][2], middle(queue[0][2])
            if not a < split < b:
                break
            heapq.heappop(queue)
            fresh = [(a, split), (split, b)]
        else:
            queue.append((0, 0, fresh[0], None))
        for _, _, (a, _), found in queue:
            if found is None:
                raise NoProof(
                    f"near {self.t} = {a:.6g} the phase was not shown to lie above its minimum, "
                    "or the amplitude to be finite"
                )
            self.mass, self.height = self.mass + found[0], self.height.min(found[1])

    def _last_piece(self, chart: Chart, room: float, other: float) -> float:
        """Bound the piece next to a point, and return a float that lies within that piece."""
        whole = self.amplitude * exponential(-self.start * self.phase)
        scale = (real_ball(self.start) * self.least).exp()
        first = (
            1 / (1 + 2 * abs(other)) if chart.point.is_infinite and math.isfinite(other) else room
        )
        candidates = itertools.chain(
            self._by_decay(whole, chart, min(first, 0.25)), self._by_disc(whole, chart, room)
        )
        for z, mass in candidates:
            phase = self.phase.xreplace({self.t: chart.position(Z)})
            edge = float(chart.position(sp.Float(0.999 * z)))
            near = _spanning(
                _outwards(chart.point, -chart.side), float(chart.position(sp.Float(1.001 * z)))
            )
            plain = _bounds(self.phase, self.t, near)
            height = (
                arb(min(max(plain[0], _near_zero(_in_exp(phase), z)[0]), 1e300)) - self.least
            ).lower()
            if height > 0 and mass.is_finite():
                self.mass, self.height = self.mass + mass * scale, self.height.min(height)
                return edge
        raise NoProof(f"the integrand was not shown to be small as {self.t} -> {chart.point}")

    def _by_decay(self, whole: sp.Expr, chart: Chart, z: float) -> Iterator[tuple[float, arb]]:
        """If the density F in log z has F'/F ≥ η > 0, its integral is at most F/η at the far
        end."""
        density = _in_exp(chart.density(whole, self.t))
        terms = _products(density)
        for _ in range(12):
            mass = arb(0)
            for term in terms:
                waves, others = sp.sift(_factors(term), lambda g: g.has(*_WAVES), binary=True)
                product = sp.Mul(*others)
                rate = _near_zero(_rate(product), z)[0]
                # The rate was found piecewise, so the product must keep its sign too.
                signed = all(
                    low * high > 0 or (low >= 0 and g.is_positive)
                    for g in product.atoms(sp.Add)
                    if g in _bases(product)
                    for low, high in [_sign_bounds(g, z)]
                )
                last = _bounds(sp.powsimp(product, combine="exp"), Z, (z, z))
                size = _size(last) * _size(_near_zero(sp.Mul(*waves), z))
                mass += size / rate if rate > 0 and signed else arb.pos_inf()
            yield z, mass
            z /= 2 if z > 0.01 else 8

    def _by_disc(self, whole: sp.Expr, chart: Chart, room: float) -> Iterator[tuple[float, arb]]:
        """At an algebraic singularity, by the largest value of the analytic factor on a circle."""
        if chart.point.is_infinite or chart.point.is_Float:
            return
        root = root_for(whole, self.t, chart.point, chart.side)
        germs = Germs(self.t, chart.point, real_ball(chart.point), chart.side, root)
        power = real_ball(germs.lead(whole)[0] + root)
        for radius in radii(min(room, 0.02) ** (1 / root)) if power > 0 else ():
            with contextlib.suppress(NotShown):
                largest = max(
                    size.abs_upper() for (size,) in around(radius, lambda u: [germs.at(u)(whole)])
                )
                yield float((radius**root).lower()) * 0.999, root * largest * radius**power / power


def _factors(product: sp.Expr) -> Iterator[sp.Expr]:
    """With an exponential for each term of an exponent."""
    for factor in sp.Mul.make_args(product):
        yield from map(sp.exp, sp.Add.make_args(factor.exp)) if factor.func is sp.exp else [factor]


def _bases(product: sp.Expr) -> set[sp.Expr]:
    bases = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(product))
    return {base.args[0] if isinstance(base, sp.Abs) else base for base in bases}


def _sign_bounds(total: sp.Expr, z: float) -> Interval:
    """Of a sum over its largest term, which has the sum's zeros."""
    factors = sp.Mul.make_args(_dominant_first(total, z / 50))
    return _near_zero(sp.Mul(*(factor for factor in factors if factor.as_base_exp()[0].is_Add)), z)


def _in_exp(f: sp.Expr) -> sp.Expr:
    return f.replace(
        lambda node: node.func in CIRCULAR[2:], lambda node: node.rewrite(sp.exp, deep=False)
    )


def _products(f: sp.Expr) -> list[sp.Expr]:
    """Its terms, with sums that hold a wave multiplied out."""
    factors = sp.Mul.make_args(f)
    for factor in factors:
        if factor.is_Add and factor.has(*_WAVES):
            rest = sp.Mul(*(other for other in factors if other is not factor))
            return [product for term in factor.args for product in _products(term * rest)]
    return [f]


def _outwards(point: sp.Expr, side: int) -> float:
    """A float at the point, or just to that side of it."""
    value = float(point)
    exact = point.is_infinite or (point.is_Rational and sp.Rational(value) == point)
    return (
        value if exact else math.nextafter(math.nextafter(value, side * math.inf), side * math.inf)
    )
