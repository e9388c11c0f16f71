"""An expansion against quadrature: the order of its remainder, and where best to truncate it."""

import contextlib
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._formula.precise import Number, to_mpmath
from asympt._integrals.check.convergence import Convergence, decades, plain_number
from asympt._integrals.locate.closed_form import Sample
from asympt._integrals.parameter import Parameter
from asympt._integrals.series.truncated import LOG_H, H, Truncated
from asympt._integrals.sources import Source
from asympt._support.checks import within
from asympt._support.errors import InputError
from asympt._support.orders import (
    AS_CLAIMED,
    ORDER_TOLERANCE,
    RESOLUTION,
    UNRESOLVED,
    OrderFit,
    fit_order,
)
from asympt._support.types import Progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# 1/h grows by these factors in turn, until the terms fall and the slope has settled.
_STRIDES = (16, 4, 4, 16, 16, 16, 256, 256, 65536, 65536)
_FEWEST_POINTS = 6
_SPARE_DIGITS = 8
_MOST_DIGITS_PAST_LAST_TERM = 30
# The best truncation is sought among this many terms, and then more if they are still falling.
_TERMS_TRIED = (24, 72)


@dataclass(frozen=True, repr=False)
class RemainderCheck(Convergence):
    """`error` is the remainder over the prefactor and any power of a logarithm in the order term.

    With the parameter at `truncated_at`, `truncation_errors[n - 1]` is the relative error of n
    terms, and `best_terms` is the n that does best. `values` were given to the other symbols.
    """

    passed: bool
    truncated_at: float
    truncation_errors: tuple[Number, ...]
    best_terms: int
    values: dict[str, float]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "passed": self.passed,
            "truncated_at": self.truncated_at,
            "truncation_errors": [plain_number(error) for error in self.truncation_errors],
            "best_terms": self.best_terms,
            "values": self.values,
        }

    def _notes(self) -> list[str]:
        notes = super()._notes()
        if self.values:
            notes.insert(0, f"With {', '.join(f'{s} = {v:g}' for s, v in self.values.items())}.")
        if self.best_terms:
            error = mpmath.nstr(self.truncation_errors[self.best_terms - 1], 3)
            notes.append(
                f"Best truncation at {self.parameter} = {self.truncated_at:g}: {self.best_terms} "
                f"of the first {len(self.truncation_errors)} terms, with relative error {error}."
            )
        if self.best_terms == len(self.truncation_errors) >= _TERMS_TRIED[0]:
            notes.append("The error is still falling there, so further terms may do better.")
        return notes

    def plot(self) -> "Figure":
        """The remainder against the parameter, and the error against the number of terms."""
        from asympt._support.figures import literal, new_figure

        figure, ((left, right),) = new_figure(1, 2)
        self._draw_errors(left)
        levels = [decades(error) for error in self.truncation_errors]
        right.plot(range(1, len(levels) + 1), levels, "o-")
        right.set(xlabel="terms kept", ylabel="log₁₀ of the relative error")
        right.xaxis.get_major_locator().set_params(integer=True)
        title = f"Truncation at {self.parameter} = {self.truncated_at:g}"
        right.set_title(literal(title), fontsize="medium")
        return figure


def check_expansion(
    value: Truncated,
    source: Source,
    parameter: Parameter,
    at: float | None,
    values: Mapping[Any, Any] | None,
    progress: Progress | None,
) -> RemainderCheck:
    if undefined := source.formulas.atoms(AppliedUndef):
        name = min(str(call.func) for call in undefined)
        raise InputError(f"A check integrates numerically, so put a formula in place of {name}.")
    at = within(
        "The parameter's value", (10 if parameter.large else 0.1) if at is None else at, 1e-12, 1e12
    )
    sample = parameter.sample(source.formulas.free_symbols - {H}, values or {})
    source, value = source.at(sample), value.at(sample)
    rows = _remainders(value, source, progress)
    fit = _fit(rows)
    passed, verdict = _judged(value, rows)
    point = sp.Rational(str(at))
    truncations = _truncations(value, source, 1 / point if parameter.large else point)
    logs = f" and |log {parameter.symbol}|" * (value.logs > 0) + f"^{value.logs}" * (value.logs > 1)
    return RemainderCheck(
        parameter=str(parameter.symbol),
        at=tuple(float(n) if parameter.large else 1 / n for n, _, _ in rows),
        error=tuple(abs(error) for _, error, _ in rows),
        uncertainty=tuple(doubt for _, _, doubt in rows),
        resolved=fit.resolved,
        claimed_order=None if value.ended else float(value.order),
        measured_order=fit.order,
        verdict=verdict,
        _large=parameter.large,
        _quantity=f"Remainder by quadrature, over the prefactor{logs}",
        passed=passed,
        truncated_at=at,
        truncation_errors=truncations,
        best_terms=1 + truncations.index(min(truncations)) if truncations else 0,
        values={str(symbol): float(number) for symbol, number in sorted(sample.items(), key=str)},
    )


Row = tuple[int, Number, Number]  # 1/h, the signed remainder, and its uncertainty


