"""What a result tells its user besides its terms."""

from collections.abc import Iterator

import sympy as sp

from asympt._integrals.assumptions import unevaluated
from asympt._integrals.integral import Derived, Integral
from asympt._integrals.methods.laplace import LAPLACE
from asympt._integrals.parameter import Parameter
from asympt._integrals.series.truncated import LOCATED_DIGITS
from asympt._typeset.notation import for_people

_EXACT = "The series ends here, and is the integral's exact value."
_ENDED = "The series ends here: the remainder is smaller than every power."
_BARREN = "No further term is non-zero above the remainder; the series may end here."
_ONSET = "The terms fall only for"
# An onset nearer 1 than this goes without saying.
_LATE = 10


def still_holds(note: str) -> bool:
    """After arithmetic."""
    return note not in (_EXACT, _ENDED, _BARREN) and not note.startswith(_ONSET)


def notes_on(
    outcome: Derived, integral: Integral, parameter: Parameter, terms: int, onset: float | None
) -> list[str]:
    value = outcome.value
    notes = [*_on_method(outcome, integral, parameter), *outcome.notes, *outcome.doubts]
    if any(point.has(sp.Float) for point in outcome.minima):
        notes.append(f"A minimum has no closed form: decimals hold {LOCATED_DIGITS} digits.")
    elif value.coefficients.has(sp.Float):
        cause = "A critical point has no closed form: decimals hold"
        cause = "The sums over the minima are numerical, to" if outcome.method == LAPLACE else cause
        notes.append(f"{cause} {LOCATED_DIGITS} digits.")
    for constant in sp.ordered(unevaluated(value.coefficients)):
        if constant.is_number and (number := constant.evalf(15)).is_Number:
            notes.append(f"{for_people(constant)} = {number}.")
    if value.last.ended or value.count < terms:
        notes.append(_EXACT if value.is_exact else _ENDED if value.last.ended else _BARREN)
    if onset is not None and max(onset, 1 / onset) >= _LATE:
        side = "above" if parameter.large else "below"
        notes.append(f"{_ONSET} {parameter.symbol} {side} about {onset:g}.")
    return notes


def _on_method(outcome: Derived, integral: Integral, parameter: Parameter) -> Iterator[str]:
    t = integral.span.variable
    if outcome.change is not None:
        form = "gives Laplace's form" if outcome.method == LAPLACE else "holds the phase still"
        yield f"Putting {t} = {parameter.outward(outcome.change[1])} {form}."
    if outcome.scales:
        forms = ", ".join(f"{t} = {parameter.outward(scale)}" for scale in outcome.scales)
        yield f"Inner region{'s' * (len(outcome.scales) > 1)}: {forms}."
    if not outcome.proved and integral.symbols:
        yield "What contributes was found at sample values of the symbols."
