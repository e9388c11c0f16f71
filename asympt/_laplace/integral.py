"""An integral in working symbols, and its expansion as the sum of those of its pieces."""

from dataclasses import dataclass, replace
from functools import reduce

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._laplace.assembly import assemble
from asympt._laplace.integrand import Piece, pieces
from asympt._laplace.minima import Findings, Range, find_minima, named_minimum
from asympt._laplace.periodic import period, periodic_minima
from asympt._laplace.truncated import LOCATED_DIGITS, Truncated, add, rounded_to
from asympt._support.errors import InputError

MAX_TERMS = 200
# The general coefficients lengthen as the partition numbers do.
MAX_GENERAL_TERMS = 12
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
        if self.integrand == 0 or self.span.lower == self.span.upper:
            return ZERO, Findings([])
        parts = pieces(self.integrand, self.span.variable, self.span.assumptions)
        # Terms can cancel between pieces, so a sum may need more of each.
        for extra in (0, terms + 2, 3 * terms + 8):
            results = [self._expanded(p, terms + extra, alone=len(parts) == 1) for p in parts]
            total = reduce(lambda a, b: add(a, b, self.span.assumptions), (v for v, _ in results))
            if len(parts) == 1 or len(total.terms) > terms or total.ended:
                break
        findings = _merged([found for _, found in results])
        if not total.terms and not total.is_zero:
            if not self._is_odd():
                raise InputError(
                    "The contributions of the minima cancel in every term examined, so the value "
                    "is exponentially smaller than they are. Split the range, or use the symmetry."
                )
            return ZERO, replace(findings, notes=["The integrand is odd about the range's middle."])
        return total.first(terms), findings

    def _expanded(self, piece: Piece, terms: int, *, alone: bool) -> tuple[Truncated, Findings]:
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
