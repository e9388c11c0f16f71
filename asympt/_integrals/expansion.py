"""The result of `expand`: terms, a remainder, and arithmetic that keeps the remainder right."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.core.function import AppliedUndef

from asympt._formula.by_name import Replacement, adopted, name_of
from asympt._formula.precise import own_precision
from asympt._integrals.bounds.api import bound_for
from asympt._integrals.check.onset import onset
from asympt._integrals.check.partial_sums import plot_partial_sums
from asympt._integrals.check.remainder import RemainderCheck, check_expansion
from asympt._integrals.check.values import in_floats
from asympt._integrals.display import Display
from asympt._integrals.integral import Integral
from asympt._integrals.methods.choice import expanded
from asympt._integrals.methods.descent.picture import Contour
from asympt._integrals.methods.laplace import LAPLACE
from asympt._integrals.notes import notes_on, still_holds
from asympt._integrals.parameter import Parameter
from asympt._integrals.reading import read_expression, read_number
from asympt._integrals.series.transseries import Transseries, combined, from_expression
from asympt._integrals.series.truncated import LOG_H, H, Truncated
from asympt._integrals.sources import Combination, Known, OfIntegral, Source
from asympt._integrals.tidying import tidied
from asympt._support.arguments import typed_options
from asympt._support.checks import whole
from asympt._support.encoding import printable
from asympt._support.errors import InputError, warn
from asympt._support.types import Progress
from asympt._typeset.notation import for_sympy

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ARITHMETIC = "arithmetic on expansions"
MAX_POWER = 20
MAX_DIGITS = 4000  # Python writes out no integer much longer


@dataclass(frozen=True, repr=False, eq=False)
class Expansion:
    """An asymptotic expansion, from `expand`.

    It adds, subtracts, multiplies and divides with others and with SymPy expressions, and can be
    called on numbers and arrays.

    Attributes:
        description: What was expanded, in words.
        method: How it was found.
        minima: The minima of the phase, for Laplace's method.
        notes: What the result rests on.
        established: False unless it was shown, or confirmed by quadrature, that no part of the
            integral was missed.
    """

    description: str
    _value: Transseries
    _parameter: Parameter
    minima: tuple[sp.Expr, ...] = ()
    notes: tuple[str, ...] = ()
    established: bool = False
    _source: Source | None = None
    method: str = LAPLACE
    _contour: Contour | None = None

    # SymPy and NumPy then leave `expression * expansion` to this class.
    _op_priority = 100.0
    __array_ufunc__ = None

    def __post_init__(self) -> None:
        numbers = self._value.coefficients.atoms(sp.Rational)
        if max((max(abs(n.p), n.q) for n in numbers), default=0) > 10**MAX_DIGITS:
            raise InputError(
                f"A coefficient passes the limit of {MAX_DIGITS} digits. Ask for fewer terms."
            )

    @property
    def parameter(self) -> sp.Symbol:
        """The symbol that grows or shrinks."""
        return self._parameter.symbol

    @cached_property
    def _common(self) -> sp.Expr:
        """The prefactor, unless the terms have several."""
        return self._value.last.prefactor if len(self._value.parts) == 1 else sp.S.One

    @cached_property
    def prefactor(self) -> sp.Expr:
        """The factor of every term that is no power of the parameter, such as exp(-x)."""
        return self._parameter.outward(self._common)

    def _outward(self, part: Truncated, coefficient: sp.Expr, power: sp.Expr) -> sp.Expr:
        gauge = self._value.gauge
        term = coefficient * gauge**power * (part.prefactor if self._value.parts[1:] else 1)
        return term if gauge == H else term.xreplace({LOG_H: -sp.log(1 / gauge)})

    @cached_property
    @own_precision()
    def _bare_terms(self) -> tuple[sp.Expr, ...]:
        parts = self._value.parts
        terms = (self._outward(part, tidied(c), power) for part in parts for power, c in part.terms)
        return tuple(self._parameter.outward(sp.Tuple(*terms)))

    @cached_property
    def terms(self) -> tuple[sp.Expr, ...]:
        """The non-zero terms, largest first, each with the prefactor."""
        return tuple(self.prefactor * term for term in self._bare_terms)

    @cached_property
    def expansion(self) -> sp.Expr:
        """The sum of the terms, with no order term."""
        return self.prefactor * sp.Add(*self._bare_terms)

    @cached_property
    def _bare_remainder(self) -> sp.Expr:
        last = self._value.last
        size = self._outward(last, (-LOG_H) ** last.logs, last.order)
        return self._parameter.outward(size).as_coeff_Mul()[1]

    @cached_property
    @own_precision()
    def remainder(self) -> sp.Expr:
        """The error, as the prefactor times an order term, or 0 if the terms are the exact
        value."""
        if self._value.is_exact:
            return sp.S.Zero
        point = sp.Tuple(self.parameter, self._parameter.limit)
        if self._value.gauge == H and len(self._value.parts) == 1:
            order = sp.Order(self._bare_remainder, point)
        else:  # SymPy would look for a leading term, and can fail.
            order = sp.Expr.__new__(sp.Order, self._bare_remainder, point)
        return order if self.prefactor == 1 else sp.Mul(self.prefactor, order, evaluate=False)

    @cached_property
    @own_precision()
    def falls_from(self) -> float | None:
        """About where the terms start to fall, on the parameter's way to its limit.

        None if they hold other symbols, or there is no second term to compare.
        """
        return _falls_from(self._value, self._parameter)

    @own_precision()
    def plot_contour(self, *, ax: Any = None) -> "Figure":
        """The paths of steepest descent, and the critical points that count.

        Args:
            ax: Axes of your own.
        """
        if self._contour is None:
            raise InputError(f"There is no contour to draw: the result comes from {self.method}.")
        return self._contour.plot(ax)

    @typed_options
    @own_precision()
    def check(
        self,
        *,
        at: float | None = None,
        values: Mapping[Any, Any] | None = None,
        progress: Progress | None = None,
    ) -> RemainderCheck:
        """Measure the remainder's order against quadrature, and where best to truncate.

        Args:
            at: The parameter's value at which the best truncation is sought; x = 10 or ε = 0.1 by
                default.
            values: Numbers for other symbols. Any left out get sample values that respect the
                assumptions.
            progress: Called with a description, the steps done and their total.

        Example:
            >>> series = asympt.expand("exp(-x*t)/(1 + t)", 0, "oo", terms=3)
            >>> found = series.check()
            >>> round(found.measured_order), found.verdict
            (4, 'converges as claimed')
        """
        source = self._needs_source()
        return check_expansion(self._value, source, self._parameter, at, values, progress)

    @own_precision()
    def bound(self, x0: float | str | sp.Expr) -> sp.Expr:
        """A formula B that is proved to be at least the distance from the integral.

        It is proved in ball arithmetic, for real Laplace integrals with numbers as constants. Where
        no proof is found, `InputError` names the step that failed.

        Args:
            x0: The bound holds for every x ≥ x0, or for every eps ≤ x0.

        Example:
            >>> series = asympt.expand("exp(-x*t)/(1 + t)", 0, "oo", terms=3)
            >>> bool(series.bound(10).subs(series.parameter, 100) < 1e-7)
            True
        """
        start = read_number(x0, "the value from which the bound holds")
        if not 1e-12 <= start <= 1e12:
            raise InputError(f"The bound must start between 1e-12 and 1e12, not at {start}.")
        if not isinstance(self._source, OfIntegral):
            raise InputError("Only the results of expand have a bound.")
        h = 1 / start if self._parameter.large else start
        try:
            found = bound_for(self._source.integral, self._source.way, self._value, h)
        except InputError as error:
            raise InputError(self._parameter.in_message(str(error))) from None
        return self._parameter.outward(found)

    @property
    def symbols(self) -> Mapping[str, sp.Symbol]:
        """Its symbols by name. Any that came with the input are the user's own."""
        return {name_of(s): s for s in sorted({self.parameter, *self.free_symbols}, key=name_of)}

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        """Its symbols, as SymPy gives those of an expression."""
        return set(self.expansion.free_symbols)

    @own_precision()
    def subs(self, *arguments: Any, **by_name: Any) -> sp.Expr:
        """The sum of the terms with values put in. Symbols match by name alone.

        Args:
            *arguments: As for SymPy's `subs`.
            **by_name: Values by the symbols' names.

        Example:
            >>> series = asympt.expand("exp(-x*t)/(1 + t)", 0, "oo", terms=3)
            >>> series.subs(x=10)
            23/250
        """
        calls = {name_of(call): call for call in sp.ordered(self.expansion.atoms(AppliedUndef))}
        replacement = Replacement(arguments, by_name, self.symbols, calls)
        if not replacement.functions:
            return replacement(self.expansion)
        if not all(
            isinstance(given, sp.Lambda)
            for name, given in replacement.given.items()
            if name in calls
        ):
            raise InputError("A function takes a Lambda, such as Lambda(t, cos(t)), as its value.")
        return replacement(self.expansion).doit()

    @own_precision()
    def evalf(self, n: int = 15, subs: Mapping[Any, Any] | None = None) -> sp.Expr:
        """The sum of the terms in decimals.

        Args:
            n: The number of digits.
            subs: Values for the symbols, matched by name.
        """
        return self.subs(subs or {}).evalf(whole("The number of digits", n, 1, MAX_DIGITS))

    @own_precision()
    def __call__(self, at: Any, /, **values: Any) -> Any:
        """The sum of the terms as a float, or as an array for an array.

        Args:
            at: The parameter's values.
            **values: Numbers for other symbols.
        """
        return in_floats(self.subs(values), self.parameter, at)

    @own_precision()
    def plot(
        self, at: Any = None, *, values: Mapping[Any, Any] | None = None, ax: Any = None
    ) -> "Figure":
        """The partial sums beside the integral.

        Args:
            at: Values of the parameter, whose range is drawn.
            values: Numbers for other symbols.
            ax: Axes of your own.
        """
        return plot_partial_sums(self._value, self._needs_source(), self._parameter, at, values, ax)

    def _needs_source(self) -> Source:
        if self._source is None:
            raise InputError(
                "Only the results of expand, and arithmetic on them, have an integral to "
                "compare with."
            )
        return self._source

    def _sympy_(self) -> sp.Expr:
        return self.expansion

    @cached_property
    def _display(self) -> Display:
        remainder = None if self._value.is_exact else self._bare_remainder
        return Display(self.prefactor, self._bare_terms, remainder)

    @own_precision()
    def _latex(self, _: Any = None) -> str:
        return self._display.latex(brief=False)

    def _remainder_text(self, text: Callable[[sp.Expr], str]) -> str:
        if self._value.is_exact:
            return "0"
        size = text(self._bare_remainder)
        return f"O({size}, ({text(self.parameter)}, {self._parameter.limit}))"

    @own_precision()
    def to_dict(self) -> dict[str, Any]:
        """Expressions are strings that SymPy reads."""
        remainder = self._remainder_text(for_sympy)
        if self.prefactor != 1 and remainder != "0":
            remainder = f"({for_sympy(self.prefactor)})*{remainder}"
        return {
            "expansion": for_sympy(self.expansion),
            "terms": [for_sympy(term) for term in self.terms],
            "remainder": remainder,
            "prefactor": for_sympy(self.prefactor),
            "parameter": for_sympy(self.parameter),
            "limit": str(self._parameter.limit),
            "minima": [for_sympy(point) for point in self.minima],
            "method": self.method,
            "falls_from": self.falls_from,
            "established": self.established,
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        return self._text(brief=False)

    def __repr__(self) -> str:
        return self._text(brief=True)

    @own_precision()
    def _text(self, *, brief: bool) -> str:
        lines = self._display.lines(brief=brief)
        heading = f"The {self.description}, as {self.parameter} -> {self._parameter.limit}:"
        kind = "Minimum" if len(self.minima) == 1 else "Minima"
        points = ", ".join(map(str, self.minima))
        minima = [f"{kind} of the phase: at {points}."] * bool(self.minima)
        method = [f"Found by {self.method}."] * (self.method not in (LAPLACE, ARITHMETIC))
        return printable("\n".join([heading, *lines, *method, *minima, *self.notes]))

    @own_precision()
    def _repr_latex_(self) -> str:
        return "\n\n".join([rf"$\displaystyle {self._display.latex(brief=True)}$", *self.notes])

    @own_precision()
    def _combined(self, other: Any, sign: str, *, reflected: bool = False) -> "Expansion":
        if isinstance(other, Real | sp.Expr):
            other = self._constant(other)
        if not isinstance(other, Expansion):
            return NotImplemented
        mine, theirs = self._parameter, other._parameter
        if (mine.symbol.name, mine.large) != (theirs.symbol.name, theirs.large):
            raise InputError("Expansions combine only in the same parameter and the same limit.")
        parameter = mine.joined(theirs)
        a, b = (other, self) if reflected else (self, other)
        value = combined(a._value, sign, b._value, parameter.assumptions)
        whole = parameter.assumptions.whole
        source = a._source and b._source and Combination(sign, a._source, b._source, whole)
        description = f"combination ({a.description}) {sign} ({b.description})"
        notes = tuple(dict.fromkeys(n for n in a.notes + b.notes if still_holds(n)))
        established = a.established and b.established
        return Expansion(description, value, parameter, (), notes, established, source, ARITHMETIC)

    def _constant(self, value: Any) -> "Expansion":
        expression = read_expression(value, "the operand", ())
        parameter = self._parameter.adopting(expression.free_symbols)
        expression = adopted(expression, [*parameter.twins, parameter.symbol])
        if expression.has(sp.oo, -sp.oo, sp.Order):
            raise InputError(f"Cannot combine an expansion with {expression}.")
        inner = parameter.inward(expression)
        reach = max(part.reach for part in self._value.parts)
        series = from_expression(inner, self._parameter.assumptions, reach)
        source = Known(inner)
        return Expansion(str(expression), series, parameter, established=True, _source=source)

    def __add__(self, other: Any) -> "Expansion":
        return self._combined(other, "+")

    def __sub__(self, other: Any) -> "Expansion":
        return self._combined(other, "-")

    def __mul__(self, other: Any) -> "Expansion":
        return self._combined(other, "*")

    def __truediv__(self, other: Any) -> "Expansion":
        return self._combined(other, "/")

    def __radd__(self, other: Any) -> "Expansion":
        return self._combined(other, "+", reflected=True)

    def __rsub__(self, other: Any) -> "Expansion":
        return self._combined(other, "-", reflected=True)

    def __rmul__(self, other: Any) -> "Expansion":
        return self._combined(other, "*", reflected=True)

    def __rtruediv__(self, other: Any) -> "Expansion":
        return self._combined(other, "/", reflected=True)

    def __neg__(self) -> "Expansion":
        return -1 * self

    def __pow__(self, exponent: int) -> "Expansion":
        exponent = whole("The power of an expansion", exponent, -MAX_POWER, MAX_POWER)
        power = math.prod([self] * (abs(exponent) - 1), start=self if exponent else self / self)
        return 1 / power if exponent < 0 else power


def _falls_from(value: Transseries, parameter: Parameter) -> float | None:
    start = onset(value, whole=parameter.assumptions.whole)
    return start and float(f"{start if parameter.large else 1 / start:.2g}")


def from_integral(
    description: str,
    integral: Integral,
    parameter: Parameter,
    terms: int,
    notes: list[str],
    seconds: float | None,
) -> Expansion:
    try:
        outcome, way = expanded(integral, terms, seconds)
    except InputError as error:
        raise InputError(parameter.in_message(str(error))) from None
    for doubt in outcome.doubts:
        warn(doubt)
    notes = notes + notes_on(
        outcome, integral, parameter, terms, _falls_from(outcome.value, parameter)
    )
    return Expansion(
        description,
        outcome.value,
        parameter,
        tuple(map(parameter.outward, outcome.minima)),
        tuple(notes),
        established=not (outcome.doubts or outcome.assumed),
        _source=OfIntegral(integral, way, outcome.value.first(1)),
        method=outcome.method,
        _contour=outcome.contour,
    )
