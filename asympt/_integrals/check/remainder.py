"""An expansion against quadrature: the order of its remainder, and where best to truncate it."""

import contextlib
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._formula.precise import Number
from asympt._integrals.check.convergence import Convergence, decades, plain_number
from asympt._integrals.check.values import Numbers, evaluated
from asympt._integrals.locate.closed_form import Sample
from asympt._integrals.parameter import Parameter
from asympt._integrals.series.transseries import Transseries
from asympt._integrals.series.truncated import H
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

_FEWEST_POINTS = 6
_SPARE_DIGITS, _MOST_DIGITS = 8, 250
_MOST_DIGITS_PAST_LAST_TERM = 30
# The best truncation is sought among this many terms, and then more if they are still falling.
_TERMS_TRIED = (8, 24, 72)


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

    def plot(self, ax: Any = None) -> "Figure":
        """The remainder against the parameter, and the error against the number of terms."""
        from asympt._support.figures import literal, new_figure

        figure, ((left, right),) = new_figure(1, 2, ax=ax)
        self._draw_errors(left)
        levels = [decades(error) for error in self.truncation_errors]
        right.plot(range(1, len(levels) + 1), levels, "o-")
        right.set(xlabel="terms kept", ylabel="log₁₀ of the relative error")
        right.xaxis.get_major_locator().set_params(integer=True)
        title = f"Truncation at {self.parameter} = {self.truncated_at:g}"
        right.set_title(literal(title), fontsize="medium")
        return figure


def numbers_for(source: Source, parameter: Parameter, values: Mapping[Any, Any] | None) -> Sample:
    """For its other symbols."""
    if undefined := source.formulas.atoms(AppliedUndef):
        name = min(str(call.func) for call in undefined)
        raise InputError(f"A check integrates numerically, so put a formula in place of {name}.")
    return parameter.sample(source.formulas.free_symbols - {H}, values or {})


def check_expansion(
    value: Transseries,
    source: Source,
    parameter: Parameter,
    at: float | None,
    values: Mapping[Any, Any] | None,
    progress: Progress | None,
) -> RemainderCheck:
    at = within(
        "The parameter's value", (10 if parameter.large else 0.1) if at is None else at, 1e-12, 1e12
    )
    sample = numbers_for(source, parameter, values)
    source, value = source.at(sample), value.at(sample)
    survey = _Survey(value, source, whole=parameter.assumptions.whole)
    rows = survey.remainders(progress)
    fit = _fit(rows)
    passed, verdict = survey.judged(rows)
    point = sp.Rational(str(at))
    truncations = survey.truncations(1 / point if parameter.large else point)
    last, gauge = value.last, parameter.outward(value.gauge)
    name = parameter.symbol if value.gauge == H else f"({gauge})"
    logs = f" and |log {name}|" * (last.logs > 0) + f"^{last.logs}" * (last.logs > 1)
    return RemainderCheck(
        parameter=str(parameter.symbol),
        at=tuple(float(1 / row.h if parameter.large else row.h) for row in rows),
        error=tuple(abs(row.error) for row in rows),
        uncertainty=tuple(row.doubt for row in rows),
        resolved=fit.resolved,
        claimed_order=None if last.ended else float(last.order),
        measured_order=fit.order,
        verdict=verdict,
        _large=parameter.large,
        _quantity=f"Remainder by quadrature, over the prefactor{logs}",
        _gauge=None if value.gauge == H else (str(gauge), tuple(float(row.gauge) for row in rows)),
        passed=passed,
        truncated_at=at,
        truncation_errors=truncations,
        best_terms=1 + truncations.index(min(truncations)) if truncations else 0,
        values={str(symbol): float(number) for symbol, number in sorted(sample.items(), key=str)},
    )


class _Row(NamedTuple):
    """The signed remainder, its uncertainty and the last term's size are over the prefactor."""

    h: sp.Expr
    gauge: Number
    error: Number
    doubt: Number
    last_term: Number

    @property
    def is_below_resolution(self) -> bool:
        return bool(abs(self.error) <= RESOLUTION * self.doubt)

    @property
    def is_lost(self) -> bool:
        """Whether the quadrature is too rough to say anything of the last term."""
        return self.is_below_resolution and not self.doubt < self.last_term / 1e10


def _fit(rows: list[_Row]) -> OrderFit:
    _, steps, errors, doubts, _ = zip(*rows, strict=True)
    return fit_order(steps, errors, doubts)


