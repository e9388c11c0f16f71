"""The global minima of a phase that holds no symbols, and the checks that its integral exists."""

import math
from dataclasses import dataclass

import mpmath
import sympy as sp

from asympt._formula.precise import Number, is_real, precise
from asympt._integrals.assumptions import numeric
from asympt._integrals.integrand import OutOfReach
from asympt._integrals.locate.closed_form import DIGITS, Place
from asympt._integrals.locate.enclosures import Interval, NotReal, enclosure
from asympt._integrals.locate.singularities import (
    converges,
    leading,
    limit,
    singular_points,
    with_sides,
)
from asympt._integrals.locate.zeros import (
    MAX_ZEROS,
    Zeros,
    between,
    find_zeros,
    middle,
    smooth_branches,
)
from asympt._support.errors import InputError

_MAX_KINKS = 8
_ROUGHLY = 1e-9
_SPOT_CHECKS = 100
_FAR_WINDOW = (10**6, 10**6 + 100)


class ComplexPhase(OutOfReach):
    """The integrand oscillates."""


@dataclass(frozen=True)
class Foot:
    """The phase tends to `height` at a place, from the side `side`."""

    place: Place
    side: int
    height: Number
    sharp: bool = True  # False if the height is a probe's estimate


@dataclass(frozen=True)
class GlobalSearch:
    """`feet` are at every end, singular point and stationary point that could be lowest."""

    feet: list[Foot]
    lowest: list[Foot]
    cuts: list[Place]
    proved: bool


class _Ceiling:
    """An upper bound of the minimum, which falls as intervals are tested against it."""

    def __init__(self, phase: sp.Expr, t: sp.Symbol) -> None:
        self.bounds, self.height = enclosure(phase, t), math.inf

    def is_below(self, interval: Interval) -> bool:
        try:
            point = middle(interval)
            self.height = min(self.height, self.bounds((point, point))[1])
            return self.bounds(interval)[0] > self.height + _ROUGHLY * abs(self.height)
        except NotReal:
            return False


def unreal_point(expression: sp.Expr, t: sp.Symbol, cuts: list[Place]) -> str | None:
    """A point where a function that is analytic between the cuts is not real."""
    function = precise(expression, t)
    with mpmath.workdps(30):
        for a, b in between(cuts):
            for point in (middle((a, b)), middle((middle((a, b)), b))):
                value = function(mpmath.mpf(point))
                if not mpmath.isnan(value) and not is_real(value):
                    return f"{t} = {point:.3g}"
    return None


