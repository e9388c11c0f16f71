"""A model that has been read and checked."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from asympt._formula.numeric import vectorised
from asympt._formula.symbols import EPS
from asympt._nonlocal.calculus import T, X, calls_in, differentiate, unprimed
from asympt._nonlocal.integrals import parts_of, positions_in
from asympt._nonlocal.kernels import Weighting
from asympt._nonlocal.limit.series import Expander
from asympt._support.brief import Brief
from asympt._support.errors import InputError
from asympt._support.types import Array

_SAMPLES = 1024


@dataclass(frozen=True, eq=False, repr=False)
class NonlocalModel(Brief):
    """A nonlocal model, from `model`. It prints as its TOML file.

    Attributes:
        name: Its name.
        equations: Each field's time derivative, as it was written.
        initial: Each field at t = 0.
        parameters: Their values by name.
        range: The ends of the range of x.
        boundary: "periodic", "reflecting" or "open".
        times: The times that `solve` reports by default.
    """

    name: str
    equations: Mapping[str, sp.Expr]
    initial: Mapping[str, sp.Expr]
    parameters: Mapping[str, sp.Expr]
    range: tuple[float, float]
    boundary: str
    times: tuple[float, ...]
    # The equations with their integrals in the one form.
    _sides: Mapping[str, sp.Expr] = field(repr=False)
    _kernels: Mapping[str, Weighting] = field(repr=False)
    _tables: Mapping[str, Any] = field(repr=False)
    # Those of any SymPy expressions that it was given.
    _symbols: tuple[sp.Symbol, ...] = field(default=(), repr=False)

    @property
    def eps(self) -> float:
        """The value of the small parameter."""
        return float(self.parameters[EPS.name])

    def to_dict(self) -> dict[str, Any]:
        """A mapping that `asympt.model` reads back."""
        return dict(json.loads(json.dumps(self._tables)))

    def __str__(self) -> str:
        tables = {key: x for key, x in self._tables.items() if isinstance(x, Mapping)}
        lines = [f"{key} = {_toml(x)}" for key, x in self._tables.items() if key not in tables]
        for name, table in tables.items():
            lines += ["", f"[{name}]", *(f"{key} = {_toml(x)}" for key, x in table.items())]
        return "\n".join(lines)

    def _repr_markdown_(self) -> str:
        return f"```toml\n{self}\n```"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_expander"}

    @cached_property
    def _expander(self) -> Expander:
        return Expander(self._kernels, self._sign)

    @cached_property
    def _integrals(self) -> list[sp.Expr]:
        return list(sp.ordered(sp.Tuple(*self._sides.values()).atoms(sp.Integral)))

    @cached_property
    def _kernels_used(self) -> list[Weighting]:
        return [
            self._kernels[name] for name in sorted({parts_of(x).kernel for x in self._integrals})
        ]

    @cached_property
    def _values(self) -> dict[sp.Symbol, sp.Expr]:
        return {sp.Symbol(name): value for name, value in self.parameters.items()}

    @cached_property
    def _x(self) -> Array:
        lo, hi = self.range
        return lo + (hi - lo) * (np.arange(_SAMPLES) + 0.5) / _SAMPLES

    def _require_initial(self) -> None:
        if missing := [name for name in self.equations if name not in self.initial]:
            raise InputError(
                f"The field {missing[0]} has no initial value. Add one under [initial], as "
                f'{missing[0]} = "1 + cos(x)/2".'
            )

    def _at_start(self, expression: sp.Expr) -> sp.Expr:
        """With the initial values for the fields, and t = 0."""
        changes = {T: sp.S.Zero}
        for call in calls_in(expression):
            name, count = unprimed(call)
            curve = differentiate(self.initial.get(name, sp.S.One), X, count)
            changes[call] = curve.xreplace({X: call.args[0]})
        return expression.xreplace(changes)

    def _sampled(self, expression: sp.Expr, x: Array | None = None) -> Array:
        """A local formula across the range at t = 0. A field with no initial value counts as 1."""
        at_x = self._at_start(expression.xreplace(dict.fromkeys(positions_in(expression), X)))
        numbers = map(float, self._values.values())
        return vectorised(at_x, X, *self._values)(self._x if x is None else x, *numbers)

    def _sign(self, width: sp.Expr) -> int:
        signs = np.sign(self._sampled(width))
        if not (signs == signs[0]).all() or signs[0] == 0:
            place = self._x[np.argmax((signs != signs[0]) | (signs == 0))]
            raise InputError(f"A kernel's width is zero or undefined near x = {place:.4g}.")
        return int(signs[0])


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False)