def _term_values(value: Truncated, h: sp.Expr) -> list[Number]:
    point: Sample = {H: h, LOG_H: sp.log(h)}
    return [to_mpmath(c, point) * to_mpmath(H**p, point) for p, c in value.terms]


def _remainders(value: Truncated, source: Source, progress: Progress | None) -> list[Row]:
    """Where to stop depends on neither the order claimed nor the verdict."""
    rows: list[Row] = []
    longer = value
    with contextlib.suppress(InputError):  # past a limit of size
        longer = value if value.ended else source.expanded(len(value.terms) + 2)
    for n in itertools.accumulate(_STRIDES, lambda a, b: a * b):
        if progress:
            progress("Integrating", len(rows), max(len(rows) + 1, _FEWEST_POINTS))
        rows.append(_remainder(value, source, n))
        if len(rows) > 2 and all(map(_is_below_resolution, rows[-2:])):
            break
        if (
            len(rows) >= _FEWEST_POINTS
            and not value.ended
            and _fit(rows).settled
            and _terms_fall(longer, rows[-2][0])
        ):
            break
    return rows


def _terms_fall(value: Truncated, n: int) -> bool:
    sizes = [abs(term) for term in _term_values(value, sp.Rational(1, n)) if term]
    return all(later < earlier / 2 for earlier, later in itertools.pairwise(sizes[-3:]))


def _fit(rows: list[Row]) -> OrderFit:
    scales, errors, doubts = zip(*rows, strict=True)
    return fit_order([1 / mpmath.mpf(n) for n in scales], errors, doubts)


def _last_term(value: Truncated, n: int) -> Number:
    return abs(_term_values(value, sp.Rational(1, n))[-1]) if value.terms else mpmath.mpf(1)


def _remainder(value: Truncated, source: Source, n: int) -> Row:
    h = sp.Rational(1, n)
    sizes = [abs(term) for term in _term_values(value, h) if term] or [mpmath.mpf(1)]
    gap = 1 if value.ended or not value.terms else float(value.order - value.terms[-1][0])
    needed = decades(max(sizes) / sizes[-1]) + min(gap * math.log10(n), _MOST_DIGITS_PAST_LAST_TERM)
    digits = 10 * math.ceil((needed + _SPARE_DIGITS) / 10 + 0.3)
    # Minima that cancel leave a value far below the integrand, which takes more digits.
    for attempt in (digits, digits + 30):
        with mpmath.workdps(attempt + 20):
            exact = source.value(h, attempt)
            prefactor = to_mpmath(value.prefactor, {H: h})
            error = exact.value / prefactor - mpmath.fsum(_term_values(value, h))
            logs = mpmath.log(n) ** value.logs
            row = (n, error / logs, exact.error / abs(prefactor) / logs)
        if not _is_lost(value, row):
            break
    return row


def _is_below_resolution(row: Row) -> bool:
    return bool(abs(row[1]) <= RESOLUTION * row[2])


def _is_lost(value: Truncated, row: Row) -> bool:
    """Whether the quadrature is too rough to say anything of the last term."""
    return _is_below_resolution(row) and not row[2] < _last_term(value, row[0]) / 1e10


def _judged(value: Truncated, rows: list[Row]) -> tuple[bool, str]:
    if _is_below_resolution(rows[-1]) and not _is_lost(value, rows[-1]):
        return True, "agrees with the integral to the precision of the quadrature"
    fit = _fit(rows)
    if value.ended and fit.finite:
        return False, UNRESOLVED if fit.order is None else "differs from the integral"
    # Where powers lie close together, the order must be nearer the claim than the last term's.
    gap = float(value.order - value.terms[-1][0]) if value.terms else 1
    verdict = fit.verdict(float(value.order), min(ORDER_TOLERANCE, gap / 2))
    return verdict == AS_CLAIMED, verdict


def _truncations(value: Truncated, source: Source, h: sp.Expr) -> tuple[Number, ...]:
    """The relative errors of the partial sums, as far as they are worth comparing."""
    if not value.terms:
        return ()
    longer = value
    for count in _TERMS_TRIED:
        if not longer.ended and len(longer.terms) < count:
            with contextlib.suppress(InputError):  # past a limit of size
                longer = source.expanded(count)
        sizes = [abs(term) for term in _term_values(longer, h) if term] or [mpmath.mpf(1)]
        falling = sizes[0] / 1e40 < min(sizes) == min(sizes[-3:])
        if not falling or len(sizes) < count:
            break
    digits = 10 * math.ceil(min(decades(sizes[0] / min(sizes)), 100) / 10 + 1.5)
    with mpmath.workdps(digits + 20):
        exact = source.value(h, digits)
        if not (exact.value and exact.error < abs(exact.value) / 1000):
            return ()
        prefactor = to_mpmath(longer.prefactor, {H: h})
        sums = itertools.accumulate(_term_values(longer, h))
        errors = (max(abs(prefactor * total - exact.value), exact.error) for total in sums)
        return tuple(error / abs(exact.value) for error in errors)