def search_globally(phase: sp.Expr, t: sp.Symbol, ends: list[Place]) -> GlobalSearch:
    if len(phase.atoms(sp.Abs, sp.sign)) > _MAX_KINKS:
        raise InputError(f"The phase may hold at most {_MAX_KINKS} of Abs, sign, Min and Max.")
    if phase.has(sp.I):
        raise ComplexPhase(f"The phase {phase} is complex.")
    if phase.has(sp.log) and phase.has(sp.sin, sp.cos, sp.sinc, sp.besselj):
        # The base may have no end of zeros, so look for a negative value before seeking them.
        a, b = (math.atan(end.value) for end in ends)
        grid = [Place(mpmath.tan(a + (b - a) * k / 24)) for k in range(1, 24)]
        _require_real(phase, t, grid)
    ceiling = _Ceiling(phase, t)
    singular, _ = singular_points(phase, t, ends, ceiling.is_below)
    cuts = singular.sorted()
    _require_real(phase, t, cuts)
    for interval in between(cuts):
        ceiling.is_below(interval)
    feet = [
        Foot(place, side, *limit(phase, t, place, side))
        for place, side in with_sides(cuts)
        if place in ends or not ceiling.is_below(_around(place))
    ]
    for foot in feet:
        if foot.height == -mpmath.inf:
            raise OutOfReach(f"The phase {phase} tends to -oo as {t} -> {foot.place}.")
    stationary = Zeros(list(cuts))
    for branch in smooth_branches(phase):
        find_zeros(branch.diff(t), t, cuts, stationary, ceiling.is_below)
    function = precise(phase, t)
    with mpmath.workdps(DIGITS):
        for place in stationary.places[len(cuts) :]:
            height = mpmath.re(function(place.value))
            feet += [Foot(place, side, height) for side in (1, -1) if mpmath.isfinite(height)]
    unresolved = [i for i in singular.unresolved + stationary.unresolved if not ceiling.is_below(i)]
    lowest = _lowest(phase, t, feet)
    with mpmath.workdps(DIGITS):
        # Where bounds were too weak, plain values may still show that a minimum was missed.
        for interval in unresolved[:: 1 + len(unresolved) // _SPOT_CHECKS]:
            ceiling.height = min(
                ceiling.height, float(mpmath.re(function(mpmath.mpf(middle(interval)))))
            )
    _require_attained(phase, t, lowest, unresolved, ceiling.height)
    return GlobalSearch(feet, lowest, cuts, proved=not unresolved)


def _require_real(phase: sp.Expr, t: sp.Symbol, cuts: list[Place]) -> None:
    if where := unreal_point(phase, t, cuts):
        raise ComplexPhase(f"The phase {phase} is not real at {where}.")


def _around(place: Place) -> Interval:
    value = float(place.value)
    return value - _ROUGHLY * (1 + abs(value)), value + _ROUGHLY * (1 + abs(value))


def _lowest(phase: sp.Expr, t: sp.Symbol, feet: list[Foot]) -> list[Foot]:
    with mpmath.workdps(DIGITS):
        least = min(foot.height for foot in feet)
        if least == mpmath.inf:
            raise InputError(f"Cannot locate the minimum of the phase {phase}.")
        scale = 1 + abs(least)
        tied = [
            foot
            for foot in feet
            if foot.height - least <= scale * mpmath.mpf(10) ** (30 - DIGITS if foot.sharp else -12)
        ]
    if len({foot.place for foot in tied}) > 1 and all(f.place.exact is not None for f in tied):
        # Closed forms can tell apart heights that agree to every working digit.
        heights = [phase.xreplace({t: foot.place.exact}) for foot in tied]
        if all(h.is_finite for h in heights) and not phase.has(sp.sign):
            gaps = [numeric(height - heights[0]) for height in heights]
            tied = [foot for foot, gap in zip(tied, gaps, strict=True) if gap == min(gaps)]
    return sorted(tied, key=lambda foot: (foot.place.value, foot.side))


def _require_attained(
    phase: sp.Expr, t: sp.Symbol, lowest: list[Foot], unresolved: list[Interval], ceiling: float
) -> None:
    least = float(lowest[0].height)
    margin = _ROUGHLY * (1 + abs(least))
    far = [foot.place.value for foot in lowest if mpmath.isinf(foot.place.value)]
    for end in {end for interval in unresolved for end in interval if math.isinf(end)}:
        low, high = enclosure(phase, t)(
            (_FAR_WINDOW[0], end) if end > 0 else (end, -_FAR_WINDOW[0])
        )
        if -math.inf < low <= least + margin and high < math.inf and phase.has(sp.sin, sp.cos):
            raise InputError(
                f"The phase {phase} oscillates without end, and may have its infimum at infinity."
            )
        window = sorted(sp.Integer(int(math.copysign(z, end))) for z in _FAR_WINDOW)
        if (
            search_globally(phase, t, list(map(Place.at, window))).lowest[0].height
            <= least + margin
        ):
            far.append(end)
    if far:
        raise OutOfReach(
            f"The phase {phase} approaches its infimum at infinity, as {t} -> "
            f"{'oo' if far[0] > 0 else '-oo'}."
        )
    if len(lowest) > MAX_ZEROS // 2:
        raise InputError(f"The phase {phase} has more equal minima than the limit of 100.")
    if ceiling < least - margin:
        raise InputError(f"Cannot locate the global minimum of the phase {phase}.")


def require_convergence(
    amplitude: sp.Expr,
    phase: sp.Expr | None,
    t: sp.Symbol,
    ends: list[Place],
    released: tuple[sp.Expr, ...] = (),
) -> tuple[Zeros, bool]:
    """The amplitude's singular points, and whether all that could be poles were examined.

    A phase of None is unknown: it is bounded inside the range, and may damp the ends.
    The range stops short of the ends that are `released`, so any power is allowed there.
    """
    every, strong = singular_points(amplitude, t, ends)
    for place, side in with_sides(strong.sorted()):
        if phase is None and place in ends:
            continue
        if place.given in released and leading(amplitude, t, place, side) is not None:
            continue
        height = 0 if phase is None else limit(phase, t, place, side)[0]
        if height == -mpmath.inf:
            continue  # the global search names this cause
        if converges(amplitude, t, place, side, phase if height == mpmath.inf else None):
            continue
        if height == mpmath.inf:
            cause = f"the amplitude {amplitude} outgrows the exponential as {t} -> {place}"
        elif mpmath.isinf(place.value):
            cause = (
                f"the phase stays bounded as {t} -> {place}, at infinity, "
                f"and the amplitude {amplitude} is not absolutely integrable there"
            )
        elif place in ends:
            cause = f"the amplitude {amplitude} is not integrable at the end {t} = {place}"
        else:
            cause = f"the amplitude {amplitude} has a pole inside the range, at {t} = {place}"
        raise InputError(f"The integral diverges: {cause}.")
    return every, not strong.unresolved
