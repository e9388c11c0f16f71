"""Adaptive Gauss–Legendre quadrature in ball arithmetic, outwards from given marks.

The variable is s, the logarithm of the distance from a mark. That makes an algebraic or logarithmic
singularity, a narrow peak and an infinite range all alike. A ball shows when digits cancel, and
the precision then rises.
"""

import heapq
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import mpmath
from flint import acb, arb, ctx

from asympt._formula.balls import ball_precision
from asympt._formula.complex_balls import BallFunction, as_ball, as_mpmath, constant_ball
from asympt._formula.precise import Estimate, Number
from asympt._integrals.locate.closed_form import Place

_GUARD_BITS = 48
# No panel ends at a round number, where a step in the integrand could hide from both sides.
_SPLIT, _UNIT = 0.4931640625, 1.0693359375
_DEEPEST, _DEEPEST_AT_ORIGIN = 2e4, 1e130
_SHARP, _MOST_PEAKS = 3000, 6


@dataclass
class Effort:
    """The evaluations that are left, each counted by its precision."""

    left: float

    def spend(self, evaluations: int) -> None:
        self.left -= evaluations * (1 + (ctx.prec / 400) ** 1.3)


@lru_cache(maxsize=32)
def _gauss_rule(order: int, bits: int) -> list[tuple[arb, arb]]:
    with ball_precision(bits):
        roots = (arb.legendre_p_root(order, k, weight=True) for k in range(order))
        return [(node.mid(), weight.mid()) for node, weight in roots]


