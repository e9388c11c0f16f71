"""Every region of an integral, found by following its special points inwards, scale by scale."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import sympy as sp

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.locate.charts import Chart, Pace
from asympt._integrals.locate.closed_form import Place
from asympt._integrals.locate.singularities import limit
from asympt._integrals.locate.special_points import special_points
from asympt._integrals.methods.regions.scales import (
    Scale,
    approach,
    exponential_scale,
    next_scale,
    scale_of_limit,
)
from asympt._integrals.methods.regions.stretch import FixedSeries, by_logarithm
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.truncated import H

_DEEPEST, _MOST_REGIONS = 6, 60
Height = tuple[int, float, float]  # of an exponent's first term: in order of size, as tuples
_LOWEST: Height = (-2, 0, 0)


@dataclass(frozen=True)
class Region:
    """∫ f du. An end in `overlaps` lies in a wider region, and is cut off where log |u| has that
    constant term. `position` is the user's variable, in u."""

    f: sp.Expr
    u: sp.Symbol
    lower: sp.Expr
    upper: sp.Expr
    position: sp.Expr
    overlaps: dict[sp.Expr, sp.Expr] = field(default_factory=dict)
    depth: int = 0

    @cached_property
    def steps(self) -> sp.Expr:
        """How far the user's variable moves as u moves by 1."""
        slope = sp.cancel(self.position.diff(self.u))
        late = slope.xreplace(dict.fromkeys(slope.free_symbols, sp.S.One) | {H: sp.Float(1e-9)})
        return -slope if late.is_negative else slope

    def within(
        self, scale: Scale, lower: sp.Expr, upper: sp.Expr, overlaps: list[sp.Expr]
    ) -> "Region":
        """Where the chart's coordinate is size · z, for z between the limits.

        The new variable is z, or 1/z if that makes the position or its logarithm linear in it.
        """
        chart, cut = scale.chart, -sp.log(scale.size)
        v = z = sp.Dummy("v", real=True, positive=bool(lower.is_extended_nonnegative) or None)
        if chart.pace == Pace.LOGARITHMIC or (chart.pace == Pace.POWER and chart.point.is_infinite):
            v = sp.Dummy("v", positive=True)
            upper, lower, *overlaps = (
                sp.oo if end == 0 else 1 / end for end in (lower, upper, *overlaps)
            )
            z, cut = 1 / v, -cut
        position = chart.position(scale.size * z)
        slope = sp.factor_terms(position.diff(v) * (chart.side if z == v else -chart.side))
        if chart.pace == Pace.EXPONENTIAL:
            f = self.f.replace(
                lambda node: node.func in (sp.sinh, sp.cosh) and node.args[0].is_polynomial(self.u),
                lambda node: node.rewrite(sp.exp, deep=False),
            )
        else:
            f = self.f
        f, outer = (each.xreplace({self.u: position}) for each in (f, self.position))
        return Region(
            f * slope, v, lower, upper, outer, dict.fromkeys(overlaps, cut), self.depth + 1
        )


@dataclass(frozen=True)
class Leaf:
    """A stretch to integrate term by term. If `unfinished`, it has regions not followed."""

    stretch: FixedSeries
    region: Region
    overlaps: dict[sp.Expr, sp.Expr]
    unfinished: bool = False


