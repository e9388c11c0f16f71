"""The singular points and zeros of functions that may hold symbols, each as one formula."""

from collections.abc import Iterable
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.assumptions import SAMPLES, Assumptions
from asympt._integrals.integrand import OutOfReach
from asympt._integrals.locate.closed_form import Place
from asympt._integrals.locate.singularities import GammaPoles, critical_arguments, singular_points
from asympt._integrals.locate.zeros import find_zeros, smooth_branches
from asympt._support.errors import InputError

BITS = 640  # for a point with no closed form
_MOST_POINTS = 100


def inside(lower: sp.Expr, upper: sp.Expr) -> sp.Expr:
    """A point of the range at which nothing special is likely to happen."""
    share = sp.Rational(41, 97)
    if lower.is_infinite:
        return share if upper.is_infinite else upper - share
    return lower + share * (1 if upper.is_infinite else upper - lower)


@lru_cache(maxsize=256)
def _places(
    functions: sp.Tuple, equations: sp.Tuple, t: sp.Symbol, lower: sp.Expr, upper: sp.Expr
) -> list[Place]:
    found = singular_points(functions + equations, t, [Place.at(lower), Place.at(upper)])[0]
    cuts = found.sorted()
    for equation in equations if len(cuts) <= _MOST_POINTS else ():
        for branch in smooth_branches(equation):
            find_zeros(branch, t, cuts, found)
    if len(found.places) > _MOST_POINTS:
        raise OutOfReach(
            f"The integrand has more than {_MOST_POINTS} singular or stationary points."
        )
    return found.sorted()[1:-1]


def special_points(
    functions: Iterable[sp.Expr],
    equations: Iterable[sp.Expr],
    t: sp.Symbol,
    ends: tuple[sp.Expr, sp.Expr],
    assumptions: Assumptions,
) -> list[sp.Expr]:
    """The ends, and between them where a function is singular or an equation is zero, in order."""
    # Only what can be singular is kept, so that few symbols are left to sample.
    arguments = (argument for argument, _ in critical_arguments(sp.Tuple(*functions), t))
    moving = {e.as_independent(t, as_Add=False)[1] for e in (*arguments, *equations) if e.has(t)}
    defined = sp.ordered(e for e in moving if not e.atoms(AppliedUndef))
    poles, zeros = sp.sift(defined, lambda e: isinstance(e, GammaPoles), binary=True)
    problem = sp.Tuple(sp.Tuple(*(sp.gamma(*each.args) for each in poles)), sp.Tuple(*zeros))
    if not any(problem):
        return list(ends)
    samples = assumptions.samples(sp.Tuple(problem, *ends).free_symbols - {t}, SAMPLES)
    found = [_places(*problem.xreplace(s), t, *sp.Tuple(*ends).xreplace(s)) for s in samples]
    if samples == [{}]:
        return [ends[0], *(place.point(BITS) for place in found[0]), ends[1]]
    known = [branch for e in zeros for branch in smooth_branches(e)]
    known += [argument for argument, _ in critical_arguments(problem, t)]
    points = []
    for k, place in enumerate(found[0] if len(set(map(len, found))) == 1 else ()):
        for formula in (*place.closed_forms(known, t, samples[0]), place.point(BITS)):
            values = (Place.at(formula.xreplace(sample)).value for sample in samples)
            if all(places[k].is_at(value) for places, value in zip(found, values, strict=True)):
                points.append(formula)
                break
    if any(len(places) != len(points) for places in found):
        raise InputError(
            f"No one formula in {', '.join(sorted(map(str, samples[0])))} gives the points where "
            "the integrand is singular, stationary or switches: they have no closed form, or "
            "change from case to case. Give numbers, or state assumptions (--assume)."
        )
    return [ends[0], *points, ends[1]]