class Sweep:
    """From a mark in the direction `side`, as far as `share` of the way to the mark `other`.

    `reach` is how far in s the integrand may have features, whatever its size on the way.
    """

    def __init__(
        self, function: BallFunction, mark: Place, other: Place, share: float, reach: float
    ) -> None:
        self.function, self.mark, self.other, self.share = function, mark, other, share
        self.endless = not mpmath.isfinite(other.value)
        self._frame = lru_cache(8)(self._origin_and_unit)
        self.sizes: dict[float, arb] = {}
        self.size = arb(0)
        depths = [0.0, 0.1, 0.25, 0.5]
        while depths[-1] < reach:
            depths.append(depths[-1] + min(max(1, depths[-1] // 6), 12))
        for depth in depths:
            for s in {-depth, depth * self.endless}:
                self._measure(s)

    def _origin_and_unit(self, bits: int) -> tuple[acb, acb]:
        origin = constant_ball(self.mark.point(bits), bits)
        if self.endless:
            return origin, acb(_UNIT if self.other.value > 0 else -_UNIT)
        return origin, (constant_ball(self.other.point(bits), bits) - origin) * self.share

    def position(self, s: float) -> acb:
        origin, unit = self._frame(ctx.prec)
        return origin + unit * arb(s).exp()

    def _most_bits(self, s: float) -> float:
        """Enough for twenty powers of the distance to cancel."""
        return 1024 + 30 * min(abs(s), _DEEPEST / 10)

    def _measure(self, s: float) -> None:
        bits = 96 + 64 * int(min(abs(s), _DEEPEST) / 32) * bool(s < 0 and self.mark.value)
        while True:
            with ball_precision(bits):
                value = self.function(self.position(s)) * self._frame(bits)[1] * arb(s).exp()
                size = value.abs_upper() if value.is_finite() else None
                if size is not None and (value.rel_accuracy_bits() > 8 or size * 1e300 < self.size):
                    break
            if (bits := 2 * bits) > self._most_bits(s):
                break
        self.sizes[s] = arb(0) if size is None else size
        self.size = self.size.max(self.sizes[s])

    def _goes_on(self, s: float, tolerance: arb) -> bool:
        """Whether the last sample still matters, or is the largest so far."""
        return bool(self.sizes[s] * abs(s) > tolerance or self.sizes[s] >= self.size > 0)

    def panels(self, tolerance: arb) -> tuple[list[tuple[float, float]], arb]:
        """Those that matter, and an estimate of what lies beyond them."""
        beyond = arb(0)
        for last in (min, max) if self.endless else (min,):
            deepest = _DEEPEST if last is min and self.mark.value else _DEEPEST_AT_ORIGIN
            while self._goes_on(s := last(self.sizes), tolerance) and abs(s) < deepest:
                self._measure(1.5 * s)
            beyond += 10 * self.sizes[s] * abs(s)
        grid = sorted(self.sizes)
        matter = [k for k, s in enumerate(grid) if self.sizes[s] * (1 + abs(s)) > tolerance]
        if not matter:
            return [], beyond
        kept = grid[max(matter[0] - 2, 0) : matter[-1] + 3]
        edges = kept[:1]
        for s in kept:
            edges += [s] * (s >= edges[-1] + 6 or s == kept[-1])
        return list(itertools.pairwise(edges)), beyond

    def gauss(self, a: float, b: float, rule: "_Rule") -> acb:
        bits = rule.bits
        while True:
            with ball_precision(bits):
                (origin, unit), function = self._frame(bits), self.function
                middle, half = (arb(a) + b) / 2, (arb(b) - a) / 2
                total = acb(0)
                for node, weight in _gauss_rule(rule.order, rule.bits):
                    u = (middle + half * node).mid().exp()
                    total += function(origin + unit * u) * (u * weight)
                total *= abs(unit) * half
                rule.effort.spend(rule.order)
            if total.is_finite() and total.rad() < rule.tolerance:
                return total
            if (bits := 2 * bits) > 2 * rule.bits + self._most_bits(min(a, -b)):
                return total


@dataclass(frozen=True)
class _Rule:
    order: int
    bits: int
    tolerance: arb
    effort: Effort


def sweeps_between(function: BallFunction, marks: list[Place], reach: float) -> list[Sweep]:
    """Sweeps that cover the range of some sorted marks. Each sharp peak met becomes a mark too."""
    stretches = [_sweeps(function, *pair, reach) for pair in itertools.pairwise(marks)]
    sweeps = []
    for (left, right), found in zip(itertools.pairwise(marks), stretches, strict=True):
        if peaks := sorted(_sharp_peaks(function, found), key=lambda place: place.value):
            pairs = itertools.pairwise([left, *peaks, right])
            found = [sweep for pair in pairs for sweep in _sweeps(function, *pair, reach)]
        sweeps += found
    return sweeps


def _sweeps(function: BallFunction, left: Place, right: Place, reach: float) -> list[Sweep]:
    options = ((left, right, _SPLIT), (right, left, 1 - _SPLIT))
    return [Sweep(function, *each, reach) for each in options if mpmath.isfinite(each[0].value)]


def _sharp_peaks(function: BallFunction, sweeps: list[Sweep]) -> Iterator[Place]:
    """By golden section, from each sample that stands far above a neighbour."""
    for sweep in sweeps:
        while (
            sweep.endless and sweep.sizes[s := max(sweep.sizes)] >= sweep.size > 0 and s < _DEEPEST
        ):
            sweep._measure(1.2 * s)
    samples = [(sweeps[0], s) for s in sorted(sweeps[0].sizes)]
    samples += [(sweep, s) for sweep in sweeps[1:] for s in sorted(sweep.sizes, reverse=True)[1:]]
    sizes = [sweep.sizes[s] for sweep, s in samples]
    tops = [
        k
        for k in range(1, len(sizes) - 1)
        if sizes[k] > sizes[k - 1].max(sizes[k + 1]) * 0.999
        and sizes[k] > _SHARP * sizes[max(k - 2, 0)].max(sizes[min(k + 2, len(sizes) - 1)])
    ]
    for k in sorted(tops, key=lambda k: -sizes[k])[:_MOST_PEAKS]:
        bits = 384 + 2 * int(abs(samples[k][1]))
        with ball_precision(bits), mpmath.workprec(bits):
            bracket = [sweep.position(s).real.mid() for sweep, s in samples[k - 1 : k + 2]]
            yield Place.at_number(as_mpmath(_golden_section(function, *bracket)))


def _golden_section(function: BallFunction, a: arb, m: arb, b: arb) -> arb:
    def size(z: arb) -> arb:
        value = function(acb(z))
        return value.abs_upper() if value.is_finite() else arb(0)

    (left, best, right) = ((z, size(z)) for z in (a, m, b))
    for _ in range(250):
        if best[1] < 2 * left[1].min(right[1]):
            break
        if abs(left[0] - best[0]) > abs(right[0] - best[0]):
            left, right = right, left
        z = (best[0] + (right[0] - best[0]) * 0.382).mid()
        trial = (z, size(z))
        left, best, right = (best, trial, right) if trial[1] > best[1] else (left, best, trial)
    return best[0]


def integrate_sweeps(sweeps: Iterable[Sweep], tolerance: Number, effort: Effort) -> Estimate:
    """To an absolute tolerance. If the effort runs out first, the error says so."""
    sweeps = list(sweeps)
    goal, size = as_ball(tolerance).real, max(sweep.size for sweep in sweeps)
    digits = max(float(mpmath.log10(as_mpmath(size) / tolerance)), 6) if size > 0 else 6
    bits = 64 * math.ceil((digits * 3.33 + _GUARD_BITS) / 64)
    rule = _Rule(8 * math.ceil(1 + digits / 14), bits, goal / 1000, effort)
    queue: list[tuple[arb, int, Sweep, tuple[float, ...], tuple[acb, acb]]] = []
    counter = itertools.count()

    def halve(sweep: Sweep, a: float, b: float, whole: acb) -> None:
        m = a + _SPLIT * (b - a)
        halves = sweep.gauss(a, m, rule), sweep.gauss(m, b, rule)
        gap = halves[0] + halves[1] - whole
        error = gap.abs_upper() if gap.is_finite() else size * (b - a)
        heapq.heappush(queue, (-error, next(counter), sweep, (a, m, b), halves))

    with ball_precision(bits), mpmath.workprec(bits):
        beyond = arb(0)
        for sweep in sweeps:
            panels, rest = sweep.panels(goal / 1000)
            beyond += rest
            for a, b in panels:
                halve(sweep, a, b, sweep.gauss(a, b, rule))
        while queue and effort.left > 0 and -queue[0][0] * math.sqrt(len(queue)) > goal / 4:
            _, _, sweep, (a, m, b), halves = queue[0]
            if not a < a + (m - a) / 3 < m:
                break
            heapq.heappop(queue)
            halve(sweep, a, m, halves[0])
            halve(sweep, m, b, halves[1])
        parts = (half for *_, halves in queue for half in halves if half.is_finite())
        error = sum((-entry[0] for entry in queue), beyond)
        return Estimate(as_mpmath(sum(parts, acb(0))), as_mpmath(error) + tolerance)
