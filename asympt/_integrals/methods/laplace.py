"""Laplace's method: Watson's lemma on each side of each global minimum of a real phase."""

from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.assumptions import Assumptions
from asympt._integrals.integral import Derived, Integral
from asympt._integrals.integrand import NotLaplace, OutOfReach, Parity, Piece, pieces
from asympt._integrals.locate.dominance import mixed_factors
from asympt._integrals.locate.global_search import ComplexPhase
from asympt._integrals.locate.minima import Findings, find_minima, named_minimum
from asympt._integrals.locate.periodic import period, periodic_minima
from asympt._integrals.methods.rays.assembly import assemble
from asympt._integrals.methods.rescaling import Rescaling, rescalings
from asympt._integrals.series.transseries import (
    Transseries,
    compare_prefactors,
    total,
    with_plain_waves,
    with_real_prefactor,
)
from asympt._integrals.series.truncated import LOCATED_DIGITS, H, Truncated, rounded_to
from asympt._support.errors import InputError

LAPLACE = "Laplace's method"
# The general coefficients lengthen as the partition numbers do.
MAX_GENERAL_TERMS = 12
_MOST_MIXED_TERMS = 50


def by_laplace(integral: Integral, terms: int) -> Derived:
    """As it stands if that can be done, and otherwise after rescaling the variable."""
    span = integral.span
    refusal: InputError = NotLaplace("The limits move with the parameter.")
    if not sp.Tuple(span.lower, span.upper).has(H):
        try:
            return _outcome(integral, *_with_signs_apart(integral, terms))
        except InputError as error:
            if integral.minimum is not None or integral.order is not None:
                raise
            refusal = error
    for rescaling in rescalings(integral.integrand, span):
        try:
            return _rescaled(integral, rescaling, terms)
        except InputError:
            continue
    raise refusal


def _outcome(standard: Integral, value: Transseries, findings: Findings) -> Derived:
    return Derived(
        value,
        LAPLACE,
        findings.notes,
        findings.doubts,
        tuple(minimum.point for minimum in findings.minima),
        proved=True,
        standard=standard,
        assumed=any(minimum.order is not None for minimum in findings.minima),
    )


def _rescaled(integral: Integral, rescaling: Rescaling, terms: int) -> Derived:
    inner = replace(integral, integrand=rescaling.integrand, span=rescaling.span)
    value, findings = _with_signs_apart(inner, terms)
    if released := rescaling.span.released:
        if not value.count or any(m.lattice or m.point in released for m in findings.minima):
            raise NotLaplace("An end that moves is not negligible.")
        value = value.inexact()
    outcome = _outcome(inner, value, findings)
    outcome.minima = tuple(rescaling.scale * point for point in outcome.minima)
    if rescaling.scale != 1:
        outcome.change = (integral.span.variable, rescaling.scale * rescaling.span.variable)
    return outcome


def _with_signs_apart(integral: Integral, terms: int) -> tuple[Transseries, Findings]:
    """A real f that changes sign has f^n = |f|^n sign(f)^n, if n is whole."""
    f, t, assumptions = integral.integrand, integral.span.variable, integral.span.assumptions
    try:
        return _in_laplace_form(integral, terms)
    except ComplexPhase as error:
        if f.has(sp.I) or not any(p.exp.has(H) and p.base.has(t) for p in f.atoms(sp.Pow)):
            raise
        apart, parities = signs_apart(f, [t], assumptions)
        if not parities:
            advice = " If the parameter is a whole number, say so, as with --assume '_x integer'."
            helps = signs_apart(f, [t], Assumptions(whole=True))[1]
            raise InputError(
                f"{error} A base is negative there, and its power is complex."
                + advice * bool(helps)
            ) from None
    value, findings = _in_laplace_form(replace(integral, integrand=apart), terms + 1)
    value = value.mapped(lambda c: c.xreplace(parities))
    return with_plain_waves(value, assumptions).first(terms), findings


def signs_apart(
    f: sp.Expr, variables: list[sp.Symbol], assumptions: Assumptions
) -> tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]:
    """With b^n as |b|^n sign(b)^k for a real b and a whole n, and the n that each k stands for."""
    n, changes, parities = sp.Dummy(integer=True), {}, {}
    for power in f.atoms(sp.Pow) if assumptions.whole and not f.has(sp.I) else ():
        base, exponent = power.args
        moves = exponent.has(H) and base.has(*variables) and not base.is_nonnegative
        if moves and exponent.xreplace({H: 1 / n}).is_integer:
            parities[k := Parity("n", integer=True)] = exponent
            changes[power] = sp.Abs(base) ** exponent * sp.sign(base) ** k
    return f.xreplace(changes), parities


