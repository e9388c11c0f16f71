"""An integral in working symbols, and its expansion as the sum of those of its pieces."""

from dataclasses import dataclass, replace
from functools import reduce

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._integrals.integrand import NotLaplace, Piece, pieces
from asympt._integrals.locate.dominance import mixed_factors
from asympt._integrals.locate.minima import Findings, Range, find_minima, named_minimum
from asympt._integrals.locate.periodic import period, periodic_minima
from asympt._integrals.methods.laplace.assembly import assemble
from asympt._integrals.methods.laplace.rescaling import Rescaling, rescalings
from asympt._integrals.series.truncated import (
    LOCATED_DIGITS,
    H,
    Truncated,
    add,
    rounded_to,
    same_prefactor,
)
from asympt._support.errors import InputError

MAX_TERMS = 200
# The general coefficients lengthen as the partition numbers do.
MAX_GENERAL_TERMS = 12
_MOST_MIXED_TERMS = 50
ZERO = Truncated(sp.S.One, (), sp.oo, ended=True)


@dataclass(frozen=True)
class Integral:
    """`minimum` and its `order` are the user's word, needed where the phase is undefined.

    If `rounded`, irrational coefficients are worked out as long decimals, which is quicker.
    """

    integrand: sp.Expr
    span: Range
    minimum: sp.Expr | None = None
    order: int | None = None
    rounded: bool = False

    def expanded(self, terms: int) -> tuple[Truncated, Findings]:
        """As it stands if that can be done, and otherwise after rescaling the variable."""
        if self.integrand == 0 or self.span.lower == self.span.upper:
            return ZERO, Findings([])
        t = self.span.variable
        refusal: InputError = NotLaplace(
            f"The limits move with the parameter, and no rescaling of {t} by a power of it both "
            "holds them still and leaves an integral of Laplace type."
        )
        if not sp.Tuple(self.span.lower, self.span.upper).has(H):
            try:
                return self._in_laplace_form(terms)
            except InputError as error:
                if self.minimum is not None or self.order is not None:
                    raise
                refusal = error
        for rescaling in rescalings(self.integrand, self.span):
            try:
                return self._rescaled(rescaling, terms)
            except NotLaplace:
                continue
            except InputError as error:
                # What is wrong with a widened range need not be wrong with the user's.
                if isinstance(refusal, NotLaplace) and not rescaling.span.released:
                    change = f"With {t} = {rescaling.scale * rescaling.span.variable}: "
                    refusal = InputError(change * (rescaling.scale != 1) + str(error))
        raise refusal

    def _rescaled(self, rescaling: Rescaling, terms: int) -> tuple[Truncated, Findings]:
        integral = replace(self, integrand=rescaling.integrand, span=rescaling.span)
        value, findings = integral._in_laplace_form(terms)
        if released := rescaling.span.released:
            if not value.terms or any(m.lattice or m.point in released for m in findings.minima):
                raise NotLaplace("An end that moves is not negligible.")
            if value.order is sp.oo:
                value = replace(value, order=value.terms[-1][0] + 1)
        return value, replace(findings, scale=rescaling.scale, variable=rescaling.span.variable)

    def _in_laplace_form(self, terms: int) -> tuple[Truncated, Findings]:
        parts = pieces(self.integrand, self.span.variable, self.span.assumptions)
        # Terms can cancel between pieces, so a sum may need more of each.
        for extra in (0, terms + 2, 3 * terms + 8):
            results = [self._expanded(p, terms + extra, alone=len(parts) == 1) for p in parts]
            total = reduce(lambda a, b: add(a, b, self.span.assumptions), (v for v, _ in results))
            if len(parts) == 1 or len(total.terms) > terms or total.ended:
                break
        findings = _merged(
            [
                found
                if same_prefactor(v, total, self.span.assumptions)
                else replace(found, minima=[])
                for v, found in results
            ]
        )
        if not total.terms and not total.is_zero:
            if not self._is_odd():
                raise InputError(
                    "The contributions of the minima cancel in every term examined, so the value "
                    "is exponentially smaller than they are. Split the range, or use the symmetry."
                )
            return ZERO, replace(findings, notes=["The integrand is odd about the range's middle."])
        return total.first(terms), findings

    def _expanded(self, piece: Piece, terms: int, *, alone: bool) -> tuple[Truncated, Findings]:
        if (
            self.rounded
            and terms > _MOST_MIXED_TERMS
            and mixed_factors(piece.amplitude, self.span.variable) != 1
        ):
            raise InputError("So long a series in two variables is too slow for a check.")
        bits = 512 + 32 * terms  # the precision of decimals
        try:
            findings = self._minima(piece, terms, bits)
            if any(minimum.point.is_Float for minimum in findings.minima) and not self.rounded:
                return self._located(piece, terms, findings, bits)
            return assemble(piece, self.span, findings, terms, bits * self.rounded), findings
        except InputError as error:
            if alone:
                raise
            raise InputError(
                f"Each term of a sum is expanded on its own, and the one with phase {piece.phase} "
                f"cannot be. {error}".replace("The integral diverges", "By itself it diverges")
            ) from None

    def _located(
        self, piece: Piece, terms: int, findings: Findings, bits: int
    ) -> tuple[Truncated, Findings]:
        """With a minimum in decimals, double the precision until the digits shown stay put."""
        previous = assemble(piece, self.span, findings, terms, bits)
        for factor in (2, 4, 8):
            findings = self._minima(piece, terms, factor * bits)
            value = assemble(piece, self.span, findings, terms, factor * bits)
            if rounded_to(LOCATED_DIGITS, sp.Tuple(*value.terms)) == rounded_to(
                LOCATED_DIGITS, sp.Tuple(*previous.terms)
            ):
                return value, findings
            previous = value
        raise InputError("The coefficients lose too many digits. Rescale the variable.")

    def _minima(self, piece: Piece, terms: int, bits: int) -> Findings:
        span = self.span
        if any(f.has(span.variable) for f in piece.phase.atoms(AppliedUndef)):
            if self.minimum is None:
                raise InputError(
                    f"The phase {piece.phase} is undefined, so name its minimum, as with "
                    "--minimum 0 or --minimum t0."
                )
            if terms > MAX_GENERAL_TERMS:
                raise InputError(f"An undefined phase allows at most {MAX_GENERAL_TERMS} terms.")
            return named_minimum(piece, span, self.minimum, self.order)
        if self.order is not None:
            raise InputError("The order of the minimum is stated only for an undefined phase.")
        length = period(piece.phase, span.variable)
        if length is not None and (span.lower.is_infinite or span.upper.is_infinite):
            return periodic_minima(piece, span, length, bits)
        findings = find_minima(piece, span, self.minimum, bits)
        if piece.amplitude.atoms(AppliedUndef):
            findings.notes.append(
                "Undefined functions are taken to be smooth, and to let the integral converge."
            )
        return findings

    def _is_odd(self) -> bool:
        t, lower, upper = self.span.variable, self.span.lower, self.span.upper
        if lower.is_infinite != upper.is_infinite:
            return False
        mirror = self.integrand.xreplace({t: (0 if lower.is_infinite else lower + upper) - t})
        return bool(sp.expand(mirror + self.integrand) == 0)


def _merged(parts: list[Findings]) -> Findings:
    return Findings(
        list(dict.fromkeys(minimum for part in parts for minimum in part.minima)),
        list(dict.fromkeys(note for part in parts for note in part.notes)),
        list(dict.fromkeys(doubt for part in parts for doubt in part.doubts)),
    )
