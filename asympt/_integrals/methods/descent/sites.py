"""The critical points of one exponential of an integrand: on the range, and off it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.assumptions import SAMPLES
from asympt._integrals.integrand import OutOfReach, Piece
from asympt._integrals.locate.charts import Chart
from asympt._integrals.locate.closed_form import Sample
from asympt._integrals.locate.complex_zeros import (
    ComplexZero,
    ZeroFinder,
    in_exponentials_alone,
    in_floats,
)
from asympt._integrals.locate.critical_point import CriticalPoint, Ray
from asympt._integrals.locate.minima import Range
from asympt._integrals.locate.singularities import GammaPoles, critical_arguments
from asympt._integrals.locate.special_points import special_points
from asympt._integrals.methods.descent.tracing import Landscape
from asympt._integrals.series.graded import Levels, growth_sign, top
from asympt._integrals.series.power_series import NoSeries
from asympt._integrals.series.truncated import H, in_powers_of_h
from asympt._integrals.series.waves import rectangular
from asympt._support.errors import InputError


@dataclass(frozen=True)
class Site:
    """A critical point of a piece. `value` and `height` are at the first sample of the symbols."""

    piece: Piece
    centre: CriticalPoint
    value: complex
    height: float


class Sites:
    def __init__(self, piece: Piece, span: Range) -> None:
        self.piece, self.span, self.t = piece, span, span.variable
        self.formulas = sp.Tuple(piece.phase, piece.amplitude, span.lower, span.upper)
        self.samples = span.assumptions.samples(self.formulas.free_symbols - {self.t, H}, SAMPLES)
        self.landscape = self._landscape(self.samples[0])

    def _landscape(self, sample: Sample) -> Landscape:
        phase, _, lower, upper = self.formulas.xreplace(sample)
        return Landscape(phase, self.t, (float(lower), float(upper)))

    @cached_property
    def _fixed_amplitude(self) -> sp.Expr:
        """What the amplitude tends to, which has the singular points that it tends to have."""
        constant, moving = self.piece.amplitude.as_independent(H, as_Add=False)
        try:
            terms, _ = in_powers_of_h(moving, self.span.assumptions, 2)
        except NoSeries as cause:
            raise OutOfReach(f"The amplitude has no series in the parameter: {cause}.") from None
        return constant * sp.Add(*(c for _, c in terms[:2]))

    @property
    def is_wave(self) -> bool:
        """Whether the exponential has one size all along the range."""
        return not rectangular(self.piece.phase, self.span.assumptions)[0].has(self.t)

    def on_range(self) -> list[Site]:
        """The ends, the singular points and the stationary points."""
        t, phase, assumptions = self.t, self.piece.phase, self.span.assumptions
        slope, ends = phase.diff(t), (self.span.lower, self.span.upper)
        real, imaginary = rectangular(slope, assumptions) if slope.has(sp.I) else (slope, 0)
        equation = real if assumptions.vanishes(sp.S(imaginary)) else imaginary
        functions = [phase, self._fixed_amplitude]
        singular = special_points(functions, [], t, ends, assumptions)
        points = special_points(functions, [equation], t, ends, assumptions)
        sites = []
        for k, point in enumerate(points):
            sides = [-1] * (k > 0) + [1] * (k < len(points) - 1)
            value = complex(float(point.xreplace(self.samples[0])))
            if point in singular:
                sides = [side for side in sides if self._reaches(point, side)]
            elif abs(self.landscape.slope(value)) > 1e-9:
                continue
            if sides:
                rays = tuple(self._along_range(value, side) for side in sides)
                centre = CriticalPoint(point, rays, minimum=False)
                sites.append(
                    Site(self.piece, centre, value, self.landscape.height_near(value, sides[0]))
                )
        return sites

    def _along_range(self, value: complex, side: int) -> Ray:
        """A complex base may lie on its branch cut at the point, though not beside it."""
        nodes = (
            n for n in _many_valued(self.piece, self.t) if n.has(sp.I) and not n.args[0].has(H)
        )
        beside = [value + side * 1e-7]
        on_cut = (
            n
            for n in nodes
            if in_floats(n.args[0].xreplace(self.samples[0]), self.t)(beside[0]).real < 0
        )
        return Ray(
            side, 0, tuple((n, self.landscape.on_sheet(n, beside, self.samples[0])) for n in on_cut)
        )

    def _reaches(self, point: sp.Expr, side: int) -> bool:
        """Whether the phase has a finite limit there. If not, it must outpace the amplitude."""
        chart, assumptions = Chart(point, side), self.span.assumptions
        value = point.xreplace(self.samples[0])
        regular = point.is_finite and abs(self.landscape.height(complex(value))) < 1e10
        try:
            phase = [] if regular else top(chart.levels(self.piece.phase, self.t, assumptions))
            waves = [g for g, _ in self._amplitude_levels(chart) if g.terms and not growth_sign(g)]
        except NoSeries as cause:
            raise OutOfReach(
                f"The integrand has no series at {self.t} = {point}: {cause}."
            ) from None
        if not phase or phase[0].is_bound:
            fast, lead, logs = 0, 1, 0
        else:
            fast, series = growth_sign(phase[0].growth), phase[0].series
            lead = assumptions.typical(series.shift + series.lead)
            logs = max(series.terms[series.lead].by_log())
        unbounded = fast > 0 or (fast == 0 and (lead < 0 or (lead == 0 and logs > 0)))
        if any(not unbounded or (fast <= 0 and wave.lead < lead) for wave in waves):
            raise OutOfReach("The amplitude oscillates faster than the phase.")
        if unbounded and self._falls_towards(point, side):
            raise OutOfReach("The phase has no lower bound.")
        if point.is_infinite and not unbounded:
            raise OutOfReach("The phase stays bounded at infinity.")
        return not unbounded

    def _falls_towards(self, point: sp.Expr, side: int) -> bool:
        chart = Chart(point.xreplace(self.samples[0]), side)
        near, nearer = (self.landscape.height(complex(chart.position(z))) for z in (1e-2, 1e-5))
        return nearer < near - 1

    def _amplitude_levels(self, chart: Chart) -> Levels:
        if self.piece.amplitude.atoms(AppliedUndef):
            return []
        return top(chart.levels(self._fixed_amplitude, self.t, self.span.assumptions))

    def off_range(self, turns: int) -> list[Site]:
        """The saddles, poles and branch points that the contour meets as it sinks."""
        if self.formulas.has(sp.Abs, sp.sign) or self.formulas.atoms(AppliedUndef):
            raise OutOfReach("Steepest descent needs an integrand that is analytic, and known.")
        first, *others = (self._met(sample, turns) for sample in self.samples)
        if any(
            {s.centre.point for s in other} != {s.centre.point for s in first} for other in others
        ):
            raise InputError(
                "Which saddles and poles count changes with the symbols. Give numbers, or state "
                "assumptions (--assume)."
            )
        return first

    @cached_property
    def analytic(self) -> Piece:
        phase, amplitude = (in_exponentials_alone(f, self.t) for f in self.formulas[:2])
        return replace(self.piece, phase=phase, amplitude=amplitude)

    def _met(self, sample: Sample, turns: int) -> list[Site]:
        t, piece = self.t, self.analytic
        landscape = replace(self._landscape(sample), phase=piece.phase.xreplace(sample))
        zeros = list(self._candidates(sample, turns, landscape))
        landscape = replace(landscape, marks=tuple(zero.value for zero in zeros))
        if sample == self.samples[0]:
            self.landscape = landscape
        nodes = _many_valued(piece, t)
        if any(node.args[0].has(H) for node in nodes):
            raise OutOfReach("A branch point of the integrand moves with the parameter.")
        sites = []
        for zero in zeros:
            z, height = zero.value, landscape.height_near(zero.value, 1)
            on_range = (
                abs(z.imag) < 1e-9
                and landscape.ends[0] - 1e-9 <= z.real <= landscape.ends[1] + 1e-9
            )
            if on_range or not height > landscape.floor - 1e-3:
                continue
            bases = (in_floats(node.args[0].xreplace(sample), t)(z) for node in nodes)
            pole = abs(landscape.slope(z)) > 1e-7 and all(1e-7 < abs(b) < 1e7 for b in bases)
            pole = pole and not piece.amplitude.has(H)
            if rays := tuple(replace(r, pole=pole) for r in landscape.crossings(z, nodes, sample)):
                sites.append(Site(piece, CriticalPoint(zero.point, rays, minimum=False), z, height))
        return sites

    def _candidates(
        self, sample: Sample, turns: int, landscape: Landscape
    ) -> Iterator[ComplexZero]:
        t, phase = self.t, self.analytic.phase
        reach = 2 * max([3, *(abs(end) for end in landscape.ends if math.isfinite(end))])
        finder = ZeroFinder(t, sample, self.span.assumptions, turns, reach)
        singular = sp.Tuple(phase, in_exponentials_alone(self._fixed_amplitude, t))
        equations = [phase.diff(t), *(a for a, _ in critical_arguments(singular, t))]
        seen: list[complex] = []
        for equation in dict.fromkeys(equations):
            if isinstance(equation, GammaPoles):
                equation = in_exponentials_alone(sp.sin(sp.pi * equation.args[0]), t)
            for zero in finder.zeros(equation):
                if all(abs(zero.value - other) > 1e-7 for other in seen):
                    seen.append(zero.value)
                    yield zero


def _many_valued(piece: Piece, t: sp.Symbol) -> list[sp.Expr]:
    nodes = sp.ordered(sp.Tuple(piece.phase, piece.amplitude).atoms(sp.Pow, sp.log))
    return [n for n in nodes if n.args[0].has(t) and not (n.is_Pow and n.exp.is_Integer)]
