"""What `derive` returns for a model."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from asympt._nonlocal.calculus import PIECEWISE, X, calls_in, unprimed, with_derivatives
from asympt._nonlocal.limit.local import MAX_ORDER, LocalModel, local_model
from asympt._nonlocal.limit.posedness import Place, ill_posed, ill_posed_where, linearised
from asympt._nonlocal.limit.series import LOOK_AHEAD
from asympt._nonlocal.model import NonlocalModel
from asympt._support.checks import whole
from asympt._typeset.layout import Formula, Section
from asympt._typeset.notation import for_sympy
from asympt._typeset.symbolic import Symbolic, in_symbols

_LONGEST_CONDITION = 60


def local_limit(model: NonlocalModel, order: int) -> "LocalLimit":
    limit = LocalLimit(model, whole("order", order, 0, MAX_ORDER))
    local_model(model, limit.order)
    return limit


@dataclass(frozen=True)
class LocalLimit(Symbolic):
    """A nonlocal `model`'s local equations through ε to the power `order`."""

    model: NonlocalModel
    order: int

    _FORMULAS = ("equations", "ill_posed_where")

    @cached_property
    def equations(self) -> Mapping[str, sp.Expr]:
        """Each field's time derivative, in u(x), its derivatives, `eps` and the parameters."""
        sides = {name: with_derivatives(side) for name, side in self._local.sides.items()}
        return in_symbols(self.model._symbols, sides)

    @property
    def claimed_order(self) -> float | None:
        """The power of ε in the error of the right sides. None if they are exact."""
        return _plain(min(self._local.claims.values()))

    @property
    def well_posed(self) -> bool | None:
        """For the model's parameters and initial values. None if it needs values that it lacks."""
        return None if self.ill_posed_at is None else not self.ill_posed_at

    @cached_property
    def ill_posed_at(self) -> tuple[tuple[float, float], ...] | None:
        """The ranges of x in which the initial values make it ill-posed."""
        model, coefficients = self.model, self._coefficients
        size = len(model.equations)
        if size == 1:
            coefficients = {place: x for place, x in coefficients.items() if place[0] % 2 == 0}
        every = sp.Tuple(*coefficients.values())
        unknown = {s.name for s in every.free_symbols} - {"x", "t", *model.parameters}
        if unknown or (calls_in(every) and not model.initial):
            return None
        values = {place: model._sampled(value) for place, value in coefficients.items()}
        lo, hi = model.range
        ill = ill_posed(values, size, min(model.eps, hi - lo))
        changes = np.flatnonzero(np.diff(np.r_[False, ill, False]))
        ends = (lo + (hi - lo) * changes / len(ill)).tolist()
        return tuple(zip(ends[::2], ends[1::2], strict=True))

    @cached_property
    def ill_posed_where(self) -> Any:
        """A condition on the fields and parameters that makes it ill-posed, if one is known."""
        if self._conditions is None:
            return None
        where = sp.Or(*(with_derivatives(value) > 0 for value in self._conditions))
        return in_symbols(self.model._symbols, where)

    def to_dict(self) -> dict[str, Any]:
        """Formulas are strings that `sympy.sympify` reads back."""
        where, ranges = self.ill_posed_where, self.ill_posed_at
        return {
            "model": self.model.name,
            "order": self.order,
            "equations": {name: for_sympy(side) for name, side in self.equations.items()},
            "claimed_order": self.claimed_order,
            "well_posed": self.well_posed,
            "ill_posed_at": None if ranges is None else list(map(list, ranges)),
            "ill_posed_where": None if where is None else for_sympy(where),
            "notes": [x for part in self._sections for x in (*part.intro, *part.notes)],
        }

    @property
    def _always(self) -> Sequence[sp.Expr]:
        return in_symbols(self.model._symbols, (X, *self.model._values))

    def _named_formulas(self) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        return ((sp.Symbol(f"{name}_t"), side) for name, side in self.equations.items())

    def _title(self, literal: Callable[[str], str]) -> str:
        return f"The local limit of {literal(self.model.name)} at order {self.order}"

    @property
    def _local(self) -> LocalModel:
        return local_model(self.model, self.order)

    @cached_property
    def _coefficients(self) -> dict[Place, sp.Expr]:
        sides, fields = sp.Tuple(*self._local.sides.values()), list(self.model.equations)
        symbols = {call: sp.Dummy() for call in calls_in(sides)}
        jets = {s: (fields.index(unprimed(x)[0]), unprimed(x)[1]) for x, s in symbols.items()}
        calls = {symbol: call for call, symbol in symbols.items()}
        found = linearised(sides.xreplace(symbols), jets)
        return {place: value.xreplace(calls) for place, value in found.items()}

    @cached_property
    def _conditions(self) -> list[sp.Expr] | None:
        return ill_posed_where(self._coefficients, len(self.model.equations))

    @cached_property
    def _sections(self) -> list[Section]:
        formulas = [
            Formula(sp.Symbol(f"{name}_t"), {n: dict(_shown(x)) for n, x in table.items()})
            for name, table in self._local.tables.items()
        ]
        conditions = [
            Formula.plain(sp.Symbol(f"Q_{i + 1}"), with_derivatives(value))
            for i, value in enumerate(self._conditions or ())
            if sp.count_ops(value) <= _LONGEST_CONDITION
        ]
        general = ["It is ill-posed wherever a Q below is positive."] * bool(conditions)
        return [
            Section("Equations, where ′ is ∂/∂x", formulas, self._notes),
            Section("Well-posedness", conditions, [self._verdict], general),
        ]

    @property
    def _verdict(self) -> str:
        if self.ill_posed_at is None:
            return "Whether it is well posed depends on values that the model does not give."
        setting = f"With the model's parameters and initial values, and ε = {self.model.eps:g}, it"
        if not self.ill_posed_at:
            return f"{setting} is well posed."
        places = ", ".join(f"from {lo:.3g} to {hi:.3g}" for lo, hi in self.ill_posed_at[:4])
        places += ", and elsewhere" * (len(self.ill_posed_at) > 4)
        return (
            f"{setting} is ill-posed for x {places}: the shorter a ripple, the faster it grows, "
            "without bound. The closure is as well posed as the nonlocal model."
        )

    @property
    def _notes(self) -> list[str]:
        model, claim = self.model, self.claimed_order
        sides = sp.Tuple(*model._sides.values())
        bound = " or higher" * (claim is not None and claim > self.order + LOOK_AHEAD[-1])
        notes = [
            "Nothing is left out."
            if claim is None
            else f"For smooth fields, the error is of order {claim:g}{bound} in ε."
        ]
        if any(n < 0 for table in self._local.tables.values() for n in table):
            notes.append("A term grows as ε → 0: check each kernel's mass and mean, and its scale.")
        if sides.has(*PIECEWISE):
            notes.append("It holds away from the points where a piecewise function changes branch.")
        for kernel in model._kernels_used:
            moments = [x for (name, _), x in model._expander.moments.items() if name == kernel.name]
            if kernel.formula is None:
                notes.append(f"{kernel}_n is the moment ∫ z^n {kernel}(z) dz.")
            elif kernel.values and any(moment.is_Float for moment in moments):
                fixed = ", ".join(f"{symbol} = {float(value):g}" for symbol, value in kernel.values)
                notes.append(f"Moments of {kernel} have no closed form here, and are for {fixed}.")
        return notes


def _plain(order: float) -> float | None:
    return None if math.isinf(order) else int(order) if order == int(order) else order


def _shown(terms: Mapping[sp.Expr, sp.Expr]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """By rising derivative. A fraction joins its fields, as in u″/2."""
    for jets in sorted(terms, key=_rank):
        coefficient = terms[jets]
        if coefficient.is_Rational and jets != 1:
            jets, coefficient = abs(coefficient) * jets, sp.sign(coefficient)
        yield with_derivatives(jets), with_derivatives(coefficient)


def _rank(jets: sp.Expr) -> tuple[Any, ...]:
    counts = [unprimed(call)[1] for call in calls_in(jets)]
    return max(counts, default=-1), sp.count_ops(jets), str(jets)
