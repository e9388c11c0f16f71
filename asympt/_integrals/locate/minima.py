"""The global minima of a piece, whose phase and limits may hold symbols and undefined functions.

With symbols, the integral is searched at sample values, and each minimum found there is matched
to one formula. That proves nothing between the samples, so a proof is sought from signs.
"""

import itertools
from dataclasses import dataclass, field
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.assumptions import SAMPLES, Assumptions
from asympt._integrals.integrand import NotLaplace, Parity, Piece
from asympt._integrals.locate.closed_form import Place, Sample
from asympt._integrals.locate.critical_point import CriticalPoint, real_rays
from asympt._integrals.locate.dominance import mixed_factors, require_weak
from asympt._integrals.locate.global_search import (
    GlobalSearch,
    require_convergence,
    search_globally,
    unreal_point,
)
from asympt._integrals.locate.singularities import critical_arguments
from asympt._integrals.locate.zeros import Zeros, smooth_branches
from asympt._integrals.series.truncated import H
from asympt._support.errors import InputError

# An amplitude that holds the parameter is examined at this value of h. In exponents an
# irrational one close by is needed, or (1 - h t)^(1/h) would be multiplied out.
_SAMPLE_H, _IRRATIONAL_H = sp.Rational(1, 100003), sp.pi / 314169


@dataclass(frozen=True)
class Range:
    """A `released` end stands for a limit that tends to it from inside, as a power of h."""

    variable: sp.Symbol
    lower: sp.Expr
    upper: sp.Expr
    assumptions: Assumptions
    released: tuple[sp.Expr, ...] = ()

    def sign_between(self, function: sp.Expr, start: sp.Expr, end: sp.Expr) -> int | None:
        """The sign that a function provably keeps from `start` to `end`, both left out."""
        u = sp.Dummy(positive=True)
        start, end = (end, start) if start.is_infinite else (start, end)
        if start.is_infinite:
            return self.assumptions.sign(function)
        point = start + sp.sign(end) * u if end.is_infinite else (start + end * u) / (1 + u)
        return self.assumptions.sign(function.xreplace({self.variable: point}))


@dataclass
class Findings:
    """`doubts` say what could not be established. With `open_ended`, the functions are analytic
    from the one minimum to infinity."""

    minima: list[CriticalPoint]
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    open_ended: bool = False


@dataclass(frozen=True)
class _Trial:
    sample: Sample
    search: GlobalSearch
    smooth: bool
    poles_ruled_out: bool
    unreal_at: str | None


def named_minimum(piece: Piece, span: Range, point: sp.Expr, order: int | None) -> Findings:
    """For a phase that cannot be searched, since it is undefined."""
    above, below = (span.assumptions.sign(gap) for gap in (point - span.lower, span.upper - point))
    if -1 in (above, below) or point.is_infinite:
        raise InputError(f"The minimum {point} must be a finite point in the range of integration.")
    sides = (1,) if above == 0 else (-1,) if below == 0 else (-1, 1)
    order = order or len(sides)
    if len(sides) == 2 and order % 2:
        raise InputError(f"A minimum inside the range has an even order, not {order}.")
    amplitude = known_factors(piece.amplitude)
    if sp.Tuple(amplitude, span.lower, span.upper).free_symbols == {span.variable}:
        ends = [Place.at(span.lower), Place.at(span.upper)]
        require_convergence(amplitude, None, span.variable, ends)
    note = f"That {span.variable} = {point} is the one global minimum is assumed, not established."
    return Findings([CriticalPoint(point, real_rays(sides), order)], notes=[note])


