"""Laplace's method and stationary phase in several variables, at isolated critical points."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.assumptions import SAMPLES
from asympt._integrals.box import OverBox
from asympt._integrals.constants.finite_part import Constants
from asympt._integrals.integral import Derived, Integral
from asympt._integrals.integrand import OutOfReach, Piece
from asympt._integrals.locate.branch_and_bound import Rivals, has_no_zero
from asympt._integrals.locate.in_a_box import NotIsolated, Point, Surface
from asympt._integrals.locate.minima import known_factors
from asympt._integrals.locate.singularities import critical_arguments, log_size
from asympt._integrals.locate.zeros import middle
from asympt._integrals.methods.laplace import LAPLACE, signs_apart
from asympt._integrals.methods.multiple.local import NearPoint
from asympt._integrals.methods.rescaling import power_of_h, with_h_apart
from asympt._integrals.reading import fresh_variable
from asympt._integrals.series.transseries import compare_prefactors, total, with_plain_waves
from asympt._integrals.series.truncated import H
from asympt._integrals.series.waves import rectangular
from asympt._support.errors import InputError

_POWERS = tuple(sp.Rational(p) for p in ("0", "-1", "-1/2", "1/2", "1", "-1/3", "-1/4", "1/4"))
_MOST_STATIONARY_VARIABLES = 3


def boxes(integral: Integral) -> Iterator[tuple[OverBox, list[Piece]]]:
    """With all variables times a power of h that holds the limits still and leaves a phase."""
    ends = [end for span in integral.ranges for end in (span.lower, span.upper) if end.has(H)]
    held = [power for end in ends if (power := power_of_h(end)) is not None]
    for power in dict.fromkeys([*held, *_POWERS]):
        scale = H**power
        change = {span.variable: scale * span.variable for span in integral.ranges}
        span, *outer = (
            replace(
                r,
                lower=sp.expand(r.lower.xreplace(change) / scale),
                upper=sp.expand(r.upper.xreplace(change) / scale),
            )
            for r in integral.ranges
        )
        if any(r.lower.has(H) or r.upper.has(H) for r in (span, *outer)):
            continue
        f = integral.integrand.xreplace(change) * scale ** len(change)
        for t in change if power else ():
            f = with_h_apart(f, t)
        box = OverBox.of(replace(integral, integrand=f, span=span, outer=tuple(outer)))
        try:
            yield (
                replace(box, positions=sp.Tuple(*(scale * p for p in box.positions))),
                box.pieces(),
            )
        except OutOfReach:
            continue


def by_points(integral: Integral, terms: int) -> Derived:
    f, parities = signs_apart(
        integral.integrand, [span.variable for span in integral.ranges], integral.span.assumptions
    )
    causes = []
    for box, parts in boxes(replace(integral, integrand=f)):
        try:
            return _at_points(box, parts, parities, terms)
        except NotIsolated:
            raise
        except OutOfReach as cause:
            causes.append(cause)
    raise next(iter(causes), None) or OutOfReach(
        "A multiple integral needs a factor exp(-X*phase) or f**X, where X is a power of the "
        "parameter that grows, and limits that one power of it holds still."
    )


def _at_points(
    box: OverBox, parts: list[Piece], parities: dict[sp.Symbol, sp.Expr], terms: int
) -> Derived:
    constants = Constants(box.assumptions, fresh_variable(sp.Tuple(box.f, box.variables)))
    outcome = Derived(total([], box.assumptions), LAPLACE, constants.notes, proved=True)
    sites = [
        NearPoint(p, box, point, constants) for p in parts for point in _points(p, box, outcome)
    ]
    if not sites:
        raise OutOfReach("The phase has no critical point, so the value lies beyond all orders.")
    step = min(site.piece.scale * weight for site in sites for weight in site.weights.values())
    symmetric = not any(z.is_positive for site in sites for z in site.weights)
    first = terms * step * (1 + symmetric)
    for reach in (first, first + 1, 2 * first, 2 * first + 2):
        found = [site.contribution(reach).mapped(lambda c: c.xreplace(parities)) for site in sites]
        value = with_plain_waves(total(found, box.assumptions), box.assumptions)
        if value.count > terms or value.last.ended:
            break
    if not value.count:
        raise OutOfReach("Every term examined is zero, so the value lies beyond all orders.")
    value = value.first(terms)
    closed = tuple((power, constants.closed(c)) for power, c in value.last.terms)
    outcome.value = replace(value, parts=(replace(value.last, terms=closed),))
    outcome.proved &= all(site.moments is not None and site.moments.is_plain for site in sites)
    if outcome.method == LAPLACE:
        pairs = zip(sites, found, strict=True)
        highest = (
            s
            for s, part in pairs
            if not compare_prefactors(part.prefactor, value.last.prefactor, H, box.assumptions)
        )
        outcome.minima = tuple(
            box.positions.xreplace(dict(zip(box.variables, s.point, strict=True))) for s in highest
        )
    return outcome


def _points(piece: Piece, box: OverBox, outcome: Derived) -> list[Point]:
    """What is in doubt joins the outcome."""
    if piece.phase.atoms(AppliedUndef):
        raise InputError(
            "The phase of a multiple integral must be a formula, not an undefined function."
        )
    real, imaginary = (
        rectangular(piece.phase, box.assumptions)
        if piece.phase.has(sp.I)
        else (piece.phase, sp.S.Zero)
    )
    symbols = sp.Tuple(piece.phase, box.bounds).free_symbols - set(box.variables)
    samples = box.assumptions.samples(symbols, SAMPLES)
    if imaginary != 0:
        if real.has(*box.variables) or len(box.variables) > _MOST_STATIONARY_VARIABLES:
            raise OutOfReach(
                "In several variables a phase must be real, or else imaginary in at most "
                f"{_MOST_STATIONARY_VARIABLES}."
            )
        outcome.method, outcome.proved = "stationary phase", False
        surface = Surface(imaginary, box.variables, box.bounds, box.assumptions, samples[0])
        return list(dict.fromkeys(map(surface.exact, surface.stationary())))
    surface, *others = (
        Surface(real, box.variables, box.bounds, box.assumptions, s) for s in samples
    )

    def require_isolated(point: Point) -> None:
        constants = Constants(box.assumptions, sp.Dummy(real=True))
        NearPoint(replace(piece, amplitude=sp.S.One), box, point, constants).contribution(sp.S.Zero)

    points, is_global = _minima(surface, require_isolated)
    for other in others:
        heights = other.in_floats(real)(
            np.array([*other.lowest()[:1], *_in_floats(points, other)]).T
        )
        if not np.ptp(heights) < 1e-6 * (1 + abs(heights[0])):
            raise InputError(
                "No one formula in the symbols gives the global minimum of the phase. Give "
                "numbers, or state assumptions (--assume)."
            )
    if others or not is_global:
        reason = "it was checked at sample values only" if others else "one as low may hide"
        outcome.doubts.append(f"The minimum is not established as global: {reason}.")
    _check_amplitude(piece, surface, outcome)
    return points


def _in_floats(points: list[Point], surface: Surface) -> list[np.ndarray]:
    return [np.array([float(y.xreplace(surface.sample)) for y in point]) for point in points]


def _minima(surface: Surface, examine: Callable[[Point], None]) -> tuple[list[Point], bool]:
    """Where the proof fails, the search starts again from the cells that are left."""
    rivals, starts, known = Rivals(surface), list[np.ndarray](), list[Point]()
    for _ in range(3):
        points = list(dict.fromkeys(map(surface.exact, surface.lowest(starts))))
        heights = [
            surface.sampled.subs(dict(zip(surface.variables, p, strict=True))).xreplace(
                surface.sample
            )
            for p in points
        ]
        least = min(heights, key=lambda height: height.evalf(100))
        points = sorted(
            (
                p
                for p, height in zip(points, heights, strict=True)
                if surface.assumptions.is_negligible(height - least)
            ),
            key=sp.default_sort_key,
        )
        if points == known:
            break
        examine(points[0])
        known, found = points, _in_floats(points, surface)
        if not (left := rivals.left(found)):
            return points, True
        centres = [
            np.array([middle(side) if side[0] < side[1] else side[0] for side in cell])
            for cell in left
        ]
        starts = found + centres[:: 1 + len(centres) // 20]
    return known, False


def _check_amplitude(piece: Piece, surface: Surface, outcome: Derived) -> None:
    amplitude = known_factors(piece.amplitude)
    amplitude = amplitude.xreplace(
        surface.assumptions.samples(
            amplitude.free_symbols - {*surface.variables, *surface.sample}, 1
        )[0]
    )
    points = surface.scattered(2000)
    arguments = {
        a for t in surface.variables for a, strong in critical_arguments(amplitude, t) if strong
    }
    for argument in sp.ordered(arguments):
        values = surface.in_floats(argument)(points) if not argument.has(sp.I) else np.ones(1)
        if np.nanmin(values) < 0 < np.nanmax(values):
            raise InputError(
                f"The integral diverges: the amplitude has a pole where {argument} = 0."
            )
        if not argument.has(sp.I) and not has_no_zero(argument, surface):
            outcome.proved = False
    if any(math.isinf(end) for end in itertools.chain(*surface.box)) and not amplitude.has(sp.I):
        exponent = surface.in_floats(log_size(amplitude) - 1000 * piece.phase)(points)
        far = abs(points).max(axis=0)
        outcome.proved &= not (exponent[far > 100] > np.nanmax(exponent[far < 100]) - 50).any()