class _Survey:
    def __init__(self, value: Transseries, source: Source, *, whole: bool) -> None:
        self.value, self.source, self.whole = value, source, whole
        self.numbers = Numbers(value, whole=whole)
        longer = value.with_omitted()
        with contextlib.suppress(InputError):  # past a limit of size
            longer = value if value.last.ended else source.expanded(value.count + 2)
        self.longer = Numbers(longer, whole=whole)

    def remainders(self, progress: Progress | None) -> list[_Row]:
        """Where to stop depends on neither the order claimed nor the verdict."""
        rows: list[_Row] = []
        for h in self.numbers.ladder(costly=self.source.costly or len(self.value.parts) > 1):
            if progress:
                progress("Integrating", len(rows), max(len(rows) + 1, _FEWEST_POINTS))
            row = self._remainder(h)
            if row.is_lost and len(rows) > 2 and not rows[-1].is_lost:
                # The quadrature can go no further.
                return rows if len(rows) >= _FEWEST_POINTS else self._filled_in(rows)
            rows.append(row)
            if len(rows) > 2 and all(row.is_below_resolution for row in rows[-2:]):
                break
            enough = len(rows) >= _FEWEST_POINTS and not self.value.last.ended
            if enough and _fit(rows).settled and self._terms_fall(rows[-2].h):
                break
        return rows

    def _filled_in(self, rows: list[_Row]) -> list[_Row]:
        """With one more between neighbours, at a multiple of 4, which suits any parity."""
        middles = {
            4 * sp.floor((a.h * b.h) ** -0.5 / 4 + sp.S.Half) for a, b in itertools.pairwise(rows)
        }
        steps = {1 / n for n in middles if n} - {row.h for row in rows}
        return sorted([*rows, *map(self._remainder, sorted(steps))], key=lambda row: -row.h)

    def _terms_fall(self, h: sp.Expr) -> bool:
        sizes = [size for size in self.longer.sizes(h) if size]
        return all(later < earlier / 2 for earlier, later in itertools.pairwise(sizes[-3:]))

    def _remainder(self, h: sp.Expr) -> _Row:
        """One that oscillates is taken at three phases, against the first term left out."""
        rows = [self._at(point) for point in self.longer.around(h)]
        if len(rows) == 1:
            return rows[0]
        shapes, count = [1] * len(rows), self.value.count
        if self.longer.value.count > count:
            shapes = [self.longer.terms(r.h)[count] / self.longer.sizes(r.h)[count] for r in rows]
        errors = [r.error * (rows[1].gauge / r.gauge) ** self._order for r in rows]
        doubt = mpmath.norm([row.doubt for row in rows]) / mpmath.norm(shapes)
        return rows[1]._replace(error=mpmath.norm(errors) / mpmath.norm(shapes), doubt=doubt)

    @property
    def _order(self) -> float:
        return 0 if self.value.last.ended else float(self.value.last.order)

    def _at(self, h: sp.Expr) -> _Row:
        last, gauge = self.value.last, self.numbers.gauge(h)
        prefactor = abs(evaluated(last.prefactor, h))
        sizes = [size for size in self.numbers.sizes(h) if size] or [prefactor]
        least = sizes[-1] * gauge if last.ended else prefactor * gauge**self._order
        least = (
            max(least, sizes[-1] / mpmath.mpf(10) ** _MOST_DIGITS_PAST_LAST_TERM)
            if last.terms
            else least
        )
        digits = 10 * math.ceil(
            (decades(max(sizes) / min(least, *sizes)) + _SPARE_DIGITS) / 10 + 0.3
        )
        if digits > _MOST_DIGITS:
            return _Row(h, gauge, mpmath.mpf(0), sizes[0] / prefactor, sizes[-1] / prefactor)
        with mpmath.workdps(digits + 20):
            exact = self.source.value(h, digits)
            unit = evaluated(last.prefactor, h) * abs(mpmath.log(gauge)) ** last.logs
            error = (exact.value - mpmath.fsum(self.numbers.terms(h))) / unit
            last_term = min(sizes[-1], least / gauge) if not last.terms else sizes[-1]
            return _Row(h, gauge, error, exact.error / abs(unit), last_term / prefactor)

    def judged(self, rows: list[_Row]) -> tuple[bool, str]:
        if rows[-1].is_below_resolution and not rows[-1].is_lost:
            return True, "agrees with the integral to the precision of the quadrature"
        fit, last = _fit(rows), self.value.last
        if last.ended and fit.finite:
            return False, UNRESOLVED if fit.order is None else "differs from the integral"
        # Where powers lie close together, the order must be nearer the claim than the last term's.
        gap = float(last.order - last.terms[-1][0]) if last.terms else 1
        verdict = fit.verdict(float(last.order), min(ORDER_TOLERANCE, gap / 2))
        return verdict == AS_CLAIMED, verdict

    def truncations(self, h: sp.Expr) -> tuple[Number, ...]:
        """The relative errors of the partial sums, as far as they are worth comparing."""
        if not self.value.count:
            return ()
        longer = self.numbers
        for count in _TERMS_TRIED:
            if not self.value.last.ended and longer.value.count < count:
                with contextlib.suppress(InputError):  # past a limit of size
                    longer = Numbers(self.source.expanded(count), whole=self.whole)
            sizes = [size for size in longer.sizes(h) if size] or [mpmath.mpf(1)]
            falling = sizes[0] / 1e40 < min(sizes) == min(sizes[-3:])
            if len(sizes) < count or (count > _TERMS_TRIED[0] and not falling):
                break
        digits = 10 * math.ceil(min(decades(sizes[0] / min(sizes)), 100) / 10 + 1.5)
        with mpmath.workdps(digits + 20):
            exact = self.source.value(h, digits)
            if not (exact.value and exact.error < abs(exact.value) / 1000):
                return ()
            sums = itertools.accumulate(longer.terms(h))
            errors = (max(abs(total - exact.value), exact.error) for total in sums)
            return tuple(error / abs(exact.value) for error in errors)