def find_minima(piece: Piece, span: Range, named: sp.Expr | None, bits: int) -> Findings:
    t = span.variable
    parts = [piece.phase, piece.amplitude, span.lower, span.upper, named or sp.S.Zero]
    symbols = set().union(*(part.free_symbols for part in parts)) - {t, H}
    symbols = {symbol for symbol in symbols if not isinstance(symbol, Parity)}
    trials, failures = [], []
    for sample in span.assumptions.samples(symbols, SAMPLES):
        try:
            trials.append(_try(piece, span, sample, named))
        except InputError as error:
            shown = sample | ({H: _SAMPLE_H} if mixed_factors(piece.amplitude, t) != 1 else {})
            shown = sample if isinstance(error, NotLaplace) else shown
            failures.append(f"With {sample_text(shown)}: {error}" if shown else str(error))
            kind = type(error)
            if named is None:
                break
    if failures and (named is None or not trials):
        raise kind(failures[0] + advice(symbols))
    symbolic = any(part.free_symbols - {t} for part in (piece.phase, span.lower, span.upper))
    minima = _matched(trials, piece.phase, span, named) if symbolic else _fixed(trials[0], bits)
    findings = Findings(minima)
    for place in () if symbolic else _grouped(trials[0]):
        if place.exact is None and (polynomial := place.minimal_polynomial()) is not None:
            findings.notes.append(f"The minimum near {t} = {place} is a root of {polynomial}.")
    proved = all(trial.search.proved for trial in trials) and not failures
    if not proved or (symbolic and not _provably_global(piece.phase, span, minima)):
        reason = "it was checked at sample values only" if symbolic else "one as low may hide"
        reason = f"it fails with other values. {failures[0][:-1]}" if failures else reason
        findings.doubts.append(f"The minimum is not established as global: {reason}.")
    if not all(t.poles_ruled_out for t in trials) or not _provably_no_pole(piece.amplitude, span):
        findings.doubts.append("It is not established that the amplitude has no pole in the range.")
    if where := next(filter(None, (trial.unreal_at for trial in trials)), None):
        findings.notes.append(f"The integrand is complex at {where}: principal values are taken.")
    findings.open_ended = all(trial.smooth for trial in trials)
    return findings


def sample_text(sample: Sample) -> str:
    return ", ".join(f"{s} = {float(sample[s]):.3g}" for s in sorted(sample, key=str))


def advice(symbols: set[sp.Symbol]) -> str:
    unsigned = sorted(str(s) for s in symbols if s.is_positive is None)
    if not unsigned:
        return " State assumptions that rule this out, or give numbers." * bool(symbols)
    return f" State assumptions that rule this out, such as --assume '{unsigned[0]} > 0'."


@lru_cache(maxsize=16)
def _searched(phase: sp.Expr, t: sp.Symbol, lower: sp.Expr, upper: sp.Expr) -> GlobalSearch:
    return search_globally(phase, t, [Place.at(lower), Place.at(upper)])


def known_factors(amplitude: sp.Expr) -> sp.Expr:
    """The amplitude without its undefined functions, at a sample value of the parameter."""
    known = _defined_factors(amplitude)
    in_exponent = any(power.exp.has(H) for power in known.atoms(sp.Pow))
    return known.xreplace({H: _IRRATIONAL_H if in_exponent else _SAMPLE_H})


def _defined_factors(amplitude: sp.Expr) -> sp.Expr:
    factors = sp.Mul.make_args(amplitude)
    known = (f for f in factors if not (f.atoms(AppliedUndef) or f.has(Parity)))
    return sp.Mul(*(f for f in known if f.free_symbols != {H}))


def _try(piece: Piece, span: Range, sample: Sample, named: sp.Expr | None) -> _Trial:
    t = span.variable
    amplitude, phase, lower, upper = (
        part.xreplace(sample)
        for part in (known_factors(piece.amplitude), piece.phase, span.lower, span.upper)
    )
    if not phase.has(t):
        raise InputError("The phase is flat: it is constant.")
    ends = [Place.at(lower), Place.at(upper)]
    if phase.has(sp.I):
        _searched(phase, t, lower, upper)
    singular, poles_ruled_out = require_convergence(amplitude, phase, t, ends, span.released)
    found = _searched(phase, t, lower, upper)
    cuts = Zeros(list(dict.fromkeys(singular.places + found.cuts))).sorted()
    moving = _defined_factors(piece.amplitude).xreplace(sample)
    require_weak(moving, phase, piece.scale, t, cuts, found.lowest[0].height)
    if named is not None and not any(_lies_at(named, f.place, sample) for f in found.lowest):
        raise InputError(f"The global minimum is at {t} = {found.lowest[0].place}, not {named}.")
    others = [p for p in singular.places + found.cuts if not found.lowest[0].place.is_at(p.value)]
    smooth = not singular.unresolved and all(p.given in (sp.oo, -sp.oo) for p in others)
    unreal_at = None if amplitude.has(sp.I) else unreal_point(amplitude, t, singular.sorted())
    return _Trial(sample, found, smooth, poles_ruled_out, unreal_at)


