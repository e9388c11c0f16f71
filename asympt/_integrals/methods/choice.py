"""The methods in turn, each checked against quadrature unless it proves its own result."""

import contextlib
from collections.abc import Iterator

import sympy as sp

from asympt._integrals.check.confirmation import Agreement, confirmed
from asympt._integrals.integral import Derived, Integral, Way
from asympt._integrals.integrand import OutOfReach
from asympt._integrals.locate.divergence import require_existence
from asympt._integrals.methods.descent.method import (
    by_critical_points,
    by_drifting_saddles,
    by_local_saddles,
)
from asympt._integrals.methods.laplace import LAPLACE, by_laplace
from asympt._integrals.methods.logarithmic import in_logarithm
from asympt._integrals.methods.moving_limit import by_antiderivative
from asympt._integrals.methods.moving_peak import by_moving_peak
from asympt._integrals.methods.multiple.isolated import by_points
from asympt._integrals.methods.multiple.iterated import by_exact_inner, by_product, one_at_a_time
from asympt._integrals.methods.regions.summation import by_regions
from asympt._integrals.series.transseries import Transseries
from asympt._integrals.series.truncated import H
from asympt._support.deadline import OutOfTime, time_limit
from asympt._support.errors import InputError

_DEFAULT_SECONDS = 60
BEYOND_LAPLACE: tuple[Way, ...] = (
    by_antiderivative,
    by_critical_points,
    by_regions,
    by_local_saddles,
    by_moving_peak,
    by_drifting_saddles,
    in_logarithm,
)
FOR_SUMS: tuple[Way, ...] = (by_regions, by_moving_peak, in_logarithm)
FOR_SEVERAL_VARIABLES: tuple[Way, ...] = (by_points, by_product, one_at_a_time, by_exact_inner)
# The most terms, by the number of variables.
_MOST_TERMS, _MOST_OF_A_SUM = {2: 12, 3: 8, 4: 5, 5: 4}, 20


def _require_within_limits(integral: Integral, terms: int) -> None:
    count = len(integral.ranges)
    if count > max(_MOST_TERMS):
        raise InputError(f"An integral may have at most {max(_MOST_TERMS)} variables, not {count}.")
    most = _MOST_OF_A_SUM if integral.discrete else _MOST_TERMS[count]
    if terms > most:
        kind = "A sum" if integral.discrete else f"An integral in {count} variables"
        raise InputError(f"{kind} allows at most {most} terms, not {terms}.")


def expanded(integral: Integral, terms: int, seconds: float | None) -> tuple[Derived, Way]:
    """With no `seconds`, Laplace's method has only its limits on work."""
    if seconds is None:
        return _by_any_method(integral, terms, _DEFAULT_SECONDS)
    with _at_most(seconds):
        return _by_any_method(integral, terms, seconds)


@contextlib.contextmanager
def _at_most(seconds: float) -> Iterator[None]:
    try:
        with time_limit(seconds):
            yield
    except OutOfTime:
        raise InputError(
            f"No expansion was found within the time limit of {seconds:g} s. Ask for fewer terms, "
            "give numbers for symbols, or raise the limit (--time-limit)."
        ) from None


def _by_any_method(integral: Integral, terms: int, seconds: float) -> tuple[Derived, Way]:
    empty = not integral.discrete and any(span.lower == span.upper for span in integral.ranges)
    if integral.integrand == 0 or empty:
        return Derived(Transseries(), LAPLACE, proved=True), by_laplace
    if integral.outer or integral.discrete:
        _require_within_limits(integral, terms)
        with _at_most(seconds):
            ways = FOR_SUMS if integral.discrete else FOR_SEVERAL_VARIABLES
            return _first_that_holds(integral, terms, ways, OutOfReach("No method applies."))
    try:
        outcome = by_laplace(integral, terms)
    except InputError as error:
        named = integral.minimum is not None or integral.order is not None
        if named or not isinstance(error, OutOfReach):
            raise
        refusal = error
    else:
        value = outcome.value
        # What a moving limit cuts off is known beyond all orders.
        if value.count == terms or value.is_exact or integral.integrand.has(H):
            return outcome, by_laplace
        try:
            with _at_most(seconds):
                return _first_that_holds(integral, terms, (by_antiderivative,), OutOfReach("none"))
        except InputError:
            return outcome, by_laplace
    with _at_most(seconds):
        return _first_that_holds(integral, terms, BEYOND_LAPLACE, refusal)


def _first_that_holds(
    integral: Integral, terms: int, ways: tuple[Way, ...], refusal: InputError
) -> tuple[Derived, Way]:
    """`refusal` is that of Laplace's method."""
    if not integral.outer:
        require_existence(integral.integrand, integral.span, discrete=integral.discrete)
    if not (integral.outer or sp.Tuple(*integral.formulas[1:]).has(H)) and integral.is_odd():
        note = "The integrand is odd about the range's middle."
        return Derived(Transseries(), "symmetry", [note], proved=True), by_laplace
    causes = [refusal]
    disagreements, undecided = list[tuple[Derived, Way]](), list[tuple[Derived, Way]]()
    for way in ways:
        try:
            outcome = way(integral, terms)
        except InputError as error:
            causes.append(error)
            if way is by_regions and not isinstance(error, OutOfReach):
                break  # What is left would meet the same fault.
            continue
        if outcome.value.coefficients.has(sp.nan, sp.zoo):
            causes.append(OutOfReach(f"A coefficient from {outcome.method} has no finite value."))
            continue
        if outcome.proved:
            return outcome, way
        agreement = confirmed(outcome.value, integral, terms)
        if agreement is Agreement.UNDECIDED and outcome.value.count == terms:
            # Where powers lie close together, it takes more terms to see past the first left out.
            with contextlib.suppress(InputError):
                agreement = confirmed(way(integral, terms + 3).value, integral, terms)
        if agreement is Agreement.AGREES:
            return outcome, way
        (disagreements if agreement is Agreement.DISAGREES else undecided).append((outcome, way))
    if undecided and not disagreements:
        outcome, way = undecided[0]
        outcome.doubts.append(
            f"Quadrature could not confirm this result of {outcome.method}, so a part of the "
            "integral may have been missed."
        )
        return outcome, way
    if disagreements:
        raise InputError(
            f"The series from {disagreements[0][0].method} disagrees with quadrature, so a part "
            "of the integral was missed, or dies away too slowly. No other method applies."
        )
    # A fault in the input is named before a method's limits.
    faults = (cause for cause in causes if not isinstance(cause, OutOfReach))
    limits = (
        cause for cause in (*causes[1 + (by_antiderivative in ways) :], refusal) if str(cause)
    )
    raise next(faults, None) or next(limits)