def _in_laplace_form(integral: Integral, terms: int) -> tuple[Transseries, Findings]:
    assumptions = integral.span.assumptions
    parts = pieces(integral.integrand, integral.span.variable, assumptions)
    # Terms can cancel between pieces, so a sum may need more of each.
    for extra in (0, terms + 2, 3 * terms + 8):
        results = [_expanded(integral, p, terms + extra, alone=len(parts) == 1) for p in parts]
        value = total((part for part, _ in results), assumptions)
        if len(parts) == 1 or value.count > terms or value.last.ended:
            break
    largest = value.parts[0].prefactor
    findings = _merged(
        [
            replace(found, minima=[])
            if compare_prefactors(part.prefactor, largest, H, assumptions)
            else found
            for part, found in results
        ]
    )
    if not value.count and not value.is_exact:
        if not integral.is_odd():
            raise OutOfReach(
                "The contributions of the minima cancel in every term examined, so the value "
                "is exponentially smaller than they are. Split the range, or use the symmetry."
            )
        note = "The integrand is odd about the range's middle."
        return Transseries(), replace(findings, notes=[note])
    return value.first(terms), findings


def _expanded(
    integral: Integral, piece: Piece, terms: int, *, alone: bool
) -> tuple[Truncated, Findings]:
    span, rounded = integral.span, integral.rounded
    if rounded and terms > _MOST_MIXED_TERMS and mixed_factors(piece.amplitude, span.variable) != 1:
        raise InputError("So long a series in two variables is too slow for a check.")
    bits = 512 + 32 * terms  # the precision of decimals
    try:
        findings = _minima(integral, piece, terms, bits)
        if any(minimum.point.is_Float for minimum in findings.minima) and not rounded:
            value, findings = _located(integral, piece, terms, findings, bits)
        else:
            value = assemble(piece, span, findings, terms, bits * rounded)
    except InputError as error:
        if alone:
            raise
        raise OutOfReach(f"The part with phase {piece.phase} has no expansion. {error}") from None
    if value.prefactor.has(sp.I):
        value = with_real_prefactor(value, span.assumptions)
    return value, findings


def _located(
    integral: Integral, piece: Piece, terms: int, findings: Findings, bits: int
) -> tuple[Truncated, Findings]:
    """With a minimum in decimals, double the precision until the digits shown stay put."""
    previous = assemble(piece, integral.span, findings, terms, bits)
    for factor in (2, 4, 8):
        findings = _minima(integral, piece, terms, factor * bits)
        value = assemble(piece, integral.span, findings, terms, factor * bits)
        if rounded_to(LOCATED_DIGITS, sp.Tuple(*value.terms)) == rounded_to(
            LOCATED_DIGITS, sp.Tuple(*previous.terms)
        ):
            return value, findings
        previous = value
    raise InputError("The coefficients lose too many digits. Rescale the variable.")


def _minima(integral: Integral, piece: Piece, terms: int, bits: int) -> Findings:
    span = integral.span
    if any(f.has(span.variable) for f in piece.phase.atoms(AppliedUndef)):
        if integral.minimum is None:
            raise InputError(
                f"The phase {piece.phase} is undefined, so name its minimum, as with "
                "--minimum 0 or --minimum t0."
            )
        if terms > MAX_GENERAL_TERMS:
            raise InputError(f"An undefined phase allows at most {MAX_GENERAL_TERMS} terms.")
        return named_minimum(piece, span, integral.minimum, integral.order)
    if integral.order is not None:
        raise InputError("The order of the minimum is stated only for an undefined phase.")
    length = period(piece.phase, span.variable)
    if length is not None and (span.lower.is_infinite or span.upper.is_infinite):
        return periodic_minima(piece, span, length, bits)
    findings = find_minima(piece, span, integral.minimum, bits)
    if piece.amplitude.atoms(AppliedUndef):
        findings.notes.append(
            "Undefined functions are taken to be smooth, and to let the integral converge."
        )
    return findings


def _merged(parts: list[Findings]) -> Findings:
    return Findings(
        list(dict.fromkeys(minimum for part in parts for minimum in part.minima)),
        list(dict.fromkeys(note for part in parts for note in part.notes)),
        list(dict.fromkeys(doubt for part in parts for doubt in part.doubts)),
    )
