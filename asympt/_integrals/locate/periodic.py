"""A periodic phase on an infinite range: the minima of one period, repeated without end."""

from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.integrand import Piece
from asympt._integrals.locate.closed_form import Place
from asympt._integrals.locate.critical_point import CriticalPoint, real_rays
from asympt._integrals.locate.dominance import mixed_factors
from asympt._integrals.locate.global_search import require_convergence
from asympt._integrals.locate.lattice import Lattice
from asympt._integrals.locate.minima import Findings, Range, find_minima, known_factors
from asympt._support.errors import InputError


def period(phase: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    """A period, not always the least, if t occurs only in sines and cosines of its multiples."""
    waves = [w for w in phase.atoms(sp.sin, sp.cos, sp.tan) if w.args[0].diff(t).is_number]
    rates = [abs(w.args[0].diff(t)) for w in waves if w.has(t)]
    if not rates or phase.xreplace({w: sp.Dummy() for w in waves}).has(t):
        return None
    ratios = [rate / rates[0] for rate in rates]
    if not all(ratio.is_Rational for ratio in ratios):
        return None
    whole = 2 * sp.pi / (rates[0] * sp.gcd_list(ratios))
    return whole / 2 if phase.xreplace({t: t + whole / 2}) == phase else whole


def periodic_minima(piece: Piece, span: Range, length: sp.Expr, bits: int) -> Findings:
    t = span.variable
    start = next((end for end in (span.lower, span.upper) if end.is_finite), sp.S.Zero)
    step = -length if span.upper.is_finite else length
    amplitude = known_factors(piece.amplitude)
    smooth = start.is_number and not piece.amplitude.atoms(AppliedUndef)
    for sample in span.assumptions.samples(amplitude.free_symbols - {t}, 8) if smooth else ():
        ends = [Place.at(span.lower), Place.at(span.upper)]
        singular, _ = require_convergence(amplitude.xreplace(sample), sp.S.Zero, t, ends)
        smooth = smooth and len(singular.places) == 2 and not singular.unresolved
    if not smooth:
        raise InputError(
            f"The phase {piece.phase} has infinitely many equal minima. Summing them needs "
            "numbers for limits, and a known amplitude that is smooth throughout the range."
        )
    lower, upper = sorted([start, start + step])
    findings = find_minima(
        replace(piece, amplitude=sp.S.One), replace(span, lower=lower, upper=upper), None, bits
    )
    half_line = span.lower.is_finite or span.upper.is_finite
    taken = {str(s) for s in (piece.amplitude * piece.phase).free_symbols}
    name = next(name for name in ("k", "j", "k_") if name not in taken)
    index = sp.Symbol(name, integer=True, nonnegative=half_line or None)
    lattice = Lattice(index, step, sp.S.Zero if half_line else -sp.oo)
    at_start = [m for m in findings.minima if m.point == start]
    minima = list(at_start) if half_line else []
    for minimum in findings.minima:
        if minimum.point == start + step:
            sides = tuple(sorted(minimum.sides + sum((m.sides for m in at_start), ())))
            minima.append(CriticalPoint(minimum.point, real_rays(sides), lattice=lattice))
        elif minimum.point != start:
            minima.append(replace(minimum, lattice=lattice))
    findings.notes.append(f"The minima repeat with period {length}, and all of them are summed.")
    if mixed_factors(piece.amplitude, t) != 1:
        findings.doubts.append(
            "It is not established that the amplitude's series in the parameter holds at the "
            "far minima."
        )
    return replace(findings, minima=minima, open_ended=False)