def _lies_at(formula: sp.Expr, place: Place, sample: Sample) -> bool:
    return place.is_at(Place.at(formula.xreplace(sample)).value)


def _grouped(trial: _Trial) -> dict[Place, tuple[int, ...]]:
    sides: dict[Place, tuple[int, ...]] = {}
    for foot in trial.search.lowest:
        sides[foot.place] = (*sides.get(foot.place, ()), foot.side)
    return sides


def _fixed(trial: _Trial, bits: int) -> list[CriticalPoint]:
    return [
        CriticalPoint(place.point(bits), real_rays(sides))
        for place, sides in _grouped(trial).items()
    ]


def _matched(
    trials: list[_Trial], phase: sp.Expr, span: Range, named: sp.Expr | None
) -> list[CriticalPoint]:
    """One formula for each minimum, that is right at every sample."""
    t = span.variable
    equations = [t - point for point in (named, span.lower, span.upper) if point is not None]
    equations += [branch.diff(t) for branch in smooth_branches(phase)]
    equations += [argument for argument, _ in critical_arguments(phase, t)]
    equations = [e for e in equations if not e.has(sp.oo, -sp.oo)]
    found = [_grouped(trial) for trial in trials]

    def fits(formula: sp.Expr, sides: tuple[int, ...]) -> bool:
        return all(
            len(places) == len(found[0])
            and any(s == sides and _lies_at(formula, p, trial.sample) for p, s in places.items())
            for trial, places in zip(trials, found, strict=True)
        )

    minima = []
    for place, sides in found[0].items():
        formulas = list(place.closed_forms(equations, t, trials[0].sample))
        formulas += [place.exact] if place.exact is not None else []
        formula = next((f for f in formulas if fits(f, sides)), None)
        if formula is None:
            symbols = ", ".join(sorted(map(str, trials[0].sample)))
            raise InputError(
                f"No one formula in {symbols} gives the global minimum of the phase {phase}: it "
                "has no closed form, or changes from case to case. Give numbers, state "
                "assumptions (--assume), or name the minimum (--minimum)."
            )
        minima.append(CriticalPoint(formula, real_rays(sides)))
    return minima


def _provably_global(phase: sp.Expr, span: Range, minima: list[CriticalPoint]) -> bool:
    t = span.variable
    factor, shape = sp.factor_terms(phase.as_independent(t, as_Add=True)[1]).as_independent(t)
    if shape.free_symbols | span.lower.free_symbols | span.upper.free_symbols == {t}:
        return span.assumptions.sign(factor) is not None
    height = phase.xreplace({t: minima[0].point})
    stops = [span.lower] * (-1 in minima[0].sides) + [minimum.point for minimum in minima]
    stops += [span.upper] * (1 in minima[-1].sides)
    if all(
        span.assumptions.sign(b - a) == 1 and span.sign_between(phase - height, a, b) == 1
        for a, b in itertools.pairwise(stops)
    ):
        return True
    return len(minima) == 1 and _provably_unimodal(phase, span, minima[0])


def _provably_unimodal(phase: sp.Expr, span: Range, minimum: CriticalPoint) -> bool:
    t = span.variable
    ends = {1: span.upper, -1: span.lower}
    inside = all(span.assumptions.sign(s * (ends[s] - minimum.point)) == 1 for s in minimum.sides)
    regular = all(
        span.sign_between(argument, minimum.point, ends[side])
        for argument, _ in critical_arguments(phase, t)
        for side in minimum.sides
    )
    if not (inside and regular):
        return False
    slope = phase.diff(t)
    if all(span.sign_between(slope, minimum.point, ends[s]) == s for s in minimum.sides):
        return True
    stationary = span.assumptions.vanishes(slope.xreplace({t: minimum.point}))
    return stationary and span.sign_between(slope.diff(t), span.lower, span.upper) == 1


def _provably_no_pole(amplitude: sp.Expr, span: Range) -> bool:
    """For the singular points that move with a symbol, or that a moving end could pass."""
    t = span.variable
    moving_ends = span.lower.free_symbols | span.upper.free_symbols
    return all(
        argument.has(sp.I) or span.sign_between(argument, span.lower, span.upper)
        for argument, strong in critical_arguments(known_factors(amplitude), t)
        if strong and argument.has(t) and (moving_ends or argument.free_symbols != {t})
    )