class RegionSearch:
    def __init__(self, assumptions: Assumptions) -> None:
        self.assumptions, self.count = assumptions, 0
        # Inner regions whose exponent is complex. They are left to steepest descent.
        self.complex_regions: list[Region] = []

    def leaves(self, region: Region, floor: Height = _LOWEST) -> Iterator[Leaf]:
        """Nothing below the height `floor` matters."""
        self.count += 1
        if self.count > _MOST_REGIONS:
            raise NoSeries(f"it has more than {_MOST_REGIONS} regions")
        (a, from_a), (b, from_b) = (
            approach(end, self.assumptions) for end in (region.lower, region.upper)
        )
        if a == b or (a.is_finite and b.is_finite and self.assumptions.vanishes(b - a)):
            yield from self.leaves(self._shrunk(region, a, from_a, from_b), floor)
            return
        stretches = list(self._stretches(region, a, b))
        if region.depth and region.lower == 0 and all(s.is_complex for s in stretches):
            self.complex_regions.append(region)
            return
        last = region.depth >= _DEEPEST
        heights = {(s, side): self._height(s, side) for s in stretches for side in (1, -1)}
        real = [h for (s, side), h in heights.items() if not all(v.is_bound for v in s.levels)]
        inner_floor = max([floor, *(heights[s, 1] for s in stretches if s.still)])
        floor = max([floor, *(h for h in real if math.isfinite(h[2]))])

        def matters(stretch: FixedSeries, side: int) -> bool:
            bound = bool(stretch.levels) and all(level.is_bound for level in stretch.levels)
            return bound or not _is_below(heights[stretch, side], floor)

        inner: list[Region] = []
        for left, right in itertools.pairwise(stretches):
            sides = [(s, side) for s, side in ((left, -1), (right, 1)) if matters(s, side)]
            inner += self._inside(region, left.upper, sides)
        overlaps = dict(region.overlaps)
        for stretch, end, side, moving in (
            (stretches[0], a, 1, (region.lower, from_a)),
            (stretches[-1], b, -1, (region.upper, from_b)),
        ):
            # What falls in this region may rise again before a far limit.
            if not (matters(stretch, side) or (end.is_infinite and moving[1])):
                continue
            if end not in overlaps:
                inner += self._at_end(region, stretch, Chart(end, side), *moving)
            elif end.is_infinite and (scale := exponential_scale(stretch, end, side)):
                inner.append(region.within(scale, sp.S.Zero, sp.oo, [sp.S.Zero, sp.oo]))
                del overlaps[end]
        if last and inner and not any(stretch.still for stretch in stretches):
            raise NoSeries(f"its scales nest more than {_DEEPEST} deep")
        for stretch in stretches:
            if stretch.still:
                ends = {
                    end: overlaps[end] for end in (stretch.lower, stretch.upper) if end in overlaps
                }
                yield Leaf(stretch, region, ends, unfinished=last and bool(inner))
        for each in () if last else inner:
            yield from self.leaves(each, inner_floor)

    def _stretches(self, region: Region, a: sp.Expr, b: sp.Expr) -> Iterator[FixedSeries]:
        stretch = FixedSeries(region.f, region.u, a, b, self.assumptions)
        points = special_points(
            stretch.functions, stretch.equations, region.u, (a, b), self.assumptions
        )
        if len(points) == 2:
            yield stretch
        for pair in itertools.pairwise(points) if len(points) > 2 else ():
            yield from self._stretches(region, *pair)

    def _height(self, stretch: FixedSeries, side: int) -> Height:
        """Of the largest exponential at an end, or the lowest if it falls towards that end."""
        if not stretch.levels:
            return _LOWEST
        growth = stretch.real_growth(stretch.levels[0].growth)
        if not growth:
            return 0, 0, 0
        moving = stretch.varying(growth)
        if moving is not None and stretch.pinned.sign(moving.diff(stretch.u)) == side:
            return _LOWEST
        logs, c = by_logarithm(growth[0][1])[0]
        power = growth[0][0] - sp.Rational(logs, 1000)
        end = stretch.lower if side == 1 else stretch.upper
        free = sp.Tuple(c.xreplace({stretch.u: H}), end)
        sample = self.assumptions.samples(free.free_symbols - {H}, 1)[0]
        c, end = free.xreplace(sample)
        value = float(limit(c, H, Place.at(end), side)[0] if c.has(H) else c)
        sign = (value > 1e-12) - (value < -1e-12)
        return sign, -sign * float(self.assumptions.typical(power)), value * abs(sign)

    def _shrunk(self, region: Region, point: sp.Expr, *sides: int) -> Region:
        """Both limits tend to the point."""
        limits = (region.lower, region.upper)
        pairs = ((end, side) for end, side in zip(limits, sides, strict=True) if side)
        if point.is_infinite:
            size = -region.upper if point < 0 else region.lower
            scale, ends = Scale(Chart(sp.S.Zero, 1), sp.S.Zero, size), [e / size for e in limits]
            ends = [e if e.is_infinite else each for e, each in zip(limits, ends, strict=True)]
        else:
            scales = (scale_of_limit(end, point, side, self.assumptions) for end, side in pairs)
            widest = min(scales, key=lambda scale: scale.rank(self.assumptions))
            size = widest.chart.side * (widest.chart.position(widest.size) - point)
            scale = Scale(Chart(point, 1), widest.power, size)
            ends = [(end - point) / size for end in limits]
        lower, upper = (end if end.is_infinite else sp.cancel(end) for end in ends)
        return region.within(scale, lower, upper, [])

    def _inside(
        self, region: Region, point: sp.Expr, sides: list[tuple[FixedSeries, int]]
    ) -> Iterator[Region]:
        scales = [scale for s, side in sides if (scale := self._scale(s, point, side))]
        widest = min(scales, key=lambda scale: scale.rank(self.assumptions), default=None)
        if widest is not None and widest.chart.pace == Pace.POWER:
            across = widest._replace(chart=Chart(point, 1))
            yield region.within(across, -sp.oo, sp.oo, [-sp.oo, sp.oo])
        else:
            yield from (region.within(scale, sp.S.Zero, sp.oo, [sp.oo]) for scale in scales)

    def _scale(self, stretch: FixedSeries, point: sp.Expr, side: int) -> Scale | None:
        scale = next_scale(stretch, point, side)
        peaked = any(
            stretch.pinned.varies(c) and not level.is_bound
            for level in stretch.levels
            for _, c in stretch.real_growth(level.growth)
        )
        if scale is None and peaked:
            raise NoSeries(f"the width of its peak near {point} is no power of the parameter")
        return scale

    def _scale_of_limit(self, end: sp.Expr, point: sp.Expr, side: int) -> Scale:
        return scale_of_limit(end, point, side, self.assumptions)

    def _at_end(
        self, region: Region, stretch: FixedSeries, chart: Chart, end: sp.Expr, comes_from: int
    ) -> Iterator[Region]:
        scale = (next_scale if comes_from else self._scale)(stretch, chart.point, chart.side)
        start = sp.S.Zero
        if comes_from:
            own = self._scale_of_limit(end, chart.point, comes_from)
            if scale is None or own.rank(self.assumptions) <= scale.rank(self.assumptions):
                if comes_from != chart.side and own.chart.pace != Pace.POWER:
                    return  # The sliver beyond the point is below every power.
                scale = own._replace(chart=Chart(chart.point, chart.side, own.chart.pace))
                start = sp.S.One
                if own.chart.pace == Pace.POWER:
                    start = sp.cancel(scale.chart.coordinate(end) / scale.size)
                    exact = self.assumptions.vanishes(start**2 - 1)
                    start = sp.S(comes_from * chart.side) if exact else start
            else:
                start = scale.chart.coordinate(end) / scale.size
        if scale is not None:
            yield region.within(scale, start, sp.oo, [sp.oo])


def _is_below(height: Height, floor: Height) -> bool:
    if height == _LOWEST or height[:2] != floor[:2]:
        return height == _LOWEST or height < floor
    return height[2] < floor[2] - 1e-9 * abs(floor[2])
