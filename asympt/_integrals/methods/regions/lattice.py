"""The regions of a sum. Where its terms vary slowly it is an integral, to all orders.

Only on the scale of its steps is it a sum: near an end, or near a switch at a whole number. So the
Euler–Maclaurin formula's end terms are the finite parts of that region. If the terms there fall by
powers of h, the first few are simply added.
"""

from collections.abc import Iterator

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.locate.charts import Chart, Pace
from asympt._integrals.locate.special_points import special_points
from asympt._integrals.methods.regions.scales import Scale, approach, next_scale, scale_of_limit
from asympt._integrals.methods.regions.search import Region, RegionSearch
from asympt._integrals.methods.regions.stretch import FixedSeries
from asympt._integrals.series.graded import GradedSeries
from asympt._integrals.series.local import deepening
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.ring import Ring
from asympt._integrals.series.transseries import Transseries, from_levels
from asympt._integrals.series.truncated import H, in_powers_of_h

_MOST_ADDED = 300


def whole_regions(
    f: sp.Expr, k: sp.Symbol, lower: sp.Expr, upper: sp.Expr, assumptions: Assumptions
) -> list[Region]:
    """Sums with the same total, none of which runs down to -∞."""
    if approach(lower, assumptions)[0] is not -sp.oo:
        return [Region(f, k, lower, upper, k)]
    mirror = f.xreplace({k: -k})
    if approach(upper, assumptions)[0] is not sp.oo:
        return [Region(mirror, k, -upper, -lower, -k)]
    return [Region(f, k, sp.S.Zero, upper, k), Region(mirror, k, sp.S.One, -lower, -k)]


class LatticeSearch(RegionSearch):
    def __init__(self, assumptions: Assumptions) -> None:
        super().__init__(assumptions)
        # Regions whose terms fall by powers of h or faster, each after so many steps.
        self.steep: list[tuple[Region, int]] = []

    def _stretches(self, region: Region, a: sp.Expr, b: sp.Expr) -> Iterator[FixedSeries]:
        if region.steps != 1:
            yield from super()._stretches(region, a, b)
            return
        stretch = FixedSeries(region.f, region.u, a, b, self.assumptions)
        if stretch.levels and not stretch.still:
            last = special_points([], stretch.equations, region.u, (a, b), self.assumptions)[-2]
            stretch = FixedSeries(region.f, region.u, last, b, self.assumptions)
            moving = stretch.varying(stretch.real_growth(stretch.levels[0].growth))
            if moving is not None and stretch.pinned.sign(moving.diff(region.u)) == -1:
                self.steep.append((region, int(self.assumptions.typical(last - a)) + 1))
        yield stretch

    def _step(self, region: Region, chart: Chart) -> Scale | None:
        """The scale of one step, or None if that is below every power of h."""
        if region.steps.has(region.u, sp.exp):
            return None
        size = 1 / region.steps
        return Scale(chart, in_powers_of_h(size, self.assumptions, 1)[0][0][0], size)

    def _scale_of_limit(self, end: sp.Expr, point: sp.Expr, side: int) -> Scale:
        """A limit such as x - 1 is put a step from x, which keeps the coefficients plain."""
        moving = sp.expand(end).as_independent(H, as_Add=True)[1] if point.is_infinite else end
        return super()._scale_of_limit(moving, point, side)

    def _is_wider(self, scale: Scale | None, step: Scale) -> bool:
        return scale is not None and scale.rank(self.assumptions) < step.rank(self.assumptions)

    def _at_end(
        self, region: Region, stretch: FixedSeries, chart: Chart, end: sp.Expr, comes_from: int
    ) -> Iterator[Region]:
        if chart.point.is_infinite:
            scale = next_scale(stretch, chart.point, chart.side)
            if scale is not None and scale.chart.pace == Pace.EXPONENTIAL:
                raise NoSeries(
                    "its terms change within a step, at a place that moves as a logarithm"
                )
            yield from super()._at_end(region, stretch, chart, end, comes_from)
        elif region.steps != 1:
            step, scales = self._step(region, chart), [next_scale(stretch, chart.point, chart.side)]
            if comes_from:
                scales.append(scale_of_limit(end, chart.point, comes_from, self.assumptions))
            if step is None or any(self._is_wider(scale, step) for scale in scales):
                yield from super()._at_end(region, stretch, chart, end, comes_from)
                return
            start = sp.cancel(chart.coordinate(end) / step.size)
            if start.has(H):
                raise NoSeries(f"its limit {end} is no fixed number of steps from a region")
            yield region.within(step, start, sp.oo, [sp.oo])

    def _inside(
        self, region: Region, point: sp.Expr, sides: list[tuple[FixedSeries, int]]
    ) -> Iterator[Region]:
        if not sides:
            return
        step = self._step(region, Chart(point, 1))
        if step is None or any(
            self._is_wider(next_scale(s, point, side), step) for s, side in sides
        ):
            yield from super()._inside(region, point, sides)
            return
        centre = sp.expand(region.position.xreplace({region.u: point}))
        if not (
            self.assumptions.whole and centre.xreplace({H: 1 / sp.Dummy(integer=True)}).is_integer
        ):
            raise NoSeries(f"its terms change within a step at {centre}, which need not be whole")
        for side, start in ((1, sp.S.Zero), (-1, sp.S.One)):
            yield region.within(step._replace(chart=Chart(point, side)), start, sp.oo, [sp.oo])


def first_terms(
    region: Region, skipped: int | None, count: int, assumptions: Assumptions
) -> Transseries:
    """The sum of a steep region's first terms. With no `skipped`, of all in a short range."""

    def attempt(depth: int) -> Transseries:
        series = GradedSeries(Ring(assumptions), H, sp.S.Zero, 1, depth, count + 2)
        length = region.upper - region.lower + 1 if skipped is None else skipped + depth
        if length > _MOST_ADDED:
            raise NoSeries(f"more than {_MOST_ADDED} of its terms would have to be expanded")
        *terms, next_term = (
            region.f.xreplace({region.u: region.lower + j}) for j in range(length + 1)
        )
        rest = 0 if skipped is None else series.bounded() * next_term
        return from_levels(series.levels(sp.Add(*terms) + rest), assumptions)

    for depth in (count + 1, 2 * count + 2, 4 * count + 4):
        value = deepening(attempt, depth)
        if value.count > count or value.is_exact:
            break
    return value
